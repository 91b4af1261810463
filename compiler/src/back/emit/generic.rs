//! The general mode of arithmetic: a few inline cases, and the runtime for the rest.

use analysis::ir::{Arithmetic, Code, Kinds, Op, Primitive, Program, Type};
use cranelift_codegen::ir::{Block, Value, types};
use cranelift_codegen::isa::CallConv;
use schc_abi::layout::{Header, Tag, WORD};

use super::Emitter;
use super::arithmetic::Operand;
use super::asm::{RESULT, ins};
use super::frame::BOX_BYTES;
use super::objects::offset;
use crate::back::conventions::signature;
use crate::back::plan::{Operator, Range};
use crate::back::represent::Rep;
use crate::primitives::Bitwise;

/// What a step may allocate: boxes for both operands, or a complex number and its parts.
pub(super) const MOST_BYTES: usize = 2 * BOX_BYTES + 3 * WORD;

/// The kinds of the two operands in an inline case.
type Case = [Kinds; 2];

/// The runtime's function for the operator, on any operands.
pub(super) fn symbol_of(operator: Operator) -> &'static str {
    match operator {
        Operator::Arithmetic(Arithmetic::Add) => "schc_add",
        Operator::Arithmetic(Arithmetic::Subtract) => "schc_subtract",
        Operator::Arithmetic(Arithmetic::Multiply) => "schc_multiply",
        Operator::Arithmetic(Arithmetic::Divide) => "schc_divide",
        Operator::Arithmetic(Arithmetic::Quotient) => "schc_quotient",
        Operator::Arithmetic(Arithmetic::Remainder) => "schc_remainder",
        Operator::Arithmetic(_) => "schc_modulo",
        Operator::Bitwise(Bitwise::And) => "schc_bitwise_and",
        Operator::Bitwise(Bitwise::Or) => "schc_bitwise_ior",
        Operator::Bitwise(Bitwise::Xor) => "schc_bitwise_xor",
        Operator::Bitwise(Bitwise::Shift) => "schc_arithmetic_shift",
    }
}

/// Which of flonums and complex numbers a code shows signs of. A case for each would otherwise
/// swell all arithmetic on numbers of unknown kind.
pub(super) fn likely_numbers(program: &Program, code: &Code) -> Kinds {
    let mut kinds = Kinds::empty();
    let mut note = |ty: Type| {
        if [Kinds::FLONUM, Kinds::COMPLEX].contains(&ty.kinds()) {
            kinds |= ty.kinds();
        }
    };
    for step in code.steps() {
        let Op::Primitive(id, args) = &step.op else { continue };
        for (index, &arg) in args.iter().enumerate() {
            note(program.type_of(code, arg));
            note(program.primitives[*id].param(index));
        }
    }
    kinds
}

impl Emitter<'_, '_> {
    /// The general case of a two-operand primitive, through a stub that preserves every register.
    pub fn call_slow(
        &mut self,
        symbol: &'static str,
        operation: &str,
        a: Value,
        b: Value,
    ) -> Value {
        let (site, check) = self.check_row(operation, "", 0);
        let signature = signature(CallConv::SystemV, &[types::I64; 2], &[types::I64]);
        let function = self.asm.external(self.unit, symbol, signature);
        let function = ins!(self.asm, func_addr(types::I64, function));
        self.asm.pass(&[a, b]);
        let check = self.asm.word(check.into());
        let call = self.call_stub("schc_slow", &[check, function]);
        self.asm.mark_safepoint(call, Vec::new(), site);
        self.asm.load_at(types::I64, RESULT)
    }

    pub(super) fn on_any_numbers(
        &mut self,
        primitive: &Primitive,
        operator: Operator,
        operands: [Operand; 2],
    ) -> Value {
        use Arithmetic::{Add, Divide, Multiply, Subtract};
        let mut cases = match operator {
            Operator::Arithmetic(Add | Subtract | Multiply) => self.real_cases(operands, |_| true),
            Operator::Arithmetic(Divide) => self.real_cases(operands, |range| !range.contains(0)),
            _ => vec![[Kinds::FIXNUM; 2]],
        };
        if matches!(operator, Operator::Arithmetic(Add | Subtract | Multiply))
            && self.likely_numbers.contains(Kinds::COMPLEX)
        {
            cases.push([Kinds::COMPLEX; 2]);
        }
        let done = self.asm.block();
        let result = self.general(
            (primitive, symbol_of(operator)),
            operands,
            &cases,
            |this, operands, slow| {
                let result = match operands.map(|operand| operand.ty.kinds()) {
                    [Kinds::FIXNUM, Kinds::FIXNUM] => {
                        this.on_fixnums(operator, operands, Some(slow))
                    }
                    [Kinds::COMPLEX, _] => this.on_complex_numbers(operator, operands, slow),
                    _ => {
                        let result = this.on_flonums(operator, operands);
                        this.convert(result, Rep::Float, Rep::Tagged)
                    }
                };
                this.asm.jump(done, &[result]);
            },
        );
        self.asm.jump(done, &[result]);
        self.asm.switch_to(done);
        self.asm.param(done, types::I64)
    }

    /// The cases for fixnums and flonums. `converts` says whether a fixnum within a range may be
    /// converted, to go with a flonum.
    pub(super) fn real_cases(
        &self,
        operands: [Operand; 2],
        converts: fn(Range) -> bool,
    ) -> Vec<Case> {
        let mut cases = vec![[Kinds::FIXNUM; 2], [Kinds::FLONUM; 2]];
        for side in (0..2).filter(|&side| converts(operands[side].range)) {
            if self.likely_numbers.contains(Kinds::FLONUM) {
                let mut case = [Kinds::FLONUM; 2];
                case[side] = Kinds::FIXNUM;
                cases.push(case);
            }
        }
        cases
    }

    /// Emits the cases that can occur, each by `emit`, which must finish its block. Returns the
    /// result of the slow path, in the block that it leaves unfinished.
    pub(super) fn general(
        &mut self,
        (primitive, symbol): (&Primitive, &'static str),
        operands @ [a, b]: [Operand; 2],
        cases: &[Case],
        mut emit: impl FnMut(&mut Self, [Operand; 2], Block),
    ) -> Value {
        self.count_check(true);
        let slow = self.asm.cold_block();
        for &[first, second] in
            cases.iter().filter(|case| a.ty.overlaps(case[0]) && b.ty.overlaps(case[1]))
        {
            let other = self.asm.cold_block();
            if first | second == Kinds::FIXNUM && !a.ty.is_within(first) && !b.ty.is_within(second)
            {
                let both = ins!(self.asm, bor(a.value, b.value));
                self.leave_unless_type(both, Type::ANY, first.into(), other);
            } else {
                self.leave_unless_type(a.value, a.ty, first.into(), other);
                self.leave_unless_type(b.value, b.ty, second.into(), other);
            }
            emit(
                self,
                [Operand { ty: first.into(), ..a }, Operand { ty: second.into(), ..b }],
                slow,
            );
            self.asm.switch_to(other);
        }
        self.asm.jump(slow, &[]);
        self.asm.switch_to(slow);
        let [a, b] = operands.map(|operand| self.convert(operand.value, operand.rep, Rep::Tagged));
        self.call_slow(symbol, primitive.display_name(), a, b)
    }

    /// A sum, difference or product. Goes to `slow` unless both numbers are inexact.
    fn on_complex_numbers(
        &mut self,
        operator: Operator,
        operands: [Operand; 2],
        slow: Block,
    ) -> Value {
        let [[a, b], [c, d]] = operands.map(|number| {
            let parts = [1, 2]
                .map(|word| self.asm.load(types::I64, number.value, offset(word, Tag::Other)));
            // The parts are both exact or both flonums.
            let is_exact = self.lacks_tag(parts[0], Tag::Flonum);
            self.asm.leave_if(is_exact, slow);
            parts.map(|part| self.convert(part, Rep::Tagged, Rep::Float))
        });
        let parts = match operator {
            Operator::Arithmetic(Arithmetic::Add) => {
                [ins!(self.asm, fadd(a, c)), ins!(self.asm, fadd(b, d))]
            }
            Operator::Arithmetic(Arithmetic::Subtract) => {
                [ins!(self.asm, fsub(a, c)), ins!(self.asm, fsub(b, d))]
            }
            _ => {
                let [ac, bd, ad, bc] =
                    [(a, c), (b, d), (a, d), (b, c)].map(|(x, y)| ins!(self.asm, fmul(x, y)));
                [ins!(self.asm, fsub(ac, bd)), ins!(self.asm, fadd(ad, bc))]
            }
        };
        let [real, imaginary] = parts.map(|part| self.convert(part, Rep::Float, Rep::Tagged));
        let header = self.asm.word(Header::Complex.with_length(2));
        self.allocate(Tag::Other, &[header, real, imaginary])
    }
}
