//! Drops the parameters of directly called codes that nothing uses but to pass them on.

use index_vec::{IndexVec, index_vec};

use crate::ir::*;

/// Returns whether any was dropped.
pub(super) fn drop_unused(program: &mut Program) -> bool {
    let mut is_used: IndexVec<CodeId, Vec<bool>> =
        program.codes.iter().map(|code| vec![false; code.params().len()]).collect();
    // For each parameter, the parameters that are passed to it.
    let mut sources: IndexVec<CodeId, Vec<Vec<(CodeId, usize)>>> =
        is_used.iter().map(|params| vec![Vec::new(); params.len()]).collect();
    let mut pending = Vec::new();
    for ((id, code), is_entered) in program.codes.iter_enumerated().zip(program.entered_codes()) {
        let mut positions: IndexVec<Var, Option<usize>> = index_vec![None; code.vars.len()];
        code.params().iter().enumerate().for_each(|(index, &param)| positions[param] = Some(index));
        let param = |atom: &Atom| Some((id, positions[atom.as_var()?]?));
        pending.extend((0..code.params().len()).filter(|_| is_entered).map(|index| (id, index)));
        for block in &code.blocks {
            for op in
                block.steps.iter().map(|step| &step.op).filter(|op| op.direct_callee().is_none())
            {
                op.for_each_atom(|atom| pending.extend(param(atom)));
            }
            if block.exit.direct_callee().is_none() {
                block.exit.for_each_atom(|atom| pending.extend(param(atom)));
            }
        }
        for (call, _) in code.calls() {
            if let Callee::Direct(callee) = call.callee {
                sources[callee]
                    .iter_mut()
                    .zip(&call.args)
                    .for_each(|(sources, arg)| sources.extend(param(arg)));
            }
        }
    }
    while let Some((id, index)) = pending.pop() {
        is_used[id][index] = true;
        pending.append(&mut sources[id][index]);
    }
    for (id, code) in program.codes.iter_mut_enumerated() {
        let mut kept = is_used[id].iter();
        code.blocks[Code::START].params.retain(|_| kept.next() == Some(&true));
        code.for_each_call_mut(|call| {
            if let Callee::Direct(callee) = call.callee {
                let mut kept = is_used[callee].iter();
                call.args.retain(|_| kept.next() == Some(&true));
            }
        });
    }
    is_used.iter().flatten().any(|is_used| !is_used)
}
