//! Turns running off the end of the stack into a message, at no cost to calls.

use std::ops::Range;
use std::ptr;

use crate::base::fatal;
use crate::base::local::Local;
use crate::memory::settings;

/// For all the handlers, which may interrupt each other. It takes no memory until it is used.
const SIGNAL_STACK: usize = 256 << 10;

/// The guard's addresses, and the message, which is ready because the handler must not allocate.
static GUARD: Local<(Range<usize>, &str)> = Local::new((0..0, ""));

pub(super) fn install(guard: Range<usize>, limit: usize) {
    let (limit, variable) = (settings::in_words(limit), settings::STACK_LIMIT);
    let message = format!("stack overflow: the stack's limit is {limit}; {variable} sets it");
    let signal_stack = Box::leak(Box::<[u8]>::new_uninit_slice(SIGNAL_STACK));
    // SAFETY: the guard is the unused end of the stack, and the signal stack is never freed.
    unsafe {
        libc::mprotect(guard.start as *mut _, guard.len(), libc::PROT_NONE);
        let stack = libc::stack_t {
            ss_sp: signal_stack.as_mut_ptr().cast(),
            ss_flags: 0,
            ss_size: SIGNAL_STACK,
        };
        libc::sigaltstack(&stack, ptr::null_mut());
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGSEGV, &action, ptr::null_mut());
    }
    GUARD.with(|stored| *stored = (guard, message.leak()));
}

extern "C" fn on_fault(_: i32, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t`.
    let address = unsafe { (*info).si_addr() } as usize;
    if let Some(message) =
        GUARD.with(|(guard, message)| guard.contains(&address).then_some(*message))
    {
        fatal::stop(message);
    }
    // Any other fault is a bug in schc. Let it happen again, so that it leaves a core to debug.
    // SAFETY: restores the default action.
    unsafe { libc::signal(libc::SIGSEGV, libc::SIG_DFL) };
}
