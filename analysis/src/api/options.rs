//! The choice of an analysis.

use std::fmt;
use std::str::FromStr;

use crate::exact::{self, Machine};

/// An analysis. It prints as, and parses from, its name on schc's command line.
///
/// ```
/// use analysis::Analysis;
///
/// assert_eq!("0cfa".parse(), Ok(Analysis::Monovariant));
/// assert_eq!(Analysis::default().to_string(), "pdcfa-gc");
/// assert!("1cfa".parse::<Analysis>().is_err());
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
}

impl Analysis {
    /// Every analysis.
    pub const ALL: &[Analysis] = &[
        Analysis::None,
        Analysis::Monovariant,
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
            Analysis::PdcfaGc => "pdcfa-gc",
            Analysis::ExactCfa => "exact-cfa",
            Analysis::ExactCfaGc => "exact-cfa-gc",
            Analysis::ExactPdcfa => "exact-pdcfa",
            Analysis::ExactPdcfaGc => "exact-pdcfa-gc",
        }
    }

    /// The parameters of an exact analysis.
    #[doc(hidden)]
    pub fn machine(self) -> Option<Machine> {
        let (is_pushdown, collects_garbage) = match self {
            Analysis::None | Analysis::Monovariant | Analysis::PdcfaGc => return None,
            Analysis::ExactCfa => (false, false),
            Analysis::ExactCfaGc => (false, true),
            Analysis::ExactPdcfa => (true, false),
            Analysis::ExactPdcfaGc => (true, true),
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
            UnknownName { expected: format!("one of {}", names.join(", ")) }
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
            _ => Err(UnknownName { expected: "a number of calls, or poly".to_owned() }),
        }
    }
}

/// A string that names no [`Analysis`] or [`Sensitivity`].
///
/// ```
/// let error = "many".parse::<analysis::Sensitivity>().unwrap_err();
/// assert_eq!(error.to_string(), "expected a number of calls, or poly");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownName {
    expected: String,
}

impl fmt::Display for UnknownName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "expected {}", self.expected)
    }
}

impl std::error::Error for UnknownName {}

/// An analysis with its settings.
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
    pub(super) analysis: Analysis,
    pub(super) sensitivity: Sensitivity,
    pub(super) budget: usize,
}

impl Options {
    /// The analysis, with k = 0 and a budget of 50,000 states if it is an exact one.
    pub fn new(analysis: Analysis) -> Options {
        Options { analysis, sensitivity: Sensitivity::default(), budget: exact::DEFAULT_BUDGET }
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
}

impl Default for Options {
    fn default() -> Options {
        Options::new(Analysis::default())
    }
}
