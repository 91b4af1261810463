//! Calls of C functions, and C's memory.
//!
//! To the analysis a C function is one more opaque primitive. A program declares its own, so they
//! are not rows of the table: they share one tag, and the name of each spells out its declaration.

use std::fmt;

use analysis::ir::{Kinds, Primitive, Tag};

use super::{Definition, Implementation, opaque, runtime};

/// The tag of every call of a C function.
pub(super) const CALL: Tag = Tag(u32::MAX);

/// What compiled code does with C, besides calling the runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foreign {
    /// Of the [`CFunction`] that the primitive stands for.
    Call,
    /// `(address offset)`.
    Load(CType),
    /// `(address offset value)`.
    Store(CType),
}

/// How a value crosses to C or back. Both targets agree on the size of each of C's types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CType {
    Signed(Width),
    Unsigned(Width),
    Float,
    Double,
    /// An `int` that is zero for `#f`.
    Boolean,
    /// A character as an `unsigned char`.
    Char,
    /// A character as a `wchar_t`.
    WideChar,
    /// A string as a pointer to UTF-8 that ends in a zero byte.
    String,
    /// A bytevector as a pointer to its bytes.
    Bytes,
    Void,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Bits8 = 8,
    Bits16 = 16,
    Bits32 = 32,
    Bits64 = 64,
}

use CType::{Signed, Unsigned};
use Width::{Bits8, Bits16, Bits32, Bits64};

/// The names that Chez Scheme gives each type. `(schc foreign)` has those of the types in memory.
const TYPE_NAMES: [(CType, &[&str]); 16] = [
    (Signed(Bits8), &["integer-8"]),
    (Unsigned(Bits8), &["unsigned-8"]),
    (Signed(Bits16), &["integer-16", "short"]),
    (Unsigned(Bits16), &["unsigned-16", "unsigned-short"]),
    (Signed(Bits32), &["integer-32", "int"]),
    (Unsigned(Bits32), &["unsigned-32", "unsigned", "unsigned-int"]),
    (Signed(Bits64), &["integer-64", "long", "long-long", "ssize_t", "ptrdiff_t", "iptr"]),
    (
        Unsigned(Bits64),
        &["unsigned-64", "unsigned-long", "unsigned-long-long", "size_t", "uptr", "void*"],
    ),
    (CType::Float, &["float", "single-float"]),
    (CType::Double, &["double", "double-float"]),
    (CType::Boolean, &["boolean"]),
    (CType::Char, &["char"]),
    (CType::WideChar, &["wchar_t", "wchar"]),
    (CType::String, &["string", "utf-8"]),
    (CType::Bytes, &["u8*"]),
    (CType::Void, &["void"]),
];

impl CType {
    pub fn names() -> impl Iterator<Item = &'static str> {
        TYPE_NAMES.iter().flat_map(|(_, names)| *names).copied()
    }

    pub fn named(name: &str) -> Option<CType> {
        TYPE_NAMES.iter().find(|(_, names)| names.contains(&name)).map(|&(ty, _)| ty)
    }

    fn name(self) -> &'static str {
        TYPE_NAMES.iter().find(|(ty, _)| *ty == self).expect("every type has a name").1[0]
    }

    /// The values that can come from C as this type.
    fn results(self) -> Kinds {
        match self {
            Signed(Bits64) | Unsigned(Bits64) => Kinds::INTEGER,
            Signed(_) | Unsigned(_) => Kinds::FIXNUM,
            CType::Float | CType::Double => Kinds::FLONUM,
            CType::Boolean => Kinds::BOOLEAN,
            CType::Char | CType::WideChar => Kinds::CHAR,
            CType::String => Kinds::STRING | Kinds::FALSE,
            CType::Bytes => Kinds::BYTEVECTOR | Kinds::FALSE,
            CType::Void => Kinds::UNSPECIFIED,
        }
    }

    /// The values that can go to C as this type, if they are in its range.
    fn arguments(self) -> Kinds {
        if self == CType::Boolean { Kinds::all() } else { self.results() }
    }
}

/// What a `foreign-procedure` form says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CFunction {
    pub symbol: String,
    pub params: Vec<CType>,
    pub result: CType,
}

/// As in `ldexp (double,integer-32):double`. Messages show what comes before the space.
impl fmt::Display for CFunction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let params: Vec<&str> = self.params.iter().map(|param| param.name()).collect();
        write!(out, "{} ({}):{}", self.symbol, params.join(","), self.result.name())
    }
}

impl CFunction {
    /// A call may do anything to C's state and to bytevectors, but it sees no other object.
    pub fn primitive(&self) -> Primitive {
        let params: Vec<Kinds> = self.params.iter().map(|param| param.arguments()).collect();
        Primitive::opaque(&self.to_string(), &params, self.result.results()).with_tag(CALL)
    }

    /// The function that `primitive` calls, if [`CFunction::primitive`] made it.
    pub fn of(primitive: &Primitive) -> Option<CFunction> {
        primitive.tag.filter(|&tag| tag == CALL)?;
        let (symbol, types) = primitive.name.split_once(" (")?;
        let (params, result) = types.split_once("):")?;
        Some(CFunction {
            symbol: symbol.to_owned(),
            params: params.split_terminator(',').map(CType::named).collect::<Option<_>>()?,
            result: CType::named(result)?,
        })
    }
}

/// The binding of the row that reads `errno`. Only a program that has it keeps track of `errno`.
pub const READ_ERRNO: &str = "foreign-errno";

/// For each type, the rows `%load-TYPE` and `%store-TYPE!`.
macro_rules! accessors {
    ($($ty:literal)*) => {
        [$(accessors($ty, concat!("%load-", $ty), concat!("%store-", $ty, "!"))),*]
    };
}

pub(super) fn rows() -> Vec<Definition> {
    let (address, fixnum, nothing) = (Kinds::INTEGER, Kinds::FIXNUM, Kinds::UNSPECIFIED);
    let mut rows = vec![
        runtime("foreign-alloc", &[fixnum], address, "schc_foreign_alloc").writes().partial(),
        runtime("foreign-free", &[address], nothing, "schc_foreign_free").writes().partial(),
        runtime(READ_ERRNO, &[], fixnum, "schc_errno").reads(),
        runtime("set-foreign-errno!", &[fixnum], nothing, "schc_set_errno").writes().partial(),
    ];
    let accessors = accessors! {
        "integer-8" "unsigned-8" "integer-16" "unsigned-16" "integer-32" "unsigned-32"
        "integer-64" "unsigned-64" "float" "double" "boolean" "char" "wchar_t"
    };
    rows.extend(accessors.into_iter().flatten());
    rows
}

fn accessors(type_name: &str, load: &'static str, store: &'static str) -> [Definition; 2] {
    let ty = CType::named(type_name).expect("a name of a type");
    let params = [Kinds::INTEGER, Kinds::FIXNUM, ty.arguments()];
    let row = |binding, params, result, how| {
        opaque(binding, params, result, Implementation::Foreign(how)).partial()
    };
    [
        row(load, &params[..2], ty.results(), Foreign::Load(ty)).reads().shown_as("foreign-ref"),
        row(store, &params, Kinds::UNSPECIFIED, Foreign::Store(ty))
            .writes()
            .shown_as("foreign-set!"),
    ]
}

#[test]
fn a_primitive_leads_back_to_its_declaration() {
    let every_type = TYPE_NAMES.map(|(ty, _)| ty);
    for (count, result) in every_type.into_iter().enumerate() {
        let params = every_type[..count].to_vec();
        let function = CFunction { symbol: "f".into(), params, result };
        assert_eq!(function.primitive().display_name(), "f");
        assert_eq!(CFunction::of(&function.primitive()), Some(function));
    }
}
