//! Simplifies arithmetic as people write it: an exact fraction among flonums, and a second test of
//! a number's sign, as `sqrt` makes after its caller's.

use std::cmp::Ordering;

use super::{Cleaner, Key};
use crate::ir::*;

impl Cleaner<'_> {
    /// Replaces a constant fraction beside a flonum by the flonum that gives the same result.
    pub(super) fn round_fractions(&mut self, behaviour: Behaviour, args: &mut Atoms) {
        for side in 0..2 {
            if self.type_of(args[1 - side]).is_within(Kinds::FLONUM)
                && let Some(fraction) = self.literal(args[side]).and_then(Fraction::of)
                && let Some(flonum) = fraction.stand_in(behaviour, side)
            {
                args[side] = self.constant(Constant::flonum(flonum));
            }
        }
    }

    /// Whether the step is a division that cannot fail on operands that pass its checks.
    pub(super) fn divides_safely(&self, behaviour: Behaviour, args: &[Atom]) -> bool {
        let Behaviour::Arithmetic(operator) = behaviour else { return false };
        let by_constant =
            self.literal(args[1]).and_then(Constant::as_integer).is_some_and(|it| it != 0);
        match operator {
            Arithmetic::Divide => by_constant || !self.type_of(args[1]).overlaps(Kinds::FIXNUM),
            _ => by_constant && self.type_of(args[0]).is_within(Kinds::INTEGER),
        }
    }

    /// Notes a number that the outcome of a comparison shows not to be negative.
    pub(super) fn assume_sign(&mut self, comparison: Comparison, [a, b]: [Atom; 2], holds: bool) {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let (larger, smaller) = match (comparison, holds) {
            (Greater | GreaterOrEqual, true) | (Less | LessOrEqual, false) => (a, b),
            (Less | LessOrEqual, true) | (Greater | GreaterOrEqual, false) => (b, a),
            _ => return,
        };
        if self.literal(smaller).is_some_and(Constant::is_not_negative) {
            let falsehood = self.constant(Constant::Boolean(false));
            self.remember(Key::IsNegative(larger), falsehood, true);
        }
    }

    /// The result of `(< number bound)`, if an earlier test has settled it.
    pub(super) fn known_sign(&self, number: Atom, bound: Atom) -> Option<Atom> {
        self.literal(bound).filter(|bound| bound.is_zero())?;
        self.recall(&Key::IsNegative(number))
    }
}

/// A ratio whose parts flonums hold exactly.
#[derive(Clone, Copy)]
struct Fraction {
    numerator: f64,
    denominator: f64,
}

impl Fraction {
    fn of(constant: &Constant) -> Option<Fraction> {
        constant.as_fraction().map(|(numerator, denominator)| Fraction { numerator, denominator })
    }

    /// The flonum that acts like the fraction as operand `side`. Arithmetic rounds it to the
    /// nearest. A comparison is exact, so it needs the neighbour that leaves every flonum on the
    /// same side.
    fn stand_in(self, behaviour: Behaviour, side: usize) -> Option<f64> {
        use Arithmetic::{Add, Divide, Multiply, Subtract};
        use Comparison::{Equal, GreaterOrEqual, Less};
        let nearest = self.numerator / self.denominator;
        // This is rounded once, so it has the sign of the true error.
        let error = nearest.mul_add(self.denominator, -self.numerator).partial_cmp(&0.0)?;
        match behaviour {
            Behaviour::Arithmetic(Add | Subtract | Multiply | Divide) => Some(nearest),
            Behaviour::Compare(Equal) => error.is_eq().then_some(nearest),
            Behaviour::Compare(comparison) => {
                let rounds_up = matches!(comparison, Less | GreaterOrEqual) == (side == 1);
                Some(match error {
                    Ordering::Less if rounds_up => nearest.next_up(),
                    Ordering::Greater if !rounds_up => nearest.next_down(),
                    _ => nearest,
                })
            }
            _ => None,
        }
    }
}
