//! Patterns, and matching forms against them.

use std::cell::OnceCell;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Notation;
use crate::front::expand::keyword::Keyword;
use crate::front::expand::scope::Place;
use crate::front::expand::{Expander, Result};
use crate::front::limits::STEPS_PER_NEW_FORM;
use crate::front::syntax::{Datum, Forms, Name, Syntax};

pub enum Pattern {
    Anything,
    Variable,
    Literal(Name),
    /// The empty list, or a datum without parts.
    Constant(Syntax),
    Vector(Box<Pattern>),
    /// Elements, then a pattern for what follows them.
    Elements(Vec<Pattern>, Box<Pattern>),
    /// `variable ...` at the end of a list.
    Rest,
    /// As many elements as leave `followed_by` for the pattern `then`.
    Repeat {
        each: Box<Pattern>,
        variable_count: usize,
        followed_by: usize,
        then: Box<Pattern>,
    },
}

/// A pattern's variables from left to right, which is also the order of their [`Match`]es.
pub type PatternVariables = IndexMap<Name, PatternVariable, FxBuildHasher>;

pub struct PatternVariable {
    /// How many ellipses follow it.
    pub depth: usize,
    /// The outermost subpattern around it that an ellipsis follows.
    pub group: Option<Syntax>,
}

/// What a pattern variable stands for.
pub enum Match {
    One(Syntax),
    Many(Vec<Match>),
    /// Each element of a list. It is taken apart only if need be, so that a macro which peels off
    /// one operand and passes on the rest takes linear time.
    Rest(Syntax, OnceCell<Vec<Match>>),
}

impl Match {
    pub fn repetitions(&self, forms: &Forms) -> &[Match] {
        match self {
            Match::One(_) => &[],
            Match::Many(matches) => matches,
            Match::Rest(list, matches) => matches.get_or_init(|| {
                forms.elements_and_tail(*list).0.into_iter().map(Match::One).collect()
            }),
        }
    }
}

impl Expander<'_> {
    pub(super) fn pattern(
        &mut self,
        form: Syntax,
        notation: &Notation,
        variables: &mut PatternVariables,
        depth: u32,
    ) -> Result<Pattern> {
        self.enter_rule(form, depth)?;
        Ok(match self.forms.datum(form) {
            Datum::Identifier(name) if notation.literals.contains(&name) => Pattern::Literal(name),
            Datum::Identifier(_) if self.is_ellipsis(form, notation) => {
                return Err(self.fault(form, "an ellipsis must follow a pattern, once in a list"));
            }
            Datum::Identifier(_) if self.is_keyword(form, Keyword::Underscore) => Pattern::Anything,
            Datum::Identifier(name) => {
                if variables.insert(name, PatternVariable { depth: 0, group: None }).is_some() {
                    let name = self.forms.spelling(name);
                    return Err(self.fault(form, format!("`{name}` appears twice in this pattern")));
                }
                Pattern::Variable
            }
            Datum::Vector(elements) => {
                Pattern::Vector(self.pattern(elements, notation, variables, depth + 1)?.into())
            }
            Datum::Pair(..) => self.list_pattern(form, notation, variables, depth + 1)?,
            _ => Pattern::Constant(form),
        })
    }

    fn list_pattern(
        &mut self,
        list: Syntax,
        notation: &Notation,
        variables: &mut PatternVariables,
        depth: u32,
    ) -> Result<Pattern> {
        let (elements, tail) = self.forms.elements_and_tail(list);
        let repeated = elements[1..].iter().position(|&next| self.is_ellipsis(next, notation));
        let all = |this: &mut Self, variables: &mut PatternVariables, forms: &[Syntax]| {
            let each = forms.iter().map(|&form| this.pattern(form, notation, variables, depth));
            each.collect::<Result<Vec<_>>>()
        };
        let before = all(self, variables, &elements[..repeated.unwrap_or(elements.len())])?;
        let Some(index) = repeated else {
            return Ok(Pattern::Elements(
                before,
                self.pattern(tail, notation, variables, depth)?.into(),
            ));
        };
        let first_variable = variables.len();
        let each = self.pattern(elements[index], notation, variables, depth)?;
        let variable_count = variables.len() - first_variable;
        for variable in variables[first_variable..].values_mut() {
            *variable = PatternVariable { depth: variable.depth + 1, group: Some(elements[index]) };
        }
        let after = all(self, variables, &elements[index + 2..])?;
        let rest = match each {
            Pattern::Variable if after.is_empty() && self.forms.is_list(tail) => Pattern::Rest,
            _ => Pattern::Repeat {
                each: each.into(),
                variable_count,
                followed_by: after.len(),
                then: Pattern::Elements(
                    after,
                    self.pattern(tail, notation, variables, depth)?.into(),
                )
                .into(),
            },
        };
        Ok(Pattern::Elements(before, rest.into()))
    }

    /// Whether `form`, a part of the macro use `at`, fits. If so, its variables' matches have been
    /// pushed.
    pub(super) fn matches(
        &mut self,
        pattern: &Pattern,
        mut form: Syntax,
        home: Place,
        out: &mut Vec<Match>,
        at: Syntax,
    ) -> Result<bool> {
        self.spend(1, at)?;
        Ok(match (pattern, self.forms.datum(form)) {
            (Pattern::Anything, _) => true,
            (Pattern::Variable, _) => {
                out.push(Match::One(form));
                true
            }
            (Pattern::Rest, _) => {
                out.push(Match::Rest(form, OnceCell::new()));
                self.forms.is_list(form)
            }
            (Pattern::Literal(literal), Datum::Identifier(name)) => {
                self.means_the_same(name, *literal, home)
            }
            (Pattern::Constant(constant), Datum::Literal(_)) => {
                self.forms.literal(*constant) == self.forms.literal(form)
            }
            (Pattern::Constant(constant), datum) => self.forms.datum(*constant) == datum,
            (Pattern::Vector(pattern), Datum::Vector(elements)) => {
                self.matches(pattern, elements, home, out, at)?
            }
            (Pattern::Elements(patterns, then), _) => {
                for pattern in patterns {
                    match self.forms.pair(form) {
                        Some((first, rest)) if self.matches(pattern, first, home, out, at)? => {
                            form = rest;
                        }
                        _ => return Ok(false),
                    }
                }
                self.matches(then, form, home, out, at)?
            }
            (Pattern::Repeat { each, variable_count, followed_by, then }, _) => {
                let length = self.forms.elements_and_tail(form).0.len();
                self.spend(length + variable_count, at)?;
                let Some(count) = length.checked_sub(*followed_by) else { return Ok(false) };
                let mut columns: Vec<_> = (0..*variable_count).map(|_| Vec::new()).collect();
                let mut row = Vec::new();
                for _ in 0..count {
                    let (first, rest) = self.forms.pair(form).expect("the elements were counted");
                    if !self.matches(each, first, home, &mut row, at)? {
                        return Ok(false);
                    }
                    self.charge(row.len() * STEPS_PER_NEW_FORM / 2);
                    columns.iter_mut().zip(row.drain(..)).for_each(|(column, it)| column.push(it));
                    form = rest;
                }
                out.extend(columns.into_iter().map(Match::Many));
                self.matches(then, form, home, out, at)?
            }
            _ => false,
        })
    }
}
