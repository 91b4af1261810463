//! The primitives on output ports.

use super::{Channel, Content, Output, Port, as_port, signals, with_output};
use crate::data::text::sequence::{self, Element};
use crate::data::text::utf8;
use crate::data::text::write::{Printer, Style, write_atom};
use crate::values::Value;
use crate::values::primitive::{Failure, Outcome, deliver, primitive};

/// Whether the port carries `wanted` and `push` succeeds on it.
#[inline(always)]
fn try_push(port: Value, wanted: Content, push: impl FnOnce(&mut Output) -> bool) -> bool {
    matches!(as_port(port), Some(Port { content, channel: Channel::Output(output) })
        if content.allows(wanted) && output.try_borrow_mut().is_ok_and(|mut output| push(&mut output)))
}

#[inline(always)]
fn write(port: Value, wanted: Content, append: impl FnOnce(&mut Vec<u8>)) -> Outcome {
    with_output(port, wanted, |output| {
        append(&mut output.buffer);
        output.finish()
    })
}

/// Out of line and in the C convention, so that the primitive jumps here and needs no frame.
#[inline(never)]
extern "C" fn write_any_char(character: Value, port: Value) -> Value {
    deliver(
        char::of(character)
            .and_then(|character| write(port, Content::Text, |out| utf8::push(out, character))),
    )
}

#[inline(never)]
fn write_any_text(characters: &[char], port: Value) -> Outcome {
    write(port, Content::Text, |out| utf8::encode(out, characters))
}

fn print(value: Value, port: Value, style: Style) -> Outcome {
    with_output(port, Content::Text, |output| {
        if !write_atom(&mut output.buffer, value, style) {
            let mut printer = Printer::new(value, style);
            while printer.step(&mut output.buffer) && !signals::is_waiting() {
                output.flush_if_full()?;
            }
        }
        output.finish()
    })
}

fn accumulated(port: Value, wanted: Content, convert: fn(&[u8]) -> Value) -> Option<Value> {
    match as_port(port)? {
        Port { content, channel: Channel::Output(output) } if *content == wanted => {
            output.borrow().accumulated().map(convert)
        }
        _ => None,
    }
}

primitive! {
    fn schc_open_output_string() {
        Ok(Port::for_output(Content::Text, Output::to_memory()))
    }

    fn schc_open_output_bytevector() {
        Ok(Port::for_output(Content::Bytes, Output::to_memory()))
    }

    fn schc_get_output_string(port) {
        accumulated(port, Content::Text, utf8::decode).ok_or_else(|| Failure::new("not a string output port", &[port]))
    }

    fn schc_get_output_bytevector(port) {
        accumulated(port, Content::Bytes, Value::bytevector)
            .ok_or_else(|| Failure::new("not a bytevector output port", &[port]))
    }

    fn schc_write_char(character, port) {
        let is_done = character
            .as_ascii()
            .is_some_and(|byte| try_push(port, Content::Text, |output| output.try_push(byte)));
        Ok(if is_done { Value::UNSPECIFIED } else { write_any_char(character, port) })
    }

    fn schc_write_string(string, port, start, end) {
        let characters = sequence::part(string, start, end)?;
        if try_push(port, Content::Text, |output| output.try_push_ascii(characters)) {
            return Ok(Value::UNSPECIFIED);
        }
        write_any_text(characters, port)
    }

    fn schc_write_u8(byte, port) {
        let byte = u8::of(byte)?;
        if try_push(port, Content::Bytes, |output| output.try_push(byte)) {
            return Ok(Value::UNSPECIFIED);
        }
        write(port, Content::Bytes, |out| out.push(byte))
    }

    fn schc_write_bytevector(bytevector, port, start, end) {
        let bytes = sequence::part(bytevector, start, end)?;
        write(port, Content::Bytes, |out| out.extend_from_slice(bytes))
    }

    fn schc_display(value, port) {
        print(value, port, Style::Display)
    }

    fn schc_write(value, port) {
        print(value, port, Style::Write)
    }

    fn schc_write_shared(value, port) {
        print(value, port, Style::WriteShared)
    }

    fn schc_write_simple(value, port) {
        print(value, port, Style::WriteSimple)
    }

    fn schc_flush_output_port(port) {
        with_output(port, Content::Either, |output| {
            output.flush()?;
            Ok(Value::UNSPECIFIED)
        })
    }
}
