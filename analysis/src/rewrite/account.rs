//! The one account of work and size that every rewrite draws on.
//!
//! Both are linear in the program that the optimiser was given. A rewrite asks before it walks or
//! copies code, and leaves the code as it is if it is refused. So the optimiser ends on every
//! program, however often one rewrite makes the occasion for another.
//!
//! The unit is [`Code::bulk`]. Ordinary programs use a small part of the account, and are held by
//! the limits of each pass instead.

use crate::ir::{Code, Program};

/// The program may grow to this many times its bulk, and by this much more.
const GROWTH_FACTOR: usize = 4;
const LEAST_ROOM: usize = 64_000;
/// How many times the largest program that is allowed can be walked.
const WALKS: usize = 250;
/// About how many times as bulky a program is with the steps that test its facts.
const PROBED_FACTOR: usize = 4;

pub(super) struct Account {
    work: usize,
    /// The work that is kept for the passes still to come, and not spent on a second try.
    reserve: usize,
    largest: usize,
    /// How much may still be copied. What a pass removes counts once the next one starts.
    room: usize,
}

impl Account {
    pub fn of(program: &Program, check_flow: bool) -> Account {
        let bulk = program.bulk();
        let scale = if check_flow { PROBED_FACTOR } else { 1 };
        let largest = (bulk * GROWTH_FACTOR + LEAST_ROOM) * scale;
        let work = largest * WALKS;
        Account { work, reserve: work / 2, largest, room: largest - bulk }
    }

    /// Pays for `walks` walks of the whole program, and measures the room that is left.
    pub fn start_pass(&mut self, program: &Program, walks: usize) -> bool {
        let bulk = program.bulk();
        self.room = self.largest.saturating_sub(bulk);
        self.spend(bulk * walks)
    }

    /// Pays for one walk of `code`.
    pub fn walk(&mut self, code: &Code) -> bool {
        self.spend(code.bulk())
    }

    /// Pays for adding `bulk` to the program.
    pub fn grow(&mut self, bulk: usize) -> bool {
        let is_granted = bulk <= self.room && self.spend(bulk);
        if is_granted {
            self.room -= bulk;
        }
        is_granted
    }

    /// Pays for doing `work` again, in the hope of a better result.
    pub fn retry(&mut self, work: usize) -> bool {
        self.work >= self.reserve + work && self.spend(work)
    }

    /// Pays for work that is done already, as far as the account can.
    pub fn settle(&mut self, work: usize) {
        self.work = self.work.saturating_sub(work);
    }

    pub fn room(&self) -> usize {
        self.room
    }

    fn spend(&mut self, work: usize) -> bool {
        let left = self.work.checked_sub(work);
        self.work = left.unwrap_or(self.work);
        left.is_some()
    }
}
