//! Expressions and the flow of control.

use analysis::ir::{Atom, BinderId, Constant, Exit, Label, Op, Position, Var};
use smallvec::{SmallVec, smallvec};

use super::Lowerer;
use crate::front::limits::with_stack;
use crate::front::tree::{Expr, Kind};

/// Blocks that still lack their exits.
type Ends = SmallVec<[Label; 2]>;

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
    ends: SmallVec<[(Label, Atom); 1]>,
    /// The source variable that the value is for, and the last variable that was given its name.
    binder: Option<BinderId>,
    named: Option<Atom>,
}

impl Outcomes {
    pub fn negate(&mut self) {
        std::mem::swap(&mut self.yes, &mut self.no);
    }
}

impl Lowerer<'_> {
    pub(super) fn value(&mut self, expr: Expr) -> Atom {
        self.value_for(None, expr)
    }

    /// The value of `expr`, in a variable with `binder` if there is one.
    pub(super) fn value_for(&mut self, binder: Option<BinderId>, expr: Expr) -> Atom {
        let at = self.position(expr);
        self.collect_value(binder, at, |this, sink| this.lower(expr, sink))
    }

    pub(super) fn collect_value(
        &mut self,
        binder: Option<BinderId>,
        at: Position,
        produce: impl FnOnce(&mut Self, &mut Sink),
    ) -> Atom {
        let mut sink = Sink::Value(Values { ends: SmallVec::new(), binder, named: None });
        produce(self, &mut sink);
        let Sink::Value(Values { ends, named, .. }) = sink else { unreachable!() };
        if let [(end, atom)] = ends[..] {
            self.builder.switch_to(end);
            if binder.is_none() || named == Some(atom) {
                return atom;
            }
            let var = self.builder.var(binder);
            return self.bind(var, Op::Copy(atom), at);
        }
        let var = self.builder.var(binder);
        let join = self.builder.block(&[var]);
        for (end, atom) in ends {
            self.builder.switch_to(end);
            self.builder.exit(Exit::Jump(join, smallvec![atom]), at);
        }
        self.builder.switch_to(join);
        var.into()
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
        let join = self.builder.block(&[]);
        for end in ends {
            self.builder.switch_to(end);
            self.builder.exit(Exit::Jump(join, SmallVec::new()), at);
        }
        self.builder.switch_to(join);
    }

    /// Ends the current block by giving `value` to the sink.
    pub(super) fn deliver(&mut self, value: Atom, sink: &mut Sink, at: Position) {
        let here = self.builder.current_block();
        match (sink, value) {
            (Sink::Return, _) => self.builder.exit(Exit::Return(value), at),
            (Sink::Effect(ends), _) => ends.push(here),
            (Sink::Value(values), _) => values.ends.push((here, value)),
            (Sink::Test(outcomes), Atom::Constant(id)) => match self.builder.constants[id] {
                Constant::Boolean(false) => outcomes.no.push(here),
                _ => outcomes.yes.push(here),
            },
            (Sink::Test(outcomes), _) => {
                let (yes, no) = self.builder.branch(value, at);
                outcomes.yes.push(yes);
                outcomes.no.push(no);
            }
        }
    }

    /// Gives the sink what `bind` puts in a new variable.
    fn deliver_new(&mut self, sink: &mut Sink, at: Position, bind: impl FnOnce(&mut Self, Var)) {
        let var =
            self.builder.var(if let Sink::Value(values) = sink { values.binder } else { None });
        bind(self, var);
        if let Sink::Value(values) = sink {
            values.named = Some(var.into());
        }
        self.deliver(var.into(), sink, at);
    }

    pub(super) fn deliver_step(&mut self, op: Op, sink: &mut Sink, at: Position) {
        self.deliver_new(sink, at, |this, var| _ = this.bind(var, op, at));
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
                let constant =
                    self.quotations.constant(*form, self.forms, &mut self.builder.constants);
                self.deliver(Atom::Constant(constant), sink, at);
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
            &Kind::Lambda(function) => self.deliver_new(sink, at, |this, var| {
                let lambda = this.declare(function);
                this.builder.bind_lambdas(&[(var, lambda)]);
                this.write_clauses(function, lambda);
            }),
            Kind::Call(callee, operands, spread) => self.call(*callee, operands, *spread, sink, at),
            Kind::Operation(operation, operands) => {
                let operands = self.values(operands);
                self.operate(*operation, operands, sink, at);
            }
            Kind::Continuation => self.deliver_step(Op::Continuation, sink, at),
            &Kind::Throw(continuation, value) => {
                let (continuation, value) = (self.value(continuation), self.value(value));
                self.builder.exit(Exit::Throw { continuation, value }, at);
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
            let (yes, no) = self.builder.branch(value, at);
            self.builder.switch_to(yes);
            self.deliver(value, sink, at);
            self.builder.switch_to(no);
        }
        self.lower(values[values.len() - 1], sink);
    }
}
