//! `quasiquote`. Parts without an unquote stay literal.

use super::keyword::Keyword;
use super::{Expander, Result};
use crate::front::syntax::{Datum, Syntax};
use crate::front::tree::{Expr, Kind, Operation};

enum Element {
    Literal(Syntax),
    Computed(Expr),
    Spliced(Expr),
}

impl Expander<'_> {
    pub(super) fn quasiquote(&mut self, template: Syntax) -> Result<Expr> {
        let computed = self.quasi(template, 0)?;
        Ok(computed.unwrap_or_else(|| self.make(Kind::Quote(template), template)))
    }

    /// `None` if the template is its own value. `depth` counts the inner quasiquotes around it.
    fn quasi(&mut self, template: Syntax, depth: u32) -> Result<Option<Expr>> {
        self.nested(template, |this| match (this.marked(template), this.forms.datum(template)) {
            (Some((Keyword::Unquote, operand)), _) if depth == 0 => {
                Ok(Some(this.expression(operand)))
            }
            (Some((Keyword::UnquoteSplicing, _)), _) if depth == 0 => {
                Err(this.fault(template, "`,@` must be an element of a list or vector"))
            }
            (Some((Keyword::Quasiquote, _)), _) => this.quasi_list(template, depth + 1, false),
            (Some(_), _) => this.quasi_list(template, depth - 1, false),
            (None, Datum::Pair(..)) => this.quasi_list(template, depth, true),
            (None, Datum::Vector(elements)) => match this.quasi_list(elements, depth, false)? {
                Some(list) => this.call_standard("list->vector", vec![list], template).map(Some),
                None => Ok(None),
            },
            _ => Ok(None),
        })
    }

    /// The keyword and operand of a quasiquotation or unquotation.
    fn marked(&mut self, form: Syntax) -> Option<(Keyword, Syntax)> {
        let (head, rest) = self.forms.pair(form)?;
        let (operand, end) = self.forms.pair(rest)?;
        (self.forms.datum(end) == Datum::Null).then_some(())?;
        let keywords = [Keyword::Unquote, Keyword::UnquoteSplicing, Keyword::Quasiquote];
        Some((keywords.into_iter().find(|&keyword| self.is_keyword(head, keyword))?, operand))
    }

    /// `has_tail` says that `(a unquote b)` is to be read as `(a . ,b)`.
    fn quasi_list(&mut self, list: Syntax, depth: u32, has_tail: bool) -> Result<Option<Expr>> {
        let (mut elements, mut rest) = (Vec::new(), list);
        // The elements up to the last that is computed, and the literal list after them.
        let (mut computed, mut literal_rest) = (0, list);
        while let Some((first, next)) = self.forms.pair(rest)
            && !(has_tail && self.marked(rest).is_some())
        {
            elements.push(match self.marked(first) {
                Some((Keyword::UnquoteSplicing, operand)) if depth == 0 => {
                    Element::Spliced(self.expression(operand))
                }
                _ => self.quasi(first, depth)?.map_or(Element::Literal(first), Element::Computed),
            });
            rest = next;
            if !matches!(elements.last(), Some(Element::Literal(_))) {
                (computed, literal_rest) = (elements.len(), rest);
            }
        }
        let tail = match self.quasi(rest, depth)? {
            Some(tail) => tail,
            None if computed == 0 => return Ok(None),
            None => {
                elements.truncate(computed);
                let is_at_end = self.forms.datum(literal_rest) == Datum::Null;
                match elements.pop_if(|last| is_at_end && matches!(last, Element::Spliced(_))) {
                    Some(Element::Spliced(shared)) => shared,
                    _ => self.make(Kind::Quote(literal_rest), list),
                }
            }
        };
        self.join(elements, tail, list).map(Some)
    }

    fn join(&mut self, elements: Vec<Element>, mut tail: Expr, at: Syntax) -> Result<Expr> {
        let mut run = Vec::new();
        let prepend = |this: &mut Self, run: &mut Vec<Expr>, tail| {
            let operands = run.drain(..).rev().chain([tail]).collect();
            this.operation(Operation::Prepend, operands, at)
        };
        for element in elements.into_iter().rev() {
            match element {
                Element::Literal(form) => run.push(self.make(Kind::Quote(form), at)),
                Element::Computed(value) => run.push(value),
                Element::Spliced(list) => {
                    let rest = prepend(self, &mut run, tail);
                    tail = self.call_standard("append", vec![list, rest], at)?;
                }
            }
        }
        Ok(prepend(self, &mut run, tail))
    }

    fn call_standard(&mut self, name: &str, operands: Vec<Expr>, at: Syntax) -> Result<Expr> {
        let procedure = self.standard_variable(name, at)?;
        let procedure = self.reference(procedure, at);
        Ok(self.call(procedure, operands, at))
    }
}
