//! What scope alone says about captured variables and globals, and the rewrites that follow.
//!
//! Closure conversion hides that a free variable is a constant or a known procedure. This recovers
//! it: a capture that every closure of a lambda fills alike is as good as lexically visible. Values
//! are never followed through arguments, results or data; that is the analysis's work.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::prune::prune;
use crate::cycles::spread_to_callers;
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
    /// Whether each code's first parameter is still a closure of its lambda.
    pub has_closure_params: bool,
    written: FxHashSet<(Layout, u32)>,
    is_open: bool,
}

impl Lexical {
    pub fn of(program: &Program, has_closure_params: bool) -> Lexical {
        let is_private = |global: &Global| global.linkage == Linkage::Private;
        let is_open = !program.globals.iter().all(is_private);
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
            has_closure_params,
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

    /// Whether no step of the program writes to this field. A vector has the one field 0.
    pub fn is_immutable(&self, layout: Layout, field: u32) -> bool {
        !self.is_open && !self.written.contains(&(layout, field))
    }

    /// What is known of each variable of a code.
    pub fn of_vars(&self, code: &Code) -> IndexVec<Var, Known> {
        let mut known = index_vec![Known::Anything; code.vars.len()];
        if self.has_closure_params {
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

    fn follow_captures(&mut self, program: &Program) {
        /// A capture, or with no lambda a global.
        type Slot = (Option<LambdaId>, usize);
        let mut copies: rustc_hash::FxHashMap<Slot, Vec<Slot>> = Default::default();
        let mut pending: Vec<(Slot, Known)> = Vec::new();
        pending.extend(
            self.globals.iter().enumerate().map(|(global, &known)| ((None, global), known)),
        );
        self.globals.iter_mut().for_each(|known| *known = Known::Nothing);
        for code in &program.codes {
            let known = self.of_vars(code);
            let mut sources: IndexVec<Var, Option<Slot>> = index_vec![None; code.vars.len()];
            for step in code.steps() {
                sources[step.var] = match step.op {
                    Op::Captured { lambda, index, .. } => Some((Some(lambda), index as usize)),
                    Op::Global(global) => Some((None, global.index())),
                    _ => None,
                };
            }
            let mut store = |slot: Slot, atom: Atom| match atom {
                Atom::Var(var) => match sources[var] {
                    Some(source) => copies.entry(source).or_default().push(slot),
                    None => pending.push((slot, known[var])),
                },
                _ => pending.push((slot, Known::Atom(atom))),
            };
            for step in code.steps() {
                match &step.op {
                    Op::Closure(closure) => closure
                        .captures
                        .iter()
                        .enumerate()
                        .for_each(|(index, &atom)| store((Some(closure.lambda), index), atom)),
                    Op::SetGlobal(global, atom) => store((None, global.index()), *atom),
                    _ => {}
                }
            }
        }
        while let Some((slot, stored)) = pending.pop() {
            let known = match slot {
                (Some(lambda), index) => &mut self.captures[lambda][index],
                (None, global) => &mut self.globals[global],
            };
            if known.absorb(stored) {
                pending.extend(copies.get(&slot).into_iter().flatten().map(|&copy| (copy, *known)));
            }
        }
    }

    /// The lambdas whose closures go anywhere that scope does not follow, or are compared.
    fn escaping(&self, program: &Program) -> IndexVec<LambdaId, bool> {
        let mut escapes = index_vec![false; program.lambdas.len()];
        program.on_failure.into_iter().chain([program.main]).for_each(|root| escapes[root] = true);
        for code in &program.codes {
            let known = self.of_vars(code);
            // `kept` is what is known of the place where the atom goes.
            let mut flow = |atom: &Atom, kept: Known| {
                let lambda = atom.as_var().map_or(Known::Atom(*atom), |var| known[var]).lambda();
                if let Some(lambda) = lambda.filter(|&lambda| kept.lambda() != Some(lambda)) {
                    escapes[lambda] = true;
                }
            };
            for (call, _) in code.calls() {
                let mut kept = match call.callee {
                    Callee::Direct(callee) => Known::ClosureOf(program.codes[callee].lambda),
                    Callee::Value(..) => Known::Anything,
                };
                call.for_each_atom(|atom| {
                    flow(atom, std::mem::replace(&mut kept, Known::Anything))
                });
            }
            for block in &code.blocks {
                for step in &block.steps {
                    match &step.op {
                        Op::Closure(closure) => closure
                            .captures
                            .iter()
                            .zip(&self.captures[closure.lambda])
                            .for_each(|(atom, &kept)| flow(atom, kept)),
                        Op::SetGlobal(global, atom) => flow(atom, self.globals[*global]),
                        Op::Captured { .. } | Op::Call(_) => {}
                        op => op.for_each_atom(|atom| flow(atom, Known::Anything)),
                    }
                }
                if !matches!(block.exit, Exit::TailCall(_)) {
                    block.exit.for_each_atom(|atom| flow(atom, Known::Anything));
                }
            }
        }
        escapes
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
    let escapes = Lexical::of(program, true).escaping(program);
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
    Lexical::of(program, true)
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
