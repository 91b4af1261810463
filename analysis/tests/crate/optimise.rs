//! The optimiser keeps the meaning of generated programs, whichever analysis drives it.

use std::cell::Cell;

use analysis::concrete::{self, Outcome};
use analysis::{Analysis, Options, Program, Sensitivity, ir};

use crate::all_facts;
use crate::generate::for_programs;
use crate::text::round_trip;

const STEPS: usize = 20_000;
const STATES: usize = 400;

fn all_options() -> impl Iterator<Item = Options> {
    let split = Options::new(Analysis::ExactPdcfaGc).with_sensitivity(Sensitivity::CallSites(1));
    let options = Analysis::ALL.iter().copied().map(Options::new).chain([split]);
    options.map(|options| options.with_budget(STATES))
}

#[test]
fn optimising_keeps_the_result_and_the_output() {
    let compared = Cell::new(0);
    for_programs(200, |generated| {
        let program = Program::parse(&generated.closed()).unwrap();
        let before = concrete::run(program.as_ir(), STEPS);
        if !matches!(before.outcome, Outcome::Returned(_) | Outcome::Failed(_)) {
            return Ok(());
        }
        for options in all_options() {
            let Ok(optimised) = program.optimise(&options) else { continue };
            compared.set(compared.get() + 1);
            ir::verify(optimised.as_ir()).map_err(|fault| format!("{options:?}: {fault}"))?;
            let after = concrete::run(optimised.as_ir(), 2 * STEPS);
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

/// Only optimised programs have loops, direct calls, clones and typed variables.
#[test]
fn optimised_programs_read_back_and_are_predicted() {
    for_programs(100, |generated| {
        let program = Program::parse(&generated.closed()).unwrap();
        let optimised = round_trip(program.optimise(&Options::default()).unwrap().as_ir())?;
        let trace = concrete::run(&optimised, STEPS);
        (all_facts(&optimised, STATES).into_iter()).try_for_each(|(name, facts)| {
            trace.check(&facts).map_err(|miss| format!("{name}: {miss}"))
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
