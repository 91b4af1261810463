//! The report of an uncaught failure.

use std::fmt::Write;

use schc_abi::tables::Site;

use crate::base::fatal::{self, Ending};
use crate::base::tables;
use crate::data::text::write::written;
use crate::memory::stack::{self, Record};
use crate::values::primitive::Failure;

/// The most characters shown of a message, and of each irritant.
pub(crate) const MESSAGE_LIMIT: usize = 4000;
const IRRITANT_LIMIT: usize = 400;
const BACKTRACE_LINES: usize = 10;

/// Reports a failure at `site` with a backtrace, and exits.
pub(crate) fn report(failure: &Failure, site: u32, record: *mut Record) -> ! {
    let mut frames = user_frames(site, record).peekable();
    let mut text = frames.peek().map(|site| format!("{}: ", place(site))).unwrap_or_default();
    let _ = write!(text, "error: {}", failure.message);
    // Messages such as "no such key:" bring their own punctuation.
    if !failure.irritants.is_empty() && !failure.message.trim_end().ends_with(':') {
        text.push(':');
    }
    for &irritant in &failure.irritants {
        let space = if text.ends_with(' ') { "" } else { " " };
        let _ = write!(text, "{space}{}", written(irritant, IRRITANT_LIMIT));
    }
    text.push('\n');
    for _ in 0..BACKTRACE_LINES {
        let Some(site) = frames.next() else { break };
        let _ = match tables::text(site.procedure) {
            "" => write!(text, "  at {}", place(site)),
            name => write!(text, "  in {name} at {}", place(site)),
        };
        let is_repeat = |next: &&Site| {
            (next.file, next.line, next.column) == (site.file, site.line, site.column)
        };
        let _ = match std::iter::from_fn(|| frames.next_if(is_repeat)).count() {
            0 => writeln!(text),
            repeats => writeln!(text, " ({} times)", repeats + 1),
        };
    }
    if let more @ 1.. = frames.count() {
        let _ = writeln!(text, "  ... and {more} more");
    }
    fatal::wind_up(Ending::Abrupt);
    fatal::complain(&text);
    fatal::exit(fatal::ERROR_STATUS)
}

/// The source frames in the user's files, from `site` outward.
fn user_frames(site: u32, record: *mut Record) -> impl Iterator<Item = &'static Site> {
    let chain =
        |start| std::iter::successors(tables::site(start), |site| tables::site(site.inlined_at));
    let mut waiting =
        stack::waiting_sites(record).filter(|&site| tables::site(site).is_some()).peekable();
    // The innermost frame on the stack already tells of `site`, unless that was a tail call whose
    // callee failed. Then it tells of the calls that `site` was inlined into, if any.
    let is_told = waiting.peek() == Some(&site);
    (tables::site(site).filter(|_| !is_told).into_iter())
        .chain(waiting.flat_map(chain))
        .filter(|site| site.in_library == 0)
}

fn place(site: &Site) -> String {
    format!("{}:{}:{}", tables::text(site.file), site.line, site.column)
}
