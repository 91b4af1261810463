//! The choice of an analysis, of passes, and of what the optimiser may emit.

use std::fmt;
use std::str::FromStr;

use super::Tuning;
use crate::Pass;
use crate::exact::Machine;
use crate::ir::{Behaviour, Primitives};

/// An analysis. It prints as, and parses from, its name on schc's command line.
///
/// ```
/// use analysis::Analysis;
///
/// assert_eq!("0cfa".parse(), Ok(Analysis::Monovariant));
/// assert_eq!(Analysis::default().to_string(), "pdcfa-gc");
/// assert!("2cfa".parse::<Analysis>().is_err());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Analysis {
    /// `none`: no flow analysis. Optimising does what syntax alone justifies.
    None,
    /// `0cfa`: one context for each procedure.
    Monovariant,
    /// `pdcfa-gc`: matched calls and returns, with a context for what each call can reach. It
    /// gives up precision, one procedure at a time, rather than time.
    #[default]
    PdcfaGc,
    /// `exact-cfa`: the finite-state machine with a store in each state.
    ExactCfa,
    /// `exact-cfa-gc`: that machine with abstract garbage collection.
    ExactCfaGc,
    /// `exact-pdcfa`: the pushdown machine with a store in each state.
    ExactPdcfa,
    /// `exact-pdcfa-gc`: the pushdown machine with abstract garbage collection.
    ExactPdcfaGc,
    /// `1cfa`: one context for each call of a procedure.
    CallSite,
    /// `pdcfa`: matched calls and returns without collection, so that a parameter keeps what
    /// earlier calls gave it.
    Pdcfa,
}

impl Analysis {
    /// Every analysis.
    pub const ALL: &[Analysis] = &[
        Analysis::None,
        Analysis::Monovariant,
        Analysis::CallSite,
        Analysis::Pdcfa,
        Analysis::PdcfaGc,
        Analysis::ExactCfa,
        Analysis::ExactCfaGc,
        Analysis::ExactPdcfa,
        Analysis::ExactPdcfaGc,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Analysis::None => "none",
            Analysis::Monovariant => "0cfa",
            Analysis::CallSite => "1cfa",
            Analysis::Pdcfa => "pdcfa",
            Analysis::PdcfaGc => "pdcfa-gc",
            Analysis::ExactCfa => "exact-cfa",
            Analysis::ExactCfaGc => "exact-cfa-gc",
            Analysis::ExactPdcfa => "exact-pdcfa",
            Analysis::ExactPdcfaGc => "exact-pdcfa-gc",
        }
    }

    /// Whether it is one of the paper's machines, which take exponential time.
    pub fn is_exact(self) -> bool {
        self.machine().is_some()
    }

    /// The parameters of an exact analysis.
    pub(crate) fn machine(self) -> Option<Machine> {
        let (is_pushdown, collects_garbage) = match self {
            Analysis::ExactCfa => (false, false),
            Analysis::ExactCfaGc => (false, true),
            Analysis::ExactPdcfa => (true, false),
            Analysis::ExactPdcfaGc => (true, true),
            _ => return None,
        };
        Some(Machine { is_pushdown, collects_garbage })
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Analysis {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Analysis, UnknownName> {
        Analysis::ALL.iter().copied().find(|analysis| analysis.name() == name).ok_or_else(|| {
            let names: Vec<&str> = Analysis::ALL.iter().map(|analysis| analysis.name()).collect();
            UnknownName::expecting(format!("one of {}", names.join(", ")))
        })
    }
}

/// How an exact analysis chooses addresses, and so which bindings it keeps apart.
///
/// ```
/// use analysis::Sensitivity;
///
/// assert_eq!("2".parse(), Ok(Sensitivity::CallSites(2)));
/// assert_eq!(Sensitivity::Polymorphic.to_string(), "poly");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sensitivity {
    /// k-CFA: by the last k calls.
    CallSites(u32),
    /// Polymorphic splitting: by the call, when it enters a lambda that has a name.
    Polymorphic,
}

impl Default for Sensitivity {
    fn default() -> Sensitivity {
        Sensitivity::CallSites(0)
    }
}

impl fmt::Display for Sensitivity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sensitivity::CallSites(k) => k.fmt(formatter),
            Sensitivity::Polymorphic => formatter.pad("poly"),
        }
    }
}

impl FromStr for Sensitivity {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Sensitivity, UnknownName> {
        match (name, name.parse()) {
            ("poly", _) => Ok(Sensitivity::Polymorphic),
            (_, Ok(k)) => Ok(Sensitivity::CallSites(k)),
            _ => Err(UnknownName::expecting("a number of calls, or poly")),
        }
    }
}

/// A string that names no [`Analysis`], [`Sensitivity`], [`Pass`] or [`Setting`](crate::Setting).
///
/// ```
/// let error = "many".parse::<analysis::Sensitivity>().unwrap_err();
/// assert_eq!(error.to_string(), "expected a number of calls, or poly");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownName {
    expected: String,
}

impl UnknownName {
    pub(crate) fn expecting(expected: impl Into<String>) -> UnknownName {
        UnknownName { expected: expected.into() }
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "expected {}", self.expected)
    }
}

impl std::error::Error for UnknownName {}

/// Something that optimising may add to a program, if the client can generate code for it.
///
/// Without any, an optimised program has direct calls and unreachable exits besides the operations
/// that a [`Builder`](crate::Builder) makes, and only the client's own primitives, record types and
/// globals. A rewrite that would need more is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Extension {
    /// [`Op::IsClosureOf`](crate::ir::Op::IsClosureOf), by which a call with a few possible callees
    /// calls each directly. A closure must then tell its lambda. This one is on until it is refused.
    ClosureTests,
    /// New primitives that test kinds, make and read pairs, records and values objects, and add and
    /// compare fixnums. Each has the [`Behaviour`] that says what it does, and never fails.
    Primitives,
    /// New primitives that read one of several values, so that a consumer which is written in place
    /// can be inlined. The wrong number of values then fails as `call-with-values`, not as a call.
    ValueReads,
    /// New private globals, through which a procedure returns the fields of an object in place of
    /// the object. The caller reads them at once. Each thread must have its own.
    ResultGlobals,
    /// New record types with their primitives, which hold the variables of a huge code so that
    /// few are live at once.
    VariableRecords,
    /// New primitives that make a pair and write its cdr, so that a list is built from the front.
    /// Only a pair that nothing has yet seen is written to.
    PairWrites,
}

/// An analysis with its settings, and what to do with its facts.
///
/// ```
/// use analysis::{Analysis, Options, Program, Sensitivity};
///
/// let options = Options::new(Analysis::ExactPdcfa)
///     .with_sensitivity(Sensitivity::CallSites(1))
///     .with_budget(1_000);
/// let report = Program::parse("((lambda (x) x) 1)")?.analyse(&options)?;
/// assert_eq!(report.state_graph().map(|graph| graph.states()), Some(5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) analysis: Analysis,
    pub(crate) sensitivity: Sensitivity,
    pub(crate) budget: usize,
    pub(crate) tuning: Tuning,
    pub(crate) checks_facts: bool,
    skipped: Vec<Pass>,
    extensions: Vec<Extension>,
}

impl Options {
    /// A number of states that takes an exact analysis a few seconds at most to reach.
    pub const DEFAULT_BUDGET: usize = 50_000;

    /// The analysis, with k = 0 and a budget of 50,000 states if it is an exact one.
    pub fn new(analysis: Analysis) -> Options {
        Options {
            analysis,
            sensitivity: Sensitivity::default(),
            budget: Options::DEFAULT_BUDGET,
            tuning: Tuning::default(),
            checks_facts: false,
            skipped: Vec::new(),
            extensions: vec![Extension::ClosureTests],
        }
    }

    /// Sets the allocator of an exact analysis. The others ignore it.
    #[must_use]
    pub fn with_sensitivity(self, sensitivity: Sensitivity) -> Options {
        Options { sensitivity, ..self }
    }

    /// Sets the number of states at which an exact analysis gives up. The others never do.
    #[must_use]
    pub fn with_budget(self, states: usize) -> Options {
        Options { budget: states, ..self }
    }

    /// Sets the limits and budgets of the summary engine and the optimiser.
    #[must_use]
    pub fn with_tuning(self, tuning: Tuning) -> Options {
        Options { tuning: tuning.clamped(), ..self }
    }

    /// Leaves a pass out, if it [is optional](Pass::is_optional).
    #[must_use]
    pub fn without_pass(mut self, pass: Pass) -> Options {
        self.skipped.push(pass);
        self
    }

    /// Lets the optimiser emit more.
    #[must_use]
    pub fn with_extension(mut self, extension: Extension) -> Options {
        self.extensions.push(extension);
        self
    }

    /// Has the optimiser do without an extension.
    #[must_use]
    pub fn without_extension(mut self, extension: Extension) -> Options {
        self.extensions.retain(|&other| other != extension);
        self
    }

    /// Has the optimised program test each fact that it was rewritten by, and stop at a false one.
    /// That finds a wrong description of a primitive, or a fault in an analysis. The tests use
    /// [`Behaviour::Assert`], new primitives and closure tests, whatever the extensions are. Each
    /// may test a type that its variable is declared with, so a code generator must not trust that.
    #[must_use]
    pub fn with_checked_facts(self) -> Options {
        Options { checks_facts: true, ..self }
    }

    pub(crate) fn runs(&self, pass: Pass) -> bool {
        !(pass.is_optional() && self.skipped.contains(&pass))
    }

    pub(crate) fn allows(&self, extension: Extension) -> bool {
        self.extensions.contains(&extension)
    }

    /// Whether a rewrite may use a primitive with `behaviour`.
    pub(crate) fn can_emit(&self, primitives: &Primitives, behaviour: Behaviour) -> bool {
        self.allows(Extension::Primitives) || primitives.has(behaviour)
    }
}

impl Default for Options {
    fn default() -> Options {
        Options::new(Analysis::default())
    }
}
