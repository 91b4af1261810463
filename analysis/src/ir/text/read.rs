//! Reads S-expressions through `lexpr`, and takes them apart.

use lexpr::datum::{Datum, Ref};
use lexpr::{Parser, Value};

use crate::ir::Malformed;
use crate::ir::malformed::require;

pub(super) type Parsed<T> = Result<T, Malformed>;

/// What `lexpr` may need, unoptimised, to drop one item of a list.
const STACK_PER_ITEM: usize = 256;
const STACK_BASE: usize = 4 << 20;
/// Reading a quotation takes as much stack as dropping this many items.
const ITEMS_PER_QUOTE: usize = 16;
const MAX_ITEMS: usize = 1 << 22;

/// Runs `action` on a stack that is large enough to read `text` and drop the result. `lexpr`
/// recurses on the length of a list when it drops one, and on a run of quotation marks.
pub(super) fn with_stack_for<T>(text: &str, action: impl FnOnce() -> T) -> Parsed<T> {
    let items = longest_spine(text.as_bytes())?;
    require!(items <= MAX_ITEMS, "a list is too long: the limit is about {MAX_ITEMS} items");
    Ok(stacker::grow(STACK_BASE + items * STACK_PER_ITEM, action))
}

/// A bound on the items read so far in all the lists that are open at once.
fn longest_spine(text: &[u8]) -> Parsed<usize> {
    let mut open = Vec::new();
    let (mut items, mut longest, mut is_in_token) = (0, 0, false);
    let mut bytes = text.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        let was_in_token = std::mem::take(&mut is_in_token);
        match byte {
            b'(' | b'[' => {
                items += 1;
                open.push(items);
            }
            b')' | b']' => items = open.pop().unwrap_or(0),
            b';' => while bytes.next().is_some_and(|byte| byte != b'\n') {},
            b' ' | b'\n' | b'\t' | b'\r' => {}
            b'\'' | b'`' | b',' => {
                items += ITEMS_PER_QUOTE;
                is_in_token = was_in_token;
            }
            // Whether these start a string or a character depends on the kind of token before.
            b'"' | b'\\' if was_in_token => {
                return Err(Malformed::new(format!("`{}` within a token", char::from(byte))));
            }
            b'"' => {
                items += 1;
                while let Some(byte) = bytes.next().filter(|&byte| byte != b'"') {
                    if byte == b'\\' {
                        bytes.next();
                    }
                }
            }
            _ => {
                if byte == b'#' && !was_in_token && bytes.next_if_eq(&b'\\').is_some() {
                    bytes.next();
                }
                // Punctuation can start another token without a space.
                items += usize::from(!was_in_token || !byte.is_ascii_alphanumeric());
                is_in_token = true;
            }
        }
        longest = longest.max(items);
        if open.is_empty() && !is_in_token && matches!(byte, b')' | b']') {
            items = 0;
        }
    }
    Ok(longest)
}

pub(super) fn values(text: &str) -> Parsed<Vec<Value>> {
    Parser::from_str(text).value_iter().collect::<Result<_, _>>().map_err(unreadable)
}

pub(super) fn datums(text: &str) -> Parsed<Vec<Datum>> {
    // Only the stream reader finds positions in constant time.
    Parser::from_reader(text.as_bytes()).datum_iter().collect::<Result<_, _>>().map_err(unreadable)
}

fn unreadable(error: lexpr::parse::Error) -> Malformed {
    Malformed::new(error.to_string())
}

/// An S-expression that may know where it was written.
#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Plain(&'a Value),
    Spanned(Ref<'a>),
}

impl<'a> Node<'a> {
    pub fn value(self) -> &'a Value {
        match self {
            Node::Plain(value) => value,
            Node::Spanned(datum) => datum.value(),
        }
    }

    pub fn line_and_column(self) -> Option<(u32, u32)> {
        let Node::Spanned(datum) = self else { return None };
        let start = datum.span().start();
        // The stream reader has looked at the first byte by then, so its columns count from 1.
        Some((start.line() as u32, start.column() as u32))
    }

    /// The items of a list, and what follows its dot.
    pub fn items_and_tail(mut self) -> (Vec<Node<'a>>, Option<Node<'a>>) {
        let mut items = Vec::new();
        while let Some((first, rest)) = self.split() {
            items.push(first);
            self = rest;
        }
        (items, (!self.value().is_null()).then_some(self))
    }

    pub fn list(self) -> Parsed<Vec<Node<'a>>> {
        match self.items_and_tail() {
            (items, None) => Ok(items),
            _ => Err(expected("a list", self.value())),
        }
    }

    fn split(self) -> Option<(Node<'a>, Node<'a>)> {
        match self {
            Node::Plain(value) => value.as_pair().map(|(a, b)| (Node::Plain(a), Node::Plain(b))),
            Node::Spanned(datum) => {
                datum.as_pair().map(|(a, b)| (Node::Spanned(a), Node::Spanned(b)))
            }
        }
    }
}

/// The items of a list, or of the vector that stands for a long one.
pub(super) fn list(value: &Value) -> Parsed<Vec<&Value>> {
    if let Value::Vector(items) = value {
        return Ok(items.iter().collect());
    }
    Ok(Node::Plain(value).list()?.into_iter().map(Node::value).collect())
}

/// The symbol that a list starts with.
pub(super) fn head(value: &Value) -> Option<&str> {
    match value {
        Value::Vector(items) => items.first()?.as_symbol(),
        _ => value.as_pair()?.0.as_symbol(),
    }
}

/// Splits `(keyword operand ...)`. A bare keyword has no operands.
pub(super) fn form(value: &Value) -> Parsed<(&str, Vec<&Value>)> {
    match (value.as_symbol(), head(value)) {
        (Some(keyword), _) => Ok((keyword, Vec::new())),
        (_, Some(keyword)) => Ok((keyword, list(value)?.split_off(1))),
        _ => Err(expected("a keyword, or a list that starts with one", value)),
    }
}

pub(super) fn symbol(value: &Value) -> Parsed<&str> {
    value.as_symbol().ok_or_else(|| expected("a name", value))
}

pub(super) fn string(value: &Value) -> Parsed<&str> {
    value.as_str().ok_or_else(|| expected("a string", value))
}

pub(super) fn count<T: TryFrom<u64>>(value: &Value) -> Parsed<T> {
    (value.as_u64().and_then(|count| count.try_into().ok()))
        .ok_or_else(|| expected("a small natural number", value))
}

/// Names `found` by its head alone, since it may be of any size.
pub(super) fn expected(what: &str, found: &Value) -> Malformed {
    let found = match (found, head(found)) {
        (_, Some(keyword)) => format!("`({keyword} ...)`"),
        (Value::Cons(_), _) => "a list".to_owned(),
        (Value::Vector(_) | Value::Bytes(_), _) => "a vector".to_owned(),
        (atom, _) => format!("`{atom}`"),
    };
    Malformed::new(format!("expected {what}, found {found}"))
}
