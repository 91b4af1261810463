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
//! globals live in cells that only grow, and that wake the contexts which read them. Arguments are
//! joined into whatever context a call picks, so every choice of contexts is sound, and budgets can
//! coarsen that choice one lambda at a time. The work list always runs dry.
//!
//! Take `(define (id x) x) ((id f) 1) ((id g) 2)`. The first call of `id` passes the set {f}, and
//! the second {g}. The keys differ, so `id` gets two contexts, with the results {f} and {g}, and
//! each outer call has one callee. [`Precision::Monovariant`] gives `id` one context, whose result
//! is {f, g}: when `g` joins it, the result's cell wakes the caller, which then calls both twice.

mod calls;
mod contexts;
mod evaluate;
mod heap;
mod hubs;
mod literals;
mod outside;
mod primitives;
mod report;
mod sharpen;
mod values;

use std::collections::VecDeque;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::api::Monitor;
use crate::facts::{ContextId, Facts};
use crate::ir::*;
use crate::{Stopped, Tuning};

/// How far the engine keeps activations apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// One context for each code: 0CFA.
    Monovariant,
    Contexts,
}

/// Analyses a well-formed program.
pub fn analyse(
    program: &Program,
    precision: Precision,
    tuning: &Tuning,
    monitor: &mut Monitor,
) -> Result<Facts, Stopped> {
    let graphs = program.codes.iter().map(evaluate::Outline::of).collect();
    let mut engine = Engine {
        program,
        tuning,
        monitor,
        outlines: &graphs,
        values: values::Values::new(tuning),
        heap: heap::Heap::default(),
        policy: contexts::Policy::new(program, precision, tuning),
        contexts: IndexVec::new(),
        edges: FxHashMap::default(),
        hubs: hubs::Hubs::default(),
        literals: literals::Literals::new(program),
        globals: IndexVec::new(),
        outside: outside::Outside::default(),
        queue: VecDeque::new(),
        depth: 0,
    };
    engine.start();
    loop {
        engine.monitor.check()?;
        engine.settle();
        match engine.queue.pop_front() {
            Some(heap::Reader::Context(context)) => engine.evaluate(context),
            Some(heap::Reader::Hub(hub)) => engine.serve(hub),
            Some(heap::Reader::Outside) => engine.act_as_outside(),
            None => break,
        }
    }
    let has_collapsed = engine.heap.has_collapsed();
    let mut facts = report::facts(engine);
    if has_collapsed && precision == Precision::Contexts {
        let bound = analyse(program, Precision::Monovariant, tuning, monitor)?;
        sharpen::sharpen(program, &mut facts, &bound);
    }
    Ok(facts)
}

struct Engine<'a, 'observer> {
    program: &'a Program,
    tuning: &'a Tuning,
    monitor: &'a mut Monitor<'observer>,
    outlines: &'a IndexVec<CodeId, evaluate::Outline<'a>>,
    values: values::Values,
    heap: heap::Heap,
    policy: contexts::Policy,
    contexts: IndexVec<ContextId, contexts::Context>,
    edges: FxHashMap<calls::EdgeKey, calls::Edge>,
    hubs: hubs::Hubs,
    literals: literals::Literals,
    globals: IndexVec<GlobalId, heap::Cell>,
    outside: outside::Outside,
    queue: VecDeque<heap::Reader>,
    /// How many evaluations are waiting for a callee's first one.
    depth: usize,
}
