//! Finds the objects that keep their first fields, although others of their layout are written to.

use index_vec::{IndexVec, index_vec};

use crate::ir::*;

/// For each variable, whether it is an object that `code` makes and then only tests, or reads in
/// a way that cannot fail. A read that failed would hand the object to the handler.
pub(super) fn only_read(code: &Code, program: &Program) -> IndexVec<Var, bool> {
    let mut shapes: IndexVec<Var, Option<(Layout, usize)>> = index_vec![None; code.vars.len()];
    for step in code.steps() {
        if let Some((Behaviour::Make(layout), fields)) = program.behaviour_of(&step.op) {
            shapes[step.var] = Some((layout, fields.len()));
        }
    }
    let mut is_only_read: IndexVec<Var, bool> = shapes.iter().map(Option::is_some).collect();
    let is_harmless = |op: &Op| {
        let Op::Primitive(id, args) = op else { return false };
        let shape = args.first().and_then(|object| shapes[object.as_var()?]);
        match program.field_read(*id, args).zip(shape) {
            Some(((read, field), (made, width))) => read == made && (field as usize) < width,
            None => matches!(program.primitives[*id].behaviour, Behaviour::Is(_)),
        }
    };
    let mut expose = |atom: &Atom| {
        if let Atom::Var(var) = *atom {
            is_only_read[var] = false;
        }
    };
    for block in &code.blocks {
        for step in block.steps.iter().filter(|step| !is_harmless(&step.op)) {
            step.op.for_each_atom(&mut expose);
        }
        block.exit.for_each_atom(&mut expose);
    }
    is_only_read
}
