//! Questions about the source of a program, answered from [`Facts`]. Library files are left out,
//! and every answer is in the order of the source.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, index_vec};

use crate::facts::{ContextId, Facts, Flow, LISTED_CALLEES, Place};
use crate::ir::*;

/// The calls at one position. A macro can put several there.
#[derive(Clone, Debug)]
pub struct CallSite {
    pub position: Position,
    /// Over all contexts.
    pub callees: Callees,
    /// The contexts that reach the call. Empty if it is unreachable.
    pub contexts: BTreeMap<ContextId, Callees>,
}

/// What a call can run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Callees {
    pub lambdas: BTreeSet<LambdaId>,
    pub has_unknown: bool,
}

/// A variable of the source.
#[derive(Clone, Debug)]
pub struct Variable {
    pub binder: BinderId,
    /// Over all contexts.
    pub flow: Flow,
    /// The contexts that bind or assign it. The name of a closed lambda has none.
    pub contexts: BTreeMap<ContextId, Flow>,
}

impl Variable {
    /// Whether exactly one lambda flows to it.
    pub fn is_singleton(&self) -> bool {
        self.flow.lambdas.len() == 1 && !self.flow.has_unknown_procedure
    }
}

/// Code that never runs, though the code around it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unreachable {
    pub position: Position,
    /// The lambda that is never called, or `None` for an arm of a conditional.
    pub lambda: Option<LambdaId>,
}

fn is_users(program: &Program, position: Position) -> bool {
    !program.files[position.file].is_library
}

pub fn call_sites(program: &Program, facts: &Facts) -> Vec<CallSite> {
    // The calls that join the pieces of a long top level are not in the source.
    let joins_pieces = |call: &Call| matches!(call.callee, Callee::Value(Atom::Lambda(id), _) if program.lambdas[id].role == Role::TopLevel);
    let mut sites: BTreeMap<Position, CallSite> = (program.codes.iter().flat_map(Code::calls))
        .filter(|(call, _)| !joins_pieces(call))
        .map(|(_, site)| program.sites[site].position)
        .filter(|&position| is_users(program, position))
        .map(|position| {
            (
                position,
                CallSite { position, callees: Callees::default(), contexts: BTreeMap::new() },
            )
        })
        .collect();
    for (id, context) in facts.contexts.iter_enumerated() {
        for call in &context.calls {
            let position = program.sites[call.place.site(&program.codes[context.code])].position;
            let Some(site) = sites.get_mut(&position) else { continue };
            for callees in [&mut site.callees, site.contexts.entry(id).or_default()] {
                let codes = call.targets.iter().map(|target| facts.contexts[target.context].code);
                let operator = &facts.flows[call.operator].lambdas;
                let unlisted = operator.iter().filter(|_| operator.len() > LISTED_CALLEES);
                let lambdas = codes.map(|code| program.codes[code].lambda).chain(unlisted.copied());
                callees
                    .lambdas
                    .extend(lambdas.filter(|&id| program.lambdas[id].role != Role::TopLevel));
                callees.has_unknown |= facts.flows[call.operator].has_unknown_procedure;
            }
        }
    }
    sites.into_values().collect()
}

pub fn variables(program: &Program, facts: &Facts) -> Vec<Variable> {
    let mut variables: IndexVec<BinderId, Variable> = (program.binders.iter_enumerated())
        .map(|(binder, Binder { closed_lambda, .. })| Variable {
            binder,
            flow: closed_lambda
                .map_or(flow_of(Type::NONE), |id| flow_of_atom(program, Atom::Lambda(id))),
            contexts: BTreeMap::new(),
        })
        .collect();
    for global in program.globals.iter().filter(|global| global.linkage == Linkage::Imported) {
        variables[global.binder].flow = flow_of(Type::ANY);
        variables[global.binder].flow.has_unknown_procedure = true;
    }
    for (id, context) in facts.contexts.iter_enumerated() {
        let mut add = |binder: BinderId, flow: &Flow| {
            if !flow.ty.is_empty() {
                let variable = &mut variables[binder];
                join(&mut variable.flow, flow);
                join(variable.contexts.entry(id).or_insert(flow_of(Type::NONE)), flow);
            }
        };
        let code = &program.codes[context.code];
        let bound = |var: Var| &facts.flows[context.vars[var]];
        for (var, info) in code.vars.iter_enumerated() {
            if let Some(binder) = info.binder {
                add(binder, bound(var));
            }
        }
        for step in code.steps().filter(|step| !bound(step.var).ty.is_empty()) {
            match step.op {
                Op::SetGlobal(global, Atom::Var(var)) => {
                    add(program.globals[global].binder, bound(var))
                }
                Op::SetGlobal(global, atom) => {
                    add(program.globals[global].binder, &flow_of_atom(program, atom));
                }
                Op::Global(global) if program.globals[global].linkage == Linkage::Imported => {
                    add(program.globals[global].binder, bound(step.var));
                }
                _ => {}
            }
        }
    }
    let position = |variable: &Variable| program.binders[variable.binder].position;
    let mut variables = variables.raw;
    variables.retain(|variable| is_users(program, position(variable)));
    variables.sort_by_key(position);
    variables
}

/// The variables to which exactly one lambda flows: the paper's measure of precision.
pub fn singleton_variables(program: &Program, facts: &Facts) -> Vec<Variable> {
    variables(program, facts).into_iter().filter(Variable::is_singleton).collect()
}

pub fn unreachable(program: &Program, facts: &Facts) -> Vec<Unreachable> {
    let mut is_called = index_vec![false; program.lambdas.len()];
    let mut reached: BTreeMap<CodeId, IndexVec<Label, bool>> = BTreeMap::new();
    for context in &facts.contexts {
        is_called[program.codes[context.code].lambda] = true;
        let blocks = reached.entry(context.code).or_insert_with(|| context.reached.clone());
        blocks.iter_mut().zip(&context.reached).for_each(|(ever, &here)| *ever |= here);
    }
    let mut found: BTreeSet<Unreachable> = (is_called.iter_enumerated())
        .filter(|&(id, &is_called): &(LambdaId, &bool)| {
            !is_called && program.lambdas[id].role == Role::Procedure
        })
        .map(|(id, _)| Unreachable { position: program.lambdas[id].position, lambda: Some(id) })
        .collect();
    for (&code, reached) in &reached {
        let code = &program.codes[code];
        let branches = (code.blocks.iter_enumerated())
            .filter(|&(label, block)| reached[label] && matches!(block.exit, Exit::Branch { .. }));
        for arm in branches.flat_map(|(_, block)| block.exit.successors()) {
            if !reached[arm] {
                let position = program.sites[Place { block: arm, step: 0 }.site(code)].position;
                found.insert(Unreachable { position, lambda: None });
            }
        }
    }
    found.into_iter().filter(|code| is_users(program, code.position)).collect()
}

fn flow_of(ty: Type) -> Flow {
    Flow { ty, lambdas: Vec::new(), has_unknown_procedure: false, sole_value: None }
}

fn flow_of_atom(program: &Program, atom: Atom) -> Flow {
    let (ty, lambdas) = match atom {
        Atom::Constant(id) => (program.constants[id].kind(), Vec::new()),
        Atom::Lambda(id) => (Kinds::PROCEDURE, vec![id]),
        Atom::Var(_) => unreachable!("only the facts know the flow of a variable"),
    };
    Flow { lambdas, sole_value: Some(atom), ..flow_of(ty.into()) }
}

fn join(into: &mut Flow, flow: &Flow) {
    let agree = into.ty.is_empty() || into.sole_value == flow.sole_value;
    into.sole_value = flow.sole_value.filter(|_| agree);
    into.ty = into.ty.join(flow.ty);
    into.has_unknown_procedure |= flow.has_unknown_procedure;
    into.lambdas.extend(&flow.lambdas);
    into.lambdas.sort_unstable();
    into.lambdas.dedup();
}
