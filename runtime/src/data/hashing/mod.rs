//! Hashes that agree with `equal?`, and depend on the whole key but on no address.
//!
//! An object's hash is made from those of its fields, so sharing cannot show in it. Costly parts are
//! hashed once, which keeps the time linear in the size of the key in memory. A key with a cycle is
//! never `equal?` to one without, so [`cyclic`] is free to hash those in another way.

mod cyclic;
mod partition;

use std::slice;

use rustc_hash::FxHashMap;
use schc_abi::layout::{FIXNUM_MAX, Header, Tag};

use crate::base::local::Local;
use crate::data::text::sequence::elements;
use crate::data::text::symbols;
use crate::memory::heap::serials;
use crate::values::primitive::primitive;
use crate::values::{Value, View};

/// A part that takes this many steps is remembered, and so is one part in this many along a path.
/// Small keys therefore make no table, and no part of a large one is walked often.
const WORTH_NOTING: usize = 256;

/// A hash in the making.
#[derive(Clone, Copy)]
struct Digest {
    hash: u64,
    /// What it would cost to compute again.
    steps: usize,
}

impl Digest {
    /// 2^64 divided by the golden ratio.
    const SCRAMBLER: u64 = 0x9e37_79b9_7f4a_7c15;

    /// `kind` keeps objects of different types and lengths apart.
    #[inline(always)]
    fn new(kind: u64) -> Digest {
        Digest { hash: (kind + 1).wrapping_mul(Digest::SCRAMBLER), steps: 0 }
    }

    #[inline(always)]
    fn with(self, word: u64) -> Digest {
        let (low, high) = (self.hash ^ word).carrying_mul(Digest::SCRAMBLER, 0);
        Digest { hash: low ^ high, steps: self.steps + 1 }
    }

    #[inline(always)]
    fn with_part(self, part: Digest) -> Digest {
        Digest { steps: self.steps + part.steps, ..self }.with(part.hash)
    }

    /// A fixnum that is not negative.
    fn value(self) -> Value {
        Value::fixnum(self.hash as i64 & FIXNUM_MAX)
    }
}

#[inline(always)]
fn of_string(characters: &[char]) -> Digest {
    let pack = |group: &[char]| group.iter().fold(0, |word, &next| word << 21 | next as u64);
    let (groups, rest) = characters.as_chunks::<3>();
    let start = Digest::new(Header::String.with_length(characters.len()));
    groups.iter().fold(start, |digest, group| digest.with(pack(group))).with(pack(rest))
}

#[inline(always)]
fn of_bytes(bytes: &[u8]) -> Digest {
    let (words, rest) = bytes.as_chunks::<8>();
    let start = Digest::new(Header::Bytevector.with_length(bytes.len()));
    let digest = words.iter().fold(start, |digest, &word| digest.with(u64::from_le_bytes(word)));
    digest.with(rest.iter().fold(0, |word, &next| word << 8 | next as u64))
}

/// What stands for a value that is not in the heap.
#[inline(always)]
fn word_of(immediate: Value) -> u64 {
    match immediate.view() {
        // A symbol's index depends on which others the optimiser left in the program.
        View::Symbol(index) => of_bytes(symbols::name(index).as_bytes()).hash,
        _ => immediate.0,
    }
}

/// Of anything but a pair or a vector.
fn of_atom(atom: Value) -> Digest {
    let start = |kind: Header| Digest::new(kind as u64);
    match atom.view() {
        _ if !atom.is_object() => Digest::new(0).with(word_of(atom)),
        View::String(characters) => of_string(characters),
        View::Bytevector(bytes) => of_bytes(bytes),
        // All NaNs are `eqv?`.
        View::Flonum(number) if number.is_nan() => start(Header::Flonum),
        View::Flonum(number) => start(Header::Flonum).with(number.to_bits()),
        View::Bignum { negative, limbs } => {
            let kind = if negative { Header::NegativeBignum } else { Header::PositiveBignum };
            limbs.iter().fold(start(kind), |digest, &limb| digest.with(limb))
        }
        View::Ratio(a, b) => start(Header::Ratio).with_part(of_atom(a)).with_part(of_atom(b)),
        View::Complex(a, b) => start(Header::Complex).with_part(of_atom(a)).with_part(of_atom(b)),
        // The others are `equal?` only to themselves, whatever they come to hold.
        _ => start(Header::Record).with(serials::number_of(atom)),
    }
}

/// The fields that `equal?` compares, and the digest of all else about the value.
#[inline(always)]
fn open(value: Value) -> (Digest, &'static [Value]) {
    if value.has_tag(Tag::Pair) {
        // SAFETY: a pair is two values.
        let fields = unsafe { slice::from_raw_parts(value.address().cast(), 2) };
        return (Digest::new(Tag::Pair as u64), fields);
    }
    if value.has_tag(Tag::Vector)
        && let View::Vector(items) = value.view()
    {
        return (Digest::new(Header::Vector.with_length(items.len())), items);
    }
    (of_atom(value), &[])
}

/// An object whose fields are being hashed.
struct Frame {
    object: Value,
    digest: Digest,
    rest: slice::Iter<'static, Value>,
    /// It has a [`Note`].
    is_noted: bool,
}

impl Frame {
    #[inline(always)]
    fn new(object: Value) -> Frame {
        let (digest, fields) = open(object);
        Frame { object, digest, rest: fields.iter(), is_noted: false }
    }
}

#[derive(Clone, Copy)]
enum Note {
    Unfinished,
    Hash(u64),
}

/// The frames that wait for a field. Kept between calls, so that small keys allocate nothing.
static PATH: Local<Vec<Frame>> = Local::new(Vec::new());

/// `None` if the key has a cycle. The walk then circles it, and comes back to a noted object.
fn of_acyclic(key: Value, path: &mut Vec<Frame>) -> Option<Digest> {
    let mut notes = FxHashMap::default();
    let mut frame = Frame::new(key);
    path.clear();
    loop {
        while let Some(&field) = frame.rest.next() {
            if !field.is_object() {
                frame.digest = frame.digest.with(word_of(field));
            } else if let Some(&note) = notes.get(&field) {
                let Note::Hash(hash) = note else { return None };
                frame.digest = frame.digest.with(hash);
            } else {
                let is_due = (path.len() + 1).is_multiple_of(WORTH_NOTING);
                if (is_due || frame.digest.steps >= WORTH_NOTING) && !frame.is_noted {
                    notes.insert(frame.object, Note::Unfinished);
                    frame.is_noted = true;
                }
                path.push(std::mem::replace(&mut frame, Frame::new(field)));
            }
        }
        let Some(parent) = path.pop() else { return Some(frame.digest) };
        if frame.is_noted || frame.digest.steps >= WORTH_NOTING {
            notes.insert(frame.object, Note::Hash(frame.digest.hash));
            frame.digest.steps = 0;
        }
        frame = Frame { digest: parent.digest.with_part(frame.digest), ..parent };
    }
}

#[inline(never)]
fn of_structure(key: Value) -> Digest {
    PATH.with(|path| of_acyclic(key, path)).unwrap_or_else(|| cyclic::digest(key))
}

primitive! {
    fn schc_equal_hash(key) {
        let has_fields = key.has_tag(Tag::Pair) || key.has_tag(Tag::Vector);
        Ok(if has_fields { of_structure(key) } else { of_atom(key) }.value())
    }

    fn schc_string_hash(string) {
        Ok(of_string(elements(string)?).value())
    }

    fn schc_serial_number(object) {
        Ok(Value::fixnum(serials::number_of(object) as i64))
    }
}
