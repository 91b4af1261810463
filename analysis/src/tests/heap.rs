//! The cells that the summary engine follows by flow: what that finds, and that it is sound.

use std::cell::Cell;

use proptest::prelude::Just;

use crate::concrete::{self, Outcome};
use crate::summary::Mistake;
use crate::tests::generate::{Flavour, for_programs_with};
use crate::tests::parse;
use crate::{Analysis, Options, Program, Report};

const STEPS: usize = 20_000;

fn has_one_callee(report: &Report) -> Vec<bool> {
    report.call_sites().iter().map(|site| site.callees.procedures.len() <= 1).collect()
}

#[test]
fn nine_in_ten_of_the_calls_that_only_the_exact_machine_resolves_are_resolved() {
    let (hard, resolved) = (Cell::new(0), Cell::new(0));
    for_programs_with(400, Flavour::Mutation, Just(()), |generated, ()| {
        let program = parse(&generated.closed());
        let analyse = |analysis| program.analyse(&Options::new(analysis).with_budget(2_000));
        let Ok(exact) = analyse(Analysis::ExactPdcfaGc) else { return Ok(()) };
        let [coarse, ours] =
            [Analysis::Monovariant, Analysis::PdcfaGc].map(|it| analyse(it).unwrap());
        let [exact, coarse, ours] = [exact, coarse, ours].each_ref().map(has_one_callee);
        for call in (0..exact.len()).filter(|&call| exact[call] && !coarse[call]) {
            hard.set(hard.get() + 1);
            resolved.set(resolved.get() + usize::from(ours[call]));
        }
        Ok(())
    });
    println!("{} of {} calls resolved", resolved.get(), hard.get());
    assert!(hard.get() > 300 && resolved.get() * 10 >= hard.get() * 9);
}

/// What the judge of facts says, and how the program ends once it is optimised to check them.
fn verdicts(program: &Program, options: &Options) -> (Result<(), String>, Outcome) {
    let judged = concrete::run(program, STEPS).check(&program.analyse(options).unwrap());
    let checked = program.optimise(&options.clone().with_checked_facts()).unwrap();
    (judged.map_err(|miss| miss.to_string()), concrete::run(&checked, 20 * STEPS).outcome)
}

#[test]
fn what_is_followed_by_flow_is_predicted_and_passes_its_checks() {
    for_programs_with(500, Flavour::Mutation, Just(()), |generated, ()| {
        let program = parse(&generated.closed());
        let (judged, outcome) = verdicts(&program, &Options::default());
        let expected = concrete::run(&program, STEPS).outcome;
        if expected != outcome && expected != Outcome::OutOfSteps {
            return Err(format!("{expected:?} becomes {outcome:?}"));
        }
        judged
    });
}

/// `hide` keeps a procedure from being inlined before it is analysed.
const PRELUDE: &str = "
(define (hide x) (vector-ref (make-vector 1 x) 0))
(define (one) 1) (define (two) 2)
(define count 0) (define (again?) (set! count (+ count 1)) (< count 2))
(define k #f) (define mark (hide (lambda () (set! k (continuation)) 0)))";

const TRAPS: [(Mistake, &str); 5] = [
    (
        Mistake::ContinuationsReturnOnce,
        "(define g one) (mark) (print (g)) (set! g two) (if (again?) (throw k 0) 0)",
    ),
    (
        Mistake::EveryObjectIsMadeOnce,
        "(define (make) (cons one 0)) (define (wrap) ((hide make)))
         (define old #f)
         (define (loop) (let ((new ((hide wrap))))
           (set-car! new two)
           (if (again?) (begin (set! old new) (set-car! old one) ((hide loop)))
               (begin (print ((car old))) 0))))
         ((hide loop))",
    ),
    (
        Mistake::EveryWriteIsStrong,
        "(define a (cons one 0)) (define b (cons one 0))
         ((hide again?)) (set-car! (vector-ref (vector a b) (- count 1)) two) (print ((car b)))",
    ),
    (Mistake::CalleesWriteNothing, "(define g one) ((hide (lambda () (set! g two)))) (print (g))"),
    (
        Mistake::FirstWayStands,
        "(define g one) (define (test) ((hide again?))) (test) (if (test) 0 (set! g two)) (print ((hide (lambda () (g)))))",
    ),
];

#[test]
fn planted_mistakes_are_caught_by_the_judge_and_by_checked_facts() {
    for (mistake, text) in TRAPS {
        let program = parse(&format!("{PRELUDE} {text}"));
        let (judged, outcome) = verdicts(&program, &Options::default());
        assert!(judged.is_ok() && matches!(outcome, Outcome::Returned(_)), "{mistake:?}");
        let (judged, outcome) = mistake.making(|| verdicts(&program, &Options::default()));
        assert!(judged.is_err(), "the judge misses {mistake:?}");
        assert!(matches!(outcome, Outcome::Refuted(_)), "{mistake:?} gives {outcome:?}");
    }
}
