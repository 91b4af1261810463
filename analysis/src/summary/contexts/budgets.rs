//! How many contexts each code may have.

use index_vec::{IndexVec, index_vec};

use crate::Tuning;
use crate::facts::Degradation;
use crate::ir::{CodeId, LambdaId, Program};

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
    /// What it costs to evaluate the code once for each mention.
    fair_steps: usize,
    /// The contexts made so far, by [`Tier`].
    made: [usize; 3],
    /// What evaluating them has cost.
    pub steps: usize,
    pub degradation: Option<Degradation>,
    pub restraint: Restraint,
}

/// A smaller program, a smaller code and one that is mentioned more often get more contexts.
pub(super) fn share_out(
    program: &Program,
    references: &IndexVec<CodeId, Vec<CodeId>>,
    restraints: &Restraints,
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
        let fair_steps = code.vars.len() * (mentions + 1);
        let restraint = restraints.lambdas.get(code.lambda).copied().unwrap_or_default();
        let degradation = match restraint {
            Restraint::None => None,
            Restraint::LambdasOnly => Some(Degradation::ByProcedures),
            Restraint::Shared => Some(Degradation::Shared),
        };
        budgets.push(Budget { limit, fair_steps, restraint, degradation, ..Budget::default() });
    }
    budgets
}

/// What a code may no longer key on, since a run was thrown away on its account.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Restraint {
    #[default]
    None,
    /// It keys only on the lambdas that it is passed.
    LambdasOnly,
    /// It has one context.
    Shared,
}

/// What the analysis of a program has cost. One that has been rewritten has much the same needs.
#[derive(Default)]
pub struct Restraints {
    /// Empty until a run is thrown away.
    pub lambdas: IndexVec<LambdaId, Restraint>,
    /// The effort of the last finer run, whether it ended or not.
    pub last_effort: usize,
}

impl Budget {
    /// The restraint for the next run, after the `attempt` has been thrown away. A code `is_futile`
    /// if a call of it had very many callees in spite of its contexts.
    pub fn next_restraint(&self, is_futile: bool, attempt: usize, tuning: &Tuning) -> Restraint {
        let tolerance = (tuning.effort_tolerance >> (2 * attempt).min(16)).max(1);
        let is_costly = self.steps > self.fair_steps * tolerance;
        let has_several = self.made.iter().sum::<usize>() > 1;
        match self.restraint {
            Restraint::None if has_several && (is_costly || is_futile || attempt > 0) => {
                Restraint::LambdasOnly
            }
            Restraint::LambdasOnly if is_costly || is_futile => Restraint::Shared,
            same => same,
        }
    }

    /// Pays for one more context in `tier`, or notes that the code has run out of those.
    pub fn spend(&mut self, tier: Tier, tuning: &Tuning) -> bool {
        // Procedures decide calls, so their budget does not shrink as the program grows.
        let limit = match tier {
            Tier::Procedures => self.limit.max(tuning.context_procedures),
            Tier::Values | Tier::Site => self.limit,
        };
        let steps_per_tier = tuning.context_steps * limit.max(tuning.context_least);
        let is_affordable = self.steps < (tier as usize + 1) * steps_per_tier;
        if self.made[tier as usize] < limit && is_affordable {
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
