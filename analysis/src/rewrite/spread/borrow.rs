//! Finds the clauses that may take the caller's list as their rest list, instead of a copy.
//!
//! That cannot be seen if the list is not kept or compared, and no pair changes meanwhile.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::*;
use crate::rewrite::lexical::Lexical;

pub(super) struct Borrowers<'a> {
    program: &'a Program,
    lexical: &'a Lexical,
    /// How many variables, or codes, one search looks at.
    search_limit: usize,
    answers: FxHashMap<CodeId, bool>,
}

impl<'a> Borrowers<'a> {
    pub fn new(program: &'a Program, lexical: &'a Lexical, search_limit: usize) -> Self {
        Borrowers { program, lexical, search_limit, answers: FxHashMap::default() }
    }

    pub fn may_borrow(&mut self, code: CodeId) -> bool {
        if !self.answers.contains_key(&code) {
            let never_change = (0..2).all(|field| self.lexical.is_immutable(Layout::Pair, field));
            let answer = self.only_reads_rest(code) && (never_change || self.changes_no_pair(code));
            self.answers.insert(code, answer);
        }
        self.answers[&code]
    }

    /// Whether the pairs of the code's last parameter are only tested, read and spread.
    fn only_reads_rest(&self, start: CodeId) -> bool {
        let codes = &self.program.codes;
        let mut pending = Vec::from_iter(codes[start].params().last().map(|&rest| (start, rest)));
        let mut seen = FxHashSet::default();
        while let Some((id, var)) = pending.pop() {
            if !seen.insert((id, var)) {
                continue;
            }
            let (code, list) = (&codes[id], Atom::Var(var));
            let (mut uses, mut harmless) = (0, 0);
            let mut pass = |to: CodeId, params: &[Var], args: &[Atom]| {
                let receivers = params.iter().zip(args).filter(|&(_, &arg)| arg == list);
                receivers.map(|(&param, _)| pending.push((to, param))).count()
            };
            for (call, _) in code.calls() {
                harmless += match call.callee {
                    Callee::Direct(callee) if self.lexical.may_return[callee] => {
                        pass(callee, codes[callee].params(), &call.args)
                    }
                    Callee::Value(_, Spread::List) => usize::from(call.args.last() == Some(&list)),
                    _ => 0,
                };
            }
            for block in &code.blocks {
                block.for_each_atom(|&atom| uses += usize::from(atom == list));
                if let Exit::Jump(target, args) = &block.exit {
                    harmless += pass(id, &code.blocks[*target].params, args);
                }
                for step in &block.steps {
                    let Op::Primitive(primitive, args) = &step.op else { continue };
                    harmless += match self.program.primitives[*primitive].behaviour {
                        Behaviour::Get(Layout::Pair, 1) => pass(id, &[step.var], args),
                        Behaviour::Get(Layout::Pair, _) | Behaviour::Is(_) => {
                            usize::from(args[0] == list)
                        }
                        _ => 0,
                    };
                }
            }
            if harmless < uses || seen.len() > self.search_limit {
                return false;
            }
        }
        true
    }

    /// Whether no pair can change between a call of the code and any later step of it. What a
    /// handler or a callee that never returns does is of no account: neither comes back.
    fn changes_no_pair(&self, start: CodeId) -> bool {
        let mut reached = vec![start];
        for next in 0..self.search_limit {
            let Some(&id) = reached.get(next) else { return true };
            let code = &self.program.codes[id];
            let writes = |step: &Step| {
                matches!(step.op, Op::Primitive(id, _)
                    if matches!(self.program.primitives[id].behaviour, Behaviour::Set(Layout::Pair, _)))
            };
            let is_unknown = |(call, _): (&Call, _)| matches!(call.callee, Callee::Value(..));
            if code.has_continuation() || code.steps().any(writes) || code.calls().any(is_unknown) {
                return false;
            }
            for (callee, _) in code.direct_calls() {
                if self.lexical.may_return[callee] && !reached.contains(&callee) {
                    reached.push(callee);
                }
            }
        }
        false
    }
}
