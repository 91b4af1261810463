//! What the exact machines find, and what they must not conclude.

use std::ops::ControlFlow;

use crate::tests::{all_reports, machines, options, parse};
use crate::{Analysis, Event, Kinds, Options, Program, Report, Sensitivity, Stopped, concrete};

const BUDGET: usize = 20_000;

const PAPER: &str = "
(define (id x) x)
(define (f n) (if (<= n 1) 1 (* n (f (- n 1)))))
(define (g n) (if (<= n 1) 1 (+ (* n n) (g (- n 1)))))
(print (+ ((id f) 3)
          ((id g) 4)))";

fn singletons(text: &str, analysis: Analysis, sensitivity: Sensitivity) -> Vec<String> {
    let report = parse(text).analyse(&options(analysis, sensitivity, BUDGET)).unwrap();
    report.singleton_variables().map(|variable| variable.name.clone()).collect()
}

#[test]
fn each_technique_shrinks_the_graph_of_the_papers_example() {
    let program = parse(PAPER);
    let runs: Vec<_> =
        machines().map(|machine| program.analyse(&Options::new(machine)).unwrap()).collect();
    let [neither, collecting, pushdown, both] =
        [0, 1, 2, 3].map(|index| runs[index].state_graph().unwrap().states());
    assert!(neither > collecting.max(pushdown) && both <= collecting.min(pushdown));
    let callees = |run: &Report| -> Vec<usize> {
        let outer = run.call_sites().iter().filter(|site| site.position.column == 11);
        outer.map(|site| site.callees.procedures.len()).collect()
    };
    assert_eq!(runs.iter().map(callees).collect::<Vec<_>>(), [[1, 2], [1, 1], [1, 2], [1, 1]]);
}

#[test]
fn longer_histories_keep_more_apart() {
    let text = "
        (define (id x) x)
        (define (wrap y) (let ((z (id y))) z))
        (let* ((a (id (lambda () 1))) (b (id (lambda () 2)))
               (c (wrap (lambda () 3))) (d (wrap (lambda () 4))))
          0)";
    let found = |sensitivity| singletons(text, Analysis::ExactPdcfa, sensitivity)[2..].join(" ");
    assert_eq!(found(Sensitivity::CallSites(0)), "a");
    assert_eq!(found(Sensitivity::CallSites(1)), "a b c");
    assert_eq!(found(Sensitivity::CallSites(2)), "a b c d");
}

#[test]
fn polymorphic_splitting_splits_only_named_lambdas() {
    let found = |identity: &str| {
        let text =
            format!("(let* ((id {identity}) (a (id (lambda () 1))) (b (id (lambda () 2)))) 0)");
        singletons(&text, Analysis::ExactPdcfa, Sensitivity::Polymorphic).join(" ")
    };
    assert_eq!(found("(lambda (x) x)"), "id a b");
    assert_eq!(found("(car (cons (lambda (x) x) 0))"), "id a");
}

/// In each program, collecting or forgetting the wrong thing loses the call that returns `ok`.
#[test]
fn traps_for_collection_are_avoided() {
    let programs = [
        // A root far down the stack, under a state that was first reached without it.
        "(define (id x) x) (define (deep y) (let ((z (id y))) z))
         (define (use f) (deep 0) (f)) (deep 0) (use (lambda () 'ok))",
        // Values that only data holds.
        "(define (id x) x) (define (keep f) (vector (cons 0 (lambda () (f)))))
         (let ((v (keep (lambda () 'ok)))) (id 0) ((cdr (vector-ref v 0))))",
        // A frame that only a continuation holds.
        "(define k #f) (define (mark) (set! k (continuation)) #f)
         (define (body f) (if (mark) (f) #f))
         (let ((r (body (lambda () 'ok)))) (if r r (throw k #t)))",
        // A callee's write, to a literal.
        "(define (cell) '(0)) (define (fill!) (set-car! (cell) (lambda () 'ok))) (fill!) ((car (cell)))",
        // An irritant that reaches the handler.
        "(define exit (continuation)) (on-failure (lambda (k m irritants) (throw exit ((car irritants)))))
         (car (lambda () 'ok))",
        // Equal abstract values that are different objects.
        "(define (new) (cons 0 0)) (if (eq? (new) (new)) 'same ((lambda () 'ok)))",
    ];
    for text in programs {
        let program = parse(text);
        let trace = concrete::run(&program, 1_000);
        assert_eq!(trace.outcome, concrete::Outcome::Returned("ok".to_owned()), "{text}");
        for (name, report) in all_reports(&program, BUDGET) {
            assert_eq!(trace.check(&report), Ok(()), "{name} on {text}");
        }
    }
}

#[test]
fn unknown_code_may_call_and_change_only_what_escapes() {
    let program = parse(
        "(import register) (export api)
         (define (api request) (lambda (inner) inner))
         (define (private p) p)
         (let ((shared (cons (lambda (event) event) 0)) (kept (cons 1 2)))
           (let* ((reply (register shared)) (changed (cdr shared)) (same (cdr kept)))
             (private 1)))",
    );
    for (name, report) in all_reports(&program, BUDGET) {
        let flow = |wanted| &report.variables().iter().find(|it| it.name == wanted).unwrap().values;
        for exposed in ["request", "inner", "event", "reply", "changed"] {
            assert!(flow(exposed).has_unknown_procedure, "{name}: {exposed}");
            assert!(flow(exposed).kinds.contains(Kinds::DATUM), "{name}: {exposed}");
        }
        assert_eq!(flow("p").kinds, Kinds::FIXNUM, "{name}");
        assert_eq!(flow("same").kinds, Kinds::FIXNUM, "{name}");
    }
}

#[test]
fn a_run_over_budget_reports_how_far_it_got() {
    let levels =
        (0..12).rev().fold("(lambda () (vector x0 x3 x6 x9 x11))".to_owned(), |inner, i| {
            format!("((lambda (f) (f (lambda () 1)) (f (lambda () 2))) (lambda (x{i}) {inner}))")
        });
    let program = parse(&levels);
    let mut reports = Vec::new();
    let options = options(Analysis::ExactCfa, Sensitivity::CallSites(1), 5_000);
    let outcome = program.analyse_with(&options, |event| {
        if let Event::Explored(size) = event {
            reports.push(size.states);
        }
        ControlFlow::Continue(())
    });
    let Err(Stopped::OverBudget(refusal)) = outcome else { panic!("it kept to its budget") };
    assert!((5_001..5_100).contains(&refusal.states) && refusal.edges >= 5_000);
    assert!(reports.len() >= 2 && reports.is_sorted());
    assert_eq!(refusal.to_string(), "the exact analysis used up its budget of 5000 states");
}

#[test]
fn a_huge_k_only_uses_up_the_budget() {
    let program = parse("(define (spin) (spin)) (spin)");
    assert!(
        program
            .analyse(&options(Analysis::ExactPdcfaGc, Sensitivity::CallSites(u32::MAX), BUDGET))
            .is_err()
    );
    assert!(
        program
            .analyse(&options(Analysis::ExactPdcfaGc, Sensitivity::CallSites(100), BUDGET))
            .is_ok()
    );
}

#[test]
fn names_stay_text_in_a_drawing() {
    let mut program = parse("(define (f) 1) (+ (f) 1)").view().clone();
    program.lambdas[1].name = "a\"b\\N&lt;\n".to_owned();
    let run = Program::new(program).analyse(&Options::new(Analysis::ExactPdcfaGc)).unwrap();
    expect_test::expect![[r#"
        digraph states {
          node [shape=box, style=rounded];
          s0 [label="start"];
          s1 [label="top level 1:19"];
          s2 [label="a\"b\\N&amp;lt;� 1:13"];
          s3 [label="return"];
          s4 [label="top level 1:16"];
          s5 [label="return"];
          s0 -> s1;
          s1 -> s2 [label="push 1:19", color=blue];
          s2 -> s3;
          s3 -> s4 [label="pop 1:19", color=red, arrowhead=empty];
          s1 -> s4 [label="summary", color=gray, style=dashed];
          s4 -> s5;
        }
    "#]]
    .assert_eq(&run.state_graph().unwrap().to_dot());
}
