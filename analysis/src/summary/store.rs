//! The cells that are followed by flow: what each holds at one point of one context.
//!
//! A store lists only what is known. A cell that it leaves out holds anything that it ever does, so
//! dropping an entry is always sound, and that is how a store is collected. A callee gets the
//! entries that it can read or write, and hands back those that it can write. The others stay with
//! the caller, and so never tell the callee's contexts apart.
//!
//! Only a cell that stands for one location has an entry, so a write replaces it. That is so of:
//!
//! - A global, or a field of a literal that is a single pair.
//! - A field of an object that is made once. Its context must have been entered by one call, from
//!   such a context, at a place that no loop or continuation repeats. That is assumed until the
//!   context's [`repeats`](super::contexts::Context::repeats) cell says otherwise. Each read asks.
//! - A field of a [local](super::guide::Followed::is_local) object. No other from its step can be
//!   reached, and its entries are collected when its maker returns or throws.
//!
//! In `(set! g f1) (show) (set! g f2) (fire)`, where only `fire` reads `g`, `show` gets an empty
//! store, and `fire` gets {g: f2}.
//!
//! A throw hands its store to where the continuation returns, so a code that may throw gets all of
//! its caller's. Nothing is known on entry to the failure handler, or once unknown code has run.

use super::calls::{Caller, Made};
use super::evaluate::Frame;
use super::guide::Location;
use super::heap::Cell;
use super::values::{Class, NOTHING, OUTSIDE, Value};
use super::{Engine, Mistake};
use crate::facts::ContextId;
use crate::interner::Interner;
use crate::ir::{CodeId, index_types};

index_types! {
    pub(super) struct StoreId;
}

/// The store that knows nothing.
pub(super) const UNKNOWN: StoreId = StoreId::from_raw_unchecked(0);

/// The cells of a continuation, and of a context from its result on: all that is thrown there, and
/// what is thrown by code that cannot tell which continuation it has.
pub(super) const THROWN: usize = 0;
pub(super) const THROWN_BLINDLY: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Known {
    pub cell: Cell,
    pub location: Location,
    pub value: Value,
}

/// Each is sorted by cell.
pub(super) struct Stores(Interner<StoreId, Vec<Known>>);

impl Stores {
    pub fn new() -> Stores {
        let mut stores = Interner::default();
        stores.intern(Vec::new());
        Stores(stores)
    }

    pub fn get(&self, store: StoreId, cell: Cell) -> Option<Known> {
        let index = self.0[store].binary_search_by_key(&cell, |known| known.cell).ok()?;
        Some(self.0[store][index])
    }
}

impl Engine<'_, '_> {
    /// `store` with each entry changed, or dropped.
    pub(super) fn map_store(
        &mut self,
        store: StoreId,
        mut change: impl FnMut(&mut Self, Known) -> Option<Value>,
    ) -> StoreId {
        if store == UNKNOWN {
            return store;
        }
        let mut entries = self.stores.0[store].clone();
        self.steps += entries.len();
        entries.retain_mut(|known| change(self, *known).map(|value| known.value = value).is_some());
        self.stores.0.intern(entries)
    }

    pub(super) fn keep(&mut self, store: StoreId, is_kept: impl Fn(Location) -> bool) -> StoreId {
        self.map_store(store, |_, known| is_kept(known.location).then_some(known.value))
    }

    /// `store` with `added`, which replace the entries of their cells. A full store gives up its
    /// oldest cells.
    pub(super) fn update(&mut self, store: StoreId, added: &[Known]) -> StoreId {
        let mut entries = self.stores.0[store].clone();
        entries.retain(|old| added.binary_search_by_key(&old.cell, |new| new.cell).is_err());
        let room = self.tuning.store_entries.saturating_sub(added.len());
        entries.drain(..entries.len().saturating_sub(room));
        entries.extend(added);
        entries.sort_by_key(|known| known.cell);
        self.steps += entries.len();
        self.stores.0.intern(entries)
    }

    /// What is known on both ways, where `None` is no way at all.
    pub(super) fn merge(&mut self, one: Option<StoreId>, other: StoreId) -> StoreId {
        let Some(one) = one.filter(|&one| one != other) else { return other };
        if Mistake::FirstWayStands.is_planted() {
            return one;
        }
        self.map_store(one, |this, known| {
            let value = this.stores.get(other, known.cell)?.value;
            Some(this.values.join(known.value, value))
        })
    }

    /// The part of a caller's store that `code` gets.
    pub(super) fn store_for(&mut self, code: CodeId, store: StoreId) -> StoreId {
        let effects = self.guide.effects(code);
        self.keep(store, |it| effects.gets_all || effects.reads(it) || effects.writes(it))
    }

    /// Adds a way in which the context returns.
    pub(super) fn leave(&mut self, frame: &Frame, value: Value) {
        if value == NOTHING {
            return;
        }
        let (guide, code) = (self.guide, frame.code_id);
        let effects = guide.effects(code);
        let handed_back = self.keep(frame.store, |it| {
            (effects.may_lose_track || effects.writes(it)) && guide.local_to(it) != Some(code)
        });
        self.hand_back(frame.context, handed_back);
        self.write(self.contexts[frame.context].result, value);
    }

    fn hand_back(&mut self, context: ContextId, store: StoreId) {
        let merged = self.merge(self.contexts[context].exit_store, store);
        if self.contexts[context].exit_store.replace(merged) != Some(merged) {
            self.wake_readers(self.contexts[context].result);
        }
    }

    pub(super) fn throw(&mut self, frame: &Frame, continuation: Value, value: Value) {
        let guide = self.guide;
        let store = self.keep(frame.store, |location| guide.local_to(location).is_none());
        for id in self.members(continuation, Class::Continuation).0 {
            let object = self.values.objects[id];
            match object.made_in {
                Some(context) => self.hand_back(context, store),
                None => self.write(object.written + THROWN_BLINDLY, value),
            }
        }
        self.set(continuation, Class::Continuation, THROWN, value);
    }

    /// The store after a call that was made in `frame`, which has read the callees' results.
    pub(super) fn store_after(&mut self, frame: &Frame, made: &Made) -> StoreId {
        let own = self.guide.effects(frame.code_id);
        if !own.is_involved() || self.values.sets[made.operator].objects.contains(&OUTSIDE) {
            return UNKNOWN;
        }
        // The callees of a hub are not told apart, but can do no more than this code can.
        let mut after = (!made.hubs.is_empty())
            .then(|| self.keep(frame.store, |it| !own.may_lose_track && !own.writes(it)));
        for target in &made.targets {
            if self.heap.value(self.contexts[target.context].result) != NOTHING {
                let one = self.store_after_return(frame, target.context);
                after = Some(self.merge(after, one));
            }
        }
        after.unwrap_or(UNKNOWN)
    }

    fn store_after_return(&mut self, frame: &Frame, callee: ContextId) -> StoreId {
        let (before, effects) = (frame.store, self.guide.effects(self.contexts[callee].code));
        let blindly = self.contexts[callee].result + THROWN_BLINDLY;
        let handed_back = self.contexts[callee].exit_store.unwrap_or(UNKNOWN);
        match effects {
            _ if effects.may_lose_track && self.read(blindly, frame.reader()) != NOTHING => UNKNOWN,
            _ if effects.may_lose_track => handed_back,
            _ if !effects.writes_any() || Mistake::CalleesWriteNothing.is_planted() => before,
            _ => {
                let untouched = self.keep(before, |location| !effects.writes(location));
                self.update(untouched, &self.stores.0[handed_back].clone())
            }
        }
    }

    /// Notes that `caller` enters `callee`, to learn whether that happens more than once.
    pub(super) fn count_entry(&mut self, callee: ContextId, caller: Caller) {
        if !self.guide.follows_fields {
            return;
        }
        let context = &mut self.contexts[callee];
        let (code, repeats) = (context.code, context.repeats);
        let is_sole_caller = *context.first_entry.get_or_insert(caller) == caller;
        match caller {
            Caller::Call(from, place)
                if is_sole_caller && !self.guide.is_repeated(self.contexts[from].code, place) =>
            {
                self.link(self.contexts[from].repeats, repeats)
            }
            Caller::Outside if is_sole_caller && self.guide.sole_start == Some(code) => {}
            _ => {
                let yes = self.truth([true, false]);
                self.write(repeats, yes);
            }
        }
    }
}
