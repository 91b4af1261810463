//! The ways out of a program. Any layer may take one, so what must happen first is a hook.

use super::local::Local;

pub const ERROR_STATUS: i32 = 70;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Orderly,
    /// Memory or the stack may have run out in the middle of anything.
    Abrupt,
}

/// Does what is left to do, and returns whether all output arrived.
pub type WindUp = fn(Ending) -> bool;

static WIND_UP: Local<WindUp> = Local::new(|_| true);

pub fn set_wind_up(hook: WindUp) {
    WIND_UP.with(|stored| *stored = hook);
}

pub fn wind_up(ending: Ending) -> bool {
    WIND_UP.with(|hook| *hook)(ending)
}

pub fn exit(status: i32) -> ! {
    let status = if wind_up(Ending::Orderly) { status } else { ERROR_STATUS };
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status) }
}

/// Ends the program for a reason that no handler can see. It allocates nothing.
pub fn stop(message: &str) -> ! {
    wind_up(Ending::Abrupt);
    complain_of(message);
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(ERROR_STATUS) }
}

pub fn out_of_memory() -> ! {
    stop("out of memory: the system has no more to give")
}

/// Writes a line about an error to standard error.
pub fn complain_of(message: &str) {
    ["error: ", message, "\n"].into_iter().for_each(complain);
}

pub fn complain(text: &str) {
    // SAFETY: the pointer and length are the string's. A failure has nowhere to be reported.
    unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
}
