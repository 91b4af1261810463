//! The A-normal form, as a code generator reads it. [`crate::Program::view`] leads here.
//!
//! Every operand is an [`Atom`] and every intermediate result has a name. The form is flat, so no
//! pass need recurse on the depth of a program:
//!
//! - A [`Lambda`] is what the source calls one: an identity, its arities and a number of captured
//!   values. A [`Code`] is a body for one of its clauses. Cloning adds codes to a lambda, and all
//!   of them read the same closures.
//! - A code is closed. It reads a free variable from its closure with [`Op::Captured`], so
//!   inlining is substitution even when the closure was returned or stored.
//! - A code's [`Block`]s are its join points and loops. A variable is bound once, and its binding
//!   dominates its uses. An assigned variable is a record with one field, or a [`Global`].
//! - Every expression has one value. Several values travel as one object, [`Layout::Values`].
//!
//! Optimising renumbers codes, their blocks and variables, and sites. Every other index keeps its
//! meaning. A later release may add an operation, but optimising will emit it only for a client
//! that asks for it as an [`Extension`](crate::Extension).
//!
//! ```
//! use analysis::ir::{Callee, Code};
//! use analysis::{Options, Program};
//!
//! let text = "(define (count n) (if (< n 1) 0 (+ 1 (count (- n 1))))) (print (count 100))";
//! let optimised = Program::parse(text)?.optimise(&Options::default())?;
//! let mut calls = optimised.view().codes.iter().flat_map(Code::calls);
//! assert!(calls.all(|(call, _)| matches!(call.callee, Callee::Direct(_))));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Graph`], [`Liveness`], [`Narrowing`] and [`Program::for_each_flow`] are the walks that the
//! engines and the optimiser share, and that a code generator is likely to want too.

mod blame;
pub(crate) mod build;
mod code;
mod constant;
mod flow;
pub(crate) mod fold;
mod graph;
mod liveness;
pub(crate) mod malformed;
mod narrowing;
mod primitive;
mod program;
pub(crate) mod text;
mod types;
mod verify;

pub use blame::Blame;
pub use code::*;
pub use constant::*;
pub use flow::{End, Shape};
pub use graph::*;
pub use liveness::Liveness;
pub(crate) use malformed::Malformed;
pub use narrowing::Narrowing;
pub use primitive::*;
pub use program::*;
pub use types::*;
pub(crate) use verify::verify;

/// Declares 32-bit index types.
macro_rules! index_types {
    ($($(#[$doc:meta])* $visibility:vis struct $name:ident;)*) => {$(
        index_vec::define_index_type! {
            $(#[$doc])*
            $visibility struct $name = u32;
            DISABLE_MAX_INDEX_CHECK = true;
        }
    )*};
}
pub(crate) use index_types;

index_types! {
    /// A variable of one [`Code`].
    pub struct Var;
    /// A block of one [`Code`].
    pub struct Label;
    /// A [`Code`].
    pub struct CodeId;
    /// A [`Lambda`].
    pub struct LambdaId;
    /// A [`Global`].
    pub struct GlobalId;
    /// A [`Constant`].
    pub struct ConstantId;
    /// A [`Primitive`].
    pub struct PrimitiveId;
    /// A [`Record`] type.
    pub struct RecordId;
    /// A [`Site`].
    pub struct SiteId;
    /// A [`File`].
    pub struct FileId;
    /// A [`Binder`].
    pub struct BinderId;
}
