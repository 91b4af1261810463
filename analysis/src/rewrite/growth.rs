//! Keeps the program from swelling when it is specialised.
//!
//! The cloning budget counts clones as they are made, but each then inlines its own copy of its
//! callees. So the result is weighed, and made again with a smaller budget if it is too heavy.

use super::account::Account;
use super::specialise::specialise;
use super::{Pass, simplify};
use crate::facts::Facts;
use crate::ir::{Behaviour, Code, Op, Program, Step};

/// Cloning may add this many steps to any program, or this share of a larger one.
const LEAST_BUDGET: usize = 4000;
const BUDGET_DIVISOR: usize = 4;
/// A budget this small is not worth halving.
const SLIGHT_BUDGET: usize = 250;
/// Any program may grow to this weight, about 150 kB of machine code, and a heavier one by half.
const LEAST_LIMIT: usize = 5000;
/// Arithmetic has a path for each kind of number, so it makes about this many steps' machine code.
const ARITHMETIC_WEIGHT: usize = 10;

/// The weight that cloning may bring a program to, over all rounds.
#[derive(Clone, Copy)]
pub(super) struct Limit(usize);

impl Limit {
    pub fn of(program: &Program) -> Limit {
        Limit(LEAST_LIMIT.max(weight(program) * 3 / 2))
    }
}

/// Specialises and simplifies, with as many clones as `limit` leaves room for.
pub(super) fn specialise_within(
    limit: Limit,
    program: &mut Program,
    facts: &Facts,
    check_flow: bool,
    account: &mut Account,
    observer: &mut dyn FnMut(Pass, &Program),
) {
    let original = program.clone();
    let most = limit.0.max(weight(program));
    let mut budget = LEAST_BUDGET.max(program.size() / BUDGET_DIVISOR);
    loop {
        specialise(program, facts, budget, check_flow, account);
        observer(Pass::Specialise, program);
        simplify(program, account);
        observer(Pass::Simplify, program);
        if budget == 0 || weight(program) <= most {
            return;
        }
        let is_worth_halving = budget > SLIGHT_BUDGET && account.retry(original.bulk());
        budget = if is_worth_halving { budget / 2 } else { 0 };
        program.clone_from(&original);
    }
}

/// An estimate of the machine code, in steps.
fn weight(program: &Program) -> usize {
    let is_arithmetic = |step: &&Step| {
        let Op::Primitive(id, _) = step.op else { return false };
        matches!(program.primitives[id].behaviour, Behaviour::Arithmetic(_) | Behaviour::Compare(_))
    };
    let arithmetic = program.codes.iter().flat_map(Code::steps).filter(is_arithmetic).count();
    program.size() + arithmetic * (ARITHMETIC_WEIGHT - 1)
}
