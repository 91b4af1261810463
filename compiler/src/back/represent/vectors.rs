//! Finds the vectors that can hold their flonums unboxed.
//!
//! Vectors that can meet in any variable or field must look alike, so they are put in one class. A
//! class is unboxed if only flonums are ever stored in it and it never goes anywhere unknown.

use analysis::classes::Classes;
use analysis::ir::{Atom, Behaviour, CodeId, Kinds, Layout, Op, Program, Var};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Rep;
use super::flows::{Flows, Node, NodeId, UNKNOWN};

/// The variables whose vectors are unboxed.
pub fn unboxed(program: &Program) -> FxHashSet<(CodeId, Var)> {
    // Each step that fills a vector, with whether it stores only flonums.
    let mut stores = Vec::new();
    for (id, code) in program.codes.iter_enumerated() {
        for step in code.steps() {
            let Op::Primitive(primitive, args) = &step.op else { continue };
            let (vector, stored) = match program.primitives[*primitive].behaviour {
                Behaviour::Make(Layout::Vector) if !args.is_empty() => (step.var.into(), &args[..]),
                Behaviour::MakeVector => (step.var.into(), &args[1..]),
                Behaviour::VectorSet => (args[0], &args[2..]),
                _ => continue,
            };
            let is_flonum = |&atom: &Atom| Rep::of(program.type_of(code, atom)) == Rep::Float;
            stores.extend(
                vector.as_var().map(|var| (Node::Var(id, var), stored.iter().all(is_flonum))),
            );
        }
    }
    if stores.iter().all(|&(_, is_flonum)| !is_flonum) {
        return FxHashSet::default();
    }
    let mut flows = Flows::of(program, Kinds::VECTOR);
    flows.nodes.extend(stores.iter().map(|&(vector, _)| vector));
    let mut classes = classes(&flows);
    let mut is_unboxed: IndexVec<NodeId, Option<bool>> = index_vec![None; flows.nodes.len()];
    is_unboxed[UNKNOWN] = Some(false);
    for (vector, is_flonum) in stores {
        *is_unboxed[classes.find(flows.find(vector).unwrap_or(UNKNOWN))].get_or_insert(true) &=
            is_flonum;
    }
    let vars = flows.nodes.iter().enumerate().filter_map(|(id, node)| match *node {
        Node::Var(code, var) if is_unboxed[classes.find(id.into())] == Some(true) => {
            Some((code, var))
        }
        _ => None,
    });
    vars.collect()
}

fn classes(flows: &Flows) -> Classes<NodeId> {
    let mut classes = Classes::new(flows.nodes.len());
    flows.edges.iter().for_each(|&(from, to)| classes.unite(from, to));
    if let Some(irritant) = flows.find(Node::Irritant) {
        classes.unite(irritant, UNKNOWN);
    }
    // The elements of one class's vectors meet too, which can join further classes.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        let mut elements = FxHashMap::from_iter([(UNKNOWN, UNKNOWN)]);
        for &(vector, element) in &flows.elements {
            let first = *elements.entry(classes.find(vector)).or_insert(element);
            has_changed |= classes.find(first) != classes.find(element);
            classes.unite(first, element);
        }
    }
    classes
}
