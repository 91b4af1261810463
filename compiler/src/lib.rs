//! A whole-program Scheme compiler driven by pushdown control-flow analysis.

pub mod primitives;
