//! Calls, and what replaces the direct ones of primitives and open-coded procedures.

use analysis::Operand;
use analysis::ir::{Behaviour, Constant, Kinds, Position, Spread};

use super::Lowerer;
use super::expression::Sink;
use crate::front::tree::{Clause, Expr, Kind, OpenCoding, Operation, Source, Variable};
use crate::primitives::{self, Definition};

/// How a direct call does without a call.
pub enum Shortcut<'a> {
    Primitive(&'static Definition),
    Clause(&'a Clause),
    FoldLeft(&'a Clause),
    List,
    Values,
    Apply,
}

impl<'a> Lowerer<'a> {
    pub(super) fn values(&mut self, exprs: &[Expr]) -> Vec<Operand> {
        exprs.iter().map(|&expr| self.value(expr)).collect()
    }

    pub(super) fn shortcut(&self, callee: Variable, count: usize) -> Option<Shortcut<'a>> {
        if let Source::Primitive(row) = self.tree.variables[self.unaliased(callee)].source {
            return row.primitive.accepts(count).then_some(Shortcut::Primitive(row));
        }
        let function = &self.tree.functions[self.known_function(callee)?];
        let fixed_clause = |count| {
            let clause = function.clause_for(count)?;
            (clause.rest.is_none() && !self.open_clauses.contains(&clause.body)).then_some(clause)
        };
        match (function.open_coding?, fixed_clause(count)) {
            (_, Some(clause)) => Some(Shortcut::Clause(clause)),
            (OpenCoding::FoldLeft, _) if count > 2 => fixed_clause(2).map(Shortcut::FoldLeft),
            (OpenCoding::List, _) => Some(Shortcut::List),
            (OpenCoding::Vector, _) => primitives::bound_to("%vector").map(Shortcut::Primitive),
            (OpenCoding::Values, _) => Some(Shortcut::Values),
            (OpenCoding::Apply, _) if count >= 2 => Some(Shortcut::Apply),
            _ => None,
        }
    }

    pub(super) fn call(
        &mut self,
        callee: Expr,
        operands: &[Expr],
        spread: Spread,
        sink: &mut Sink,
        at: Position,
    ) {
        let mut keeps_frame = false;
        if let Kind::Reference(variable, user) = *self.tree.kind(callee) {
            if spread == Spread::None
                && let Some(shortcut) = self.shortcut(variable, operands.len())
            {
                self.check_flag(variable, user, self.position(callee));
                return self.take_shortcut(shortcut, operands, sink, at);
            }
            keeps_frame = matches!(sink, Sink::Return) && self.keeps_frame(variable, at);
        }
        let (operator, args) = (self.value(callee), self.values(operands));
        if keeps_frame {
            let result = self.step(at).spread_call(operator, &args, spread);
            self.deliver_new(result, sink, at);
        } else {
            self.make_call(operator, &args, spread, sink, at);
        }
    }

    fn make_call(
        &mut self,
        operator: Operand,
        args: &[Operand],
        spread: Spread,
        sink: &mut Sink,
        at: Position,
    ) {
        if let Sink::Return = sink {
            return self.builder.at_position(at).spread_tail_call(operator, args, spread);
        }
        let result = self.step(at).spread_call(operator, args, spread);
        self.deliver_new(result, sink, at);
    }

    fn take_shortcut(&mut self, how: Shortcut, operands: &[Expr], sink: &mut Sink, at: Position) {
        if let (Shortcut::Primitive(row), Sink::Test(outcomes)) = (&how, &mut *sink)
            && row.primitive.behaviour == Behaviour::Is(Kinds::FALSE.into())
        {
            outcomes.negate();
            self.lower(operands[0], sink);
            if let Sink::Test(outcomes) = sink {
                outcomes.negate();
            }
            return;
        }
        let mut args = self.values(operands);
        match how {
            Shortcut::Primitive(row) => self.operate(Operation::Table(row), args, sink, at),
            Shortcut::Clause(clause) => self.open_code(clause, &args, sink, at),
            Shortcut::FoldLeft(clause) => {
                let last = args.len() - 1;
                let so_far = args[1..last].iter().fold(args[0], |so_far, &next| {
                    let pair = [so_far, next];
                    self.collect_value(None, at, |this, sink| {
                        this.open_code(clause, &pair, sink, at)
                    })
                });
                self.open_code(clause, &[so_far, args[last]], sink, at);
            }
            Shortcut::List => {
                args.push(self.builder.constant(Constant::Null));
                self.operate(Operation::Prepend, args, sink, at);
            }
            Shortcut::Values => self.operate(Operation::Values, args, sink, at),
            Shortcut::Apply => self.make_call(args[0], &args[1..], Spread::List, sink, at),
        }
    }

    fn open_code(&mut self, clause: &Clause, args: &[Operand], sink: &mut Sink, at: Position) {
        let outer_position = self.use_position.replace(at);
        self.open_clauses.push(clause.body);
        for (&variable, &arg) in clause.required.iter().zip(args) {
            self.initialise(variable, arg);
        }
        self.lower(clause.body, sink);
        self.open_clauses.pop();
        self.use_position = outer_position;
    }
}
