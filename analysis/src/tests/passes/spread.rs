use crate::Pass;
use crate::ir::{Callee, Code, Program, Spread};

use super::{Rewritten, rewrite};

const SUM: &str = "(define (sum items) (if (null? items) 0 (+ (car items) (sum (cdr items)))))";

fn direct_calls(_: &Program, code: &Code) -> usize {
    code.calls().filter(|(call, _)| matches!(call.callee, Callee::Direct(_))).count()
}

fn ordinary_calls(_: &Program, code: &Code) -> usize {
    code.calls().filter(|(call, _)| matches!(call.callee, Callee::Value(_, Spread::None))).count()
}

/// Applies `g` to the list `numbers`, which is `(1 2 3)`.
fn applying(g: &str) -> Rewritten {
    let numbers = "(define numbers (hide (cons 1 (cons 2 (cons 3 '())))))";
    let text = format!("{SUM} {numbers} {g} (define (f items) (apply g items)) ((hide f) numbers)");
    rewrite(Pass::Spread, &text)
}

#[test]
fn a_known_callee_gets_a_call_for_the_length_that_it_takes() {
    applying("(define (g a b c) (- c a))").returning("2").changes(ordinary_calls, [0, 1]);
}

#[test]
fn an_unknown_callee_gets_a_call_for_each_short_length() {
    applying("(define g (hide (lambda (a b c) b)))").returning("2").changes(ordinary_calls, [0, 4]);
}

#[test]
fn a_rest_list_that_is_only_read_is_borrowed() {
    applying("(define (g a . rest) (- (sum rest) a))").returning("4").changes(direct_calls, [0, 1]);
}

#[test]
fn a_rest_list_that_is_compared_is_a_copy() {
    applying("(define (g a . rest) (eq? (cdr rest) (cdr (cdr numbers))))")
        .returning("#f")
        .changes(direct_calls, [0, 0]);
}

#[test]
fn a_rest_list_is_a_copy_if_the_original_may_change_meanwhile() {
    applying("(define (g . rest) (set-car! numbers 10) (sum rest))")
        .returning("6")
        .changes(direct_calls, [0, 0]);
}
