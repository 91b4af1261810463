//! Finds the continuations that are only used to escape, and so need no copy of the stack.
//!
//! A continuation, or a closure that holds one, may be passed down to any depth. If none is ever
//! returned or stored, none outlives the activation that captured it, and a throw only has to cut
//! the stack back. That activation must keep its frame, so it gives up its tail calls; to keep
//! loops in bounded space, it must be on no cycle of them.
//!
//! The continuation of a `guard` is stored, in its handler, but that is installed only while the
//! body runs. The one exception is a `before` thunk on the way back into the body: it runs with
//! the handler, on the stack of whoever re-enters. So if no continuation of the program can
//! re-enter, those of guards only escape too.

use analysis::ir::{Callee, CodeId, Exit, Kinds, Op, Program, Step};
use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::captures_continuation;
use super::flows::{Flows, Node, NodeId};
use crate::primitives::OF_GUARD;

/// For each code, whether it captures continuations and only escapes to them.
pub fn only_escapes(program: &Program) -> IndexVec<CodeId, bool> {
    let captures: IndexVec<CodeId, bool> =
        program.codes.iter().map(captures_continuation).collect();
    if !captures.iter().any(|&captures| captures) {
        return captures;
    }
    let flows = Flows::of(program, Kinds::PROCEDURE | Kinds::CONTINUATION);
    let may_outlive = may_outlive(&flows);
    let lasting = |id: CodeId| {
        let captured = program.codes[id].steps().filter(|step| step.op == Op::Continuation);
        let lasts = |node| flows.find(node).is_some_and(|node| may_outlive[node]);
        captured.filter(move |step| lasts(Node::Var(id, step.var)))
    };
    let is_of_guard = |step: &Step| program.sites[step.site].tag == Some(OF_GUARD);
    let may_reenter = !program.codes.indices().flat_map(lasting).all(is_of_guard);
    let is_entered = program.entered_codes();
    let is_in_loop = on_cycle_of_tail_calls(program, &is_entered);
    let can_keep_frame = |id: CodeId| !is_entered[id] && !is_in_loop[id];
    (program.codes.indices())
        .map(|id| {
            captures[id] && can_keep_frame(id) && !(may_reenter && lasting(id).next().is_some())
        })
        .collect()
}

fn on_cycle_of_tail_calls(
    program: &Program,
    is_entered: &IndexVec<CodeId, bool>,
) -> IndexVec<CodeId, bool> {
    // One more node stands for every call through a closure.
    let unknown = program.codes.next_idx();
    let mut edges = vec![(unknown, unknown)];
    for (id, code) in program.codes.iter_enumerated() {
        edges.extend(is_entered[id].then_some((unknown, id)));
        edges.extend(code.blocks.iter().filter_map(|block| match &block.exit {
            Exit::TailCall(call) if let Callee::Direct(callee) = call.callee => Some((id, callee)),
            Exit::TailCall(_) => Some((id, unknown)),
            _ => None,
        }));
    }
    let graph =
        DiGraph::<(), ()>::from_edges(edges.iter().map(|(from, to)| (from.raw(), to.raw())));
    let mut is_on_cycle = index_vec![false; program.codes.len() + 1];
    for component in kosaraju_scc(&graph) {
        let is_cycle = |node: NodeIndex| component.len() > 1 || graph.contains_edge(node, node);
        component.iter().for_each(|&node| is_on_cycle[node.index()] = is_cycle(node));
    }
    is_on_cycle
}

/// The nodes whose values, or closures that hold them, may be returned or stored.
fn may_outlive(flows: &Flows) -> IndexVec<NodeId, bool> {
    let lasts = |&id: &NodeId| {
        use Node::{Argument, Capture, Irritant, Var};
        !matches!(flows.nodes[id.index()], Var(..) | Capture(..) | Argument(..) | Irritant)
    };
    let lasting = (0..flows.nodes.len()).map(NodeId::from).filter(lasts);
    let stored = flows.elements.iter().map(|&(_, element)| element);
    let held = flows.edges.iter().chain(&flows.holders);
    let is_kept = flows.leading_to(lasting.chain(stored).collect(), held);
    // No closure becomes such an irritant, so what one holds does not get there through it.
    let is_blamed = flows.leading_to(Vec::from_iter(flows.find(Node::Irritant)), &flows.edges);
    is_kept.into_iter().zip(is_blamed).map(|(is_kept, is_blamed)| is_kept || is_blamed).collect()
}
