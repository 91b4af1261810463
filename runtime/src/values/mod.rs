//! Scheme values, as the runtime's functions see them. The next layer makes those that need memory.
//!
//! No collection happens while a primitive runs, so a `Value`, and any slice borrowed from one,
//! stays valid until the primitive returns. Neither may be kept longer.

pub mod primitive;

use std::slice;

use schc_abi::layout::{self, Header, TAG_BITS, TAG_MASK, Tag};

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

    #[inline(always)]
    pub fn as_char(self) -> Option<char> {
        // SAFETY: only a scalar value is ever made into a character.
        let character = || unsafe { char::from_u32_unchecked(layout::payload(self.0) as u32) };
        (self.0 as u8 == layout::CHAR_BYTE).then(character)
    }

    /// The elements of an object of that kind. Unlike [`Value::view`], it needs no jump table.
    ///
    /// # Safety
    /// The body of such an object must be as many `T` as its header says.
    #[inline(always)]
    pub(crate) unsafe fn body_if<'a, T>(self, kind: Header) -> Option<&'a [T]> {
        // SAFETY: a value with this tag points at a header, and the caller vouches for the body.
        unsafe {
            let header = self.has_tag(kind.tag()).then(|| self.address().read())?;
            let body = self.address().add(1).cast();
            (header as u8 == kind as u8)
                .then(|| slice::from_raw_parts(body, layout::payload(header)))
        }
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

/// A vector of unboxed flonums as an ordinary one. Only the report of an uncaught failure ever sees
/// one, so the copy is made outside the heap and never freed.
#[cold]
fn boxed<'a>(numbers: &[f64]) -> View<'a> {
    let objects = numbers.iter().map(|number| [Header::Flonum.with_length(1), number.to_bits()]);
    let objects = objects.collect::<Vec<_>>().leak();
    let flonums = objects.iter().map(|object| Value(object.as_ptr() as u64 | Tag::Flonum as u64));
    View::Vector(flonums.collect::<Vec<_>>().leak())
}
