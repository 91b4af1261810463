//! Which variables of a code are still needed at each place.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::facts::Place;
use crate::ir::{Atom, Code, Graph, Label, Var};

const BEYOND_THE_BLOCK: u32 = u32::MAX;

pub struct Liveness {
    /// For each variable that is needed in or after a block, the last step that needs it.
    last_use: IndexVec<Label, FxHashMap<Var, u32>>,
    /// The block that binds each variable.
    home: IndexVec<Var, Label>,
}

impl Liveness {
    pub fn of(code: &Code) -> Liveness {
        let graph = Graph::of(code);
        let mut home = index_vec![Code::START; code.vars.len()];
        let mut pending = Vec::new();
        for &label in &graph.order {
            let block = &code.blocks[label];
            for &var in block.params.iter().chain(block.steps.iter().map(|step| &step.var)) {
                home[var] = label;
            }
            let mut note = |atom: &Atom, index: usize| {
                pending.extend(atom.as_var().map(|var| (label, var, index as u32)));
            };
            for (index, step) in block.steps.iter().enumerate() {
                step.op.for_each_atom(|atom| note(atom, index));
            }
            block.exit.for_each_atom(|atom| note(atom, block.steps.len()));
        }
        let mut last_use: IndexVec<Label, FxHashMap<Var, u32>> =
            index_vec![FxHashMap::default(); code.blocks.len()];
        while let Some((label, var, index)) = pending.pop() {
            let last = last_use[label].entry(var).or_insert_with(|| {
                if home[var] != label {
                    let predecessors = graph.predecessors[label].iter();
                    pending.extend(predecessors.map(|&from| (from, var, BEYOND_THE_BLOCK)));
                }
                index
            });
            *last = index.max(*last);
        }
        Liveness { last_use, home }
    }

    /// Whether the step or exit at `place`, or one after it, uses `var`.
    pub fn is_needed(&self, var: Var, place: Place) -> bool {
        self.last_use[place.block].get(&var).is_some_and(|&last| last >= place.step)
    }

    /// Whether a binding of `var` made before control got to `place` is still needed. One from an
    /// earlier round of a loop is not.
    pub fn survives(&self, var: Var, place: Place) -> bool {
        self.is_needed(var, place) && (place.step > 0 || self.home[var] != place.block)
    }
}
