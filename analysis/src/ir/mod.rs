//! The A-normal form that every engine and rewrite works on.
//!
//! Every operand is an [`Atom`] and every intermediate result has a name. The form is flat, so no
//! pass recurses on the depth of a program:
//!
//! - A [`Lambda`] is what the source calls one: an identity, its arities and a number of captured
//!   values. A [`Code`] is a body for one of its clauses. Cloning adds codes to a lambda, and all
//!   of them read the same closures.
//! - A code is closed. It reads a free variable from its closure with [`Op::Captured`], so
//!   inlining is substitution even when the closure was returned or stored.
//! - A code's [`Block`]s are its join points and loops. A variable is bound once, and its binding
//!   dominates its uses. An assigned variable is a record with one field, or a [`Global`].
//! - Every expression has one value. Several values travel as one object, [`Layout::Values`].
//!
//! This module is shared with the schc compiler and is not part of the stable interface.

mod blame;
mod build;
mod code;
mod constant;
mod graph;
pub(crate) mod malformed;
mod primitive;
pub mod text;
mod types;
mod verify;

pub use blame::Blame;
pub use build::Builder;
pub use code::*;
pub use constant::*;
pub use graph::*;
pub use malformed::Malformed;
pub use primitive::*;
pub use types::*;
pub use verify::verify;

use index_vec::IndexVec;
use smallvec::SmallVec;

/// Declares 32-bit index types.
macro_rules! index_types {
    ($($(#[$doc:meta])* $visibility:vis struct $name:ident;)*) => {$(
        index_vec::define_index_type! {
            $(#[$doc])*
            $visibility struct $name = u32;
            DISABLE_MAX_INDEX_CHECK = true;
        }
    )*};
}
pub(crate) use index_types;

index_types! {
    /// A variable of one [`Code`].
    pub struct Var;
    /// A block of one [`Code`].
    pub struct Label;
    /// A [`Code`].
    pub struct CodeId;
    /// A [`Lambda`].
    pub struct LambdaId;
    /// A [`Global`].
    pub struct GlobalId;
    /// A [`Constant`].
    pub struct ConstantId;
    /// A [`Primitive`].
    pub struct PrimitiveId;
    /// A [`Record`] type.
    pub struct RecordId;
    /// A [`Site`].
    pub struct SiteId;
    /// A [`File`].
    pub struct FileId;
    /// A [`Binder`].
    pub struct BinderId;
}

/// A whole program.
#[derive(Clone, Debug)]
pub struct Program {
    pub lambdas: IndexVec<LambdaId, Lambda>,
    pub codes: IndexVec<CodeId, Code>,
    pub globals: IndexVec<GlobalId, Global>,
    pub constants: Constants,
    pub primitives: Primitives,
    pub records: IndexVec<RecordId, Record>,
    pub sites: IndexVec<SiteId, Site>,
    pub files: IndexVec<FileId, File>,
    pub binders: IndexVec<BinderId, Binder>,
    /// A closed lambda of no arguments. Running the program is calling it.
    pub main: LambdaId,
    /// A closed lambda that a failed primitive or call invokes, with a fixnum that classifies the
    /// failure, a message string and a fresh list of irritants, which [`Blame`] describes. It
    /// must not return. Without it, a failure ends the program.
    pub on_failure: Option<LambdaId>,
}

/// A `lambda` or `case-lambda` expression.
#[derive(Clone, Debug)]
pub struct Lambda {
    /// Empty for an anonymous lambda and for pieces of the top level.
    pub name: String,
    pub position: Position,
    pub role: Role,
    /// A call runs the first clause that accepts its arguments.
    pub arities: SmallVec<[Arity; 1]>,
    pub capture_count: u32,
    /// For a closed lambda, the entry of its one closure, [`Atom::Lambda`]. Empty for the others.
    pub entry: Entry,
}

/// What a lambda stands for in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Procedure,
    /// A primitive used as a value.
    Primitive,
    /// The top level, or a piece of a long one. It is never inlined.
    TopLevel,
}

/// What a call through a closure runs, clause by clause. `None` marks a clause that is only
/// ever called directly.
pub type Entry = SmallVec<[Option<CodeId>; 1]>;

/// How many arguments a clause takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arity {
    pub required: u32,
    /// Further arguments arrive as one fresh list.
    pub rest: bool,
}

impl Arity {
    pub fn accepts(self, count: usize) -> bool {
        count == self.required as usize || (self.rest && count > self.required as usize)
    }
}

impl Lambda {
    /// What a message about a malformed program calls it.
    pub(crate) fn describe(&self) -> String {
        match self.name.as_str() {
            "" => format!("the lambda at {}:{}", self.position.line, self.position.column),
            name => format!("lambda `{name}`"),
        }
    }

    /// The clause that a call with `count` arguments runs.
    pub fn clause_for(&self, count: usize) -> Option<usize> {
        self.arities.iter().position(|arity| arity.accepts(count))
    }
}

/// A top-level variable. Unless it is imported, a program must set it before reading it.
#[derive(Clone, Debug)]
pub struct Global {
    pub binder: BinderId,
    pub linkage: Linkage,
}

/// Whether code outside the program can see a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// Only the program sees it.
    Private,
    /// Holds a value that unknown code supplies.
    Imported,
    /// Unknown code may read it, and call, read and write whatever it finds there.
    Exported,
}

/// A record type.
#[derive(Clone, Debug)]
pub struct Record {
    pub name: String,
    pub field_count: u32,
}

/// A variable of the source. Every copy that a rewrite makes of it points back here.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: String,
    pub position: Position,
    /// The closed lambda that this name was defined as. Its uses are [`Atom::Lambda`], so no
    /// variable or global need carry the binder.
    pub closed_lambda: Option<LambdaId>,
}

/// A source file.
#[derive(Clone, Debug)]
pub struct File {
    pub name: String,
    /// Part of the language's implementation, so reports leave it out.
    pub is_library: bool,
}

/// A place in a source file. Lines and columns count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

/// Where a step came from: enough to rebuild the stack that the source would have had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub position: Position,
    /// The lambda whose text contains the step.
    pub owner: LambdaId,
    /// The step was written as a tail call, so its frame is gone while the callee runs.
    pub is_tail_call: bool,
    /// The innermost call that inlining removed and that would still be waiting for this step.
    pub inlined_at: Option<SiteId>,
}

impl Program {
    /// The sum of [`Code::size`].
    pub(crate) fn size(&self) -> usize {
        self.codes.iter().map(Code::size).sum()
    }

    /// The sum of [`Code::bulk`].
    pub(crate) fn bulk(&self) -> usize {
        self.codes.iter().map(Code::bulk).sum()
    }

    /// The innermost source frame that waits while the call at `site` runs.
    pub fn waiting_frame(&self, site: SiteId) -> Option<SiteId> {
        let Site { is_tail_call, inlined_at, .. } = self.sites[site];
        if is_tail_call { inlined_at } else { Some(site) }
    }

    /// The type of an atom that is not a variable, or the declared type of a variable of `code`.
    pub fn type_of(&self, code: &Code, atom: Atom) -> Type {
        match atom {
            Atom::Var(var) => code.vars[var].ty,
            Atom::Constant(constant) => self.constants[constant].kind().into(),
            Atom::Lambda(_) => Kinds::PROCEDURE.into(),
        }
    }
}
