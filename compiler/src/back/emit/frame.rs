//! Where each variable is: in a Cranelift value, in its frame slot, or both.
//!
//! A variable is saved at the first call that it must survive, and read back at its next use. No
//! value crosses a call in a register, so the frame is the whole root set, and a path without
//! calls stores nothing. A collection in a cold block saves and restores around itself.

use analysis::ir::{Atom, Constant, Kinds, Label, Var};
use cranelift_codegen::ir::{Block, Value, types};
use schc_abi::layout::{Header, Tag, WORD};
use schc_abi::machine::{BYTES_PER_POLL, NURSERY_FULL_BIT};
use schc_abi::tables::ABSENT;

use super::Emitter;
use super::asm::ins;
use crate::back::image::Word;
use crate::back::represent::Rep;

/// What it takes to box a flonum or a word.
pub const BOX_BYTES: usize = 2 * WORD;
const FLONUM_OFFSET: i32 = WORD as i32 - Tag::Flonum as i32;

#[derive(Clone, Copy, Default)]
pub struct Place {
    value: Option<Value>,
    is_saved: bool,
}

#[derive(Clone, Copy)]
pub enum Source {
    Value(Value),
    Slot(u32, Rep),
}

/// An empty block that is to continue at some point, with the state that it is reached in.
pub struct Edge {
    block: Block,
    places: Vec<Place>,
    args: Vec<Value>,
    allowance: u32,
}

/// How a variable reaches a merge.
#[derive(Clone, Copy)]
pub struct Arrival {
    is_passed: bool,
    is_saved: bool,
}

impl Emitter<'_, '_> {
    pub fn define(&mut self, var: Var, value: Value, rep: Rep) {
        self.reps[var] = rep;
        self.places[var] = Place { value: Some(value), is_saved: false };
        if !self.body.liveness.used_in[var].is_empty() {
            self.live.insert(var);
        }
    }

    pub fn rep(&self, atom: Atom) -> Rep {
        atom.as_var().map_or(Rep::Tagged, |var| self.reps[var])
    }

    fn slot(&self, var: Var) -> u32 {
        self.slots.of[var].expect("a variable that crosses a call has a slot")
    }

    /// The cheapest way to the variable from here.
    pub fn source(&self, var: Var) -> Source {
        match self.places[var].value {
            Some(value) => Source::Value(value),
            None => Source::Slot(self.slot(var), self.reps[var]),
        }
    }

    pub fn read(&mut self, source: Source) -> Value {
        match source {
            Source::Value(value) => value,
            Source::Slot(slot, rep) => self.asm.restore(rep.machine_type(), slot),
        }
    }

    /// The variable as it is held. Unlike [`Emitter::get`], this is safe on a path that rejoins.
    pub fn peek(&mut self, var: Var) -> Value {
        self.read(self.source(var))
    }

    /// The atom in the given form. Boxing must be paid for by [`Emitter::reserve`].
    pub fn get(&mut self, atom: Atom, rep: Rep) -> Value {
        let value = match atom {
            Atom::Var(var) => {
                let value = self.peek(var);
                *self.places[var].value.insert(value)
            }
            Atom::Lambda(lambda) => {
                let start = self.unit.image.closure(lambda, &mut self.unit.symbols);
                self.asm.literal(Word::object(start, Tag::Closure))
            }
            Atom::Constant(id) => match self.program.constants[id] {
                Constant::Flonum(bits) if rep == Rep::Float => {
                    return ins!(self.asm, f64const(f64::from_bits(bits)));
                }
                ref constant
                    if rep == Rep::Word
                        && let Some(number) = constant.as_integer() =>
                {
                    return self.asm.word(number as u64);
                }
                _ => self.asm.literal(self.unit.image.constant(id)),
            },
        };
        self.convert(value, self.rep(atom), rep)
    }

    pub fn convert(&mut self, value: Value, from: Rep, to: Rep) -> Value {
        match (from, to) {
            (Rep::Tagged, Rep::Float) => {
                self.assert_flonum(value);
                self.asm.load(types::F64, value, FLONUM_OFFSET)
            }
            (Rep::Float, Rep::Tagged) => {
                let header = self.asm.word(Header::Flonum.with_length(1));
                self.allocate(Tag::Flonum, &[header, value])
            }
            (Rep::Tagged, Rep::Word) => self.low_bits(value, Kinds::INTEGER.into()),
            (Rep::Word, Rep::Tagged) => self.box_word(value),
            _ => value,
        }
    }

    /// How the atom is held, unless that is as a word, whose type no test can see.
    pub fn testable_rep(&self, atom: Atom) -> Rep {
        if self.rep(atom) == Rep::Float { Rep::Float } else { Rep::Tagged }
    }

    /// The atom, to have its type tested.
    pub fn testable(&mut self, atom: Atom) -> Value {
        self.operands([(atom, self.testable_rep(atom))].into_iter(), 0)[0]
    }

    /// Fetches operands in the forms given, after reserving their boxes and `extra` bytes.
    pub fn operands(
        &mut self,
        operands: impl Iterator<Item = (Atom, Rep)> + Clone,
        extra: usize,
    ) -> Vec<Value> {
        let boxed = operands
            .clone()
            .filter(|&(atom, rep)| rep == Rep::Tagged && self.rep(atom) != Rep::Tagged);
        self.reserve(boxed.count() * BOX_BYTES + extra);
        operands.map(|(atom, rep)| self.get(atom, rep)).collect()
    }

    pub fn tagged_operands(&mut self, atoms: &[Atom], extra: usize) -> Vec<Value> {
        self.operands(atoms.iter().map(|&atom| (atom, Rep::Tagged)), extra)
    }

    fn is_root(&self, var: Var) -> bool {
        self.reps[var] == Rep::Tagged && !self.plan.types[var].is_within(Kinds::IMMEDIATE)
    }

    /// Prepares to allocate. This may collect, so values fetched before it are stale.
    pub fn reserve(&mut self, bytes: usize) {
        if bytes > self.allowance as usize {
            self.poll();
        }
        self.allowance = self.allowance.saturating_sub(bytes as u32);
    }

    pub fn poll(&mut self) {
        let (collect, done) = (self.asm.cold_block(), self.asm.block());
        let is_full = ins!(
            self.asm,
            band_imm_u(ins!(self.asm, get_pinned_reg(types::I64)), NURSERY_FULL_BIT as i64)
        );
        let roots: Vec<Var> = self.live.iter().copied().filter(|&var| self.is_root(var)).collect();
        let held: Vec<(Var, Value)> =
            roots.iter().filter_map(|&var| Some((var, self.places[var].value?))).collect();
        let args: Vec<_> = held.iter().map(|&(_, value)| value.into()).collect();
        ins!(self.asm, brif(is_full, collect, &[], done, &args));

        self.asm.switch_to(collect);
        let mut spare = self.slots.count..;
        let (mut slots, mut held_slots) = (Vec::new(), Vec::new());
        for var in roots {
            let Place { value, is_saved } = self.places[var];
            let slot = self.slots.of[var].or_else(|| spare.next()).unwrap_or_default();
            if let Some(value) = value.filter(|_| !is_saved) {
                self.asm.save(value, slot);
            }
            slots.push(slot);
            held_slots.extend(value.map(|_| slot));
        }
        let call = self.call_stub("schc_collect", &[]);
        self.asm.mark_safepoint(call, slots, ABSENT);
        let moved: Vec<Value> =
            held_slots.into_iter().map(|slot| self.asm.restore(types::I64, slot)).collect();
        self.asm.jump(done, &moved);

        self.asm.switch_to(done);
        for (var, _) in held {
            self.places[var].value = Some(self.asm.param(done, types::I64));
        }
        self.allowance = BYTES_PER_POLL;
        self.versions.forget_exit();
    }

    /// Ends the lives of the current step's last operands.
    pub fn release(&mut self) {
        for var in std::mem::take(&mut self.dying) {
            self.live.swap_remove(&var);
        }
    }

    /// Saves every variable that outlives the current step, and returns the slots that are roots.
    pub fn save_all(&mut self) -> Vec<u32> {
        self.release();
        let mut roots = Vec::new();
        for index in 0..self.live.len() {
            let var = self.live[index];
            self.arrange(var, Arrival { is_passed: false, is_saved: true });
            self.places[var].value = None;
            roots.extend(self.is_root(var).then(|| self.slot(var)));
        }
        self.allowance = 0;
        self.versions.forget_exit();
        roots
    }

    /// Puts a variable where `arrival` says, and returns the value to pass, if any.
    fn arrange(&mut self, var: Var, arrival: Arrival) -> Option<Value> {
        if arrival.is_saved && !self.places[var].is_saved {
            let value = self.peek(var);
            self.asm.save(value, self.slot(var));
            self.places[var].is_saved = true;
        }
        arrival.is_passed.then(|| self.peek(var))
    }

    /// Sets the current path aside, to continue where `vars` are live.
    pub fn suspend(&mut self, vars: &[Var], args: Vec<Value>) -> Edge {
        let block = self.asm.suspend();
        self.edge(block, vars, args)
    }

    /// Leaves `block` empty, to continue where `vars` are live.
    pub fn edge(&self, block: Block, vars: &[Var], args: Vec<Value>) -> Edge {
        Edge {
            block,
            places: vars.iter().map(|&var| self.places[var]).collect(),
            args,
            allowance: self.allowance,
        }
    }

    /// Continues an edge in its own block, and returns its arguments.
    pub fn resume(&mut self, edge: Edge, vars: &[Var]) -> Vec<Value> {
        self.asm.switch_to(edge.block);
        self.allowance = edge.allowance;
        self.live.clear();
        self.live.extend(vars);
        vars.iter().zip(edge.places).for_each(|(&var, place)| self.places[var] = place);
        self.versions.forget_exit();
        edge.args
    }

    /// Finishes the current block with a jump to a merge.
    pub fn arrive(
        &mut self,
        target: Block,
        vars: &[Var],
        arrivals: &[Arrival],
        mut args: Vec<Value>,
    ) {
        args.extend(
            vars.iter().zip(arrivals).filter_map(|(&var, &arrival)| self.arrange(var, arrival)),
        );
        self.asm.jump(target, &args);
    }

    /// Joins edges in a new block with parameters of the forms `reps`, and returns those.
    /// `header` names the loop that starts here, whose back edges are still to come.
    pub fn merge(
        &mut self,
        mut edges: Vec<Edge>,
        vars: &[Var],
        reps: &[Rep],
        header: Option<Label>,
    ) -> Vec<Value> {
        if header.is_none() && edges.len() == 1 {
            return self.resume(edges.swap_remove(0), vars);
        }
        let block = self.asm.warm_block();
        let args: Vec<Value> =
            reps.iter().map(|rep| self.asm.param(block, rep.machine_type())).collect();
        let (mut arrivals, mut places) = (Vec::new(), Vec::new());
        for (index, &var) in vars.iter().enumerate() {
            let mut sources = edges.iter().map(|edge| edge.places[index]);
            let mut is_saved = !edges.is_empty() && sources.clone().all(|place| place.is_saved);
            let mut is_held = !is_saved || sources.clone().all(|place| place.value.is_some());
            let mut shared = sources.next().and_then(|first| {
                first.value.filter(|_| sources.all(|place| place.value == first.value))
            });
            if let Some(header) = header {
                shared = None;
                if self.slots.loop_calls[header] {
                    (is_saved, is_held) = (true, false);
                } else {
                    let is_used = self.body.liveness.used_in[var]
                        .iter()
                        .any(|&user| self.body.loops.contains(header, user));
                    is_held = is_used || !is_saved;
                }
            }
            let is_passed = is_held && shared.is_none();
            let value = if is_passed {
                Some(self.asm.param(block, self.reps[var].machine_type()))
            } else {
                shared
            };
            arrivals.push(Arrival { is_passed, is_saved });
            places.push(Place { value, is_saved });
        }
        let allowance =
            edges.iter().map(|edge| edge.allowance).min().filter(|_| header.is_none()).unwrap_or(0);
        for edge in edges {
            let args = self.resume(edge, vars);
            self.arrive(block, vars, &arrivals, args);
        }
        if let Some(header) = header {
            self.asm.notes.has_loops = true;
            self.headers[header] = Some((block, arrivals));
        }
        self.resume(Edge { block, places, args, allowance }, vars)
    }
}
