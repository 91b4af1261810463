//! What every layer needs: the state and tables shared with compiled code, statics, and a way out.

pub mod fatal;
pub mod local;
pub mod state;
pub mod tables;
