//! Finds types and bounds at each point of one procedure, by optimistic iteration.
//!
//! Each sweep walks the dominator tree. What a test or a passed check shows holds in the subtree
//! below it, since variables never change. Block parameters join what their jumps pass, and sweeps
//! repeat until those stop growing.

use analysis::ir::{
    Atom, Code, Constant, Exit, Kinds, Label, Narrowing, Op, Program, Role, Type, Var,
};
use index_vec::{IndexVec, index_vec};

use super::bounds::{Known, Range, Symbol};
use super::words::Usage;
use super::{BlockPlan, Body, Guard, Guess, Operand, Operands, Plan};
use crate::back::represent::{Rep, Representations};

/// After this many sweeps parameters lose their bounds, which leaves only finitely many types.
const SWEEPS_WITH_BOUNDS: usize = 8;

pub(super) struct Inference<'a> {
    pub program: &'a Program,
    pub representations: &'a Representations,
    pub body: &'a Body<'a>,
    pub usage: &'a Usage,
    /// `None` for the general plan.
    guesses: Option<&'a IndexVec<Var, Option<Guess>>>,
    /// Whether a wrong guess here would leave a loop that is still to come in the general version.
    precedes_loop: IndexVec<Label, bool>,
    /// Guesses to test on the way into each loop.
    entry_guards: IndexVec<Label, Vec<(Var, Guess)>>,
    /// Where the last sweep guessed, and at what if it was the kind of a variable.
    pub guessed: Vec<(Label, Option<(Var, Guess)>)>,
    definitions: IndexVec<Var, Option<&'a Op>>,
    known: Narrowing<Known>,
    /// What was known before any test, and so holds on every path.
    when_bound: IndexVec<Var, Known>,
    params: IndexVec<Label, Option<Vec<Known>>>,
    sweeps: usize,
    is_stable: bool,
    pub label: Label,
    plan: Plan,
}

impl<'a> Inference<'a> {
    pub fn new(
        program: &'a Program,
        representations: &'a Representations,
        body: &'a Body<'a>,
        usage: &'a Usage,
        guesses: Option<&'a IndexVec<Var, Option<Guess>>>,
    ) -> Self {
        let code = body.code;
        let mut definitions = index_vec![None; code.vars.len()];
        code.steps().for_each(|step| definitions[step.var] = Some(&step.op));
        let mut precedes_loop: IndexVec<Label, bool> = index_vec![false; code.blocks.len()];
        for &label in body.graph.order.iter().rev() {
            let leads_to_loop =
                |&next: &Label| precedes_loop[next] || body.loops.innermost[next].is_some();
            precedes_loop[label] = code.blocks[label].exit.successors().iter().any(leads_to_loop);
        }
        Inference {
            program,
            representations,
            body,
            usage,
            guesses,
            precedes_loop,
            entry_guards: index_vec![Vec::new(); code.blocks.len()],
            guessed: Vec::new(),
            definitions,
            known: Narrowing::new(index_vec![Known::of(Type::NONE); code.vars.len()]),
            when_bound: index_vec![Known::of(Type::NONE); code.vars.len()],
            params: index_vec![None; code.blocks.len()],
            sweeps: 0,
            is_stable: false,
            label: Code::START,
            plan: Plan {
                types: index_vec![Type::NONE; code.vars.len()],
                reps: index_vec![Rep::Tagged; code.vars.len()],
                blocks: IndexVec::new(),
            },
        }
    }

    pub fn converge(&mut self) {
        while !std::mem::replace(&mut self.is_stable, true) {
            self.sweep();
            self.sweeps += 1;
        }
    }

    pub fn finish(mut self) -> Plan {
        self.converge();
        self.plan
    }

    /// Moves the test of each guess that a loop makes on every round to the loop's entry.
    pub fn hoist_guards(&mut self) {
        let Body { graph, loops, liveness, .. } = self.body;
        for &(label, guessed) in &self.guessed {
            let Some((var, guess)) = guessed else { continue };
            let (home, mut point) = (liveness.defined_in[var], label);
            for header in loops.around(label) {
                let is_param = self.body.code.blocks[header].params.contains(&var);
                let mut latches = graph.predecessors[header]
                    .iter()
                    .filter(|&&from| graph.is_back_edge(from, header));
                // A number of the wrong kind is unlikely anywhere, but a value that is no number
                // at all may be why this point is avoided.
                let is_safe = self.plan.types[var].is_within(Kinds::NUMBER)
                    || latches.all(|&latch| graph.dominates(point, latch));
                if !is_safe || (!is_param && loops.contains(header, home)) {
                    break;
                }
                if self.entry_guards[header].iter().all(|&(guarded, _)| guarded != var) {
                    self.entry_guards[header].push((var, guess));
                }
                point = header;
            }
        }
        self.params.iter_mut().for_each(|params| *params = None);
        (self.sweeps, self.is_stable) = (0, false);
    }

    fn sweep(&mut self) {
        let code = self.body.code;
        self.guessed.clear();
        self.plan.blocks = index_vec![None; code.blocks.len()];
        self.params[Code::START] = Some(vec![Known::of(Type::ANY); code.params().len()]);
        self.known.start();
        while let Some(label) = self.known.next_block() {
            self.label = label;
            if self.enter(label) {
                self.plan.blocks[label] = Some(self.block(label));
                self.known.descend(&self.body.graph, label);
            }
        }
    }

    /// Binds the block's parameters, or assumes the test that leads to it. False if nothing does.
    fn enter(&mut self, label: Label) -> bool {
        let Body { code, graph, .. } = self.body;
        let parent = graph.dominator[label];
        if let Exit::Branch { test, then, otherwise } = code.blocks[parent].exit
            && (label == then || label == otherwise)
        {
            let is_reached =
                self.plan.blocks[parent].as_ref().is_some_and(|plan| plan.exit.is_some());
            return is_reached && self.assume(test, label == then);
        }
        let Some(params) = self.params[label].clone() else { return false };
        for (&var, known) in code.blocks[label].params.iter().zip(params) {
            self.define(var, known);
        }
        // Every jump from outside has tested these, and a natural loop has no other way in.
        for (var, guess) in self.entry_guards[label].clone() {
            if self.body.liveness.defined_in[var] != label {
                self.narrow(var.into(), guess.kind());
            }
        }
        true
    }

    fn block(&mut self, label: Label) -> BlockPlan {
        let block = &self.body.code.blocks[label];
        let mut plan = BlockPlan::default();
        for step in &block.steps {
            let (step_plan, result) = self.step(step);
            plan.steps.push(step_plan);
            self.define(step.var, result);
            if self.known[step.var].ty.is_empty() {
                return plan;
            }
        }
        if let Exit::Jump(target, args) = &block.exit {
            plan.guards = self.guard_jump(*target, args);
            if plan.guards.iter().any(|guard| !guard.ty.overlaps(guard.guess.kind())) {
                plan.exit = Some(Default::default());
                return plan;
            }
            self.jump(*target, args);
        }
        let mut operands = Operands::new();
        block.exit.for_each_atom(|&atom| operands.push(self.operand(atom)));
        plan.exit = Some(operands);
        plan
    }

    fn guard_jump(&mut self, target: Label, args: &[Atom]) -> Vec<Guard> {
        let params = &self.body.code.blocks[target].params;
        let mut wanted = Vec::new();
        if !self.body.graph.dominates(target, self.label) {
            for &(var, guess) in &self.entry_guards[target] {
                match params.iter().position(|&param| param == var) {
                    Some(index) if self.atom(args[index]).ty.overlaps(guess.kind()) => {
                        wanted.push((args[index], guess))
                    }
                    Some(_) => {}
                    None => wanted.push((var.into(), guess)),
                }
            }
        }
        // The rare cases of `sqrt`, say, must not spoil the type of the usual one where they join.
        let is_join = !self.body.graph.is_loop_header(target);
        for (&param, &arg) in params.iter().zip(args) {
            let ty = self.atom(arg).ty;
            let guess = || self.guess(param.into(), self.body.code.vars[param].ty);
            if is_join && ty.is_within(Kinds::COMPLEX) && guess() == Some(Guess::Flonum) {
                wanted.push((arg, Guess::Flonum));
            } else if self.is_runtime_result(arg) && ty.is_within(Kinds::NUMBER) {
                let is_useful =
                    |guess: &Guess| *guess != Guess::Complex && ty.overlaps(guess.kind());
                wanted.extend(guess().filter(is_useful).map(|guess| (arg, guess)));
            }
        }
        let mut guards = Vec::new();
        for (atom, guess) in wanted {
            let ty = self.atom(atom).ty;
            if let Atom::Var(var) = atom
                && !ty.is_within(guess.kind())
            {
                guards.push(Guard { var, ty, guess });
                self.narrow(atom, guess.kind());
            }
        }
        guards
    }

    fn jump(&mut self, target: Label, args: &[Atom]) {
        let Body { graph, liveness, .. } = self.body;
        let is_back_edge = graph.is_back_edge(self.label, target);
        let least = |symbol: Symbol| {
            let home = liveness.defined_in[symbol.var()];
            (home != target && graph.dominates(home, target)).then(|| match symbol {
                Symbol::ValueOf(var) => self.when_bound[var].range.low,
                Symbol::LengthOf(var) => self.when_bound[var].least_length,
            })
        };
        let old = self.params[target].as_ref();
        let new: Vec<Known> = (args.iter().enumerate())
            .map(|(index, &arg)| {
                let passed = self.atom(arg);
                let old = old.map_or(passed, |old| old[index]);
                match old.join(passed, least) {
                    joined if self.sweeps >= SWEEPS_WITH_BOUNDS => Known::of(joined.ty),
                    joined if is_back_edge => joined.widen(old),
                    joined => joined,
                }
            })
            .collect();
        if old != Some(&new) {
            self.is_stable &= !is_back_edge;
            self.params[target] = Some(new);
        }
    }

    fn define(&mut self, var: Var, known: Known) {
        let ty = known.ty.meet(self.body.code.vars[var].ty);
        self.plan.types[var] = ty;
        self.known.bind(var, Known { ty, ..known });
        self.when_bound[var] = self.known[var];
        let is_long_word = self.known[var].is_word() && ty.overlaps(Kinds::BIGNUM);
        self.plan.reps[var] = if is_long_word { Rep::Word } else { Rep::of(ty) };
    }

    pub fn atom(&self, atom: Atom) -> Known {
        match atom {
            Atom::Var(var) => self.known[var],
            Atom::Lambda(_) => Known::of(Kinds::PROCEDURE),
            Atom::Constant(id) => {
                let constant = &self.program.constants[id];
                let known = Known::of(constant.kind());
                match constant {
                    Constant::Fixnum(number) => known.within(Range::new(*number, *number)),
                    Constant::Vector(items) => Known { least_length: items.len() as i64, ..known },
                    _ if constant.as_integer().is_some_and(|it| u64::try_from(it).is_ok()) => {
                        known.as_word()
                    }
                    _ => known,
                }
            }
        }
    }

    /// The step that binds `atom`, if one does.
    pub fn definition(&self, atom: Atom) -> Option<&'a Op> {
        self.definitions[atom.as_var()?]
    }

    pub fn operand(&self, atom: Atom) -> Operand {
        let known = self.atom(atom);
        Operand { ty: known.ty, range: known.range, is_word: known.is_word() }
    }

    /// Refines what is known of `atom` from here on. False if no value is left.
    pub fn refine(&mut self, atom: Atom, refinement: impl FnOnce(Known) -> Known) -> bool {
        let old = self.atom(atom);
        let mut new = refinement(old);
        if new.range.is_empty() {
            new = Known::of(new.ty.without(Kinds::FIXNUM));
        }
        if let Atom::Var(var) = atom
            && new != old
        {
            self.known.narrow(var, new);
        }
        !new.ty.is_empty()
    }

    pub fn narrow(&mut self, atom: Atom, ty: impl Into<Type>) -> bool {
        self.refine(atom, |known| Known { ty: known.ty.meet(ty), ..known })
    }

    /// Whether this plan guesses, and this block can run often enough to gain by it.
    pub fn may_guess(&self) -> bool {
        let is_top_level = self.program.lambdas[self.body.code.lambda].role == Role::TopLevel;
        self.guesses.is_some() && (!is_top_level || self.body.loops.innermost[self.label].is_some())
    }

    /// What to take a number of type `ty` for, if a guess is allowed here.
    pub fn guess(&self, atom: Atom, ty: Type) -> Option<Guess> {
        let guesses = self.guesses.filter(|_| self.may_guess())?;
        let may_be_bold =
            self.body.loops.innermost[self.label].is_some() || !self.precedes_loop[self.label];
        let by_company =
            || guesses[atom.as_var()?].filter(|guess| may_be_bold && ty.overlaps(guess.kind()));
        match atom.as_var().and_then(|var| guesses[var]) {
            Some(Guess::Complex) if ty.overlaps(Kinds::COMPLEX) => Some(Guess::Complex),
            _ => Guess::from_type(ty).or_else(by_company),
        }
    }
}
