//! Plans hashes and random number generators in machine words.
//!
//! The low 64 bits of a sum, a product or a left shift depend only on those of the operands. So in
//! `(bitwise-and (* a b) #xffffffffffffffff)` and `(modulo (+ (* seed a) c) 2147483648)` nothing
//! can tell the product from its low bits, and no bignum need be made. What comes out of the mask
//! fits in a word, and stays in one through `bitwise-xor`, right shifts and the parameters of loops.

use analysis::ir::{Arithmetic, Atom, Behaviour, Code, Exit, Kinds, Op, Program, Step, Var};
use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use super::arithmetic::Number;
use super::bounds::Known;
use super::infer::Inference;
use super::{Body, Guess, Operator, Plan, StepPlan, Words};
use crate::primitives::Bitwise;

const MODULO: Operator = Operator::Arithmetic(Arithmetic::Modulo);
const AND: Operator = Operator::Bitwise(Bitwise::And);
const SHIFT: Operator = Operator::Bitwise(Bitwise::Shift);
const WORDS: i128 = 1 << u64::BITS;

/// What a procedure does with its integers. It is the same in both versions.
#[derive(PartialEq)]
pub(super) struct Usage {
    /// If the variable is an exact integer, only its low 64 bits matter.
    is_wrapped: IndexVec<Var, bool>,
    /// A guess: it is computed with a constant that is too large for a fixnum.
    is_wide: IndexVec<Var, bool>,
}

/// The value of a constant exact integer, unless it is huge.
pub fn integer_of(program: &Program, atom: Atom) -> Option<i128> {
    if let Atom::Constant(id) = atom { program.constants[id].as_integer() } else { None }
}

/// Whether the low bits of the result depend only on the low bits of the operands.
fn wraps(program: &Program, operator: Operator, second: Atom) -> bool {
    use Arithmetic::{Add, Multiply, Subtract};
    match operator {
        SHIFT => integer_of(program, second).is_some_and(|count| (0..64).contains(&count)),
        Operator::Arithmetic(operator) => matches!(operator, Add | Subtract | Multiply),
        Operator::Bitwise(_) => true,
    }
}

/// The bits of one operand that are kept, if `other` is a constant that keeps only low ones.
fn constant_mask(program: &Program, operator: Operator, other: Atom) -> Option<u64> {
    match (operator, integer_of(program, other)?) {
        (AND, mask) => mask.try_into().ok(),
        (MODULO, modulus @ 1..=WORDS) if modulus.count_ones() == 1 => Some((modulus - 1) as u64),
        _ => None,
    }
}

impl Usage {
    pub fn unknown(code: &Code) -> Usage {
        let none = index_vec![false; code.vars.len()];
        Usage { is_wrapped: none.clone(), is_wide: none }
    }

    /// `general` is a plan that took every bit to matter.
    pub fn of(program: &Program, body: &Body, general: &Plan) -> Usage {
        let mut usage = Usage::unknown(body.code);
        // Uses come before bindings in this order, but for the parameters of loops.
        let mut is_needed_whole = index_vec![false; body.code.vars.len()];
        for &label in body.graph.order.iter().rev() {
            let block = &body.code.blocks[label];
            let plans = general.blocks[label].as_ref().map_or(&[][..], |plan| &plan.steps);
            block.exit.for_each_atom(|atom| need(&mut is_needed_whole, *atom));
            for (index, step) in block.steps.iter().enumerate().rev() {
                usage.is_wrapped[step.var] = !is_needed_whole[step.var]
                    && !body.liveness.used_in[step.var].is_empty()
                    && body.code.vars[step.var].ty.kinds().contains(Kinds::INTEGER);
                let mut side = 0..;
                step.op.for_each_atom(|&atom| {
                    let place = plans.get(index).zip(side.next());
                    if !place
                        .is_some_and(|(plan, side)| usage.takes_low_bits(program, step, plan, side))
                    {
                        need(&mut is_needed_whole, atom);
                    }
                });
            }
        }
        usage.guess_widths(program, body.code);
        usage
    }

    /// Whether the step does the same for any integer operand `side` with the same low bits.
    fn takes_low_bits(&self, program: &Program, step: &Step, plan: &StepPlan, side: usize) -> bool {
        let Op::Primitive(id, args) = &step.op else { return false };
        let primitive = &program.primitives[*id];
        let Some(operator) = Operator::of(primitive) else {
            return matches!(primitive.behaviour, Behaviour::Is(ty) if ty.kinds().contains(Kinds::INTEGER));
        };
        // A flonum beside it would round the whole integer.
        let other = plan.operands[1 - side].ty.meet(primitive.param(1 - side));
        let is_masked = constant_mask(program, operator, args[1 - side]).is_some();
        (is_masked && (operator == AND || side == 0))
            || (self.is_wrapped[step.var]
                && wraps(program, operator, args[1])
                && other.is_within(Kinds::INTEGER))
    }

    /// Variables that meet in operations on bits, or in a jump, share a guess.
    fn guess_widths(&mut self, program: &Program, code: &Code) {
        let mut classes = UnionFind::new(code.vars.len());
        let mut wide = Vec::new();
        let mut relate = |var: Var, other: Atom| match other {
            Atom::Var(other) => _ = classes.union(var.index(), other.index()),
            _ if program.type_of(code, other).is_within(Kinds::BIGNUM)
                && integer_of(program, other).is_some_and(|it| (0..=WORDS).contains(&it)) =>
            {
                wide.push(var)
            }
            _ => {}
        };
        for block in &code.blocks {
            for step in &block.steps {
                let Op::Primitive(id, args) = &step.op else { continue };
                let related = match Operator::of(&program.primitives[*id]) {
                    Some(SHIFT) => &args[..1],
                    Some(Operator::Bitwise(_)) => args,
                    Some(MODULO) if constant_mask(program, MODULO, args[1]).is_some() => args,
                    Some(_) if self.is_wrapped[step.var] => args,
                    _ => continue,
                };
                related.iter().for_each(|&arg| relate(step.var, arg));
            }
            if let Exit::Jump(target, args) = &block.exit {
                for (&param, arg) in code.blocks[*target].params.iter().zip(args) {
                    arg.as_var().into_iter().for_each(|arg| relate(param, arg.into()));
                }
            }
        }
        for var in wide {
            self.is_wide[classes.find_mut(var.index())] = true;
        }
        for var in code.vars.indices() {
            self.is_wide[var] = self.is_wide[classes.find_mut(var.index())];
        }
    }

    pub fn is_wide(&self, atom: Atom) -> bool {
        atom.as_var().is_some_and(|var| self.is_wide[var])
    }
}

fn need(is_needed_whole: &mut IndexVec<Var, bool>, atom: Atom) {
    if let Atom::Var(var) = atom {
        is_needed_whole[var] = true;
    }
}

impl Inference<'_> {
    /// Plans a step in words if that gains, and returns what is known of its result.
    pub(super) fn on_words(
        &mut self,
        operator: Operator,
        result: Var,
        numbers @ [a, b]: [Number; 2],
    ) -> Option<(Words, Known)> {
        let all_are = |kinds: Kinds| numbers.iter().all(|number| number.ty.is_within(kinds));
        let is_wide = a.is_wide || b.is_wide;
        if let Some(mask) = self.mask(operator, numbers) {
            // An operand that may be no integer at all is better guessed to be a fixnum.
            let gains = !all_are(Kinds::FIXNUM) && (is_wide || all_are(Kinds::INTEGER));
            return (gains && self.guard_integers(numbers))
                .then(|| (Words::Masked, Known::word(mask)));
        }
        if self.usage.is_wrapped[result] && wraps(self.program, operator, b.atom) {
            return self.guard_integers(numbers).then(|| (Words::Wrapped, Known::word(u64::MAX)));
        }
        let (operands, highest) = match (operator, integer_of(self.program, b.atom)) {
            (SHIFT, Some(count @ -63..=0)) => (&numbers[..1], u64::MAX >> -count),
            (SHIFT, _) => return None,
            (Operator::Bitwise(_), _) => (&numbers[..], u64::MAX),
            _ if !b.ty.is_within(Kinds::FIXNUM) || b.range.low <= 0 => return None,
            (Operator::Arithmetic(Arithmetic::Quotient), _) => {
                (&numbers[..], u64::MAX / b.range.low as u64)
            }
            _ if operator.is_integer_division() => (&numbers[..], b.range.high as u64 - 1),
            _ => return None,
        };
        (is_wide && self.guard_words(operands)).then(|| (Words::Whole, Known::word(highest)))
    }

    /// The highest result of a step that keeps only low bits.
    fn mask(&self, operator: Operator, numbers: [Number; 2]) -> Option<u64> {
        if operator != AND {
            return constant_mask(self.program, operator, numbers[1].atom);
        }
        let words = numbers.into_iter().filter(|number| self.atom(number.atom).is_word());
        let highest = |word: Number| {
            if word.ty.is_within(Kinds::FIXNUM) { word.range.high as u64 } else { u64::MAX }
        };
        words.map(highest).min()
    }

    /// Whether both are exact integers, or can be guarded to be. From here on they then are.
    fn guard_integers(&mut self, numbers: [Number; 2]) -> bool {
        let unproven = numbers.into_iter().filter(|number| !number.ty.is_within(Kinds::INTEGER));
        let is_likely = |number: Number| number.is_wide || number.likely == Some(Guess::Fixnum);
        let can_guard = unproven.clone().all(|number| self.may_guess() && is_likely(number));
        for number in unproven.filter(|_| can_guard) {
            self.guessed.push((self.label, None));
            self.narrow(number.atom, Kinds::INTEGER);
        }
        can_guard
    }

    /// The same for words.
    fn guard_words(&mut self, numbers: &[Number]) -> bool {
        let unproven: Vec<&Number> =
            numbers.iter().filter(|number| !self.atom(number.atom).is_word()).collect();
        let can_guard = unproven.iter().all(|number| {
            let may_be_word = number.ty.overlaps(Kinds::FIXNUM) && number.range.high >= 0;
            self.may_guess() && number.atom.as_var().is_some() && may_be_word
        });
        for number in unproven.into_iter().filter(|_| can_guard) {
            self.guessed.push((self.label, None));
            self.refine(number.atom, Known::as_word);
        }
        can_guard
    }
}
