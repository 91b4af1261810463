//! Makes the values that live in the heap.

use schc_abi::layout::{self, Header, Tag};

use super::heap;
use crate::values::Value;

impl Value {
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
}
