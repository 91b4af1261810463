//! What tells the contexts of one code apart.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::call_graph::spread_to_callers;
use crate::ir::*;
use crate::summary::Engine;
use crate::summary::calls::{Arguments, Caller};
use crate::summary::values::{Class, NOTHING, ObjectId, Set, Value};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Values {
        arguments: SmallVec<[Value; 4]>,
        /// Only for a constructor: what it makes must not be shared between its uses.
        caller: Option<Caller>,
    },
    Procedures(SmallVec<[Value; 4]>),
    Site(Option<Position>),
    Shared,
}

/// How much of an argument a key keeps. None keeps which number or string it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Detail {
    /// Its kinds, its objects and its symbol.
    Objects,
    /// Its kinds and its closures.
    Closures,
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

impl Engine<'_, '_> {
    pub(super) fn key_on_values(
        &mut self,
        code: CodeId,
        arguments: &Arguments,
        caller: Caller,
    ) -> Key {
        let is_data = |value: &Value| {
            self.values.ty(*value).overlaps(Kinds::PAIR | Kinds::VECTOR | Kinds::RECORD)
        };
        let is_fresh = self.policy.is_constructor[code] && !arguments.fixed.iter().any(is_data);
        Key::Values {
            arguments: self.project_all(arguments, Detail::Objects),
            caller: is_fresh.then_some(caller),
        }
    }

    pub(super) fn key_on_procedures(&mut self, arguments: &Arguments) -> Key {
        Key::Procedures(self.project_all(arguments, Detail::Closures))
    }

    fn project_all(&mut self, arguments: &Arguments, detail: Detail) -> SmallVec<[Value; 4]> {
        let all = arguments.fixed.iter().copied().chain([arguments.more.unwrap_or(NOTHING)]);
        all.map(|value| self.project(value, detail)).collect()
    }

    /// `value` without what a key ignores.
    fn project(&mut self, value: Value, detail: Detail) -> Value {
        if let Some(&projected) = self.policy.projections.get(&(value, detail)) {
            return projected;
        }
        let set = &self.values.sets[value];
        let keeps_data = detail == Detail::Objects;
        let is_kept = |object: &ObjectId| {
            keeps_data || matches!(self.values.objects[*object].class, Class::Closure(..))
        };
        let mut kinds = set.kinds;
        if kinds.intersects(Kinds::INTEGER) {
            kinds |= Kinds::INTEGER;
        }
        let projected = Set {
            kinds,
            constant: set.constant.filter(|_| keeps_data && kinds == Kinds::SYMBOL),
            objects: set.objects.iter().copied().filter(is_kept).collect(),
        };
        let projected = self.values.intern(projected);
        self.policy.projections.insert((value, detail), projected);
        projected
    }
}
