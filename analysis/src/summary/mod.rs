//! The summary engine: pushdown control-flow analysis with abstract garbage collection, at a cost
//! that a compiler can pay.
//!
//! A code is analysed once per *context*, which is chosen by the values that the callee can reach
//! from its closure and arguments and by nothing else. That is abstract collection at each entry,
//! with no look down the stack (Germane and Adams, "Liberate Abstract Garbage Collection from the
//! Stack by Decomposing the Heap", ESOP 2020). A context's result returns only to the calls that
//! entered it, which is the pushdown matching.
//!
//! Variables live in the context, and are narrowed by tests and passed checks. Fields, captures and
//! globals live in cells that only grow, and that wake the contexts which read them. A few of those
//! are also followed by flow, with strong updates, in a [`store`]. Arguments are joined into
//! whatever context a call picks, so every choice of contexts is sound, and budgets can coarsen that
//! choice one lambda at a time.
//!
//! 0CFA runs first, as a survey. It makes the [`guide`], which says what is worth following, and it
//! sets the effort that refining may take. A run that passes that is thrown away, and the next keeps
//! less apart in the codes that were costly. Only a run whose work list ran dry gives facts.
//!
//! Take `(define (id x) x) ((id f) 1) ((id g) 2)`. The first call of `id` passes the set {f}, and
//! the second {g}. The keys differ, so `id` gets two contexts, with the results {f} and {g}, and
//! each outer call has one callee. [`Precision::Monovariant`] gives `id` one context, whose result
//! is {f, g}: when `g` joins it, the result's cell wakes the caller, which then calls both twice.

mod agenda;
mod calls;
mod conditions;
mod contexts;
mod evaluate;
mod fields;
mod guide;
mod heap;
mod hubs;
mod literals;
mod mistakes;
mod outside;
mod primitives;
mod report;
mod sharpen;
mod signs;
mod store;
mod values;

use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use self::contexts::Restraints;
pub use self::mistakes::Mistake;
use crate::api::Monitor;
use crate::facts::{ContextId, Degradation, Facts};
use crate::ir::*;
use crate::{Stopped, Tuning};

/// How far the engine keeps activations apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// One context for each code: 0CFA.
    Monovariant,
    /// One for each call of it: 1CFA.
    CallSite,
    /// Matched calls and returns, but a parameter keeps what earlier calls gave it.
    Pushdown,
    /// Matched calls and returns, fresh parameters and a collected store.
    Collecting,
}

/// Analyses a well-formed program. `restraints` starts empty, or as an earlier analysis left it.
pub fn analyse(
    program: &Program,
    precision: Precision,
    tuning: &Tuning,
    restraints: &mut Restraints,
    monitor: &mut Monitor,
) -> Result<Facts, Stopped> {
    let outlines = program.codes.iter().map(evaluate::Outline::of).collect();
    let subject = Subject { program, tuning, outlines: &outlines };
    let no_guide = guide::Guide::default();
    let policy = contexts::Policy::new(program, Precision::Monovariant, restraints, tuning);
    let mut survey = Engine::new(subject, &no_guide, policy, monitor);
    survey.run(usize::MAX)?;
    if precision == Precision::Monovariant {
        return Ok(report::facts(survey));
    }
    let guide = guide::Guide::of(&survey, precision == Precision::Collecting);
    let efforts = efforts(program, survey.effort(), restraints, tuning);
    let mut bound = report::facts(survey);
    for (attempt, effort) in efforts.into_iter().enumerate() {
        let policy = contexts::Policy::new(program, precision, restraints, tuning);
        let mut engine = Engine::new(subject, &guide, policy, monitor);
        let has_ended = engine.run(effort)?;
        restraints.last_effort = engine.effort();
        if has_ended {
            let has_collapsed = engine.heap.has_collapsed();
            let mut facts = report::facts(engine);
            if has_collapsed {
                sharpen::sharpen(program, &mut facts, &bound);
            }
            return Ok(facts);
        }
        engine.restrain(restraints, attempt);
    }
    let lambdas = program.lambdas.iter_enumerated().filter(|(_, it)| it.role != Role::TopLevel);
    bound.degraded = lambdas.map(|(id, _)| (id, Degradation::Shared)).collect();
    Ok(bound)
}

/// The effort that each finer run may take, in turn.
fn efforts(
    program: &Program,
    of_survey: usize,
    restraints: &Restraints,
    tuning: &Tuning,
) -> Vec<usize> {
    let by_size = of_survey * tuning.effort_factor + program.size() * tuning.effort_per_step;
    let most = by_size.max(tuning.effort_least);
    let later = most / 100 * tuning.effort_later_percent;
    let effort = |attempt| match (restraints.lambdas.is_empty(), attempt) {
        (true, 0 | 1) => Some(most),
        (true, _) => Some(by_size),
        // The clones of a costly program already keep apart most of what its contexts did,
        // and a run will hardly take less than the one before it.
        (false, 0) if restraints.last_effort <= later => Some(later),
        (false, _) => None,
    };
    (0..tuning.effort_attempts).map_while(effort).collect()
}

/// What every run on one program shares.
#[derive(Clone, Copy)]
struct Subject<'a> {
    program: &'a Program,
    tuning: &'a Tuning,
    outlines: &'a IndexVec<CodeId, evaluate::Outline<'a>>,
}

struct Engine<'a, 'observer> {
    program: &'a Program,
    tuning: &'a Tuning,
    monitor: &'a mut Monitor<'observer>,
    outlines: &'a IndexVec<CodeId, evaluate::Outline<'a>>,
    guide: &'a guide::Guide,
    values: values::Values,
    stores: store::Stores,
    heap: heap::Heap,
    policy: contexts::Policy,
    contexts: IndexVec<ContextId, contexts::Context>,
    /// In order of arrival, which is that in which they are looked up again.
    edges: IndexMap<calls::EdgeKey, calls::Edge, FxBuildHasher>,
    hubs: hubs::Hubs,
    literals: literals::Literals,
    globals: IndexVec<GlobalId, heap::Cell>,
    outside: outside::Outside,
    queue: agenda::Agenda,
    /// How many evaluations are waiting for a callee's first one.
    depth: usize,
    /// The steps that have been evaluated, and the most effort that the run may take.
    steps: usize,
    effort_limit: usize,
}

impl<'a, 'observer> Engine<'a, 'observer> {
    fn new(
        Subject { program, tuning, outlines }: Subject<'a>,
        guide: &'a guide::Guide,
        policy: contexts::Policy,
        monitor: &'a mut Monitor<'observer>,
    ) -> Self {
        Engine {
            program,
            tuning,
            monitor,
            outlines,
            guide,
            values: values::Values::new(tuning),
            stores: store::Stores::new(),
            heap: heap::Heap::default(),
            policy,
            contexts: IndexVec::new(),
            edges: IndexMap::default(),
            hubs: hubs::Hubs::default(),
            literals: literals::Literals::new(program),
            globals: IndexVec::new(),
            outside: outside::Outside::default(),
            queue: agenda::Agenda::default(),
            depth: 0,
            steps: 0,
            effort_limit: usize::MAX,
        }
    }

    /// Returns whether the fixed point was reached within the effort.
    fn run(&mut self, effort_limit: usize) -> Result<bool, Stopped> {
        self.effort_limit = effort_limit;
        self.start();
        while !self.must_stop() {
            self.settle();
            match self.queue.pop() {
                Some(heap::Reader::Context(context)) => self.evaluate(context),
                Some(heap::Reader::Hub(hub)) => self.serve(hub),
                Some(heap::Reader::Outside) => self.act_as_outside(),
                None => return Ok(true),
            }
        }
        self.monitor.check().map(|()| false)
    }

    fn effort(&self) -> usize {
        self.steps + self.values.effort
    }

    /// Once this is true it stays so, and the engine's state is of no more use.
    fn must_stop(&self) -> bool {
        self.monitor.is_cancelled() || self.effort() > self.effort_limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_round_skips_a_run_that_would_be_thrown_away() {
        let program = crate::Program::parse("1").unwrap();
        let tuning = Tuning {
            effort_per_step: 0,
            effort_least: 1000,
            effort_later_percent: 30,
            ..Tuning::default()
        };
        let after = |last_effort| {
            let lambdas = index_vec::index_vec![Default::default()];
            efforts(program.view(), 0, &Restraints { lambdas, last_effort }, &tuning)
        };
        assert_eq!([after(300), after(301)], [vec![300], vec![]]);
    }
}
