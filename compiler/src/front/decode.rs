//! Bytes to text: UTF-8, UTF-16 or UTF-32, with any kind of line ending.

/// A file's text, with every line ending made a line feed.
pub struct Decoded {
    /// What could not be decoded appears as U+FFFD.
    pub text: String,
    /// What to say of such a place, if there is one.
    pub complaint: Option<&'static str>,
}

const NOT_UTF8: &str = "this is not UTF-8: the file may be in a legacy code page";
const NOT_UTF16: &str = "the file starts as UTF-16, but is not UTF-16 here";
const NOT_UTF32: &str = "the file starts as UTF-32, but is not UTF-32 here";

/// Without a byte-order mark, zero bytes give a wide encoding away: source starts with ASCII.
pub fn decode(bytes: &[u8]) -> Decoded {
    let Decoded { text, complaint } = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Decoded {
            text: String::from_utf8_lossy(bytes).into(),
            complaint: str::from_utf8(bytes).is_err().then_some(NOT_UTF8),
        },
    };
    // The second is the end-of-file mark of DOS.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Decoded { text: text.replace("\r\n", "\n").replace('\r', "\n"), complaint }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    collect(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest, NOT_UTF16)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest, NOT_UTF32)
}

fn collect(
    characters: impl Iterator<Item = Option<char>>,
    left_over: &[u8],
    complaint: &'static str,
) -> Decoded {
    let mut decoded = Decoded { text: String::new(), complaint: None };
    for character in characters.chain((!left_over.is_empty()).then_some(None)) {
        decoded.text.push(character.unwrap_or_else(|| {
            decoded.complaint = Some(complaint);
            char::REPLACEMENT_CHARACTER
        }));
    }
    decoded
}
