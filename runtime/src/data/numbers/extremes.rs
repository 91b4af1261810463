//! Exact numbers outside the range of flonums. Rounding one gives an infinity, a zero or a few
//! bits, although what is computed from it may be an ordinary flonum. So it is rounded last.

use dashu_int::UBig;
use dashu_int::ops::SquareRoot;

use super::rational::{ldexp, nearest_flonum};
use super::{Complex, Number, Rational, Real};

/// Binary exponents up to this size are well inside the range.
const ORDINARY_EXPONENT: u32 = 1000;
/// The bits of π that are computed beyond those of an angle's whole part.
const GUARD_BITS: usize = 128;

impl Rational {
    #[inline]
    pub fn is_extreme(self) -> bool {
        let is_small = self.numerator.small().is_some() && self.denominator.small().is_some();
        !is_small
            && self.exponent().unsigned_abs() > ORDINARY_EXPONENT
            && !self.to_f64().is_normal()
    }
}

impl Real {
    #[inline]
    pub(super) fn is_extreme(self) -> bool {
        matches!(self, Real::Exact(x) if x.is_extreme())
    }

    /// The exact value, unless it is infinite or a NaN.
    pub(super) fn to_exact(self) -> Option<Rational> {
        match self {
            Real::Exact(x) => Some(x),
            Real::Inexact(x) => Rational::from_f64(x),
        }
    }

    /// The nearest flonum that is zero or infinite only if the number is. Beside an operand that is
    /// one of those, no more than that matters.
    pub(super) fn clamped(self) -> f64 {
        let x = self.to_f64();
        if self.is_extreme() { x.abs().clamp(f64::MIN_POSITIVE, f64::MAX).copysign(x) } else { x }
    }

    /// The number as an angle: a flonum that differs from it by whole turns.
    pub(super) fn radians(self) -> f64 {
        match (self, self.to_f64()) {
            (Real::Exact(x), nearest) if nearest.is_infinite() => within_half_turn(x),
            (_, nearest) => nearest,
        }
    }
}

impl Number {
    pub(super) fn is_extreme(self) -> bool {
        let (re, im) = self.parts();
        re.is_extreme() || im.is_extreme()
    }

    pub(super) fn to_exact(self) -> Option<Complex<Rational>> {
        let (re, im) = self.parts();
        Some(Complex { re: re.to_exact()?, im: im.to_exact()? })
    }

    pub(super) fn clamped(self) -> Complex<f64> {
        let (re, im) = self.parts();
        Complex { re: re.clamped(), im: im.clamped() }
    }

    /// The number itself, if a part of it is extreme.
    pub(super) fn as_extreme(self) -> Option<Complex<Rational>> {
        self.as_exact().filter(|_| self.is_extreme())
    }
}

impl Complex<Rational> {
    /// Flonums of which the larger is near one, and the even power of two to scale both by.
    pub fn scaled(self) -> (Complex<f64>, i32) {
        let parts = [self.re, self.im].into_iter().filter(|part| !part.is_zero());
        let exponent = parts.map(Rational::exponent).max().unwrap_or(0) & !1;
        let shrink = |part: Rational| {
            let (near_one, own) = part.scaled();
            ldexp(if part.is_negative() { -near_one } else { near_one }, own - exponent)
        };
        (Complex { re: shrink(self.re), im: shrink(self.im) }, exponent)
    }
}

/// `angle` is at least one in size.
#[cold]
fn within_half_turn(angle: Rational) -> f64 {
    let places = angle.exponent() as usize + GUARD_BITS;
    let (half_turn, one) = (pi(places), UBig::ONE << places);
    let size = (angle.numerator.to_unsigned_big() << places) / angle.denominator.to_unsigned_big();
    let rest = size % (&half_turn << 1);
    let reduced = match rest <= half_turn {
        true => nearest_flonum(&rest, &one),
        false => -nearest_flonum(&((half_turn << 1) - rest), &one),
    };
    if angle.is_negative() { -reduced } else { reduced }
}

/// π times two to the `places`, but for the last few bits. Each round of the Gauss-Legendre
/// iteration doubles the number that are right.
fn pi(places: usize) -> UBig {
    let (mut arithmetic, mut geometric) =
        (UBig::ONE << places, (UBig::ONE << (2 * places - 1)).sqrt());
    let mut divisor = UBig::ONE << (places - 2);
    for round in 0..places.ilog2() as usize {
        let mean = (&arithmetic + &geometric) >> 1;
        geometric = (&arithmetic * geometric).sqrt();
        divisor -= ((arithmetic - &mean).sqr() << round) >> places;
        arithmetic = mean;
    }
    (arithmetic + geometric).sqr() / (divisor << 2)
}
