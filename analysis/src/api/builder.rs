//! Builds a [`Program`] step by step.

use super::{Primitive, Program, RecordType};
use crate::ir::malformed::require;
use crate::ir::{
    self, Atom, Atoms, Call, Callee, Constant, Exit, GlobalId, Label, LambdaId, Linkage, Malformed,
    Op, Position, PrimitiveId, Role, Spread, Var,
};

/// A variable or a literal. A variable may be used wherever its binding has surely run, also
/// inside nested lambdas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operand(Atom);

/// A lambda, from [`Builder::lambda`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lambda {
    id: LambdaId,
    closure: Var,
}

impl Lambda {
    /// The variable that [`Builder::bind`] gives the lambda's closure.
    pub fn operand(self) -> Operand {
        Operand(self.closure.into())
    }
}

/// A join point or loop header of one clause, from [`Builder::block`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    label: Label,
    /// Counts clauses in order of opening.
    clause: usize,
}

/// A top-level variable, from [`Builder::global`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Global(GlobalId);

/// A primitive of a program, from [`Builder::primitive`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operation(PrimitiveId);

/// A constant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Literal<'a> {
    /// An integer.
    Integer(i64),
    /// A floating-point number.
    Float(f64),
    /// Only `false` fails a test.
    Boolean(bool),
    /// A character.
    Char(char),
    /// Equal names give the same symbol.
    Symbol(&'a str),
    /// Each is an object of its own.
    String(&'a str),
    /// The empty list.
    Null,
    /// The result of an operation that has no useful one.
    Unspecified,
}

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
    inner: ir::Builder,
    main: LambdaId,
    on_failure: Option<LambdaId>,
    position: Position,
    open_clauses: Vec<usize>,
    clause_count: usize,
}

fn atoms(operands: &[Operand]) -> Atoms {
    operands.iter().map(|operand| operand.0).collect()
}

fn call(operator: Operand, args: &[Operand], spread: Spread) -> Call {
    Call { callee: Callee::Value(operator.0, spread), args: atoms(args) }
}

fn operands(vars: impl IntoIterator<Item = Var>) -> Vec<Operand> {
    vars.into_iter().map(|var| Operand(var.into())).collect()
}

impl Builder {
    /// Starts a program at line 1, column 1 of `file`.
    pub fn new(file: &str) -> Builder {
        let mut inner = ir::Builder::new();
        let file = inner.files.push(ir::File { name: file.to_owned(), is_library: false });
        let position = Position { file, line: 1, column: 1 };
        let main = inner.lambda("", position, Role::TopLevel);
        inner.open_clause(main, &[], None);
        Builder { inner, main, on_failure: None, position, open_clauses: vec![0], clause_count: 1 }
    }

    /// Sets the position of what is built next. A [`Report`](crate::Report) tells calls apart by
    /// their positions alone.
    pub fn at(&mut self, line: u32, column: u32) -> &mut Builder {
        self.position = Position { line, column, ..self.position };
        self
    }

    /// Sets the file of what is built next.
    pub fn in_file(&mut self, name: &str) -> &mut Builder {
        let known = self.inner.files.position(|file| file.name == name);
        self.position.file = known.unwrap_or_else(|| {
            self.inner.files.push(ir::File { name: name.to_owned(), is_library: false })
        });
        self
    }

    /// Adds a primitive, under a name that no other has.
    pub fn primitive(&mut self, primitive: Primitive) -> Operation {
        let name = &primitive.0.name;
        self.inner.attempt(|inner| {
            require!(inner.primitives.named(name).is_none(), "`{name}` is declared twice");
            Ok(())
        });
        Operation(self.inner.primitives.add(primitive.0))
    }

    /// Adds a type of record.
    pub fn record_type(&mut self, name: &str, field_count: u32) -> RecordType {
        RecordType(self.inner.records.push(ir::Record { name: name.to_owned(), field_count }))
    }

    /// Adds a top-level variable. Unless it is imported, it must be set before it is read.
    pub fn global(&mut self, name: &str, linkage: Linkage) -> Global {
        let binder = self.inner.binder(name, self.position);
        Global(self.inner.globals.push(ir::Global { binder, linkage }))
    }

    /// A constant as an operand.
    pub fn literal(&mut self, literal: Literal) -> Operand {
        Operand(self.inner.constant(match literal {
            Literal::Integer(number) => {
                Constant::fixnum(number).unwrap_or_else(|| {
                    Constant::Number(ir::Kinds::BIGNUM, number.to_string().into())
                })
            }
            Literal::Float(number) => Constant::flonum(number),
            Literal::Boolean(boolean) => Constant::Boolean(boolean),
            Literal::Char(character) => Constant::Char(character),
            Literal::Symbol(name) => Constant::Symbol(name.into()),
            Literal::String(text) => Constant::String(text.into()),
            Literal::Null => Constant::Null,
            Literal::Unspecified => Constant::Unspecified,
        }))
    }

    /// Declares a lambda. Unless `name` is empty, it is also that of the lambda's variable.
    pub fn lambda(&mut self, name: &str) -> Lambda {
        let id = self.inner.lambda(name, self.position, Role::Procedure);
        Lambda { id, closure: self.variable(name) }
    }

    /// Starts a body for `lambda` and returns its parameters, the `rest` list last. A call runs the
    /// first clause that accepts its arguments.
    pub fn open_clause(
        &mut self,
        lambda: Lambda,
        required: &[&str],
        rest: Option<&str>,
    ) -> Vec<Operand> {
        let required: Vec<Var> = required.iter().map(|name| self.variable(name)).collect();
        let rest = rest.map(|name| self.variable(name));
        self.inner.open_clause(lambda.id, &required, rest);
        self.open_clauses.push(self.clause_count);
        self.clause_count += 1;
        operands(required.into_iter().chain(rest))
    }

    /// Ends the innermost open clause, and goes back to the block that it interrupted.
    pub fn close_clause(&mut self) {
        self.open_clauses.pop();
        self.inner.close_clause();
    }

    /// Makes a closure of each lambda. They may use each other, and the variables in scope here.
    pub fn bind(&mut self, lambdas: &[Lambda]) {
        let group: Vec<_> = lambdas.iter().map(|lambda| (lambda.closure, lambda.id)).collect();
        self.inner.bind_lambdas(&group);
    }

    /// Has a failed primitive or call invoke `handler`, instead of ending the program. It gets an
    /// integer, a message and a list of the operands at fault. A primitive that is opaque and not
    /// total may also put elements of its list operands there. The handler must have no free
    /// variables, and must not return.
    pub fn on_failure(&mut self, handler: Lambda) {
        self.on_failure = Some(handler.id);
    }

    /// Binds a variable of the source to `value`, so that reports give its flow set.
    pub fn name(&mut self, name: &str, value: Operand) -> Operand {
        let var = self.variable(name);
        self.inner.bind(var, Op::Copy(value.0), self.position);
        Operand(var.into())
    }

    /// Applies a primitive.
    pub fn operate(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        self.step(Op::Primitive(operation.0, atoms(operands)))
    }

    /// Calls a procedure, and waits for its result.
    pub fn call(&mut self, operator: Operand, args: &[Operand]) -> Operand {
        self.spread_call(operator, args, Spread::None)
    }

    /// Like [`Builder::call`], with the last argument spread.
    pub fn spread_call(&mut self, operator: Operand, args: &[Operand], spread: Spread) -> Operand {
        self.step(Op::Call(call(operator, args, spread)))
    }

    /// Several values, or none, as one object for [`Spread::Values`]. One value is itself.
    pub fn values(&mut self, values: &[Operand]) -> Operand {
        if let [value] = *values {
            return value;
        }
        let make = ir::Behaviour::Make(ir::Layout::Values(values.len() as u32));
        let make = ir::Primitive::with_behaviour(format!("values {}", values.len()), make);
        let make = Operation(self.inner.primitives.add(make));
        self.operate(make, values)
    }

    /// Reads a global.
    pub fn get_global(&mut self, global: Global) -> Operand {
        self.step(Op::Global(global.0))
    }

    /// Writes a global.
    pub fn set_global(&mut self, global: Global, value: Operand) {
        self.step(Op::SetGlobal(global.0, value.0));
    }

    /// The continuation that the current procedure returns to, for [`Builder::throw`].
    pub fn continuation(&mut self) -> Operand {
        self.step(Op::Continuation)
    }

    /// Adds a block to the open clause, and returns it with its parameters. An empty name makes a
    /// temporary.
    pub fn block(&mut self, params: &[&str]) -> (Block, Vec<Operand>) {
        let params: Vec<Var> = params.iter().map(|name| self.variable(name)).collect();
        let label = self.inner.block(&params);
        (self.block_of(label), operands(params))
    }

    /// Makes `block` the current one.
    pub fn switch_to(&mut self, block: Block) {
        let label = self.label_of(block);
        self.inner.switch_to(label);
    }

    /// Ends the block with a test, and returns the new blocks for true and for false. Nothing else
    /// may jump to them.
    pub fn branch(&mut self, test: Operand) -> (Block, Block) {
        let (then, otherwise) = self.inner.branch(test.0, self.position);
        (self.block_of(then), self.block_of(otherwise))
    }

    /// Ends the block with a jump.
    pub fn jump(&mut self, target: Block, args: &[Operand]) {
        let label = self.label_of(target);
        self.inner.exit(Exit::Jump(label, atoms(args)), self.position);
    }

    /// Ends the block by returning.
    pub fn return_value(&mut self, value: Operand) {
        self.inner.exit(Exit::Return(value.0), self.position);
    }

    /// Ends the block with a call that keeps no frame.
    pub fn tail_call(&mut self, operator: Operand, args: &[Operand]) {
        self.spread_tail_call(operator, args, Spread::None);
    }

    /// Like [`Builder::tail_call`], with the last argument spread.
    pub fn spread_tail_call(&mut self, operator: Operand, args: &[Operand], spread: Spread) {
        self.inner.exit(Exit::TailCall(call(operator, args, spread)), self.position);
    }

    /// Ends the block by returning `value` to a result of [`Builder::continuation`].
    pub fn throw(&mut self, continuation: Operand, value: Operand) {
        self.inner
            .exit(Exit::Throw { continuation: continuation.0, value: value.0 }, self.position);
    }

    /// The program, or the first fault in it.
    pub fn finish(mut self) -> Result<Program, Malformed> {
        self.inner.close_clause();
        self.inner.finish(self.main, self.on_failure).map(Program)
    }

    fn variable(&mut self, name: &str) -> Var {
        let binder = (!name.is_empty()).then(|| self.inner.binder(name, self.position));
        self.inner.var(binder)
    }

    fn step(&mut self, op: Op) -> Operand {
        Operand(self.inner.step(op, self.position))
    }

    fn block_of(&self, label: Label) -> Block {
        Block { label, clause: self.open_clauses.last().copied().unwrap_or_default() }
    }

    fn label_of(&mut self, block: Block) -> Label {
        let is_ours = self.open_clauses.last() == Some(&block.clause);
        self.inner.attempt(|_| {
            require!(is_ours, "the block belongs to another clause");
            Ok(())
        });
        block.label
    }
}
