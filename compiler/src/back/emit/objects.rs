//! Making objects, and reading and writing their fields.

use analysis::ir::{Atom, Kinds, LambdaId, Layout, Op, RecordId, Step, Type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Value, types};
use schc_abi::layout::{Header, Tag, WORD};
use schc_abi::machine::NURSERY_WINDOW;

use super::Emitter;
use super::asm::ins;
use super::frame::BOX_BYTES;
use crate::back::not_asked_for;
use crate::back::represent::{Rep, Shape};

pub(super) fn offset(word: usize, tag: Tag) -> i32 {
    (word * WORD) as i32 - tag as i32
}

pub fn vector_header(elements: Rep) -> Header {
    if elements == Rep::Float { Header::FlonumVector } else { Header::Vector }
}

impl Emitter<'_, '_> {
    /// The address of `words` fresh words, which [`Emitter::reserve`] has allowed for.
    fn bump(&mut self, words: usize) -> Value {
        let start = ins!(self.asm, get_pinned_reg(types::I64));
        ins!(self.asm, set_pinned_reg(self.asm.add(start, (words * WORD) as i64)));
        start
    }

    pub fn allocate(&mut self, tag: Tag, words: &[Value]) -> Value {
        let start = self.bump(words.len());
        for (index, &word) in words.iter().enumerate() {
            self.asm.store(word, start, (index * WORD) as i32);
        }
        self.asm.add(start, tag as i64)
    }

    fn shape(&self, object: Atom, record: RecordId) -> &Shape {
        self.unit.representations.records.shape(self.body.id, object, record)
    }

    /// The offset of a field of `object` from a tagged pointer, and its form.
    pub fn field(&self, (object, layout): (Atom, Layout), index: usize) -> (i32, Rep) {
        match layout {
            Layout::Pair => (offset(index, Tag::Pair), Rep::Tagged),
            Layout::Vector => (offset(1 + index, Tag::Vector), Rep::Tagged),
            Layout::Values(_) => (offset(1 + index, Tag::Other), Rep::Tagged),
            Layout::Record(record) => {
                let (word, rep) = self.shape(object, record).fields[index];
                (offset(word, Tag::Record), rep)
            }
            other => not_asked_for(other),
        }
    }

    /// The same, to read or write the field. `pointer` is the object's value.
    pub fn field_of(&mut self, pointer: Value, object: (Atom, Layout), index: u32) -> (i32, Rep) {
        let (offset, rep) = self.field(object, index as usize);
        if let (_, Layout::Record(_)) = object {
            self.assert_field(pointer, Tag::Record, offset, rep);
        }
        (offset, rep)
    }

    /// A fresh object of `fields`, which are in the forms that [`Emitter::field`] gives, or for a
    /// vector in the form `elements`.
    pub fn make(
        &mut self,
        (object, layout): (Atom, Layout),
        elements: Rep,
        fields: &[Value],
    ) -> Value {
        self.last_made = object.as_var();
        let (tag, header) = match layout {
            Layout::Pair => return self.allocate(Tag::Pair, fields),
            Layout::Vector => (Tag::Vector, vector_header(elements).with_length(fields.len())),
            Layout::Values(_) => (Tag::Other, Header::Values.with_length(fields.len())),
            Layout::Record(record) => (Tag::Record, self.shape(object, record).header),
            other => not_asked_for(other),
        };
        let mut words = vec![self.asm.word(header); 1 + fields.len()];
        for (index, &value) in fields.iter().enumerate() {
            words[(self.field((object, layout), index).0 + tag as i32) as usize / WORD] = value;
        }
        self.allocate(tag, &words)
    }

    /// Stores `atom`, a `ty` that has been fetched as `value`, into an object that may be old.
    pub fn write(&mut self, (atom, value, ty): (Atom, Value, Type), base: Value, offset: i32) {
        self.asm.store(value, base, offset);
        self.versions.forget_exit();
        // Static data is never young.
        let Atom::Var(var) = atom else { return };
        if ty.is_within(Kinds::IMMEDIATE) || self.asm.type_of(value) == types::F64 {
            return;
        }
        let (remember, done) = (self.asm.cold_block(), self.asm.block());
        let allocation = ins!(self.asm, get_pinned_reg(types::I64));
        // An immediate that looks young is remembered too, which does no harm.
        let is_young = |this: &mut Self, address| {
            let distance = ins!(this.asm, bxor(address, allocation));
            this.asm.compare(IntCC::UnsignedLessThan, distance, NURSERY_WINDOW)
        };
        if self.last_made != Some(var) {
            let is_value_young = is_young(self, value);
            self.asm.leave_unless(is_value_young, done);
        }
        let is_object_young = is_young(self, base);
        self.asm.branch(is_object_young, done, remember);
        self.asm.switch_to(remember);
        let slot = self.asm.add(base, offset.into());
        self.call_stub("schc_remember", &[slot]);
        self.asm.jump(done, &[]);
        self.asm.switch_to(done);
    }

    /// Makes a run of closures, which may capture one another.
    pub fn closures(&mut self, steps: &[Step]) {
        let closures = steps.iter().filter_map(|step| match &step.op {
            Op::Closure(closure) => Some((step.var, closure)),
            _ => None,
        });
        let shapes: Vec<_> = closures
            .clone()
            .map(|(_, closure)| self.unit.representations.closures[closure.lambda].clone())
            .collect();
        let words: usize = shapes.iter().map(|shape| shape.words).sum();
        let unboxed = closures
            .clone()
            .flat_map(|(_, closure)| &closure.captures)
            .filter(|&&atom| self.rep(atom) != Rep::Tagged);
        self.reserve(words * WORD + unboxed.count() * BOX_BYTES);
        let start = self.bump(words);
        let mut offsets = vec![0];
        for ((var, _), shape) in closures.clone().zip(&shapes) {
            let at = offsets[offsets.len() - 1];
            let value = self.asm.add(start, i64::from(at) + Tag::Closure as i64);
            self.define(var, value, Rep::Tagged);
            offsets.push(at + (shape.words * WORD) as i32);
        }
        for (((_, closure), shape), at) in closures.zip(&shapes).zip(offsets) {
            let header = self.asm.word(shape.header);
            self.asm.store(header, start, at);
            if shape.has_code() {
                let function = self.unit.symbols.of_entry(closure.lambda, &closure.entry);
                let function = self.asm.import_declared(&mut self.unit.symbols, function);
                let code = ins!(self.asm, func_addr(types::I64, function));
                self.asm.store(code, start, at + WORD as i32);
            }
            for (&atom, &(word, rep)) in closure.captures.iter().zip(&shape.fields) {
                let value = self.get(atom, rep);
                self.asm.store(value, start, at + (word * WORD) as i32);
            }
        }
    }

    pub fn captured(&mut self, closure: Atom, lambda: LambdaId, index: u32) -> (Value, Rep) {
        let (word, rep) = self.unit.representations.closures[lambda].fields[index as usize];
        let (closure, offset) = (self.get(closure, Rep::Tagged), offset(word, Tag::Closure));
        self.assert_field(closure, Tag::Closure, offset, rep);
        (self.asm.load(rep.machine_type(), closure, offset), rep)
    }
}
