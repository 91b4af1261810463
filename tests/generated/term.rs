//! S-expressions, as the grammar is read and as programs are written.

use crate::sort::Sort;

/// A line is broken when it is longer than this, so that error reports have lines to get right.
const WIDTH: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    /// A call or a special form.
    Round,
    /// Any other list: bindings, formals, a clause, a literal.
    Square,
    /// In the grammar, alternatives.
    Curly,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Word(String),
    List(Bracket, Vec<Term>),
    /// What filled a hole. Any other term of the sort can take its place.
    Filled(Sort, Box<Term>),
}

/// Reads words and brackets only, so a string or a character can hold no space, bracket or `;`.
pub fn read(text: &str) -> Vec<Term> {
    let code: Vec<&str> = text.lines().filter_map(|line| line.split(';').next()).collect();
    let spaced = ["(", ")", "[", "]", "{", "}"]
        .into_iter()
        .fold(code.join("\n"), |text, bracket| text.replace(bracket, &format!(" {bracket} ")));
    let mut open = vec![Vec::new()];
    for token in spaced.split_whitespace() {
        let mut close = |bracket| Term::List(bracket, open.pop().expect("an open list"));
        let term = match token {
            ")" => close(Bracket::Round),
            "]" => close(Bracket::Square),
            "}" => close(Bracket::Curly),
            "(" | "[" | "{" => {
                open.push(Vec::new());
                continue;
            }
            word => Term::word(word),
        };
        open.last_mut().expect("no more closing brackets than opening ones").push(term);
    }
    let [terms] = open.try_into().expect("every bracket closed");
    terms
}

impl Term {
    pub fn word(text: &str) -> Term {
        Term::Word(text.to_owned())
    }

    pub fn as_word(&self) -> Option<&str> {
        if let Term::Word(word) = self { Some(word) } else { None }
    }

    pub fn children(&self) -> &[Term] {
        match self {
            Term::Word(_) => &[],
            Term::List(_, items) => items,
            Term::Filled(_, term) => std::slice::from_ref(term),
        }
    }

    pub fn children_mut(&mut self) -> &mut [Term] {
        match self {
            Term::Word(_) => &mut [],
            Term::List(_, items) => items,
            Term::Filled(_, term) => std::slice::from_mut(term),
        }
    }

    /// This term and all those in it, outermost first.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|term| pending.extend(term.children().iter().rev()))
        })
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.subterms().filter_map(Term::as_word)
    }

    pub fn layout(&self, indent: usize) -> String {
        let items = match self {
            Term::Word(word) => return word.clone(),
            Term::Filled(_, term) => return term.layout(indent),
            Term::List(_, items) => items,
        };
        let width: usize = self.words().map(|word| word.len() + 2).sum();
        let line_break = format!("\n{:1$}", "", indent + 2);
        let mut text = String::from("(");
        for (index, item) in items.iter().enumerate() {
            match index.checked_sub(1).map(|before| items[before].as_word()) {
                None | Some(Some("'" | "'#")) => {}
                Some(Some(_)) if index == 1 => text.push(' '),
                _ if indent + width <= WIDTH => text.push(' '),
                _ => text.push_str(&line_break),
            }
            text.push_str(&item.layout(indent + 2));
        }
        text + ")"
    }
}
