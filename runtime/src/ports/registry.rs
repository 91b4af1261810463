//! The output ports that have a device, so that they can be flushed without being named.

use std::cell::RefCell;
use std::rc::Rc;

use super::output::{Output, WriteError};
use super::signals::Hold;
use crate::base::local::Local;

type Shared = Rc<RefCell<Output>>;

/// Oldest first. Closed ones are dropped when the list is full.
static DEVICES: Local<Vec<Shared>> = Local::new(Vec::new());
static STANDARD_OUTPUT: Local<Option<Shared>> = Local::new(None);

pub(super) fn add(output: &Shared) {
    let _hold = Hold::new();
    if output.borrow().is_standard_output() {
        STANDARD_OUTPUT.with(|standard| *standard = Some(output.clone()));
    }
    DEVICES.with(|all| {
        if all.len() == all.capacity() {
            all.retain(|output| output.borrow().is_open());
            all.reserve(all.len());
        }
        all.push(output.clone());
    });
}

/// Does nothing if the program is ending in the middle of a write to it.
pub(super) fn flush_standard_output() -> Result<(), WriteError> {
    let _hold = Hold::new();
    let flush =
        |standard: &mut Option<Shared>| Some(standard.as_ref()?.try_borrow_mut().ok()?.flush());
    STANDARD_OUTPUT.with_if_free(flush).flatten().unwrap_or(Ok(()))
}

/// For the way out of the program. It visits a port even if that is in use, and allocates nothing.
pub(super) fn for_each(mut action: impl FnMut(&mut Output)) {
    // SAFETY: whatever uses the list or a port now is never resumed. It was stopped outside a
    // `Hold`, or at a failed write, or when memory ran out; a vector that failed to grow is unchanged.
    unsafe {
        for output in &*DEVICES.as_ptr() {
            action(&mut *output.as_ptr());
        }
    }
}

/// Flushes and closes every port, on the way out of the program. Returns the first failure.
pub fn close_all() -> std::io::Result<()> {
    let _hold = Hold::abandoning_others();
    let mut first_failure = None;
    for_each(|output| {
        if let Err(WriteError::System(error)) = output.close_sink() {
            first_failure.get_or_insert(error);
        }
    });
    first_failure.map_or(Ok(()), Err)
}
