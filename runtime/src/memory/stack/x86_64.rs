//! The assembly stubs for x86-64. The allocation pointer is r15. A procedure returns in rax or
//! xmm0, so the stubs that stand in for return addresses leave those alone.

use std::arch::naked_asm;

use super::Record;
use super::offsets::*;
use crate::base::state::schc_state;

unsafe extern "C" {
    fn schc_enter();
    /// Copies the next frame back from the heap and returns into it, or ends the program.
    #[link_name = "schc_underflow"]
    pub fn underflow();
}

/// Defines a stub that preserves every register but r15. It calls `$target` with its own first
/// two arguments and its frame record.
macro_rules! preserving {
    ($name:ident => $target:path) => {
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            std::arch::naked_asm!(
                "push rbp",
                "mov rbp, rsp",
                ".irp reg, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11",
                "push \\reg",
                ".endr",
                "sub rsp, 264",
                ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
                "movaps [rsp + 16 * \\n], xmm\\n",
                ".endr",
                "mov [rip + {state} + {allocation}], r15",
                "mov rdx, rbp",
                "call {target}",
                "mov r15, [rip + {state} + {allocation}]",
                ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
                "movaps xmm\\n, [rsp + 16 * \\n]",
                ".endr",
                "add rsp, 264",
                ".irp reg, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax",
                "pop \\reg",
                ".endr",
                "pop rbp",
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

/// Remembers the slot in rdi, and preserves every register.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn schc_remember() {
    naked_asm!(
        "push rax",
        "mov rax, [rip + {state} + {next}]",
        "mov [rax], rdi",
        "add rax, 8",
        "mov [rip + {state} + {next}], rax",
        "cmp rax, [rip + {state} + {end}]",
        "pop rax",
        "je {full}",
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
        "push rbp",
        "mov rbp, rsp",
        "push rbx; push r12; push r13; push r14",
        "mov [rip + {state} + {allocation}], r15",
        "mov rdi, rsp",
        "mov rsi, rbp",
        "lea rdx, [rip + 2f]",
        "call {capture}",
        "mov r15, [rip + {state} + {allocation}]",
        "xor edx, edx",
        "leave",
        "pop r11",
        "jmp {resume}",
        "2:",
        "pop r14; pop r13; pop r12; pop rbx",
        "mov edx, 1",
        "pop rbp",
        // No call matches this return, so a jump is predicted better.
        "pop r11",
        "jmp r11",
        state = sym schc_state,
        allocation = const ALLOCATION,
        capture = sym super::capture,
        resume = sym resume_bottom_frame,
    )
}

/// Like [`schc_capture`], for a continuation that is only used while the caller still waits.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn schc_mark() {
    naked_asm!(
        "mov qword ptr [r15], {escape} + (7 << {shift})",
        "lea rax, [rsp + 8]",
        "mov rdx, [rsp]",
        "mov [r15 + 8], rbp; mov [r15 + 16], rax; mov [r15 + 24], rdx",
        "mov [r15 + 32], rbx; mov [r15 + 40], r12; mov [r15 + 48], r13; mov [r15 + 56], r14",
        "lea rax, [r15 + {tag}]",
        "add r15, 64",
        "xor edx, edx",
        "ret",
        escape = const ESCAPE,
        shift = const LENGTH_SHIFT,
        tag = const FRAME_TAG,
    )
}

/// Returns the value in rsi to the continuation in rdi.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn schc_throw() {
    naked_asm!(
        "mov rax, rsi",
        "cmp byte ptr [rdi - {tag}], {escape}",
        "je 2f",
        "mov [rip + {state} + {link}], rdi",
        "jmp {underflow}",
        // An escape walks down to its frame, and drops the watermarks on the way.
        "2:",
        "lea rbx, [rdi - {tag}]",
        "lea r10, [rip + {underflow}]",
        "lea r11, [rip + {watermark}]",
        "3:",
        "cmp rbp, [rbx + 8]",
        "je 5f",
        "mov rdx, [rbp + 8]",
        "mov rbp, [rbp]",
        "cmp rdx, r10",
        "je 4f",
        "cmp rdx, r11",
        "jne 3b",
        "sub qword ptr [rip + {state} + {marks}], 8",
        "jmp 3b",
        "4:",
        "push rax",
        "mov rdi, [rbx + 8]",
        "call {reinstate}",
        "pop rax",
        "5:",
        "mov rbp, [rbx + 8]; mov rsp, [rbx + 16]; mov r11, [rbx + 24]",
        "mov r12, [rbx + 40]; mov r13, [rbx + 48]; mov r14, [rbx + 56]; mov rbx, [rbx + 32]",
        "mov edx, 1",
        "jmp r11",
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

/// Continues at r11 in the frame at rbp, which is to return to [`underflow`]. A call puts that
/// address in the frame, so that the processor predicts the return.
#[unsafe(naked)]
unsafe extern "C" fn resume_bottom_frame() {
    naked_asm!(
        "4:",
        "call 5f",
        ".globl schc_underflow",
        "schc_underflow:",
        "mov r10, [rip + {state} + {link}]",
        "sub r10, {tag}",
        "jb 3f",
        "mov r11, [r10 + {next}]",
        "mov [rip + {state} + {link}], r11",
        "mov rsp, [r10 + {stack}]",
        "mov r11, [r10]",
        "shr r11, {shift}",
        "lea rbp, [rsp + 8 * r11 - 8 * {extra} - 8]",
        // The words are a multiple of two, and the last one.
        "mov r9, [r10 + 8 * r11]",
        "mov [rbp], r9",
        "sub r11, {extra} + 1",
        "jz 6f",
        "2:",
        "movups xmm15, [r10 + 8 * r11 + {words} - 16]",
        "movups [rsp + 8 * r11 - 16], xmm15",
        "sub r11, 2",
        "jnz 2b",
        "6:",
        "mov r11, [r10 + {resume}]",
        "jmp 4b",
        "5:",
        "pop r9",
        "mov [rbp + 8], r9",
        "jmp r11",
        "3:",
        "mov [rip + {state} + {allocation}], r15",
        "call {finish}",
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
        finish = sym super::finish,
    )
}

/// Continues at the return address that the newest watermark replaced.
#[unsafe(naked)]
pub unsafe extern "C" fn watermark() {
    naked_asm!(
        "mov r10, [rip + {state} + {marks}]",
        "sub r10, 8",
        "mov [rip + {state} + {marks}], r10",
        "jmp qword ptr [r10]",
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
        "mov r15, [rip + {state} + {allocation}]",
        "mov rsp, r9",
        "pop rbp",
        "jmp {enter}",
        state = sym schc_state,
        allocation = const ALLOCATION,
        enter = sym schc_enter,
    )
}
