//! Writes the facts into the program.
//!
//! Facts hold per context, and joining them per code would lose most of them, so contexts become
//! clones. A clone stands for a set of contexts and may assume what holds in all of them. That is
//! sound if every activation runs a clone whose set has its context, which [`clones`] arranges for
//! any grouping. [`groups`] only decides which contexts are worth keeping apart.
//!
//! Say `fold` has three contexts, which call `add`, `add` and `max`. The first two lead to the same
//! code and form one group, so `fold` gets two clones, each with a direct call.

mod clones;
mod dispatch;
mod groups;
mod probes;
#[cfg(test)]
mod tests;
mod write;

use super::Session;
use crate::ir::Program;

/// Clones may add the session's budget of steps, and half as many again for calls that span groups.
pub(super) fn specialise(program: &mut Program, session: &mut Session) {
    let Session { options, account, facts: Some(facts), clone_budget, .. } = session else {
        return;
    };
    let budget = if account.start_pass(program, 1) { *clone_budget } else { 0 };
    let groups = groups::group(program, facts, budget, account.room() / 2, &options.tuning);
    let clones = clones::plan(program, facts, &groups, options, account);
    let originals = std::mem::take(&mut program.codes);
    for clone in &clones.all {
        let code =
            write::write(program, facts, &originals[clone.code], clone, options.checks_facts);
        program.codes.push(code);
    }
    for (lambda, entry) in program.lambdas.iter_mut().zip(clones.closed_entries) {
        lambda.entry = entry;
    }
    super::prune::prune(program);
}
