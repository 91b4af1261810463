//! Reads and writes of globals, fields and elements.
//!
//! A vector has a cell for each of its first few slots, so that one which is used as a record keeps
//! its parts apart. Two more stand for what is written at an unknown index, and for everything.

use std::ops::Range;

use smallvec::SmallVec;

use super::evaluate::Frame;
use super::guide::{Location, Place};
use super::heap::{Origin, Reader};
use super::store::{Known, UNKNOWN};
use super::values::{Class, NOTHING, Object, Value};
use super::{Engine, Mistake};
use crate::ir::{Constant, GlobalId, Layout};

const AT_UNKNOWN_INDEX: usize = 0;
const ANY_ELEMENT: usize = 1;
pub(super) const FIRST_SLOT: usize = 2;

/// Which part of an object an operation touches.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub layout: Layout,
    /// The number of its cell. `None` for an element of a vector that has none of its own.
    pub cell: Option<usize>,
}

pub(super) const SOME_ELEMENT: Field = Field { layout: Layout::Vector, cell: None };

impl Field {
    /// The cells whose values a read gets.
    fn read_cells(self) -> impl Iterator<Item = usize> {
        let is_slot = self.layout == Layout::Vector && self.cell.is_some();
        [self.cell.unwrap_or(ANY_ELEMENT)].into_iter().chain(is_slot.then_some(AT_UNKNOWN_INDEX))
    }

    pub fn written_cells(self) -> impl Iterator<Item = usize> {
        let all = (self.layout == Layout::Vector).then_some(ANY_ELEMENT);
        [self.cell.unwrap_or(AT_UNKNOWN_INDEX)].into_iter().chain(all)
    }
}

impl Engine<'_, '_> {
    pub(super) fn field(&self, layout: Layout, index: usize) -> Field {
        let cell = match layout {
            Layout::Vector => (index < self.tuning.vector_slots).then(|| FIRST_SLOT + index),
            _ => Some(index),
        };
        Field { layout, cell }
    }

    /// The natural number that is the only value of `value`.
    pub(super) fn sole_natural(&self, value: Value) -> Option<usize> {
        match self.program.constants[self.values.sole_constant(value)?] {
            Constant::Fixnum(number) => number.try_into().ok(),
            _ => None,
        }
    }

    pub(super) fn element(&self, index: Value) -> Field {
        self.sole_natural(index).map_or(SOME_ELEMENT, |index| self.field(Layout::Vector, index))
    }

    /// The cells that `field` may be, of those that can be followed.
    pub(super) fn possible_cells(&self, field: Field) -> Range<usize> {
        field.cell.map_or(FIRST_SLOT..FIRST_SLOT + self.tuning.vector_slots, |cell| cell..cell + 1)
    }

    pub(super) fn get_global(&mut self, frame: &Frame, global: GlobalId) -> Value {
        let cell = self.globals[global];
        match self.stores.get(frame.store, cell) {
            Some(known) => known.value,
            None => self.read(cell, frame.reader()),
        }
    }

    pub(super) fn set_global(&mut self, frame: &mut Frame, global: GlobalId, value: Value) {
        let cell = self.globals[global];
        self.write(cell, value);
        if let Some(location) = self.guide.location(Place::Global(global)) {
            frame.store = self.update(frame.store, &[Known { cell, location, value }]);
        }
    }

    /// All that the field of one object ever holds.
    pub(super) fn ever_in(&mut self, object: Object, field: Field, reader: Reader) -> Value {
        let mut all = NOTHING;
        for cell in field.read_cells() {
            let value = self.read(object.read + cell, reader);
            all = self.values.join(all, value);
        }
        all
    }

    pub(super) fn get_field(&mut self, frame: &Frame, holder: Value, field: Field) -> Value {
        let (members, has_outside) = self.members(holder, Class::Data(field.layout));
        let mut all = if has_outside { self.outside.value } else { NOTHING };
        for &id in &members {
            let object = self.values.objects[id];
            let known =
                field.cell.and_then(|cell| self.stores.get(frame.store, object.read + cell));
            let value = match known {
                Some(known) if self.is_alone(object, known.location, frame.reader()) => known.value,
                _ => self.ever_in(object, field, frame.reader()),
            };
            all = self.values.join(all, value);
        }
        all
    }

    pub(super) fn set_field(
        &mut self,
        frame: &mut Frame,
        holder: Value,
        field: Field,
        value: Value,
    ) {
        let class = Class::Data(field.layout);
        for cell in field.written_cells() {
            self.set(holder, class, cell, value);
        }
        if !self.guide.effects(frame.code_id).writes_any() {
            return;
        }
        let (ids, has_outside) = self.members(holder, class);
        let members: SmallVec<[Object; 2]> =
            ids.iter().map(|&id| self.values.objects[id]).collect();
        if has_outside || members.iter().any(Object::is_summary) {
            let guide = self.guide;
            frame.store = self.keep(frame.store, |location| !guide.is_in(location, field.layout));
        } else if let ([object], Some(cell)) = (&members[..], field.cell) {
            self.replace(frame, *object, [(cell, value)]);
        } else if frame.store != UNKNOWN {
            let cells = self.possible_cells(field);
            frame.store = self.map_store(frame.store, |this, known| {
                let is_hit = |it: &Object| {
                    (it.read + cells.start..it.read + cells.end).contains(&known.cell)
                };
                let added = if members.iter().any(is_hit) { value } else { NOTHING };
                let is_replaced = added != NOTHING && Mistake::EveryWriteIsStrong.is_planted();
                Some(if is_replaced { added } else { this.values.join(known.value, added) })
            });
        }
    }

    /// Makes an object with these fields, or a vector of these elements.
    pub(super) fn make_data(
        &mut self,
        frame: &mut Frame,
        layout: Layout,
        origin: Origin,
        contents: impl IntoIterator<Item = (Field, Value)>,
    ) -> Value {
        let (object, made, _) = self.object(Class::Data(layout), origin);
        let mut cells: SmallVec<[(usize, Value); 8]> = SmallVec::new();
        for (field, value) in contents {
            field.written_cells().for_each(|cell| self.write(object.written + cell, value));
            cells.extend(field.cell.map(|cell| (cell, value)));
        }
        if self.guide.effects(frame.code_id).writes_any() {
            self.replace(frame, object, cells);
        }
        made
    }

    /// What the guide calls a cell of the object, if it can be followed.
    pub(super) fn place_of(&self, object: Object, cell: usize) -> Option<Place> {
        match object.made_at {
            Some(step) => Some(Place::Field(step, cell)),
            None => Some(Place::Literal(*self.literals.single_pairs.get(&object.read)?, cell)),
        }
    }

    /// A strong update of those `cells` of the object that are followed. They are in order.
    fn replace(
        &mut self,
        frame: &mut Frame,
        object: Object,
        cells: impl IntoIterator<Item = (usize, Value)>,
    ) {
        let known = |(cell, value)| {
            let location = self.guide.location(self.place_of(object, cell)?)?;
            Some(Known { cell: object.read + cell, location, value })
        };
        let added: SmallVec<[Known; 2]> = cells.into_iter().filter_map(known).collect();
        // An entry that was made before the object was known to be many is never read.
        if added.first().is_some_and(|known| self.is_alone(object, known.location, frame.reader()))
        {
            frame.store = self.update(frame.store, &added);
        }
    }

    /// Whether the object, of which `location` is a field, stands for one at a time.
    fn is_alone(&mut self, object: Object, location: Location, reader: Reader) -> bool {
        self.guide.local_to(location).is_some()
            || self.guide.is_of_literal(location)
            || object
                .made_in
                .is_some_and(|it| self.read(self.contexts[it].repeats, reader) == NOTHING)
            || Mistake::EveryObjectIsMadeOnce.is_planted()
    }
}
