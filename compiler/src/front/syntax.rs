//! Source forms with their positions. They live in one table, so that no depth of nesting makes
//! anything recurse, and parts are shared freely.

use analysis::ir::{Constant, Position};
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

define_index_type! {
    /// A form.
    pub struct Syntax = u32;
}
define_index_type! {
    /// An identifier: a symbol as it was read, or a copy that one use of a macro introduced.
    pub struct Name = u32;
}
define_index_type! {
    /// The text of a symbol.
    pub struct Spelling = u32;
}
define_index_type! {
    /// A self-evaluating datum without parts.
    pub struct Literal = u32;
}
define_index_type! {
    /// A datum label.
    pub struct Label = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Datum {
    Null,
    Identifier(Name),
    Literal(Literal),
    Pair(Syntax, Syntax),
    /// Holds the list of its elements.
    Vector(Syntax),
    /// Stands for a labelled datum that encloses it. Only quotation looks through it, so all other
    /// walks end.
    Cycle(Label),
}

/// Where a form came from.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// For a form that a macro made, the position of the macro's use.
    pub position: Position,
    /// The keyword in the definition of the macro that made it.
    pub made_by: Option<Syntax>,
}

#[derive(Default)]
pub struct Forms {
    nodes: IndexVec<Syntax, (Datum, Origin)>,
    is_list: IndexVec<Syntax, bool>,
    names: IndexVec<Name, Spelling>,
    spellings: IndexVec<Spelling, (Box<str>, Name)>,
    symbols: FxHashMap<Box<str>, Name>,
    pub literals: IndexVec<Literal, Constant>,
    /// `None` while the labelled datum is being read.
    pub labels: IndexVec<Label, Option<Syntax>>,
}

impl Forms {
    pub fn add(&mut self, datum: Datum, origin: Origin) -> Syntax {
        self.is_list.push(match datum {
            Datum::Pair(_, rest) => self.is_list[rest],
            other => other == Datum::Null,
        });
        self.nodes.push((datum, origin))
    }

    /// `items` in front of `tail`.
    pub fn prepend(&mut self, items: &[Syntax], tail: Syntax, origin: Origin) -> Syntax {
        items.iter().rfold(tail, |rest, &item| self.add(Datum::Pair(item, rest), origin))
    }

    pub fn list(&mut self, items: &[Syntax], origin: Origin) -> Syntax {
        let end = self.add(Datum::Null, origin);
        self.prepend(items, end, origin)
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Syntax> {
        self.nodes.indices()
    }

    pub fn datum(&self, form: Syntax) -> Datum {
        self.nodes[form].0
    }

    pub fn origin(&self, form: Syntax) -> Origin {
        self.nodes[form].1
    }

    pub fn position(&self, form: Syntax) -> Position {
        self.origin(form).position
    }

    pub fn is_list(&self, form: Syntax) -> bool {
        self.is_list[form]
    }

    pub fn pair(&self, form: Syntax) -> Option<(Syntax, Syntax)> {
        match self.datum(form) {
            Datum::Pair(first, rest) => Some((first, rest)),
            _ => None,
        }
    }

    pub fn identifier(&self, form: Syntax) -> Option<Name> {
        match self.datum(form) {
            Datum::Identifier(name) => Some(name),
            _ => None,
        }
    }

    pub fn literal(&self, form: Syntax) -> Option<&Constant> {
        match self.datum(form) {
            Datum::Literal(literal) => Some(&self.literals[literal]),
            _ => None,
        }
    }

    /// The elements of a chain of pairs, and what ends it.
    pub fn elements_and_tail(&self, mut form: Syntax) -> (Vec<Syntax>, Syntax) {
        let mut elements = Vec::new();
        while let Datum::Pair(first, rest) = self.datum(form) {
            elements.push(first);
            form = rest;
        }
        (elements, form)
    }

    /// The elements of a proper list.
    pub fn elements(&self, form: Syntax) -> Option<Vec<Syntax>> {
        self.is_list(form).then(|| self.elements_and_tail(form).0)
    }

    pub fn symbol(&mut self, text: &str) -> Name {
        if let Some(&name) = self.symbols.get(text) {
            return name;
        }
        let name = self.names.push(self.spellings.next_idx());
        self.spellings.push((text.into(), name));
        self.symbols.insert(text.into(), name);
        name
    }

    /// A new identifier that is spelt like `name`.
    pub fn copy_name(&mut self, name: Name) -> Name {
        self.names.push(self.names[name])
    }

    /// The identifier that the reader gives for the spelling of `name`.
    pub fn symbol_of(&self, name: Name) -> Name {
        self.spellings[self.names[name]].1
    }

    pub fn spelling(&self, name: Name) -> &str {
        &self.spellings[self.names[name]].0
    }

    /// The spelling of a form that is an identifier.
    pub fn word(&self, form: Syntax) -> Option<&str> {
        self.identifier(form).map(|name| self.spelling(name))
    }

    /// A short rendering for messages, which elides what is long or deep.
    pub fn sketch(&self, form: Syntax) -> String {
        self.sketch_within(form, 3)
    }

    fn sketch_within(&self, form: Syntax, depth: u32) -> String {
        const SHOWN: usize = 8;
        match self.datum(form) {
            Datum::Identifier(name) => self.spelling(name).into(),
            Datum::Null => "()".into(),
            Datum::Literal(literal) => match &self.literals[literal] {
                Constant::Fixnum(number) => number.to_string(),
                Constant::Flonum(bits) => format!("{:?}", f64::from_bits(*bits)),
                Constant::Number(_, text) => text.to_string(),
                Constant::Boolean(value) => if *value { "#t" } else { "#f" }.into(),
                Constant::Char(character) => format!("#\\{character}"),
                Constant::String(text) => format!("{text:?}"),
                _ => "#u8(...)".into(),
            },
            Datum::Vector(elements) => format!("#{}", self.sketch_within(elements, depth)),
            Datum::Pair(..) if depth > 0 => {
                let (elements, tail) = self.elements_and_tail(form);
                let part = |&part: &Syntax| self.sketch_within(part, depth - 1);
                let mut parts: Vec<_> = elements.iter().take(SHOWN).map(part).collect();
                if elements.len() > SHOWN {
                    parts.push("...".into());
                } else if !self.is_list(form) {
                    parts.extend([".".into(), part(&tail)]);
                }
                format!("({})", parts.join(" "))
            }
            Datum::Pair(..) | Datum::Cycle(_) => "(...)".into(),
        }
    }
}
