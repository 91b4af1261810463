//! Arithmetic on unsigned machine words, and the ways between those and exact integers.

use analysis::ir::{Arithmetic, Atom, Kinds, Primitive, Type, Var};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value, types};
use schc_abi::layout::{FIXNUM_MAX, Header, TAG_BITS, Tag, WORD};

use super::Emitter;
use super::arithmetic::Operand;
use super::asm::ins;
use super::frame::BOX_BYTES;
use super::objects::offset;
use crate::back::plan::{Operator, StepPlan, Words};
use crate::back::represent::Rep;
use crate::primitives::Bitwise;

impl Emitter<'_, '_> {
    pub(super) fn on_words(
        &mut self,
        (primitive, operator): (&Primitive, Operator),
        words: Words,
        result: Var,
        args: &[Atom],
        plan: &StepPlan,
    ) -> (Value, Rep) {
        if self.is_checking() {
            self.reserve(3 * BOX_BYTES);
        }
        let mut operands = self.fetch(args, plan);
        self.require(primitive, &mut operands, [Kinds::INTEGER; 2]);
        let is_shift = operator == Operator::Bitwise(Bitwise::Shift);
        for (operand, known) in operands.iter().zip(&plan.operands).take(2 - usize::from(is_shift))
        {
            if words == Words::Whole && !known.is_word && operand.rep == Rep::Tagged {
                let exit = self.exit_to_general();
                self.leave_unless_word(operand.value, exit);
            }
        }
        let [a, b] = operands.map(|operand| self.as_word(operand));
        let bits = match operator {
            Operator::Arithmetic(Arithmetic::Add) => ins!(self.asm, iadd(a, b)),
            Operator::Arithmetic(Arithmetic::Subtract) => ins!(self.asm, isub(a, b)),
            Operator::Arithmetic(Arithmetic::Multiply) => ins!(self.asm, imul(a, b)),
            Operator::Arithmetic(Arithmetic::Quotient) => ins!(self.asm, udiv(a, b)),
            Operator::Arithmetic(_) if words == Words::Whole => ins!(self.asm, urem(a, b)),
            // The modulus is a power of two. The low bits of 2^64 are 0, which works too.
            Operator::Arithmetic(_) => ins!(self.asm, band(a, self.asm.add(b, -1))),
            Operator::Bitwise(Bitwise::And) => ins!(self.asm, band(a, b)),
            Operator::Bitwise(Bitwise::Or) => ins!(self.asm, bor(a, b)),
            Operator::Bitwise(Bitwise::Xor) => ins!(self.asm, bxor(a, b)),
            Operator::Bitwise(Bitwise::Shift) => match operands[1].range.low {
                count @ 0.. => ins!(self.asm, ishl_imm_u(a, count)),
                count => ins!(self.asm, ushr_imm_u(a, -count)),
            },
        };
        self.assert_word_result((primitive, operator), words, (result, args), bits);
        match self.plan.reps[result] {
            Rep::Word => (bits, Rep::Word),
            _ => {
                let fixnum = ins!(self.asm, ishl_imm_u(bits, i64::from(TAG_BITS)));
                self.words_of_fixnums.insert(fixnum, bits);
                (fixnum, Rep::Tagged)
            }
        }
    }

    /// The low bits of an operand that is an exact integer.
    pub(super) fn as_word(&mut self, operand: Operand) -> Value {
        if operand.rep == Rep::Word {
            operand.value
        } else {
            self.low_bits(operand.value, operand.ty)
        }
    }

    /// The low 64 bits, in two's complement, of the exact integer `value`, which is a `ty`.
    pub fn low_bits(&mut self, value: Value, ty: Type) -> Value {
        if let Some(&bits) = self.words_of_fixnums.get(&value) {
            return bits;
        }
        let of_fixnum = ins!(self.asm, sshr_imm_u(value, i64::from(TAG_BITS)));
        if ty.is_within(Kinds::FIXNUM) {
            return of_fixnum;
        }
        let (bignum, done) = (self.asm.block(), self.asm.block());
        let is_bignum = self.lacks_tag(value, Tag::Fixnum);
        ins!(self.asm, brif(is_bignum, bignum, &[], done, &[of_fixnum.into()]));
        self.asm.switch_to(bignum);
        let kind = self.asm.load(types::I8, value, offset(0, Tag::Other));
        let is_positive =
            ins!(self.asm, icmp_imm_u(IntCC::Equal, kind, Header::PositiveBignum as i64));
        let limb = self.asm.load(types::I64, value, offset(1, Tag::Other));
        let bits = ins!(self.asm, select(is_positive, limb, ins!(self.asm, ineg(limb))));
        self.asm.jump(done, &[bits]);
        self.asm.switch_to(done);
        self.asm.param(done, types::I64)
    }

    /// The exact integer for a word. A branch would be guessed wrong for one hash in sixteen, so
    /// the bignum is always written, and is kept only if it is needed.
    pub fn box_word(&mut self, word: Value) -> Value {
        let start = ins!(self.asm, get_pinned_reg(types::I64));
        let header = self.asm.word(Header::PositiveBignum.with_length(1));
        self.asm.store(header, start, 0);
        self.asm.store(word, start, WORD as i32);
        let is_large = self.asm.compare(IntCC::UnsignedGreaterThan, word, FIXNUM_MAX as u64);
        let end = ins!(self.asm, select(is_large, self.asm.add(start, BOX_BYTES as i64), start));
        ins!(self.asm, set_pinned_reg(end));
        let fixnum = ins!(self.asm, ishl_imm_u(word, i64::from(TAG_BITS)));
        ins!(self.asm, select(is_large, self.asm.add(start, Tag::Other as i64), fixnum))
    }

    /// Goes to `target` unless the exact integer `value` is from 0 to 2^64 - 1.
    pub fn leave_unless_word(&mut self, value: Value, target: Block) {
        let (fixnum, bignum, done) = (self.asm.block(), self.asm.block(), self.asm.block());
        let is_bignum = self.lacks_tag(value, Tag::Fixnum);
        self.asm.branch(is_bignum, bignum, fixnum);
        self.asm.switch_to(fixnum);
        let is_negative = self.asm.compare(IntCC::SignedLessThan, value, 0);
        self.asm.branch(is_negative, target, done);
        self.asm.switch_to(bignum);
        let header = self.asm.load(types::I64, value, offset(0, Tag::Other));
        let is_word = self.asm.compare(IntCC::Equal, header, Header::PositiveBignum.with_length(1));
        self.asm.branch(is_word, done, target);
        self.asm.switch_to(done);
    }
}
