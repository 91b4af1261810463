//! The forms that bind: lambdas, the `let` family and `do`.

use super::keyword::Keyword;
use super::{Expander, Result};
use crate::front::syntax::Syntax;
use crate::front::tree::{Clause, Expr, FunctionInfo, Kind, OpenCoding, Variable};

/// What is bound, and the form that it is bound to.
type Pairs = [(Syntax, Syntax)];

impl Expander<'_> {
    /// Binds `formals` around the body that `body` expands.
    pub(super) fn clause(
        &mut self,
        formals: Syntax,
        body: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Clause> {
        let was_in_lambda = std::mem::replace(&mut self.context.is_in_lambda, true);
        self.captures.enter_clause();
        let clause = self.scoped(|this| {
            let identifiers = this.formal_identifiers(formals)?;
            let mut required = this.bind_variables(identifiers)?;
            let rest = required.pop_if(|_| !this.forms.is_list(formals));
            Ok(Clause { required, rest, body: body(this)? })
        });
        self.captures.leave_clause();
        self.context.is_in_lambda = was_in_lambda;
        clause
    }

    /// A clause whose parameters have no names. `body` gets them with the rest last.
    pub(super) fn synthetic_clause(
        &mut self,
        count: usize,
        has_rest: bool,
        at: Syntax,
        body: impl FnOnce(&mut Self, &[Variable]) -> Expr,
    ) -> Clause {
        let mut required: Vec<_> =
            (0..count + usize::from(has_rest)).map(|_| self.variable(None, at)).collect();
        let body = body(self, &required);
        let rest = required.pop_if(|_| has_rest);
        Clause { required, rest, body }
    }

    pub(super) fn lambda_of(
        &mut self,
        clauses: Vec<Clause>,
        open_coding: Option<OpenCoding>,
        at: Syntax,
    ) -> Expr {
        let position = self.forms.position(at);
        let function = FunctionInfo { name: None, position, clauses, open_coding };
        let function = self.tree.functions.push(function);
        self.make(Kind::Lambda(function), at)
    }

    pub(super) fn case_lambda(&mut self, clauses: &[Syntax], form: Syntax) -> Result<Expr> {
        let mut expanded = Vec::new();
        for &clause in clauses {
            let [formals, body @ ..] = &self.parts(Keyword::CaseLambda, clause)?[..] else {
                return Err(self.malformed(Keyword::CaseLambda, clause));
            };
            expanded.push(self.clause(*formals, |this| this.body(body, clause))?);
        }
        Ok(self.lambda_of(expanded, None, form))
    }

    /// If `value` is a lambda, calls it after the variable that it is bound to.
    pub(super) fn name_lambda(&mut self, value: Expr, variable: Variable) {
        if let Kind::Lambda(function) = *self.tree.kind(value) {
            self.tree.functions[function].name = self.tree.variables[variable].name;
        }
    }

    pub(super) fn let_of(
        &mut self,
        bindings: Vec<(Variable, Expr)>,
        body: Expr,
        at: Syntax,
    ) -> Expr {
        for &(variable, value) in &bindings {
            self.name_lambda(value, variable);
        }
        self.make(Kind::Let(bindings, body), at)
    }

    fn bind_variables(
        &mut self,
        identifiers: impl IntoIterator<Item = Syntax>,
    ) -> Result<Vec<Variable>> {
        identifiers.into_iter().map(|identifier| self.bind_variable(identifier)).collect()
    }

    fn pairs(&mut self, keyword: Keyword, bindings: Syntax) -> Result<Vec<(Syntax, Syntax)>> {
        let bindings = self.parts(keyword, bindings)?.into_iter();
        bindings
            .map(|binding| match self.parts(keyword, binding)?[..] {
                [target, value] => Ok((target, value)),
                _ => Err(self.malformed(keyword, binding)),
            })
            .collect()
    }

    /// Any form of the shape `(keyword ((target value) ...) body ...)`.
    pub(super) fn binding_form(
        &mut self,
        keyword: Keyword,
        bindings: Syntax,
        body: &[Syntax],
        form: Syntax,
    ) -> Result<Expr> {
        let pairs = self.pairs(keyword, bindings)?;
        let outside = self.context.place();
        self.scoped(|this| {
            let mut layers = Vec::new();
            match keyword {
                Keyword::Letrec | Keyword::LetrecStar => {
                    return this.letrec(keyword, &pairs, body, form);
                }
                Keyword::LetSyntax | Keyword::LetrecSyntax => {
                    let is_recursive = keyword == Keyword::LetrecSyntax;
                    let home = if is_recursive { this.context.place() } else { outside };
                    this.bind_macros(&pairs, home)?;
                }
                Keyword::Let => this.let_layer(&pairs, &mut layers)?,
                Keyword::LetValues => this.values_layers(&pairs, &mut layers)?,
                _ => {
                    for pair in pairs.chunks(1) {
                        this.context.open_scope();
                        match keyword {
                            Keyword::LetStar => this.let_layer(pair, &mut layers)?,
                            _ => this.values_layers(pair, &mut layers)?,
                        }
                    }
                }
            }
            let body = this.body(body, form)?;
            Ok(layers.into_iter().rfold(body, |body, layer| this.let_of(layer, body, form)))
        })
    }

    /// Expands all the values, and only then binds their variables in the innermost scope.
    fn let_layer(&mut self, pairs: &Pairs, layers: &mut Vec<Vec<(Variable, Expr)>>) -> Result<()> {
        let values: Vec<_> = pairs.iter().map(|pair| self.expression(pair.1)).collect();
        let variables = self.bind_variables(pairs.iter().map(|pair| pair.0))?;
        layers.push(variables.into_iter().zip(values).collect());
        Ok(())
    }

    fn values_layers(
        &mut self,
        pairs: &Pairs,
        layers: &mut Vec<Vec<(Variable, Expr)>>,
    ) -> Result<()> {
        let received = |&(formals, values): &(Syntax, Syntax)| {
            (self.variable(None, formals), self.received(formals, values))
        };
        let wholes: Vec<_> = pairs.iter().map(received).collect();
        let mut parts = Vec::new();
        for (&(formals, _), &(whole, _)) in pairs.iter().zip(&wholes) {
            let identifiers = self.formal_identifiers(formals)?;
            let variables = self.bind_variables(identifiers)?;
            for (index, &variable) in variables.iter().enumerate() {
                parts.push((variable, self.received_part(whole, variables.len(), index, formals)));
            }
        }
        layers.extend([wholes, parts]);
        Ok(())
    }

    fn letrec(
        &mut self,
        keyword: Keyword,
        pairs: &Pairs,
        body: &[Syntax],
        form: Syntax,
    ) -> Result<Expr> {
        let mut entries = Vec::new();
        for &(identifier, value) in pairs {
            entries.push(self.definition(identifier, move |this| this.expression(value))?);
        }
        let body = body.to_vec();
        entries.push(self.entry(None, move |this| {
            this.body(&body, form).unwrap_or_else(|_| this.unspecified(form))
        }));
        let whole = self.recursive(entries, form);
        if let (Keyword::Letrec, Kind::Body(items)) = (keyword, self.tree.kind(whole))
            && let Some(&result) = items.last()
            && !pairs.is_empty()
        {
            let flag = self.variable(None, form);
            self.tree.letrec_flags.insert(result, flag);
        }
        Ok(whole)
    }

    pub(super) fn named_let(
        &mut self,
        name: Syntax,
        bindings: Syntax,
        body: &[Syntax],
        form: Syntax,
    ) -> Result<Expr> {
        let pairs = self.pairs(Keyword::Let, bindings)?;
        let body = body.to_vec();
        self.repetition(Some(name), &pairs, form, move |this, _| this.body(&body, form))
    }

    pub(super) fn do_loop(
        &mut self,
        steppers: Syntax,
        end: Syntax,
        commands: &[Syntax],
        form: Syntax,
    ) -> Result<Expr> {
        let (mut pairs, mut steps) = (Vec::new(), Vec::new());
        for stepper in self.parts(Keyword::Do, steppers)? {
            let ([variable @ step, initial] | [variable, initial, step]) =
                self.parts(Keyword::Do, stepper)?[..]
            else {
                return Err(self.malformed(Keyword::Do, stepper));
            };
            pairs.push((variable, initial));
            steps.push(step);
        }
        let (ending, commands) = (self.parts(Keyword::Do, end)?, commands.to_vec());
        self.repetition(None, &pairs, form, move |this, again| {
            let [test, results @ ..] = &ending[..] else {
                return Err(this.malformed(Keyword::Do, end));
            };
            let (test, result) = (this.expression(*test), this.commands(results, end)?);
            let commands = this.commands(&commands, form)?;
            let (again, steps) = (this.reference(again, form), this.expressions(&steps));
            let repeat = this.call(again, steps, form);
            let repeat = this.sequence_of(vec![commands, repeat], form);
            Ok(this.make(Kind::If(test, result, repeat), form))
        })
    }

    /// Calls a recursive procedure of the variables of `pairs` on their values. `body` is given the
    /// procedure's variable.
    fn repetition(
        &mut self,
        name: Option<Syntax>,
        pairs: &Pairs,
        form: Syntax,
        body: impl FnOnce(&mut Expander<'_>, Variable) -> Result<Expr> + 'static,
    ) -> Result<Expr> {
        let initial: Vec<_> = pairs.iter().map(|pair| self.expression(pair.1)).collect();
        let formals: Vec<_> = pairs.iter().map(|pair| pair.0).collect();
        let formals = self.forms.list(&formals, self.forms.origin(form));
        self.scoped(|this| {
            let again = match name {
                Some(name) => this.bind_variable(name)?,
                None => {
                    let name = this.forms.symbol("do");
                    this.variable(Some(name), form)
                }
            };
            let procedure = this.entry(Some(again), move |this| {
                match this.clause(formals, |this| body(this, again)) {
                    Ok(clause) => this.lambda_of(vec![clause], None, form),
                    Err(_) => this.unspecified(form),
                }
            });
            let start = this.entry(None, move |this| {
                let callee = this.reference(again, form);
                this.call(callee, initial, form)
            });
            Ok(this.recursive(vec![procedure, start], form))
        })
    }
}
