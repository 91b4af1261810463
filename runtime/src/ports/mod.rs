//! Ports. Every port is a buffer of bytes, with or without a file behind it; text is UTF-8.

mod datum;
mod files;
mod input;
mod output;
mod reading;
mod registry;
pub mod signals;
mod writing;

use std::cell::{RefCell, RefMut};
use std::io;
use std::rc::Rc;

use input::Input;
use output::{Output, WriteError};
pub use registry::close_all;
use signals::Hold;

use crate::base::fatal;
use crate::memory::heap::foreign;
use crate::values::Value;
use crate::values::primitive::{Failure, FailureKind, Outcome, primitive};

/// What a port carries.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Text,
    Bytes,
    /// The standard ports.
    Either,
}

impl Content {
    #[inline(always)]
    fn allows(self, wanted: Content) -> bool {
        self == wanted || self == Content::Either || wanted == Content::Either
    }
}

enum Channel {
    Input(RefCell<Input>),
    /// Shared, so that a file can be flushed on the way out.
    Output(Rc<RefCell<Output>>),
}

pub(crate) struct Port {
    content: Content,
    channel: Channel,
}

#[inline(always)]
fn as_port<'a>(value: Value) -> Option<&'a Port> {
    // SAFETY: ports are the only foreign objects.
    unsafe { foreign::content(value) }
}

impl Port {
    #[inline(always)]
    fn of<'a>(value: Value) -> Outcome<&'a Port> {
        as_port(value).ok_or_else(|| Failure::new("not a port", &[value]))
    }

    fn for_input(content: Content, input: Input) -> Value {
        let description =
            if content == Content::Bytes { "binary input port" } else { "input port" };
        foreign::wrap(description, Port { content, channel: Channel::Input(RefCell::new(input)) })
    }

    fn for_output(content: Content, output: Rc<RefCell<Output>>) -> Value {
        let description =
            if content == Content::Bytes { "binary output port" } else { "output port" };
        foreign::wrap(description, Port { content, channel: Channel::Output(output) })
    }

    fn is_open(&self) -> bool {
        match &self.channel {
            // A port is in use only while open, and an error message may describe it then.
            Channel::Input(input) => input.try_borrow().map_or(true, |input| input.is_open),
            Channel::Output(output) => output.try_borrow().map_or(true, |output| output.is_open()),
        }
    }

    fn close(&self) -> Outcome {
        let _hold = Hold::new();
        match &self.channel {
            Channel::Input(input) => {
                input.borrow_mut().close().map_err(|error| file_failure(error, &[]))?
            }
            Channel::Output(output) => output.borrow_mut().close()?,
        }
        Ok(Value::UNSPECIFIED)
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        if let Channel::Output(output) = &self.channel
            && output.borrow().owns_file()
        {
            let _hold = Hold::new();
            let closed = output.borrow_mut().close();
            // No operation is there to fail.
            if let Err(WriteError::System(error)) = closed {
                fatal::stop(&lost_output(&error));
            }
        }
    }
}

/// The state of an open input port that carries `wanted`.
#[inline(always)]
fn input<'a>(port: Value, wanted: Content) -> Outcome<RefMut<'a, Input>> {
    match as_port(port) {
        Some(Port { content, channel: Channel::Input(input) })
            if content.allows(wanted) && input.borrow().is_open =>
        {
            Ok(input.borrow_mut())
        }
        _ => Err(unsuitable(port, wanted, "input")),
    }
}

/// Applies `action` to the state of an open output port that carries `wanted`.
#[inline(always)]
fn with_output(
    port: Value,
    wanted: Content,
    action: impl FnOnce(&mut Output) -> Outcome,
) -> Outcome {
    match as_port(port) {
        Some(Port { content, channel: Channel::Output(output) })
            if content.allows(wanted) && output.borrow().is_open() =>
        {
            let _hold = Hold::new();
            action(&mut output.borrow_mut())
        }
        _ => Err(unsuitable(port, wanted, "output")),
    }
}

#[cold]
fn unsuitable(port: Value, wanted: Content, direction: &str) -> Box<Failure> {
    let article = match wanted {
        _ if Port::of(port).is_ok_and(|port| !port.is_open()) => "an open",
        Content::Text => "a textual",
        Content::Bytes => "a binary",
        Content::Either => "an",
    };
    Failure::new(format!("not {article} {direction} port"), &[port])
}

/// The system's words for an error, without its number.
fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

#[cold]
pub(crate) fn file_failure(error: io::Error, irritants: &[Value]) -> Box<Failure> {
    Failure::of_kind(FailureKind::File, reason(&error), irritants)
}

pub(crate) fn flush_standard_output() -> Outcome<()> {
    Ok(registry::flush_standard_output()?)
}

/// The message for a write that failed when the port was closed for the program.
pub fn lost_output(error: &io::Error) -> String {
    format!("cannot write the output: {}", reason(error))
}

fn is_port_that(value: Value, test: impl FnOnce(&Port) -> bool) -> Outcome {
    Ok(Value::boolean(as_port(value).is_some_and(test)))
}

primitive! {
    fn schc_is_input_port(value) {
        is_port_that(value, |port| matches!(port.channel, Channel::Input(_)))
    }

    fn schc_is_output_port(value) {
        is_port_that(value, |port| matches!(port.channel, Channel::Output(_)))
    }

    fn schc_is_textual_port(value) {
        is_port_that(value, |port| port.content.allows(Content::Text))
    }

    fn schc_is_binary_port(value) {
        is_port_that(value, |port| port.content.allows(Content::Bytes))
    }

    fn schc_is_input_port_open(value) {
        is_port_that(value, |port| matches!(port.channel, Channel::Input(_)) && port.is_open())
    }

    fn schc_is_output_port_open(value) {
        is_port_that(value, |port| matches!(port.channel, Channel::Output(_)) && port.is_open())
    }

    fn schc_close_port(port) {
        Port::of(port)?.close()
    }

    fn schc_close_input_port(value) {
        match Port::of(value)? {
            port @ Port { channel: Channel::Input(_), .. } => port.close(),
            _ => Err(Failure::new("not an input port", &[value])),
        }
    }

    fn schc_close_output_port(value) {
        match Port::of(value)? {
            port @ Port { channel: Channel::Output(_), .. } => port.close(),
            _ => Err(Failure::new("not an output port", &[value])),
        }
    }
}
