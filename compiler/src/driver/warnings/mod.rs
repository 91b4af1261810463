//! Finds the operations in the user's files that are sure to fail.
//!
//! The facts can show that an operation fails *if* it is reached, but not that it is reached: they
//! keep every path that the analysis could not rule out. In a correct program, a test that the
//! analysis cannot decide is often just what keeps a value from an operation. So a warning needs
//! both of these:
//!
//! 1. The operation fails for every value that can reach it ([`faults`]).
//! 2. Nothing undecided stands between a wrong value and the operation. Either the start of the
//!    program leads there ([`paths`]), or a place where the text itself supplies the value does
//!    ([`origins`]).
//!
//! A run that gets to that place therefore raises an error, this one or an earlier one, unless it
//! loops for ever on the way.

mod faults;
mod origins;
mod paths;

use analysis::facts::Facts;
use analysis::ir::{CodeId, Place, Position, Program};

use crate::diagnostic::Diagnostic;
use origins::Origins;
use paths::Paths;

/// A step or an exit of the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Point {
    code: CodeId,
    place: Place,
}

impl Point {
    fn position(self, program: &Program) -> Position {
        program.sites[self.place.site(&program.codes[self.code])].position
    }
}

/// At most one warning for each source position, in their order.
pub fn certain_failures(program: &Program, facts: &Facts) -> Vec<Diagnostic> {
    let faults = faults::in_every_context(program, facts);
    if faults.is_empty() {
        return Vec::new();
    }
    let paths = Paths::of(program, facts);
    let origins = Origins::of(program, &paths);
    let mut warnings: Vec<(Position, String)> = (faults.into_iter())
        .filter(|(point, fault)| paths.surely_runs(*point) || origins.text_supplies(*point, fault))
        .map(|(point, fault)| (point.position(program), fault.message))
        .collect();
    warnings.sort_by_key(|(position, _)| *position);
    warnings.dedup_by_key(|(position, _)| *position);
    warnings.into_iter().map(|(position, text)| Diagnostic::warning(position, text)).collect()
}
