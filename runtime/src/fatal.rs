//! The ways out of a program.

use std::fmt::Write;

use schc_abi::tables::Site;

use crate::primitive::Failure;
use crate::stack::{self, Record};
use crate::state::state;
use crate::text::write::written;
use crate::{heap, ports, settings, tables};

const ERROR_STATUS: i32 = 70;
/// The most characters shown of a message, and of each irritant.
pub(crate) const MESSAGE_LIMIT: usize = 4000;
const IRRITANT_LIMIT: usize = 400;
const BACKTRACE_LINES: usize = 10;

/// Closes every port and ends the program.
pub fn exit(status: i32) -> ! {
    let status = if close_ports() { status } else { ERROR_STATUS };
    if let Some(path) = settings::statistics_file() {
        let heap::Statistics { allocated_bytes, collections, major_collections } =
            heap::statistics();
        let json = format!(
            "{{\"allocated_bytes\":{allocated_bytes},\"collections\":{collections},\
             \"major_collections\":{major_collections},\"indirect_calls\":{}}}\n",
            state().indirect_calls
        );
        if let Err(error) = std::fs::write(path, json) {
            complain(&format!("warning: cannot write the statistics: {error}\n"));
        }
    }
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status) }
}

/// Returns whether all output arrived, and says so if not.
fn close_ports() -> bool {
    ports::close_all().inspect_err(|error| complain_of(&ports::lost_output(error))).is_ok()
}

fn complain_of(message: &str) {
    ["error: ", message, "\n"].into_iter().for_each(complain);
}

fn complain(text: &str) {
    // SAFETY: the pointer and length are the string's. A failure has nowhere to be reported.
    unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
}

/// Ends the program for a reason that no handler can see. It allocates nothing.
pub fn stop(message: &str) -> ! {
    close_ports();
    complain_of(message);
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(ERROR_STATUS) }
}

pub fn out_of_memory() -> ! {
    stop("out of memory: the system has no more to give")
}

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
    close_ports();
    complain(&text);
    exit(ERROR_STATUS)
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
