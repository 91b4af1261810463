//! Finds whether the types of a program are a fair guide to where its flonums go.

use analysis::ir::{Code, Kinds, Op, Program, Step, Type};

/// Whether some step rounds a number of unknown kind, or needs it to be an integer. The number may
/// then be a flonum, and no ratio, in a program that never sees a flonum.
pub fn has_unknown_integers(program: &Program) -> bool {
    let is_integral = |ty: Type| {
        ty.overlaps(Kinds::FLONUM) && ty.overlaps(Kinds::FIXNUM) && !ty.overlaps(Kinds::RATIO)
    };
    let narrows_in = |code: &Code, step: &Step| {
        let Op::Primitive(id, args) = &step.op else { return false };
        let primitive = &program.primitives[*id];
        args.iter().enumerate().any(|(index, &arg)| {
            let is_unknown =
                program.type_of(code, arg).kinds().contains(Kinds::FLONUM | Kinds::RATIO);
            is_unknown
                && (is_integral(primitive.param(index)) || is_integral(code.vars[step.var].ty))
        })
    };
    program.codes.iter().any(|code| code.steps().any(|step| narrows_in(code, step)))
}
