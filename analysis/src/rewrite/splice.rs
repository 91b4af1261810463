//! The mechanics of inlining: copying a callee's blocks into its caller.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use crate::ir::*;

/// Copies `callee`'s blocks into `caller` with fresh names, and returns the copy of its start.
/// With a `continuation`, what the callee returns goes there. `waiting` is the source frame that
/// waits for the callee, which backtraces must still show.
pub(super) fn copy_in(
    caller: &mut Code,
    callee: &Code,
    continuation: Option<Label>,
    waiting: Option<SiteId>,
    sites: &mut index_vec::IndexVec<SiteId, Site>,
) -> Label {
    let (first_var, first_label) = (caller.vars.len(), caller.blocks.len());
    caller.vars.extend(callee.vars.iter().copied());
    caller.probing_steps += callee.probing_steps;
    let mut chained = FxHashMap::default();
    for block in &callee.blocks {
        let mut block = block.clone();
        block.for_each_atom_mut(|atom| {
            if let Atom::Var(var) = atom {
                *var += first_var;
            }
        });
        block
            .params
            .iter_mut()
            .chain(block.steps.iter_mut().map(|step| &mut step.var))
            .for_each(|var| *var += first_var);
        block.exit.for_each_label_mut(|label| *label += first_label);
        if let Some(waiting) = waiting {
            for site in
                block.steps.iter_mut().map(|step| &mut step.site).chain([&mut block.exit_site])
            {
                *site = chain(*site, waiting, sites, &mut chained);
            }
        }
        let label = caller.blocks.push(block);
        if let Some(continuation) = continuation {
            let site = caller.blocks[label].exit_site;
            caller.blocks[label].exit =
                match std::mem::replace(&mut caller.blocks[label].exit, Exit::Unreachable) {
                    Exit::Return(value) => Exit::Jump(continuation, smallvec![value]),
                    Exit::TailCall(call) => {
                        let ty = caller.vars[caller.blocks[continuation].params[0]].ty;
                        Exit::Jump(
                            continuation,
                            smallvec![caller.push(label, Op::Call(call), ty, site)],
                        )
                    }
                    exit => exit,
                };
        }
    }
    first_label.into()
}

/// Whether some step of `code` stands in more than `depth` inlined frames.
pub(super) fn nests_frames(
    code: &Code,
    sites: &index_vec::IndexVec<SiteId, Site>,
    depth: usize,
) -> bool {
    let exits = code.blocks.iter().map(|block| block.exit_site);
    code.steps().map(|step| step.site).chain(exits).any(|site| {
        std::iter::successors(Some(site), |&site| sites[site].inlined_at).nth(depth).is_some()
    })
}

/// `site`, with `waiting` beneath its outermost frame.
fn chain(
    site: SiteId,
    waiting: SiteId,
    sites: &mut index_vec::IndexVec<SiteId, Site>,
    chained: &mut FxHashMap<SiteId, SiteId>,
) -> SiteId {
    let frames = std::iter::successors(Some(site), |&site| sites[site].inlined_at);
    let missing: Vec<SiteId> = frames.take_while(|site| !chained.contains_key(site)).collect();
    for &frame in missing.iter().rev() {
        let inlined_at = Some(sites[frame].inlined_at.map_or(waiting, |outer| chained[&outer]));
        chained.insert(frame, sites.push(Site { inlined_at, ..sites[frame] }));
    }
    chained[&site]
}

/// Replaces the direct call at step `index` of a block, or at its exit, by a copy of `callee`.
/// Earlier steps of the block keep their places.
pub(super) fn inline_at(
    caller: &mut Code,
    (label, index): (Label, usize),
    callee: &Code,
    sites: &mut index_vec::IndexVec<SiteId, Site>,
) {
    let block = &caller.blocks[label];
    let (call, site, result) = match (block.steps.get(index), &block.exit) {
        (Some(Step { var, op: Op::Call(call), site }), _) => (call, *site, Some(*var)),
        (None, Exit::TailCall(call)) => (call, block.exit_site, None),
        _ => unreachable!("no call to inline"),
    };
    let args = call.args.clone();
    let continuation = result.map(|result| caller.split(label, index + 1, vec![result]));
    let waiting = if sites[site].is_tail_call { sites[site].inlined_at } else { Some(site) };
    let start = copy_in(caller, callee, continuation, waiting, sites);
    let block = &mut caller.blocks[label];
    block.steps.truncate(index);
    (block.exit, block.exit_site) = (Exit::Jump(start, args), site);
}

/// Turns each tail call of a code that `start_of` knows into a jump to that block.
pub(super) fn tail_calls_to_jumps(code: &mut Code, start_of: impl Fn(CodeId) -> Option<Label>) {
    for block in &mut code.blocks {
        if let Some(start) = block.exit.direct_callee().and_then(&start_of)
            && let Exit::TailCall(call) = &mut block.exit
        {
            block.exit = Exit::Jump(start, std::mem::take(&mut call.args));
        }
    }
}

/// Turns the tail calls that code `id` makes of itself into a loop. False if there are none.
pub(super) fn close_loop(code: &mut Code, id: CodeId) -> bool {
    if code.blocks.iter().all(|block| block.exit.direct_callee() != Some(id)) {
        return false;
    }
    let header = add_header(code, &[]);
    tail_calls_to_jumps(code, |callee| (callee == id).then_some(header));
    true
}

/// Moves the start of a code to a block that can be jumped to. That takes the code's parameters
/// and then `more`, each given with its first value.
pub(super) fn add_header(code: &mut Code, more: &[(Var, Atom)]) -> Label {
    let mut params = code.params().to_vec();
    let outer: Vec<Var> = params.iter().map(|&param| code.copy_of(param)).collect();
    let mut args: Atoms = outer.iter().map(|&param| param.into()).collect();
    params.extend(more.iter().map(|&(param, _)| param));
    args.extend(more.iter().map(|&(_, first)| first));
    let header = code.split(Code::START, 0, params);
    let start = &mut code.blocks[Code::START];
    (start.params, start.exit) = (outer, Exit::Jump(header, args));
    header
}
