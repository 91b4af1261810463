//! Operations on the bits of fixnums.

use analysis::ir::FIXNUM_BITS;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};
use schc_abi::layout::{TAG_BITS, TAG_MASK};

use super::Emitter;
use super::arithmetic::Operand;
use super::asm::ins;
use crate::back::plan::Range;
use crate::primitives::Bitwise;

impl Emitter<'_, '_> {
    /// Goes to `otherwise` where the result may be no fixnum. Without that block, it is one.
    pub(super) fn bits_of_fixnums(
        &mut self,
        operator: Bitwise,
        a: Operand,
        b: Operand,
        otherwise: Option<Block>,
    ) -> Value {
        match operator {
            Bitwise::And => ins!(self.asm, band(a.value, b.value)),
            Bitwise::Or => ins!(self.asm, bor(a.value, b.value)),
            Bitwise::Xor => ins!(self.asm, bxor(a.value, b.value)),
            Bitwise::Shift => self.shift(a.value, b, otherwise),
        }
    }

    /// Shifts left by the count or by 0, and then right by 0 or by its negation.
    fn shift(&mut self, mut number: Value, count: Operand, otherwise: Option<Block>) -> Value {
        let Range { low, high } = count.range;
        let places = ins!(self.asm, sshr_imm_u(count.value, i64::from(TAG_BITS)));
        if high > 0 {
            let left = self.clamp(places, count.range);
            let shifted = ins!(self.asm, ishl(number, left));
            if let Some(otherwise) = otherwise {
                if high >= FIXNUM_BITS.into() {
                    let is_far =
                        self.asm.compare(IntCC::SignedGreaterThanOrEqual, left, FIXNUM_BITS.into());
                    self.asm.leave_if(is_far, otherwise);
                }
                let restored = ins!(self.asm, sshr(shifted, left));
                let has_lost_bits = ins!(self.asm, icmp(IntCC::NotEqual, restored, number));
                self.asm.leave_if(has_lost_bits, otherwise);
            }
            number = shifted;
        }
        if low < 0 {
            let negated = ins!(self.asm, ineg(places));
            let right = self.clamp(negated, Range::new(-high, -low));
            number =
                ins!(self.asm, band_imm_s(ins!(self.asm, sshr(number, right)), !TAG_MASK as i64));
        }
        number
    }

    /// The nearest count that a machine can shift by, to one that is within `range`.
    fn clamp(&mut self, mut places: Value, range: Range) -> Value {
        let most = i64::from(u64::BITS) - 1;
        if range.low < 0 {
            places = ins!(self.asm, smax(places, self.asm.word(0)));
        }
        if range.high > most {
            places = ins!(self.asm, smin(places, self.asm.word(most as u64)));
        }
        places
    }
}
