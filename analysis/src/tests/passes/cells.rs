use crate::Pass;

use super::{MARK, Rewritten, allocations, rewrite};

/// Counts in an assigned variable, with `between` run before each step.
fn counting(definitions: &str, between: &str) -> Rewritten {
    let text = format!(
        "{definitions}
         (define (f n)
           (let ((x 0))
             (letrec ((loop (lambda (i) (if (< i n) (begin {between} (set! x (+ x i)) (loop (+ i 1))) x))))
               (loop 0))))
         ((hide f) 4)"
    );
    rewrite(Pass::Simplify, &text).returning("6")
}

#[test]
fn an_assigned_variable_leaves_the_heap() {
    counting("", "0").changes(allocations, [1, 0]);
}

#[test]
fn an_unknown_call_is_no_obstacle_where_nothing_captures() {
    counting("(define other (hide (lambda () 0)))", "(other)").changes(allocations, [1, 0]);
}

#[test]
fn a_variable_that_a_continuation_sees_stays() {
    let text = format!(
        "{MARK}
         (define (f n) (let ((x 0)) (mark) (set! x (+ x 1)) (if (< x n) (throw k 0) x)))
         ((hide f) 3)"
    );
    rewrite(Pass::Simplify, &text).returning("3").changes(allocations, [1, 1]);
}

#[test]
fn a_variable_made_after_the_capture_leaves() {
    let text = format!(
        "{MARK}
         (define (f n) (mark) (let ((x 0)) (if (< 0 n) (set! x n) 0) x))
         ((hide f) 3)"
    );
    rewrite(Pass::Simplify, &text).returning("3").changes(allocations, [1, 0]);
}

#[test]
fn a_pair_that_escapes_stays() {
    let text = "(define (f g) (let ((p (cons 0 0))) (set-car! p 1) (g p) (car p)))
                ((hide f) (lambda (p) (set-car! p 2)))";
    rewrite(Pass::Simplify, text).returning("2").changes(allocations, [1, 1]);
}
