//! The runtime that schc links into every program. Internal to schc: any release may change it.

mod calls;
pub mod entry;
pub mod fatal;
pub mod heap;
pub mod local;
pub mod primitive;
mod region;
mod settings;
mod stack;
mod state;
pub mod tables;
pub mod value;

mod ports {
    pub fn flush_all() {}
}
mod text {
    pub mod write {
        pub fn written(value: crate::value::Value, _: usize) -> String {
            format!("{:?}", value.view())
        }
        pub use written as displayed;
    }
}
