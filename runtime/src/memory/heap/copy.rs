//! Cheney's copying scan.

use std::arch::asm;

use schc_abi::layout::{self, FORWARDED, Header, TAG_MASK, Tag, WORD};

use crate::base::state::state;
use crate::memory::stack::FrameObject;
use crate::values::Value;

/// How many words ahead of the scan objects are fetched into the cache.
const LOOKAHEAD: usize = 64;

/// Moves objects to the end of a space that has room for all of them. A minor collection moves
/// those inside a range, the nursery; a major one those outside a range, the image.
pub(super) struct Copier<const MAJOR: bool> {
    range_start: u64,
    range_size: u64,
    top: *mut u64,
}

impl<const MAJOR: bool> Copier<MAJOR> {
    pub fn new(range_start: usize, range_size: usize, top: usize) -> Self {
        Copier {
            range_start: range_start as u64,
            range_size: range_size as u64,
            top: top as *mut u64,
        }
    }

    #[inline(always)]
    fn moves(&self, value: Value) -> bool {
        (value.0.wrapping_sub(self.range_start) < self.range_size) != MAJOR && value.is_object()
    }

    /// Moves what a root points at. A major collection must be given each root only once.
    #[inline(always)]
    pub fn update(&mut self, slot: *mut u64) {
        // SAFETY: roots are live slots that hold values.
        unsafe {
            if self.moves(Value(*slot)) {
                *slot = self.evacuate(Value(*slot));
            }
        }
    }

    /// The new form of an object that [`Copier::moves`], copied now unless it already was.
    #[inline(always)]
    unsafe fn evacuate(&mut self, value: Value) -> u64 {
        let (from, to) = (value.address(), self.top);
        let moved = to as u64 | value.0 & TAG_MASK;
        // SAFETY: `from` is a whole object or its forwarding mark, and `to` has room for it.
        unsafe {
            let first = *from;
            if value.has_tag(Tag::Pair) {
                if first == FORWARDED {
                    return *from.add(1);
                }
                to.cast::<[u64; 2]>().write([first, *from.add(1)]);
                from.cast::<[u64; 2]>().write([FORWARDED, moved]);
                self.top = to.add(2);
                return moved;
            }
            if !Value(first).has_tag(Tag::Immediate) {
                return first;
            }
            let words = 1 + layout::body_words(first);
            copy_words(from, to, words);
            *from = moved;
            self.top = to.add(words);
            moved
        }
    }

    /// Updates the word at `cursor`, or passes the header and raw words there. Returns what follows.
    #[inline(always)]
    unsafe fn scan(&mut self, cursor: *mut u64) -> *mut u64 {
        // SAFETY: the caller walks a sequence of whole objects from its start.
        unsafe {
            let word = *cursor;
            if !Value(word).has_tag(Tag::Immediate) || (word as u8) < Header::Vector as u8 {
                self.update(cursor);
                return cursor.add(1);
            }
            let raw = match Header::of(word).unwrap_unchecked() {
                Header::Record | Header::Closure => layout::raw_words(word),
                Header::Vector | Header::Values | Header::Ratio | Header::Complex => 0,
                Header::Frame => {
                    FrameObject(cursor).visit_roots(|slot| self.update(slot));
                    layout::payload(word)
                }
                _ => layout::body_words(word),
            };
            cursor.add(1 + raw)
        }
    }

    /// Treats `words` words of values and whole objects as roots.
    pub fn update_range(&mut self, start: usize, words: usize) {
        let mut cursor = start as *mut u64;
        while (cursor as usize) < start + words * WORD {
            // SAFETY: the image is laid out like the heap.
            cursor = unsafe { self.scan(cursor) };
        }
    }

    /// Moves everything that the objects from `start` on can reach. Returns the new top.
    #[inline(never)]
    pub fn finish(&mut self, start: usize) -> usize {
        self.update(&raw mut state().link);
        // A local copy stays in registers.
        let mut copier = Copier::<MAJOR> { ..*self };
        let mut cursor = start as *mut u64;
        while cursor < copier.top {
            let ahead = cursor.wrapping_add(LOOKAHEAD);
            // SAFETY: everything below `top` is whole objects.
            unsafe {
                if ahead < copier.top && Value(*ahead).is_object() {
                    prefetch(*ahead as *const u64);
                }
                cursor = copier.scan(cursor);
            }
        }
        self.top = copier.top;
        self.top as usize
    }

    /// Where an object is after the collection, if it lives.
    pub fn survivor(&self, value: Value) -> Option<Value> {
        if !self.moves(value) {
            return Some(value);
        }
        // The space that was collected is still mapped.
        if let Some((car, cdr)) = value.as_pair() {
            return (car.0 == FORWARDED).then_some(cdr);
        }
        // SAFETY: as above, and any other object starts with its header or its new address.
        let first = Value(unsafe { *value.address() });
        first.is_object().then_some(first)
    }
}

/// Starts to load a word into the cache. Any address will do.
#[inline(always)]
pub(super) fn prefetch(address: *const u64) {
    // SAFETY: a prefetch never faults, and changes nothing.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("prefetcht0 [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
}

/// # Safety
/// Both ranges must be valid for `count` words, and must not overlap.
#[inline(always)]
pub(crate) unsafe fn copy_words(from: *const u64, to: *mut u64, count: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        if count <= 16 {
            // Volatile, or this becomes a call of `memcpy`, which costs more than it copies.
            (0..count).for_each(|index| to.add(index).write_volatile(*from.add(index)));
        } else {
            to.copy_from_nonoverlapping(from, count);
        }
    }
}
