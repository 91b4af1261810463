//! Decides what to inline, in one sweep over the program from callees to callers.
//!
//! Codes that only one code reaches, and only by tail calls, become its blocks, which is how loops
//! and join points lose their closures. A code with one call moves there. A small one is copied,
//! within a budget of growth for each caller. Inlining a call of a closure reads the free variables
//! from that closure, so it never matters which environment the closure was made in.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;

use super::account::Account;
use super::clean::clean;
use super::edit::take_code;
use super::lexical::{Lexical, tighten};
use super::{Session, cells, splice, thread};
use crate::ir::*;
use crate::{Options, Tuning};

/// About how many times a sweep walks the program before it inlines anything.
const WALKS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    Clean,
    Loops,
    Inline,
}

pub(super) fn sweep_if_affordable(
    program: &mut Program,
    effort: Effort,
    session: &mut Session,
) -> bool {
    session.account.start_pass(program, WALKS) && sweep(program, effort, session)
}

/// Returns whether anything was inlined or dropped.
pub(super) fn sweep(program: &mut Program, effort: Effort, session: &mut Session) -> bool {
    let before = program.size();
    let lexical = tighten(program);
    let mut inliner = Inliner {
        uses: Uses::count(program),
        program,
        lexical: &lexical,
        options: session.options,
        tuning: &session.options.tuning,
        account: &mut session.account,
        has_inlined: false,
    };
    // Loops are found everywhere first, before copying gives their codes other callers.
    if effort != Effort::Clean {
        for id in inliner.program.codes.indices() {
            inliner.edit(id, |this, code| _ = this.absorb_loops(id, code));
        }
    }
    for id in inliner.program.codes.indices() {
        inliner.edit(id, |this, code| this.simplify(id, code, effort));
    }
    inliner.has_inlined || program.size() < before - before / 100
}

/// How each code is referred to.
struct Uses {
    calls: IndexVec<CodeId, usize>,
    non_tail_calls: IndexVec<CodeId, usize>,
    has_entry: IndexVec<CodeId, bool>,
    /// It has moved into its caller.
    is_gone: IndexVec<CodeId, bool>,
}

impl Uses {
    fn count(program: &Program) -> Uses {
        let count = program.codes.len();
        let mut uses = Uses {
            calls: index_vec![0; count],
            non_tail_calls: index_vec![0; count],
            has_entry: program.entered_codes(),
            is_gone: index_vec![false; count],
        };
        program.codes.iter().for_each(|code| uses.add(code, 1));
        uses
    }

    fn add(&mut self, code: &Code, times: isize) {
        for (callee, is_tail) in code.direct_calls() {
            self.calls[callee] = self.calls[callee].saturating_add_signed(times);
            self.non_tail_calls[callee] =
                self.non_tail_calls[callee].saturating_add_signed(if is_tail { 0 } else { times });
        }
    }
}

struct Inliner<'a, 'observer> {
    program: &'a mut Program,
    lexical: &'a Lexical,
    options: &'a Options,
    tuning: &'a Tuning,
    account: &'a mut Account<'observer>,
    /// Without the calls of the code that is being edited.
    uses: Uses,
    has_inlined: bool,
}

impl Inliner<'_, '_> {
    fn edit(&mut self, id: CodeId, edit: impl FnOnce(&mut Self, &mut Code)) {
        if !self.uses.is_gone[id] {
            let mut code = take_code(self.program, id);
            self.uses.add(&code, -1);
            edit(self, &mut code);
            self.uses.add(&code, 1);
            self.program.codes[id] = code;
        }
    }

    fn simplify(&mut self, id: CodeId, code: &mut Code, effort: Effort) {
        clean(code, self.program, self.lexical, self.options);
        if effort != Effort::Inline {
            return;
        }
        let mut budget = code.size() + self.tuning.inline_growth;
        for _ in 0..self.tuning.inline_rounds {
            if !self.account.walk(code) {
                break;
            }
            let has_changed = self.absorb_loops(id, code)
                || self.inline_calls(id, code, &mut budget)
                || thread::thread(code, self.program, self.account)
                || cells::promote(code, self.program, self.lexical, self.tuning, self.account);
            if !has_changed {
                break;
            }
            clean(code, self.program, self.lexical, self.options);
        }
    }

    fn retire(&mut self, id: CodeId) {
        self.uses.is_gone[id] = true;
        self.uses.add(&self.program.codes[id], -1);
    }

    fn is_movable(&self, callee: CodeId) -> bool {
        let role = self.program.lambdas[self.program.codes[callee].lambda].role;
        !self.uses.has_entry[callee] && !self.uses.is_gone[callee] && role != Role::TopLevel
    }

    /// The codes that are reached only by tail calls from `code` and from one another.
    fn group(&self, id: CodeId, code: &Code) -> Vec<CodeId> {
        let own: indexmap::IndexSet<(CodeId, bool), rustc_hash::FxBuildHasher> =
            code.direct_calls().collect();
        let is_candidate = |callee: CodeId| {
            callee != id
                && self.is_movable(callee)
                && self.uses.non_tail_calls[callee] == 0
                && !own.contains(&(callee, false))
        };
        // Each candidate with the number of calls that other candidates make of it.
        let mut members: IndexMap<CodeId, usize, rustc_hash::FxBuildHasher> = IndexMap::default();
        members.extend(
            own.iter()
                .filter(|&&(callee, is_tail)| is_tail && is_candidate(callee))
                .map(|&(callee, _)| (callee, 0)),
        );
        let mut next = 0;
        while let Some((&member, _)) =
            members.get_index(next).filter(|_| next < self.tuning.loop_group)
        {
            for (callee, _) in self.program.codes[member]
                .direct_calls()
                .filter(|&(callee, is_tail)| is_tail && is_candidate(callee))
            {
                *members.entry(callee).or_default() += 1;
            }
            next += 1;
        }
        members.truncate(next);
        while let Some(outsider) = members
            .iter()
            .find(|&(&member, &inside)| inside != self.uses.calls[member])
            .map(|(&member, _)| member)
        {
            members.shift_remove(&outsider);
            for (callee, _) in self.program.codes[outsider].direct_calls() {
                members.get_mut(&callee).into_iter().for_each(|inside| *inside -= 1);
            }
        }
        members.into_keys().collect()
    }

    fn absorb_loops(&mut self, id: CodeId, code: &mut Code) -> bool {
        let mut group = self.group(id, code);
        if code.size()
            + group.iter().map(|&member| self.program.codes[member].size()).sum::<usize>()
            > self.tuning.inline_largest
        {
            group.clear();
        }
        let mut starts = Vec::new();
        for &member in &group {
            starts.push(splice::copy_in(
                code,
                &self.program.codes[member],
                None,
                None,
                &mut self.program.sites,
            ));
            self.retire(member);
        }
        splice::tail_calls_to_jumps(code, |callee| {
            Some(starts[group.iter().position(|&member| member == callee)?])
        });
        let has_changed = splice::close_loop(code, id) || !group.is_empty();
        self.has_inlined |= has_changed;
        has_changed
    }

    /// The size up to which a callee is copied into `block`.
    fn size_limit(&self, code: &Code, block: &Block, is_hot: bool) -> usize {
        match self.program.lambdas[code.lambda].role {
            _ if block.exit == Exit::Unreachable => 0,
            _ if is_hot => self.tuning.inline_small_when_hot,
            Role::TopLevel => self.tuning.inline_tiny,
            _ => self.tuning.inline_small,
        }
    }

    /// Whether a copy is no bigger than a call. Copying two calls doubles the calls to copy.
    fn is_free(&self, callee: &Code) -> bool {
        callee.size() <= self.tuning.inline_tiny && callee.calls().nth(1).is_none()
    }

    fn may_be_copied(&self, id: CodeId) -> bool {
        let callee = &self.program.codes[id];
        // Tests of facts have no size, so a code of little else could double them at each copy.
        callee.probing_steps <= self.tuning.inline_checks * (callee.size() + 4)
            && callee.direct_calls().all(|(next, _)| next != id)
            && self.program.lambdas[callee.lambda].role != Role::TopLevel
    }

    fn inline_calls(&mut self, id: CodeId, code: &mut Code, budget: &mut usize) -> bool {
        let mut own_calls: rustc_hash::FxHashMap<CodeId, usize> = Default::default();
        code.direct_calls().for_each(|(callee, _)| *own_calls.entry(callee).or_default() += 1);
        if own_calls.is_empty() {
            return false;
        }
        let loops = Graph::of(code).loops();
        let makes_closures = code.closures().next().is_some();
        let (mut size, mut has_changed) = (code.size(), false);
        for label in code.blocks.indices() {
            let block = &code.blocks[label];
            let is_in_loop = loops.innermost[label].is_some();
            let limit = self.size_limit(code, block, is_in_loop || own_calls.contains_key(&id));
            let steps = block.steps.iter().map(|step| step.op.direct_callee());
            let calls: Vec<(usize, CodeId)> = steps
                .chain([block.exit.direct_callee()])
                .enumerate()
                .filter_map(|(index, callee)| Some((index, callee?)))
                .collect();
            let tail = block.steps.len();
            for (index, callee_id) in calls.into_iter().rev().filter(|&(_, callee)| callee != id) {
                let callee = &self.program.codes[callee_id];
                let callee_size = callee.size();
                let is_only_call = self.is_movable(callee_id)
                    && self.uses.calls[callee_id] == 0
                    && own_calls[&callee_id] == 1;
                let has_room = size + callee_size <= self.tuning.inline_largest;
                let is_wanted = if is_only_call {
                    // Without more to gain, each link of a long chain would copy all the rest.
                    let gains =
                        callee_size <= self.tuning.inline_modest || is_in_loop || makes_closures;
                    gains && has_room && (limit > 0 || self.lexical.may_return[callee_id])
                } else {
                    let fits = self.is_free(callee) || (callee_size <= *budget && has_room);
                    callee_size <= limit && fits && self.may_be_copied(callee_id)
                };
                // A captured continuation is that of the activation, which only a tail call shares.
                if !is_wanted || (index != tail && callee.has_continuation()) {
                    continue;
                }
                let is_deep = splice::nests_frames(
                    callee,
                    &self.program.sites,
                    self.tuning.inline_deepest_frame,
                );
                if is_deep || !(is_only_call || self.account.grow(callee.bulk())) {
                    continue;
                }
                let sites_before = self.program.sites.len();
                splice::inline_at(code, (label, index), callee, &mut self.program.sites);
                self.account.settle(self.program.sites.len() - sites_before);
                callee
                    .direct_calls()
                    .for_each(|(next, _)| *own_calls.entry(next).or_default() += 1);
                if is_only_call {
                    self.retire(callee_id);
                } else {
                    *budget = budget.saturating_sub(callee_size);
                }
                (size, has_changed) = (size + callee_size, true);
            }
        }
        self.has_inlined |= has_changed;
        has_changed
    }
}
