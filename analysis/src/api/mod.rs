//! The stable interface: a thin layer that hides the tables of the ANF.

mod options;

pub use options::{Analysis, Options, Sensitivity, UnknownName};
