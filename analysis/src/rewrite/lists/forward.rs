//! Builds a list from the front, in a loop that writes each new pair into the cdr of the last.
//!
//! No one sees a pair before its cdr is written, and each is written once, unless a continuation
//! returns into the loop again. So nothing that the loop calls may capture one.

use super::effects::Survey;
use super::{can_lose_frames, growths};
use crate::Extension;
use crate::ir::*;
use crate::rewrite::Session;
use crate::rewrite::edit::take_code;
use crate::rewrite::splice::add_header;

/// About the bulk that is added for each way out of the code.
const BULK_PER_EXIT: usize = 16;
const PAIR_OR_NONE: Kinds = Kinds::PAIR.union(Kinds::FALSE);

pub(in crate::rewrite) fn forward(
    program: &mut Program,
    Session { options, account, .. }: &mut Session,
) {
    if !options.allows(Extension::PairWrites) || !account.start_pass(program, 4) {
        return;
    }
    let survey = Survey::of(program);
    for id in program.codes.indices() {
        let code = &program.codes[id];
        let exits = code.blocks.iter().filter(|block| block.exit.successors().is_empty()).count();
        if can_lose_frames(program, &survey, id)
            && !survey.lexical.may_capture[id]
            && account.grow(exits * (BULK_PER_EXIT + code.params().len()))
        {
            let mut code = take_code(program, id);
            let [first, last] = [(); 2].map(|()| code.temporary(PAIR_OR_NONE));
            let checks_facts = options.checks_facts;
            Builder { code: &mut code, program, first, last, checks_facts }.rewrite(id);
            program.codes[id] = code;
        }
    }
}

struct Builder<'a> {
    code: &'a mut Code,
    program: &'a mut Program,
    /// The ends of the list so far, or `#f` while it has no pair.
    first: Var,
    last: Var,
    checks_facts: bool,
}

impl Builder<'_> {
    fn rewrite(&mut self, id: CodeId) {
        let none = self.program.literal(Constant::Boolean(false));
        let header = add_header(self.code, &[(self.first, none), (self.last, none)]);
        let growths = growths(self.program, id, self.code);
        for label in self.code.blocks.indices() {
            if growths.iter().all(|growth| growth.block != label) {
                self.finish(label);
            }
        }
        for growth in growths {
            let (label, site) = (growth.block, growth.site);
            self.code.blocks[label].steps.truncate(growth.call);
            let null = self.program.literal(Constant::Null);
            let cons =
                self.program.operation(Behaviour::Make(Layout::Pair), &[growth.element, null]);
            let pair = self.code.push(label, cons, Kinds::PAIR, site);
            let again = |first: Atom| {
                Exit::Jump(header, growth.args.iter().copied().chain([first, pair]).collect())
            };
            let exits = [again(self.first.into()), again(pair)];
            let [later, _] = self.code.fork(label, self.last.into(), exits, site);
            self.attach(later, pair, site);
        }
    }

    /// If the block leaves the code with a value, makes that the end of the list.
    fn finish(&mut self, label: Label) {
        let (exit, site) =
            (self.code.blocks[label].exit.clone(), self.code.blocks[label].exit_site);
        if !matches!(exit, Exit::Return(_) | Exit::TailCall(_)) {
            return;
        }
        let exits = [Exit::Return(self.first.into()), exit.clone()];
        let [later, _] = self.code.fork(label, self.last.into(), exits, site);
        match exit {
            Exit::TailCall(call) => {
                let rest = self.code.push(later, Op::Call(call), Type::ANY, site);
                self.attach(later, rest, site);
            }
            Exit::Return(rest) if !self.program.type_of(self.code, rest).is_within(Kinds::NULL) => {
                self.attach(later, rest, site)
            }
            _ => {}
        }
    }

    fn attach(&mut self, label: Label, rest: Atom, site: SiteId) {
        let last = self.last.into();
        if self.checks_facts {
            let read = self.program.operation(Behaviour::Get(Layout::Pair, 1), &[last]);
            let old = self.code.push(label, read, Type::ANY, site);
            let test = self.program.operation(Behaviour::Is(Kinds::NULL.into()), &[old]);
            self.code.probe(self.program, label, test, "the list is built once", site);
        }
        let write = self.program.operation(Behaviour::Set(Layout::Pair, 1), &[last, rest]);
        self.code.push(label, write, Kinds::UNSPECIFIED, site);
    }
}
