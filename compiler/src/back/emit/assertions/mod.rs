//! Under `--check-flow`, makes the program test what [`plan`] and [`represent`] concluded.
//!
//! The plan and the representations are those of a build without the flag. Each assertion looks at
//! the values as they are and assumes nothing of them, so it shares no reasoning with what it
//! judges. A false one ends the program with its position, whatever handlers there are.
//!
//! | Conclusion | Tested |
//! |---|---|
//! | A variable's type, which says whether it is a root and may be unboxed | Where it is bound |
//! | An operand's type and range, which remove checks and write barriers | Before the step or exit |
//! | No overflow; a positive divisor; an index within its object | By the check that was removed |
//! | A fixnum converts exactly, for a comparison | At the conversion |
//! | A block is not reached; a step does not return | There |
//! | Only flonums go into an unboxed place | At each unboxing |
//! | Which fields are unboxed | At each access, against the object's header |
//! | Which closures have no code | At each call through a closure |
//! | Which vectors are unboxed | Where one is bound, and where it could leave compiled code |
//! | Arithmetic may be done in machine words | In [`words`] |
//! | A continuation only escapes | In [`escapes`] |
//!
//! [`plan`]: crate::back::plan
//! [`represent`]: crate::back::represent

mod escapes;
#[cfg(test)]
mod tests;
mod words;

use analysis::ir::{Atom, Constant, Exit, Kinds, Op, Type, Var};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value, types};
use schc_abi::layout::{FIELD_LIMIT, Header, TAG_BITS, Tag, WORD};

use super::Emitter;
use super::asm::ins;
use super::objects::vector_header;
use crate::back::plan::{Operand, Range};
use crate::back::represent::Rep;

impl Emitter<'_, '_> {
    pub fn is_checking(&self) -> bool {
        self.unit.options.check_flow
    }

    /// A block that reports that `fact` is false.
    fn refutation(&mut self, fact: &str) -> Block {
        let (site, check) = self.check_row("", fact, 0);
        self.side_path(move |this| this.stop("schc_refute", site, check))
    }

    /// Where a check that was removed because of `fact` goes if it fails, in a build that keeps it.
    pub fn removed_check(&mut self, fact: &str) -> Option<Block> {
        self.is_checking().then(|| self.refutation(fact))
    }

    /// Asserts a fact whose truth at this point is known while compiling.
    pub fn assert_statically(&mut self, is_true: bool, fact: &str) {
        if self.is_checking() && !is_true {
            self.unreachable_as(fact);
            let rest = self.asm.cold_block();
            self.asm.switch_to(rest);
        }
    }

    /// Finishes a block that control is not to reach.
    pub fn unreachable(&mut self) {
        self.unreachable_as("this code is unreachable");
    }

    /// The same, where `fact` is the reason.
    pub fn unreachable_as(&mut self, fact: &str) {
        match self.removed_check(fact) {
            Some(refutation) => self.asm.jump(refutation, &[]),
            None => self.asm.trap(),
        }
    }

    /// Asserts what holds of `var` wherever it is in scope.
    pub fn assert_binding(&mut self, var: Var) {
        if !self.is_checking() {
            return;
        }
        let (value, ty) = (self.peek(var), self.plan.types[var]);
        self.assert_type(var, value, ty);
        if self.may_be_unboxed_vector(ty) {
            let elements = self.unit.representations.elements(self.body.id, var.into());
            let form = if elements == Rep::Float { "unboxed" } else { "boxed" };
            let fact = format!("the elements of {} are {form}", self.name(var));
            self.assert_elements(value, elements, &fact);
        }
    }

    pub fn assert_step_operands(&mut self, op: &Op, operands: &[Operand]) {
        if self.is_checking() {
            let mut operands = operands.iter();
            op.for_each_atom(|&atom| self.assert_next_operand(atom, &mut operands));
        }
    }

    pub fn assert_exit_operands(&mut self, exit: &Exit, operands: &[Operand]) {
        if self.is_checking() {
            let mut operands = operands.iter();
            exit.for_each_atom(|&atom| self.assert_next_operand(atom, &mut operands));
        }
    }

    fn assert_next_operand(&mut self, atom: Atom, operands: &mut std::slice::Iter<Operand>) {
        let Some(&Operand { ty, range, .. }) = operands.next() else { return };
        if let Atom::Var(var) = atom {
            self.assert_narrowed(var, ty);
            return self.assert_range(var, range);
        }
        let is_in_range = match atom {
            Atom::Constant(id) => match self.program.constants[id] {
                Constant::Fixnum(number) => range.contains(number),
                _ => true,
            },
            _ => true,
        };
        let has_type = self.program.type_of(self.body.code, atom).is_within(ty);
        self.assert_statically(has_type && is_in_range, "a constant has its type and range");
    }

    /// Asserts that `var` has the type `ty` here, if that says more than its binding did.
    pub fn assert_narrowed(&mut self, var: Var, ty: Type) {
        if self.is_checking() && !self.plan.types[var].is_within(ty) {
            let value = self.peek(var);
            self.assert_type(var, value, ty);
        }
    }

    fn assert_type(&mut self, var: Var, value: Value, ty: Type) {
        let (value, have) = match self.reps[var] {
            Rep::Tagged => (value, Type::ANY),
            Rep::Float => (value, Kinds::FLONUM.into()),
            Rep::Word => return self.assert_type_of_word(var, value, ty),
        };
        if !have.is_within(ty) {
            let fact = format!("the type of {} is {}", self.name(var), self.describe(ty));
            let refutation = self.refutation(&fact);
            self.leave_unless_type(value, have, ty, refutation);
        }
    }

    fn assert_range(&mut self, var: Var, range: Range) {
        if range == Range::FIXNUM || self.reps[var] != Rep::Tagged {
            return;
        }
        let fact = format!("{} is from {} to {}", self.name(var), range.low, range.high);
        let (refutation, done) = (self.refutation(&fact), self.asm.block());
        let value = self.peek(var);
        let is_no_fixnum = self.lacks_tag(value, Tag::Fixnum);
        self.asm.leave_if(is_no_fixnum, done);
        let number = ins!(self.asm, sshr_imm_u(value, i64::from(TAG_BITS)));
        let is_below = self.asm.compare(IntCC::SignedLessThan, number, range.low as u64);
        let is_above = self.asm.compare(IntCC::SignedGreaterThan, number, range.high as u64);
        let is_outside = ins!(self.asm, bor(is_below, is_above));
        self.asm.branch(is_outside, refutation, done);
        self.asm.switch_to(done);
    }

    /// Asserts that the fixnum `value` loses nothing as a flonum.
    pub fn assert_exact_as_flonum(&mut self, value: Value) {
        if let Some(refutation) = self.removed_check("the integer is exact as a flonum") {
            let converted = self.fixnum_to_float(value);
            let back = ins!(self.asm, fcvt_to_sint_sat(types::I64, converted));
            let number = ins!(self.asm, sshr_imm_u(value, i64::from(TAG_BITS)));
            let differs = ins!(self.asm, icmp(IntCC::NotEqual, back, number));
            self.asm.leave_if(differs, refutation);
        }
    }

    /// Asserts that `value`, which is about to be unboxed, is a flonum.
    pub fn assert_flonum(&mut self, value: Value) {
        if let Some(refutation) = self.removed_check("what is unboxed here is a flonum") {
            let is_other = self.lacks_tag(value, Tag::Flonum);
            self.asm.leave_if(is_other, refutation);
        }
    }

    /// Asserts that the collector would find a field of the form `rep` at `offset` from `object`,
    /// a record or a closure.
    pub fn assert_field(&mut self, object: Value, tag: Tag, offset: i32, rep: Rep) {
        let form = if rep == Rep::Float { "an unboxed" } else { "a boxed" };
        if !self.is_checking() {
            return;
        }
        let refutation = self.refutation(&format!("the object has {form} field there"));
        let word = (offset + tag as i32) as u64 / WORD as u64;
        let sizes =
            ins!(self.asm, ushr_imm_u(self.asm.load(types::I64, object, -(tag as i32)), 32));
        let raw_words = ins!(self.asm, ushr_imm_u(sizes, i64::from(FIELD_LIMIT.ilog2())));
        let words = ins!(self.asm, band_imm_u(sizes, FIELD_LIMIT as i64 - 1));
        let is_misread = match rep {
            Rep::Float => self.asm.compare(IntCC::UnsignedLessThan, raw_words, word),
            _ => self.asm.compare(IntCC::UnsignedGreaterThanOrEqual, raw_words, word),
        };
        let is_outside = self.asm.compare(IntCC::UnsignedLessThan, words, word);
        let is_wrong = ins!(self.asm, bor(is_misread, is_outside));
        self.asm.leave_if(is_wrong, refutation);
    }

    /// Asserts that `closure`, which is about to be called, has a raw word for its code.
    pub fn assert_has_code(&mut self, closure: Value) {
        if let Some(refutation) = self.removed_check("only direct calls reach this closure") {
            let header = self.asm.load(types::I64, closure, -(Tag::Closure as i32));
            let raw_words = ins!(self.asm, ushr_imm_u(header, i64::from(32 + FIELD_LIMIT.ilog2())));
            self.asm.leave_unless(raw_words, refutation);
        }
    }

    /// Asserts that no operand is an unboxed vector, as they go where nobody would know of it.
    pub fn assert_no_unboxed_vector(&mut self, values: &[Value], operands: &[Operand]) {
        for (&value, operand) in values.iter().zip(operands) {
            if self.is_checking() && self.may_be_unboxed_vector(operand.ty) {
                self.assert_elements(value, Rep::Tagged, "no unboxed vector comes here");
            }
        }
    }

    fn may_be_unboxed_vector(&self, ty: Type) -> bool {
        ty.overlaps(Kinds::VECTOR) && !self.unit.representations.unboxed_vectors.is_empty()
    }

    /// Asserts that `value` holds its elements in this form, if it is a vector.
    fn assert_elements(&mut self, value: Value, elements: Rep, fact: &str) {
        let (refutation, done) = (self.refutation(fact), self.asm.block());
        let is_no_vector = self.lacks_tag(value, Tag::Vector);
        self.asm.leave_if(is_no_vector, done);
        let kind = self.asm.load(types::I8, value, -(Header::Vector.tag() as i32));
        let differs =
            ins!(self.asm, icmp_imm_u(IntCC::NotEqual, kind, vector_header(elements) as i64));
        self.asm.branch(differs, refutation, done);
        self.asm.switch_to(done);
    }

    fn name(&self, var: Var) -> &str {
        self.body.code.vars[var].binder.map_or("a value", |id| &self.program.binders[id].name)
    }

    fn describe(&self, ty: Type) -> String {
        let list = |kinds: Kinds| {
            let names = kinds.iter_names().map(|(name, _)| match ty.record() {
                Some(record) if name == "RECORD" => self.program.records[record].name.clone(),
                _ => name.to_lowercase(),
            });
            names.collect::<Vec<_>>().join(" or ")
        };
        let (kinds, others) = (ty.kinds(), ty.kinds().complement());
        if kinds.is_empty() {
            "empty".to_owned()
        } else if ty.record().is_none() && others.iter().count() < kinds.iter().count() {
            format!("not {}", list(others))
        } else {
            list(kinds)
        }
    }
}
