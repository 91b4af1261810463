//! Arithmetic.

use analysis::ir::{Arithmetic, Behaviour, Comparison, Constant, Kinds};

use super::{Definition, Implementation, Inline, behaves, inline, opaque};

const FIXNUM: Kinds = Kinds::FIXNUM;
const FLONUM: Kinds = Kinds::FLONUM;

pub(super) fn rows() -> Vec<Definition> {
    let arithmetic = |binding, operator| behaves(binding, Behaviour::Arithmetic(operator));
    let compare = |binding, comparison| behaves(binding, Behaviour::Compare(comparison));
    let on_fixnums = |binding, how| inline(binding, &[FIXNUM, FIXNUM], FIXNUM, how);
    let on_flonum = |binding, how| inline(binding, &[FLONUM], FLONUM, how);
    let math =
        |binding, params, symbol| opaque(binding, params, FLONUM, Implementation::Math(symbol));
    vec![
        arithmetic("%add", Arithmetic::Add).shown_as("+"),
        arithmetic("%subtract", Arithmetic::Subtract).shown_as("-"),
        arithmetic("%multiply", Arithmetic::Multiply).shown_as("*"),
        arithmetic("%divide", Arithmetic::Divide).shown_as("/"),
        arithmetic("quotient", Arithmetic::Quotient),
        arithmetic("remainder", Arithmetic::Remainder),
        arithmetic("modulo", Arithmetic::Modulo),
        compare("%=", Comparison::Equal).shown_as("="),
        compare("%<", Comparison::Less).shown_as("<"),
        compare("%<=", Comparison::LessOrEqual).shown_as("<="),
        compare("%>", Comparison::Greater).shown_as(">"),
        compare("%>=", Comparison::GreaterOrEqual).shown_as(">="),
        // These wrap around, and shifts take their count modulo 64.
        on_fixnums("%fx+", Inline::WrappingAdd),
        on_fixnums("%fx-", Inline::WrappingSubtract),
        on_fixnums("%fx*", Inline::WrappingMultiply),
        on_fixnums("%fx-and", Inline::And),
        on_fixnums("%fx-or", Inline::Or),
        on_fixnums("%fx-xor", Inline::Xor),
        on_fixnums("%fx-shift-left", Inline::ShiftLeft),
        on_fixnums("%fx-shift-right", Inline::ShiftRight),
        inline("%fixnum->flonum", &[FIXNUM], FLONUM, Inline::FixnumToFlonum).folds(
            |args| match args {
                [Constant::Fixnum(number)] => Some(Constant::flonum(*number as f64)),
                _ => None,
            },
        ),
        // Truncates. Out of range, the result is some fixnum.
        inline("%flonum->fixnum", &[FLONUM], FIXNUM, Inline::FlonumToFixnum),
        on_flonum("%fl-sqrt", Inline::Sqrt),
        on_flonum("%fl-abs", Inline::Abs),
        on_flonum("%fl-negate", Inline::Negate),
        on_flonum("%fl-floor", Inline::Floor),
        on_flonum("%fl-ceiling", Inline::Ceiling),
        on_flonum("%fl-round", Inline::Round),
        on_flonum("%fl-truncate", Inline::Truncate),
        math("%fl-sin", &[FLONUM], "sin"),
        math("%fl-atan2", &[FLONUM, FLONUM], "atan2"),
    ]
}
