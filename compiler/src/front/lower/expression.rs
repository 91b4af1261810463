//! Expressions and the flow of control.

use analysis::ir::{Constant, Position};
use analysis::{Block, Operand, SourceVariable};
use smallvec::SmallVec;

use super::Lowerer;
use crate::front::limits::with_stack;
use crate::front::tree::{Expr, Kind};

/// Blocks that still lack their exits.
type Ends = SmallVec<[Block; 2]>;

/// What becomes of an expression's value. All but `Return` collect the blocks in which it ends, so
/// that a join is made only if there are several.
pub enum Sink {
    Return,
    Effect(Ends),
    Test(Outcomes),
    Value(Values),
}

#[derive(Default)]
pub struct Outcomes {
    yes: Ends,
    no: Ends,
}

pub struct Values {
    ends: SmallVec<[(Block, Operand); 1]>,
    /// The source variable that the value is for, and the last variable that was given its name.
    binder: Option<SourceVariable>,
    named: Option<Operand>,
}

impl Outcomes {
    pub fn negate(&mut self) {
        std::mem::swap(&mut self.yes, &mut self.no);
    }
}

impl Lowerer<'_> {
    pub(super) fn value(&mut self, expr: Expr) -> Operand {
        self.value_for(None, expr)
    }

    /// The value of `expr`, in a variable with `binder` if there is one.
    pub(super) fn value_for(&mut self, binder: Option<SourceVariable>, expr: Expr) -> Operand {
        let at = self.position(expr);
        self.collect_value(binder, at, |this, sink| this.lower(expr, sink))
    }

    pub(super) fn collect_value(
        &mut self,
        binder: Option<SourceVariable>,
        at: Position,
        produce: impl FnOnce(&mut Self, &mut Sink),
    ) -> Operand {
        let mut sink = Sink::Value(Values { ends: SmallVec::new(), binder, named: None });
        produce(self, &mut sink);
        let Sink::Value(Values { ends, named, .. }) = sink else { unreachable!() };
        if let [(end, value)] = ends[..] {
            self.builder.switch_to(end);
            return match binder.filter(|_| named != Some(value)) {
                Some(binder) => self.copy_for(binder, value, at),
                None => value,
            };
        }
        let (join, params) = self.builder.block(&[""]);
        self.attach(params[0], binder);
        for (end, value) in ends {
            self.builder.switch_to(end);
            self.builder.at_position(at).jump(join, &[value]);
        }
        self.builder.switch_to(join);
        params[0]
    }

    pub(super) fn effect(&mut self, expr: Expr) {
        let mut sink = Sink::Effect(Ends::new());
        self.lower(expr, &mut sink);
        let Sink::Effect(ends) = sink else { unreachable!() };
        self.merge(ends, self.position(expr));
    }

    fn test(&mut self, expr: Expr) -> Outcomes {
        let mut sink = Sink::Test(Outcomes::default());
        self.lower(expr, &mut sink);
        let Sink::Test(outcomes) = sink else { unreachable!() };
        outcomes
    }

    /// Goes on where `ends` left off.
    pub(super) fn merge(&mut self, ends: Ends, at: Position) {
        if let [end] = ends[..] {
            return self.builder.switch_to(end);
        }
        let (join, _) = self.builder.block(&[]);
        for end in ends {
            self.builder.switch_to(end);
            self.builder.at_position(at).jump(join, &[]);
        }
        self.builder.switch_to(join);
    }

    /// Ends the current block by giving `value` to the sink.
    pub(super) fn deliver(&mut self, value: Operand, sink: &mut Sink, at: Position) {
        let here = self.builder.current_block();
        match sink {
            Sink::Return => self.builder.at_position(at).return_value(value),
            Sink::Effect(ends) => ends.push(here),
            Sink::Value(values) => values.ends.push((here, value)),
            Sink::Test(outcomes) => match self.builder.constant_of(value) {
                Some(Constant::Boolean(false)) => outcomes.no.push(here),
                Some(_) => outcomes.yes.push(here),
                None => {
                    let (yes, no) = self.builder.at_position(at).branch(value);
                    outcomes.yes.push(yes);
                    outcomes.no.push(no);
                }
            },
        }
    }

    /// Like [`Self::deliver`], for a variable that has just been made and can take the sink's name.
    pub(super) fn deliver_new(&mut self, variable: Operand, sink: &mut Sink, at: Position) {
        if let Sink::Value(values) = sink {
            self.attach(variable, values.binder);
            values.named = Some(variable);
        }
        self.deliver(variable, sink, at);
    }

    fn deliver_constant(&mut self, constant: Constant, sink: &mut Sink, at: Position) {
        let constant = self.builder.constant(constant);
        self.deliver(constant, sink, at);
    }

    pub(super) fn lower(&mut self, expr: Expr, sink: &mut Sink) {
        with_stack(|| self.lower_here(expr, sink));
    }

    fn lower_here(&mut self, expr: Expr, sink: &mut Sink) {
        let at = self.position(expr);
        match self.tree.kind(expr) {
            Kind::Quote(form) => {
                let constant = self.quotations.constant(*form, self.forms, &mut self.builder);
                self.deliver(constant, sink, at);
            }
            Kind::Constant(constant) => self.deliver_constant(constant.clone(), sink, at),
            &Kind::Reference(variable, user) => {
                let value = self.read(variable, user, at);
                self.deliver(value, sink, at);
            }
            &Kind::Assign(variable, value) => {
                let (value, storage) = (self.value(value), self.storage_of(variable));
                self.store(variable, storage, value, at);
                self.deliver_constant(Constant::Unspecified, sink, at);
            }
            &Kind::If(test, consequent, alternative) => {
                let Outcomes { yes, no } = self.test(test);
                for (ends, arm) in [(yes, consequent), (no, alternative)] {
                    self.merge(ends, at);
                    self.lower(arm, sink);
                }
            }
            Kind::And(tests) => self.connective(tests, false, sink, at),
            Kind::Or(tests) if matches!(sink, Sink::Test(_) | Sink::Effect(_)) => {
                self.connective(tests, true, sink, at);
            }
            Kind::Or(values) => self.first_true(values, sink, at),
            Kind::Sequence(effects, result) => {
                effects.iter().for_each(|&effect| self.effect(effect));
                self.lower(*result, sink);
            }
            Kind::Let(bindings, body) => self.lower_let(bindings, *body, sink),
            Kind::Body(items) => self.lower_body(items, sink),
            &Kind::Lambda(function) => {
                let lambda = self.declare(function);
                self.builder.bind(&[lambda]);
                self.write_clauses(function, lambda);
                self.deliver_new(lambda.operand(), sink, at);
            }
            Kind::Call(callee, operands, spread) => self.call(*callee, operands, *spread, sink, at),
            Kind::Operation(operation, operands) => {
                let operands = self.values(operands);
                self.operate(*operation, operands, sink, at);
            }
            &Kind::Continuation { is_of_guard } => {
                let builder = self.step(at);
                if is_of_guard {
                    builder.tagged(crate::primitives::OF_GUARD);
                }
                let continuation = builder.continuation();
                self.deliver_new(continuation, sink, at);
            }
            &Kind::Throw(continuation, value) => {
                let (continuation, value) = (self.value(continuation), self.value(value));
                self.builder.at_position(at).throw(continuation, value);
            }
        }
    }

    /// Stops at the first test whose truth is `decisive`, and gives that as a boolean.
    fn connective(&mut self, tests: &[Expr], decisive: bool, sink: &mut Sink, at: Position) {
        let mut decided = Ends::new();
        for &test in &tests[..tests.len() - 1] {
            let Outcomes { yes, no } = self.test(test);
            let (stop, go_on) = if decisive { (yes, no) } else { (no, yes) };
            decided.extend(stop);
            self.merge(go_on, at);
        }
        self.lower(tests[tests.len() - 1], sink);
        self.merge(decided, at);
        self.deliver_constant(Constant::Boolean(decisive), sink, at);
    }

    fn first_true(&mut self, values: &[Expr], sink: &mut Sink, at: Position) {
        for &value in &values[..values.len() - 1] {
            let value = self.value(value);
            let (yes, no) = self.builder.at_position(at).branch(value);
            self.builder.switch_to(yes);
            self.deliver(value, sink, at);
            self.builder.switch_to(no);
        }
        self.lower(values[values.len() - 1], sink);
    }
}
