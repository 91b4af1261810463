//! Walks of the call graph.

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::ir::{Atom, Code, CodeId, Program};

/// For each code, those that it calls directly, or makes or names a closure of, once per mention.
pub fn references(program: &Program) -> IndexVec<CodeId, Vec<CodeId>> {
    let referred_to = |code: &Code| {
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
    };
    program.codes.iter().map(referred_to).collect()
}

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

/// Numbers the codes, alike for those that can each lead to the other by `references`.
pub fn cycles(references: &IndexVec<CodeId, Vec<CodeId>>) -> IndexVec<CodeId, usize> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: IndexVec<CodeId, _> = references.iter().map(|_| graph.add_node(())).collect();
    for (from, targets) in references.iter_enumerated() {
        for &to in targets {
            graph.add_edge(nodes[from], nodes[to], ());
        }
    }
    let mut numbers = index_vec![0; references.len()];
    for (number, component) in kosaraju_scc(&graph).into_iter().enumerate() {
        for node in component {
            numbers[node.index()] = number;
        }
    }
    numbers
}
