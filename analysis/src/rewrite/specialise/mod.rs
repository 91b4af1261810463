//! Writes the facts into the program.
//!
//! Facts hold per context, and joining them per code would lose most of them, so contexts become
//! clones. A clone stands for a set of contexts and may assume what holds in all of them. That is
//! sound if every activation runs a clone whose set has its context, which [`clones`] arranges for
//! any grouping. [`groups`] only decides which contexts are worth keeping apart.

mod clones;
mod groups;
mod probes;
mod write;

use super::account::Account;
use crate::facts::Facts;
use crate::ir::Program;

/// The most lambdas that a call tests for, to call each directly.
const CALLEE_LIMIT: usize = 4;

/// `facts` must be of `program` as it is. Clones may add `budget` steps, and half as many again for
/// calls that span groups. With `check_flow`, facts are tested as the program runs.
pub(super) fn specialise(
    program: &mut Program,
    facts: &Facts,
    budget: usize,
    check_flow: bool,
    account: &mut Account,
) {
    let budget = if account.start_pass(program, 1) { budget } else { 0 };
    let groups = groups::group(program, facts, budget, account.room() / 2);
    let clones = clones::plan(program, facts, &groups, account);
    let originals = std::mem::take(&mut program.codes);
    program.codes = clones
        .all
        .iter()
        .map(|clone| write::write(program, facts, &originals[clone.code], clone, check_flow))
        .collect();
    for (lambda, entry) in program.lambdas.iter_mut().zip(clones.closed_entries) {
        lambda.entry = entry;
    }
    super::prune::prune(program);
}
