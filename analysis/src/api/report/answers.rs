//! Turns the facts into answers about the source. Library files are left out, and every answer is
//! in the order of the source.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::{CallSite, Context, FlowSet, Location, Procedure, Unreachable, Variable};
use crate::facts::{CallFacts, ContextId, Facts, Flow, LISTED_CALLEES};
use crate::ir::*;

pub(super) struct Answers<'a> {
    program: &'a Program,
    facts: &'a Facts,
    file_names: IndexVec<FileId, Arc<str>>,
    lambda_names: IndexVec<LambdaId, Arc<str>>,
}

/// A flow over all contexts, and in each.
#[derive(Clone, Default)]
struct Gathered {
    all: Flow,
    by_context: BTreeMap<ContextId, Flow>,
}

/// What the calls of one position and tag do.
#[derive(Default)]
struct Calls {
    callees: Gathered,
    most_callees: usize,
    can_fail: bool,
}

impl Gathered {
    fn add(&mut self, context: ContextId, flow: &Flow) {
        self.all.join(flow);
        self.by_context.entry(context).or_default().join(flow);
    }
}

/// How many variables a run that had found `facts` so far could end with as singletons.
pub(crate) fn singleton_bound(program: &Program, facts: &Facts) -> usize {
    // A variable that has no lambda yet may still get just one.
    let variables = Answers::new(program, facts).variables();
    variables.iter().filter(|variable| variable.values.procedures.len() <= 1).count()
}

impl<'a> Answers<'a> {
    pub fn new(program: &'a Program, facts: &'a Facts) -> Self {
        Answers {
            program,
            facts,
            file_names: program.files.iter().map(|file| file.name.as_str().into()).collect(),
            lambda_names: program.lambdas.iter().map(|it| it.name.as_str().into()).collect(),
        }
    }

    pub fn call_sites(&self) -> Vec<CallSite> {
        let program = self.program;
        let key = |site: SiteId| (program.sites[site].position, program.sites[site].tag);
        let mut found: BTreeMap<_, Calls> = BTreeMap::new();
        for (call, site) in program.codes.iter().flat_map(Code::calls) {
            // The calls that join the pieces of a long top level are not in the source.
            let joins_pieces =
                matches!(call.callee, Callee::Value(Atom::Lambda(id), _) if self.is_top_level(id));
            if !joins_pieces && self.is_users(program.sites[site].position) {
                found.entry(key(site)).or_default();
            }
        }
        for (id, context) in self.facts.contexts.iter_enumerated() {
            let code = &program.codes[context.code];
            for made in &context.calls {
                let call = code.blocks[made.place.block].call_at(made.place.step as usize);
                if let Some((call, found)) = call.zip(found.get_mut(&key(made.place.site(code)))) {
                    let callees = self.callees(made);
                    found.callees.add(id, &callees);
                    found.most_callees = found.most_callees.max(callees.lambdas.len());
                    found.can_fail |= self.can_fail(call, &self.facts.flows[made.operator]);
                }
            }
        }
        let site = |((position, tag), Calls { callees, most_callees, can_fail })| CallSite {
            location: self.location(position),
            position,
            tag,
            callees: self.flow_set(&callees.all),
            most_callees,
            can_fail,
            contexts: self.by_context(&callees),
        };
        found.into_iter().map(site).collect()
    }

    /// The operator, with only the procedures that the call enters.
    fn callees(&self, call: &CallFacts) -> Flow {
        let operator = &self.facts.flows[call.operator];
        let codes = call.targets.iter().map(|target| self.facts.contexts[target.context].code);
        let mut lambdas: Vec<LambdaId> = codes.map(|id| self.program.codes[id].lambda).collect();
        if operator.lambdas.len() > LISTED_CALLEES {
            lambdas.extend(&operator.lambdas);
        }
        lambdas.retain(|&id| !self.is_top_level(id));
        lambdas.sort_unstable();
        lambdas.dedup();
        let mut ty = operator.ty.without(Kinds::PROCEDURE);
        if operator.has_unknown_procedure || !lambdas.is_empty() {
            ty = ty.join(Kinds::PROCEDURE);
        }
        Flow { ty, lambdas, records: operator.records.clone(), ..*operator }
    }

    fn can_fail(&self, call: &Call, operator: &Flow) -> bool {
        let Callee::Value(_, spread) = call.callee else { return false };
        let takes_arguments = |&lambda: &LambdaId| {
            let (lambda, count) = (&self.program.lambdas[lambda], call.args.len());
            match spread {
                Spread::None => lambda.clause_for(count).is_some(),
                Spread::Values => lambda.arities.iter().any(|it| it.rest && it.accepts(count - 1)),
                Spread::List => false,
            }
        };
        operator.has_unknown_procedure
            || !operator.ty.is_within(Kinds::PROCEDURE)
            || !operator.lambdas.iter().all(takes_arguments)
    }

    pub fn variables(&self) -> Vec<Variable> {
        let program = self.program;
        let mut found = index_vec![Gathered::default(); program.binders.len()];
        for (binder, gathered) in program.binders.iter().zip(&mut found) {
            if let Some(lambda) = binder.closed_lambda {
                gathered.all = Flow::of_literal(program, Atom::Lambda(lambda));
            }
        }
        for global in program.globals.iter().filter(|global| global.linkage == Linkage::Imported) {
            found[global.binder].all = Flow::unknown(program);
        }
        for context in self.facts.contexts.indices() {
            self.gather_bindings(context, &mut found);
        }
        let mut binders: Vec<BinderId> = program.binders.indices().collect();
        binders.retain(|&id| self.is_users(program.binders[id].position));
        binders.sort_by_key(|&id| program.binders[id].position);
        let variable = |binder: BinderId| Variable {
            name: program.binders[binder].name.clone(),
            location: self.location(program.binders[binder].position),
            tag: program.binders[binder].tag,
            binder,
            values: self.flow_set(&found[binder].all),
            contexts: self.by_context(&found[binder]),
        };
        binders.into_iter().map(variable).collect()
    }

    /// Adds what one context binds and assigns to the variables of the source.
    fn gather_bindings(&self, id: ContextId, found: &mut IndexVec<BinderId, Gathered>) {
        let (program, context) = (self.program, &self.facts.contexts[id]);
        let code = &program.codes[context.code];
        let bound = |var: Var| &self.facts.flows[context.vars[var]];
        for (var, info) in code.vars.iter_enumerated() {
            if let Some(binder) = info.binder.filter(|_| !bound(var).ty.is_empty()) {
                found[binder].add(id, bound(var));
            }
        }
        for step in code.steps().filter(|step| !bound(step.var).ty.is_empty()) {
            let (global, flow) = match step.op {
                Op::SetGlobal(global, Atom::Var(var)) => (global, bound(var)),
                Op::SetGlobal(global, atom) => (global, &Flow::of_literal(program, atom)),
                Op::Global(global) if program.globals[global].linkage == Linkage::Imported => {
                    (global, bound(step.var))
                }
                _ => continue,
            };
            found[program.globals[global].binder].add(id, flow);
        }
    }

    pub fn unreachable(&self) -> Vec<Unreachable> {
        let program = self.program;
        let mut is_called = index_vec![false; program.lambdas.len()];
        let mut reached: BTreeMap<CodeId, IndexVec<Label, bool>> = BTreeMap::new();
        for context in &self.facts.contexts {
            is_called[program.codes[context.code].lambda] = true;
            let blocks = reached.entry(context.code).or_insert_with(|| context.reached.clone());
            for (ever, &here) in blocks.iter_mut().zip(&context.reached) {
                *ever |= here;
            }
        }
        let mut found: BTreeSet<(Position, Option<LambdaId>)> = BTreeSet::new();
        for (id, lambda) in program.lambdas.iter_enumerated() {
            if !is_called[id] && lambda.role == Role::Procedure {
                found.insert((lambda.position, Some(id)));
            }
        }
        for (&code, reached) in &reached {
            let code = &program.codes[code];
            let branches = (code.blocks.iter_enumerated())
                .filter(|&(label, it)| reached[label] && matches!(it.exit, Exit::Branch { .. }));
            for arm in branches.flat_map(|(_, block)| block.exit.successors()) {
                if !reached[arm] {
                    let site = Place { block: arm, step: 0 }.site(code);
                    found.insert((program.sites[site].position, None));
                }
            }
        }
        let unreachable = |(position, lambda): (Position, Option<LambdaId>)| Unreachable {
            location: self.location(position),
            procedure: lambda.map(|lambda| self.procedure(lambda)),
        };
        found
            .into_iter()
            .filter(|&(position, _)| self.is_users(position))
            .map(unreachable)
            .collect()
    }

    pub fn flow_set(&self, flow: &Flow) -> FlowSet {
        let mut procedures: Vec<_> = flow.lambdas.iter().map(|&id| self.procedure(id)).collect();
        procedures.sort_by(|a, b| a.location.cmp(&b.location));
        let constant = match flow.sole_value {
            Some(Atom::Constant(id)) => Some(self.program.constants[id].clone()),
            _ => Constant::sole_value_of(flow.ty.kinds()),
        };
        FlowSet {
            kinds: flow.ty.kinds(),
            procedures,
            has_unknown_procedure: flow.has_unknown_procedure,
            records: flow.records.clone(),
            constant: constant.filter(|constant| !constant.has_identity()),
        }
    }

    fn by_context(&self, gathered: &Gathered) -> Vec<(Context, FlowSet)> {
        let answer = |(&id, flow): (&ContextId, &Flow)| {
            let site = self.facts.contexts[id].entered_from;
            let entered_from = site.map(|site| self.location(self.program.sites[site].position));
            (Context { index: id.index(), entered_from }, self.flow_set(flow))
        };
        gathered.by_context.iter().map(answer).collect()
    }

    fn procedure(&self, id: LambdaId) -> Procedure {
        let lambda = &self.program.lambdas[id];
        let (name, location) = (self.lambda_names[id].clone(), self.location(lambda.position));
        Procedure { name, location, tag: lambda.tag, id }
    }

    fn location(&self, Position { file, line, column }: Position) -> Location {
        Location { file: self.file_names[file].clone(), line, column }
    }

    fn is_users(&self, position: Position) -> bool {
        !self.program.files[position.file].is_library
    }

    fn is_top_level(&self, lambda: LambdaId) -> bool {
        self.program.lambdas[lambda].role == Role::TopLevel
    }
}
