//! How much the front end takes on. `docs/language.md` states these figures.

/// Faults reported in one run.
pub const MAX_FAULTS: usize = 50;
/// The size of a source file.
pub const MAX_FILE_BYTES: u64 = 64 << 20;
/// Code within code, after macros are expanded. Quoted data has no such limit.
pub const MAX_NESTING: u32 = 25_000;
/// Lists within lists in a pattern or template.
pub const MAX_RULE_NESTING: u32 = 500;
/// Work done in expanding a program. Looking at a form is one step.
pub const MAX_STEPS: usize = 100_000_000;
/// What making a form costs, so that the steps bound memory too.
pub const STEPS_PER_NEW_FORM: usize = 12;
/// Expressions that macros may add to those which the size of the source accounts for.
pub const MAX_ADDED_EXPRESSIONS: usize = 1_000_000;
/// Pairs of a lambda and a variable that it captures. They can grow as the square of the source.
pub const MAX_CAPTURES: usize = 2_000_000;

/// Runs `work` with enough stack for any recursion that [`MAX_RULE_NESTING`] bounds.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 16 << 20, work)
}
