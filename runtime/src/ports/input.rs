//! The buffer of an input port.

use std::io::{self, Read};

use schc_lexical::Case;

use super::files::Device;
use super::{file_failure, registry};
use crate::data::text::utf8;
use crate::values::primitive::Outcome;

/// The first read is small because most files are, and later ones double up to the second size.
const FIRST_READ: usize = 4 << 10;
const LARGEST_READ: usize = 64 << 10;

pub struct Input {
    /// The bytes from `start` to `end` are unread.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    device: Option<Device>,
    /// The device reported its end, and no read has passed that on yet. A terminal reports it once.
    has_ended: bool,
    /// A line ended at a carriage return that was the last byte so far. A line feed belongs to it.
    skips_line_feed: bool,
    pub(super) is_open: bool,
    pub case: Case,
}

impl Input {
    pub(super) fn from_bytes(buffer: Vec<u8>) -> Input {
        let end = buffer.len();
        Input {
            buffer,
            start: 0,
            end,
            device: None,
            has_ended: false,
            skips_line_feed: false,
            is_open: true,
            case: Case::Sensitive,
        }
    }

    pub(super) fn from_device(device: Device) -> Input {
        Input { device: Some(device), ..Input::from_bytes(Vec::new()) }
    }

    pub(super) fn close(&mut self) -> io::Result<()> {
        let closed = Input { is_open: false, ..Input::from_bytes(Vec::new()) };
        std::mem::replace(self, closed).device.map_or(Ok(()), Device::close)
    }

    /// What can be had without asking the device.
    #[inline(always)]
    pub fn unread(&self) -> &[u8] {
        // SAFETY: `start <= end <= buffer.len()` always holds.
        unsafe { self.buffer.get_unchecked(self.start..self.end) }
    }

    #[inline(always)]
    pub fn consume(&mut self, count: usize) {
        self.start += count.min(self.end - self.start);
    }

    /// Asks the device once, which may add no unread bytes. Returns false at the end of the input.
    #[cold]
    pub(super) fn fill(&mut self) -> Outcome<bool> {
        let Some(device) = self.device.as_ref().filter(|_| !self.has_ended) else {
            return Ok(false);
        };
        if device.is_standard() {
            // Whoever is to answer must first see the question.
            registry::flush_standard_output()?;
        }
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.buffer.len() < LARGEST_READ || self.end == self.buffer.len() {
            self.buffer.resize((self.buffer.len() * 2).max(FIRST_READ), 0);
        }
        let free = &mut self.buffer[self.end..];
        let count = device.transfer(libc::POLLIN, |mut file| file.read(free));
        let Some(count) = count.map_err(|error| file_failure(error, &[]))? else {
            return Ok(true);
        };
        self.end += count;
        self.has_ended = count == 0;
        if std::mem::take(&mut self.skips_line_feed) && self.unread().starts_with(b"\n") {
            self.consume(1);
        }
        Ok(count > 0)
    }

    /// Passes the end of the input on, so that a later read asks the device again.
    pub(super) fn take_end<T>(&mut self) -> Option<T> {
        self.has_ended = false;
        None
    }

    /// Whether `is_enough` holds of the unread bytes, or the input ends, without any waiting.
    pub(super) fn is_ready(&mut self, is_enough: fn(&[u8]) -> bool) -> Outcome<bool> {
        while !is_enough(self.unread())
            && !self.has_ended
            && let Some(device) = &self.device
        {
            if !device.awaits(libc::POLLIN, 0) {
                return Ok(false);
            }
            self.fill()?;
        }
        Ok(true)
    }

    /// The next `count` bytes, or as many as there are. They stay unread.
    #[inline]
    pub(super) fn peek_bytes(&mut self, count: usize) -> Outcome<&[u8]> {
        while self.unread().len() < count && self.fill()? {}
        Ok(&self.unread()[..count.min(self.unread().len())])
    }

    /// The next character and its width.
    #[inline(never)]
    fn decode(&mut self) -> Outcome<Option<(char, usize)>> {
        loop {
            if let Some(decoded) = utf8::decode_first(self.unread()) {
                return Ok(Some(decoded));
            }
            if !self.fill()? {
                let truncated = self.unread().len();
                return Ok((truncated > 0).then_some((char::REPLACEMENT_CHARACTER, truncated)));
            }
        }
    }

    /// The next character, if it is in the buffer and takes one byte.
    #[inline(always)]
    pub(super) fn peek_ascii(&self) -> Option<char> {
        self.unread().first().filter(|byte| byte.is_ascii()).map(|&byte| byte.into())
    }

    #[inline(always)]
    pub fn peek_char(&mut self) -> Outcome<Option<char>> {
        match self.peek_ascii() {
            None => Ok(self.decode()?.map(|(character, _)| character)),
            ascii => Ok(ascii),
        }
    }

    #[inline(always)]
    pub fn read_char(&mut self) -> Outcome<Option<char>> {
        let (character, width) = match self.peek_ascii() {
            Some(ascii) => (ascii, 1),
            None if let Some(decoded) = self.decode()? => decoded,
            None => return Ok(self.take_end()),
        };
        self.consume(width);
        Ok(Some(character))
    }

    /// Hands the next line to `convert`. It ends at a line feed, a carriage return, or both.
    pub(super) fn read_line<T>(&mut self, convert: fn(&[u8]) -> T) -> Outcome<Option<T>> {
        let mut length = 0;
        loop {
            if let Some(more) = memchr::memchr2(b'\n', b'\r', &self.unread()[length..]) {
                length += more;
                break;
            }
            length = self.unread().len();
            if !self.fill()? {
                break;
            }
        }
        let ending = match self.unread()[length..] {
            [] if length == 0 => return Ok(self.take_end()),
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            // To wait for the next byte would hang a dialogue.
            [b'\r'] => {
                self.skips_line_feed = true;
                1
            }
            _ => 1,
        };
        let line = convert(&self.unread()[..length]);
        self.consume(length + ending);
        Ok(Some(line))
    }
}
