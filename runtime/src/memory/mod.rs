//! The heap and the stack. They are one layer because frames are roots, and move to the heap.

mod cgroup;
pub mod heap;
mod objects;
mod region;
pub mod settings;
pub mod stack;
