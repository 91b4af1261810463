//! The primitives of a program: rows of the table, and those made for its records and variables.

use analysis::ir::{Behaviour, Kinds, Layout, Position, Primitive, RecordId, Role, Type};
use analysis::{Operand, Operation as Declared};
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::expression::Sink;
use crate::front::tree::{Operation, RecordAction, Variable};
use crate::primitives::{self, Definition};

#[derive(Default)]
pub struct Operations {
    /// A record's primitives are made by one procedure each, so the behaviour tells them apart.
    by_behaviour: FxHashMap<Behaviour, Declared>,
    by_name: FxHashMap<String, Declared>,
    cells: FxHashMap<Variable, RecordId>,
}

pub enum CellAction {
    Make,
    Get,
    Set,
}

impl Lowerer<'_> {
    /// The program's primitive with the name of this one.
    fn declared(&mut self, primitive: &Primitive) -> Declared {
        if let Some(&declared) = self.operations.by_name.get(&primitive.name) {
            return declared;
        }
        let declared = self.builder.primitive(primitive.clone());
        self.operations.by_name.insert(primitive.name.clone(), declared);
        declared
    }

    /// The primitive with `behaviour`, which errors call `name`.
    fn behaving(&mut self, name: &str, behaviour: Behaviour) -> Declared {
        let number = self.operations.by_behaviour.len();
        *self.operations.by_behaviour.entry(behaviour).or_insert_with(|| {
            self.builder.primitive(Primitive::new(format!("{name} {number}"), behaviour))
        })
    }

    pub(super) fn operate(
        &mut self,
        operation: Operation,
        args: Vec<Operand>,
        sink: &mut Sink,
        at: Position,
    ) {
        let primitive = match operation {
            Operation::Table(row) => self.declared(&row.primitive),
            Operation::CallC(id) => self.declared(&self.tree.c_functions[id].primitive()),
            Operation::Prepend | Operation::Values if args.len() == 1 => {
                return self.deliver(args[0], sink, at);
            }
            Operation::Prepend => {
                let cons = primitives::bound_to("cons").expect("the table has cons");
                let (cons, last) = (self.declared(&cons.primitive), args.len() - 1);
                let prepend = |rest, &element| self.step(at).operate(cons, &[element, rest]);
                let list = args[..last].iter().rfold(args[last], prepend);
                return self.deliver_new(list, sink, at);
            }
            Operation::Values => {
                self.behaving("values", Behaviour::Make(Layout::Values(args.len() as u32)))
            }
            Operation::Value { count, index } => {
                self.behaving("values", Behaviour::Get(Layout::Values(count), index))
            }
            Operation::Record(record, action, name) => {
                let layout = Layout::Record(RecordId::new(record.index()));
                let behaviour = match action {
                    RecordAction::Make => Behaviour::Make(layout),
                    RecordAction::Is => Behaviour::Is(layout.ty()),
                    RecordAction::Get(field) => Behaviour::Get(layout, field),
                    RecordAction::Set(field) => Behaviour::Set(layout, field),
                };
                self.behaving(self.forms.spelling(name), behaviour)
            }
        };
        let result = self.step(at).operate(primitive, &args);
        self.deliver_new(result, sink, at);
    }

    pub(super) fn on_cell(
        &mut self,
        variable: Variable,
        action: CellAction,
        args: &[Operand],
        at: Position,
    ) -> Operand {
        let name = self.spelling(self.tree.variables[variable].name);
        let record = self
            .operations
            .cells
            .entry(variable)
            .or_insert_with(|| self.builder.record_type(name, 1).id());
        let layout = Layout::Record(*record);
        let (verb, behaviour) = match action {
            CellAction::Make => ("box", Behaviour::Make(layout)),
            CellAction::Get => ("get", Behaviour::Get(layout, 0)),
            CellAction::Set => ("set", Behaviour::Set(layout, 0)),
        };
        let operation = self.behaving(&format!("{verb}-{name}"), behaviour);
        self.step(at).operate(operation, args)
    }

    /// Gives `value`, or fails with the name of `variable` if that is not yet defined.
    pub(super) fn check_defined(
        &mut self,
        variable: Variable,
        value: Operand,
        at: Position,
    ) -> Operand {
        let name = self.spelling(self.tree.variables[variable].name);
        let mut check = Primitive::new(format!("{name} defined"), Behaviour::Identity);
        check.result = Type::ANY.without(Kinds::UNASSIGNED);
        check.params = vec![check.result];
        let check = self.declared(&check);
        self.step(at).operate(check, &[value])
    }

    /// A primitive as a value.
    pub(super) fn primitive_lambda(&mut self, row: &Definition, at: Position) -> Operand {
        let operation = self.declared(&row.primitive);
        let builder = self.builder.at_position(at);
        let lambda = builder.lambda_with_role(row.primitive.display_name(), Role::Primitive);
        let params = builder.open_clause(lambda, &vec![""; row.primitive.params.len()], None);
        let result = builder.operate(operation, &params);
        builder.return_value(result);
        builder.close_clause();
        lambda.closed()
    }
}
