//! Logarithms and trigonometry where an operand or the result may be complex.

use std::f64::consts::{LN_2, PI};

use super::{Complex, Number, Rational, Real};
use crate::primitive::{Outcome, primitive};
use crate::value::Value;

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
        _ => return clog(z.to_inexact()),
    };
    Complex { re, im: if is_negative { PI } else { 0.0 } }
}

fn complex(z: Value, function: Function) -> Outcome {
    Ok(function(Number::of(z)?.to_inexact()).value())
}

/// `asin` or `acos`.
fn inverse(z: Value, on_real: fn(f64) -> f64, on_complex: Function) -> Outcome {
    let Number::Real(x) = Number::of(z)? else { return complex(z, on_complex) };
    let re = x.to_f64();
    // R7RS's formulas reach the cut above one from below, and the cut below -1 from above.
    let on_cut = Complex { re, im: 0f64.copysign(-re) };
    Ok(if re.abs() > 1.0 { on_complex(on_cut).value() } else { Value::flonum(on_real(re)) })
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
        complex(z, cexp)
    }

    fn schc_complex_sin(z) {
        complex(z, csin)
    }

    fn schc_complex_cos(z) {
        complex(z, ccos)
    }

    fn schc_complex_tan(z) {
        complex(z, ctan)
    }

    fn schc_complex_atan(z) {
        complex(z, catan)
    }
}
