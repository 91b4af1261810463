//! Which variables of a code are still needed where.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Atom, Block, Code, Graph, Label, Place, Var};

/// The live variables of a code's reachable blocks.
///
/// It walks back from each use to the binding, so the cost is the size of the result. Sets of bits
/// would cost the product of the blocks and the variables.
#[derive(Debug)]
#[non_exhaustive]
pub struct Liveness {
    /// What is live at the start of each block. Sorted, and without the block's own parameters.
    pub live_in: IndexVec<Label, Vec<Var>>,
    /// The block that binds each variable.
    pub defined_in: IndexVec<Var, Label>,
    /// The blocks that use each variable, once per use.
    pub used_in: IndexVec<Var, SmallVec<[Label; 2]>>,
}

impl Liveness {
    /// `graph` must be that of `code`.
    pub fn of(code: &Code, graph: &Graph) -> Liveness {
        Liveness::of_some(code, graph, |_| true)
    }

    /// Takes the variables that are not wanted for unused.
    pub(crate) fn of_some(code: &Code, graph: &Graph, is_wanted: impl Fn(Var) -> bool) -> Liveness {
        let mut defined_in = index_vec![Code::START; code.vars.len()];
        let mut used_in: IndexVec<Var, SmallVec<[Label; 2]>> =
            index_vec![SmallVec::new(); code.vars.len()];
        for &label in &graph.order {
            let block = &code.blocks[label];
            for var in block.bound_vars() {
                defined_in[var] = label;
            }
            block.for_each_atom(|atom| {
                if let Some(var) = atom.as_var().filter(|&var| is_wanted(var)) {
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
        let mut seen = FxHashSet::default();
        block.exit.for_each_atom(|atom| seen.extend(atom.as_var()));
        let mut deaths = vec![SmallVec::new(); block.steps.len()];
        for (step, deaths) in block.steps.iter().zip(&mut deaths).rev() {
            step.op.for_each_atom(|atom| {
                let dies = |&var: &Var| !self.outlives(var, block) && seen.insert(var);
                deaths.extend(atom.as_var().filter(dies));
            });
        }
        deaths
    }

    /// Whether the step or exit at `place`, or one after it, uses `var`.
    pub(crate) fn is_needed(&self, code: &Code, var: Var, place: Place) -> bool {
        let block = &code.blocks[place.block];
        let mut is_used = self.outlives(var, block);
        if !is_used && self.used_in[var].contains(&place.block) {
            let mut note = |atom: &Atom| is_used |= *atom == var.into();
            for step in block.steps.iter().skip(place.step as usize) {
                step.op.for_each_atom(&mut note);
            }
            block.exit.for_each_atom(note);
        }
        is_used
    }

    /// Whether `var` is live into a successor of `block`.
    fn outlives(&self, var: Var, block: &Block) -> bool {
        block.exit.successors().iter().any(|&next| self.live_in[next].binary_search(&var).is_ok())
    }
}
