//! What an abstract engine found, context by context. Every engine returns this one type.
//!
//! A context stands for some of the activations of one code. The facts are closed: when an
//! activation that a context stands for makes a call, one of that call's [`Target`]s stands for
//! the callee's activation.
//!
//! [`Report::facts`](crate::Report::facts) leads here. The indices are those of [`crate::ir`], so a
//! code generator can use the facts without optimising.

use index_vec::IndexVec;

use crate::ir::*;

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
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facts {
    /// A code that has none never runs.
    pub contexts: IndexVec<ContextId, Context>,
    /// The sets that the contexts refer to.
    pub flows: IndexVec<FlowId, Flow>,
    /// The contexts that are entered from outside through a closure: those of `main`, of
    /// `on_failure`, and of procedures that unknown code can call.
    pub roots: Vec<Target>,
    /// The lambdas that were analysed less precisely than the engine would have liked.
    pub(crate) degraded: Vec<(LambdaId, Degradation)>,
    /// All that unknown code can get hold of.
    pub(crate) escaping: Flow,
}

/// What holds in the activations that one context stands for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Context {
    /// The code that they run.
    pub code: CodeId,
    /// The call that first entered the context, to tell a person which one it is.
    pub entered_from: Option<SiteId>,
    /// What each variable is bound to. The flow of a variable that is never bound is empty.
    pub vars: IndexVec<Var, FlowId>,
    /// Whether control can get to each block.
    pub reached: IndexVec<Label, bool>,
    /// The calls that are reached, sorted by place.
    pub calls: Vec<CallFacts>,
}

/// What one call does in one context.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CallFacts {
    /// Where the call is.
    pub place: Place,
    /// What the operator can be here, whether or not it accepts the arguments. Empty for a direct
    /// call.
    pub operator: FlowId,
    /// Sorted.
    pub targets: Vec<Target>,
}

/// A context that a call enters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Target {
    /// The callee's context.
    pub context: ContextId,
    /// The context that made the closure called, if the engine knows of just one. A closure made
    /// in a clone can then point at its own clone of the code.
    pub(crate) closure_made_in: Option<ContextId>,
}

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Flow {
    /// Holds of every value in the set.
    pub ty: Type,
    /// The lambdas whose closures are in the set, sorted.
    pub lambdas: Vec<LambdaId>,
    /// The set may hold a procedure from outside the program, or one of its own that escaped there.
    pub has_unknown_procedure: bool,
    /// The record types of the program that have records in the set, sorted.
    pub records: Vec<RecordId>,
    /// The constant or closed lambda that is the only value in the set.
    pub sole_value: Option<Atom>,
}

/// The empty set.
impl Default for Flow {
    fn default() -> Flow {
        let (lambdas, records) = Default::default();
        Flow { ty: Type::NONE, lambdas, has_unknown_procedure: false, records, sole_value: None }
    }
}

impl Flow {
    /// The set of one constant or closed lambda.
    pub(crate) fn of_literal(program: &Program, atom: Atom) -> Flow {
        let (kinds, lambdas) = match atom {
            Atom::Constant(id) => (program.constants[id].kind(), Vec::new()),
            Atom::Lambda(id) => (Kinds::PROCEDURE, vec![id]),
            Atom::Var(_) => unreachable!("only the facts know the flow of a variable"),
        };
        Flow { ty: kinds.into(), lambdas, sole_value: Some(atom), ..Flow::default() }
    }

    /// Whatever unknown code supplies.
    pub(crate) fn unknown(program: &Program) -> Flow {
        let records = program.records.indices().collect();
        Flow { ty: Type::ANY, has_unknown_procedure: true, records, ..Flow::default() }
    }

    pub(crate) fn join(&mut self, other: &Flow) {
        if other.ty.is_empty() {
            return;
        }
        let agree = self.ty.is_empty() || self.sole_value == other.sole_value;
        self.sole_value = other.sole_value.filter(|_| agree);
        self.ty = self.ty.join(other.ty);
        self.has_unknown_procedure |= other.has_unknown_procedure;
        merge(&mut self.lambdas, &other.lambdas);
        merge(&mut self.records, &other.records);
    }
}

fn merge<T: Copy + Ord>(sorted: &mut Vec<T>, more: &[T]) {
    if sorted != more {
        sorted.extend(more);
        sorted.sort();
        sorted.dedup();
    }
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
