//! Finds the context that a recursion started in.
//!
//! A context's parents are the one that made its closure and the one that first called it. The
//! search goes through them breadth first, and stays within the callee's cycle of codes.

use smallvec::{SmallVec, smallvec};

use crate::facts::ContextId;
use crate::ir::CodeId;
use crate::summary::Engine;
use crate::summary::calls::{Arguments, Caller};

impl Engine<'_, '_> {
    /// The context of the same code and closure that led to `caller`, if this call is recursive.
    pub(super) fn start_of_recursion(
        &self,
        code: CodeId,
        arguments: &Arguments,
        caller: Caller,
    ) -> Option<ContextId> {
        let Caller::Call(caller, _) = caller else { return None };
        let cycles = &self.policy.cycles;
        let is_in_cycle = |id: ContextId| cycles[self.contexts[id].code] == cycles[code];
        let mut ancestors: SmallVec<[ContextId; 24]> = smallvec![caller];
        for next in 0..self.tuning.recursion_ancestors {
            let id = *ancestors.get(next)?;
            let context = &self.contexts[id];
            if context.code == code && self.has_closure(id, arguments) {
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
