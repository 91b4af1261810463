//! Turns a throw into a return where it goes to the continuation of the activation that makes it.
//!
//! A tail call keeps the continuation. So a parameter holds its activation's own if every call of
//! the code is a tail call that passes the caller's own, and a block's parameter does if every
//! jump passes it. Once nothing throws to a continuation, it is no longer captured.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::ir::*;

/// Returns whether anything changed.
pub(super) fn replace_throws(program: &mut Program) -> bool {
    if !program.codes.iter().any(Code::has_continuation) {
        return false;
    }
    let is_own = own_continuations(program);
    let mut has_changed = false;
    for (code, is_own) in program.codes.iter_mut().zip(is_own) {
        for block in &mut code.blocks {
            if let Exit::Throw { continuation: Atom::Var(var), value } = block.exit
                && is_own[var]
            {
                (block.exit, has_changed) = (Exit::Return(value), true);
            }
        }
    }
    has_changed
}

/// Takes every parameter for such a continuation, until something else is found to reach it.
fn own_continuations(program: &Program) -> IndexVec<CodeId, IndexVec<Var, bool>> {
    let mut passed_to: FxHashMap<(CodeId, Var), Vec<(CodeId, Var)>> = FxHashMap::default();
    let mut others = Vec::new();
    for ((id, code), is_entered) in program.codes.iter_enumerated().zip(program.entered_codes()) {
        let params_of =
            |callee: CodeId| program.codes[callee].params().iter().map(move |&it| (callee, it));
        others.extend(params_of(id).filter(|_| is_entered));
        for block in &code.blocks {
            for step in block.steps.iter().filter(|step| step.op != Op::Continuation) {
                others.push((id, step.var));
                others.extend(step.op.direct_callee().into_iter().flat_map(params_of));
            }
            let (owner, params, args) = match &block.exit {
                Exit::Jump(target, args) => (id, &code.blocks[*target].params[..], args),
                &Exit::TailCall(Call { callee: Callee::Direct(callee), ref args }) => {
                    (callee, program.codes[callee].params(), args)
                }
                _ => continue,
            };
            for (&param, arg) in params.iter().zip(args) {
                match arg.as_var() {
                    Some(var) => passed_to.entry((id, var)).or_default().push((owner, param)),
                    None => others.push((owner, param)),
                }
            }
        }
    }
    let mut is_own: IndexVec<CodeId, IndexVec<Var, bool>> =
        program.codes.iter().map(|code| index_vec![true; code.vars.len()]).collect();
    while let Some((id, var)) = others.pop() {
        is_own[id][var] = false;
        others.extend(passed_to.remove(&(id, var)).into_iter().flatten());
    }
    is_own
}
