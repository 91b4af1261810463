//! Characters, strings, symbols and bytevectors, and the written form of any value.

mod bytevectors;
mod chars;
mod labels;
pub(crate) mod os_string;
pub(crate) mod sequence;
mod strings;
pub(crate) mod symbols;
pub(crate) mod utf8;
pub mod write;
