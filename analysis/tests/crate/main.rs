//! The crate as a client uses it, in one executable.

mod embedding;
mod released;
