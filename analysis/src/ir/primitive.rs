//! How a client describes its primitives. The engines and the folder know nothing else of them.

use std::ops::Index;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::build::Stamp;
use super::{Constant, Kinds, PrimitiveId, RecordId, Tag, Type};

/// What the analysis may assume of an operation that calls no procedure. It tests its operands
/// against `params`, left to right, and fails at the first that does not fit.
///
/// An operation that puts values into objects, or takes them out, must have a [`Behaviour`] that
/// says so, as the constructors here give it. Any other is [`Primitive::opaque`].
///
/// ```
/// use analysis::{Builder, Effect, Kinds, Literal, Primitive};
///
/// let mut builder = Builder::new("clock.toy");
/// let sleep = Primitive::opaque("sleep", &[Kinds::FIXNUM], Kinds::UNSPECIFIED);
/// let sleep = builder.primitive(sleep.with_effect(Effect::Writes).total());
/// let seconds = builder.literal(Literal::Integer(3));
/// let result = builder.operate(sleep, &[seconds]);
/// builder.return_value(result);
/// assert!(builder.finish()?.to_string().contains("(params fixnum) (result unspecified) writes"));
/// # Ok::<(), analysis::Malformed>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Primitive {
    /// Unique within a program.
    pub name: String,
    /// From [`Primitive::with_tag`]. A primitive that the optimiser declares has none.
    pub tag: Option<Tag>,
    /// The type that each operand must have.
    pub params: Vec<Type>,
    /// The type of any further operands, if it takes them.
    pub rest: Option<Type>,
    /// Empty if it never returns.
    pub result: Type,
    /// What it does besides computing its result.
    pub effect: Effect,
    /// It can fail even on operands of the right types.
    pub is_partial: bool,
    /// How values flow through it.
    pub behaviour: Behaviour,
    pub(crate) fold: Option<Fold>,
    /// That of the record type that it was made for.
    pub(crate) stamp: Option<Stamp>,
}

/// Computes a primitive's result from constant operands, or declines with `None`.
pub type Fold = fn(&[&Constant]) -> Option<Constant>;

/// What a primitive does besides computing its result and failing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effect {
    /// Equal operands give an `eqv?` result.
    Pure,
    /// The result depends on mutable state, or is a fresh object. An unused call may be dropped.
    Reads,
    /// It changes something.
    Writes,
}

/// How values flow through a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Behaviour {
    /// Keeps no operand, returns none that holds other values, and writes to no pair, vector or
    /// record. Any pair or vector in its result is fresh and holds only [`Kinds::DATUM`]. A
    /// procedure, record, continuation or values object in its result comes from unknown code.
    Opaque,
    /// Returns its one operand, once that has passed the check.
    Identity,
    /// Whether its one operand has the type.
    Is(Type),
    /// `eqv?`.
    Same,
    /// On two numbers.
    Arithmetic(Arithmetic),
    /// On two numbers.
    Compare(Comparison),
    /// A fresh object whose fields are the operands.
    Make(Layout),
    /// `(object)`: reads a field. Fails on a values object of another length.
    Get(Layout, u32),
    /// `(object value)`: writes a field of a pair or record.
    Set(Layout, u32),
    /// `(length fill)`.
    MakeVector,
    /// `(vector index)`.
    VectorRef,
    /// `(vector index value)`.
    VectorSet,
    /// `(list)`: the list's one element, or else a values object of its elements.
    ListToValues,
    /// `(truth message)`: ends the program with the message if `truth` is false. No handler runs.
    Assert,
}

/// The kinds of object that hold other values in fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Layout {
    /// Two fields.
    Pair,
    /// Any number of elements.
    Vector,
    /// That many values, never one.
    Values(u32),
    /// The fields of that type.
    Record(RecordId),
}

impl Layout {
    /// The type of the objects with this layout.
    pub fn ty(self) -> Type {
        match self {
            Layout::Pair => Kinds::PAIR.into(),
            Layout::Vector => Kinds::VECTOR.into(),
            Layout::Values(_) => Kinds::VALUES.into(),
            Layout::Record(record) => Type::of_record(record),
        }
    }
}

/// Scheme's generic arithmetic: integers overflow into bignums, and a flonum operand makes the
/// other one a flonum first, even an exact zero. Dividing by an exact zero fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Arithmetic {
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`.
    Divide,
    /// Integer division that rounds toward zero.
    Quotient,
    /// What [`Arithmetic::Quotient`] leaves; it has the sign of the dividend.
    Remainder,
    /// The remainder that has the sign of the divisor.
    Modulo,
}

impl Arithmetic {
    /// The kinds of the result, given the kinds of the operands.
    pub fn result(self, a: Kinds, b: Kinds) -> Kinds {
        let (a, b) = (a & Kinds::NUMBER, b & Kinds::NUMBER);
        let meet = |x: Kinds, y: Kinds| {
            (a.intersects(x) && b.intersects(y)) || (a.intersects(y) && b.intersects(x))
        };
        let when = |condition: bool, kinds: Kinds| if condition { kinds } else { Kinds::empty() };
        let flonum = when(meet(Kinds::FLONUM, Kinds::REAL), Kinds::FLONUM);
        let integers = meet(Kinds::INTEGER, Kinds::INTEGER);
        match self {
            Arithmetic::Quotient => flonum | when(integers, Kinds::INTEGER),
            Arithmetic::Remainder | Arithmetic::Modulo => {
                flonum | when(integers, Kinds::FIXNUM | (b & Kinds::BIGNUM))
            }
            _ => {
                let fractions =
                    meet(Kinds::RATIO, Kinds::RATIONAL) || (integers && self == Arithmetic::Divide);
                // An inexact complex number stays complex; an exact one can turn real.
                flonum
                    | when(integers, Kinds::INTEGER)
                    | when(
                        fractions || meet(Kinds::COMPLEX, Kinds::RATIONAL | Kinds::COMPLEX),
                        Kinds::RATIONAL,
                    )
                    | when(meet(Kinds::COMPLEX, Kinds::NUMBER), Kinds::COMPLEX)
            }
        }
    }
}

/// An exact comparison of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// `=`.
    Equal,
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
}

impl Comparison {
    /// Whether it holds of two numbers in this order.
    pub fn holds_of(self, order: std::cmp::Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
        }
    }
}

impl Primitive {
    /// The primitive with `behaviour` and the signature that follows from it. Only
    /// [`Behaviour::Opaque`] and [`Behaviour::Identity`] leave the signature to the caller.
    /// `Make` of a vector or record takes any number of operands; a record needs one per field.
    pub fn new(name: impl Into<String>, behaviour: Behaviour) -> Self {
        use Arithmetic::{Add, Divide, Multiply, Subtract};
        use Effect::{Pure, Reads, Writes};
        let any = Type::ANY;
        let [boolean, number, real, integral, fixnum, vector, unspecified] = [
            Kinds::BOOLEAN,
            Kinds::NUMBER,
            Kinds::REAL,
            Kinds::INTEGER | Kinds::FLONUM,
            Kinds::FIXNUM,
            Kinds::VECTOR,
            Kinds::UNSPECIFIED,
        ]
        .map(Type::of);
        let (params, result, effect, is_partial) = match behaviour {
            Behaviour::Opaque => (vec![], unspecified, Writes, true),
            Behaviour::Identity => (vec![any], any, Pure, false),
            Behaviour::Is(_) => (vec![any], boolean, Pure, false),
            Behaviour::Same => (vec![any; 2], boolean, Pure, false),
            Behaviour::Arithmetic(Add | Subtract | Multiply) => {
                (vec![number; 2], number, Pure, false)
            }
            Behaviour::Arithmetic(Divide) => (vec![number; 2], number, Pure, true),
            Behaviour::Arithmetic(_) => (vec![integral; 2], integral, Pure, true),
            Behaviour::Compare(Comparison::Equal) => (vec![number; 2], boolean, Pure, false),
            Behaviour::Compare(_) => (vec![real; 2], boolean, Pure, false),
            Behaviour::Make(layout) => {
                let count = match layout {
                    Layout::Pair => 2,
                    Layout::Values(count) => count as usize,
                    Layout::Vector | Layout::Record(_) => 0,
                };
                (vec![any; count], layout.ty(), Reads, false)
            }
            // Any other value is one value, and fails as the wrong number of them.
            Behaviour::Get(Layout::Values(_), _) => (vec![any], any, Pure, true),
            Behaviour::Get(layout, _) => (vec![layout.ty()], any, Reads, false),
            Behaviour::Set(layout, _) => (vec![layout.ty(), any], unspecified, Writes, false),
            Behaviour::MakeVector => (vec![fixnum, any], vector, Reads, true),
            Behaviour::VectorRef => (vec![vector, fixnum], any, Reads, true),
            Behaviour::VectorSet => (vec![vector, fixnum, any], unspecified, Writes, true),
            Behaviour::ListToValues => (vec![any], any, Reads, true),
            Behaviour::Assert => (vec![any; 2], unspecified, Writes, false),
        };
        let is_variadic = matches!(behaviour, Behaviour::Make(Layout::Vector | Layout::Record(_)));
        Primitive {
            name: name.into(),
            tag: None,
            params,
            rest: is_variadic.then_some(any),
            result,
            effect,
            is_partial,
            behaviour,
            fold: None,
            stamp: None,
        }
    }

    /// Whether it takes `count` operands.
    pub fn accepts(&self, count: usize) -> bool {
        count == self.params.len() || (self.rest.is_some() && count > self.params.len())
    }

    /// The type that operand `index` must have.
    pub fn param(&self, index: usize) -> Type {
        self.params.get(index).copied().or(self.rest).unwrap_or(Type::NONE)
    }

    /// What error messages call it: its name up to the last space. The rest keeps names unique.
    pub fn display_name(&self) -> &str {
        self.name.rsplit_once(' ').map_or(&self.name, |(name, _)| name)
    }

    /// Whether it hands the program objects of unknown code.
    pub(crate) fn returns_unknown(&self) -> bool {
        self.behaviour == Behaviour::Opaque && self.result.overlaps(Kinds::UNKNOWN_OBJECT)
    }

    /// Whether it can stand wherever the optimiser needs a primitive with its behaviour.
    fn has_implied_signature(&self) -> bool {
        let implied = Primitive::new("", self.behaviour);
        let signature = |it: &Primitive| (it.rest, it.result, it.effect, it.is_partial);
        self.params == implied.params && signature(self) == signature(&implied)
    }
}

/// A program's primitives.
#[derive(Clone, Debug, Default)]
pub struct Primitives {
    all: IndexVec<PrimitiveId, Primitive>,
    by_name: FxHashMap<String, PrimitiveId>,
    /// The first with each behaviour and the signature that it implies.
    by_behaviour: FxHashMap<Behaviour, PrimitiveId>,
}

impl Primitives {
    /// The primitive with this name.
    pub fn named(&self, name: &str) -> Option<PrimitiveId> {
        self.by_name.get(name).copied()
    }

    /// Every primitive.
    pub fn all(&self) -> &IndexVec<PrimitiveId, Primitive> {
        &self.all
    }

    /// The id of the primitive with this one's name, which is added if the name is new.
    pub(crate) fn add(&mut self, primitive: Primitive) -> PrimitiveId {
        *self.by_name.entry(primitive.name.clone()).or_insert_with(|| {
            if primitive.has_implied_signature() {
                self.by_behaviour.entry(primitive.behaviour).or_insert(self.all.next_idx());
            }
            self.all.push(primitive)
        })
    }

    pub(crate) fn has(&self, behaviour: Behaviour) -> bool {
        self.by_behaviour.contains_key(&behaviour)
    }

    /// A primitive with `behaviour`, for a use in which it cannot fail. It is the program's own if
    /// there is one, and is declared otherwise.
    pub(crate) fn behaving(&mut self, behaviour: Behaviour) -> PrimitiveId {
        match self.by_behaviour.get(&behaviour) {
            Some(&id) => id,
            None => self.declare(invented_name(behaviour), behaviour),
        }
    }

    /// A primitive with `behaviour` that failures call by the display name of `name`. It never is
    /// one that a client gave that name for another purpose.
    pub(crate) fn declare(&mut self, mut name: String, behaviour: Behaviour) -> PrimitiveId {
        let fits = |it: &Primitive| it.behaviour == behaviour && it.has_implied_signature();
        while self.named(&name).is_some_and(|id| !fits(&self.all[id])) {
            name.push('*');
        }
        self.add(Primitive::new(name, behaviour))
    }

    /// Gives a primitive another name, so that a client can have the one it had.
    pub(crate) fn rename(&mut self, id: PrimitiveId) {
        let name = &mut self.all[id].name;
        let old = name.clone();
        while self.by_name.contains_key(name) {
            name.push('*');
        }
        self.by_name.remove(&old);
        self.by_name.insert(name.clone(), id);
    }
}

fn invented_name(behaviour: Behaviour) -> String {
    match behaviour {
        Behaviour::Make(Layout::Pair) => "%cons".to_owned(),
        Behaviour::Assert => "%check-flow".to_owned(),
        Behaviour::Is(ty) => {
            format!("%is {:x}/{}", ty.kinds(), ty.record().map_or(0, |record| record.index() + 1))
        }
        _ => format!("%{behaviour:?}")
            .to_lowercase()
            .replace(['(', ','], "-")
            .replace([')', ' '], ""),
    }
}

impl Index<PrimitiveId> for Primitives {
    type Output = Primitive;

    fn index(&self, id: PrimitiveId) -> &Primitive {
        &self.all[id]
    }
}
