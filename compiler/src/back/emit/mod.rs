//! Turns one planned procedure into Cranelift's IR.
//!
//! Each submodule adds one group of methods to [`Emitter`].

mod arithmetic;
mod asm;
mod assertions;
mod calls;
mod checks;
mod control;
mod entries;
mod frame;
mod objects;
mod primitives;
mod slots;
mod switch;
mod versions;

use analysis::ir::{Label, Program, Var};
pub use asm::{Asm, FLAGS, HOISTED, Mark};
use cranelift_codegen::ir::Block;
pub use entries::emit;
use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Unit;
use super::plan::{Body, Plan};
use super::represent::Rep;

struct Emitter<'a, 'p> {
    program: &'p Program,
    unit: &'a mut Unit<'p>,
    body: &'a Body<'a>,
    plan: &'a Plan,
    slots: &'a slots::Slots,
    asm: Asm,
    result: Rep,
    reps: IndexVec<Var, Rep>,
    places: IndexVec<Var, frame::Place>,
    live: IndexSet<Var, FxBuildHasher>,
    /// The operands of the current step that nothing uses after it.
    dying: SmallVec<[Var; 2]>,
    /// How many bytes may be allocated before the next poll.
    allowance: u32,
    incoming: IndexVec<Label, Vec<frame::Edge>>,
    /// The entry of each loop that has been emitted, and how it expects variables to arrive.
    headers: IndexVec<Label, Option<(Block, Vec<frame::Arrival>)>>,
    versions: versions::Versions,
}

impl<'a, 'p> Emitter<'a, 'p> {
    fn new(
        unit: &'a mut Unit<'p>,
        (body, slots): (&'a Body<'a>, &'a slots::Slots),
        plan: &'a Plan,
        asm: Asm,
        result: Rep,
        versions: versions::Versions,
    ) -> Self {
        let (vars, blocks) = (body.code.vars.len(), body.code.blocks.len());
        Emitter {
            program: unit.program,
            unit,
            body,
            plan,
            slots,
            asm,
            result,
            reps: index_vec![Rep::Tagged; vars],
            places: index_vec![frame::Place::default(); vars],
            live: IndexSet::default(),
            dying: SmallVec::new(),
            allowance: 0,
            incoming: (0..blocks).map(|_| Vec::new()).collect(),
            headers: index_vec![None; blocks],
            versions,
        }
    }
}
