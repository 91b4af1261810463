//! Chooses where in a cache line a function starts.
//!
//! A short loop that straddles two lines can take twice as long, and Cranelift does not align
//! loops. Moving the whole function a few bytes usually mends that. Cranelift's own list of edges
//! is wrong where there are cold blocks, so loops are found by the source locations of their jumps.

use std::collections::BTreeMap;
use std::ops::Range;

use cranelift_codegen::ir::SourceLoc;
use cranelift_codegen::loop_analysis::Loop;
use cranelift_codegen::{CompiledCode, Context};
use indexmap::IndexMap;

use crate::back::emit::Mark;

pub const CACHE_LINE: u32 = 64;
/// A longer loop gains little from one line fewer.
const SHORT_LOOP: u32 = 3 * CACHE_LINE;
const LEAST_STEP: u32 = 4;
/// How many times as often a loop is taken to run for each loop around it, up to a depth.
const ROUNDS_PER_ENTRY: u64 = 8;
const DEEPEST: u32 = 6;

/// By source location, the loop that a jump is in and how deep that loop is.
pub type Jumps = BTreeMap<u32, (Loop, u32)>;

/// Gives each warm jump in a loop a source location of its own.
pub(super) fn mark_jumps(context: &mut Context, marks: &mut Vec<Mark>) -> Jumps {
    let Context { func, loop_analysis, .. } = context;
    let mut jumps = Jumps::new();
    for block in func.layout.blocks().collect::<Vec<_>>() {
        if let Some(around) = loop_analysis.innermost_loop(block)
            && let Some(jump) = func.layout.last_inst(block)
            && !func.layout.is_cold(block)
        {
            let location = marks.len() as u32;
            marks.push(marks[func.srcloc(jump).bits() as usize].clone());
            func.set_srcloc(jump, SourceLoc::new(location));
            jumps.insert(location, (around, loop_analysis.loop_level(block).level() as u32));
        }
    }
    jumps
}

/// How far from the start of a line the code belongs.
pub fn offset_in_line(code: &CompiledCode, jumps: &Jumps) -> u32 {
    let starts = &code.bb_starts;
    let mut loops = IndexMap::<(Loop, u32), Range<u32>>::new();
    for range in code.buffer.get_srclocs_sorted() {
        if let Some(&key) = jumps.get(&range.loc.bits()) {
            let block = starts[..starts.partition_point(|&start| start <= range.start)].last();
            loops.entry(key).or_insert(block.copied().unwrap_or(0)..0).end = range.end;
        }
    }
    let loops: Vec<_> = loops.into_iter().map(|((_, depth), code)| (code, depth)).collect();
    best_offset(&loops, code.buffer.alignment)
}

/// The least offset that is best for the loops. The deepest and the shortest count most.
fn best_offset(loops: &[(Range<u32>, u32)], alignment: u32) -> u32 {
    let cost = |&offset: &u32| -> u64 {
        let cost_of = |(code, depth): &(Range<u32>, u32)| {
            let length = code.end - code.start;
            let lines = ((code.start + offset) % CACHE_LINE + length).div_ceil(CACHE_LINE);
            if length >= SHORT_LOOP || lines == length.div_ceil(CACHE_LINE) {
                return 0;
            }
            let loss = SHORT_LOOP.pow(2) / length.max(CACHE_LINE / 2).pow(2);
            u64::from(loss) * ROUNDS_PER_ENTRY.pow(DEEPEST.min(*depth))
        };
        loops.iter().map(cost_of).sum()
    };
    (0..CACHE_LINE).step_by(alignment.max(LEAST_STEP) as usize).min_by_key(cost).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_moves_only_to_keep_a_short_loop_in_one_line() {
        assert_eq!(best_offset(&[(10..40, 1)], 1), 0);
        assert_eq!(best_offset(&[(54..84, 1)], 1), 12);
        assert_eq!(best_offset(&[(54..84, 1)], 16), 16);
        assert_eq!(best_offset(&[(54..800, 1)], 1), 0);
    }

    #[test]
    fn the_deeper_loop_wins() {
        assert_eq!(best_offset(&[(0..60, 2), (416..476, 1)], 1), 0);
        assert_eq!(best_offset(&[(0..60, 1), (416..476, 2)], 1), 32);
    }
}
