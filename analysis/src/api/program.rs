//! A verified program, and what can be done with one.

use std::fmt;
use std::str::FromStr;

use super::{Analysis, Options, Report, StateGraph};
use crate::exact::{self, OverBudget};
use crate::facts::Facts;
use crate::ir::{self, Malformed, text};
use crate::rewrite;
use crate::summary::{self, Precision};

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
pub struct Program(pub(super) ir::Program);

impl Program {
    /// Reads the text form, flat or nested.
    pub fn parse(text: &str) -> Result<Program, Malformed> {
        text::parse(text).map(Program)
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
        text::from_value(forms).map(Program)
    }

    /// A vector of the top-level forms of the flat text form.
    pub fn to_value(&self) -> lexpr::Value {
        text::to_value(&self.0)
    }

    /// Finds what can flow where. Only an exact analysis can fail. [`Analysis::None`] has no facts
    /// of its own, so it reports as [`Analysis::Monovariant`] does.
    pub fn analyse(&self, options: &Options) -> Result<Report, OverBudget> {
        let (facts, graph) = analyse(&self.0, options)?;
        Ok(Report::new(&self.0, &facts, graph))
    }

    /// The program after cloning procedures by context, making calls direct, inlining and folding.
    /// It has the same result, effects and failures, and the same exports.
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
        let mut program = self.0.clone();
        let mut settings = rewrite::Options::default();
        if options.analysis.machine().is_some() {
            // A second run could pass the budget after the first had kept to it.
            settings.rounds = 1;
        }
        let mut facts =
            |program: &ir::Program, _| analyse(program, options).map(|(facts, _)| facts);
        let facts =
            (options.analysis != Analysis::None).then_some(&mut facts as rewrite::Analyse<_>);
        rewrite::optimise(&mut program, facts, &settings, &mut |_, _| {})?;
        Ok(Program(program))
    }

    /// The tables behind the program. They are not part of the stable interface.
    #[doc(hidden)]
    pub fn as_ir(&self) -> &ir::Program {
        &self.0
    }
}

fn analyse(
    program: &ir::Program,
    options: &Options,
) -> Result<(Facts, Option<StateGraph>), OverBudget> {
    let Some(machine) = options.analysis.machine() else {
        let precision = match options.analysis {
            Analysis::PdcfaGc => Precision::Contexts,
            _ => Precision::Monovariant,
        };
        return Ok((summary::analyse(program, precision), None));
    };
    let exact::Run { facts, size, drawing } =
        exact::analyse(program, machine, options.sensitivity, options.budget)?;
    Ok((facts, Some(StateGraph { size, drawing })))
}

impl FromStr for Program {
    type Err = Malformed;

    fn from_str(text: &str) -> Result<Program, Malformed> {
        Program::parse(text)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&text::print(&self.0))
    }
}
