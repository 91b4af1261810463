//! Shows that a sum of squares is not negative, so that its square root is real.
//!
//! That holds only of real numbers, and whether they are real often depends on the root itself, as
//! where a distance moves the points that it is taken from. So it is decided within the fixed point.

use super::Engine;
use super::evaluate::Frame;
use crate::ir::*;

/// How many sums and products deep the search goes.
const DEPTH: usize = 5;

impl Engine<'_, '_> {
    /// Whether `(< number bound)` tests the sign of a number that cannot be negative.
    pub(super) fn is_never_below(&mut self, frame: &Frame, number: Atom, bound: Atom) -> bool {
        matches!(bound, Atom::Constant(id) if self.program.constants[id].is_zero())
            && self.is_never_negative(frame, number, DEPTH)
    }

    fn is_never_negative(&mut self, frame: &Frame, number: Atom, depth: usize) -> bool {
        if let Atom::Constant(id) = number {
            return self.program.constants[id].is_not_negative();
        }
        let Some(Op::Primitive(id, args)) = frame.definition(number) else { return false };
        match self.program.primitives[*id].behaviour {
            Behaviour::Arithmetic(Arithmetic::Multiply) if args[0] == args[1] => {
                let factor = self.atom(frame, args[0]);
                self.values.ty(factor).is_within(Kinds::REAL)
            }
            // Not a quotient: -0.0 is not negative, but one over it is.
            Behaviour::Arithmetic(Arithmetic::Add | Arithmetic::Multiply) => {
                depth > 0 && args.iter().all(|&arg| self.is_never_negative(frame, arg, depth - 1))
            }
            _ => false,
        }
    }
}
