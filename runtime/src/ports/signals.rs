//! Flushes the ports when a signal asks the program to end, and then dies by that signal.
//!
//! Compiled code never polls for signals, so the handler does the work itself. It only reads the
//! ports' buffers and makes system calls, so it may interrupt anything but a change to those
//! buffers or to the list of ports. Such a change takes a [`Hold`]. The handler then only notes the
//! signal, and the holder acts on it when it is done, or when its own `write` is interrupted.
//!
//! A reader that has stopped reading must not keep the program alive, so an alarm ends the wait.
//! A second signal does not: `timeout` and shells often deliver one request twice.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, compiler_fence};
use std::{mem, ptr};

use libc::c_int;

use super::registry;

const ENDING_SIGNALS: [c_int; 3] = [libc::SIGHUP, libc::SIGINT, libc::SIGTERM];
/// How long one port may take to flush after a signal.
const PATIENCE_SECONDS: u32 = 1;
const NO_SIGNAL: c_int = 0;

static IS_HELD: AtomicBool = AtomicBool::new(false);
static RECEIVED: AtomicI32 = AtomicI32::new(NO_SIGNAL);

/// Needs a signal stack. A signal that the parent process chose to ignore stays ignored.
pub fn install() {
    for signal in ENDING_SIGNALS {
        // SAFETY: zero is a value of `sigaction`, and this call only fills it in.
        let inherited = unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action);
            action.sa_sigaction
        };
        if inherited != libc::SIG_IGN {
            handle(signal, on_signal);
        }
    }
}

/// While one exists, a signal does not touch the ports.
pub(super) struct Hold {
    was_held: bool,
}

impl Hold {
    #[inline(always)]
    pub fn new() -> Hold {
        let was_held = IS_HELD.load(Relaxed);
        IS_HELD.store(true, Relaxed);
        compiler_fence(SeqCst);
        Hold { was_held }
    }

    /// For the way out of the program, when the holds that exist will never end.
    pub fn abandoning_others() -> Hold {
        let mut hold = Hold::new();
        hold.was_held = false;
        hold
    }
}

impl Drop for Hold {
    #[inline(always)]
    fn drop(&mut self) {
        compiler_fence(SeqCst);
        IS_HELD.store(self.was_held, Relaxed);
        compiler_fence(SeqCst);
        if RECEIVED.load(Relaxed) != NO_SIGNAL && !self.was_held {
            flush_and_die();
        }
    }
}

/// Whether a signal waits for the present [`Hold`] to end.
#[inline(always)]
pub(super) fn is_waiting() -> bool {
    RECEIVED.load(Relaxed) != NO_SIGNAL
}

extern "C" fn on_signal(signal: c_int) {
    if RECEIVED.compare_exchange(NO_SIGNAL, signal, SeqCst, SeqCst).is_err() {
        return;
    }
    handle(libc::SIGALRM, on_alarm);
    restart_alarm();
    if !IS_HELD.load(SeqCst) {
        flush_and_die();
    }
}

extern "C" fn on_alarm(_: c_int) {
    die();
}

fn restart_alarm() {
    // SAFETY: `alarm` has no preconditions.
    unsafe { libc::alarm(PATIENCE_SECONDS) };
}

#[cold]
fn flush_and_die() -> ! {
    unblock(libc::SIGALRM);
    // Files first, since a pipe or a terminal may never take its output.
    for wants_files in [true, false] {
        registry::for_each(|output| {
            if output.is_regular_file() == wants_files {
                restart_alarm();
                output.send_remainder();
            }
        });
    }
    die()
}

fn die() -> ! {
    let signal = RECEIVED.load(SeqCst);
    // SAFETY: restores the default action, which ends the process.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
    unblock(signal);
    // SAFETY: neither call has preconditions.
    unsafe {
        libc::raise(signal);
        // The first process of a container cannot be killed this way. Exit as a shell reports it.
        libc::_exit(128 + signal)
    }
}

/// Without `SA_RESTART`, so that a blocked `write` returns. On the signal stack, because the stubs
/// keep live words beneath the stack pointer.
fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: zero is a value of `sigaction`, and the handler has the type that its flags imply.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handler as usize, libc::SA_ONSTACK);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

fn unblock(signal: c_int) {
    // SAFETY: the set is initialised before it is read.
    unsafe {
        let mut set: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, signal);
        libc::sigprocmask(libc::SIG_UNBLOCK, &set, ptr::null_mut());
    }
}
