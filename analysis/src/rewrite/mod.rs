//! The optimiser: runs the [passes](passes) in order.
//!
//! Only `specialise` reads the facts. It writes what they prove into the program, as direct
//! calls, clones, constants and the types of variables, and every other pass works from the program
//! alone. So leaving the analysis out changes the facts and nothing else.

mod account;
mod cells;
mod clean;
mod compact;
mod dead;
mod edit;
mod flatten;
mod growth;
mod inline;
mod lexical;
mod lists;
mod pack;
mod passes;
mod prune;
mod recursion;
mod seeds;
mod sink;
mod specialise;
mod splice;
mod spread;
mod thread;
mod uncurry;
mod values;

pub use passes::Pass;

use self::account::Account;
use crate::api::Monitor;
use crate::facts::Facts;
use crate::ir::{Phase, Program};
use crate::summary::Restraints;
use crate::{Analysis, Event, Options, Stopped};

/// What the passes of one run share.
struct Session<'a> {
    options: &'a Options,
    account: Account<'a>,
    /// What `analyse` found, while the program is as it was then.
    facts: Option<Facts>,
    /// What earlier analyses found too costly.
    restraints: Restraints,
    /// How many steps `specialise` may add by cloning.
    clone_budget: usize,
}

pub(crate) fn optimise<'a>(
    program: &mut Program,
    options: &'a Options,
    monitor: Monitor<'a>,
) -> Result<(), Stopped> {
    // The verifier can check only the outline of what the direct phase promises, so that is relied
    // on only by the run that made it so.
    if program.phase == Phase::Direct {
        program.phase = Phase::Flat;
    }
    let account = Account::of(program, options, monitor);
    let mut session = Session {
        options,
        account,
        facts: None,
        restraints: Restraints::default(),
        clone_budget: 0,
    };
    session.run(Pass::Tidy, program)?;
    // Syntax goes first: it is cheap, and leaves the analysis less to do.
    session.run(Pass::Simplify, program)?;
    session.run(Pass::Uncurry, program)?;
    let limit = growth::Limit::of(program, &options.tuning);
    // An exact analysis could pass its budget in a second round after keeping to it in the first.
    let most_rounds = if options.analysis.is_exact() { 1 } else { usize::MAX };
    for rounds_left in (0..options.tuning.rounds.min(most_rounds)).rev() {
        // Once, when most is known of the callees, and in time for the new calls to become direct.
        if rounds_left == 0 {
            session.run(Pass::Spread, program)?;
        }
        session.round(program, limit)?;
    }
    session.run(Pass::Fuse, program)?;
    // Flattening ends the direct phase, in which the passes above do more.
    session.run(Pass::Flatten, program)?;
    session.run(Pass::Seed, program)?;
    // Late, since the pairs of the program then no longer seem immutable.
    session.run(Pass::Forward, program)?;
    session.run(Pass::Unroll, program)?;
    session.run(Pass::Sink, program)?;
    // After all cleaning, which would undo it.
    session.run(Pass::Pack, program)?;
    session.run(Pass::Compact, program)
}

impl Session<'_> {
    fn run(&mut self, pass: Pass, program: &mut Program) -> Result<(), Stopped> {
        if self.options.runs(pass) {
            pass.run(program, self)?;
            self.account.monitor.tell(Event::Passed { pass, program });
        }
        self.account.monitor.check()
    }

    /// Analyses, specialises and simplifies.
    fn round(&mut self, program: &mut Program, limit: growth::Limit) -> Result<(), Stopped> {
        if self.options.analysis != Analysis::None && self.options.runs(Pass::Specialise) {
            self.run(Pass::Analyse, program)?;
        }
        if self.facts.is_none() {
            // So that every analysis gets the same inlining budget.
            return self.run(Pass::Simplify, program);
        }
        growth::specialise_within(limit, program, self)?;
        self.facts = None;
        Ok(())
    }
}
