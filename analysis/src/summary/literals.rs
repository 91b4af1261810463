//! The values of atoms that are not variables, and of the plain data that primitives make.
//!
//! The pairs of a literal are one object for each depth, and so are its vectors. Literals may be
//! written to, so those that share structure are all one object.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::fields::SOME_ELEMENT;
use super::heap::{Cell, Origin};
use super::values::{Class, OBJECT_KINDS, Value};
use crate::ir::*;

pub(super) struct Literals {
    constants: IndexVec<ConstantId, Option<Value>>,
    lambdas: IndexVec<LambdaId, Option<Value>>,
    /// How many ways there are to each constant: from its parents, and from the code.
    references: IndexVec<ConstantId, u32>,
    /// The literals that are one pair and share it with no other, by the first cell of each.
    pub single_pairs: FxHashMap<Cell, ConstantId>,
}

/// Each part with its field, and how much deeper it lies.
fn parts(constant: &Constant) -> Vec<(ConstantId, usize, usize)> {
    match constant {
        Constant::Pair(car, cdr) => vec![(*car, 0, 1), (*cdr, 1, 0)],
        Constant::Vector(items) => items.iter().map(|&item| (item, 0, 1)).collect(),
        _ => Vec::new(),
    }
}

fn layout(constant: &Constant) -> Option<Layout> {
    match constant {
        Constant::Pair(..) => Some(Layout::Pair),
        Constant::Vector(_) => Some(Layout::Vector),
        _ => None,
    }
}

impl Literals {
    pub fn new(program: &Program) -> Literals {
        let count = program.constants.all().len();
        let mut references: IndexVec<ConstantId, u32> = index_vec![0; count];
        for block in program.codes.iter().flat_map(|code| &code.blocks) {
            block.for_each_atom(|atom| {
                if let Atom::Constant(id) = atom {
                    references[*id] = 1;
                }
            });
        }
        program.constants.all().iter().flat_map(parts).for_each(|(part, ..)| references[part] += 1);
        Literals {
            constants: index_vec![None; count],
            lambdas: index_vec![None; program.lambdas.len()],
            references,
            single_pairs: FxHashMap::default(),
        }
    }
}

impl Engine<'_, '_> {
    pub(super) fn closed_lambda(&mut self, lambda: LambdaId) -> Value {
        if let Some(value) = self.literals.lambdas[lambda] {
            return value;
        }
        let entry = self.values.entries.intern(self.program.lambdas[lambda].entry.clone());
        let value = self.object(Class::Closure(lambda, entry), Origin::Nowhere).1;
        *self.literals.lambdas[lambda].insert(value)
    }

    #[inline]
    pub(super) fn constant(&mut self, id: ConstantId) -> Value {
        self.literals.constants[id].unwrap_or_else(|| self.new_constant(id))
    }

    fn new_constant(&mut self, id: ConstantId) -> Value {
        let constant = &self.program.constants[id];
        let value = match layout(constant) {
            Some(_) => self.structure(id),
            None => self.values.of_scalar(id, constant.kind()),
        };
        *self.literals.constants[id].insert(value)
    }

    fn structure(&mut self, root: ConstantId) -> Value {
        let (constants, deepest) = (&self.program.constants, self.tuning.literal_depths - 1);
        let (mut nodes, mut seen) = (vec![(root, 0)], FxHashSet::from_iter([root]));
        let mut next = 0;
        while let Some(&(id, depth)) = nodes.get(next) {
            let inner = parts(&constants[id])
                .into_iter()
                .filter(|&(part, ..)| layout(&constants[part]).is_some() && seen.insert(part));
            nodes.extend(inner.map(|(part, _, deeper)| (part, (depth + deeper).min(deepest))));
            next += 1;
        }
        let is_shared = nodes.iter().any(|&(id, _)| self.literals.references[id] > 1);
        let object = |this: &mut Self, id: ConstantId, depth: usize| {
            let origin =
                if is_shared { Origin::Nowhere } else { Origin::Literal(root, depth.min(deepest)) };
            Some(this.object(Class::Data(layout(&constants[id])?), origin))
        };
        let is_single = nodes.len() == 1 && !is_shared;
        for (id, depth) in nodes {
            let Some((whole, ..)) = object(self, id, depth) else { continue };
            if is_single && whole.class == Class::Data(Layout::Pair) {
                self.literals.single_pairs.insert(whole.read, id);
            }
            for (part, field, deeper) in parts(&constants[id]) {
                let value = object(self, part, depth + deeper)
                    .map_or_else(|| self.constant(part), |(_, value, _)| value);
                let field = match whole.class {
                    Class::Data(Layout::Pair) => self.field(Layout::Pair, field),
                    _ => SOME_ELEMENT,
                };
                field.written_cells().for_each(|cell| self.write(whole.written + cell, value));
            }
        }
        object(self, root, 0).map_or(super::values::NOTHING, |(_, value, _)| value)
    }

    /// Any value of `kinds` that a primitive makes: its pairs and vectors hold only plain data.
    pub(super) fn plain_data(&mut self, kinds: Kinds, origin: Origin) -> Value {
        let scalars = self.values.of_kinds(kinds - OBJECT_KINDS);
        if !kinds.intersects(OBJECT_KINDS) {
            return scalars;
        }
        let [pair, vector] =
            [Layout::Pair, Layout::Vector].map(|layout| self.object(Class::Data(layout), origin));
        let structures = self.values.join(pair.1, vector.1);
        let atoms = self.values.of_kinds(Kinds::DATUM - OBJECT_KINDS);
        let datum = self.values.join(atoms, structures);
        let elements = SOME_ELEMENT.written_cells().map(|cell| vector.0.written + cell);
        for cell in [pair.0.written, pair.0.written + 1].into_iter().chain(elements) {
            self.write(cell, datum);
        }
        let structures = self.values.filter(structures, kinds.into(), true);
        self.values.join(scalars, structures)
    }
}
