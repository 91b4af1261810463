//! Calls of C functions, and loads and stores in C's memory.
//!
//! C never calls back, so no collection runs between fetching the operands and making the result.
//! A bytevector can therefore go by its address, and variables stay in the registers that C
//! preserves, as does the allocation pointer.

use std::mem::offset_of;

use analysis::ir::{Effect, Kinds, Primitive};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, MemFlagsData, Type, Value, types};
use schc_abi::layout::{self, FIXNUM_MAX, PAYLOAD_SHIFT, TAG_BITS, Tag, WORD};
use schc_abi::machine::State;

use super::Emitter;
use super::asm::{Address, ins};
use crate::back::plan::{Operand, Range, StepPlan};
use crate::back::represent::Rep;
use crate::primitives::foreign::{CType, Foreign, Width};

const C_HAS_TURN: Address = Address::State(offset_of!(State, c_has_turn));
const ERRNO: Address = Address::State(offset_of!(State, errno));
const ERRNO_ADDRESS: Address = Address::State(offset_of!(State, errno_address));

const POINTER: CType = CType::Unsigned(Width::Bits64);
/// Any address will do, aligned or not.
const C_MEMORY: MemFlagsData = MemFlagsData::new().with_notrap();
const FIXNUM_SHIFT: i64 = TAG_BITS as i64;
const CHAR_SHIFT: i64 = PAYLOAD_SHIFT as i64;

/// How many bytes to reserve: enough for a bignum, and so a poll before the runtime makes a string.
pub fn bytes_needed(primitive: &Primitive) -> usize {
    let takes_string = primitive.params.iter().any(|param| param.overlaps(Kinds::STRING));
    let makes_object = primitive.result.overlaps(Kinds::BIGNUM | Kinds::STRING | Kinds::BYTEVECTOR);
    if takes_string || makes_object { 2 * WORD } else { 0 }
}

fn integer_type(width: Width) -> Type {
    Type::int(width as u16).expect("a width that machines have")
}

fn type_in_memory(ty: CType) -> Type {
    match ty {
        CType::Signed(width) | CType::Unsigned(width) => integer_type(width),
        CType::Float => types::F32,
        CType::Double => types::F64,
        CType::Char => types::I8,
        CType::Boolean | CType::WideChar => types::I32,
        CType::String | CType::Bytes | CType::Void => types::I64,
    }
}

impl Emitter<'_, '_> {
    /// `values` have passed their type checks, and the flonums among them are unboxed.
    pub fn foreign(
        &mut self,
        operation: Foreign,
        primitive: &Primitive,
        values: &[Value],
        plan: &StepPlan,
    ) -> (Value, Rep) {
        let name = primitive.display_name();
        let (raw, ty) = match operation {
            Foreign::Call => self.call_declared(primitive, values, plan),
            Foreign::Load(ty) => {
                let address = self.c_address(name, values, plan);
                (ins!(self.asm, load(type_in_memory(ty), C_MEMORY, address, 0)), ty)
            }
            Foreign::Store(ty) => {
                let address = self.c_address(name, values, plan);
                let raw = self.c_value(name, ty, values[2], plan.operands[2]);
                ins!(self.asm, store(C_MEMORY, self.narrowed(raw, ty), address, 0));
                (raw, CType::Void)
            }
        };
        self.versions.forget_exit();
        self.scheme_value(name, ty, raw)
    }

    /// Comes before each primitive of the runtime. One with an effect may write output, which must
    /// follow what C has written.
    pub fn take_turn_from_c(&mut self, primitive: &Primitive) {
        if primitive.effect == Effect::Writes && !self.unit.c_functions.is_empty() {
            self.pass_turn(IntCC::NotEqual, "schc_turn_to_scheme", primitive.display_name());
        }
    }

    /// Calls `symbol` if comparing the state's `c_has_turn` with zero gives `condition`.
    fn pass_turn(&mut self, condition: IntCC, symbol: &'static str, name: &str) {
        let (pass, done) = (self.asm.cold_block(), self.asm.block());
        let c_has_turn = self.asm.load_at(types::I64, C_HAS_TURN);
        let must_pass = self.asm.compare(condition, c_has_turn, 0);
        self.asm.branch(must_pass, pass, done);
        self.asm.switch_to(pass);
        let nothing = self.asm.word(0);
        self.call_slow(symbol, name, nothing, nothing);
        self.asm.jump(done, &[]);
        self.asm.switch_to(done);
    }

    fn call_declared(
        &mut self,
        primitive: &Primitive,
        values: &[Value],
        plan: &StepPlan,
    ) -> (Value, CType) {
        let name = primitive.display_name();
        let (function, callee) = self.unit.c_functions.callee(&primitive.name);
        let args: Vec<Value> = (function.params.iter().zip(values).zip(&plan.operands))
            .map(|((&ty, &value), &known)| self.c_value(name, ty, value, known))
            .collect();
        self.pass_turn(IntCC::Equal, "schc_turn_to_c", name);
        // The runtime changes `errno` too, so the program's own is in place only during a call.
        let keeps_errno = self.unit.c_functions.keeps_errno;
        if keeps_errno {
            let errno = self.asm.load_at(types::I32, ERRNO);
            let address = self.asm.load_at(types::I64, ERRNO_ADDRESS);
            self.asm.store(errno, address, 0);
        }
        let callee = self.asm.import_declared(&mut self.unit.symbols, callee);
        let call = ins!(self.asm, call(callee, &args));
        if keeps_errno {
            let address = self.asm.load_at(types::I64, ERRNO_ADDRESS);
            let errno = self.asm.load(types::I32, address, 0);
            self.asm.store_at(errno, ERRNO);
        }
        (self.narrowed(self.asm.result(call), function.result), function.result)
    }

    /// The address `values[0]` plus the offset `values[1]`.
    fn c_address(&mut self, name: &str, values: &[Value], plan: &StepPlan) -> Value {
        let base = self.c_value(name, POINTER, values[0], plan.operands[0]);
        ins!(self.asm, iadd(base, ins!(self.asm, sshr_imm_u(values[1], FIXNUM_SHIFT))))
    }

    /// From the content of a register to the bits that the type has.
    fn narrowed(&mut self, raw: Value, ty: CType) -> Value {
        let narrow = type_in_memory(ty);
        if self.asm.type_of(raw) == narrow { raw } else { ins!(self.asm, ireduce(narrow, raw)) }
    }

    /// From the bits of an integer type, if it is shorter than a word, to a word.
    fn extended(&mut self, bits: Value, ty: CType) -> Value {
        match ty {
            CType::Signed(_) => ins!(self.asm, sextend(types::I64, bits)),
            _ => ins!(self.asm, uextend(types::I64, bits)),
        }
    }

    /// A Scheme value as C gets it in a register. Fails if it is outside the range of the type.
    fn c_value(&mut self, name: &str, ty: CType, value: Value, known: Operand) -> Value {
        match ty {
            CType::Signed(Width::Bits64) | CType::Unsigned(Width::Bits64) => {
                self.c_word(name, value, known)
            }
            CType::Signed(width) | CType::Unsigned(width) => {
                self.check_width(name, width, value, known.range);
                let number = ins!(self.asm, sshr_imm_u(value, FIXNUM_SHIFT));
                let bits = self.narrowed(number, ty);
                self.extended(bits, ty)
            }
            CType::Float => ins!(self.asm, fdemote(types::F32, value)),
            CType::Double => value,
            CType::Boolean => {
                let is_true = self.asm.compare(IntCC::NotEqual, value, layout::FALSE);
                self.extended(is_true, ty)
            }
            CType::Char => {
                let code = ins!(self.asm, ushr_imm_u(value, CHAR_SHIFT));
                let is_wide = self.asm.compare(IntCC::UnsignedGreaterThan, code, u8::MAX.into());
                let failure = self.misfit(name, Width::Bits8, value);
                self.asm.leave_if(is_wide, failure);
                code
            }
            CType::WideChar => ins!(self.asm, ushr_imm_u(value, CHAR_SHIFT)),
            CType::String => {
                let bytes = self.call_converter("schc_string_to_c", value, Some(name));
                self.c_value(name, CType::Bytes, bytes, known)
            }
            CType::Bytes => {
                let start = self.asm.add(value, WORD as i64 - Tag::Other as i64);
                let is_null = self.asm.compare(IntCC::Equal, value, layout::FALSE);
                ins!(self.asm, select(is_null, self.asm.word(0), start))
            }
            CType::Void => unreachable!("only a result can be void"),
        }
    }

    fn misfit(&mut self, name: &str, width: Width, value: Value) -> Block {
        let message = format!("does not fit in {} bits", width as u8);
        self.failure(name, &message, &[(value, Rep::Tagged)])
    }

    /// A fixnum fits if it does as either a signed or an unsigned number.
    fn check_width(&mut self, name: &str, width: Width, fixnum: Value, range: Range) {
        let bits = width as u8;
        let (low, high) = (-1 << (bits - 1), (1 << bits) - 1);
        let failure = match self.count_check(!range.is_within(Range::new(low, high))) {
            true => Some(self.misfit(name, width, fixnum)),
            false => self.removed_check("the integer fits its C type"),
        };
        if let Some(failure) = failure {
            let above_low = self.asm.add(fixnum, layout::fixnum(-low) as i64);
            let is_outside =
                self.asm.compare(IntCC::UnsignedGreaterThan, above_low, layout::fixnum(high - low));
            self.asm.leave_if(is_outside, failure);
        }
    }

    fn c_word(&mut self, name: &str, integer: Value, known: Operand) -> Value {
        let untagged = ins!(self.asm, sshr_imm_u(integer, FIXNUM_SHIFT));
        if !known.ty.overlaps(Kinds::BIGNUM) {
            return untagged;
        }
        let is_bignum = self.lacks_tag(integer, Tag::Fixnum);
        self.unless(is_bignum, untagged, |this| {
            this.call_slow("schc_bignum_to_c", name, integer, integer)
        })
    }

    /// `usual`, unless `is_rare`: then what `rare` computes in a cold block.
    fn unless(
        &mut self,
        is_rare: Value,
        usual: Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (cold, done) = (self.asm.cold_block(), self.asm.block());
        let result = self.asm.param(done, types::I64);
        ins!(self.asm, brif(is_rare, cold, &[], done, &[usual.into()]));
        self.asm.switch_to(cold);
        let value = rare(self);
        self.asm.jump(done, &[value]);
        self.asm.switch_to(done);
        result
    }

    /// Calls a function of the runtime that allocates as much as it likes.
    fn call_converter(&mut self, symbol: &'static str, value: Value, name: Option<&str>) -> Value {
        self.allowance = 0;
        self.call_runtime(symbol, &[value], name)
    }

    /// What the bits of a value of C's stand for.
    fn scheme_value(&mut self, name: &str, ty: CType, bits: Value) -> (Value, Rep) {
        let value = match ty {
            CType::Float => return (ins!(self.asm, fpromote(types::F64, bits)), Rep::Float),
            CType::Double => return (bits, Rep::Float),
            CType::Signed(Width::Bits64) | CType::Unsigned(Width::Bits64) => {
                self.integer_from_word(name, matches!(ty, CType::Signed(_)), bits)
            }
            CType::Signed(_) | CType::Unsigned(_) => {
                ins!(self.asm, ishl_imm_u(self.extended(bits, ty), FIXNUM_SHIFT))
            }
            CType::Boolean => {
                let [yes, no] = [layout::TRUE, layout::FALSE].map(|it| self.asm.word(it));
                ins!(self.asm, select(bits, yes, no))
            }
            CType::Char => {
                let code = ins!(self.asm, ishl_imm_u(self.extended(bits, ty), CHAR_SHIFT));
                self.asm.add(code, layout::CHAR_BYTE.into())
            }
            CType::WideChar => {
                let code = self.extended(bits, ty);
                self.call_runtime("schc_char_from_c", &[code], Some(name))
            }
            CType::String => self.call_converter("schc_string_from_c", bits, None),
            CType::Bytes => self.call_converter("schc_bytes_from_c", bits, None),
            CType::Void => self.asm.word(layout::UNSPECIFIED),
        };
        (value, Rep::Tagged)
    }

    fn integer_from_word(&mut self, name: &str, is_signed: bool, word: Value) -> Value {
        let fixnum = ins!(self.asm, ishl_imm_u(word, FIXNUM_SHIFT));
        let is_large = if is_signed {
            let back = ins!(self.asm, sshr_imm_u(fixnum, FIXNUM_SHIFT));
            ins!(self.asm, icmp(IntCC::NotEqual, back, word))
        } else {
            self.asm.compare(IntCC::UnsignedGreaterThan, word, FIXNUM_MAX as u64)
        };
        self.unless(is_large, fixnum, |this| {
            let is_signed = this.asm.word(if is_signed { layout::TRUE } else { layout::FALSE });
            this.call_slow("schc_bignum_from_c", name, word, is_signed)
        })
    }
}
