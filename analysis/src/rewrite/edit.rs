//! Small edits that several passes make.

use smallvec::smallvec;

use crate::Options;
use crate::ir::*;

impl Code {
    pub(super) fn temporary(&mut self, ty: impl Into<Type>) -> Var {
        self.vars.push(VarInfo { ty: ty.into(), ..VarInfo::TEMPORARY })
    }

    pub(super) fn copy_of(&mut self, var: Var) -> Var {
        self.vars.push(self.vars[var])
    }

    pub(super) fn add_block(&mut self, params: Vec<Var>, exit: Exit, exit_site: SiteId) -> Label {
        self.blocks.push(Block { params, steps: Vec::new(), exit, exit_site })
    }

    /// Moves a block's steps from `first` on, and its exit, to a new block with `params`. The
    /// caller must give the old block an exit.
    pub(super) fn split(&mut self, label: Label, first: usize, params: Vec<Var>) -> Label {
        let block = &mut self.blocks[label];
        let (steps, exit_site) = (block.steps.split_off(first), block.exit_site);
        let exit = std::mem::replace(&mut block.exit, Exit::Unreachable);
        self.blocks.push(Block { params, steps, exit, exit_site })
    }

    /// Appends a step to a block.
    pub(super) fn push(&mut self, label: Label, op: Op, ty: impl Into<Type>, site: SiteId) -> Atom {
        let var = self.temporary(ty);
        self.blocks[label].steps.push(Step { var, op, site });
        var.into()
    }

    /// Appends a [probe](super::specialise) of `fact`: the test, and an assertion of its outcome.
    pub(super) fn probe(
        &mut self,
        program: &mut Program,
        label: Label,
        test: Op,
        fact: &str,
        site: SiteId,
    ) {
        let truth = self.push_probe(label, test, Kinds::BOOLEAN, site);
        self.assert(program, label, truth, fact, site);
    }

    pub(super) fn assert(
        &mut self,
        program: &mut Program,
        label: Label,
        truth: Atom,
        fact: &str,
        site: SiteId,
    ) {
        let Position { file, line, column } = program.sites[site].position;
        let message =
            format!("false flow fact at {}:{line}:{column}: {fact}", program.files[file].name);
        let message = program.literal(Constant::String(message.into()));
        let assert = program.operation(Behaviour::Assert, &[truth, message]);
        self.push_probe(label, assert, Kinds::UNSPECIFIED, site);
    }

    fn push_probe(&mut self, label: Label, op: Op, kinds: Kinds, site: SiteId) -> Atom {
        let var =
            self.vars.push(VarInfo { ty: kinds.into(), is_probe: true, ..VarInfo::TEMPORARY });
        self.blocks[label].steps.push(Step { var, op, site });
        var.into()
    }

    /// Ends a block with a branch to two new ones, which have these exits.
    pub(super) fn fork(
        &mut self,
        label: Label,
        test: Atom,
        exits: [Exit; 2],
        site: SiteId,
    ) -> [Label; 2] {
        let arms @ [then, otherwise] = exits.map(|exit| self.add_block(Vec::new(), exit, site));
        self.blocks[label].exit = Exit::Branch { test, then, otherwise };
        arms
    }

    /// The steps of a block, without those that test facts.
    pub(super) fn own_steps(&self, label: Label) -> impl DoubleEndedIterator<Item = &Step> {
        self.blocks[label].steps.iter().filter(|step| !self.vars[step.var].is_probe)
    }

    pub(super) fn has_continuation(&self) -> bool {
        self.steps().any(|step| step.op == Op::Continuation)
    }

    pub(super) fn for_each_call_mut(&mut self, mut visit: impl FnMut(&mut Call)) {
        for block in &mut self.blocks {
            for step in &mut block.steps {
                if let Op::Call(call) = &mut step.op {
                    visit(call);
                }
            }
            if let Exit::TailCall(call) = &mut block.exit {
                visit(call);
            }
        }
    }

    pub(super) fn ops_mut(&mut self) -> impl Iterator<Item = &mut Op> {
        self.blocks.iter_mut().flat_map(|block| &mut block.steps).map(|step| &mut step.op)
    }
}

impl Program {
    pub(super) fn literal(&mut self, constant: Constant) -> Atom {
        Atom::Constant(self.constants.add(constant))
    }

    /// A use of some primitive with `behaviour`, in which it cannot fail.
    pub(super) fn operation(&mut self, behaviour: Behaviour, args: &[Atom]) -> Op {
        Op::Primitive(self.primitives.behaving(behaviour), args.into())
    }

    /// The read of a field that `object` is sure to have.
    pub(super) fn read_of(&mut self, object: Atom, layout: Layout, field: u32) -> Op {
        if layout != Layout::Vector {
            return self.operation(Behaviour::Get(layout, field), &[object]);
        }
        let index = self.literal(Constant::Fixnum(field.into()));
        self.operation(Behaviour::VectorRef, &[object, index])
    }

    /// What `op` does and its operands, if it is a primitive.
    pub(super) fn behaviour_of<'a>(&self, op: &'a Op) -> Option<(Behaviour, &'a [Atom])> {
        let Op::Primitive(id, args) = op else { return None };
        Some((self.primitives[*id].behaviour, args))
    }
}

impl Options {
    /// Whether [`direct_arguments`] may make the pairs that it needs for `count` arguments.
    pub(super) fn can_call_directly(
        &self,
        primitives: &Primitives,
        arity: Arity,
        count: usize,
    ) -> bool {
        count == arity.required as usize || self.can_emit(primitives, Behaviour::Make(Layout::Pair))
    }
}

/// The arguments of a direct call of a clause, in place of a call of `closure` with `args`.
/// `cons` makes a pair.
pub(super) fn direct_arguments(
    arity: Arity,
    closure: Atom,
    args: &[Atom],
    null: Atom,
    mut cons: impl FnMut(Atom, Atom) -> Atom,
) -> Atoms {
    let (required, rest) = args.split_at(arity.required as usize);
    let mut direct: Atoms = smallvec![closure];
    direct.extend_from_slice(required);
    direct.extend(arity.rest.then(|| rest.iter().rfold(null, |list, &item| cons(item, list))));
    direct
}

/// Takes a code out of its program, so that a pass can change both.
pub(super) fn take_code(program: &mut Program, id: CodeId) -> Code {
    let hollow = Code {
        lambda: program.codes[id].lambda,
        vars: Default::default(),
        blocks: Default::default(),
        probing_steps: 0,
    };
    std::mem::replace(&mut program.codes[id], hollow)
}
