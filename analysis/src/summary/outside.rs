//! The calls that no one context makes: of `main`, of the failure handler, of what escapes from an
//! open program, and of the closures that collapsed into [`EVERYTHING`].
//!
//! All calls of that object with one shape of arguments meet in a *hub*, so that many calls of many
//! closures cost their sum and not their product.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::Engine;
use super::calls::{Arguments, Caller, Shape};
use super::heap::{Cell, Origin, Reader};
use super::values::{Class, EVERYTHING, NOTHING, OUTSIDE, ObjectId, Set, Value};
use crate::facts::Target;
use crate::ir::*;

pub(super) struct Outside {
    pub is_queued: bool,
    /// Any value that unknown code may supply.
    pub value: Value,
    pub escaped: Cell,
    /// What failures may complain of, if the program handles them.
    pub irritants: Option<Cell>,
    /// The summaries in [`EVERYTHING`], and the closures among them by lambda.
    pub everything: Vec<ObjectId>,
    closures: FxHashMap<LambdaId, (Vec<ObjectId>, Vec<Reader>)>,
    pub hubs: IndexMap<Shape, Hub, FxBuildHasher>,
    pub roots: Vec<Target>,
}

pub(super) struct Hub {
    /// The result's cell, followed by the arguments'.
    cells: Cell,
    pub targets: Vec<Target>,
}

impl Default for Outside {
    fn default() -> Self {
        Outside {
            is_queued: false,
            value: NOTHING,
            escaped: Cell::from(0usize),
            irritants: None,
            everything: Vec::new(),
            closures: FxHashMap::default(),
            hubs: IndexMap::default(),
            roots: Vec::new(),
        }
    }
}

impl Engine<'_> {
    pub(super) fn start(&mut self) {
        self.outside.escaped = self.new_cells(1);
        self.outside.value = self.values.intern(Set {
            kinds: Kinds::all(),
            constant: None,
            objects: smallvec![OUTSIDE],
        });
        self.outside.irritants = self.program.on_failure.map(|_| self.new_cells(1));
        for global in &self.program.globals {
            let cell = self.new_cells(1);
            self.globals.push(cell);
            if global.linkage != Linkage::Private {
                self.link(cell, self.outside.escaped);
            }
            if global.linkage == Linkage::Imported {
                self.write(cell, self.outside.value);
            }
        }
        self.wake(Reader::Outside);
    }

    pub(super) fn act_as_outside(&mut self) {
        self.outside.is_queued = false;
        let mut roots = Vec::new();
        let main = self.closed_lambda(self.program.main);
        self.apply(
            main,
            &Arguments { fixed: SmallVec::new(), more: None },
            Caller::Outside,
            &mut roots,
        );
        if let Some((handler, irritants)) = self.program.on_failure.zip(self.outside.irritants) {
            let (handler, arguments) = (self.closed_lambda(handler), self.failure(irritants));
            self.apply(handler, &arguments, Caller::Outside, &mut roots);
        }
        let escaped = self.read(self.outside.escaped, Reader::Outside);
        let mut objects = self.values.sets[escaped].objects.to_vec();
        if objects.first() == Some(&EVERYTHING) {
            objects.extend(&self.outside.everything);
        }
        objects.into_iter().for_each(|object| self.abuse(object, &mut roots));
        self.outside.roots = roots;
        self.serve_hubs();
    }

    /// The arguments of the failure handler.
    fn failure(&mut self, irritants: Cell) -> Arguments {
        let (pair, origin) = (Class::Data(Layout::Pair), Origin::Failure);
        let (blamed, data) =
            (self.read(irritants, Reader::Outside), self.plain_data(Kinds::DATUM, origin));
        let (irritant, null) = (self.values.join(blamed, data), self.values.of_kinds(Kinds::NULL));
        let pairs = self.make(pair, origin, &[irritant]);
        let [kind, message] =
            [Kinds::FIXNUM, Kinds::STRING].map(|kinds| self.values.of_kinds(kinds));
        Arguments { fixed: smallvec![kind, message, self.values.join(null, pairs)], more: None }
    }

    /// Does to an escaped object everything that unknown code can.
    fn abuse(&mut self, id: ObjectId, roots: &mut Vec<Target>) {
        let (object, unknown) = (self.values.objects[id], self.outside.value);
        if let Class::Closure(..) = object.class {
            let result = self.apply_closure(
                id,
                &Arguments { fixed: SmallVec::new(), more: Some(unknown) },
                Caller::Outside,
                roots,
            );
            return self.write(self.outside.escaped, result);
        }
        for field in 0..self.width(object.class) {
            self.write(object.written + field, unknown);
            if object.class != Class::Continuation {
                let value = self.read(object.read + field, Reader::Outside);
                self.write(self.outside.escaped, value);
            }
        }
    }

    pub(super) fn admit_to_everything(&mut self, summary: ObjectId) {
        let object = self.values.objects[summary];
        self.outside.everything.push(summary);
        self.wake(Reader::Outside);
        match object.class {
            Class::Closure(lambda, _) => {
                let (closures, readers) = self.outside.closures.entry(lambda).or_default();
                closures.push(summary);
                std::mem::take(readers).into_iter().for_each(|reader| self.wake(reader));
            }
            // Spreading everything as values reads the one summary that has no count.
            Class::Data(Layout::Values(count)) => {
                let uncounted = self.summary(Class::Values);
                let uncounted = self.values.objects[uncounted];
                (0..count as usize)
                    .for_each(|field| self.link(object.read + field, uncounted.read));
            }
            _ => {}
        }
    }

    pub(super) fn closures_in_everything(
        &mut self,
        lambda: LambdaId,
        reader: Reader,
    ) -> Vec<ObjectId> {
        let (closures, readers) = self.outside.closures.entry(lambda).or_default();
        readers.extend(Some(reader).filter(|reader| readers.last() != Some(reader)));
        closures.clone()
    }

    pub(super) fn apply_everything(&mut self, arguments: &Arguments, reader: Reader) -> Value {
        let shape = arguments.shape();
        if !self.outside.hubs.contains_key(&shape) {
            let cells = self.new_cells(2 + shape.0);
            self.outside.hubs.insert(shape, Hub { cells, targets: Vec::new() });
            self.wake(Reader::Outside);
        }
        let hub = self.outside.hubs[&shape].cells;
        arguments
            .fixed
            .iter()
            .chain(&arguments.more)
            .enumerate()
            .for_each(|(index, &value)| self.write(hub + 1 + index, value));
        self.read(hub, reader)
    }

    fn serve_hubs(&mut self) {
        for shape @ (count, has_more) in self.outside.hubs.keys().copied().collect::<Vec<_>>() {
            let (hub, mut targets) = (self.outside.hubs[&shape].cells, Vec::new());
            let fixed =
                (0..count).map(|index| self.read(hub + 1 + index, Reader::Outside)).collect();
            let arguments = Arguments {
                fixed,
                more: has_more.then(|| self.read(hub + 1 + count, Reader::Outside)),
            };
            for index in 0..self.outside.everything.len() {
                let result = self.apply_closure(
                    self.outside.everything[index],
                    &arguments,
                    Caller::Outside,
                    &mut targets,
                );
                self.write(hub, result);
            }
            self.outside.hubs[&shape].targets = targets;
        }
    }
}
