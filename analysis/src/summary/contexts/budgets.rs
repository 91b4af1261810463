//! How many contexts each code may have.

use index_vec::{IndexVec, index_vec};

use crate::Tuning;
use crate::facts::Degradation;
use crate::ir::{CodeId, Program};

/// The kinds of key that a code has a budget for, finest first.
#[derive(Clone, Copy)]
pub(super) enum Tier {
    Values,
    Procedures,
    Site,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Budget {
    /// The most contexts in each tier.
    limit: usize,
    /// The contexts made so far, by [`Tier`].
    made: [usize; 3],
    /// What evaluating them has cost.
    pub steps: usize,
    pub degradation: Option<Degradation>,
}

/// A smaller program, a smaller code and one that is mentioned more often get more contexts.
pub(super) fn share_out(
    program: &Program,
    references: &IndexVec<CodeId, Vec<CodeId>>,
    tuning: &Tuning,
) -> IndexVec<CodeId, Budget> {
    let mut mentions: IndexVec<CodeId, usize> = index_vec![0; program.codes.len()];
    for &code in references.iter().flatten() {
        mentions[code] += 1;
    }
    let share = tuning.context_effort / program.size().max(1);
    let ordinary = share.min(tuning.context_most).max(tuning.context_least);
    let ordinary_size = tuning.context_ordinary_size;
    let mut budgets = IndexVec::new();
    for (code, mentions) in program.codes.iter().zip(mentions) {
        // A context for each mention of a small code keeps the cost linear, and lets a helper that
        // a large program shares serve all of it.
        let limit = (ordinary + mentions) * ordinary_size / code.size().max(ordinary_size) + 1;
        budgets.push(Budget { limit, ..Budget::default() });
    }
    budgets
}

impl Budget {
    /// Pays for one more context in `tier`, or notes that the code has run out of those.
    pub fn spend(&mut self, tier: Tier, tuning: &Tuning) -> bool {
        let steps_per_tier = tuning.context_steps * self.limit.max(tuning.context_least);
        let is_affordable = self.steps < (tier as usize + 1) * steps_per_tier;
        if self.made[tier as usize] < self.limit && is_affordable {
            self.made[tier as usize] += 1;
            return true;
        }
        let degradation = match tier {
            Tier::Values => Degradation::ByProcedures,
            Tier::Procedures => Degradation::ByCallSite,
            Tier::Site => Degradation::Shared,
        };
        self.degradation = self.degradation.max(Some(degradation));
        false
    }

    /// A closure deserves as many contexts as the code that makes it has. It inherits no more than
    /// the maker's limit, or codes that make each other's closures would never run out.
    pub fn inherit(&mut self, makers: Budget) {
        self.limit = self.limit.max(makers.limit.min(makers.made.iter().sum()));
    }
}
