//! The optimiser: a list of named passes over the ANF. Not part of the stable interface.
//!
//! Only `specialise` reads the facts. It writes what they prove into the program, as direct
//! calls, clones, constants and the types of variables, and every other pass works from the program
//! alone. So leaving the analysis out changes the facts and nothing else.

mod account;
mod cells;
mod clean;
mod dead;
mod edit;
mod flatten;
pub(crate) mod fold;
mod growth;
mod inline;
mod lexical;
mod pack;
mod prune;
mod recursion;
mod sink;
mod specialise;
mod splice;
mod spread;
mod thread;
mod values;

use std::fmt;

use self::account::Account;
use crate::facts::Facts;
use crate::ir::Program;

/// The most times that [`simplify`] goes over the program.
const SIMPLIFY_SWEEPS: usize = 8;
/// Flattening an object can expose the objects in its fields.
const FLATTEN_SWEEPS: usize = 3;

/// A step of the pipeline, as an observer is told of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Tidy,
    Simplify,
    Spread,
    Analyse,
    Specialise,
    Flatten,
    Unroll,
    Sink,
    Pack,
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Which run of the analysis this is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Round {
    First,
    Later,
}

#[derive(Clone, Debug)]
pub struct Options {
    /// Test each fact at run time, instead of trusting it.
    pub check_flow: bool,
    /// How many times to analyse and specialise.
    pub rounds: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options { check_flow: false, rounds: 2 }
    }
}

/// Supplies the facts of the program as it then is.
pub type Analyse<'a, E> = &'a mut dyn FnMut(&Program, Round) -> Result<Facts, E>;

/// All that runs without optimisation: makes lexically known calls direct and turns loops into
/// blocks, and inlines nothing.
pub fn tidy(program: &mut Program, observer: &mut dyn FnMut(Pass, &Program)) {
    find_loops(program, &mut Account::of(program, false), observer);
    pack::pack(program);
    observer(Pass::Pack, program);
}

fn find_loops(
    program: &mut Program,
    account: &mut Account,
    observer: &mut dyn FnMut(Pass, &Program),
) {
    values::unpack(program);
    for effort in [inline::Effort::Clean, inline::Effort::Loops] {
        inline::sweep(program, effort, account);
    }
    prune::prune(program);
    observer(Pass::Tidy, program);
}

/// Inlines and cleans until little changes.
fn simplify(program: &mut Program, account: &mut Account) {
    for _ in 0..SIMPLIFY_SWEEPS {
        if !inline::sweep(program, inline::Effort::Inline, account) {
            break;
        }
    }
    lexical::tighten(program);
}

/// Runs the whole optimiser. `observer` sees the program after each pass.
pub fn optimise<E>(
    program: &mut Program,
    mut analyse: Option<Analyse<E>>,
    options: &Options,
    observer: &mut dyn FnMut(Pass, &Program),
) -> Result<(), E> {
    let account = &mut Account::of(program, options.check_flow);
    find_loops(program, account, observer);
    // Syntax goes first: it is cheap, and leaves the analysis less to do.
    simplify(program, account);
    observer(Pass::Simplify, program);
    let limit = growth::Limit::of(program);
    for round in 0..options.rounds {
        // Once, when most is known of the callees, and in time for the new calls to become direct.
        if round + 1 == options.rounds {
            spread::spread(program, account);
            observer(Pass::Spread, program);
        }
        if let Some(analyse) = analyse.as_mut().filter(|_| account.start_pass(program, 1)) {
            let facts = analyse(program, if round == 0 { Round::First } else { Round::Later })?;
            observer(Pass::Analyse, program);
            growth::specialise_within(
                limit,
                program,
                &facts,
                options.check_flow,
                account,
                observer,
            );
        } else {
            // So that every analysis gets the same inlining budget.
            simplify(program, account);
            observer(Pass::Simplify, program);
        }
    }
    // From here on a code's first parameter need not be its closure, which the passes above assume.
    for _ in 0..FLATTEN_SWEEPS {
        if !flatten::flatten(program, account) {
            break;
        }
    }
    observer(Pass::Flatten, program);
    recursion::unroll(program, account);
    observer(Pass::Unroll, program);
    if account.start_pass(program, 1) {
        program.codes.iter_mut().for_each(|code| sink::sink(code, &program.primitives));
    }
    observer(Pass::Sink, program);
    // Last, since cleaning would undo it.
    pack::pack(program);
    observer(Pass::Pack, program);
    Ok(())
}
