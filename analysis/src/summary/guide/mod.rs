//! What the survey by 0CFA tells a finer run: where refining can decide something.
//!
//! The survey covers every real run, so what it says that a code cannot read or write is so,
//! whatever a finer run comes to believe.

mod calls;
mod followed;
mod holders;

use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use self::holders::Holders;
use super::Engine;
use super::contexts::Context;
use super::values::{Allocation, NOTHING};
use crate::ir::{self, CodeId, ConstantId, GlobalId, Label, Layout, index_types};

index_types! {
    /// A [`Place`] that is followed by flow.
    pub(super) struct Location;
}

/// A global, one cell of the objects that a step makes, or one of a literal that is a single pair.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Global(GlobalId),
    Field(Allocation, usize),
    Literal(ConstantId, usize),
}

pub(super) struct Followed {
    /// Of the object, for a field.
    layout: Option<Layout>,
    /// Only variables and closures hold the object, and none of them is the result or a parameter
    /// of its maker, or of a block there. So of all that its step makes, one is in reach at a time.
    pub is_local: bool,
}

/// What a code may do to the store, itself or through its callees.
#[derive(Clone, Default)]
pub(super) struct Effects {
    /// Both are sorted. Making an object writes its fields.
    reads: Vec<Location>,
    writes: Vec<Location>,
    pub makes_followed: bool,
    /// It or a callee may return by a throw, or run unknown code, and so after any writes at all.
    pub may_lose_track: bool,
    /// It may throw, or lose track, so it is given the whole store.
    pub gets_all: bool,
}

static NO_EFFECTS: Effects = Effects {
    reads: Vec::new(),
    writes: Vec::new(),
    makes_followed: false,
    gets_all: false,
    may_lose_track: false,
};

impl Effects {
    pub fn reads(&self, location: Location) -> bool {
        self.reads.binary_search(&location).is_ok()
    }

    pub fn writes(&self, location: Location) -> bool {
        self.writes.binary_search(&location).is_ok()
    }

    pub fn writes_any(&self) -> bool {
        !self.writes.is_empty()
    }

    pub fn is_involved(&self) -> bool {
        self.gets_all || self.writes_any() || !self.reads.is_empty()
    }
}

/// The default follows nothing.
#[derive(Default)]
pub(super) struct Guide {
    /// By [`Location`].
    pub locations: IndexMap<Place, Followed, FxBuildHasher>,
    effects: IndexVec<CodeId, Effects>,
    /// For each block, the first step that one activation can run more than once.
    repeated_from: IndexVec<CodeId, IndexVec<Label, u32>>,
    pub follows_fields: bool,
    /// The code of `main`, unless the program can call it.
    pub sole_start: Option<CodeId>,
    /// The steps whose objects lead to a closure.
    carriers: FxHashSet<Allocation>,
    /// The codes whose contexts would decide nothing that matters.
    plain_codes: FxHashSet<CodeId>,
}

impl Guide {
    pub fn of(survey: &Engine, follows_heap: bool) -> Guide {
        let holders = Holders::of(survey);
        let is_carrier = holders.carriers(survey);
        let objects = survey.values.objects.iter().zip(&is_carrier);
        let carriers = objects.filter(|(_, is)| **is).filter_map(|(it, _)| it.made_at).collect();
        let plain = survey.contexts.iter().filter(|context| only_fails(survey, context));
        let plain_codes = plain.map(|context| context.code).collect();
        let mut guide = Guide { carriers, plain_codes, ..Guide::default() };
        if follows_heap {
            followed::choose(survey, &holders, &is_carrier, &mut guide);
        }
        guide
    }

    pub fn effects(&self, code: CodeId) -> &Effects {
        self.effects.get(code).unwrap_or(&NO_EFFECTS)
    }

    pub fn location(&self, place: Place) -> Option<Location> {
        self.locations.get_index_of(&place).map(Location::from)
    }

    pub fn is_in(&self, location: Location, layout: Layout) -> bool {
        self.locations[location.index()].layout == Some(layout)
    }

    /// The code that makes the location's object, if that is local.
    pub fn local_to(&self, location: Location) -> Option<CodeId> {
        match self.locations.get_index(location.index())? {
            (Place::Field(step, _), followed) if followed.is_local => Some(step.code),
            _ => None,
        }
    }

    pub fn is_of_literal(&self, location: Location) -> bool {
        matches!(self.locations.get_index(location.index()), Some((Place::Literal(..), _)))
    }

    pub fn is_repeated(&self, code: CodeId, place: ir::Place) -> bool {
        place.step >= self.repeated_from[code][place.block]
    }

    pub fn gains_nothing(&self, code: CodeId) -> bool {
        self.plain_codes.contains(&code)
    }

    pub fn carries_procedures(&self, step: Allocation) -> bool {
        self.carriers.contains(&step)
    }
}

/// Whether the code is a way to report an error: small, closed, and with no return, loop or throw.
/// Such a code is called from everywhere, with anything.
fn only_fails(survey: &Engine, context: &Context) -> bool {
    let code = &survey.program.codes[context.code];
    let goes_on = |(label, block): (Label, &ir::Block)| {
        matches!(block.exit, ir::Exit::Throw { .. })
            || matches!(block.exit, ir::Exit::Jump(target, _) if target <= label)
    };
    survey.heap.value(context.result) == NOTHING
        && survey.program.lambdas[code.lambda].capture_count == 0
        && code.size() <= survey.tuning.context_ordinary_size
        && !code.blocks.iter_enumerated().any(goes_on)
}
