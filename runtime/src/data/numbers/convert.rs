//! The exact value of a number, its parts, and the exact integers near it.

use super::{Complex, Number, Rational, Real};
use crate::values::Value;
use crate::values::primitive::{Failure, Outcome, primitive};

/// `operand` is the number that `part` belongs to.
fn exact_part(part: Real, operand: Value) -> Outcome<Rational> {
    part.to_exact().ok_or_else(|| Failure::new("not a finite number", &[operand]))
}

fn exact(value: Value) -> Outcome<Rational> {
    exact_part(Real::of(value)?, value)
}

primitive! {
    fn schc_exact(z) {
        let (re, im) = Number::of(z)?.parts();
        Ok(Complex { re: exact_part(re, z)?, im: exact_part(im, z)? }.value())
    }

    fn schc_numerator(x) {
        Ok(exact(x)?.numerator.value())
    }

    fn schc_denominator(x) {
        Ok(exact(x)?.denominator.value())
    }

    fn schc_floor(x) {
        Ok(exact(x)?.floor().value())
    }

    fn schc_ceiling(x) {
        Ok((-(-exact(x)?).floor()).value())
    }

    fn schc_truncate(x) {
        let Rational { numerator, denominator } = exact(x)?;
        Ok((numerator / denominator).value())
    }

    fn schc_round(x) {
        Ok(exact(x)?.round().value())
    }
}
