//! Primitives on concrete values.

use std::cmp::Ordering;

use super::host::{Host, Reply, Request};
use super::value::{Form, Store, Value};
use crate::ir::fold::by_client;
use crate::ir::*;

const LONGEST_VECTOR: usize = 1 << 12;
/// Integers up to this size are flonums exactly.
const EXACT_IN_FLONUM: u64 = 1 << f64::MANTISSA_DIGITS;

pub enum Fault {
    /// With these irritants.
    Failed(Vec<Value>),
    Refuted(String),
    Unsupported,
}

pub fn apply(
    store: &mut Store,
    primitive: &Primitive,
    args: &[Value],
    output: &mut Vec<String>,
    host: Host,
) -> Result<Value, Fault> {
    for (index, &arg) in args.iter().enumerate() {
        if !store.observe(arg).ty.is_within(primitive.param(index)) {
            return Err(Fault::Failed(vec![arg]));
        }
    }
    let failed = || Fault::Failed(args.to_vec());
    let scalars: Option<Vec<&Constant>> = args.iter().map(|&arg| store.constant(arg)).collect();
    let natural = |arg| match store.constant(arg) {
        Some(&Constant::Fixnum(number)) => usize::try_from(number).map_err(|_| failed()),
        _ => Err(failed()),
    };
    let constant = match (primitive.behaviour, scalars.as_deref()) {
        (Behaviour::Opaque, _) => return opaque(store, primitive, args, output, host),
        (Behaviour::Assert, _) if store.constant(args[0]) == Some(&Constant::Boolean(false)) => {
            return Err(Fault::Refuted(match store.constant(args[1]) {
                Some(Constant::String(message)) => message.to_string(),
                _ => store.show(args[1]),
            }));
        }
        (Behaviour::Assert, _) => Constant::Unspecified,
        (Behaviour::Identity, _) => return Ok(args[0]),
        (Behaviour::Is(ty), _) => Constant::Boolean(store.observe(args[0]).ty.is_within(ty)),
        (Behaviour::Same, _) => Constant::Boolean(args[0] == args[1]),
        (Behaviour::Arithmetic(operation), Some(&[a, b])) => {
            if *b == Constant::Fixnum(0) && primitive.is_partial {
                return Err(failed());
            }
            arithmetic(operation, a, b).ok_or(Fault::Unsupported)?
        }
        (Behaviour::Compare(comparison), Some(&[a, b])) => {
            Constant::Boolean(order(a, b)?.is_some_and(|order| comparison.holds_of(order)))
        }
        (Behaviour::Arithmetic(_) | Behaviour::Compare(_), _) => return Err(failed()),
        (Behaviour::Make(layout), _) => return Ok(store.make(layout, args.to_vec())),
        (Behaviour::MakeVector, _) => {
            return match natural(args[0])? {
                length @ ..=LONGEST_VECTOR => Ok(store.make(Layout::Vector, vec![args[1]; length])),
                _ => Err(Fault::Unsupported),
            };
        }
        (Behaviour::Get(layout, index), _) => {
            return field(store, args[0], layout, index as usize).copied().ok_or_else(failed);
        }
        (Behaviour::VectorRef, _) => {
            let index = natural(args[1])?;
            return field(store, args[0], Layout::Vector, index).copied().ok_or_else(failed);
        }
        (Behaviour::Set(layout, index), _) => {
            *field(store, args[0], layout, index as usize).ok_or_else(failed)? = args[1];
            Constant::Unspecified
        }
        (Behaviour::VectorSet, _) => {
            let index = natural(args[1])?;
            *field(store, args[0], Layout::Vector, index).ok_or_else(failed)? = args[2];
            Constant::Unspecified
        }
        (Behaviour::ListToValues, _) => {
            let values = store.elements(args[0]).ok_or_else(failed)?;
            return Ok(match values[..] {
                [value] => value,
                _ => store.make(Layout::Values(values.len() as u32), values),
            });
        }
    };
    Ok(store.scalar(constant))
}

fn opaque(
    store: &mut Store,
    primitive: &Primitive,
    args: &[Value],
    output: &mut Vec<String>,
    host: Host,
) -> Result<Value, Fault> {
    let writes = primitive.effect == Effect::Writes;
    if writes {
        let operands: Vec<String> = args.iter().map(|&arg| store.show(arg)).collect();
        output.push(format!("{} {}", primitive.display_name(), operands.join(" ")));
    }
    let constant = match host(Request::Primitive(primitive, args), store) {
        Reply::Return(value) => return Ok(value),
        Reply::Fail(irritants) => return Err(Fault::Failed(irritants)),
        Reply::Call(..) => None,
        Reply::Unsupported if writes => Constant::sole_value_of(primitive.result.kinds()),
        Reply::Unsupported => {
            let scalars: Option<Vec<_>> = args.iter().map(|&arg| store.constant(arg)).collect();
            scalars.and_then(|scalars| by_client(primitive, &scalars))
        }
    };
    constant.map(|constant| store.scalar(constant)).ok_or(Fault::Unsupported)
}

fn field(store: &mut Store, object: Value, layout: Layout, index: usize) -> Option<&mut Value> {
    let Value(Form::Object(id)) = object else { return None };
    Some(&mut store.objects[id]).filter(|object| object.layout == layout)?.fields.get_mut(index)
}

fn as_flonum(number: &Constant) -> Option<f64> {
    match *number {
        Constant::Fixnum(number) if number.unsigned_abs() <= EXACT_IN_FLONUM => Some(number as f64),
        Constant::Flonum(bits) => Some(f64::from_bits(bits)),
        _ => None,
    }
}

/// The result, if fixnums and flonums suffice for it.
fn arithmetic(operation: Arithmetic, a: &Constant, b: &Constant) -> Option<Constant> {
    if let (&Constant::Fixnum(a), &Constant::Fixnum(b)) = (a, b) {
        return Constant::fixnum(match operation {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a.checked_mul(b)?,
            Arithmetic::Divide => (a.checked_rem(b)? == 0).then(|| a / b)?,
            Arithmetic::Quotient => a.checked_div(b)?,
            Arithmetic::Remainder => a.checked_rem(b)?,
            Arithmetic::Modulo => (a.checked_rem(b)? + b) % b,
        });
    }
    let (a, b) = (as_flonum(a)?, as_flonum(b)?);
    Some(Constant::flonum(match operation {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide => a / b,
        Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Modulo => return None,
    }))
}

/// `None` if either is a NaN.
fn order(a: &Constant, b: &Constant) -> Result<Option<Ordering>, Fault> {
    if let (Constant::Fixnum(a), Constant::Fixnum(b)) = (a, b) {
        return Ok(Some(a.cmp(b)));
    }
    let (a, b) = as_flonum(a).zip(as_flonum(b)).ok_or(Fault::Unsupported)?;
    Ok(a.partial_cmp(&b))
}
