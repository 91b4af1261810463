//! `+`, `-`, `*` and `/` on any two numbers.

use std::ops::{Add, Div, Mul, Sub};

use super::{Complex, Integer, Number, Real, division_by_zero};
use crate::primitive::{Outcome, primitive};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    #[inline(always)]
    fn apply<T>(self, a: T, b: T) -> T
    where
        T: Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
    {
        match self {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
        }
    }

    /// Inlined into each primitive, for the operands that loops are made of.
    #[inline(always)]
    fn on_values(self, a: Value, b: Value) -> Outcome {
        // A flonum with a fixnum. An exact zero may be a divisor, so it goes the long way.
        let as_float = |value: Value| value.as_flonum().or(value.as_fixnum().map(|n| n as f64));
        if (a.as_flonum().is_some() || b.as_flonum().is_some())
            && b != Value::fixnum(0)
            && let Some(a) = as_float(a)
            && let Some(b) = as_float(b)
        {
            return Ok(Value::flonum(self.apply(a, b)));
        }
        if let Some(a) = Complex::of(a)
            && let Some(b) = Complex::of(b)
        {
            return Ok(self.apply(a, b).value());
        }
        if self != Operator::Divide
            && let Some(a) = Integer::of(a)
            && let Some(b) = Integer::of(b)
        {
            return Ok(self.apply(a, b).value());
        }
        self.on_any(a, b)
    }

    #[inline(never)]
    fn on_any(self, left: Value, right: Value) -> Outcome {
        let (a, b) = (Number::of(left)?, Number::of(right)?);
        if self == Operator::Divide && right == Value::fixnum(0) {
            return Err(division_by_zero(left));
        }
        Ok(match (a, b) {
            (Number::Real(Real::Exact(a)), Number::Real(Real::Exact(b))) => {
                self.apply(a, b).value()
            }
            (Number::Real(a), Number::Real(b)) => Value::flonum(self.apply(a.to_f64(), b.to_f64())),
            _ => match (a.as_exact(), b.as_exact()) {
                (Some(a), Some(b)) => self.apply(a, b).value(),
                _ => self.on_inexact_complex(a, b).value(),
            },
        })
    }

    /// A real operand gets no imaginary zero, which would spoil infinities and the sign of zero.
    fn on_inexact_complex(self, a: Number, b: Number) -> Complex<f64> {
        let (z, w) = (a.to_inexact(), b.to_inexact());
        let im = match (self, a, b) {
            (Operator::Add | Operator::Subtract, _, Number::Real(_)) => z.im,
            (Operator::Multiply | Operator::Divide, _, Number::Real(_)) => self.apply(z.im, w.re),
            (Operator::Add, Number::Real(_), _) => w.im,
            (Operator::Subtract, Number::Real(_), _) => -w.im,
            (Operator::Multiply, Number::Real(_), _) => z.re * w.im,
            _ => return self.apply(z, w),
        };
        Complex { re: self.apply(z.re, w.re), im }
    }
}

primitive! {
    fn schc_add(a, b) {
        Operator::Add.on_values(a, b)
    }

    fn schc_subtract(a, b) {
        Operator::Subtract.on_values(a, b)
    }

    fn schc_multiply(a, b) {
        Operator::Multiply.on_values(a, b)
    }

    fn schc_divide(a, b) {
        Operator::Divide.on_values(a, b)
    }
}
