//! Calls: spreading arguments, choosing clauses, and entering contexts.

use smallvec::{SmallVec, smallvec};

use super::Engine;
use super::contexts::Visit;
use super::heap::{Origin, Reader};
use super::hubs::HubId;
use super::store::StoreId;
use super::values::{Class, EVERYTHING, Members, NOTHING, OUTSIDE, ObjectId, Value};
use crate::facts::{ContextId, Target};
use crate::ir::*;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Arguments {
    pub fixed: SmallVec<[Value; 4]>,
    /// Any number of these may follow.
    pub more: Option<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Caller {
    Call(ContextId, Place),
    Hub(HubId),
    Outside,
}

impl Arguments {
    pub fn shape(&self) -> Shape {
        (self.fixed.len(), self.more.is_some())
    }
}

/// How many arguments are fixed, and whether more may follow.
pub(super) type Shape = (usize, bool);

pub(super) type Targets = SmallVec<[Target; 1]>;

/// A call as it was last evaluated.
pub(super) struct Made {
    pub place: Place,
    /// The store before it.
    pub store: StoreId,
    pub operator: Value,
    pub targets: Targets,
    /// The hubs that it went through.
    pub hubs: Vec<HubId>,
}

/// A call, the closure that it calls if it is not direct, the code, and the shape of the arguments.
pub(super) type EdgeKey = (Caller, Option<ObjectId>, CodeId, Shape);

pub(super) struct Edge {
    arguments: Arguments,
    store: StoreId,
    callee: ContextId,
}

impl Engine<'_, '_> {
    /// Calls every procedure that the operator of `made` can be, and returns what they return.
    pub(super) fn apply(
        &mut self,
        made: &mut Made,
        arguments: &Arguments,
        context: ContextId,
    ) -> Value {
        let procedures = self.values.filter(made.operator, Kinds::PROCEDURE.into(), true);
        let (objects, reader) = (&self.values.sets[procedures].objects, Reader::Context(context));
        let has_outside = objects.iter().take(2).any(|&object| object == OUTSIDE);
        let result =
            if objects.len() > self.tuning.wide_call || objects.first() == Some(&EVERYTHING) {
                let (hub, result) = self.call_hub(procedures, arguments, reader);
                made.hubs.push(hub);
                result
            } else {
                for object in Members::from_slice(objects) {
                    self.enter_closure(
                        object,
                        arguments,
                        Caller::Call(context, made.place),
                        made.store,
                        &mut made.targets,
                    );
                }
                self.results(&made.targets, reader)
            };
        if !has_outside {
            return result;
        }
        arguments
            .fixed
            .iter()
            .chain(&arguments.more)
            .for_each(|&value| self.write(self.outside.escaped, value));
        self.values.join(result, self.outside.value)
    }

    pub(super) fn results(&mut self, targets: &[Target], reader: Reader) -> Value {
        targets.iter().fold(NOTHING, |all, target| {
            let result = self.read(self.contexts[target.context].result, reader);
            self.values.join(all, result)
        })
    }

    /// Enters each clause of a closure that may take the arguments, and adds it to `targets`.
    pub(super) fn enter_closure(
        &mut self,
        id: ObjectId,
        arguments: &Arguments,
        caller: Caller,
        store: StoreId,
        targets: &mut Targets,
    ) {
        let object = self.values.objects[id];
        let Class::Closure(lambda, entry) = object.class else { return };
        let (lambda, count) = (&self.program.lambdas[lambda], arguments.fixed.len());
        for (clause, &arity) in lambda.arities.iter().enumerate() {
            let may_run = match arguments.more {
                None => lambda.clause_for(count) == Some(clause),
                Some(_) => arity.rest || count <= arity.required as usize,
            };
            let Some(&Some(code)) = self.values.entries[entry].get(clause).filter(|_| may_run)
            else {
                continue;
            };
            let mut passed = Arguments {
                fixed: smallvec![self.values.of_object(id)],
                more: arguments.more.filter(|_| arity.rest),
            };
            passed.fixed.extend_from_slice(&arguments.fixed);
            passed.fixed.resize(
                passed.fixed.len().max(1 + arity.required as usize),
                arguments.more.unwrap_or(NOTHING),
            );
            let context = self.enter(code, Some(id), passed, arity.rest, caller, store);
            targets.push(Target { context, closure_made_in: object.made_in });
        }
    }

    /// Joins the arguments into a context of `code`. With `has_rest`, those that its last
    /// parameter takes become a list.
    pub(super) fn enter(
        &mut self,
        code: CodeId,
        closure: Option<ObjectId>,
        arguments: Arguments,
        has_rest: bool,
        caller: Caller,
        store: StoreId,
    ) -> ContextId {
        let (key, store) =
            ((caller, closure, code, arguments.shape()), self.store_for(code, store));
        let previous = self.edges.get(&key);
        if let Some(edge) = previous.filter(|it| it.arguments == arguments && it.store == store) {
            return edge.callee;
        }
        let (previous, first_new) = (previous.map(|edge| edge.callee), self.contexts.next_idx());
        let bound = self.bound_by(code, &arguments);
        let callee = self.context_for(Visit { code, arguments: &bound, store, caller }, previous);
        if previous != Some(callee) {
            self.count_entry(callee, caller);
        }
        let params = self.program.codes[code].params();
        let mut values = bound.fixed;
        if has_rest {
            let list = self.rest_list(callee, &values[params.len() - 1..], bound.more);
            values.truncate(params.len() - 1);
            values.push(list);
        }
        self.edges.insert(key, Edge { arguments, store, callee });
        let mut has_grown = self.arrive(callee, Code::START, store);
        for (&param, value) in params.iter().zip(values) {
            let joined = self.values.join(self.contexts[callee].vars[param], value);
            has_grown |=
                std::mem::replace(&mut self.contexts[callee].vars[param], joined) != joined;
        }
        // Evaluating a new callee at once lets its caller get to the end in one pass.
        if callee == first_new && self.depth < self.tuning.evaluation_nesting {
            self.depth += 1;
            stacker::maybe_grow(256 << 10, 4 << 20, || self.evaluate(callee));
            self.depth -= 1;
        } else if has_grown || callee == first_new {
            self.wake(Reader::Context(callee));
        }
        callee
    }

    fn rest_list(&mut self, context: ContextId, items: &[Value], more: Option<Value>) -> Value {
        let pair = Class::Data(Layout::Pair);
        let mut list = self.values.of_kinds(Kinds::NULL);
        if let Some(more) = more {
            let origin = Origin::Rest(context, self.tuning.list_prefix);
            let tail = self.object(pair, origin).1;
            list = self.values.join(list, tail);
            self.make(pair, origin, &[more, list]);
        }
        for (index, &item) in items.iter().enumerate().rev() {
            let origin = Origin::Rest(context, index.min(self.tuning.list_prefix));
            list = self.make(pair, origin, &[item, list]);
        }
        list
    }

    /// The ways that `last` can be spread after `fixed`.
    pub(super) fn spread(
        &mut self,
        fixed: &[Value],
        last: Value,
        spread: Spread,
        reader: Reader,
    ) -> Vec<Arguments> {
        let mut ways = match spread {
            Spread::None => vec![Arguments { fixed: smallvec![last], more: None }],
            Spread::List => self.elements(last, reader),
            Spread::Values => self.several_values(last, reader),
        };
        ways.iter_mut().for_each(|way| way.fixed.insert_from_slice(0, fixed));
        ways
    }

    /// The sequences that a proper list in `list` can hold.
    pub(super) fn elements(&mut self, mut list: Value, reader: Reader) -> Vec<Arguments> {
        let pair = Class::Data(Layout::Pair);
        let (mut ways, mut fixed) = (Vec::new(), SmallVec::new());
        while list != NOTHING {
            let (car, cdr) = (self.get(list, pair, 0, reader), self.get(list, pair, 1, reader));
            let is_cyclic = cdr != NOTHING && self.values.join(list, cdr) == list;
            if is_cyclic || fixed.len() == self.tuning.list_prefix {
                let more = Some(self.any_element(list, reader)).filter(|&more| more != NOTHING);
                ways.push(Arguments { fixed, more });
                break;
            }
            if self.values.ty(list).overlaps(Kinds::NULL) {
                ways.push(Arguments { fixed: fixed.clone(), more: None });
            }
            fixed.push(car);
            list = if car == NOTHING { NOTHING } else { cdr };
        }
        ways
    }

    /// What a list in `list` can hold, at any place.
    pub(super) fn any_element(&mut self, mut list: Value, reader: Reader) -> Value {
        let pair = Class::Data(Layout::Pair);
        loop {
            let cdr = self.get(list, pair, 1, reader);
            let tails = self.values.join(list, cdr);
            if std::mem::replace(&mut list, tails) == tails {
                return self.get(list, pair, 0, reader);
            }
        }
    }

    /// The sequences of values that `value` can be.
    pub(super) fn several_values(&mut self, value: Value, reader: Reader) -> Vec<Arguments> {
        let alone = self.values.filter(value, Kinds::VALUES.into(), false);
        let mut ways = Vec::from_iter(
            (alone != NOTHING).then(|| Arguments { fixed: smallvec![alone], more: None }),
        );
        let several = self.values.filter(value, Kinds::VALUES.into(), true);
        let mut classes: Vec<Class> = self.values.sets[several]
            .objects
            .iter()
            .map(|&object| self.values.objects[object].class)
            .collect();
        classes.sort_unstable();
        classes.dedup();
        for class in classes {
            ways.push(match class {
                Class::Data(Layout::Values(count)) => Arguments {
                    fixed: (0..count as usize)
                        .map(|field| self.get(several, class, field, reader))
                        .collect(),
                    more: None,
                },
                // In place of everything, this reads the summary that all its values flow to.
                _ => Arguments {
                    fixed: SmallVec::new(),
                    more: Some(self.get(several, Class::Values, 0, reader)),
                },
            });
        }
        ways
    }
}
