//! The error for a program that breaks a rule of the ANF.

use std::fmt;

/// A fault in a program, or in the way it was built or written down.
///
/// ```
/// let fault = analysis::Program::parse("(f 1)").unwrap_err();
/// assert_eq!(fault.to_string(), "unbound variable `f`");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed {
    message: String,
}

impl Malformed {
    pub(crate) fn new(message: impl Into<String>) -> Malformed {
        Malformed { message: message.into() }
    }

    /// Says where the fault is.
    pub(crate) fn within(self, place: impl fmt::Display) -> Malformed {
        Malformed::new(format!("{place}: {}", self.message))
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
