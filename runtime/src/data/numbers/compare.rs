//! Comparisons. Mixed operands are compared exactly, which keeps the relations transitive.

use std::cmp::Ordering;

use super::{Number, Rational, Real};
use crate::values::primitive::{Outcome, primitive};
use crate::values::{Value, View};

/// `None` if either is a NaN.
fn order(a: Real, b: Real) -> Option<Ordering> {
    match (a, b) {
        (Real::Exact(a), Real::Exact(b)) => Some(a.compare(b)),
        (Real::Inexact(a), Real::Inexact(b)) => a.partial_cmp(&b),
        (Real::Exact(a), Real::Inexact(b)) => order_mixed(a, b),
        (Real::Inexact(a), Real::Exact(b)) => order_mixed(b, a).map(Ordering::reverse),
    }
}

fn order_mixed(exact: Rational, inexact: f64) -> Option<Ordering> {
    // Rounding keeps order, so only a tie needs the flonum's exact value.
    let rounded = exact.to_f64().partial_cmp(&inexact)?;
    let is_lossless =
        |exact: Rational| exact.numerator.bit_length() <= f64::MANTISSA_DIGITS as usize;
    if rounded.is_ne() || (exact.denominator.is_one() && is_lossless(exact)) {
        return Some(rounded);
    }
    Some(Rational::from_f64(inexact).map_or(0f64.total_cmp(&inexact), |other| exact.compare(other)))
}

fn relates(a: Value, b: Value, holds: fn(Ordering) -> bool) -> Outcome {
    Ok(Value::boolean(order(Real::of(a)?, Real::of(b)?).is_some_and(holds)))
}

/// `eqv?` for two values that are not the same word. All NaNs are one number, because the
/// processor chooses their bits.
pub(crate) fn are_same_number(a: Value, b: Value) -> bool {
    let are_same = |a, b| a == b || are_same_number(a, b);
    match (a.view(), b.view()) {
        (View::Flonum(a), View::Flonum(b)) => {
            a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
        }
        (View::Bignum { negative, limbs }, View::Bignum { negative: sign, limbs: others }) => {
            negative == sign && limbs == others
        }
        (View::Ratio(a, b), View::Ratio(c, d)) | (View::Complex(a, b), View::Complex(c, d)) => {
            are_same(a, c) && are_same(b, d)
        }
        _ => false,
    }
}

primitive! {
    fn schc_eqv(a, b) {
        Ok(Value::boolean(a == b || are_same_number(a, b)))
    }

    fn schc_number_equal(a, b) {
        let ((a, b), (c, d)) = (Number::of(a)?.parts(), Number::of(b)?.parts());
        let are_equal = |a, b| order(a, b).is_some_and(Ordering::is_eq);
        Ok(Value::boolean(are_equal(a, c) && are_equal(b, d)))
    }

    fn schc_less(a, b) {
        relates(a, b, Ordering::is_lt)
    }

    fn schc_less_or_equal(a, b) {
        relates(a, b, Ordering::is_le)
    }

    fn schc_greater(a, b) {
        relates(a, b, Ordering::is_gt)
    }

    fn schc_greater_or_equal(a, b) {
        relates(a, b, Ordering::is_ge)
    }
}
