//! The primitives of a program: rows of the table, and those made for its records and variables.

use analysis::ir::{
    Atom, Atoms, Behaviour, Exit, Kinds, Layout, Op, Position, Primitive, PrimitiveId, Record,
    RecordId, Role, Type,
};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Lowerer;
use super::expression::Sink;
use crate::front::tree::{Operation, RecordAction, Variable};
use crate::primitives::{self, Definition};

#[derive(Default)]
pub struct Operations {
    /// A record's primitives are made by one procedure each, so the behaviour tells them apart.
    by_behaviour: FxHashMap<Behaviour, PrimitiveId>,
    cells: FxHashMap<Variable, RecordId>,
}

pub enum CellAction {
    Make,
    Get,
    Set,
}

impl Lowerer<'_> {
    fn row(&mut self, row: &Definition) -> PrimitiveId {
        let primitives = &mut self.builder.primitives;
        primitives
            .named(&row.primitive.name)
            .unwrap_or_else(|| primitives.add(row.primitive.clone()))
    }

    /// The primitive with `behaviour`, which errors call `name`.
    fn behaving(&mut self, name: &str, behaviour: Behaviour) -> PrimitiveId {
        let primitives = &mut self.builder.primitives;
        *self.operations.by_behaviour.entry(behaviour).or_insert_with(|| {
            let name = format!("{name} {}", primitives.all().len());
            primitives.add(Primitive::with_behaviour(name, behaviour))
        })
    }

    pub(super) fn operate(
        &mut self,
        operation: Operation,
        args: Atoms,
        sink: &mut Sink,
        at: Position,
    ) {
        let primitive = match operation {
            Operation::Table(row) => self.row(row),
            Operation::Prepend | Operation::Values if args.len() == 1 => {
                return self.deliver(args[0], sink, at);
            }
            Operation::Prepend => {
                let cons = self.row(primitives::bound_to("cons").expect("the table has cons"));
                let last = args.len() - 1;
                let rest = args[1..last].iter().rfold(args[last], |rest, &element| {
                    self.step(Op::Primitive(cons, smallvec![element, rest]), at)
                });
                return self.deliver_step(Op::Primitive(cons, smallvec![args[0], rest]), sink, at);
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
        self.deliver_step(Op::Primitive(primitive, args), sink, at);
    }

    pub(super) fn cell_operation(
        &mut self,
        variable: Variable,
        action: CellAction,
        args: &[Atom],
    ) -> Op {
        let name = self.spelling(self.tree.variables[variable].name);
        let record = self.operations.cells.entry(variable).or_insert_with(|| {
            self.builder.records.push(Record { name: name.into(), field_count: 1 })
        });
        let layout = Layout::Record(*record);
        let (verb, behaviour) = match action {
            CellAction::Make => ("box", Behaviour::Make(layout)),
            CellAction::Get => ("get", Behaviour::Get(layout, 0)),
            CellAction::Set => ("set", Behaviour::Set(layout, 0)),
        };
        Op::Primitive(self.behaving(&format!("{verb}-{name}"), behaviour), args.into())
    }

    /// Gives `value`, or fails with the name of `variable` if that is not yet defined.
    pub(super) fn check_defined(&mut self, variable: Variable, value: Atom, at: Position) -> Atom {
        let name = self.spelling(self.tree.variables[variable].name);
        let mut check = Primitive::with_behaviour(format!("{name} defined"), Behaviour::Identity);
        check.result = Type::ANY.without(Kinds::UNASSIGNED);
        check.params = vec![check.result];
        let check = self.builder.primitives.add(check);
        self.step(Op::Primitive(check, smallvec![value]), at)
    }

    /// A primitive as a value.
    pub(super) fn primitive_lambda(&mut self, row: &Definition, at: Position) -> Atom {
        let lambda = self.builder.lambda(row.primitive.display_name(), at, Role::Primitive);
        let params: Vec<_> = row.primitive.params.iter().map(|_| self.builder.var(None)).collect();
        self.builder.open_clause(lambda, &params, None);
        let op = Op::Primitive(self.row(row), params.into_iter().map(Atom::Var).collect());
        let result = self.builder.step(op, at);
        self.builder.exit(Exit::Return(result), at);
        self.builder.close_clause();
        Atom::Lambda(lambda)
    }
}
