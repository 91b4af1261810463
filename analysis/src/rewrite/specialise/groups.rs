//! Groups the contexts whose facts lead to the same code, and merges more to fit the budget.
//!
//! Contexts start in one group if they agree on what matters in their own code. Groups then split
//! until their members also agree on the groups that they call and that their closures run.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::Tuning;
use crate::facts::{Context, ContextId, Facts};
use crate::ir::*;

index_types! {
    pub(super) struct GroupId;
}

pub(super) struct Groups {
    pub of: IndexVec<ContextId, GroupId>,
    /// Coarser: contexts that differ only in the checks that they need share one of these.
    pub by_calls: IndexVec<ContextId, GroupId>,
    /// How many more steps cloning may add.
    pub spare: usize,
}

/// What the contexts of one code are told apart by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Detail {
    None,
    /// Callees and flonums, which is where most of the gain is.
    Calls,
    Checks,
}

/// The clones of the groups add at most `budget` steps, and at most `room` in bulk.
pub(super) fn group(
    program: &Program,
    facts: &Facts,
    budget: usize,
    room: usize,
    tuning: &Tuning,
) -> Groups {
    // A code with very many operands counts for as much of the budget as it takes of the room.
    let cost = |code: &Code| code.size().max((code.bulk() * budget).div_ceil(room.max(1)));
    let sizes: IndexVec<CodeId, usize> = program.codes.iter().map(cost).collect();
    let splitter = Splitter::new(program, facts, tuning);
    let by_calls = splitter.split(&index_vec![Detail::Calls; sizes.len()]);
    let mut details = index_vec![Detail::Checks; sizes.len()];
    for round in 0.. {
        let of = splitter.split(&details);
        let mut counts: IndexVec<CodeId, usize> = index_vec![0; sizes.len()];
        let mut is_counted: IndexVec<GroupId, bool> = index_vec![false; of.len()];
        for (context, &group) in facts.contexts.iter().zip(&of) {
            counts[context.code] += usize::from(!std::mem::replace(&mut is_counted[group], true));
        }
        let growth = |code: CodeId| counts[code].saturating_sub(1) * sizes[code];
        let mut total: usize = sizes.indices().map(growth).sum();
        if total <= budget {
            return Groups { of, by_calls, spare: budget - total + budget / 2 };
        }
        // Checks are given up before calls, and the costliest codes first.
        let mut costly: Vec<CodeId> = sizes.indices().filter(|&code| growth(code) > 0).collect();
        costly.sort_by_key(|&code| std::cmp::Reverse((details[code], growth(code))));
        let finest = details[costly[0]];
        for code in costly {
            if total <= budget * 3 / 4 && round < tuning.group_merging_rounds
                || details[code] < finest
            {
                break;
            }
            total -= growth(code);
            details[code] = if finest == Detail::Checks { Detail::Calls } else { Detail::None };
        }
    }
    unreachable!("each round gives up some detail, and with none nothing grows")
}

struct Splitter<'a> {
    facts: &'a Facts,
    tuning: &'a Tuning,
    /// Each context's own signature at [`Detail::Calls`] and [`Detail::Checks`], interned.
    signatures: IndexVec<ContextId, [u32; 2]>,
    /// The contexts that the closures of each context are called in.
    of_closures: IndexVec<ContextId, Vec<ContextId>>,
}

fn intern<K: std::hash::Hash + Eq>(table: &mut FxHashMap<K, u32>, key: K) -> u32 {
    let next = table.len() as u32;
    *table.entry(key).or_insert(next)
}

impl<'a> Splitter<'a> {
    fn new(program: &Program, facts: &'a Facts, tuning: &'a Tuning) -> Self {
        let mut table = FxHashMap::default();
        let signatures = (facts.contexts.iter())
            .map(|context| {
                let calls = intern(&mut table, call_signature(facts, context, tuning.callee_limit));
                [calls, intern(&mut table, check_signature(program, facts, context, calls))]
            })
            .collect();
        let mut of_closures: IndexVec<ContextId, Vec<ContextId>> =
            index_vec![Vec::new(); facts.contexts.len()];
        for target in
            facts.contexts.iter().flat_map(|context| &context.calls).flat_map(|call| &call.targets)
        {
            target
                .closure_made_in
                .into_iter()
                .for_each(|maker| of_closures[maker].push(target.context));
        }
        for contexts in &mut of_closures {
            contexts.sort_unstable();
            contexts.dedup();
        }
        Splitter { facts, tuning, signatures, of_closures }
    }

    fn split(&self, details: &IndexVec<CodeId, Detail>) -> IndexVec<ContextId, GroupId> {
        let mut table = FxHashMap::default();
        let mut groups: IndexVec<ContextId, u32> =
            (self.facts.contexts.iter().zip(&self.signatures))
                .map(|(context, &[calls, checks])| {
                    let signature =
                        [None, Some(calls), Some(checks)][details[context.code] as usize];
                    intern(&mut table, (context.code, signature))
                })
                .collect();
        let mut count = table.len();
        for _ in 0..self.tuning.group_splitting_rounds {
            let mut sizes = vec![0; count];
            groups.iter().for_each(|&group| sizes[group as usize] += 1);
            let mut table = FxHashMap::default();
            let refine = |(id, context): (ContextId, &Context)| {
                let mut key = Vec::new();
                if details[context.code] != Detail::None && sizes[groups[id] as usize] > 1 {
                    let narrow = (0..).zip(&context.calls).filter(|(_, call)| {
                        self.facts.flows[call.operator].lambdas.len() <= self.tuning.callee_limit
                    });
                    key.extend(
                        narrow
                            .flat_map(|(index, call)| {
                                call.targets.iter().map(move |target| (index, target.context))
                            })
                            .map(|(index, context)| (index, groups[context])),
                    );
                    key.extend(
                        self.of_closures[id].iter().map(|&context| (u32::MAX, groups[context])),
                    );
                    key.sort_unstable();
                    key.dedup();
                }
                intern(&mut table, (groups[id], key))
            };
            groups = self.facts.contexts.iter_enumerated().map(refine).collect();
            if std::mem::replace(&mut count, table.len()) == table.len() {
                break;
            }
        }
        groups.into_iter().map(GroupId::from_raw).collect()
    }
}

const SEPARATOR: u32 = u32::MAX;

fn call_signature(facts: &Facts, context: &Context, callee_limit: usize) -> Vec<u32> {
    let mut signature = Vec::new();
    for call in &context.calls {
        let lambdas = &facts.flows[call.operator].lambdas;
        if (1..=callee_limit).contains(&lambdas.len()) {
            signature.extend([SEPARATOR, call.place.block.raw(), call.place.step]);
            signature.extend(lambdas.iter().map(|lambda| lambda.raw()));
        }
    }
    let flonums = context
        .vars
        .iter_enumerated()
        .filter(|(_, flow)| facts.flows[**flow].ty.kinds() == Kinds::FLONUM);
    signature.extend([SEPARATOR, SEPARATOR].into_iter().chain(flonums.map(|(var, _)| var.raw())));
    signature
}

/// Which blocks are reached, and what is proven of each operand that a primitive checks or stores.
fn check_signature(program: &Program, facts: &Facts, context: &Context, calls: u32) -> Vec<u32> {
    let mut signature = vec![calls];
    for (block, &is_reached) in program.codes[context.code].blocks.iter().zip(&context.reached) {
        signature.push(is_reached.into());
        for step in block.steps.iter().filter(|_| is_reached) {
            let Op::Primitive(id, args) = &step.op else { continue };
            let primitive = &program.primitives[*id];
            for (index, var) in
                args.iter().enumerate().filter_map(|(index, arg)| Some((index, arg.as_var()?)))
            {
                let ty = facts.flows[context.vars[var]].ty;
                signature.push(u32::from(match primitive.behaviour {
                    Behaviour::Arithmetic(_) | Behaviour::Compare(_) => ty.overlaps(Kinds::FLONUM),
                    Behaviour::Same => ty.overlaps(Kinds::NUMBER - Kinds::FIXNUM),
                    _ => ty
                        .without(Kinds::NULL | Kinds::FALSE | Kinds::BIGNUM)
                        .is_within(primitive.param(index)),
                }));
            }
        }
    }
    signature
}
