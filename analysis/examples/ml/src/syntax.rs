//! Reads a small, dynamically typed ML: integers, lists and curried functions.

/// An expression, with its line.
pub struct Expr(pub Box<Form>, pub u32);

pub enum Form {
    Integer(i64),
    Nil,
    Name(String),
    Fun(String, Expr),
    Apply(Expr, Expr),
    Binary(String, Expr, Expr),
    If(Expr, Expr, Expr),
    Let { name: String, is_recursive: bool, value: Expr, body: Expr },
    Match { list: Expr, if_nil: Expr, head: String, tail: String, if_pair: Expr },
}

/// The operators, loosest first.
const LEVELS: [&[&str]; 4] = [&["=", "<"], &["::"], &["+", "-"], &["*", "mod"]];
const KEYWORDS: [&str; 10] =
    ["let", "rec", "in", "fun", "if", "then", "else", "match", "with", "mod"];

type Parsed<T> = Result<T, String>;

/// Spaces and parentheses separate the tokens.
pub fn parse(text: &str) -> Parsed<Expr> {
    let text = text.replace('(', " ( ").replace(')', " ) ");
    let lines = text.lines().zip(1..);
    let tokens = lines.flat_map(|(line, at)| line.split_whitespace().map(move |word| (word, at)));
    let mut parser = Parser(tokens.collect());
    parser.0.push(("", text.lines().count() as u32));
    parser.0.reverse();
    parser.ended_by("")
}

/// The tokens that are left, last first, with their lines. An empty one marks the end.
struct Parser<'a>(Vec<(&'a str, u32)>);

impl<'a> Parser<'a> {
    fn peek(&self) -> (&'a str, u32) {
        self.0[self.0.len() - 1]
    }

    fn accept(&mut self, token: &str) -> bool {
        self.0.pop_if(|next| next.0 == token).is_some()
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.accept(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> String {
        let (token, line) = self.peek();
        format!("line {line}: unexpected {}", if token.is_empty() { "end" } else { token })
    }

    fn name(&mut self) -> Parsed<String> {
        let is_name = |it: &str| it.starts_with(char::is_alphabetic) && !KEYWORDS.contains(&it);
        let token = self.0.pop_if(|next| is_name(next.0));
        token.map(|(name, _)| name.to_owned()).ok_or_else(|| self.unexpected())
    }

    fn ended_by(&mut self, token: &str) -> Parsed<Expr> {
        let expr = self.expression()?;
        self.expect(token).map(|()| expr)
    }

    /// Any parameters, then `arrow`, then the body.
    fn function(&mut self, arrow: &str) -> Parsed<Expr> {
        let line = self.peek().1;
        if self.accept(arrow) {
            return self.expression();
        }
        Ok(Expr(Form::Fun(self.name()?, self.function(arrow)?).into(), line))
    }

    fn expression(&mut self) -> Parsed<Expr> {
        let line = self.peek().1;
        let form = if self.accept("fun") {
            return self.function("->");
        } else if self.accept("let") {
            let (is_recursive, name) = (self.accept("rec"), self.name()?);
            let value = self.function("=").and_then(|value| self.expect("in").map(|()| value))?;
            Form::Let { name, is_recursive, value, body: self.expression()? }
        } else if self.accept("if") {
            Form::If(self.ended_by("then")?, self.ended_by("else")?, self.expression()?)
        } else if self.accept("match") {
            let list = self.ended_by("with")?;
            self.expect("[]").and_then(|()| self.expect("->"))?;
            let (if_nil, head) = (self.ended_by("|")?, self.name()?);
            let tail = self.expect("::").and_then(|()| self.name())?;
            self.expect("->")?;
            Form::Match { list, if_nil, head, tail, if_pair: self.expression()? }
        } else {
            return self.operation(0);
        };
        Ok(Expr(form.into(), line))
    }

    fn operation(&mut self, level: usize) -> Parsed<Expr> {
        let Some(operators) = LEVELS.get(level) else { return self.application() };
        let mut left = self.operation(level + 1)?;
        while let Some((operator, line)) = self.0.pop_if(|next| operators.contains(&next.0)) {
            let right = self.operation(if operator == "::" { level } else { level + 1 })?;
            left = Expr(Form::Binary(operator.to_owned(), left, right).into(), line);
        }
        Ok(left)
    }

    fn application(&mut self) -> Parsed<Expr> {
        let mut function = self.atom()?.ok_or_else(|| self.unexpected())?;
        while let Some(argument) = self.atom()? {
            let line = argument.1;
            function = Expr(Form::Apply(function, argument).into(), line);
        }
        Ok(function)
    }

    fn atom(&mut self) -> Parsed<Option<Expr>> {
        let (token, line) = self.peek();
        let form = match token.parse::<i32>() {
            Ok(number) if self.accept(token) => Some(Form::Integer(number.into())),
            _ if self.accept("(") => return self.ended_by(")").map(Some),
            _ if self.accept("[]") => Some(Form::Nil),
            _ => self.name().ok().map(Form::Name),
        };
        Ok(form.map(|form| Expr(form.into(), line)))
    }
}
