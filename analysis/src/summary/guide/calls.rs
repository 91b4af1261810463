//! The survey's call graph, and what may run more than once.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ir::{Code, CodeId, Label};
use crate::summary::Engine;
use crate::summary::calls::Made;
use crate::summary::hubs::HubId;
use crate::summary::values::{Class, NOTHING, OUTSIDE};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Code(CodeId),
    Hub(HubId),
    Unknown,
}

pub(super) type Nodes = IndexSet<Node, FxBuildHasher>;

/// For each node, those that call it.
pub(super) struct Callers(FxHashMap<Node, Nodes>);

fn callees<'a>(survey: &'a Engine, call: &'a Made) -> impl Iterator<Item = Node> {
    let codes = call.targets.iter().map(|target| Node::Code(survey.contexts[target.context].code));
    let is_unknown = survey.values.sets[call.operator].objects.contains(&OUTSIDE);
    codes.chain(call.hubs.iter().copied().map(Node::Hub)).chain(is_unknown.then_some(Node::Unknown))
}

impl Callers {
    pub fn of(survey: &Engine) -> Callers {
        let mut callers = FxHashMap::<Node, Nodes>::default();
        for context in &survey.contexts {
            for callee in context.calls.iter().flat_map(|call| callees(survey, call)) {
                callers.entry(callee).or_default().insert(Node::Code(context.code));
            }
        }
        for (id, hub) in survey.hubs.all.iter_enumerated() {
            for target in &hub.targets {
                let callee = Node::Code(survey.contexts[target.context].code);
                callers.entry(callee).or_default().insert(Node::Hub(id));
            }
        }
        Callers(callers)
    }

    /// `nodes` and all that lead to them. `None` if those are more than `limit`.
    pub fn leading_to(&self, nodes: impl IntoIterator<Item = Node>, limit: usize) -> Option<Nodes> {
        let (mut found, mut next) = (Nodes::from_iter(nodes), 0);
        while let Some(node) = found.get_index(next) {
            found.extend(self.0.get(node).into_iter().flatten().take(limit.saturating_add(1)));
            if found.len() > limit {
                return None;
            }
            next += 1;
        }
        Some(found)
    }
}

/// The codes that capture a continuation to which something is thrown.
pub(super) fn thrown_to(survey: &Engine) -> impl Iterator<Item = CodeId> {
    let continuations = survey.values.objects.iter().filter(|it| it.class == Class::Continuation);
    let used = continuations.filter(|object| survey.heap.value(object.read) != NOTHING);
    used.filter_map(|object| Some(object.made_at?.code))
}

/// For each block of each code, the first step that one activation can run more than once: in a
/// cycle, or after a call of one of `may_return_again`.
pub(super) fn repeated_from(
    survey: &Engine,
    may_return_again: &Nodes,
) -> IndexVec<CodeId, IndexVec<Label, u32>> {
    let mut all: IndexVec<CodeId, _> = survey.program.codes.iter().map(cycles).collect();
    for context in &survey.contexts {
        let (code, from) = (&survey.program.codes[context.code], &mut all[context.code]);
        let mut later = Vec::new();
        for call in &context.calls {
            if callees(survey, call).any(|callee| may_return_again.contains(&callee)) {
                from[call.place.block] = from[call.place.block].min(call.place.step + 1);
                later.extend(code.blocks[call.place.block].exit.successors());
            }
        }
        let mut is_seen: IndexVec<Label, bool> = index_vec![false; code.blocks.len()];
        while let Some(label) = later.pop() {
            if !std::mem::replace(&mut is_seen[label], true) {
                from[label] = 0;
                later.extend(code.blocks[label].exit.successors());
            }
        }
    }
    all
}

/// Zero for each block that is in a cycle.
fn cycles(code: &Code) -> IndexVec<Label, u32> {
    let mut from = index_vec![u32::MAX; code.blocks.len()];
    let edges = code.blocks.iter_enumerated().flat_map(|(label, block)| {
        block.exit.successors().into_iter().map(move |next| (label.raw(), next.raw()))
    });
    let graph = DiGraph::<(), ()>::from_edges(edges);
    for component in kosaraju_scc(&graph) {
        if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
            component.iter().for_each(|node| from[node.index()] = 0);
        }
    }
    from
}
