//! Expressions: variables, calls, and the dispatch on keywords.

use analysis::ir::{Constant, Spread};

use super::faults::Reported;
use super::keyword::Keyword;
use super::scope::{Binding, Meaning};
use super::{Expander, Result};
use crate::front::syntax::{Datum, Name, Syntax};
use crate::front::tree::{Expr, Kind, Operation, Variable};

impl Expander<'_> {
    /// Expands an expression. One that has a fault gives a stand-in.
    pub(super) fn expression(&mut self, form: Syntax) -> Expr {
        let expanded = self.nested(form, |this| this.checked_expression(form));
        expanded.unwrap_or_else(|_| self.unspecified(form))
    }

    pub(super) fn expressions(&mut self, forms: &[Syntax]) -> Vec<Expr> {
        forms.iter().map(|&form| self.expression(form)).collect()
    }

    pub(super) fn sequence(&mut self, forms: &[Syntax], at: Syntax) -> Expr {
        let values = self.expressions(forms);
        self.sequence_of(values, at)
    }

    pub(super) fn sequence_of(&mut self, mut values: Vec<Expr>, at: Syntax) -> Expr {
        match values.pop() {
            None => self.unspecified(at),
            Some(last) if values.is_empty() => last,
            Some(last) => self.make(Kind::Sequence(values, last), at),
        }
    }

    pub(super) fn call(&mut self, callee: Expr, operands: Vec<Expr>, at: Syntax) -> Expr {
        self.make(Kind::Call(callee, operands, Spread::None), at)
    }

    fn checked_expression(&mut self, mut form: Syntax) -> Result<Expr> {
        loop {
            let head = match self.forms.datum(form) {
                Datum::Pair(head, _) => head,
                Datum::Identifier(name) => {
                    return match self.variable_named(name, form)? {
                        Some((variable, _)) => Ok(self.reference(variable, form)),
                        None => self.unbound_failure(form),
                    };
                }
                Datum::Literal(_) | Datum::Vector(_) => {
                    return Ok(self.make(Kind::Quote(form), form));
                }
                Datum::Null => {
                    let help = "write '() for the empty list";
                    return Err(self.fault_with_help(form, "`()` is not an expression", help));
                }
                Datum::Cycle(_) => return Err(self.fault(form, "only quoted data may be circular")),
            };
            let name = self.forms.identifier(head);
            let meaning = name.and_then(|name| self.meaning_in_expression(name, head));
            match (meaning.map(|meaning| meaning.binding), name) {
                (Some(Binding::Macro(id)), _) => form = self.transcribe(id, form)?,
                (Some(Binding::Keyword(keyword)), _) => return self.special_form(keyword, form),
                (Some(Binding::Broken), _) => return Err(Reported),
                // It may be meant as a keyword, and then its operands are no expressions.
                (None | Some(Binding::Unbound), Some(_)) => return Ok(self.expression(head)),
                _ => return self.application(form),
            }
        }
    }

    fn application(&mut self, form: Syntax) -> Result<Expr> {
        let Some(parts) = self.forms.elements(form) else {
            let help = "use `apply` to pass a list of operands";
            return Err(self.fault_with_help(form, "a call must be a proper list", help));
        };
        self.spend(parts.len(), form)?;
        let callee = self.expression(parts[0]);
        let operands = self.expressions(&parts[1..]);
        if let Kind::Lambda(function) = *self.tree.kind(callee)
            && let [clause] = &self.tree.functions[function].clauses[..]
            && clause.rest.is_none()
            && clause.required.len() == operands.len()
        {
            let bindings = clause.required.iter().copied().zip(operands).collect();
            return Ok(self.let_of(bindings, clause.body, form));
        }
        Ok(self.call(callee, operands, form))
    }

    /// The variable that an identifier stands for, and whether the code here may assign it.
    /// `None` is for an unbound name, where those are allowed.
    fn variable_named(&mut self, name: Name, at: Syntax) -> Result<Option<(Variable, bool)>> {
        let Some(Meaning { binding, import }) = self.meaning_in_expression(name, at) else {
            return self.unbound(name, at).map(|()| None);
        };
        let variable = match binding {
            Binding::Variable(variable) => variable,
            Binding::Evaluator(name) => self.evaluator_variable(name, at)?,
            Binding::Keyword(_) | Binding::Macro(_) => {
                let spelling = self.forms.spelling(name);
                return Err(self.fault(at, format!("`{spelling}` is syntax, not a variable")));
            }
            Binding::Unbound => return Ok(None),
            Binding::Broken => return Err(Reported),
        };
        let Some(import) = import else {
            self.reveal_evaluator(name, variable, at)?;
            return Ok(Some((variable, true)));
        };
        let copy = self.own_copy(variable, import, at);
        Ok(Some((copy.unwrap_or(variable), copy.is_some())))
    }

    fn set(&mut self, target: Syntax, value: Syntax, form: Syntax) -> Result<Expr> {
        let value = self.expression(value);
        let name = self.expect_identifier(target)?;
        let Some((variable, is_assignable)) = self.variable_named(name, target)? else {
            let failure = self.unbound_failure(target)?;
            return Ok(self.sequence_of(vec![value, failure], form));
        };
        if !is_assignable {
            let name = self.forms.spelling(name);
            let message = format!("`{name}` is imported, so it cannot be assigned");
            let help = format!("define a `{name}` of your own to hide the import");
            return Err(self.fault_with_help(target, message, help));
        }
        Ok(self.assignment(variable, value, form))
    }

    fn special_form(&mut self, keyword: Keyword, form: Syntax) -> Result<Expr> {
        use Keyword::*;
        let operands = self.operands(keyword, form)?;
        let name = keyword.name();
        Ok(match (keyword, &operands[..]) {
            (Quote, &[datum]) => self.make(Kind::Quote(datum), form),
            (Quasiquote, &[template]) => self.quasiquote(template)?,
            (Set, &[target, value]) => self.set(target, value, form)?,
            (Begin | CondExpand | Include | IncludeCi, _) => {
                let forms = self.spliced(keyword, form)?;
                self.commands(&forms, form)?
            }
            (Lambda, [formals, body @ ..]) => {
                let clause = self.clause(*formals, |this| this.body(body, form))?;
                self.lambda_of(vec![clause], None, form)
            }
            (CaseLambda, clauses) => self.case_lambda(clauses, form)?,
            (Let, [name, bindings, body @ ..]) if self.forms.identifier(*name).is_some() => {
                self.named_let(*name, *bindings, body, form)?
            }
            (
                Let | LetStar | Letrec | LetrecStar | LetValues | LetStarValues | LetSyntax
                | LetrecSyntax,
                [bindings, body @ ..],
            ) => self.binding_form(keyword, *bindings, body, form)?,
            (Do, [steps, end, commands @ ..]) => self.do_loop(*steps, *end, commands, form)?,
            (If, [_, _] | [_, _, _]) => {
                let parts = self.expressions(&operands);
                let otherwise = parts.get(2).copied().unwrap_or_else(|| self.unspecified(form));
                self.make(Kind::If(parts[0], parts[1], otherwise), form)
            }
            (And | Or, _) => {
                let tests = self.expressions(&operands);
                self.connective(keyword, tests, form)
            }
            (When | Unless, [test, commands @ ..]) => {
                let test = self.expression(*test);
                let (taken, skipped) = (self.commands(commands, form)?, self.unspecified(form));
                let arms = if keyword == When { (taken, skipped) } else { (skipped, taken) };
                self.make(Kind::If(test, arms.0, arms.1), form)
            }
            (Cond, clauses) => self.cond(clauses, form)?,
            (Case, [key, clauses @ ..]) => self.case(*key, clauses, form)?,
            (SyntaxError, [message, irritants @ ..]) => {
                return Err(self.syntax_error(*message, irritants, form));
            }
            (Apply, [callee, rest @ ..]) | (ApplyValues, [callee, rest @ ..])
                if !rest.is_empty() =>
            {
                let spread = if keyword == Apply { Spread::List } else { Spread::Values };
                let call = Kind::Call(self.expression(*callee), self.expressions(rest), spread);
                self.make(call, form)
            }
            (Values, _) => {
                let values = self.expressions(&operands);
                self.operation(Operation::Values, values, form)
            }
            (Continuation, []) => self.make(Kind::Continuation { is_of_guard: false }, form),
            (GuardContinuation, []) => self.make(Kind::Continuation { is_of_guard: true }, form),
            (Throw, &[continuation, value]) => {
                let throw = Kind::Throw(self.expression(continuation), self.expression(value));
                self.make(throw, form)
            }
            (ForeignProcedure, _) => self.foreign_procedure(&operands, form)?,
            (WithNamedLibraries, &[receiver]) => self.with_named_libraries(receiver, form)?,
            (Features, []) => self.feature_list(form),
            (Unspecified, []) => self.unspecified(form),
            (Eof, []) => self.constant(Constant::Eof, form),
            (
                Define | DefineValues | DefineRecordType | DefineSyntax | DefineOpenCoded
                | DefineEvaluatorNames,
                _,
            ) => {
                let message = "a definition cannot stand where a value is needed";
                let help = "move it to the enclosing body, or use `let`";
                return Err(self.fault_with_help(form, message, help));
            }
            (Import | RequireExtension | DefineLibrary, _) => {
                return Err(self.fault(form, format!("`{name}` belongs at a program's top level")));
            }
            _ if keyword.is_auxiliary() => {
                return Err(self.fault(form, format!("`{name}` has no meaning here")));
            }
            _ => return Err(self.malformed(keyword, form)),
        })
    }

    /// A sequence of expressions. Other Schemes allow definitions among them, so we do, as local to
    /// the sequence. A definition at the end could only be meant for the code around it.
    pub(super) fn commands(&mut self, forms: &[Syntax], at: Syntax) -> Result<Expr> {
        if forms.len() < 2 {
            return Ok(self.sequence(forms, at));
        }
        self.scoped(|this| {
            let mut entries = this.scan(forms[..forms.len() - 1].to_vec())?;
            let last = forms[forms.len() - 1];
            entries.push(this.entry(None, move |this| this.expression(last)));
            Ok(this.recursive(entries, at))
        })
    }

    fn syntax_error(&mut self, message: Syntax, irritants: &[Syntax], form: Syntax) -> Reported {
        let Some(Constant::String(message)) = self.forms.literal(message) else {
            return self.malformed(Keyword::SyntaxError, form);
        };
        let mut parts = vec![message.to_string()];
        parts.extend(irritants.iter().map(|&irritant| self.forms.sketch(irritant)));
        self.fault(form, parts.join(" "))
    }
}
