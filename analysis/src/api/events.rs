//! Watching a run, and stopping it.

use std::fmt;
use std::ops::ControlFlow;

use crate::pushdown::Size;
use crate::{OverBudget, Pass, ir};

/// How much work is done between two [`Event::Working`], in about steps of a program.
const STEPS_PER_EVENT: usize = 20_000;

/// What an observer is told. It answers [`ControlFlow::Break`] to cancel the run.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use analysis::{Event, Options, Pass, Program, Stopped};
///
/// let program = Program::parse("(define (id x) x) (print (id 1))")?;
/// let mut passes = Vec::new();
/// let outcome = program.optimise_with(&Options::default(), |event| match event {
///     Event::Passed { pass: Pass::Analyse, .. } => ControlFlow::Break(()),
///     Event::Passed { pass, .. } => ControlFlow::Continue(passes.push(pass)),
///     _ => ControlFlow::Continue(()),
/// });
/// assert_eq!(outcome.unwrap_err(), Stopped::Cancelled);
/// assert_eq!(passes, [Pass::Tidy, Pass::Simplify, Pass::Uncurry]);
/// # Ok::<(), analysis::Malformed>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The summary engine or a pass is still at work. This comes every few milliseconds.
    Working,
    /// An exact analysis has found a graph of this size so far.
    Explored(Size),
    /// A pass has run.
    #[non_exhaustive]
    Passed {
        /// Which. Some run several times.
        pass: Pass,
        /// What it left.
        program: &'a ir::Program,
    },
}

/// Why a run with an observer gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stopped {
    /// An exact analysis used up its budget.
    OverBudget(OverBudget),
    /// The observer asked for it.
    Cancelled,
}

impl fmt::Display for Stopped {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Stopped::OverBudget(refusal) => refusal.fmt(formatter),
            Stopped::Cancelled => formatter.write_str("the run was cancelled"),
        }
    }
}

impl std::error::Error for Stopped {}

/// An observer, and whether it has cancelled the run. It is told nothing after that.
pub(crate) struct Monitor<'a> {
    observer: Box<dyn FnMut(Event) -> ControlFlow<()> + 'a>,
    steps: usize,
    is_cancelled: bool,
}

impl<'a> Monitor<'a> {
    pub fn new(observer: impl FnMut(Event) -> ControlFlow<()> + 'a) -> Self {
        Monitor { observer: Box::new(observer), steps: 0, is_cancelled: false }
    }

    pub fn tell(&mut self, event: Event) {
        self.is_cancelled = self.is_cancelled || (self.observer)(event).is_break();
    }

    pub fn count_work(&mut self, steps: usize) {
        self.steps += steps;
        if self.steps >= STEPS_PER_EVENT {
            self.steps = 0;
            self.tell(Event::Working);
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled
    }

    pub fn check(&self) -> Result<(), Stopped> {
        if self.is_cancelled { Err(Stopped::Cancelled) } else { Ok(()) }
    }
}
