//! What the machine asks of the client.

use super::{Store, Value};
use crate::ir::{GlobalId, Primitive, Tag};

pub(super) type Host<'a> = &'a mut dyn FnMut(Request, &mut Store) -> Reply;

/// Something that only the client knows.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Request<'a> {
    /// An opaque primitive, on operands that have passed its checks.
    Primitive(&'a Primitive, &'a [Value]),
    /// A call of a procedure from [`Store::procedure`], with its arguments.
    Call(Tag, &'a [Value]),
    /// The value of an imported global, when it is first read.
    Import(GlobalId),
}

/// The client's answer to a [`Request`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Reply {
    /// The result.
    Return(Value),
    /// The primitive or the call fails, with these irritants.
    Fail(Vec<Value>),
    /// Only for [`Request::Call`]: the procedure tail-calls this one, with these arguments.
    Call(Value, Vec<Value>),
    /// The client does not say. A primitive then gets its fold's answer, or the one value of its
    /// result's type if it writes. Otherwise the run ends.
    Unsupported,
}
