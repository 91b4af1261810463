//! A whole-program Scheme compiler driven by pushdown control-flow analysis.

pub mod back;
pub mod diagnostic;
pub mod front;
pub mod primitives;
