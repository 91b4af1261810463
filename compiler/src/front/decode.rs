//! Bytes to text: UTF-8, UTF-16 or UTF-32, with any kind of line ending.

/// A file's text, with every line ending made a line feed.
pub struct Decoded {
    /// What could not be decoded appears as U+FFFD.
    pub text: String,
    pub fault: Option<Fault>,
}

/// The first place that could not be decoded.
pub struct Fault {
    pub line: u32,
    pub column: u32,
    pub message: String,
}

#[derive(Clone, Copy)]
enum Order {
    Little,
    Big,
}

/// Without a byte-order mark, zero bytes give a wide encoding away: source starts with ASCII.
pub fn decode(bytes: &[u8]) -> Decoded {
    let mut decoder = Decoder::default();
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => decoder.utf32(bytes, Order::Little),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => decoder.utf32(bytes, Order::Big),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => decoder.utf16(bytes, Order::Little),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => decoder.utf16(bytes, Order::Big),
        _ => decoder.utf8(bytes),
    }
    Decoded { text: clean(&decoder.text), fault: decoder.fault }
}

/// Drops the byte-order mark and the end-of-file mark of DOS, and unifies line endings.
fn clean(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

#[derive(Default)]
struct Decoder {
    text: String,
    fault: Option<Fault>,
}

impl Decoder {
    fn utf8(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            self.text.push_str(chunk.valid());
            if let [byte, ..] = chunk.invalid() {
                self.fail(|| {
                    format!("byte 0x{byte:02X} is not UTF-8: the file may be in a legacy code page")
                });
            }
        }
    }

    fn utf16(&mut self, bytes: &[u8], order: Order) {
        let (units, rest) = bytes.as_chunks();
        let units = units.iter().map(|&unit| match order {
            Order::Little => u16::from_le_bytes(unit),
            Order::Big => u16::from_be_bytes(unit),
        });
        self.wide(char::decode_utf16(units).map(Result::ok), rest, "UTF-16");
    }

    fn utf32(&mut self, bytes: &[u8], order: Order) {
        let (units, rest) = bytes.as_chunks();
        let units = units.iter().map(|&unit| match order {
            Order::Little => u32::from_le_bytes(unit),
            Order::Big => u32::from_be_bytes(unit),
        });
        self.wide(units.map(char::from_u32), rest, "UTF-32");
    }

    fn wide(&mut self, characters: impl Iterator<Item = Option<char>>, rest: &[u8], name: &str) {
        for character in characters.chain((!rest.is_empty()).then_some(None)) {
            match character {
                Some(character) => self.text.push(character),
                None => self.fail(|| format!("the file starts as {name}, but is not {name} here")),
            }
        }
    }

    fn fail(&mut self, message: impl FnOnce() -> String) {
        self.text.push(char::REPLACEMENT_CHARACTER);
        self.fault.get_or_insert_with(|| {
            let so_far = clean(&self.text);
            let line = so_far.lines().count() as u32;
            let column = so_far.lines().next_back().map_or(1, |last| last.chars().count() as u32);
            Fault { line, column, message: message() }
        });
    }
}
