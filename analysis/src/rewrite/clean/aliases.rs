//! Finds block parameters that always receive the same value.
//!
//! The search is optimistic, and sees through the captures of closures made in the same code. That
//! is what frees a loop, once it is a block, from the closure that it was.

use index_vec::{IndexVec, index_vec};

use crate::ir::*;

/// For each such parameter, the atom that it equals, which is in scope wherever the parameter is.
/// The search finds none if it needs more than `sweeps`.
pub(super) fn constant_params(
    code: &Code,
    graph: &Graph,
    sweeps: usize,
) -> IndexVec<Var, Option<Atom>> {
    let mut replacements = index_vec![None; code.vars.len()];
    if code.blocks.iter().skip(1).all(|block| block.params.is_empty()) {
        return replacements;
    }
    let mut closures: IndexVec<Var, Option<&Closure>> = index_vec![None; code.vars.len()];
    // `None` until something reaches the variable; itself once nothing simpler is known.
    let mut values: IndexVec<Var, Option<Atom>> =
        code.vars.indices().map(|var| Some(var.into())).collect();
    let mut derived = Vec::new();
    for &label in &graph.order {
        let block = &code.blocks[label];
        if label != Code::START {
            derived.extend(
                block.params.iter().enumerate().map(|(index, &param)| (param, Err((label, index)))),
            );
        }
        for step in &block.steps {
            match &step.op {
                Op::Closure(closure) => closures[step.var] = Some(closure),
                Op::Copy(_) | Op::Captured { .. } => derived.push((step.var, Ok(&step.op))),
                _ => {}
            }
        }
    }
    derived.iter().for_each(|&(var, _)| values[var] = None);
    for _ in 0..sweeps {
        let mut is_stable = true;
        for &(var, source) in &derived {
            let own = Some(Atom::Var(var));
            let value = |atom: Atom| atom.as_var().map_or(Some(atom), |var| values[var]);
            let new = match source {
                Ok(Op::Copy(atom)) => value(*atom),
                Ok(Op::Captured { closure, lambda, index }) => {
                    value(*closure).and_then(|closure| {
                        let made = closure
                            .as_var()
                            .and_then(|var| closures[var])
                            .filter(|made| made.lambda == *lambda);
                        made.map_or(own, |made| value(made.captures[*index as usize]))
                    })
                }
                Ok(_) => own,
                Err(_) if values[var] == own => own,
                Err((label, index)) => {
                    let mut passed =
                        graph.predecessors[label].iter().filter_map(|&from| {
                            match &code.blocks[from].exit {
                                Exit::Jump(_, args) => value(args[index]),
                                _ => None,
                            }
                        });
                    passed.next().and_then(|first| {
                        if passed.all(|other| other == first) { Some(first) } else { own }
                    })
                }
            };
            is_stable &= std::mem::replace(&mut values[var], new) == new;
        }
        if is_stable {
            for (var, _) in derived.into_iter().filter(|(_, source)| source.is_err()) {
                replacements[var] = values[var].filter(|&atom| atom != var.into());
            }
            break;
        }
    }
    replacements
}
