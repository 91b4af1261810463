//! A generated program, and its text.

use std::collections::BTreeSet;

use crate::term::{self, Bracket, Term};

const IMPORTS: &str = "(import (scheme base) (scheme case-lambda) (scheme char) (scheme complex)\n  \
                       (scheme inexact) (scheme lazy) (scheme process-context) (scheme read) (scheme write))\n";
const SRFI_IMPORTS: &str =
    "(import (only (srfi 1) any filter fold-right) (only (srfi 132) list-sort) (srfi 151))\n";

/// The special forms of the rules, whose parts are not operands.
const KEYWORDS: &str = "and begin case case-lambda cond define delay do guard if lambda let let* \
                        let-values letrec letrec* or parameterize set! unless when";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Schc,
    /// Prints the same under any Scheme that reports errors.
    Portable,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub dialect: Dialect,
    pub forms: Vec<Term>,
}

impl Program {
    pub fn text(&self) -> String {
        let mut forms = self.forms.clone();
        let (srfis, printing) = match self.dialect {
            Dialect::Schc => (SRFI_IMPORTS, include_str!("print-everything.scm")),
            Dialect::Portable => {
                forms.iter_mut().for_each(fix_operand_order);
                ("", include_str!("print-portably.scm"))
            }
        };
        let helpers = [term::read(printing), term::read(include_str!("helpers.scm"))].concat();
        let all = used(&helpers, &forms).into_iter().chain(&forms);
        all.fold(IMPORTS.to_owned() + srfis, |text, form| text + &form.layout(0) + "\n")
    }
}

/// The helpers that `forms` reach. A helper refers to none after it.
fn used<'a>(helpers: &'a [Term], forms: &'a [Term]) -> Vec<&'a Term> {
    let mut mentioned: BTreeSet<&str> = forms.iter().flat_map(Term::words).collect();
    let mut used = Vec::new();
    for helper in helpers.iter().rev() {
        let count = if helper.words().next() == Some("define") { 1 } else { usize::MAX };
        let is_record_part = |word: &&str| count == 1 || word.contains("point");
        let mut defined = helper.words().skip(1).take(count).filter(is_record_part);
        if defined.any(|name| mentioned.contains(name)) {
            mentioned.extend(helper.words());
            used.insert(0, helper);
        }
    }
    used
}

/// Names the operands of each call in turn, if one of them could have an effect.
fn fix_operand_order(term: &mut Term) {
    term.children_mut().iter_mut().for_each(fix_operand_order);
    let Term::List(Bracket::Round, items) = term else { return };
    let is_compound = |item: &Term| item.subterms().any(|it| matches!(it, Term::List(..)));
    let is_keyword = |word| KEYWORDS.split(' ').any(|keyword| keyword == word);
    let is_quote = |item: &Term| matches!(item.as_word(), Some("'" | "'#"));
    if items[0].as_word().is_some_and(is_keyword)
        || !items.iter().any(is_compound)
        || items.iter().any(is_quote)
    {
        return;
    }
    // Generated names end in a digit, and only they can be assigned.
    let may_vary = |item: &Term| {
        is_compound(item) || item.words().any(|word| word.ends_with(|c: char| c.is_ascii_digit()))
    };
    if items.iter().filter(|item| may_vary(item)).count() < 2 {
        return;
    }
    let mut bindings = Vec::new();
    for (index, item) in items.iter_mut().enumerate().filter(|(_, item)| may_vary(item)) {
        let name = Term::Word(format!("operand{index}"));
        let value = std::mem::replace(item, name.clone());
        bindings.push(Term::List(Bracket::Square, vec![name, value]));
    }
    let parts = vec![Term::word("let*"), Term::List(Bracket::Square, bindings), term.clone()];
    *term = Term::List(Bracket::Round, parts);
}
