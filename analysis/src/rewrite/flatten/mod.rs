//! Passes the fields of an object in place of the object, and drops unused parameters.
//!
//! This is what makes several values, a loop's state, a vector that serves as a record and a
//! closure that is only called directly cost no allocation. Each variable that receives such an object is given the fields and a step
//! that makes the object again; cleaning then reads the fields from that step and drops it.
//! Results after the first travel in globals, if the client allows those.

mod optional;
mod params;
mod returns;
mod webs;

use webs::Webs;

use super::Session;
use super::clean::clean;
use super::edit::take_code;
use super::lexical::{Lexical, drop_unread};
use super::prune::prune;
use crate::Extension;
use crate::ir::*;

pub(super) fn flatten(program: &mut Program, session: &mut Session) {
    program.phase = Phase::Flat;
    for _ in 0..session.options.tuning.flatten_sweeps {
        if !(session.account.start_pass(program, 4) && sweep(program, session)) {
            break;
        }
    }
}

/// Returns whether anything changed.
fn sweep(program: &mut Program, session: &mut Session) -> bool {
    let mut webs = Webs::find(program, session, session.options.allows(Extension::Primitives));
    if webs.has_constants() {
        optional::wrap_constants(program, &webs);
        webs = Webs::find(program, session, false);
    }
    let mut results = Vec::new();
    for id in program.codes.indices().filter(|&id| webs.touches(id)) {
        let mut code = take_code(program, id);
        Rewriter { code: &mut code, id, program, webs: &webs, results: &mut results }.rewrite();
        program.codes[id] = code;
    }
    // A continuation comes into view once the closure that wraps it is gone.
    let has_returns = returns::replace_throws(program);
    let has_dropped = params::drop_unused(program);
    drop_unread(program);
    let lexical = Lexical::of(program);
    for id in program.codes.indices() {
        let mut code = take_code(program, id);
        clean(&mut code, program, &lexical, session.options);
        program.codes[id] = code;
    }
    prune(program);
    has_returns || has_dropped || program.codes.indices().any(|id| webs.touches(id))
}

struct Rewriter<'a> {
    code: &'a mut Code,
    id: CodeId,
    program: &'a mut Program,
    webs: &'a Webs,
    /// The global for each later result, and whether it is for flonums, which then stay unboxed.
    results: &'a mut Vec<((usize, bool), GlobalId)>,
}

impl Rewriter<'_> {
    fn rewrite(&mut self) {
        for label in self.code.blocks.indices() {
            let block = &mut self.code.blocks[label];
            let (params, steps, site) = (
                std::mem::take(&mut block.params),
                std::mem::take(&mut block.steps),
                block.exit_site,
            );
            let mut exit = std::mem::replace(&mut block.exit, Exit::Unreachable);
            for param in params {
                let Some(web) = self.webs.of_var(self.id, param) else {
                    self.code.blocks[label].params.push(param);
                    continue;
                };
                let fields: Vec<Var> =
                    web.fields.iter().map(|&ty| self.code.temporary(ty)).collect();
                self.code.blocks[label].params.extend(&fields);
                self.remake(
                    label,
                    param,
                    web.shape,
                    fields.into_iter().map(Atom::Var).collect(),
                    site,
                );
            }
            steps.into_iter().for_each(|step| self.step(label, step));
            match &mut exit {
                Exit::Jump(_, args) | Exit::TailCall(Call { callee: Callee::Direct(_), args }) => {
                    self.take_apart(label, args, site)
                }
                Exit::Return(value) if let Some(web) = self.webs.of_result(self.id) => {
                    let mut fields = Atoms::from_elem(*value, 1);
                    self.take_apart(label, &mut fields, site);
                    for (index, &field) in fields.iter().enumerate().skip(1) {
                        let global = self.result_global(index, web.fields[index], site);
                        self.code.push(
                            label,
                            Op::SetGlobal(global, field),
                            Kinds::UNSPECIFIED,
                            site,
                        );
                    }
                    *value = fields[0];
                }
                _ => {}
            }
            self.code.blocks[label].exit = exit;
        }
    }

    fn step(&mut self, label: Label, mut step: Step) {
        let site = step.site;
        if let Op::Call(Call { callee: Callee::Direct(_), args }) = &mut step.op {
            self.take_apart(label, args, site);
            if let Some(web) = self.webs.of_var(self.id, step.var) {
                let mut fields = vec![self.code.push(label, step.op, web.fields[0], site)];
                for (index, &ty) in web.fields.iter().enumerate().skip(1) {
                    let global = self.result_global(index, ty, site);
                    fields.push(self.code.push(label, Op::Global(global), ty, site));
                    if !ty.is_within(Kinds::IMMEDIATE | Kinds::NUMBER) {
                        // The global must not keep the value alive.
                        let nothing =
                            Atom::Constant(self.program.constants.add(Constant::Boolean(false)));
                        self.code.push(
                            label,
                            Op::SetGlobal(global, nothing),
                            Kinds::UNSPECIFIED,
                            site,
                        );
                    }
                }
                return self.remake(label, step.var, web.shape, fields, site);
            }
        }
        self.code.blocks[label].steps.push(step);
    }

    fn remake(&mut self, label: Label, var: Var, shape: Shape, fields: Vec<Atom>, site: SiteId) {
        let op = match shape {
            Shape::Data(layout) => Op::Primitive(
                self.program.primitives.behaving(Behaviour::Make(layout)),
                fields.into(),
            ),
            Shape::Closure(lambda) => {
                let entry = Entry::from_elem(None, self.program.lambdas[lambda].arities.len());
                Op::Closure(Closure { lambda, entry, captures: fields })
            }
        };
        self.code.blocks[label].steps.push(Step { var, op, site });
    }

    /// Replaces each argument that is in a web by its fields.
    fn take_apart(&mut self, label: Label, args: &mut Atoms, site: SiteId) {
        for object in std::mem::take(args) {
            let Some(web) = object.as_var().and_then(|var| self.webs.of_var(self.id, var)) else {
                args.push(object);
                continue;
            };
            for (index, &ty) in (0..).zip(&web.fields) {
                let op = match web.shape {
                    Shape::Data(layout) => self.program.read_of(object, layout, index),
                    Shape::Closure(lambda) => Op::Captured { closure: object, lambda, index },
                };
                args.push(self.code.push(label, op, ty, site));
            }
        }
    }

    fn result_global(&mut self, index: usize, ty: Type, site: SiteId) -> GlobalId {
        let key = (index, ty.is_within(Kinds::FLONUM));
        if let Some(&(_, global)) = self.results.iter().find(|(known, _)| *known == key) {
            return global;
        }
        let binder = Binder {
            name: format!("%result-{index}"),
            position: self.program.sites[site].position,
            tag: None,
            closed_lambda: None,
        };
        let global = self
            .program
            .globals
            .push(Global { binder: self.program.binders.push(binder), linkage: Linkage::Private });
        self.results.push((key, global));
        global
    }
}
