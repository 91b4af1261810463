//! Picks the context that a call enters.
//!
//! Calls that pass the same values share a context. Three rules keep the number small without
//! costing much precision:
//!
//! - A context that only one call enters grows with that call's arguments, instead of being left
//!   behind each time the fixed point advances.
//! - Recursion through the program's text goes back to the context that it started in.
//! - Each code has a budget of contexts keyed on values, then one keyed on the procedures and
//!   types passed, then one keyed on the call site. Later calls share one context.

use std::mem::{discriminant, replace};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::{Arguments, Caller, Made};
use super::heap::Cell;
use super::values::{Class, NOTHING, ObjectId, Set, Value};
use super::{Engine, Precision};
use crate::facts::{ContextId, Degradation};
use crate::ir::*;

/// The program's size times the contexts that each budget gives a code of ordinary size.
const EFFORT: usize = 200_000;
const ORDINARY_SIZE: usize = 30;
const BUDGET_RANGE: (usize, usize) = (4, 96);
/// How many steps a code's contexts may take, for each context in a budget, before it gets no more.
const STEPS_PER_CONTEXT: usize = 1500;
/// How many of a caller's ancestors are searched for the start of a recursion.
const ANCESTORS: usize = 24;

pub(super) struct Context {
    pub code: CodeId,
    pub entered_from: Option<SiteId>,
    /// The contexts that first called it and that made its closure.
    ancestors: [Option<ContextId>; 2],
    key: Key,
    /// How many calls have picked it by its key.
    sharers: u32,
    pub result: Cell,
    pub vars: IndexVec<Var, Value>,
    pub reached: IndexVec<Label, bool>,
    pub calls: Vec<Made>,
    pub is_queued: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    /// With the caller, for a constructor: what it makes must not be shared between its uses.
    Values(SmallVec<[Value; 4]>, Option<Caller>),
    Procedures(SmallVec<[Value; 4]>),
    Site(Option<Position>),
    Shared,
}

pub(super) struct Policy {
    precision: Precision,
    table: FxHashMap<(CodeId, Key), ContextId>,
    /// The size of each of a code's three budgets, and how much of each is spent.
    budgets: IndexVec<CodeId, (usize, [usize; 3])>,
    steps: IndexVec<CodeId, usize>,
    pub degraded: IndexVec<CodeId, Option<Degradation>>,
    /// Codes have the same number if each can lead to the other through the program's text.
    cycles: IndexVec<CodeId, usize>,
    is_constructor: IndexVec<CodeId, bool>,
    projections: FxHashMap<(Value, bool), Value>,
}

impl Policy {
    pub fn charge(&mut self, code: CodeId, steps: usize) {
        self.steps[code] += steps;
    }

    pub fn new(program: &Program, precision: Precision) -> Policy {
        let references: IndexVec<CodeId, Vec<CodeId>> =
            program.codes.iter().map(|code| referred_to(program, code)).collect();
        let mut mentions: IndexVec<CodeId, usize> = index_vec![0; program.codes.len()];
        references.iter().flatten().for_each(|&code| mentions[code] += 1);
        let total = program.size();
        let ordinary = (EFFORT / total.max(1)).clamp(BUDGET_RANGE.0, BUDGET_RANGE.1);
        // A context for each mention of a small code keeps the cost linear, and lets a helper that
        // a large program shares serve all of it.
        let budget = |(code, mentions): (&Code, &usize)| {
            ((ordinary + mentions) * ORDINARY_SIZE / code.size().max(ORDINARY_SIZE) + 1, [0; 3])
        };
        Policy {
            precision,
            table: FxHashMap::default(),
            budgets: program.codes.iter().zip(&mentions).map(budget).collect(),
            steps: index_vec![0; program.codes.len()],
            degraded: index_vec![None; program.codes.len()],
            cycles: crate::cycles::strong_components(&references),
            is_constructor: constructors(program),
            projections: FxHashMap::default(),
        }
    }
}

/// The codes that `code` calls directly, or makes or names a closure of.
fn referred_to(program: &Program, code: &Code) -> Vec<CodeId> {
    let mut codes: Vec<CodeId> = code.direct_calls().map(|(callee, _)| callee).collect();
    codes.extend(code.closures().flat_map(|closure| closure.entry.iter().flatten()));
    for block in &code.blocks {
        block.for_each_atom(|atom| {
            if let Atom::Lambda(lambda) = atom {
                codes.extend(program.lambdas[*lambda].entry.iter().flatten());
            }
        });
    }
    codes
}

/// The codes that make something which is written to later, themselves or through a direct call.
fn constructors(program: &Program) -> IndexVec<CodeId, bool> {
    let behaviours = |code: &Code| -> Vec<Behaviour> {
        code.steps()
            .filter_map(|step| {
                if let Op::Primitive(id, _) = step.op {
                    Some(program.primitives[id].behaviour)
                } else {
                    None
                }
            })
            .collect()
    };
    let written: rustc_hash::FxHashSet<Layout> = (program.codes.iter().flat_map(behaviours))
        .filter_map(
            |behaviour| if let Behaviour::Set(layout, _) = behaviour { Some(layout) } else { None },
        )
        .chain([Layout::Vector])
        .collect();
    let makes = |behaviour: &Behaviour| {
        matches!(behaviour, Behaviour::Make(layout) if written.contains(layout))
            || *behaviour == Behaviour::MakeVector
    };
    crate::cycles::spread_to_callers(program, false, |code| behaviours(code).iter().any(makes))
}

impl Engine<'_> {
    /// The context for a call of `code`. `arguments` starts with the closure, and `previous` is
    /// the context that the same call entered when it passed less.
    pub(super) fn context_for(
        &mut self,
        code: CodeId,
        arguments: &Arguments,
        caller: Caller,
        previous: Option<ContextId>,
    ) -> ContextId {
        if self.policy.precision == Precision::Monovariant {
            return self.keyed(code, Key::Shared, arguments, caller);
        }
        if let Some(start) = self.start_of_recursion(code, arguments, caller) {
            return start;
        }
        let keys = [
            self.key_on_values(code, arguments, caller),
            Key::Procedures(self.project(arguments, true)),
        ];
        if let Some(previous) = previous {
            let context = &self.contexts[previous];
            let tier = keys.iter().position(|key| discriminant(&context.key) == discriminant(key));
            let Some(key) = tier.map(|tier| &keys[tier]).filter(|&key| context.key != *key) else {
                return previous;
            };
            if context.sharers == 1 {
                let old = (code, replace(&mut self.contexts[previous].key, key.clone()));
                if self.policy.table.get(&old) == Some(&previous) {
                    self.policy.table.remove(&old);
                }
                self.policy.table.entry((code, key.clone())).or_insert(previous);
                return previous;
            }
            self.contexts[previous].sharers = self.contexts[previous].sharers.saturating_sub(1);
        }
        // A closure deserves as many contexts as the code that makes it has. It inherits no more
        // than the maker's budget, or codes that make each other's closures would never run out.
        if let Some(maker) = self.maker(arguments) {
            let (limit, spent) = self.policy.budgets[self.contexts[maker].code];
            let inherited = limit.min(spent.iter().sum());
            let budget = &mut self.policy.budgets[code].0;
            *budget = (*budget).max(inherited);
        }
        let site = self.site_of(caller).map(|site| self.program.sites[site].position);
        let coarser = [Degradation::ByProcedures, Degradation::ByCallSite, Degradation::Shared];
        for (tier, key) in keys.into_iter().chain([Key::Site(site)]).enumerate() {
            let (budget, spent) = &mut self.policy.budgets[code];
            let exists = self.policy.table.contains_key(&(code, key.clone()));
            let is_affordable = self.policy.steps[code]
                < (tier + 1) * STEPS_PER_CONTEXT * (*budget).max(BUDGET_RANGE.0);
            if exists || (spent[tier] < *budget && is_affordable) {
                spent[tier] += usize::from(!exists);
                return self.keyed(code, key, arguments, caller);
            }
            self.policy.degraded[code] = self.policy.degraded[code].max(Some(coarser[tier]));
        }
        self.keyed(code, Key::Shared, arguments, caller)
    }

    fn key_on_values(&mut self, code: CodeId, arguments: &Arguments, caller: Caller) -> Key {
        let is_data = |value: &Value| {
            self.values.ty(*value).overlaps(Kinds::PAIR | Kinds::VECTOR | Kinds::RECORD)
        };
        let is_fresh = self.policy.is_constructor[code] && !arguments.fixed.iter().any(is_data);
        Key::Values(self.project(arguments, false), is_fresh.then_some(caller))
    }

    /// The arguments without the detail that a key ignores: which number or string, and with
    /// `procedures_only` also which symbol or data object.
    fn project(&mut self, arguments: &Arguments, procedures_only: bool) -> SmallVec<[Value; 4]> {
        let project = |value: Value| {
            if let Some(&projected) = self.policy.projections.get(&(value, procedures_only)) {
                return projected;
            }
            let set = &self.values.sets[value];
            let is_kept = |object: &ObjectId| {
                !procedures_only || matches!(self.values.objects[*object].class, Class::Closure(..))
            };
            let projected = Set {
                kinds: if set.kinds.intersects(Kinds::INTEGER) {
                    set.kinds | Kinds::INTEGER
                } else {
                    set.kinds
                },
                constant: set.constant.filter(|_| !procedures_only && set.kinds == Kinds::SYMBOL),
                objects: set.objects.iter().copied().filter(is_kept).collect(),
            };
            let projected = self.values.intern(projected);
            self.policy.projections.insert((value, procedures_only), projected);
            projected
        };
        arguments
            .fixed
            .iter()
            .copied()
            .chain([arguments.more.unwrap_or(NOTHING)])
            .map(project)
            .collect()
    }

    /// The context that made the closure called, if there is just one.
    fn maker(&self, arguments: &Arguments) -> Option<ContextId> {
        match self.values.sets[*arguments.fixed.first()?].objects[..] {
            [closure] => self.values.objects[closure].made_in,
            _ => None,
        }
    }

    /// The context of the same code and closure that led to `caller`, if this call is recursive.
    fn start_of_recursion(
        &self,
        code: CodeId,
        arguments: &Arguments,
        caller: Caller,
    ) -> Option<ContextId> {
        let Caller::Call(caller, _) = caller else { return None };
        let closure = self.program.codes[code].params().first().zip(arguments.fixed.first());
        let mut ancestors: SmallVec<[ContextId; ANCESTORS]> = smallvec::smallvec![caller];
        for next in 0..ANCESTORS {
            let id = *ancestors.get(next)?;
            let context = &self.contexts[id];
            let includes = |(&param, &passed): (&Var, &Value)| {
                self.values.sets[passed]
                    .objects
                    .iter()
                    .all(|object| self.values.sets[context.vars[param]].objects.contains(object))
            };
            if context.code == code && closure.is_none_or(includes) {
                return Some(id);
            }
            if self.policy.cycles[context.code] == self.policy.cycles[code] {
                ancestors.extend(context.ancestors.into_iter().flatten().filter(|&ancestor| {
                    self.policy.cycles[self.contexts[ancestor].code] == self.policy.cycles[code]
                }));
            }
        }
        None
    }

    fn keyed(
        &mut self,
        code: CodeId,
        key: Key,
        arguments: &Arguments,
        caller: Caller,
    ) -> ContextId {
        let id = *self.policy.table.entry((code, key.clone())).or_insert(self.contexts.next_idx());
        if id == self.contexts.next_idx() {
            let body = &self.program.codes[code];
            let context = Context {
                code,
                entered_from: self.site_of(caller),
                ancestors: [
                    self.maker(arguments),
                    if let Caller::Call(caller, _) = caller { Some(caller) } else { None },
                ],
                key,
                sharers: 0,
                result: self.new_cells(1),
                vars: index_vec![NOTHING; body.vars.len()],
                reached: index_vec![false; body.blocks.len()],
                calls: Vec::new(),
                is_queued: false,
            };
            self.contexts.push(context);
        }
        self.contexts[id].sharers += 1;
        id
    }

    fn site_of(&self, caller: Caller) -> Option<SiteId> {
        let Caller::Call(context, place) = caller else { return None };
        let block = &self.program.codes[self.contexts[context].code].blocks[place.block];
        Some(block.steps.get(place.step as usize).map_or(block.exit_site, |step| step.site))
    }
}
