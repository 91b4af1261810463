//! What a client starts from: building a program, analysing it and optimising it.

mod builder;
mod events;
mod handles;
mod options;
mod primitive;
mod program;
mod report;
mod tuning;

pub use builder::Builder;
pub(crate) use events::Monitor;
pub use events::{Event, Stopped};
pub use handles::{Block, Global, Lambda, Literal, Operand, Operation, RecordType, SourceVariable};
pub use options::{Analysis, Extension, Options, Sensitivity, UnknownName};
pub use program::Program;
pub(crate) use program::find_facts;
pub(crate) use report::singleton_bound;
pub use report::{
    CallSite, Context, FlowSet, Location, Procedure, Report, StateGraph, Unreachable, Variable,
};
pub use tuning::{Setting, Tuning};
