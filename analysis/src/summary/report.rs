//! Turns the finished engine into facts, leaving out the contexts that calls have moved on from.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Engine;
use super::calls::Made;
use super::hubs::HubId;
use super::values::{Class, EVERYTHING, OUTSIDE, ObjectId, Set, Value};
use crate::facts::{self, CallFacts, ContextId, Facts, Flow, FlowId, LISTED_CALLEES, Target};
use crate::ir::*;

pub(super) fn facts(mut engine: Engine) -> Facts {
    let roots: Vec<Target> = engine
        .outside
        .roots
        .iter()
        .chain(engine.hubs.of_everything.iter().flat_map(|&hub| &engine.hubs.all[hub].targets))
        .copied()
        .collect();
    let live = live_contexts(&engine, &roots);
    let renumber = |targets: &mut dyn Iterator<Item = &Target>| {
        let index = |context: &ContextId| live.get_index_of(context).map(ContextId::from_usize);
        let renumbered = |target: &Target| {
            let closure_made_in =
                target.closure_made_in.map_or(Some(None), |maker| index(&maker).map(Some))?;
            Some(Target { context: index(&target.context)?, closure_made_in })
        };
        let mut targets: Vec<Target> = targets.filter_map(renumbered).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    };
    let mut flows = IndexVec::new();
    let mut flow_ids: IndexVec<Value, Option<FlowId>> =
        index_vec![None; engine.values.sets.count()];
    let mut contexts = IndexVec::new();
    for context in live.iter().map(|&id| &engine.contexts[id]) {
        let mut flow_id = |value: Value, flows: &mut IndexVec<FlowId, Flow>| {
            *flow_ids[value].get_or_insert_with(|| flows.push(flow(&engine, value)))
        };
        let mut calls = Vec::new();
        for Made { place, operator: value, targets, hubs, .. } in &context.calls {
            let operator = flow_id(*value, &mut flows);
            let listed = hubs.iter().map(|&hub| &engine.hubs.all[hub]).filter(|hub| {
                hub.procedures.is_some() || flows[operator].lambdas.len() <= LISTED_CALLEES
            });
            let through_hubs = listed.flat_map(|hub| &hub.targets);
            calls.push(CallFacts {
                place: *place,
                operator,
                targets: renumber(&mut targets.iter().chain(through_hubs)),
            });
        }
        calls.sort_by_key(|call| call.place);
        contexts.push(facts::Context {
            code: context.code,
            entered_from: context.entered_from,
            vars: context.vars.iter().map(|&value| flow_id(value, &mut flows)).collect(),
            reached: context.reached.clone(),
            calls,
        });
    }
    let mut degraded: Vec<_> = (engine.program.codes.iter_enumerated())
        .filter_map(|(id, code)| Some((code.lambda, engine.policy.degradation(id)?)))
        .collect();
    degraded.sort_by_key(|&(lambda, how)| (lambda, std::cmp::Reverse(how)));
    degraded.dedup_by_key(|(lambda, _)| *lambda);
    // What unknown code has of its own is not the program's to lose.
    let mut escaped = engine.values.sets[engine.heap.value(engine.outside.escaped)].clone();
    escaped.objects.retain(|object| *object != OUTSIDE);
    let escaped = engine.values.intern(escaped);
    let escaping = flow(&engine, escaped);
    Facts { contexts, flows, roots: renumber(&mut roots.iter()), degraded, escaping }
}

/// A context lives if a live one calls it, through a closure that a live one made.
fn live_contexts(engine: &Engine, roots: &[Target]) -> IndexSet<ContextId, FxBuildHasher> {
    let mut live = IndexSet::default();
    let mut waiting: IndexVec<ContextId, Vec<Target>> =
        index_vec![Vec::new(); engine.contexts.len()];
    let mut is_hub_seen: IndexVec<HubId, bool> = index_vec![false; engine.hubs.all.len()];
    let mut pending: Vec<Target> = roots.iter().rev().copied().collect();
    while let Some(target) = pending.pop() {
        if let Some(maker) = target.closure_made_in.filter(|maker| !live.contains(maker)) {
            waiting[maker].push(target);
        } else if live.insert(target.context) {
            pending.append(&mut waiting[target.context]);
            for call in engine.contexts[target.context].calls.iter().rev() {
                let unseen = call
                    .hubs
                    .iter()
                    .filter(|&&hub| !std::mem::replace(&mut is_hub_seen[hub], true));
                pending.extend(
                    call.targets
                        .iter()
                        .chain(unseen.flat_map(|&hub| &engine.hubs.all[hub].targets)),
                );
            }
        }
    }
    live
}

fn flow(engine: &Engine, value: Value) -> Flow {
    let set = &engine.values.sets[value];
    let procedures = if set.kinds.contains(Kinds::PROCEDURE) { &set.objects[..] } else { &[] };
    let pooled =
        if procedures.first() == Some(&EVERYTHING) { &engine.outside.everything[..] } else { &[] };
    let lambda_of = |object: ObjectId| {
        if let Class::Closure(lambda, _) = engine.values.objects[object].class {
            Some(lambda)
        } else {
            None
        }
    };
    let mut lambdas: Vec<LambdaId> =
        procedures.iter().chain(pooled).copied().filter_map(lambda_of).collect();
    lambdas.sort_unstable();
    lambdas.dedup();
    Flow {
        ty: engine.values.ty(value),
        sole_value: engine
            .values
            .sole_constant(value)
            .map(Atom::Constant)
            .or(engine.sole_closed_lambda(value).map(Atom::Lambda)),
        has_unknown_procedure: procedures.contains(&OUTSIDE),
        lambdas,
        records: record_types(engine, set),
    }
}

fn record_types(engine: &Engine, set: &Set) -> Vec<RecordId> {
    if !set.kinds.contains(Kinds::RECORD) {
        return Vec::new();
    }
    if set.objects.contains(&OUTSIDE) {
        return engine.program.records.indices().collect();
    }
    let pooled =
        if set.objects.contains(&EVERYTHING) { &engine.outside.everything[..] } else { &[] };
    let types = set.objects.iter().chain(pooled).map(|&id| engine.values.objects[id].class.ty());
    let mut records: Vec<RecordId> = types.filter_map(Type::record).collect();
    records.sort_unstable();
    records.dedup();
    records
}
