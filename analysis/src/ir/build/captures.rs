//! Finds what each lambda captures.
//!
//! Every lambda starts out closed. A use of a variable makes each lambda between the use and the
//! binding capture it, but a use of a lambda's name waits until that lambda captures something.
//! So the closed lambdas are the largest possible set, and the cost is that of the result.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Builder, foreign};
use crate::ir::{Atom, CodeId, LambdaId, Malformed, Site, SiteId, Var};

pub(super) type VarSet = IndexSet<Var, FxBuildHasher>;

pub(super) struct Captures {
    /// The content of each lambda's closures, in order.
    pub of_lambda: IndexVec<LambdaId, VarSet>,
    /// The captures that each clause reads.
    pub of_clause: IndexVec<CodeId, VarSet>,
}

/// A clause that needs a variable, and the step that is the reason.
#[derive(Clone, Copy)]
struct Use {
    code: CodeId,
    var: Var,
    site: SiteId,
}

impl Use {
    fn fault(self, builder: &Builder, complaint: &str) -> Malformed {
        let Site { position, tag, .. } = builder.sites[self.site];
        let fault = Malformed::new(format!("{} {complaint}", builder.describe(self.var)));
        fault.at(&builder.files, position, tag)
    }
}

pub(super) fn compute(builder: &Builder) -> Result<Captures, Malformed> {
    let mut captures = Captures {
        of_lambda: index_vec![VarSet::default(); builder.lambdas.len()],
        of_clause: index_vec![VarSet::default(); builder.clauses.len()],
    };
    let mut waiting: IndexVec<LambdaId, Vec<Use>> = index_vec![Vec::new(); builder.lambdas.len()];
    let mut pending = Vec::new();
    for used @ Use { code, var, .. } in uses(builder) {
        let lexical = builder.vars.get(var).ok_or_else(|| foreign("variable"))?;
        match lexical.lambda {
            _ if lexical.owner.is_none() => return Err(used.fault(builder, "is never bound")),
            _ if lexical.owner == Some(code) => {}
            Some(lambda) => waiting[lambda].push(used),
            None => pending.push(used),
        }
    }
    pending.reverse();
    while let Some(used @ Use { code, var, .. }) = pending.pop() {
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
            return Err(used.fault(builder, "is out of scope"));
        };
        pending.extend(waiting[lambda].drain(..).rev());
        pending.push(Use { code: parent, ..used });
    }
    Ok(captures)
}

fn uses(builder: &Builder) -> Vec<Use> {
    let mut uses = Vec::new();
    for (code, clause) in builder.clauses.iter_enumerated() {
        let mut note =
            |atom: &Atom, site| uses.extend(atom.as_var().map(|var| Use { code, var, site }));
        for block in &clause.blocks {
            for step in &block.steps {
                step.op.for_each_atom(|atom| note(atom, step.site));
            }
            if let Some((exit, site)) = &block.exit {
                exit.for_each_atom(|atom| note(atom, *site));
            }
        }
    }
    uses
}
