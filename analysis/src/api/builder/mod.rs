//! Builds a [`Program`] step by step.

mod control;
mod declarations;
mod steps;

use super::{Operand, Program, SourceVariable};
use crate::ir::build::{self, Stamp, Stamps};
use crate::ir::{
    self, Atom, Atoms, FileId, LambdaId, Malformed, Position, PrimitiveId, Role, Tag, Var,
};

/// Builds a [`Program`] in A-normal form: each method appends a step to the current block, and
/// returns a variable that holds its result.
///
/// Building starts in the top level, which is the body of a procedure like any other: each of its
/// blocks must end in a return, a tail call, a jump, a branch or a throw. No method panics. The
/// first misuse is kept, and [`Builder::finish`] returns it.
///
/// ```
/// use analysis::{Analysis, Builder, Literal, Options};
///
/// // let twice = fn(f, x) f(f(x)) in twice(fn(y) y, 1)
/// let mut builder = Builder::new("twice.toy");
/// let twice = builder.lambda("twice");
/// let params = builder.open_clause(twice, &["f", "x"], None);
/// let once = builder.at(1, 24).call(params[0], &[params[1]]);
/// builder.at(1, 22).tail_call(params[0], &[once]);
/// builder.close_clause();
///
/// let identity = builder.at(1, 39).lambda("");
/// let params = builder.open_clause(identity, &["y"], None);
/// builder.return_value(params[0]);
/// builder.close_clause();
///
/// builder.bind(&[twice, identity]);
/// let one = builder.literal(Literal::Integer(1));
/// builder.at(1, 33).tail_call(twice.operand(), &[identity.operand(), one]);
///
/// let report = builder.finish()?.analyse(&Options::new(Analysis::ExactPdcfaGc))?;
/// assert_eq!(report.call_sites()[0].callees.procedures[0].location.column, 39);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    inner: build::Builder,
    stamps: Stamps,
    main: LambdaId,
    on_failure: Option<LambdaId>,
    position: Position,
    open_clauses: Vec<u32>,
    clause_count: u32,
    /// The primitives that the builder has declared for itself.
    built_in: Vec<PrimitiveId>,
}

impl Builder {
    /// Starts a program at line 1, column 1 of `file`, which gets the first [`FileId`].
    pub fn new(file: &str) -> Builder {
        let mut inner = build::Builder::new();
        let file = inner.files.push(ir::File { name: file.to_owned(), is_library: false });
        let position = Position { file, line: 1, column: 1 };
        let main = inner.lambda("", position, Role::TopLevel);
        inner.open_clause(main, &[], None);
        Builder {
            inner,
            stamps: Stamps::new(),
            main,
            on_failure: None,
            position,
            open_clauses: vec![0],
            clause_count: 1,
            built_in: Vec::new(),
        }
    }

    /// Sets the position of what is built next. A [`Report`](crate::Report) joins the calls that
    /// have the same position and the same tag.
    pub fn at(&mut self, line: u32, column: u32) -> &mut Builder {
        self.at_position(Position { line, column, ..self.position })
    }

    /// Sets the file of what is built next.
    pub fn in_file(&mut self, name: &str) -> &mut Builder {
        let known = self.inner.files.position(|file| file.name == name);
        self.position.file = known.unwrap_or_else(|| self.file(name));
        self
    }

    /// Sets the file, the line and the column of what is built next.
    pub fn at_position(&mut self, position: Position) -> &mut Builder {
        self.position = position;
        self
    }

    /// Adds a source file, even if one has that name. Files get their indices in order.
    pub fn file(&mut self, name: &str) -> FileId {
        self.inner.files.push(ir::File { name: name.to_owned(), is_library: false })
    }

    /// Like [`Builder::file`], for a part of the language's implementation. Reports leave it out.
    pub fn library_file(&mut self, name: &str) -> FileId {
        self.inner.files.push(ir::File { name: name.to_owned(), is_library: true })
    }

    /// Puts the client's own mark on the next step, exit, lambda, global or variable. It shows in
    /// reports and errors, and on every copy that optimising makes. For a parameter, see
    /// [`Builder::tag_variable`].
    ///
    /// ```
    /// use analysis::{Builder, Options, Tag};
    ///
    /// let mut builder = Builder::new("tags.toy");
    /// let f = builder.tagged(Tag(7)).lambda("f");
    /// builder.open_clause(f, &[], None);
    /// builder.return_value(f.operand());
    /// builder.close_clause();
    /// builder.bind(&[f]);
    /// let same = builder.tagged(Tag(1)).call(f.operand(), &[]);
    /// builder.tagged(Tag(2)).tail_call(same, &[]);
    ///
    /// let report = builder.finish()?.analyse(&Options::default())?;
    /// let [first, second] = report.call_sites() else { panic!() };
    /// assert_eq!((first.tag, second.tag), (Some(Tag(1)), Some(Tag(2))));
    /// assert_eq!(second.callees.procedures[0].tag, Some(Tag(7)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn tagged(&mut self, tag: Tag) -> &mut Builder {
        self.inner.tag = Some(tag);
        self
    }

    /// Puts the client's own mark on a variable that has a name, such as a parameter.
    pub fn tag_variable(&mut self, variable: Operand, tag: Tag) {
        let binder = self.atom(variable).as_var().and_then(|var| self.inner.binder_of(var));
        match binder {
            Some(binder) => self.inner.binders[binder].tag = Some(tag),
            None => self.refuse("only a variable with a name can have a tag"),
        }
    }

    /// Adds a variable of the source, for [`Builder::attach`]. Most front ends need only the
    /// methods that take a name.
    pub fn variable(&mut self, name: &str) -> SourceVariable {
        let binder = self.inner.binder(name, self.position);
        self.end_item();
        SourceVariable(binder, self.stamps.issue())
    }

    /// Has reports count the values of `operand`, which must be no constant, as those of
    /// `variable`. An assigned variable has one such operand for each assignment.
    pub fn attach(&mut self, operand: Operand, variable: SourceVariable) {
        let atom = self.atom(operand);
        if self.owns(variable.1, "variable") {
            self.inner.attach(atom, variable.0);
        }
    }

    /// The program, or the first fault in it.
    pub fn finish(mut self) -> Result<Program, Malformed> {
        self.inner.close_clause();
        self.inner.finish(self.main, self.on_failure).map(Program::new)
    }

    /// A new variable. An empty name makes a temporary.
    fn var(&mut self, name: &str) -> Var {
        let binder = (!name.is_empty()).then(|| self.inner.binder(name, self.position));
        self.inner.var(binder)
    }

    fn operand(&mut self, atom: impl Into<Atom>) -> Operand {
        Operand(atom.into(), self.stamps.issue())
    }

    /// After a misuse, some harmless atom.
    fn atom(&mut self, Operand(atom, stamp): Operand) -> Atom {
        if self.owns(stamp, "operand") { atom } else { Atom::Lambda(self.main) }
    }

    fn atoms(&mut self, operands: &[Operand]) -> Atoms {
        operands.iter().map(|&operand| self.atom(operand)).collect()
    }

    /// Whether the handle, which is a `what`, is this builder's. It is a misuse if not.
    fn owns(&mut self, stamp: Stamp, what: &str) -> bool {
        let is_own = self.stamps.accepts(stamp);
        if !is_own {
            self.refuse(format!("the {what} belongs to another builder"));
        }
        is_own
    }

    fn refuse(&mut self, message: impl Into<String>) {
        self.inner.attempt(|_| Err::<(), _>(Malformed::new(message)));
        self.inner.locate_misuse(self.position);
    }

    /// Uses up the tag, which a misuse of the item gets too.
    fn end_item(&mut self) {
        self.inner.locate_misuse(self.position);
        self.inner.tag = None;
    }
}
