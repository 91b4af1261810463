use crate::Pass;
use crate::ir::{Behaviour, Comparison};

use super::{Rewritten, calls, rewrite, steps};

/// Sums 1 to 5, running `first` on each entry.
fn sum(first: &str) -> Rewritten {
    let text = format!("(define (f n) {first} (if (< n 1) 0 (+ n (f (- n 1))))) ((hide f) 5)");
    rewrite(Pass::Unroll, &text).returning("15")
}

#[test]
fn a_small_recursion_is_unrolled_and_tests_its_base_case_before_calling() {
    let rewritten = sum("");
    rewritten.changes(steps!(Behaviour::Compare(Comparison::Less)), [1, 3]);
    rewritten.changes(calls, [1, 1]);
}

/// The callee repeats all that leads to the test.
#[test]
fn a_base_case_behind_an_effect_is_not_tested_twice() {
    sum("(print n)").changes(steps!(Behaviour::Compare(Comparison::Less)), [1, 2]);
}

#[test]
fn a_recursion_that_takes_its_continuation_keeps_its_frames() {
    sum("(hide (continuation))").changes(steps!(Behaviour::Compare(Comparison::Less)), [1, 1]);
}
