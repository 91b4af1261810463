//! `and`, `or`, `cond` and `case`, in time that is linear in their clauses.

use analysis::ir::Constant;

use super::keyword::Keyword;
use super::{Expander, Result};
use crate::front::syntax::Syntax;
use crate::front::tree::{Expr, Kind, Variable};

/// An expanded clause other than `else`.
enum Arm {
    /// Gives the value of its test.
    Test(Expr),
    Guarded {
        test: Expr,
        result: Expr,
    },
    /// Its result needs the value of its test, in `value`.
    Receiving {
        value: Variable,
        test: Expr,
        result: Expr,
    },
}

impl Expander<'_> {
    /// The `and` or the `or` of `tests`.
    pub(super) fn connective(&mut self, keyword: Keyword, tests: Vec<Expr>, at: Syntax) -> Expr {
        match tests[..] {
            [] => self.constant(Constant::Boolean(keyword == Keyword::And), at),
            [test] => test,
            _ if keyword == Keyword::And => self.make(Kind::And(tests), at),
            _ => self.make(Kind::Or(tests), at),
        }
    }

    pub(super) fn cond(&mut self, clauses: &[Syntax], form: Syntax) -> Result<Expr> {
        let (mut arms, mut otherwise) = (Vec::new(), None);
        for (index, &clause) in clauses.iter().enumerate() {
            let (test, results) = self.clause_parts(Keyword::Cond, clauses, index)?;
            let Some(test) = test else {
                otherwise = Some(self.commands(&results, clause)?);
                break;
            };
            let test = self.expression(test);
            arms.push(match self.receiver(Keyword::Cond, &results, clause)? {
                Some(receiver) => {
                    let value = self.variable(None, clause);
                    Arm::Receiving { value, test, result: self.pass(value, receiver, clause) }
                }
                None if results.is_empty() => Arm::Test(test),
                None => Arm::Guarded { test, result: self.commands(&results, clause)? },
            });
        }
        Ok(self.chain(arms, otherwise, form))
    }

    pub(super) fn case(&mut self, key: Syntax, clauses: &[Syntax], form: Syntax) -> Result<Expr> {
        let (value, key) = (self.expression(key), self.variable(None, form));
        let (mut arms, mut otherwise) = (Vec::new(), None);
        for (index, &clause) in clauses.iter().enumerate() {
            let (data, results) = self.clause_parts(Keyword::Case, clauses, index)?;
            let result = match self.receiver(Keyword::Case, &results, clause)? {
                Some(receiver) => self.pass(key, receiver, clause),
                None => self.commands(&results, clause)?,
            };
            let Some(data) = data else {
                otherwise = Some(result);
                break;
            };
            let mut tests = Vec::new();
            for datum in self.parts(Keyword::Case, data)? {
                let operands =
                    vec![self.reference(key, clause), self.make(Kind::Quote(datum), clause)];
                tests.push(self.primitive("eqv?", operands, clause));
            }
            arms.push(Arm::Guarded { test: self.connective(Keyword::Or, tests, clause), result });
        }
        let chain = self.chain(arms, otherwise, form);
        Ok(self.let_of(vec![(key, value)], chain, form))
    }

    /// What a clause starts with, or `None` for `else`, and the rest of it.
    fn clause_parts(
        &mut self,
        keyword: Keyword,
        clauses: &[Syntax],
        index: usize,
    ) -> Result<(Option<Syntax>, Vec<Syntax>)> {
        let clause = clauses[index];
        let [first, rest @ ..] = &self.parts(keyword, clause)?[..] else {
            return Err(self.malformed(keyword, clause));
        };
        let is_else = self.is_keyword(*first, Keyword::Else);
        if is_else && index + 1 < clauses.len() {
            return Err(self.fault(clause, "the `else` clause must come last"));
        }
        Ok(((!is_else).then_some(*first), rest.to_vec()))
    }

    /// The form after `=>`, if the clause has one.
    fn receiver(
        &mut self,
        keyword: Keyword,
        rest: &[Syntax],
        at: Syntax,
    ) -> Result<Option<Syntax>> {
        match *rest {
            [first, ..] if !self.is_keyword(first, Keyword::Arrow) => Ok(None),
            [] => Ok(None),
            [_, receiver] => Ok(Some(receiver)),
            _ => Err(self.malformed(keyword, at)),
        }
    }

    fn pass(&mut self, value: Variable, receiver: Syntax, at: Syntax) -> Expr {
        let (receiver, value) = (self.expression(receiver), self.reference(value, at));
        self.call(receiver, vec![value], at)
    }

    fn chain(&mut self, arms: Vec<Arm>, otherwise: Option<Expr>, at: Syntax) -> Expr {
        let otherwise = otherwise.unwrap_or_else(|| self.unspecified(at));
        arms.into_iter().rfold(otherwise, |rest, arm| match arm {
            Arm::Test(test) => self.make(Kind::Or(vec![test, rest]), at),
            Arm::Guarded { test, result } => self.make(Kind::If(test, result, rest), at),
            Arm::Receiving { value, test, result } => {
                let tested = self.reference(value, at);
                let choice = self.make(Kind::If(tested, result, rest), at);
                self.let_of(vec![(value, test)], choice, at)
            }
        })
    }
}
