//! Recording faults, and stopping at limits.

use rustc_hash::FxHashSet;

use super::keyword::Keyword;
use super::{Expander, Result};
use crate::diagnostic::{Diagnostic, Severity};
use crate::front::limits::{
    MAX_ADDED_EXPRESSIONS, MAX_CAPTURES, MAX_FAULTS, MAX_NESTING, MAX_STEPS, STEPS_PER_NEW_FORM,
    with_stack,
};
use crate::front::syntax::{Name, Syntax};

/// Says that the fault is already on record.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

#[derive(Default)]
pub struct Faults {
    all: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The symbols that have been reported as unbound.
    pub unbound: FxHashSet<Name>,
    is_halted: bool,
    nesting: u32,
    steps: usize,
    /// How many forms were read from files.
    pub source_size: usize,
}

impl Faults {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn add(&mut self, fault: Diagnostic) -> Reported {
        if !self.is_halted && !self.all.contains(&fault) {
            self.is_halted = self.all.len() + 1 == MAX_FAULTS;
            let note = format!("stopped after {MAX_FAULTS} faults");
            self.all.push(if self.is_halted { fault.with_note(note) } else { fault });
        }
        Reported
    }

    /// Records as a warning what would otherwise be a fault.
    pub fn warn(&mut self, mut fault: Diagnostic) {
        fault.severity = Severity::Warning;
        if self.warnings.len() + 1 == MAX_FAULTS {
            fault = fault.with_note(format!("only the first {MAX_FAULTS} such names are shown"));
        }
        self.warnings.push(fault);
    }

    pub fn has_enough_warnings(&self) -> bool {
        self.warnings.len() >= MAX_FAULTS
    }

    pub fn into_warnings(mut self) -> Vec<Diagnostic> {
        self.warnings.sort_by_key(|warning| warning.position);
        self.warnings
    }

    /// Gives up on the program, because what follows would be faults of the fault just recorded.
    pub fn halt(&mut self) -> Reported {
        self.is_halted = true;
        Reported
    }

    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.all.sort_by_key(|fault| fault.position);
        self.all
    }
}

impl Expander<'_> {
    /// An error at a form, which names the macro that made the form.
    pub(super) fn error(&self, at: Syntax, message: impl Into<String>) -> Diagnostic {
        let origin = self.forms.origin(at);
        let error = Diagnostic::error(origin.position, message);
        let Some(keyword) = origin.made_by else { return error };
        let (name, defined) = (self.forms.sketch(keyword), self.forms.position(keyword));
        error.with_note(if self.sources.file(defined.file).is_library {
            format!("in the expansion of `{name}`")
        } else {
            format!("in the expansion of `{name}`, defined at {}", self.sources.locate(defined))
        })
    }

    pub(super) fn fault(&mut self, at: Syntax, message: impl Into<String>) -> Reported {
        self.faults.add(self.error(at, message))
    }

    pub(super) fn fault_with_help(
        &mut self,
        at: Syntax,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Reported {
        self.faults.add(self.error(at, message).with_help(help))
    }

    /// `at` is, or is part of, a use of `keyword` that has the wrong shape.
    pub(super) fn malformed(&mut self, keyword: Keyword, at: Syntax) -> Reported {
        let (name, operands) = (keyword.name(), keyword.operands());
        let usage = format!("({name} {operands}").trim_end().to_owned();
        self.fault_with_help(at, format!("malformed `{name}`"), format!("write {usage})"))
    }

    /// The elements of a list that is, or is part of, a use of `keyword`.
    pub(super) fn parts(&mut self, keyword: Keyword, list: Syntax) -> Result<Vec<Syntax>> {
        let parts = self.forms.elements(list).ok_or_else(|| self.malformed(keyword, list))?;
        self.spend(parts.len(), list)?;
        Ok(parts)
    }

    /// What follows the keyword in a use of it.
    pub(super) fn operands(&mut self, keyword: Keyword, form: Syntax) -> Result<Vec<Syntax>> {
        Ok(self.parts(keyword, form)?.split_off(1))
    }

    pub(super) fn expect_identifier(&mut self, form: Syntax) -> Result<Name> {
        self.forms.identifier(form).ok_or_else(|| {
            self.fault(form, format!("expected an identifier, found `{}`", self.forms.sketch(form)))
        })
    }

    /// Counts work that is checked against the limit at the next [`Self::spend`].
    pub(super) fn charge(&mut self, steps: usize) {
        self.faults.steps += steps;
    }

    pub(super) fn spend(&mut self, steps: usize, at: Syntax) -> Result<()> {
        self.charge(steps);
        if self.faults.is_halted {
            Err(Reported)
        } else if self.faults.steps > MAX_STEPS {
            Err(self.over_limit(at, format!("expansion takes more than {MAX_STEPS} steps")))
        } else if self.tree.exprs.len() > MAX_ADDED_EXPRESSIONS + 4 * self.faults.source_size {
            let limit = MAX_ADDED_EXPRESSIONS;
            Err(self.over_limit(at, format!("expansion adds more than {limit} expressions")))
        } else if self.captures.count > MAX_CAPTURES {
            Err(self.over_limit(at, format!("lambdas capture more than {MAX_CAPTURES} variables")))
        } else {
            Ok(())
        }
    }

    /// Runs `work` one level of nesting further in.
    pub(super) fn nested<T>(
        &mut self,
        at: Syntax,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.spend(STEPS_PER_NEW_FORM, at)?;
        if self.faults.nesting == MAX_NESTING {
            return Err(self.over_limit(at, format!("code is nested more than {MAX_NESTING} deep")));
        }
        self.faults.nesting += 1;
        let result = with_stack(|| work(self));
        self.faults.nesting -= 1;
        result
    }

    fn over_limit(&mut self, at: Syntax, message: String) -> Reported {
        let mut error = self.error(at, message);
        if self.forms.origin(at).made_by.is_some() {
            error = error.with_help("a macro may never end, or may grow at each step");
        }
        self.faults.add(error);
        self.faults.halt()
    }
}
