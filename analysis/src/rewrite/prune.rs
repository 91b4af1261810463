//! Drops the codes that nothing can call, and renumbers the rest with callees before callers.

use index_vec::{IndexVec, index_vec};

use crate::ir::*;

pub(super) fn prune(program: &mut Program) {
    let (order, is_named) = reachable(program);
    let mut renumbered: IndexVec<CodeId, Option<CodeId>> = index_vec![None; program.codes.len()];
    order.iter().enumerate().for_each(|(new, &old)| renumbered[old] = Some(new.into()));
    let renumber = |entry: &mut Entry| {
        entry.iter_mut().for_each(|code| *code = code.and_then(|code| renumbered[code]))
    };
    program.codes = order.iter().map(|&old| super::edit::take_code(program, old)).collect();
    for code in &mut program.codes {
        code.for_each_call_mut(|call| {
            if let Callee::Direct(callee) = &mut call.callee {
                *callee = renumbered[*callee].expect("a callee of a reachable code is reachable");
            }
        });
        for op in code.ops_mut() {
            if let Op::Closure(closure) = op {
                renumber(&mut closure.entry);
            }
        }
    }
    for (lambda, is_named) in program.lambdas.iter_mut().zip(is_named) {
        if is_named {
            renumber(&mut lambda.entry);
        } else {
            lambda.entry.fill(None);
        }
    }
    // The facts may have shown that nothing fails, which leaves the handler no code.
    program.on_failure.take_if(|&mut id| program.lambdas[id].entry.iter().all(Option::is_none));
}

/// The reachable codes in postorder, and the closed lambdas that they mention.
fn reachable(program: &Program) -> (Vec<CodeId>, IndexVec<LambdaId, bool>) {
    let mut is_named: IndexVec<LambdaId, bool> = index_vec![false; program.lambdas.len()];
    let mut name = |lambda: LambdaId, codes: &mut Vec<CodeId>| {
        if !std::mem::replace(&mut is_named[lambda], true) {
            codes.extend(program.lambdas[lambda].entry.iter().flatten());
        }
    };
    let mut roots = Vec::new();
    program.on_failure.into_iter().chain([program.main]).for_each(|root| name(root, &mut roots));
    let mut is_seen: IndexVec<CodeId, bool> = index_vec![false; program.codes.len()];
    let mut order = Vec::new();
    // Only direct calls are followed depth first, since only they can be inlined.
    while let Some(root) = roots.pop() {
        let mut path = vec![(None, vec![root])];
        while let Some((id, callees)) = path.last_mut() {
            match callees.pop() {
                Some(next) if !std::mem::replace(&mut is_seen[next], true) => {
                    let code = &program.codes[next];
                    roots
                        .extend(code.closures().flat_map(|closure| closure.entry.iter().flatten()));
                    for block in &code.blocks {
                        block.for_each_atom(|atom| {
                            if let Atom::Lambda(lambda) = atom {
                                name(*lambda, &mut roots);
                            }
                        });
                    }
                    path.push((
                        Some(next),
                        code.direct_calls().map(|(callee, _)| callee).collect(),
                    ));
                }
                Some(_) => {}
                None => {
                    order.extend(*id);
                    path.pop();
                }
            }
        }
    }
    (order, is_named)
}
