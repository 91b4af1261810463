//! Decides which clones exist, and where each closure points.
//!
//! A direct call runs the clone for all the contexts that it can enter. A closure points at the
//! clone for all the contexts that calls which stay indirect can enter it in. Which calls stay
//! indirect depends on the clones, so the plan is made again until that set stops growing. If the
//! account cannot pay for that, every call is taken for one that may stay indirect.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dispatch::Dispatch;
use super::groups::{GroupId, Groups};
use crate::Options;
use crate::facts::{CallFacts, ContextId, Facts, Target};
use crate::ir::*;
use crate::rewrite::account::Account;

pub(super) struct Clones {
    /// Indexed as the new program's codes are.
    pub all: IndexVec<CodeId, Clone>,
    pub closed_entries: IndexVec<LambdaId, Entry>,
}

pub(super) struct Clone {
    /// The original.
    pub code: CodeId,
    pub contexts: Vec<ContextId>,
    /// The calls that some context reaches.
    pub calls: FxHashMap<Place, Dispatch>,
    /// The entry of each closure, by the variable that it is bound to.
    pub entries: FxHashMap<Var, Entry>,
}

/// Names a clone: a code, and the sorted groups of contexts that the clone stands for.
#[derive(PartialEq, Eq, Hash)]
struct CloneKey {
    code: CodeId,
    groups: Vec<GroupId>,
}

/// The closures with a clause `code` that `maker` made, or whose maker is not known.
#[derive(PartialEq, Eq, Hash)]
struct Closures {
    code: CodeId,
    maker: Option<ContextId>,
}

/// Makes one plan after another.
pub(super) struct Planner<'a> {
    pub program: &'a Program,
    pub facts: &'a Facts,
    pub groups: &'a Groups,
    pub options: &'a Options,
    /// What calls through closures have been found to enter, in this plan and those before it.
    pub indirect: IndexSet<Target, FxBuildHasher>,
    members: IndexVec<GroupId, Vec<ContextId>>,
    groups_of_code: IndexVec<CodeId, Vec<GroupId>>,
    /// `indirect` as it was when this plan was started.
    entered: FxHashMap<Closures, Vec<ContextId>>,
    /// The clones that this plan has asked for, in order.
    wanted: IndexSet<CloneKey, FxBuildHasher>,
    /// The steps and the bulk that clones which span groups may still add in this plan.
    spare_steps: usize,
    spare_bulk: usize,
}

pub(super) fn plan(
    program: &Program,
    facts: &Facts,
    groups: &Groups,
    options: &Options,
    account: &mut Account,
) -> Clones {
    let mut planner = Planner::new(program, facts, groups, options);
    loop {
        let known = planner.indirect.len();
        let clones = planner.plan_once(account.room() / 2);
        if planner.indirect.len() == known {
            return clones;
        }
        let effort = clones.all.iter().map(|clone| clone.contexts.len() * (1 + clone.calls.len()));
        if !account.retry(program.lambdas.len() + effort.sum::<usize>()) {
            let calls = facts.contexts.iter().flat_map(|context| &context.calls);
            planner.indirect.extend(calls.flat_map(|call| &call.targets));
        }
    }
}

impl<'a> Planner<'a> {
    fn new(
        program: &'a Program,
        facts: &'a Facts,
        groups: &'a Groups,
        options: &'a Options,
    ) -> Self {
        let mut members: IndexVec<GroupId, Vec<ContextId>> =
            index_vec![Vec::new(); facts.contexts.len()];
        for (context, &group) in groups.of.iter_enumerated() {
            members[group].push(context);
        }
        let mut groups_of_code: IndexVec<CodeId, Vec<GroupId>> =
            index_vec![Vec::new(); program.codes.len()];
        for (group, contexts) in members.iter_enumerated() {
            if let Some(&context) = contexts.first() {
                groups_of_code[facts.contexts[context].code].push(group);
            }
        }
        Planner {
            program,
            facts,
            groups,
            options,
            indirect: facts.roots.iter().copied().collect(),
            members,
            groups_of_code,
            entered: FxHashMap::default(),
            wanted: IndexSet::default(),
            spare_steps: 0,
            spare_bulk: 0,
        }
    }

    /// Starts from the closed lambdas, and plans each clone that one already planned asks for.
    fn plan_once(&mut self, room: usize) -> Clones {
        self.entered.clear();
        for target in &self.indirect {
            let code = self.facts.contexts[target.context].code;
            let closures = Closures { code, maker: target.closure_made_in };
            self.entered.entry(closures).or_default().push(target.context);
        }
        self.wanted.clear();
        (self.spare_steps, self.spare_bulk) = (self.groups.spare, room);
        let mut clones = Clones { all: IndexVec::new(), closed_entries: IndexVec::new() };
        for lambda in &self.program.lambdas {
            clones.closed_entries.push(self.entry(&lambda.entry, &[]));
        }
        while let Some(key) = self.wanted.get_index(clones.all.len()) {
            let contexts = key.groups.iter().flat_map(|&group| &self.members[group]).copied();
            clones.all.push(self.plan_clone(key.code, contexts.collect()));
        }
        clones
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

    /// What replaces `entry` in a closure that one of `makers` makes.
    fn entry(&mut self, entry: &Entry, makers: &[ContextId]) -> Entry {
        let mut replacement = Entry::new();
        for &code in entry {
            let mut contexts = Vec::new();
            for maker in makers.iter().copied().map(Some).chain([None]) {
                let entered = code.and_then(|code| self.entered.get(&Closures { code, maker }));
                contexts.extend(entered.into_iter().flatten());
            }
            replacement.push(self.clone_for(&contexts));
        }
        replacement
    }

    /// A clone that stands for at least `contexts`, which are of one code; `None` if there are none.
    pub fn clone_for(&mut self, contexts: &[ContextId]) -> Option<CodeId> {
        let code = self.facts.contexts[*contexts.first()?].code;
        let mut groups: Vec<GroupId> = contexts.iter().map(|&it| self.groups.of[it]).collect();
        groups.sort_unstable();
        groups.dedup();
        let mut key = CloneKey { code, groups };
        // A clone for one group is paid for already, and the one for all serves every other set.
        if key.groups.len() > 1 && !self.wanted.contains(&key) && !self.pay_for(code) {
            key.groups = self.groups_of_code[code].clone();
        }
        Some(self.wanted.insert_full(key).0.into())
    }

    fn pay_for(&mut self, code: CodeId) -> bool {
        let (steps, bulk) = (self.program.codes[code].size(), self.program.codes[code].bulk());
        let is_affordable = steps <= self.spare_steps && bulk <= self.spare_bulk;
        if is_affordable {
            self.spare_steps -= steps;
            self.spare_bulk -= bulk;
        }
        is_affordable
    }
}
