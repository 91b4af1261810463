//! The one account of work and size that every rewrite draws on.
//!
//! Both are linear in the program that the optimiser was given. A rewrite asks before it walks or
//! copies code, and leaves the code as it is if it is refused. So the optimiser ends on every
//! program, however often one rewrite makes the occasion for another. Once the run is cancelled,
//! everything is refused.
//!
//! The unit is [`Code::bulk`]. Ordinary programs use a small part of the account, and are held by
//! the limits of each pass instead.

use crate::Options;
use crate::api::Monitor;
use crate::ir::{Code, Program};

/// About how many times as bulky a program is with the steps that test its facts.
const PROBED_FACTOR: usize = 4;

pub(super) struct Account<'a> {
    pub monitor: Monitor<'a>,
    work: usize,
    /// The work that is kept for the passes still to come, and not spent on a second try.
    reserve: usize,
    largest: usize,
    /// How much may still be copied. What a pass removes counts once the next one starts.
    room: usize,
}

impl<'a> Account<'a> {
    pub fn of(program: &Program, options: &Options, monitor: Monitor<'a>) -> Self {
        let (bulk, tuning) = (program.bulk(), &options.tuning);
        let scale = if options.checks_facts { PROBED_FACTOR } else { 1 };
        let largest = (bulk * tuning.account_growth + tuning.account_room) * scale;
        let work = largest * tuning.account_walks;
        Account { monitor, work, reserve: work / 2, largest, room: largest - bulk }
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
        self.monitor.count_work(work);
        let left = self.work.checked_sub(work).filter(|_| !self.monitor.is_cancelled());
        self.work = left.unwrap_or(self.work);
        left.is_some()
    }
}
