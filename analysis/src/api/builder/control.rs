//! Blocks and their exits.

use super::Builder;
use crate::ir::{Exit, Label, Spread, Var};
use crate::{Block, Operand};

impl Builder {
    /// Adds a block to the open clause, and returns it with its parameters. An empty name makes a
    /// temporary.
    pub fn block(&mut self, params: &[&str]) -> (Block, Vec<Operand>) {
        let params: Vec<Var> = params.iter().map(|name| self.var(name)).collect();
        let label = self.inner.block(&params);
        self.end_item();
        (self.block_of(label), params.into_iter().map(|param| self.operand(param)).collect())
    }

    /// The block that steps are appended to.
    pub fn current_block(&mut self) -> Block {
        self.block_of(self.inner.current_block())
    }

    /// Makes `block` the current one.
    pub fn switch_to(&mut self, block: Block) {
        let label = self.label_of(block);
        self.inner.switch_to(label);
    }

    /// Ends the block with a test, and returns the new blocks for true and for false. Nothing else
    /// may jump to them.
    pub fn branch(&mut self, test: Operand) -> (Block, Block) {
        let test = self.atom(test);
        let (then, otherwise) = self.inner.branch(test, self.position);
        self.end_item();
        (self.block_of(then), self.block_of(otherwise))
    }

    /// Ends the block with a jump.
    pub fn jump(&mut self, target: Block, args: &[Operand]) {
        let exit = Exit::Jump(self.label_of(target), self.atoms(args));
        self.exit(exit);
    }

    /// Ends the block by returning.
    pub fn return_value(&mut self, value: Operand) {
        let value = self.atom(value);
        self.exit(Exit::Return(value));
    }

    /// Ends the block with a call that keeps no frame.
    pub fn tail_call(&mut self, operator: Operand, args: &[Operand]) {
        self.spread_tail_call(operator, args, Spread::None);
    }

    /// Like [`Builder::tail_call`], with the last argument spread.
    pub fn spread_tail_call(&mut self, operator: Operand, args: &[Operand], spread: Spread) {
        let call = self.call_of(operator, args, spread);
        self.exit(Exit::TailCall(call));
    }

    /// Ends the block by returning `value` to a result of [`Builder::continuation`].
    pub fn throw(&mut self, continuation: Operand, value: Operand) {
        let exit = Exit::Throw { continuation: self.atom(continuation), value: self.atom(value) };
        self.exit(exit);
    }

    fn exit(&mut self, exit: Exit) {
        self.inner.exit(exit, self.position);
        self.end_item();
    }

    fn block_of(&mut self, label: Label) -> Block {
        let clause = self.open_clauses.last().copied().unwrap_or_default();
        Block { label, clause, stamp: self.stamps.issue() }
    }

    fn label_of(&mut self, block: Block) -> Label {
        if self.owns(block.stamp, "block") && self.open_clauses.last() != Some(&block.clause) {
            self.refuse("the block belongs to another clause");
        }
        block.label
    }
}
