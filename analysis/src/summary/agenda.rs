//! The work list. What has cost the least so far runs first, so that a large context, or one that
//! keeps being woken, waits until the cells that it reads have settled.

use std::collections::VecDeque;

use super::heap::Reader;

/// A queue for each power of two of the cost.
#[derive(Default)]
pub(super) struct Agenda(Vec<VecDeque<Reader>>);

impl Agenda {
    pub fn push(&mut self, reader: Reader, cost: usize) {
        let rank = cost.max(1).ilog2() as usize;
        self.0.resize_with(self.0.len().max(rank + 1), VecDeque::new);
        self.0[rank].push_back(reader);
    }

    pub fn pop(&mut self) -> Option<Reader> {
        self.0.iter_mut().find_map(VecDeque::pop_front)
    }
}
