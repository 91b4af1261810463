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
//! | To | See |
//! |---|---|
//! | Generate code from a program | [`ir`] |
//! | Run a program, to test a front end or a code generator against | [`concrete`] |
//! | Read the facts variable by variable and context by context | [`facts`] |
//! | Choose passes and budgets, or stop a run | [`Options`], [`Tuning`], [`Event`] |
//! | Solve another introspective pushdown system | [`pushdown`] |

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod api;
mod call_graph;
pub mod concrete;
mod exact;
pub mod facts;
mod interner;
pub mod ir;
pub mod pushdown;
mod rewrite;
mod summary;
#[cfg(test)]
mod tests;

pub use api::*;
pub use exact::{Arrow, ArrowKind, OverBudget, Point};
/// The crate of the tables in [`ir`] and [`facts`].
pub use index_vec;
pub use ir::malformed::Malformed;
pub use ir::{Arithmetic, Comparison, Effect, Kinds, Linkage, Primitive, Spread, Tag};
/// The S-expression crate of [`Program::from_value`] and [`Program::to_value`].
pub use lexpr;
pub use rewrite::Pass;
