//! The concrete CESK machine: what a program means, and the oracle for the abstract engines.
//!
//! Test a front end by running what it builds here, and a code generator by comparing with it.
//!
//! ```
//! use analysis::concrete::{self, Outcome};
//! use analysis::{Options, Program};
//!
//! let program = Program::parse("(define (double n) (* 2 n)) (print 'ready) (double 21)")?;
//! let run = concrete::run(&program, 1_000);
//! assert_eq!(run.outcome, Outcome::Returned("42".to_owned()));
//! assert_eq!(run.output, ["print ready"]);
//! run.check(&program.analyse(&Options::default())?)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A configuration is a place in a code, an environment from variables to addresses, a store, and a
//! stack of frames. Every binding gets a fresh address and nothing is ever freed, so a run has a
//! budget of steps. The machine records each activation with its bindings, blocks and calls, and
//! [`Run::check`] compares that with what an analysis predicted.

mod host;
mod judge;
mod machine;
mod primitive;
mod value;

use index_vec::IndexVec;

pub use host::{Reply, Request};
pub use judge::Unpredicted;
pub use value::{Store, Value};

use crate::Program;
use crate::ir::{Atom, CodeId, Label, LambdaId, Place, Type, Var, index_types};

index_types! {
    /// An [`Activation`].
    struct ActivationId;
}

/// What happened in a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub outcome: Outcome,
    /// The calls of opaque primitives that write, each with its operands as [`Store::show`] gives
    /// them.
    pub output: Vec<String>,
    /// In order of entry.
    activations: IndexVec<ActivationId, Activation>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// With this value, as [`Store::show`] gives it.
    Returned(String),
    /// The operation of this name failed, and the program has no handler.
    Failed(String),
    /// An assertion with this message was false.
    Refuted(String),
    /// It used up its budget.
    OutOfSteps,
    /// The machine cannot say what this operation does: it has no bignums, and knows of opaque
    /// primitives and unknown code only what their folds and the host tell it.
    Unsupported(String),
    /// The program did what the ANF forbids, such as reaching an unreachable exit.
    Undefined(String),
}

/// One entry into a code, with all that followed in it, however often a continuation resumed it.
#[derive(Clone, Debug)]
struct Activation {
    code: CodeId,
    /// `None` for `main`, the failure handler, and what unknown code calls.
    caller: Option<(ActivationId, Place)>,
    bindings: Vec<(Var, Seen)>,
    blocks: Vec<Label>,
    /// Each call, with its operator unless it is direct.
    calls: Vec<(Place, Option<Seen>)>,
}

/// As much of a value as facts speak of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seen {
    pub ty: Type,
    pub lambda: Option<LambdaId>,
    /// The constant or closed lambda that it is. A computed constant may be none of the program's.
    atom: Option<Atom>,
}

#[cfg(test)]
impl Run {
    pub(crate) fn bindings(&self) -> impl Iterator<Item = (CodeId, Var, Seen)> {
        self.activations.iter().flat_map(|activation| {
            activation.bindings.iter().map(|&(var, seen)| (activation.code, var, seen))
        })
    }
}

/// Runs a program for at most `budget` steps, with no unknown code.
pub fn run(program: &Program, budget: usize) -> Run {
    run_with_host(program, budget, |_, _| Reply::Unsupported)
}

/// Like [`run`], with `host` to play the opaque primitives and unknown code.
///
/// ```
/// use analysis::Program;
/// use analysis::concrete::{self, Outcome, Reply, Request};
///
/// let program = Program::parse("(primitive find opaque (params) (result procedure)) ((find) 7)")?;
/// let run = concrete::run_with_host(&program, 1_000, |request, store| match request {
///     Request::Primitive(..) => Reply::Return(store.procedure(analysis::Tag(0))),
///     Request::Call(_, arguments) => Reply::Return(arguments[0]),
///     _ => Reply::Unsupported,
/// });
/// assert_eq!(run.outcome, Outcome::Returned("7".to_owned()));
/// # Ok::<(), analysis::Malformed>(())
/// ```
pub fn run_with_host(
    program: &Program,
    budget: usize,
    mut host: impl FnMut(Request, &mut Store) -> Reply,
) -> Run {
    machine::Machine::new(program.view(), budget, &mut host).run()
}
