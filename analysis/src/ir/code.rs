//! Procedure bodies: blocks of steps.

use index_vec::IndexVec;
use smallvec::{SmallVec, smallvec};

use super::{
    BinderId, CodeId, ConstantId, Entry, GlobalId, Label, LambdaId, PrimitiveId, SiteId, Type, Var,
};

/// A body for one clause of a lambda.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Code {
    /// The lambda that it is a body for.
    pub lambda: LambdaId,
    /// Its variables. Some may be unused.
    pub vars: IndexVec<Var, VarInfo>,
    /// Starts at [`Code::START`], which nothing jumps to and whose parameters are the code's.
    /// [`Phase`](super::Phase) says what they are.
    pub blocks: IndexVec<Label, Block>,
    /// How many steps are there only to test facts.
    pub(crate) probing_steps: usize,
}

/// What is known of a variable.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct VarInfo {
    /// `None` for a temporary, and for the local copy of a captured variable.
    pub binder: Option<BinderId>,
    /// Holds of every value that the variable is ever bound to.
    pub ty: Type,
    /// Its step tests a fact, or asserts the outcome of such a test.
    pub(crate) is_probe: bool,
    /// Its step is a primitive that cleaning has shown not to fail.
    pub(crate) cannot_fail: bool,
}

impl VarInfo {
    pub(crate) const TEMPORARY: VarInfo =
        VarInfo { binder: None, ty: Type::ANY, is_probe: false, cannot_fail: false };
}

/// Steps that run in order, then an exit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// What a jump to it binds.
    pub params: Vec<Var>,
    /// In order.
    pub steps: Vec<Step>,
    /// What follows the last step.
    pub exit: Exit,
    /// Where the exit came from.
    pub exit_site: SiteId,
}

/// An operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    /// A variable of the code.
    Var(Var),
    /// A literal.
    Constant(ConstantId),
    /// The one closure of a closed lambda.
    Lambda(LambdaId),
}

/// The operands of one step.
pub type Atoms = SmallVec<[Atom; 3]>;

/// A step of a block, or its exit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    /// The block.
    pub block: Label,
    /// The step's index, or the number of steps for the exit.
    pub step: u32,
}

impl Place {
    /// Where the step or exit came from.
    pub fn site(self, code: &Code) -> SiteId {
        let block = &code.blocks[self.block];
        block.steps.get(self.step as usize).map_or(block.exit_site, |step| step.site)
    }
}

/// `let var = op`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// Bound by no other step or parameter.
    pub var: Var,
    /// What it is bound to.
    pub op: Op,
    /// Where the step came from.
    pub site: SiteId,
}

/// What a step computes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// The operand itself.
    Copy(Atom),
    /// The result of a primitive, which may fail.
    Primitive(PrimitiveId, Atoms),
    /// The result of a call.
    Call(Call),
    /// A fresh closure. A run of consecutive closure steps is recursive: each may capture any
    /// variable that the run binds.
    Closure(Closure),
    /// A captured value of `closure`, which is a closure of `lambda`.
    Captured {
        /// The closure.
        closure: Atom,
        /// Its lambda.
        lambda: LambdaId,
        /// The place among its captures.
        index: u32,
    },
    /// Whether the atom, which may be any value, is a closure of the lambda.
    IsClosureOf(Atom, LambdaId),
    /// The value of a global.
    Global(GlobalId),
    /// Yields the unspecified value.
    SetGlobal(GlobalId, Atom),
    /// The continuation that this activation of the code returns to, for [`Exit::Throw`].
    Continuation,
}

/// The making of a closure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Closure {
    /// What it is a closure of.
    pub lambda: LambdaId,
    /// What a call through it runs.
    pub entry: Entry,
    /// As many as the lambda has.
    pub captures: Vec<Atom>,
}

/// A procedure call.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Call {
    /// What runs.
    pub callee: Callee,
    /// From left to right.
    pub args: Atoms,
}

/// What a call runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// Fails unless the atom is a procedure that accepts the arguments.
    Value(Atom, Spread),
    /// The arguments match the code's parameters one to one, closure and rest list included.
    Direct(CodeId),
}

/// How a call passes its last argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spread {
    /// As it is.
    None,
    /// As `apply` does. Fails unless it is a proper list.
    List,
    /// As `call-with-values` does: the fields of a values object, or any other value alone.
    Values,
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Exit {
    /// Gives the value to the caller.
    Return(Atom),
    /// A call that keeps no frame.
    TailCall(Call),
    /// Binds the parameters of the block, all at once, and goes there.
    Jump(Label, Atoms),
    /// Only `#f` is false. Each target has no parameters and no other predecessor.
    Branch {
        /// What is tested.
        test: Atom,
        /// Where a true value leads.
        then: Label,
        /// Where `#f` leads.
        otherwise: Label,
    },
    /// Drops the stack and returns `value` to the result of an [`Op::Continuation`].
    Throw {
        /// Where to return.
        continuation: Atom,
        /// What to return.
        value: Atom,
    },
    /// Control never gets here: an earlier step fails or does not return.
    Unreachable,
}

impl Code {
    /// The first block.
    pub const START: Label = Label::from_raw_unchecked(0);

    /// The parameters of the first block.
    pub fn params(&self) -> &[Var] {
        &self.blocks[Code::START].params
    }

    /// The steps of every block.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.blocks.iter().flat_map(|block| &block.steps)
    }

    /// Every call, in tail position or not.
    pub fn calls(&self) -> impl Iterator<Item = (&Call, SiteId)> {
        self.blocks.iter().flat_map(|block| {
            let inner = block.steps.iter().filter_map(|step| match &step.op {
                Op::Call(call) => Some((call, step.site)),
                _ => None,
            });
            inner.chain(match &block.exit {
                Exit::TailCall(call) => Some((call, block.exit_site)),
                _ => None,
            })
        })
    }

    /// A code that only passes its parameters on to this one, which is `id`. A code generator can
    /// compile it as the way in from a closure.
    pub fn forwarder(&self, id: CodeId) -> Code {
        let params: Vec<Var> = (0..self.params().len()).map(Var::from_usize).collect();
        let args = params.iter().map(|&param| param.into()).collect();
        let exit = Exit::TailCall(Call { callee: Callee::Direct(id), args });
        let start = &self.blocks[Code::START];
        let exit_site = start.steps.first().map_or(start.exit_site, |step| step.site);
        Code {
            lambda: self.lambda,
            vars: self.params().iter().map(|&param| self.vars[param]).collect(),
            blocks: [Block { params, steps: Vec::new(), exit, exit_site }].into_iter().collect(),
            probing_steps: 0,
        }
    }

    /// The closures that its steps make.
    pub fn closures(&self) -> impl Iterator<Item = &Closure> {
        self.steps().filter_map(|step| match &step.op {
            Op::Closure(closure) => Some(closure),
            _ => None,
        })
    }

    /// The codes that it calls directly, and whether each call is a tail call.
    pub(crate) fn direct_calls(&self) -> impl Iterator<Item = (CodeId, bool)> {
        self.blocks.iter().flat_map(|block| {
            let inner =
                block.steps.iter().filter_map(|step| Some((step.op.direct_callee()?, false)));
            inner.chain(block.exit.direct_callee().map(|callee| (callee, true)))
        })
    }

    /// The number of steps and exits, by which rewrites judge what is worth copying. Steps that
    /// are there only to test facts do not count.
    pub fn size(&self) -> usize {
        let all: usize = self.blocks.iter().map(|block| block.steps.len() + 1).sum();
        all.saturating_sub(self.probing_steps)
    }

    /// The size with the operands, which is what it costs to walk or copy the code.
    pub(crate) fn bulk(&self) -> usize {
        let mut bulk = self.size() + self.probing_steps;
        for block in &self.blocks {
            block.for_each_atom(|_| bulk += 1);
        }
        bulk
    }
}

impl Op {
    pub(crate) fn direct_callee(&self) -> Option<CodeId> {
        match self {
            Op::Call(Call { callee: Callee::Direct(code), .. }) => Some(*code),
            _ => None,
        }
    }
}

impl Block {
    /// Its parameters, then the variables of its steps.
    pub(crate) fn bound_vars(&self) -> impl Iterator<Item = Var> {
        self.params.iter().copied().chain(self.steps.iter().map(|step| step.var))
    }

    /// The call that is step `index`, or the exit if that is the number of steps.
    pub fn call_at(&self, index: usize) -> Option<&Call> {
        match (self.steps.get(index), &self.exit) {
            (Some(Step { op: Op::Call(call), .. }), _) | (None, Exit::TailCall(call)) => Some(call),
            _ => None,
        }
    }
}

impl Atom {
    /// The variable that it is, if any.
    pub fn as_var(self) -> Option<Var> {
        match self {
            Atom::Var(var) => Some(var),
            _ => None,
        }
    }
}

impl From<Var> for Atom {
    fn from(var: Var) -> Atom {
        Atom::Var(var)
    }
}

/// Defines the shared and the mutable walk over operands from one description.
macro_rules! operand_walks {
    ($visibility:vis $name:ident, $iter:ident, $($mutable:tt)?) => {
        impl Call {
            /// Visits the operands, left to right.
            $visibility fn $name(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Atom)) {
                if let Callee::Value(atom, _) = &$($mutable)? self.callee {
                    visit(atom);
                }
                self.args.$iter().for_each(visit);
            }
        }

        impl Op {
            /// Visits the operands, left to right.
            $visibility fn $name(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Atom)) {
                match self {
                    Op::Copy(atom)
                    | Op::Captured { closure: atom, .. }
                    | Op::IsClosureOf(atom, _)
                    | Op::SetGlobal(_, atom) => visit(atom),
                    Op::Primitive(_, args) => args.$iter().for_each(visit),
                    Op::Call(call) => call.$name(visit),
                    Op::Closure(closure) => closure.captures.$iter().for_each(visit),
                    Op::Global(_) | Op::Continuation => {}
                }
            }
        }

        impl Exit {
            /// Visits the operands, left to right.
            $visibility fn $name(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Atom)) {
                match self {
                    Exit::Return(atom) | Exit::Branch { test: atom, .. } => visit(atom),
                    Exit::TailCall(call) => call.$name(visit),
                    Exit::Jump(_, args) => args.$iter().for_each(visit),
                    Exit::Throw { continuation, value } => {
                        visit(continuation);
                        visit(value);
                    }
                    Exit::Unreachable => {}
                }
            }
        }

        impl Block {
            /// Visits the operands of every step, then of the exit.
            $visibility fn $name(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Atom)) {
                for step in self.steps.$iter() {
                    step.op.$name(&mut visit);
                }
                self.exit.$name(visit);
            }
        }
    };
}
operand_walks!(pub for_each_atom, iter,);
operand_walks!(pub(crate) for_each_atom_mut, iter_mut, mut);

impl Exit {
    /// The blocks that it can go to.
    pub fn successors(&self) -> SmallVec<[Label; 2]> {
        match *self {
            Exit::Jump(target, _) => smallvec![target],
            Exit::Branch { then, otherwise, .. } => smallvec![then, otherwise],
            _ => SmallVec::new(),
        }
    }

    pub(crate) fn direct_callee(&self) -> Option<CodeId> {
        match self {
            Exit::TailCall(Call { callee: Callee::Direct(code), .. }) => Some(*code),
            _ => None,
        }
    }

    pub(crate) fn for_each_label_mut(&mut self, mut visit: impl FnMut(&mut Label)) {
        match self {
            Exit::Jump(target, _) => visit(target),
            Exit::Branch { then, otherwise, .. } => {
                visit(then);
                visit(otherwise);
            }
            _ => {}
        }
    }
}
