//! The expanded program: no macros, no libraries, and every variable distinct.

use analysis::ir::{Constant, Position, Spread};
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::syntax::{Name, Syntax};
use crate::primitives::Definition;
use crate::primitives::foreign::CFunction;

define_index_type! { pub struct Expr = u32; }
define_index_type! { pub struct Variable = u32; }
define_index_type! { pub struct Function = u32; }
define_index_type! { pub struct Item = u32; }
define_index_type! { pub struct RecordType = u32; }
define_index_type! { pub struct CFunctionId = u32; }

#[derive(Default)]
pub struct Tree {
    pub exprs: IndexVec<Expr, (Kind, Position)>,
    pub variables: IndexVec<Variable, VariableInfo>,
    pub functions: IndexVec<Function, FunctionInfo>,
    pub items: IndexVec<Item, ItemInfo>,
    pub records: IndexVec<RecordType, Record>,
    pub c_functions: IndexVec<CFunctionId, CFunction>,
    /// The top levels of the program and all its libraries as one body, in the order they run.
    pub top_level: Vec<Item>,
    pub handlers: Option<Handlers>,
    /// By the last item of each `letrec`, a spare variable for where it differs from `letrec*`.
    pub letrec_flags: FxHashMap<Item, Variable>,
}

/// The library procedures through which a failed primitive reaches an exception handler.
#[derive(Clone, Copy)]
pub struct Handlers {
    pub install: Variable,
    pub on_failure: Variable,
}

pub enum Kind {
    Quote(Syntax),
    /// A constant that has no identity.
    Constant(Constant),
    /// With the item of the variable's own body in which the reference is, if it is defined in one.
    Reference(Variable, Option<Item>),
    Assign(Variable, Expr),
    If(Expr, Expr, Expr),
    /// Of two or more operands.
    And(Vec<Expr>),
    /// Of two or more operands.
    Or(Vec<Expr>),
    /// Effects, then a result.
    Sequence(Vec<Expr>, Expr),
    Let(Vec<(Variable, Expr)>, Expr),
    /// As `letrec*`. The last item defines nothing and gives the result.
    Body(Vec<Item>),
    Lambda(Function),
    Call(Expr, Vec<Expr>, Spread),
    Operation(Operation, Vec<Expr>),
    Continuation {
        is_of_guard: bool,
    },
    Throw(Expr, Expr),
}

/// What can be done to operands without a call.
#[derive(Clone, Copy)]
pub enum Operation {
    Table(&'static Definition),
    /// Conses all the operands onto the last.
    Prepend,
    /// Makes a values object, unless there is just one operand.
    Values,
    /// One of exactly `count` values.
    Value {
        count: u32,
        index: u32,
    },
    /// With the name of the procedure that does it.
    Record(RecordType, RecordAction, Name),
    CallC(CFunctionId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RecordAction {
    Make,
    Is,
    Get(u32),
    Set(u32),
}

pub struct VariableInfo {
    /// `None` for a temporary.
    pub name: Option<Name>,
    pub position: Position,
    pub is_assigned: bool,
    pub source: Source,
    /// The import that a top-level definition hides. It is the value until the definition runs.
    pub shadows: Option<Variable>,
}

/// What gives a variable its value.
#[derive(Clone, Copy)]
pub enum Source {
    /// A call or a `let`.
    Binding,
    Item(Item),
    Primitive(&'static Definition),
}

/// A definition or expression of a body.
pub struct ItemInfo {
    pub variable: Option<Variable>,
    /// `None` for a definition in an embedded library that nothing refers to.
    pub value: Option<Expr>,
    /// The items of the same body whose variables it mentions.
    pub uses: Vec<Item>,
    pub level: Level,
}

/// Whose body an item is in. The top levels run in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Embedded,
    /// The copy of a standard variable that a program without imports has, and may assign.
    Copy,
    User,
    Local,
}

pub struct FunctionInfo {
    pub name: Option<Name>,
    pub position: Position,
    pub clauses: Vec<Clause>,
    pub open_coding: Option<OpenCoding>,
}

pub struct Clause {
    pub required: Vec<Variable>,
    pub rest: Option<Variable>,
    pub body: Expr,
}

/// A direct call that selects a clause of fixed arity is expanded in place. This says what becomes
/// of the other direct calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OpenCoding {
    Call,
    /// More than two operands nest through the clause for two.
    FoldLeft,
    List,
    Vector,
    Values,
    Apply,
}

impl Tree {
    pub fn kind(&self, expr: Expr) -> &Kind {
        &self.exprs[expr].0
    }

    pub fn item_of(&self, variable: Variable) -> Option<Item> {
        match self.variables[variable].source {
            Source::Item(item) => Some(item),
            _ => None,
        }
    }
}

impl FunctionInfo {
    /// The clause that a call with `count` operands runs.
    pub fn clause_for(&self, count: usize) -> Option<&Clause> {
        self.clauses.iter().find(|clause| match clause.rest {
            Some(_) => count >= clause.required.len(),
            None => count == clause.required.len(),
        })
    }
}

#[derive(Clone)]
pub struct Record {
    pub name: String,
    pub field_count: u32,
}
