//! Counts what closures will capture, to refuse a program that would exhaust memory with it.

use index_vec::IndexVec;

use crate::front::tree::Variable;

/// Lambda clauses are numbered as they are entered.
#[derive(Default)]
pub struct Captures {
    pub count: usize,
    entered: u32,
    open: Vec<u32>,
    /// For each variable, the first clause that was entered since it was bound or last mentioned.
    counted_until: IndexVec<Variable, u32>,
}

impl Captures {
    pub fn enter_clause(&mut self) {
        self.open.push(self.entered);
        self.entered += 1;
    }

    pub fn leave_clause(&mut self) {
        self.open.pop();
    }

    pub fn add_variable(&mut self) {
        self.counted_until.push(self.entered);
    }

    pub fn mention(&mut self, local: Variable) {
        let since = std::mem::replace(&mut self.counted_until[local], self.entered);
        self.count += self.open.len() - self.open.partition_point(|&clause| clause < since);
    }
}
