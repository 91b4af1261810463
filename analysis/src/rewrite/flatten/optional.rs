//! Lets a web be flattened although it may hold a constant such as `#f` in place of an object.
//!
//! The constant becomes an object too, with the constant in a field that never holds it otherwise:
//! the *marker*. A parser's `#f` or `(value . index)` is then always a pair, with `#f` for the
//! index. Each test of the value looks at the marker instead.

use super::webs::{Web, Webs};
use crate::ir::*;
use crate::rewrite::edit::take_code;

/// How a web with a constant holds it.
#[derive(Clone, Copy)]
struct Optional<'a> {
    layout: Layout,
    fields: &'a [Type],
    absent: Atom,
    absent_kind: Kinds,
    marker: usize,
}

impl Web {
    /// A field that can be the marker. A flonum there would have to be boxed.
    pub fn marker(&self, program: &Program) -> Option<usize> {
        let kind = program.constants[self.absent?].kind();
        self.fields.iter().position(|ty| !ty.overlaps(kind) && !ty.is_within(Kinds::FLONUM))
    }

    fn optional(&self, program: &Program) -> Option<Optional<'_>> {
        let (Shape::Data(layout), Some(id)) = (self.shape, self.absent) else { return None };
        let (absent, absent_kind) = (Atom::Constant(id), program.constants[id].kind());
        Some(Optional {
            layout,
            fields: &self.fields,
            absent,
            absent_kind,
            marker: self.marker(program)?,
        })
    }
}

pub(super) fn wrap_constants(program: &mut Program, webs: &Webs) {
    let params: index_vec::IndexVec<CodeId, Vec<Var>> =
        program.codes.iter().map(|code| code.params().to_vec()).collect();
    for id in program.codes.indices() {
        let mut code = take_code(program, id);
        let labels = code.blocks.indices();
        let vars = code.vars.indices();
        let mut wrapper = Wrapper { code: &mut code, id, program, webs, params: &params };
        labels.for_each(|label| wrapper.block(label));
        for var in vars {
            if let Some(optional) = webs.of_var(id, var).and_then(|web| web.optional(program)) {
                code.vars[var].ty = optional.layout.ty();
            }
        }
        program.codes[id] = code;
    }
}

struct Wrapper<'a> {
    code: &'a mut Code,
    id: CodeId,
    program: &'a mut Program,
    webs: &'a Webs,
    params: &'a index_vec::IndexVec<CodeId, Vec<Var>>,
}

impl<'a> Wrapper<'a> {
    fn optional(&self, code: CodeId, atom: Atom) -> Option<Optional<'a>> {
        self.webs.of_var(code, atom.as_var()?)?.optional(self.program)
    }

    fn block(&mut self, mut label: Label) {
        let block = &mut self.code.blocks[label];
        let (steps, site) = (std::mem::take(&mut block.steps), block.exit_site);
        let mut exit = std::mem::replace(&mut block.exit, Exit::Unreachable);
        for step in steps {
            label = self.step(label, step);
        }
        match &mut exit {
            Exit::Jump(target, args) => {
                let params = self.code.blocks[*target].params.clone();
                self.wrap_all(label, self.id, &params, args, site);
            }
            Exit::TailCall(Call { callee: Callee::Direct(callee), args }) => {
                self.wrap_all(label, *callee, &self.params[*callee], args, site)
            }
            Exit::Return(value) => {
                let web = self.webs.of_result(self.id);
                self.wrap(label, web.and_then(|web| web.optional(self.program)), value, site);
            }
            Exit::Branch { test, .. } if let Some(optional) = self.optional(self.id, *test) => {
                let op = self.test(label, optional, *test, (!Kinds::FALSE).into(), site);
                *test = self.code.push(label, op, Kinds::BOOLEAN, site);
            }
            _ => {}
        }
        let block = &mut self.code.blocks[label];
        (block.exit, block.exit_site) = (exit, site);
    }

    /// Appends the step, and returns the block in which the next one goes.
    fn step(&mut self, mut label: Label, mut step: Step) -> Label {
        let site = step.site;
        if let Op::Call(Call { callee: Callee::Direct(callee), args }) = &mut step.op {
            self.wrap_all(label, *callee, &self.params[*callee], args, site);
        } else if let Op::Primitive(id, ref args) = step.op
            && let Some(&object) = args.first()
            && let Some(optional) = self.optional(self.id, object)
        {
            match self.program.primitives[id].behaviour {
                Behaviour::Is(ty) => step.op = self.test(label, optional, object, ty, site),
                _ if self.code.vars[step.var].cannot_fail => {}
                // A read of the constant must still fail, and name it.
                _ => {
                    let op = self.test(label, optional, object, optional.absent_kind.into(), site);
                    let is_absent = self.code.push(label, op, Kinds::BOOLEAN, site);
                    let [failing, rest] = self.code.fork(
                        label,
                        is_absent,
                        [Exit::Unreachable, Exit::Unreachable],
                        site,
                    );
                    let mut operands = args.clone();
                    operands[0] = optional.absent;
                    self.code.push(failing, Op::Primitive(id, operands), Type::NONE, site);
                    label = rest;
                }
            }
        }
        self.code.blocks[label].steps.push(step);
        label
    }

    /// What tells whether the value that `object` stands for is a `ty`.
    fn test(
        &mut self,
        label: Label,
        optional: Optional,
        object: Atom,
        ty: Type,
        site: SiteId,
    ) -> Op {
        let Optional { layout, fields, absent_kind, marker, .. } = optional;
        let mut kinds = Kinds::empty();
        kinds.set(absent_kind, ty.overlaps(absent_kind));
        kinds.set(!absent_kind, ty.overlaps(layout.ty()));
        let read = self.program.read_of(object, layout, marker as u32);
        let marker = self.code.push(label, read, fields[marker].join(absent_kind), site);
        self.program.operation(Behaviour::Is(kinds.into()), &[marker])
    }

    fn wrap_all(
        &mut self,
        label: Label,
        code: CodeId,
        params: &[Var],
        args: &mut Atoms,
        site: SiteId,
    ) {
        for (&param, arg) in params.iter().zip(args) {
            self.wrap(label, self.optional(code, param.into()), arg, site);
        }
    }

    /// Makes an object of `atom`, if it is the constant that goes into such a web.
    fn wrap(&mut self, label: Label, into: Option<Optional>, atom: &mut Atom, site: SiteId) {
        let Some(optional) = into.filter(|optional| optional.absent == *atom) else { return };
        // No one reads the other fields. These values keep numbers unboxed and unchecked.
        let filler = |ty: &Type| match ty.kinds() {
            Kinds::FLONUM => Constant::flonum(0.0),
            _ => Constant::Fixnum(0),
        };
        let mut fields: Vec<Atom> =
            optional.fields.iter().map(|ty| self.program.literal(filler(ty))).collect();
        fields[optional.marker] = optional.absent;
        let make = self.program.operation(Behaviour::Make(optional.layout), &fields);
        *atom = self.code.push(label, make, optional.layout.ty(), site);
    }
}
