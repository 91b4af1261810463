use crate::ir::{Behaviour, Code, Comparison, Kinds, Program};
use crate::{Analysis, Pass};

use super::{Rewritten, rewrite, rewrite_with, steps};

/// The numbers that go round a loop and may be exact or not.
fn mixed_loop_params(_: &Program, code: &Code) -> usize {
    let graph = crate::ir::Graph::of(code);
    let headers = graph.order.iter().filter(|&&label| graph.is_loop_header(label));
    let params = headers.flat_map(|&label| &code.blocks[label].params);
    params.filter(|&&param| code.vars[param].ty.kinds() == Kinds::FIXNUM | Kinds::FLONUM).count()
}

/// Gives the results of no round and of two.
fn summing(seed: &str, step: &str) -> Rewritten {
    let text = format!(
        "(define (f n)
           (letrec ((loop (lambda (i sum) (if (< i n) (loop (+ i 1) {step}) sum))))
             (let ((sum (loop 0 {seed}))) (if (< n 2) (cons sum (f 2)) sum))))
         (f 0)"
    );
    rewrite_with(Analysis::Monovariant, Pass::Seed, &text)
}

#[test]
fn a_sum_from_an_exact_zero_is_a_flonum_in_its_loop() {
    summing("0", "(+ sum 1.5)").returning("(cons 0 3.0)").changes(mixed_loop_params, [1, 0]);
}

#[test]
fn a_seed_that_is_not_constant_stays() {
    summing("(modulo n 3)", "(+ sum 1.5)")
        .returning("(cons 0 5.0)")
        .changes(mixed_loop_params, [1, 1]);
}

#[test]
fn an_exact_seed_still_fails_as_a_divisor() {
    let outcome = summing("0", "(/ 1.5 sum)").outcome;
    assert!(matches!(outcome, crate::concrete::Outcome::Failed(_)), "{outcome:?}");
}

fn second_test(first: &str) -> Rewritten {
    rewrite(Pass::Simplify, &format!("(define (f x) (if {first} (< x 0.0) 'no)) ((hide f) 2)"))
}

#[test]
fn a_sign_is_not_tested_twice() {
    let less = steps!(Behaviour::Compare(Comparison::Less));
    let after = |first| {
        let program = second_test(first).returning("#f").after;
        program.codes.iter().map(|code| less(&program, code)).sum::<usize>()
    };
    assert_eq!(["(> x 0)", "(>= x 1.5)", "(> x -1)", "(<= x 5)"].map(after), [0, 0, 1, 1]);
}
