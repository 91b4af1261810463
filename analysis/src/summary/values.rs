//! Abstract values: interned sets of kinds and objects, with memoised joins.
//!
//! Sets stay small by collapsing. Many objects of one class give way to the class's summary, and
//! many classes to [`EVERYTHING`]. What a set gives up is *released*, and the heap then links it to
//! the summary, so that reads see its fields and writes reach them.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::heap::Cell;
use crate::Tuning;
use crate::facts::ContextId;
use crate::interner::Interner;
use crate::ir::*;

index_types! {
    pub(super) struct Value;
    pub(super) struct ObjectId;
    pub(super) struct EntryId;
}

pub(super) const NOTHING: Value = Value::from_raw_unchecked(0);
/// Stands for every object that was released to it, within the kinds of its set.
pub(super) const EVERYTHING: ObjectId = ObjectId::from_raw_unchecked(0);
/// Stands for whatever code outside an open program has or was given.
pub(super) const OUTSIDE: ObjectId = ObjectId::from_raw_unchecked(1);

pub(super) const OBJECT_KINDS: Kinds = Kinds::PAIR
    .union(Kinds::VECTOR)
    .union(Kinds::VALUES)
    .union(Kinds::RECORD)
    .union(Kinds::PROCEDURE)
    .union(Kinds::CONTINUATION);
/// The kinds that a set can know one constant of.
const SCALAR_KINDS: Kinds = Kinds::all().difference(OBJECT_KINDS).difference(Kinds::UNIT);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Class {
    /// [`EVERYTHING`] and [`OUTSIDE`].
    Any,
    /// A vector has one cell for all its elements.
    Data(Layout),
    /// Some number of values, with one cell for all.
    Values,
    Closure(LambdaId, EntryId),
    /// Its one cell holds what is thrown to it.
    Continuation,
}

impl Class {
    pub fn ty(self) -> Type {
        match self {
            Class::Any => OBJECT_KINDS.into(),
            Class::Data(layout) => layout.ty(),
            Class::Values => Kinds::VALUES.into(),
            Class::Closure(..) => Kinds::PROCEDURE.into(),
            Class::Continuation => Kinds::CONTINUATION.into(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Object {
    pub class: Class,
    /// The first of the cells that reads see, and of those that writes go to. They differ only in
    /// a summary, so that one member's contents do not leak into the others.
    pub read: Cell,
    pub written: Cell,
    pub made_in: Option<ContextId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Set {
    pub kinds: Kinds,
    /// The only value of [`SCALAR_KINDS`] in the set.
    pub constant: Option<ConstantId>,
    /// Sorted.
    pub objects: SmallVec<[ObjectId; 4]>,
}

pub(super) struct Values {
    pub sets: Interner<Value, Set>,
    types: IndexVec<Value, Type>,
    pub objects: IndexVec<ObjectId, Object>,
    pub entries: Interner<EntryId, Entry>,
    /// Reserved before a class has objects, so that a join can name it.
    pub summaries: FxHashMap<Class, ObjectId>,
    /// Objects that the heap has yet to link, each with whether it went to [`EVERYTHING`].
    pub released: Vec<(ObjectId, bool)>,
    joins: FxHashMap<(Value, Value), Value>,
    filters: FxHashMap<(Value, Type, bool), Value>,
    plain: FxHashMap<Kinds, Value>,
    /// The most objects of one class that a set lists, and the most of all classes.
    class_limit: usize,
    set_limit: usize,
}

impl Values {
    pub fn new(tuning: &Tuning) -> Values {
        let any = Object {
            class: Class::Any,
            read: Cell::from(0usize),
            written: Cell::from(0usize),
            made_in: None,
        };
        let mut values = Values {
            sets: Interner::default(),
            types: IndexVec::new(),
            objects: [any; 2].into_iter().collect(),
            entries: Interner::default(),
            summaries: FxHashMap::default(),
            released: Vec::new(),
            joins: FxHashMap::default(),
            filters: FxHashMap::default(),
            plain: FxHashMap::default(),
            class_limit: tuning.set_class_objects,
            set_limit: tuning.set_objects,
        };
        values.of_kinds(Kinds::empty());
        values
    }

    pub fn intern(&mut self, set: Set) -> Value {
        let value = self.sets.intern(set);
        if value == self.types.next_idx() {
            let set = &self.sets[value];
            let scalars = Type::of(set.kinds - OBJECT_KINDS);
            self.types.push(
                set.objects
                    .iter()
                    .fold(scalars, |ty, &object| ty.join(self.objects[object].class.ty()))
                    .meet(set.kinds),
            );
        }
        value
    }

    pub fn ty(&self, value: Value) -> Type {
        self.types[value]
    }

    /// Any value of `kinds`, which must have no objects.
    pub fn of_kinds(&mut self, kinds: Kinds) -> Value {
        if let Some(&value) = self.plain.get(&kinds) {
            return value;
        }
        let value = self.intern(Set { kinds, constant: None, objects: SmallVec::new() });
        self.plain.insert(kinds, value);
        value
    }

    pub fn of_scalar(&mut self, id: ConstantId, kinds: Kinds) -> Value {
        self.intern(Set {
            kinds,
            constant: SCALAR_KINDS.contains(kinds).then_some(id),
            objects: SmallVec::new(),
        })
    }

    pub fn of_object(&mut self, object: ObjectId) -> Value {
        let kinds = self.objects[object].class.ty().kinds();
        self.intern(Set { kinds, constant: None, objects: smallvec::smallvec![object] })
    }

    /// The constant that is the set's only value.
    pub fn sole_constant(&self, value: Value) -> Option<ConstantId> {
        self.sets[value].constant.filter(|_| SCALAR_KINDS.contains(self.sets[value].kinds))
    }

    pub fn join(&mut self, a: Value, b: Value) -> Value {
        if a == b || a == NOTHING || b == NOTHING {
            return a.max(b);
        }
        let key = (a.min(b), a.max(b));
        if let Some(&joined) = self.joins.get(&key) {
            return joined;
        }
        let (x, y) = (&self.sets[a], &self.sets[b]);
        let constant = match (x.kinds.intersects(SCALAR_KINDS), y.kinds.intersects(SCALAR_KINDS)) {
            (true, true) => x.constant.filter(|_| x.constant == y.constant),
            _ => x.constant.or(y.constant),
        };
        let mut set = Set {
            kinds: x.kinds | y.kinds,
            constant,
            objects: x.objects.iter().chain(&y.objects).copied().collect(),
        };
        self.collapse(&mut set.objects);
        let joined = self.intern(set);
        self.joins.insert(key, joined);
        joined
    }

    fn collapse(&mut self, objects: &mut SmallVec<[ObjectId; 4]>) {
        objects.sort_unstable_by_key(|&object| (self.objects[object].class, object));
        objects.dedup();
        let all = std::mem::take(objects);
        for class in all.chunk_by(|&a, &b| self.objects[a].class == self.objects[b].class) {
            // A summary is made before the other objects of its class.
            let first = self.objects[class[0]];
            if first.class != Class::Any
                && (class.len() > self.class_limit || first.read != first.written)
            {
                self.released.extend(class.iter().map(|&object| (object, false)));
                objects.push(self.summaries[&first.class]);
            } else {
                objects.extend_from_slice(class);
            }
        }
        if objects.len() > self.set_limit || objects.first() == Some(&EVERYTHING) {
            self.released.extend(
                objects.iter().filter(|&&object| object > OUTSIDE).map(|&object| (object, true)),
            );
            objects.retain(|object| *object == OUTSIDE);
            objects.push(EVERYTHING);
        }
        objects.sort_unstable();
    }

    /// The part of `value` that is in `ty`, or that is not.
    pub fn filter(&mut self, value: Value, ty: Type, is_in: bool) -> Value {
        let part = |whole: Type| if is_in { whole.meet(ty) } else { whole.without(ty) };
        let kept = part(self.types[value]);
        if kept.is_empty() {
            return NOTHING;
        }
        if self.types[value].is_within(ty) || !self.types[value].overlaps(ty) {
            return value;
        }
        if let Some(&filtered) = self.filters.get(&(value, ty, is_in)) {
            return filtered;
        }
        let set = &self.sets[value];
        let is_kept = |object: &ObjectId| part(self.objects[*object].class.ty()).overlaps(kept);
        let objects: SmallVec<[ObjectId; 4]> =
            set.objects.iter().copied().filter(is_kept).collect();
        let object_kinds = objects
            .iter()
            .fold(Kinds::empty(), |kinds, &object| kinds | self.objects[object].class.ty().kinds());
        let kinds = kept.kinds() - (OBJECT_KINDS - object_kinds);
        let filtered = self.intern(Set {
            kinds,
            constant: set.constant.filter(|_| kinds.intersects(SCALAR_KINDS)),
            objects,
        });
        self.filters.insert((value, ty, is_in), filtered);
        filtered
    }
}
