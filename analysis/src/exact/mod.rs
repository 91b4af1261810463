//! The abstract machine of "Introspective Pushdown Analysis of Higher-Order Programs", with a store
//! in each state.
//!
//! One machine, [`Cesk`], gives all four analyses. Its stack is the pushdown system's or lives in
//! the store, it collects garbage or does not, and a [`Sensitivity`] chooses its addresses. The
//! number of states is exponential in the worst case, so every run has a budget.
//!
//! | Paper | Here |
//! |---|---|
//! | Addresses, closures and their sets | `domain` |
//! | The allocators' contexts | `history`, and `tick` in `call` |
//! | The store, and abstract garbage collection | `store` |
//! | Configurations, injection, and the system for [`crate::pushdown`] | `machine` |
//! | The transition relation | `transition`, `call`, `primitive`, and `outside` for open programs |
//!
//! It departs from the paper to keep graphs small, and never at a loss of precision: a transition
//! runs to the next call, return or jump; an environment holds only live variables; and a temporary
//! has its value in the environment, unless a closure captures it.
//!
//! Take `(define (id x) x) (id f) (id g)`, with one address for `x`. The first call stores {f} there
//! and returns. Without collection, the second call finds that and stores {f, g}. With it, nothing
//! on the stack or in the environment refers to `x` by then, so the address is empty again, and the
//! call returns {g}.

mod call;
mod domain;
mod drawing;
mod findings;
mod history;
mod machine;
mod outside;
mod primitive;
mod store;
mod transition;

use std::fmt;
use std::ops::ControlFlow;

pub use drawing::{Arrow, ArrowKind, Drawing, Point};
pub(crate) use machine::Cesk;

use crate::api::{Monitor, singleton_bound};
use crate::facts::Facts;
use crate::ir::Program;
use crate::pushdown::{self, Size};
use crate::{Event, Options, StateGraph, Stopped};

/// Which of the paper's two techniques a run uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Machine {
    pub is_pushdown: bool,
    pub collects_garbage: bool,
}

/// An exact analysis stopped at its budget of states, and so says nothing about the program.
///
/// ```
/// use analysis::{Analysis, Options, Program};
///
/// let program = Program::parse("(define (id x) x) (id 1) (id 2)")?;
/// let options = Options::new(Analysis::ExactCfa).with_budget(3);
/// let refusal = program.analyse(&options).unwrap_err();
/// assert!(refusal.states > refusal.budget);
/// # Ok::<(), analysis::Malformed>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OverBudget {
    /// The budget that was too small.
    pub budget: usize,
    /// The states found so far. A very dense graph uses up the budget with fewer.
    pub states: usize,
    /// The edges found so far.
    pub edges: usize,
    /// A finished run would have no more singleton variables than this.
    pub singleton_bound: usize,
}

impl fmt::Display for OverBudget {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the exact analysis used up its budget of {} states", self.budget)
    }
}

impl std::error::Error for OverBudget {}

pub fn analyse(
    program: &Program,
    machine: Machine,
    options: &Options,
    monitor: &mut Monitor,
) -> Result<(Facts, StateGraph), Stopped> {
    let mut cesk = Cesk::new(program, machine, options.sensitivity);
    let explored = pushdown::explore(&mut cesk, options.budget, |size| {
        monitor.tell(Event::Explored(size));
        if monitor.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    monitor.check()?;
    let facts = cesk.findings.to_facts(program, &cesk.domain);
    match explored {
        Ok(graph) => {
            Ok((facts, StateGraph { size: graph.size(), drawing: Drawing::of(&cesk, &graph) }))
        }
        Err(Size { states, edges }) => {
            let (budget, singleton_bound) = (options.budget, singleton_bound(program, &facts));
            Err(Stopped::OverBudget(OverBudget { budget, states, edges, singleton_bound }))
        }
    }
}
