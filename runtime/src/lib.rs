//! The runtime that schc links into every program. Internal to schc: any release may change it.

pub mod heap;
pub mod local;
pub mod primitive;
pub mod tables;
pub mod value;
