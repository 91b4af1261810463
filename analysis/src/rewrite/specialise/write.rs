//! Writes one clone: types and constants for its variables, direct calls, and no dead blocks.

use index_vec::{IndexVec, index_vec};
use smallvec::smallvec;

use super::clones::Clone;
use super::dispatch::{DirectCallee, Dispatch};
use crate::facts::Facts;
use crate::ir::*;
use crate::rewrite::edit::direct_arguments;

pub(super) fn write(
    program: &mut Program,
    facts: &Facts,
    original: &Code,
    clone: &Clone,
    check_flow: bool,
) -> Code {
    let contexts = || clone.contexts.iter().map(|&context| &facts.contexts[context]);
    let mut types = index_vec![Type::NONE; original.vars.len()];
    let mut values: IndexVec<Var, Option<Atom>> = index_vec![None; original.vars.len()];
    for (var, flow) in contexts().flat_map(|context| context.vars.iter_enumerated()) {
        let flow = &facts.flows[*flow];
        if !flow.ty.is_empty() {
            values[var] =
                flow.sole_value.filter(|_| types[var].is_empty() || values[var] == flow.sole_value);
            types[var] = types[var].join(flow.ty);
        }
    }
    for (var, _) in original.vars.iter_enumerated().filter(|(_, info)| info.is_probe) {
        // The facts of a probe rest on the fact that it tests.
        (types[var], values[var]) = (original.vars[var].ty, None);
    }
    let is_reached = |label: Label| contexts().any(|context| context.reached[label]);
    let mut writer = Writer {
        program,
        code: original.clone(),
        clone,
        types,
        values,
        check_flow,
        label: Code::START,
    };
    for (label, block) in original.blocks.iter_enumerated() {
        writer.label = label;
        writer.code.blocks[label].steps.clear();
        let exit = if is_reached(label) { writer.block(label, block) } else { Exit::Unreachable };
        if let Exit::Branch { test, then, otherwise } = exit {
            for arm in [then, otherwise].into_iter().filter(|&arm| check_flow && !is_reached(arm)) {
                writer.probe_arm(test, arm == then, original.blocks[arm].exit_site);
            }
        } else if let Exit::Jump(target, _) = block.exit
            && check_flow
            && !is_reached(target)
        {
            writer.probe_unreachable(block.exit_site);
        }
        writer.code.blocks[writer.label].exit = exit;
    }
    // Blocks that are cut off still name the old program's codes and variables.
    let mut code = writer.code;
    let keep_all = index_vec![false; code.vars.len()];
    crate::rewrite::dead::sweep(&mut code, &keep_all);
    code
}

pub(super) struct Writer<'a> {
    pub program: &'a mut Program,
    pub code: Code,
    clone: &'a Clone,
    pub types: IndexVec<Var, Type>,
    pub values: IndexVec<Var, Option<Atom>>,
    check_flow: bool,
    /// The block that steps are appended to.
    pub label: Label,
}

impl Writer<'_> {
    fn block(&mut self, label: Label, block: &Block) -> Exit {
        let first_site = block.steps.first().map_or(block.exit_site, |step| step.site);
        block.params.iter().for_each(|&param| self.bind(param, first_site));
        let place = |step: usize| Place { block: label, step: step as u32 };
        for (index, step) in block.steps.iter().enumerate() {
            let mut step = step.clone();
            step.op.for_each_atom_mut(|atom| self.substitute(atom));
            let (var, site) = (step.var, step.site);
            match &mut step.op {
                Op::Call(call) => {
                    let Some(dispatch) = self.dispatch(place(index)) else {
                        return self.never(site);
                    };
                    let next = self.code.add_block(vec![var], Exit::Unreachable, block.exit_site);
                    let exit = self.call(call, dispatch, Some(next), site);
                    self.code.blocks[std::mem::replace(&mut self.label, next)].exit = exit;
                }
                // A check between two closures would break their run.
                Op::Closure(closure) => {
                    closure.entry = self.clone.entries[&var].clone();
                    self.code.blocks[self.label].steps.push(step);
                    continue;
                }
                _ => self.code.blocks[self.label].steps.push(step),
            }
            if self.types[var].is_empty() {
                return self.never(site);
            }
            self.bind(var, site);
        }
        let mut exit = block.exit.clone();
        exit.for_each_atom_mut(|atom| self.substitute(atom));
        match (&exit, self.dispatch(place(block.steps.len()))) {
            (Exit::TailCall(call), Some(dispatch)) => {
                self.call(call, dispatch, None, block.exit_site)
            }
            (Exit::TailCall(_), None) => self.never(block.exit_site),
            _ => exit,
        }
    }

    fn substitute(&self, atom: &mut Atom) {
        *atom = atom.as_var().and_then(|var| self.values[var]).unwrap_or(*atom);
    }

    /// Records the facts of a variable that has just been bound.
    fn bind(&mut self, var: Var, site: SiteId) {
        let declared = self.code.vars[var].ty;
        self.code.vars[var].ty = declared.meet(self.types[var]);
        if self.check_flow {
            self.probe_variable(var, declared, site);
        }
    }

    /// The exit for a point that is never reached.
    fn never(&mut self, site: SiteId) -> Exit {
        if self.check_flow {
            self.probe_unreachable(site);
        }
        Exit::Unreachable
    }

    /// Tests for each direct callee in turn. The result goes to `next`, or is the code's own.
    fn call(
        &mut self,
        call: &Call,
        dispatch: &Dispatch,
        next: Option<Label>,
        site: SiteId,
    ) -> Exit {
        let Callee::Value(operator, _) = call.callee else {
            return self.finish(
                Call { callee: Callee::Direct(dispatch.callees[0].clone), args: call.args.clone() },
                next,
                site,
            );
        };
        for (index, &callee @ DirectCallee { lambda, .. }) in dispatch.callees.iter().enumerate() {
            let is_last = dispatch.is_exhaustive && index + 1 == dispatch.callees.len();
            if is_last {
                if self.check_flow {
                    self.probe_callee(operator, lambda, site);
                }
                return self.call_directly(operator, callee, &call.args, next, site);
            }
            let test =
                self.code.push(self.label, Op::IsClosureOf(operator, lambda), Kinds::BOOLEAN, site);
            let [then, otherwise] =
                [(); 2].map(|()| self.code.add_block(Vec::new(), Exit::Unreachable, site));
            self.code.blocks[std::mem::replace(&mut self.label, then)].exit =
                Exit::Branch { test, then, otherwise };
            self.code.blocks[then].exit =
                self.call_directly(operator, callee, &call.args, next, site);
            self.label = otherwise;
        }
        self.finish(call.clone(), next, site)
    }

    fn call_directly(
        &mut self,
        closure: Atom,
        DirectCallee { lambda, clone }: DirectCallee,
        args: &[Atom],
        next: Option<Label>,
        site: SiteId,
    ) -> Exit {
        let lambda = &self.program.lambdas[lambda];
        let arity = lambda.arities
            [lambda.clause_for(args.len()).expect("a call with a target has the right count")];
        let null = Atom::Constant(self.program.constants.add(Constant::Null));
        let cons = |car, cdr| {
            let cons = self.program.primitives.behaving(Behaviour::Make(Layout::Pair));
            self.code.push(self.label, Op::Primitive(cons, smallvec![car, cdr]), Kinds::PAIR, site)
        };
        let args = direct_arguments(arity, closure, args, null, cons);
        self.finish(Call { callee: Callee::Direct(clone), args }, next, site)
    }

    fn finish(&mut self, call: Call, next: Option<Label>, site: SiteId) -> Exit {
        self.code.blocks[self.label].exit_site = site;
        let Some(next) = next else { return Exit::TailCall(call) };
        let result = self.code.blocks[next].params[0];
        let mut info = self.code.vars[result];
        // An empty type would cut off the probe that follows the call.
        if !(self.check_flow && self.types[result].is_empty()) {
            info.ty = info.ty.meet(self.types[result]);
        }
        let var = self.code.vars.push(info);
        self.code.blocks[self.label].steps.push(Step { var, op: Op::Call(call), site });
        Exit::Jump(next, smallvec![var.into()])
    }
}

impl<'a> Writer<'a> {
    /// `None` for a call that is never made.
    fn dispatch(&self, place: Place) -> Option<&'a Dispatch> {
        self.clone
            .calls
            .get(&place)
            .filter(|dispatch| !(dispatch.is_exhaustive && dispatch.callees.is_empty()))
    }
}
