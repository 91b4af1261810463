use crate::Pass;
use crate::ir::Behaviour;

use super::{MARK, Rewritten, allocations, calls, rewrite, steps};

/// A recursion that gives `element` for each `x` of a list.
fn mapping(element: &str) -> String {
    format!(
        "(define (f-map l)
           (if (pair? l) (let ((x (car l))) (cons {element} (f-map (cdr l)))) '()))"
    )
}

fn built_forward(definitions: &str, element: &str, use_: &str) -> Rewritten {
    rewrite(Pass::Forward, &format!("{definitions} {} {use_}", mapping(element)))
}

#[test]
fn a_list_is_built_in_a_loop() {
    built_forward("", "(begin (print x) (pair? x))", "((hide f-map) '(1 (2) 3))")
        .returning("(cons #f (cons #t (cons #f ())))")
        .changes(calls, [1, 0]);
}

#[test]
fn a_list_may_end_in_the_result_of_another_call() {
    let text = "(define (end x) (if (pair? x) (begin (print x) (end (cdr x))) 'end))
                (define (f l x) (if (pair? l) (cons (car l) (f (cdr l) x)) (end x)))
                (hide end) (cons ((hide f) '() '(1)) ((hide f) '(1 2) '(3)))";
    rewrite(Pass::Forward, text)
        .returning("(cons end (cons 1 (cons 2 end)))")
        .changes(steps!(Behaviour::Set(..)), [0, 2]);
}

#[test]
fn frames_that_a_backtrace_could_show_stay() {
    built_forward("", "(+ x 1)", "((hide f-map) '(1 2))")
        .returning("(cons 2 (cons 3 ()))")
        .changes(calls, [1, 1]);
}

#[test]
fn a_list_that_a_continuation_builds_again_is_not_shared() {
    let twice = "(define first #f)
                 (let ((l ((hide f-map) '(1 2))))
                   (if first (cons first l) (begin (set! first l) (throw k #f))))";
    built_forward(MARK, "(mark)", twice)
        .returning("(cons (cons #t (cons #t ())) (cons #t (cons #f ())))")
        .changes(calls, [2, 2]);
}

/// A loop over the mapped list `l`, which ends with `total` or goes on with `step`.
fn fused(element: &str, step: &str) -> Rewritten {
    let text = format!(
        "{} (hide f-map)
         (define (g items)
           (letrec ((loop (lambda (l total) (if (pair? l) (loop (cdr l) {step}) total))))
             (loop (f-map items) 0)))
         (define (f items) (g items))
         ((hide f) '(1 (2) (3)))",
        mapping(element)
    );
    rewrite(Pass::Fuse, &text)
}

#[test]
fn a_list_that_is_only_walked_is_not_made() {
    let count = fused("(pair? x)", "(if (car l) (+ total 1) total)").returning("2");
    count.changes(calls, [2, 1]);
    count.changes(allocations, [1, 1]);
    fused("(begin (print x) x)", "(car l)").returning("(cons 3 ())").changes(calls, [2, 1]);
}

#[test]
fn effects_of_the_two_loops_are_not_interleaved() {
    fused("(begin (print x) x)", "(begin (print total) (car l))")
        .returning("(cons 3 ())")
        .changes(calls, [2, 2]);
}

#[test]
fn a_list_whose_pair_is_kept_is_made() {
    fused("x", "l").returning("(cons (cons 3 ()) ())").changes(calls, [2, 2]);
}

#[test]
fn a_loop_that_changes_what_the_other_reads_is_not_fused() {
    fused("x", "(begin (set-car! (cdr (cdr items)) 9) (car l))")
        .returning("(cons 3 ())")
        .changes(calls, [2, 2]);
}
