//! Finds the vectors that can hold their flonums unboxed.
//!
//! Vectors that can meet in any variable or field must look alike, so they are put in one class. A
//! class is unboxed if only flonums are ever stored in it and it never goes anywhere unknown.

use analysis::ir::{Atom, Behaviour, CodeId, Kinds, Layout, Op, Program, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Rep;
use super::flows::{Flows, Node, UNKNOWN};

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
    let class = flows.classes();
    let mut is_unboxed = FxHashMap::from_iter([(class[UNKNOWN], false)]);
    for (vector, is_flonum) in stores {
        *is_unboxed.entry(class[flows.find(vector).unwrap_or(UNKNOWN)]).or_insert(true) &=
            is_flonum;
    }
    let vars = flows.nodes.iter().zip(class).filter_map(|(node, class)| match *node {
        Node::Var(code, var) if is_unboxed.get(&class) == Some(&true) => Some((code, var)),
        _ => None,
    });
    vars.collect()
}
