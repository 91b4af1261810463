//! The local simplifier. One walk of the dominator tree propagates copies and constants, folds
//! primitives and branches, reuses results, and makes calls of known closures direct.
//!
//! It moves nothing: a step is replaced by an earlier value or left where it is. What a test or a
//! passed check shows holds in the subtree below it. A read of mutable memory is reused only until
//! the next write, call or merge.

mod aliases;
mod calls;
mod fresh;
mod numbers;
mod probes;
mod steps;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dead;
use super::lexical::Lexical;
use crate::Options;
use crate::ir::*;

/// Cleans `code`, which is not in `program.codes` meanwhile.
pub(super) fn clean(code: &mut Code, program: &mut Program, lexical: &Lexical, options: &Options) {
    let graph = Graph::of(code);
    let (vars, blocks) = (code.vars.len(), code.blocks.len());
    let mut cleaner = Cleaner {
        replacements: aliases::constant_params(code, &graph, options.tuning.alias_sweeps),
        types: Narrowing::new(code.vars.iter().map(|var| var.ty).collect()),
        is_only_read: fresh::only_read(code, program),
        definitions: index_vec![None; vars],
        lambdas: index_vec![None; vars],
        is_removable: index_vec![false; vars],
        available: FxHashMap::with_capacity_and_hasher(vars, FxBuildHasher),
        probed: FxHashMap::default(),
        arrivals: index_vec![Vec::new(); blocks],
        epoch: 0,
        last_epoch: 0,
        label: Code::START,
        site: code.blocks[Code::START].exit_site,
        code,
        program,
        lexical,
        options,
        graph: &graph,
    };
    cleaner.walk();
    let is_removable = cleaner.is_removable;
    dead::sweep(code, &is_removable);
}

/// A way into a block that the walk has found open.
#[derive(Clone)]
struct Arrival {
    args: Vec<(Atom, Type)>,
    /// The outcome of a test that leads here.
    assumption: Option<(Atom, bool)>,
    epoch: u32,
}

/// Names a result that may be reused.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Op(Op),
    Field(Atom, Layout, u32),
    IsNegative(Atom),
}

struct Cleaner<'a> {
    code: &'a mut Code,
    program: &'a mut Program,
    lexical: &'a Lexical,
    options: &'a Options,
    graph: &'a Graph,
    replacements: IndexVec<Var, Option<Atom>>,
    /// The type of each variable at the current point.
    types: Narrowing<Type>,
    /// Whether a variable is an object that this code makes, and that nothing can write to.
    is_only_read: IndexVec<Var, bool>,
    definitions: IndexVec<Var, Option<Op>>,
    /// The lambda that a variable is known to be a closure of.
    lambdas: IndexVec<Var, Option<LambdaId>>,
    /// Whether a variable's step has no effect and cannot fail.
    is_removable: IndexVec<Var, bool>,
    /// Each result with its block and, if it read mutable memory, the epoch that it is good for.
    available: FxHashMap<Key, (Atom, Label, Option<u32>)>,
    /// The block of the last probe of each fact.
    probed: FxHashMap<Key, Label>,
    arrivals: IndexVec<Label, Vec<Arrival>>,
    /// Changes whenever memory may have.
    epoch: u32,
    last_epoch: u32,
    label: Label,
    site: SiteId,
}

impl Cleaner<'_> {
    fn walk(&mut self) {
        if self.program.phase != Phase::Flat {
            let closure = self.code.params()[0];
            self.lambdas[closure] = Some(self.code.lambda);
            self.types.bind(closure, self.types[closure].meet(Kinds::PROCEDURE));
        }
        let mut is_visited: IndexVec<Label, bool> = index_vec![false; self.code.blocks.len()];
        self.types.start();
        while let Some(label) = self.types.next_block() {
            self.label = label;
            if label == Code::START || self.enter(label) {
                is_visited[label] = true;
                self.block(label);
                self.types.descend(self.graph, label);
            }
        }
        debug_assert!(
            self.arrivals
                .iter()
                .zip(is_visited)
                .all(|(arrivals, is_visited)| is_visited || arrivals.is_empty())
        );
    }

    /// Learns what the ways into a block agree on. False if there is none.
    fn enter(&mut self, label: Label) -> bool {
        let arrivals = std::mem::take(&mut self.arrivals[label]);
        let graph = self.graph;
        let back_edges =
            || graph.predecessors[label].iter().filter(|&&from| graph.is_back_edge(from, label));
        if back_edges().next().is_some() {
            self.forget_memory();
            // A cycle with several entries may yet be entered from a block that comes later.
            return !arrivals.is_empty() || back_edges().any(|&from| !graph.dominates(label, from));
        }
        let Some(first) = arrivals.first() else { return false };
        if arrivals.iter().all(|arrival| arrival.epoch == first.epoch) {
            self.epoch = first.epoch;
        } else {
            self.forget_memory();
        }
        if let Some((test, is_true)) = first.assumption {
            self.assume(test, is_true);
        }
        for (index, param) in self.code.blocks[label].params.clone().into_iter().enumerate() {
            let ty = arrivals.iter().fold(Type::NONE, |ty, arrival| ty.join(arrival.args[index].1));
            self.declare(param, ty);
            let atom = first.args[index].0;
            if atom.as_var().is_none()
                && arrivals.iter().all(|arrival| arrival.args[index].0 == atom)
            {
                self.replacements[param] = Some(atom);
            }
        }
        true
    }

    fn block(&mut self, label: Label) {
        let room = Vec::with_capacity(self.code.blocks[label].steps.len());
        for mut step in std::mem::replace(&mut self.code.blocks[label].steps, room) {
            if self.code.vars[step.var].is_probe {
                self.probe(step);
                continue;
            }
            self.site = step.site;
            step.op.for_each_atom_mut(|atom| *atom = self.resolve(*atom));
            if !self.step(step.var, step.op) {
                self.code.blocks[label].exit = Exit::Unreachable;
                return;
            }
        }
        self.site = self.code.blocks[label].exit_site;
        let mut exit = std::mem::replace(&mut self.code.blocks[label].exit, Exit::Unreachable);
        exit.for_each_atom_mut(|atom| *atom = self.resolve(*atom));
        self.code.blocks[label].exit = self.exit(exit);
    }

    fn exit(&mut self, exit: Exit) -> Exit {
        match exit {
            Exit::TailCall(call) => Exit::TailCall(self.call(call)),
            Exit::Throw { continuation, value }
                if self.definition(continuation) == Some(&Op::Continuation) =>
            {
                Exit::Return(value)
            }
            Exit::Jump(target, args) => {
                let args_and_types = args.iter().map(|&arg| (arg, self.type_of(arg))).collect();
                self.arrivals[target].push(Arrival {
                    args: args_and_types,
                    assumption: None,
                    epoch: self.epoch,
                });
                Exit::Jump(target, args)
            }
            Exit::Branch { test, then, otherwise } => self.branch(test, then, otherwise),
            exit => exit,
        }
    }

    fn branch(&mut self, mut test: Atom, mut then: Label, mut otherwise: Label) -> Exit {
        while let Some((Behaviour::Is(ty), &[negated])) = self.behaviour(test)
            && ty == Kinds::FALSE.into()
        {
            (test, then, otherwise) = (negated, otherwise, then);
        }
        let ty = self.type_of(test);
        let is_dead_end = |block: &Block| block.steps.is_empty() && block.exit == Exit::Unreachable;
        let may_be_true = !ty.is_within(Kinds::FALSE) && !is_dead_end(&self.code.blocks[then]);
        let may_be_false = ty.overlaps(Kinds::FALSE) && !is_dead_end(&self.code.blocks[otherwise]);
        for (target, is_true, is_open) in
            [(then, true, may_be_true), (otherwise, false, may_be_false)]
        {
            // A test that is dropped must teach nothing: later passes could not see why it holds.
            let assumption = (may_be_true && may_be_false).then_some((test, is_true));
            self.arrivals[target].extend(is_open.then(|| Arrival {
                args: Vec::new(),
                assumption,
                epoch: self.epoch,
            }));
        }
        match (may_be_true, may_be_false) {
            (true, true) => Exit::Branch { test, then, otherwise },
            (true, false) => Exit::Jump(then, Atoms::new()),
            (false, true) => Exit::Jump(otherwise, Atoms::new()),
            (false, false) => Exit::Unreachable,
        }
    }

    fn assume(&mut self, test: Atom, is_true: bool) {
        let part = |whole: Type, ty: Type| if is_true { whole.meet(ty) } else { whole.without(ty) };
        self.narrow(test, part(self.type_of(test), Type::ANY.without(Kinds::FALSE)));
        match self.behaviour(test) {
            Some((Behaviour::Is(ty), &[value])) => {
                self.narrow(value, part(self.type_of(value), ty))
            }
            Some((Behaviour::Same, &[a, b])) if is_true => {
                self.narrow(a, self.type_of(b));
                self.narrow(b, self.type_of(a));
            }
            Some((Behaviour::Compare(comparison), &[a, b])) => {
                self.assume_sign(comparison, [a, b], is_true)
            }
            _ => {}
        }
    }

    fn resolve(&mut self, mut atom: Atom) -> Atom {
        while let Atom::Var(var) = atom {
            match (self.replacements[var], Constant::sole_value_of(self.types[var].kinds())) {
                (Some(replacement), _) => atom = replacement,
                (None, Some(constant)) => return self.constant(constant),
                (None, None) => break,
            }
        }
        atom
    }

    fn constant(&mut self, constant: Constant) -> Atom {
        Atom::Constant(self.program.constants.add(constant))
    }

    fn literal(&self, atom: Atom) -> Option<&Constant> {
        if let Atom::Constant(id) = atom { Some(&self.program.constants[id]) } else { None }
    }

    fn type_of(&self, atom: Atom) -> Type {
        atom.as_var().map_or_else(|| self.program.type_of(self.code, atom), |var| self.types[var])
    }

    fn definition(&self, atom: Atom) -> Option<&Op> {
        self.definitions[atom.as_var()?].as_ref()
    }

    /// The primitive step that made `atom`.
    fn behaviour(&self, atom: Atom) -> Option<(Behaviour, &[Atom])> {
        match self.definition(atom)? {
            Op::Primitive(id, args) => Some((self.program.primitives[*id].behaviour, args)),
            _ => None,
        }
    }

    fn narrow(&mut self, atom: Atom, ty: Type) {
        if let Atom::Var(var) = atom
            && !self.types[var].is_within(ty)
        {
            self.types.narrow(var, self.types[var].meet(ty));
        }
    }

    /// Records a type that holds wherever the variable is bound.
    fn declare(&mut self, var: Var, ty: Type) {
        self.types.bind(var, self.code.vars[var].ty.meet(ty));
        self.code.vars[var].ty = self.types[var];
    }

    fn forget_memory(&mut self) {
        self.last_epoch += 1;
        self.epoch = self.last_epoch;
    }

    fn recall(&self, key: &Key) -> Option<Atom> {
        let &(atom, label, epoch) = self.available.get(key)?;
        (epoch.is_none_or(|epoch| epoch == self.epoch) && self.graph.dominates(label, self.label))
            .then_some(atom)
    }

    fn remember(&mut self, key: Key, atom: Atom, is_lasting: bool) {
        self.available.insert(key, (atom, self.label, (!is_lasting).then_some(self.epoch)));
    }
}
