//! Type tests, and what happens when a check fails.

use analysis::ir::{Kinds, Primitive, Type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value, types};
use schc_abi::layout::{self, Header, TAG_MASK, Tag};

use super::Emitter;
use super::asm::ins;
use crate::back::represent::Rep;

/// How to recognise one kind of value.
#[derive(Clone, Copy)]
enum Sign {
    Word(u64),
    Tag(Tag),
    LowByte(u8),
    Headers(&'static [Header]),
}

/// Cheapest first.
const SIGNS: [(Kinds, Sign); 22] = [
    (Kinds::FIXNUM, Sign::Tag(Tag::Fixnum)),
    (Kinds::FALSE, Sign::Word(layout::FALSE)),
    (Kinds::NULL, Sign::Word(layout::NULL)),
    (Kinds::TRUE, Sign::Word(layout::TRUE)),
    (Kinds::UNSPECIFIED, Sign::Word(layout::UNSPECIFIED)),
    (Kinds::EOF, Sign::Word(layout::EOF)),
    (Kinds::UNASSIGNED, Sign::Word(layout::UNASSIGNED)),
    (Kinds::PAIR, Sign::Tag(Tag::Pair)),
    (Kinds::FLONUM, Sign::Tag(Tag::Flonum)),
    (Kinds::PROCEDURE, Sign::Tag(Tag::Closure)),
    (Kinds::VECTOR, Sign::Tag(Tag::Vector)),
    (Kinds::RECORD, Sign::Tag(Tag::Record)),
    (Kinds::CHAR, Sign::LowByte(layout::CHAR_BYTE)),
    (Kinds::SYMBOL, Sign::LowByte(layout::SYMBOL_BYTE)),
    (Kinds::STRING, Sign::Headers(&[Header::String])),
    (Kinds::BYTEVECTOR, Sign::Headers(&[Header::Bytevector])),
    (Kinds::FOREIGN, Sign::Headers(&[Header::Foreign])),
    (Kinds::VALUES, Sign::Headers(&[Header::Values])),
    (Kinds::BIGNUM, Sign::Headers(&[Header::PositiveBignum, Header::NegativeBignum])),
    (Kinds::RATIO, Sign::Headers(&[Header::Ratio])),
    (Kinds::COMPLEX, Sign::Headers(&[Header::Complex])),
    (Kinds::CONTINUATION, Sign::Headers(&[Header::Frame, Header::Escape])),
];

fn signs(kinds: Kinds) -> impl Iterator<Item = Sign> {
    SIGNS.into_iter().filter(move |(kind, _)| kinds.contains(*kind)).map(|(_, sign)| sign)
}

fn cost(kinds: Kinds) -> usize {
    let each = |sign| match sign {
        Sign::Word(_) | Sign::Tag(Tag::Fixnum) => 2,
        Sign::Tag(_) | Sign::LowByte(_) => 3,
        Sign::Headers(_) => 7,
    };
    signs(kinds).map(each).sum()
}

/// What is wrong with a value outside each type that primitives ask for.
const COMPLAINTS: [(Kinds, &str); 19] = [
    (Kinds::PAIR, "not a pair"),
    (Kinds::VECTOR, "not a vector"),
    (Kinds::STRING, "not a string"),
    (Kinds::BYTEVECTOR, "not a bytevector"),
    (Kinds::CHAR, "not a character"),
    (Kinds::SYMBOL, "not a symbol"),
    (Kinds::BOOLEAN, "not a boolean"),
    (Kinds::PROCEDURE, "not a procedure"),
    (Kinds::FOREIGN, "not a port"),
    (Kinds::FIXNUM, "not a small exact integer"),
    (Kinds::FLONUM, "not an inexact real number"),
    (Kinds::INTEGER, "not an exact integer"),
    (Kinds::RATIONAL, "not an exact rational number"),
    (Kinds::INTEGER.union(Kinds::FLONUM), "not an integer"),
    (Kinds::REAL, "not a real number"),
    (Kinds::NUMBER, "not a number"),
    (Kinds::PAIR.union(Kinds::NULL), "not a list"),
    (Kinds::STRING.union(Kinds::FALSE), "not a string or #f"),
    (Kinds::BYTEVECTOR.union(Kinds::FALSE), "not a bytevector or #f"),
];

impl Emitter<'_, '_> {
    /// Nonzero unless `value` has the tag.
    pub fn lacks_tag(&mut self, value: Value, tag: Tag) -> Value {
        ins!(self.asm, band_imm_u(self.asm.add(value, -(tag as i64)), TAG_MASK as i64))
    }

    /// Whether the record or closure `value` has this identity.
    pub fn has_identity(&mut self, value: Value, kind: Header, identity: u32) -> Value {
        let header = self.asm.load(types::I32, value, -(kind.tag() as i32));
        ins!(self.asm, icmp_imm_u(IntCC::Equal, header, kind.identified(identity, 0, 0) as i64))
    }

    /// Finishes the block by testing whether `value`, known to be a `have`, is a `want`.
    pub fn branch_on_type(&mut self, value: Value, have: Type, want: Type, yes: Block, no: Block) {
        let (passing, failing) = (have.meet(want), have.without(want));
        if passing.is_empty() || failing.is_empty() {
            return self.asm.jump(if failing.is_empty() { yes } else { no }, &[]);
        }
        if let Some(record) = passing.record().filter(|_| failing.overlaps(Kinds::RECORD)) {
            let is_record = self.asm.block();
            let (have, want) = (have.kinds(), passing.kinds() - Kinds::RECORD);
            if !want.is_empty() {
                let other = self.asm.block();
                self.branch_on_type(value, have.into(), want.into(), yes, other);
                self.asm.switch_to(other);
            }
            self.branch_on_type(value, (have - want).into(), Kinds::RECORD.into(), is_record, no);
            self.asm.switch_to(is_record);
            let is_same = self.has_identity(value, Header::Record, record.raw());
            return self.asm.branch(is_same, yes, no);
        }
        let (sought, found, missed) = if cost(failing.kinds()) < cost(passing.kinds()) {
            (failing.kinds(), no, yes)
        } else {
            (passing.kinds(), yes, no)
        };
        let mut headers = Vec::new();
        for sign in signs(sought) {
            match sign {
                Sign::Word(word) => {
                    let is_found = self.asm.compare(IntCC::Equal, value, word);
                    self.asm.leave_if(is_found, found);
                }
                Sign::Tag(tag) => {
                    let is_missed = self.lacks_tag(value, tag);
                    self.asm.leave_unless(is_missed, found);
                }
                Sign::LowByte(byte) => self.leave_if_byte(value, byte, found),
                Sign::Headers(kinds) => headers.extend(kinds),
            }
        }
        let is_other = |sign: &Sign| matches!(sign, Sign::Headers(_));
        if !headers.is_empty() {
            if !signs(have.kinds() - sought).all(|sign| is_other(&sign)) {
                let is_missed = self.lacks_tag(value, Tag::Other);
                self.asm.leave_if(is_missed, missed);
            }
            if !signs(have.kinds() - sought).any(|sign| is_other(&sign)) {
                return self.asm.jump(found, &[]);
            }
            let header = self.asm.load(types::I64, value, -(Tag::Other as i32));
            headers
                .into_iter()
                .for_each(|kind: Header| self.leave_if_byte(header, kind as u8, found));
        }
        self.asm.jump(missed, &[]);
    }

    fn leave_if_byte(&mut self, word: Value, byte: u8, target: Block) {
        let is_found = ins!(
            self.asm,
            icmp_imm_u(IntCC::Equal, ins!(self.asm, ireduce(types::I8, word)), byte as i64)
        );
        self.asm.leave_if(is_found, target);
    }

    pub fn leave_unless_type(&mut self, value: Value, have: Type, want: Type, target: Block) {
        if !have.is_within(want) {
            let next = self.asm.block();
            self.branch_on_type(value, have, want, next, target);
            self.asm.switch_to(next);
        }
    }

    /// Fails unless `value`, known to be a `have`, is a `want`.
    pub fn check_type(
        &mut self,
        operation: &str,
        (value, rep): (Value, Rep),
        have: Type,
        want: Type,
    ) {
        if want != Type::ANY && self.count_check(!have.is_within(want)) {
            let failure = self.type_failure(operation, (value, rep), want);
            self.leave_unless_type(value, have, want, failure);
        }
    }

    /// A block that fails because `operand` is not a `want`.
    pub fn type_failure(&mut self, operation: &str, operand: (Value, Rep), want: Type) -> Block {
        let (message, irritants) = match want.record() {
            _ if want == Type::ANY.without(Kinds::UNASSIGNED) => {
                ("used before its definition".to_owned(), 0)
            }
            Some(record) => {
                (format!("not a record of type {}", self.program.records[record].name), 1)
            }
            None => {
                let complaint = COMPLAINTS.iter().find(|(kinds, _)| *kinds == want.kinds());
                (complaint.map_or("wrong type of argument", |(_, text)| text).to_owned(), 1)
            }
        };
        self.failure(operation, &message, &[operand][..irritants])
    }

    /// Checks each operand of a primitive, left to right.
    pub fn check_operands(
        &mut self,
        primitive: &Primitive,
        operands: &[(Value, Rep)],
        types: impl Iterator<Item = Type>,
    ) {
        for (index, (&operand, ty)) in operands.iter().zip(types).enumerate() {
            self.check_type(primitive.display_name(), operand, ty, primitive.param(index));
        }
    }

    /// Counts a check for the statistics, and returns `is_needed`.
    pub fn count_check(&mut self, is_needed: bool) -> bool {
        if !matches!(self.versions, super::versions::Versions::General { .. }) {
            *if is_needed {
                &mut self.unit.checks_emitted
            } else {
                &mut self.unit.checks_removed
            } += 1;
        }
        is_needed
    }

    /// The row of the current site, and of a check there.
    pub fn check_row(&mut self, operation: &str, message: &str, irritants: usize) -> (u32, u32) {
        let site = self.unit.tables.site(self.program, Some(self.asm.site()));
        (site, self.unit.tables.check(site, operation, message, irritants))
    }

    /// A block that fails at the current site. With no message, the runtime has one pending.
    pub fn failure(&mut self, operation: &str, message: &str, irritants: &[(Value, Rep)]) -> Block {
        let (site, check) = self.check_row(operation, message, irritants.len());
        let irritants = irritants.to_vec();
        self.side_path(move |this| {
            let boxed = |(value, rep)| this.convert(value, rep, Rep::Tagged);
            let irritants: Vec<Value> = irritants.into_iter().map(boxed).collect();
            this.asm.pass(&irritants);
            this.stop("schc_fail", site, check);
        })
    }

    /// Finishes the block by calling a stub that takes the row of a check and does not return.
    pub fn stop(&mut self, stub: &'static str, site: u32, check: u32) {
        let check = self.asm.word(check.into());
        let call = self.call_stub(stub, &[check]);
        self.asm.mark_safepoint(call, Vec::new(), site);
        self.asm.trap();
    }
}
