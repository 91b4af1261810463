//! Turns one planned procedure into Cranelift's IR.
//!
//! Each submodule adds one group of methods to [`Emitter`].

mod arithmetic;
mod asm;
mod assertions;
mod bits;
mod calls;
mod checks;
mod control;
mod entries;
mod foreign;
mod frame;
mod generic;
mod objects;
mod primitives;
mod slots;
mod switch;
mod versions;
mod words;

use analysis::ir::{Kinds, Label, Program, SiteId, Var};
pub use asm::{Emitted, FLAGS, Mark, Notes};
use cranelift_codegen::ir::{Block, Value};
pub use entries::emit;
use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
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
    asm: asm::Asm<'a>,
    side_paths: Vec<SidePath>,
    result: Rep,
    reps: IndexVec<Var, Rep>,
    places: IndexVec<Var, frame::Place>,
    live: IndexSet<Var, FxBuildHasher>,
    /// The operands of the current step that nothing uses after it.
    dying: SmallVec<[Var; 2]>,
    /// How many bytes may be allocated before the next poll.
    allowance: u32,
    /// The object that was made last. To take it for young is seldom wrong, and never harmful.
    last_made: Option<Var>,
    /// The numbers besides fixnums that are worth inline cases in the general mode.
    likely_numbers: Kinds,
    /// The word that each fixnum was made from. Cranelift cannot know that no bit was lost.
    words_of_fixnums: FxHashMap<Value, Value>,
    incoming: IndexVec<Label, Vec<frame::Edge>>,
    /// The entry of each loop that has been emitted, and how it expects variables to arrive.
    headers: IndexVec<Label, Option<(Block, Vec<frame::Arrival>)>>,
    versions: versions::Versions,
}

/// A cold block that never rejoins, and is still to be written.
struct SidePath {
    block: Block,
    site: SiteId,
    write: Box<dyn FnOnce(&mut Emitter)>,
}

impl<'a, 'p> Emitter<'a, 'p> {
    fn new(
        unit: &'a mut Unit<'p>,
        (body, slots): (&'a Body<'a>, &'a slots::Slots),
        plan: &'a Plan,
        asm: asm::Asm<'a>,
        result: Rep,
        versions: versions::Versions,
    ) -> Self {
        let (vars, blocks) = (body.code.vars.len(), body.code.blocks.len());
        let likely_numbers = generic::likely_numbers(unit.program, body.code);
        Emitter {
            program: unit.program,
            unit,
            body,
            plan,
            slots,
            asm,
            side_paths: Vec::new(),
            result,
            reps: index_vec![Rep::Tagged; vars],
            places: index_vec![frame::Place::default(); vars],
            live: IndexSet::default(),
            dying: SmallVec::new(),
            allowance: 0,
            last_made: None,
            likely_numbers,
            words_of_fixnums: FxHashMap::default(),
            incoming: (0..blocks).map(|_| Vec::new()).collect(),
            headers: index_vec![None; blocks],
            versions,
        }
    }

    /// A cold block for the current step to leave by. The builder takes one block at a time, so
    /// `write` runs when the rest is done, and must not ask where variables are.
    fn side_path(&mut self, write: impl FnOnce(&mut Emitter) + 'static) -> Block {
        let (block, site) = (self.asm.cold_block(), self.asm.site());
        self.side_paths.push(SidePath { block, site, write: Box::new(write) });
        block
    }

    fn finish(mut self) -> versions::Versions {
        for SidePath { block, site, write } in std::mem::take(&mut self.side_paths) {
            self.asm.switch_to(block);
            self.asm.at(site);
            write(&mut self);
        }
        self.asm.finish();
        self.versions
    }
}
