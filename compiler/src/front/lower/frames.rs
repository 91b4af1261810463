//! Which tail calls keep their frames.
//!
//! An error inside a library procedure should name the line that called it, so the user's tail
//! call of one is made an ordinary call. That costs one frame and no more, unless the procedure
//! passes control on by a tail call of something unknown, as `apply` does: then a loop may run
//! through it, and the call must stay a tail call.

use analysis::ir::{Position, Spread};
use rustc_hash::FxHashSet;

use super::Lowerer;
use super::call::Shortcut;
use crate::front::tree::{Function, Kind, Level, Source, Variable};

/// These never return, whatever they call.
const ALWAYS_KEPT: [&str; 2] = ["error", "raise"];

impl Lowerer<'_> {
    pub(super) fn keeps_frame(&mut self, callee: Variable, at: Position) -> bool {
        if self.is_library[at.file] {
            return false;
        }
        let info = &self.tree.variables[self.unaliased(callee)];
        match (info.source, self.known_function(callee)) {
            (Source::Primitive(_), _) => true,
            (Source::Item(item), Some(function))
                if self.tree.items[item].level == Level::Embedded =>
            {
                if !self.passes_control_on.contains_key(&function) {
                    self.passes_control_on.insert(function, self.may_tail_call_unknown(function));
                }
                !self.passes_control_on[&function]
                    || ALWAYS_KEPT.contains(&self.spelling(info.name))
            }
            _ => false,
        }
    }

    fn may_tail_call_unknown(&self, root: Function) -> bool {
        let tree = self.tree;
        let bodies = |function: Function| tree.functions[function].clauses.iter().map(|it| it.body);
        let mut seen = FxHashSet::from_iter([root]);
        let mut tails: Vec<_> = bodies(root).collect();
        while let Some(tail) = tails.pop() {
            match tree.kind(tail) {
                Kind::If(_, consequent, alternative) => tails.extend([consequent, alternative]),
                Kind::And(operands) | Kind::Or(operands) => tails.extend(operands.last()),
                Kind::Sequence(_, result) | Kind::Let(_, result) => tails.push(*result),
                Kind::Body(items) => {
                    tails.extend(items.last().and_then(|&it| tree.items[it].value))
                }
                Kind::Call(callee, operands, spread) => {
                    let Kind::Reference(callee, _) = *tree.kind(*callee) else { return true };
                    let shortcut = self.shortcut(callee, operands.len());
                    match (
                        shortcut.filter(|_| *spread == Spread::None),
                        self.known_function(callee),
                    ) {
                        (Some(Shortcut::Apply), _) | (None, None) => return true,
                        (_, Some(function)) if seen.insert(function) => {
                            tails.extend(bodies(function))
                        }
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        false
    }
}
