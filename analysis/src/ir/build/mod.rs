//! Builds a [`Program`] from code with lexical scope.
//!
//! The client writes ordinary [`Op`]s and [`Exit`]s, but a [`Var`] belongs to the whole program
//! and may be used inside nested lambdas. [`Builder::finish`] closes each code.
//!
//! A lambda is declared, given its clauses, and then either bound to a variable by
//! [`Builder::bind_lambdas`] or, if it has no free variables, used as [`Atom::Lambda`]. It may be
//! bound or used before its clauses are written. Clauses open and close like brackets, in any
//! nesting: scope follows from where a lambda is bound, not from where it is written.
//!
//! No method panics. The first misuse is kept, and `finish` returns it.

mod captures;
mod close;
mod stamps;

use index_vec::IndexVec;
use smallvec::SmallVec;

pub use stamps::{Stamp, Stamps};

use super::malformed::require;
use super::*;

/// A program under construction. The client fills the public tables itself.
#[derive(Clone, Debug, Default)]
pub struct Builder {
    pub globals: IndexVec<GlobalId, Global>,
    pub constants: Constants,
    pub primitives: Primitives,
    pub records: IndexVec<RecordId, Record>,
    pub files: IndexVec<FileId, File>,
    pub binders: IndexVec<BinderId, Binder>,
    /// For the binders, lambdas and steps that are made while it is set.
    pub tag: Option<Tag>,
    lambdas: IndexVec<LambdaId, Lambda>,
    /// The variable that each lambda is bound to.
    names: IndexVec<LambdaId, Option<Var>>,
    sites: IndexVec<SiteId, Site>,
    vars: IndexVec<Var, LexicalVar>,
    clauses: IndexVec<CodeId, Clause>,
    /// The open clauses, innermost last, each with the block being written.
    open: Vec<(CodeId, Label)>,
    misuse: Option<Malformed>,
}

#[derive(Clone, Copy, Debug)]
struct LexicalVar {
    binder: Option<BinderId>,
    /// The clause that binds it.
    owner: Option<CodeId>,
    /// The lambda that `bind_lambdas` bound it to.
    lambda: Option<LambdaId>,
}

#[derive(Clone, Debug)]
struct Clause {
    lambda: LambdaId,
    blocks: IndexVec<Label, Draft>,
}

#[derive(Clone, Debug, Default)]
struct Draft {
    params: Vec<Var>,
    steps: Vec<Step>,
    exit: Option<(Exit, SiteId)>,
}

impl Builder {
    pub fn new() -> Builder {
        Builder::default()
    }

    /// Records a variable of the source.
    pub fn binder(&mut self, name: impl Into<String>, position: Position) -> BinderId {
        self.binders.push(Binder {
            name: name.into(),
            position,
            tag: self.tag,
            closed_lambda: None,
        })
    }

    /// A new variable, to be bound exactly once: as a parameter, or by a step.
    pub fn var(&mut self, binder: Option<BinderId>) -> Var {
        self.vars.push(LexicalVar { binder, owner: None, lambda: None })
    }

    /// Makes a variable, or a closed lambda, stand for `binder`.
    pub fn attach(&mut self, atom: Atom, binder: BinderId) {
        self.attempt(|this| {
            match atom {
                Atom::Var(var) => this.vars[var].binder = Some(binder),
                Atom::Lambda(lambda) => this.binders[binder].closed_lambda = Some(lambda),
                Atom::Constant(_) => return Err(Malformed::new("a constant is no variable")),
            }
            Ok(())
        });
    }

    pub fn binder_of(&self, var: Var) -> Option<BinderId> {
        self.vars[var].binder
    }

    pub fn constant(&mut self, constant: Constant) -> Atom {
        Atom::Constant(self.constants.add(constant))
    }

    /// Declares a lambda, as yet without clauses.
    pub fn lambda(&mut self, name: impl Into<String>, position: Position, role: Role) -> LambdaId {
        self.names.push(None);
        self.lambdas.push(Lambda {
            name: name.into(),
            position,
            tag: self.tag,
            role,
            arities: SmallVec::new(),
            capture_count: 0,
            entry: Entry::new(),
        })
    }

    /// Starts the next clause of `lambda`, at its first block. The clause that was being written
    /// resumes after [`Builder::close_clause`].
    pub fn open_clause(&mut self, lambda: LambdaId, required: &[Var], rest: Option<Var>) {
        self.attempt(|this| {
            let code = this.clauses.next_idx();
            let declared = this.lambdas.get_mut(lambda).ok_or_else(|| foreign("lambda"))?;
            declared.arities.push(Arity { required: required.len() as u32, rest: rest.is_some() });
            declared.entry.push(Some(code));
            this.clauses.push(Clause { lambda, blocks: IndexVec::new() });
            this.open.push((code, Code::START));
            Ok(())
        });
        self.block(&[required, rest.as_slice()].concat());
    }

    /// Ends the innermost open clause. Each of its blocks must have an exit.
    pub fn close_clause(&mut self) {
        self.attempt(|this| {
            let (code, _) = this.cursor()?;
            let clause = &this.clauses[code];
            let lambda = &this.lambdas[clause.lambda];
            if clause.blocks.iter().any(|block| block.exit.is_none()) {
                let fault = Malformed::new(format!("a block of {} has no exit", lambda.describe()));
                return Err(fault.placed(&this.files, lambda.position, lambda.tag));
            }
            this.open.pop();
            Ok(())
        });
    }

    /// Adds a block to the open clause, to be written after [`Builder::switch_to`].
    pub fn block(&mut self, params: &[Var]) -> Label {
        self.attempt(|this| {
            let (code, _) = this.cursor()?;
            params.iter().try_for_each(|&param| this.own(param, code))?;
            Ok(this.clauses[code].blocks.push(Draft { params: params.into(), ..Draft::default() }))
        })
        .unwrap_or(Code::START)
    }

    /// The block being written.
    pub fn current_block(&self) -> Label {
        self.open.last().map_or(Code::START, |&(_, label)| label)
    }

    /// Goes on writing at the end of a block of the open clause.
    pub fn switch_to(&mut self, label: Label) {
        self.attempt(|this| {
            let (code, _) = this.cursor()?;
            this.clauses[code].blocks.get(label).ok_or_else(|| foreign("block"))?;
            this.open.pop();
            this.open.push((code, label));
            Ok(())
        });
    }

    /// Appends `let var = op`. Closures and their captures come from [`Builder::bind_lambdas`].
    pub fn bind(&mut self, var: Var, op: Op, position: Position) {
        self.attempt(|this| this.push_step(var, op, position));
    }

    /// Appends `op`, and returns a temporary that holds its result.
    pub fn step(&mut self, op: Op, position: Position) -> Atom {
        let var = self.var(None);
        self.bind(var, op, position);
        var.into()
    }

    /// Binds each variable to a closure of its lambda. The lambdas may refer to all the variables.
    /// A lambda is bound at most once.
    pub fn bind_lambdas(&mut self, group: &[(Var, LambdaId)]) {
        for &(var, lambda) in group {
            self.attempt(|this| {
                let declared = this.lambdas.get(lambda).ok_or_else(|| foreign("lambda"))?;
                require!(this.names[lambda].is_none(), "{} is bound twice", declared.describe());
                let closure = Closure { lambda, entry: Entry::new(), captures: Vec::new() };
                let (position, tag) = (declared.position, declared.tag);
                let outer_tag = std::mem::replace(&mut this.tag, tag);
                this.push_step(var, Op::Closure(closure), position)?;
                this.tag = outer_tag;
                this.names[lambda] = Some(var);
                this.vars[var].lambda = Some(lambda);
                Ok(())
            });
        }
    }

    /// A temporary that holds a closure of `lambda`.
    pub fn closure(&mut self, lambda: LambdaId) -> Atom {
        let var = self.var(None);
        self.bind_lambdas(&[(var, lambda)]);
        var.into()
    }

    /// Ends the block being written.
    pub fn exit(&mut self, exit: Exit, position: Position) {
        self.attempt(|this| {
            let (draft, site) = this.draft_at(position, matches!(exit, Exit::TailCall(_)))?;
            draft.exit = Some((exit, site));
            Ok(())
        });
    }

    /// Ends the block with a test, and returns the new blocks for true and for false.
    pub fn branch(&mut self, test: Atom, position: Position) -> (Label, Label) {
        let (then, otherwise) = (self.block(&[]), self.block(&[]));
        self.exit(Exit::Branch { test, then, otherwise }, position);
        (then, otherwise)
    }

    /// The verified program. `main` and `on_failure` are as in [`Program`].
    pub fn finish(
        mut self,
        main: LambdaId,
        on_failure: Option<LambdaId>,
    ) -> Result<Program, Malformed> {
        if let Some(misuse) = self.misuse.take() {
            return Err(misuse);
        }
        require!(self.open.is_empty(), "a clause is still open");
        let captures = captures::compute(&self)?;
        let program = close::close(self, &captures, main, on_failure);
        verify(&program)?;
        Ok(program)
    }

    /// Gives the misuse that is kept a place in the source, if it has none yet.
    pub fn locate_misuse(&mut self, position: Position) {
        self.misuse =
            self.misuse.take().map(|misuse| misuse.placed(&self.files, position, self.tag));
    }

    /// Runs `action` unless there was a misuse, and keeps its error.
    pub(crate) fn attempt<T>(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<T, Malformed>,
    ) -> Option<T> {
        if self.misuse.is_some() {
            return None;
        }
        action(self).map_err(|misuse| self.misuse = Some(misuse)).ok()
    }

    fn cursor(&self) -> Result<(CodeId, Label), Malformed> {
        self.open.last().copied().ok_or_else(|| Malformed::new("no clause is open"))
    }

    /// The unfinished block being written, and a new site in it.
    fn draft_at(
        &mut self,
        position: Position,
        is_tail_call: bool,
    ) -> Result<(&mut Draft, SiteId), Malformed> {
        let (code, label) = self.cursor()?;
        let Clause { lambda: owner, ref mut blocks } = self.clauses[code];
        require!(
            blocks[label].exit.is_none(),
            "a block of {} goes on after its exit",
            self.lambdas[owner].describe()
        );
        let site = self.sites.push(Site {
            position,
            tag: self.tag,
            owner,
            is_tail_call,
            inlined_at: None,
        });
        Ok((&mut blocks[label], site))
    }

    fn push_step(&mut self, var: Var, op: Op, position: Position) -> Result<(), Malformed> {
        self.own(var, self.cursor()?.0)?;
        let (draft, site) = self.draft_at(position, false)?;
        draft.steps.push(Step { var, op, site });
        Ok(())
    }

    fn own(&mut self, var: Var, code: CodeId) -> Result<(), Malformed> {
        let lexical = self.vars.get_mut(var).ok_or_else(|| foreign("variable"))?;
        require!(lexical.owner.replace(code).is_none(), "{} is bound twice", self.describe(var));
        Ok(())
    }

    fn describe(&self, var: Var) -> String {
        match self.vars[var].binder.and_then(|binder| self.binders.get(binder)) {
            Some(binder) => format!("variable `{}`", binder.name),
            None => format!("temporary {}", var.index()),
        }
    }
}

fn foreign(what: &str) -> Malformed {
    Malformed::new(format!("the {what} belongs to another clause or builder"))
}
