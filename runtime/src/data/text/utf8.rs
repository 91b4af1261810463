//! Between strings, which hold scalar values, and UTF-8. A malformed sequence reads as U+FFFD.

use schc_abi::layout::Header;

use super::sequence;
use crate::base::local::Local;
use crate::values::Value;

/// Below this length, a plain loop is done before a vectorised one has started.
const SHORT: usize = 16;

#[inline(always)]
pub fn decode(bytes: &[u8]) -> Value {
    if bytes.len() >= SHORT || !bytes.iter().all(u8::is_ascii) {
        return decode_any(bytes);
    }
    let (string, body) = Value::unfilled::<char>(Header::String, bytes.len());
    for (index, &byte) in bytes.iter().enumerate() {
        // SAFETY: the body is fresh and has room for a character for each byte. The write is
        // volatile so that the loop stays plain.
        unsafe { body.add(index).write_volatile(byte.into()) };
    }
    string
}

#[inline(never)]
fn decode_any(bytes: &[u8]) -> Value {
    if bytes.is_ascii() {
        sequence::collect(bytes.iter().map(|&byte| char::from(byte)))
    } else {
        Value::string_from(&String::from_utf8_lossy(bytes))
    }
}

/// The character that `bytes` starts with, and its width. `None` if more bytes are needed to tell.
pub fn decode_first(bytes: &[u8]) -> Option<(char, usize)> {
    let bytes = &bytes[..bytes.len().min(char::MAX_LEN_UTF8)];
    let valid = match str::from_utf8(bytes) {
        Ok(valid) => valid,
        Err(error) if error.valid_up_to() == 0 => {
            return Some((char::REPLACEMENT_CHARACTER, error.error_len()?));
        }
        Err(_) => bytes.utf8_chunks().next()?.valid(),
    };
    valid.chars().next().map(|first| (first, first.len_utf8()))
}

#[inline]
pub fn push(out: &mut Vec<u8>, character: char) {
    if character.is_ascii() {
        out.push(character as u8);
    } else {
        out.extend_from_slice(character.encode_utf8(&mut [0; char::MAX_LEN_UTF8]).as_bytes());
    }
}

#[inline(always)]
pub fn encode(out: &mut Vec<u8>, characters: &[char]) {
    if characters.len() < SHORT {
        characters.iter().for_each(|&character| push(out, character));
    } else {
        encode_long(out, characters);
    }
}

fn encode_long(out: &mut Vec<u8>, characters: &[char]) {
    // Two passes without an early exit, because those become vector instructions.
    if characters.iter().fold(0, |all, &character| all | character as u32) < 0x80 {
        out.extend(characters.iter().map(|&character| character as u8));
    } else {
        characters.iter().for_each(|&character| push(out, character));
    }
}

/// Lends an empty buffer, which is kept for the next call unless it grew large.
pub fn with_scratch<R>(action: impl FnOnce(&mut Vec<u8>) -> R) -> R {
    const KEPT_CAPACITY: usize = 1 << 16;
    static SCRATCH: Local<Vec<u8>> = Local::new(Vec::new());
    let mut buffer = SCRATCH.with(std::mem::take);
    let result = action(&mut buffer);
    if buffer.capacity() <= KEPT_CAPACITY {
        buffer.clear();
        SCRATCH.with(|scratch| *scratch = buffer);
    }
    result
}

pub fn with_str<R>(characters: &[char], action: impl FnOnce(&str) -> R) -> R {
    with_scratch(|bytes| {
        encode(bytes, characters);
        // SAFETY: the buffer holds only what `encode` wrote.
        action(unsafe { str::from_utf8_unchecked(bytes) })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_a_truncated_character_from_a_malformed_one() {
        assert_eq!(decode_first("λ€".as_bytes()), Some(('λ', 2)));
        assert_eq!(decode_first(b"\xe2\x82"), None);
        assert_eq!(decode_first(b""), None);
        assert_eq!(decode_first(b"\xe2\x82a"), Some(('\u{fffd}', 2)));
        assert_eq!(decode_first(b"\xed\xa0\x80"), Some(('\u{fffd}', 1)));
    }
}
