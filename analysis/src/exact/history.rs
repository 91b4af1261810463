//! The recent calls that an allocator remembers. Histories share their older parts, so a large k
//! costs little.

use crate::interner::Interner;
use crate::ir::{CodeId, Place, index_types};

index_types! {
    /// A sequence of calls.
    pub struct HistoryId;
}

impl HistoryId {
    pub const EMPTY: HistoryId = HistoryId::from_raw_unchecked(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Link {
    latest: (CodeId, Place),
    earlier: HistoryId,
    length: u32,
}

pub struct Histories {
    links: Interner<HistoryId, Option<Link>>,
}

impl Histories {
    pub fn new() -> Histories {
        let mut links = Interner::default();
        links.intern(None);
        Histories { links }
    }

    /// The last `k` calls, once `call` has followed `history`.
    pub fn extend(&mut self, history: HistoryId, call: (CodeId, Place), k: u32) -> HistoryId {
        if self.length(history) < k {
            return self.link(history, call);
        }
        let links = std::iter::successors(self.links[history], |link| self.links[link.earlier]);
        let calls = std::iter::once(call).chain(links.map(|link| link.latest));
        let calls: Vec<_> = calls.take(k as usize).collect();
        calls.into_iter().rfold(HistoryId::EMPTY, |earlier, call| self.link(earlier, call))
    }

    fn length(&self, history: HistoryId) -> u32 {
        self.links[history].map_or(0, |link| link.length)
    }

    fn link(&mut self, earlier: HistoryId, latest: (CodeId, Place)) -> HistoryId {
        self.links.intern(Some(Link { latest, earlier, length: self.length(earlier) + 1 }))
    }
}
