//! The written form of values. Nesting is kept on a stack of tasks, so any depth is fine.

use std::io::Write;

use rustc_hash::FxHashMap;
use schc_lexical::{char_name, symbol_needs_bars};

use super::labels::{self, Labelling};
use super::{symbols, utf8};
use crate::base::tables;
use crate::data::numbers::numeral;
use crate::memory::heap::foreign;
use crate::values::{Value, View};

/// The procedure whose output is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Display,
    Write,
    WriteShared,
    WriteSimple,
}

/// `value` as `write` gives it, cut short after `limit` characters.
pub fn written(value: Value, limit: usize) -> String {
    abridged(value, Style::Write, limit)
}

/// `value` as `display` gives it, cut short after `limit` characters.
pub fn displayed(value: Value, limit: usize) -> String {
    abridged(value, Style::Display, limit)
}

fn abridged(value: Value, style: Style, limit: usize) -> String {
    let mut printer = Printer::with_labels(value, style, Some(Labelling::Cycles), limit);
    let mut bytes = Vec::new();
    while bytes.len() / char::MAX_LEN_UTF8 <= limit && printer.step(&mut bytes) {}
    let text = String::from_utf8_lossy(&bytes);
    match text.char_indices().nth(limit) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.into_owned(),
    }
}

enum Task<'a> {
    Value(Value),
    /// What follows an element of a list.
    Rest(Value),
    /// Further elements, each after a space.
    Items(&'a [Value]),
    Close,
}

/// Writes a value piece by piece, so that its caller can empty the buffer in between.
pub(crate) struct Printer<'a> {
    style: Style,
    tasks: Vec<Task<'a>>,
    /// The objects that need a label, each with its number once it has been written.
    labels: FxHashMap<Value, Option<usize>>,
    label_count: usize,
}

impl<'a> Printer<'a> {
    pub fn new(value: Value, style: Style) -> Self {
        let labelling = match style {
            Style::WriteShared => Some(Labelling::Shared),
            Style::WriteSimple => None,
            Style::Display | Style::Write => labels::has_cycle(value).then_some(Labelling::Cycles),
        };
        Printer::with_labels(value, style, labelling, usize::MAX)
    }

    fn with_labels(value: Value, style: Style, labelling: Option<Labelling>, limit: usize) -> Self {
        let labelled = labelling.map(|labelling| labels::find(value, labelling, limit));
        let labels = labelled.into_iter().flatten().map(|object| (object, None)).collect();
        Printer { style, tasks: vec![Task::Value(value)], labels, label_count: 0 }
    }

    /// Appends the next piece, or returns false if there is none.
    pub fn step(&mut self, out: &mut Vec<u8>) -> bool {
        let Some(task) = self.tasks.pop() else { return false };
        match task {
            Task::Value(value) => self.begin(out, value),
            Task::Rest(Value::NULL) | Task::Close => out.push(b')'),
            Task::Rest(rest) => match rest.as_pair() {
                Some((item, next)) if !self.labels.contains_key(&rest) => {
                    out.push(b' ');
                    self.tasks.push(Task::Rest(next));
                    self.begin(out, item);
                }
                _ => {
                    out.extend(b" . ");
                    self.tasks.push(Task::Close);
                    self.begin(out, rest);
                }
            },
            Task::Items([]) => {}
            Task::Items([item, others @ ..]) => {
                out.push(b' ');
                self.tasks.push(Task::Items(others));
                self.begin(out, *item);
            }
        }
        true
    }

    fn begin(&mut self, out: &mut Vec<u8>, value: Value) {
        if write_atom(out, value, self.style) {
            return;
        }
        if let Some(label) = self.labels.get_mut(&value) {
            if let Some(number) = label {
                let _ = write!(out, "#{number}#");
                return;
            }
            let _ = write!(out, "#{}=", label.insert(self.label_count));
            self.label_count += 1;
        }
        match value.view() {
            View::Pair(item, rest) => {
                out.push(b'(');
                self.tasks.extend([Task::Rest(rest), Task::Value(item)]);
            }
            View::Vector([item, others @ ..]) => {
                out.extend(b"#(");
                self.tasks.extend([Task::Close, Task::Items(others), Task::Value(*item)]);
            }
            View::Values([item, others @ ..]) => {
                self.tasks.extend([Task::Items(others), Task::Value(*item)])
            }
            _ => {}
        }
    }
}

/// Appends a value that holds no others. Returns false, and appends nothing, for any other.
pub(crate) fn write_atom(out: &mut Vec<u8>, value: Value, style: Style) -> bool {
    let is_plain = style == Style::Display;
    match value.view() {
        View::Fixnum(_)
        | View::Flonum(_)
        | View::Bignum { .. }
        | View::Ratio(..)
        | View::Complex(..) => {
            numeral::write(out, value, 10);
        }
        View::Boolean(truth) => out.extend(if truth { b"#t" } else { b"#f" }),
        View::Null => out.extend(b"()"),
        View::Char(character) if is_plain => utf8::push(out, character),
        View::Char(character) => write_char(out, character),
        View::String(characters) if is_plain => utf8::encode(out, characters),
        View::String(characters) => write_quoted(out, characters.iter().copied(), b'"'),
        View::Symbol(index) => match symbols::name(index) {
            name if is_plain || !symbol_needs_bars(name) => out.extend(name.as_bytes()),
            name => write_quoted(out, name.chars(), b'|'),
        },
        View::Bytevector(bytes) => {
            out.extend(b"#u8(");
            for (index, &byte) in bytes.iter().enumerate() {
                out.extend((index > 0).then_some(b' '));
                numeral::write(out, Value::fixnum(byte.into()), 10);
            }
            out.push(b')');
        }
        View::Vector([]) => out.extend(b"#()"),
        View::Values([]) => {}
        View::Pair(..) | View::Vector(_) | View::Values(_) => return false,
        View::Eof => write_opaque(out, "eof", ""),
        View::Unspecified => write_opaque(out, "unspecified", ""),
        View::Record(index) => {
            let name = tables::record_name(index);
            let bare = name.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
            write_opaque(out, bare.unwrap_or(name), "");
        }
        View::Procedure(index) => write_opaque(out, "procedure", tables::lambda_name(index)),
        View::Foreign => write_opaque(out, foreign::description(value), ""),
        View::Continuation => write_opaque(out, "continuation", ""),
    }
    true
}

fn write_opaque(out: &mut Vec<u8>, kind: &str, name: &str) {
    let _ = write!(out, "#<{kind}{}{name}>", if name.is_empty() { "" } else { " " });
}

fn is_invisible(character: char) -> bool {
    character.is_control()
        || (character.is_whitespace() && character != ' ')
        || character == '\u{feff}'
}

fn write_char(out: &mut Vec<u8>, character: char) {
    let _ = match char_name(character) {
        Some(name) => write!(out, "#\\{name}"),
        None if is_invisible(character) => write!(out, "#\\x{:x}", character as u32),
        None => write!(out, "#\\{character}"),
    };
}

fn write_quoted(out: &mut Vec<u8>, characters: impl Iterator<Item = char>, quote: u8) {
    out.push(quote);
    for character in characters {
        match character {
            '\x07' => out.extend(b"\\a"),
            '\x08' => out.extend(b"\\b"),
            '\t' => out.extend(b"\\t"),
            '\n' => out.extend(b"\\n"),
            '\r' => out.extend(b"\\r"),
            _ if character == '\\' || character == quote as char => {
                out.extend([b'\\', character as u8])
            }
            _ if is_invisible(character) => {
                let _ = write!(out, "\\x{:x};", character as u32);
            }
            _ => utf8::push(out, character),
        }
    }
    out.push(quote);
}
