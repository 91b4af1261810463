//! How a program starts.

use schc_abi::layout::{Tag, WORD};

use super::ending;
use crate::base::{fatal, tables};
use crate::memory::stack::{self, Record, stubs};
use crate::memory::{heap, settings};
use crate::ports;

/// The closure that starts `offset` words into the image.
pub(crate) fn static_closure(offset: u32) -> u64 {
    (tables::image_start() + offset as usize * WORD) as u64 | Tag::Closure as u64
}

/// Runs the program on a stack of its own.
#[cfg_attr(feature = "entry", unsafe(export_name = "main"))]
pub extern "C" fn start() -> ! {
    fatal::set_wind_up(ending::wind_up);
    std::panic::set_hook(Box::new(|panic| fatal::stop(&format!("internal error: {panic}"))));
    for signal in [libc::SIGPIPE, libc::SIGXFSZ] {
        // SAFETY: ignoring these turns them into errors of the write that raised them.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
    #[cfg(target_arch = "x86_64")]
    check_processor();
    let memory = settings::available_memory();
    heap::initialise(memory);
    let bottom = (stack::initialise(memory) as *mut Record).wrapping_sub(1);
    ports::signals::install();
    // SAFETY: the record is the top of the new stack. Returning through it ends the program.
    unsafe {
        let return_address = stubs::underflow as *const () as u64;
        bottom.write(Record { caller: std::ptr::null_mut(), return_address });
        stubs::enter(static_closure(tables::summary().main), 0, 0, 0, 0, bottom)
    }
}

/// The runtime runs on any x86-64 processor, but compiled code needs the level `x86-64-v2`.
#[cfg(target_arch = "x86_64")]
fn check_processor() {
    const FEATURE_BITS: [(u32, &str); 6] =
        [(0, "SSE3"), (9, "SSSE3"), (13, "CX16"), (19, "SSE4.1"), (20, "SSE4.2"), (23, "POPCNT")];
    // A virtual machine traps each `cpuid`, and `is_x86_feature_detected!` would run several.
    let present = std::arch::x86_64::__cpuid(1).ecx;
    if let Some((_, name)) = FEATURE_BITS.iter().find(|(bit, _)| present >> bit & 1 == 0) {
        fatal::stop(&format!(
            "this program needs an x86-64-v2 processor, and this one lacks {name}"
        ));
    }
}

/// Rust's default answer to a failed allocation is a signal.
#[cfg(feature = "entry")]
mod allocator {
    use std::alloc::{GlobalAlloc, Layout, System};

    struct ExitWhenFull;

    #[global_allocator]
    static ALLOCATOR: ExitWhenFull = ExitWhenFull;

    fn or_exit(memory: *mut u8) -> *mut u8 {
        if memory.is_null() { crate::base::fatal::out_of_memory() } else { memory }
    }

    // SAFETY: each method only forwards to the system allocator.
    unsafe impl GlobalAlloc for ExitWhenFull {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            // SAFETY: the caller's contract is `System`'s.
            or_exit(unsafe { System.alloc(layout) })
        }

        unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
            // SAFETY: likewise.
            unsafe { System.dealloc(memory, layout) }
        }

        unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            // SAFETY: likewise.
            or_exit(unsafe { System.realloc(memory, layout, size) })
        }
    }
}
