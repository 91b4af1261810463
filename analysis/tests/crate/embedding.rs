//! What a compiler that embeds the crate relies on.

use std::ops::ControlFlow;

use analysis::concrete::{self, Outcome, Reply, Request};
use analysis::ir::{Code, Constant, Op};
use analysis::{
    Analysis, Builder, Event, Extension, Kinds, Literal, Options, Pass, Primitive, Program, Spread,
    Stopped, Tag,
};

fn parse(text: &str) -> Program {
    Program::parse(text).unwrap()
}

#[test]
fn an_optimised_program_can_be_optimised() {
    let program = parse("(define (f k) (if (< k 1) 0 (+ 1 (f (- k 1))))) (print (f 9))");
    for &analysis in Analysis::ALL {
        let mut program = program.clone();
        for _ in 0..3 {
            program = parse(&program.optimise(&Options::new(analysis)).unwrap().to_string());
            assert_eq!(concrete::run(&program, 10_000).output, ["print 9"], "{analysis}");
        }
    }
}

#[test]
fn a_procedure_from_an_opaque_primitive_can_be_called() {
    let program =
        parse("(primitive find opaque (params) (result procedure) writes) (print ((find) 1))");
    for &analysis in Analysis::ALL {
        let optimised = program.optimise(&Options::new(analysis)).unwrap();
        let run = concrete::run_with_host(&optimised, 100, |request, store| match request {
            Request::Primitive(_, []) => Reply::Return(store.procedure(Tag(0))),
            Request::Call(_, &[argument]) => Reply::Return(argument),
            _ => Reply::Unsupported,
        });
        assert_eq!(run.output, ["find ", "print 1"], "{analysis}");
    }
}

#[test]
fn a_clients_primitive_never_stands_in_for_a_built_in_one() {
    for is_declared_first in [true, false] {
        let mut builder = Builder::new("names");
        let declare = |builder: &mut Builder| {
            for name in ["%cons", "values 2"] {
                builder.primitive(Primitive::opaque(name, &[Kinds::all(); 2], Kinds::NULL));
            }
        };
        if is_declared_first {
            declare(&mut builder);
        }
        let list = builder.lambda("list");
        let items = builder.open_clause(list, &[], Some("items"));
        builder.return_value(items[0]);
        builder.close_clause();
        let numbers = [1, 2].map(|number| builder.literal(Literal::Integer(number)));
        let values = builder.values(&numbers);
        if !is_declared_first {
            declare(&mut builder);
        }
        builder.spread_tail_call(list.closed(), &[values], Spread::Values);
        let options = Options::default().with_extension(Extension::Primitives);
        let run = concrete::run(&builder.finish().unwrap().optimise(&options).unwrap(), 100);
        assert_eq!(run.outcome, Outcome::Returned("(cons 1 (cons 2 ()))".to_owned()));
        assert!(run.output.is_empty());
    }
}

#[test]
fn a_handle_from_another_builder_is_refused() {
    let [mut own, mut other] = ["own", "other"].map(Builder::new);
    own.literal(Literal::Integer(1));
    let foreign = other.literal(Literal::Integer(2));
    own.at(3, 4).return_value(foreign);
    let fault = own.finish().unwrap_err();
    assert!(fault.to_string().starts_with("the operand belongs to another builder"), "{fault}");
    assert_eq!(fault.location().unwrap().to_string(), "own:3:4");
}

#[test]
fn a_fault_has_the_position_and_the_tag_of_its_step() {
    let mut builder = Builder::new("faulty");
    let same = builder.primitive(Primitive::same("same"));
    let result = builder.at(7, 9).tagged(Tag(42)).operate(same, &[]);
    builder.at(8, 1).return_value(result);
    let fault = builder.finish().unwrap_err();
    assert_eq!(fault.location().unwrap().to_string(), "faulty:7:9");
    assert_eq!(fault.tag(), Some(Tag(42)));
}

#[test]
fn tags_are_found_on_variables_and_on_every_copy_of_a_step() {
    let mut builder = Builder::new("tags");
    let show = builder.primitive(Primitive::opaque("show", &[Kinds::all()], Kinds::NULL));
    let f = builder.tagged(Tag(1)).lambda("f");
    let x = builder.open_clause(f, &["x"], None)[0];
    builder.tag_variable(x, Tag(2));
    let shown = builder.tagged(Tag(3)).operate(show, &[x]);
    builder.return_value(shown);
    builder.close_clause();
    let first = builder.call(f.closed(), &[f.closed()]);
    builder.tail_call(f.closed(), &[first]);
    let program = builder.finish().unwrap();

    let report = program.analyse(&Options::default()).unwrap();
    let x = report.variables().iter().find(|variable| variable.tag == Some(Tag(2))).unwrap();
    assert_eq!(x.values.procedures[0].tag, Some(Tag(1)));
    let optimised = parse(&program.optimise(&Options::default()).unwrap().to_string());
    let view = optimised.view();
    let steps = view.codes.iter().flat_map(Code::steps);
    let copies = steps.filter(|step| matches!(step.op, Op::Primitive(..)));
    let tags: Vec<_> = copies.map(|step| view.sites[step.site].tag).collect();
    assert!(tags.len() >= 2 && tags.iter().all(|&tag| tag == Some(Tag(3))), "{optimised}");
}

#[test]
fn flow_sets_have_record_types_and_constants() {
    let program = parse(
        "(record circle 1) (record square 1)
         (primitive square (make (record square)))
         (define (area shape side) side)
         (area (square 3) 3)",
    );
    for &analysis in Analysis::ALL {
        let report = program.analyse(&Options::new(analysis)).unwrap();
        let values = |name| &report.variables().iter().find(|it| it.name == name).unwrap().values;
        let records = values("shape").records.iter().map(|&id| &program.view().records[id].name);
        assert_eq!(records.collect::<Vec<_>>(), ["square"], "{analysis}");
        if !analysis.is_exact() {
            assert_eq!(values("side").constant, Some(Constant::Fixnum(3)), "{analysis}");
        }
    }
}

#[test]
fn a_long_block_can_be_a_value() {
    let program = parse(&"(print 1) ".repeat(20_000));
    let read_back = Program::from_value(&program.to_value()).unwrap();
    assert!(read_back.to_string() == program.to_string());
}

fn chain(length: usize) -> Program {
    let link = |index| format!("(define (f{index} x) (+ 1 (f{} x)))\n", index + 1);
    let links: String = (0..length).map(link).collect();
    parse(&format!("(import input) {links} (define (f{length} x) x) (print (f0 input))"))
}

#[test]
fn a_chain_of_small_functions_prints_no_larger_once_optimised() {
    let program = chain(1_000);
    let optimised = program.optimise(&Options::default()).unwrap();
    assert!(optimised.to_string().len() <= program.to_string().len());
}

#[test]
fn a_run_stops_within_a_pass_when_it_is_cancelled() {
    let (program, mut later_events) = (chain(10_000), None);
    let outcome = program.optimise_with(&Options::default(), |event| {
        later_events = later_events.map(|count| count + 1);
        if let Event::Working = event {
            later_events = Some(0);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    });
    assert_eq!((outcome.err(), later_events), (Some(Stopped::Cancelled), Some(0)));
    let outcome = program.analyse_with(&Options::default(), |_| ControlFlow::Break(()));
    assert_eq!(outcome.err(), Some(Stopped::Cancelled));
}

#[test]
fn a_skipped_pass_does_not_run() {
    for &skipped in Pass::ALL {
        let mut has_run = false;
        let observer = |event: Event| {
            has_run |= matches!(event, Event::Passed { pass, .. } if pass == skipped);
            ControlFlow::Continue(())
        };
        chain(3).optimise_with(&Options::default().without_pass(skipped), observer).unwrap();
        assert_eq!(has_run, !skipped.is_optional(), "{skipped}");
    }
}
