//! Gathers the bindings and calls of all transitions, by code and history of entry.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::domain::{Domain, HistoryId, SetId, Structure};
use crate::facts::{CallFacts, Context, ContextId, Facts, Flow, Target};
use crate::interner::Interner;
use crate::ir::*;

#[derive(Default)]
pub struct Findings {
    keys: Interner<ContextId, (CodeId, HistoryId)>,
    contexts: IndexVec<ContextId, Found>,
    pub roots: BTreeSet<ContextId>,
    /// The objects and procedures that unknown code has got hold of.
    escaped: Option<SetId>,
}

struct Found {
    entered_from: Option<SiteId>,
    vars: IndexVec<Var, SetId>,
    reached: IndexVec<Label, bool>,
    calls: BTreeMap<Place, FoundCall>,
}

pub struct FoundCall {
    pub operator: SetId,
    pub targets: BTreeSet<ContextId>,
}

impl Findings {
    pub fn enter(
        &mut self,
        program: &Program,
        id: CodeId,
        history: HistoryId,
        entered_from: Option<SiteId>,
    ) -> ContextId {
        let context = self.keys.intern((id, history));
        if context == self.contexts.next_idx() {
            let code = &program.codes[id];
            self.contexts.push(Found {
                entered_from,
                vars: index_vec![SetId::EMPTY; code.vars.len()],
                reached: index_vec![false; code.blocks.len()],
                calls: BTreeMap::new(),
            });
        }
        context
    }

    pub fn code(&self, context: ContextId) -> CodeId {
        self.keys[context].0
    }

    pub fn reach(&mut self, context: ContextId, block: Label) {
        self.contexts[context].reached[block] = true;
    }

    pub fn bind(&mut self, domain: &mut Domain, context: ContextId, var: Var, set: SetId) {
        let known = &mut self.contexts[context].vars[var];
        *known = domain.join(*known, set);
    }

    pub fn escape(&mut self, domain: &mut Domain, set: SetId) {
        // Bare kinds stand for what unknown code has of its own.
        let items = domain.values(set).items.clone();
        let own = domain.set(Kinds::empty(), items);
        self.escaped = Some(domain.join(own, self.escaped.unwrap_or(SetId::EMPTY)));
    }

    pub fn call(&mut self, context: ContextId, place: Place) -> &mut FoundCall {
        let calls = &mut self.contexts[context].calls;
        calls.entry(place).or_insert(FoundCall { operator: SetId::EMPTY, targets: BTreeSet::new() })
    }

    pub fn to_facts(&self, program: &Program, domain: &Domain) -> Facts {
        let units: FxHashMap<Kinds, ConstantId> = (program.constants.all().iter_enumerated())
            .filter(|(_, constant)| Kinds::UNIT.contains(constant.kind()))
            .map(|(id, constant)| (constant.kind(), id))
            .collect();
        let flow_of = |set: SetId| {
            let (ty, kinds) = (domain.type_of(set), domain.values(set).kinds);
            let procedures = domain.procedures_in(set).into_iter();
            let lambdas: BTreeSet<_> = procedures.map(|id| domain.procedures[id].lambda).collect();
            let mut records = BTreeSet::new();
            for object in domain.objects_in(set) {
                if let Structure::Known(Layout::Record(record)) = domain.objects[object].shape {
                    records.insert(record);
                }
            }
            if kinds.contains(Kinds::RECORD) {
                records.extend(program.records.indices());
            }
            let unit = units.get(&ty.kinds()).map(|&id| Atom::Constant(id));
            Flow {
                ty,
                lambdas: lambdas.into_iter().collect(),
                has_unknown_procedure: kinds.contains(Kinds::PROCEDURE),
                records: records.into_iter().collect(),
                sole_value: domain.sole_atom(set).or(unit),
            }
        };
        let mut flows = IndexVec::new();
        let mut flow_ids = FxHashMap::default();
        let mut flow =
            |set: SetId| *flow_ids.entry(set).or_insert_with(|| flows.push(flow_of(set)));
        let targets = |contexts: &BTreeSet<ContextId>| {
            contexts.iter().map(|&context| Target { context, closure_made_in: None }).collect()
        };
        let contexts = self.contexts.iter_enumerated().map(|(id, found)| Context {
            code: self.code(id),
            entered_from: found.entered_from,
            vars: found.vars.iter().map(|&set| flow(set)).collect(),
            reached: found.reached.clone(),
            calls: (found.calls.iter())
                .map(|(&place, call)| CallFacts {
                    place,
                    operator: flow(call.operator),
                    targets: targets(&call.targets),
                })
                .collect(),
        });
        let contexts = contexts.collect();
        let escaping = flow_of(self.escaped.unwrap_or(SetId::EMPTY));
        Facts { contexts, flows, roots: targets(&self.roots), degraded: Vec::new(), escaping }
    }
}
