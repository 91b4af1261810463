//! The answers of an analysis, in terms of the source.

mod answers;

use std::fmt;
use std::sync::{Arc, OnceLock};

use answers::Answers;
pub(crate) use answers::singleton_bound;

use super::Program;
use crate::exact::{Arrow, Drawing, Point};
use crate::facts::{Degradation, Facts};
use crate::ir::{BinderId, Constant, Kinds, LambdaId, Position, RecordId, Tag};
use crate::pushdown::Size;

/// What an analysis found. Every list is in the order of the source. The sets may hold more than
/// any run produces, but never less.
///
/// ```
/// use analysis::{Analysis, Options, Program};
///
/// let program = Program::parse(
///     "(define (id x) ((lambda () 0)) x)
///      (let* ((a (id (lambda () 1))) (b (id (lambda () 2)))) (b))",
/// )?;
/// let singletons = |analysis| {
///     let report = program.analyse(&Options::new(analysis)).unwrap();
///     report.singleton_variables().map(|variable| variable.name.clone()).collect::<Vec<_>>()
/// };
/// assert_eq!(singletons(Analysis::ExactCfa), ["id"]);
/// assert_eq!(singletons(Analysis::ExactPdcfa), ["id", "a"]);
/// assert_eq!(singletons(Analysis::ExactPdcfaGc), ["id", "a", "b"]);
/// # Ok::<(), analysis::Malformed>(())
/// ```
#[derive(Clone, Debug)]
pub struct Report {
    program: Program,
    facts: Facts,
    // Each is worked out when first asked for.
    call_sites: OnceLock<Vec<CallSite>>,
    variables: OnceLock<Vec<Variable>>,
    unreachable: OnceLock<Vec<Unreachable>>,
    state_graph: Option<StateGraph>,
}

/// A place in the source. It prints as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Location {
    /// `text` for a program in the nested text form.
    pub file: Arc<str>,
    /// From 1.
    pub line: u32,
    /// From 1.
    pub column: u32,
}

/// A lambda of the source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Procedure {
    /// Empty if it has none.
    pub name: Arc<str>,
    /// Where it is written.
    pub location: Location,
    /// From [`Builder::tagged`](crate::Builder::tagged).
    pub tag: Option<Tag>,
    /// Its index in the [program's view](Program::view).
    pub id: LambdaId,
}

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FlowSet {
    /// The kinds of the values. Empty if there are none.
    pub kinds: Kinds,
    /// The lambdas whose closures are in the set.
    pub procedures: Vec<Procedure>,
    /// The set may also hold a procedure that unknown code supplies: one of its own, or one of the
    /// program's that escaped to it.
    pub has_unknown_procedure: bool,
    /// The record types of the program that have records in the set.
    pub records: Vec<RecordId>,
    /// The constant that is the only value in the set. One with identity is never given, since its
    /// content may have changed.
    pub constant: Option<Constant>,
}

/// Some of the activations of one procedure, which an analysis kept apart from the others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Context {
    /// Tells apart the contexts of one report. It is the index in [`Facts::contexts`].
    pub index: usize,
    /// One of the calls that enter it. `None` if it is first entered from outside.
    pub entered_from: Option<Location>,
}

/// The calls that have one location and one tag.
///
/// ```
/// use analysis::{Analysis, Options, Program, Sensitivity};
///
/// let program = Program::parse("(define (run f) (f)) (run (lambda () 1)) (run (lambda () 2))")?;
/// let options = Options::new(Analysis::ExactPdcfa).with_sensitivity(Sensitivity::CallSites(1));
/// let report = program.analyse(&options)?;
/// let site = &report.call_sites()[0];
/// assert_eq!(site.location.to_string(), "text:1:17");
/// assert_eq!(site.callees.procedures.len(), 2);
/// assert!(site.contexts.iter().all(|(_, callees)| callees.procedures.len() == 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallSite {
    /// Where the call is written.
    pub location: Location,
    /// The same place, with its file as an index.
    pub position: Position,
    /// From [`Builder::tagged`](crate::Builder::tagged).
    pub tag: Option<Tag>,
    /// What it can run, over all contexts. The kinds, records and constant are those of its
    /// operator, so they show whether that may also be something other than a procedure.
    pub callees: FlowSet,
    /// The most procedures that any one of these calls can run in any one context.
    pub most_callees: usize,
    /// The call itself may fail: its operator may be no procedure, or may not take the arguments.
    /// This says nothing of what the callee then does.
    pub can_fail: bool,
    /// What it can run in each context that reaches it. Empty if the call is unreachable.
    pub contexts: Vec<(Context, FlowSet)>,
}

/// A variable of the source.
///
/// ```
/// use analysis::{Analysis, Kinds, Options, Program};
///
/// let program = Program::parse("(define (id x) x) (id 1) (id #f)")?;
/// let report = program.analyse(&Options::new(Analysis::ExactPdcfaGc))?;
/// let x = report.variables().iter().find(|variable| variable.name == "x").unwrap();
/// assert_eq!(x.values.kinds, Kinds::FIXNUM | Kinds::FALSE);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Not unique.
    pub name: String,
    /// Where it is bound.
    pub location: Location,
    /// From [`Builder::tagged`](crate::Builder::tagged).
    pub tag: Option<Tag>,
    /// Its index in the [program's view](Program::view).
    pub binder: BinderId,
    /// What it can hold, over all contexts.
    pub values: FlowSet,
    /// What each context can give it. Empty for the name of a lambda without free variables,
    /// which is the same everywhere.
    pub contexts: Vec<(Context, FlowSet)>,
}

/// A lambda that is never called, or an arm of a conditional that is never taken.
///
/// ```
/// use analysis::{Analysis, Options, Program};
///
/// let program = Program::parse("(define (spare) 0) (if (pair? 1) 'yes 'no)")?;
/// let report = program.analyse(&Options::new(Analysis::ExactCfa))?;
/// let [lambda, arm] = report.unreachable() else { panic!() };
/// assert_eq!(&*lambda.procedure.as_ref().unwrap().name, "spare");
/// assert_eq!(arm.procedure, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unreachable {
    /// Where the lambda is, or the first step of the arm.
    pub location: Location,
    /// `None` for an arm.
    pub procedure: Option<Procedure>,
}

/// The graph of abstract states that an exact analysis built.
///
/// ```
/// use analysis::{Analysis, Options, Program};
///
/// let program = Program::parse("(define (one) 1) (+ (one) 1)")?;
/// let report = program.analyse(&Options::new(Analysis::ExactPdcfa))?;
/// let graph = report.state_graph().unwrap();
/// assert_eq!((graph.states(), graph.edges()), (6, 5));
/// assert!(["push", "pop", "summary"].iter().all(|kind| graph.to_dot().contains(kind)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct StateGraph {
    pub(crate) size: Size,
    pub(crate) drawing: Drawing,
}

impl StateGraph {
    /// The number of states.
    pub fn states(&self) -> usize {
        self.size.states
    }

    /// The number of transitions. Summary edges do not count.
    pub fn edges(&self) -> usize {
        self.size.edges
    }

    /// The states. The first is the start.
    pub fn points(&self) -> &[Point] {
        &self.drawing.points
    }

    /// The transitions and the summary edges.
    pub fn arrows(&self) -> &[Arrow] {
        &self.drawing.arrows
    }

    /// The graph in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        self.drawing.to_dot()
    }
}

impl FlowSet {
    /// The one lambda in the set, if it has no other procedure.
    ///
    /// **The set may still hold values that are not procedures.** A call of an operator that is `f`
    /// or 7 has the sole procedure `f`, and must still be checked. To call without a check, ask
    /// [`CallSite::certain_callee`].
    pub fn sole_procedure(&self) -> Option<&Procedure> {
        match &self.procedures[..] {
            [procedure] if !self.has_unknown_procedure => Some(procedure),
            _ => None,
        }
    }
}

impl CallSite {
    /// The lambda that the call always runs, so that it needs no check.
    ///
    /// ```
    /// use analysis::{Kinds, Options, Program};
    ///
    /// let text = "(primitive coin opaque (params) (result boolean))
    ///             (define (f) 1)
    ///             ((if (coin) f 7))";
    /// let report = Program::parse(text)?.analyse(&Options::default())?;
    /// let site = &report.call_sites()[0];
    /// assert_eq!(&*site.callees.sole_procedure().unwrap().name, "f");
    /// assert_eq!(site.callees.kinds, Kinds::PROCEDURE | Kinds::FIXNUM);
    /// assert!(site.can_fail && site.certain_callee().is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn certain_callee(&self) -> Option<&Procedure> {
        self.callees.sole_procedure().filter(|_| !self.can_fail)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Report {
    /// The callees of every call.
    pub fn call_sites(&self) -> &[CallSite] {
        self.call_sites.get_or_init(|| self.answers().call_sites())
    }

    /// The flow set of every variable.
    pub fn variables(&self) -> &[Variable] {
        self.variables.get_or_init(|| self.answers().variables())
    }

    /// The variables to which exactly one lambda flows.
    pub fn singleton_variables(&self) -> impl Iterator<Item = &Variable> {
        self.variables().iter().filter(|variable| variable.values.sole_procedure().is_some())
    }

    /// The code that never runs.
    pub fn unreachable(&self) -> &[Unreachable] {
        self.unreachable.get_or_init(|| self.answers().unreachable())
    }

    /// `None` unless the analysis was an exact one.
    pub fn state_graph(&self) -> Option<&StateGraph> {
        self.state_graph.as_ref()
    }

    /// What unknown code can get hold of: the exports, what is passed to unknown procedures, and
    /// all that can be read from those or returned by them. A procedure or a record type that is
    /// not in it is seen by the program alone, which is thus free to choose its form.
    ///
    /// ```
    /// use analysis::{Options, Program};
    ///
    /// let text = "(import register)
    ///             (define (shown) 1) (define (hidden) 2)
    ///             (register (cons shown (hidden)))";
    /// let escaping = Program::parse(text)?.analyse(&Options::default())?.escaping();
    /// assert_eq!(escaping.procedures.iter().map(|it| &*it.name).collect::<Vec<_>>(), ["shown"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn escaping(&self) -> FlowSet {
        self.answers().flow_set(&self.facts.escaping)
    }

    /// The lambdas that used up a budget of contexts, and so were analysed less precisely.
    pub fn degraded(&self) -> &[(LambdaId, Degradation)] {
        &self.facts.degraded
    }

    /// All that was found, by the indices of the [program's view](Program::view).
    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    /// The program that was analysed.
    pub fn program(&self) -> &Program {
        &self.program
    }

    pub(crate) fn new(program: Program, facts: Facts, state_graph: Option<StateGraph>) -> Report {
        let (call_sites, variables, unreachable) = Default::default();
        Report { program, facts, call_sites, variables, unreachable, state_graph }
    }

    fn answers(&self) -> Answers<'_> {
        Answers::new(self.program.view(), &self.facts)
    }
}
