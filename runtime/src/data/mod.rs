//! Numbers, text and equality: what can be computed from values alone.

mod equality;
mod hashing;
pub mod numbers;
pub mod text;
