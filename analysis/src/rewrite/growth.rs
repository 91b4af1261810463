//! Keeps the program from swelling when it is specialised.
//!
//! The cloning budget counts clones as they are made, but each then inlines its own copy of its
//! callees. So the result is weighed, and made again with a smaller budget if it is too heavy.

use super::{Pass, Session};
use crate::ir::{Behaviour, Code, Op, Program, Step};
use crate::{Stopped, Tuning};

/// The weight that cloning may bring a program to, over all rounds.
#[derive(Clone, Copy)]
pub(super) struct Limit(usize);

impl Limit {
    pub fn of(program: &Program, tuning: &Tuning) -> Limit {
        let grown = weight(program, tuning) * (100 + tuning.weight_percent) / 100;
        Limit(grown.max(tuning.weight_least_limit))
    }
}

/// Specialises and simplifies, with as many clones as `limit` leaves room for.
pub(super) fn specialise_within(
    limit: Limit,
    program: &mut Program,
    session: &mut Session,
) -> Result<(), Stopped> {
    let tuning = &session.options.tuning;
    let original = program.clone();
    let most = limit.0.max(weight(program, tuning));
    let mut budget = tuning.clone_least_budget.max(program.size() * tuning.clone_percent / 100);
    loop {
        session.clone_budget = budget;
        session.run(Pass::Specialise, program)?;
        session.run(Pass::Simplify, program)?;
        if budget == 0 || weight(program, tuning) <= most {
            return Ok(());
        }
        let is_worth_halving =
            budget > tuning.clone_slight_budget && session.account.retry(original.bulk());
        budget = if is_worth_halving { budget / 2 } else { 0 };
        program.clone_from(&original);
    }
}

/// An estimate of the machine code, in steps.
fn weight(program: &Program, tuning: &Tuning) -> usize {
    let is_arithmetic = |step: &&Step| {
        let Op::Primitive(id, _) = step.op else { return false };
        matches!(program.primitives[id].behaviour, Behaviour::Arithmetic(_) | Behaviour::Compare(_))
    };
    let arithmetic = program.codes.iter().flat_map(Code::steps).filter(is_arithmetic).count();
    program.size() + arithmetic * (tuning.weight_of_arithmetic - 1)
}
