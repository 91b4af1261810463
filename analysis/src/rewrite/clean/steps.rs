//! Simplifies one step.

use smallvec::{SmallVec, smallvec};

use super::{Cleaner, Key};
use crate::ir::fold::fold;
use crate::ir::*;
use crate::rewrite::lexical::Known;

impl Cleaner<'_> {
    /// Appends the step, or replaces its variable. False if control cannot get past it.
    pub(super) fn step(&mut self, var: Var, op: Op) -> bool {
        let op = self.rephrase(op);
        if let Some(atom) = self.evaluate(&op) {
            self.replacements[var] = Some(atom);
            return true;
        }
        let (ty, is_removable) = self.learn(var, &op);
        self.declare(var, ty);
        self.is_removable[var] = is_removable;
        if !matches!(op, Op::Call(_)) {
            self.definitions[var] = Some(op.clone());
        }
        self.code.blocks[self.label].steps.push(Step { var, op, site: self.site });
        !self.types[var].is_empty()
    }

    /// Appends a new step that cannot fail.
    pub(super) fn add(&mut self, behaviour: Behaviour, args: Atoms) -> Atom {
        let var = self.code.temporary(Type::ANY);
        self.replacements.push(None);
        self.types.push(Type::ANY);
        self.definitions.push(None);
        self.lambdas.push(None);
        self.is_removable.push(false);
        let op = Op::Primitive(self.program.primitives.behaving(behaviour), args);
        self.step(var, op);
        self.resolve(var.into())
    }

    /// A simpler operation with the same meaning.
    fn rephrase(&mut self, mut op: Op) -> Op {
        if let Op::Primitive(id, args) = &mut op
            && let behaviour @ (Behaviour::Arithmetic(_) | Behaviour::Compare(_)) =
                self.program.primitives[*id].behaviour
        {
            self.round_fractions(behaviour, args);
        }
        let (id, args) = match op {
            Op::Call(call) => return Op::Call(self.call(call)),
            Op::Primitive(id, ref args) => (id, args),
            op => return op,
        };
        let is_unit =
            |atom: Atom| atom.as_var().is_none() && self.type_of(atom).is_within(Kinds::UNIT);
        let (behaviour, args) = match (self.program.primitives[id].behaviour, &args[..]) {
            (Behaviour::Same, &[value, unit] | &[unit, value]) if is_unit(unit) => {
                (Behaviour::Is(self.type_of(unit)), smallvec![value])
            }
            (Behaviour::ListToValues, &[list]) => match self.elements(list) {
                Some(items) if items.len() == 1 => return Op::Copy(items[0]),
                Some(items) => (Behaviour::Make(Layout::Values(items.len() as u32)), items),
                None => return op,
            },
            _ => return op,
        };
        if !self.options.can_emit(&self.program.primitives, behaviour) {
            return op;
        }
        Op::Primitive(self.program.primitives.behaving(behaviour), args)
    }

    /// The operation's value, if it is at hand and the operation cannot fail.
    fn evaluate(&mut self, op: &Op) -> Option<Atom> {
        let known = |known: Known| if let Known::Atom(atom) = known { Some(atom) } else { None };
        let found = match op {
            Op::Copy(atom) => Some(*atom),
            Op::Primitive(id, args) => self.evaluate_primitive(*id, args),
            Op::Captured { closure, lambda, index } => match self.definition(*closure) {
                Some(Op::Closure(made)) if made.lambda == *lambda => {
                    Some(made.captures[*index as usize])
                }
                _ => known(self.lexical.captures[*lambda][*index as usize]),
            },
            Op::IsClosureOf(atom, lambda) => {
                let is_none = !self.type_of(*atom).overlaps(Kinds::PROCEDURE);
                let truth = self
                    .lambda_of(*atom)
                    .map(|known| known == *lambda)
                    .or(is_none.then_some(false));
                truth.map(|truth| self.constant(Constant::Boolean(truth)))
            }
            Op::Global(global) => known(self.lexical.globals[*global]),
            Op::Call(_) | Op::Closure(_) | Op::SetGlobal(..) | Op::Continuation => return None,
        };
        found.or_else(|| self.recall(&self.key(op)))
    }

    fn key(&self, op: &Op) -> Key {
        match op {
            Op::Primitive(id, args)
                if let Some((layout, field)) = self.program.field_read(*id, args) =>
            {
                Key::Field(args[0], layout, field)
            }
            _ => Key::Op(op.clone()),
        }
    }

    fn passes_checks(&self, primitive: &Primitive, args: &[Atom]) -> bool {
        args.iter()
            .enumerate()
            .all(|(index, &arg)| self.type_of(arg).is_within(primitive.param(index)))
    }

    fn evaluate_primitive(&mut self, id: PrimitiveId, args: &[Atom]) -> Option<Atom> {
        let primitive = &self.program.primitives[id];
        if !self.passes_checks(primitive, args) {
            return None;
        }
        if let Some((layout, field)) = self.program.field_read(id, args) {
            return self.field(args[0], layout, field);
        }
        let is_literal = |atom: &Atom| atom.as_var().is_none();
        let constant = match (primitive.behaviour, args) {
            (Behaviour::Identity, &[value]) => return Some(value),
            (Behaviour::Is(ty), &[value]) if self.type_of(value).is_within(ty) => {
                Constant::Boolean(true)
            }
            (Behaviour::Is(ty), &[value]) if !self.type_of(value).overlaps(ty) => {
                Constant::Boolean(false)
            }
            (Behaviour::Same, &[a, b])
                if a == b
                    || args.iter().all(is_literal)
                    || !self.type_of(a).overlaps(self.type_of(b)) =>
            {
                Constant::Boolean(a == b)
            }
            (Behaviour::Compare(Comparison::Less), &[number, bound])
                if let Some(truth) = self.known_sign(number, bound) =>
            {
                return Some(truth);
            }
            _ => {
                let literals = args.iter().map(|&arg| self.literal(arg));
                fold(primitive, &literals.collect::<Option<SmallVec<[_; 3]>>>()?)?
            }
        };
        Some(self.constant(constant))
    }

    /// A field of an object that was made in this code and still holds what it was made with.
    pub(super) fn field(&self, object: Atom, layout: Layout, field: u32) -> Option<Atom> {
        let is_immutable = matches!(layout, Layout::Values(_))
            || self.lexical.is_immutable(layout, field)
            || object.as_var().is_some_and(|var| self.is_only_read.get(var) == Some(&true));
        match self.behaviour(object) {
            Some((Behaviour::Make(made), fields)) if made == layout && is_immutable => {
                fields.get(field as usize).copied()
            }
            _ => self.recall(&Key::Field(object, layout, field)),
        }
    }

    pub(super) fn lambda_of(&self, atom: Atom) -> Option<LambdaId> {
        match atom {
            Atom::Var(var) => self.lambdas[var],
            Atom::Lambda(lambda) => Some(lambda),
            Atom::Constant(_) => None,
        }
    }

    /// Notes what a step that stays shows. Returns its type, and whether it may go if unused.
    fn learn(&mut self, var: Var, op: &Op) -> (Type, bool) {
        let mut closure_or = |lambda: Option<LambdaId>| {
            self.lambdas[var] = lambda;
            if lambda.is_some() { Kinds::PROCEDURE.into() } else { Type::ANY }
        };
        let ty = match op {
            Op::Primitive(id, args) => return self.learn_primitive(var, op, *id, args),
            Op::Call(call) => {
                self.forget_memory();
                let may_return = match call.callee {
                    Callee::Direct(code) => self.lexical.may_return[code],
                    Callee::Value(operator, _) => self.type_of(operator).overlaps(Kinds::PROCEDURE),
                };
                return (if may_return { Type::ANY } else { Type::NONE }, false);
            }
            Op::SetGlobal(global, value) => {
                self.remember(Key::Op(Op::Global(*global)), *value, false);
                return (Kinds::UNSPECIFIED.into(), false);
            }
            Op::Closure(closure) => return (closure_or(Some(closure.lambda)), true),
            Op::Continuation => return (Kinds::CONTINUATION.into(), true),
            Op::Captured { lambda, index, .. } => {
                closure_or(self.lexical.captures[*lambda][*index as usize].lambda())
            }
            Op::Global(global) => closure_or(self.lexical.globals[*global].lambda()),
            Op::IsClosureOf(..) => Kinds::BOOLEAN.into(),
            Op::Copy(_) => Type::ANY,
        };
        self.remember(Key::Op(op.clone()), var.into(), !matches!(op, Op::Global(_)));
        (ty, true)
    }

    fn learn_primitive(
        &mut self,
        var: Var,
        op: &Op,
        id: PrimitiveId,
        args: &[Atom],
    ) -> (Type, bool) {
        let primitive = &self.program.primitives[id];
        let Primitive { behaviour, effect, is_partial, result, .. } = *primitive;
        let cannot_fail = self.passes_checks(primitive, args)
            && (!is_partial || self.divides_safely(behaviour, args));
        self.code.vars[var].cannot_fail = cannot_fail;
        let is_removable = effect != Effect::Writes && cannot_fail;
        for (index, &arg) in args.iter().enumerate() {
            let param = self.program.primitives[id].param(index);
            if !self.type_of(arg).overlaps(param) {
                return (Type::NONE, false);
            }
            self.narrow(arg, param);
        }
        match behaviour {
            Behaviour::Make(layout @ (Layout::Pair | Layout::Record(_) | Layout::Vector)) => {
                for (field, &value) in (0..).zip(args) {
                    if !self.lexical.is_immutable(layout, field) {
                        self.remember(Key::Field(var.into(), layout, field), value, false);
                    }
                }
            }
            Behaviour::Get(layout, field) => {
                self.remember(self.key(op), var.into(), self.lexical.is_immutable(layout, field))
            }
            Behaviour::Set(layout, field) => {
                self.forget_memory();
                self.remember(Key::Field(args[0], layout, field), args[1], false);
            }
            Behaviour::VectorRef => {
                let is_lasting = self.lexical.is_immutable(Layout::Vector, 0);
                self.remember(self.key(op), var.into(), is_lasting)
            }
            Behaviour::VectorSet => self.forget_memory(),
            // A second test is as quick as one of the first's result, and keeps no register.
            Behaviour::Is(_) => {}
            _ if effect == Effect::Pure => self.remember(self.key(op), var.into(), true),
            _ => {}
        }
        let ty = match behaviour {
            Behaviour::Identity => self.type_of(args[0]),
            Behaviour::Arithmetic(operator) => {
                operator.result(self.type_of(args[0]).kinds(), self.type_of(args[1]).kinds()).into()
            }
            _ => result,
        };
        (ty, is_removable)
    }
}
