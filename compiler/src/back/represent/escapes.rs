//! Finds the continuations that are only used to escape, and so need no copy of the stack.
//!
//! A continuation, or a closure that holds one, may be passed down to any depth. If none is ever
//! returned or stored, none outlives the activation that captured it, and a throw only has to cut
//! the stack back. That activation must keep its frame, so it gives up its tail calls; to keep
//! loops in bounded space, it must itself never be called by one.

use analysis::ir::{Callee, CodeId, Exit, Kinds, Op, Program};
use index_vec::{IndexVec, index_vec};

use super::flows::{Flows, Node, NodeId};

/// For each code, whether it captures continuations and only escapes to them.
pub fn only_escapes(program: &Program) -> IndexVec<CodeId, bool> {
    let is_entered = program.entered_codes();
    let mut result: IndexVec<CodeId, bool> = (program.codes.iter_enumerated())
        .map(|(id, code)| !is_entered[id] && super::captures_continuation(code))
        .collect();
    for block in program.codes.iter().flat_map(|code| &code.blocks) {
        if let Exit::TailCall(call) = &block.exit
            && let Callee::Direct(callee) = call.callee
        {
            result[callee] = false;
        }
    }
    if result.iter().any(|&is_candidate| is_candidate) {
        let flows = Flows::of(program, Kinds::PROCEDURE | Kinds::CONTINUATION);
        let may_outlive = may_outlive(&flows);
        for (id, code) in program.codes.iter_enumerated() {
            let mut captured = code.steps().filter(|step| step.op == Op::Continuation);
            result[id] &= captured.all(|step| {
                flows.find(Node::Var(id, step.var)).is_none_or(|node| !may_outlive[node])
            });
        }
    }
    result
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
    let is_kept = leading_to(flows, lasting.chain(stored).collect(), held);
    // No closure becomes such an irritant, so what one holds does not get there through it.
    let is_blamed = leading_to(flows, Vec::from_iter(flows.find(Node::Irritant)), &flows.edges);
    is_kept.into_iter().zip(is_blamed).map(|(is_kept, is_blamed)| is_kept || is_blamed).collect()
}

/// The nodes from which `edges` lead to one of `pending`.
fn leading_to<'a>(
    flows: &Flows,
    mut pending: Vec<NodeId>,
    edges: impl IntoIterator<Item = &'a (NodeId, NodeId)>,
) -> IndexVec<NodeId, bool> {
    let mut sources: IndexVec<NodeId, Vec<NodeId>> = index_vec![Vec::new(); flows.nodes.len()];
    for &(from, to) in edges {
        sources[to].push(from);
    }
    let mut result = index_vec![false; flows.nodes.len()];
    while let Some(node) = pending.pop() {
        result[node] = true;
        pending.append(&mut sources[node]);
    }
    result
}
