//! Which points lead to which, whatever the tests that the analysis could not decide turn out to be.
//!
//! A way to a point is undecided if it takes one arm of a test whose other arm is reached too, or
//! one callee of several, or passes a call that may escape: call a continuation or exit. A test
//! whose arms all join again is no obstacle to what follows it. The contexts of a code are merged,
//! which can only leave more undecided.

use std::collections::{BTreeMap, BTreeSet};

use analysis::facts::{Context, Facts, LISTED_CALLEES};
use analysis::ir::{self, Code, CodeId, Exit, Label, Op, Place, Position, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Point;

pub struct Paths {
    /// The calls that are reached and can run just one code.
    pub sole_callees: BTreeMap<Point, CodeId>,
    /// The calls that may escape.
    escapes: BTreeSet<Point>,
    /// The blocks that the start of their code leads to.
    spine: FxHashSet<(CodeId, Label)>,
    /// The codes that the start of the program leads to.
    entered: FxHashSet<CodeId>,
    /// The positions of undecided tests.
    forks: FxHashSet<Position>,
}

impl Paths {
    pub fn of(program: &Program, facts: &Facts) -> Paths {
        let mut merged = Merged::default();
        for context in &facts.contexts {
            merged.add(program, facts, context);
        }
        let sole_callees = (merged.callees.iter())
            .filter(|(call, callees)| callees.len() == 1 && !merged.unlisted.contains(call))
            .filter_map(|(&call, callees)| Some((call, *callees.first()?)))
            .collect();
        let mut paths = Paths {
            sole_callees,
            escapes: merged.escaping_calls(),
            spine: FxHashSet::default(),
            entered: FxHashSet::default(),
            forks: merged.forks(program),
        };
        for (id, code) in program.codes.iter_enumerated() {
            paths.find_spine(id, code, &merged);
        }
        paths.find_entered(program);
        paths
    }

    /// Whether the start of the program leads to `point`.
    pub fn surely_runs(&self, point: Point) -> bool {
        self.entered.contains(&point.code) && self.start_leads_to(point)
    }

    /// Whether the start of its code leads to `point`.
    pub fn start_leads_to(&self, point: Point) -> bool {
        self.spine.contains(&(point.code, point.place.block))
            && !self.escapes_between(Place { step: 0, ..point.place }, point)
    }

    /// Whether `earlier`, which dominates `point`, leads to it.
    pub fn leads_to(&self, earlier: Place, point: Point) -> bool {
        if earlier.block == point.place.block {
            !self.escapes_between(earlier, point)
        } else {
            self.start_leads_to(point)
        }
    }

    /// Whether one form of the source, such as a use of a macro, became several paths here.
    pub fn forks_at(&self, position: Position) -> bool {
        self.forks.contains(&position)
    }

    fn escapes_between(&self, earlier: Place, point: Point) -> bool {
        self.escapes.range(Point { place: earlier, ..point }..point).next().is_some()
    }

    /// Sweeps the blocks in order until some path leaves. A block is on every path if no other is
    /// waiting when its turn comes.
    fn find_spine(&mut self, id: CodeId, code: &Code, merged: &Merged) {
        let mut waiting = BTreeSet::from([Code::START]);
        for label in ir::Graph::of(code).order {
            if !waiting.remove(&label) {
                continue;
            }
            if waiting.is_empty() {
                self.spine.insert((id, label));
            }
            let block = &code.blocks[label];
            let place = Place { block: label, step: block.steps.len() as u32 };
            let mut next = block.exit.successors();
            next.retain(|next| merged.reached.contains(&(id, *next)));
            if next.is_empty()
                || !merged.completed.contains(&(id, label))
                || self.escapes_between(Place { step: 0, ..place }, Point { code: id, place })
            {
                return;
            }
            waiting.extend(next);
        }
    }

    fn find_entered(&mut self, program: &Program) {
        let mut sure_callees: FxHashMap<CodeId, Vec<CodeId>> = FxHashMap::default();
        for (&call, &callee) in &self.sole_callees {
            if self.start_leads_to(call) {
                sure_callees.entry(call.code).or_default().push(callee);
            }
        }
        let mut pending = Vec::from_iter(program.lambdas[program.main].entry[0]);
        while let Some(code) = pending.pop() {
            self.entered.insert(code);
            pending.extend(sure_callees.remove(&code).unwrap_or_default());
        }
    }
}

/// What some context does.
#[derive(Default)]
struct Merged {
    reached: FxHashSet<(CodeId, Label)>,
    /// The blocks whose exit is reached.
    completed: FxHashSet<(CodeId, Label)>,
    callees: BTreeMap<Point, BTreeSet<CodeId>>,
    /// The calls that may have more callees than the facts list.
    unlisted: BTreeSet<Point>,
    /// The codes that themselves call a continuation or exit.
    escaping: FxHashSet<CodeId>,
}

impl Merged {
    fn add(&mut self, program: &Program, facts: &Facts, context: &Context) {
        let code = context.code;
        let is_exit =
            |op: &Op| matches!(op, Op::Primitive(id, _) if program.primitives[*id].name == "%exit");
        let blocks = program.codes[code].blocks.iter_enumerated();
        for (label, block) in blocks.filter(|&(label, _)| context.reached[label]) {
            self.reached.insert((code, label));
            if block.steps.iter().all(|step| !facts.flows[context.vars[step.var]].ty.is_empty()) {
                self.completed.insert((code, label));
            }
            if matches!(block.exit, Exit::Throw { .. })
                || block.steps.iter().any(|step| is_exit(&step.op))
            {
                self.escaping.insert(code);
            }
        }
        for call in &context.calls {
            let point = Point { code, place: call.place };
            let callees = call.targets.iter().map(|target| facts.contexts[target.context].code);
            self.callees.entry(point).or_default().extend(callees);
            let operator = &facts.flows[call.operator];
            if operator.has_unknown_procedure || operator.lambdas.len() > LISTED_CALLEES {
                self.unlisted.insert(point);
            }
        }
    }

    fn escaping_calls(&self) -> BTreeSet<Point> {
        let mut callers: FxHashMap<CodeId, Vec<Point>> = FxHashMap::default();
        for (&call, callees) in &self.callees {
            for &callee in callees {
                callers.entry(callee).or_default().push(call);
            }
        }
        let mut escapes = self.unlisted.clone();
        let mut pending = Vec::from_iter(self.escaping.iter().copied());
        pending.extend(escapes.iter().map(|call| call.code));
        while let Some(code) = pending.pop() {
            for call in callers.remove(&code).unwrap_or_default() {
                escapes.insert(call);
                pending.push(call.code);
            }
        }
        escapes
    }

    fn forks(&self, program: &Program) -> FxHashSet<Position> {
        let fork = |&(code, label): &(CodeId, Label)| {
            let block = &program.codes[code].blocks[label];
            let Exit::Branch { then, otherwise, .. } = block.exit else { return None };
            let is_undecided =
                [then, otherwise].iter().all(|&arm| self.reached.contains(&(code, arm)));
            is_undecided.then(|| program.sites[block.exit_site].position)
        };
        self.completed.iter().filter_map(fork).collect()
    }
}
