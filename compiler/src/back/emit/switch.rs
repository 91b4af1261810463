//! A chain of comparisons of one value with constants, as `case` makes, becomes one jump.

use analysis::ir::{Atom, Behaviour, Kinds, Label, Op};
use cranelift_codegen::ir::{Block, Value};
use rustc_hash::FxHashSet;
use schc_abi::layout::{PAYLOAD_SHIFT, TAG_BITS, TAG_MASK};

use super::Emitter;
use super::asm::ins;
use crate::back::image::Word;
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
        let step = steps.last().filter(|it| self.body.liveness.used_in[it.var].len() == 1)?;
        let Op::Primitive(id, args) = &step.op else { return None };
        let ([key, Atom::Constant(constant)] | [Atom::Constant(constant), key]) = args[..] else {
            return None;
        };
        let is_case = self.program.primitives[*id].behaviour == Behaviour::Same
            && Kinds::IMMEDIATE.contains(self.program.constants[constant].kind())
            && self.rep(key) == Rep::Tagged;
        match is_case.then(|| self.unit.image.constant(constant))? {
            Word::Bits(word) => Some((key, word, then, otherwise)),
            Word::Pointer(_) => None,
        }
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
        cases.sort_unstable_by_key(|&(word, _)| (kind_bits(word), word as i64));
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

    /// Branches to the block of `value` among sorted cases, one kind of constant after another.
    fn search(&mut self, value: Value, cases: &[(u64, Block)], otherwise: Block) {
        let mut kinds = cases.chunk_by(|a, b| kind_bits(a.0) == kind_bits(b.0)).peekable();
        while let Some(cases) = kinds.next() {
            let (least, shift) = (cases[0].0, payload_shift(cases[0].0));
            // Rotating sends a value of another kind far out of range.
            let distance = self.asm.add(value, (least as i64).wrapping_neg());
            let index = ins!(self.asm, rotr_imm_u(distance, i64::from(shift)));
            let cases: Vec<(u64, Block)> = cases
                .iter()
                .map(|&(word, block)| (word.wrapping_sub(least) >> shift, block))
                .collect();
            let gaps = gaps_to_fill(&cases).into_iter().map(|gap| (gap, otherwise));
            let next = kinds.peek().map(|_| self.asm.block());
            self.asm.switch(index, cases.into_iter().chain(gaps), next.unwrap_or(otherwise));
            if let Some(next) = next {
                self.asm.switch_to(next);
            }
        }
    }
}

fn payload_shift(immediate: u64) -> u32 {
    if immediate & TAG_MASK == 0 { TAG_BITS } else { PAYLOAD_SHIFT }
}

/// The bits that all immediates of one kind share.
fn kind_bits(immediate: u64) -> u64 {
    immediate % (1 << payload_shift(immediate))
}

/// The indices between sorted cases that are dense enough for a table, which must have no holes.
fn gaps_to_fill(cases: &[(u64, Block)]) -> Vec<u64> {
    if cases.len() < LEAST_CASES {
        return Vec::new();
    }
    if cases[cases.len() - 1].0 - cases[0].0 <= SPARSENESS * cases.len() as u64 {
        return cases.windows(2).flat_map(|pair| pair[0].0 + 1..pair[1].0).collect();
    }
    let (below, above) = cases.split_at(cases.len() / 2);
    [gaps_to_fill(below), gaps_to_fill(above)].concat()
}
