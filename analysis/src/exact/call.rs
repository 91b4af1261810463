//! Calls: spreading arguments, choosing a clause, extending the history and pushing a frame.

use super::domain::*;
use super::machine::{Activation, Cesk, World, after};
use crate::Sensitivity;
use crate::facts::ContextId;
use crate::ir::*;
use crate::pushdown::{Move, System};

/// Who makes a call.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    /// `None` when the call comes from outside the program's code.
    call: Option<(ContextId, Place, SiteId)>,
    /// `None` for a tail call.
    waiter: Option<Waiter>,
    /// Where the finite-state machine keeps the frame.
    frames: Address,
}

impl Caller {
    pub fn root(waiter: Option<Waiter>) -> Caller {
        Caller { call: None, waiter, frames: Address::Frames(None, HistoryId::EMPTY) }
    }
}

/// The arguments of one way in which a call can go.
pub(super) struct Arguments {
    sets: Vec<SetId>,
    /// The last set stands for any number of arguments. There are then more sets than any clause
    /// of a callee requires.
    last_repeats: bool,
}

impl Arguments {
    pub fn exactly(sets: Vec<SetId>) -> Arguments {
        Arguments { sets, last_repeats: false }
    }
}

impl Cesk<'_> {
    pub(super) fn call(
        &mut self,
        world: World,
        mut activation: Activation,
        place: Place,
        call: &Call,
        site: SiteId,
    ) {
        let context = activation.context;
        let args = self.evaluate_all(&world, &activation, &call.args);
        let operator = match call.callee {
            Callee::Value(atom, _) => self.evaluate(&world, &activation, atom),
            Callee::Direct(_) => SetId::EMPTY,
        };
        let blamed: Vec<(SetId, Blame)> = (call.blamed())
            .map(|(atom, blame)| (self.evaluate(&world, &activation, atom), blame))
            .collect();
        let found = self.findings.call(context, place);
        found.operator = self.domain.join(found.operator, operator);
        let is_step = (place.step as usize) < self.code(context).blocks[place.block].steps.len();
        let waiter = is_step.then(|| {
            self.trim(&mut activation, after(place));
            Waiter::Step(context, place, self.domain.environments.intern(activation.environment))
        });
        let frames = Address::Frames(Some((self.findings.code(context), place)), world.history);
        let caller = Caller { call: Some((context, place, site)), waiter, frames };
        match call.callee {
            Callee::Direct(code) => {
                let history = self.tick(&world, caller, code);
                self.enter(World { history, ..world }, caller, code, args);
            }
            Callee::Value(_, spread) => {
                if self.call_value(&world, caller, operator, args, spread) {
                    self.fail(&world, &blamed);
                }
            }
        }
    }

    /// Enters each procedure that `operator` can be, and says whether the call can fail.
    fn call_value(
        &mut self,
        world: &World,
        caller: Caller,
        operator: SetId,
        args: Vec<SetId>,
        spread: Spread,
    ) -> bool {
        let procedures = self.domain.procedures_in(operator);
        let most_required = procedures.iter().map(|&id| self.most_required(id)).max().unwrap_or(0);
        let ways = self.spread(world, &args, spread, most_required);
        let is_unknown = self.domain.values(operator).kinds.contains(Kinds::PROCEDURE);
        let mut can_fail = spread == Spread::List
            || is_unknown
            || !self.domain.is_within(operator, Kinds::PROCEDURE.into());
        for procedure in procedures {
            for arguments in &ways {
                can_fail |= !self.apply(world, caller, procedure, arguments);
            }
        }
        let passed: Vec<SetId> = ways.into_iter().flat_map(|way| way.sets).collect();
        if is_unknown {
            let passed = self.domain.join_all(&passed);
            self.transfer(world.clone(), caller, |this, world| this.leaving(world, passed));
        }
        can_fail
    }

    fn most_required(&self, procedure: ProcedureId) -> usize {
        let arities = &self.program.lambdas[self.domain.procedures[procedure].lambda].arities;
        arities.iter().map(|arity| arity.required as usize).max().unwrap_or(0)
    }

    /// Calls `procedure` with any number of arguments, each from `set`.
    pub(super) fn apply_to_any(
        &mut self,
        world: &World,
        caller: Caller,
        procedure: ProcedureId,
        set: SetId,
    ) {
        for arguments in repetitions(&[], set, self.most_required(procedure)) {
            self.apply(world, caller, procedure, &arguments);
        }
    }

    /// Enters the clause that accepts `arguments`, and says whether there is one.
    pub(super) fn apply(
        &mut self,
        world: &World,
        caller: Caller,
        procedure: ProcedureId,
        arguments: &Arguments,
    ) -> bool {
        let Procedure { lambda, ref entry, .. } = self.domain.procedures[procedure];
        let lambda = &self.program.lambdas[lambda];
        let Some(clause) = lambda.clause_for(arguments.sets.len()) else { return false };
        let Some(&Some(code)) = entry.get(clause) else { return true };
        let mut world = World { history: self.tick(world, caller, code), ..world.clone() };
        let Arity { required, rest } = lambda.arities[clause];
        let (required, extra) = arguments.sets.split_at(required as usize);
        let mut args = [&[self.domain.only(Item::Procedure(procedure))], required].concat();
        if rest {
            let param = self.program.codes[code].params()[args.len()];
            let origin = Origin::Binding(code, param, world.history);
            args.push(self.list(&mut world, origin, extra, arguments.last_repeats));
        }
        self.enter(world, caller, code, args);
        true
    }

    /// The history in which a call binds its parameters. This is all that the allocators differ in.
    fn tick(&mut self, world: &World, caller: Caller, callee: CodeId) -> HistoryId {
        let Some((context, place, _)) = caller.call else { return HistoryId::EMPTY };
        let is_let_bound = !self.program.lambdas[self.program.codes[callee].lambda].name.is_empty();
        let k = match self.sensitivity {
            Sensitivity::CallSites(k) => k,
            Sensitivity::Polymorphic => u32::from(is_let_bound),
        };
        self.histories.extend(world.history, (self.findings.code(context), place), k)
    }

    fn enter(&mut self, world: World, caller: Caller, code: CodeId, args: Vec<SetId>) {
        let site = caller.call.map(|(_, _, site)| site);
        let context = self.findings.enter(self.program, code, world.history, site);
        match caller.call {
            Some((from, place, _)) => self.findings.call(from, place).targets.insert(context),
            None => self.findings.roots.insert(context),
        };
        let bindings: Vec<_> =
            self.program.codes[code].params().iter().copied().zip(args).collect();
        self.transfer(world, caller, |this, world| {
            let activation = Activation { context, environment: Environment::new() };
            this.arrive(world, activation, Place { block: Code::START, step: 0 }, &bindings)
        });
    }

    /// Moves to the state that `land` makes, with the caller's frame on the stack. This and
    /// returning are where the pushdown and the finite-state machines part.
    fn transfer(
        &mut self,
        mut world: World,
        caller: Caller,
        land: impl FnOnce(&mut Self, World) -> <Self as System>::State,
    ) {
        let frame = (caller.waiter)
            .map(|waiter| self.domain.frames.intern(Frame { waiter, below: world.top }));
        let choice = match frame {
            None => Move::Stay(land(self, world)),
            Some(frame) if self.machine.is_pushdown => {
                world.stack_roots.extend(self.sights(frame));
                Move::Push(frame, land(self, world))
            }
            Some(frame) => {
                let frames = self.domain.only(Item::Frame(frame));
                world.top = Some(world.store.join(&mut self.domain, caller.frames, frames));
                Move::Stay(land(self, world))
            }
        };
        self.moves.push(choice);
    }

    /// Calls the failure handler, if there is one, for an operation on `operands`.
    pub(super) fn fail(&mut self, world: &World, operands: &[(SetId, Blame)]) {
        let Some(handler) = self.program.on_failure else { return };
        let mut world = world.clone();
        let mut irritants = vec![self.domain.data(Origin::PlainData, Kinds::DATUM)];
        for &(operand, blame) in operands {
            irritants.push(self.domain.filter(operand, blame.part_of(Type::ANY)));
            if blame == Blame::ItselfOrElement {
                irritants.push(self.elements(&world, operand));
            }
        }
        let irritants = self.list(&mut world, Origin::Irritants, &irritants, true);
        let [kind, message, no_irritants] =
            [Kinds::FIXNUM, Kinds::STRING, Kinds::NULL].map(|kinds| self.domain.any(kinds));
        let args = vec![kind, message, self.domain.join(irritants, no_irritants)];
        let handler = self.domain.closed_lambda(handler);
        self.apply(&world, Caller::root(Some(Waiter::Nobody)), handler, &Arguments::exactly(args));
    }

    /// A fresh list of `items`, which may be longer if they repeat.
    fn list(&mut self, world: &mut World, origin: Origin, items: &[SetId], repeats: bool) -> SetId {
        let null = self.domain.any(Kinds::NULL);
        if items.is_empty() {
            return null;
        }
        let (first, pair) = (self.domain.join_all(items), Structure::Known(Layout::Pair));
        let list = self.make(world, Object { origin, shape: pair }, &[first, null]);
        if repeats || items.len() > 1 {
            self.write(world, list, Layout::Pair, 1, list);
        }
        list
    }

    /// The ways in which `args` can arrive, told apart up to `most_required` arguments.
    fn spread(
        &mut self,
        world: &World,
        args: &[SetId],
        spread: Spread,
        most_required: usize,
    ) -> Vec<Arguments> {
        match (spread, args.split_last()) {
            (Spread::List, Some((&list, leading))) => {
                self.spread_list(world, leading, list, most_required)
            }
            (Spread::Values, Some((&value, leading))) => {
                self.spread_values(world, leading, value, most_required)
            }
            _ => vec![Arguments::exactly(args.to_vec())],
        }
    }

    fn spread_list(
        &mut self,
        world: &World,
        leading: &[SetId],
        mut list: SetId,
        most_required: usize,
    ) -> Vec<Arguments> {
        let (mut ways, mut sets) = (Vec::new(), leading.to_vec());
        loop {
            let kinds = self.domain.type_of(list).kinds();
            if kinds.contains(Kinds::NULL) {
                ways.push(Arguments::exactly(sets.clone()));
            }
            if !kinds.contains(Kinds::PAIR) {
                return ways;
            }
            if sets.len() >= most_required {
                sets.push(self.elements(world, list));
                ways.push(Arguments { sets, last_repeats: true });
                return ways;
            }
            sets.push(self.read(world, list, Layout::Pair, 0));
            list = self.read(world, list, Layout::Pair, 1);
        }
    }

    fn spread_values(
        &mut self,
        world: &World,
        leading: &[SetId],
        value: SetId,
        most_required: usize,
    ) -> Vec<Arguments> {
        let mut ways = Vec::new();
        let single = self.domain.filter(value, (!Kinds::VALUES).into());
        if single != SetId::EMPTY {
            ways.push(Arguments::exactly([leading, &[single]].concat()));
        }
        if self.domain.values(value).kinds.contains(Kinds::VALUES) {
            ways.extend(repetitions(leading, self.unknown(world), most_required));
        }
        for object in self.domain.objects_in(value) {
            match self.domain.objects[object].shape {
                Structure::Known(Layout::Values(count)) => {
                    let fields = (0..count).map(|field| self.field(world, object, field));
                    ways.push(Arguments::exactly(leading.iter().copied().chain(fields).collect()));
                }
                Structure::SomeValues => {
                    ways.extend(repetitions(leading, self.field(world, object, 0), most_required));
                }
                Structure::Known(_) => {}
            }
        }
        ways
    }
}

/// `leading`, then any number of arguments from `set`.
fn repetitions(leading: &[SetId], set: SetId, most_required: usize) -> Vec<Arguments> {
    let most = most_required.saturating_sub(leading.len()) + 1;
    (0..=most)
        .map(|count| Arguments {
            sets: [leading, &vec![set; count]].concat(),
            last_repeats: count == most,
        })
        .collect()
}
