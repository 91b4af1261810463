//! Picks the context that a call enters.
//!
//! Calls that pass the same values share a context: the values are its [key](keys). Three rules
//! keep the number small without costing much precision:
//!
//! - A context that only one call enters grows with that call's arguments, instead of being left
//!   behind each time the fixed point advances.
//! - [Recursion](recursion) through the program's text goes back to the context that it started in.
//! - Each code has a [budget](budgets) of contexts for each of three ever coarser kinds of key.
//!   Later calls share one context.

mod budgets;
mod keys;
mod recursion;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use self::budgets::{Budget, Tier};
use self::keys::{Key, Projections};
use super::calls::{Arguments, Caller, Made};
use super::heap::Cell;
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
    /// How many calls have picked it by its key.
    sharers: u32,
    pub result: Cell,
    pub vars: IndexVec<Var, Value>,
    pub reached: IndexVec<Label, bool>,
    pub calls: Vec<Made>,
    pub is_queued: bool,
}

/// What contexts are chosen by.
pub(super) struct Policy {
    precision: Precision,
    table: FxHashMap<(CodeId, Key), ContextId>,
    budgets: IndexVec<CodeId, Budget>,
    /// Codes have the same number if each can lead to the other through the program's text.
    cycles: IndexVec<CodeId, usize>,
    is_constructor: IndexVec<CodeId, bool>,
    projections: Projections,
}

impl Policy {
    pub fn new(program: &Program, precision: Precision, tuning: &Tuning) -> Policy {
        let references = call_graph::references(program);
        Policy {
            precision,
            table: FxHashMap::default(),
            budgets: budgets::share_out(program, &references, tuning),
            cycles: call_graph::cycles(&references),
            is_constructor: keys::constructors(program),
            projections: Projections::default(),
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
    /// The context for a call of `code`. `arguments` starts with the closure, and `previous` is
    /// the context that the same call entered when it passed less.
    pub(super) fn context_for(
        &mut self,
        code: CodeId,
        arguments: &Arguments,
        caller: Caller,
        previous: Option<ContextId>,
    ) -> ContextId {
        if self.policy.precision == Precision::Monovariant {
            return self.keyed(code, Key::Shared, arguments, caller);
        }
        if let Some(start) = self.start_of_recursion(code, arguments, caller) {
            return start;
        }
        let on_values = self.key_on_values(code, arguments, caller);
        let on_procedures = self.key_on_procedures(arguments);
        if let Some(previous) = previous
            && self.stays_in(previous, &on_values, &on_procedures)
        {
            return previous;
        }
        if let Some(maker) = self.maker(arguments) {
            let makers = self.policy.budgets[self.contexts[maker].code];
            self.policy.budgets[code].inherit(makers);
        }
        let on_site = Key::Site(self.site_of(caller).map(|site| self.program.sites[site].position));
        let keys =
            [(Tier::Values, on_values), (Tier::Procedures, on_procedures), (Tier::Site, on_site)];
        for (tier, key) in keys {
            let exists = self.policy.table.contains_key(&(code, key.clone()));
            if exists || self.policy.budgets[code].spend(tier, self.tuning) {
                return self.keyed(code, key, arguments, caller);
            }
        }
        self.keyed(code, Key::Shared, arguments, caller)
    }

    /// Whether a call whose arguments have grown keeps the context that it had. If it is the only
    /// call there, the context takes the new key. If it leaves, it is one sharer fewer.
    fn stays_in(&mut self, id: ContextId, on_values: &Key, on_procedures: &Key) -> bool {
        let context = &mut self.contexts[id];
        let key = match context.key {
            Key::Values { .. } => on_values,
            Key::Procedures(_) => on_procedures,
            Key::Site(_) | Key::Shared => return true,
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
    fn keyed(
        &mut self,
        code: CodeId,
        key: Key,
        arguments: &Arguments,
        caller: Caller,
    ) -> ContextId {
        let id = *self.policy.table.entry((code, key.clone())).or_insert(self.contexts.next_idx());
        if id == self.contexts.next_idx() {
            let body = &self.program.codes[code];
            let context = Context {
                code,
                entered_from: self.site_of(caller),
                maker: self.maker(arguments),
                first_caller: if let Caller::Call(caller, _) = caller {
                    Some(caller)
                } else {
                    None
                },
                key,
                sharers: 0,
                result: self.new_cells(1),
                vars: index_vec![NOTHING; body.vars.len()],
                reached: index_vec![false; body.blocks.len()],
                calls: Vec::new(),
                is_queued: false,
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
