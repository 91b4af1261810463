//! Numbers to text and back.

use std::io::Write;
use std::ops::RangeInclusive;

use dashu_int::UBig;
use schc_lexical::parse_number;

use super::rational::nearest_flonum;
use super::{Integer, Rational};
use crate::data::text::{sequence, utf8};
use crate::values::primitive::{Failure, Outcome, primitive};
use crate::values::{Value, View};

/// Flonums with these decimal exponents are written without one.
const POSITIONAL: RangeInclusive<i32> = -3..=20;

/// Appends the numeral of `number`. `radix` is from 2 to 36.
pub fn write(out: &mut Vec<u8>, number: Value, radix: u32) {
    match number.view() {
        View::Fixnum(number) if radix == 10 => {
            out.extend(itoa::Buffer::new().format(number).bytes())
        }
        View::Fixnum(number) => write_fixnum(out, number, radix),
        View::Flonum(number) => write_flonum(out, number, radix),
        View::Ratio(numerator, denominator) => {
            write(out, numerator, radix);
            out.push(b'/');
            write(out, denominator, radix);
        }
        View::Complex(re, im) => {
            if re != Value::fixnum(0) {
                write(out, re, radix);
            }
            let start = out.len();
            write(out, im, radix);
            if !matches!(out[start], b'+' | b'-') {
                out.insert(start, b'+');
            }
            if matches!(im.as_fixnum(), Some(1 | -1)) {
                out.pop();
            }
            out.push(b'i');
        }
        _ => {
            if let Some(integer) = Integer::of(number) {
                let _ = write!(out, "{}", integer.to_big().in_radix(radix as _));
            }
        }
    }
}

fn write_fixnum(out: &mut Vec<u8>, number: i64, radix: u32) {
    const DIGITS: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyz";
    if number < 0 {
        out.push(b'-');
    }
    let (start, mut rest) = (out.len(), number.unsigned_abs());
    while rest > 0 || out.len() == start {
        out.push(DIGITS[(rest % u64::from(radix)) as usize]);
        rest /= u64::from(radix);
    }
    out[start..].reverse();
}

fn write_flonum(out: &mut Vec<u8>, number: f64, radix: u32) {
    if number.is_nan() {
        return out.extend(b"+nan.0");
    }
    if number.is_infinite() {
        return out.extend(if number > 0.0 { b"+inf.0" } else { b"-inf.0" });
    }
    if number.is_sign_negative() {
        out.push(b'-');
    }
    if radix == 10 {
        write_decimal(out, number.abs());
    } else if let Some(exact) = Rational::from_f64(number) {
        let (digits, places) = fewest_places(exact, number.abs(), radix);
        let digits = digits.in_radix(radix as _).to_string();
        write_with_point(out, digits.as_bytes(), digits.len() as i32 - places);
    }
}

/// The shortest digits that read back as `size`.
fn write_decimal(out: &mut Vec<u8>, size: f64) {
    let mut buffer = [0; 32];
    let mut free = &mut buffer[..];
    let _ = write!(free, "{size:e}");
    let unused = free.len();
    let text = str::from_utf8(&buffer[..buffer.len() - unused]).unwrap_or_default();
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    let (mut digits, mut count) = ([0; 32], 0);
    for digit in mantissa.bytes().filter(u8::is_ascii_digit) {
        digits[count] = digit;
        count += 1;
    }
    match exponent.parse() {
        Ok(exponent) if POSITIONAL.contains(&exponent) => {
            write_with_point(out, &digits[..count], exponent + 1)
        }
        _ => {
            write_with_point(out, &digits[..count], 1);
            out.push(b'e');
            out.extend(exponent.bytes());
        }
    }
}

/// Writes `digits` with a point after `whole` of them, and zeros where needed on either side.
fn write_with_point(out: &mut Vec<u8>, digits: &[u8], whole: i32) {
    let zeros = |count: i32| std::iter::repeat_n(b'0', count.max(0) as usize);
    let (before, after) = digits.split_at(whole.clamp(0, digits.len() as i32) as usize);
    out.extend(before);
    out.extend(zeros(whole.max(1) - before.len() as i32));
    out.push(b'.');
    out.extend(zeros(if after.is_empty() { 1 } else { -whole }));
    out.extend(after);
}

/// The digits of `exact`, rounded to the fewest places that read back as `size`, and that count.
fn fewest_places(exact: Rational, size: f64, radix: u32) -> (UBig, i32) {
    let (numerator, denominator) =
        (exact.numerator.to_unsigned_big(), exact.denominator.to_unsigned_big());
    let (mut scale, mut places) = (UBig::ONE, 0);
    loop {
        let digits = (&numerator * &scale + (&denominator >> 1)) / &denominator;
        if nearest_flonum(&digits, &scale) == size {
            return (digits, places);
        }
        (scale, places) = (scale * radix, places + 1);
    }
}

pub fn from_parsed(number: schc_lexical::Number) -> Value {
    let real = |real| match real {
        schc_lexical::Real::Integer(integer) => Integer::from(integer).value(),
        schc_lexical::Real::Ratio(numerator, denominator) => {
            Rational { numerator: numerator.into(), denominator: denominator.into() }.value()
        }
        schc_lexical::Real::Flonum(number) => Value::flonum(number),
    };
    match number {
        schc_lexical::Number::Real(x) => real(x),
        schc_lexical::Number::Complex(re, im) => Value::complex(real(re), real(im)),
    }
}

/// A shortcut for the usual numerals: decimal fixnums, and flonums with a point.
#[inline]
pub fn parse_plain(text: &str) -> Option<Value> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    match unsigned.bytes().find(|byte| !byte.is_ascii_digit()) {
        None => text.parse::<i64>().ok().map(|number| Integer::from(number).value()),
        Some(b'.') => text.parse().ok().map(Value::flonum),
        Some(_) => None,
    }
}

fn radix_of(value: Value) -> Outcome<u32> {
    match value.as_fixnum() {
        Some(radix @ 2..=36) => Ok(radix as u32),
        _ => Err(Failure::new("not a radix from 2 to 36", &[value])),
    }
}

primitive! {
    fn schc_number_to_string(number, radix) {
        let radix = radix_of(radix)?;
        Ok(utf8::with_scratch(|text| {
            write(text, number, radix);
            utf8::decode(text)
        }))
    }

    fn schc_string_to_number(string, radix) {
        let radix = radix_of(radix)?;
        utf8::with_str(sequence::elements(string)?, |text| {
            if radix == 10 && let Some(number) = parse_plain(text) {
                return Ok(number);
            }
            Ok(parse_number(text, radix).map_or(Value::FALSE, from_parsed))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimal(size: f64) -> String {
        let mut out = Vec::new();
        write_decimal(&mut out, size);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn decimals_have_a_point_and_an_exponent_only_at_the_extremes() {
        let all = "0.0 1.0 12.5 0.1 0.001 1.0e-4 1.25e-7 100000000000000000000.0 1.0e21 5.0e-324 \
                   0.30000000000000004 1.7976931348623157e308";
        for text in all.split(' ') {
            assert_eq!(decimal(text.parse().unwrap()), text);
        }
    }

    #[test]
    fn decimals_read_back() {
        for bits in (0..f64::MAX.to_bits()).step_by(0x0003_5791_3579_1357) {
            assert_eq!(decimal(f64::from_bits(bits)).parse::<f64>().unwrap().to_bits(), bits);
        }
    }
}
