//! The answers of an analysis, in terms of the source.

use std::fmt;
use std::sync::Arc;

use index_vec::IndexVec;

use crate::exact::{Drawing, Size};
use crate::facts::{ContextId, Facts, Flow};
use crate::ir::{self, FileId, Kinds, LambdaId, Position};
use crate::query;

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
    call_sites: Vec<CallSite>,
    variables: Vec<Variable>,
    unreachable: Vec<Unreachable>,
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
}

/// Some of the activations of one procedure, which an analysis kept apart from the others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Context {
    /// Tells apart the contexts of one report.
    pub index: usize,
    /// One of the calls that enter it. `None` if it is first entered from outside.
    pub entered_from: Option<Location>,
}

/// The calls at one location.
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
    /// What it can run, over all contexts.
    pub callees: FlowSet,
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
    pub(super) size: Size,
    pub(super) drawing: Drawing,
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

    /// The graph in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        self.drawing.to_dot()
    }
}

impl FlowSet {
    /// The one lambda in the set, if it has no other procedure.
    pub fn sole_procedure(&self) -> Option<&Procedure> {
        match &self.procedures[..] {
            [procedure] if !self.has_unknown_procedure => Some(procedure),
            _ => None,
        }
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
        &self.call_sites
    }

    /// The flow set of every variable.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The variables to which exactly one lambda flows.
    pub fn singleton_variables(&self) -> impl Iterator<Item = &Variable> {
        self.variables.iter().filter(|variable| variable.values.sole_procedure().is_some())
    }

    /// The code that never runs.
    pub fn unreachable(&self) -> &[Unreachable] {
        &self.unreachable
    }

    /// `None` unless the analysis was an exact one.
    pub fn state_graph(&self) -> Option<&StateGraph> {
        self.state_graph.as_ref()
    }

    pub(super) fn new(program: &ir::Program, facts: &Facts, graph: Option<StateGraph>) -> Report {
        let names = Names {
            program,
            facts,
            files: program.files.iter().map(|file| file.name.as_str().into()).collect(),
            lambdas: program.lambdas.iter().map(|lambda| lambda.name.as_str().into()).collect(),
        };
        let call_sites = query::call_sites(program, facts).into_iter().map(|site| CallSite {
            location: names.location(site.position),
            callees: names.callees(&site.callees),
            contexts: (site.contexts.iter())
                .map(|(&context, callees)| (names.context(context), names.callees(callees)))
                .collect(),
        });
        let variables = query::variables(program, facts).into_iter().map(|variable| Variable {
            name: program.binders[variable.binder].name.clone(),
            location: names.location(program.binders[variable.binder].position),
            values: names.flow(&variable.flow),
            contexts: (variable.contexts.iter())
                .map(|(&context, flow)| (names.context(context), names.flow(flow)))
                .collect(),
        });
        let unreachable = query::unreachable(program, facts).into_iter().map(|code| Unreachable {
            location: names.location(code.position),
            procedure: code.lambda.map(|lambda| names.procedure(lambda)),
        });
        Report {
            call_sites: call_sites.collect(),
            variables: variables.collect(),
            unreachable: unreachable.collect(),
            state_graph: graph,
        }
    }
}

/// Turns indices into what the source calls them.
struct Names<'a> {
    program: &'a ir::Program,
    facts: &'a Facts,
    files: IndexVec<FileId, Arc<str>>,
    lambdas: IndexVec<LambdaId, Arc<str>>,
}

impl Names<'_> {
    fn location(&self, Position { file, line, column }: Position) -> Location {
        Location { file: self.files[file].clone(), line, column }
    }

    fn procedure(&self, lambda: LambdaId) -> Procedure {
        let location = self.location(self.program.lambdas[lambda].position);
        Procedure { name: self.lambdas[lambda].clone(), location }
    }

    fn procedures<'a>(&self, lambdas: impl IntoIterator<Item = &'a LambdaId>) -> Vec<Procedure> {
        let mut procedures: Vec<_> = lambdas.into_iter().map(|&id| self.procedure(id)).collect();
        procedures.sort_by(|a, b| a.location.cmp(&b.location));
        procedures
    }

    fn context(&self, id: ContextId) -> Context {
        let site = self.facts.contexts[id].entered_from;
        let entered_from = site.map(|site| self.location(self.program.sites[site].position));
        Context { index: id.index(), entered_from }
    }

    fn flow(&self, flow: &Flow) -> FlowSet {
        FlowSet {
            kinds: flow.ty.kinds(),
            procedures: self.procedures(&flow.lambdas),
            has_unknown_procedure: flow.has_unknown_procedure,
        }
    }

    fn callees(&self, callees: &query::Callees) -> FlowSet {
        let mut kinds = Kinds::empty();
        kinds.set(Kinds::PROCEDURE, callees.has_unknown || !callees.lambdas.is_empty());
        let procedures = self.procedures(&callees.lambdas);
        FlowSet { kinds, procedures, has_unknown_procedure: callees.has_unknown }
    }
}
