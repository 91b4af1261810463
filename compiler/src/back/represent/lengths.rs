//! Finds how long a vector is at least, where all that can reach a variable are made with constant
//! lengths. Boards, tables and vectors that serve as records then need fewer checks of an index.

use analysis::ir::{Atom, Behaviour, CodeId, Constant, Kinds, Layout, Op, Program, Var};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::flows::{Flows, Node, NodeId, UNKNOWN};

/// The least length of the vectors in each variable, where that is above zero.
pub fn least_lengths(program: &Program) -> FxHashMap<(CodeId, Var), i64> {
    let made = made_lengths(program);
    if made.iter().all(|&(length, _)| length == 0) {
        return FxHashMap::default();
    }
    let flows = Flows::of(program, Kinds::VECTOR);
    let mut sources = vec![(0, UNKNOWN)];
    sources.extend(made.into_iter().filter_map(|(length, node)| Some((length, flows.find(node)?))));
    // The shortest go first, so the first length that reaches a node is its least.
    sources.sort();
    let mut targets = targets(&flows);
    let mut least: IndexVec<NodeId, Option<i64>> = index_vec![None; flows.nodes.len()];
    for (length, source) in sources {
        let mut pending = vec![source];
        while let Some(node) = pending.pop() {
            least[node].get_or_insert(length);
            pending.append(&mut targets[node]);
        }
    }
    let of_var = |(node, length): (&Node, Option<i64>)| match (*node, length) {
        (Node::Var(code, var), Some(length @ 1..)) => Some(((code, var), length)),
        _ => None,
    };
    flows.nodes.iter().zip(least).filter_map(of_var).collect()
}

/// Each step that makes a vector, with its length, or zero if that is not a constant.
fn made_lengths(program: &Program) -> Vec<(i64, Node)> {
    let value_of = |atom| match atom {
        Atom::Constant(id) if let Constant::Fixnum(length) = program.constants[id] => length.max(0),
        _ => 0,
    };
    let mut made = Vec::new();
    for (id, code) in program.codes.iter_enumerated() {
        for step in code.steps() {
            let Op::Primitive(primitive, args) = &step.op else { continue };
            let length = match program.primitives[*primitive].behaviour {
                Behaviour::Make(Layout::Vector) => args.len() as i64,
                Behaviour::MakeVector => value_of(args[0]),
                _ => continue,
            };
            made.push((length, Node::Var(id, step.var)));
        }
    }
    made
}

/// Where each node's vectors go next. The elements of vectors that can meet all go to each other.
fn targets(flows: &Flows) -> IndexVec<NodeId, Vec<NodeId>> {
    let mut targets: IndexVec<NodeId, Vec<NodeId>> = index_vec![Vec::new(); flows.nodes.len()];
    for &(from, to) in &flows.edges {
        targets[from].push(to);
    }
    let class = flows.classes();
    let mut first_element = FxHashMap::from_iter([(class[UNKNOWN], UNKNOWN)]);
    for &(vector, element) in &flows.elements {
        let first = *first_element.entry(class[vector]).or_insert(element);
        targets[first].push(element);
        targets[element].push(first);
    }
    targets
}
