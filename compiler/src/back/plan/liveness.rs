//! Which variables are live at the start of each block.

use analysis::ir::{Block, Code, Graph, Label, Var};
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

pub struct Liveness {
    /// Sorted, and without the block's own parameters.
    pub live_in: IndexVec<Label, Vec<Var>>,
    pub defined_in: IndexVec<Var, Label>,
    /// The blocks that use each variable, once per use.
    pub used_in: IndexVec<Var, SmallVec<[Label; 2]>>,
}

impl Liveness {
    /// Walks back from each use to the definition, so the cost is the size of the result.
    pub fn of(code: &Code, graph: &Graph) -> Liveness {
        let mut defined_in = index_vec![Code::START; code.vars.len()];
        let mut used_in: IndexVec<Var, SmallVec<[Label; 2]>> =
            index_vec![SmallVec::new(); code.vars.len()];
        for &label in &graph.order {
            let block = &code.blocks[label];
            for &var in block.params.iter().chain(block.steps.iter().map(|step| &step.var)) {
                defined_in[var] = label;
            }
            block.for_each_atom(|atom| {
                if let Some(var) = atom.as_var() {
                    used_in[var].push(label);
                }
            });
        }
        let mut live_in: IndexVec<Label, Vec<Var>> = index_vec![Vec::new(); code.blocks.len()];
        let mut pending = Vec::new();
        for (var, uses) in used_in.iter_enumerated() {
            pending.extend_from_slice(uses);
            while let Some(label) = pending.pop() {
                if label != defined_in[var] && live_in[label].last() != Some(&var) {
                    live_in[label].push(var);
                    pending.extend_from_slice(&graph.predecessors[label]);
                }
            }
        }
        Liveness { live_in, defined_in, used_in }
    }

    /// For each step of `block`, the variables whose last use it is.
    pub fn deaths(&self, block: &Block) -> Vec<SmallVec<[Var; 2]>> {
        let successors = block.exit.successors();
        let outlives = |var: &Var| {
            successors.iter().any(|&next| self.live_in[next].binary_search(var).is_ok())
        };
        let mut seen = rustc_hash::FxHashSet::default();
        block.exit.for_each_atom(|atom| seen.extend(atom.as_var()));
        let mut deaths = vec![SmallVec::new(); block.steps.len()];
        for (step, deaths) in block.steps.iter().zip(&mut deaths).rev() {
            step.op.for_each_atom(|atom| {
                deaths.extend(atom.as_var().filter(|var| !outlives(var) && seen.insert(*var)));
            });
        }
        deaths
    }
}
