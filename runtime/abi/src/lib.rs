//! What the compiler and the runtime agree on. Internal to schc: any release may change it.

#![no_std]
#![forbid(unsafe_code)]

pub mod layout;
pub mod machine;
pub mod tables;
