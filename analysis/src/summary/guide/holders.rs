//! What holds each object of the survey.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::summary::Engine;
use crate::summary::values::{Class, ObjectId, Value};

/// The most closures that may lead to a local object.
const CLOSURES: usize = 64;

pub(super) struct Holders {
    /// The objects that have it in a field or a capture.
    objects: IndexVec<ObjectId, Vec<ObjectId>>,
    /// A global, unknown code or the failure handler may have it, or a summary stands for it.
    is_at_large: IndexVec<ObjectId, bool>,
}

impl Holders {
    pub fn of(survey: &Engine) -> Holders {
        let all = &survey.values.objects;
        let held_in = |cell| &survey.values.sets[survey.heap.value(cell)].objects;
        let mut objects = index_vec![Vec::new(); all.len()];
        for (id, object) in all.iter_enumerated() {
            for cell in 0..survey.width(object.class) {
                held_in(object.read + cell).iter().for_each(|&held| objects[held].push(id));
            }
        }
        let mut is_at_large = index_vec![false; all.len()];
        let roots =
            survey.globals.iter().chain([&survey.outside.escaped]).chain(&survey.outside.irritants);
        for id in roots.flat_map(|&cell| held_in(cell)).copied().chain(survey.heap.summarised()) {
            is_at_large[id] = true;
        }
        Holders { objects, is_at_large }
    }

    /// For each object, whether it is a closure or its fields lead to one.
    pub fn carriers(&self, survey: &Engine) -> IndexVec<ObjectId, bool> {
        let all = &survey.values.objects;
        let mut is_carrier: IndexVec<ObjectId, bool> =
            all.iter().map(|object| matches!(object.class, Class::Closure(..))).collect();
        let mut pending: Vec<ObjectId> = all.indices().filter(|&id| is_carrier[id]).collect();
        while let Some(id) = pending.pop() {
            for &holder in &self.objects[id] {
                if !std::mem::replace(&mut is_carrier[holder], true) {
                    pending.push(holder);
                }
            }
        }
        is_carrier
    }

    /// See [`super::Followed::is_local`].
    pub fn is_local(&self, survey: &Engine, id: ObjectId) -> bool {
        let mut leading = IndexSet::<ObjectId, FxBuildHasher>::from_iter([id]);
        let mut next = 0;
        while let Some(&held) = leading.get_index(next) {
            let is_closure =
                |&it: &ObjectId| matches!(survey.values.objects[it].class, Class::Closure(..));
            if self.is_at_large[held]
                || next > CLOSURES
                || !self.objects[held].iter().all(is_closure)
            {
                return false;
            }
            leading.extend(&self.objects[held]);
            next += 1;
        }
        let Some(maker) = survey.values.objects[id].made_in else { return false };
        let maker = &survey.contexts[maker];
        let params = survey.program.codes[maker.code].blocks.iter().flat_map(|block| &block.params);
        let leads_there = |value: Value| {
            let mut objects = survey.values.sets[value].objects.iter();
            objects.any(|it| leading.contains(it))
        };
        !params
            .map(|&param| maker.vars[param])
            .chain([survey.heap.value(maker.result)])
            .any(leads_there)
    }
}
