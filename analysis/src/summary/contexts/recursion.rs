//! Finds the context that a recursion started in.
//!
//! A context's parents are the one that made its closure and the one that first called it. The
//! search goes through them breadth first, and stays within the callee's cycle of codes.
//!
//! A recursion may also go through closures alone. In `(define (from n) (lambda () (from (+ n 1))))`,
//! once `from` is inlined, each closure makes the next, and none of them calls another.

use smallvec::{SmallVec, smallvec};

use crate::facts::ContextId;
use crate::ir::CodeId;
use crate::summary::Engine;
use crate::summary::calls::{Arguments, Caller};

impl Engine<'_, '_> {
    /// The context of the same code that led to this call or its closure, if there is a recursion.
    pub(super) fn start_of_recursion(
        &self,
        code: CodeId,
        arguments: &Arguments,
        caller: Caller,
    ) -> Option<ContextId> {
        let of_call = match caller {
            Caller::Call(from, _) => {
                self.ancestor(from, code, |id| self.has_closure(id, arguments))
            }
            Caller::Hub(_) | Caller::Outside => None,
        };
        of_call.or_else(|| self.ancestor(self.maker(arguments)?, code, |_| true))
    }

    /// The nearest context of `code` that `fits`, among `start` and its ancestors.
    fn ancestor(
        &self,
        start: ContextId,
        code: CodeId,
        fits: impl Fn(ContextId) -> bool,
    ) -> Option<ContextId> {
        let cycles = &self.policy.cycles;
        let is_in_cycle = |id: ContextId| cycles[self.contexts[id].code] == cycles[code];
        let mut ancestors: SmallVec<[ContextId; 24]> = smallvec![start];
        for next in 0..self.tuning.recursion_ancestors {
            let id = *ancestors.get(next)?;
            let context = &self.contexts[id];
            if context.code == code && fits(id) {
                return Some(id);
            }
            if is_in_cycle(id) {
                let parents = [context.maker, context.first_caller].into_iter().flatten();
                ancestors.extend(parents.filter(|&parent| is_in_cycle(parent)));
            }
        }
        None
    }

    /// Whether the context has already been entered with each closure that `arguments` starts with.
    fn has_closure(&self, id: ContextId, arguments: &Arguments) -> bool {
        let context = &self.contexts[id];
        let param = self.program.codes[context.code].params().first();
        let Some((&param, &passed)) = param.zip(arguments.fixed.first()) else { return true };
        let known = &self.values.sets[context.vars[param]].objects;
        self.values.sets[passed].objects.iter().all(|object| known.contains(object))
    }
}
