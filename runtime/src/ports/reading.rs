//! The primitives on input ports.

use super::{Channel, Content, Input, Port, as_port, datum, input};
use crate::data::text::sequence::{self, elements, length_of};
use crate::data::text::utf8;
use crate::values::Value;
use crate::values::primitive::{Outcome, deliver, primitive};

/// Tries `action` on a port that is open for `wanted`, or closed and so has nothing unread.
#[inline(always)]
fn buffered<T>(
    port: Value,
    wanted: Content,
    action: impl FnOnce(&mut Input) -> Option<T>,
) -> Option<T> {
    match as_port(port)? {
        Port { content, channel: Channel::Input(input) } if content.allows(wanted) => {
            action(&mut *input.try_borrow_mut().ok()?)
        }
        _ => None,
    }
}

/// Out of line and in the C convention, so that the primitive jumps here and needs no frame.
#[inline(never)]
extern "C" fn read_any_char(port: Value) -> Value {
    let character = input(port, Content::Text).and_then(|mut input| input.read_char());
    deliver(character.map(|character| character.map_or(Value::EOF, Value::char)))
}

#[inline(never)]
extern "C" fn peek_any_char(port: Value) -> Value {
    let character = input(port, Content::Text).and_then(|mut input| input.peek_char());
    deliver(character.map(|character| character.map_or(Value::EOF, Value::char)))
}

/// Reads up to `count` bytes and hands them to `take`, unless the input is at its end.
#[inline(always)]
fn read_bytes(port: Value, count: usize, take: impl FnOnce(&[u8]) -> Value) -> Outcome {
    let mut input = input(port, Content::Bytes)?;
    let bytes = input.peek_bytes(count)?;
    if bytes.is_empty() && count > 0 {
        return Ok(input.take_end().unwrap_or(Value::EOF));
    }
    let (result, length) = (take(bytes), bytes.len());
    input.consume(length);
    Ok(result)
}

primitive! {
    fn schc_open_input_string(string) {
        let mut bytes = Vec::new();
        utf8::encode(&mut bytes, elements(string)?);
        Ok(Port::for_input(Content::Text, Input::from_bytes(bytes)))
    }

    fn schc_open_input_bytevector(bytevector) {
        Ok(Port::for_input(Content::Bytes, Input::from_bytes(elements(bytevector)?.to_vec())))
    }

    fn schc_read_char(port) {
        let ascii = buffered(port, Content::Text, |input| input.peek_ascii().inspect(|_| input.consume(1)));
        Ok(ascii.map_or_else(|| read_any_char(port), Value::char))
    }

    fn schc_peek_char(port) {
        let ascii = buffered(port, Content::Text, |input| input.peek_ascii());
        Ok(ascii.map_or_else(|| peek_any_char(port), Value::char))
    }

    fn schc_is_char_ready(port) {
        let has_char = |bytes: &[u8]| utf8::decode_first(bytes).is_some();
        input(port, Content::Text)?.is_ready(has_char).map(Value::boolean)
    }

    fn schc_read_line(port) {
        Ok(input(port, Content::Text)?.read_line(utf8::decode)?.unwrap_or(Value::EOF))
    }

    fn schc_read_string(count, port) {
        let (count, mut input) = (length_of(count)?, input(port, Content::Text)?);
        if count > 0 && input.peek_char()?.is_none() {
            return Ok(input.take_end().unwrap_or(Value::EOF));
        }
        // Each character takes at least a byte, so this waits for nothing that is not needed.
        let bytes = input.peek_bytes(count)?;
        if bytes.is_ascii() {
            let (string, length) = (utf8::decode(bytes), bytes.len());
            input.consume(length);
            return Ok(string);
        }
        let mut characters = Vec::with_capacity(bytes.len());
        while characters.len() < count && input.peek_char()?.is_some() {
            characters.extend(input.read_char()?);
        }
        Ok(Value::string(&characters))
    }

    fn schc_read(port) {
        datum::read(&mut *input(port, Content::Text)?)
    }

    fn schc_read_u8(port) {
        read_bytes(port, 1, |bytes| Value::fixnum(bytes[0].into()))
    }

    fn schc_peek_u8(port) {
        let mut input = input(port, Content::Bytes)?;
        Ok(input.peek_bytes(1)?.first().map_or(Value::EOF, |&byte| Value::fixnum(byte.into())))
    }

    fn schc_is_u8_ready(port) {
        input(port, Content::Bytes)?.is_ready(|bytes| !bytes.is_empty()).map(Value::boolean)
    }

    fn schc_read_bytevector(count, port) {
        read_bytes(port, length_of(count)?, Value::bytevector)
    }

    fn schc_read_into_bytevector(bytevector, port, start, end) {
        // SAFETY: a port's buffer is its own, so reading looks into no bytevector.
        let target = unsafe { sequence::part_mut::<u8>(bytevector, start, end) }?;
        read_bytes(port, target.len(), |bytes| {
            target[..bytes.len()].copy_from_slice(bytes);
            Value::fixnum(bytes.len() as i64)
        })
    }
}
