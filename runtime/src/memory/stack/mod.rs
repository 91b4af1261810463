//! The Scheme stack: walking it, capturing it and guarding its end.
//!
//! Every frame starts with a [`Record`], and no argument is passed on the stack. Two stubs can
//! stand in for a return address:
//!
//! - *Underflow* marks the bottom of the stack. The frames beneath it are [`FrameObject`]s in the
//!   heap, and returning to it copies one back to its old address. Capturing a continuation moves
//!   frames to the heap; throwing to one only changes which frame comes next.
//! - A *watermark* says that the frames beneath it have not run since the last collection, so a
//!   minor collection stops there and deep recursion stays linear.

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
pub(crate) mod stubs;

mod guard;
mod returns;

use std::cell::Cell;

use schc_abi::layout::{self, Header, WORD};
use schc_abi::tables::Return;

use crate::base::local::Local;
use crate::base::state::state;
use crate::base::{fatal, tables};
use crate::memory::region::{GRAIN, Region};
use crate::memory::{heap, settings};
use crate::values::Value;

const FRAMES_PER_WATERMARK: usize = 256;

/// What a frame pointer points at. The caller's stack pointer is just above it.
#[repr(C)]
pub(crate) struct Record {
    pub caller: *mut Record,
    pub return_address: u64,
}

/// The start of the stack of return addresses that watermarks replaced.
static WATERMARKS: Local<*mut u64> = Local::new(std::ptr::null_mut());

/// Maps the stack and returns its top. `memory` is how many bytes it shares with the heap.
pub(crate) fn initialise(memory: usize) -> usize {
    let limit = settings::stack_limit(memory).next_multiple_of(GRAIN);
    let reserve = |size| Region::reserve(size, GRAIN).unwrap_or_else(|| fatal::out_of_memory());
    let (stack, watermarks) = (reserve(limit + GRAIN), reserve(limit / FRAMES_PER_WATERMARK));
    stack.prefer_huge_pages(GRAIN);
    guard::install(stack.start..stack.start + GRAIN, limit);
    state().watermarks = watermarks.start as *mut u64;
    WATERMARKS.with(|start| *start = watermarks.start as *mut u64);
    let top = stack.end;
    std::mem::forget((stack, watermarks));
    top
}

/// A frame on the stack that waits for a call.
struct Frame {
    /// The record of the call that it waits for.
    callee: *mut Record,
    return_address: u64,
    is_watermarked: bool,
}

impl Frame {
    fn stack_pointer(&self) -> *mut u64 {
        self.callee.wrapping_add(1).cast()
    }

    fn visit_roots(&self, visit: &mut impl FnMut(*mut u64)) {
        let call = returns::find(self.return_address).expect("a frame has no root map");
        visit_slots(call, self.stack_pointer(), visit);
    }
}

fn visit_slots(call: &Return, base: *mut u64, visit: &mut impl FnMut(*mut u64)) {
    tables::roots(call).iter().for_each(|&offset| visit(base.wrapping_add(offset as usize)));
}

/// The frames on the stack, from the caller of `record` down.
fn frames(mut record: *mut Record) -> impl Iterator<Item = Frame> {
    let mut watermarks = state().watermarks;
    // SAFETY: records chain down to the underflow stub, and each watermark has a saved address.
    std::iter::from_fn(move || unsafe {
        let mut return_address = (*record).return_address;
        let is_watermarked = return_address == stubs::watermark as *const () as u64;
        if is_watermarked {
            watermarks = watermarks.sub(1);
            return_address = *watermarks;
        }
        (return_address != stubs::underflow as *const () as u64).then(|| {
            let callee = record;
            record = (*callee).caller;
            Frame { callee, return_address, is_watermarked }
        })
    })
}

/// Visits the roots of the frames that ran since the last collection, and watermarks them.
pub(crate) fn visit_recent_roots(record: *mut Record, mut visit: impl FnMut(*mut u64)) {
    let mut to_mark = Vec::new();
    let mut met_watermark = false;
    for (depth, frame) in frames(record).enumerate() {
        met_watermark = frame.is_watermarked;
        if met_watermark {
            break;
        }
        frame.visit_roots(&mut visit);
        if depth % FRAMES_PER_WATERMARK == FRAMES_PER_WATERMARK - 1 {
            to_mark.push(frame.callee);
        }
    }
    if !met_watermark {
        // Captures and throws drop watermarks without telling.
        state().watermarks = WATERMARKS.with(|start| *start);
    }
    for record in to_mark.into_iter().rev() {
        // SAFETY: the record is on the stack, and there is room for a mark per 256 least frames.
        unsafe {
            let saved = state().watermarks;
            *saved = (*record).return_address;
            (*record).return_address = stubs::watermark as *const () as u64;
            state().watermarks = saved.add(1);
        }
    }
}

/// Returns how many frames there are.
pub(crate) fn visit_all_roots(record: *mut Record, mut visit: impl FnMut(*mut u64)) -> usize {
    frames(record).inspect(|frame| frame.visit_roots(&mut visit)).count()
}

/// Whether `word` is a root of a waiting frame, on the stack or in the heap.
pub(crate) fn has_root(record: *mut Record, word: u64) -> bool {
    let is_found = Cell::new(false);
    // SAFETY: roots are live slots.
    let mut compare = |slot: *mut u64| is_found.set(is_found.get() || unsafe { *slot } == word);
    for frame in frames(record).take_while(|_| !is_found.get()) {
        frame.visit_roots(&mut compare);
    }
    for frame in frames_in_heap().take_while(|_| !is_found.get()) {
        frame.visit_roots(&mut compare);
    }
    is_found.get()
}

/// The frames beneath the stack, from the top down.
fn frames_in_heap() -> impl Iterator<Item = FrameObject> {
    std::iter::successors(FrameObject::of(state().link), |frame| frame.next())
}

/// The site of each waiting frame, on the stack and then in the heap.
pub(crate) fn waiting_sites(record: *mut Record) -> impl Iterator<Item = u32> {
    (frames(record).map(|frame| frame.return_address))
        .chain(frames_in_heap().map(|frame| frame.word(FrameObject::RETURN_ADDRESS)))
        .filter_map(|address| Some(returns::find(address)?.site))
}

/// A frame in the heap: a header, the three words below, and the frame's own words from its stack
/// pointer up to and including the first word of its record.
#[derive(Clone, Copy)]
pub(crate) struct FrameObject(pub *mut u64);

impl FrameObject {
    pub const NEXT: usize = 1;
    pub const RETURN_ADDRESS: usize = 2;
    pub const STACK_POINTER: usize = 3;
    pub const WORDS: usize = 4;

    fn of(link: u64) -> Option<FrameObject> {
        (link != 0).then(|| FrameObject(Value(link).address()))
    }

    /// Copies the words from `stack_pointer` to `record`. The caller must set the next frame.
    unsafe fn copy_of(stack_pointer: *mut u64, record: *mut Record, return_address: u64) -> Value {
        let count = (record as usize - stack_pointer as usize) / WORD + 1;
        let (frame, _) = Value::unfilled::<u64>(Header::Frame, Self::WORDS - 1 + count);
        let object = frame.address();
        // SAFETY: the object has room for these words, and the source is on the stack.
        unsafe {
            *object.add(Self::RETURN_ADDRESS) = return_address;
            *object.add(Self::STACK_POINTER) = stack_pointer as u64;
            copy_frame(stack_pointer, object.add(Self::WORDS), count);
        }
        frame
    }

    fn word(self, index: usize) -> u64 {
        // SAFETY: every frame object has the named words.
        unsafe { *self.0.add(index) }
    }

    fn next(self) -> Option<FrameObject> {
        FrameObject::of(self.word(Self::NEXT))
    }

    pub fn visit_roots(self, mut visit: impl FnMut(*mut u64)) {
        visit(self.0.wrapping_add(Self::NEXT));
        // The first object of a continuation only restores registers, so it has no roots and no row.
        if let Some(call) = returns::find(self.word(Self::RETURN_ADDRESS)) {
            visit_slots(call, self.0.wrapping_add(Self::WORDS), &mut visit);
        }
    }
}

/// Copies the `count` words of a frame. The stack is aligned to two words, so that count is odd.
///
/// # Safety
/// Both ranges must be valid, and must not overlap.
#[inline(always)]
unsafe fn copy_frame(from: *const u64, to: *mut u64, count: usize) {
    // SAFETY: the caller's promise. Volatile, or this becomes a call of `memcpy`.
    unsafe {
        to.write_volatile(*from);
        let mut index = 1;
        while index < count {
            to.add(index).write_volatile(*from.add(index));
            to.add(index + 1).write_volatile(*from.add(index + 1));
            index += 2;
        }
    }
}

/// Moves the frames from the caller of `record` down to the heap, and stores the first in `next`.
unsafe extern "C" fn move_frames(record: *mut Record, mut next: *mut u64) {
    // SAFETY: every record from this one down is valid, and `next` is in a fresh frame object.
    unsafe {
        for frame in frames(record) {
            let top = (*frame.callee).caller;
            let object = FrameObject::copy_of(frame.stack_pointer(), top, frame.return_address);
            *next = object.0;
            next = object.address().add(FrameObject::NEXT);
        }
        *next = state().link;
    }
}

/// Makes the continuation of the procedure that called the capture stub. `saved` is the stub's
/// stack pointer, `record` its record, and `resume` where it continues after a throw.
///
/// The procedure's frame stays on the stack, and the frames beneath it move to the heap.
#[cfg(target_arch = "aarch64")]
unsafe extern "C" fn capture(saved: *mut u64, record: *mut Record, resume: u64) -> Value {
    // SAFETY: the stub was called from a Scheme frame, and every record below it is valid.
    unsafe {
        let own = (*record).caller;
        let continuation = FrameObject::copy_of(saved, own, resume);
        let next = continuation.address().add(FrameObject::NEXT);
        move_frames(own, next);
        state().link = *next;
        (*own).return_address = stubs::underflow as *const () as u64;
        continuation
    }
}

/// Puts the frame at `target`, which a capture moved to the heap, back as the only one on the stack.
unsafe extern "C" fn reinstate(target: *mut Record) {
    let count = |frame: FrameObject| layout::payload(frame.word(0)) + 1 - FrameObject::WORDS;
    let start = |frame: FrameObject| frame.word(FrameObject::STACK_POINTER) as *mut u64;
    let is_target =
        |&frame: &FrameObject| start(frame).wrapping_add(count(frame) - 1) == target.cast();
    let frame = frames_in_heap().find(is_target).expect("an escape's frame is still waiting");
    state().link = frame.word(FrameObject::NEXT);
    // SAFETY: the frame's old place lies beneath every frame that is on the stack now.
    unsafe {
        heap::copy_words(frame.0.add(FrameObject::WORDS), start(frame), count(frame));
        (*target).return_address = stubs::underflow as *const () as u64;
    }
}

extern "C" fn collect(_: u64, _: u64, record: *mut Record) {
    heap::collect(record);
}

extern "C" fn remembered_full() {
    heap::compact_remembered();
}

/// The last frame has returned.
extern "C" fn finish() -> ! {
    fatal::exit(0)
}

/// The numbers that the stubs of every architecture need.
pub(crate) mod offsets {
    use std::mem::offset_of;

    use schc_abi::layout::Tag;
    use schc_abi::machine::State;

    use super::{FrameObject, WORD, layout};

    pub const ALLOCATION: usize = offset_of!(State, allocation);
    pub const LINK: usize = offset_of!(State, link);
    pub const WATERMARKS: usize = offset_of!(State, watermarks);
    pub const REMEMBERED: usize = offset_of!(State, remembered);
    pub const REMEMBERED_END: usize = offset_of!(State, remembered_end);
    pub const FRAME_TAG: usize = Tag::Other as usize;
    pub const FRAME_NEXT: usize = FrameObject::NEXT * WORD;
    pub const FRAME_RETURN: usize = FrameObject::RETURN_ADDRESS * WORD;
    pub const FRAME_STACK: usize = FrameObject::STACK_POINTER * WORD;
    pub const FRAME_WORDS: usize = FrameObject::WORDS * WORD;
    /// The words of a frame object's length that are not the frame's.
    pub const FRAME_EXTRA: usize = FrameObject::WORDS - 1;
    pub const ESCAPE: u8 = layout::Header::Escape as u8;
    pub const LENGTH_SHIFT: u32 = layout::PAYLOAD_SHIFT;
}
