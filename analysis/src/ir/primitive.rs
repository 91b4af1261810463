//! How a client describes its primitives. The engines and the folder know nothing else of them.

use std::ops::Index;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{Constant, Kinds, PrimitiveId, RecordId, Type};

/// An operation that calls no procedure. It tests its operands against `params`, left to right,
/// and fails at the first that does not fit.
#[derive(Clone, Debug)]
pub struct Primitive {
    /// Unique within a program.
    pub name: String,
    pub params: Vec<Type>,
    /// The type of any further operands, if it takes them.
    pub rest: Option<Type>,
    /// Empty if it never returns.
    pub result: Type,
    pub effect: Effect,
    /// It can fail even on operands of the right types.
    pub is_partial: bool,
    pub behaviour: Behaviour,
    /// Computes a [`Behaviour::Opaque`] primitive on constants of the right types, or declines.
    pub fold: Option<Fold>,
}

/// The name of the primitive that flow checks use. It takes a truth value and a message, and ends
/// the program with the message if the value is false.
pub const ASSERT: &str = "%check-flow";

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
pub enum Behaviour {
    /// Keeps no operand, returns none that holds other values, and writes to no pair, vector or
    /// record. Any pair or vector in its result is fresh and holds only [`Kinds::DATUM`].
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
}

/// The kinds of object that hold other values in fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Layout {
    Pair,
    Vector,
    /// That many values, never one.
    Values(u32),
    Record(RecordId),
}

impl Layout {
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
    #[doc(hidden)]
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
    #[doc(hidden)]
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
    /// A total, opaque primitive.
    pub fn opaque(
        name: impl Into<String>,
        params: Vec<Type>,
        result: Type,
        effect: Effect,
    ) -> Self {
        Primitive {
            name: name.into(),
            params,
            rest: None,
            result,
            effect,
            is_partial: false,
            behaviour: Behaviour::Opaque,
            fold: None,
        }
    }

    /// The primitive with `behaviour` and the signature that follows from it. Only
    /// [`Behaviour::Opaque`] and [`Behaviour::Identity`] leave the signature to the caller.
    /// `Make` of a vector or record takes any number of operands; a record needs one per field.
    pub fn with_behaviour(name: impl Into<String>, behaviour: Behaviour) -> Self {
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
        };
        let is_variadic = matches!(behaviour, Behaviour::Make(Layout::Vector | Layout::Record(_)));
        Primitive {
            rest: is_variadic.then_some(any),
            is_partial,
            behaviour,
            ..Primitive::opaque(name, params, result, effect)
        }
    }

    pub fn accepts(&self, count: usize) -> bool {
        count == self.params.len() || (self.rest.is_some() && count > self.params.len())
    }

    /// The type that operand `index` must have.
    pub fn param(&self, index: usize) -> Type {
        self.params.get(index).copied().or(self.rest).unwrap_or(Type::NONE)
    }

    /// What error messages call it: its name up to any space. The rest keeps names unique.
    pub fn display_name(&self) -> &str {
        self.name.rsplit_once(' ').map_or(&self.name, |(name, _)| name)
    }
}

/// A program's primitives.
#[derive(Clone, Debug, Default)]
pub struct Primitives {
    all: IndexVec<PrimitiveId, Primitive>,
    by_name: FxHashMap<String, PrimitiveId>,
}

impl Primitives {
    /// The id of the primitive with this one's name, which is added if the name is new.
    pub fn add(&mut self, primitive: Primitive) -> PrimitiveId {
        *self.by_name.entry(primitive.name.clone()).or_insert_with(|| self.all.push(primitive))
    }

    pub fn named(&self, name: &str) -> Option<PrimitiveId> {
        self.by_name.get(name).copied()
    }

    pub fn all(&self) -> &IndexVec<PrimitiveId, Primitive> {
        &self.all
    }
}

impl Index<PrimitiveId> for Primitives {
    type Output = Primitive;

    fn index(&self, id: PrimitiveId) -> &Primitive {
        &self.all[id]
    }
}
