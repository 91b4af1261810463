//! Why a command stopped.

use std::fmt::Display;
use std::io;
use std::path::Path;

#[derive(Debug)]
pub enum Failure {
    /// Diagnostics about the source, rendered and possibly coloured.
    Source(String),
    /// The command line asks for something that makes no sense.
    Usage(String),
    /// A limit was reached, or the system would not do what was needed.
    Other(String),
    /// The message is on standard error already.
    AlreadyTold,
    /// Nobody reads standard output any more, which is no fault.
    ClosedPipe,
}

impl Failure {
    /// Turns an I/O error into "cannot VERB PATH: ERROR".
    pub fn cannot(verb: &str, path: &Path) -> impl Fn(io::Error) -> Failure {
        move |error| Failure::Other(format!("cannot {verb} {}: {error}", path.display()))
    }

    /// A broken invariant of the compiler's own.
    pub fn internal(what: impl Display) -> Failure {
        Failure::Other(format!("{what}\nThis is a bug in schc."))
    }

    pub fn exit_status(&self) -> u8 {
        match self {
            Failure::ClosedPipe => 0,
            Failure::Source(_) | Failure::Other(_) | Failure::AlreadyTold => 1,
            Failure::Usage(_) => 2,
        }
    }
}
