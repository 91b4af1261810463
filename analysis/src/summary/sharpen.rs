//! Intersects facts with those of 0CFA. Contexts make more objects, so a set can collapse with
//! contexts that would not have without them. Both results are sound, so their intersection is,
//! and it is nowhere worse than either.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::facts::{Context, Facts, Flow, FlowId, Target};
use crate::ir::{CodeId, Kinds, Program};

/// `bound` has at most one context for each code.
pub(super) fn sharpen(program: &Program, facts: &mut Facts, bound: &Facts) {
    let mut limits: IndexVec<CodeId, Option<&Context>> = index_vec![None; program.codes.len()];
    bound.contexts.iter().for_each(|context| limits[context.code] = Some(context));
    let codes: IndexVec<_, CodeId> = facts.contexts.iter().map(|context| context.code).collect();
    let is_possible = |target: &Target| limits[codes[target.context]].is_some();
    let mut meets = FxHashMap::default();
    let mut restrict = |flows: &mut IndexVec<FlowId, Flow>, own: &mut FlowId, limit: FlowId| {
        *own = *meets
            .entry((*own, limit))
            .or_insert_with(|| flows.push(meet(&flows[*own], &bound.flows[limit])));
    };
    facts.roots.retain(is_possible);
    for context in &mut facts.contexts {
        let Some(limit) = limits[context.code] else {
            context.calls.clear();
            continue;
        };
        context.reached.iter_mut().zip(&limit.reached).for_each(|(own, limit)| *own &= limit);
        context
            .vars
            .iter_mut()
            .zip(&limit.vars)
            .for_each(|(own, &limit)| restrict(&mut facts.flows, own, limit));
        context.calls.retain_mut(|call| {
            let Ok(index) = limit.calls.binary_search_by_key(&call.place, |call| call.place) else {
                return false;
            };
            let is_direct = facts.flows[call.operator].ty.is_empty();
            restrict(&mut facts.flows, &mut call.operator, limit.calls[index].operator);
            let lambdas = &facts.flows[call.operator].lambdas;
            call.targets.retain(|target| {
                is_possible(target)
                    && (is_direct
                        || lambdas
                            .binary_search(&program.codes[codes[target.context]].lambda)
                            .is_ok())
            });
            true
        });
    }
}

fn meet(own: &Flow, limit: &Flow) -> Flow {
    // An unknown procedure may be any lambda that escaped.
    let is_allowed =
        |lambda: &&_| limit.has_unknown_procedure || limit.lambdas.binary_search(lambda).is_ok();
    let mut ty = own.ty.meet(limit.ty);
    let lambdas: Vec<_> = own.lambdas.iter().filter(is_allowed).copied().collect();
    if lambdas.is_empty() && !own.has_unknown_procedure {
        ty = ty.without(Kinds::PROCEDURE);
    }
    let sole_value = own.sole_value.or(limit.sole_value).filter(|_| !ty.is_empty());
    let mut records = own.records.clone();
    records.retain(|record| limit.records.binary_search(record).is_ok());
    Flow { ty, lambdas, has_unknown_procedure: own.has_unknown_procedure, records, sole_value }
}
