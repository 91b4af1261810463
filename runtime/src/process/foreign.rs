//! What a program needs when it calls C functions: conversions, C's heap, `errno`, and the order
//! of output.
//!
//! C and Scheme each buffer standard output, so they take turns, and whichever loses the turn is
//! flushed. Compiled code asks for that, and only in a program that declares a C function.

use std::ffi::{CStr, OsStr};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use super::ending;
use crate::base::fatal::{self, Ending};
use crate::base::state::state;
use crate::data::numbers::integer::Integer;
use crate::data::text::{os_string, sequence};
use crate::ports;
use crate::values::primitive::{Failure, Outcome, primitive};
use crate::values::{Value, View};

unsafe extern "C" {
    static mut stdout: *mut libc::FILE;
}

/// Before the first C function runs, has each side's way out of the program flush the other.
fn meet_c() {
    extern "C" fn on_exit() {
        wind_up(Ending::Orderly);
    }
    fatal::set_wind_up(wind_up);
    // SAFETY: neither call has preconditions.
    unsafe {
        libc::atexit(on_exit);
        state().errno_address = libc::__errno_location();
    }
}

fn wind_up(how: Ending) -> bool {
    let flushed = flush_c(std::ptr::null_mut());
    let flushed = flushed.inspect_err(|error| fatal::complain_of(&ports::lost_output(error)));
    ending::wind_up(how) && flushed.is_ok()
}

/// Flushes one of C's streams, or all for a null pointer. A reader that has gone is no failure.
fn flush_c(stream: *mut libc::FILE) -> io::Result<()> {
    // SAFETY: the stream is null or one of the C library's own.
    if unsafe { libc::fflush(stream) } == 0 {
        return Ok(());
    }
    let error = io::Error::last_os_error();
    if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) }
}

/// The 64 bits of an integer that fits as either a signed or an unsigned number.
fn word_of(integer: Value) -> Outcome<u64> {
    match integer.view() {
        View::Fixnum(number) => Ok(number as u64),
        View::Bignum { negative: false, limbs: &[limb] } => Ok(limb),
        View::Bignum { negative: true, limbs: &[limb] } if limb <= i64::MIN.unsigned_abs() => {
            Ok(limb.wrapping_neg())
        }
        _ => Err(Failure::new("does not fit in 64 bits", &[integer])),
    }
}

/// The bytes before the first zero at `address`, unless that is null.
///
/// # Safety
/// They must be readable, and stay so while the result is used.
unsafe fn bytes_at<'a>(address: u64) -> Option<&'a [u8]> {
    // SAFETY: by the caller's promise.
    (address != 0).then(|| unsafe { CStr::from_ptr(address as *const _) }.to_bytes())
}

// Where these take or give a word of C's, it is in the guise of a `Value`.
primitive! {
    fn schc_turn_to_c() {
        if state().errno_address.is_null() {
            meet_c();
        }
        ports::flush_standard_output()?;
        state().c_has_turn = 1;
        Ok(Value::UNSPECIFIED)
    }

    fn schc_turn_to_scheme() {
        state().c_has_turn = 0;
        // SAFETY: this only copies the pointer.
        flush_c(unsafe { stdout }).map_err(|error| ports::file_failure(error, &[]))?;
        Ok(Value::UNSPECIFIED)
    }

    /// A bignum is far from zero, so its word never reads as a failure.
    fn schc_bignum_to_c(bignum) {
        word_of(bignum).map(Value)
    }

    /// Of a word that is outside the range of fixnums.
    fn schc_bignum_from_c(word, is_signed) {
        let is_negative = is_signed == Value::TRUE && (word.0 as i64) < 0;
        Ok(Value::bignum(is_negative, &[if is_negative { word.0.wrapping_neg() } else { word.0 }]))
    }

    fn schc_char_from_c(code) {
        let complaint = || Failure::new("not a Unicode scalar value", &[Value::fixnum(code.0 as i64)]);
        char::from_u32(code.0 as u32).map(Value::char).ok_or_else(complaint)
    }

    /// A bytevector that ends in a zero, or `#f` for `#f`.
    fn schc_string_to_c(string) {
        if string == Value::FALSE {
            return Ok(string);
        }
        let mut bytes = os_string::encode(sequence::elements(string)?).into_vec();
        if bytes.contains(&0) {
            return Err(Failure::new("a string for C cannot hold a null character", &[string]));
        }
        bytes.push(0);
        Ok(Value::bytevector(&bytes))
    }

    fn schc_string_from_c(address) {
        // SAFETY: the program declared that the function returns a string.
        let Some(bytes) = (unsafe { bytes_at(address.0) }) else { return Ok(Value::FALSE) };
        Ok(Value::string(&os_string::decode(OsStr::from_bytes(bytes))))
    }

    fn schc_bytes_from_c(address) {
        // SAFETY: likewise.
        Ok(unsafe { bytes_at(address.0) }.map_or(Value::FALSE, Value::bytevector))
    }

    fn schc_foreign_alloc(size) {
        let Some(bytes @ 1..) = size.as_fixnum() else {
            return Err(Failure::new("not a positive size", &[size]));
        };
        // SAFETY: `malloc` has no preconditions.
        match unsafe { libc::malloc(bytes as usize) } as i64 {
            0 => Err(Failure::new("not enough memory", &[size])),
            address => Ok(Integer::from(address).value()),
        }
    }

    fn schc_foreign_free(address) {
        let address = word_of(address)?;
        // SAFETY: the program says that `malloc` gave this address.
        unsafe { libc::free(address as *mut _) };
        Ok(Value::UNSPECIFIED)
    }

    fn schc_errno() {
        Ok(Value::fixnum(state().errno.into()))
    }

    fn schc_set_errno(number) {
        let errno = number.as_fixnum().and_then(|number| number.try_into().ok());
        state().errno = errno.ok_or_else(|| Failure::new("not a C int", &[number]))?;
        Ok(Value::UNSPECIFIED)
    }
}
