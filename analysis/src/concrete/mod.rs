//! The concrete CESK machine: what a program means, and the oracle for the abstract engines.
//!
//! A configuration is a place in a code, an environment from variables to addresses, a store, and a
//! stack of frames. Every binding gets a fresh address and nothing is ever freed, so a run has a
//! budget of steps. The machine records each activation with its bindings, blocks and calls, and
//! [`Trace::check`] compares that with what an analysis predicted.

mod judge;
mod machine;
mod primitive;
mod value;

use index_vec::IndexVec;

use crate::facts::Place;
use crate::ir::{Atom, CodeId, Label, LambdaId, Program, Type, Var, index_types};

index_types! {
    /// An [`Activation`].
    pub struct ActivationId;
}

/// What happened in a run.
#[derive(Clone, Debug)]
pub struct Trace {
    pub outcome: Outcome,
    /// The calls of opaque primitives that write, each with its operands.
    pub output: Vec<String>,
    /// In order of entry.
    pub activations: IndexVec<ActivationId, Activation>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// With this value, written out to a limited depth.
    Returned(String),
    /// An operation failed, and the program has no handler.
    Failed(String),
    OutOfSteps,
    /// The machine cannot say what happens next: it has no bignums, no unknown code, and no opaque
    /// primitives beyond their `fold`.
    Unsupported(String),
    /// The program did what the ANF forbids, such as reaching `Exit::Unreachable`.
    Undefined(String),
}

/// One entry into a code, with all that followed in it, however often a continuation resumed it.
#[derive(Clone, Debug)]
pub struct Activation {
    pub code: CodeId,
    /// `None` for `main` and the failure handler.
    pub caller: Option<(ActivationId, Place)>,
    pub bindings: Vec<(Var, Seen)>,
    pub blocks: Vec<Label>,
    /// Each call, with its operator unless it is direct.
    pub calls: Vec<(Place, Option<Seen>)>,
}

/// As much of a value as facts speak of.
#[derive(Clone, Copy, Debug)]
pub struct Seen {
    pub ty: Type,
    pub lambda: Option<LambdaId>,
    /// The constant or closed lambda that it is. A computed constant may be none of the program's.
    pub atom: Option<Atom>,
}

/// Runs a verified program for at most `budget` steps.
pub fn run(program: &Program, budget: usize) -> Trace {
    machine::Machine::new(program, budget).run()
}
