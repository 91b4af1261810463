//! `+`, `-`, `*` and `/` on any two numbers.

use std::ops::{Add, Div, Mul, Sub};

use super::{Complex, Integer, Number, Real, division_by_zero};
use crate::values::Value;
use crate::values::primitive::{Outcome, primitive};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// An operand as it acts beside an inexact one, where that takes no work to find.
enum Plain {
    Real(f64),
    Complex(Complex<f64>),
    Other,
}

impl Plain {
    #[inline(always)]
    fn of(value: Value) -> Plain {
        match value.as_flonum().or(value.as_fixnum().map(|number| number as f64)) {
            Some(real) => Plain::Real(real),
            None => Complex::of(value).map_or(Plain::Other, Plain::Complex),
        }
    }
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
        // An exact zero may be a divisor, so it goes the long way.
        if self == Operator::Divide && b == Value::fixnum(0) {
            return self.on_others(a, b);
        }
        let has_flonum = a.as_flonum().is_some() || b.as_flonum().is_some();
        Ok(match (Plain::of(a), Plain::of(b)) {
            (Plain::Real(a), Plain::Real(b)) if has_flonum => Value::flonum(self.apply(a, b)),
            (Plain::Complex(a), Plain::Complex(b)) => self.apply(a, b).value(),
            (Plain::Complex(a), Plain::Real(b)) => self.with_real(a, b).value(),
            (Plain::Real(a), Plain::Complex(b)) if self.is_commutative() => {
                self.with_real(b, a).value()
            }
            _ => return self.on_others(a, b),
        })
    }

    fn is_commutative(self) -> bool {
        matches!(self, Operator::Add | Operator::Multiply)
    }

    /// The quick case of [`Operator::on_inexact_complex`].
    #[inline(always)]
    fn with_real(self, a: Complex<f64>, b: f64) -> Complex<f64> {
        let im = match self {
            Operator::Add | Operator::Subtract => a.im,
            Operator::Multiply | Operator::Divide => self.apply(a.im, b),
        };
        Complex { re: self.apply(a.re, b), im }
    }

    /// Out of line, so that the cases above save no registers.
    #[inline(never)]
    fn on_others(self, a: Value, b: Value) -> Outcome {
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
            (Number::Real(a), Number::Real(b)) => Value::flonum(self.on_reals(a, b)),
            _ => match (a.as_exact(), b.as_exact()) {
                (Some(a), Some(b)) => self.apply(a, b).value(),
                _ => self.on_inexact_complex(a, b).value(),
            },
        })
    }

    /// At least one operand is inexact.
    #[inline]
    fn on_reals(self, a: Real, b: Real) -> f64 {
        if !a.is_extreme() && !b.is_extreme() {
            return self.apply(a.to_f64(), b.to_f64());
        }
        let is_sum = matches!(self, Operator::Add | Operator::Subtract);
        match a.to_exact().zip(b.to_exact()) {
            Some((a, b)) if is_sum || !(a.is_zero() || b.is_zero()) => self.apply(a, b).to_f64(),
            _ => self.apply(a.clamped(), b.clamped()),
        }
    }

    /// A real operand gets no imaginary zero, which would spoil infinities and the sign of zero.
    fn on_inexact_complex(self, a: Number, b: Number) -> Complex<f64> {
        let ((a_re, a_im), (b_re, b_im)) = (a.parts(), b.parts());
        let im = match (self, a, b) {
            (Operator::Add | Operator::Subtract, _, Number::Real(_)) => a_im.to_f64(),
            (Operator::Add, Number::Real(_), _) => b_im.to_f64(),
            (Operator::Subtract, Number::Real(_), _) => -b_im.to_f64(),
            (Operator::Add | Operator::Subtract, ..) => self.on_reals(a_im, b_im),
            (_, _, Number::Real(_)) => self.on_reals(a_im, b_re),
            (Operator::Multiply, Number::Real(_), _) => self.on_reals(a_re, b_im),
            _ => return self.on_entangled_parts(a, b),
        };
        Complex { re: self.on_reals(a_re, b_re), im }
    }

    /// A product or quotient in which each part depends on all those of the operands.
    fn on_entangled_parts(self, a: Number, b: Number) -> Complex<f64> {
        if (a.is_extreme() || b.is_extreme())
            && let Some(a) = a.to_exact()
            && let Some(b) = b.to_exact().filter(|b| !b.is_zero())
        {
            return Number::ExactComplex(self.apply(a, b)).to_inexact();
        }
        self.apply(a.clamped(), b.clamped())
    }
}

pub(super) fn inexact_product(a: Real, b: f64) -> f64 {
    Operator::Multiply.on_reals(a, Real::Inexact(b))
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
