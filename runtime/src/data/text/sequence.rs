//! What strings and bytevectors share: both are flat arrays of small elements.

use std::ops::Range;
use std::slice;

use schc_abi::layout::Header;

use crate::values::Value;
use crate::values::primitive::{Failure, Outcome};

/// A character or a byte.
pub trait Element: Copy + 'static {
    const HEADER: Header;
    /// The complaint about an operand that is no sequence of these.
    const WRONG_SEQUENCE: &str;

    fn of(value: Value) -> Outcome<Self>;
    fn slice_of<'a>(sequence: Value) -> Option<&'a [Self]>;
}

impl Element for char {
    const HEADER: Header = Header::String;
    const WRONG_SEQUENCE: &str = "not a string";

    #[inline(always)]
    fn of(value: Value) -> Outcome<char> {
        value.as_char().ok_or_else(|| Failure::new("not a character", &[value]))
    }

    #[inline(always)]
    fn slice_of<'a>(sequence: Value) -> Option<&'a [char]> {
        // SAFETY: a string is as many characters as its header says.
        unsafe { sequence.body_if(Header::String) }
    }
}

impl Element for u8 {
    const HEADER: Header = Header::Bytevector;
    const WRONG_SEQUENCE: &str = "not a bytevector";

    #[inline(always)]
    fn of(value: Value) -> Outcome<u8> {
        let byte = value.as_fixnum().and_then(|number| number.try_into().ok());
        byte.ok_or_else(|| Failure::new("not a byte", &[value]))
    }

    #[inline(always)]
    fn slice_of<'a>(sequence: Value) -> Option<&'a [u8]> {
        // SAFETY: a bytevector is as many bytes as its header says.
        unsafe { sequence.body_if(Header::Bytevector) }
    }
}

#[inline(always)]
pub fn elements<'a, T: Element>(sequence: Value) -> Outcome<&'a [T]> {
    T::slice_of(sequence).ok_or_else(|| Failure::new(T::WRONG_SEQUENCE, &[sequence]))
}

#[inline(always)]
fn index_in(index: Value, low: usize, high: usize) -> Outcome<usize> {
    match index.as_fixnum().map(|index| index as usize) {
        Some(index) if low <= index && index <= high => Ok(index),
        _ => Err(bad_index(index, low, high)),
    }
}

#[cold]
fn bad_index(index: Value, low: usize, high: usize) -> Box<Failure> {
    Failure::new(format!("not an index from {low} to {high}"), &[index])
}

/// Checks a pair of bounds. The library passes the unspecified value for an omitted `end`.
#[inline(always)]
pub fn range(length: usize, start: Value, end: Value) -> Outcome<Range<usize>> {
    let start = index_in(start, 0, length)?;
    Ok(start..if end == Value::UNSPECIFIED { length } else { index_in(end, start, length)? })
}

#[inline(always)]
pub fn part<'a, T: Element>(sequence: Value, start: Value, end: Value) -> Outcome<&'a [T]> {
    let all = elements(sequence)?;
    Ok(&all[range(all.len(), start, end)?])
}

fn body<T>(sequence: Value) -> *mut T {
    sequence.address().wrapping_add(1).cast()
}

/// # Safety
///
/// Nothing else may look into `sequence` while the result is in use.
pub unsafe fn part_mut<'a, T: Element>(
    sequence: Value,
    start: Value,
    end: Value,
) -> Outcome<&'a mut [T]> {
    let range = range(elements::<T>(sequence)?.len(), start, end)?;
    // SAFETY: the range is inside the object, and the caller has it to itself.
    Ok(unsafe { slice::from_raw_parts_mut(body::<T>(sequence).add(range.start), range.len()) })
}

pub fn length_of(value: Value) -> Outcome<usize> {
    let length = value.as_fixnum().and_then(|length| length.try_into().ok());
    length.ok_or_else(|| Failure::new("not a valid length", &[value]))
}

/// A fresh sequence. `items` is one of the standard library's iterators, whose length is exact.
#[inline(always)]
pub fn collect<T: Element>(items: impl ExactSizeIterator<Item = T>) -> Value {
    let length = items.len();
    let (sequence, body) = Value::unfilled::<T>(T::HEADER, length);
    // SAFETY: the body is fresh and has room for `length` elements.
    let slots =
        unsafe { slice::from_raw_parts_mut(body.cast::<std::mem::MaybeUninit<T>>(), length) };
    for (slot, item) in slots.iter_mut().zip(items) {
        slot.write(item);
    }
    sequence
}

pub fn make<T: Element>(length: Value, fill: Value) -> Outcome {
    let (length, fill) = (length_of(length)?, T::of(fill)?);
    Ok(collect((0..length).map(|_| fill)))
}

pub fn copy<T: Element>(sequence: Value, start: Value, end: Value) -> Outcome {
    Ok(Value::object_of(T::HEADER, part::<T>(sequence, start, end)?))
}

pub fn copy_into<T: Element>(
    target: Value,
    at: Value,
    source: Value,
    start: Value,
    end: Value,
) -> Outcome {
    let room = elements::<T>(target)?.len();
    let offset = index_in(at, 0, room)?;
    let from = range(elements::<T>(source)?.len(), start, end)?;
    if from.len() > room - offset {
        return Err(Failure::new(format!("no room for {} elements at index", from.len()), &[at]));
    }
    // SAFETY: both ranges are inside their objects, and `copy_from` lets them overlap.
    unsafe {
        body::<T>(target).add(offset).copy_from(body::<T>(source).add(from.start), from.len())
    };
    Ok(Value::UNSPECIFIED)
}

#[inline(always)]
pub fn append<T: Element>(sequences: impl Iterator<Item = Value> + Clone) -> Outcome {
    let lengths = sequences.clone().map(|sequence| Ok(elements::<T>(sequence)?.len()));
    let (whole, mut next) = Value::unfilled::<T>(T::HEADER, lengths.sum::<Outcome<usize>>()?);
    for piece in sequences.filter_map(T::slice_of) {
        // SAFETY: the body is fresh and as long as all the pieces together.
        unsafe {
            next.copy_from_nonoverlapping(piece.as_ptr(), piece.len());
            next = next.add(piece.len());
        }
    }
    Ok(whole)
}

/// The elements of a proper list.
pub fn items_of(list: Value) -> Outcome<impl ExactSizeIterator<Item = Value> + Clone> {
    let (mut rest, mut length, mut landmark) = (list, 0usize, Value::NULL);
    // A circular list comes back to a landmark that moves on at ever longer intervals.
    while let Some((_, next)) = rest.as_pair().filter(|_| rest != landmark) {
        length += 1;
        if length.is_power_of_two() {
            landmark = rest;
        }
        rest = next;
    }
    if rest != Value::NULL {
        return Err(Failure::new("not a proper list", &[list]));
    }
    rest = list;
    Ok((0..length).map(move |_| {
        let item;
        (item, rest) = rest.as_pair().unwrap_or((rest, rest));
        item
    }))
}

pub fn from_list<T: Element + Default>(list: Value) -> Outcome {
    // Most lists are short, and are walked only once.
    let (mut short, mut rest) = ([T::default(); 32], list);
    for length in 0..short.len() {
        if rest == Value::NULL {
            return Ok(Value::object_of(T::HEADER, &short[..length]));
        }
        let Some((item, next)) = rest.as_pair() else { break };
        let Ok(element) = T::of(item) else { break };
        (short[length], rest) = (element, next);
    }
    let items = items_of(list)?;
    items.clone().try_for_each(|item| T::of(item).map(drop))?;
    Ok(collect(items.map(|item| T::of(item).unwrap_or_default())))
}
