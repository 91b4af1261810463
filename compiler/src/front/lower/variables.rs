//! Where variables live, and the forms that bind them.

use analysis::ir::{Constant, Position};
use analysis::{Global, Linkage, Operand, SourceVariable};
use smallvec::smallvec;

use super::Lowerer;
use super::expression::Sink;
use super::operations::CellAction;
use super::schedule::{Group, fixed_lambda, schedule};
use crate::front::tree::{Expr, Item, Kind, Variable};

#[derive(Clone, Copy)]
pub enum Storage {
    Fixed(Operand),
    /// A record of one field, whose type belongs to the variable.
    Cell(Operand),
    Global(Global),
}

impl Lowerer<'_> {
    /// A variable of an open-coded clause is not one of the source's.
    pub(super) fn binder(&mut self, variable: Variable) -> Option<SourceVariable> {
        let info = &self.tree.variables[variable];
        let name = info.name.filter(|_| self.use_position.is_none())?;
        Some(self.builder.at_position(info.position).variable(self.forms.spelling(name)))
    }

    /// The binder for the first value of a variable. An assigned one uses [`Self::content`].
    pub(super) fn value_binder(&mut self, variable: Variable) -> Option<SourceVariable> {
        if self.tree.variables[variable].is_assigned { None } else { self.binder(variable) }
    }

    /// Gives a local variable its first value.
    pub(super) fn initialise(&mut self, variable: Variable, value: Operand) {
        self.storage[variable] = Some(match self.tree.variables[variable].is_assigned {
            true => {
                let content = self.content(variable, value);
                self.cell(variable, content)
            }
            false => Storage::Fixed(value),
        });
    }

    fn cell(&mut self, variable: Variable, content: Operand) -> Storage {
        let at = self.use_position.unwrap_or(self.tree.variables[variable].position);
        Storage::Cell(self.on_cell(variable, CellAction::Make, &[content], at))
    }

    /// A copy of `value` on its way into a cell. It carries the binder, so that the flow set of the
    /// variable is that of its values and not that of its cell.
    fn content(&mut self, variable: Variable, value: Operand) -> Operand {
        let known = self.content_binders.get(&variable).copied();
        let Some(binder) = known.or_else(|| self.binder(variable)) else { return value };
        self.content_binders.insert(variable, binder);
        self.copy_for(binder, value, self.tree.variables[variable].position)
    }

    pub(super) fn global(&mut self, variable: Variable) -> Storage {
        let info = &self.tree.variables[variable];
        let name = self.spelling(info.name);
        Storage::Global(self.builder.at_position(info.position).global(name, Linkage::Private))
    }

    fn load(&mut self, variable: Variable, storage: Storage, at: Position) -> Operand {
        match storage {
            Storage::Fixed(operand) => operand,
            Storage::Cell(cell) => self.on_cell(variable, CellAction::Get, &[cell], at),
            Storage::Global(global) => self.step(at).get_global(global),
        }
    }

    pub(super) fn store(
        &mut self,
        variable: Variable,
        storage: Storage,
        value: Operand,
        at: Position,
    ) {
        match storage {
            Storage::Fixed(_) => unreachable!("what is written to has a cell or a global"),
            Storage::Cell(cell) => {
                let is_flag = self.flags.contains_key(&variable);
                let value = if is_flag { value } else { self.content(variable, value) };
                self.on_cell(variable, CellAction::Set, &[cell, value], at);
            }
            Storage::Global(global) => self.step(at).set_global(global, value),
        }
    }

    fn may_be_undefined(&self, variable: Variable, user: Option<Item>) -> bool {
        let Some((user, item)) = user.zip(self.tree.item_of(variable)) else { return false };
        self.timings[item].is_checked
            && self.timings[user].may_precede(self.timings[item])
            && self.tree.variables[variable].shadows.is_none()
    }

    /// Fails if `variable` is a lambda whose definition has not run when the item `user` needs it.
    pub(super) fn check_flag(&mut self, variable: Variable, user: Option<Item>, at: Position) {
        if let Some(&flag) = self.flags.get(&variable)
            && self.may_be_undefined(variable, user)
        {
            let flag = self.load(variable, flag, at);
            self.check_defined(variable, flag, at);
        }
    }

    /// The value of a variable, for code in the item `user` of the variable's body.
    pub(super) fn read(&mut self, variable: Variable, user: Option<Item>, at: Position) -> Operand {
        self.check_flag(variable, user, at);
        let storage = self.storage_of(variable);
        let value = self.load(variable, storage, at);
        if !matches!(storage, Storage::Fixed(_)) && self.may_be_undefined(variable, user) {
            return self.check_defined(variable, value, at);
        }
        value
    }

    /// Evaluates the first value of a local variable.
    fn named_value(&mut self, variable: Variable, value: Expr) -> Operand {
        let binder = self.value_binder(variable);
        self.value_for(binder, value)
    }

    /// All the values come before any cell, so that re-entering one makes fresh variables.
    pub(super) fn lower_let(&mut self, bindings: &[(Variable, Expr)], body: Expr, sink: &mut Sink) {
        let values: Vec<_> =
            bindings.iter().map(|&(variable, value)| self.named_value(variable, value)).collect();
        for (&(variable, _), value) in bindings.iter().zip(values) {
            self.initialise(variable, value);
        }
        self.lower(body, sink);
    }

    pub(super) fn lower_body(&mut self, items: &[Item], sink: &mut Sink) {
        let tree = self.tree;
        let mut groups = schedule(tree, items, &mut self.timings).into_iter().peekable();
        for item in self.redefined(items) {
            self.timings[item].is_needed_early = true;
        }
        for &item in items {
            self.prepare(item);
        }
        let completion = self.completion_flag(items);
        let mut first_values = Vec::new();
        for (index, &item) in items.iter().enumerate() {
            while let Some(group) = groups.next_if(|group| group.before <= index) {
                self.bind_group(&group);
            }
            let value = tree.items[item].value.expect("a local item is always expanded");
            let at = self.position(value);
            match tree.items[item].variable {
                None if index + 1 == items.len() => {
                    if let Some(flag) = completion {
                        self.complete_letrec(flag, &first_values, at);
                    }
                    self.lower(value, sink)
                }
                None => self.effect(value),
                Some(variable) if fixed_lambda(tree, item).is_some() => {
                    self.raise_flag(variable, at)
                }
                Some(variable) if self.timings[item].is_needed_early => {
                    let (value, cell) = (self.value(value), self.storage_of(variable));
                    self.store(variable, cell, value, at);
                    first_values.push((variable, value));
                }
                Some(variable) => {
                    let value = self.named_value(variable, value);
                    self.initialise(variable, value);
                    first_values.push((variable, value));
                }
            }
        }
    }

    /// For a `letrec` whose later initialisers may be re-entered, makes the variable that says
    /// whether they have all returned before.
    fn completion_flag(&mut self, items: &[Item]) -> Option<Variable> {
        let (result, definitions) = items.split_last()?;
        let flag = *self.tree.letrec_flags.get(result)?;
        definitions.iter().skip(1).find(|&&item| self.reentry.may_recur(item))?;
        let not_yet = self.builder.constant(Constant::Boolean(false));
        self.storage[flag] = Some(self.cell(flag, not_yet));
        Some(flag)
    }

    /// `letrec` assigns all its variables after the last initialiser, each time that returns. The
    /// first time they have their values already, as in `letrec*`.
    fn complete_letrec(&mut self, flag: Variable, values: &[(Variable, Operand)], at: Position) {
        let flag_cell = self.storage_of(flag);
        let is_again = self.load(flag, flag_cell, at);
        let (again, first) = self.builder.at_position(at).branch(is_again);
        self.builder.switch_to(again);
        for &(variable, value) in values {
            if let cell @ Storage::Cell(_) = self.storage_of(variable) {
                self.store(variable, cell, value, at);
            }
        }
        self.merge(smallvec![again, first], at);
        let done = self.builder.constant(Constant::Boolean(true));
        self.store(flag, flag_cell, done, at);
    }

    /// Makes the cell or flag of a local item that is referred to before its definition.
    fn prepare(&mut self, item: Item) {
        let Some(variable) = self.tree.items[item].variable else { return };
        let (timing, is_lambda) = (self.timings[item], fixed_lambda(self.tree, item).is_some());
        if if is_lambda { timing.is_checked } else { timing.is_needed_early } {
            let unassigned = self.builder.constant(Constant::Unassigned);
            let cell = self.cell(variable, unassigned);
            match is_lambda {
                true => _ = self.flags.insert(variable, cell),
                false => self.storage[variable] = Some(cell),
            }
        }
    }

    pub(super) fn raise_flag(&mut self, variable: Variable, at: Position) {
        if let Some(&flag) = self.flags.get(&variable) {
            let defined = self.builder.constant(Constant::Boolean(true));
            self.store(variable, flag, defined, at);
        }
    }

    fn bind_group(&mut self, group: &Group) {
        let (mut bound, mut functions) = (Vec::new(), Vec::new());
        for info in group.members.iter().map(|&item| &self.tree.items[item]) {
            if let (Some(variable), Some(&Kind::Lambda(function))) =
                (info.variable, info.value.map(|value| self.tree.kind(value)))
            {
                let (binder, lambda) = (self.value_binder(variable), self.declare(function));
                self.attach(lambda.operand(), binder);
                self.storage[variable] = Some(Storage::Fixed(lambda.operand()));
                bound.push(lambda);
                functions.push(function);
            }
        }
        self.builder.bind(&bound);
        for (function, lambda) in functions.into_iter().zip(bound) {
            self.write_clauses(function, lambda);
        }
    }
}
