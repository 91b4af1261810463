//! The runtime that schc links into every program. Internal to schc: any release may change it.

mod assertions;
mod calls;
mod cgroup;
pub mod entry;
mod equality;
pub mod fatal;
mod hashing;
pub mod heap;
pub mod local;
mod numbers;
mod ports;
pub mod primitive;
mod process;
mod region;
mod settings;
mod stack;
mod state;
pub mod tables;
mod text;
pub mod value;
