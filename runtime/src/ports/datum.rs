//! `read`. Nesting is kept on a stack of frames, so any depth is fine.

use rustc_hash::FxHashMap;
use schc_abi::layout::Header;
use schc_lexical::{Bracket, Case, Source, Token, next_token};

use super::Input;
use crate::data::numbers::numeral;
use crate::data::text::sequence::{self, Element};
use crate::data::text::{symbols, utf8};
use crate::values::primitive::{Failure, FailureKind, Outcome};
use crate::values::{Value, View};

/// The next datum, or the end-of-file object.
pub fn read(input: &mut Input) -> Outcome {
    let mut reader = Reader::default();
    loop {
        let complete = match next_plain(input) {
            Some(Plain::Atom(value)) => Some(value),
            Some(Plain::Open) => reader.open(Shape::List(Bracket::Round)),
            Some(Plain::Close) => Some(reader.close(Bracket::Round)?),
            None => reader.accept(next_general(input)?)?,
        };
        if let Some(value) = complete
            && let Some(datum) = reader.deliver(value)?
        {
            return Ok(datum);
        }
    }
}

fn fault(message: impl Into<std::borrow::Cow<'static, str>>) -> Box<Failure> {
    Failure::of_kind(FailureKind::Read, message, &[])
}

/// The tokens that most data consist of.
enum Plain {
    Open,
    Close,
    Atom(Value),
}

/// The bytes of ordinary symbols and decimal numerals.
static IS_IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b'!');
    while byte <= b'~' {
        table[byte as usize] = !matches!(byte, b'(' | b')' | b'[' | b']' | b'"' | b';' | b'|');
        byte += 1;
    }
    table
};

/// Takes a plain token straight from the port's buffer, if a whole one is next in it.
#[inline(always)]
fn next_plain(input: &mut Input) -> Option<Plain> {
    let first = loop {
        let blanks = input.unread().iter().position(|byte| !byte.is_ascii_whitespace())?;
        input.consume(blanks);
        match input.unread()[0] {
            b';' => input.consume(memchr::memchr2(b'\n', b'\r', input.unread())?),
            first => break first,
        }
    };
    let (token, length) = match first {
        b'(' => (Plain::Open, 1),
        b')' => (Plain::Close, 1),
        b'#' | b'\'' | b'`' | b',' => return None,
        _ => {
            let bytes = input.unread();
            let length = bytes.iter().position(|&byte| !IS_IN_WORD[byte as usize])?;
            if length == 0
                || !(bytes[length].is_ascii_whitespace() || bytes[length].is_ascii_punctuation())
            {
                return None;
            }
            // SAFETY: the table admits only ASCII.
            let word = unsafe { str::from_utf8_unchecked(&bytes[..length]) };
            let atom = match first {
                b'0'..=b'9' | b'+' | b'-' | b'.' => numeral::parse_plain(word)?,
                _ if input.case == Case::Folded => return None,
                _ => symbols::intern(word),
            };
            (Plain::Atom(atom), length)
        }
    };
    input.consume(length);
    Some(token)
}

/// A port as the lexer sees it: a failed read ends the text, and is reported afterwards.
struct Characters<'a> {
    input: &'a mut Input,
    failure: Option<Box<Failure>>,
}

impl Source for Characters<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.input.peek_char().map_err(|failure| self.failure = Some(failure)).ok()?
    }

    #[inline]
    fn next(&mut self) -> Option<char> {
        self.input.read_char().map_err(|failure| self.failure = Some(failure)).ok()?
    }
}

fn next_general(input: &mut Input) -> Outcome<Token> {
    let mut case = input.case;
    let mut source = Characters { input, failure: None };
    let token = next_token(&mut source, &mut case);
    source.input.case = case;
    source.failure.map_or_else(|| token.map_err(|error| fault(error.to_string())), Err)
}

/// A construct that is waiting for a datum or for its closing parenthesis.
#[derive(Clone, Copy)]
enum Shape {
    List(Bracket),
    /// A list after its dot.
    Tail(Bracket),
    /// A list after the datum that follows its dot.
    Dotted(Bracket),
    Vector,
    Bytevector,
    /// After `'` or its kin, which stands for this symbol.
    Abbreviation(Value),
    Comment,
    Label(LabelId),
}

struct Frame {
    shape: Shape,
    /// Where its elements begin in [`Reader::items`].
    start: usize,
}

/// One definition of a datum label.
#[derive(Clone, Copy, PartialEq, Eq)]
struct LabelId(usize);

impl LabelId {
    /// Stands for the label's datum until that is complete. No datum is a values object.
    fn placeholder(self) -> Value {
        Value::object_of(Header::Values, &[Value::fixnum(self.0 as i64)])
    }

    fn awaited_by(value: Value) -> Option<LabelId> {
        let View::Values([index]) = value.view() else { return None };
        Some(LabelId(index.as_fixnum()? as usize))
    }
}

#[derive(Default)]
struct Reader {
    frames: Vec<Frame>,
    items: Vec<Value>,
    label_ids: FxHashMap<u64, LabelId>,
    /// Each label's datum, or a placeholder.
    labelled: Vec<Value>,
    /// The fields that hold a placeholder: the object, the field's index and the label.
    holes: Vec<(Value, usize, LabelId)>,
}

impl Reader {
    /// Returns the datum that `token` completes, if any.
    fn accept(&mut self, token: Token) -> Outcome<Option<Value>> {
        Ok(match token {
            Token::Open(bracket) => self.open(Shape::List(bracket)),
            Token::OpenVector => self.open(Shape::Vector),
            Token::OpenBytevector => self.open(Shape::Bytevector),
            Token::Abbreviation(prefix) => {
                self.open(Shape::Abbreviation(symbols::intern(prefix.name())))
            }
            Token::DatumComment => self.open(Shape::Comment),
            Token::Close(bracket) => Some(self.close(bracket)?),
            Token::Dot => match self.frames.last_mut() {
                Some(frame)
                    if frame.start < self.items.len()
                        && let Shape::List(bracket) = frame.shape =>
                {
                    frame.shape = Shape::Tail(bracket);
                    None
                }
                _ => return Err(fault("a dot is out of place")),
            },
            Token::Label(number) => {
                let label = LabelId(self.labelled.len());
                self.label_ids.insert(number, label);
                self.labelled.push(label.placeholder());
                self.open(Shape::Label(label))
            }
            Token::Reference(number) => match self.label_ids.get(&number) {
                Some(label) => Some(self.labelled[label.0]),
                None => return Err(fault(format!("the label #{number}# is not defined"))),
            },
            Token::Boolean(truth) => Some(Value::boolean(truth)),
            Token::Number(number) => Some(numeral::from_parsed(number)),
            Token::Char(character) => Some(Value::char(character)),
            Token::String(text) => Some(utf8::decode(text.as_bytes())),
            Token::Symbol(name) => Some(symbols::intern(&name)),
            Token::End if self.frames.is_empty() => Some(Value::EOF),
            Token::End => return Err(fault("the input ends inside a datum")),
        })
    }

    /// Completes no datum.
    fn open(&mut self, shape: Shape) -> Option<Value> {
        self.frames.push(Frame { shape, start: self.items.len() });
        None
    }

    fn close(&mut self, bracket: Bracket) -> Outcome {
        let Frame { shape, start } =
            self.frames.pop().ok_or_else(|| fault("a closing parenthesis closes nothing"))?;
        let mut items = std::mem::take(&mut self.items);
        let value = match (shape, &items[start..]) {
            (Shape::List(opened), all) if opened == bracket => self.list(all, Value::NULL),
            (Shape::Dotted(opened), [front @ .., tail]) if opened == bracket => {
                self.list(front, *tail)
            }
            (Shape::Vector, all) if bracket == Bracket::Round => {
                self.note_holes(Value::vector(all), all)
            }
            (Shape::Bytevector, all) if bracket == Bracket::Round => {
                let bytes = all.iter().map(|&item| u8::of(item).ok()).collect::<Option<Vec<_>>>();
                sequence::collect(
                    bytes.ok_or_else(|| fault("a bytevector holds only bytes"))?.into_iter(),
                )
            }
            (Shape::List(_) | Shape::Dotted(_) | Shape::Vector | Shape::Bytevector, _) => {
                return Err(fault("a parenthesis is closed by one of another shape"));
            }
            _ => return Err(fault("a datum is missing before a closing parenthesis")),
        };
        items.truncate(start);
        self.items = items;
        Ok(value)
    }

    fn list(&mut self, items: &[Value], tail: Value) -> Value {
        items
            .iter()
            .rfold(tail, |rest, &item| self.note_holes(Value::cons(item, rest), &[item, rest]))
    }

    #[inline(always)]
    fn note_holes(&mut self, object: Value, fields: &[Value]) -> Value {
        if !self.labelled.is_empty() {
            let hole = |(index, &field)| Some((object, index, LabelId::awaited_by(field)?));
            self.holes.extend(fields.iter().enumerate().filter_map(hole));
        }
        object
    }

    /// Hands a complete datum to the frames that wait for it. Returns it if it is the outermost.
    #[inline(always)]
    fn deliver(&mut self, mut value: Value) -> Outcome<Option<Value>> {
        while let Some(frame) = self.frames.last_mut() {
            match frame.shape {
                Shape::List(_) | Shape::Vector | Shape::Bytevector | Shape::Tail(_) => {
                    if let Shape::Tail(bracket) = frame.shape {
                        frame.shape = Shape::Dotted(bracket);
                    }
                    self.items.push(value);
                    return Ok(None);
                }
                Shape::Dotted(_) => return Err(fault("more than one datum follows a dot")),
                Shape::Comment => {
                    self.frames.pop();
                    return Ok(None);
                }
                Shape::Abbreviation(symbol) => value = self.list(&[symbol, value], Value::NULL),
                Shape::Label(label) if LabelId::awaited_by(value) == Some(label) => {
                    return Err(fault("a label stands only for itself"));
                }
                Shape::Label(label) => self.labelled[label.0] = value,
            }
            self.frames.pop();
        }
        for &(object, index, mut label) in &self.holes {
            // A label may stand for one that encloses it.
            while let Some(outer) = LabelId::awaited_by(self.labelled[label.0]) {
                label = outer;
            }
            object.set_field(index, self.labelled[label.0]);
        }
        Ok(Some(value))
    }
}
