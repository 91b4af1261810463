//! The assembly stubs for aarch64. The allocation pointer is x21. The stubs that stand in for
//! return addresses use only x9 to x13, which never hold a procedure's result.

use std::arch::naked_asm;

use super::Record;
use super::offsets::*;
use crate::base::state::schc_state;

unsafe extern "C" {
    fn schc_enter();
}

/// Puts the address of the shared state in x9.
macro_rules! state_in_x9 {
    () => {
        "adrp x9, {state}; add x9, x9, :lo12:{state}"
    };
}
pub(crate) use state_in_x9;

/// Defines a stub that preserves every register but x21. It calls `$target` with its own first
/// two arguments and its frame record.
macro_rules! preserving {
    ($name:ident => $target:path) => {
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            std::arch::naked_asm!(
                "stp x29, x30, [sp, #-16]!",
                "mov x29, sp",
                "sub sp, sp, #672",
                ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18",
                "str x\\n, [sp, #512 + 8 * \\n]",
                ".endr",
                ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31",
                "str q\\n, [sp, #16 * \\n]",
                ".endr",
                $crate::memory::stack::stubs::state_in_x9!(),
                "str x21, [x9, #{allocation}]",
                "mov x2, x29",
                "bl {target}",
                $crate::memory::stack::stubs::state_in_x9!(),
                "ldr x21, [x9, #{allocation}]",
                ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31",
                "ldr q\\n, [sp, #16 * \\n]",
                ".endr",
                ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18",
                "ldr x\\n, [sp, #512 + 8 * \\n]",
                ".endr",
                "mov sp, x29",
                "ldp x29, x30, [sp], #16",
                "ret",
                state = sym $crate::base::state::schc_state,
                allocation = const $crate::memory::stack::offsets::ALLOCATION,
                target = sym $target,
            )
        }
    };
}
pub(crate) use preserving;

preserving!(schc_collect => super::collect);
preserving!(schc_remembered_full => super::remembered_full);

/// Remembers the slot in x0, and preserves every register.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn schc_remember() {
    naked_asm!(
        "stp x9, x10, [sp, #-16]!",
        state_in_x9!(),
        "ldr x10, [x9, #{next}]",
        "str x0, [x10], #8",
        "str x10, [x9, #{next}]",
        "ldr x9, [x9, #{end}]",
        "cmp x9, x10",
        "ldp x9, x10, [sp], #16",
        "b.ne 2f",
        "b {full}",
        "2:",
        "ret",
        state = sym schc_state,
        next = const REMEMBERED,
        end = const REMEMBERED_END,
        full = sym schc_remembered_full,
    )
}

/// Returns the caller's continuation and 0. After a throw it returns again, with the value and 1.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn schc_capture() {
    naked_asm!(
        "stp x29, x30, [sp, #-16]!",
        "mov x29, sp",
        "sub sp, sp, #144",
        "stp x19, x20, [sp]; stp x22, x23, [sp, #16]; stp x24, x25, [sp, #32]",
        "stp x26, x27, [sp, #48]; str x28, [sp, #64]",
        "stp d8, d9, [sp, #80]; stp d10, d11, [sp, #96]",
        "stp d12, d13, [sp, #112]; stp d14, d15, [sp, #128]",
        state_in_x9!(),
        "str x21, [x9, #{allocation}]",
        "mov x0, sp",
        "mov x1, x29",
        "adr x2, 2f",
        "bl {capture}",
        state_in_x9!(),
        "ldr x21, [x9, #{allocation}]",
        "mov x1, #0",
        "b 3f",
        "2:",
        "ldp x19, x20, [sp]; ldp x22, x23, [sp, #16]; ldp x24, x25, [sp, #32]",
        "ldp x26, x27, [sp, #48]; ldr x28, [sp, #64]",
        "ldp d8, d9, [sp, #80]; ldp d10, d11, [sp, #96]",
        "ldp d12, d13, [sp, #112]; ldp d14, d15, [sp, #128]",
        "mov x1, #1",
        "3:",
        "add sp, sp, #144",
        "ldp x29, x30, [sp], #16",
        "ret",
        state = sym schc_state,
        allocation = const ALLOCATION,
        capture = sym super::capture,
    )
}

/// Like [`schc_capture`], for a continuation that is only used while the caller still waits.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn schc_mark() {
    naked_asm!(
        "mov x9, #({escape} + (20 << {shift}))",
        "mov x10, sp",
        "stp x9, x29, [x21]; stp x10, x30, [x21, #16]",
        "stp x19, x20, [x21, #32]; stp x22, x23, [x21, #48]; stp x24, x25, [x21, #64]",
        "stp x26, x27, [x21, #80]; str x28, [x21, #96]",
        "stp d8, d9, [x21, #104]; stp d10, d11, [x21, #120]",
        "stp d12, d13, [x21, #136]; stp d14, d15, [x21, #152]",
        "add x0, x21, #{tag}",
        "add x21, x21, #168",
        "mov x1, #0",
        "ret",
        escape = const ESCAPE,
        shift = const LENGTH_SHIFT,
        tag = const FRAME_TAG,
    )
}

/// Returns the value in x1 to the continuation in x0.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn schc_throw() {
    naked_asm!(
        state_in_x9!(),
        "ldurb w10, [x0, #-{tag}]",
        "cmp w10, #{escape}",
        "b.eq 2f",
        "str x0, [x9, #{link}]",
        "mov x0, x1",
        "b {underflow}",
        // An escape walks down to its frame, and drops the watermarks on the way.
        "2:",
        "sub x19, x0, #{tag}",
        "mov x20, x1",
        "ldr x0, [x19, #8]",
        "adrp x10, {underflow}; add x10, x10, :lo12:{underflow}",
        "adrp x11, {watermark}; add x11, x11, :lo12:{watermark}",
        "3:",
        "cmp x29, x0",
        "b.eq 5f",
        "ldp x29, x12, [x29]",
        "cmp x12, x10",
        "b.eq 4f",
        "cmp x12, x11",
        "b.ne 3b",
        "ldr x12, [x9, #{marks}]; sub x12, x12, #8; str x12, [x9, #{marks}]",
        "b 3b",
        "4:",
        "bl {reinstate}",
        "5:",
        "mov x9, x19",
        "mov x0, x20",
        "ldr x29, [x9, #8]; ldp x10, x30, [x9, #16]; mov sp, x10",
        "ldp x19, x20, [x9, #32]; ldp x22, x23, [x9, #48]; ldp x24, x25, [x9, #64]",
        "ldp x26, x27, [x9, #80]; ldr x28, [x9, #96]",
        "ldp d8, d9, [x9, #104]; ldp d10, d11, [x9, #120]",
        "ldp d12, d13, [x9, #136]; ldp d14, d15, [x9, #152]",
        "mov x1, #1",
        "br x30",
        state = sym schc_state,
        link = const LINK,
        marks = const WATERMARKS,
        tag = const FRAME_TAG,
        escape = const ESCAPE,
        underflow = sym underflow,
        watermark = sym watermark,
        reinstate = sym super::reinstate,
    )
}

/// Copies the next frame back from the heap and returns into it, or ends the program.
#[unsafe(naked)]
pub unsafe extern "C" fn underflow() {
    naked_asm!(
        state_in_x9!(),
        "ldr x10, [x9, #{link}]",
        "cbz x10, 3f",
        "sub x10, x10, #{tag}",
        "ldr x11, [x10, #{next}]",
        "str x11, [x9, #{link}]",
        "ldr x12, [x10, #{stack}]",
        "mov sp, x12",
        "ldr x11, [x10]",
        "lsr x11, x11, #{shift}",
        "sub x11, x11, #{extra}",
        "add x13, x10, #{words}",
        "2:",
        "ldr x9, [x13], #8",
        "str x9, [x12], #8",
        "subs x11, x11, #1",
        "b.ne 2b",
        "sub x29, x12, #8",
        "adr x9, {underflow}",
        "str x9, [x12]",
        "ldr x9, [x10, #{resume}]",
        "br x9",
        "3:",
        "str x21, [x9, #{allocation}]",
        "bl {finish}",
        state = sym schc_state,
        link = const LINK,
        allocation = const ALLOCATION,
        tag = const FRAME_TAG,
        next = const FRAME_NEXT,
        stack = const FRAME_STACK,
        resume = const FRAME_RETURN,
        words = const FRAME_WORDS,
        extra = const FRAME_EXTRA,
        shift = const LENGTH_SHIFT,
        underflow = sym underflow,
        finish = sym super::finish,
    )
}

/// Continues at the return address that the newest watermark replaced.
#[unsafe(naked)]
pub unsafe extern "C" fn watermark() {
    naked_asm!(
        state_in_x9!(),
        "ldr x10, [x9, #{marks}]",
        "ldr x11, [x10, #-8]!",
        "str x10, [x9, #{marks}]",
        "br x11",
        state = sym schc_state,
        marks = const WATERMARKS,
    )
}

/// Abandons the Rust frames above `record`, and calls a closure as if from the call that made it.
#[unsafe(naked)]
pub unsafe extern "C" fn enter(
    closure: u64,
    count: u64,
    a: u64,
    b: u64,
    c: u64,
    record: *mut Record,
) -> ! {
    naked_asm!(
        state_in_x9!(),
        "ldr x21, [x9, #{allocation}]",
        "mov sp, x5",
        "ldp x29, x30, [sp], #16",
        "b {enter}",
        state = sym schc_state,
        allocation = const ALLOCATION,
        enter = sym schc_enter,
    )
}
