//! A chain of comparisons of one value with constants, as `case` makes, becomes one jump.

use analysis::ir::{Atom, Behaviour, Kinds, Label, Op};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, BlockCall, JumpTableData, Value, types};
use rustc_hash::FxHashSet;
use schc_abi::layout::{PAYLOAD_SHIFT, TAG_BITS, TAG_MASK};

use super::Emitter;
use super::asm::ins;
use crate::back::represent::Rep;

/// Fewer comparisons than this are quicker one by one.
const LEAST_CASES: usize = 6;
/// How many table entries a case may cost.
const SPARSENESS: u64 = 10;

impl Emitter<'_, '_> {
    /// If the block ends by comparing something with an immediate: both, and the two targets.
    fn case(&mut self, label: Label) -> Option<(Atom, u64, Label, Label)> {
        let steps = &self.body.code.blocks[label].steps;
        let (then, otherwise) = self.branches_on(label, steps.len().checked_sub(1)?)?;
        let Op::Primitive(id, args) = &steps.last()?.op else { return None };
        let ([key, Atom::Constant(constant)] | [Atom::Constant(constant), key]) = args[..] else {
            return None;
        };
        let is_case = self.program.primitives[*id].behaviour == Behaviour::Same
            && Kinds::IMMEDIATE.contains(self.program.constants[constant].kind())
            && self.rep(key) == Rep::Tagged;
        is_case.then(|| (key, self.unit.image.constant(constant), then, otherwise))
    }

    /// Emits the whole chain that starts at the end of `label`, if there is a long one.
    pub fn switch(&mut self, label: Label) -> bool {
        let Some((key, word, then, mut default)) = self.case(label) else { return false };
        let mut cases = vec![(word, then)];
        while self.body.code.blocks[default].steps.len() == 1
            && let Some((next_key, word, then, otherwise)) = self.case(default)
            && next_key == key
        {
            cases.push((word, then));
            default = otherwise;
        }
        if cases.len() < LEAST_CASES {
            return false;
        }
        let value = self.get(key, Rep::Tagged);
        let mut seen = FxHashSet::default();
        cases.retain(|&(word, _)| seen.insert(word));
        cases.sort_unstable();
        let blocks: Vec<(u64, Block)> =
            cases.iter().map(|&(word, _)| (word, self.asm.block())).collect();
        let otherwise = self.asm.block();
        self.search(value, &blocks, otherwise);
        for (&(_, block), (_, target)) in blocks.iter().zip(cases) {
            self.flow(block, target);
        }
        self.flow(otherwise, default);
        true
    }

    /// Branches to the block of `value` among sorted cases: by table where they are dense.
    fn search(&mut self, value: Value, cases: &[(u64, Block)], otherwise: Block) {
        if cases.len() < LEAST_CASES {
            for &(word, block) in cases {
                let is_match = self.asm.compare(IntCC::Equal, value, word);
                self.asm.leave_if(is_match, block);
            }
            return self.asm.jump(otherwise, &[]);
        }
        let (low, high) = (cases[0].0, cases[cases.len() - 1].0);
        let shift = if low & TAG_MASK == 0 { TAG_BITS } else { PAYLOAD_SHIFT };
        let span = (high - low) >> shift;
        if span > SPARSENESS * cases.len() as u64
            || cases.iter().any(|(word, _)| (word - low).trailing_zeros() < shift)
        {
            let (below, above) = cases.split_at(cases.len() / 2);
            let upper = self.asm.block();
            let is_above = self.asm.compare(IntCC::UnsignedGreaterThanOrEqual, value, above[0].0);
            self.asm.leave_if(is_above, upper);
            self.search(value, below, otherwise);
            self.asm.current = upper;
            return self.search(value, above, otherwise);
        }
        // Rotating sends a value of another type far out of range.
        let index = ins!(
            self.asm,
            rotr_imm_u(self.asm.add(value, (low as i64).wrapping_neg()), shift as i64)
        );
        let is_outside = self.asm.compare(IntCC::UnsignedGreaterThan, index, span);
        self.asm.leave_if(is_outside, otherwise);
        let mut entries = vec![otherwise; span as usize + 1];
        cases.iter().for_each(|&(word, block)| entries[((word - low) >> shift) as usize] = block);
        let mut call = |block| BlockCall::new(block, [], &mut self.asm.function.dfg.value_lists);
        let (default, entries) =
            (call(otherwise), entries.into_iter().map(call).collect::<Vec<_>>());
        let table = self.asm.function.create_jump_table(JumpTableData::new(default, &entries));
        ins!(self.asm, br_table(ins!(self.asm, ireduce(types::I32, index)), table));
    }
}
