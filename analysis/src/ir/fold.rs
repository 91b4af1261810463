//! Computes primitives on constants, exactly as they compute at run time, or declines.

use super::{Arithmetic, Behaviour, Comparison, Constant, Effect, Kinds, Primitive};

/// `operands` must have the types that the primitive asks for.
pub(crate) fn fold(primitive: &Primitive, operands: &[&Constant]) -> Option<Constant> {
    match (primitive.behaviour, operands) {
        (Behaviour::Opaque, _) => {
            by_client(primitive, operands).filter(|result| !result.has_identity())
        }
        (Behaviour::Arithmetic(operator), [a, b])
            if let Some((x, y)) = a.as_integer().zip(b.as_integer()) =>
        {
            // A client that has given no bignum may have none.
            let kinds = a.kind() | b.kind() | Kinds::FIXNUM;
            on_integers(operator, x, y).filter(|result| kinds.contains(result.kind()))
        }
        (Behaviour::Arithmetic(Arithmetic::Divide), [_, Constant::Fixnum(0)]) => None,
        (Behaviour::Arithmetic(operator), [a, b]) => on_flonums(operator, exactly(a)?, exactly(b)?),
        (Behaviour::Compare(comparison), [a, b]) => Some(Constant::Boolean(match (a, b) {
            (Constant::Fixnum(a), Constant::Fixnum(b)) => compare(comparison, a, b),
            _ => compare(comparison, exactly(a)?, exactly(b)?),
        })),
        _ => None,
    }
}

/// What the client's function gives, if the primitive has no effect to lose and can give that.
pub(crate) fn by_client(primitive: &Primitive, operands: &[&Constant]) -> Option<Constant> {
    let fold = primitive.fold.filter(|_| primitive.effect != Effect::Writes)?;
    fold(operands)
        .filter(|result| result.is_valid_leaf() && primitive.result.overlaps(result.kind()))
}

/// The constant as a double, if that loses nothing.
fn exactly(constant: &Constant) -> Option<f64> {
    match *constant {
        Constant::Flonum(bits) => Some(f64::from_bits(bits)),
        Constant::Fixnum(number) if number.abs() <= 1 << f64::MANTISSA_DIGITS => {
            Some(number as f64)
        }
        _ => None,
    }
}

fn on_integers(operator: Arithmetic, a: i128, b: i128) -> Option<Constant> {
    Some(Constant::integer(match operator {
        Arithmetic::Add => a.checked_add(b)?,
        Arithmetic::Subtract => a.checked_sub(b)?,
        Arithmetic::Multiply => a.checked_mul(b)?,
        Arithmetic::Divide if a.checked_rem(b)? != 0 => return None,
        Arithmetic::Divide | Arithmetic::Quotient => a.checked_div(b)?,
        Arithmetic::Remainder => a.checked_rem(b)?,
        Arithmetic::Modulo => a.checked_rem(b)?.checked_add(b)? % b,
    }))
}

fn on_flonums(operator: Arithmetic, a: f64, b: f64) -> Option<Constant> {
    let result = match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide => a / b,
        _ => return None,
    };
    // The bits of a NaN depend on the machine.
    (!result.is_nan()).then(|| Constant::flonum(result))
}

fn compare<T: PartialOrd>(comparison: Comparison, a: T, b: T) -> bool {
    match comparison {
        Comparison::Equal => a == b,
        Comparison::Less => a < b,
        Comparison::LessOrEqual => a <= b,
        Comparison::Greater => a > b,
        Comparison::GreaterOrEqual => a >= b,
    }
}
