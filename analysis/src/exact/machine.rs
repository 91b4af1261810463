//! The abstract CESK machine as an introspective pushdown system.

use index_vec::IndexVec;

use super::Machine;
use super::call::{Arguments, Caller};
use super::domain::*;
use super::findings::Findings;
use super::history::Histories;
use super::primitive::Literals;
use super::store::{Store, StoreId, Stores};
use crate::Sensitivity;
use crate::facts::ContextId;
use crate::ir::*;
use crate::pushdown::{Move, System};

/// The machine for one program.
pub struct Cesk<'a> {
    pub(super) program: &'a Program,
    pub(super) machine: Machine,
    pub(super) sensitivity: Sensitivity,
    pub(super) domain: Domain<'a>,
    pub(super) findings: Findings,
    pub(super) histories: Histories,
    pub(super) literals: Literals,
    /// The choices that the current transition has found so far.
    pub(super) moves: Vec<Move<Self>>,
    stores: Stores,
    liveness: IndexVec<CodeId, Option<Liveness>>,
    captures_stacks: bool,
}

/// A configuration without its stack: a control state of the pushdown system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub(super) control: Control,
    store: StoreId,
    history: HistoryId,
    top: Option<AddressId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Control {
    Start,
    Run(ContextId, Place, EnvironmentId),
    Return(SetId),
    /// Code outside the program is running.
    Outside,
}

/// What a transition works on, besides control and environment.
#[derive(Clone)]
pub(super) struct World {
    pub store: Store,
    pub history: HistoryId,
    /// In the finite-state machine, where the top frames are. `None` for the empty stack.
    pub top: Option<AddressId>,
    /// In the pushdown machine, the paper's `StackRoot`.
    pub stack_roots: Vec<AddressId>,
}

/// A code that is running.
#[derive(Clone)]
pub(super) struct Activation {
    pub context: ContextId,
    pub environment: Environment,
}

impl Activation {
    pub fn slot(&self, var: Var) -> Slot {
        let index = self.environment.binary_search_by_key(&var, |entry| entry.0);
        self.environment[index.expect("a variable is live up to its last use")].1
    }

    pub fn define(&mut self, var: Var, slot: Slot) {
        let index = self.environment.partition_point(|entry| entry.0 < var);
        self.environment.insert(index, (var, slot));
    }
}

impl System for Cesk<'_> {
    type State = State;
    type Frame = FrameId;
    type Sight = AddressId;
    type Mark = Stack;

    fn root(&mut self) -> State {
        let store = self.stores.intern(&Store::default());
        State { control: Control::Start, store, history: HistoryId::EMPTY, top: None }
    }

    fn sights(&mut self, frame: FrameId) -> Vec<AddressId> {
        let mut roots = Vec::new();
        if self.machine.collects_garbage {
            self.domain.add_frame_references(frame, &mut roots);
        }
        // Continuations are named by what is seen of them. Roots alone would confuse too many.
        if self.captures_stacks
            && let Waiter::Step(context, place, _) = self.domain.frames[frame].waiter
        {
            roots.push(self.domain.addresses.intern(Address::Waiting(context, place)));
        }
        roots
    }

    fn step(&mut self, state: &State, view: &[AddressId]) -> Vec<Move<Self>> {
        let world = self.world(state, view);
        match state.control {
            Control::Start => {
                let main = self.domain.closed_lambda(self.program.main);
                let caller = Caller::root(self.program.is_open().then_some(Waiter::Outside));
                self.apply(&world, caller, main, &Arguments::exactly(Vec::new()));
            }
            Control::Run(context, place, environment) => {
                let environment = self.domain.environments[environment].clone();
                self.run(world, Activation { context, environment }, place);
            }
            Control::Return(_) if self.machine.is_pushdown => self.moves.push(Move::Pop),
            Control::Return(value) => {
                let frames = world.top.map_or(SetId::EMPTY, |top| world.store.at(top));
                for item in self.domain.values(frames).items.clone() {
                    if let Item::Frame(frame) = item {
                        let next = self.return_to(world.clone(), frame, value);
                        self.moves.extend(next.map(Move::Stay));
                    }
                }
            }
            Control::Outside => self.run_outside(world),
        }
        std::mem::take(&mut self.moves)
    }

    fn pop(&mut self, state: &State, top: FrameId, below: &[AddressId]) -> Option<State> {
        let Control::Return(value) = state.control else { return None };
        self.return_to(self.world(state, below), top, value)
    }
}

impl<'a> Cesk<'a> {
    pub fn new(program: &'a Program, machine: Machine, sensitivity: Sensitivity) -> Self {
        let mut steps = program.codes.iter().flat_map(Code::steps);
        Cesk {
            program,
            machine,
            sensitivity,
            domain: Domain::new(program),
            findings: Findings::default(),
            histories: Histories::new(),
            literals: Literals::of(&program.constants),
            moves: Vec::new(),
            stores: Stores::default(),
            liveness: program.codes.iter().map(|_| None).collect(),
            captures_stacks: steps.any(|step| step.op == Op::Continuation),
        }
    }

    fn world(&self, state: &State, view: &[AddressId]) -> World {
        let store = self.stores.get(state.store);
        World { store, history: state.history, top: state.top, stack_roots: view.to_vec() }
    }

    fn state(&mut self, world: &World, control: Control) -> State {
        let store = self.stores.intern(&world.store);
        State { control, store, history: world.history, top: world.top }
    }

    pub(super) fn code(&self, context: ContextId) -> &'a Code {
        &self.program.codes[self.findings.code(context)]
    }

    fn liveness(&mut self, context: ContextId) -> &Liveness {
        let (id, code) = (self.findings.code(context), self.code(context));
        self.liveness[id].get_or_insert_with(|| Liveness::of(code, &Graph::of(code)))
    }

    /// Whether the step or exit at `place`, or one after it, uses `var`.
    fn is_needed(&mut self, context: ContextId, var: Var, place: Place) -> bool {
        let code = self.code(context);
        self.liveness(context).is_needed(code, var, place)
    }

    /// The paper's `alloc`. The allocators differ only in the history that they keep.
    pub(super) fn allocate(&self, world: &World, context: ContextId, var: Var) -> Address {
        Address::Variable(self.findings.code(context), var, world.history)
    }

    /// Binds `var` for the code from `next` on.
    pub(super) fn bind(
        &mut self,
        world: &mut World,
        activation: &mut Activation,
        (var, set): (Var, SetId),
        next: Place,
    ) {
        let context = activation.context;
        self.findings.bind(&mut self.domain, context, var, set);
        if !self.is_needed(context, var, next) {
            return;
        }
        let slot = if self.code(context).vars[var].binder.is_some() {
            let address = self.allocate(world, context, var);
            Slot::Address(world.store.join(&mut self.domain, address, set))
        } else {
            Slot::Values(set)
        };
        activation.define(var, slot);
    }

    /// Drops the variables that are dead at `place`.
    pub(super) fn trim(&mut self, activation: &mut Activation, place: Place) {
        let context = activation.context;
        activation.environment.retain(|&(var, _)| {
            // What a block is about to bind is left from an earlier round of a loop.
            let is_stale = place.step == 0 && self.liveness(context).defined_in[var] == place.block;
            !is_stale && self.is_needed(context, var, place)
        });
    }

    /// The state at `place`, once `bindings` are made. Garbage goes first, so that a new binding
    /// does not meet a dead one at its address.
    pub(super) fn arrive(
        &mut self,
        mut world: World,
        mut activation: Activation,
        place: Place,
        bindings: &[(Var, SetId)],
    ) -> State {
        self.findings.reach(activation.context, place.block);
        self.trim(&mut activation, place);
        let context = activation.context;
        let needed = bindings.iter().filter(|&&(var, _)| self.is_needed(context, var, place));
        let slots: Vec<Slot> = (needed.map(|&(_, set)| Slot::Values(set)))
            .chain(activation.environment.iter().map(|entry| entry.1))
            .collect();
        self.collect(&mut world, &slots);
        for &binding in bindings {
            self.bind(&mut world, &mut activation, binding, place);
        }
        let environment = self.domain.environments.intern(activation.environment);
        self.state(&world, Control::Run(activation.context, place, environment))
    }

    pub(super) fn returning(&mut self, mut world: World, value: SetId) -> State {
        self.collect(&mut world, &[Slot::Values(value)]);
        self.state(&world, Control::Return(value))
    }

    /// The state in which unknown code runs, having been handed `values`.
    pub(super) fn leaving(&mut self, mut world: World, values: SetId) -> State {
        world.store.join(&mut self.domain, Address::Escaped, values);
        world.history = HistoryId::EMPTY;
        self.collect(&mut world, &[]);
        self.state(&world, Control::Outside)
    }

    fn return_to(&mut self, mut world: World, frame: FrameId, value: SetId) -> Option<State> {
        let Frame { waiter, below } = self.domain.frames[frame];
        world.top = below;
        match waiter {
            Waiter::Step(context, call, environment) => {
                if self.sensitivity == Sensitivity::Polymorphic {
                    world.history = HistoryId::EMPTY;
                }
                let var = self.code(context).blocks[call.block].steps[call.step as usize].var;
                let environment = self.domain.environments[environment].clone();
                let activation = Activation { context, environment };
                Some(self.arrive(world, activation, after(call), &[(var, value)]))
            }
            Waiter::Outside => Some(self.leaving(world, value)),
            Waiter::Nobody => None,
        }
    }

    /// The paper's `G`, with the roots of the stack and of `slots`.
    fn collect(&self, world: &mut World, slots: &[Slot]) {
        if self.machine.collects_garbage {
            let mut roots = world.stack_roots.clone();
            roots.extend(world.top);
            for &slot in slots {
                self.domain.add_slot_references(slot, &mut roots);
            }
            world.store.collect(&self.domain, roots);
        }
    }
}

pub(super) fn after(place: Place) -> Place {
    Place { step: place.step + 1, ..place }
}
