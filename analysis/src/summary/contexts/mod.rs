//! Picks the context that a call enters.
//!
//! Calls that pass the same values share a context: the values are its [key](keys). Three rules
//! keep the number small without costing much precision:
//!
//! - A context that only one call enters grows with that call's arguments, instead of being left
//!   behind each time the fixed point advances.
//! - [Recursion](recursion) through the program's text goes back to the context that it started in.
//! - Each code has a [budget](budgets) of contexts for each of three ever coarser kinds of key.
//!   Later calls share one context. A lookup of a symbol in a list, with its loop, keeps at least a
//!   context for each site, whatever the rest of the program does with the same helper.

mod budgets;
mod keys;
mod recursion;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

pub use self::budgets::Restraints;
use self::budgets::{Budget, Restraint, Tier};
use self::keys::{Key, Projections};
use super::calls::{Arguments, Caller, Made, Shape};
use super::heap::Cell;
use super::store::StoreId;
use super::values::{NOTHING, Value};
use super::{Engine, Precision};
use crate::facts::{ContextId, Degradation};
use crate::ir::*;
use crate::{Tuning, call_graph};

pub(super) struct Context {
    pub code: CodeId,
    pub entered_from: Option<SiteId>,
    /// The context that made its closure, and the one that first called it.
    maker: Option<ContextId>,
    first_caller: Option<ContextId>,
    key: Key,
    is_lookup: bool,
    /// How many calls have picked it by its key.
    sharers: u32,
    pub result: Cell,
    /// Holds something once the context may be entered more than once, which a second caller after
    /// the first shows.
    pub repeats: Cell,
    pub first_entry: Option<Caller>,
    /// On the way into each block that is no arm. Empty if the code has nothing to do with the store.
    pub stores: IndexVec<Label, Option<StoreId>>,
    /// What it hands back, once it has returned.
    pub exit_store: Option<StoreId>,
    pub vars: IndexVec<Var, Value>,
    pub reached: IndexVec<Label, bool>,
    pub calls: Vec<Made>,
    pub is_queued: bool,
    /// The steps that evaluating it has taken.
    pub cost: usize,
}

/// A call of one code. `arguments` starts with the closure.
#[derive(Clone, Copy)]
pub(super) struct Visit<'a> {
    pub code: CodeId,
    pub arguments: &'a Arguments,
    pub store: StoreId,
    pub caller: Caller,
}

/// What contexts are chosen by.
pub(super) struct Policy {
    precision: Precision,
    table: FxHashMap<(CodeId, Key), ContextId>,
    budgets: IndexVec<CodeId, Budget>,
    /// Codes have the same number if each can lead to the other through the program's text.
    cycles: IndexVec<CodeId, usize>,
    is_constructor: IndexVec<CodeId, bool>,
    is_selector: IndexVec<CodeId, bool>,
    projections: Projections,
    /// Without collection: all that each code has been passed so far.
    passed: FxHashMap<(CodeId, Shape), Arguments>,
}

impl Policy {
    pub fn new(
        program: &Program,
        precision: Precision,
        restraints: &Restraints,
        tuning: &Tuning,
    ) -> Policy {
        let references = call_graph::references(program);
        Policy {
            precision,
            table: FxHashMap::default(),
            budgets: budgets::share_out(program, &references, restraints, tuning),
            cycles: call_graph::cycles(&references),
            is_constructor: keys::constructors(program),
            is_selector: program
                .codes
                .iter()
                .map(|code| keys::is_selector(program, code))
                .collect(),
            projections: Projections::default(),
            passed: FxHashMap::default(),
        }
    }

    /// Notes that evaluating a context of `code` took `steps`.
    pub fn charge(&mut self, code: CodeId, steps: usize) {
        self.budgets[code].steps += steps;
    }

    pub fn degradation(&self, code: CodeId) -> Option<Degradation> {
        self.budgets[code].degradation
    }
}

impl Engine<'_, '_> {
    /// Tightens the restraints, after this run, the `attempt`, has taken too much effort.
    pub(super) fn restrain(&self, restraints: &mut Restraints, attempt: usize) {
        let mut is_futile = index_vec![false; self.program.codes.len()];
        for context in &self.contexts {
            is_futile[context.code] |= context.calls.iter().any(|call| !call.hubs.is_empty());
        }
        restraints.lambdas.resize(self.program.lambdas.len(), Restraint::None);
        let budgets = &self.policy.budgets;
        let next = |id: CodeId| budgets[id].next_restraint(is_futile[id], attempt, self.tuning);
        let mut suspects: Vec<CodeId> =
            budgets.indices().filter(|&id| next(id) != budgets[id].restraint).collect();
        // Restraining the cheapest would save next to nothing.
        suspects.sort_by_key(|&id| budgets[id].steps);
        let mut negligible = self.steps / 100 * self.tuning.effort_spared_percent;
        for id in suspects {
            match negligible.checked_sub(budgets[id].steps) {
                Some(left) if !is_futile[id] => negligible = left,
                _ => {
                    let restraint = &mut restraints.lambdas[self.program.codes[id].lambda];
                    *restraint = next(id).max(*restraint);
                }
            }
        }
    }

    /// What a call binds the parameters of `code` to. Without collection they keep their old values.
    pub(super) fn bound_by(&mut self, code: CodeId, arguments: &Arguments) -> Arguments {
        let mut bound = arguments.clone();
        if self.policy.precision == Precision::Pushdown {
            let key = (code, arguments.shape());
            let old = self.policy.passed.entry(key).or_insert_with(|| arguments.clone());
            let olds = old.fixed.iter_mut().chain(&mut old.more);
            // The closure is no variable.
            for (new, old) in bound.fixed.iter_mut().chain(&mut bound.more).zip(olds).skip(1) {
                *old = self.values.join(*old, *new);
                *new = *old;
            }
        }
        bound
    }

    /// The context for a call. `previous` is the one that it entered when it passed less.
    pub(super) fn context_for(&mut self, visit: Visit, previous: Option<ContextId>) -> ContextId {
        let Visit { code, arguments, caller, .. } = visit;
        let (site, restraint) = (self.site_of(caller), self.policy.budgets[code].restraint);
        let is_shared = restraint == Restraint::Shared;
        match self.policy.precision {
            Precision::Monovariant => return self.keyed(Key::Shared, visit),
            Precision::CallSite if is_shared => return self.keyed(Key::Shared, visit),
            Precision::CallSite => return self.keyed(Key::Site(site), visit),
            _ if self.guide.gains_nothing(code) => return self.keyed(Key::Shared, visit),
            Precision::Pushdown | Precision::Collecting => {}
        }
        let lookup = self.maker(arguments).filter(|&maker| self.contexts[maker].is_lookup);
        if (!is_shared || lookup.is_some())
            && let Some(start) = self.start_of_recursion(code, arguments, caller)
        {
            return start;
        }
        if let (Some(lookup), Caller::Call(from, _)) = (lookup, caller)
            && from == lookup
        {
            return self.keyed(Key::Maker(lookup), visit);
        }
        if self.policy.degradation(code).is_some() && self.is_lookup(visit) {
            return self.keyed(Key::Site(site), visit);
        }
        if is_shared {
            return self.keyed(Key::Shared, visit);
        }
        if restraint == Restraint::LambdasOnly {
            let key = self.key_on_lambdas(visit);
            return match previous {
                Some(previous) if self.stays_in(previous, &key, &key) => previous,
                _ => self.first_affordable([(Tier::Procedures, key)], visit),
            };
        }
        let (on_values, on_procedures) = (self.key_on_values(visit), self.key_on_procedures(visit));
        if let Some(previous) = previous
            && self.stays_in(previous, &on_values, &on_procedures)
        {
            return previous;
        }
        if let Some(maker) = self.maker(arguments) {
            let makers = self.policy.budgets[self.contexts[maker].code];
            self.policy.budgets[code].inherit(makers);
        }
        let on_site = Key::Site(site);
        let keys =
            [(Tier::Values, on_values), (Tier::Procedures, on_procedures), (Tier::Site, on_site)];
        self.first_affordable(keys, visit)
    }

    /// The context of the first key that has one, or that the budget can pay for.
    fn first_affordable(
        &mut self,
        keys: impl IntoIterator<Item = (Tier, Key)>,
        visit: Visit,
    ) -> ContextId {
        let code = visit.code;
        for (tier, key) in keys {
            let exists = self.policy.table.contains_key(&(code, key.clone()));
            if exists || self.policy.budgets[code].spend(tier, self.tuning) {
                return self.keyed(key, visit);
            }
        }
        self.keyed(Key::Shared, visit)
    }

    /// Whether a call whose arguments have grown keeps the context that it had. If it is the only
    /// call there, the context takes the new key. If it leaves, it is one sharer fewer.
    fn stays_in(&mut self, id: ContextId, on_values: &Key, on_procedures: &Key) -> bool {
        let context = &mut self.contexts[id];
        let key = match context.key {
            Key::Values { .. } => on_values,
            Key::Procedures(..) => on_procedures,
            Key::Site(_) | Key::Maker(_) | Key::Shared => return true,
        };
        if context.key == *key {
            return true;
        }
        if context.sharers != 1 {
            context.sharers = context.sharers.saturating_sub(1);
            return false;
        }
        let old = (context.code, std::mem::replace(&mut context.key, key.clone()));
        if self.policy.table.get(&old) == Some(&id) {
            self.policy.table.remove(&old);
        }
        self.policy.table.entry((context.code, key.clone())).or_insert(id);
        true
    }

    /// The context that made the closure called, if there is just one.
    fn maker(&self, arguments: &Arguments) -> Option<ContextId> {
        match self.values.sets[*arguments.fixed.first()?].objects[..] {
            [closure] => self.values.objects[closure].made_in,
            _ => None,
        }
    }

    /// The context of `code` with `key`, which is made if there is none.
    fn keyed(&mut self, key: Key, visit: Visit) -> ContextId {
        let Visit { code, arguments, caller, .. } = visit;
        let id = *self.policy.table.entry((code, key.clone())).or_insert(self.contexts.next_idx());
        if id == self.contexts.next_idx() {
            let body = &self.program.codes[code];
            let blocks = if self.guide.effects(code).is_involved() { body.blocks.len() } else { 0 };
            let context = Context {
                code,
                entered_from: self.site_of(caller),
                maker: self.maker(arguments),
                first_caller: if let Caller::Call(caller, _) = caller {
                    Some(caller)
                } else {
                    None
                },
                is_lookup: key != Key::Shared && self.is_lookup(visit),
                key,
                sharers: 0,
                result: self.new_cells(2),
                repeats: self.new_cells(1),
                first_entry: None,
                stores: index_vec![None; blocks],
                exit_store: None,
                vars: index_vec![NOTHING; body.vars.len()],
                reached: index_vec![false; body.blocks.len()],
                calls: Vec::new(),
                is_queued: false,
                cost: 0,
            };
            self.contexts.push(context);
        }
        self.contexts[id].sharers += 1;
        id
    }

    fn site_of(&self, caller: Caller) -> Option<SiteId> {
        let Caller::Call(context, place) = caller else { return None };
        Some(place.site(&self.program.codes[self.contexts[context].code]))
    }
}
