//! The block of state that compiled code shares with the runtime.

use schc_abi::machine::State;

// Declared here because Rust cannot put a static in a named section that takes no file space.
std::arch::global_asm!(
    ".pushsection .schc_state, \"aw\", %nobits",
    ".balign 64",
    ".globl schc_state",
    ".hidden schc_state",
    "schc_state: .zero {size}",
    ".popsection",
    size = const size_of::<State>(),
);

unsafe extern "C" {
    pub(crate) static mut schc_state: State;
}

/// The shared state. Do not keep the result across another call of this.
#[inline(always)]
pub(crate) fn state<'a>() -> &'a mut State {
    let state = &raw mut schc_state;
    // SAFETY: there is one thread, and callers use the reference at once and drop it.
    unsafe { &mut *state }
}
