//! Large programs pass, on a test thread's small stack, and endless ones get a message.

use analysis::ir::Role;
use expect_test::expect;

use super::{accepted, compile, headlines};
use crate::front::limits::{MAX_FAULTS, MAX_NESTING, MAX_RULE_NESTING};

fn repeated(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect()
}

fn nested(open: &str, depth: usize, core: &str) -> String {
    format!("{}{core}{}", open.repeat(depth), ")".repeat(depth))
}

#[test]
fn data_may_be_a_million_long_or_deep() {
    for datum in [format!("({})", "1 ".repeat(1_000_000)), nested("(", 1_000_000, "")] {
        assert!(accepted(format!("(display '{datum})")).constants.all().len() >= 1_000_000);
    }
}

#[test]
fn a_body_may_have_20_000_definitions() {
    let lambdas = repeated(20_000, |n| format!("(define (f{n}) (f{}))", n + 1));
    let program = accepted(format!("(define (main x) {lambdas} (define (f20000) x) (f0))"));
    assert!(program.lambdas.len() > 20_000);
    let values = repeated(20_000, |n| format!("(define v{} (cons v{n} v{n}))", n + 1));
    accepted(format!("(define (main v0) {values} v20000)"));
    let program = accepted(format!("(define v0 0) {values}"));
    let pieces =
        program.codes.iter().filter(|it| program.lambdas[it.lambda].role == Role::TopLevel);
    assert!(pieces.map(|code| code.size()).max().unwrap() < 1000);
}

#[test]
fn forms_may_have_more_clauses_than_code_may_nest() {
    let count = 2 * MAX_NESTING as usize;
    for (open, clause, close) in [
        ("(cond", "((eq? x N) N)", ")"),
        ("(case x", "((N) N)", ")"),
        ("(and", "(car x)", ")"),
        ("(or", "(car x)", ")"),
        ("(let* (", "(x (car x))", ") x)"),
        ("`(", "N ,x ,@x", ")"),
    ] {
        let clauses = repeated(count, |n| clause.replace('N', &n.to_string()) + " ");
        let program = accepted(format!("(define (f x) {open} {clauses}{close})"));
        assert!(program.codes.iter().any(|code| code.size() >= count), "{open}");
    }
}

#[test]
fn a_macro_that_recurses_on_its_operands_takes_linear_steps() {
    let operands = "x ".repeat(20_000);
    accepted(format!(
        "(define-syntax any (syntax-rules () ((_) #f) ((_ a b ...) (let ((t a)) (if t t (any b ...))))))
         (define (f x) (any {}))
         (define-syntax last (syntax-rules () ((_ a) a) ((_ a b ...) (last b ...))))
         (define (g x) (last {operands}))",
        &operands[..20_000]
    ));
}

#[test]
fn code_may_nest_up_to_the_limit() {
    let depth = MAX_NESTING as usize;
    for open in ["(car ", "(let ((x x)) ", "(lambda () ", "(if x x "] {
        accepted(format!("(define x 1) {}", nested(open, depth - 1, "x")));
    }
    expect![[r#"
        main.scm:1:124997: error: code is nested more than 25000 deep
    "#]]
    .assert_eq(&headlines(compile(nested("(car ", depth, "1"))));
}

#[test]
fn a_rule_may_nest_up_to_the_limit() {
    let program = |depth| {
        let shape = nested("(", depth, "x");
        format!("(define-syntax m (syntax-rules () ((_ {shape}) '{shape}))) (m {shape})")
    };
    accepted(program(MAX_RULE_NESTING as usize - 1));
    expect![[r#"
        main.scm:1:539: error: this rule is nested more than 500 deep
    "#]]
    .assert_eq(&headlines(compile(program(MAX_RULE_NESTING as usize))));
}

#[test]
fn endless_and_doubling_macros_are_stopped() {
    let messages = |rules: &str, first_use: &str| {
        headlines(compile(format!("(define-syntax m (syntax-rules () {rules}))\n{first_use}")))
    };
    expect![[r#"
        main.scm:2:1: error: expansion takes more than 100000000 steps
        = note: in the expansion of `m`, defined at main.scm:1:16
        = help: a macro may never end, or may grow at each step
    "#]]
    .assert_eq(&messages("((_) (m))", "(m)"));
    expect![[r#"
        main.scm:2:1: error: code is nested more than 25000 deep
        = note: in the expansion of `m`, defined at main.scm:1:16
        = help: a macro may never end, or may grow at each step
    "#]]
    .assert_eq(&messages("((_) (list (m) (m)))", "(m)"));
    expect![[r#"
        main.scm:2:1: error: expansion takes more than 100000000 steps
        = note: in the expansion of `m`, defined at main.scm:1:16
        = help: a macro may never end, or may grow at each step
    "#]]
    .assert_eq(&messages("((_ x ...) (m x ... x ...))", "(m 1)"));
    let counted = format!("(m ({}) 1)", "i ".repeat(60));
    let doubled = messages("((_ () x) x) ((_ (i . n) x) (m n (cons x x)))", &counted);
    assert!(doubled.contains("error: expansion adds more than 1000000 expressions"));
    let spliced = messages("((_ () x) x) ((_ (i . n) x) (m n (begin x x)))", &counted);
    assert!(spliced.contains("error: expansion takes more than 100000000 steps"));
}

#[test]
fn captures_may_not_grow_without_bound() {
    let program = |depth| {
        let lambdas = repeated(depth, |n| format!("(lambda (x{n}) "));
        format!("{lambdas}(list {}){}", repeated(depth, |n| format!("x{n} ")), ")".repeat(depth))
    };
    accepted(program(300));
    assert!(headlines(compile(program(20_000))).contains("lambdas capture more than 2000000"));
}

#[test]
fn shared_data_is_not_copied() {
    let pairs = repeated(100, |n| format!("#{}=(#{n}# . #{n}#) ", n + 1));
    assert!(accepted(format!("'(#0=x {pairs})")).constants.all().len() < 1000);
}

#[test]
fn only_so_many_faults_are_reported() {
    for fault in ["(if)\n", ")\n"] {
        let messages = headlines(compile(fault.repeat(1000)));
        assert_eq!(messages.matches(": error: ").count(), MAX_FAULTS);
    }
}
