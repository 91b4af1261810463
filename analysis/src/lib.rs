//! Pushdown control-flow analysis with abstract garbage collection, and the rewrites it drives.
//!
//! Make a [`Program`] with a [`Builder`] or from text. Then [`Program::analyse`] gives a [`Report`]
//! of what can flow where, and [`Program::optimise`] gives the program back with its procedures
//! cloned by context, its calls made direct, and its small callees inlined.
//!
//! ```
//! use analysis::{Analysis, Options, Program};
//!
//! let program = Program::parse(
//!     "(define (id x) x)
//!      (define (double n) (* 2 n))
//!      (define (square n) (* n n))
//!      (+ ((id double) 3) ((id square) 4))",
//! )?;
//! let most_callees = |analysis| {
//!     let report = program.analyse(&Options::new(analysis)).unwrap();
//!     report.call_sites().iter().map(|site| site.callees.procedures.len()).max()
//! };
//! assert_eq!(most_callees(Analysis::Monovariant), Some(2));
//! assert_eq!(most_callees(Analysis::PdcfaGc), Some(1));
//! # Ok::<(), analysis::Malformed>(())
//! ```
//!
//! The items here are the stable interface. The hidden modules are shared with the schc compiler,
//! and change with it.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod api;
#[doc(hidden)]
pub mod classes;
#[doc(hidden)]
pub mod concrete;
mod cycles;
#[doc(hidden)]
pub mod exact;
#[doc(hidden)]
pub mod facts;
mod interner;
#[doc(hidden)]
pub mod ir;
#[doc(hidden)]
pub mod pushdown;
#[doc(hidden)]
pub mod query;
#[doc(hidden)]
pub mod rewrite;
#[doc(hidden)]
pub mod summary;

pub use api::*;
#[doc(inline)]
pub use exact::OverBudget;
#[doc(inline)]
pub use ir::{Arithmetic, Comparison, Effect, Kinds, Linkage, Malformed, Spread};
/// The S-expression crate of [`Program::from_value`] and [`Program::to_value`].
pub use lexpr;
