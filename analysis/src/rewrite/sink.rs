//! Moves an allocation, or a read of a capture, into the one arm of a branch that uses it.
//!
//! Nothing moves past a call: a re-entered continuation would allocate twice, and a closure that is
//! read late would keep its other captures alive meanwhile.

use index_vec::{IndexVec, index_vec};

use super::Session;
use crate::ir::*;

pub(super) fn sink(program: &mut Program, session: &mut Session) {
    if session.account.start_pass(program, 1) {
        for code in &mut program.codes {
            sink_in(code, &program.primitives, session.options.tuning.sink_closure_run);
        }
    }
}

/// Closures further into a run than `run_limit` are not examined, and stay.
fn sink_in(code: &mut Code, primitives: &Primitives, run_limit: usize) {
    let graph = Graph::of(code);
    // The nearest block that dominates each variable's uses.
    let mut needed_by: IndexVec<Var, Option<Label>> = index_vec![None; code.vars.len()];
    let need = |needed_by: &mut IndexVec<Var, Option<Label>>, atom: &Atom, label: Label| {
        if let Atom::Var(var) = *atom {
            needed_by[var] =
                Some(needed_by[var].map_or(label, |other| graph.common_dominator(other, label)));
        }
    };
    let is_call = |step: &Step| matches!(step.op, Op::Call(_));
    let is_closure = |step: &Step| matches!(step.op, Op::Closure(_));
    let has_call: IndexVec<Label, bool> =
        code.blocks.iter().map(|block| block.steps.iter().any(is_call)).collect();
    for &label in graph.order.iter().rev() {
        code.blocks[label].exit.for_each_atom(|atom| need(&mut needed_by, atom, label));
        let steps = std::mem::take(&mut code.blocks[label].steps);
        let first_free = steps.iter().rposition(is_call).map_or(0, |call| call + 1);
        // A closure that an earlier one of its run captures must stay with it.
        let mut is_pinned = vec![false; steps.len()];
        for index in 1..steps.len() {
            let mut run = steps[..index]
                .iter()
                .rev()
                .take_while(|step| is_closure(step) && is_closure(&steps[index]))
                .take(run_limit + 1)
                .enumerate();
            is_pinned[index] = run.any(|(distance, earlier)| {
                distance == run_limit || matches!(&earlier.op, Op::Closure(made) if made.captures.contains(&steps[index].var.into()))
            });
        }
        let mut kept = Vec::new();
        for (index, step) in steps.into_iter().enumerate().rev() {
            let is_movable = match &step.op {
                Op::Primitive(id, _) => matches!(primitives[*id].behaviour, Behaviour::Make(_)),
                op => matches!(op, Op::Closure(_) | Op::Captured { .. }),
            };
            let mut home = label;
            if let Some(user) = needed_by[step.var]
                .filter(|_| is_movable && index >= first_free && !is_pinned[index])
            {
                while let Exit::Branch { then, otherwise, .. } = code.blocks[home].exit
                    && (home == label || !has_call[home])
                    && let Some(arm) =
                        [then, otherwise].into_iter().find(|&arm| graph.dominates(arm, user))
                {
                    home = arm;
                }
            }
            step.op.for_each_atom(|atom| need(&mut needed_by, atom, home));
            if home == label { kept.push(step) } else { code.blocks[home].steps.insert(0, step) }
        }
        kept.reverse();
        code.blocks[label].steps = kept;
    }
}
