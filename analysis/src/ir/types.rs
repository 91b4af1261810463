//! Sets of run-time types.

use super::RecordId;

bitflags::bitflags! {
    /// A set of kinds of value. Every value has exactly one kind.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
    pub struct Kinds: u32 {
        /// An integer that fits in 61 bits.
        const FIXNUM = 1;
        /// Any other integer.
        const BIGNUM = 1 << 1;
        /// An exact fraction.
        const RATIO = 1 << 2;
        /// A double-precision number.
        const FLONUM = 1 << 3;
        /// A number with an imaginary part.
        const COMPLEX = 1 << 4;
        /// The only value that a branch takes for false.
        const FALSE = 1 << 5;
        /// The other boolean.
        const TRUE = 1 << 6;
        /// The empty list.
        const NULL = 1 << 7;
        /// The result of an operation that has no useful one.
        const UNSPECIFIED = 1 << 8;
        /// The end of a file.
        const EOF = 1 << 9;
        /// The content of a variable before its definition runs.
        const UNASSIGNED = 1 << 10;
        /// A character.
        const CHAR = 1 << 11;
        /// A symbol.
        const SYMBOL = 1 << 12;
        /// A string.
        const STRING = 1 << 13;
        /// A vector of bytes.
        const BYTEVECTOR = 1 << 14;
        /// An object that only primitives look into, such as a port.
        const FOREIGN = 1 << 15;
        /// A pair.
        const PAIR = 1 << 16;
        /// A vector.
        const VECTOR = 1 << 17;
        /// Zero or several values.
        const VALUES = 1 << 18;
        /// A record of any type.
        const RECORD = 1 << 19;
        /// A closure.
        const PROCEDURE = 1 << 20;
        /// A captured stack. It is not a procedure: a language wraps it in one.
        const CONTINUATION = 1 << 21;
    }
}

impl Kinds {
    /// Either boolean.
    pub const BOOLEAN: Kinds = Kinds::FALSE.union(Kinds::TRUE);
    /// An exact integer.
    pub const INTEGER: Kinds = Kinds::FIXNUM.union(Kinds::BIGNUM);
    /// An exact real number.
    pub const RATIONAL: Kinds = Kinds::INTEGER.union(Kinds::RATIO);
    /// A real number.
    pub const REAL: Kinds = Kinds::RATIONAL.union(Kinds::FLONUM);
    /// Any number.
    pub const NUMBER: Kinds = Kinds::REAL.union(Kinds::COMPLEX);
    /// The kinds that have one value each.
    pub const UNIT: Kinds = Kinds::BOOLEAN
        .union(Kinds::NULL)
        .union(Kinds::UNSPECIFIED)
        .union(Kinds::EOF)
        .union(Kinds::UNASSIGNED);
    /// The kinds that need no memory.
    pub const IMMEDIATE: Kinds =
        Kinds::UNIT.union(Kinds::FIXNUM).union(Kinds::CHAR).union(Kinds::SYMBOL);
    /// What a reader can produce, and so what plain data consists of.
    pub const DATUM: Kinds = Kinds::NUMBER
        .union(Kinds::BOOLEAN)
        .union(Kinds::NULL)
        .union(Kinds::CHAR)
        .union(Kinds::SYMBOL)
        .union(Kinds::STRING)
        .union(Kinds::BYTEVECTOR)
        .union(Kinds::PAIR)
        .union(Kinds::VECTOR);
    /// The kinds that an opaque primitive cannot make as plain data.
    pub(crate) const UNKNOWN_OBJECT: Kinds =
        Kinds::VALUES.union(Kinds::RECORD).union(Kinds::PROCEDURE).union(Kinds::CONTINUATION);
}

/// A set of kinds, in which records may be limited to one record type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    kinds: Kinds,
    /// `None` when `kinds` has no records, or has records of any type.
    record: Option<RecordId>,
}

impl Type {
    /// Every value.
    pub const ANY: Type = Type::of(Kinds::all());
    /// No value.
    pub const NONE: Type = Type::of(Kinds::empty());

    /// The values of those kinds, with records of any type.
    pub const fn of(kinds: Kinds) -> Type {
        Type { kinds, record: None }
    }

    /// The records of one type.
    pub const fn of_record(record: RecordId) -> Type {
        Type { kinds: Kinds::RECORD, record: Some(record) }
    }

    fn new(kinds: Kinds, record: Option<RecordId>) -> Type {
        Type { kinds, record: record.filter(|_| kinds.contains(Kinds::RECORD)) }
    }

    /// The kinds that its values have.
    pub fn kinds(self) -> Kinds {
        self.kinds
    }

    /// The one type that records in this set have.
    pub fn record(self) -> Option<RecordId> {
        self.record
    }

    /// Whether it has no value.
    pub fn is_empty(self) -> bool {
        self.kinds.is_empty()
    }

    /// Whether each of its values is in `other`.
    pub fn is_within(self, other: impl Into<Type>) -> bool {
        let other = other.into();
        other.kinds.contains(self.kinds)
            && (!self.kinds.contains(Kinds::RECORD)
                || other.record.is_none()
                || other.record == self.record)
    }

    /// Whether some value is in both.
    pub fn overlaps(self, other: impl Into<Type>) -> bool {
        !self.meet(other).is_empty()
    }

    /// The least type that includes both.
    pub fn join(self, other: impl Into<Type>) -> Type {
        let other = other.into();
        let record = match (self.kinds.contains(Kinds::RECORD), other.kinds.contains(Kinds::RECORD))
        {
            (true, true) => self.record.filter(|_| self.record == other.record),
            _ => self.record.or(other.record),
        };
        Type::new(self.kinds | other.kinds, record)
    }

    /// The values that are in both.
    pub fn meet(self, other: impl Into<Type>) -> Type {
        let other = other.into();
        let kinds = self.kinds & other.kinds;
        match (self.record, other.record) {
            (Some(ours), Some(theirs)) if ours != theirs => Type::of(kinds - Kinds::RECORD),
            (ours, theirs) => Type::new(kinds, ours.or(theirs)),
        }
    }

    /// The least type that includes every value of `self` that is not in `other`.
    pub fn without(self, other: impl Into<Type>) -> Type {
        let other = other.into();
        let keeps_records = other.record.is_some() && other.record != self.record;
        let removed = if keeps_records { other.kinds - Kinds::RECORD } else { other.kinds };
        Type::new(self.kinds - removed, self.record)
    }
}

impl From<Kinds> for Type {
    fn from(kinds: Kinds) -> Type {
        Type::of(kinds)
    }
}
