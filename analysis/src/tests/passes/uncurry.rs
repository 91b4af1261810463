use crate::Pass;
use crate::ir::{Callee, Code, Program};

use super::{Rewritten, rewrite};

fn indirect_calls(_: &Program, code: &Code) -> usize {
    code.calls().filter(|(call, _)| matches!(call.callee, Callee::Value(..))).count()
}

/// `body` can call `choose`, which starts with `first` and is too large for ordinary inlining.
fn with_chooser(first: &str, body: &str) -> Rewritten {
    let arms = (1..8).rev().fold("(lambda (y) 0)".to_owned(), |rest, key| {
        format!("(if (= x {key}) (lambda (y) (+ (* x {key}) y)) {rest})")
    });
    let text = format!(
        "(define (choose x) (begin {first} {arms}))
         (define (f a) {body})
         (print ((choose (hide 1)) 1))
         ((hide f) 2)"
    );
    rewrite(Pass::Uncurry, &text)
}

#[test]
fn a_result_that_is_called_at_once_is_called_directly() {
    with_chooser("0", "((choose a) 3)").returning("7").changes(indirect_calls, [1, 0]);
    with_chooser("0", "(+ ((choose a) (+ a 1)) ((choose 3) a))")
        .returning("18")
        .changes(indirect_calls, [2, 0]);
}

#[test]
fn effects_between_the_two_calls_keep_their_order() {
    with_chooser("(print x)", "(let ((g (choose a))) (begin (print 5) (print (g 3)) (eq? g g)))")
        .returning("#t")
        .changes(indirect_calls, [1, 0]);
}

#[test]
fn a_maker_that_captures_its_continuation_keeps_its_frame() {
    with_chooser(
        "(if (= x 2) (throw (hide (continuation)) (lambda (y) 9)) 0)",
        "(+ ((choose a) 3) 1)",
    )
    .returning("10")
    .changes(indirect_calls, [1, 1]);
}

#[test]
fn a_wrong_count_of_arguments_still_fails() {
    with_chooser("0", "((choose a) 3 4)").changes(indirect_calls, [1, 8]);
}
