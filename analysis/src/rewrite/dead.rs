//! Removes unused steps, parameters and blocks from one code, joins straight runs of blocks, and
//! renumbers what is left.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use crate::ir::*;

/// The blocks that jump to each.
type Jumps = IndexVec<Label, SmallVec<[Label; 4]>>;

/// `is_removable` says which steps have no effect and cannot fail.
pub(super) fn sweep(code: &mut Code, is_removable: &IndexVec<Var, bool>) {
    skip_trivial_blocks(code);
    let order = reverse_postorder(code);
    let mut jumps: Jumps = code.blocks.iter().map(|_| SmallVec::new()).collect();
    for &label in &order {
        if let Exit::Jump(target, _) = code.blocks[label].exit {
            jumps[target].push(label);
        }
    }
    let is_live = live_vars(code, &order, &jumps, |var| !is_removable[var]);
    code.probing_steps = 0;
    if code.vars.iter().any(|var| var.is_probe) {
        let must_stay = |var: Var| !is_removable[var] && !code.vars[var].is_probe;
        let is_own = live_vars(code, &order, &jumps, must_stay);
        let probing = code.steps().filter(|step| is_live[step.var] && !is_own[step.var]);
        code.probing_steps = probing.count();
    }
    for &label in &order {
        let params = std::mem::take(&mut code.blocks[label].params);
        for &from in &jumps[label] {
            if let Exit::Jump(_, args) = &mut code.blocks[from].exit {
                let mut params = params.iter();
                args.retain(|_| params.next().is_some_and(|&param| is_live[param]));
            }
        }
        let block = &mut code.blocks[label];
        block.params =
            params.into_iter().filter(|&param| is_live[param] || label == Code::START).collect();
        block.steps.retain(|step| is_live[step.var]);
    }
    renumber(code, &order, &jumps);
}

/// Replaces a jump to a block that only returns or jumps on by that exit, where its parameters
/// have no other use.
fn skip_trivial_blocks(code: &mut Code) {
    for label in reverse_postorder(code).into_iter().rev() {
        let Exit::Jump(target, args) = &code.blocks[label].exit else { continue };
        let next = &code.blocks[*target];
        let is_trivial = match next.exit {
            Exit::Return(_) => true,
            Exit::Jump(..) => next.params.is_empty() && *target != label,
            _ => false,
        };
        if is_trivial && next.steps.is_empty() {
            let mut exit = next.exit.clone();
            exit.for_each_atom_mut(|atom| {
                *atom = next
                    .params
                    .iter()
                    .position(|&param| *atom == param.into())
                    .map_or(*atom, |index| args[index]);
            });
            code.blocks[label].exit = exit;
        }
    }
}

fn live_vars(
    code: &Code,
    order: &[Label],
    jumps: &Jumps,
    must_stay: impl Fn(Var) -> bool,
) -> IndexVec<Var, bool> {
    #[derive(Clone, Copy)]
    enum Source<'a> {
        Caller,
        Step(&'a Op),
        Jumps(Label, usize),
    }
    let mut sources = index_vec![Source::Caller; code.vars.len()];
    let mut pending: Vec<Atom> = Vec::new();
    for &label in order {
        let block = &code.blocks[label];
        block
            .params
            .iter()
            .enumerate()
            .for_each(|(index, &param)| sources[param] = Source::Jumps(label, index));
        block.steps.iter().for_each(|step| sources[step.var] = Source::Step(&step.op));
        pending.extend(
            block.steps.iter().filter(|step| must_stay(step.var)).map(|step| Atom::Var(step.var)),
        );
        if !matches!(block.exit, Exit::Jump(..)) {
            block.exit.for_each_atom(|&atom| pending.push(atom));
        }
    }
    let mut is_live = index_vec![false; code.vars.len()];
    while let Some(atom) = pending.pop() {
        let Some(var) = atom.as_var().filter(|&var| !std::mem::replace(&mut is_live[var], true))
        else {
            continue;
        };
        match sources[var] {
            Source::Caller => {}
            Source::Step(op) => op.for_each_atom(|&atom| pending.push(atom)),
            Source::Jumps(label, index) => pending.extend(jumps[label].iter().filter_map(
                |&from| match &code.blocks[from].exit {
                    Exit::Jump(_, args) => Some(args[index]),
                    _ => None,
                },
            )),
        }
    }
    is_live
}

fn renumber(code: &mut Code, order: &[Label], jumps: &Jumps) {
    let mut old: IndexVec<Label, Option<Block>> =
        std::mem::take(&mut code.blocks).into_iter().map(Some).collect();
    let old_vars = std::mem::take(&mut code.vars);
    code.blocks.reserve(order.len());
    code.vars.reserve(old_vars.len());
    let mut labels = index_vec![Code::START; old.len()];
    let mut atoms: IndexVec<Var, Option<Atom>> = index_vec![None; old_vars.len()];
    let rename = |atoms: &IndexVec<Var, Option<Atom>>, atom: Atom| {
        atom.as_var().map_or(atom, |var| atoms[var].expect("a binding dominates its uses"))
    };
    for &label in order {
        let Some(mut block) = old[label].take() else { continue };
        let mut bind = |var: &mut Var, atoms: &mut IndexVec<Var, Option<Atom>>| {
            let new = code.vars.push(old_vars[*var]);
            atoms[std::mem::replace(var, new)] = Some(new.into());
        };
        block.params.iter_mut().for_each(|param| bind(param, &mut atoms));
        block.steps.iter_mut().for_each(|step| bind(&mut step.var, &mut atoms));
        while let Exit::Jump(target, args) = &block.exit
            && jumps[*target].len() == 1
            && let Some(mut next) = old[*target].take()
        {
            let args: Vec<Atom> = args.iter().map(|&arg| rename(&atoms, arg)).collect();
            next.params.iter().zip(args).for_each(|(&param, arg)| atoms[param] = Some(arg));
            next.steps.iter_mut().for_each(|step| bind(&mut step.var, &mut atoms));
            block.steps.append(&mut next.steps);
            (block.exit, block.exit_site) = (next.exit, next.exit_site);
        }
        block.for_each_atom_mut(|atom| *atom = rename(&atoms, *atom));
        labels[label] = code.blocks.push(block);
    }
    code.blocks
        .iter_mut()
        .for_each(|block| block.exit.for_each_label_mut(|label| *label = labels[*label]));
}
