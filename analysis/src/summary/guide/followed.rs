//! Chooses the globals and fields to follow by flow.
//!
//! A place is followed if it is assigned, if what it holds could decide a call or a check, and if
//! few codes lead to its reads and writes. Each test looks only at the place and its users, so the
//! rest of the program cannot crowd it out.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::calls::{self, Callers, Node, Nodes};
use super::holders::Holders;
use super::{Effects, Followed, Guide, Location, Place};
use crate::call_graph;
use crate::ir::*;
use crate::summary::contexts::Context;
use crate::summary::fields::{Field, SOME_ELEMENT};
use crate::summary::heap::Cell;
use crate::summary::values::{Class, NOTHING, ObjectId, Value};
use crate::summary::{Engine, Mistake};

/// The codes that touch a place themselves.
struct Uses {
    cell: Cell,
    /// For a field.
    object: Option<(ObjectId, Layout)>,
    readers: Vec<Node>,
    writers: Vec<Node>,
}

type Places = IndexMap<Place, Uses, FxBuildHasher>;

pub(super) fn choose(
    survey: &Engine,
    holders: &Holders,
    is_carrier: &IndexVec<ObjectId, bool>,
    guide: &mut Guide,
) {
    let mut places = Places::default();
    for context in &survey.contexts {
        note_uses(survey, context, &mut places);
    }
    places.retain(|place, uses| {
        // The first write of a global defines it.
        let is_assigned = uses.writers.len() > usize::from(matches!(place, Place::Global(_)));
        let decides = could_decide(survey, survey.heap.value(uses.cell), is_carrier);
        is_assigned && decides && !uses.readers.is_empty()
    });
    if places.is_empty() {
        return;
    }
    let (program, callers) = (survey.program, Callers::of(survey));
    guide.effects = index_vec![Effects::default(); program.codes.len()];
    let thrown_to = calls::thrown_to(survey).map(Node::Code);
    let sources = thrown_to.filter(|_| !Mistake::ContinuationsReturnOnce.is_planted());
    let losing_track =
        callers.leading_to(sources.chain([Node::Unknown]), usize::MAX).unwrap_or_default();
    // In a program that throws everywhere, passing on the whole store would cost too much.
    let throws = |code: &Code| code.blocks.iter().any(|it| matches!(it.exit, Exit::Throw { .. }));
    let throwers = program.codes.indices().filter(|&id| throws(&program.codes[id])).map(Node::Code);
    let limit = survey.tuning.followed_codes;
    let getting_all = callers.leading_to(throwers.chain(losing_track.iter().copied()), limit);
    codes(&getting_all.unwrap_or_default()).for_each(|code| guide.effects[code].gets_all = true);
    codes(&losing_track).for_each(|code| guide.effects[code].may_lose_track = true);
    guide.repeated_from = calls::repeated_from(survey, &losing_track);
    guide.sole_start = sole_start(program);
    for (place, uses) in places {
        let is_local = uses.object.is_some_and(|(id, _)| holders.is_local(survey, id));
        let followed = Followed { layout: uses.object.map(|(_, layout)| layout), is_local };
        follow(survey, &callers, (place, followed), uses, guide);
    }
}

/// Adds the place to the guide, unless that would cost too much or gain nothing.
fn follow(
    survey: &Engine,
    callers: &Callers,
    (place, followed): (Place, Followed),
    uses: Uses,
    guide: &mut Guide,
) -> Option<()> {
    let maker = match place {
        Place::Field(step, _) => {
            let at = survey.outlines[step.code].places[step.var];
            if !followed.is_local && guide.is_repeated(step.code, at) {
                return None;
            }
            Some(Node::Code(step.code))
        }
        Place::Global(_) | Place::Literal(..) => None,
    };
    let limit = survey.tuning.followed_codes;
    let readers = callers.leading_to(uses.readers, limit)?;
    let writers = callers.leading_to(uses.writers.into_iter().chain(maker), limit)?;
    // Only an object that is to be made once needs a context for each call of its maker.
    let makers = callers.leading_to(maker.filter(|_| !followed.is_local), limit)?;
    let location = Location::from(guide.locations.insert_full(place, followed).0);
    codes(&readers).for_each(|code| guide.effects[code].reads.push(location));
    codes(&writers).for_each(|code| guide.effects[code].writes.push(location));
    codes(&makers).for_each(|code| guide.effects[code].makes_followed = true);
    guide.follows_fields |= maker.is_some();
    Some(())
}

fn codes(nodes: &Nodes) -> impl Iterator<Item = CodeId> {
    nodes.iter().filter_map(|node| if let Node::Code(code) = node { Some(*code) } else { None })
}

fn sole_start(program: &Program) -> Option<CodeId> {
    let main = &program.lambdas[program.main];
    let start = main.entry[main.clause_for(0)?]?;
    let is_mentioned = call_graph::references(program).iter().flatten().any(|&code| code == start);
    (!is_mentioned && program.on_failure != Some(program.main)).then_some(start)
}

/// Whether knowing a part of `value` could leave a call fewer callees, or settle a check.
fn could_decide(survey: &Engine, value: Value, is_carrier: &IndexVec<ObjectId, bool>) -> bool {
    let set = &survey.values.sets[value];
    let is_uniform = [Kinds::INTEGER, Kinds::BOOLEAN].iter().any(|it| it.contains(set.kinds))
        || set.kinds.bits().count_ones() == 1;
    !is_uniform || set.objects.iter().any(|&object| is_carrier[object])
}

fn note_uses(survey: &Engine, context: &Context, places: &mut Places) {
    let mut note = |place, cell, object, is_write| {
        let (readers, writers) = Default::default();
        let uses = places.entry(place).or_insert(Uses { cell, object, readers, writers });
        let users = if is_write { &mut uses.writers } else { &mut uses.readers };
        users.push(Node::Code(context.code));
    };
    let code = &survey.program.codes[context.code];
    for step in code.steps().filter(|step| context.vars[step.var] != NOTHING) {
        if let Op::Global(global) | Op::SetGlobal(global, _) = step.op
            && survey.program.globals[global].linkage == Linkage::Private
        {
            let is_write = matches!(step.op, Op::SetGlobal(..));
            note(Place::Global(global), survey.globals[global], None, is_write);
        }
        let Some((holder, field, is_write)) = access(survey, &step.op) else { continue };
        let class = Class::Data(field.layout);
        for &id in &survey.values.sets[context.vars[holder]].objects {
            let object = survey.values.objects[id];
            for cell in survey.possible_cells(field).filter(|_| object.class == class) {
                if let Some(place) = survey.place_of(object, cell)
                    && !has_hidden_writers(survey, id, Field { cell: Some(cell), ..field })
                {
                    note(place, object.read + cell, Some((id, field.layout)), is_write);
                }
            }
        }
    }
}

/// The variable and the field that `op` reads or writes, and whether it writes.
fn access(survey: &Engine, op: &Op) -> Option<(Var, Field, bool)> {
    let Op::Primitive(id, args) = op else { return None };
    let element = || match args[1] {
        Atom::Constant(id) if let Constant::Fixnum(index @ 0..) = survey.program.constants[id] => {
            survey.field(Layout::Vector, index as usize)
        }
        _ => SOME_ELEMENT,
    };
    let (field, is_write) = match survey.program.primitives[*id].behaviour {
        Behaviour::Get(layout, index) => (survey.field(layout, index as usize), false),
        Behaviour::Set(layout, index) => (survey.field(layout, index as usize), true),
        Behaviour::VectorRef => (element(), false),
        Behaviour::VectorSet => (element(), true),
        _ => return None,
    };
    Some((args[0].as_var()?, field, is_write))
}

/// Whether a write that does not name the object may reach it: through its summary, or once it has
/// escaped.
fn has_hidden_writers(survey: &Engine, id: ObjectId, field: Field) -> bool {
    let summary_id = survey.values.summaries[&Class::Data(field.layout)];
    let summary = survey.values.objects[summary_id];
    let is_written = |cell| survey.heap.value(summary.written + cell) != NOTHING;
    let escaped = &survey.values.sets[survey.heap.value(survey.outside.escaped)].objects;
    escaped.contains(&id)
        || (survey.heap.is_linked(id, summary_id) && field.written_cells().any(is_written))
}
