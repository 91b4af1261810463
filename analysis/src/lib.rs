//! Pushdown control-flow analysis with abstract garbage collection, and the rewrites it drives.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod classes;
#[doc(hidden)]
pub mod facts;
#[doc(hidden)]
pub mod ir;

mod api;
#[doc(hidden)]
pub mod concrete;
mod cycles;
#[doc(hidden)]
pub mod exact;
mod interner;
#[doc(hidden)]
pub mod pushdown;
#[doc(hidden)]
pub mod query;
#[doc(hidden)]
pub mod rewrite;
#[doc(hidden)]
pub mod summary;

pub use api::*;
pub use exact::OverBudget;
pub use ir::Malformed;
