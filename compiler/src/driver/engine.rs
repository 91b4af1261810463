//! Runs one of the analyses.

use std::ops::ControlFlow;
use std::time::Instant;

use analysis::{
    Analysis, Event, Options, OverBudget, Program, Report, Sensitivity, Stopped, Tuning,
};
use indicatif::ProgressBar;

use crate::failure::Failure;
use crate::terminal;

/// An analysis with its parameters, which only the exact ones use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Engine {
    pub analysis: Analysis,
    pub context: Sensitivity,
    pub state_budget: usize,
}

impl Engine {
    pub fn options(self, tuning: &Tuning) -> Options {
        let options = Options::new(self.analysis).with_tuning(tuning.clone());
        options.with_sensitivity(self.context).with_budget(self.state_budget)
    }

    /// Like [`Engine::try_run`], with advice when the budget runs out.
    pub fn run(self, program: &Program, tuning: &Tuning) -> Result<Report, Failure> {
        self.try_run(program, tuning).map_err(|_| self.over_budget())
    }

    pub fn try_run(self, program: &Program, tuning: &Tuning) -> Result<Report, OverBudget> {
        let mut progress = Progress::of(self);
        let observer = |event: Event| {
            progress.show(event);
            ControlFlow::Continue(())
        };
        program.analyse_with(&self.options(tuning), observer).map_err(|stopped| match stopped {
            Stopped::OverBudget(refusal) => refusal,
            _ => unreachable!("the observer never cancels"),
        })
    }

    pub(super) fn over_budget(self) -> Failure {
        Failure::Other(format!(
            "{} did not finish within its budget of {} states\n\
             Raise the budget with --state-budget, or use --analysis pdcfa-gc, which always finishes.",
            self.analysis, self.state_budget
        ))
    }
}

/// A bar for the states of an exact analysis, once that has taken a while.
pub(super) struct Progress {
    engine: Engine,
    start: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn of(engine: Engine) -> Progress {
        Progress { engine, start: Instant::now(), bar: None }
    }

    pub fn show(&mut self, event: Event) {
        match event {
            Event::Explored(size) if self.start.elapsed() > terminal::PATIENCE => {
                let Engine { analysis, state_budget, .. } = self.engine;
                let bar = self.bar.get_or_insert_with(|| {
                    terminal::progress_bar(state_budget)
                        .with_message(format!("states of {analysis}"))
                });
                bar.set_position(size.states as u64);
            }
            Event::Passed { .. } => self.bar = None,
            _ => {}
        }
    }
}
