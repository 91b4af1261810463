//! A whole-program Scheme compiler driven by pushdown control-flow analysis.
//!
//! The interface of this package is the `schc` command. To use the analysis from Rust, depend on
//! `schc-analysis`.

// What is public here is so only for the binary and the project's own tests.
#[doc(hidden)]
pub mod back;
mod cli;
mod compare;
#[doc(hidden)]
pub mod diagnostic;
mod driver;
mod failure;
#[doc(hidden)]
pub mod front;
mod names;
#[doc(hidden)]
pub mod primitives;
mod report;
mod terminal;
mod wording;

#[doc(hidden)]
pub use cli::main;
