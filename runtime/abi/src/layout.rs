//! How values look in memory.
//!
//! A value is one 64-bit word whose low three bits are its [`Tag`]. A pair is two bare words.
//! Every other object starts with a header, which looks like no value, so a collector can scan a
//! region word by word without knowing where pairs begin.

pub const WORD: usize = 8;
pub const TAG_BITS: u32 = 3;
pub const TAG_MASK: u64 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Tag {
    Fixnum = 0,
    Pair = 1,
    Flonum = 2,
    Closure = 3,
    Vector = 4,
    Record = 5,
    /// Any other object: its header tells which.
    Other = 6,
    /// Characters, symbols and the special constants: the low byte tells which.
    Immediate = 7,
}

/// [`Tag::Flonum`] and [`Tag::Other`] agree under this mask, so one test finds every boxed number.
pub const BOXED_NUMBER_MASK: u64 = 3;

pub const FIXNUM_BITS: u32 = 64 - TAG_BITS;
pub const FIXNUM_MAX: i64 = i64::MAX >> TAG_BITS;
pub const FIXNUM_MIN: i64 = i64::MIN >> TAG_BITS;

/// Immediates and headers keep their payload above the low byte.
pub const PAYLOAD_SHIFT: u32 = 8;
pub const SPECIAL_BYTE: u8 = 0x07;
pub const CHAR_BYTE: u8 = 0x0f;
/// A symbol's payload is its index in the symbol table.
pub const SYMBOL_BYTE: u8 = 0x17;

pub const fn immediate(byte: u8, payload: u64) -> u64 {
    payload << PAYLOAD_SHIFT | byte as u64
}

pub const fn fixnum(number: i64) -> u64 {
    (number << TAG_BITS) as u64
}

pub const FALSE: u64 = immediate(SPECIAL_BYTE, 0);
pub const TRUE: u64 = immediate(SPECIAL_BYTE, 1);
pub const NULL: u64 = immediate(SPECIAL_BYTE, 2);
pub const UNSPECIFIED: u64 = immediate(SPECIAL_BYTE, 3);
pub const EOF: u64 = immediate(SPECIAL_BYTE, 4);
/// In a variable whose definition has not run yet.
pub const UNASSIGNED: u64 = immediate(SPECIAL_BYTE, 5);
/// Returned by a runtime function that failed. Programs never see it.
pub const FAILED: u64 = immediate(SPECIAL_BYTE, 6);
/// In the car of a pair that the collector has moved; the cdr says where.
pub const FORWARDED: u64 = immediate(SPECIAL_BYTE, 7);
/// Those with a greater payload label activations, under `--check-flow`.
pub const LAST_SPECIAL: u64 = FORWARDED;

/// The low byte of a header. The payload is a length unless stated otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Header {
    /// Below 0x20, so that one shift turns the header into the length as a fixnum.
    Vector = 0x1f,
    /// Zero or several values returned together.
    Values = 0x27,
    /// Numerator and denominator, in lowest terms; the denominator is above 1.
    Ratio = 0x2f,
    /// Real and imaginary part: both flonums, or both exact with the second not zero.
    Complex = 0x37,
    /// See [`Header::identified`]. The identity is the record type.
    Record = 0x3f,
    /// See [`Header::identified`]. The identity is the lambda; the first word is its code,
    /// unless only direct calls reach it.
    Closure = 0x47,
    Flonum = 0x4f,
    /// 64-bit limbs of the magnitude, least first, of an integer outside the fixnum range.
    PositiveBignum = 0x57,
    NegativeBignum = 0x5f,
    /// One 32-bit scalar value per character.
    String = 0x67,
    Bytevector = 0x6f,
    /// One word that points at a Rust object, such as a port.
    Foreign = 0x77,
    /// One stack frame of a continuation.
    Frame = 0x7f,
    /// A vector of unboxed flonums. Only code that knows what it is looks inside one.
    FlonumVector = 0x87,
    /// The registers of a frame that is still waiting: a continuation that only escapes.
    Escape = 0x8f,
}

/// How many record types, and how many lambdas, a header can tell apart.
pub const IDENTITY_LIMIT: usize = 1 << 24;
/// A record or closure has fewer words than this, and fewer raw ones than the next.
pub const FIELD_LIMIT: usize = 1 << 24;
pub const RAW_FIELD_LIMIT: usize = 1 << 8;

impl Header {
    pub const fn with_length(self, length: usize) -> u64 {
        immediate(self as u8, length as u64)
    }

    /// The header of a record or closure. The low half says what it is, so a type test is one
    /// 32-bit comparison. The high half counts the words that follow, and how many of the first
    /// of them are raw: a code address, and unboxed flonums.
    pub const fn identified(self, identity: u32, words: usize, raw: usize) -> u64 {
        ((raw * FIELD_LIMIT + words) as u64) << 32 | immediate(self as u8, identity as u64)
    }

    /// The kind of header that `word` is, if it is one.
    #[inline(always)]
    pub const fn of(word: u64) -> Option<Header> {
        Some(match word as u8 {
            0x1f => Header::Vector,
            0x27 => Header::Values,
            0x2f => Header::Ratio,
            0x37 => Header::Complex,
            0x3f => Header::Record,
            0x47 => Header::Closure,
            0x4f => Header::Flonum,
            0x57 => Header::PositiveBignum,
            0x5f => Header::NegativeBignum,
            0x67 => Header::String,
            0x6f => Header::Bytevector,
            0x77 => Header::Foreign,
            0x7f => Header::Frame,
            0x87 => Header::FlonumVector,
            0x8f => Header::Escape,
            _ => return None,
        })
    }

    pub const fn tag(self) -> Tag {
        match self {
            Header::Vector | Header::FlonumVector => Tag::Vector,
            Header::Record => Tag::Record,
            Header::Closure => Tag::Closure,
            Header::Flonum => Tag::Flonum,
            _ => Tag::Other,
        }
    }
}

pub const fn payload(word: u64) -> usize {
    (word >> PAYLOAD_SHIFT) as usize
}

pub const fn identity(header: u64) -> u32 {
    header as u32 >> PAYLOAD_SHIFT
}

/// How many words follow `header` in its object.
#[inline(always)]
pub const fn body_words(header: u64) -> usize {
    const RECORD: u8 = Header::Record as u8;
    const CLOSURE: u8 = Header::Closure as u8;
    const STRING: u8 = Header::String as u8;
    const BYTEVECTOR: u8 = Header::Bytevector as u8;
    match header as u8 {
        RECORD | CLOSURE => (header >> 32) as usize % FIELD_LIMIT,
        STRING => payload(header).div_ceil(2),
        BYTEVECTOR => payload(header).div_ceil(WORD),
        _ => payload(header),
    }
}

/// How many words at the start of a record's or closure's body are not values.
pub const fn raw_words(header: u64) -> usize {
    (header >> 32) as usize / FIELD_LIMIT
}
