//! Exact integers as endless strings of bits, in two's complement.

use std::ops::{BitAnd, BitOr, BitXor};

use dashu_int::IBig;
use schc_lexical::MAX_INTEGER_BITS;

use super::Integer;
use crate::values::Value;
use crate::values::primitive::{Failure, Outcome, primitive};

/// Applies one operation, given for short operands and for any.
#[inline(always)]
fn combine(
    a: Value,
    b: Value,
    short: fn(i128, i128) -> i128,
    any: fn(IBig, IBig) -> IBig,
) -> Outcome {
    let (a, b) = (Integer::operand(a)?, Integer::operand(b)?);
    let result = match a.short().zip(b.short()) {
        Some((a, b)) => Integer::of_short(short(a, b)),
        None => Integer::from(any(a.to_big(), b.to_big())),
    };
    Ok(result.value())
}

/// The number itself, or its complement if it is negative.
fn unlike_sign(value: Value) -> Outcome<Integer> {
    let number = Integer::operand(value)?;
    Ok(if number.is_negative() { Integer::from(-1) - number } else { number })
}

primitive! {
    fn schc_bitwise_and(a, b) {
        combine(a, b, BitAnd::bitand, BitAnd::bitand)
    }

    fn schc_bitwise_ior(a, b) {
        combine(a, b, BitOr::bitor, BitOr::bitor)
    }

    fn schc_bitwise_xor(a, b) {
        combine(a, b, BitXor::bitxor, BitXor::bitxor)
    }

    fn schc_arithmetic_shift(value, count) {
        let (number, shift) = (Integer::operand(value)?, Integer::operand(count)?);
        let places = shift.small().map_or(usize::MAX, |shift| shift.unsigned_abs() as usize);
        let length = number.bit_length();
        let shifted: Integer = match (number.short(), shift.is_negative()) {
            (Some(0), _) => number,
            (Some(short), true) => Integer::of_short(short >> places.min(127)),
            (None, true) => (number.to_big() >> places.min(length)).into(),
            _ if length.saturating_add(places) > MAX_INTEGER_BITS => {
                return Err(Failure::new("the result is too large", &[value, count]));
            }
            (Some(short), false) if length + places < 128 => Integer::of_short(short << places),
            _ => (number.to_big() << places).into(),
        };
        Ok(shifted.value())
    }

    /// Counts the bits that differ from the sign.
    fn schc_bit_count(value) {
        Ok(Value::fixnum(unlike_sign(value)?.to_unsigned_big().count_ones() as i64))
    }

    fn schc_integer_length(value) {
        Ok(Value::fixnum(unlike_sign(value)?.bit_length() as i64))
    }
}
