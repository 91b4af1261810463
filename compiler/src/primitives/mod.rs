//! The one table of primitives. The expander binds its names in `(schc primitives)`, the analysis
//! and the folder read its signatures, and the code generator reads its implementations.

mod data;
pub mod foreign;
mod numbers;
mod paths;
mod ports;
mod text;

use std::sync::LazyLock;

use analysis::ir::{Behaviour, Effect, Fold, Kinds, Primitive, Tag};
use indexmap::IndexMap;

/// One row of the table.
#[derive(Clone, Debug)]
pub struct Definition {
    /// What library source calls it.
    pub binding: &'static str,
    pub primitive: Primitive,
    pub implementation: Implementation,
}

/// How the code generator gets a primitive's result, once the operands' types are checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Implementation {
    /// The primitive's [`Behaviour`] says it all.
    Behaviour,
    Inline(Inline),
    Bitwise(Bitwise),
    /// A function that the runtime defines with `primitive!`, of at most six operands.
    Runtime(&'static str),
    /// A function of the C library from doubles to a double.
    Math(&'static str),
    Foreign(foreign::Foreign),
}

/// Operations on the bits of any exact integers, which are planned and emitted as arithmetic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
    /// To the left, or to the right by a negative count.
    Shift,
}

/// Marks the step that captures the continuation of a `guard`.
pub const OF_GUARD: Tag = Tag(0);

/// Opaque primitives that take a few instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inline {
    VectorLength,
    /// Of a string or a bytevector.
    Length,
    StringRef,
    StringSet,
    ByteRef,
    ByteSet,
    CharToInteger,
    IntegerToChar,
    WrappingAdd,
    WrappingSubtract,
    WrappingMultiply,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    FixnumToFlonum,
    FlonumToFixnum,
    Sqrt,
    Abs,
    Negate,
    Floor,
    Ceiling,
    Round,
    Truncate,
    RealPart,
    ImaginaryPart,
    IdentityHash,
    Assert,
}

static TABLE: LazyLock<IndexMap<&'static str, Definition>> = LazyLock::new(|| {
    let rows = [
        data::rows(),
        paths::rows(),
        numbers::rows(),
        text::rows(),
        ports::rows(),
        foreign::rows(),
    ];
    // A row's tag is its place here, and every copy of its primitive keeps that.
    let tagged = |(mut row, place): (Definition, u32)| {
        if row.primitive.behaviour == Behaviour::Opaque {
            row.primitive = row.primitive.with_tag(Tag(place));
        }
        (row.binding, row)
    };
    rows.into_iter().flatten().zip(0..).map(tagged).collect()
});

/// Every row, in a fixed order.
pub fn all() -> impl Iterator<Item = &'static Definition> {
    TABLE.values()
}

/// The row that library source calls `binding`.
pub fn bound_to(binding: &str) -> Option<&'static Definition> {
    TABLE.get(binding)
}

/// How to generate code for a primitive of a program.
pub fn implementation_of(primitive: &Primitive) -> Option<Implementation> {
    match (primitive.behaviour, primitive.tag) {
        (Behaviour::Assert, _) => Some(Implementation::Inline(Inline::Assert)),
        (Behaviour::Opaque, Some(foreign::CALL)) => {
            Some(Implementation::Foreign(foreign::Foreign::Call))
        }
        (Behaviour::Opaque, tag) => Some(TABLE.get_index(tag?.0 as usize)?.1.implementation),
        _ => Some(Implementation::Behaviour),
    }
}

const ANY: Kinds = Kinds::all();

/// A row whose signature follows from its behaviour.
fn behaves(binding: &'static str, behaviour: Behaviour) -> Definition {
    let primitive = Primitive::new(binding, behaviour);
    Definition { binding, primitive, implementation: Implementation::Behaviour }
}

/// A row that returns its operand if that is one of `kinds`.
fn checks(binding: &'static str, kinds: Kinds) -> Definition {
    let mut row = behaves(binding, Behaviour::Identity);
    (row.primitive.params, row.primitive.result) = (vec![kinds.into()], kinds.into());
    row
}

/// For each named procedure, a row `%operand-of-NAME` that checks an operand in that name.
macro_rules! operand_checks {
    ($kinds:path: $($name:literal)*) => {
        [$(super::checks(concat!("%operand-of-", $name), $kinds).shown_as($name)),*]
    };
}
use operand_checks;

/// A row that is pure and cannot fail on operands of the right kinds, until told otherwise.
fn opaque(
    binding: &'static str,
    params: &[Kinds],
    result: Kinds,
    implementation: Implementation,
) -> Definition {
    let primitive = Primitive::opaque(binding, params, result).with_effect(Effect::Pure).total();
    Definition { binding, primitive, implementation }
}

fn inline(binding: &'static str, params: &[Kinds], result: Kinds, how: Inline) -> Definition {
    opaque(binding, params, result, Implementation::Inline(how))
}

fn runtime(
    binding: &'static str,
    params: &[Kinds],
    result: Kinds,
    symbol: &'static str,
) -> Definition {
    opaque(binding, params, result, Implementation::Runtime(symbol))
}

impl Definition {
    /// Error messages call it `name` instead of its binding.
    fn shown_as(mut self, name: &str) -> Self {
        self.primitive.name = format!("{name} {}", self.binding);
        self
    }

    /// It reads mutable state or returns a fresh mutable object.
    fn reads(mut self) -> Self {
        self.primitive.effect = Effect::Reads;
        self
    }

    fn writes(mut self) -> Self {
        self.primitive.effect = Effect::Writes;
        self
    }

    /// It can fail on operands of the right kinds.
    fn partial(mut self) -> Self {
        self.primitive.is_partial = true;
        self
    }

    fn folds(mut self, fold: Fold) -> Self {
        self.primitive = self.primitive.with_fold(fold);
        self
    }
}

#[test]
fn every_primitive_leads_back_to_its_row() {
    for row in all() {
        assert_eq!(implementation_of(&row.primitive), Some(row.implementation), "{}", row.binding);
    }
}
