//! The calls that no context makes: of `main`, of the failure handler, and of what escapes from an
//! open program. Also the register of what has collapsed into [`EVERYTHING`].

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Engine;
use super::calls::{Arguments, Caller, Targets};
use super::heap::{Cell, Origin, Reader};
use super::store::UNKNOWN;
use super::values::{Class, EVERYTHING, NOTHING, OUTSIDE, ObjectId, Set, Value};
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
    pub roots: Targets,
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

            roots: Targets::new(),
        }
    }
}

impl Engine<'_, '_> {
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
        let mut roots = Targets::new();
        let main = self.closed_lambda(self.program.main);
        self.enter_closed(main, &Arguments { fixed: SmallVec::new(), more: None }, &mut roots);
        if let Some((handler, irritants)) = self.program.on_failure.zip(self.outside.irritants) {
            let (handler, arguments) = (self.closed_lambda(handler), self.failure(irritants));
            self.enter_closed(handler, &arguments, &mut roots);
        }
        let escaped = self.read(self.outside.escaped, Reader::Outside);
        let mut objects = self.values.sets[escaped].objects.to_vec();
        if objects.first() == Some(&EVERYTHING) {
            objects.extend(&self.outside.everything);
        }
        objects.into_iter().for_each(|object| self.abuse(object, &mut roots));
        self.outside.roots = roots;
    }

    fn enter_closed(&mut self, lambda: Value, arguments: &Arguments, roots: &mut Targets) {
        self.enter_closure(
            self.values.sets[lambda].objects[0],
            arguments,
            Caller::Outside,
            UNKNOWN,
            roots,
        );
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
    fn abuse(&mut self, id: ObjectId, roots: &mut Targets) {
        let (object, unknown) = (self.values.objects[id], self.outside.value);
        if let Class::Closure(..) = object.class {
            let first = roots.len();
            self.enter_closure(
                id,
                &Arguments { fixed: SmallVec::new(), more: Some(unknown) },
                Caller::Outside,
                UNKNOWN,
                roots,
            );
            let result = self.results(&roots[first..], Reader::Outside);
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
                self.hubs
                    .of_everything
                    .clone()
                    .into_iter()
                    .for_each(|hub| self.wake(Reader::Hub(hub)));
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
}
