//! Decides which clones exist, what each call in them does, and where each closure points.
//!
//! A direct call runs the clone for all the contexts that it can enter. A closure points at the
//! clone for all the contexts that calls which stay indirect can enter it in. Which calls stay
//! indirect depends on the clones, so the plan is made again until that set stops growing. If the
//! account cannot pay for that, every call is taken for one that may stay indirect.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::CALLEE_LIMIT;
use super::groups::{GroupId, Groups};
use crate::facts::{CallFacts, ContextId, Facts, Place, Target};
use crate::ir::*;
use crate::rewrite::account::Account;

pub(super) struct Clones {
    /// Indexed as the new program's codes are.
    pub all: IndexVec<CodeId, Clone>,
    pub closed_entries: IndexVec<LambdaId, Entry>,
}

pub(super) struct Clone {
    pub code: CodeId,
    pub contexts: Vec<ContextId>,
    /// The calls that some context reaches.
    pub calls: FxHashMap<Place, Dispatch>,
    /// The entry of each closure, by the variable that it is bound to.
    pub entries: FxHashMap<Var, Entry>,
}

/// What becomes of a call.
#[derive(Default)]
pub(super) struct Dispatch {
    /// The lambdas that are called directly, each with its clone.
    pub callees: Vec<(LambdaId, CodeId)>,
    /// The operator can be nothing else.
    pub is_exhaustive: bool,
}

pub(super) fn plan(
    program: &Program,
    facts: &Facts,
    groups: &Groups,
    account: &mut Account,
) -> Clones {
    let mut members: IndexVec<GroupId, Vec<ContextId>> =
        index_vec![Vec::new(); facts.contexts.len()];
    let mut of_code: IndexVec<CodeId, Vec<GroupId>> = index_vec![Vec::new(); program.codes.len()];
    for (id, context) in facts.contexts.iter_enumerated() {
        if members[groups.of[id]].is_empty() {
            of_code[context.code].push(groups.of[id]);
        }
        members[groups.of[id]].push(id);
    }
    of_code.iter_mut().for_each(|groups| groups.sort_unstable());
    let mut indirect: IndexSet<Target, FxBuildHasher> = facts.roots.iter().copied().collect();
    loop {
        let mut entered: FxHashMap<_, Vec<ContextId>> = FxHashMap::default();
        for target in &indirect {
            entered
                .entry((facts.contexts[target.context].code, target.closure_made_in))
                .or_default()
                .push(target.context);
        }
        let count = indirect.len();
        let mut planner = Planner {
            program,
            facts,
            groups,
            of_code: &of_code,
            entered,
            indirect,
            keys: IndexSet::default(),
            spare: groups.spare,
            room: account.room() / 2,
        };
        let closed_entries =
            program.lambdas.iter().map(|lambda| planner.entry(&lambda.entry, &[])).collect();
        let mut all = IndexVec::new();
        while let Some((code, key)) = planner.keys.get_index(all.len()) {
            let contexts = key.iter().flat_map(|&group| &members[group]).copied().collect();
            all.push(planner.plan_clone(*code, contexts));
        }
        indirect = planner.indirect;
        if indirect.len() == count {
            return Clones { all, closed_entries };
        }
        let effort = all.iter().map(|clone| clone.contexts.len() * (1 + clone.calls.len()));
        if !account.retry(program.lambdas.len() + effort.sum::<usize>()) {
            let calls = facts.contexts.iter().flat_map(|context| &context.calls);
            indirect.extend(calls.flat_map(|call| &call.targets));
        }
    }
}

struct Planner<'a> {
    program: &'a Program,
    facts: &'a Facts,
    groups: &'a Groups,
    of_code: &'a IndexVec<CodeId, Vec<GroupId>>,
    /// The contexts that were known to be entered indirectly, by code and maker of the closure.
    entered: FxHashMap<(CodeId, Option<ContextId>), Vec<ContextId>>,
    indirect: IndexSet<Target, FxBuildHasher>,
    keys: IndexSet<(CodeId, Vec<GroupId>), FxBuildHasher>,
    /// The steps and the bulk that clones which span groups may still add.
    spare: usize,
    room: usize,
}

impl Planner<'_> {
    /// A clone that stands for at least `contexts`, which are of one code; `None` if there are none.
    fn clone_for(&mut self, contexts: impl Iterator<Item = ContextId>) -> Option<CodeId> {
        let mut contexts = contexts.peekable();
        let code = self.facts.contexts[*contexts.peek()?].code;
        let mut key = (code, contexts.map(|context| self.groups.of[context]).collect::<Vec<_>>());
        key.1.sort_unstable();
        key.1.dedup();
        if key.1.len() > 1 && !self.keys.contains(&key) {
            let body = &self.program.codes[code];
            match self.spare.checked_sub(body.size()).zip(self.room.checked_sub(body.bulk())) {
                Some(left) => (self.spare, self.room) = left,
                None => key.1 = self.of_code[code].clone(),
            }
        }
        Some(self.keys.insert_full(key).0.into())
    }

    /// What replaces `entry` in a closure that one of `makers` makes.
    fn entry(&mut self, entry: &Entry, makers: &[ContextId]) -> Entry {
        let clause = |code: &Option<CodeId>| {
            let code = (*code)?;
            let makers = makers.iter().copied().map(Some).chain([None]);
            let contexts: Vec<ContextId> = makers
                .filter_map(|maker| self.entered.get(&(code, maker)))
                .flatten()
                .copied()
                .collect();
            self.clone_for(contexts.into_iter())
        };
        entry.iter().map(clause).collect()
    }

    fn plan_clone(&mut self, id: CodeId, contexts: Vec<ContextId>) -> Clone {
        let (code, facts) = (&self.program.codes[id], self.facts);
        let mut reached: Vec<&CallFacts> =
            contexts.iter().flat_map(|&context| &facts.contexts[context].calls).collect();
        reached.sort_by_key(|call| call.place);
        let mut calls = FxHashMap::default();
        for seen in reached.chunk_by(|a, b| a.place == b.place) {
            let place = seen[0].place;
            if let Some(call) = code.blocks[place.block].call_at(place.step as usize) {
                calls.insert(place, self.dispatch(call, seen));
            }
        }
        let mut entries = FxHashMap::default();
        for step in code.steps() {
            if let Op::Closure(closure) = &step.op {
                entries.insert(step.var, self.entry(&closure.entry, &contexts));
            }
        }
        Clone { code: id, contexts, calls, entries }
    }

    fn dispatch(&mut self, call: &Call, seen: &[&CallFacts]) -> Dispatch {
        let (program, facts) = (self.program, self.facts);
        let targets = || seen.iter().flat_map(|call| &call.targets).copied();
        let lambda_of = |target: &Target| program.codes[facts.contexts[target.context].code].lambda;
        if let Callee::Direct(code) = call.callee {
            let clone = self.clone_for(targets().map(|target| target.context));
            return Dispatch {
                callees: Vec::from_iter(clone.map(|clone| (program.codes[code].lambda, clone))),
                is_exhaustive: true,
            };
        }
        let flows = || seen.iter().map(|call| &facts.flows[call.operator]);
        let mut lambdas: Vec<LambdaId> =
            flows().flat_map(|flow| flow.lambdas.iter().take(CALLEE_LIMIT + 1)).copied().collect();
        lambdas.sort_unstable();
        lambdas.dedup();
        let is_plain = matches!(call.callee, Callee::Value(_, Spread::None));
        if !is_plain
            || lambdas.len() > CALLEE_LIMIT
            || flows().any(|flow| flow.has_unknown_procedure)
        {
            self.indirect.extend(targets());
            return Dispatch::default();
        }
        let mut dispatch = Dispatch {
            callees: Vec::new(),
            is_exhaustive: flows().all(|flow| flow.ty.is_within(Kinds::PROCEDURE)),
        };
        for lambda in lambdas {
            let own: Vec<Target> = targets().filter(|target| lambda_of(target) == lambda).collect();
            // Closures of one lambda that each have a better clone of their own keep to it.
            let differs = |target: &Target| {
                facts.contexts[target.context].code != facts.contexts[own[0].context].code
                    || (self.groups.by_calls[target.context]
                        != self.groups.by_calls[own[0].context]
                        && self.groups.of[target.context] != self.groups.of[own[0].context]
                        && self.maker_group(target) != self.maker_group(&own[0]))
            };
            if own.is_empty() || own.iter().any(differs) {
                dispatch.is_exhaustive = false;
                self.indirect.extend(own);
            } else {
                dispatch.callees.extend(
                    self.clone_for(own.iter().map(|target| target.context))
                        .map(|clone| (lambda, clone)),
                );
            }
        }
        dispatch
    }

    fn maker_group(&self, target: &Target) -> Option<GroupId> {
        target.closure_made_in.map(|maker| self.groups.of[maker])
    }
}
