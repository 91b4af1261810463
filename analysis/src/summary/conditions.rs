//! What the outcome of a test says of variables.
//!
//! A test of a field also narrows the variable that the field was read from, to the objects whose
//! field ever passes the test. So where `(eq? (car entry) 'b)` is true, `entry` is no longer the
//! pair that holds `a`. That is how tagged data and association lists keep their procedures apart.

use super::Engine;
use super::evaluate::Frame;
use super::fields::Field;
use super::values::{Class, Members, NOTHING, OBJECT_KINDS, Object, SCALAR_KINDS, Set, Value};
use crate::ir::*;

/// How many fields deep a test narrows.
const HOLDERS: usize = 3;

/// What is assumed of a value.
#[derive(Clone, Copy)]
enum Condition {
    Has(Type),
    Lacks(Type),
    IsSameAs(Value),
    DiffersFrom(Value),
}

impl<'a> Engine<'a, '_> {
    /// Assumes the outcome of a test. False if it cannot have that outcome.
    pub(super) fn assume(&mut self, frame: &mut Frame<'a>, test: Atom, is_true: bool) -> bool {
        let of_type = |ty, has_it| if has_it { Condition::Has(ty) } else { Condition::Lacks(ty) };
        let (mut test, mut is_true) = (test, is_true);
        while self.impose(frame, test, of_type(Kinds::FALSE.into(), !is_true)) {
            let (behaviour, args) = match frame.definition(test) {
                Some(Op::Primitive(id, args)) => (self.program.primitives[*id].behaviour, args),
                Some(Op::IsClosureOf(atom, lambda)) => {
                    let whole = self.atom(frame, *atom);
                    let part = self.closures_of(whole, *lambda, is_true);
                    return self.narrow(frame, *atom, part);
                }
                _ => return true,
            };
            match behaviour {
                Behaviour::Is(ty) if ty == Kinds::FALSE.into() => {
                    (test, is_true) = (args[0], !is_true)
                }
                Behaviour::Is(ty) => return self.impose(frame, args[0], of_type(ty, is_true)),
                Behaviour::Same => {
                    let relation =
                        if is_true { Condition::IsSameAs } else { Condition::DiffersFrom };
                    return [(args[0], args[1]), (args[1], args[0])].into_iter().all(
                        |(atom, other)| {
                            let other = self.atom(frame, other);
                            self.impose(frame, atom, relation(other))
                        },
                    );
                }
                _ => return true,
            }
        }
        false
    }

    /// Narrows `atom`, and what it was read from. False if no value is left.
    fn impose(&mut self, frame: &mut Frame<'a>, mut atom: Atom, mut condition: Condition) -> bool {
        let whole = self.atom(frame, atom);
        let part = self.part_that_meets(whole, condition);
        if !self.narrow(frame, atom, part) {
            return false;
        }
        for _ in 0..HOLDERS {
            let Some((holder, field)) = self.source_of(frame, atom) else { break };
            let whole = self.atom(frame, holder);
            if self.values.sets[whole].objects.len() < 2 {
                break;
            }
            let mut objects = Members::from_slice(&self.values.sets[whole].objects);
            objects.retain(|id| {
                let object = self.values.objects[*id];
                object.class != Class::Data(field.layout) || {
                    let held = self.ever_in(object, field, frame.reader());
                    self.part_that_meets(held, condition) != NOTHING
                }
            });
            if objects.len() == self.values.sets[whole].objects.len() {
                break;
            }
            let part = self.values.retain(whole, |id| objects.contains(&id));
            if !self.narrow(frame, holder, part) {
                return false;
            }
            (atom, condition) = (holder, Condition::IsSameAs(part));
        }
        true
    }

    /// The object and the field that `atom` was read from.
    fn source_of(&mut self, frame: &Frame<'a>, atom: Atom) -> Option<(Atom, Field)> {
        let Op::Primitive(id, args) = frame.definition(atom)? else { return None };
        match self.program.primitives[*id].behaviour {
            Behaviour::Get(layout, index) => Some((args[0], self.field(layout, index as usize))),
            Behaviour::VectorRef => {
                let index = self.atom(frame, args[1]);
                Some((args[0], self.element(index)))
            }
            _ => None,
        }
    }

    fn part_that_meets(&mut self, value: Value, condition: Condition) -> Value {
        match condition {
            Condition::Has(ty) => self.values.filter(value, ty, true),
            Condition::Lacks(ty) => self.values.filter(value, ty, false),
            Condition::IsSameAs(other) if !self.may_be_same(value, other) => NOTHING,
            Condition::IsSameAs(other) if self.values.sole_constant(other).is_some() => other,
            Condition::IsSameAs(other) => self.values.filter(value, self.values.ty(other), true),
            Condition::DiffersFrom(other) if !self.may_differ(value, other) => NOTHING,
            Condition::DiffersFrom(other) => {
                let ty = self.values.ty(other);
                let is_unit = Constant::sole_value_of(ty.kinds()).is_some();
                if is_unit { self.values.filter(value, ty, false) } else { value }
            }
        }
    }

    /// Whether a value of `a` may be `eqv?` to one of `b`.
    pub(super) fn may_be_same(&self, a: Value, b: Value) -> bool {
        let (x, y) = (&self.values.sets[a], &self.values.sets[b]);
        let shared = self.values.ty(a).meet(self.values.ty(b)).kinds();
        let constants_differ = x.constant.zip(y.constant).is_some_and(|(x, y)| x != y);
        let scalars =
            shared - OBJECT_KINDS - if constants_differ { SCALAR_KINDS } else { Kinds::empty() };
        let may_be_one =
            |one: Object, other: Object, is_listed_alike: bool| match (one.class, other.class) {
                (Class::Any, _) | (_, Class::Any) => true,
                (Class::Closure(one, _), Class::Closure(other, _)) => one == other,
                (Class::Data(Layout::Pair | Layout::Record(_)), _) => {
                    one.class == other.class
                        && (is_listed_alike || one.is_summary() || other.is_summary())
                }
                // Two steps can capture one continuation, and empty objects may be shared.
                _ => one.class.ty().overlaps(other.class.ty()),
            };
        let meets = |&one| {
            let objects = &self.values.objects;
            y.objects.iter().any(|&other| may_be_one(objects[one], objects[other], one == other))
        };
        !scalars.is_empty() || (shared.intersects(OBJECT_KINDS) && x.objects.iter().any(meets))
    }

    /// One abstract object stands for many, so only constants and closed lambdas are sure to be the
    /// same as themselves.
    pub(super) fn may_differ(&self, a: Value, b: Value) -> bool {
        let is_one_value = self.values.sole_constant(a).is_some()
            || Constant::sole_value_of(self.values.ty(a).kinds()).is_some()
            || self.sole_closed_lambda(a).is_some();
        a != b || !is_one_value
    }

    pub(super) fn sole_closed_lambda(&self, value: Value) -> Option<LambdaId> {
        let set = &self.values.sets[value];
        let &[id] = &set.objects[..] else { return None };
        let object = self.values.objects[id];
        let Class::Closure(lambda, _) = object.class else { return None };
        let is_closed = object.made_in.is_none() && !object.is_summary();
        (is_closed && set.kinds == Kinds::PROCEDURE).then_some(lambda)
    }

    /// The part of `value` that may be a closure of `lambda`, or that may be something else.
    pub(super) fn closures_of(&mut self, value: Value, lambda: LambdaId, is_in: bool) -> Value {
        let start =
            if is_in { self.values.filter(value, Kinds::PROCEDURE.into(), true) } else { value };
        let mut set: Set = self.values.sets[start].clone();
        let class = |object: &super::values::ObjectId| self.values.objects[*object].class;
        set.objects.retain(|object| {
            class(object) == Class::Any
                || matches!(class(object), Class::Closure(own, _) if own == lambda) == is_in
        });
        if !set.objects.iter().any(|object| class(object).ty().overlaps(Kinds::PROCEDURE)) {
            set.kinds -= Kinds::PROCEDURE;
        }
        self.values.intern(set)
    }
}
