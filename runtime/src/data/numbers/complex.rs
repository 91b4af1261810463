//! Complex numbers, exact and inexact.

use std::ops::{Add, Div, Mul, Sub};

use schc_abi::layout::Header;

use super::arithmetic::inexact_product;
use super::transcendental::angle;
use super::{Number, Rational, Real, powers};
use crate::values::Value;
use crate::values::primitive::primitive;

/// With flonum parts, both targets pass it as C passes a `double complex`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Complex<T> {
    pub re: T,
    pub im: T,
}

impl Complex<f64> {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Self> {
        // SAFETY: a complex number is as many values as its header says.
        let &[re, im] = unsafe { value.body_if::<Value>(Header::Complex) }? else { return None };
        Some(Complex { re: re.as_flonum()?, im: im.as_flonum()? })
    }

    pub(super) fn polar(magnitude: Real, angle: f64) -> Self {
        let im = match angle == 0.0 {
            // On the real axis even an infinite number has a zero there.
            true => magnitude.to_f64().signum() * angle,
            false => inexact_product(magnitude, angle.sin()),
        };
        Complex { re: inexact_product(magnitude, angle.cos()), im }
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        Value::inexact_complex(self.re, self.im)
    }
}

impl Complex<Rational> {
    pub fn value(self) -> Value {
        if self.is_real() {
            self.re.value()
        } else {
            Value::complex(self.re.value(), self.im.value())
        }
    }

    pub fn is_real(self) -> bool {
        self.im.is_zero()
    }

    pub fn is_zero(self) -> bool {
        self.is_real() && self.re.is_zero()
    }

    /// The square of the magnitude.
    pub fn norm(self) -> Rational {
        self.re * self.re + self.im * self.im
    }
}

impl<T: Add<Output = T>> Add for Complex<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Complex { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<T: Sub<Output = T>> Sub for Complex<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Complex { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Mul for Complex<T> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let re = self.re * other.re - self.im * other.im;
        Complex { re, im: self.re * other.im + self.im * other.re }
    }
}

impl Div for Complex<Rational> {
    type Output = Self;

    /// `divisor` is not zero.
    fn div(self, divisor: Self) -> Self {
        let norm = divisor.norm();
        self * Complex { re: divisor.re / norm, im: -divisor.im / norm }
    }
}

impl Div for Complex<f64> {
    type Output = Self;

    /// Smith's method, which squares nothing and so does not overflow early.
    fn div(self, divisor: Self) -> Self {
        let (Complex { re: a, im: b }, Complex { re: c, im: d }) = (self, divisor);
        if d == 0.0 {
            Complex { re: a / c, im: b / c }
        } else if c.abs() >= d.abs() {
            let slope = d / c;
            let scale = c + d * slope;
            Complex { re: (a + b * slope) / scale, im: (b - a * slope) / scale }
        } else {
            let slope = c / d;
            let scale = c * slope + d;
            Complex { re: (a * slope + b) / scale, im: (b * slope - a) / scale }
        }
    }
}

primitive! {
    fn schc_make_rectangular(re, im) {
        Ok(match (Real::of(re)?, Real::of(im)?) {
            (_, Real::Exact(im)) if im.is_zero() => re,
            (Real::Exact(_), Real::Exact(_)) | (Real::Inexact(_), Real::Inexact(_)) => Value::complex(re, im),
            (re, im) => Complex { re: re.to_f64(), im: im.to_f64() }.value(),
        })
    }

    fn schc_make_polar(magnitude, angle) {
        if [magnitude, angle].contains(&Value::fixnum(0)) {
            return Ok(magnitude);
        }
        Ok(Complex::polar(Real::of(magnitude)?, Real::of(angle)?.radians()).value())
    }

    fn schc_magnitude(z) {
        let z = Number::of(z)?;
        Ok(match z.as_exact() {
            Some(exact) => powers::root_of_magnitude(exact.norm()).value(),
            None => Value::flonum(z.to_inexact().re.hypot(z.to_inexact().im)),
        })
    }

    fn schc_angle(z) {
        Ok(match Number::of(z)? {
            Number::Real(Real::Exact(x)) if !x.is_negative() => Value::fixnum(0),
            z => Value::flonum(angle(z.parts().1, z.parts().0)),
        })
    }
}
