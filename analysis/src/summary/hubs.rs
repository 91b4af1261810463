//! Calls of many closures at once.
//!
//! All calls of one large set of closures, with one shape of arguments, meet in a hub. So many
//! calls of many closures cost their sum and not their product, and the price is that those calls'
//! arguments are joined. No such call could have been made direct.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::calls::{Arguments, Caller, Shape, Targets};
use super::heap::{Cell, Reader};
use super::store::UNKNOWN;
use super::values::{EVERYTHING, Value};
use crate::facts::ContextId;
use crate::ir::index_types;

index_types! {
    pub(super) struct HubId;
}

pub(super) struct Hub {
    /// `None` for the closures in [`EVERYTHING`].
    pub procedures: Option<Value>,
    shape: Shape,
    /// The result's cell, followed by the arguments'.
    cells: Cell,
    pub targets: Targets,
    /// The contexts whose results flow to the hub's.
    linked: FxHashSet<ContextId>,
    pub is_queued: bool,
    /// The steps that serving it has taken.
    pub cost: usize,
}

#[derive(Default)]
pub(super) struct Hubs {
    pub all: IndexVec<HubId, Hub>,
    table: FxHashMap<(Option<Value>, Shape), HubId>,
    pub of_everything: Vec<HubId>,
}

impl Engine<'_, '_> {
    /// Passes the arguments to the hub of `procedures`. Returns the hub and its result.
    pub(super) fn call_hub(
        &mut self,
        procedures: Value,
        arguments: &Arguments,
        reader: Reader,
    ) -> (HubId, Value) {
        let is_everything = self.values.sets[procedures].objects.first() == Some(&EVERYTHING);
        let (procedures, shape) = (Some(procedures).filter(|_| !is_everything), arguments.shape());
        let id = *self.hubs.table.entry((procedures, shape)).or_insert(self.hubs.all.next_idx());
        if id == self.hubs.all.next_idx() {
            let cells = self.new_cells(2 + shape.0);
            self.hubs.all.push(Hub {
                procedures,
                shape,
                cells,
                targets: Targets::new(),
                linked: FxHashSet::default(),
                is_queued: false,
                cost: 0,
            });
            self.hubs.of_everything.extend(is_everything.then_some(id));
            self.wake(Reader::Hub(id));
        }
        let cells = self.hubs.all[id].cells;
        for (index, &value) in arguments.fixed.iter().chain(&arguments.more).enumerate() {
            self.write(cells + 1 + index, value);
        }
        (id, self.read(cells, reader))
    }

    pub(super) fn serve(&mut self, id: HubId) {
        let Hub { procedures, shape: (count, has_more), cells, .. } = self.hubs.all[id];
        self.hubs.all[id].is_queued = false;
        let mut argument = |index: usize| self.read(cells + 1 + index, Reader::Hub(id));
        let arguments = Arguments {
            fixed: (0..count).map(&mut argument).collect(),
            more: has_more.then(|| argument(count)),
        };
        let closures = procedures.map_or_else(
            || self.outside.everything.clone(),
            |set| self.values.sets[set].objects.to_vec(),
        );
        let mut targets = Targets::new();
        closures.into_iter().for_each(|closure| {
            self.enter_closure(closure, &arguments, Caller::Hub(id), UNKNOWN, &mut targets)
        });
        // Results flow by links, so a hub that its callers have outgrown never runs again.
        for target in &targets {
            if self.hubs.all[id].linked.insert(target.context) {
                self.link(self.contexts[target.context].result, cells);
            }
        }
        self.steps += targets.len();
        self.hubs.all[id].cost += targets.len();
        self.hubs.all[id].targets = targets;
    }
}
