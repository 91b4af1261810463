//! The optimiser keeps the meaning of generated programs, whichever analysis drives it.

use std::cell::Cell;

use std::ops::ControlFlow;

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::concrete::{self, Outcome, Reply, Request, Run, Store, Value};
use crate::ir::{Constant, Kinds, Layout, Op, RecordId};
use crate::tests::generate::{Flavour, for_programs, for_programs_with};
use crate::tests::text::round_trip;
use crate::tests::{all_reports, parse};
use crate::{Analysis, Event, Extension, Options, Pass, Program, Sensitivity, Tag, Tuning};

const EXTENSIONS: [Extension; 6] = [
    Extension::ClosureTests,
    Extension::Primitives,
    Extension::ValueReads,
    Extension::ResultGlobals,
    Extension::VariableRecords,
    Extension::PairWrites,
];
const STEPS: usize = 20_000;
const STATES: usize = 400;

fn all_options() -> impl Iterator<Item = Options> {
    let split = Options::new(Analysis::ExactPdcfaGc).with_sensitivity(Sensitivity::CallSites(1));
    let options = Analysis::ALL.iter().copied().map(Options::new).chain([split]);
    options.map(|options| extended(options).with_budget(STATES))
}

pub fn extended(options: Options) -> Options {
    EXTENSIONS.into_iter().fold(options, Options::with_extension)
}

#[test]
fn optimising_keeps_the_result_and_the_output() {
    let compared = Cell::new(0);
    for_programs(200, |generated| {
        let program = Program::parse(&generated.closed()).unwrap();
        let before = concrete::run(&program, STEPS);
        if !matches!(before.outcome, Outcome::Returned(_) | Outcome::Failed(_)) {
            return Ok(());
        }
        for options in all_options() {
            let Ok(optimised) = program.optimise(&options) else { continue };
            compared.set(compared.get() + 1);
            optimised.view().verify().map_err(|fault| format!("{options:?}: {fault}"))?;
            let after = concrete::run(&optimised, 2 * STEPS);
            let (expected, found) =
                ((&before.outcome, &before.output), (&after.outcome, &after.output));
            if expected != found {
                return Err(format!("{options:?} turns {expected:?} into {found:?}"));
            }
        }
        Ok(())
    });
    println!("{} optimised programs compared", compared.get());
    assert!(compared.get() > 1_200);
}

/// Any analysis, any passes, any extensions and some other budgets, with or without checks.
fn any_options() -> impl Strategy<Value = Options> {
    let skipped = subsequence(Pass::ALL, 0..=Pass::ALL.len() / 2);
    let extensions = subsequence(&EXTENSIONS[..], 0..=EXTENSIONS.len());
    let settings = subsequence(Tuning::default().settings(), 0..4);
    let values = select(&[0, 1, 2, 9, 300][..]);
    let parts = (select(Analysis::ALL), skipped, extensions, (settings, values), any::<bool>());
    parts.prop_map(|(analysis, skipped, extensions, (settings, value), is_checked)| {
        let mut tuning = Tuning::default();
        for setting in settings.iter().map(ToString::to_string) {
            let name = setting.split('=').next().unwrap();
            // A value outside the field's range is refused.
            if let Ok(setting) = format!("{name}={value}").parse() {
                tuning.apply(setting);
            }
        }
        let options = Options::new(analysis).with_budget(STATES).with_tuning(tuning);
        let options = options.without_extension(Extension::ClosureTests);
        let options = extensions.into_iter().fold(options, Options::with_extension);
        let options = skipped.into_iter().fold(options, Options::without_pass);
        if is_checked { options.with_checked_facts() } else { options }
    })
}

/// A value of the type that the primitive `some-TYPE` names.
fn some_value(ty: &str, store: &mut Store) -> Option<Value> {
    let (five, procedure) = (store.literal(Constant::Fixnum(5))?, store.procedure(Tag(0)));
    let constant = match ty {
        "fixnum" => return Some(five),
        "procedure" | "any" => return Some(procedure),
        "foreign" => return Some(store.foreign(Tag(0))),
        "pair" => return store.new_object(Layout::Pair, vec![five, five]),
        "vector" => return store.new_object(Layout::Vector, vec![five]),
        "values" => return store.new_object(Layout::Values(2), vec![five, procedure]),
        "record" => {
            return store.new_object(Layout::Record(RecordId::new(0)), vec![five, procedure]);
        }
        "continuation" => return Some(store.final_continuation()),
        "bignum" => Constant::Number(Kinds::BIGNUM, "9".repeat(30).into()),
        "ratio" => Constant::Number(Kinds::RATIO, "1/3".into()),
        "complex" => Constant::Number(Kinds::COMPLEX, "1+2i".into()),
        "flonum" => Constant::flonum(2.5),
        "false" | "boolean" => Constant::Boolean(false),
        "true" => Constant::Boolean(true),
        "null" => Constant::Null,
        "unspecified" => Constant::Unspecified,
        "eof" => Constant::Eof,
        "unassigned" => Constant::Unassigned,
        "char" => Constant::Char('c'),
        "symbol" => Constant::Symbol("s".into()),
        "string" => Constant::String("s".into()),
        "bytevector" => Constant::Bytevector([1].into()),
        _ => panic!("no value of {ty}"),
    };
    store.literal(constant)
}

fn run_hosted(program: &Program, steps: usize) -> Run {
    concrete::run_with_host(program, steps, |request, store| match request {
        Request::Primitive(primitive, _) => match primitive.name.strip_prefix("some-") {
            Some(ty) => Reply::Return(some_value(ty, store).unwrap()),
            None => Reply::Unsupported,
        },
        Request::Call(_, &[value, callback]) => Reply::Call(callback, vec![value]),
        Request::Call(_, &[value, ..]) => Reply::Return(value),
        _ => Reply::Unsupported,
    })
}

/// `None` if the budget ran out. The program is verified after each pass.
fn optimise(program: &Program, options: &Options) -> Result<Option<Program>, String> {
    let mut fault = None;
    let optimised = program.optimise_with(options, |event| {
        if let Event::Passed { pass, program } = event {
            fault = program.verify().err().map(|fault| format!("after {pass}: {fault}"));
        }
        if fault.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    fault.map_or(Ok(optimised.ok()), Err)
}

#[test]
fn optimising_again_and_again_keeps_the_result_and_the_output() {
    let compared = Cell::new(0);
    let rounds = proptest::collection::vec((any_options(), any::<bool>()), 3);
    for_programs_with(400, Flavour::Opaque, rounds, |generated, rounds| {
        let mut program = parse(&generated.closed());
        let before = run_hosted(&program, STEPS);
        if !matches!(before.outcome, Outcome::Returned(_) | Outcome::Failed(_)) {
            return Ok(());
        }
        for (round, (options, goes_through_text)) in rounds.into_iter().enumerate() {
            let Some(optimised) = optimise(&program, &options)? else { continue };
            program = if goes_through_text { round_trip(&optimised)? } else { optimised };
            compared.set(compared.get() + 1);
            let after = run_hosted(&program, 50 * STEPS);
            let (expected, found) =
                ((&before.outcome, &before.output), (&after.outcome, &after.output));
            if expected != found {
                return Err(format!("round {round} turns {expected:?} into {found:?}:\n{program}"));
            }
        }
        Ok(())
    });
    println!("{} optimised programs compared", compared.get());
    assert!(compared.get() > 900);
}

#[test]
fn what_opaque_primitives_return_is_predicted() {
    let checked = Cell::new(0);
    for_programs_with(100, Flavour::Opaque, Just(()), |generated, ()| {
        let program = parse(&generated.closed());
        let run = run_hosted(&program, STEPS);
        all_reports(&program, STATES / 2).into_iter().try_for_each(|(name, report)| {
            checked.set(checked.get() + 1);
            run.check(&report).map_err(|miss| format!("{name}: {miss}"))
        })
    });
    assert!(checked.get() > 500);
}

#[test]
fn without_extensions_nothing_is_invented() {
    for_programs(200, |generated| {
        let program = parse(&generated.closed());
        let options = Options::default().without_extension(Extension::ClosureTests);
        let optimised = program.optimise(&options).unwrap();
        let counts = |program: &Program| {
            let view = program.view();
            [view.primitives.all().len(), view.records.len(), view.globals.len()]
        };
        let mut steps = optimised.view().codes.iter().flat_map(|code| code.steps());
        let tests_closures = steps.any(|step| matches!(step.op, Op::IsClosureOf(..)));
        if counts(&optimised) != counts(&program) || tests_closures {
            return Err(format!("something is new in\n{optimised}"));
        }
        Ok(())
    });
}

/// Only optimised programs have loops, direct calls, clones and typed variables.
#[test]
fn optimised_programs_read_back_and_are_predicted() {
    for_programs(100, |generated| {
        let program = Program::parse(&generated.closed()).unwrap();
        let optimised = round_trip(&program.optimise(&extended(Options::default())).unwrap())?;
        let trace = concrete::run(&optimised, STEPS);
        (all_reports(&optimised, STATES).into_iter()).try_for_each(|(name, report)| {
            trace.check(&report).map_err(|miss| format!("{name}: {miss}"))
        })
    });
}

/// Unknown code gets the export, and so must find it as it was written.
#[test]
fn what_is_exported_stays_general() {
    let program = Program::parse(
        "(export twice)
         (define (twice f x) (f (f x)))
         (print (twice (lambda (n) (+ n 1)) 0))",
    )
    .unwrap();
    for options in all_options() {
        let optimised = program.optimise(&options).unwrap();
        let report = optimised.analyse(&Options::new(Analysis::ExactPdcfaGc)).unwrap();
        let unknown = report.call_sites().iter().filter(|site| site.callees.has_unknown_procedure);
        assert_eq!(unknown.count(), 2, "{options:?}");
    }
}
