//! Bessel functions. They take an integer, so compiled code cannot call them as it does `sin`.

use std::ffi::c_int;

use super::Real;
use crate::values::Value;
use crate::values::primitive::{Failure, Outcome, primitive};

unsafe extern "C" {
    safe fn jn(order: c_int, x: f64) -> f64;
    safe fn yn(order: c_int, x: f64) -> f64;
}

fn order_of(value: Value) -> Outcome<c_int> {
    let order = value.as_fixnum().and_then(|order| c_int::try_from(order).ok());
    order.ok_or_else(|| Failure::new("not a valid order", &[value]))
}

primitive! {
    fn schc_first_bessel(order, x) {
        Ok(Value::flonum(jn(order_of(order)?, Real::of(x)?.to_f64())))
    }

    fn schc_second_bessel(order, x) {
        Ok(Value::flonum(yn(order_of(order)?, Real::of(x)?.to_f64())))
    }
}
