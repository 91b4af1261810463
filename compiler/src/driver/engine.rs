//! Runs one of the analyses.

use std::time::Instant;

use analysis::exact::{self, OverBudget, Run, Size};
use analysis::facts::Facts;
use analysis::ir::Program;
use analysis::summary::{self, Precision};
use analysis::{Analysis, Sensitivity};

use crate::failure::Failure;
use crate::terminal;

/// An analysis with its parameters, which only the exact ones use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Engine {
    pub analysis: Analysis,
    pub context: Sensitivity,
    pub state_budget: usize,
}

pub enum Findings {
    Summary(Facts),
    Exact(Box<Run>),
}

impl Engine {
    pub fn is_exact(self) -> bool {
        self.analysis.machine().is_some()
    }

    /// Like [`Engine::try_run`], with advice when the budget runs out.
    pub fn run(self, program: &Program) -> Result<Findings, Failure> {
        self.try_run(program).map_err(|_| {
            Failure::Other(format!(
                "{} did not finish within its budget of {} states\n\
                 Raise the budget with --state-budget, or use --analysis pdcfa-gc, which always finishes.",
                self.analysis, self.state_budget
            ))
        })
    }

    /// The analysis must not be [`Analysis::None`].
    pub fn try_run(self, program: &Program) -> Result<Findings, OverBudget> {
        let Some(machine) = self.analysis.machine() else {
            let is_monovariant = self.analysis == Analysis::Monovariant;
            let precision =
                if is_monovariant { Precision::Monovariant } else { Precision::Contexts };
            return Ok(Findings::Summary(summary::analyse(program, precision)));
        };
        let (start, mut bar) = (Instant::now(), None);
        let mut show = |size: Size| {
            if start.elapsed() > terminal::PATIENCE {
                let message = || format!("states of {}", self.analysis);
                let bar = bar.get_or_insert_with(|| {
                    terminal::progress_bar(self.state_budget).with_message(message())
                });
                bar.set_position(size.states as u64);
            }
        };
        exact::analyse_with_progress(program, machine, self.context, self.state_budget, &mut show)
            .map(|run| Findings::Exact(Box::new(run)))
    }
}

impl Findings {
    pub fn facts(&self) -> &Facts {
        match self {
            Findings::Summary(facts) => facts,
            Findings::Exact(run) => &run.facts,
        }
    }

    pub fn into_facts(self) -> Facts {
        match self {
            Findings::Summary(facts) => facts,
            Findings::Exact(run) => run.facts,
        }
    }

    /// The size of an exact analysis's graph.
    pub fn size(&self) -> Option<Size> {
        match self {
            Findings::Summary(_) => None,
            Findings::Exact(run) => Some(run.size),
        }
    }
}
