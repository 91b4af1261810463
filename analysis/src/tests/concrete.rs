//! The concrete machine gives the results that the language defines.

use crate::concrete::{Outcome, run};
use crate::ir::{Constant, Effect, Kinds, Primitive};
use crate::{Builder, Literal};

use crate::tests::parse;

fn outcome(text: &str) -> Outcome {
    run(&parse(text), 10_000).outcome
}

#[test]
fn programs_return_their_values() {
    let cases = [
        ("(define (f n) (if (<= n 1) 1 (* n (f (- n 1))))) (f 5)", "120"),
        ("(let ((n 0)) (let ((up (lambda () (set! n (+ n 1))))) (up) (up) n))", "2"),
        ("(let ((x 1)) (let ((x 2) (y x)) (let* ((x 3) (z x)) (vector y z))))", "(vector 1 3)"),
        ("(apply (lambda (a . rest) rest) 1 2 '(3))", "(cons 2 (cons 3 ()))"),
        ("(apply-values (case-lambda ((a) 'one) ((a b) 'two)) (values 1 2))", "two"),
        ("(vector (modulo -7 2) (remainder -7 2) (modulo 7 -2) (/ 1 2.0))", "(vector 1 -1 -1 0.5)"),
        ("(define (f x) (lambda () x)) (vector (eq? f f) (eq? (f 1) (f 1)))", "(vector #t #f)"),
        (
            "(define k #f) (define n 0) (define (mark) (set! k (continuation)) 0)
             (let ((x (mark))) (set! n (+ n 1)) (if (< x 3) (throw k (+ x 1)) n))",
            "4",
        ),
        (
            "(define exit (continuation))
             (on-failure (lambda (kind message irritants) (throw exit irritants)))
             (car 5)",
            "(cons 5 ())",
        ),
    ];
    for (text, value) in cases {
        assert_eq!(outcome(text), Outcome::Returned(value.to_owned()), "{text}");
    }
}

#[test]
fn a_run_says_why_it_stopped() {
    assert_eq!(outcome("(vector-ref (vector 1) 1)"), Outcome::Failed("vector-ref".to_owned()));
    assert_eq!(outcome("((lambda (x) x))"), Outcome::Failed("call".to_owned()));
    assert_eq!(outcome("(define (f) (f)) (f)"), Outcome::OutOfSteps);
    assert_eq!(outcome("(* 1000000000000 1000000000000)"), Outcome::Unsupported("*".to_owned()));
    assert!(matches!(outcome("(on-failure (lambda all 0)) (car 1)"), Outcome::Undefined(_)));
}

#[test]
fn opaque_primitives_fold_or_leave_output() {
    let mut builder = Builder::new("test");
    let double = Primitive::opaque("double", &[Kinds::FIXNUM], Kinds::FIXNUM);
    let double = builder.primitive(double.with_effect(Effect::Pure).with_fold(|args| match args {
        [Constant::Fixnum(number)] => Constant::fixnum(2 * number),
        _ => None,
    }));
    let print = builder.primitive(Primitive::opaque("print", &[Kinds::all()], Kinds::UNSPECIFIED));
    let four = builder.literal(Literal::Integer(4));
    let doubled = builder.operate(double, &[four]);
    let result = builder.operate(print, &[doubled]);
    builder.return_value(result);
    assert_eq!(run(&builder.finish().unwrap(), 100).output, ["print 8"]);
}
