//! The shape of the ANF.

use analysis::ir::{Behaviour, Code, Exit, Op, Program};

use super::accepted;

fn code_of<'a>(program: &'a Program, name: &str) -> &'a Code {
    program.codes.iter().find(|code| program.lambdas[code.lambda].name == name).unwrap()
}

/// What the procedure `f` does, block by block.
fn outline(source: &str) -> String {
    let program = accepted(source);
    let mut words = Vec::new();
    for block in &code_of(&program, "f").blocks {
        words.extend(block.steps.iter().filter_map(|step| match &step.op {
            Op::Primitive(id, _) => Some(program.primitives[*id].display_name()),
            Op::Call(_) => Some("call"),
            Op::Closure(_) => Some("closure"),
            Op::Global(_) => Some("global"),
            _ => None,
        }));
        words.extend(match &block.exit {
            Exit::TailCall(_) => Some("tail-call"),
            Exit::Branch { .. } => Some("branch"),
            Exit::Jump(_, args) if !args.is_empty() => Some("join"),
            _ => None,
        });
    }
    words.join(" ")
}

/// The variables that are checked for being defined, once for each check.
fn checked(source: &str) -> Vec<String> {
    let program = accepted(source);
    let names = program.codes.iter().flat_map(Code::steps).filter_map(|step| {
        let Op::Primitive(id, _) = step.op else { return None };
        let primitive = &program.primitives[id];
        (primitive.behaviour == Behaviour::Identity).then(|| primitive.display_name().to_owned())
    });
    names.collect()
}

#[test]
fn binding_forms_make_no_calls() {
    assert_eq!(outline("(define (f x) (let ((y (car x))) ((lambda (z) (cdr z)) y)))"), "car cdr");
    assert_eq!(outline("(define (f) (let-values (((a b) (f))) b))"), "call values values");
}

#[test]
fn tests_make_no_booleans() {
    let source = "(define (f a b c) (if (or (not a) (and b (if c a #f))) 1 2))";
    assert_eq!(outline(source), "branch branch branch branch");
}

#[test]
fn an_assigned_operand_is_read_in_its_turn() {
    assert_eq!(outline("(define (f x) (cons x (set! x 1)))"), "box-x get-x set-x cons");
}

#[test]
fn open_coded_calls_leave_no_call() {
    assert_eq!(outline("(define (f a) (list (+ a a a) (vector a)))"), "+ + vector cons cons");
    let record = "(define-record-type point (point x) point? (x point-x))";
    assert_eq!(outline(&format!("{record} (define (f) (point-x (point 1)))")), "point point-x");
}

#[test]
fn a_wrong_count_is_an_ordinary_call() {
    assert_eq!(outline("(define (f a) (car a a))"), "call");
}

#[test]
fn a_standard_name_is_a_global_only_if_assigned() {
    assert_eq!(outline("(define (f a) (car a))"), "car");
    assert_eq!(outline("(define (f a) (car a)) (set! car cdr)"), "global tail-call");
}

#[test]
fn a_tail_call_of_a_library_keeps_its_frame_unless_control_passes_on() {
    assert_eq!(outline("(define (f a) (reverse a))"), "call");
    assert_eq!(outline("(define (f a) (error \"no\" a a a a a a))"), "call");
    for call in ["(f a)", "(a)", "(call/cc a)", "(apply a a)"] {
        assert_eq!(outline(&format!("(define (f a) {call})")), "tail-call", "{call}");
    }
}

#[test]
fn library_code_in_place_has_the_position_of_its_use() {
    let program = accepted("(define (f a)\n  (cadr a))");
    for step in code_of(&program, "f").steps() {
        let position = program.sites[step.site].position;
        assert_eq!((position.file.index(), position.line, position.column), (0, 2, 3));
    }
}

#[test]
fn only_references_that_can_come_too_soon_are_checked() {
    let none: [&str; 0] = [];
    for wrap in [|body| format!("{body} 0"), |body| format!("(lambda () {body} 0)")] {
        let checked = |body: &'static str| checked(&wrap(body));
        assert_eq!(checked("(define (f) (g x)) (define (g y) (f)) (define x 1) (f)"), none);
        assert_eq!(checked("(define (f) x) (define a (cons 1 2)) (define x 1) (f)"), none);
        assert_eq!(checked("(define (f) x) (define a (f)) (define x 1) x"), ["x"]);
        assert_eq!(checked("(define a (g)) (define (g) (g)) (g)"), ["g"]);
    }
}

#[test]
fn only_a_definition_that_may_be_seen_to_run_again_has_a_cell() {
    let has_cell = |helper: &str, body: &str| {
        let source = format!("(define saved #f) (define (g a) {helper}) (define (f a) {body})");
        outline(&source).contains("box-x")
    };
    let enclosed = "(define x (g a)) (lambda () x)";
    let keeps = "(call/cc (lambda (k) (set! saved k)))";
    assert!(has_cell(keeps, enclosed));
    assert!(has_cell(keeps, "(define x (g a)) (g a) x"));
    assert!(has_cell(keeps, "(define x (a)) (cons g (lambda () x))"));
    assert!(has_cell("(call/cc (lambda (k) (lambda () (k 1))))", enclosed));
    assert!(!has_cell("(a)", enclosed));
    assert!(!has_cell("(guard (e (#t 1)) (a))", enclosed));
    assert!(!has_cell("(call/cc (lambda (k) (for-each (lambda (b) (k b)) a)))", enclosed));
    assert!(!has_cell(keeps, "(define x (g a)) (map (lambda (b) x) a)"));
    assert!(!has_cell(keeps, "(define x (reverse a)) (g a) (cons g (lambda () x))"));
}

#[test]
fn a_lambda_that_is_needed_too_soon_is_still_known() {
    let program = accepted("(define a (g)) (define (g) 1)");
    assert!(program.binders.iter().any(|it| it.name == "g" && it.closed_lambda.is_some()));
}

#[test]
fn only_what_is_reached_is_compiled() {
    let has = |source: &str, name: &str| accepted(source).lambdas.iter().any(|it| it.name == name);
    assert!(!has("(display 1)", "reverse"));
    assert!(!has("(define (reverse-all) 1) (define (map) 1) (map)", "reverse"));
    assert!(has("(reverse 1)", "reverse"));
    assert!(accepted("(error \"no\")").on_failure.is_none());
    assert!(accepted("(guard (e (#t 1)) 2)").on_failure.is_some());
}
