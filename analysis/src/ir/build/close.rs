//! Turns each clause into a closed code with variables of its own.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::captures::Captures;
use super::{Builder, Clause, Draft};
use crate::ir::*;

pub(super) fn close(
    mut builder: Builder,
    captures: &Captures,
    main: LambdaId,
    on_failure: Option<LambdaId>,
) -> Program {
    let mut closer = Closer { locals: index_vec![Var::new(0); builder.vars.len()], captures };
    let codes = (std::mem::take(&mut builder.clauses).into_iter_enumerated())
        .map(|(code, clause)| closer.close_clause(&mut builder, code, clause))
        .collect();
    for (id, lambda) in builder.lambdas.iter_mut_enumerated() {
        lambda.capture_count = captures.of_lambda[id].len() as u32;
        let binder = builder.names[id].and_then(|name| builder.vars[name].binder);
        if lambda.capture_count > 0 {
            lambda.entry.clear();
        } else if let Some(binder) = binder.and_then(|binder| builder.binders.get_mut(binder)) {
            binder.closed_lambda = Some(id);
        }
    }
    let Builder { lambdas, globals, constants, primitives, records, sites, files, binders, .. } =
        builder;
    Program {
        phase: Phase::Source,
        lambdas,
        codes,
        globals,
        constants,
        primitives,
        records,
        sites,
        files,
        binders,
        main,
        on_failure,
    }
}

struct Closer<'a> {
    captures: &'a Captures,
    /// What each lexical variable is called in the code that binds it.
    locals: IndexVec<Var, Var>,
}

impl Closer<'_> {
    fn closed_lambda(&self, builder: &Builder, var: Var) -> Option<LambdaId> {
        builder.vars[var].lambda.filter(|&lambda| self.captures.of_lambda[lambda].is_empty())
    }

    fn close_clause(&mut self, builder: &mut Builder, code: CodeId, clause: Clause) -> Code {
        let Clause { lambda, mut blocks } = clause;
        let position = builder.lambdas[lambda].position;
        let site = builder.sites.push(Site {
            position,
            tag: None,
            owner: lambda,
            is_tail_call: false,
            inlined_at: None,
        });
        let mut vars = IndexVec::new();
        let closure: Var = vars.push(VarInfo::TEMPORARY);
        let mut outer: FxHashMap<Var, Var> = FxHashMap::default();
        outer.extend(builder.names[lambda].map(|name| (name, closure)));
        let mut prologue = Vec::new();
        for (index, var) in (self.captures.of_clause[code].iter())
            .filter_map(|var| self.captures.of_lambda[lambda].get_full(var))
        {
            let local = vars.push(VarInfo::TEMPORARY);
            outer.insert(*var, local);
            let op = Op::Captured { closure: closure.into(), lambda, index: index as u32 };
            prologue.push(Step { var: local, op, site });
        }

        for block in &mut blocks {
            block.steps.retain(|step| self.closed_lambda(builder, step.var).is_none());
            let results = block.steps.iter_mut().map(|step| &mut step.var);
            for var in block.params.iter_mut().chain(results) {
                let local =
                    vars.push(VarInfo { binder: builder.vars[*var].binder, ..VarInfo::TEMPORARY });
                self.locals[*var] = local;
                *var = local;
            }
        }
        let mut blocks: IndexVec<Label, Block> = (blocks.into_iter())
            .map(|Draft { params, steps, exit }| {
                let (exit, exit_site) = exit.unwrap_or((Exit::Unreachable, site));
                Block { params, steps, exit, exit_site }
            })
            .collect();
        for block in &mut blocks {
            for step in &mut block.steps {
                if let Op::Closure(Closure { lambda, entry, captures }) = &mut step.op {
                    entry.clone_from(&builder.lambdas[*lambda].entry);
                    captures
                        .extend(self.captures.of_lambda[*lambda].iter().copied().map(Atom::Var));
                }
            }
            block.for_each_atom_mut(|atom| {
                let Atom::Var(var) = *atom else { return };
                *atom = match self.closed_lambda(builder, var) {
                    Some(closed) => Atom::Lambda(closed),
                    None => Atom::Var(outer.get(&var).copied().unwrap_or(self.locals[var])),
                };
            });
        }
        blocks[Code::START].params.insert(0, closure);
        blocks[Code::START].steps.splice(0..0, prologue);
        Code { lambda, vars, blocks, probing_steps: 0 }
    }
}
