//! Gives a frame slot to each variable that lives across a call. Variables that are never live
//! together share one: in SSA form a greedy choice in dominator order is enough.

use analysis::ir::{Atom, Behaviour, Constant, Label, Op, Program, Var};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::back::plan::Body;
use crate::primitives::{Implementation, implementation_of};

/// The longest `make-vector` that is done without a call.
const INLINE_VECTOR_LENGTH: i64 = 12;

pub struct Slots {
    pub of: IndexVec<Var, Option<u32>>,
    pub count: u32,
    /// Where an activation keeps its label under `--check-flow`.
    pub label: Option<u32>,
    /// For a loop header, whether the loop makes calls.
    pub loop_calls: IndexVec<Label, bool>,
}

/// The length of a `make-vector` that is done inline.
pub fn short_length(program: &Program, length: Atom) -> Option<usize> {
    match length {
        Atom::Constant(id) => match program.constants[id] {
            Constant::Fixnum(length @ 0..=INLINE_VECTOR_LENGTH) => Some(length as usize),
            _ => None,
        },
        _ => None,
    }
}

/// Whether no variable stays in a register across `op`.
fn is_call(program: &Program, op: &Op) -> bool {
    let Op::Primitive(id, args) = op else { return matches!(op, Op::Call(_)) };
    let primitive = &program.primitives[*id];
    match primitive.behaviour {
        Behaviour::MakeVector => short_length(program, args[0]).is_none(),
        Behaviour::ListToValues => true,
        _ => matches!(
            implementation_of(primitive),
            Some(Implementation::Runtime(_) | Implementation::Math(_))
        ),
    }
}

impl Slots {
    pub fn add_label(&mut self) {
        self.label = Some(self.count);
        self.count += 1;
    }

    pub fn assign(program: &Program, body: &Body) -> Slots {
        let Body { code, graph, loops, liveness, .. } = body;
        let mut needs_slot: IndexVec<Var, bool> = index_vec![false; code.vars.len()];
        let mut loop_calls = index_vec![false; code.blocks.len()];
        let is_used = |var: &Var| !liveness.used_in[*var].is_empty();
        let deaths: IndexVec<Label, _> =
            code.blocks.iter().map(|block| liveness.deaths(block)).collect();
        for &label in &graph.order {
            let block = &code.blocks[label];
            let mut unsaved: FxHashSet<Var> = liveness.live_in[label]
                .iter()
                .chain(&block.params)
                .copied()
                .filter(is_used)
                .collect();
            for (step, deaths) in block.steps.iter().zip(&deaths[label]) {
                deaths.iter().for_each(|var| _ = unsaved.remove(var));
                if is_call(program, &step.op) {
                    unsaved.drain().for_each(|var| needs_slot[var] = true);
                    loops.around(label).for_each(|header| loop_calls[header] = true);
                }
                unsaved.extend(Some(step.var).filter(is_used));
            }
        }
        let mut slots =
            Slots { of: index_vec![None; code.vars.len()], count: 0, label: None, loop_calls };
        for &label in &graph.order {
            let block = &code.blocks[label];
            let mut is_taken = vec![false; slots.count as usize];
            liveness.live_in[label]
                .iter()
                .filter_map(|&var| slots.of[var])
                .for_each(|slot| is_taken[slot as usize] = true);
            let unborn = block.params.iter().map(|&param| (param, &[][..]));
            for (var, deaths) in unborn.chain(
                block
                    .steps
                    .iter()
                    .zip(&deaths[label])
                    .map(|(step, deaths)| (step.var, &deaths[..])),
            ) {
                deaths
                    .iter()
                    .filter_map(|&dead| slots.of[dead])
                    .for_each(|slot| is_taken[slot as usize] = false);
                if needs_slot[var] {
                    let slot =
                        is_taken.iter().position(|is_taken| !is_taken).unwrap_or(is_taken.len());
                    is_taken.resize(is_taken.len().max(slot + 1), false);
                    is_taken[slot] = true;
                    slots.of[var] = Some(slot as u32);
                    slots.count = is_taken.len() as u32;
                }
            }
        }
        slots
    }
}
