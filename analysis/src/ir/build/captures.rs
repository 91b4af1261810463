//! Finds what each lambda captures.
//!
//! Every lambda starts out closed. A use of a variable makes each lambda between the use and the
//! binding capture it, but a use of a lambda's name waits until that lambda captures something.
//! So the closed lambdas are the largest possible set, and the cost is that of the result.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Builder, foreign};
use crate::ir::malformed::require;
use crate::ir::{Atom, Callee, CodeId, Exit, LambdaId, Malformed, Op, Var};

pub(super) type VarSet = IndexSet<Var, FxBuildHasher>;

pub(super) struct Captures {
    /// The content of each lambda's closures, in order.
    pub of_lambda: IndexVec<LambdaId, VarSet>,
    /// The captures that each clause reads.
    pub of_clause: IndexVec<CodeId, VarSet>,
}

pub(super) fn compute(builder: &Builder) -> Result<Captures, Malformed> {
    let mut captures = Captures {
        of_lambda: index_vec![VarSet::default(); builder.lambdas.len()],
        of_clause: index_vec![VarSet::default(); builder.clauses.len()],
    };
    let mut waiting: IndexVec<LambdaId, Vec<(CodeId, Var)>> =
        index_vec![Vec::new(); builder.lambdas.len()];
    let mut pending = Vec::new();
    for (code, var) in uses(builder)? {
        let lexical = builder.vars.get(var).ok_or_else(|| foreign("variable"))?;
        require!(lexical.owner.is_some(), "{} is never bound", builder.describe(var));
        match lexical.lambda {
            _ if lexical.owner == Some(code) => {}
            Some(lambda) => waiting[lambda].push((code, var)),
            None => pending.push((code, var)),
        }
    }
    pending.reverse();
    while let Some((code, var)) = pending.pop() {
        let lambda = builder.clauses[code].lambda;
        let is_at_hand =
            builder.vars[var].owner == Some(code) || builder.names[lambda] == Some(var);
        if is_at_hand
            || !captures.of_clause[code].insert(var)
            || !captures.of_lambda[lambda].insert(var)
        {
            continue;
        }
        let Some(parent) = builder.names[lambda].and_then(|name| builder.vars[name].owner) else {
            return Err(Malformed::new(format!("{} is out of scope", builder.describe(var))));
        };
        pending.extend(waiting[lambda].drain(..).rev());
        pending.push((parent, var));
    }
    Ok(captures)
}

/// Each use of a variable, with the clause that it is in.
fn uses(builder: &Builder) -> Result<Vec<(CodeId, Var)>, Malformed> {
    let mut uses = Vec::new();
    for (code, clause) in builder.clauses.iter_enumerated() {
        let mut note = |atom: &Atom| uses.extend(atom.as_var().map(|var| (code, var)));
        let mut calls_directly = false;
        for block in &clause.blocks {
            for step in &block.steps {
                step.op.for_each_atom(&mut note);
                if let Op::Call(call) = &step.op {
                    calls_directly |= matches!(call.callee, Callee::Direct(_));
                }
            }
            if let Some((exit, _)) = &block.exit {
                exit.for_each_atom(&mut note);
                if let Exit::TailCall(call) = exit {
                    calls_directly |= matches!(call.callee, Callee::Direct(_));
                }
            }
        }
        require!(!calls_directly, "direct calls are the optimiser's to make");
    }
    Ok(uses)
}
