use crate::Pass;
use crate::ir::{Atom, Code, Exit, Program};

use super::rewrite;

/// The blocks that branch on what they are passed.
fn tested_merges(_: &Program, code: &Code) -> usize {
    let merges = code.blocks.iter().skip(1).filter(|block| {
        matches!(block.exit, Exit::Branch { test: Atom::Var(var), .. } if block.params.contains(&var))
    });
    merges.count()
}

#[test]
fn a_test_of_a_test_branches_straight_to_the_arms() {
    let text = "(define (f x) (if (if (pair? x) (pair? (cdr x)) #f) 'long 'short))
                ((hide f) (cons 1 2))";
    rewrite(Pass::Simplify, text).returning("short").changes(tested_merges, [1, 0]);
}

#[test]
fn an_arm_still_gets_the_value_tested() {
    let text = "(define (f x) (let ((found (if (pair? x) (car x) #f))) (if found (+ found 1) 0)))
                ((hide f) (cons 1 2))";
    rewrite(Pass::Simplify, text).returning("2").changes(tested_merges, [1, 0]);
}

#[test]
fn a_merge_with_an_effect_stays() {
    let text = "(define (f x) (let ((found (if (pair? x) (car x) #f))) (print x) (if found 1 0)))
                ((hide f) (cons 1 2))";
    rewrite(Pass::Simplify, text).returning("1").changes(tested_merges, [1, 1]);
}

#[test]
fn a_merge_whose_value_outlives_the_arms_stays() {
    let text = "(define (f x)
                  (let ((found (if (pair? x) (car x) #f))) (if found (print 1) (print 2)) (+ found 1)))
                ((hide f) (cons 1 2))";
    rewrite(Pass::Simplify, text).returning("2").changes(tested_merges, [1, 1]);
}

#[test]
fn a_loop_keeps_its_one_header() {
    let text = "(define (f x)
                  (letrec ((loop (lambda (going rest) (if going (loop (car rest) (cdr rest)) rest))))
                    (loop #t x)))
                ((hide f) (cons 1 (cons #f 3)))";
    rewrite(Pass::Simplify, text).returning("3").changes(tested_merges, [1, 1]);
}
