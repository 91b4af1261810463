//! Arithmetic and comparison, in each of the plan's modes.

use analysis::ir::{Arithmetic, Atom, Comparison, Kinds, Primitive, Type};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{Block, Value, types};
use schc_abi::layout::{FALSE, TAG_BITS};

use super::Emitter;
use super::asm::ins;
use super::frame::BOX_BYTES;
use super::generic::MOST_BYTES;
use crate::back::plan::{self, Mode, Operator, Range, StepPlan};
use crate::back::represent::Rep;

const FIXNUM_SHIFT: i64 = TAG_BITS as i64;

/// A fetched operand. Its range holds if it is a fixnum.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub value: Value,
    pub rep: Rep,
    pub ty: Type,
    pub range: Range,
}

impl Emitter<'_, '_> {
    pub fn fixnum_to_float(&mut self, fixnum: Value) -> Value {
        ins!(self.asm, fcvt_from_sint(types::F64, ins!(self.asm, sshr_imm_u(fixnum, FIXNUM_SHIFT))))
    }

    pub(super) fn fetch(&mut self, args: &[Atom], plan: &StepPlan) -> [Operand; 2] {
        [0, 1].map(|side| {
            let (atom, plan::Operand { ty, range, .. }) = (args[side], plan.operands[side]);
            if let Mode::Flonum(_) = plan.mode
                && let Some(rounded) = plan::rounded_fraction(self.program, atom)
            {
                let value = ins!(self.asm, f64const(rounded));
                return Operand { value, rep: Rep::Float, ty, range };
            }
            let rep = match (plan.mode, atom) {
                (Mode::Word(_), Atom::Var(_)) => self.rep(atom),
                (Mode::Word(_), _) if plan::integer_of(self.program, atom).is_some() => Rep::Word,
                (Mode::General, _) | (_, Atom::Var(_)) => self.testable_rep(atom),
                _ => Rep::of(ty),
            };
            Operand { value: self.get(atom, rep), rep, ty, range }
        })
    }

    /// Makes sure that each operand has one of its `kinds`: by a check if it could otherwise only
    /// be an error, and else by a guard.
    pub(super) fn require(
        &mut self,
        primitive: &Primitive,
        operands: &mut [Operand; 2],
        kinds: [Kinds; 2],
    ) {
        for (side, operand) in operands.iter_mut().enumerate() {
            let (have, param) = (operand.ty, primitive.param(side));
            if !self.count_check(!have.is_within(kinds[side])) {
                continue;
            }
            let otherwise = if have.meet(param).is_within(kinds[side]) {
                self.type_failure(primitive.display_name(), (operand.value, operand.rep), param)
            } else {
                self.exit_to_general()
            };
            self.leave_unless_type(operand.value, have, kinds[side].into(), otherwise);
            operand.ty = have.meet(kinds[side]);
        }
    }

    /// An operand that is a fixnum or a flonum, as a double.
    fn as_float(&mut self, operand: Operand) -> Value {
        if !operand.ty.overlaps(Kinds::FIXNUM) {
            return self.convert(operand.value, operand.rep, Rep::Float);
        }
        if !operand.ty.overlaps(Kinds::FLONUM) {
            return match operand.range {
                Range { low, high } if low == high => ins!(self.asm, f64const(low as f64)),
                _ => self.fixnum_to_float(operand.value),
            };
        }
        let (fixnum, flonum, done) = (self.asm.block(), self.asm.block(), self.asm.block());
        self.branch_on_type(operand.value, operand.ty, Kinds::FIXNUM.into(), fixnum, flonum);
        for (block, kind) in [(fixnum, Kinds::FIXNUM), (flonum, Kinds::FLONUM)] {
            self.asm.switch_to(block);
            let value = self.as_float(Operand { ty: kind.into(), ..operand });
            self.asm.jump(done, &[value]);
        }
        self.asm.switch_to(done);
        self.asm.param(done, types::F64)
    }

    pub fn arithmetic(
        &mut self,
        primitive: &Primitive,
        operator: Operator,
        args: &[Atom],
        plan: &StepPlan,
    ) -> (Value, Rep) {
        if plan.mode == Mode::General {
            self.reserve(MOST_BYTES);
        }
        let mut operands = self.fetch(args, plan);
        match plan.mode {
            Mode::Fixnum => {
                self.require(primitive, &mut operands, [Kinds::FIXNUM; 2]);
                let overflow = if self.count_check(!plan.is_in_range) {
                    Some(self.exit_to_general())
                } else {
                    self.removed_check("the result is a fixnum, and any divisor is positive")
                };
                (self.on_fixnums(operator, operands, overflow), Rep::Tagged)
            }
            Mode::Flonum(kinds) => {
                self.require(primitive, &mut operands, kinds);
                let divisor = operands[1];
                if operator == Operator::Arithmetic(Arithmetic::Divide)
                    && divisor.ty.overlaps(Kinds::FIXNUM)
                    && divisor.range.contains(0)
                {
                    let exit = self.exit_to_general();
                    self.asm.leave_unless(divisor.value, exit);
                }
                (self.on_flonums(operator, operands), Rep::Float)
            }
            Mode::General | Mode::Word(_) => {
                (self.on_any_numbers(primitive, operator, operands), Rep::Tagged)
            }
        }
    }

    pub(super) fn on_flonums(&mut self, operator: Operator, operands: [Operand; 2]) -> Value {
        let [a, b] = operands.map(|operand| self.as_float(operand));
        match operator {
            Operator::Arithmetic(Arithmetic::Add) => ins!(self.asm, fadd(a, b)),
            Operator::Arithmetic(Arithmetic::Subtract) => ins!(self.asm, fsub(a, b)),
            Operator::Arithmetic(Arithmetic::Multiply) => ins!(self.asm, fmul(a, b)),
            _ => ins!(self.asm, fdiv(a, b)),
        }
    }

    /// Goes to `otherwise` where the result is no fixnum, or the divisor is not positive. Without
    /// that block, neither can happen.
    pub(super) fn on_fixnums(
        &mut self,
        operator: Operator,
        [mut a, mut b]: [Operand; 2],
        otherwise: Option<Block>,
    ) -> Value {
        let operator = match operator {
            Operator::Arithmetic(operator) => operator,
            Operator::Bitwise(operator) => return self.bits_of_fixnums(operator, a, b, otherwise),
        };
        let is_commutative = matches!(operator, Arithmetic::Add | Arithmetic::Multiply);
        if is_commutative && a.range.low == a.range.high {
            (a, b) = (b, a);
        }
        let untagged = |this: &mut Self, fixnum| ins!(this.asm, sshr_imm_u(fixnum, FIXNUM_SHIFT));
        let (result, is_no_fixnum) = match (operator, otherwise) {
            (Arithmetic::Add, None) => return ins!(self.asm, iadd(a.value, b.value)),
            (Arithmetic::Subtract, None) => return ins!(self.asm, isub(a.value, b.value)),
            (Arithmetic::Multiply, None) => {
                return ins!(self.asm, imul(a.value, untagged(self, b.value)));
            }
            // When the sign of one operand is known, a comparison is cheaper than Cranelift's flag.
            (Arithmetic::Add, _) if b.range.low >= 0 => {
                let sum = ins!(self.asm, iadd(a.value, b.value));
                (sum, ins!(self.asm, icmp(IntCC::SignedLessThan, sum, a.value)))
            }
            (Arithmetic::Subtract, _) if b.range.low >= 0 => {
                let difference = ins!(self.asm, isub(a.value, b.value));
                (difference, ins!(self.asm, icmp(IntCC::SignedGreaterThan, difference, a.value)))
            }
            (Arithmetic::Add, _) => ins!(self.asm, sadd_overflow(a.value, b.value)),
            (Arithmetic::Subtract, _) => ins!(self.asm, ssub_overflow(a.value, b.value)),
            (Arithmetic::Multiply, _) => {
                ins!(self.asm, smul_overflow(a.value, untagged(self, b.value)))
            }
            _ => {
                if let Some(otherwise) = otherwise.filter(|_| b.range.low <= 0) {
                    let is_unusual = self.asm.compare(IntCC::SignedLessThanOrEqual, b.value, 0);
                    self.asm.leave_if(is_unusual, otherwise);
                }
                if operator != Arithmetic::Divide {
                    return self.divide(operator, a, b);
                }
                let quotient = self.divide(Arithmetic::Quotient, a, b);
                let multiple = ins!(self.asm, imul(quotient, untagged(self, b.value)));
                (quotient, ins!(self.asm, icmp(IntCC::NotEqual, multiple, a.value)))
            }
        };
        otherwise.into_iter().for_each(|otherwise| self.asm.leave_if(is_no_fixnum, otherwise));
        result
    }

    /// Integer division by a positive fixnum. Cranelift turns a constant one into a multiplication.
    fn divide(&mut self, operator: Arithmetic, a: Operand, b: Operand) -> Value {
        if b.range.low == b.range.high {
            return self.divide_words(operator, a, b);
        }
        // Small natural operands are the usual ones, and divide faster in 32 bits with no sign.
        let (narrow, wide, done) = (self.asm.block(), self.asm.block(), self.asm.block());
        let high_bits = ins!(self.asm, ushr_imm_u(ins!(self.asm, bor(a.value, b.value)), 32));
        self.asm.branch(high_bits, wide, narrow);
        self.asm.switch_to(narrow);
        let [x, y] = [a, b].map(|operand| ins!(self.asm, ireduce(types::I32, operand.value)));
        let result = if operator == Arithmetic::Quotient {
            ins!(self.asm, ishl_imm_u(ins!(self.asm, udiv(x, y)), FIXNUM_SHIFT))
        } else {
            ins!(self.asm, urem(x, y))
        };
        let result = ins!(self.asm, uextend(types::I64, result));
        self.asm.jump(done, &[result]);
        self.asm.switch_to(wide);
        let result = self.divide_words(operator, a, b);
        self.asm.jump(done, &[result]);
        self.asm.switch_to(done);
        self.asm.param(done, types::I64)
    }

    fn divide_words(&mut self, operator: Arithmetic, a: Operand, b: Operand) -> Value {
        let is_natural = a.range.low >= 0;
        if operator == Arithmetic::Quotient {
            let quotient = if is_natural {
                ins!(self.asm, udiv(a.value, b.value))
            } else {
                ins!(self.asm, sdiv(a.value, b.value))
            };
            return ins!(self.asm, ishl_imm_u(quotient, FIXNUM_SHIFT));
        }
        let is_power_of_two = b.range.low == b.range.high && (b.range.low as u64).is_power_of_two();
        if is_natural || (operator == Arithmetic::Modulo && is_power_of_two) {
            return if is_power_of_two {
                ins!(self.asm, band(a.value, self.asm.add(b.value, -1)))
            } else {
                ins!(self.asm, urem(a.value, b.value))
            };
        }
        let remainder = ins!(self.asm, srem(a.value, b.value));
        if operator == Arithmetic::Remainder {
            return remainder;
        }
        let correction = ins!(self.asm, band(ins!(self.asm, sshr_imm_u(remainder, 63)), b.value));
        ins!(self.asm, iadd(remainder, correction))
    }

    /// Finishes the block by branching on a comparison of numbers.
    pub fn compare(
        &mut self,
        primitive: &Primitive,
        comparison: Comparison,
        args: &[Atom],
        plan: &StepPlan,
        [yes, no]: [Block; 2],
    ) {
        let (symbol, on_fixnums, on_flonums) = match comparison {
            Comparison::Equal => ("schc_number_equal", IntCC::Equal, FloatCC::Equal),
            Comparison::Less => ("schc_less", IntCC::SignedLessThan, FloatCC::LessThan),
            Comparison::LessOrEqual => {
                ("schc_less_or_equal", IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual)
            }
            Comparison::Greater => ("schc_greater", IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            _ => (
                "schc_greater_or_equal",
                IntCC::SignedGreaterThanOrEqual,
                FloatCC::GreaterThanOrEqual,
            ),
        };
        let branch = |this: &mut Self, operands: [Operand; 2]| {
            let holds = if operands.iter().all(|operand| operand.ty.is_within(Kinds::FIXNUM)) {
                ins!(this.asm, icmp(on_fixnums, operands[0].value, operands[1].value))
            } else {
                ins!(
                    this.asm,
                    fcmp(on_flonums, this.as_float(operands[0]), this.as_float(operands[1]))
                )
            };
            this.asm.branch(holds, yes, no);
        };
        if plan.mode == Mode::General {
            self.reserve(
                args.iter().filter(|&&arg| self.rep(arg) != Rep::Tagged).count() * BOX_BYTES,
            );
        }
        let mut operands = self.fetch(args, plan);
        match plan.mode {
            Mode::Fixnum => self.require(primitive, &mut operands, [Kinds::FIXNUM; 2]),
            Mode::Flonum(kinds) => {
                self.require(primitive, &mut operands, kinds);
                for operand in operands.iter().filter(|operand| operand.ty.is_within(Kinds::FIXNUM))
                {
                    self.assert_exact_as_flonum(operand.value);
                }
            }
            Mode::Word(_) => {
                args.iter().for_each(|&arg| self.assert_word(arg));
                let [a, b] = operands.map(|operand| self.as_word(operand));
                let holds = ins!(self.asm, icmp(on_fixnums.unsigned(), a, b));
                return self.asm.branch(holds, yes, no);
            }
            Mode::General => {
                let cases =
                    self.real_cases(operands, |range| range.is_within(Range::EXACT_AS_FLONUM));
                let result =
                    self.general((primitive, symbol), operands, &cases, |this, operands, _| {
                        branch(this, operands)
                    });
                let is_false = self.asm.compare(IntCC::Equal, result, FALSE);
                return self.asm.branch(is_false, no, yes);
            }
        }
        branch(self, operands);
    }
}
