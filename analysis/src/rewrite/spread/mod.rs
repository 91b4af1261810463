//! Turns `apply` into tests of the list's length and ordinary calls, which later passes can make
//! direct and inline. Any other list, and every fault, is left to the original call.
//!
//! A known callee that only reads its rest list [borrows](borrow) the caller's.

mod borrow;
mod expand;

use borrow::Borrowers;
use expand::Expansion;
use index_vec::IndexVec;

use super::Session;
use super::edit::take_code;
use super::lexical::Lexical;
use crate::Options;
use crate::ir::*;

/// About what the tests, the reads and the call for one length add, besides the fixed arguments.
const BULK_OF_A_LENGTH: usize = 24;

/// What becomes of one `apply`.
struct Plan {
    /// For each length of the list from 0, whether it gets an ordinary call.
    lengths: Vec<bool>,
    /// The clause that borrows any longer list.
    borrower: Option<(CodeId, Arity)>,
}

pub(super) fn spread(program: &mut Program, Session { options, account, .. }: &mut Session) {
    let can_walk_lists =
        expand::WALKING.iter().all(|&it| options.can_emit(&program.primitives, it));
    if !can_walk_lists || !account.start_pass(program, 2) {
        return;
    }
    let lexical = Lexical::of(program);
    let borrowers = Borrowers::new(program, &lexical, options.tuning.borrow_search);
    let mut planner = Planner { program, options, lexical: &lexical, borrowers };
    let plans: IndexVec<CodeId, _> =
        planner.program.codes.iter().map(|code| planner.plans(code)).collect();
    for (id, plans) in plans.into_iter_enumerated() {
        let mut code = take_code(program, id);
        // Last first, so that splitting a block moves no call that is still to come.
        for (label, index, plan) in plans.into_iter().rev() {
            let args = code.blocks[label].call_at(index).map_or(0, |call| call.args.len());
            if account.grow((plan.lengths.len() + 2) * (args + BULK_OF_A_LENGTH)) {
                Expansion::at(program, &mut code, label, index)
                    .write(&plan, options.tuning.borrow_longest);
            }
        }
        program.codes[id] = code;
    }
}

struct Planner<'a> {
    program: &'a Program,
    options: &'a Options,
    lexical: &'a Lexical,
    borrowers: Borrowers<'a>,
}

impl Planner<'_> {
    fn plans(&mut self, code: &Code) -> Vec<(Label, usize, Plan)> {
        let known = std::cell::LazyCell::new(|| self.lexical.of_vars(self.program, code));
        let mut found = Vec::new();
        for (label, block) in code.blocks.iter_enumerated() {
            // A call that never returns reports an error, and is not worth the room.
            for index in (0..=block.steps.len()).filter(|_| block.exit != Exit::Unreachable) {
                if let Some(Call { callee: Callee::Value(operator, Spread::List), args }) =
                    block.call_at(index)
                {
                    let lambda = match *operator {
                        Atom::Var(var) => known[var].lambda(),
                        Atom::Lambda(lambda) => Some(lambda),
                        Atom::Constant(_) => continue,
                    };
                    found.push((label, index, lambda, args.len() - 1));
                }
            }
        }
        let plan = |(label, index, lambda, fixed)| (label, index, self.plan(lambda, fixed));
        found.into_iter().map(plan).collect()
    }

    fn plan(&mut self, lambda: Option<LambdaId>, fixed: usize) -> Plan {
        let tuning = &self.options.tuning;
        let Some(id) = lambda else {
            return Plan { lengths: vec![true; tuning.spread_short], borrower: None };
        };
        let lambda = &self.program.lambdas[id];
        // From this count on, every call goes to one clause or to none.
        let least_counts = lambda.arities.iter().map(|it| it.required as usize + !it.rest as usize);
        let settled = least_counts.max().unwrap_or(0).max(fixed);
        let can_lend =
            expand::LENDING.iter().all(|&it| self.options.can_emit(&self.program.primitives, it));
        let borrower = lambda.clause_for(settled).filter(|_| can_lend).and_then(|clause| {
            let code = (*self.lexical.entries[id].as_ref()?.get(clause)?)?;
            let is_usable = settled - fixed <= tuning.spread_short_when_known
                && self.borrowers.may_borrow(code);
            is_usable.then_some((code, lambda.arities[clause]))
        });
        let lengths = (fixed..settled).take(tuning.spread_short_when_known);
        Plan {
            lengths: lengths.map(|count| lambda.clause_for(count).is_some()).collect(),
            borrower,
        }
    }
}
