//! Square roots and powers, exact where the operands allow.

use std::f64::consts::{LN_2, PI};
use std::ops::Mul;

use dashu_int::ops::SquareRoot;
use schc_lexical::MAX_INTEGER_BITS;

use super::rational::ldexp;
use super::transcendental::{cexp, csqrt, log_of_magnitude, logarithm};
use super::{Complex, Integer, Number, Rational, Real};
use crate::values::Value;
use crate::values::primitive::{Failure, Outcome, primitive};

/// Of the magnitude, rounded down.
fn integer_root(n: Integer) -> Integer {
    match n.small() {
        Some(small) => small.abs().isqrt().into(),
        None => n.to_unsigned_big().sqrt().into(),
    }
}

fn exact_root(x: Rational) -> Option<Rational> {
    let root =
        |n: Integer| Some(integer_root(n)).filter(|&root| (root * root).compare(n.abs()).is_eq());
    Some(Rational { numerator: root(x.numerator)?, denominator: root(x.denominator)? })
}

pub(super) fn root_of_magnitude(x: Rational) -> Real {
    if let Some(root) = exact_root(x) {
        return Real::Exact(root);
    }
    let nearest = x.to_f64().abs();
    if nearest.is_normal() {
        return Real::Inexact(nearest.sqrt());
    }
    let (near_one, exponent) = x.scaled();
    Real::Inexact(ldexp(near_one.sqrt(), exponent / 2))
}

fn exact_complex_root(z: Complex<Rational>) -> Option<Complex<Rational>> {
    let (magnitude, two) = (exact_root(z.norm())?, Rational::whole(2.into()));
    let (re, im) = (exact_root((magnitude + z.re) / two)?, exact_root((magnitude - z.re) / two)?);
    Some(Complex { re, im: if z.im.is_negative() { -im } else { im } })
}

/// The parts may be far apart in size, so the smaller is found from the larger: their product is
/// half the operand's imaginary part.
fn extreme_complex_root(z: Complex<Rational>) -> Complex<f64> {
    let (near_one, exponent) = z.scaled();
    let root = csqrt(near_one);
    let larger = root.re.max(root.im.abs());
    let (height, own) = z.im.scaled();
    let smaller = ldexp(height / (2.0 * larger), own - exponent / 2);
    let larger = ldexp(larger, exponent / 2);
    let (re, im) = if z.re.is_negative() { (smaller, larger) } else { (larger, smaller) };
    Complex { re, im: if z.im.is_negative() { -im } else { im } }
}

fn square_root(z: Number) -> Value {
    let (root, is_negative) = match z {
        Number::Real(Real::Exact(x)) => (root_of_magnitude(x), x.is_negative()),
        Number::Real(Real::Inexact(x)) if x < 0.0 => (Real::Inexact((-x).sqrt()), true),
        Number::Real(Real::Inexact(x)) => (Real::Inexact(x.sqrt()), false),
        _ => {
            if let Some(root) = z.as_exact().and_then(exact_complex_root) {
                return root.value();
            }
            if let Some(z) = z.as_extreme() {
                return extreme_complex_root(z).value();
            }
            // R7RS wants a root on the imaginary axis to be on its upper half.
            let Complex { re, im } = csqrt(z.to_inexact());
            return Complex { re, im: if re == 0.0 { im.abs() } else { im } }.value();
        }
    };
    match root {
        _ if !is_negative => root.value(),
        Real::Exact(im) => Complex { re: Rational::ZERO, im }.value(),
        Real::Inexact(im) => Complex { re: 0.0, im }.value(),
    }
}

/// `count` is at least one.
fn by_squaring<T: Copy + Mul<Output = T>>(base: T, count: u64) -> T {
    (0..count.ilog2()).rev().fold(base, |power, bit| {
        let square = power * power;
        if count >> bit & 1 == 1 { square * base } else { square }
    })
}

fn integer_power(base: Integer, count: u64) -> Integer {
    let small = base.small().and_then(|base| base.checked_pow(count.try_into().ok()?));
    small.map_or_else(|| base.to_big().pow(count as usize).into(), Integer::from)
}

/// `None` if the result is too large. `base` is not zero.
fn exact_power(base: Complex<Rational>, exponent: Integer) -> Option<Complex<Rational>> {
    let one = Complex { re: Rational::ONE, im: Rational::ZERO };
    let parts = [base.re.numerator, base.re.denominator, base.im.numerator, base.im.denominator];
    let is_unit =
        parts.iter().all(|part| part.bit_length() <= 1) && (base.is_real() || base.re.is_zero());
    // The powers of 1, -1, i and -i repeat, however large the exponent.
    let exponent = if is_unit { exponent.modulo(4.into()) } else { exponent };
    let count = exponent.small()?.unsigned_abs();
    let width = |part: &Integer| match part.small() {
        Some(small) => (small.abs().max(1) as f64).log2(),
        None => log_of_magnitude(Rational::whole(*part)) / LN_2,
    };
    let bits = parts.iter().map(width).fold(0.5, f64::max);
    if count > 1 && bits * count as f64 >= MAX_INTEGER_BITS as f64 {
        return None;
    }
    Some(if count == 0 {
        one
    } else if base.is_real() {
        let numerator = integer_power(base.re.numerator, count);
        let power = Rational { numerator, denominator: integer_power(base.re.denominator, count) };
        Complex { re: if exponent.is_negative() { power.reciprocal() } else { power }, ..one }
    } else {
        by_squaring(if exponent.is_negative() { one / base } else { base }, count)
    })
}

/// The size of a power of an extreme `base`. The whole powers of two are kept apart, and exact.
fn extreme_power(base: Rational, exponent: Rational) -> f64 {
    let (near_one, scale) = base.scaled();
    let twos = exponent * Rational::whole(i64::from(scale).into());
    let whole = twos.round();
    let fraction = (twos - Rational::whole(whole)).to_f64();
    ldexp(near_one.powf(exponent.to_f64()) * fraction.exp2(), whole.to_f64() as i32)
}

/// The angle of a negative number's power.
fn half_turns(count: Real) -> f64 {
    PI * match count {
        Real::Exact(count) => {
            let numerator = count.numerator % (count.denominator + count.denominator);
            Rational { numerator, ..count }.to_f64()
        }
        Real::Inexact(count) => count % 2.0,
    }
}

fn real_power(base: Real, exponent: Real) -> Value {
    let (x, y) = (base.clamped(), exponent.clamped());
    let size = if let Real::Exact(base) = base
        && base.is_extreme()
        // Higher powers are out of range for the clamped base too.
        && y.abs() < 2.0
        && let Some(exponent) = exponent.to_exact()
    {
        extreme_power(base, exponent)
    } else {
        x.abs().powf(y)
    };
    let is_odd = match exponent {
        Real::Exact(exact) => exact.as_integer().map(Integer::is_odd),
        Real::Inexact(_) => (y == y.trunc()).then_some(y.abs() % 2.0 == 1.0),
    };
    match is_odd {
        Some(true) => Value::flonum(size.copysign(x)),
        None if x < 0.0 && !y.is_nan() => {
            Complex::polar(Real::Inexact(size), half_turns(exponent)).value()
        }
        _ => Value::flonum(size),
    }
}

/// `base` is inexact and `count` is not zero.
fn whole_complex_power(base: Complex<f64>, count: i64) -> Complex<f64> {
    let (one, power) = (Complex { re: 1.0, im: 0.0 }, by_squaring(base, count.unsigned_abs()));
    match count {
        1.. => power,
        _ if power.re.is_finite() && power.im.is_finite() => one / power,
        // Less accurate, but it cannot overflow on the way to a small result.
        _ => by_squaring(one / base, count.unsigned_abs()),
    }
}

fn power(base: Value, exponent: Value) -> Outcome {
    let (z, w) = (Number::of(base)?, Number::of(exponent)?);
    let fail = |message| Failure::new(message, &[base, exponent]);
    if let (Some(z), Some(w)) = (z.as_exact(), w.as_exact())
        && z.is_zero()
    {
        let is_defined = w.is_zero() || w.re.compare(Rational::ZERO).is_gt();
        return is_defined
            .then(|| Value::fixnum(w.is_zero().into()))
            .ok_or_else(|| fail("division by zero"));
    }
    if let (Some(z), Some(count)) = (z.as_exact(), Integer::of(exponent)) {
        return Ok(exact_power(z, count).ok_or_else(|| fail("the result is too large"))?.value());
    }
    if let (Number::Real(x), Number::Real(y)) = (z, w) {
        return Ok(real_power(x, y));
    }
    Ok(match exponent.as_fixnum() {
        _ if w.is_zero() => Complex { re: 1.0, im: 0.0 }.value(),
        Some(count) => whole_complex_power(z.to_inexact(), count).value(),
        None if z.is_zero() && w.clamped().re > 0.0 => Value::flonum(0.0),
        None => cexp(w.to_inexact() * logarithm(z)).value(),
    })
}

fn natural(value: Value) -> Outcome<Integer> {
    let natural = Integer::of(value).filter(|n| !n.is_negative());
    natural.ok_or_else(|| Failure::new("not a non-negative integer", &[value]))
}

primitive! {
    fn schc_sqrt(z) {
        Ok(square_root(Number::of(z)?))
    }

    fn schc_integer_sqrt(value) {
        Ok(integer_root(natural(value)?).value())
    }

    /// Powers of exact integers that are exact integers.
    fn schc_natural_expt(base, exponent) {
        let small = base.as_fixnum().zip(exponent.as_fixnum());
        match small.and_then(|(base, count)| base.checked_pow(count.try_into().ok()?)) {
            Some(result) => Ok(Integer::from(result).value()),
            None => power(base, natural(exponent)?.value()),
        }
    }

    fn schc_expt(base, exponent) {
        power(base, exponent)
    }
}
