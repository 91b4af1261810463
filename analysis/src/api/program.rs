//! A verified program, and what can be done with one.

use std::fmt;
use std::ops::ControlFlow;
use std::str::FromStr;
use std::sync::Arc;

use super::{Analysis, Event, Monitor, Options, Report, StateGraph, Stopped};
use crate::exact::{self, OverBudget};
use crate::facts::Facts;
use crate::ir::{self, Malformed, text};
use crate::rewrite;
use crate::summary::{self, Precision, Restraints};

/// A well-formed program in A-normal form. It prints as the flat text form.
///
/// ```
/// use analysis::Program;
///
/// let program = Program::parse("(let ((id (lambda (x) x))) (id 1))")?;
/// let text = program.to_string();
/// assert!(text.starts_with("(anf 1)"));
/// assert_eq!(Program::parse(&text)?.to_string(), text);
/// # Ok::<(), analysis::Malformed>(())
/// ```
#[derive(Clone, Debug)]
pub struct Program(Arc<ir::Program>);

impl Program {
    /// Reads the text form, flat or nested.
    pub fn parse(text: &str) -> Result<Program, Malformed> {
        text::parse(text).map(Program::new)
    }

    /// Reads a list or vector of the top-level forms. These have no positions, so the expressions
    /// of a nested program get columns 1, 2, 3 and so on of line 1.
    ///
    /// ```
    /// let forms = analysis::lexpr::from_str("((define (id x) x) (id 1))")?;
    /// let program = analysis::Program::from_value(&forms)?;
    /// assert_eq!(program.to_value()[0].to_string(), "(anf 1)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_value(forms: &lexpr::Value) -> Result<Program, Malformed> {
        text::from_value(forms).map(Program::new)
    }

    /// A vector of the top-level forms of the flat text form. A list of more than 4,096 items is a
    /// vector too, since `lexpr` overflows the stack when it drops a long list. To generate code,
    /// use [`Program::view`] instead.
    pub fn to_value(&self) -> lexpr::Value {
        text::to_value(&self.0)
    }

    /// The lambdas, codes, blocks and operations, to read.
    pub fn view(&self) -> &ir::Program {
        &self.0
    }

    /// Finds what can flow where. Only an exact analysis can fail. [`Analysis::None`] has no facts
    /// of its own, so it reports as [`Analysis::Monovariant`] does.
    pub fn analyse(&self, options: &Options) -> Result<Report, OverBudget> {
        self.analyse_with(options, go_on).map_err(over_budget)
    }

    /// Like [`Program::analyse`], with an observer that can cancel the run.
    pub fn analyse_with(
        &self,
        options: &Options,
        observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Report, Stopped> {
        let (facts, graph) =
            find_facts(&self.0, options, &mut Restraints::default(), &mut Monitor::new(observer))?;
        Ok(Report::new(self.clone(), facts, graph))
    }

    /// The program after cloning procedures by context, making calls direct, inlining and folding.
    /// It has the same result, effects and failures, and the same exports. It uses only the
    /// client's operations, and the [extensions](crate::Extension) that `options` allows.
    ///
    /// ```
    /// use analysis::{Options, Program};
    ///
    /// let text = "(define (twice f x) (f (f x))) (print (twice (lambda (n) (* n n)) 3))";
    /// let optimised = Program::parse(text)?.optimise(&Options::default())?.to_string();
    /// assert!(optimised.contains(" 81)") && !optimised.contains("(call "));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn optimise(&self, options: &Options) -> Result<Program, OverBudget> {
        self.optimise_with(options, go_on).map_err(over_budget)
    }

    /// Like [`Program::optimise`], with an observer that sees each pass and can cancel the run.
    pub fn optimise_with(
        &self,
        options: &Options,
        observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Program, Stopped> {
        let mut program = ir::Program::clone(&self.0);
        rewrite::optimise(&mut program, options, Monitor::new(observer))?;
        Ok(Program::new(program))
    }

    pub(crate) fn new(program: ir::Program) -> Program {
        Program(Arc::new(program))
    }
}

fn go_on(_: Event) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn over_budget(stopped: Stopped) -> OverBudget {
    match stopped {
        Stopped::OverBudget(refusal) => refusal,
        Stopped::Cancelled => unreachable!("only an observer cancels"),
    }
}

/// Runs the engine that `options` names.
pub(crate) fn find_facts(
    program: &ir::Program,
    options: &Options,
    restraints: &mut Restraints,
    monitor: &mut Monitor,
) -> Result<(Facts, Option<StateGraph>), Stopped> {
    if let Some(machine) = options.analysis.machine() {
        let (facts, graph) = exact::analyse(program, machine, options, monitor)?;
        return Ok((facts, Some(graph)));
    }
    let precision = match options.analysis {
        Analysis::PdcfaGc => Precision::Collecting,
        Analysis::Pdcfa => Precision::Pushdown,
        Analysis::CallSite => Precision::CallSite,
        _ => Precision::Monovariant,
    };
    Ok((summary::analyse(program, precision, &options.tuning, restraints, monitor)?, None))
}

impl FromStr for Program {
    type Err = Malformed;

    fn from_str(text: &str) -> Result<Program, Malformed> {
        Program::parse(text)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
