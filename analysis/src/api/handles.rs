//! What a [`Builder`](super::Builder) hands out. A handle is good only for the builder that made
//! it, and for clones of that builder which are made later.

use crate::ir::build::Stamp;
use crate::ir::{Atom, BinderId, GlobalId, Label, LambdaId, PrimitiveId, RecordId, Var};

/// A variable or a literal. A variable may be used wherever its binding has surely run, also
/// inside nested lambdas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operand(pub(crate) Atom, pub(crate) Stamp);

/// A lambda, from [`Builder::lambda`](crate::Builder::lambda).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lambda {
    pub(crate) id: LambdaId,
    pub(crate) closure: Var,
    pub(crate) stamp: Stamp,
}

impl Lambda {
    /// The variable that [`Builder::bind`](crate::Builder::bind) gives the lambda's closure.
    pub fn operand(self) -> Operand {
        Operand(self.closure.into(), self.stamp)
    }

    /// The one closure of a lambda without free variables. It needs no binding, and is in scope in
    /// the whole program.
    pub fn closed(self) -> Operand {
        Operand(Atom::Lambda(self.id), self.stamp)
    }

    /// Its index in the finished program, and in every program optimised from that.
    pub fn id(self) -> LambdaId {
        self.id
    }
}

/// A join point or loop header of one clause, from [`Builder::block`](crate::Builder::block).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    pub(crate) label: Label,
    /// Counts clauses in order of opening.
    pub(crate) clause: u32,
    pub(crate) stamp: Stamp,
}

/// A top-level variable, from [`Builder::global`](crate::Builder::global).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Global(pub(crate) GlobalId, pub(crate) Stamp);

impl Global {
    /// Its index in the finished program, and in every program optimised from that.
    pub fn id(self) -> GlobalId {
        self.0
    }
}

/// A primitive of a program, from [`Builder::primitive`](crate::Builder::primitive).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operation(pub(crate) PrimitiveId, pub(crate) Stamp);

impl Operation {
    /// Its index in the finished program, and in every program optimised from that.
    pub fn id(self) -> PrimitiveId {
        self.0
    }
}

/// A type of record, from [`Builder::record_type`](crate::Builder::record_type).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordType(pub(crate) RecordId, pub(crate) Stamp);

impl RecordType {
    /// Its index in the finished program, and in every program optimised from that.
    pub fn id(self) -> RecordId {
        self.0
    }
}

/// A variable of the source, from [`Builder::variable`](crate::Builder::variable).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceVariable(pub(crate) BinderId, pub(crate) Stamp);

/// A constant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Literal<'a> {
    /// An integer.
    Integer(i64),
    /// A floating-point number.
    Float(f64),
    /// Only `false` fails a test.
    Boolean(bool),
    /// A character.
    Char(char),
    /// Equal names give the same symbol.
    Symbol(&'a str),
    /// Each is an object of its own.
    String(&'a str),
    /// The empty list.
    Null,
    /// The result of an operation that has no useful one.
    Unspecified,
}
