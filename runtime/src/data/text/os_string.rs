//! Between strings and what the system calls names: arguments, the environment and paths.
//!
//! Those are any bytes, and a program must be able to hand back what it was given. So a byte that
//! is not part of valid UTF-8 becomes a private-use character that stands for it.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use super::utf8;

/// Byte `b`, which is at least 0x80, is the character at this code plus `b`.
const ESCAPES: u32 = 0x10_fe00;

fn escape(byte: u8) -> char {
    char::from_u32(ESCAPES + u32::from(byte)).unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn escaped_byte(character: char) -> Option<u8> {
    let byte = u8::try_from(u32::from(character).checked_sub(ESCAPES)?).ok()?;
    (!byte.is_ascii()).then_some(byte)
}

pub fn decode(name: &OsStr) -> Vec<char> {
    let mut characters = Vec::new();
    for chunk in name.as_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if escaped_byte(character).is_some() {
                // Left as it is, it would come back as one byte.
                let mut bytes = [0; char::MAX_LEN_UTF8];
                characters.extend(character.encode_utf8(&mut bytes).bytes().map(escape));
            } else {
                characters.push(character);
            }
        }
        characters.extend(chunk.invalid().iter().copied().map(escape));
    }
    characters
}

pub fn encode(characters: &[char]) -> OsString {
    let mut bytes = Vec::with_capacity(characters.len());
    for &character in characters {
        match escaped_byte(character) {
            Some(byte) => bytes.push(byte),
            None => utf8::push(&mut bytes, character),
        }
    }
    OsString::from_vec(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn valid_text_is_unchanged() {
        let text = "aλ€\u{fffd}\u{10fe7f}\u{10ff00}";
        assert_eq!(String::from_iter(decode(text.as_ref())), text);
    }

    #[test]
    fn any_bytes_come_back() {
        let escapes = "\u{10fe80}\u{10feff}".as_bytes();
        for bytes in [&b"caf\xe9.txt"[..], b"\xe2\x82", b"\xed\xa0\x80\xce\xbb\xff", escapes] {
            let name = OsStr::from_bytes(bytes);
            assert_eq!(encode(&decode(name)), name);
        }
    }
}
