//! Exact real numbers.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem, Gcd};

use super::Integer;
use crate::values::{Value, View};

const PRECISION: i64 = f64::MANTISSA_DIGITS as i64;
/// The exponent of the least flonum above zero.
const LEAST_EXPONENT: i64 = -1074;

unsafe extern "C" {
    /// `x` times two to the `exponent`.
    pub safe fn ldexp(x: f64, exponent: i32) -> f64;
}

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy)]
pub struct Rational {
    pub numerator: Integer,
    pub denominator: Integer,
}

impl Rational {
    pub const ZERO: Rational = Rational::whole(Integer::ZERO);
    pub const ONE: Rational = Rational::whole(Integer::ONE);

    pub const fn whole(numerator: Integer) -> Rational {
        Rational { numerator, denominator: Integer::ONE }
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Rational> {
        match value.view() {
            View::Ratio(numerator, denominator) => Some(Rational {
                numerator: Integer::of(numerator)?,
                denominator: Integer::of(denominator)?,
            }),
            _ => Integer::of(value).map(Rational::whole),
        }
    }

    /// The exact value of a flonum, unless it is infinite or a NaN.
    pub fn from_f64(number: f64) -> Option<Rational> {
        if !number.is_finite() || number == 0.0 {
            return (number == 0.0).then_some(Rational::ZERO);
        }
        let bits = number.abs().to_bits() as i64;
        let (biased, fraction) = (bits >> (PRECISION - 1), bits & ((1 << (PRECISION - 1)) - 1));
        let significand = fraction | biased.min(1) << (PRECISION - 1);
        let zeros = significand.trailing_zeros() as i64;
        let exponent = LEAST_EXPONENT + (biased - 1).max(0) + zeros;
        let odd = Integer::from((significand >> zeros) * number.signum() as i64);
        let scale = Integer::from(UBig::ONE << exponent.unsigned_abs() as usize);
        Some(match exponent {
            0.. => Rational::whole(odd * scale),
            _ => Rational { numerator: odd, denominator: scale },
        })
    }

    pub fn value(self) -> Value {
        match self.as_integer() {
            Some(integer) => integer.value(),
            None => Value::ratio(self.numerator.value(), self.denominator.value()),
        }
    }

    pub fn as_integer(self) -> Option<Integer> {
        self.denominator.is_one().then_some(self.numerator)
    }

    pub fn is_zero(self) -> bool {
        self.numerator.is_zero()
    }

    pub fn is_negative(self) -> bool {
        self.numerator.is_negative()
    }

    /// The nearest flonum.
    #[inline]
    pub fn to_f64(self) -> f64 {
        self.as_integer().map_or_else(|| self.fraction_to_f64(), Integer::to_f64)
    }

    /// The numerator and the denominator, if sums of products of such parts fit in a word.
    #[inline(always)]
    fn short_parts(self) -> Option<[i64; 2]> {
        let short = |part: Integer| part.small().filter(|it| it.unsigned_abs() < 1 << 31);
        Some([short(self.numerator)?, short(self.denominator)?])
    }

    /// `denominator` is positive.
    #[inline]
    fn reduced(numerator: i64, denominator: i64) -> Rational {
        let common = numerator.unsigned_abs().gcd(denominator.unsigned_abs()) as i64;
        Rational {
            numerator: (numerator / common).into(),
            denominator: (denominator / common).into(),
        }
    }

    fn fraction_to_f64(self) -> f64 {
        let Rational { numerator, denominator } = self;
        let is_exact = |part: Integer| part.small().is_some_and(|it| it.abs() < 1 << PRECISION);
        if is_exact(numerator) && is_exact(denominator) {
            return numerator.to_f64() / denominator.to_f64();
        }
        let size = nearest_flonum(&numerator.to_unsigned_big(), &denominator.to_unsigned_big());
        if self.is_negative() { -size } else { size }
    }

    /// Within one of the magnitude's binary logarithm.
    pub fn exponent(self) -> i32 {
        self.numerator.bit_length() as i32 - self.denominator.bit_length() as i32
    }

    /// The magnitude as a flonum near one, and the even power of two to scale that by. Unlike
    /// [`Rational::to_f64`], it neither overflows nor underflows.
    pub fn scaled(self) -> (f64, i32) {
        let exponent = self.exponent() & !1;
        let numerator = self.numerator.to_unsigned_big() << (-exponent).max(0) as usize;
        let denominator = self.denominator.to_unsigned_big() << exponent.max(0) as usize;
        (nearest_flonum(&numerator, &denominator), exponent)
    }

    pub fn compare(self, other: Rational) -> Ordering {
        (self.numerator * other.denominator).compare(other.numerator * self.denominator)
    }

    /// The number is not zero.
    pub fn reciprocal(self) -> Rational {
        let numerator = if self.is_negative() { -self.denominator } else { self.denominator };
        Rational { numerator, denominator: self.numerator.abs() }
    }

    pub fn floor(self) -> Integer {
        let (quotient, remainder) = self.numerator.divide(self.denominator);
        if remainder.is_negative() { quotient - Integer::ONE } else { quotient }
    }

    /// Ties go to the even neighbour.
    pub fn round(self) -> Integer {
        let half = Rational { numerator: Integer::ONE, denominator: 2.into() };
        let nearest = (self + half).floor();
        let is_tie = self.denominator.small() == Some(2);
        if is_tie && nearest.is_odd() { nearest - Integer::ONE } else { nearest }
    }
}

/// Divides with one rounding, also where the result is subnormal.
pub fn nearest_flonum(numerator: &UBig, denominator: &UBig) -> f64 {
    let exponent = numerator.bit_len() as i64 - denominator.bit_len() as i64;
    // Counted in units of two to this, the quotient has at least two bits to round away.
    let unit = (exponent - PRECISION).max(LEAST_EXPONENT) - 2;
    let (quotient, remainder) =
        (numerator << (-unit).max(0) as usize).div_rem(denominator << unit.max(0) as usize);
    let sticky = !remainder.is_zero() as u64;
    let quotient = quotient.as_words().first().unwrap_or(&0) | sticky;
    let excess = (quotient.bit_len() as i64 - PRECISION).max(2);
    let below_half = (1 << (excess - 1)) - 1;
    let rounded = (quotient + below_half + (quotient >> excess & 1)) >> excess;
    ldexp(rounded as f64, (unit + excess) as i32)
}

// The operations cancel common factors first, which keeps the operands of `gcd` small.

impl Add for Rational {
    type Output = Rational;

    fn add(self, other: Rational) -> Rational {
        if let Some(([a, b], [c, d])) = self.short_parts().zip(other.short_parts()) {
            return Rational::reduced(a * d + c * b, b * d);
        }
        let common = self.denominator.gcd(other.denominator);
        let (ours, theirs) = (self.denominator / common, other.denominator / common);
        let sum = self.numerator * theirs + other.numerator * ours;
        let excess = sum.gcd(common);
        Rational { numerator: sum / excess, denominator: ours * (other.denominator / excess) }
    }
}

impl Neg for Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        Rational { numerator: -self.numerator, ..self }
    }
}

impl Sub for Rational {
    type Output = Rational;

    fn sub(self, other: Rational) -> Rational {
        self + -other
    }
}

impl Mul for Rational {
    type Output = Rational;

    fn mul(self, other: Rational) -> Rational {
        if let Some(([a, b], [c, d])) = self.short_parts().zip(other.short_parts()) {
            return Rational::reduced(a * c, b * d);
        }
        let first = self.numerator.gcd(other.denominator);
        let second = other.numerator.gcd(self.denominator);
        Rational {
            numerator: (self.numerator / first) * (other.numerator / second),
            denominator: (self.denominator / second) * (other.denominator / first),
        }
    }
}

impl Div for Rational {
    type Output = Rational;

    /// `divisor` is not zero.
    fn div(self, divisor: Rational) -> Rational {
        self.mul(divisor.reciprocal())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_rounds_as_the_processor_does() {
        for (a, b) in (0..60u64).flat_map(|a| (1..60u64).map(move |b| (a * 7919, b * b))) {
            assert_eq!(nearest_flonum(&a.into(), &b.into()), a as f64 / b as f64, "{a}/{b}");
        }
    }

    #[test]
    fn ties_go_to_even_at_both_ends_of_the_range() {
        let power = |exponent| UBig::ONE << exponent;
        let halves_of_least = |count: u8| nearest_flonum(&count.into(), &power(1075)).to_bits();
        assert_eq!([1, 2, 3, 5].map(halves_of_least), [0, 1, 2, 2]);
        assert_eq!(nearest_flonum(&(power(60) + 1u8), &power(1135)).to_bits(), 1);
        let edge = power(1024) - power(970);
        assert_eq!(nearest_flonum(&(&edge - 1u8), &UBig::ONE), f64::MAX);
        assert_eq!(nearest_flonum(&edge, &UBig::ONE), f64::INFINITY);
    }
}
