//! Evaluates one context: sweeps of its code's dominator tree, until its loops are stable.
//!
//! Only variables are narrowed. They never change, so a test holds in the whole subtree below it,
//! whatever calls happen there; a field or a global is read afresh each time, from the store if that
//! knows it.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::Engine;
use super::calls::{Arguments, Caller, Made};
use super::heap::{Origin, Reader};
use super::store::{StoreId, THROWN, THROWN_BLINDLY, UNKNOWN};
use super::values::{Class, EVERYTHING, Members, NOTHING, OUTSIDE, Value};
use crate::facts::{ContextId, Target};
use crate::ir::*;

/// What every context of a code shares.
pub(super) struct Outline<'a> {
    graph: Graph,
    /// Where each variable of a step is bound.
    pub places: IndexVec<Var, Place>,
    definitions: IndexVec<Var, Option<&'a Op>>,
}

impl<'a> Outline<'a> {
    pub fn of(code: &'a Code) -> Self {
        let mut definitions = index_vec![None; code.vars.len()];
        let mut places = index_vec![Place { block: Code::START, step: 0 }; code.vars.len()];
        for (label, block) in code.blocks.iter_enumerated() {
            for (index, step) in (0..).zip(&block.steps) {
                definitions[step.var] = Some(&step.op);
                places[step.var] = Place { block: label, step: index };
            }
        }
        Outline { graph: Graph::of(code), places, definitions }
    }
}

/// The state of one sweep.
pub(super) struct Frame<'a> {
    pub context: ContextId,
    pub code_id: CodeId,
    /// At the current point, and at the exit of each block if the code has to do with the store.
    pub store: StoreId,
    exit_stores: IndexVec<Label, StoreId>,
    code: &'a Code,
    outline: &'a Outline<'a>,
    /// Each variable as narrowed at the current point.
    current: Narrowing<Value>,
    calls: Vec<Made>,
    is_stable: bool,
}

impl<'a> Frame<'a> {
    /// The step that binds `atom`, if one does.
    pub fn definition(&self, atom: Atom) -> Option<&'a Op> {
        self.outline.definitions[atom.as_var()?]
    }

    pub fn reader(&self) -> Reader {
        Reader::Context(self.context)
    }
}

impl<'a> Engine<'a, '_> {
    pub(super) fn evaluate(&mut self, context: ContextId) {
        self.contexts[context].is_queued = false;
        let id = self.contexts[context].code;
        let (code, outline) = (&self.program.codes[id], &self.outlines[id]);
        let current = Narrowing::new(index_vec![NOTHING; code.vars.len()]);
        let mut frame = Frame {
            context,
            code_id: id,
            store: UNKNOWN,
            exit_stores: index_vec![UNKNOWN; self.contexts[context].stores.len()],
            code,
            outline,
            current,
            calls: Vec::with_capacity(self.contexts[context].calls.len()),
            is_stable: false,
        };
        self.contexts[context].reached[Code::START] = true;
        while !std::mem::replace(&mut frame.is_stable, true) && !self.must_stop() {
            frame.calls.clear();
            self.sweep(&mut frame);
            let targets: usize = frame.calls.iter().map(|call| call.targets.len()).sum();
            let steps = code.vars.len() + targets;
            self.steps += steps;
            self.contexts[context].cost += steps;
            self.policy.charge(id, steps);
            self.monitor.count_work(steps);
        }
        self.contexts[context].calls = frame.calls;
    }

    fn sweep(&mut self, frame: &mut Frame<'a>) {
        let (code, graph) = (frame.code, &frame.outline.graph);
        frame.current.start();
        while let Some(label) = frame.current.next_block() {
            let parent = graph.dominator[label];
            let store = match code.blocks[parent].exit {
                Exit::Branch { test, then, otherwise } if label == then || label == otherwise => {
                    self.contexts[frame.context].reached[label] |=
                        self.assume(frame, test, label == then);
                    frame.exit_stores.get(parent).copied()
                }
                _ => self.contexts[frame.context].stores.get(label).copied().flatten(),
            };
            frame.store = store.unwrap_or(UNKNOWN);
            if self.contexts[frame.context].reached[label] && self.block(frame, label) {
                if let Some(at_exit) = frame.exit_stores.get_mut(label) {
                    *at_exit = frame.store;
                }
                frame.current.descend(graph, label);
            }
        }
    }

    /// Adds a way into a block. Returns whether less is known there than before.
    pub(super) fn arrive(&mut self, context: ContextId, label: Label, store: StoreId) -> bool {
        let Some(&known) = self.contexts[context].stores.get(label) else { return false };
        let merged = Some(self.merge(known, store));
        self.contexts[context].stores[label] = merged;
        merged != known
    }

    /// Returns whether control gets to the block's exit.
    fn block(&mut self, frame: &mut Frame<'a>, label: Label) -> bool {
        let block = &frame.code.blocks[label];
        for &param in &block.params {
            frame.current.bind(param, self.contexts[frame.context].vars[param]);
        }
        let place = |step: usize| Place { block: label, step: step as u32 };
        for (index, step) in block.steps.iter().enumerate() {
            let is_closure = |step: &&Step| matches!(step.op, Op::Closure(_));
            if is_closure(&step)
                && !block.steps[..index].last().is_some_and(|previous| is_closure(&previous))
            {
                // The closures of a run may capture one another, so all are bound first.
                for step in block.steps[index..].iter().take_while(is_closure) {
                    let Op::Closure(closure) = &step.op else { continue };
                    let class = self.class_of(closure);
                    let closure = self.object(class, Origin::Step(frame.context, step.var)).1;
                    frame.current.bind(step.var, closure);
                }
            }
            let value = self.step(frame, step, place(index));
            let value = self.values.filter(value, frame.code.vars[step.var].ty, true);
            frame.current.bind(step.var, self.bind(frame.context, step.var, value).0);
            if frame.current[step.var] == NOTHING {
                return false;
            }
        }
        match &block.exit {
            Exit::Return(atom) => {
                let value = self.atom(frame, *atom);
                self.leave(frame, value);
            }
            Exit::TailCall(call) => {
                let value = self.call(frame, call, place(block.steps.len()));
                self.leave(frame, value);
            }
            Exit::Jump(target, args) => {
                let mut has_grown =
                    !std::mem::replace(&mut self.contexts[frame.context].reached[*target], true);
                has_grown |= self.arrive(frame.context, *target, frame.store);
                for (&param, &arg) in frame.code.blocks[*target].params.iter().zip(args) {
                    let value = self.atom(frame, arg);
                    has_grown |= self.bind(frame.context, param, value).1;
                }
                frame.is_stable &= !(has_grown && frame.outline.graph.is_back_edge(label, *target));
            }
            Exit::Throw { continuation, value } => {
                let (continuation, value) =
                    (self.atom(frame, *continuation), self.atom(frame, *value));
                self.throw(frame, continuation, value);
            }
            Exit::Branch { .. } | Exit::Unreachable => {}
        }
        true
    }

    /// Adds to what a variable is bound to. Returns all of that, and whether it grew.
    fn bind(&mut self, context: ContextId, var: Var, value: Value) -> (Value, bool) {
        let bound = &mut self.contexts[context].vars[var];
        let joined = self.values.join(*bound, value);
        (joined, std::mem::replace(bound, joined) != joined)
    }

    #[inline]
    pub(super) fn atom(&mut self, frame: &Frame, atom: Atom) -> Value {
        match atom {
            Atom::Var(var) => frame.current[var],
            Atom::Constant(id) => self.constant(id),
            Atom::Lambda(lambda) => self.closed_lambda(lambda),
        }
    }

    /// Makes `value` what `atom` is from here on. False if that is nothing.
    pub(super) fn narrow(&mut self, frame: &mut Frame, atom: Atom, value: Value) -> bool {
        if let Some(var) = atom.as_var().filter(|&var| frame.current[var] != value) {
            frame.current.narrow(var, value);
        }
        value != NOTHING
    }

    fn class_of(&mut self, closure: &Closure) -> Class {
        Class::Closure(closure.lambda, self.values.entries.intern(closure.entry.clone()))
    }

    fn step(&mut self, frame: &mut Frame<'a>, step: &Step, place: Place) -> Value {
        let origin = Origin::Step(frame.context, step.var);
        match &step.op {
            Op::Copy(atom) => self.atom(frame, *atom),
            Op::Primitive(id, args) => {
                self.primitive(frame, &self.program.primitives[*id], args, origin)
            }
            Op::Call(call) => self.call(frame, call, place),
            Op::Closure(closure) => {
                let captures: SmallVec<[Value; 8]> =
                    closure.captures.iter().map(|&atom| self.atom(frame, atom)).collect();
                let class = self.class_of(closure);
                self.make(class, origin, &captures)
            }
            Op::Captured { closure, lambda, index } => {
                let (closure, mut captured) = (self.atom(frame, *closure), NOTHING);
                let mut objects = Members::from_slice(&self.values.sets[closure].objects);
                if objects.first() == Some(&EVERYTHING) {
                    objects.extend(self.closures_in_everything(*lambda, frame.reader()));
                }
                for id in objects {
                    let object = self.values.objects[id];
                    let value = match object.class {
                        Class::Closure(own, _) if own == *lambda => {
                            self.read(object.read + *index as usize, frame.reader())
                        }
                        _ if id == OUTSIDE => self.outside.value,
                        _ => continue,
                    };
                    captured = self.values.join(captured, value);
                }
                captured
            }
            Op::IsClosureOf(atom, lambda) => {
                let value = self.atom(frame, *atom);
                let outcomes =
                    [true, false].map(|is_in| self.closures_of(value, *lambda, is_in) != NOTHING);
                self.truth(outcomes)
            }
            Op::Global(global) => self.get_global(frame, *global),
            Op::SetGlobal(global, atom) => {
                let value = self.atom(frame, *atom);
                self.set_global(frame, *global, value);
                self.values.of_kinds(Kinds::UNSPECIFIED)
            }
            Op::Continuation => {
                let (object, value, is_new) = self.object(Class::Continuation, origin);
                if is_new {
                    for cell in [THROWN, THROWN_BLINDLY] {
                        self.link(
                            object.written + cell,
                            self.contexts[frame.context].result + cell,
                        );
                    }
                }
                value
            }
        }
    }

    /// The booleans that a test which may be true, and may be false, gives.
    pub(super) fn truth(&mut self, [may_be_true, may_be_false]: [bool; 2]) -> Value {
        let mut kinds = Kinds::empty();
        kinds.set(Kinds::TRUE, may_be_true);
        kinds.set(Kinds::FALSE, may_be_false);
        self.values.of_kinds(kinds)
    }

    fn call(&mut self, frame: &mut Frame<'a>, call: &Call, place: Place) -> Value {
        let fixed: SmallVec<[Value; 4]> =
            call.args.iter().map(|&arg| self.atom(frame, arg)).collect();
        let mut made = Made {
            place,
            store: frame.store,
            operator: NOTHING,
            targets: SmallVec::new(),
            hubs: Vec::new(),
        };
        let result = match call.callee {
            Callee::Direct(code) => {
                let (arguments, caller) =
                    (Arguments { fixed, more: None }, Caller::Call(frame.context, place));
                let context = self.enter(code, None, arguments, false, caller, frame.store);
                made.targets.push(Target { context, closure_made_in: None });
                self.results(&made.targets, frame.reader())
            }
            Callee::Value(atom, spread) => {
                made.operator = self.atom(frame, atom);
                for (operand, blame) in call.blamed() {
                    let operand = self.atom(frame, operand);
                    self.blame(operand, blame, frame.reader());
                }
                self.check(frame, atom, Kinds::PROCEDURE.into());
                let ways = match fixed.split_last().filter(|_| spread != Spread::None) {
                    Some((&last, fixed)) => self.spread(fixed, last, spread, frame.reader()),
                    None => vec![Arguments { fixed, more: None }],
                };
                ways.iter().fold(NOTHING, |all, arguments| {
                    let returned = self.apply(&mut made, arguments, frame.context);
                    self.values.join(all, returned)
                })
            }
        };
        frame.store = self.store_after(frame, &made);
        frame.calls.push(made);
        result
    }
}
