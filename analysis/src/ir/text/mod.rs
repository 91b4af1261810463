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

pub use print::{print, print_code};

use super::{Malformed, Program, verify};
use read::Node;

/// The version of the flat style that [`print`] writes.
const VERSION: u32 = 1;

/// Reads and verifies a program in either style.
pub fn parse(text: &str) -> Result<Program, Malformed> {
    read::with_stack_for(text, || {
        let forms = read::values(text)?;
        if flat::has_header(forms.first()) {
            return verified(flat::parse(&forms.iter().collect::<Vec<_>>()));
        }
        let forms = read::datums(text)?;
        nested::parse(&forms.iter().map(|form| Node::Spanned(form.as_ref())).collect::<Vec<_>>())
    })?
}

/// Like [`parse`], from a list or vector of the forms.
pub fn from_value(forms: &Value) -> Result<Program, Malformed> {
    let forms = match forms {
        Value::Vector(forms) => forms.iter().collect(),
        list => read::list(list)?,
    };
    if flat::has_header(forms.first().copied()) {
        return verified(flat::parse(&forms));
    }
    nested::parse(&forms.into_iter().map(Node::Plain).collect::<Vec<_>>())
}

/// The forms of the flat style, in a vector: dropping a long list would overflow the stack.
pub fn to_value(program: &Program) -> Value {
    let forms = read::values(&print(program)).expect("the printer writes S-expressions");
    Value::Vector(forms.into())
}

fn verified(program: Result<Program, Malformed>) -> Result<Program, Malformed> {
    program.and_then(|program| verify(&program).map(|()| program))
}
