//! Chooses the [`Mode`] of arithmetic and comparisons, and bounds their results.
//!
//! A mode that is not proven to apply needs a *guard*, a test that leaves for the general version.
//! Only a plan that may guess has somewhere to leave for, so any other gets the general mode.

use analysis::ir::{Arithmetic, Atom, FIXNUM_BITS, Kinds, Primitive, Program, Type, Var};

use super::bounds::{Known, LENGTH_MAX, Range, UpperBound};
use super::infer::Inference;
use super::{Guess, Mode, Operator, StepPlan, Words};
use crate::primitives::Bitwise;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Operator(Operator),
    Comparison,
}

const DIVIDE: Operation = Operation::Operator(Operator::Arithmetic(Arithmetic::Divide));

/// An operand that has passed the primitive's check, but no guard yet.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub atom: Atom,
    pub ty: Type,
    pub range: Range,
    /// What it is proven or guessed to be.
    pub likely: Option<Guess>,
    /// It is proven or guessed to be a word, and may well be too large for a fixnum.
    pub is_wide: bool,
    /// It is a constant that [`rounded_fraction`] has a flonum for.
    pub is_fraction: bool,
}

impl Inference<'_> {
    pub(super) fn comparison(&mut self, primitive: &Primitive, args: &[Atom], plan: &mut StepPlan) {
        let numbers = self.numbers(primitive, args, plan);
        let are_words = plan.operands.iter().all(|operand| operand.is_word);
        plan.mode = if are_words && numbers.iter().any(|number| number.is_wide) {
            Mode::Word(Words::Whole)
        } else {
            self.choose_mode(Operation::Comparison, numbers)
        };
    }

    pub(super) fn arithmetic(
        &mut self,
        primitive: &Primitive,
        operator: Operator,
        result: Var,
        args: &[Atom],
        plan: &mut StepPlan,
    ) -> Known {
        let [a, b] = self.numbers(primitive, args, plan);
        if let Some((words, known)) = self.on_words(operator, result, [a, b]) {
            plan.mode = Mode::Word(words);
            return known;
        }
        let (general, range) = match operator {
            Operator::Arithmetic(it) => {
                (it.result(a.ty.kinds(), b.ty.kinds()), a.range.apply(it, b.range))
            }
            Operator::Bitwise(it) => (Kinds::INTEGER, a.range.apply_to_bits(it, b.range)),
        };
        let general = Known::of(general);
        plan.mode = self.choose_mode(Operation::Operator(operator), [a, b]);
        match plan.mode {
            Mode::General | Mode::Word(_) => return general,
            Mode::Flonum(_) => return Known::of(Kinds::FLONUM),
            Mode::Fixnum => {}
        }
        // Only a positive divisor, and a shift that stays within a word, are done inline.
        let is_unusual = match operator {
            Operator::Bitwise(Bitwise::Shift) => b.range.high >= FIXNUM_BITS.into(),
            _ => operator.is_integer_division() && b.range.low <= 0,
        };
        plan.is_in_range = range.is_within(Range::FIXNUM) && !is_unusual;
        if !plan.is_in_range {
            let may_fit = !range.meet(Range::FIXNUM).is_empty();
            if may_fit && self.may_guess() {
                self.guessed.push((self.label, None));
            } else if a.ty.is_within(Kinds::FIXNUM) && b.ty.is_within(Kinds::FIXNUM) {
                plan.mode = Mode::General;
                return general;
            } else {
                // Operands that were guessed must still be guarded, which only this mode does.
                return Known::of(Kinds::FIXNUM);
            }
        }
        let at_most = self.upper_bound(operator, a, b);
        Known { at_most, ..Known::of(Kinds::FIXNUM).within(range) }
    }

    /// The operands as the emitter will see them, so that both agree on what needs a guard.
    fn numbers(&self, primitive: &Primitive, args: &[Atom], plan: &StepPlan) -> [Number; 2] {
        [0, 1].map(|side| {
            let (atom, operand) = (args[side], plan.operands[side]);
            let ty = operand.ty.meet(primitive.param(side));
            let proven = Guess::from_type(ty).filter(|guess| ty.is_within(guess.kind()));
            let is_wide =
                ty.overlaps(Kinds::BIGNUM) && (operand.is_word || self.usage.is_wide(atom));
            let likely = proven.or_else(|| self.guess(atom, ty)).filter(|_| !is_wide);
            let is_fraction = rounded_fraction(self.program, atom).is_some();
            Number { atom, ty, range: operand.range, likely, is_wide, is_fraction }
        })
    }

    /// Picks a mode, and narrows the operands to what it guards.
    fn choose_mode(&mut self, operation: Operation, [a, b]: [Number; 2]) -> Mode {
        let mode = likely_mode(operation, a, b);
        let kinds = match mode {
            Mode::General | Mode::Word(_) => return mode,
            Mode::Fixnum => [Kinds::FIXNUM; 2],
            Mode::Flonum(kinds) => kinds,
        };
        // Dividing by an exact zero fails, and only the general mode reports that.
        let may_divide_by_zero =
            operation == DIVIDE && kinds[1].contains(Kinds::FIXNUM) && b.range.contains(0);
        let needs_guard =
            !a.ty.is_within(kinds[0]) || !b.ty.is_within(kinds[1]) || may_divide_by_zero;
        if needs_guard && !self.may_guess() {
            return Mode::General;
        }
        for (atom, kinds) in [(a.atom, kinds[0]), (b.atom, kinds[1])] {
            if !self.atom(atom).ty.is_within(kinds) {
                let guess = Guess::from_type(kinds.into());
                self.guessed.push((self.label, atom.as_var().zip(guess)));
                self.narrow(atom, kinds);
            }
        }
        mode
    }

    /// A symbolic bound on the result, if there is one that could prove an index to be in range.
    fn upper_bound(&self, operator: Operator, a: Number, b: Number) -> Option<UpperBound> {
        let Operator::Arithmetic(operator) = operator else { return None };
        let of_first = || self.atom(a.atom).at_most.or(self.symbol(a.atom).map(UpperBound::at));
        let bound = match operator {
            Arithmetic::Add => of_first()?.plus(b.range.high),
            Arithmetic::Subtract => of_first()?.plus(-b.range.low),
            Arithmetic::Modulo | Arithmetic::Remainder if b.range.low >= 0 => {
                UpperBound::at(self.symbol(b.atom)?).plus(-1)
            }
            _ => return None,
        };
        // Limiting the offset keeps sums of offsets from overflowing.
        (bound.offset <= 0).then(|| UpperBound { offset: bound.offset.max(-LENGTH_MAX), ..bound })
    }
}

/// What a constant fraction counts as in arithmetic with a flonum.
pub fn rounded_fraction(program: &Program, atom: Atom) -> Option<f64> {
    let Atom::Constant(id) = atom else { return None };
    program.constants[id].as_fraction().map(|(numerator, denominator)| numerator / denominator)
}

/// The fastest mode for what the operands are likely to be.
fn likely_mode(operation: Operation, a: Number, b: Number) -> Mode {
    let likely = [a.likely, b.likely];
    if likely == [Some(Guess::Fixnum); 2] && operation != DIVIDE {
        return Mode::Fixnum;
    }
    let kinds = match operation {
        _ if !likely.contains(&Some(Guess::Flonum)) => return Mode::General,
        _ if likely.contains(&Some(Guess::Complex)) => return Mode::General,
        _ if a.is_wide || b.is_wide => return Mode::General,
        Operation::Operator(operator) if operator.is_integer_division() => return Mode::General,
        Operation::Operator(_) => [kinds_to_compute_with(a, b), kinds_to_compute_with(b, a)],
        Operation::Comparison => [kinds_to_compare(a), kinds_to_compare(b)],
    };
    if kinds.iter().any(Kinds::is_empty) { Mode::General } else { Mode::Flonum(kinds) }
}

/// What `number` may be in arithmetic on flonums with `other`.
fn kinds_to_compute_with(number: Number, other: Number) -> Kinds {
    if number.is_fraction {
        return Kinds::RATIO;
    }
    // Beside a sure flonum, a number that may well be a fixnum costs little to allow.
    if number.likely == Some(Guess::Flonum) && !other.ty.is_within(Kinds::FLONUM) {
        Kinds::FLONUM
    } else {
        number.ty.kinds() & (Kinds::FIXNUM | Kinds::FLONUM)
    }
}

/// A comparison is exact, so it can only convert a fixnum that loses nothing.
fn kinds_to_compare(number: Number) -> Kinds {
    match number.likely {
        Some(Guess::Flonum) => Kinds::FLONUM,
        Some(Guess::Fixnum) if number.range.is_within(Range::EXACT_AS_FLONUM) => Kinds::FIXNUM,
        _ => Kinds::empty(),
    }
}
