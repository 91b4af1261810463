//! What scope alone says about captured variables and globals, and the rewrites that follow.
//!
//! Closure conversion hides that a free variable is a constant or a known procedure. This recovers
//! it: a capture that every closure of a lambda fills alike is as good as lexically visible. Values
//! are never followed through arguments, results or data; that is the analysis's work.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::prune::prune;
use crate::call_graph::spread_to_callers;
use crate::ir::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    Nothing,
    /// A constant or a closed lambda.
    Atom(Atom),
    ClosureOf(LambdaId),
    Anything,
}

impl Known {
    fn absorb(&mut self, other: Known) -> bool {
        let joined = match (*self, other) {
            (Known::Nothing, known) | (known, Known::Nothing) => known,
            (a, b) if a == b => a,
            _ => Known::Anything,
        };
        std::mem::replace(self, joined) != joined
    }

    pub fn lambda(self) -> Option<LambdaId> {
        match self {
            Known::Atom(Atom::Lambda(lambda)) | Known::ClosureOf(lambda) => Some(lambda),
            _ => None,
        }
    }
}

/// A place that scope follows values into.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Capture(LambdaId, u32),
    Global(GlobalId),
}

impl Slot {
    fn of(end: End) -> Option<Slot> {
        match end {
            End::Capture(_, lambda, index) => Some(Slot::Capture(lambda, index)),
            End::Global(global) => Some(Slot::Global(global)),
            _ => None,
        }
    }
}

/// Facts about the whole program that stay true while its codes are simplified.
pub(super) struct Lexical {
    pub captures: IndexVec<LambdaId, Vec<Known>>,
    pub globals: IndexVec<GlobalId, Known>,
    /// The entry that every closure of the lambda has, if they all have the same.
    pub entries: IndexVec<LambdaId, Option<Entry>>,
    pub may_return: IndexVec<CodeId, bool>,
    /// Whether a call of the code may capture a continuation, and so return more than once.
    pub may_capture: IndexVec<CodeId, bool>,
    pub captures_anywhere: bool,
    written: FxHashSet<(Layout, u32)>,
    is_open: bool,
}

impl Lexical {
    pub fn of(program: &Program) -> Lexical {
        let is_private = |global: &Global| global.linkage == Linkage::Private;
        let is_open = program.is_open();
        let captures_anywhere = is_open || program.codes.iter().any(Code::has_continuation);
        let is_unknown = |(call, _): (&Call, _)| matches!(call.callee, Callee::Value(..));
        let returns = |block: &Block| {
            matches!(
                block.exit,
                Exit::Return(_) | Exit::TailCall(Call { callee: Callee::Value(..), .. })
            )
        };
        let mut lexical = Lexical {
            captures: program
                .lambdas
                .iter()
                .map(|lambda| vec![Known::Nothing; lambda.capture_count as usize])
                .collect(),
            globals: program
                .globals
                .iter()
                .map(|global| if is_private(global) { Known::Nothing } else { Known::Anything })
                .collect(),
            entries: common_entries(program),
            may_return: spread_to_callers(program, true, |code| {
                code.has_continuation() || code.blocks.iter().any(returns)
            }),
            may_capture: spread_to_callers(program, false, |code| {
                captures_anywhere && (code.has_continuation() || code.calls().any(is_unknown))
            }),
            captures_anywhere,
            written: FxHashSet::default(),
            is_open,
        };
        for step in program.codes.iter().flat_map(Code::steps) {
            if let Op::Primitive(id, _) = step.op {
                lexical.written.extend(match program.primitives[id].behaviour {
                    Behaviour::Set(layout, field) => Some((layout, field)),
                    Behaviour::VectorSet => Some((Layout::Vector, 0)),
                    _ => None,
                });
            }
        }
        lexical.follow_captures(program);
        lexical
    }

    /// Whether no step of the program writes to this field, or for a vector to any element.
    pub fn is_immutable(&self, layout: Layout, field: u32) -> bool {
        let field = if layout == Layout::Vector { 0 } else { field };
        !self.is_open && !self.written.contains(&(layout, field))
    }

    /// Whether the step is a call that may capture a continuation.
    pub fn may_capture_in(&self, step: &Step) -> bool {
        match &step.op {
            Op::Call(Call { callee: Callee::Direct(callee), .. }) => self.may_capture[*callee],
            Op::Call(_) => self.captures_anywhere,
            _ => false,
        }
    }

    /// What is known of each variable of a code.
    pub fn of_vars(&self, program: &Program, code: &Code) -> IndexVec<Var, Known> {
        let mut known = index_vec![Known::Anything; code.vars.len()];
        if program.phase != Phase::Flat {
            known[code.params()[0]] = Known::ClosureOf(code.lambda);
        }
        for step in code.steps() {
            known[step.var] = match &step.op {
                Op::Closure(closure) => Known::ClosureOf(closure.lambda),
                Op::Captured { lambda, index, .. } => self.captures[*lambda][*index as usize],
                Op::Global(global) => self.globals[*global],
                _ => continue,
            };
        }
        known
    }

    fn known_in(&mut self, slot: Slot) -> &mut Known {
        match slot {
            Slot::Capture(lambda, index) => &mut self.captures[lambda][index as usize],
            Slot::Global(global) => &mut self.globals[global],
        }
    }

    /// Finds what is stored in each slot, directly or from another slot.
    fn follow_captures(&mut self, program: &Program) {
        let mut pending: Vec<(Slot, Known)> = Vec::new();
        for (global, known) in self.globals.iter_mut_enumerated() {
            pending.push((Slot::Global(global), std::mem::replace(known, Known::Nothing)));
        }
        let mut copies: FxHashMap<Slot, Vec<Slot>> = FxHashMap::default();
        for (id, code) in program.codes.iter_enumerated() {
            let known = self.of_vars(program, code);
            let mut sources: IndexVec<Var, Option<Slot>> = index_vec![None; code.vars.len()];
            let mut stores = Vec::new();
            program.for_each_flow(id, |from, to| match (from, to) {
                (End::Atom(atom), _) => stores.extend(Slot::of(to).map(|slot| (slot, atom))),
                (_, End::Atom(Atom::Var(var))) => sources[var] = Slot::of(from),
                _ => {}
            });
            for (slot, atom) in stores {
                match atom.as_var().map(|var| (sources[var], known[var])) {
                    Some((Some(source), _)) => copies.entry(source).or_default().push(slot),
                    Some((None, known)) => pending.push((slot, known)),
                    None => pending.push((slot, Known::Atom(atom))),
                }
            }
        }
        while let Some((slot, stored)) = pending.pop() {
            let known = self.known_in(slot);
            if known.absorb(stored) {
                pending.extend(copies.get(&slot).into_iter().flatten().map(|&copy| (copy, *known)));
            }
        }
    }

    /// The lambdas whose closures go anywhere that scope does not follow, or are compared.
    fn escaping(&self, program: &Program) -> IndexVec<LambdaId, bool> {
        let mut escapes = index_vec![false; program.lambdas.len()];
        for root in program.on_failure.into_iter().chain([program.main]) {
            escapes[root] = true;
        }
        for (id, code) in program.codes.iter_enumerated() {
            let known = self.of_vars(program, code);
            program.for_each_flow(id, |from, to| {
                let End::Atom(atom) = from else { return };
                let value = atom.as_var().map_or(Known::Atom(atom), |var| known[var]);
                if let Some(lambda) = value.lambda() {
                    escapes[lambda] |= self.lambda_in(program, to) != Some(lambda);
                }
            });
        }
        escapes
    }

    /// The lambda that scope knows every value which goes to `end` to be a closure of.
    fn lambda_in(&self, program: &Program, end: End) -> Option<LambdaId> {
        match end {
            End::Capture(_, lambda, index) => self.captures[lambda][index as usize].lambda(),
            End::Global(global) => self.globals[global].lambda(),
            End::ReadAs(Shape::Closure(lambda)) => Some(lambda),
            End::Param(callee, param) => {
                let callee = &program.codes[callee];
                (program.phase != Phase::Flat && param == callee.params()[0])
                    .then_some(callee.lambda)
            }
            _ => None,
        }
    }
}

fn common_entries(program: &Program) -> IndexVec<LambdaId, Option<Entry>> {
    let mut entries: IndexVec<LambdaId, Option<Entry>> =
        program.lambdas.iter().map(|lambda| Some(lambda.entry.clone())).collect();
    for closure in program.codes.iter().flat_map(Code::closures) {
        match &mut entries[closure.lambda] {
            Some(entry) if entry.is_empty() => *entry = closure.entry.clone(),
            Some(entry) if *entry == closure.entry => {}
            entry => *entry = None,
        }
    }
    entries
}

/// Drops captures and globals that nothing reads, the entries of lambdas that are only called
/// directly, and the codes that this leaves unreachable. Returns the facts of what is left.
pub(super) fn tighten(program: &mut Program) -> Lexical {
    prune(program);
    drop_unread(program);
    let escapes = Lexical::of(program).escaping(program);
    for op in program.codes.iter_mut().flat_map(Code::ops_mut) {
        if let Op::Closure(closure) = op
            && !escapes[closure.lambda]
        {
            closure.entry.fill(None);
            // Nothing can tell one such closure from another.
            if closure.captures.is_empty() {
                program.lambdas[closure.lambda].entry = closure.entry.clone();
                *op = Op::Copy(Atom::Lambda(closure.lambda));
            }
        }
    }
    program
        .lambdas
        .iter_mut()
        .zip(escapes)
        .filter(|(_, escapes)| !escapes)
        .for_each(|(lambda, _)| lambda.entry.fill(None));
    program.codes.iter_mut().for_each(copies_before_closures);
    prune(program);
    Lexical::of(program)
}

/// Keeps each run of closures whole after some of its steps became copies of closed lambdas.
fn copies_before_closures(code: &mut Code) {
    let is_closure = |step: &Step| matches!(step.op, Op::Closure(_));
    let is_in_run = |step: &Step| is_closure(step) || matches!(step.op, Op::Copy(Atom::Lambda(_)));
    for block in &mut code.blocks {
        block
            .steps
            .chunk_by_mut(|a, b| is_in_run(a) && is_in_run(b))
            .for_each(|run| run.sort_by_key(is_closure));
    }
}

pub(super) fn drop_unread(program: &mut Program) {
    let mut is_read: IndexVec<LambdaId, Vec<bool>> =
        program.lambdas.iter().map(|lambda| vec![false; lambda.capture_count as usize]).collect();
    let mut is_global_read: IndexVec<GlobalId, bool> =
        program.globals.iter().map(|global| global.linkage != Linkage::Private).collect();
    for step in program.codes.iter().flat_map(Code::steps) {
        match step.op {
            Op::Captured { lambda, index, .. } => is_read[lambda][index as usize] = true,
            Op::Global(global) => is_global_read[global] = true,
            _ => {}
        }
    }
    let renumbered: IndexVec<LambdaId, Vec<u32>> = (is_read.iter().zip(&mut program.lambdas))
        .map(|(is_read, lambda)| {
            lambda.capture_count = 0;
            is_read
                .iter()
                .map(|&is_read| {
                    lambda.capture_count += u32::from(is_read);
                    lambda.capture_count - u32::from(is_read)
                })
                .collect()
        })
        .collect();
    let unspecified = Atom::Constant(program.constants.add(Constant::Unspecified));
    for op in program.codes.iter_mut().flat_map(Code::ops_mut) {
        match op {
            Op::Captured { lambda, index, .. } => *index = renumbered[*lambda][*index as usize],
            Op::Closure(closure) => {
                let mut is_read = is_read[closure.lambda].iter();
                closure.captures.retain(|_| is_read.next() == Some(&true));
            }
            Op::SetGlobal(global, _) if !is_global_read[*global] => *op = Op::Copy(unspecified),
            _ => {}
        }
    }
}
