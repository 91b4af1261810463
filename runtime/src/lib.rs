//! The runtime that schc links into every program. Internal to schc: any release may change it.
//!
//! Each folder is a layer, which uses only those listed before it. `tests/layers.rs` checks that.

mod base;

mod values;

mod memory;

mod data;

mod ports;

mod process;

pub use process::start;
