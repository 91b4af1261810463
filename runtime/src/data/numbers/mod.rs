//! The numeric tower. Each level is a small `Copy` type that takes a [`Value`] apart, and
//! compiled code comes here only for what it does not do inline.

mod arithmetic;
mod bessel;
mod bits;
mod compare;
mod complex;
mod convert;
mod division;
mod extremes;
pub(crate) mod integer;
mod limbs;
pub(crate) mod numeral;
mod powers;
mod rational;
mod transcendental;

pub(crate) use compare::are_same_number;
use complex::Complex;
use integer::Integer;
use rational::Rational;

use crate::values::primitive::{Failure, Outcome};
use crate::values::{Value, View};

#[derive(Clone, Copy)]
enum Real {
    Exact(Rational),
    Inexact(f64),
}

#[derive(Clone, Copy)]
enum Number {
    Real(Real),
    ExactComplex(Complex<Rational>),
    InexactComplex(Complex<f64>),
}

impl Real {
    #[inline(always)]
    fn of(value: Value) -> Outcome<Real> {
        match value.as_flonum() {
            Some(number) => Ok(Real::Inexact(number)),
            None => Rational::of(value)
                .map(Real::Exact)
                .ok_or_else(|| Failure::new("not a real number", &[value])),
        }
    }

    #[inline]
    fn to_f64(self) -> f64 {
        match self {
            Real::Exact(number) => number.to_f64(),
            Real::Inexact(number) => number,
        }
    }

    fn value(self) -> Value {
        match self {
            Real::Exact(number) => number.value(),
            Real::Inexact(number) => Value::flonum(number),
        }
    }
}

impl Number {
    #[inline(always)]
    fn of(value: Value) -> Outcome<Number> {
        if let Some(number) = value.as_flonum() {
            return Ok(Number::Real(Real::Inexact(number)));
        }
        if let Some(number) = Rational::of(value) {
            return Ok(Number::Real(Real::Exact(number)));
        }
        let View::Complex(re, im) = value.view() else {
            return Err(Failure::new("not a number", &[value]));
        };
        Ok(match (Real::of(re)?, Real::of(im)?) {
            (Real::Exact(re), Real::Exact(im)) => Number::ExactComplex(Complex { re, im }),
            (re, im) => Number::InexactComplex(Complex { re: re.to_f64(), im: im.to_f64() }),
        })
    }

    /// The real and imaginary parts. A real number's second part is an exact zero.
    fn parts(self) -> (Real, Real) {
        match self {
            Number::Real(re) => (re, Real::Exact(Rational::ZERO)),
            Number::ExactComplex(z) => (Real::Exact(z.re), Real::Exact(z.im)),
            Number::InexactComplex(z) => (Real::Inexact(z.re), Real::Inexact(z.im)),
        }
    }

    fn as_exact(self) -> Option<Complex<Rational>> {
        match self.parts() {
            (Real::Exact(re), Real::Exact(im)) => Some(Complex { re, im }),
            _ => None,
        }
    }

    fn is_zero(self) -> bool {
        let Complex { re, im } = self.clamped();
        re == 0.0 && im == 0.0
    }

    fn to_inexact(self) -> Complex<f64> {
        let (re, im) = self.parts();
        Complex { re: re.to_f64(), im: im.to_f64() }
    }
}

fn division_by_zero(dividend: Value) -> Box<Failure> {
    Failure::new("division by zero", &[dividend])
}
