//! Cells that only grow, and the objects that are made of them.

use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::Engine;
use super::hubs::HubId;
use super::values::{
    Allocation, Class, EVERYTHING, Members, NOTHING, OUTSIDE, Object, ObjectId, Value,
};
use crate::facts::ContextId;
use crate::ir::*;

index_types! {
    pub(super) struct Cell;
}

/// What must run again when a cell that it read grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Reader {
    Context(ContextId),
    Hub(HubId),
    Outside,
}

struct Contents {
    value: Value,
    /// Emptied when the value grows; a reader that runs again signs up again.
    readers: SmallVec<[Reader; 2]>,
    /// Cells that hold at least what this one does.
    supersets: SmallVec<[Cell; 4]>,
}

/// What tells the objects of one class apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    Step(ContextId, Var),
    /// A pair of a rest list, by its place in the list.
    Rest(ContextId, usize),
    /// The parts of a literal that are so deep in it.
    Literal(ConstantId, usize),
    /// The irritants of a failure.
    Failure,
    /// The closure of a closed lambda, and literals that share structure.
    Nowhere,
}

#[derive(Default)]
pub(super) struct Heap {
    cells: IndexVec<Cell, Contents>,
    made: IndexMap<(Class, Origin), (ObjectId, Value), FxBuildHasher>,
    /// The steps that have made an object.
    used_steps: FxHashSet<Allocation>,
    /// Each object with a summary that it is linked to, or with [`EVERYTHING`].
    linked: FxHashSet<(ObjectId, ObjectId)>,
}

impl Heap {
    pub fn has_collapsed(&self) -> bool {
        !self.linked.is_empty()
    }

    pub fn is_linked(&self, object: ObjectId, summary: ObjectId) -> bool {
        self.linked.contains(&(object, summary))
    }

    /// The objects that some set has given up for a summary.
    pub fn summarised(&self) -> impl Iterator<Item = ObjectId> {
        self.linked.iter().map(|&(object, _)| object)
    }

    pub fn value(&self, cell: Cell) -> Value {
        self.cells[cell].value
    }
}

impl Engine<'_, '_> {
    /// The first of `count` new cells.
    pub(super) fn new_cells(&mut self, count: usize) -> Cell {
        let first = self.heap.cells.next_idx();
        self.heap.cells.extend((0..count).map(|_| Contents {
            value: NOTHING,
            readers: SmallVec::new(),
            supersets: SmallVec::new(),
        }));
        first
    }

    pub(super) fn read(&mut self, cell: Cell, reader: Reader) -> Value {
        let Contents { value, readers, .. } = &mut self.heap.cells[cell];
        if readers.last() != Some(&reader) {
            if readers.len() == readers.capacity() {
                readers.sort_unstable();
                readers.dedup();
                readers.reserve(readers.len());
            }
            readers.push(reader);
        }
        *value
    }

    #[inline]
    pub(super) fn write(&mut self, cell: Cell, value: Value) {
        let old = self.heap.cells[cell].value;
        if self.values.join(old, value) != old {
            self.grow(cell, value);
        }
    }

    fn grow(&mut self, cell: Cell, value: Value) {
        let mut pending: SmallVec<[(Cell, Value); 8]> = smallvec::smallvec![(cell, value)];
        while let Some((cell, value)) = pending.pop() {
            let contents = &mut self.heap.cells[cell];
            let joined = self.values.join(contents.value, value);
            if std::mem::replace(&mut contents.value, joined) != joined {
                // All of it goes on, since a summary that the join made also stands for objects
                // that will come later, and that will then change nothing here.
                pending.extend(contents.supersets.iter().map(|&superset| (superset, joined)));
                self.wake_readers(cell);
            }
        }
    }

    pub(super) fn wake_readers(&mut self, cell: Cell) {
        for reader in std::mem::take(&mut self.heap.cells[cell].readers) {
            self.wake(reader);
        }
    }

    pub(super) fn wake(&mut self, reader: Reader) {
        let (is_queued, cost) = match reader {
            Reader::Context(context) => {
                let context = &mut self.contexts[context];
                (&mut context.is_queued, context.cost)
            }
            Reader::Hub(hub) => {
                let hub = &mut self.hubs.all[hub];
                (&mut hub.is_queued, hub.cost)
            }
            Reader::Outside => (&mut self.outside.is_queued, self.steps),
        };
        if !std::mem::replace(is_queued, true) {
            self.queue.push(reader, cost);
        }
    }

    /// Makes `to` hold whatever `from` ever does.
    pub(super) fn link(&mut self, from: Cell, to: Cell) {
        self.heap.cells[from].supersets.push(to);
        self.write(to, self.heap.cells[from].value);
    }

    pub(super) fn width(&self, class: Class) -> usize {
        match class {
            Class::Any => 0,
            Class::Data(Layout::Pair) | Class::Continuation => 2,
            Class::Data(Layout::Vector) => super::fields::FIRST_SLOT + self.tuning.vector_slots,
            Class::Values => 1,
            Class::Data(Layout::Values(count)) => count as usize,
            Class::Data(Layout::Record(record)) => {
                self.program.records[record].field_count as usize
            }
            Class::Closure(lambda, _) => self.program.lambdas[lambda].capture_count as usize,
        }
    }

    pub(super) fn summary(&mut self, class: Class) -> ObjectId {
        if let Some(&summary) = self.values.summaries.get(&class) {
            return summary;
        }
        let summary = self.new_summary(class, None);
        self.values.summaries.insert(class, summary);
        summary
    }

    fn new_summary(&mut self, class: Class, made_at: Option<Allocation>) -> ObjectId {
        // At least one cell each, since a summary is told by its two runs being distinct.
        let width = self.width(class).max(1);
        let (read, written) = (self.new_cells(width), self.new_cells(width));
        self.values.objects.push(Object { class, read, written, made_in: None, made_at })
    }

    /// The object of `class` from `origin`, the value that is just it, and whether it is new.
    pub(super) fn object(&mut self, class: Class, origin: Origin) -> (Object, Value, bool) {
        if let Some(&(object, value)) = self.heap.made.get(&(class, origin)) {
            return (self.values.objects[object], value, false);
        }
        self.summary(class);
        let cells = self.new_cells(self.width(class));
        let (made_in, made_at) = match origin {
            Origin::Step(context, var) => {
                (Some(context), Some(Allocation { code: self.contexts[context].code, var }))
            }
            _ => (None, None),
        };
        if let Some(step) = made_at.filter(|&step| !self.heap.used_steps.insert(step))
            && !self.values.step_summaries.contains_key(&(class, step))
        {
            let summary = self.new_summary(class, made_at);
            self.values.step_summaries.insert((class, step), summary);
        }
        let object = Object { class, read: cells, written: cells, made_in, made_at };
        let id = self.values.objects.push(object);
        let value = self.values.of_object(id);
        self.heap.made.insert((class, origin), (id, value));
        (object, value, true)
    }

    /// Makes an object with these fields. The last cell takes any fields beyond it.
    pub(super) fn make(&mut self, class: Class, origin: Origin, fields: &[Value]) -> Value {
        let ((object, value, _), width) = (self.object(class, origin), self.width(class));
        fields
            .iter()
            .enumerate()
            .for_each(|(index, &field)| self.write(object.written + index.min(width - 1), field));
        value
    }

    /// Links the objects that joins have released to what now stands for them.
    pub(super) fn settle(&mut self) {
        while let Some((id, heir)) = self.values.released.pop() {
            let object = self.values.objects[id];
            let summary_id =
                if heir == EVERYTHING { self.values.summaries[&object.class] } else { heir };
            let summary = self.values.objects[summary_id];
            if id != summary_id && self.heap.linked.insert((id, summary_id)) {
                for field in 0..self.width(object.class) {
                    self.link(object.read + field, summary.read + field);
                    self.link(summary.written + field, object.written + field);
                }
            }
            if heir == EVERYTHING && self.heap.linked.insert((summary_id, EVERYTHING)) {
                self.admit_to_everything(summary_id);
            }
        }
    }

    /// The objects in `value` that are of `class`, with the summary in place of [`EVERYTHING`], and
    /// whether the value may also be from outside.
    pub(super) fn members(&mut self, value: Value, class: Class) -> (Members, bool) {
        let set = &self.values.sets[value];
        if !set.kinds.intersects(class.ty().kinds()) {
            return (SmallVec::new(), false);
        }
        let mut members = Members::new();
        for &id in &set.objects {
            if self.values.objects[id].class == class {
                members.push(id);
            }
        }
        let has = |id| set.objects.iter().take(2).any(|&own| own == id);
        let has_outside = has(OUTSIDE);
        if has(EVERYTHING) {
            members.push(self.summary(class));
        }
        (members, has_outside)
    }

    pub(super) fn get(
        &mut self,
        value: Value,
        class: Class,
        field: usize,
        reader: Reader,
    ) -> Value {
        let (members, has_outside) = self.members(value, class);
        let start = if has_outside { self.outside.value } else { NOTHING };
        members.iter().fold(start, |all, &id| {
            let one = self.read(self.values.objects[id].read + field, reader);
            self.values.join(all, one)
        })
    }

    pub(super) fn set(&mut self, value: Value, class: Class, field: usize, stored: Value) {
        let (members, has_outside) = self.members(value, class);
        for &id in &members {
            self.write(self.values.objects[id].written + field, stored);
        }
        if has_outside {
            self.write(self.outside.escaped, stored);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::contexts::Policy;
    use super::super::evaluate::Outline;
    use super::super::guide::Guide;
    use super::super::{Precision, Restraints, Subject};
    use super::*;
    use crate::Tuning;
    use crate::api::Monitor;

    /// The second pair makes a summary in the inner cell, so the third changes nothing there.
    #[test]
    fn a_write_through_a_superset_reaches_an_object_that_a_summary_hid() {
        let parsed = crate::Program::parse("(define (id x) x) (id 1) (id 2) (id 3)").unwrap();
        let (program, tuning) =
            (parsed.view(), &Tuning { set_class_objects: 1, ..Tuning::default() });
        let outlines = &program.codes.iter().map(Outline::of).collect();
        let policy = Policy::new(program, Precision::CallSite, &Restraints::default(), tuning);
        let guide = Guide::default();
        let mut monitor = Monitor::new(|_| std::ops::ControlFlow::Continue(()));
        let subject = Subject { program, tuning, outlines };
        let mut engine = Engine::new(subject, &guide, policy, &mut monitor);
        assert_eq!(engine.run(usize::MAX), Ok(true));

        let pair = Class::Data(Layout::Pair);
        let (inner, outer) = (engine.new_cells(1), engine.new_cells(1));
        engine.link(inner, outer);
        let all_pairs = engine.summary(pair);
        let all_pairs = engine.values.of_object(all_pairs);
        engine.write(outer, all_pairs);
        let mut objects = Vec::new();
        for context in engine.contexts.indices().skip(1) {
            let (object, value, _) = engine.object(pair, Origin::Step(context, Var::new(0)));
            engine.write(inner, value);
            objects.push(object);
        }
        engine.settle();
        let null = engine.values.of_kinds(Kinds::NULL);
        engine.set(engine.heap.value(outer), pair, 0, null);
        let firsts: Vec<Value> = objects.iter().map(|it| engine.heap.value(it.read)).collect();
        assert_eq!(firsts, [null; 3]);
    }
}
