//! The slots of old objects that were given young values. A stub appends to the buffer.

use super::copy::prefetch;
use crate::base::local::Local;
use crate::base::state::state;

static BUFFER: Local<Vec<*mut u64>> = Local::new(Vec::new());

pub(super) fn initialise() {
    BUFFER.with(|buffer| {
        buffer.reserve(1 << 16);
        hand_over(buffer);
    });
}

/// Points the stub at the buffer's spare capacity.
fn hand_over(buffer: &mut Vec<*mut u64>) {
    let spare = buffer.spare_capacity_mut().as_mut_ptr_range();
    (state().remembered, state().remembered_end) = (spare.start.cast(), spare.end.cast());
}

fn with_entries(action: impl FnOnce(&mut Vec<*mut u64>)) {
    BUFFER.with(|buffer| {
        // SAFETY: the stub filled the buffer up to this pointer, which never passes its capacity.
        unsafe { buffer.set_len(state().remembered.offset_from_unsigned(buffer.as_ptr())) };
        action(buffer);
        hand_over(buffer);
    });
}

pub(super) fn drain(mut visit: impl FnMut(*mut u64)) {
    /// The slots are all over the old space, so each is fetched this many visits early.
    const LOOKAHEAD: usize = 16;
    with_entries(|buffer| {
        for (index, &slot) in buffer.iter().enumerate() {
            if let Some(&later) = buffer.get(index + LOOKAHEAD) {
                prefetch(later);
            }
            visit(slot);
        }
        buffer.clear();
    });
}

pub(super) fn clear() {
    with_entries(Vec::clear);
}

/// Makes room in a full buffer. Repeats are dropped once it is large, so that writing without
/// allocating takes bounded space.
pub(crate) fn compact() {
    with_entries(|buffer| {
        if buffer.len() >= 1 << 20 {
            let mut seen = rustc_hash::FxHashSet::default();
            buffer.retain(|&slot| seen.insert(slot));
        }
        buffer.reserve(buffer.len());
    });
}
