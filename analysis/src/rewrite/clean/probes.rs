//! Simplifies a step that tests a fact. It must not be decided by the type that it tests.

use super::{Cleaner, Key};
use crate::ir::*;

impl Cleaner<'_> {
    /// Appends the step, unless it is sure to hold.
    pub(super) fn probe(&mut self, Step { var, mut op, site }: Step) {
        op.for_each_atom_mut(|atom| {
            while let Some(replacement) = atom.as_var().and_then(|var| self.replacements[var]) {
                *atom = replacement;
            }
        });
        let is_assertion = matches!(op, Op::Primitive(id, _)
            if self.program.primitives[id].behaviour == Behaviour::Assert);
        let key = Key::Op(op.clone());
        // An earlier probe of the same thing has passed, or the program would have stopped.
        if self.is_evident(&op) || self.recall_probe(&key) {
            self.replacements[var] = Some(self.constant(Constant::Boolean(true)));
            return;
        }
        self.probed.insert(key, self.label);
        self.is_removable[var] = !is_assertion;
        self.code.blocks[self.label].steps.push(Step { var, op, site });
    }

    fn recall_probe(&self, key: &Key) -> bool {
        self.probed.get(key).is_some_and(|&label| self.graph.dominates(label, self.label))
    }

    /// Whether the test or assertion holds by the way that its operand was made.
    fn is_evident(&self, op: &Op) -> bool {
        let (id, args) = match op {
            Op::IsClosureOf(atom, lambda) => return self.lambda_of(*atom) == Some(*lambda),
            Op::Primitive(id, args) => (*id, args),
            _ => return false,
        };
        match self.program.primitives[id].behaviour {
            Behaviour::Is(ty) => self.type_as_made(args[0]).is_within(ty),
            Behaviour::Same => args[0] == args[1],
            _ => !self.type_as_made(args[0]).overlaps(Kinds::FALSE),
        }
    }

    /// The type that `atom` has whatever the facts say.
    fn type_as_made(&self, atom: Atom) -> Type {
        match self.definition(atom) {
            _ if atom.as_var().is_none() => self.type_of(atom),
            _ if self.lambda_of(atom).is_some() => Kinds::PROCEDURE.into(),
            Some(Op::Primitive(id, _)) => self.program.primitives[*id].result,
            _ => Type::ANY,
        }
    }
}
