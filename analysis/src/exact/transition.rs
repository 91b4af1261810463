//! Runs the steps of a block, up to a call or the block's exit.

use super::domain::*;
use super::machine::{Activation, Cesk, World, after};
use crate::ir::*;
use crate::pushdown::Move;

impl Cesk<'_> {
    pub(super) fn run(&mut self, mut world: World, mut activation: Activation, mut place: Place) {
        let block = &self.code(activation.context).blocks[place.block];
        while let Some(step) = block.steps.get(place.step as usize) {
            let value = match step.op {
                Op::Call(ref call) => return self.call(world, activation, place, call, step.site),
                Op::Closure(_) => {
                    place = self.make_closures(&mut world, &mut activation, place);
                    continue;
                }
                Op::Captured { closure, lambda, index } => {
                    let closures = self.evaluate(&world, &activation, closure);
                    let slots = self.captured(closures, lambda, index);
                    let sets: Vec<SetId> =
                        slots.iter().map(|&slot| look_up(&world, slot)).collect();
                    let value = self.domain.join_all(&sets);
                    // A free variable keeps its address, as if the closure's environment were ours.
                    if let (&[slot], false) = (&slots[..], value == SetId::EMPTY) {
                        self.findings.bind(&mut self.domain, activation.context, step.var, value);
                        activation.define(step.var, slot);
                        place = after(place);
                        continue;
                    }
                    value
                }
                Op::Copy(atom) => self.evaluate(&world, &activation, atom),
                Op::Primitive(primitive, ref operands) => {
                    let operands = self.evaluate_all(&world, &activation, operands);
                    let code = self.findings.code(activation.context);
                    let origin = Origin::Binding(code, step.var, world.history);
                    self.primitive(
                        &mut world,
                        &self.program.primitives[primitive],
                        &operands,
                        origin,
                    )
                }
                Op::IsClosureOf(atom, lambda) => {
                    let set = self.evaluate(&world, &activation, atom);
                    let Values { kinds, items } = self.domain.values(set);
                    let procedures = self.domain.procedures_in(set).into_iter();
                    let count = procedures
                        .filter(|&id| self.domain.procedures[id].lambda == lambda)
                        .count();
                    let has_others = !kinds.is_empty() || count < items.len();
                    self.domain.boolean(count > 0, has_others)
                }
                Op::Global(global) => match self.program.globals[global].linkage {
                    Linkage::Imported => self.unknown(&world),
                    _ => world.store.read(&mut self.domain, Address::Global(global)),
                },
                Op::SetGlobal(global, atom) => {
                    let value = self.evaluate(&world, &activation, atom);
                    match self.program.globals[global].linkage {
                        Linkage::Imported => {
                            world.store.join(&mut self.domain, Address::Escaped, value)
                        }
                        _ => world.store.replace(&mut self.domain, Address::Global(global), value),
                    };
                    self.domain.any(Kinds::UNSPECIFIED)
                }
                Op::Continuation => {
                    let stack = if self.machine.is_pushdown {
                        let roots = self.domain.stack_roots.intern(world.stack_roots.clone());
                        self.moves.push(Move::Mark(Stack::Seen(roots)));
                        Stack::Seen(roots)
                    } else {
                        Stack::Stored(world.top)
                    };
                    self.domain.only(Item::Continuation(stack))
                }
            };
            if value == SetId::EMPTY {
                return;
            }
            place = after(place);
            self.bind(&mut world, &mut activation, (step.var, value), place);
        }
        self.exit(world, activation, place, block);
    }

    fn exit(&mut self, world: World, activation: Activation, place: Place, block: &Block) {
        match block.exit {
            Exit::Return(atom) => {
                let value = self.evaluate(&world, &activation, atom);
                let state = self.returning(world, value);
                self.moves.push(Move::Stay(state));
            }
            Exit::TailCall(ref call) => self.call(world, activation, place, call, block.exit_site),
            Exit::Jump(target, ref args) => {
                let args = self.evaluate_all(&world, &activation, args);
                self.jump(world, activation, target, args);
            }
            Exit::Branch { test, then, otherwise } => {
                let test = self.evaluate(&world, &activation, test);
                let test = self.domain.type_of(test);
                for (target, kinds) in [(then, !Kinds::FALSE), (otherwise, Kinds::FALSE)] {
                    if test.overlaps(kinds) {
                        self.jump(world.clone(), activation.clone(), target, Vec::new());
                    }
                }
            }
            Exit::Throw { continuation, value } => {
                let continuations = self.evaluate(&world, &activation, continuation);
                let value = self.evaluate(&world, &activation, value);
                self.throw(&world, continuations, value);
                if self.domain.values(continuations).kinds.contains(Kinds::CONTINUATION) {
                    let state = self.leaving(world, value);
                    self.moves.push(Move::Stay(state));
                }
            }
            Exit::Unreachable => {}
        }
    }

    fn jump(&mut self, world: World, activation: Activation, target: Label, args: Vec<SetId>) {
        let params = &self.code(activation.context).blocks[target].params;
        let bindings: Vec<_> = params.iter().copied().zip(args).collect();
        let state = self.arrive(world, activation, Place { block: target, step: 0 }, &bindings);
        self.moves.push(Move::Stay(state));
    }

    /// Returns `value` to each stack that `continuations` lists.
    pub(super) fn throw(&mut self, world: &World, continuations: SetId, value: SetId) {
        for item in self.domain.values(continuations).items.clone() {
            let Item::Continuation(stack) = item else { continue };
            let mut world = world.clone();
            match stack {
                Stack::Seen(roots) => world.stack_roots.clone_from(&self.domain.stack_roots[roots]),
                Stack::Outside => world.stack_roots.clear(),
                Stack::Stored(top) => world.top = top,
            }
            let state = self.returning(world, value);
            self.moves.push(match stack {
                Stack::Stored(_) => Move::Stay(state),
                _ => Move::Resume(stack, state),
            });
        }
    }

    /// The paper's atomic evaluator.
    pub(super) fn evaluate(&mut self, world: &World, activation: &Activation, atom: Atom) -> SetId {
        match atom {
            Atom::Var(var) => look_up(world, activation.slot(var)),
            Atom::Constant(constant) => self.domain.constant(constant),
            Atom::Lambda(lambda) => {
                let procedure = self.domain.closed_lambda(lambda);
                self.domain.only(Item::Procedure(procedure))
            }
        }
    }

    pub(super) fn evaluate_all(
        &mut self,
        world: &World,
        activation: &Activation,
        atoms: &[Atom],
    ) -> Vec<SetId> {
        atoms.iter().map(|&atom| self.evaluate(world, activation, atom)).collect()
    }

    /// What the closures of `lambda` among `closures` have for one free variable.
    fn captured(&self, closures: SetId, lambda: LambdaId, index: u32) -> Vec<Slot> {
        (self.domain.procedures_in(closures).into_iter())
            .map(|id| &self.domain.procedures[id])
            .filter(|procedure| procedure.lambda == lambda)
            .filter_map(|procedure| Some(procedure.captures.as_ref()?[index as usize]))
            .collect()
    }

    /// Makes the recursive run of closures that starts at `start`, and returns the place after it.
    fn make_closures(
        &mut self,
        world: &mut World,
        activation: &mut Activation,
        start: Place,
    ) -> Place {
        let context = activation.context;
        let steps = &self.code(context).blocks[start.block].steps[start.step as usize..];
        let run: Vec<(Var, &Closure)> = (steps.iter())
            .map_while(|step| match &step.op {
                Op::Closure(closure) => Some((step.var, closure)),
                _ => None,
            })
            .collect();
        for &(var, _) in &run {
            let address = self.allocate(world, context, var);
            activation.define(var, Slot::Address(self.domain.addresses.intern(address)));
        }
        for &(var, Closure { lambda, entry, captures }) in &run {
            let captures = captures.iter().map(|&atom| self.capture(world, activation, atom));
            let captures = Some(captures.collect());
            let procedure = Procedure { lambda: *lambda, entry: entry.clone(), captures };
            let procedure = self.domain.procedures.intern(procedure);
            let value = self.domain.only(Item::Procedure(procedure));
            self.findings.bind(&mut self.domain, context, var, value);
            let address = self.allocate(world, context, var);
            world.store.join(&mut self.domain, address, value);
        }
        Place { step: start.step + run.len() as u32, ..start }
    }

    /// What a closure keeps of `atom`. A temporary moves into the store for it.
    fn capture(&mut self, world: &mut World, activation: &Activation, atom: Atom) -> Slot {
        let Atom::Var(var) = atom else {
            return Slot::Values(self.evaluate(world, activation, atom));
        };
        match activation.slot(var) {
            Slot::Values(set) => {
                let address = self.allocate(world, activation.context, var);
                Slot::Address(world.store.join(&mut self.domain, address, set))
            }
            stored => stored,
        }
    }
}

fn look_up(world: &World, slot: Slot) -> SetId {
    match slot {
        Slot::Address(address) => world.store.at(address),
        Slot::Values(set) => set,
    }
}
