//! The runtime's part in the assertions that the back end makes under `--check-flow`.

use schc_abi::layout::{self, Header};

use super::report;
use crate::base::tables;
use crate::memory::heap;
use crate::memory::stack::{self, Record, stubs};
use crate::values::Value;
use crate::values::primitive::{Failure, FailureKind, primitive};

stubs::preserving!(schc_refute => refute);
stubs::preserving!(schc_assert_waiting => assert_waiting);

/// Ends the program because the fact in a row of the table of checks is false.
extern "C" fn refute(check: u32, _: u64, record: *mut Record) -> ! {
    let check = tables::check(check);
    let place = tables::site(check.site)
        .map(|site| format!(" at {}:{}:{}", tables::text(site.file), site.line, site.column));
    let fact = tables::text(check.message);
    let message = format!("false flow fact{}: {fact}", place.unwrap_or_default());
    report::report(&Failure::of_kind(FailureKind::Fatal, message, &[]), check.site, record)
}

/// Refutes `check` if the continuation only escapes, and no frame that waits has its label.
extern "C" fn assert_waiting(check: u32, continuation: Value, record: *mut Record) {
    let object = continuation.address();
    // SAFETY: a continuation has a header, which gives its length.
    let (header, last) = unsafe { (*object, *object.add(layout::body_words(*object))) };
    if Header::of(header) == Some(Header::Escape) && !stack::has_root(record, last) {
        refute(check, 0, record);
    }
}

primitive! {
    /// A copy of a continuation that only escapes, with `label` as one more word.
    fn schc_label_escape(escape, label) {
        // SAFETY: the copy has room for the body of the original and one word.
        unsafe {
            let words = layout::body_words(*escape.address());
            let (copy, body) = Value::unfilled::<u64>(Header::Escape, words + 1);
            heap::copy_words(escape.address().add(1), body, words);
            body.add(words).write(label.0);
            Ok(copy)
        }
    }
}
