//! The text form of a program: a sequence of S-expressions, in one of two styles.
//!
//! The flat style starts with `(anf 1)` and mirrors the tables of [`Program`]. It is what [`print`]
//! writes, and it is shallow however deep the source was. The nested style is the paper's, for
//! programs written by hand. `docs/embedding.md` describes both.
//!
//! Functions cannot be written down, so a parsed primitive has no `fold`.

mod flat;
mod nested;
mod print;
mod read;
mod signature;

use lexpr::Value;

pub(crate) use print::{print, print_code};

use super::{Malformed, Program};
use read::Node;

/// The version of the flat style that [`print`] writes.
const VERSION: u32 = 1;
/// The most items that [`to_value`] puts in a list. Dropping it then takes a megabyte at most.
const LONGEST_LIST: usize = 4096;

/// Reads and verifies a program in either style.
pub fn parse(text: &str) -> Result<Program, Malformed> {
    read::with_stack_for(text, || {
        let forms = read::values(text)?;
        if flat::has_header(forms.first()) {
            return flat::parse(&forms.iter().collect::<Vec<_>>());
        }
        let forms = read::datums(text)?;
        nested::parse(&forms.iter().map(|form| Node::Spanned(form.as_ref())).collect::<Vec<_>>())
    })?
}

/// Like [`parse`], from a list or vector of the forms.
pub fn from_value(forms: &Value) -> Result<Program, Malformed> {
    let forms = read::list(forms)?;
    if flat::has_header(forms.first().copied()) {
        return flat::parse(&forms);
    }
    nested::parse(&forms.into_iter().map(Node::Plain).collect::<Vec<_>>())
}

/// The forms of the flat style, in a vector. Dropping a long list would overflow the stack, so each
/// such list within them is a vector too.
pub fn to_value(program: &Program) -> Value {
    let forms = read::values(&print(program)).expect("the printer writes S-expressions");
    Value::Vector(forms.into_iter().map(without_long_lists).collect())
}

/// The flat style nests only a few lists deep, so this can recurse.
fn without_long_lists(value: Value) -> Value {
    let mut items = Vec::new();
    let mut rest = value;
    while let Value::Cons(pair) = rest {
        let (first, next) = pair.into_pair();
        items.push(without_long_lists(first));
        rest = next;
    }
    match items.len() {
        0 => rest,
        1..=LONGEST_LIST => Value::list(items),
        _ => Value::Vector(items.into()),
    }
}
