//! The stable interface: a thin layer that hides the tables of the ANF.

mod builder;
mod options;
mod primitive;
mod program;
mod report;

pub use builder::{Block, Builder, Global, Lambda, Literal, Operand, Operation};
pub use options::{Analysis, Options, Sensitivity, UnknownName};
pub use primitive::{Primitive, RecordType};
pub use program::Program;
pub use report::{
    CallSite, Context, FlowSet, Location, Procedure, Report, StateGraph, Unreachable, Variable,
};
