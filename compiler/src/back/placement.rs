//! Chooses where in a cache line a function starts.
//!
//! A short loop that straddles two lines can take twice as long, and Cranelift does not align
//! loops. Moving the whole function a few bytes usually mends that.

use std::ops::Range;

pub const CACHE_LINE: u32 = 64;
/// A longer loop gains little from one line fewer.
const SHORT_LOOP: u32 = 3 * CACHE_LINE;
const LEAST_STEP: u32 = 4;

/// The code from the target of each backward jump to the end of its block. `starts` is sorted, and
/// each edge goes from the start of one block to the start of another.
pub fn loops(starts: &[u32], edges: &[(u32, u32)], size: u32) -> Vec<Range<u32>> {
    let end_of = |block| starts.get(starts.partition_point(|&start| start <= block)).copied();
    let backward = edges.iter().filter(|&&(from, to)| to <= from);
    backward.map(|&(from, to)| to..end_of(from).unwrap_or(size)).collect()
}

/// The least offset from the start of a line that is best for the loops, the shortest above all.
pub fn offset_in_line(loops: &[Range<u32>], alignment: u32) -> u32 {
    let cost = |&offset: &u32| -> u32 {
        let cost_of = |code: &Range<u32>| {
            let length = code.end - code.start;
            let lines = ((code.start + offset) % CACHE_LINE + length).div_ceil(CACHE_LINE);
            let is_split = length < SHORT_LOOP && lines > length.div_ceil(CACHE_LINE);
            if is_split { SHORT_LOOP.pow(2) / length.max(CACHE_LINE / 2).pow(2) } else { 0 }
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
        let offset = |start, end, alignment| {
            offset_in_line(&loops(&[0, start, end], &[(0, start), (start, start)], 900), alignment)
        };
        assert_eq!(offset(10, 40, 1), 0);
        assert_eq!(offset(54, 84, 1), 12);
        assert_eq!(offset(54, 84, 16), 16);
        assert_eq!(offset(54, 800, 1), 0);
    }
}
