//! Asserts that arithmetic in machine words stands for the exact integers.
//!
//! The runtime repeats each step on bignums. That a wrapped result is used only for its low bits is
//! judged from the steps that use it, and not from the plan.

use analysis::ir::{Arithmetic, Atom, Behaviour, Kinds, Op, Primitive, Type, Var};
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use schc_abi::layout::FIXNUM_MAX;

use crate::back::emit::Emitter;
use crate::back::emit::asm::ins;
use crate::back::emit::generic::symbol_of;
use crate::back::plan::{Operator, Words, integer_of};
use crate::back::represent::Rep;
use crate::primitives::Bitwise;

impl Emitter<'_, '_> {
    /// Asserts that `bits` is the result of the step, or for a wrapped one its low bits.
    pub fn assert_word_result(
        &mut self,
        (primitive, operator): (&Primitive, Operator),
        words: Words,
        (result, args): (Var, &[Atom]),
        bits: Value,
    ) {
        let Some(refutation) = self.removed_check("a machine word gives the exact result") else {
            return;
        };
        let [a, b] = [0, 1].map(|side| self.get(args[side], Rep::Tagged));
        let exact = self.call_slow(symbol_of(operator), primitive.display_name(), a, b);
        if words == Words::Wrapped {
            self.assert_statically(self.is_only_reduced(result), "only the low bits are used");
        } else {
            self.leave_unless_word(exact, refutation);
        }
        let exact_bits = self.low_bits(exact, Kinds::INTEGER.into());
        let differs = ins!(self.asm, icmp(IntCC::NotEqual, exact_bits, bits));
        self.asm.leave_if(differs, refutation);
    }

    /// Whether `var` goes through nothing but ring operations until it is masked or reduced.
    fn is_only_reduced(&self, var: Var) -> bool {
        let (mut reached, mut next) = (vec![var], 0);
        while let Some(&var) = reached.get(next) {
            next += 1;
            for &label in &self.body.liveness.used_in[var] {
                let block = &self.body.code.blocks[label];
                let mut is_shown = false;
                block.exit.for_each_atom(|&atom| is_shown |= atom == var.into());
                for step in &block.steps {
                    let mut is_used = false;
                    step.op.for_each_atom(|&atom| is_used |= atom == var.into());
                    match self.reading(&step.op).filter(|_| is_used) {
                        Some(Reading::Whole) => is_shown = true,
                        Some(Reading::Onward) if !reached.contains(&step.var) => {
                            reached.push(step.var)
                        }
                        _ => {}
                    }
                }
                if is_shown {
                    return false;
                }
            }
        }
        true
    }

    /// `None` for a step whose result shows no high bit of an operand.
    fn reading(&self, op: &Op) -> Option<Reading> {
        use Arithmetic::{Add, Modulo, Multiply, Subtract};
        let Op::Primitive(id, args) = op else { return Some(Reading::Whole) };
        let primitive = &self.program.primitives[*id];
        let constant = |side: usize| integer_of(self.program, args[side]);
        let is_mask = |side| constant(side).is_some_and(|mask| mask >> u64::BITS == 0);
        match Operator::of(primitive) {
            Some(Operator::Bitwise(Bitwise::And)) if is_mask(0) || is_mask(1) => None,
            Some(Operator::Bitwise(Bitwise::Shift))
                if constant(1).is_none_or(|count| count < 0) =>
            {
                Some(Reading::Whole)
            }
            Some(Operator::Bitwise(_) | Operator::Arithmetic(Add | Subtract | Multiply)) => {
                Some(Reading::Onward)
            }
            Some(Operator::Arithmetic(Modulo))
                if constant(1).is_some_and(|it| it > 0 && (1 << u64::BITS) % it == 0) =>
            {
                None
            }
            _ => match primitive.behaviour {
                Behaviour::Is(ty) if ty.kinds().contains(Kinds::INTEGER) => None,
                _ => Some(Reading::Whole),
            },
        }
    }

    /// Asserts that the atom, which is to be held as a word, fits in one.
    pub fn assert_word(&mut self, atom: Atom) {
        if self.is_checking() && self.rep(atom) == Rep::Tagged {
            let (value, refutation) =
                (self.get(atom, Rep::Tagged), self.refutation("it fits in a word"));
            self.leave_unless_type(value, Type::ANY, Kinds::INTEGER.into(), refutation);
            self.leave_unless_word(value, refutation);
        }
    }

    pub(super) fn assert_type_of_word(&mut self, var: Var, word: Value, ty: Type) {
        let sizes = [
            (Kinds::FIXNUM, IntCC::UnsignedLessThanOrEqual),
            (Kinds::BIGNUM, IntCC::UnsignedGreaterThan),
        ];
        for (_, condition) in sizes.into_iter().filter(|&(kind, _)| !ty.overlaps(kind)) {
            let fact = format!("the type of {} is {}", self.name(var), self.describe(ty));
            let (is_other, refutation) =
                (self.asm.compare(condition, word, FIXNUM_MAX as u64), self.refutation(&fact));
            self.asm.leave_if(is_other, refutation);
        }
    }
}

/// What a step can tell of the high bits of an operand.
enum Reading {
    Whole,
    /// They go only into the high bits of its result.
    Onward,
}
