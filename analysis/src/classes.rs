//! Union-find over index types. Not part of the stable interface.

use index_vec::{Idx, IndexVec};

/// A partition of the indices below some count. The least member names each class.
#[derive(Clone, Debug)]
pub struct Classes<I: Idx> {
    parents: IndexVec<I, I>,
}

impl<I: Idx> Classes<I> {
    pub fn new(count: usize) -> Self {
        Classes { parents: (0..count).map(I::from_usize).collect() }
    }

    pub fn find(&mut self, mut member: I) -> I {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn unite(&mut self, a: I, b: I) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b)] = a.min(b);
    }
}
