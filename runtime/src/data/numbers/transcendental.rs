//! Logarithms and trigonometry where an operand or the result may be complex.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use super::rational::ldexp;
use super::{Complex, Number, Rational, Real};
use crate::values::Value;
use crate::values::primitive::{Outcome, primitive};

/// Past two to this, doubling an operand of `asin` or `acos` only adds `ln 2` to the size of the
/// result's imaginary part.
const FAR: i32 = 100;

type Function = extern "C" fn(Complex<f64>) -> Complex<f64>;

unsafe extern "C" {
    pub safe fn cexp(z: Complex<f64>) -> Complex<f64>;
    pub safe fn csqrt(z: Complex<f64>) -> Complex<f64>;
    safe fn clog(z: Complex<f64>) -> Complex<f64>;
    safe fn csin(z: Complex<f64>) -> Complex<f64>;
    safe fn ccos(z: Complex<f64>) -> Complex<f64>;
    safe fn ctan(z: Complex<f64>) -> Complex<f64>;
    safe fn casin(z: Complex<f64>) -> Complex<f64>;
    safe fn cacos(z: Complex<f64>) -> Complex<f64>;
    safe fn catan(z: Complex<f64>) -> Complex<f64>;
}

/// Right also for numbers outside the range of flonums.
pub(super) fn log_of_magnitude(x: Rational) -> f64 {
    let nearest = x.to_f64().abs();
    if nearest.is_normal() {
        return nearest.ln();
    }
    let (near_one, exponent) = x.scaled();
    near_one.ln() + exponent as f64 * LN_2
}

pub(super) fn logarithm(z: Number) -> Complex<f64> {
    let (re, is_negative) = match z {
        Number::Real(Real::Exact(x)) => (log_of_magnitude(x), x.is_negative()),
        Number::Real(Real::Inexact(x)) => (x.abs().ln(), x.is_sign_negative() && !x.is_nan()),
        _ => {
            let Some(z) = z.as_extreme() else { return clog(z.to_inexact()) };
            let (near_one, exponent) = z.scaled();
            return clog(near_one) + Complex { re: exponent as f64 * LN_2, im: -0.0 };
        }
    };
    Complex { re, im: if is_negative { PI } else { 0.0 } }
}

/// The direction of the point (`x`, `y`).
pub(super) fn angle(y: Real, x: Real) -> f64 {
    if (y.is_extreme() || x.is_extreme())
        && let Some(im) = y.to_exact().filter(|im| !im.is_zero())
        && let Some(re) = x.to_exact()
    {
        let (near_one, _) = Complex { re, im }.scaled();
        return near_one.im.atan2(near_one.re);
    }
    y.clamped().atan2(x.clamped())
}

/// `sin`, `cos` or `tan`, which repeat along the real axis.
fn circular(z: Value, function: Function) -> Outcome {
    let (re, im) = Number::of(z)?.parts();
    Ok(function(Complex { re: re.radians(), im: im.to_f64() }).value())
}

/// `asin` or `acos`.
fn inverse(z: Value, on_real: fn(f64) -> f64, on_complex: Function) -> Outcome {
    let z = Number::of(z)?;
    let (mut near, halvings) = match z.as_extreme().map(Complex::scaled) {
        Some((Complex { re, im }, exponent)) if exponent > FAR => {
            (Complex { re: ldexp(re, FAR), im: ldexp(im, FAR) }, exponent - FAR)
        }
        _ => (z.to_inexact(), 0),
    };
    if let Number::Real(_) = z {
        if near.re.abs() <= 1.0 || near.re.is_nan() {
            return Ok(Value::flonum(on_real(near.re)));
        }
        // R7RS's formulas reach the cut above one from below, and the cut below -1 from above.
        near.im = 0f64.copysign(-near.re);
    }
    let Complex { re, im } = on_complex(near);
    Ok(Complex { re, im: im + (halvings as f64 * LN_2).copysign(im) }.value())
}

primitive! {
    fn schc_log(z) {
        let z = Number::of(z)?;
        let result = logarithm(z);
        let is_real = matches!(z, Number::Real(_)) && result.im == 0.0;
        Ok(if is_real { Value::flonum(result.re) } else { result.value() })
    }

    fn schc_asin(z) {
        inverse(z, f64::asin, casin)
    }

    fn schc_acos(z) {
        inverse(z, f64::acos, cacos)
    }

    fn schc_complex_exp(z) {
        let (re, im) = Number::of(z)?.parts();
        Ok(cexp(Complex { re: re.to_f64(), im: im.radians() }).value())
    }

    fn schc_complex_sin(z) {
        circular(z, csin)
    }

    fn schc_complex_cos(z) {
        circular(z, ccos)
    }

    fn schc_complex_tan(z) {
        circular(z, ctan)
    }

    fn schc_complex_atan(z) {
        let z = Number::of(z)?;
        let mut near = z.to_inexact();
        // An exact zero has no sign to choose a side. R7RS's formula reaches the lower cut from the
        // left, and the upper one from the right.
        if z.as_exact().is_some_and(|z| z.re.is_zero()) && near.im < -1.0 {
            near.re = -0.0;
        }
        Ok(catan(near).value())
    }

    fn schc_atan2(y, x) {
        Ok(Value::flonum(match Real::of(y)? {
            // The last two rows of the table in R7RS 6.2.6.
            Real::Inexact(zero @ 0.0) if x == Value::fixnum(0) => FRAC_PI_2.copysign(zero),
            y => angle(y, Real::of(x)?),
        }))
    }

    fn schc_radians(x) {
        Ok(Value::flonum(Real::of(x)?.radians()))
    }
}
