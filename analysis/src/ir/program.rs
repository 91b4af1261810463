//! The tables of a program.

use std::fmt;

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::*;

/// The tables of a whole program. It prints as the flat text form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// What holds of the codes' parameters.
    pub phase: Phase,
    /// Also those whose codes have all been inlined or dropped.
    pub lambdas: IndexVec<LambdaId, Lambda>,
    /// The bodies.
    pub codes: IndexVec<CodeId, Code>,
    /// The top-level variables.
    pub globals: IndexVec<GlobalId, Global>,
    /// The literals.
    pub constants: Constants,
    /// The operations that call no procedure.
    pub primitives: Primitives,
    /// The types of record.
    pub records: IndexVec<RecordId, Record>,
    /// Where the steps came from.
    pub sites: IndexVec<SiteId, Site>,
    /// The source files.
    pub files: IndexVec<FileId, File>,
    /// The variables of the source.
    pub binders: IndexVec<BinderId, Binder>,
    /// A closed lambda of no arguments. Running the program is calling it.
    pub main: LambdaId,
    /// A closed lambda that a failed primitive or call invokes, with a fixnum that classifies the
    /// failure, a message string and a fresh list of irritants, which [`Blame`] describes. It
    /// must not return. Without it, a failure ends the program.
    pub on_failure: Option<LambdaId>,
}

/// How far a program has been rewritten. In every phase, the parameters of a code that an
/// [`Entry`] names are the closure, the required arguments and the rest list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// As it was built: every call goes through a closure.
    Source,
    /// Calls may be direct, and then pass what a call through the closure would have.
    Direct,
    /// A code that is only called directly has whatever parameters it needs.
    Flat,
}

/// A client's own mark on a step, a lambda, a variable or a primitive. Every copy keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tag(pub u32);

/// A `lambda` or `case-lambda` expression.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lambda {
    /// Empty for an anonymous lambda and for pieces of the top level.
    pub name: String,
    /// Where it is written.
    pub position: Position,
    /// From [`Builder::tagged`](crate::Builder::tagged).
    pub tag: Option<Tag>,
    /// What it stands for.
    pub role: Role,
    /// A call runs the first clause that accepts its arguments.
    pub arities: SmallVec<[Arity; 1]>,
    /// How many values each of its closures holds.
    pub capture_count: u32,
    /// For a closed lambda, the entry of its one closure, [`Atom::Lambda`]. Empty for the others.
    pub entry: Entry,
}

/// What a lambda stands for in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A procedure that is written there.
    Procedure,
    /// A primitive used as a value.
    Primitive,
    /// The top level, or a piece of a long one. It is never inlined, and reports leave it out.
    TopLevel,
}

/// What a call through a closure runs, clause by clause. `None` marks a clause that is only
/// ever called directly.
pub type Entry = SmallVec<[Option<CodeId>; 1]>;

/// How many arguments a clause takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arity {
    /// The fewest.
    pub required: u32,
    /// Further arguments arrive as one fresh list.
    pub rest: bool,
}

impl Arity {
    /// Whether the clause takes `count` arguments.
    pub fn accepts(self, count: usize) -> bool {
        count == self.required as usize || (self.rest && count > self.required as usize)
    }

    /// How many parameters a code for the clause has, the closure included.
    pub(crate) fn param_count(self) -> usize {
        1 + self.required as usize + usize::from(self.rest)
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
#[non_exhaustive]
pub struct Global {
    /// Its name and position.
    pub binder: BinderId,
    /// Who else sees it.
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
#[non_exhaustive]
pub struct Record {
    /// Not unique.
    pub name: String,
    /// How many values each record holds.
    pub field_count: u32,
}

/// A variable of the source. Every copy that a rewrite makes of it points back here.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Binder {
    /// Not unique.
    pub name: String,
    /// Where it is bound.
    pub position: Position,
    /// From [`Builder::tagged`](crate::Builder::tagged).
    pub tag: Option<Tag>,
    /// The closed lambda that this name was defined as. Its uses are [`Atom::Lambda`], so no
    /// variable or global need carry the binder.
    pub closed_lambda: Option<LambdaId>,
}

/// A source file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// As messages show it.
    pub name: String,
    /// Part of the language's implementation, so reports leave it out.
    pub is_library: bool,
}

/// A place in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    /// The file.
    pub file: FileId,
    /// From 1.
    pub line: u32,
    /// From 1.
    pub column: u32,
}

/// Where a step came from: enough to rebuild the stack that the source would have had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Site {
    /// Where the step is written.
    pub position: Position,
    /// From [`Builder::tagged`](crate::Builder::tagged).
    pub tag: Option<Tag>,
    /// The lambda whose text contains the step.
    pub owner: LambdaId,
    /// The step was written as a tail call, so its frame is gone while the callee runs.
    pub is_tail_call: bool,
    /// The innermost call that inlining removed and that would still be waiting for this step.
    pub inlined_at: Option<SiteId>,
}

impl Program {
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

    /// For each code, whether an [`Entry`] names it, so that a call through a closure may run it.
    pub fn entered_codes(&self) -> IndexVec<CodeId, bool> {
        let mut is_entered = index_vec::index_vec![false; self.codes.len()];
        let made = self.codes.iter().flat_map(Code::closures).map(|closure| &closure.entry);
        for entry in made.chain(self.lambdas.iter().map(|lambda| &lambda.entry)) {
            for &code in entry.iter().flatten() {
                is_entered[code] = true;
            }
        }
        is_entered
    }

    /// The first rule of the form that the program breaks. A [`crate::Program`] breaks none, so
    /// this is a check of the optimiser, for use after each pass.
    pub fn verify(&self) -> Result<(), Malformed> {
        verify(self)
    }

    /// One code, as the text form shows it.
    pub fn code_to_string(&self, code: CodeId) -> String {
        text::print_code(self, code)
    }

    /// The layout and field that a primitive reads from its first operand. A vector's element at a
    /// constant index counts as a field, although the vector may be too short to have it.
    pub(crate) fn field_read(&self, id: PrimitiveId, args: &[Atom]) -> Option<(Layout, u32)> {
        match (self.primitives[id].behaviour, args) {
            (Behaviour::Get(layout, field), _) => Some((layout, field)),
            (Behaviour::VectorRef, &[_, Atom::Constant(index)]) => {
                Some((Layout::Vector, self.constants[index].as_integer()?.try_into().ok()?))
            }
            _ => None,
        }
    }

    /// Whether unknown code can run, or supply objects.
    pub(crate) fn is_open(&self) -> bool {
        self.globals.iter().any(|global| global.linkage != Linkage::Private)
            || self.primitives.all().iter().any(Primitive::returns_unknown)
    }

    /// The sum of [`Code::size`].
    pub(crate) fn size(&self) -> usize {
        self.codes.iter().map(Code::size).sum()
    }

    /// The sum of [`Code::bulk`].
    pub(crate) fn bulk(&self) -> usize {
        self.codes.iter().map(Code::bulk).sum()
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&text::print(self))
    }
}
