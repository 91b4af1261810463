//! How a Rust function becomes a primitive, and how it fails.

use std::borrow::Cow;

use schc_abi::layout;

use crate::base::local::Local;
use crate::values::Value;

/// Tells `file-error?` and `read-error?` what to answer. The numbers reach the Scheme library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    General = 0,
    File = 1,
    Read = 2,
    /// No handler sees it.
    Fatal = 3,
}

/// Why a primitive failed. The caller adds the operation's name and the source position.
#[derive(Debug)]
pub struct Failure {
    pub kind: FailureKind,
    pub message: Cow<'static, str>,
    /// What the analysis's `Blame` allows: operands, elements of a list operand, or fresh plain data.
    pub irritants: Vec<Value>,
}

pub type Outcome<T = Value> = Result<T, Box<Failure>>;

impl Failure {
    #[cold]
    pub fn new(message: impl Into<Cow<'static, str>>, irritants: &[Value]) -> Box<Failure> {
        Failure::of_kind(FailureKind::General, message, irritants)
    }

    #[cold]
    pub fn of_kind(
        kind: FailureKind,
        message: impl Into<Cow<'static, str>>,
        irritants: &[Value],
    ) -> Box<Failure> {
        Box::new(Failure { kind, message: message.into(), irritants: irritants.to_vec() })
    }
}

/// The failure that the last `FAILED` result stands for.
pub(crate) static PENDING: Local<Option<Box<Failure>>> = Local::new(None);

/// What compiled code receives for an outcome.
#[inline(always)]
pub(crate) fn deliver(outcome: Outcome) -> Value {
    outcome.unwrap_or_else(|failure| {
        PENDING.with(|pending| *pending = Some(failure));
        Value(layout::FAILED)
    })
}

/// Exports functions from [`Value`]s to an [`Outcome`] under their own names.
///
/// Compiled code has checked each operand against the compiler's table of primitives. Only a row
/// marked `partial` may fail, and only a row whose result can be an object may allocate.
macro_rules! primitive {
    ($($(#[$doc:meta])* fn $name:ident($($param:ident),*) $body:block)*) => {$(
        $(#[$doc])*
        #[unsafe(no_mangle)]
        extern "C" fn $name($($param: $crate::values::Value),*) -> $crate::values::Value {
            #[inline(always)]
            fn run($($param: $crate::values::Value),*) -> $crate::values::primitive::Outcome $body
            $crate::values::primitive::deliver(run($($param),*))
        }
    )*};
}
pub(crate) use primitive;
