//! Literals.

use std::ops::Index;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{ConstantId, Kinds};

/// The width of a fixnum, sign included.
pub const FIXNUM_BITS: u32 = 61;
/// The greatest fixnum.
pub const FIXNUM_MAX: i64 = (1 << (FIXNUM_BITS - 1)) - 1;
/// The least fixnum.
pub const FIXNUM_MIN: i64 = -FIXNUM_MAX - 1;

/// A literal. Strings, bytevectors, pairs and vectors have identity and may be written to; pairs
/// and vectors may form cycles.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant {
    /// From [`FIXNUM_MIN`] to [`FIXNUM_MAX`].
    Fixnum(i64),
    /// The bits of an `f64`, so that `-0.0` and NaNs stay distinct.
    Flonum(u64),
    /// A bignum, ratio or complex number in canonical decimal Scheme notation. Optimising makes a
    /// new one only from another, or by a client's [`Fold`](super::Fold).
    Number(Kinds, Box<str>),
    /// Only `false` fails a test.
    Boolean(bool),
    /// The empty list.
    Null,
    /// The result of an operation that has no useful one.
    Unspecified,
    /// The end of a file.
    Eof,
    /// The content of a variable before its definition runs.
    Unassigned,
    /// A character.
    Char(char),
    /// Equal names give the same symbol.
    Symbol(Box<str>),
    /// Its first content.
    String(Box<str>),
    /// Its first content.
    Bytevector(Box<[u8]>),
    /// Its first content.
    Pair(ConstantId, ConstantId),
    /// Its first content.
    Vector(Box<[ConstantId]>),
}

impl Constant {
    /// The flonum `number`.
    pub fn flonum(number: f64) -> Constant {
        Constant::Flonum(number.to_bits())
    }

    /// The fixnum `number`, if it is in range.
    pub fn fixnum(number: i64) -> Option<Constant> {
        (FIXNUM_MIN..=FIXNUM_MAX).contains(&number).then_some(Constant::Fixnum(number))
    }

    /// The fixnum or bignum `number`.
    pub fn integer(number: i128) -> Constant {
        let small = i64::try_from(number).ok().and_then(Constant::fixnum);
        small.unwrap_or_else(|| Constant::Number(Kinds::BIGNUM, number.to_string().into()))
    }

    /// Its value, if it is an exact integer of at most 128 bits.
    pub fn as_integer(&self) -> Option<i128> {
        match self {
            &Constant::Fixnum(number) => Some(number.into()),
            Constant::Number(Kinds::BIGNUM, text) => text.parse().ok(),
            _ => None,
        }
    }

    /// Its numerator and denominator, if it is a ratio and flonums hold both exactly.
    pub fn as_fraction(&self) -> Option<(f64, f64)> {
        let Constant::Number(Kinds::RATIO, text) = self else { return None };
        let part = |digits: &str| {
            let number: i64 = digits.parse().ok()?;
            (number.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS).then_some(number as f64)
        };
        let (numerator, denominator) = text.split_once('/')?;
        part(numerator).zip(part(denominator))
    }

    /// Whether it is a real number that is not below zero.
    pub(crate) fn is_not_negative(&self) -> bool {
        match self {
            &Constant::Fixnum(number) => number >= 0,
            &Constant::Flonum(bits) => f64::from_bits(bits) >= 0.0,
            Constant::Number(Kinds::BIGNUM | Kinds::RATIO, text) => !text.starts_with('-'),
            _ => false,
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        *self == Constant::Fixnum(0) || *self == Constant::flonum(0.0)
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

    /// Its one kind.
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

    /// Whether it is an object, which differs from every other of equal content.
    pub fn has_identity(&self) -> bool {
        !(Kinds::IMMEDIATE | Kinds::NUMBER).contains(self.kind())
    }

    /// Whether it keeps to its variant's limits, and names no other constant.
    pub(crate) fn is_valid_leaf(&self) -> bool {
        match self {
            &Constant::Fixnum(number) => Constant::fixnum(number).is_some(),
            Constant::Number(kind, _) => {
                [Kinds::BIGNUM, Kinds::RATIO, Kinds::COMPLEX].contains(kind)
            }
            Constant::Pair(..) | Constant::Vector(_) => false,
            _ => true,
        }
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
    pub(crate) fn add(&mut self, constant: Constant) -> ConstantId {
        if constant.has_identity() {
            return self.values.push(constant);
        }
        *self
            .shared
            .entry(constant)
            .or_insert_with_key(|constant| self.values.push(constant.clone()))
    }

    /// Fills in a pair or vector that was added before its parts, as a cycle requires.
    pub(crate) fn patch(&mut self, id: ConstantId, constant: Constant) {
        assert!(self.values[id].has_identity() && constant.has_identity());
        self.values[id] = constant;
    }

    /// Every literal.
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
