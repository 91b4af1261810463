//! The value-flow graph: every way that a step or exit moves a value, without regard to context.
//!
//! The edges are produced and not stored, since each reader keeps only the few that it follows.
//! For `(let y (cons x 1))` they are `x` to field 0 of a pair, `1` to field 1, and a fresh pair to
//! `y`.

use super::*;

/// Where a value comes from, or goes. Variables belong to the code whose flows these are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End<'a> {
    /// An operand that gives its value, or a variable or block parameter that receives one.
    Atom(Atom),
    /// A parameter of a code that is called directly.
    Param(CodeId, Var),
    /// What a code returns.
    Result(CodeId),
    /// A global.
    Global(GlobalId),
    /// A capture, by its index, of the atom, which is a closure of the lambda.
    Capture(Atom, LambdaId, u32),
    /// A field, by its index, of the atom, which has the layout.
    Field(Atom, Layout, u32),
    /// An element of the atom, which is a vector.
    Element(Atom),
    /// An argument of a call through a closure that spreads nothing.
    Argument {
        /// How many arguments the call has.
        count: usize,
        /// Which one this is.
        index: usize,
    },
    /// Only as a source: a new object with these captures or fields.
    Fresh(Shape, &'a [Atom]),
    /// Only as a source: a value that holds no other, or a continuation, computed on the spot.
    Computed,
    /// Only as a target: the object's captures or fields are read, or a vector's element at a
    /// constant index. It goes nowhere.
    ReadAs(Shape),
    /// Only as a target: the value's truth, type or lambda is tested. It goes nowhere.
    Tested,
    /// Only as a target: the value is called, thrown to, compared, computed with, indexed by a
    /// variable or written to. It goes nowhere, but it must be at hand.
    Used,
    /// Only as a target: a call spreads it as several values.
    Spread,
    /// Only as a target: an operand of an opaque primitive, which may look deep into it.
    Opaque(PrimitiveId),
    /// Only as a target: the failure handler may get it. There is none without a handler.
    Irritant(Blame),
    /// A list that is spread, a continuation, unknown code, or the result of an unknown callee.
    Unknown,
}

/// What an object is laid out as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A pair, vector, record or values object.
    Data(Layout),
    /// A closure of the lambda.
    Closure(LambdaId),
}

impl Program {
    /// Visits the source and the target of each flow in one code. What a call through a closure
    /// passes to the codes of an [`Entry`], and gets back, is for the caller to connect.
    pub fn for_each_flow<'a>(&'a self, id: CodeId, visit: impl FnMut(End<'a>, End<'a>)) {
        let mut walk = Walk { program: self, id, visit };
        for block in &self.codes[id].blocks {
            for step in &block.steps {
                walk.step(step);
            }
            walk.exit(&block.exit);
        }
    }
}

struct Walk<'a, Visit> {
    program: &'a Program,
    id: CodeId,
    visit: Visit,
}

impl<'a, Visit: FnMut(End<'a>, End<'a>)> Walk<'a, Visit> {
    fn give(&mut self, atom: Atom, to: End<'a>) {
        (self.visit)(End::Atom(atom), to);
    }

    fn step(&mut self, step: &'a Step) {
        let own = Atom::Var(step.var);
        let source = match step.op {
            Op::Copy(atom) => End::Atom(atom),
            Op::Call(ref call) => self.call(call),
            Op::Primitive(id, ref args) => self.primitive(id, args, own),
            Op::Closure(Closure { lambda, ref captures, .. }) => {
                for (index, &capture) in (0..).zip(captures) {
                    self.give(capture, End::Capture(own, lambda, index));
                }
                End::Fresh(Shape::Closure(lambda), captures)
            }
            Op::Captured { closure, lambda, index } => {
                self.give(closure, End::ReadAs(Shape::Closure(lambda)));
                End::Capture(closure, lambda, index)
            }
            Op::IsClosureOf(atom, _) => {
                self.give(atom, End::Tested);
                End::Computed
            }
            Op::Global(global) => End::Global(global),
            Op::SetGlobal(global, value) => {
                self.give(value, End::Global(global));
                End::Computed
            }
            Op::Continuation => {
                (self.visit)(End::Unknown, End::Result(self.id));
                End::Computed
            }
        };
        (self.visit)(source, End::Atom(own));
    }

    fn exit(&mut self, exit: &'a Exit) {
        match *exit {
            Exit::Return(value) => self.give(value, End::Result(self.id)),
            Exit::TailCall(ref call) => {
                let result = self.call(call);
                (self.visit)(result, End::Result(self.id));
            }
            Exit::Jump(target, ref args) => {
                let params = &self.program.codes[self.id].blocks[target].params;
                for (&arg, &param) in args.iter().zip(params) {
                    self.give(arg, End::Atom(param.into()));
                }
            }
            Exit::Branch { test, .. } => self.give(test, End::Tested),
            Exit::Throw { continuation, value } => {
                self.give(continuation, End::Used);
                self.give(value, End::Unknown);
            }
            Exit::Unreachable => {}
        }
    }

    /// Returns where the call's result comes from.
    fn call(&mut self, call: &Call) -> End<'a> {
        let (operator, spread) = match call.callee {
            Callee::Value(operator, spread) => (operator, spread),
            Callee::Direct(callee) => {
                for (&arg, &param) in call.args.iter().zip(self.program.codes[callee].params()) {
                    self.give(arg, End::Param(callee, param));
                }
                return End::Result(callee);
            }
        };
        self.give(operator, End::Used);
        let count = call.args.len();
        for (index, &arg) in call.args.iter().enumerate() {
            let to = match spread {
                Spread::None => End::Argument { count, index },
                Spread::Values if index + 1 == count => End::Spread,
                Spread::Values | Spread::List => End::Unknown,
            };
            self.give(arg, to);
        }
        for (operand, blame) in call.blamed() {
            self.blame(operand, blame);
        }
        End::Unknown
    }

    fn blame(&mut self, operand: Atom, blame: Blame) {
        if self.program.on_failure.is_some() && blame != Blame::Unless(Type::ANY) {
            self.give(operand, End::Irritant(blame));
        }
    }

    /// Returns where the primitive's result, `own`, comes from.
    fn primitive(&mut self, id: PrimitiveId, args: &'a [Atom], own: Atom) -> End<'a> {
        let primitive = &self.program.primitives[id];
        for (index, &arg) in args.iter().enumerate() {
            self.blame(arg, primitive.blame(index));
            let to = match (primitive.behaviour, index) {
                (Behaviour::Identity, _) => End::Used,
                (Behaviour::Opaque, _) => End::Opaque(id),
                (Behaviour::ListToValues, _) => End::Unknown,
                (Behaviour::Is(_), _) => End::Tested,
                (Behaviour::Get(layout, _), _) => End::ReadAs(Shape::Data(layout)),
                (Behaviour::VectorRef, 0) if self.program.field_read(id, args).is_some() => {
                    End::ReadAs(Shape::Data(Layout::Vector))
                }
                (Behaviour::Make(Layout::Vector), _) | (Behaviour::MakeVector, 1) => {
                    End::Element(own)
                }
                (Behaviour::Make(layout), _) => End::Field(own, layout, index as u32),
                (Behaviour::Set(layout, field), 1) => End::Field(args[0], layout, field),
                (Behaviour::VectorSet, 2) => End::Element(args[0]),
                _ => End::Used,
            };
            self.give(arg, to);
        }
        match primitive.behaviour {
            Behaviour::Identity => End::Atom(args[0]),
            Behaviour::Opaque | Behaviour::ListToValues => End::Unknown,
            Behaviour::Get(layout, field) => End::Field(args[0], layout, field),
            Behaviour::VectorRef => End::Element(args[0]),
            Behaviour::Make(layout) => End::Fresh(Shape::Data(layout), args),
            Behaviour::MakeVector => End::Fresh(Shape::Data(Layout::Vector), &args[1..]),
            _ => End::Computed,
        }
    }
}
