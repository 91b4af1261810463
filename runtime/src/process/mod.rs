//! The program as a whole: its start, what compiled code calls, its surroundings and its end.

mod assertions;
mod calls;
mod ending;
mod entry;
mod foreign;
mod profile;
mod report;
mod system;

pub use entry::start;
