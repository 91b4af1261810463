//! From ML to the A-normal form.

use std::collections::HashMap;

use analysis::ir::{Constant, Fold};
use analysis::{
    Block, Builder, Comparison, Effect, Kinds, Literal, Operand, Operation, Primitive, Program, Tag,
};

use crate::Fallible;
use crate::syntax::{Expr, Form};

pub const ADD: Tag = Tag(0);
pub const SUBTRACT: Tag = Tag(1);
pub const MULTIPLY: Tag = Tag(2);
pub const MODULO: Tag = Tag(3);

/// Integers wrap around, which the built-in arithmetic does not. So these are our own, and the
/// code generator knows them by their tags.
fn primitives() -> [Primitive; 10] {
    let on_integers = |name, tag, fold: Fold| {
        let primitive = Primitive::opaque(name, &[Kinds::FIXNUM; 2], Kinds::FIXNUM);
        primitive.with_effect(Effect::Pure).with_tag(tag).with_fold(fold)
    };
    [
        on_integers("+", ADD, |operands| fold(operands, i64::checked_add)).total(),
        on_integers("-", SUBTRACT, |operands| fold(operands, i64::checked_sub)).total(),
        on_integers("*", MULTIPLY, |operands| fold(operands, i64::checked_mul)).total(),
        on_integers("mod", MODULO, |operands| fold(operands, i64::checked_rem)),
        Primitive::comparison("<", Comparison::Less),
        Primitive::same("="),
        Primitive::make_pair("::"),
        Primitive::is_kind("nil?", Kinds::NULL),
        Primitive::get_pair("head", 0),
        Primitive::get_pair("tail", 1),
    ]
}

fn fold(operands: &[&Constant], operation: fn(i64, i64) -> Option<i64>) -> Option<Constant> {
    let [Constant::Fixnum(a), Constant::Fixnum(b)] = operands else { return None };
    Constant::fixnum(operation(*a, *b)?)
}

pub fn lower(file: &str, program: &Expr) -> Fallible<Program> {
    let mut builder = Builder::new(file);
    let operations = primitives().map(|it| (it.name.clone(), builder.primitive(it))).into();
    let mut lowerer = Lowerer { builder, operations, scope: Vec::new() };
    lowerer.finish(program, None)?;
    Ok(lowerer.builder.finish()?)
}

struct Lowerer<'a> {
    builder: Builder,
    operations: HashMap<String, Operation>,
    scope: Vec<(&'a str, Operand)>,
}

impl<'a> Lowerer<'a> {
    /// Ends the current block by passing the value of `expr` to `join`, or else by returning it.
    fn finish(&mut self, expr: &'a Expr, join: Option<Block>) -> Fallible<()> {
        let depth = self.scope.len();
        match (&*expr.0, join) {
            (Form::Apply(function, argument), None) => {
                let (function, argument) = (self.value(function)?, self.value(argument)?);
                self.builder.at(expr.1, 1).tail_call(function, &[argument]);
            }
            (Form::If(test, then, otherwise), _) => {
                let test = self.value(test)?;
                self.choose(test, then, join)?;
                self.finish(otherwise, join)?;
            }
            (Form::Match { list, if_nil, head, tail, if_pair }, _) => {
                let list = self.value(list)?;
                let is_nil = self.operate("nil?", &[list], expr.1);
                self.choose(is_nil, if_nil, join)?;
                let parts = ["head", "tail"].map(|part| self.operate(part, &[list], expr.1));
                self.scope.extend([(&**head, parts[0]), (tail, parts[1])]);
                self.finish(if_pair, join)?;
            }
            (Form::Let { name, is_recursive, value, body }, _) => {
                let value = match &*value.0 {
                    Form::Fun(param, body) if *is_recursive => self.function(name, param, body)?,
                    _ => self.value(value)?,
                };
                self.scope.push((name, value));
                self.finish(body, join)?;
            }
            (_, Some(join)) => self.value(expr).map(|value| self.builder.jump(join, &[value]))?,
            (_, None) => self.value(expr).map(|value| self.builder.return_value(value))?,
        }
        self.scope.truncate(depth);
        Ok(())
    }

    /// Finishes with `then` if `test` is true, and goes on in the block where it is false.
    fn choose(&mut self, test: Operand, then: &'a Expr, join: Option<Block>) -> Fallible<()> {
        let (if_true, if_false) = self.builder.branch(test);
        self.builder.switch_to(if_true);
        self.finish(then, join).map(|()| self.builder.switch_to(if_false))
    }

    fn value(&mut self, expr: &'a Expr) -> Fallible<Operand> {
        Ok(match &*expr.0 {
            Form::Integer(number) => self.builder.literal(Literal::Integer(*number)),
            Form::Nil => self.builder.literal(Literal::Null),
            Form::Name(name) => {
                let binding = self.scope.iter().rfind(|(bound, _)| bound == name);
                binding.ok_or(format!("line {}: `{name}` is not bound", expr.1))?.1
            }
            Form::Fun(param, body) => self.function("", param, body)?,
            Form::Apply(function, argument) => {
                let (function, argument) = (self.value(function)?, self.value(argument)?);
                self.builder.at(expr.1, 1).call(function, &[argument])
            }
            Form::Binary(operator, left, right) => {
                let operands = [self.value(left)?, self.value(right)?];
                self.operate(operator, &operands, expr.1)
            }
            Form::If(..) | Form::Match { .. } | Form::Let { .. } => {
                let (join, result) = self.builder.block(&[""]);
                self.finish(expr, Some(join))?;
                self.builder.switch_to(join);
                result[0]
            }
        })
    }

    /// The body knows its function as `name`. The builder finds the free variables.
    fn function(&mut self, name: &'a str, param: &'a str, body: &'a Expr) -> Fallible<Operand> {
        let (lambda, depth) = (self.builder.at(body.1, 1).lambda(name), self.scope.len());
        self.scope.push((name, lambda.operand()));
        self.scope.push((param, self.builder.open_clause(lambda, &[param], None)[0]));
        self.finish(body, None)?;
        self.builder.close_clause();
        self.scope.truncate(depth);
        self.builder.bind(&[lambda]);
        Ok(lambda.operand())
    }

    fn operate(&mut self, name: &str, operands: &[Operand], line: u32) -> Operand {
        self.builder.at(line, 1).operate(self.operations[name], operands)
    }
}
