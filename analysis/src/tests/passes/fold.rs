use crate::Pass;
use crate::concrete::Outcome;
use crate::ir::{Behaviour, FIXNUM_MAX, FIXNUM_MIN};

use super::{Rewritten, rewrite, steps};

/// Inlining is what brings the operands to the operator.
fn applied(operator: &str, operands: &str, left: usize) -> Rewritten {
    let text = format!(
        "(define (f-operator a b) ({operator} a b))
         (define (f) (hide (f-operator {operands})))
         ((hide f))"
    );
    let rewritten = rewrite(Pass::Simplify, &text);
    rewritten.changes(steps!(Behaviour::Arithmetic(_) | Behaviour::Compare(_)), [1, left]);
    rewritten
}

#[test]
fn constants_are_folded_as_they_would_be_computed() {
    for (operator, operands, value) in [
        ("+", "1 2", "3"),
        ("*", "-1 0.0", "-0.0"),
        ("/", "6 -3", "-2"),
        ("quotient", "-7 2", "-3"),
        ("remainder", "-7 2", "-1"),
        ("modulo", "-7 2", "1"),
        ("modulo", "7 -2", "-1"),
        ("=", "9007199254740992 9007199254740992.0", "#t"),
    ] {
        applied(operator, operands, 0).returning(value);
    }
}

#[test]
fn what_leaves_the_fixnums_is_left() {
    applied("+", &format!("{} 1", FIXNUM_MAX - 1), 0);
    applied("+", &format!("{FIXNUM_MAX} 1"), 1);
    applied("-", &format!("0 {FIXNUM_MIN}"), 1);
    applied("quotient", &format!("{FIXNUM_MIN} -1"), 1);
    applied("*", "4294967296 4294967296", 1);
    applied("/", "7 2", 1);
}

#[test]
fn what_a_flonum_would_round_is_left() {
    applied("=", "9007199254740993 9007199254740992.0", 1);
}

#[test]
fn a_nan_is_left_to_the_machine() {
    applied("/", "0.0 0.0", 1);
}

#[test]
fn a_failure_is_left_to_happen() {
    for (operator, operands) in [("/", "1.0 0"), ("modulo", "1 0"), ("+", "1 #t")] {
        assert!(matches!(applied(operator, operands, 1).outcome, Outcome::Failed(_)));
    }
}
