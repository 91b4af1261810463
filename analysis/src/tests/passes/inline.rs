use crate::Pass;
use crate::ir::{Code, Exit, Op, Program};

use super::{calls, rewrite};

fn tail_calls(_: &Program, code: &Code) -> usize {
    code.blocks.iter().filter(|block| matches!(block.exit, Exit::TailCall(_))).count()
}

#[test]
fn a_small_procedure_is_copied_with_variables_of_its_own() {
    let text = "(define (less a b) (let ((t (- a b))) (* t 2)))
                (define (f t a) (less (less t a) (less a t)))
                ((hide f) 5 1)";
    rewrite(Pass::Simplify, text).returning("32").changes(calls, [3, 0]);
}

#[test]
fn a_large_procedure_moves_to_its_one_call_but_is_not_copied_to_two() {
    let large = format!("(define (large x) {} x)", "(print x) ".repeat(40));
    let once = format!("{large} (define (f n) (+ 1 (large n))) ((hide f) 1)");
    rewrite(Pass::Simplify, &once).returning("2").changes(calls, [1, 0]);
    let twice = format!("{large} (define (f n) (+ (large 1) (large n))) ((hide f) 1)");
    rewrite(Pass::Simplify, &twice).returning("2").changes(calls, [2, 2]);
}

#[test]
fn free_variables_come_from_the_closure_called() {
    let text = "(define (adder n) (lambda (x) (+ x n)))
                (define (f a b) (let* ((one (adder a)) (other (adder b))) (* (one 1) (other 1))))
                ((hide f) 2 4)";
    rewrite(Pass::Simplify, text).returning("15").changes(calls, [4, 0]);
}

#[test]
fn a_tail_call_stays_one_only_where_its_caller_was_one() {
    let text = "(define (call g) (g))
                (define (f g) (if (call g) (call g) 0))
                ((hide f) (lambda () 7))";
    let rewritten = rewrite(Pass::Simplify, text).returning("7");
    rewritten.changes(calls, [2, 2]);
    rewritten.changes(tail_calls, [1, 1]);
}

#[test]
fn a_procedure_that_takes_its_continuation_is_inlined_only_at_a_tail_call() {
    let program = |body| {
        format!(
            "(define (escape g) (g (continuation))) (define (f g) {body})
             ((hide f) (lambda (k) (throw k 1)))"
        )
    };
    let continuations =
        |_: &Program, code: &Code| code.steps().filter(|step| step.op == Op::Continuation).count();
    let tail = rewrite(Pass::Simplify, &program("(hide escape) (escape g)"));
    tail.returning("1").changes(continuations, [0, 1]);
    let inner = rewrite(Pass::Simplify, &program("(hide escape) (+ 1 (escape g))"));
    inner.returning("2").changes(continuations, [0, 0]);
}
