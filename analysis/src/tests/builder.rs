//! Closure conversion by the builder, and its errors.

use crate::ir::build::Builder;
use crate::ir::*;

use crate::tests::parse;

/// How many values each named lambda captures.
fn captures(text: &str) -> String {
    let program = parse(text);
    let named = program.view().lambdas.iter().filter(|lambda| !lambda.name.is_empty());
    let counts = named.map(|lambda| format!("{}={}", lambda.name, lambda.capture_count));
    counts.collect::<Vec<_>>().join(" ")
}

#[test]
fn lambdas_that_use_only_each_other_are_closed() {
    let text = |free| {
        format!(
            "(lambda (x) (letrec ((a (lambda () (b))) (b (lambda () (a) {free})) (c (lambda () (c))))
               (a)))"
        )
    };
    assert_eq!(captures(&text("0")), "a=0 b=0 c=0");
    assert_eq!(captures(&text("x")), "a=1 b=2 c=0");
}

#[test]
fn a_lambda_finds_itself_in_its_closure_parameter() {
    let text = "(lambda (x) (letrec ((f (lambda () (let ((g (lambda () (f)))) (g) x)))) f))";
    assert_eq!(captures(text), "f=1 g=1");
}

#[test]
fn each_clause_reads_only_its_own_captures() {
    let program = parse("(lambda (x y) (case-lambda (() x) ((z) y)))");
    let expected = expect_test::expect![[r#"
        (code _.2 &_.2
          (block b0 (%0)
            (let %1 (captured %0 &_.2 0) @8)
            (return %1 @0)))
        (code _.3 &_.2
          (block b0 (%0 z.2%2)
            (let %1 (captured %0 &_.2 1) @9)
            (return %1 @1)))
    "#]];
    expected
        .assert_eq(&[2, 3].map(|code| program.view().code_to_string(CodeId::new(code))).concat());
}

fn start() -> (Builder, Position, LambdaId) {
    let mut builder = Builder::new();
    let file = builder.files.push(File { name: "test".to_owned(), is_library: false });
    let at = Position { file, line: 1, column: 1 };
    let main = builder.lambda("main", at, Role::TopLevel);
    builder.open_clause(main, &[], None);
    (builder, at, main)
}

#[test]
fn depth_costs_no_stack() {
    const DEPTH: usize = 100_000;
    let (mut builder, at, main) = start();
    let outermost = builder.step(Op::Continuation, at);
    let lambdas: Vec<_> = (0..DEPTH).map(|_| builder.lambda("", at, Role::Procedure)).collect();
    lambdas.iter().for_each(|&lambda| builder.open_clause(lambda, &[], None));
    let mut value = outermost;
    for &lambda in lambdas.iter().rev() {
        builder.exit(Exit::Return(value), at);
        builder.close_clause();
        value = builder.closure(lambda);
    }
    for _ in 0..DEPTH {
        let (then, otherwise) = builder.branch(value, at);
        builder.switch_to(then);
        builder.exit(Exit::Return(outermost), at);
        builder.switch_to(otherwise);
    }
    builder.exit(Exit::Return(value), at);
    builder.close_clause();
    let program = builder.finish(main, None).unwrap();
    assert!(program.lambdas.iter().skip(1).all(|lambda| lambda.capture_count == 1));
}

#[test]
fn misuse_is_an_error() {
    type Misuse = fn(&mut Builder, Position) -> Atom;
    let cases: [(&str, Misuse); 7] = [
        ("temporary 0 is never bound", |builder, _| builder.var(None).into()),
        ("the variable belongs to another clause or builder", |_, _| Var::new(9).into()),
        ("temporary 0 is bound twice", |builder, at| {
            let var = builder.var(None);
            builder.bind(var, Op::Continuation, at);
            builder.bind(var, Op::Continuation, at);
            var.into()
        }),
        ("temporary 0 is out of scope", |builder, at| {
            let (lambda, param) = (builder.lambda("f", at, Role::Procedure), builder.var(None));
            builder.open_clause(lambda, &[param], None);
            builder.exit(Exit::Unreachable, at);
            builder.close_clause();
            param.into()
        }),
        ("a block of lambda `main` has no exit", |builder, at| {
            builder.block(&[]);
            builder.step(Op::Continuation, at)
        }),
        ("a block of lambda `main` goes on after its exit", |builder, at| {
            builder.exit(Exit::Unreachable, at);
            builder.step(Op::Continuation, at)
        }),
        (
            "code 0 of lambda `main`: block 2 uses variable 1 where it is not bound",
            |builder, at| {
                let test = builder.constant(Constant::Null);
                let (then, otherwise) = builder.branch(test, at);
                builder.switch_to(then);
                let value = builder.step(Op::Continuation, at);
                builder.exit(Exit::Unreachable, at);
                builder.switch_to(otherwise);
                value
            },
        ),
    ];
    for (message, misuse) in cases {
        let (mut builder, at, main) = start();
        let value = misuse(&mut builder, at);
        builder.exit(Exit::Return(value), at);
        builder.close_clause();
        let fault = builder.finish(main, None).unwrap_err().to_string();
        assert_eq!(fault.trim_end_matches(", at test:1:1"), message);
    }
}
