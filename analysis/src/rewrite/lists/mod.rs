//! Rewrites of the codes that build a list by `(cons element (recur ...))`, as `map`, `filter`,
//! `append` and merging do.
//!
//! Both remove the frames that wait to make a pair. A backtrace must not change, so those frames
//! have to be a library's, which are never shown, or else nothing in the recursion may fail.

mod effects;
mod forward;
mod fuse;

pub(super) use forward::forward;
pub(super) use fuse::fuse;

use self::effects::{Effects, Survey};
use crate::ir::*;

/// A block that ends by calling its own code, and returning a pair whose cdr is the result.
#[derive(Clone)]
struct Growth {
    block: Label,
    /// The index of the call among the steps.
    call: usize,
    args: Atoms,
    element: Atom,
    site: SiteId,
}

fn growths(program: &Program, id: CodeId, code: &Code) -> Vec<Growth> {
    let growth = |label: Label| {
        let block = &code.blocks[label];
        let mut steps = code.own_steps(label);
        let (cons, call) = (steps.next_back()?, steps.next_back()?);
        let Op::Call(Call { callee: Callee::Direct(callee), args }) = &call.op else { return None };
        let (Behaviour::Make(Layout::Pair), &[element, rest]) = program.behaviour_of(&cons.op)?
        else {
            return None;
        };
        let returns_pair = block.exit == Exit::Return(cons.var.into());
        (*callee == id && returns_pair && rest == call.var.into() && element != rest)
            .then_some(())?;
        let index = block.steps.iter().position(|step| step.var == call.var)?;
        Some(Growth { block: label, call: index, args: args.clone(), element, site: call.site })
    };
    code.blocks.indices().filter_map(growth).collect()
}

/// Whether code `id` grows a list, and no backtrace could show the frames that wait to do so.
fn can_lose_frames(program: &Program, survey: &Survey, id: CodeId) -> bool {
    let is_shown = |growth: &Growth| {
        let first = program.waiting_frame(growth.site);
        let mut frames = std::iter::successors(first, |&site| program.sites[site].inlined_at);
        frames.any(|site| !program.files[program.sites[site].position.file].is_library)
    };
    let growths = growths(program, id, &program.codes[id]);
    let is_told = survey.of_codes[id].contains(Effects::FAILS) && growths.iter().any(is_shown);
    !growths.is_empty() && !is_told
}
