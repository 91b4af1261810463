//! Runs the passes between the front end and the back end.

use std::ops::ControlFlow;

use analysis::{Analysis, Event, Extension, Options, Pass, Program, Stopped, Tuning};

use super::engine::Progress;
use super::{Settings, Timings, verify};
use crate::failure::Failure;
use crate::terminal;

/// The back end generates code for all that the optimiser can emit.
const EXTENSIONS: [Extension; 6] = [
    Extension::ClosureTests,
    Extension::Primitives,
    Extension::ValueReads,
    Extension::ResultGlobals,
    Extension::VariableRecords,
    Extension::PairWrites,
];

/// What the user has asked of the optimiser, beyond the analysis.
#[derive(Clone, Default)]
pub struct Passes {
    pub tuning: Tuning,
    pub skipped: Vec<Pass>,
    /// The program goes to standard error after each run of these.
    pub printed: Vec<Pass>,
}

pub fn rewrite(
    program: &Program,
    settings: &Settings,
    timings: &mut Timings,
) -> Result<Program, Failure> {
    let mut progress = settings.engine.map(Progress::of);
    let mut malformed = None;
    let observer = |event: Event| {
        if let Some(progress) = &mut progress {
            progress.show(event);
        }
        if let Event::Passed { pass, program, .. } = event {
            timings.lap(pass.name());
            if settings.passes.printed.contains(&pass) {
                terminal::tell(&format!(";; after {pass}\n{program}"));
                timings.lap("print");
            }
            malformed = verify(program, pass.name(), timings).err();
        }
        if malformed.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let optimised = program.optimise_with(&options(settings), observer);
    optimised.map_err(|stopped| match (stopped, settings.engine) {
        (Stopped::OverBudget(_), Some(engine)) => engine.over_budget(),
        _ => malformed.expect("only a malformed program cancels the run"),
    })
}

fn options(Settings { engine, passes, check_flow, .. }: &Settings) -> Options {
    let mut options = match engine {
        Some(engine) => engine.options(&passes.tuning),
        None => Options::new(Analysis::None).with_tuning(passes.tuning.clone()),
    };
    for &pass in Pass::ALL {
        // Without -O, only what keeps the time to generate code linear is left.
        if passes.skipped.contains(&pass) || (engine.is_none() && pass != Pass::Pack) {
            options = options.without_pass(pass);
        }
    }
    if *check_flow {
        options = options.with_checked_facts();
    }
    EXTENSIONS.into_iter().fold(options, Options::with_extension)
}
