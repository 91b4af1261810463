//! Expressions of the nested style.

use lexpr::Value;

use super::{Definiens, Meaning, Reader, standard};
use crate::ir::malformed::require;
use crate::ir::text::read::{Node, Parsed, expected, head, symbol};
use crate::ir::*;

const MAX_DEPTH: u32 = 10_000;
const STACK_RED_ZONE: usize = 128 << 10;
const STACK_SEGMENT: usize = 4 << 20;

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Operand,
    /// The code returns it.
    Tail,
}

/// The value of an expression, or `None` if it has ended its block.
type Yield = Parsed<Option<Atom>>;

impl<'a> Reader<'a> {
    pub(super) fn operand(&mut self, node: Node<'a>) -> Parsed<Atom> {
        let value = self.expression(node, Use::Operand)?;
        Ok(value.expect("only a tail expression ends its block"))
    }

    fn operands(&mut self, nodes: &[Node<'a>]) -> Parsed<Atoms> {
        nodes.iter().map(|&node| self.operand(node)).collect()
    }

    fn deeper<T>(&mut self, action: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        require!(self.depth < MAX_DEPTH, "expressions nest more than {MAX_DEPTH} deep");
        self.depth += 1;
        let result = stacker::maybe_grow(STACK_RED_ZONE, STACK_SEGMENT, || action(self));
        self.depth -= 1;
        result
    }

    fn expression(&mut self, node: Node<'a>, used: Use) -> Yield {
        let at = self.position(node);
        let value = match node.value() {
            Value::Symbol(name) => Some(self.reference(name, at)?),
            Value::Cons(_) => self.deeper(|this| this.combination(node, at, used))?,
            Value::Null => return Err(expected("an expression", node.value())),
            literal => Some(Atom::Constant(self.datum(literal)?)),
        };
        if let (Some(value), Use::Tail) = (value, used) {
            self.builder.exit(Exit::Return(value), at);
            return Ok(None);
        }
        Ok(value)
    }

    fn combination(&mut self, node: Node<'a>, at: Position, used: Use) -> Yield {
        let items = node.list()?;
        let name = head(node.value()).unwrap_or_default();
        if let Some(meaning) = self.look_up(name) {
            return match meaning {
                Meaning::Primitive(primitive) => self.primitive(primitive, &items[1..], at),
                _ => self.call(&items, Spread::None, at, used),
            };
        }
        match (name, &items[1..]) {
            ("quote", [datum]) => Ok(Some(Atom::Constant(self.datum(datum.value())?))),
            ("lambda" | "case-lambda", _) => {
                self.named_value("", Definiens::Expression(node)).map(Some)
            }
            ("if", &[test, then, otherwise]) => self.conditional(test, [then, otherwise], at, used),
            ("begin", body) => self.body(body, used),
            ("let" | "let*" | "letrec", [bindings, body @ ..]) => self.scoped(|this| {
                let bindings = bindings.list()?.into_iter().map(binding);
                let bindings = bindings.collect::<Parsed<Vec<_>>>()?;
                match name {
                    "let" => this.bind_all(&bindings)?,
                    "let*" => bindings.chunks(1).try_for_each(|one| this.bind_all(one))?,
                    _ => this.bind_recursively(&bindings)?,
                }
                this.body(body, used)
            }),
            ("set!", &[name, value]) => {
                let value = self.operand(value)?;
                self.assign(name, value).map(Some)
            }
            ("apply", items @ [_, _, ..]) => self.call(items, Spread::List, at, used),
            ("apply-values", items @ [_, _, ..]) => self.call(items, Spread::Values, at, used),
            ("values", &[value]) => self.expression(value, used),
            ("values", values) => {
                let make = Behaviour::Make(Layout::Values(values.len() as u32));
                let make = Primitive::new(format!("values {}", values.len()), make);
                let make = self.builder.primitives.add(make);
                self.primitive(make, values, at)
            }
            ("continuation", []) => Ok(Some(self.builder.step(Op::Continuation, at))),
            ("throw", &[continuation, value]) => {
                let (continuation, value) = (self.operand(continuation)?, self.operand(value)?);
                self.builder.exit(Exit::Throw { continuation, value }, at);
                let unreached = self.builder.block(&[]);
                self.builder.switch_to(unreached);
                Ok(Some(self.builder.constant(Constant::Unspecified)))
            }
            (
                "quote" | "if" | "let" | "let*" | "letrec" | "set!" | "apply" | "apply-values"
                | "continuation" | "throw",
                _,
            ) => Err(Malformed::new(format!("`{name}` has the wrong number of operands"))),
            (_, operands) => match standard::primitive(name) {
                Some(primitive) => {
                    let primitive = self.builder.primitives.add(primitive);
                    self.primitive(primitive, operands, at)
                }
                None => self.call(&items, Spread::None, at, used),
            },
        }
    }

    fn primitive(&mut self, primitive: PrimitiveId, operands: &[Node<'a>], at: Position) -> Yield {
        let operands = self.operands(operands)?;
        Ok(Some(self.builder.step(Op::Primitive(primitive, operands), at)))
    }

    fn call(&mut self, items: &[Node<'a>], spread: Spread, at: Position, used: Use) -> Yield {
        let callee = Callee::Value(self.operand(items[0])?, spread);
        let call = Call { callee, args: self.operands(&items[1..])? };
        if used == Use::Operand {
            return Ok(Some(self.builder.step(Op::Call(call), at)));
        }
        self.builder.exit(Exit::TailCall(call), at);
        Ok(None)
    }

    fn conditional(
        &mut self,
        test: Node<'a>,
        arms: [Node<'a>; 2],
        at: Position,
        used: Use,
    ) -> Yield {
        let test = self.operand(test)?;
        let (then, otherwise) = self.builder.branch(test, at);
        let join = (used == Use::Operand).then(|| {
            let result = self.builder.var(None);
            (self.builder.block(&[result]), result)
        });
        for (label, arm) in [then, otherwise].into_iter().zip(arms) {
            self.builder.switch_to(label);
            if let (Some(value), Some((join, _))) = (self.expression(arm, used)?, join) {
                self.builder.exit(Exit::Jump(join, Atoms::from_slice(&[value])), at);
            }
        }
        Ok(join.map(|(join, result)| {
            self.builder.switch_to(join);
            result.into()
        }))
    }

    fn body(&mut self, body: &[Node<'a>], used: Use) -> Yield {
        let (&last, effects) =
            body.split_last().ok_or_else(|| Malformed::new("a body is empty"))?;
        self.operands(effects)?;
        self.expression(last, used)
    }

    fn reference(&mut self, name: &str, at: Position) -> Parsed<Atom> {
        match self.look_up(name) {
            Some(Meaning::Local(var)) => Ok(var.into()),
            Some(Meaning::Cell(cell, _)) => {
                Ok(self.on_cell("cell-ref", |layout| Behaviour::Get(layout, 0), &[cell], at))
            }
            Some(Meaning::Global(global)) => Ok(self.builder.step(Op::Global(global), at)),
            None if standard::primitive(name).is_none() => {
                Err(Malformed::new(format!("unbound variable `{name}`")))
            }
            _ => Err(Malformed::new(format!("primitive `{name}` is not a value"))),
        }
    }

    pub(super) fn assign(&mut self, node: Node<'a>, value: Atom) -> Parsed<Atom> {
        let (name, at) = (symbol(node.value())?, self.position(node));
        match self.look_up(name) {
            Some(Meaning::Global(global)) => {
                Ok(self.builder.step(Op::SetGlobal(global, value), at))
            }
            Some(Meaning::Cell(cell, binder)) => {
                // A copy that carries the binder puts the new value in the variable's flow set.
                let copy = self.builder.var(Some(binder));
                self.builder.bind(copy, Op::Copy(value), at);
                let operands = [cell, copy.into()];
                Ok(self.on_cell("cell-set!", |layout| Behaviour::Set(layout, 0), &operands, at))
            }
            _ => Err(Malformed::new(format!("`{name}` is no variable that can be assigned"))),
        }
    }

    fn on_cell(
        &mut self,
        name: &str,
        behaviour: fn(Layout) -> Behaviour,
        operands: &[Atom],
        at: Position,
    ) -> Atom {
        let cell = *self.cell.get_or_insert_with(|| {
            self.builder.records.push(Record { name: "cell".to_owned(), field_count: 1 })
        });
        // No symbol has a space, so no declared primitive has this name.
        let name = format!("{name} assigned");
        let primitive = Primitive::new(name, behaviour(Layout::Record(cell)));
        let primitive = self.builder.primitives.add(primitive);
        self.builder.step(Op::Primitive(primitive, Atoms::from_slice(operands)), at)
    }

    /// A variable for the name at `node`, not yet in scope.
    fn variable(&mut self, node: Node<'a>) -> Parsed<(&'a str, BinderId, Var)> {
        let binder = self.binder(node)?;
        Ok((symbol(node.value())?, binder, self.builder.var(Some(binder))))
    }

    /// Brings a variable into scope, in a cell if it may be assigned.
    fn introduce(&mut self, (name, binder, var): (&'a str, BinderId, Var)) {
        let meaning = if self.assigned.contains(name) {
            let at = self.builder.binders[binder].position;
            Meaning::Cell(self.on_cell("cell", Behaviour::Make, &[var.into()], at), binder)
        } else {
            Meaning::Local(var)
        };
        self.bind(name, meaning);
    }

    fn bind_all(&mut self, bindings: &[(Node<'a>, Node<'a>)]) -> Parsed<()> {
        let mut variables = Vec::new();
        for &(name, value) in bindings {
            let variable @ (name, binder, var) = self.variable(name)?;
            if self.is_lambda(value) {
                let lambda = self.lambda(name, Definiens::Expression(value))?;
                self.builder.bind_lambdas(&[(var, lambda)]);
            } else {
                let value = self.operand(value)?;
                self.builder.bind(var, Op::Copy(value), self.builder.binders[binder].position);
            }
            variables.push(variable);
        }
        variables.into_iter().for_each(|variable| self.introduce(variable));
        Ok(())
    }

    fn bind_recursively(&mut self, bindings: &[(Node<'a>, Node<'a>)]) -> Parsed<()> {
        for &(node, _) in bindings {
            let (name, binder, var) = self.variable(node)?;
            let meaning = if self.assigned.contains(name) {
                let at = self.builder.binders[binder].position;
                let blank = self.builder.constant(Constant::Unassigned);
                Meaning::Cell(self.on_cell("cell", Behaviour::Make, &[blank], at), binder)
            } else {
                Meaning::Local(var)
            };
            self.bind(name, meaning);
        }
        let (mut group, mut assignments) = (Vec::new(), Vec::new());
        for &(node, value) in bindings {
            let name = symbol(node.value())?;
            let lambda = self.lambda(name, Definiens::Expression(value))?;
            if let Some(Meaning::Local(var)) = self.look_up(name) {
                group.push((var, lambda));
            } else {
                let var = self.builder.var(None);
                group.push((var, lambda));
                assignments.push((node, var));
            }
        }
        self.builder.bind_lambdas(&group);
        assignments.into_iter().try_for_each(|(node, var)| self.assign(node, var.into()).map(drop))
    }

    fn is_lambda(&self, node: Node) -> bool {
        Definiens::Expression(node).is_lambda()
            && head(node.value()).and_then(|keyword| self.look_up(keyword)).is_none()
    }

    /// The value of `definiens`, which takes `name` if it is a lambda.
    pub(super) fn named_value(&mut self, name: &str, definiens: Definiens<'a, '_>) -> Parsed<Atom> {
        match definiens {
            Definiens::Expression(node) if !self.is_lambda(node) => self.operand(node),
            _ => {
                let lambda = self.lambda(name, definiens)?;
                Ok(self.builder.closure(lambda))
            }
        }
    }

    pub(super) fn lambda(&mut self, name: &str, definiens: Definiens<'a, '_>) -> Parsed<LambdaId> {
        let (Definiens::Expression(node) | Definiens::Procedure(node, ..)) = definiens;
        let at = self.position(node);
        let lambda = self.builder.lambda(name, at, Role::Procedure);
        let clauses = match (definiens, head(node.value())) {
            (Definiens::Procedure(_, header, body), _) => {
                let (required, rest) = header.items_and_tail();
                return self.clause(lambda, &required[1..], rest, body).map(|()| lambda);
            }
            (_, Some("lambda")) => vec![node.list()?.split_off(1)],
            (_, Some("case-lambda")) => {
                node.list()?.into_iter().skip(1).map(Node::list).collect::<Parsed<_>>()?
            }
            _ => return Err(expected("a lambda", node.value())),
        };
        for clause in clauses {
            let (formals, body) =
                clause.split_first().ok_or_else(|| expected("parameters", node.value()))?;
            let (required, rest) = formals.items_and_tail();
            self.clause(lambda, &required, rest, body)?;
        }
        Ok(lambda)
    }

    fn clause(
        &mut self,
        lambda: LambdaId,
        required: &[Node<'a>],
        rest: Option<Node<'a>>,
        body: &[Node<'a>],
    ) -> Parsed<()> {
        let params = required.iter().chain(&rest).map(|&node| self.variable(node));
        let params = params.collect::<Parsed<Vec<_>>>()?;
        let mut vars: Vec<Var> = params.iter().map(|&(_, _, var)| var).collect();
        let rest = rest.and_then(|_| vars.pop());
        self.builder.open_clause(lambda, &vars, rest);
        self.scoped(|this| {
            params.into_iter().for_each(|param| this.introduce(param));
            this.deeper(|this| this.body(body, Use::Tail))
        })?;
        self.builder.close_clause();
        Ok(())
    }

    fn datum(&mut self, value: &'a Value) -> Parsed<ConstantId> {
        let constant = match value {
            Value::Null => Constant::Null,
            &Value::Bool(boolean) => Constant::Boolean(boolean),
            &Value::Char(character) => Constant::Char(character),
            Value::Symbol(name) => Constant::Symbol(name.clone()),
            Value::String(text) => Constant::String(text.clone()),
            Value::Bytes(bytes) => Constant::Bytevector(bytes.clone()),
            Value::Number(number) => match number.as_f64() {
                Some(flonum) if number.is_f64() => Constant::flonum(flonum),
                _ => (number.as_i64().and_then(Constant::fixnum))
                    .ok_or_else(|| expected("an integer of at most 61 bits", value))?,
            },
            Value::Vector(items) => Constant::Vector(
                self.deeper(|this| items.iter().map(|item| this.datum(item)).collect())?,
            ),
            Value::Cons(_) => return self.deeper(|this| this.quoted_list(value)),
            Value::Nil | Value::Keyword(_) => return Err(expected("a constant", value)),
        };
        Ok(self.builder.constants.add(constant))
    }

    fn quoted_list(&mut self, list: &'a Value) -> Parsed<ConstantId> {
        let (items, tail) = Node::Plain(list).items_and_tail();
        let tail = self.datum(tail.map_or(&Value::Null, Node::value))?;
        items.into_iter().rev().try_fold(tail, |rest, item| {
            let first = self.datum(item.value())?;
            Ok(self.builder.constants.add(Constant::Pair(first, rest)))
        })
    }
}

fn binding(node: Node) -> Parsed<(Node, Node)> {
    match node.list()?[..] {
        [name, value] => Ok((name, value)),
        _ => Err(expected("`(NAME EXPRESSION)`", node.value())),
    }
}
