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
    let mut result: IndexVec<CodeId, bool> =
        program.codes.iter().map(super::captures_continuation).collect();
    for block in program.codes.iter().flat_map(|code| &code.blocks) {
        let made = block.steps.iter().filter_map(|step| {
            if let Op::Closure(closure) = &step.op { Some(&closure.entry) } else { None }
        });
        made.flatten().flatten().for_each(|&entered| result[entered] = false);
        if let Exit::TailCall(call) = &block.exit
            && let Callee::Direct(callee) = call.callee
        {
            result[callee] = false;
        }
    }
    program
        .lambdas
        .iter()
        .flat_map(|lambda| lambda.entry.iter().flatten())
        .for_each(|&entered| result[entered] = false);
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
    let mut sources: IndexVec<NodeId, Vec<NodeId>> = index_vec![Vec::new(); flows.nodes.len()];
    flows.edges.iter().chain(&flows.holders).for_each(|&(from, to)| sources[to].push(from));
    let lasts = |&id: &NodeId| {
        !matches!(flows.nodes[id.index()], Node::Var(..) | Node::Capture(..) | Node::Argument(..))
    };
    let mut pending: Vec<NodeId> = sources
        .indices()
        .filter(lasts)
        .chain(flows.elements.iter().map(|&(_, element)| element))
        .collect();
    let mut result = index_vec![false; flows.nodes.len()];
    while let Some(node) = pending.pop() {
        result[node] = true;
        pending.append(&mut sources[node]);
    }
    result
}
