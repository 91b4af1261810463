//! What an abstract engine found, context by context. Every engine returns this one type.
//!
//! A context stands for some of the activations of one code. The facts are closed: when an
//! activation that a context stands for makes a call, one of that call's [`Target`]s stands for
//! the callee's activation. Not part of the stable interface.

use index_vec::IndexVec;

use crate::ir::{Atom, Code, CodeId, Label, LambdaId, SiteId, Type, Var, index_types};

index_types! {
    /// A [`Context`].
    pub struct ContextId;
    /// A [`Flow`].
    pub struct FlowId;
}

/// A call whose operator can be more lambdas than this may leave their contexts out of its targets.
/// They are then among [`Facts::roots`].
pub const LISTED_CALLEES: usize = 64;

/// The result of an analysis that finished.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    pub contexts: IndexVec<ContextId, Context>,
    pub flows: IndexVec<FlowId, Flow>,
    /// The contexts that are entered from outside through a closure: those of `main`, of
    /// `on_failure`, and of procedures that unknown code can call.
    pub roots: Vec<Target>,
    /// The lambdas that were analysed less precisely than the engine would have liked.
    pub degraded: Vec<(LambdaId, Degradation)>,
}

/// What holds in the activations that one context stands for.
#[derive(Clone, Debug)]
pub struct Context {
    pub code: CodeId,
    /// The call that first entered the context, to tell a person which one it is.
    pub entered_from: Option<SiteId>,
    /// What each variable is bound to. The flow of a variable that is never bound is empty.
    pub vars: IndexVec<Var, FlowId>,
    pub reached: IndexVec<Label, bool>,
    /// The calls that are reached, sorted by place.
    pub calls: Vec<CallFacts>,
}

/// A step of a block, or its exit when `step` is the number of steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub block: Label,
    pub step: u32,
}

impl Place {
    pub fn site(self, code: &Code) -> SiteId {
        let block = &code.blocks[self.block];
        block.steps.get(self.step as usize).map_or(block.exit_site, |step| step.site)
    }
}

/// What one call does in one context.
#[derive(Clone, Debug)]
pub struct CallFacts {
    pub place: Place,
    /// What the operator can be here, whether or not it accepts the arguments. Empty for a direct
    /// call.
    pub operator: FlowId,
    pub targets: Vec<Target>,
}

/// A context that a call enters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Target {
    pub context: ContextId,
    /// The context that made the closure called, if the engine knows of just one. A closure made
    /// in a clone can then point at its own clone of the code.
    pub closure_made_in: Option<ContextId>,
}

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Flow {
    pub ty: Type,
    /// The lambdas whose closures are in the set, sorted.
    pub lambdas: Vec<LambdaId>,
    /// The set may hold a procedure from outside the program, or one of its own that escaped there.
    pub has_unknown_procedure: bool,
    /// The constant or closed lambda that is the only value in the set.
    pub sole_value: Option<Atom>,
}

/// Which budget of contexts a lambda used up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Degradation {
    /// Later calls were told apart only by the procedures and types that they pass.
    ByProcedures,
    /// Later calls were told apart only by their call site.
    ByCallSite,
    /// Later calls share one context.
    Shared,
}
