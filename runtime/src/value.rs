//! Scheme values, as the runtime's functions see them.
//!
//! No collection happens while a primitive runs, so a `Value`, and any slice borrowed from one,
//! stays valid until the primitive returns. Neither may be kept longer.

use std::slice;

use schc_abi::layout::{self, Header, TAG_BITS, TAG_MASK, Tag};

use crate::heap;

/// One tagged word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(pub(crate) u64);

/// A value taken apart.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Fixnum(i64),
    Flonum(f64),
    Bignum {
        negative: bool,
        limbs: &'a [u64],
    },
    Ratio(Value, Value),
    Complex(Value, Value),
    Boolean(bool),
    Null,
    Eof,
    Unspecified,
    Char(char),
    /// An index into the symbol table.
    Symbol(u32),
    String(&'a [char]),
    Bytevector(&'a [u8]),
    Pair(Value, Value),
    Vector(&'a [Value]),
    Values(&'a [Value]),
    /// An index into the table of record names.
    Record(u32),
    /// An index into the table of lambda names.
    Procedure(u32),
    Foreign,
    Continuation,
}

impl Value {
    pub const FALSE: Value = Value(layout::FALSE);
    pub const TRUE: Value = Value(layout::TRUE);
    pub const NULL: Value = Value(layout::NULL);
    pub const UNSPECIFIED: Value = Value(layout::UNSPECIFIED);
    pub const EOF: Value = Value(layout::EOF);

    /// `number` must be in the fixnum range.
    pub const fn fixnum(number: i64) -> Value {
        Value(layout::fixnum(number))
    }

    pub const fn boolean(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }

    pub const fn char(character: char) -> Value {
        Value(layout::immediate(layout::CHAR_BYTE, character as u64))
    }

    pub const fn symbol(index: u32) -> Value {
        Value(layout::immediate(layout::SYMBOL_BYTE, index as u64))
    }

    pub fn cons(car: Value, cdr: Value) -> Value {
        let pair = heap::allocate(2);
        // SAFETY: two fresh words.
        unsafe { pair.cast::<[Value; 2]>().write([car, cdr]) };
        Value(pair as u64 | Tag::Pair as u64)
    }

    pub fn list(items: impl DoubleEndedIterator<Item = Value>) -> Value {
        items.rfold(Value::NULL, |rest, item| Value::cons(item, rest))
    }

    pub fn flonum(number: f64) -> Value {
        Value::object_of(Header::Flonum, &[number])
    }

    /// `limbs` must have no leading zero, and the number must be outside the fixnum range.
    pub fn bignum(negative: bool, limbs: &[u64]) -> Value {
        Value::object_of(
            if negative { Header::NegativeBignum } else { Header::PositiveBignum },
            limbs,
        )
    }

    pub fn ratio(numerator: Value, denominator: Value) -> Value {
        Value::object_of(Header::Ratio, &[numerator, denominator])
    }

    pub fn complex(real: Value, imaginary: Value) -> Value {
        Value::object_of(Header::Complex, &[real, imaginary])
    }

    /// The number and both its flonums, in one allocation.
    #[inline(always)]
    pub fn inexact_complex(real: f64, imaginary: f64) -> Value {
        let start = heap::allocate(7);
        let at = |word: usize, tag: Tag| start.wrapping_add(word) as u64 | tag as u64;
        let (complex, flonum) = (Header::Complex.with_length(2), Header::Flonum.with_length(1));
        let parts = [complex, at(3, Tag::Flonum), at(5, Tag::Flonum)];
        // SAFETY: seven fresh words, which become three whole objects.
        unsafe {
            start.cast::<[u64; 3]>().write(parts);
            start.add(3).cast::<[u64; 4]>().write([
                flonum,
                real.to_bits(),
                flonum,
                imaginary.to_bits(),
            ]);
        }
        Value(at(0, Tag::Other))
    }

    pub fn string(characters: &[char]) -> Value {
        Value::object_of(Header::String, characters)
    }

    pub fn string_from(text: &str) -> Value {
        Value::string(&text.chars().collect::<Vec<_>>())
    }

    pub fn bytevector(bytes: &[u8]) -> Value {
        Value::object_of(Header::Bytevector, bytes)
    }

    pub fn vector(items: &[Value]) -> Value {
        Value::object_of(Header::Vector, items)
    }

    /// An object whose body the caller must fill with `length` elements before the primitive
    /// returns, and the address of that body. Ends the program if the heap cannot hold it.
    pub(crate) fn unfilled<T>(kind: Header, length: usize) -> (Value, *mut T) {
        let words = length.saturating_mul(size_of::<T>()).div_ceil(layout::WORD);
        let object = heap::allocate(words + 1);
        // SAFETY: the allocation has a word for the header, and the body follows it.
        unsafe {
            object.write(kind.with_length(length));
            (Value(object as u64 | kind.tag() as u64), object.add(1).cast())
        }
    }

    pub(crate) fn object_of<T: Copy>(kind: Header, elements: &[T]) -> Value {
        let (object, body) = Value::unfilled::<T>(kind, elements.len());
        // SAFETY: the body is fresh and has room for the elements.
        unsafe { body.copy_from_nonoverlapping(elements.as_ptr(), elements.len()) };
        object
    }

    #[inline(always)]
    pub fn has_tag(self, tag: Tag) -> bool {
        self.0 & TAG_MASK == tag as u64
    }

    #[inline(always)]
    pub fn is_object(self) -> bool {
        !self.has_tag(Tag::Fixnum) && !self.has_tag(Tag::Immediate)
    }

    /// The first word of the object that this value points at.
    #[inline(always)]
    pub(crate) fn address(self) -> *mut u64 {
        (self.0 & !TAG_MASK) as *mut u64
    }

    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        self.has_tag(Tag::Fixnum).then_some(self.0 as i64 >> TAG_BITS)
    }

    #[inline(always)]
    pub fn as_flonum(self) -> Option<f64> {
        // SAFETY: a flonum's number follows its header.
        self.has_tag(Tag::Flonum).then(|| unsafe { self.address().add(1).cast::<f64>().read() })
    }

    /// The code of an ASCII character.
    #[inline(always)]
    pub fn as_ascii(self) -> Option<u8> {
        let code = layout::payload(self.0) as u8 & 0x7f;
        (self == Value::char(code.into())).then_some(code)
    }

    #[inline(always)]
    pub fn as_pair(self) -> Option<(Value, Value)> {
        // SAFETY: a pair is two values.
        self.has_tag(Tag::Pair)
            .then(|| unsafe { self.address().cast::<[Value; 2]>().read().into() })
    }

    #[inline(always)]
    pub fn view<'a>(self) -> View<'a> {
        if let Some(number) = self.as_fixnum() {
            return View::Fixnum(number);
        }
        if let Some((car, cdr)) = self.as_pair() {
            return View::Pair(car, cdr);
        }
        if self.has_tag(Tag::Immediate) {
            let payload = layout::payload(self.0) as u32;
            return match (self.0 as u8, self.0) {
                (layout::CHAR_BYTE, _) => View::Char(char::from_u32(payload).unwrap_or_default()),
                (layout::SYMBOL_BYTE, _) => View::Symbol(payload),
                (_, layout::FALSE) => View::Boolean(false),
                (_, layout::TRUE) => View::Boolean(true),
                (_, layout::NULL) => View::Null,
                (_, layout::EOF) => View::Eof,
                _ => View::Unspecified,
            };
        }
        // SAFETY: every other value points at a header, which gives the type and length of the body.
        unsafe {
            let header = self.address().read();
            let body = self.address().add(1);
            let length = layout::payload(header);
            let field = |index| Value(body.add(index).read());
            match Header::of(header).unwrap_unchecked() {
                Header::Flonum => View::Flonum(body.cast::<f64>().read()),
                kind @ (Header::PositiveBignum | Header::NegativeBignum) => View::Bignum {
                    negative: kind == Header::NegativeBignum,
                    limbs: slice::from_raw_parts(body, length),
                },
                Header::Ratio => View::Ratio(field(0), field(1)),
                Header::Complex => View::Complex(field(0), field(1)),
                Header::String => View::String(slice::from_raw_parts(body.cast(), length)),
                Header::Bytevector => View::Bytevector(slice::from_raw_parts(body.cast(), length)),
                Header::Vector => View::Vector(slice::from_raw_parts(body.cast(), length)),
                Header::Values => View::Values(slice::from_raw_parts(body.cast(), length)),
                Header::Record => View::Record(layout::identity(header)),
                Header::Closure => View::Procedure(layout::identity(header)),
                Header::Foreign => View::Foreign,
                Header::Frame | Header::Escape => View::Continuation,
                Header::FlonumVector => boxed(slice::from_raw_parts(body.cast(), length)),
            }
        }
    }

    /// Writes element `index` of a vector, or the car (0) or cdr (1) of a pair. The analysis
    /// assumes that a primitive does this only to objects that it made itself.
    pub fn set_field(self, index: usize, value: Value) {
        let offset = match self.view() {
            View::Pair(..) if index < 2 => index,
            View::Vector(items) if index < items.len() => index + 1,
            _ => panic!("no field {index} to write"),
        };
        // SAFETY: the match found the field inside the object. A fresh object needs no barrier.
        unsafe { self.address().add(offset).write(value.0) };
    }
}

/// A vector of unboxed flonums as an ordinary one. Only a report of a failure ever sees one.
#[cold]
fn boxed<'a>(numbers: &[f64]) -> View<'a> {
    Value::vector(&numbers.iter().copied().map(Value::flonum).collect::<Vec<_>>()).view()
}
