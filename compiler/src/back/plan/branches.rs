//! What the outcome of a test adds to what is known in the arm that it leads to.

use analysis::ir::{Atom, Behaviour, Comparison, Kinds, Op, Type};

use super::bounds::{Known, Range, Symbol, UpperBound};
use super::infer::Inference;

impl Inference<'_> {
    /// Assumes that `test` is true, or false. Like each function here, returns whether it can be.
    pub(super) fn assume(&mut self, test: Atom, is_true: bool) -> bool {
        if !self.assume_type(test, Type::ANY.without(Kinds::FALSE), is_true) {
            return false;
        }
        let Some(Op::Primitive(id, args)) = self.definition(test) else { return true };
        let is_fixnum = |&arg: &Atom| self.atom(arg).ty.is_within(Kinds::FIXNUM);
        match self.program.primitives[*id].behaviour {
            Behaviour::Is(ty) => self.assume_type(args[0], ty, is_true),
            Behaviour::Same if is_true => {
                self.narrow(args[0], self.atom(args[1]).ty)
                    && self.narrow(args[1], self.atom(args[0]).ty)
            }
            Behaviour::Compare(comparison) if args.iter().all(is_fixnum) => {
                self.assume_comparison(comparison, args[0], args[1], is_true)
            }
            _ => true,
        }
    }

    fn assume_type(&mut self, atom: Atom, ty: Type, has_it: bool) -> bool {
        self.refine(atom, |known| Known {
            ty: if has_it { known.ty.meet(ty) } else { known.ty.without(ty) },
            ..known
        })
    }

    fn assume_comparison(&mut self, comparison: Comparison, a: Atom, b: Atom, holds: bool) -> bool {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        match (comparison, holds) {
            (Less, true) | (GreaterOrEqual, false) => self.assume_order(a, b, 1),
            (LessOrEqual, true) | (Greater, false) => self.assume_order(a, b, 0),
            (Greater, true) | (LessOrEqual, false) => self.assume_order(b, a, 1),
            (GreaterOrEqual, true) | (Less, false) => self.assume_order(b, a, 0),
            // What is left is `=`.
            (_, true) => self.assume_order(a, b, 0) && self.assume_order(b, a, 0),
            (_, false) if self.is_at_most(a, b) => self.assume_order(a, b, 1),
            (_, false) if self.is_at_most(b, a) => self.assume_order(b, a, 1),
            (_, false) => true,
        }
    }

    fn is_at_most(&self, a: Atom, b: Atom) -> bool {
        let (known, least) = (self.atom(a), self.atom(b).range.low);
        known.range.high <= least
            || self.symbol(b).is_some_and(|symbol| known.offset_from(symbol, least) <= 0)
    }

    /// Assumes that the fixnum `lower` is at least `gap` below the fixnum `upper`.
    fn assume_order(&mut self, lower: Atom, upper: Atom, gap: i64) -> bool {
        let below = Range::new(i64::MIN, self.atom(upper).range.high - gap);
        let above = Range::new(self.atom(lower).range.low + gap, i64::MAX);
        let ceiling = match self.atom(upper).at_most {
            Some(bound @ UpperBound { symbol: Symbol::LengthOf(_), .. }) => Some(bound),
            _ => self.symbol(upper).map(UpperBound::at),
        };
        let ceiling = ceiling.map(|bound| bound.plus(-gap));
        self.refine(lower, |known| known.within(below).bounded_by(ceiling))
            && self.refine(upper, |known| known.within(above))
    }
}
