//! Primitives, record types, globals, constants and lambdas.

use super::Builder;
use crate::ir::{self, Atom, Constant, ConstantId, Kinds, Linkage, Primitive, Role, Var};
use crate::{Global, Lambda, Literal, Operand, Operation, RecordType};

impl Builder {
    /// Adds a primitive, under a name that no other has.
    pub fn primitive(&mut self, mut primitive: Primitive) -> Operation {
        if let Some(stamp) = primitive.stamp.take() {
            self.owns(stamp, "record type");
        }
        match self.inner.primitives.named(&primitive.name) {
            Some(id) if self.built_in.contains(&id) => self.inner.primitives.rename(id),
            Some(_) => self.refuse(format!("`{}` is declared twice", primitive.name)),
            None => {}
        }
        Operation(self.inner.primitives.add(primitive), self.stamps.issue())
    }

    /// Adds a type of record.
    pub fn record_type(&mut self, name: &str, field_count: u32) -> RecordType {
        let id = self.inner.records.push(ir::Record { name: name.to_owned(), field_count });
        RecordType(id, self.stamps.issue())
    }

    /// Adds a top-level variable. Unless it is imported, it must be set before it is read.
    pub fn global(&mut self, name: &str, linkage: Linkage) -> Global {
        let binder = self.variable(name).0;
        Global(self.inner.globals.push(ir::Global { binder, linkage }), self.stamps.issue())
    }

    /// A constant as an operand.
    pub fn literal(&mut self, literal: Literal) -> Operand {
        self.constant(match literal {
            Literal::Integer(number) => Constant::fixnum(number)
                .unwrap_or_else(|| Constant::Number(Kinds::BIGNUM, number.to_string().into())),
            Literal::Float(number) => Constant::flonum(number),
            Literal::Boolean(boolean) => Constant::Boolean(boolean),
            Literal::Char(character) => Constant::Char(character),
            Literal::Symbol(name) => Constant::Symbol(name.into()),
            Literal::String(text) => Constant::String(text.into()),
            Literal::Null => Constant::Null,
            Literal::Unspecified => Constant::Unspecified,
        })
    }

    /// Like [`Builder::literal`], for any constant other than a pair or a vector.
    pub fn constant(&mut self, constant: Constant) -> Operand {
        if !constant.is_valid_leaf() {
            self.refuse(format!("{constant:?} is no constant that stands alone"));
        }
        let atom = self.inner.constant(constant);
        self.operand(atom)
    }

    /// The constant that `operand` is, if it is one.
    pub fn constant_of(&self, operand: Operand) -> Option<&Constant> {
        self.constant_id(operand).map(|id| &self.inner.constants[id])
    }

    /// A new literal object. It is an empty vector until [`Builder::fill_pair`] or
    /// [`Builder::fill_vector`] gives it its content, which may lead back to it.
    pub fn structure(&mut self) -> Operand {
        let atom = self.inner.constant(Constant::Vector(Box::default()));
        self.operand(atom)
    }

    /// Makes a [`Builder::structure`] a pair of two constants.
    pub fn fill_pair(&mut self, structure: Operand, first: Operand, second: Operand) {
        let parts = self.constant_id(first).zip(self.constant_id(second));
        self.fill(structure, parts.map(|(first, second)| Constant::Pair(first, second)));
    }

    /// Makes a [`Builder::structure`] a vector of constants.
    pub fn fill_vector(&mut self, structure: Operand, elements: &[Operand]) {
        let parts: Option<_> = elements.iter().map(|&element| self.constant_id(element)).collect();
        self.fill(structure, parts.map(Constant::Vector));
    }

    /// Declares a lambda. Unless `name` is empty, it is also that of the lambda's variable.
    pub fn lambda(&mut self, name: &str) -> Lambda {
        let closure = self.var(name);
        self.declare_lambda(name, Role::Procedure, closure)
    }

    /// Declares a lambda that stands for something else than a procedure of the source, or whose
    /// name is not that of a variable.
    pub fn lambda_with_role(&mut self, name: &str, role: Role) -> Lambda {
        let closure = self.var("");
        self.declare_lambda(name, role, closure)
    }

    /// Starts a body for `lambda` and returns its parameters, the `rest` list last. A call runs the
    /// first clause that accepts its arguments. An empty name makes a temporary.
    pub fn open_clause(
        &mut self,
        lambda: Lambda,
        required: &[&str],
        rest: Option<&str>,
    ) -> Vec<Operand> {
        self.owns(lambda.stamp, "lambda");
        let required: Vec<Var> = required.iter().map(|name| self.var(name)).collect();
        let rest = rest.map(|name| self.var(name));
        self.inner.open_clause(lambda.id, &required, rest);
        self.open_clauses.push(self.clause_count);
        self.clause_count += 1;
        self.end_item();
        required.into_iter().chain(rest).map(|param| self.operand(param)).collect()
    }

    /// Ends the innermost open clause, and goes back to the block that it interrupted.
    pub fn close_clause(&mut self) {
        self.open_clauses.pop();
        self.inner.close_clause();
    }

    /// Has a failed primitive or call invoke `handler`, instead of ending the program. It gets an
    /// integer, a message and a list of the values at fault, which [`ir::Blame`] describes. It must
    /// have no free variables, and must not return.
    pub fn on_failure(&mut self, handler: Lambda) {
        self.owns(handler.stamp, "lambda");
        self.on_failure = Some(handler.id);
    }

    fn declare_lambda(&mut self, name: &str, role: Role, closure: Var) -> Lambda {
        let id = self.inner.lambda(name, self.position, role);
        self.end_item();
        Lambda { id, closure, stamp: self.stamps.issue() }
    }

    fn constant_id(&self, Operand(atom, stamp): Operand) -> Option<ConstantId> {
        match atom {
            Atom::Constant(id) if self.stamps.accepts(stamp) => Some(id),
            _ => None,
        }
    }

    fn fill(&mut self, structure: Operand, content: Option<Constant>) {
        let is_blank = |&id: &ConstantId| self.inner.constants[id] == Constant::Vector([].into());
        match self.constant_id(structure).filter(is_blank).zip(content) {
            Some((id, content)) => self.inner.constants.patch(id, content),
            None => self.refuse("only an empty structure can be filled, and only with constants"),
        }
    }
}
