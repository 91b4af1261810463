use crate::Pass;
use crate::concrete::Outcome;
use crate::ir::{Exit, Program};

use super::{Rewritten, allocations, rewrite};

/// A loop whose state is the pair `p`, first `start`, and which ends with `last`.
fn pair_loop(start: &str, last: &str) -> Rewritten {
    let text = format!(
        "(define (f n given)
           (letrec ((loop (lambda (p)
                            (if (< (car p) n) (loop (cons (+ (car p) 1) (+ (cdr p) 2))) {last}))))
             (loop {start})))
         ((hide f) 3 (cons 0 0))"
    );
    rewrite(Pass::Flatten, &text)
}

#[test]
fn a_loops_state_becomes_its_parameters() {
    pair_loop("(cons 0 0)", "(cdr p)").returning("6").changes(allocations, [2, 0]);
}

#[test]
fn a_pair_that_is_compared_stays() {
    pair_loop("(cons 0 0)", "(eq? p given)").returning("#f").changes(allocations, [2, 2]);
}

#[test]
fn a_pair_that_is_written_stays() {
    let last = "(begin (set-cdr! p 9) (cdr p))";
    pair_loop("(cons 0 0)", last).returning("9").changes(allocations, [2, 2]);
}

#[test]
fn a_pair_from_elsewhere_keeps_the_others_whole() {
    pair_loop("given", "(cdr p)").returning("6").changes(allocations, [1, 1]);
}

/// A recursion that returns a pair, and `base` at the bottom.
fn two_results(base: &str) -> Rewritten {
    let text = format!(
        "(define (f-inner n)
           (if (= n 0) {base} (let ((p (f-inner (- n 1)))) (cons (cdr p) (+ (car p) (cdr p))))))
         (define (f n) (cdr (f-inner n)))
         ((hide f) 5)"
    );
    rewrite(Pass::Flatten, &text)
}

#[test]
fn a_result_comes_back_as_its_fields() {
    two_results("(cons 0 1)").returning("8").changes(allocations, [2, 0]);
}

#[test]
fn results_of_two_shapes_stay_objects() {
    two_results("(if (hide #t) (cons 0 1) (values 0 1))")
        .returning("8")
        .changes(allocations, [3, 3]);
}

/// A recursion that returns `#f` or a pair, which `last` uses as `p`.
fn optional_result(last: &str, count: u32) -> Rewritten {
    let text = format!(
        "(define (f-inner n)
           (if (< n 1) (cons 0 1)
               (let ((p (f-inner (- n 1)))) (if p (if (< n 9) (cons (cdr p) (+ n 1)) #f) #f))))
         (define (f n) (let ((p (f-inner n))) {last}))
         ((hide f) {count})"
    );
    rewrite(Pass::Flatten, &text)
}

#[test]
fn a_result_that_may_be_false_comes_back_as_fields() {
    optional_result("(if p (car p) 'none)", 3).returning("3").changes(allocations, [2, 0]);
    optional_result("(if (pair? p) (car p) 'none)", 9)
        .returning("none")
        .changes(allocations, [2, 0]);
}

#[test]
fn a_read_of_such_a_result_still_fails() {
    let rewritten = optional_result("(car p)", 9);
    assert!(matches!(rewritten.outcome, Outcome::Failed(_)));
    rewritten.changes(allocations, [2, 0]);
}

#[test]
fn a_result_whose_fields_may_all_be_false_stays_an_object() {
    let text = "(define (f-inner n x)
                  (if (< n 1) (cons x x) (let ((p (f-inner (- n 1) x))) (if p (cons (cdr p) (car p)) #f))))
                (define (f n x) (if (f-inner n x) 'pair 'none))
                ((hide f) 2 #f)";
    rewrite(Pass::Flatten, text).returning("pair").changes(allocations, [2, 2]);
}

/// A recursion that throws to `k` at its bottom, and otherwise goes on with `step`.
fn throwing(step: &str) -> Rewritten {
    let text = format!(
        "(define (f n k) (if (< n 1) (throw k 7) {step}))
         (define (start n) (f n (continuation)))
         ((hide start) 3)"
    );
    rewrite(Pass::Flatten, &text)
}

fn throws(program: &Program) -> usize {
    let blocks = program.codes.iter().flat_map(|code| &code.blocks);
    blocks.filter(|block| matches!(block.exit, Exit::Throw { .. })).count()
}

#[test]
fn a_throw_to_the_continuation_of_a_tail_caller_is_a_return() {
    let Rewritten { before, after, .. } = throwing("(f (- n 1) (continuation))").returning("7");
    assert_eq!([&before, &after].map(throws), [1, 0]);
}

#[test]
fn a_throw_past_a_frame_that_waits_stays() {
    let Rewritten { after, .. } = throwing("(+ 1 (f (- n 1) k))").returning("7");
    assert_eq!(throws(&after), 1);
}

/// A loop whose state is the vector `v`, first `start`, and which ends with `last`. The program
/// writes to another vector.
fn vector_loop(start: &str, last: &str) -> Rewritten {
    let text = format!(
        "(define (f n)
           (letrec ((loop (lambda (v)
                            (if (< (vector-ref v 0) n)
                                (loop (vector (+ (vector-ref v 0) 1) (+ (vector-ref v 1) 2)))
                                {last}))))
             (loop {start})))
         (vector-set! (hide (make-vector 1 0)) 0 1)
         ((hide f) 3)"
    );
    rewrite(Pass::Flatten, &text)
}

#[test]
fn a_vector_that_is_read_at_constant_indices_becomes_parameters() {
    vector_loop("(vector 0 0)", "(vector-ref v 1)").returning("6").changes(allocations, [2, 0]);
}

#[test]
fn a_vector_stays_if_an_index_varies_or_may_be_outside_it() {
    for (start, last) in [
        ("(vector 0 0)", "(vector-ref v (- n 2))"),
        ("(vector 0 0)", "(vector-ref v 2)"),
        ("(vector 0 0 0)", "(vector-ref v 1)"),
    ] {
        vector_loop(start, last).changes(allocations, [2, 2]);
    }
}

#[test]
fn a_filled_vector_is_not_taken_for_one_of_one_element() {
    let text = "(define (f n) (vector-ref (if (< n 1) (vector 1) (make-vector (- n 3) 2)) 0))
                ((hide f) 3)";
    rewrite(Pass::Flatten, text).changes(allocations, [1, 1]);
}
