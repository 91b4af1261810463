//! Pushdown control-flow analysis with abstract garbage collection, and the rewrites it drives.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod facts;
#[doc(hidden)]
pub mod ir;
