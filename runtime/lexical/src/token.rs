//! Characters to tokens.

use std::fmt;

use crate::case::folded;
use crate::names::named_char;
use crate::number::{MAX_EXACT_EXPONENT, MAX_INTEGER_BITS, Number, NumberError, parse_number};

/// Characters with one of lookahead.
pub trait Source {
    /// The next character, which stays unread.
    fn peek(&mut self) -> Option<char>;
    /// Reads the next character.
    fn next(&mut self) -> Option<char>;
    /// Called before the first character of each token and comment, for sources that keep
    /// positions.
    fn mark(&mut self) {}
}

impl Source for std::iter::Peekable<std::str::Chars<'_>> {
    fn peek(&mut self) -> Option<char> {
        Self::peek(self).copied()
    }

    fn next(&mut self) -> Option<char> {
        Iterator::next(self)
    }
}

/// What `#!fold-case` and `#!no-fold-case` set. It lasts as long as the port or file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Case {
    #[default]
    Sensitive,
    Folded,
}

/// The shape of a parenthesis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
}

/// A prefix that stands for a list of a symbol and the next datum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abbreviation {
    Quote,
    Quasiquote,
    Unquote,
    UnquoteSplicing,
}

impl Abbreviation {
    /// The symbol that it stands for.
    pub fn name(self) -> &'static str {
        match self {
            Abbreviation::Quote => "quote",
            Abbreviation::Quasiquote => "quasiquote",
            Abbreviation::Unquote => "unquote",
            Abbreviation::UnquoteSplicing => "unquote-splicing",
        }
    }
}

/// A token.
#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Open(Bracket),
    Close(Bracket),
    /// `#(`.
    OpenVector,
    /// `#u8(`.
    OpenBytevector,
    Abbreviation(Abbreviation),
    Dot,
    /// `#;`.
    DatumComment,
    /// `#n=`.
    Label(u64),
    /// `#n#`.
    Reference(u64),
    Boolean(bool),
    Number(Number),
    Char(char),
    String(String),
    Symbol(String),
    /// The source has no more tokens.
    End,
}

/// A malformed token. It has been consumed, so reading can go on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    UnclosedString,
    UnclosedSymbol,
    UnclosedComment,
    /// The text after a backslash.
    BadEscape(String),
    /// The text after `#\`.
    BadChar(String),
    BadNumber(String, NumberError),
    /// A token that starts with `#`.
    UnknownSyntax(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::UnclosedString => write!(out, "this string is never closed"),
            Error::UnclosedSymbol => write!(out, "this `|` is never closed"),
            Error::UnclosedComment => write!(out, "this `#|` comment is never closed"),
            Error::BadEscape(text) => write!(out, "unknown escape `\\{text:.40}`"),
            Error::BadChar(text) => write!(out, "unknown character `#\\{text:.40}`"),
            Error::BadNumber(text, NumberError::NotANumber) => {
                write!(out, "malformed number `{text:.40}`")
            }
            Error::BadNumber(text, NumberError::NoExactValue) => {
                write!(out, "`{text:.40}` has no exact value")
            }
            Error::BadNumber(text, NumberError::TooLarge) => {
                write!(
                    out,
                    "the exponent of `{text:.40}` is over the limit of {MAX_EXACT_EXPONENT}"
                )
            }
            Error::BadNumber(text, NumberError::TooLong) => {
                write!(out, "`{text:.40}` is over the limit of {MAX_INTEGER_BITS} bits")
            }
            Error::UnknownSyntax(text) => write!(out, "unknown syntax `{text:.40}`"),
        }
    }
}

impl std::error::Error for Error {}

/// Skips white space, comments and directives, and reads one token.
pub fn next_token(source: &mut impl Source, case: &mut Case) -> Result<Token, Error> {
    loop {
        source.mark();
        let Some(first) = source.next() else { return Ok(Token::End) };
        return Ok(match first {
            _ if is_space(first) => continue,
            ';' => {
                skip_line(source);
                continue;
            }
            '(' => Token::Open(Bracket::Round),
            '[' => Token::Open(Bracket::Square),
            ')' => Token::Close(Bracket::Round),
            ']' => Token::Close(Bracket::Square),
            '\'' => Token::Abbreviation(Abbreviation::Quote),
            '`' => Token::Abbreviation(Abbreviation::Quasiquote),
            ',' if eat(source, '@') => Token::Abbreviation(Abbreviation::UnquoteSplicing),
            ',' => Token::Abbreviation(Abbreviation::Unquote),
            '"' => Token::String(quoted(source, '"', Error::UnclosedString)?),
            '|' => Token::Symbol(quoted(source, '|', Error::UnclosedSymbol)?),
            '#' => match after_hash(source, case)? {
                Some(token) => token,
                None => continue,
            },
            _ => number_or_symbol(word(source, first), *case)?,
        });
    }
}

/// Byte-order marks count, because joining files leaves them in the middle.
fn is_space(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

fn is_delimiter(character: char) -> bool {
    matches!(character, '(' | ')' | '[' | ']' | '"' | ';' | '|') || is_space(character)
}

fn next_if(source: &mut impl Source, accepts: impl Fn(char) -> bool) -> Option<char> {
    source.peek().filter(|&next| accepts(next)).and_then(|_| source.next())
}

fn eat(source: &mut impl Source, expected: char) -> bool {
    next_if(source, |next| next == expected).is_some()
}

fn take_while(source: &mut impl Source, text: &mut String, accepts: impl Fn(char) -> bool) {
    text.extend(std::iter::from_fn(|| next_if(source, &accepts)));
}

fn word(source: &mut impl Source, first: char) -> String {
    let mut text = String::from(first);
    take_while(source, &mut text, |next| !is_delimiter(next));
    text
}

fn skip_line(source: &mut impl Source) {
    while !matches!(source.next(), None | Some('\n' | '\r')) {}
}

fn skip_blanks(source: &mut impl Source) {
    while next_if(source, |next| next == ' ' || next == '\t').is_some() {}
}

fn skip_block_comment(source: &mut impl Source) -> Result<(), Error> {
    let mut depth = 1u64;
    while depth > 0 {
        match source.next().ok_or(Error::UnclosedComment)? {
            '|' if eat(source, '#') => depth -= 1,
            '#' if eat(source, '|') => depth += 1,
            _ => {}
        }
    }
    Ok(())
}

fn number_or_symbol(text: String, case: Case) -> Result<Token, Error> {
    if text == "." {
        return Ok(Token::Dot);
    }
    if text.starts_with(|first| matches!(first, '0'..='9' | '+' | '-' | '.')) {
        match parse_number(&text, 10) {
            Ok(number) => return Ok(Token::Number(number)),
            Err(NumberError::NotANumber) => {}
            Err(why) => return Err(Error::BadNumber(text, why)),
        }
    }
    Ok(Token::Symbol(match case {
        Case::Sensitive => text,
        Case::Folded => folded(text.chars()).into_iter().collect(),
    }))
}

/// `None` after a comment or directive.
fn after_hash(source: &mut impl Source, case: &mut Case) -> Result<Option<Token>, Error> {
    let Some(second) = next_if(source, |next| "(;|".contains(next) || !is_delimiter(next)) else {
        return Err(Error::UnknownSyntax("#".into()));
    };
    Ok(Some(match second {
        '(' => Token::OpenVector,
        ';' => Token::DatumComment,
        '|' => return skip_block_comment(source).map(|()| None),
        '\\' => Token::Char(character(source)?),
        '0'..='9' => label(source, second)?,
        '!' if matches!(source.peek(), Some('/' | ' ')) => {
            skip_line(source);
            return Ok(None);
        }
        _ => {
            let text = format!("#{}", word(source, second));
            match text.to_ascii_lowercase().as_str() {
                "#t" | "#true" => Token::Boolean(true),
                "#f" | "#false" => Token::Boolean(false),
                "#u8" if eat(source, '(') => Token::OpenBytevector,
                directive @ ("#!fold-case" | "#!no-fold-case") => {
                    *case = if directive == "#!fold-case" { Case::Folded } else { Case::Sensitive };
                    return Ok(None);
                }
                "#!r7rs" => return Ok(None),
                _ if "bodxeiBODXEI".contains(second) => match parse_number(&text, 10) {
                    Ok(number) => Token::Number(number),
                    Err(why) => return Err(Error::BadNumber(text, why)),
                },
                _ => return Err(Error::UnknownSyntax(text)),
            }
        }
    }))
}

fn label(source: &mut impl Source, first: char) -> Result<Token, Error> {
    let mut digits = String::from(first);
    take_while(source, &mut digits, |next| next.is_ascii_digit());
    match digits.parse() {
        Ok(number) if eat(source, '=') => Ok(Token::Label(number)),
        Ok(number) if eat(source, '#') => Ok(Token::Reference(number)),
        _ => Err(Error::UnknownSyntax(format!("#{digits}"))),
    }
}

fn character(source: &mut impl Source) -> Result<char, Error> {
    let first = source.next().ok_or(Error::BadChar(String::new()))?;
    if is_delimiter(first) {
        return Ok(first);
    }
    let name = word(source, first);
    if name.len() == first.len_utf8() {
        return Ok(first);
    }
    named_char(&name).or_else(|| scalar(name.strip_prefix(['x', 'X'])?)).ok_or(Error::BadChar(name))
}

fn scalar(hex: &str) -> Option<char> {
    let code = u32::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'))?;
    char::from_u32(code)
}

/// The rest of a string or `|symbol|`, in which any line ending is a line feed. A bad escape is
/// reported once the whole has been read.
fn quoted(source: &mut impl Source, close: char, unclosed: Error) -> Result<String, Error> {
    let (mut text, mut fault) = (String::new(), None);
    loop {
        match source.next() {
            None => return Err(unclosed),
            Some(next) if next == close => return fault.map_or(Ok(text), Err),
            Some('\\') => match escape(source) {
                Ok(escaped) => text.extend(escaped),
                Err(bad) => fault = fault.or(Some(Error::BadEscape(bad))),
            },
            Some('\r') => {
                eat(source, '\n');
                text.push('\n');
            }
            Some(next) => text.push(next),
        }
    }
}

/// What follows a backslash: a character, or nothing for a continued line.
fn escape(source: &mut impl Source) -> Result<Option<char>, String> {
    if matches!(source.peek(), Some(' ' | '\t' | '\n' | '\r')) {
        skip_blanks(source);
        let had_return = eat(source, '\r');
        if !eat(source, '\n') && !had_return {
            return Err(" ".into());
        }
        skip_blanks(source);
        return Ok(None);
    }
    Ok(Some(match source.next().ok_or_else(String::new)? {
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        itself @ ('"' | '\\' | '|' | '\'') => itself,
        'x' | 'X' => {
            let mut hex = String::new();
            take_while(source, &mut hex, |next| next.is_ascii_hexdigit());
            scalar(&hex).filter(|_| eat(source, ';')).ok_or_else(|| format!("x{hex}"))?
        }
        other => return Err(other.into()),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &str) -> String {
        let (mut source, mut case) = (text.chars().peekable(), Case::Sensitive);
        let all = std::iter::from_fn(|| match next_token(&mut source, &mut case) {
            Ok(Token::End) => None,
            Ok(Token::Number(number)) => Some(number.to_string()),
            Ok(token) => Some(format!("{token:?}")),
            Err(error) => Some(format!("<{error}>")),
        });
        all.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn reads_each_kind_of_token() {
        assert_eq!(
            tokens("[#( #u8( ,@ . #; #1=#1# #true #x10 1+)"),
            "Open(Square) OpenVector OpenBytevector Abbreviation(UnquoteSplicing) Dot DatumComment \
             Label(1) Reference(1) Boolean(true) 16 Symbol(\"1+\") Close(Round)"
        );
        assert_eq!(
            tokens(r"#\(#\x #\x41 #\λ #\space"),
            "Char('(') Char('x') Char('A') Char('λ') Char(' ')"
        );
        assert_eq!(tokens("\"a\\x41;\\ \r\n  b\" |c\\| d|"), r#"String("aAb") Symbol("c| d")"#);
    }

    #[test]
    fn skips_comments_and_obeys_directives() {
        assert_eq!(
            tokens("#!/bin/x\n; a\r#| #| |# |# A #!fold-case A |A| #!no-fold-case A"),
            r#"Symbol("A") Symbol("a") Symbol("A") Symbol("A")"#
        );
    }

    #[test]
    fn goes_on_after_a_fault() {
        assert_eq!(
            tokens(r#""\q" #\xD800 #what 1 "a"#),
            "<unknown escape `\\q`> <unknown character `#\\xD800`> <unknown syntax `#what`> 1 \
             <this string is never closed>"
        );
    }

    #[test]
    fn leaves_the_delimiter_unread() {
        for token in ["abc", "12", "#t", "#\\a", "\"s\"", ")"] {
            let text = format!("{token} rest");
            let mut source = text.chars().peekable();
            next_token(&mut source, &mut Case::Sensitive).unwrap();
            assert_eq!(source.collect::<String>(), " rest");
        }
    }
}
