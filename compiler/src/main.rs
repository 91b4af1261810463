//! The `schc` command.

use std::alloc::{GlobalAlloc, Layout};

use mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    schc::main()
}

/// Makes running out of memory a limit like any other. Rust's own answer is a signal.
/// It forwards to mimalloc: with the C library's allocator a large build takes 1.5 times as long.
struct ExitWhenFull;

#[global_allocator]
static ALLOCATOR: ExitWhenFull = ExitWhenFull;

fn or_exit(memory: *mut u8) -> *mut u8 {
    const MESSAGE: &str = "error: out of memory: the program is too large to compile here\n";
    if memory.is_null() {
        // SAFETY: the pointer and length are the message's, and neither call allocates.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }
    memory
}

// SAFETY: each method only forwards to another allocator.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `MiMalloc`'s.
        or_exit(unsafe { MiMalloc.alloc(layout) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: likewise.
        unsafe { MiMalloc.dealloc(memory, layout) }
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: likewise.
        or_exit(unsafe { MiMalloc.realloc(memory, layout, size) })
    }
}
