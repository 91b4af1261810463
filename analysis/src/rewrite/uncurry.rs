//! Joins a call whose result is called at once, as in `((meaning e) env)`, with that second call.
//!
//! The first callee is inlined, and each of its arms that makes a closure gets its own copy of the
//! second call, with the few steps before it. Cleaning makes those calls direct, and flattening then
//! passes the captures in place of the closure. Nothing is reordered, so backtraces stay the same.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::edit::take_code;
use super::inline::{self, Effort};
use super::{Session, splice};
use crate::ir::*;

pub(super) fn uncurry(program: &mut Program, session: &mut Session) {
    if !session.account.start_pass(program, 1) {
        return;
    }
    let tuning = &session.options.tuning;
    let mut budget = tuning.uncurry_growth.max(program.size() / 8);
    let mut has_changed = false;
    for id in program.codes.indices() {
        let mut code = take_code(program, id);
        has_changed |= inline_makers(&mut code, id, program, session, &mut budget);
        has_changed |= call_in_each_arm(&mut code, session);
        program.codes[id] = code;
    }
    if has_changed {
        inline::sweep(program, Effort::Clean, session);
    }
}

/// The index of the first of `reach` steps, or of the exit, from `first` on that calls `operator`.
fn call_of(operator: Var, block: &Block, first: usize, reach: usize) -> Option<usize> {
    let wanted = Callee::Value(operator.into(), Spread::None);
    let mut indices = (first..=block.steps.len()).take(reach);
    indices.find(|&index| block.call_at(index).is_some_and(|call| call.callee == wanted))
}

/// Whether `atom` is a procedure that is known at the end of `block`.
fn is_known_procedure(atom: Atom, block: &Block) -> bool {
    let makes_it = |step: &Step| atom == step.var.into() && matches!(step.op, Op::Closure(_));
    matches!(atom, Atom::Lambda(_)) || block.steps.last().is_some_and(makes_it)
}

/// What inlining `maker` adds, if it returns known procedures and may be inlined. Each of those
/// gets a copy of `span` steps.
fn growth_by(maker: &Code, span: usize, program: &Program, session: &Session) -> Option<usize> {
    let tuning = &session.options.tuning;
    if maker.size() + maker.probing_steps > tuning.uncurry_largest {
        return None;
    }
    let returns_one = |block: &&Block| match block.exit {
        Exit::Return(value) => is_known_procedure(value, block),
        _ => false,
    };
    let arms = maker.blocks.iter().filter(returns_one).count();
    let is_deep = splice::nests_frames(maker, &program.sites, tuning.inline_deepest_frame);
    let is_top_level = program.lambdas[maker.lambda].role == Role::TopLevel;
    let may_inline = !is_deep && !is_top_level && !maker.has_continuation();
    (arms > 0 && may_inline).then(|| maker.size() + arms * span)
}

/// Inlines the calls whose results are called at once. Returns whether there were any.
fn inline_makers(
    code: &mut Code,
    id: CodeId,
    program: &mut Program,
    session: &mut Session,
    budget: &mut usize,
) -> bool {
    let tuning = &session.options.tuning;
    let (mut size, mut has_changed) = (code.size(), false);
    for label in code.blocks.indices() {
        // From the last, so that the earlier steps keep their places.
        for index in (0..code.blocks[label].steps.len()).rev() {
            let block = &code.blocks[label];
            let step = &block.steps[index];
            let Some(callee) = step.op.direct_callee().filter(|&it| it != id) else { continue };
            let maker = &program.codes[callee];
            if let Some(second) = call_of(step.var, block, index + 1, tuning.uncurry_reach)
                && let Some(growth) = growth_by(maker, second - index, program, session)
                && growth <= *budget
                && size + growth <= tuning.inline_largest
                && session.account.grow(maker.bulk())
            {
                let sites_before = program.sites.len();
                splice::inline_at(code, (label, index), maker, &mut program.sites);
                session.account.settle(program.sites.len() - sites_before);
                *budget -= growth;
                (size, has_changed) = (size + growth, true);
            }
        }
    }
    has_changed
}

/// Where a merge soon calls what it was passed, moves its start, up to that call, into each block
/// that jumps to it. Returns whether there was such a merge.
fn call_in_each_arm(code: &mut Code, session: &mut Session) -> bool {
    let reach = session.options.tuning.uncurry_reach;
    let mut jumps: IndexVec<Label, usize> = index_vec![0; code.blocks.len()];
    let mut calls: IndexVec<Label, Option<usize>> = index_vec![None; code.blocks.len()];
    for block in &code.blocks {
        let Exit::Jump(target, args) = &block.exit else { continue };
        let merge = &code.blocks[*target];
        let mut passed = merge.params.iter().zip(args);
        let call = passed.find_map(|(&param, &arg)| {
            is_known_procedure(arg, block).then(|| call_of(param, merge, 0, reach))?
        });
        calls[*target] = calls[*target].or(call);
        jumps[*target] += 1;
    }
    let mut starts = FxHashMap::default();
    for (merge, call) in calls.into_iter_enumerated() {
        let Some(call) = call else { continue };
        let block = &code.blocks[merge];
        let mut bulk = block.params.len() + 2 * (call + 1);
        block.steps.iter().take(call + 1).for_each(|step| step.op.for_each_atom(|_| bulk += 1));
        if code.probing_steps == 0 && session.account.grow(jumps[merge] * bulk) {
            starts.insert(merge, take_start(code, merge, call));
        }
    }
    for label in code.blocks.indices() {
        if let Exit::Jump(target, args) = &code.blocks[label].exit
            && let Some(start) = starts.get(target)
        {
            append_copy(code, label, start, args.clone());
        }
    }
    !starts.is_empty()
}

/// Takes a merge's steps up to the call at `last`. What they bind becomes its parameters.
fn take_start(code: &mut Code, merge: Label, last: usize) -> Block {
    let block = &mut code.blocks[merge];
    let (params, exit_site) = (block.params.clone(), block.exit_site);
    if last == block.steps.len() {
        let exit = std::mem::replace(&mut block.exit, Exit::Unreachable);
        return Block { params, steps: std::mem::take(&mut block.steps), exit, exit_site };
    }
    let steps: Vec<Step> = block.steps.drain(..=last).collect();
    block.params.extend(steps.iter().map(|step| step.var));
    let exit = Exit::Jump(merge, block.params.iter().map(|&param| param.into()).collect());
    Block { params, steps, exit, exit_site }
}

/// Continues the block `label` with a copy of `start`, whose parameters are `args`.
fn append_copy(code: &mut Code, label: Label, start: &Block, args: Atoms) {
    let mut copy = start.clone();
    let mut names: FxHashMap<Var, Atom> = start.params.iter().copied().zip(args).collect();
    for step in &mut copy.steps {
        let var = code.copy_of(step.var);
        names.insert(std::mem::replace(&mut step.var, var), var.into());
    }
    copy.for_each_atom_mut(|atom| {
        *atom = atom.as_var().and_then(|var| names.get(&var).copied()).unwrap_or(*atom);
    });
    let block = &mut code.blocks[label];
    block.steps.extend(copy.steps);
    (block.exit, block.exit_site) = (copy.exit, copy.exit_site);
}
