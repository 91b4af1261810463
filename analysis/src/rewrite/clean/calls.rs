//! Simplifies one call.

use smallvec::smallvec;

use super::Cleaner;
use crate::ir::*;
use crate::rewrite::edit::direct_arguments;

impl Cleaner<'_> {
    pub(super) fn call(&mut self, mut call: Call) -> Call {
        let Callee::Value(operator, spread) = call.callee else { return call };
        if spread != Spread::None {
            let Some(items) = call.args.last().and_then(|&last| self.spread(spread, last)) else {
                return call;
            };
            call.args.pop();
            call.args.extend(items);
            call.callee = Callee::Value(operator, Spread::None);
        }
        let Some((code, arity)) = self.clause(operator, call.args.len()) else { return call };
        let null = self.constant(Constant::Null);
        let cons = |car, cdr| self.add(Behaviour::Make(Layout::Pair), smallvec![car, cdr]);
        Call {
            callee: Callee::Direct(code),
            args: direct_arguments(arity, operator, &call.args, null, cons),
        }
    }

    /// The code that a call of `operator` would run. A wrong count is left to fail at run time.
    fn clause(&self, operator: Atom, count: usize) -> Option<(CodeId, Arity)> {
        let id = self.lambda_of(operator)?;
        let lambda = &self.program.lambdas[id];
        let entry = match (operator, self.definition(operator)) {
            (Atom::Lambda(_), _) => &lambda.entry,
            (_, Some(Op::Closure(closure))) => &closure.entry,
            _ => self.lexical.entries[id].as_ref()?,
        };
        let clause = lambda.clause_for(count)?;
        let (code, arity) = ((*entry.get(clause)?)?, lambda.arities[clause]);
        self.options
            .can_call_directly(&self.program.primitives, arity, count)
            .then_some((code, arity))
    }

    fn spread(&self, spread: Spread, last: Atom) -> Option<Atoms> {
        match self.behaviour(last) {
            _ if spread == Spread::List => self.elements(last),
            Some((Behaviour::Make(Layout::Values(_)), values)) => Some(values.into()),
            _ => (!self.type_of(last).overlaps(Kinds::VALUES)).then(|| smallvec![last]),
        }
    }

    /// The elements of a list whose pairs were all made in this code.
    pub(super) fn elements(&self, mut list: Atom) -> Option<Atoms> {
        let mut items = Atoms::new();
        while !self.type_of(list).is_within(Kinds::NULL) {
            if items.len() == self.options.tuning.known_list_length {
                return None;
            }
            items.push(self.field(list, Layout::Pair, 0)?);
            list = self.field(list, Layout::Pair, 1)?;
        }
        Some(items)
    }
}
