//! Stands in for the summary engine until `analysis` has it.

pub mod summary {
    use analysis::{facts::Facts, ir::Program};

    pub enum Precision {
        Monovariant,
        Contexts,
    }

    pub fn analyse(_: &Program, _: Precision) -> Facts {
        Facts::default()
    }
}
