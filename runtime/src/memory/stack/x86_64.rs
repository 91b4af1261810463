//! The assembly stubs for x86-64. The allocation pointer is r15. A procedure returns in rax or
//! xmm0, so the stubs that stand in for return addresses leave those alone.

use std::arch::naked_asm;

use schc_abi::layout::Header;
use schc_abi::machine::NURSERY_FULL_BIT;

use super::Record;
use super::offsets::*;
use crate::base::state::schc_state;

const FRAME: u8 = Header::Frame as u8;
/// A continuation is a frame object with no return address, and with four registers from here on.
const REGISTERS: usize = FRAME_STACK;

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

/// Returns the caller's continuation and 0. Given a value and 1, the caller must only return.
///
/// The stub has it do that at once, to learn the registers that the frames beneath it expect. Those
/// registers and frames are the continuation, so the caller's own frame is never copied.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn schc_capture() {
    naked_asm!(
        // Returning spoils nothing beneath the stack pointer, or above the allocation pointer.
        "push rbx; push r12; push r13; push r14",
        "mov rsi, [rbp + 8]",
        "mov rcx, [rsp + 32]",
        "mov [r15], rsp; mov [r15 + 8], rsi",
        "call 8f",
        "9:",
        "lea rbp, [rsp - 16]",
        "mov rdi, rbp",
        "mov rsp, [r15]; mov rsi, [r15 + 8]",
        "mov qword ptr [r15], {frame} + (6 << {shift})",
        "mov qword ptr [r15 + {resume}], 0",
        "mov [r15 + {registers}], rbx; mov [r15 + {registers} + 8], r12",
        "mov [r15 + {registers} + 16], r13; mov [r15 + {registers} + 24], r14",
        "lea rbx, [r15 + {tag}]",
        "lea rdx, [r15 + {next}]",
        "add r15, {registers} + 32",
        "lea r12, [rip + {underflow}]",
        "lea r13, [rip + {watermark}]",
        "cmp rsi, r12",
        "je 4f",
        // Moves the frame that waits at rsi for the record in rdi, and links it to the slot in rdx.
        "2:",
        "mov r8, [rdi]",
        "mov rcx, r8",
        "sub rcx, rdi",
        "lea r9, [r15 + rcx + {words} - 8]",
        "cmp rsi, r13",
        "je 6f",
        "test r9d, {full}",
        "jnz 6f",
        "lea rax, [r15 + {tag}]",
        "mov [rdx], rax",
        "lea rdx, [r15 + {next}]",
        "mov rax, rcx",
        "shl rax, {shift} - 3",
        "add rax, {frame} + (({extra} - 1) << {shift})",
        "mov [r15], rax",
        "mov [r15 + {resume}], rsi",
        "lea rax, [rdi + 16]",
        "mov [r15 + {stack}], rax",
        // The words are the first one, and a multiple of two.
        "mov rsi, [r8 + 8]",
        "mov rax, [rdi + 16]",
        "mov [r15 + {words}], rax",
        "sub rcx, 16",
        "jz 7f",
        "3:",
        "mov rax, [rdi + rcx + 16]; mov r10, [rdi + rcx + 8]",
        "mov [r15 + rcx + {words}], rax; mov [r15 + rcx + {words} - 8], r10",
        "sub rcx, 16",
        "jnz 3b",
        "7:",
        "mov r15, r9",
        "mov rdi, r8",
        "cmp rsi, r12",
        "jne 2b",
        "4:",
        "mov rax, [rip + {state} + {link}]",
        "mov [rdx], rax",
        "5:",
        "mov rax, [rbx - {tag} + {next}]",
        "mov [rip + {state} + {link}], rax",
        "mov [rbp + 8], r12",
        "mov rax, rbx",
        "xor edx, edx",
        "pop r14; pop r13; pop r12; pop rbx",
        "ret",
        // At a watermark or a full nursery, Rust moves the rest.
        "6:",
        "mov [rdi + 8], rsi",
        "mov [rip + {state} + {allocation}], r15",
        "mov rsi, rdx",
        "push rax",
        "call {move_frames}",
        "pop rax",
        "mov r15, [rip + {state} + {allocation}]",
        "jmp 5b",
        // The caller returns to just after the call of this label, as the processor predicts.
        "8:",
        "lea rax, [rip + 9b]",
        "mov [rbp + 8], rax",
        "add rsp, 48",
        "xor eax, eax",
        "mov edx, 1",
        "jmp rcx",
        state = sym schc_state,
        allocation = const ALLOCATION,
        link = const LINK,
        full = const NURSERY_FULL_BIT,
        frame = const FRAME,
        tag = const FRAME_TAG,
        next = const FRAME_NEXT,
        resume = const FRAME_RETURN,
        stack = const FRAME_STACK,
        registers = const REGISTERS,
        words = const FRAME_WORDS,
        extra = const FRAME_EXTRA,
        shift = const LENGTH_SHIFT,
        underflow = sym underflow,
        watermark = sym watermark,
        move_frames = sym super::move_frames,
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
        "mov rbx, [rdi - {tag} + {registers}]; mov r12, [rdi - {tag} + {registers} + 8]",
        "mov r13, [rdi - {tag} + {registers} + 16]; mov r14, [rdi - {tag} + {registers} + 24]",
        "mov r10, [rdi - {tag} + {next}]",
        "jmp {restore}",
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
        // The frame only returns, and the processor would predict that from the calls that were
        // abandoned. So it returns here, as a call has it expect, and a jump does the rest.
        "mov rdx, [rbp + 8]",
        "mov [r15], rdx",
        "call 6f",
        "jmp qword ptr [r15]",
        "6:",
        "pop rdx",
        "mov [rbp + 8], rdx",
        "mov edx, 1",
        "jmp r11",
        state = sym schc_state,
        next = const FRAME_NEXT,
        registers = const REGISTERS,
        marks = const WATERMARKS,
        tag = const FRAME_TAG,
        escape = const ESCAPE,
        underflow = sym underflow,
        watermark = sym watermark,
        reinstate = sym super::reinstate,
        restore = sym restore_frame,
    )
}

/// Copies the frame in r10 back from the heap and returns into it. It will return to [`underflow`]:
/// a call puts that address in the frame, so that the processor predicts the return.
#[unsafe(naked)]
unsafe extern "C" fn restore_frame() {
    naked_asm!(
        "4:",
        "call 5f",
        ".globl schc_underflow",
        "schc_underflow:",
        "7:",
        "mov r10, [rip + {state} + {link}]",
        "jmp 4b",
        "5:",
        "test r10, r10",
        "jz 3f",
        "mov r11, [r10 - {tag}]",
        "mov rsp, [r10 - {tag} + {stack}]",
        "mov r9, [r10 - {tag} + {next}]",
        "mov [rip + {state} + {link}], r9",
        "shr r11, {shift}",
        "lea rbp, [rsp + 8 * r11 - 8 * {extra} - 8]",
        // The words are the first one, and a multiple of two.
        "mov r9, [r10 - {tag} + {words}]; mov [rsp], r9",
        "sub r11, {extra} + 1",
        "jz 6f",
        "2:",
        "mov r9, [r10 + 8 * r11 - {tag} + {words}]; mov [rsp + 8 * r11], r9",
        "mov r9, [r10 + 8 * r11 - {tag} + {words} - 8]; mov [rsp + 8 * r11 - 8], r9",
        "sub r11, 2",
        "jnz 2b",
        "6:",
        "lea r9, [rip + 7b]",
        "mov [rbp + 8], r9",
        "jmp qword ptr [r10 - {tag} + {resume}]",
        "3:",
        "and rsp, -16",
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
