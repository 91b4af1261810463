//! How calls and their callees are described to a person.

use std::collections::BTreeSet;

use analysis::facts::Degradation;
use analysis::ir::{Code, LambdaId, Position, Program};
use analysis::{CallSite, FlowSet};
use rustc_hash::FxHashMap;

/// The most callees that meet at a call in any one context.
pub fn most_callees_at_once(site: &CallSite) -> usize {
    site.contexts.iter().map(|(_, callees)| callees.procedures.len()).max().unwrap_or(0)
}

/// The lambdas of a set, in the order of their indices.
pub fn lambdas(set: &FlowSet) -> BTreeSet<LambdaId> {
    set.procedures.iter().map(|procedure| procedure.id).collect()
}

/// For each call's position, the lambda whose text holds it.
pub fn owners(program: &Program) -> FxHashMap<Position, LambdaId> {
    let sites = program.codes.iter().flat_map(Code::calls).map(|(_, site)| program.sites[site]);
    sites.map(|site| (site.position, site.owner)).collect()
}

/// What became of the later calls of a lambda that ran out of contexts.
pub fn explain(degradation: Degradation) -> &'static str {
    match degradation {
        Degradation::ByProcedures => "told apart only by the procedures and types that they pass",
        Degradation::ByCallSite => "told apart only by their call site",
        _ => "merged into one context",
    }
}
