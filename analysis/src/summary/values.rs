//! Abstract values: interned sets of kinds and objects, with memoised joins.
//!
//! Sets stay small by collapsing. Many objects of one class give way to the summaries of the steps
//! that made them, many of those to the class's summary, and many classes to [`EVERYTHING`]. What a
//! set gives up is *released*, and the heap then links it to the summary, so that reads see its
//! fields and writes reach them.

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
pub(super) const SCALAR_KINDS: Kinds =
    Kinds::all().difference(OBJECT_KINDS).difference(Kinds::UNIT);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Class {
    /// [`EVERYTHING`] and [`OUTSIDE`].
    Any,
    /// For the cells of a vector, see [`super::fields`].
    Data(Layout),
    /// Some number of values, with one cell for all.
    Values,
    Closure(LambdaId, EntryId),
    /// Its cells hold what is [thrown](super::store::THROWN) to it.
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
    /// The step that made it, or all that it summarises.
    pub made_at: Option<Allocation>,
}

/// A step that makes objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Allocation {
    pub code: CodeId,
    pub var: Var,
}

impl Object {
    pub fn is_summary(&self) -> bool {
        self.read != self.written
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Set {
    pub kinds: Kinds,
    /// The only value of [`SCALAR_KINDS`] in the set.
    pub constant: Option<ConstantId>,
    /// Sorted.
    pub objects: SmallVec<[ObjectId; 4]>,
}

/// Some objects of a set, held while the heap changes.
pub(super) type Members = SmallVec<[ObjectId; 16]>;

pub(super) struct Values {
    pub sets: Interner<Value, Set>,
    types: IndexVec<Value, Type>,
    pub objects: IndexVec<ObjectId, Object>,
    pub entries: Interner<EntryId, Entry>,
    /// Reserved before a class has objects, so that a join can name it.
    pub summaries: FxHashMap<Class, ObjectId>,
    /// Reserved before a step has made a second object.
    pub step_summaries: FxHashMap<(Class, Allocation), ObjectId>,
    /// Objects that the heap has yet to link, each with what now stands for it.
    pub released: Vec<(ObjectId, ObjectId)>,
    /// How many objects joins have gone through.
    pub effort: usize,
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
            made_at: None,
        };
        let mut values = Values {
            sets: Interner::default(),
            types: IndexVec::new(),
            objects: [any; 2].into_iter().collect(),
            entries: Interner::default(),
            summaries: FxHashMap::default(),
            step_summaries: FxHashMap::default(),
            released: Vec::new(),
            effort: 0,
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

    #[inline]
    pub fn join(&mut self, a: Value, b: Value) -> Value {
        if a == b || a == NOTHING || b == NOTHING {
            return a.max(b);
        }
        let key = (a.min(b), a.max(b));
        self.joins.get(&key).copied().unwrap_or_else(|| self.new_join(key))
    }

    #[inline(never)]
    fn new_join(&mut self, (a, b): (Value, Value)) -> Value {
        let (x, y) = (&self.sets[a], &self.sets[b]);
        let constant = match (x.kinds.intersects(SCALAR_KINDS), y.kinds.intersects(SCALAR_KINDS)) {
            (true, true) => x.constant.filter(|_| x.constant == y.constant),
            _ => x.constant.or(y.constant),
        };
        let mut set =
            Set { kinds: x.kinds | y.kinds, constant, objects: union(&x.objects, &y.objects) };
        self.effort += 1 + set.objects.len() / 8;
        // Each operand has collapsed as far as it must.
        if set.objects.len() > x.objects.len().max(y.objects.len()) {
            self.effort += set.objects.len() / 2;
            self.collapse(&mut set.objects);
        }
        let joined = self.intern(set);
        self.joins.insert((a, b), joined);
        joined
    }

    fn collapse(&mut self, objects: &mut SmallVec<[ObjectId; 4]>) {
        let is_plain = |&id: &ObjectId| id > OUTSIDE && !self.objects[id].is_summary();
        if objects.len() <= self.class_limit.min(self.set_limit) && objects.iter().all(is_plain) {
            return;
        }
        let order = |&id: &ObjectId| (self.objects[id].class, self.objects[id].made_at, id);
        objects.sort_unstable_by_key(order);
        let all = std::mem::take(objects);
        let mut rest = &all[..];
        while let Some(&first) = rest.first() {
            let class = self.objects[first].class;
            let count = rest.iter().take_while(|&&id| self.objects[id].class == class).count();
            self.collapse_class(&rest[..count], objects);
            rest = &rest[count..];
        }
        if objects.len() > self.set_limit || objects.first() == Some(&EVERYTHING) {
            self.released.extend(
                objects.iter().filter(|&&object| object > OUTSIDE).map(|&id| (id, EVERYTHING)),
            );
            objects.retain(|object| *object == OUTSIDE);
            objects.push(EVERYTHING);
        }
        objects.sort_unstable();
    }

    /// Appends what stands for `members`, which are of one class and sorted by their steps. The
    /// summary of the class is older than any of them, so it comes first if it is there.
    fn collapse_class(&mut self, members: &[ObjectId], kept: &mut SmallVec<[ObjectId; 4]>) {
        let first = self.objects[members[0]];
        if members.len() == 1 || first.class == Class::Any {
            return kept.extend_from_slice(members);
        }
        let (start, is_crowded) = (kept.len(), members.len() > self.class_limit);
        for group in members.chunk_by(|&a, &b| self.objects[a].made_at == self.objects[b].made_at) {
            let has_summary = group.iter().any(|&id| self.objects[id].is_summary());
            match self.objects[group[0]].made_at {
                Some(step) if group.len() > 1 && (is_crowded || has_summary) => {
                    let summary = self.step_summaries[&(first.class, step)];
                    self.released.extend(group.iter().map(|&id| (id, summary)));
                    kept.push(summary);
                }
                _ => kept.extend_from_slice(group),
            }
        }
        if kept.len() - start > self.class_limit || (first.is_summary() && first.made_at.is_none())
        {
            let summary = self.summaries[&first.class];
            self.released.extend(kept.drain(start..).map(|id| (id, summary)));
            kept.push(summary);
        }
    }

    /// `value` without the objects that `is_kept` refuses.
    pub fn retain(&mut self, value: Value, mut is_kept: impl FnMut(ObjectId) -> bool) -> Value {
        let whole = &self.sets[value];
        let objects: SmallVec<[ObjectId; 4]> =
            whole.objects.iter().copied().filter(|&id| is_kept(id)).collect();
        if objects.len() == whole.objects.len() {
            return value;
        }
        let left: Kinds = objects.iter().map(|&id| self.objects[id].class.ty().kinds()).collect();
        let kinds = whole.kinds - (OBJECT_KINDS - left);
        self.intern(Set { kinds, constant: whole.constant, objects })
    }

    /// The part of `value` that is in `ty`, or that is not.
    #[inline]
    pub fn filter(&mut self, value: Value, ty: Type, is_in: bool) -> Value {
        let whole = self.types[value];
        if !whole.is_within(ty) {
            return self.filter_wider(value, ty, is_in);
        }
        if is_in && !whole.is_empty() { value } else { NOTHING }
    }

    /// [`Values::filter`] of a value that is not within `ty`.
    fn filter_wider(&mut self, value: Value, ty: Type, is_in: bool) -> Value {
        let part = |whole: Type| if is_in { whole.meet(ty) } else { whole.without(ty) };
        let kept = part(self.types[value]);
        if kept.is_empty() {
            return NOTHING;
        }
        if !self.types[value].overlaps(ty) {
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

fn union(mut a: &[ObjectId], mut b: &[ObjectId]) -> SmallVec<[ObjectId; 4]> {
    let mut all = SmallVec::with_capacity(a.len().max(b.len()));
    while let ([x, ..], [y, ..]) = (a, b) {
        all.push(*x.min(y));
        (a, b) = (&a[usize::from(x <= y)..], &b[usize::from(y <= x)..]);
    }
    all.extend_from_slice(a);
    all.extend_from_slice(b);
    all
}
