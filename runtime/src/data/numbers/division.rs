//! Operations on integers that may be exact or inexact.

use super::{Integer, Rational, division_by_zero};
use crate::values::Value;
use crate::values::primitive::{Failure, Outcome, primitive};

/// The exact value of an integer of either exactness.
#[inline]
fn integer(value: Value) -> Outcome<Integer> {
    Integer::of(value)
        .or_else(|| Rational::from_f64(value.as_flonum()?)?.as_integer())
        .ok_or_else(|| Failure::new("not an integer", &[value]))
}

/// `result`, as a flonum if either operand is one.
fn with_exactness_of(a: Value, b: Value, result: Integer) -> Value {
    match a.as_flonum().or(b.as_flonum()) {
        Some(_) => Value::flonum(result.to_f64()),
        None => result.value(),
    }
}

fn divide(a: Value, b: Value, operation: fn(Integer, Integer) -> Integer) -> Outcome {
    let (dividend, divisor) = (integer(a)?, integer(b)?);
    if divisor.is_zero() {
        return Err(division_by_zero(a));
    }
    Ok(with_exactness_of(a, b, operation(dividend, divisor)))
}

primitive! {
    fn schc_quotient(a, b) {
        divide(a, b, |a, b| a / b)
    }

    fn schc_remainder(a, b) {
        divide(a, b, |a, b| a % b)
    }

    fn schc_modulo(a, b) {
        divide(a, b, Integer::modulo)
    }

    fn schc_gcd(a, b) {
        Ok(with_exactness_of(a, b, integer(a)?.gcd(integer(b)?)))
    }

    fn schc_lcm(a, b) {
        let (m, n) = (integer(a)?, integer(b)?);
        let multiple = if m.is_zero() { m } else { (m / m.gcd(n) * n).abs() };
        Ok(with_exactness_of(a, b, multiple))
    }

    fn schc_is_odd(n) {
        Ok(Value::boolean(integer(n)?.is_odd()))
    }
}
