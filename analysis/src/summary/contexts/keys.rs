//! What tells the contexts of one code apart.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Visit;
use crate::call_graph::spread_to_callers;
use crate::facts::ContextId;
use crate::ir::*;
use crate::summary::Engine;
use crate::summary::calls::Caller;
use crate::summary::store::StoreId;
use crate::summary::values::{Class, NOTHING, Object, ObjectId, Set, Value};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Values {
        arguments: SmallVec<[Value; 4]>,
        store: StoreId,
        /// Only for a constructor: what it makes must not be shared between its uses.
        caller: Option<Caller>,
    },
    Procedures(SmallVec<[Value; 4]>, StoreId),
    Site(Option<SiteId>),
    /// For the loop of a lookup: the context that made its closure.
    Maker(ContextId),
    Shared,
}

/// How much of an argument a key keeps. None keeps which number or string it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Detail {
    /// Its kinds, its objects and its symbol.
    Objects,
    /// Its kinds, its closures, and the objects that carry closures.
    Closures,
    /// Its closures, if they are few.
    Lambdas,
}

pub(super) type Projections = FxHashMap<(Value, Detail), Value>;

/// The codes that make something which is written to later, themselves or through a direct call.
pub(super) fn constructors(program: &Program) -> IndexVec<CodeId, bool> {
    let behaviour = |step: &Step| match step.op {
        Op::Primitive(id, _) => Some(program.primitives[id].behaviour),
        _ => None,
    };
    let mut written = FxHashSet::from_iter([Layout::Vector]);
    for step in program.codes.iter().flat_map(Code::steps) {
        if let Some(Behaviour::Set(layout, _)) = behaviour(step) {
            written.insert(layout);
        }
    }
    let makes_written = |step: &Step| match behaviour(step) {
        Some(Behaviour::Make(layout)) => written.contains(&layout),
        other => other == Some(Behaviour::MakeVector),
    };
    spread_to_callers(program, false, |code| code.steps().any(makes_written))
}

/// Whether the code indexes a vector by a parameter.
pub(super) fn is_selector(program: &Program, code: &Code) -> bool {
    code.steps().any(|step| {
        let Op::Primitive(id, args) = &step.op else { return false };
        matches!(program.primitives[*id].behaviour, Behaviour::VectorRef | Behaviour::VectorSet)
            && args[1].as_var().is_some_and(|index| code.params().contains(&index))
    })
}

impl Engine<'_, '_> {
    pub(super) fn key_on_values(&mut self, visit: Visit) -> Key {
        let is_data = |value: &Value| {
            self.values.ty(*value).overlaps(Kinds::PAIR | Kinds::VECTOR | Kinds::RECORD)
        };
        let is_fresh = self.guide.effects(visit.code).makes_followed
            || (self.policy.is_constructor[visit.code]
                && !visit.arguments.fixed.iter().any(is_data));
        let (arguments, store) = self.project_all(visit, Detail::Objects);
        Key::Values { arguments, store, caller: is_fresh.then_some(visit.caller) }
    }

    pub(super) fn key_on_procedures(&mut self, visit: Visit) -> Key {
        let (arguments, store) = self.project_all(visit, Detail::Closures);
        Key::Procedures(arguments, store)
    }

    pub(super) fn key_on_lambdas(&mut self, visit: Visit) -> Key {
        let (arguments, store) = self.project_all(visit, Detail::Lambdas);
        Key::Procedures(arguments, store)
    }

    /// Whether the call gives a small code one symbol and one list, as `(assq 'b table)` does. Such
    /// calls are few. Whether the list leads to procedures is not asked, since the survey of a large
    /// program has often lost track of that.
    pub(super) fn is_lookup(&self, visit: Visit) -> bool {
        let mut sets = visit.arguments.fixed.iter().skip(1).map(|&value| &self.values.sets[value]);
        let is_table = |set: &Set| match set.objects[..] {
            [id] => set.kinds == Kinds::PAIR && !self.values.objects[id].is_summary(),
            _ => false,
        };
        self.program.codes[visit.code].size() <= self.tuning.context_ordinary_size
            && sets.clone().any(|set| set.kinds == Kinds::SYMBOL && set.constant.is_some())
            && sets.any(is_table)
    }

    /// The arguments and the store. What the code only passes through counts in the finest key alone.
    fn project_all(&mut self, visit: Visit, detail: Detail) -> (SmallVec<[Value; 4]>, StoreId) {
        let (arguments, effects) = (visit.arguments, self.guide.effects(visit.code));
        let store = self.map_store(visit.store, |this, known| {
            (detail == Detail::Objects || effects.reads(known.location))
                .then(|| this.project(known.value, detail))
        });
        let mut projected = SmallVec::new();
        for value in arguments.fixed.iter().copied().chain([arguments.more.unwrap_or(NOTHING)]) {
            let is_slot = self.policy.is_selector[visit.code]
                && self.element(value).cell.is_some()
                && arguments.fixed.iter().any(|&it| self.carries_procedures(it));
            projected.push(if is_slot { value } else { self.project(value, detail) });
        }
        (projected, store)
    }

    fn carries_procedures(&self, value: Value) -> bool {
        let mut objects = self.values.sets[value].objects.iter().map(|&id| self.values.objects[id]);
        objects.any(|it| it.class == Class::Data(Layout::Vector) && self.is_carrier(it))
    }

    fn is_carrier(&self, object: Object) -> bool {
        object.made_at.is_some_and(|step| self.guide.carries_procedures(step))
    }

    /// `value` without what a key ignores.
    fn project(&mut self, value: Value, detail: Detail) -> Value {
        if let Some(&projected) = self.policy.projections.get(&(value, detail)) {
            return projected;
        }
        let set = &self.values.sets[value];
        let is_kept = |id: &ObjectId| match (self.values.objects[*id], detail) {
            (Object { class: Class::Closure(..), .. }, _) | (_, Detail::Objects) => true,
            (object, Detail::Closures) => self.is_carrier(object),
            (_, Detail::Lambdas) => false,
        };
        let mut projected = Set {
            kinds: set.kinds,
            constant: set
                .constant
                .filter(|_| detail == Detail::Objects && set.kinds == Kinds::SYMBOL),
            objects: set.objects.iter().copied().filter(is_kept).collect(),
        };
        if detail == Detail::Lambdas {
            projected.kinds = Kinds::PROCEDURE;
            // Beside data, closures are most likely there only for lack of precision.
            let is_clear = projected.objects.len() == set.objects.len();
            if !is_clear || projected.objects.len() > self.tuning.callee_limit {
                projected.objects.clear();
            }
        } else if set.kinds.intersects(Kinds::INTEGER) {
            projected.kinds |= Kinds::INTEGER;
        }
        let projected = self.values.intern(projected);
        self.policy.projections.insert((value, detail), projected);
        projected
    }
}
