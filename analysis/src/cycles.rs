//! Walks of the call graph.

use index_vec::{Idx, IndexVec, index_vec};

use crate::ir::{Code, CodeId, Program};

/// The codes for which `holds`, and those that call one of them, or only those that tail-call one.
pub fn spread_to_callers(
    program: &Program,
    by_tail_calls_only: bool,
    holds: impl Fn(&Code) -> bool,
) -> IndexVec<CodeId, bool> {
    let mut callers: IndexVec<CodeId, Vec<CodeId>> = index_vec![Vec::new(); program.codes.len()];
    let mut pending = Vec::new();
    for (id, code) in program.codes.iter_enumerated() {
        if holds(code) {
            pending.push(id);
        } else {
            code.direct_calls()
                .filter(|&(_, is_tail)| is_tail || !by_tail_calls_only)
                .for_each(|(callee, _)| callers[callee].push(id));
        }
    }
    let mut result = index_vec![false; program.codes.len()];
    while let Some(id) = pending.pop() {
        result[id] = true;
        pending.append(&mut callers[id]);
    }
    result
}

/// Numbers the strongly connected components of a graph, by Kosaraju's two passes.
pub fn strong_components<I: Idx>(successors: &IndexVec<I, Vec<I>>) -> IndexVec<I, usize> {
    let mut predecessors: IndexVec<I, Vec<I>> = index_vec![Vec::new(); successors.len()];
    let mut is_seen: IndexVec<I, bool> = index_vec![false; successors.len()];
    let mut finished = Vec::new();
    let mut pending: Vec<(I, bool)> = successors.indices().map(|node| (node, false)).collect();
    while let Some((node, is_finished)) = pending.pop() {
        if is_finished {
            finished.push(node);
        } else if !std::mem::replace(&mut is_seen[node], true) {
            pending.push((node, true));
            pending.extend(successors[node].iter().map(|&next| (next, false)));
            successors[node].iter().for_each(|&next| predecessors[next].push(node));
        }
    }
    let mut components = index_vec![usize::MAX; successors.len()];
    for (number, root) in finished.into_iter().rev().enumerate() {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if components[node] == usize::MAX {
                components[node] = number;
                pending.append(&mut predecessors[node]);
            }
        }
    }
    components
}
