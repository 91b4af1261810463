//! The error for a program that breaks a rule of the ANF.

use std::fmt;

use index_vec::IndexVec;

use super::{File, FileId, Position, Tag};
use crate::Location;

/// A fault in a program, or in the way it was built or written down.
///
/// ```
/// let fault = analysis::Program::parse("(f 1)").unwrap_err();
/// assert_eq!(fault.to_string(), "unbound variable `f`");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed {
    message: String,
    location: Option<Location>,
    tag: Option<Tag>,
}

impl Malformed {
    /// Where the step, lambda or variable at fault is, if the fault is in one.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The tag of the step, lambda or variable at fault.
    pub fn tag(&self) -> Option<Tag> {
        self.tag
    }

    pub(crate) fn new(message: impl Into<String>) -> Malformed {
        Malformed { message: message.into(), location: None, tag: None }
    }

    /// Says which part of the tables the fault is in.
    pub(crate) fn within(self, place: impl fmt::Display) -> Malformed {
        Malformed { message: format!("{place}: {}", self.message), ..self }
    }

    /// Like [`Malformed::placed`], and the message names the place too.
    pub(crate) fn at(
        self,
        files: &IndexVec<FileId, File>,
        position: Position,
        tag: Option<Tag>,
    ) -> Malformed {
        let was_placed = self.location.is_some();
        let mut fault = self.placed(files, position, tag);
        if let Some(location) = fault.location.as_ref().filter(|_| !was_placed) {
            fault.message += &format!(", at {location}");
        }
        fault
    }

    /// Says where in the source the fault is, unless something closer to it has.
    pub(crate) fn placed(
        self,
        files: &IndexVec<FileId, File>,
        Position { file, line, column }: Position,
        tag: Option<Tag>,
    ) -> Malformed {
        let Some(file) = files.get(file).filter(|_| self.location.is_none()) else { return self };
        let location = Location { file: file.name.as_str().into(), line, column };
        Malformed { location: Some(location), tag, ..self }
    }
}

impl fmt::Display for Malformed {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Malformed {}

/// Returns a [`Malformed`] with the formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::ir::Malformed::new(format!($($message)+)));
        }
    };
}
pub(crate) use require;
