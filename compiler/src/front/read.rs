//! Text to forms. What is open is kept on an explicit stack, so data may nest to any depth.

use std::str::Chars;

use analysis::ir::{Constant, FileId, Kinds, Position};
use rustc_hash::FxHashMap;
use schc_lexical::{Abbreviation, Bracket, Case, Number, Real, Source, Token, next_token};

use super::limits::MAX_FAULTS;
use super::syntax::{Datum, Forms, Label, Origin, Syntax};
use crate::diagnostic::Diagnostic;

/// Every form of a file, or its faults.
pub fn read(
    text: &str,
    file: FileId,
    mut case: Case,
    forms: &mut Forms,
) -> Result<Vec<Syntax>, Vec<Diagnostic>> {
    let mut cursor = Cursor::new(text, file);
    let mut reader = Reader {
        forms,
        open: Vec::new(),
        finished: Vec::new(),
        labels: FxHashMap::default(),
        outdented: None,
        faults: Vec::new(),
    };
    while reader.faults.len() < MAX_FAULTS {
        let token = next_token(&mut cursor, &mut case);
        let position = cursor.token_start;
        match token {
            Ok(Token::End) => {
                reader.end();
                break;
            }
            Ok(token) => reader.token(token, position),
            Err(error) => {
                reader.fault(position, error.to_string());
                // An unclosed string or comment has swallowed the closing parentheses.
                if cursor.peek().is_none() {
                    break;
                }
                reader.literal(Constant::Fixnum(0), position);
            }
        }
    }
    if reader.faults.is_empty() { Ok(reader.finished) } else { Err(reader.faults) }
}

/// The first U+FFFD outside the comments. In those, text that could not be decoded does no harm.
pub fn first_undecoded(text: &str, file: FileId) -> Option<Position> {
    let mut cursor = Cursor::new(text, file);
    while cursor.undecoded.is_none() {
        if next_token(&mut cursor, &mut Case::Sensitive) == Ok(Token::End) {
            break;
        }
    }
    cursor.undecoded
}

struct Cursor<'a> {
    rest: Chars<'a>,
    position: Position,
    token_start: Position,
    /// The first U+FFFD of the current token.
    undecoded: Option<Position>,
}

impl Cursor<'_> {
    fn new(text: &str, file: FileId) -> Cursor<'_> {
        let start = Position { file, line: 1, column: 1 };
        Cursor { rest: text.chars(), position: start, token_start: start, undecoded: None }
    }
}

impl Source for Cursor<'_> {
    fn peek(&mut self) -> Option<char> {
        self.rest.clone().next()
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest.next()?;
        if character == '\n' {
            self.position.line += 1;
            self.position.column = 0;
        } else if character == char::REPLACEMENT_CHARACTER {
            self.undecoded.get_or_insert(self.position);
        }
        self.position.column += 1;
        Some(character)
    }

    fn mark(&mut self) {
        self.token_start = self.position;
        self.undecoded = None;
    }
}

/// Something that waits for data.
enum Open {
    /// Its elements are `finished[start..]`, of which the tail is at `dot`.
    Sequence {
        shape: Shape,
        start: usize,
        dot: Option<usize>,
    },
    Abbreviation(Abbreviation),
    Comment,
    Label(Label),
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    List(Bracket),
    Vector,
    Bytevector,
}

struct Reader<'a> {
    forms: &'a mut Forms,
    open: Vec<(Open, Position)>,
    /// The top-level forms, then the elements of each open sequence.
    finished: Vec<Syntax>,
    labels: FxHashMap<u64, Label>,
    /// The first list inside this top-level form that starts a line, as the next form would.
    outdented: Option<Position>,
    faults: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn fault(&mut self, position: Position, message: impl Into<String>) {
        self.faults.push(Diagnostic::error(position, message));
    }

    fn token(&mut self, token: Token, position: Position) {
        match token {
            Token::Open(bracket) => self.open(Shape::List(bracket), position),
            Token::OpenVector => self.open(Shape::Vector, position),
            Token::OpenBytevector => self.open(Shape::Bytevector, position),
            Token::Close(bracket) => self.close(bracket, position),
            Token::Abbreviation(kind) => self.open.push((Open::Abbreviation(kind), position)),
            Token::DatumComment => self.open.push((Open::Comment, position)),
            Token::Dot => match self.open.last_mut() {
                Some((Open::Sequence { shape: Shape::List(_), start, dot: dot @ None }, _))
                    if *start < self.finished.len() =>
                {
                    *dot = Some(self.finished.len());
                }
                _ => self.fault(position, "a dot belongs before the last element of a list"),
            },
            Token::Label(number) => {
                let label = self.forms.labels.push(None);
                self.labels.insert(number, label);
                self.open.push((Open::Label(label), position));
            }
            Token::Reference(number) => match self.labels.get(&number) {
                Some(&label) => match self.forms.labels[label] {
                    Some(form) => self.finish(form),
                    None => self.datum(Datum::Cycle(label), position),
                },
                None => {
                    self.fault(position, format!("no datum has the label `#{number}=`"));
                    self.literal(Constant::Fixnum(0), position);
                }
            },
            Token::Boolean(value) => self.literal(Constant::Boolean(value), position),
            Token::Number(number) => self.literal(number_constant(&number), position),
            Token::Char(character) => self.literal(Constant::Char(character), position),
            Token::String(text) => self.literal(Constant::String(text.into()), position),
            Token::Symbol(text) => {
                let name = self.forms.symbol(&text);
                self.datum(Datum::Identifier(name), position);
            }
            Token::End => {}
        }
    }

    fn open(&mut self, shape: Shape, position: Position) {
        if position.column == 1 && !self.open.is_empty() {
            self.outdented.get_or_insert(position);
        }
        self.open.push((Open::Sequence { shape, start: self.finished.len(), dot: None }, position));
    }

    fn close(&mut self, bracket: Bracket, position: Position) {
        let (shape, start, dot, opened) = loop {
            match self.open.pop() {
                Some((Open::Sequence { shape, start, dot }, at)) => break (shape, start, dot, at),
                Some((_, at)) => self.fault(at, "a datum must follow this"),
                None => return self.fault(position, "this closes nothing"),
            }
        };
        if (bracket == Bracket::Square) != (shape == Shape::List(Bracket::Square)) {
            let (found, wanted) = if bracket == Bracket::Square { (']', ')') } else { (')', ']') };
            let message = format!("expected `{wanted}`, found `{found}`");
            let note = format!("it opened at line {}, column {}", opened.line, opened.column);
            self.faults.push(Diagnostic::error(position, message).with_note(note));
        }
        if dot.is_some_and(|dot| dot + 1 != self.finished.len()) {
            self.fault(opened, "exactly one datum must follow the dot in this list");
        }
        let (elements, origin) = (self.finished.split_off(start), written_at(opened));
        let form = match (shape, &elements[..]) {
            (Shape::Bytevector, _) => return self.bytevector(&elements, opened),
            (_, [before @ .., tail]) if dot.is_some() => self.forms.prepend(before, *tail, origin),
            _ => self.forms.list(&elements, origin),
        };
        match shape {
            Shape::Vector => self.datum(Datum::Vector(form), opened),
            _ => self.finish(form),
        }
    }

    fn bytevector(&mut self, elements: &[Syntax], position: Position) {
        let mut bytes = Vec::new();
        for &element in elements {
            let Some(&Constant::Fixnum(byte @ 0..=255)) = self.forms.literal(element) else {
                let position = self.forms.position(element);
                self.fault(position, "a bytevector holds exact integers from 0 to 255");
                break;
            };
            bytes.push(byte as u8);
        }
        self.literal(Constant::Bytevector(bytes.into()), position);
    }

    fn literal(&mut self, constant: Constant, position: Position) {
        let literal = self.forms.literals.push(constant);
        self.datum(Datum::Literal(literal), position);
    }

    fn datum(&mut self, datum: Datum, position: Position) {
        let form = self.forms.add(datum, written_at(position));
        self.finish(form);
    }

    /// Hands a complete datum to whatever waits for it.
    fn finish(&mut self, mut form: Syntax) {
        while let Some((prefix, position)) =
            self.open.pop_if(|(open, _)| !matches!(open, Open::Sequence { .. }))
        {
            match prefix {
                Open::Abbreviation(kind) => {
                    let keyword = Datum::Identifier(self.forms.symbol(kind.name()));
                    let keyword = self.forms.add(keyword, written_at(position));
                    form = self.forms.list(&[keyword, form], written_at(position));
                }
                Open::Label(label) if self.forms.datum(form) == Datum::Cycle(label) => {
                    self.fault(position, "a label cannot stand for itself alone");
                }
                Open::Label(label) => self.forms.labels[label] = Some(form),
                _ => return,
            }
        }
        self.finished.push(form);
        if self.open.is_empty() {
            self.labels.clear();
            self.outdented = None;
        }
    }

    fn end(&mut self) {
        match self.open.pop() {
            Some((Open::Sequence { .. }, position)) => {
                let mut fault = Diagnostic::error(position, "this parenthesis is never closed");
                if let Some(Position { line, .. }) = self.outdented.filter(|&next| next > position)
                {
                    fault = fault.with_help(format!("a `)` may be missing before line {line}"));
                }
                self.faults.push(fault);
            }
            Some((_, position)) => self.fault(position, "a datum must follow this"),
            None => {}
        }
    }
}

fn written_at(position: Position) -> Origin {
    Origin { position, made_by: None }
}

fn number_constant(number: &Number) -> Constant {
    let spelt = |kind| Constant::Number(kind, number.to_string().into());
    match number {
        Number::Real(Real::Integer(integer)) => {
            let fixnum = i64::try_from(integer).ok().and_then(Constant::fixnum);
            fixnum.unwrap_or_else(|| spelt(Kinds::BIGNUM))
        }
        Number::Real(Real::Flonum(value)) => Constant::flonum(*value),
        Number::Real(Real::Ratio(..)) => spelt(Kinds::RATIO),
        Number::Complex(..) => spelt(Kinds::COMPLEX),
    }
}
