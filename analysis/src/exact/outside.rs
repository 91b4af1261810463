//! Code outside an open program. It may do anything with the values that have escaped to it: look
//! into them, write to them, call them, throw to them, and return them any number of times.

use super::call::Caller;
use super::domain::*;
use super::machine::{Cesk, World};
use crate::ir::{Kinds, Layout, Linkage};
use crate::pushdown::Move;

impl Cesk<'_> {
    /// A value that unknown code supplies: one of its own, or one that has escaped.
    pub(super) fn unknown(&mut self, world: &World) -> SetId {
        let escaped = world.store.read(&mut self.domain, Address::Escaped);
        let own = self.domain.any(Kinds::all() - Kinds::UNASSIGNED);
        self.domain.join(escaped, own)
    }

    pub(super) fn run_outside(&mut self, mut world: World) {
        let stack = if self.machine.is_pushdown {
            let roots = world.stack_roots.iter().copied().map(Item::Root);
            let roots = self.domain.set(Kinds::empty(), roots);
            world.store.join(&mut self.domain, Address::Held, roots);
            self.moves.push(Move::Mark(Stack::Outside));
            Stack::Outside
        } else {
            Stack::Stored(world.top)
        };
        let mut sets = vec![self.unknown(&world), self.domain.only(Item::Continuation(stack))];
        for (id, global) in self.program.globals.iter_enumerated() {
            if global.linkage == Linkage::Exported {
                sets.push(world.store.read(&mut self.domain, Address::Global(id)));
            }
        }
        let escaped = self.with_contents(&world, sets);
        world.store.join(&mut self.domain, Address::Escaped, escaped);
        self.findings.escape(&mut self.domain, escaped);
        for object in self.domain.objects_in(escaped) {
            if let Structure::Known(Layout::Pair | Layout::Vector | Layout::Record(_)) =
                self.domain.objects[object].shape
            {
                for field in 0..self.domain.field_count(object) {
                    world.store.join(&mut self.domain, Address::Field(object, field), escaped);
                }
            }
        }
        for procedure in self.domain.procedures_in(escaped) {
            self.apply_to_any(&world, Caller::root(Some(Waiter::Outside)), procedure, escaped);
        }
        // Its own continuation is among these, so this is also how it returns.
        self.throw(&world, escaped, escaped);
    }

    /// The values of `sets`, and all that can be read from them.
    fn with_contents(&mut self, world: &World, mut sets: Vec<SetId>) -> SetId {
        let mut found = SetId::EMPTY;
        loop {
            let joined = self.domain.join_all(&sets);
            if std::mem::replace(&mut found, joined) == joined {
                return found;
            }
            sets = vec![found];
            for object in self.domain.objects_in(found) {
                let fields = 0..self.domain.field_count(object);
                sets.extend(fields.map(|field| self.field(world, object, field)));
            }
        }
    }
}
