//! Literals.

use std::ops::Index;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{ConstantId, Kinds};

pub const FIXNUM_BITS: u32 = 61;
pub const FIXNUM_MAX: i64 = (1 << (FIXNUM_BITS - 1)) - 1;
pub const FIXNUM_MIN: i64 = -FIXNUM_MAX - 1;

/// A literal. Strings, bytevectors, pairs and vectors have identity and may be written to; pairs
/// and vectors may form cycles.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Fixnum(i64),
    /// The bits of an `f64`, so that `-0.0` and NaNs stay distinct.
    Flonum(u64),
    /// A bignum, ratio or complex number in canonical decimal Scheme notation. No engine computes
    /// with it.
    Number(Kinds, Box<str>),
    Boolean(bool),
    Null,
    Unspecified,
    Eof,
    Unassigned,
    Char(char),
    Symbol(Box<str>),
    String(Box<str>),
    Bytevector(Box<[u8]>),
    Pair(ConstantId, ConstantId),
    Vector(Box<[ConstantId]>),
}

impl Constant {
    pub fn flonum(number: f64) -> Constant {
        Constant::Flonum(number.to_bits())
    }

    /// The fixnum `number`, if it is in range.
    pub fn fixnum(number: i64) -> Option<Constant> {
        (FIXNUM_MIN..=FIXNUM_MAX).contains(&number).then_some(Constant::Fixnum(number))
    }

    /// The one value of `kinds`, if it has just one.
    pub fn sole_value_of(kinds: Kinds) -> Option<Constant> {
        Some(match kinds {
            Kinds::FALSE => Constant::Boolean(false),
            Kinds::TRUE => Constant::Boolean(true),
            Kinds::NULL => Constant::Null,
            Kinds::UNSPECIFIED => Constant::Unspecified,
            Kinds::EOF => Constant::Eof,
            Kinds::UNASSIGNED => Constant::Unassigned,
            _ => return None,
        })
    }

    pub fn kind(&self) -> Kinds {
        match self {
            Constant::Fixnum(_) => Kinds::FIXNUM,
            Constant::Flonum(_) => Kinds::FLONUM,
            Constant::Number(kind, _) => *kind,
            Constant::Boolean(false) => Kinds::FALSE,
            Constant::Boolean(true) => Kinds::TRUE,
            Constant::Null => Kinds::NULL,
            Constant::Unspecified => Kinds::UNSPECIFIED,
            Constant::Eof => Kinds::EOF,
            Constant::Unassigned => Kinds::UNASSIGNED,
            Constant::Char(_) => Kinds::CHAR,
            Constant::Symbol(_) => Kinds::SYMBOL,
            Constant::String(_) => Kinds::STRING,
            Constant::Bytevector(_) => Kinds::BYTEVECTOR,
            Constant::Pair(..) => Kinds::PAIR,
            Constant::Vector(_) => Kinds::VECTOR,
        }
    }

    pub fn has_identity(&self) -> bool {
        !(Kinds::IMMEDIATE | Kinds::NUMBER).contains(self.kind())
    }
}

/// A program's literals. Two ids are equal exactly when their values are `eqv?`.
#[derive(Clone, Debug, Default)]
pub struct Constants {
    values: IndexVec<ConstantId, Constant>,
    shared: FxHashMap<Constant, ConstantId>,
}

impl Constants {
    /// The id of `constant`: a new one each time if it has identity.
    pub fn add(&mut self, constant: Constant) -> ConstantId {
        if constant.has_identity() {
            return self.values.push(constant);
        }
        *self
            .shared
            .entry(constant)
            .or_insert_with_key(|constant| self.values.push(constant.clone()))
    }

    /// Fills in a pair or vector that was added before its parts, as a cycle requires.
    pub fn patch(&mut self, id: ConstantId, constant: Constant) {
        assert!(self.values[id].has_identity() && constant.has_identity());
        self.values[id] = constant;
    }

    pub fn all(&self) -> &IndexVec<ConstantId, Constant> {
        &self.values
    }
}

impl Index<ConstantId> for Constants {
    type Output = Constant;

    fn index(&self, id: ConstantId) -> &Constant {
        &self.values[id]
    }
}
