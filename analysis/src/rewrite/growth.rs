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
    let before = weight(program, tuning);
    let most = limit.0.max(before);
    let mut budget = tuning.clone_least_budget.max(program.size() * tuning.clone_percent / 100);
    loop {
        session.clone_budget = budget;
        session.run(Pass::Specialise, program)?;
        session.run(Pass::Simplify, program)?;
        let after = weight(program, tuning);
        if budget == 0 || after <= most {
            return Ok(());
        }
        // At most half, and less if the growth would be too much even so.
        let smaller = (budget / 2).min(budget * (most - before) / (after - before));
        let is_worth_trying =
            smaller > tuning.clone_slight_budget && session.account.retry(original.bulk());
        budget = if is_worth_trying { smaller } else { 0 };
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
