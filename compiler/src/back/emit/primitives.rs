//! Primitives other than arithmetic.

use analysis::ir::{Atom, Behaviour, Kinds, Layout, Op, Primitive, Type, Var};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value, types};
use schc_abi::layout::{
    self, BOXED_NUMBER_MASK, Header, PAYLOAD_SHIFT, TAG_BITS, TAG_MASK, Tag, WORD,
};

use super::Emitter;
use super::asm::{FLAGS, ins};
use super::objects::offset;
use super::objects::vector_header;
use super::slots::short_length;
use crate::back::plan::{Mode, Operator, Range, StepPlan};
use crate::back::represent::Rep;
use crate::primitives::{Implementation, Inline, implementation_of};

const BOXED_NUMBER: Kinds = Kinds::NUMBER.difference(Kinds::FIXNUM);
const SURROGATES: std::ops::Range<u64> = 0xd800..0xe000;
/// From a fixnum to the payload of an immediate, or back.
const RETAG: i64 = (PAYLOAD_SHIFT - TAG_BITS) as i64;
const FIXNUM_SHIFT: i64 = TAG_BITS as i64;

impl Emitter<'_, '_> {
    /// Finishes the block by branching on a test.
    pub fn test(&mut self, op: &Op, plan: &StepPlan, yes: Block, no: Block) {
        let have = plan.operands[0].ty;
        match op {
            Op::IsClosureOf(atom, lambda) => {
                let value = self.get(*atom, self.rep(*atom));
                if !have.overlaps(Kinds::PROCEDURE) {
                    return self.asm.jump(no, &[]);
                }
                self.leave_unless_type(value, have, Kinds::PROCEDURE.into(), no);
                let is_same = self.has_identity(value, Header::Closure, lambda.raw());
                self.asm.branch(is_same, yes, no);
            }
            Op::Primitive(id, args) => match self.program.primitives[*id].behaviour {
                Behaviour::Is(want) => {
                    let value = self.testable(args[0]);
                    self.branch_on_type(value, have, want, yes, no);
                }
                Behaviour::Compare(comparison) => {
                    self.compare(&self.program.primitives[*id], comparison, args, plan, [yes, no])
                }
                _ => self.same(args, have.meet(plan.operands[1].ty), yes, no),
            },
            _ => unreachable!("not a test"),
        }
    }

    /// `eqv?` of operands that can only be the same if they are both of type `common`.
    fn same(&mut self, args: &[Atom], common: Type, yes: Block, no: Block) {
        let values = self.tagged_operands(args, 0);
        let is_same = ins!(self.asm, icmp(IntCC::Equal, values[0], values[1]));
        if !common.overlaps(BOXED_NUMBER) {
            return self.asm.branch(is_same, yes, no);
        }
        self.asm.leave_if(is_same, yes);
        let maybe_numbers = self.asm.cold_block();
        let is_unboxed = ins!(
            self.asm,
            band_imm_u(self.asm.add(values[0], -(Tag::Flonum as i64)), BOXED_NUMBER_MASK as i64)
        );
        self.asm.branch(is_unboxed, no, maybe_numbers);
        self.asm.switch_to(maybe_numbers);
        let tags_differ =
            ins!(self.asm, band_imm_u(ins!(self.asm, bxor(values[0], values[1])), TAG_MASK as i64));
        self.asm.leave_if(tags_differ, no);
        let result = self.call_slow("schc_eqv", "eqv?", values[0], values[1]);
        let is_false = self.asm.compare(IntCC::Equal, result, layout::FALSE);
        self.asm.branch(is_false, no, yes);
    }

    pub fn primitive(
        &mut self,
        primitive: &Primitive,
        result: Var,
        args: &[Atom],
        plan: &StepPlan,
    ) -> (Value, Rep) {
        if let Some(operator) = Operator::of(primitive) {
            return match plan.mode {
                Mode::Word(words) => {
                    self.on_words((primitive, operator), words, result, args, plan)
                }
                _ => self.arithmetic(primitive, operator, args, plan),
            };
        }
        let is_maker = matches!(primitive.behaviour, Behaviour::Make(_) | Behaviour::MakeVector);
        let object = args.first().copied().filter(|_| !is_maker).unwrap_or(result.into());
        let elements = self.unit.representations.elements(self.body.id, object);
        let implementation =
            implementation_of(primitive).expect("the front end uses only the table's primitives");
        let short = args.first().and_then(|&length| short_length(self.program, length));
        let extra = match (primitive.behaviour, implementation) {
            (Behaviour::Make(_), _) => (1 + args.len()) * WORD,
            (Behaviour::MakeVector, _) => (1 + short.unwrap_or(0)) * WORD,
            (Behaviour::ListToValues, _) => WORD,
            (_, Implementation::Foreign(_)) => super::foreign::bytes_needed(primitive),
            (_, Implementation::Runtime(_)) if !primitive.result.is_within(Kinds::IMMEDIATE) => {
                WORD
            }
            _ => 0,
        };
        let is_typed_flonum = |index| {
            !matches!(implementation, Implementation::Runtime(_))
                && Rep::of(primitive.param(index)) == Rep::Float
        };
        let wanted: Vec<Rep> = (0..args.len())
            .map(|index| match primitive.behaviour {
                Behaviour::Make(Layout::Vector) => elements,
                Behaviour::MakeVector if index == 1 && short.is_some() => elements,
                Behaviour::VectorSet if index == 2 => elements,
                Behaviour::Make(layout) => self.field((object, layout), index).1,
                Behaviour::Set(layout, field) if index == 1 => {
                    self.field((object, layout), field as usize).1
                }
                Behaviour::Identity => self.testable_rep(args[0]),
                _ if is_typed_flonum(index) => Rep::Float,
                _ => Rep::Tagged,
            })
            .collect();
        // An operand is unboxed only once it has passed its check.
        let fetched: Vec<Rep> = (wanted.iter().zip(&plan.operands).enumerate())
            .map(|(index, (&rep, operand))| {
                if is_typed_flonum(index) && Rep::of(operand.ty) == Rep::Tagged {
                    Rep::Tagged
                } else {
                    rep
                }
            })
            .collect();
        let values = self.operands(args.iter().copied().zip(fetched.iter().copied()), extra);
        let operands: Vec<(Value, Rep)> = values.into_iter().zip(fetched).collect();
        self.check_operands(primitive, &operands, plan.operands.iter().map(|operand| operand.ty));
        let values: Vec<Value> = operands
            .into_iter()
            .zip(&wanted)
            .map(|((value, from), &to)| self.convert(value, from, to))
            .collect();

        let is_followed = !matches!(
            (primitive.behaviour, implementation),
            (
                Behaviour::Make(Layout::Pair | Layout::Values(_)) | Behaviour::Set(Layout::Pair, _),
                _
            ) | (_, Implementation::Runtime(_))
        );
        if !is_followed {
            self.assert_no_unboxed_vector(&values, &plan.operands);
        }

        let name = primitive.display_name();
        let value = match (primitive.behaviour, implementation) {
            (_, Implementation::Inline(Inline::VectorLength)) if elements == Rep::Float => {
                self.length(Header::FlonumVector, values[0])
            }
            (_, Implementation::Inline(inline)) => return self.inline(inline, name, &values, plan),
            (_, Implementation::Math(symbol)) => {
                self.save_all();
                let call = self.call_c(symbol, &values, &[types::F64]);
                return (self.asm.result(call), Rep::Float);
            }
            (_, Implementation::Foreign(how)) => {
                return self.foreign(how, primitive, &values, plan);
            }
            (_, Implementation::Runtime(symbol)) => {
                self.take_turn_from_c(primitive);
                self.runtime_primitive(symbol, primitive, &values)
            }
            (Behaviour::Identity, _) => return (values[0], wanted[0]),
            (Behaviour::Make(layout), _) => self.make((object, layout), elements, &values),
            (Behaviour::Get(layout, index), _) => {
                if let Layout::Values(count) = layout {
                    self.check_values(name, values[0], count);
                }
                let (offset, rep) = self.field_of(values[0], (object, layout), index);
                return (self.asm.load(rep.machine_type(), values[0], offset), rep);
            }
            (Behaviour::Set(layout, index), _) => {
                let (offset, _) = self.field_of(values[0], (object, layout), index);
                self.write((args[1], values[1], plan.operands[1].ty), values[0], offset);
                self.asm.word(layout::UNSPECIFIED)
            }
            (Behaviour::MakeVector, _) => match short {
                Some(length) => {
                    self.make((object, Layout::Vector), elements, &vec![values[1]; length])
                }
                None if elements == Rep::Float => {
                    self.runtime_primitive("schc_make_flonum_vector", primitive, &values)
                }
                None => self.runtime_primitive("schc_make_vector", primitive, &values),
            },
            (Behaviour::VectorRef, _) => {
                let (address, offset) = self.element(name, vector_header(elements), &values, plan);
                return (self.asm.load(elements.machine_type(), address, offset), elements);
            }
            (Behaviour::VectorSet, _) => {
                let (address, offset) = self.element(name, vector_header(elements), &values, plan);
                self.write((args[2], values[2], plan.operands[2].ty), address, offset);
                self.asm.word(layout::UNSPECIFIED)
            }
            (Behaviour::ListToValues, _) => {
                self.runtime_primitive("schc_list_to_values", primitive, &values)
            }
            (behaviour, _) => unreachable!("{behaviour:?} is emitted elsewhere"),
        };
        (value, Rep::Tagged)
    }

    fn runtime_primitive(
        &mut self,
        symbol: &'static str,
        primitive: &Primitive,
        args: &[Value],
    ) -> Value {
        self.save_all();
        self.call_runtime(symbol, args, primitive.is_partial.then(|| primitive.display_name()))
    }

    fn check_values(&mut self, operation: &str, value: Value, count: u32) {
        let failure =
            self.failure(operation, &format!("not {count} values"), &[(value, Rep::Tagged)]);
        let is_other = self.lacks_tag(value, Tag::Other);
        self.asm.leave_if(is_other, failure);
        let header = self.asm.load(types::I64, value, -(Tag::Other as i32));
        let differs =
            self.asm.compare(IntCC::NotEqual, header, Header::Values.with_length(count as usize));
        self.asm.leave_if(differs, failure);
    }

    /// The length, as a fixnum.
    fn length(&mut self, kind: Header, object: Value) -> Value {
        let header = self.asm.load(types::I64, object, -(kind.tag() as i32));
        let length = ins!(self.asm, ushr_imm_u(header, RETAG));
        if kind == Header::Vector {
            length
        } else {
            ins!(self.asm, band_imm_s(length, !TAG_MASK as i64))
        }
    }

    /// Checks the index `values[1]` into `values[0]`, and returns the element's base and offset.
    fn element(
        &mut self,
        operation: &str,
        kind: Header,
        values: &[Value],
        plan: &StepPlan,
    ) -> (Value, i32) {
        let (object, index) = (values[0], values[1]);
        let failure = if self.count_check(!plan.is_in_range) {
            let irritants = [(index, Rep::Tagged), (object, Rep::Tagged)];
            Some(self.failure(operation, "index out of range", &irritants))
        } else {
            self.removed_check("the index is in range")
        };
        if let Some(failure) = failure {
            let is_outside = ins!(
                self.asm,
                icmp(IntCC::UnsignedGreaterThanOrEqual, index, self.length(kind, object))
            );
            self.asm.leave_if(is_outside, failure);
        }
        let bytes = match kind {
            Header::String => ins!(self.asm, ushr_imm_u(index, 1)),
            Header::Bytevector => ins!(self.asm, ushr_imm_u(index, FIXNUM_SHIFT)),
            _ => index,
        };
        (ins!(self.asm, iadd(object, bytes)), WORD as i32 - kind.tag() as i32)
    }

    fn character(&mut self, shifted_code: Value) -> Value {
        self.asm.add(shifted_code, layout::CHAR_BYTE.into())
    }

    /// Fails unless the fixnum `value` is from 0 to `high`.
    fn check_at_most(
        &mut self,
        (value, range): (Value, Range),
        high: i64,
        failure: impl FnOnce(&mut Self) -> Block,
    ) {
        if self.count_check(!range.is_within(Range::new(0, high))) {
            let (is_outside, failure) = (
                self.asm.compare(IntCC::UnsignedGreaterThan, value, layout::fixnum(high)),
                failure(self),
            );
            self.asm.leave_if(is_outside, failure);
        }
    }

    fn inline(
        &mut self,
        inline: Inline,
        name: &str,
        values: &[Value],
        plan: &StepPlan,
    ) -> (Value, Rep) {
        let a = values[0];
        let untagged = |this: &mut Self, fixnum| ins!(this.asm, sshr_imm_u(fixnum, FIXNUM_SHIFT));
        let value = match inline {
            Inline::VectorLength => self.length(Header::Vector, a),
            Inline::Length => self.length(Header::String, a),
            Inline::StringRef => {
                let (address, offset) = self.element(name, Header::String, values, plan);
                let code = ins!(
                    self.asm,
                    ishl_imm_u(
                        ins!(self.asm, uload32(FLAGS, address, offset)),
                        PAYLOAD_SHIFT as i64
                    )
                );
                self.character(code)
            }
            Inline::StringSet => {
                let (address, offset) = self.element(name, Header::String, values, plan);
                ins!(
                    self.asm,
                    istore32(
                        FLAGS,
                        ins!(self.asm, ushr_imm_u(values[2], PAYLOAD_SHIFT as i64)),
                        address,
                        offset
                    )
                );
                self.versions.forget_exit();
                self.asm.word(layout::UNSPECIFIED)
            }
            Inline::ByteRef => {
                let (address, offset) = self.element(name, Header::Bytevector, values, plan);
                ins!(
                    self.asm,
                    ishl_imm_u(
                        ins!(self.asm, uload8(types::I64, FLAGS, address, offset)),
                        FIXNUM_SHIFT
                    )
                )
            }
            Inline::ByteSet => {
                let (address, offset) = self.element(name, Header::Bytevector, values, plan);
                let failure =
                    |this: &mut Self| this.failure(name, "not a byte", &[(values[2], Rep::Tagged)]);
                self.check_at_most((values[2], plan.operands[2].range), u8::MAX.into(), failure);
                ins!(self.asm, istore8(FLAGS, untagged(self, values[2]), address, offset));
                self.versions.forget_exit();
                self.asm.word(layout::UNSPECIFIED)
            }
            // The low byte of a character has nothing above the bits that this drops.
            Inline::CharToInteger => ins!(self.asm, ushr_imm_u(a, RETAG)),
            Inline::IntegerToChar => {
                if self.count_check(
                    !plan.operands[0].range.is_within(Range::new(0, SURROGATES.start as i64 - 1)),
                ) {
                    let failure =
                        self.failure(name, "not a Unicode scalar value", &[(a, Rep::Tagged)]);
                    self.check_at_most((a, plan.operands[0].range), char::MAX as i64, |_| failure);
                    let past_start = self.asm.add(a, -((SURROGATES.start << TAG_BITS) as i64));
                    let is_surrogate = self.asm.compare(
                        IntCC::UnsignedLessThan,
                        past_start,
                        (SURROGATES.end - SURROGATES.start) << TAG_BITS,
                    );
                    self.asm.leave_if(is_surrogate, failure);
                }
                let code = ins!(self.asm, ishl_imm_u(a, RETAG));
                self.character(code)
            }
            Inline::WrappingAdd => ins!(self.asm, iadd(a, values[1])),
            Inline::WrappingSubtract => ins!(self.asm, isub(a, values[1])),
            Inline::WrappingMultiply => ins!(self.asm, imul(a, untagged(self, values[1]))),
            Inline::And => ins!(self.asm, band(a, values[1])),
            Inline::Or => ins!(self.asm, bor(a, values[1])),
            Inline::Xor => ins!(self.asm, bxor(a, values[1])),
            Inline::ShiftLeft => ins!(self.asm, ishl(a, untagged(self, values[1]))),
            Inline::ShiftRight => ins!(
                self.asm,
                band_imm_s(ins!(self.asm, sshr(a, untagged(self, values[1]))), !TAG_MASK as i64)
            ),
            Inline::FlonumToFixnum => ins!(
                self.asm,
                ishl_imm_u(ins!(self.asm, fcvt_to_sint_sat(types::I64, a)), FIXNUM_SHIFT)
            ),
            Inline::RealPart => self.asm.load(types::I64, a, offset(1, Tag::Other)),
            Inline::ImaginaryPart => self.asm.load(types::I64, a, offset(2, Tag::Other)),
            Inline::IdentityHash => {
                ins!(self.asm, band_imm_u(a, (i64::MAX as u64 & !TAG_MASK) as i64))
            }
            Inline::Assert => {
                let (failure, next) = (self.asm.cold_block(), self.asm.block());
                let is_false = self.asm.compare(IntCC::Equal, a, layout::FALSE);
                self.asm.branch(is_false, failure, next);
                self.asm.switch_to(failure);
                let no_irritants = self.asm.word(layout::NULL);
                self.call_runtime("schc_die", &[values[1], no_irritants], Some(name));
                self.asm.trap();
                self.asm.switch_to(next);
                self.asm.word(layout::UNSPECIFIED)
            }
            Inline::FixnumToFlonum => return (self.fixnum_to_float(a), Rep::Float),
            Inline::Sqrt => return (ins!(self.asm, sqrt(a)), Rep::Float),
            Inline::Abs => return (ins!(self.asm, fabs(a)), Rep::Float),
            Inline::Negate => return (ins!(self.asm, fneg(a)), Rep::Float),
            Inline::Floor => return (ins!(self.asm, floor(a)), Rep::Float),
            Inline::Ceiling => return (ins!(self.asm, ceil(a)), Rep::Float),
            Inline::Round => return (ins!(self.asm, nearest(a)), Rep::Float),
            Inline::Truncate => return (ins!(self.asm, trunc(a)), Rep::Float),
        };
        (value, Rep::Tagged)
    }
}
