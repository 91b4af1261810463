//! A whole-program Scheme compiler driven by pushdown control-flow analysis.
//!
//! The interface of this package is the `schc` command. To use the analysis from Rust, depend on
//! `schc-analysis`. What is public here is so only for the binary and the project's own tests, and
//! any release may change it.

pub mod back;
mod cli;
mod compare;
pub mod diagnostic;
mod driver;
mod failure;
pub mod front;
mod names;
pub mod primitives;
mod report;
mod terminal;
mod wording;

pub use cli::main;
