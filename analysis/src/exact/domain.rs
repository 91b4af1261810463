//! Abstract addresses and values. There are finitely many of each for a given program.
//!
//! Scalars form flat lattices: two different constants of one kind become the whole kind. Symbols
//! are the exception, since programs dispatch on them.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use super::history::HistoryId;
use crate::facts::ContextId;
use crate::interner::Interner;
use crate::ir::*;

index_types! {
    /// An [`Address`].
    pub struct AddressId;
    /// A set of [`Values`].
    pub struct SetId;
    /// A [`Procedure`].
    pub struct ProcedureId;
    /// An [`Object`].
    pub struct ObjectId;
    /// A [`Frame`].
    pub struct FrameId;
    /// An [`Environment`].
    pub struct EnvironmentId;
    /// What the machine saw of a stack.
    pub struct RootsId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Address {
    Variable(CodeId, Var, HistoryId),
    Field(ObjectId, u32),
    Global(GlobalId),
    /// In the finite-state machine: the frames that wait at a call, or outside the program.
    Frames(Option<(CodeId, Place)>, HistoryId),
    /// The values that unknown code has.
    Escaped,
    /// The roots of the stacks that unknown code may return to.
    Held,
    /// Holds nothing. As a root, it tells apart stacks that wait at different calls.
    Waiting(ContextId, Place),
}

/// A set of abstract values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Values {
    /// Any scalar of these kinds, and any object or procedure of them that unknown code made.
    pub kinds: Kinds,
    /// Sorted.
    pub items: SmallVec<[Item; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Item {
    /// A constant that holds no other values, of a kind that has several.
    Constant(ConstantId),
    Procedure(ProcedureId),
    Object(ObjectId),
    Continuation(Stack),
    /// Found only at [`Address::Frames`].
    Frame(FrameId),
    /// Found only at [`Address::Held`].
    Root(AddressId),
}

/// A captured stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Stack {
    /// Any marked stack of the pushdown system that has these roots.
    Seen(RootsId),
    /// Any stack of the pushdown system on which unknown code has run.
    Outside,
    /// The finite-state machine's stack pointer.
    Stored(Option<AddressId>),
}

/// A closure. Its environment is flat.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Procedure {
    pub lambda: LambdaId,
    pub entry: Entry,
    /// `None` for the one closure of a closed lambda.
    pub captures: Option<Vec<Slot>>,
}

/// What an environment has for a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Address(AddressId),
    /// In a closure, only a constant or a closed lambda: more would make values infinite.
    Values(SetId),
}

/// Sorted by variable.
pub type Environment = Vec<(Var, Slot)>;

/// The pairs, vectors, records or values objects of one origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    pub origin: Origin,
    pub shape: Structure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// The step or rest parameter that binds the variable.
    Binding(CodeId, Var, HistoryId),
    Irritants,
    Literal,
    /// An opaque primitive.
    PlainData,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Structure {
    /// A vector has one field, which stands for all its elements.
    Known(Layout),
    /// A values object of any length, with one field.
    SomeValues,
}

/// What waits for a call to return.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Waiter {
    Step(ContextId, Place, EnvironmentId),
    Outside,
    /// The failure handler does not return.
    Nobody,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    pub waiter: Waiter,
    /// In the finite-state machine, where the next frames are.
    pub below: Option<AddressId>,
}

/// The tables that give all these their ids.
pub struct Domain<'a> {
    pub program: &'a Program,
    pub addresses: Interner<AddressId, Address>,
    pub procedures: Interner<ProcedureId, Procedure>,
    pub objects: Interner<ObjectId, Object>,
    pub frames: Interner<FrameId, Frame>,
    pub environments: Interner<EnvironmentId, Environment>,
    pub stack_roots: Interner<RootsId, Vec<AddressId>>,
    sets: Interner<SetId, Values>,
    /// The addresses that each set refers to.
    references: IndexVec<SetId, Vec<AddressId>>,
    joins: FxHashMap<(SetId, SetId), SetId>,
}

impl SetId {
    pub const EMPTY: SetId = SetId::from_raw_unchecked(0);
}

impl<'a> Domain<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut domain = Domain {
            program,
            addresses: Interner::default(),
            procedures: Interner::default(),
            objects: Interner::default(),
            frames: Interner::default(),
            environments: Interner::default(),
            stack_roots: Interner::default(),
            sets: Interner::default(),
            references: IndexVec::new(),
            joins: FxHashMap::default(),
        };
        domain.any(Kinds::empty());
        domain
    }

    pub fn values(&self, set: SetId) -> &Values {
        &self.sets[set]
    }

    pub fn set(&mut self, mut kinds: Kinds, items: impl IntoIterator<Item = Item>) -> SetId {
        let mut items: SmallVec<[Item; 2]> = items.into_iter().collect();
        items.sort_unstable();
        items.dedup();
        let constant_kind = |item: Item| match item {
            Item::Constant(id) => self.program.constants[id].kind(),
            _ => Kinds::empty(),
        };
        let mut seen = Kinds::empty();
        for &item in &items {
            kinds |= (seen & constant_kind(item)) - Kinds::SYMBOL;
            seen |= constant_kind(item);
        }
        items.retain(|&mut item| !kinds.intersects(constant_kind(item)));
        let set = self.sets.intern(Values { kinds, items });
        if set == self.references.next_idx() {
            let mut references = Vec::new();
            for item in self.sets[set].items.clone() {
                self.add_item_references(item, &mut references);
            }
            references.sort_unstable();
            references.dedup();
            self.references.push(references);
        }
        set
    }

    pub fn any(&mut self, kinds: Kinds) -> SetId {
        self.set(kinds, [])
    }

    pub fn only(&mut self, item: Item) -> SetId {
        self.set(Kinds::empty(), [item])
    }

    pub fn boolean(&mut self, can_be_true: bool, can_be_false: bool) -> SetId {
        let mut kinds = Kinds::empty();
        kinds.set(Kinds::TRUE, can_be_true);
        kinds.set(Kinds::FALSE, can_be_false);
        self.any(kinds)
    }

    pub fn join(&mut self, a: SetId, b: SetId) -> SetId {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == SetId::EMPTY {
            return b;
        }
        if let Some(&joined) = self.joins.get(&(a, b)) {
            return joined;
        }
        let (first, second) = (self.sets[a].clone(), self.sets[b].clone());
        let joined =
            self.set(first.kinds | second.kinds, first.items.into_iter().chain(second.items));
        self.joins.insert((a, b), joined);
        joined
    }

    pub fn join_all(&mut self, sets: &[SetId]) -> SetId {
        sets.iter().fold(SetId::EMPTY, |joined, &set| self.join(joined, set))
    }

    /// The values of `set` that have the type.
    pub fn filter(&mut self, set: SetId, ty: Type) -> SetId {
        if self.is_within(set, ty) {
            return set;
        }
        let Values { kinds, mut items } = self.sets[set].clone();
        items.retain(|&mut item| self.item_type(item).overlaps(ty));
        self.set(kinds & ty.kinds(), items)
    }

    pub fn is_within(&self, set: SetId, ty: Type) -> bool {
        self.type_of(set).is_within(ty)
    }

    pub fn type_of(&self, set: SetId) -> Type {
        let Values { kinds, items } = &self.sets[set];
        items.iter().fold(Type::of(*kinds), |ty, &item| ty.join(self.item_type(item)))
    }

    fn item_type(&self, item: Item) -> Type {
        match item {
            Item::Constant(id) => self.program.constants[id].kind().into(),
            Item::Procedure(_) => Kinds::PROCEDURE.into(),
            Item::Object(id) => match self.objects[id].shape {
                Structure::Known(layout) => layout.ty(),
                Structure::SomeValues => Kinds::VALUES.into(),
            },
            Item::Continuation(_) => Kinds::CONTINUATION.into(),
            Item::Frame(_) | Item::Root(_) => Type::NONE,
        }
    }

    pub fn procedures_in(&self, set: SetId) -> Vec<ProcedureId> {
        let procedure = |item: &Item| if let Item::Procedure(id) = *item { Some(id) } else { None };
        self.sets[set].items.iter().filter_map(procedure).collect()
    }

    pub fn objects_in(&self, set: SetId) -> Vec<ObjectId> {
        let object = |item: &Item| if let Item::Object(id) = *item { Some(id) } else { None };
        self.sets[set].items.iter().filter_map(object).collect()
    }

    /// The item that is all of `set`.
    pub fn sole_item(&self, set: SetId) -> Option<Item> {
        let Values { kinds, items } = &self.sets[set];
        (kinds.is_empty() && items.len() == 1).then(|| items[0])
    }

    /// The constant or closed lambda that is all of `set`.
    pub fn sole_atom(&self, set: SetId) -> Option<Atom> {
        match self.sole_item(set)? {
            Item::Constant(id) => Some(Atom::Constant(id)),
            Item::Procedure(id) if self.procedures[id].captures.is_none() => {
                Some(Atom::Lambda(self.procedures[id].lambda))
            }
            _ => None,
        }
    }

    pub fn constant(&mut self, id: ConstantId) -> SetId {
        match self.program.constants[id].kind() {
            kind if (Kinds::UNIT | Kinds::PAIR | Kinds::VECTOR).contains(kind) => {
                self.data(Origin::Literal, kind)
            }
            _ => self.only(Item::Constant(id)),
        }
    }

    pub fn closed_lambda(&mut self, lambda: LambdaId) -> ProcedureId {
        let entry = self.program.lambdas[lambda].entry.clone();
        self.procedures.intern(Procedure { lambda, entry, captures: None })
    }

    /// Any value of `kinds`, where pairs and vectors are those of `origin`.
    pub fn data(&mut self, origin: Origin, kinds: Kinds) -> SetId {
        let objects: Vec<Item> = [Layout::Pair, Layout::Vector]
            .into_iter()
            .filter(|layout| layout.ty().overlaps(kinds))
            .map(|layout| self.objects.intern(Object { origin, shape: Structure::Known(layout) }))
            .map(Item::Object)
            .collect();
        self.set(kinds - Kinds::PAIR - Kinds::VECTOR, objects)
    }

    pub fn field_count(&self, object: ObjectId) -> u32 {
        match self.objects[object].shape {
            Structure::Known(Layout::Pair) => 2,
            Structure::Known(Layout::Vector) | Structure::SomeValues => 1,
            Structure::Known(Layout::Values(count)) => count,
            Structure::Known(Layout::Record(record)) => self.program.records[record].field_count,
        }
    }

    /// The addresses that are adjacent to one that holds `set`.
    pub fn references(&self, set: SetId) -> &[AddressId] {
        &self.references[set]
    }

    pub fn add_slot_references(&self, slot: Slot, into: &mut Vec<AddressId>) {
        match slot {
            Slot::Address(address) => into.push(address),
            Slot::Values(set) => into.extend(self.references(set)),
        }
    }

    pub fn add_frame_references(&self, frame: FrameId, into: &mut Vec<AddressId>) {
        let Frame { waiter, below } = self.frames[frame];
        into.extend(below);
        if let Waiter::Step(_, _, environment) = waiter {
            for &(_, slot) in &self.environments[environment] {
                self.add_slot_references(slot, into);
            }
        }
    }

    fn add_item_references(&mut self, item: Item, into: &mut Vec<AddressId>) {
        match item {
            Item::Constant(_) | Item::Continuation(Stack::Outside) => {}
            Item::Procedure(id) => {
                for &slot in self.procedures[id].captures.iter().flatten() {
                    self.add_slot_references(slot, into);
                }
            }
            Item::Object(id) => {
                let fields = (0..self.field_count(id)).map(|field| Address::Field(id, field));
                into.extend(fields.map(|address| self.addresses.intern(address)));
            }
            Item::Continuation(Stack::Seen(roots)) => into.extend(&self.stack_roots[roots]),
            Item::Continuation(Stack::Stored(top)) => into.extend(top),
            Item::Frame(frame) => self.add_frame_references(frame, into),
            Item::Root(address) => into.push(address),
        }
    }

    /// Whether the address is a root of every collection.
    pub fn is_permanent(&self, address: AddressId) -> bool {
        match self.addresses[address] {
            Address::Global(_) | Address::Escaped | Address::Held => true,
            // Their first content is implicit, so the store does not show what they refer to.
            Address::Field(object, _) => {
                matches!(self.objects[object].origin, Origin::Literal | Origin::PlainData)
            }
            _ => false,
        }
    }
}
