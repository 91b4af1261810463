//! The steps of a block.

use super::Builder;
use crate::ir::{Behaviour, Call, Callee, Layout, Op, Spread};
use crate::{Global, Lambda, Operand, Operation};

impl Builder {
    /// Makes a closure of each lambda. They may use each other, and the variables in scope here.
    pub fn bind(&mut self, lambdas: &[Lambda]) {
        for lambda in lambdas {
            self.owns(lambda.stamp, "lambda");
        }
        let group: Vec<_> = lambdas.iter().map(|lambda| (lambda.closure, lambda.id)).collect();
        self.inner.bind_lambdas(&group);
        self.end_item();
    }

    /// Binds a variable of the source to `value`, so that reports give its flow set. An empty name
    /// makes a temporary.
    pub fn name(&mut self, name: &str, value: Operand) -> Operand {
        let (value, var) = (self.atom(value), self.var(name));
        self.inner.bind(var, Op::Copy(value), self.position);
        self.end_item();
        self.operand(var)
    }

    /// Applies a primitive.
    pub fn operate(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        self.owns(operation.1, "primitive");
        let operands = self.atoms(operands);
        self.step(Op::Primitive(operation.0, operands))
    }

    /// Calls a procedure, and waits for its result.
    pub fn call(&mut self, operator: Operand, args: &[Operand]) -> Operand {
        self.spread_call(operator, args, Spread::None)
    }

    /// Like [`Builder::call`], with the last argument spread.
    pub fn spread_call(&mut self, operator: Operand, args: &[Operand], spread: Spread) -> Operand {
        let call = self.call_of(operator, args, spread);
        self.step(Op::Call(call))
    }

    /// Several values, or none, as one object for [`Spread::Values`]. One value is itself. This
    /// declares a primitive that makes such objects.
    pub fn values(&mut self, values: &[Operand]) -> Operand {
        if let [value] = *values {
            return value;
        }
        let (primitives, count) = (&mut self.inner.primitives, values.len() as u32);
        let first_new = primitives.all().next_idx();
        let make =
            primitives.declare(format!("values {count}"), Behaviour::Make(Layout::Values(count)));
        self.built_in.extend((make == first_new).then_some(make));
        let values = self.atoms(values);
        self.step(Op::Primitive(make, values))
    }

    /// Reads a global.
    pub fn get_global(&mut self, global: Global) -> Operand {
        self.owns(global.1, "global");
        self.step(Op::Global(global.0))
    }

    /// Writes a global.
    pub fn set_global(&mut self, global: Global, value: Operand) {
        self.owns(global.1, "global");
        let value = self.atom(value);
        self.step(Op::SetGlobal(global.0, value));
    }

    /// The continuation that the current procedure returns to, for [`Builder::throw`].
    pub fn continuation(&mut self) -> Operand {
        self.step(Op::Continuation)
    }

    pub(super) fn call_of(&mut self, operator: Operand, args: &[Operand], spread: Spread) -> Call {
        Call { callee: Callee::Value(self.atom(operator), spread), args: self.atoms(args) }
    }

    fn step(&mut self, op: Op) -> Operand {
        let result = self.inner.step(op, self.position);
        self.end_item();
        self.operand(result)
    }
}
