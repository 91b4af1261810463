//! Jump threading. Where a merge only tests what it was passed, each jump to it gets its own copy
//! of the test, which cleaning can often decide. This is what lets an inlined predicate branch
//! straight to its caller's arms.

use index_vec::{IndexVec, index_vec};

use super::account::Account;
use crate::ir::*;

/// Returns whether anything changed.
pub(super) fn thread(code: &mut Code, program: &Program, account: &mut Account) -> bool {
    let is_test = |op: &Op| match op {
        Op::Primitive(id, _) => matches!(
            program.primitives[*id].behaviour,
            Behaviour::Is(_) | Behaviour::Same | Behaviour::Compare(_)
        ),
        _ => matches!(op, Op::IsClosureOf(..)),
    };
    let tested: Vec<_> = code
        .blocks
        .indices()
        .skip(1)
        .filter_map(|label| {
            tested_param(code, label, program).map(|(index, ty)| (label, index, ty))
        })
        .collect();
    if tested.is_empty() {
        return false;
    }
    let graph = Graph::of(code);
    // For a variable that a chosen merge binds, that merge.
    let mut merges: IndexVec<Var, Option<Label>> = index_vec![None; code.vars.len()];
    let mut is_chosen: IndexVec<Label, bool> = index_vec![false; code.blocks.len()];
    for (label, index, ty) in tested {
        let helps = |&from: &Label| {
            let Exit::Jump(_, args) = &code.blocks[from].exit else {
                return false;
            };
            let passed = program.type_of(code, args[index]);
            let is_just_made = |step: &Step| {
                args[index] == step.var.into()
                    && (is_test(&step.op) || matches!(step.op, Op::Closure(_)))
            };
            args[index].as_var().is_none()
                || ty.is_some_and(|ty| passed.is_within(ty) || !passed.overlaps(ty))
                || code.own_steps(from).next_back().is_some_and(is_just_made)
        };
        is_chosen[label] =
            !graph.is_loop_header(label) && graph.predecessors[label].iter().any(helps);
        code.blocks[label].bound_vars().for_each(|var| merges[var] = Some(label));
    }
    // The arm of its merge that a use is under.
    let arms: IndexVec<Label, _> =
        code.blocks.iter().map(|block| block.exit.successors()).collect();
    let arm_of = |merge: Label, user: Label| {
        arms[merge].iter().copied().find(|&arm| graph.dominates(arm, user))
    };
    for &label in &graph.order {
        code.blocks[label].for_each_atom(|atom| {
            if let Some(merge) = atom.as_var().and_then(|var| merges[var]) {
                is_chosen[merge] &= merge == label || arm_of(merge, label).is_some();
            }
        });
    }
    for (label, block) in code.blocks.iter_enumerated() {
        // Each jump gives way to a test, a branch and two jumps.
        let growth =
            graph.predecessors[label].len() * (block.params.len() + 4 * block.steps.len() + 4);
        is_chosen[label] = is_chosen[label] && account.grow(growth);
    }
    let chosen: Vec<Label> =
        graph.order.iter().copied().filter(|&label| is_chosen[label]).collect();

    // Each arm becomes a merge with its own copy of the variables.
    let mut copies = rustc_hash::FxHashMap::default();
    for &merge in &chosen {
        for var in code.blocks[merge].bound_vars().collect::<Vec<_>>() {
            for &arm in &arms[merge] {
                let copy = code.copy_of(var);
                code.blocks[arm].params.push(copy);
                copies.insert((var, arm), copy);
            }
        }
    }
    for &label in &graph.order {
        code.blocks[label].for_each_atom_mut(|atom| {
            if let Atom::Var(var) = atom
                && let Some(merge) = merges[*var].filter(|&merge| is_chosen[merge])
                && let Some(arm) = arm_of(merge, label)
            {
                *var = copies[&(*var, arm)];
            }
        });
    }
    for &merge in &chosen {
        let template = code.blocks[merge].clone();
        graph.predecessors[merge].iter().for_each(|&from| copy_test(code, &template, from));
    }
    !chosen.is_empty()
}

/// The parameter that a block does nothing but branch on, and the type that it tests for, if any.
fn tested_param(code: &Code, label: Label, program: &Program) -> Option<(usize, Option<Type>)> {
    let block = &code.blocks[label];
    let Exit::Branch { test, .. } = block.exit else { return None };
    let mut steps = code.own_steps(label);
    let (atom, ty) = match (steps.next(), steps.next()) {
        (None, _) => (test, Some(Kinds::FALSE.into())),
        (Some(step), None) if test == step.var.into() => match &step.op {
            Op::IsClosureOf(atom, _) => (*atom, None),
            Op::Primitive(id, args) => match (program.primitives[*id].behaviour, &args[..]) {
                (Behaviour::Is(ty), &[atom]) => (atom, Some(ty)),
                (Behaviour::Same | Behaviour::Compare(_), &[atom, Atom::Constant(_)]) => {
                    (atom, None)
                }
                _ => return None,
            },
            _ => return None,
        },
        _ => return None,
    };
    Some((block.params.iter().position(|&param| atom == param.into())?, ty))
}

/// Replaces the jump that ends `from` by a copy of its target.
fn copy_test(code: &mut Code, template: &Block, from: Label) {
    let (Exit::Jump(_, mut passed), Exit::Branch { test, then, otherwise }) =
        (code.blocks[from].exit.clone(), template.exit.clone())
    else {
        unreachable!("a merge is reached by jumps, and this one branches");
    };
    let rename = |atom: Atom, passed: &Atoms| {
        template.bound_vars().position(|var| atom == var.into()).map_or(atom, |index| passed[index])
    };
    for step in &template.steps {
        let mut op = step.op.clone();
        op.for_each_atom_mut(|atom| *atom = rename(*atom, &passed));
        let VarInfo { ty, is_probe, .. } = code.vars[step.var];
        let ty = if is_probe { ty } else { Kinds::BOOLEAN.into() };
        let var = code.vars.push(VarInfo { ty, is_probe, ..VarInfo::TEMPORARY });
        code.blocks[from].steps.push(Step { var, op, site: step.site });
        passed.push(var.into());
    }
    let [then, otherwise] = [then, otherwise]
        .map(|arm| code.add_block(Vec::new(), Exit::Jump(arm, passed.clone()), template.exit_site));
    code.blocks[from].exit = Exit::Branch { test: rename(test, &passed), then, otherwise };
}
