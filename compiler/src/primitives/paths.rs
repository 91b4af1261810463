//! `car` and `cdr` as steps of `cadr` and its kin, so that a failure names what the user called.

use analysis::ir::{Behaviour, Layout};

use super::{Definition, behaves};

macro_rules! steps_of {
    ($($path:ident)*) => {
        vec![$(
            step(stringify!($path), concat!("%", stringify!($path), "-car"), 0),
            step(stringify!($path), concat!("%", stringify!($path), "-cdr"), 1),
        )*]
    };
}

pub(super) fn rows() -> Vec<Definition> {
    steps_of! {
        caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr caaaar caaadr caadar
        caaddr cadaar cadadr caddar cadddr cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr
    }
}

fn step(path: &str, binding: &'static str, field: u32) -> Definition {
    behaves(binding, Behaviour::Get(Layout::Pair, field)).shown_as(path)
}
