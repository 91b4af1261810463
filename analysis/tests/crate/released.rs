//! The interface and the text of the first release, as its clients use them.

use analysis::{
    Analysis, Arithmetic, Builder, Comparison, Kinds, Linkage, Literal, Options, Primitive,
    Program, Report, Spread, concrete,
};

fn kinds(report: &Report, name: &str) -> Kinds {
    report.variables().iter().find(|variable| variable.name == name).unwrap().values.kinds
}

fn result(program: &Program) -> concrete::Outcome {
    concrete::run(program, 1_000).outcome
}

#[test]
fn a_loop_with_a_record_is_built_analysed_and_optimised() {
    let mut builder = Builder::new("sum");
    let cell = builder.record_type("cell", 1);
    let [make, get, set, add, less] = [
        Primitive::make_record("make", cell),
        Primitive::get_field("get", cell, 0),
        Primitive::set_field("set", cell, 0),
        Primitive::arithmetic("add", Arithmetic::Add),
        Primitive::comparison("less", Comparison::Less),
    ]
    .map(|primitive| builder.primitive(primitive));
    let [zero, one, five] = [0, 1, 5].map(|number| builder.literal(Literal::Integer(number)));
    let total = builder.operate(make, &[zero]);
    let (header, params) = builder.block(&["i"]);
    builder.jump(header, &[zero]);
    builder.switch_to(header);
    let so_far = builder.operate(get, &[total]);
    let goes_on = builder.operate(less, &[params[0], five]);
    let (body, done) = builder.branch(goes_on);
    builder.switch_to(body);
    let sum = builder.operate(add, &[so_far, params[0]]);
    builder.operate(set, &[total, sum]);
    let next = builder.operate(add, &[params[0], one]);
    builder.jump(header, &[next]);
    builder.switch_to(done);
    builder.return_value(so_far);

    let program = builder.finish().unwrap();
    for &analysis in Analysis::ALL {
        let options = Options::new(analysis);
        let counter = kinds(&program.analyse(&options).unwrap(), "i");
        assert!(counter.contains(Kinds::FIXNUM) && Kinds::INTEGER.contains(counter), "{analysis}");
        let optimised = Program::from_value(&program.optimise(&options).unwrap().to_value());
        assert_eq!(result(&optimised.unwrap()), concrete::Outcome::Returned("10".to_owned()));
    }
}

#[test]
fn values_failures_and_continuations_can_be_built() {
    let mut builder = Builder::new("control");
    let exit = builder.global("exit", Linkage::Private);
    let continuation = builder.continuation();
    builder.set_global(exit, continuation);

    let handler = builder.in_file("handler").lambda("handler");
    let params = builder.open_clause(handler, &["kind", "message"], Some("rest"));
    let target = builder.get_global(exit);
    builder.throw(target, params[2]);
    builder.close_clause();
    builder.on_failure(handler);

    let invoke = builder.in_file("control").lambda("invoke");
    let params = builder.open_clause(invoke, &["f", "x"], None);
    builder.tail_call(params[0], &params[1..]);
    builder.close_clause();
    builder.bind(&[invoke]);
    let values = [Literal::Symbol("oops"), Literal::Float(0.5)].map(|value| builder.literal(value));
    let values = builder.values(&values);
    builder.spread_tail_call(invoke.operand(), &[values], Spread::Values);

    let program = builder.finish().unwrap();
    let expected = "(cons (cons oops ()) ())".to_owned();
    assert_eq!(result(&program), concrete::Outcome::Returned(expected));
    for &analysis in Analysis::ALL {
        let report = program.analyse(&Options::new(analysis)).unwrap();
        let found = ["f", "x", "message"].map(|name| kinds(&report, name));
        assert_eq!(found, [Kinds::SYMBOL, Kinds::FLONUM, Kinds::STRING], "{analysis}");
    }
}

#[test]
fn misuse_of_the_builder_is_an_error() {
    type Misuse = fn(&mut Builder);
    let cases: [(&str, Misuse); 5] = [
        ("a block of the lambda at 1:1 has no exit", Builder::close_clause),
        ("a clause is still open", |builder| {
            let (lambda, null) = (builder.lambda("f"), builder.literal(Literal::Null));
            builder.open_clause(lambda, &[], None);
            builder.name("x", null);
        }),
        ("the block belongs to another clause", |builder| {
            let (lambda, (block, _)) = (builder.lambda("f"), builder.block(&[]));
            builder.open_clause(lambda, &[], None);
            builder.jump(block, &[]);
        }),
        ("`same` is declared twice", |builder| {
            builder.primitive(Primitive::same("same"));
            builder.primitive(Primitive::make_pair("same"));
        }),
        ("primitive `third`: the object has no field 2", |builder| {
            builder.primitive(Primitive::get_pair("third", 2));
        }),
    ];
    for (message, misuse) in cases {
        let mut builder = Builder::new("test");
        misuse(&mut builder);
        let null = builder.literal(Literal::Null);
        builder.return_value(null);
        let fault = builder.finish().unwrap_err().to_string();
        assert_eq!(fault.trim_end_matches(", at test:1:1"), message);
    }
}

/// The files were written by commit 855bee3, with `--emit anf` and `-O --emit optimized`.
#[test]
fn stored_programs_open_whole_and_can_be_optimised() {
    for text in [include_str!("stored/source.anf"), include_str!("stored/optimised.anf")] {
        let program = Program::parse(text).unwrap();
        assert_eq!(program.to_string().replace("(phase flat)\n", ""), text);
        let run = |program: &Program| concrete::run(program, 100_000);
        assert_eq!(run(&program).output, ["%exit 69"]);
        for &analysis in Analysis::ALL {
            let optimised = program.optimise(&Options::new(analysis)).unwrap();
            assert_eq!(run(&optimised).output, run(&program).output, "{analysis}");
        }
    }
}
