//! The block of state that compiled code shares with the runtime.

use schc_abi::machine::State;

#[unsafe(no_mangle)]
// SAFETY: zero is a valid value of its integers and raw pointers.
pub(crate) static mut schc_state: State = unsafe { std::mem::zeroed() };

/// The shared state. Do not keep the result across another call of this.
#[inline(always)]
pub(crate) fn state<'a>() -> &'a mut State {
    let state = &raw mut schc_state;
    // SAFETY: there is one thread, and callers use the reference at once and drop it.
    unsafe { &mut *state }
}
