//! The top levels of the program and its libraries, as one sequence.

use analysis::ir::{Constant, Position, Role};
use index_vec::{IndexVec, index_vec};

use super::Lowerer;
use super::schedule::{fixed_lambda, schedule};
use super::variables::Storage;
use crate::front::tree::{Function, Item, Kind, Level, Source, Variable};

/// The back end's time grows faster than the size of a procedure, so a long top level is cut up.
const STEPS_PER_PIECE: usize = 300;

impl Lowerer<'_> {
    /// Lowers the program into the builder's top level.
    pub(super) fn top_level(&mut self, start: Position) {
        let tree = self.tree;
        schedule(tree, &tree.top_level, &mut self.timings);
        let mut is_live = index_vec![false; tree.items.len()];
        for &item in &tree.top_level {
            if tree.items[item].level == Level::User || tree.items[item].variable.is_none() {
                self.mark_live(Some(item), &mut is_live);
                self.mark_live(self.stand_in(item).and_then(|it| tree.item_of(it)), &mut is_live);
            }
        }
        let handlers =
            tree.handlers.filter(|it| tree.item_of(it.install).is_some_and(|item| is_live[item]));
        self.mark_live(handlers.and_then(|it| tree.item_of(it.on_failure)), &mut is_live);
        let live: Vec<_> = tree.top_level.iter().copied().filter(|&item| is_live[item]).collect();
        self.reentry = self.find_reentry(&live);

        let mut tasks = Vec::new();
        for items in live.chunk_by(|&a, &b| tree.items[a].level == tree.items[b].level) {
            let early = items.iter().filter(|&&item| self.timings[item].is_checked);
            tasks.extend(early.map(|&item| Task::Prepare(item)));
            tasks.extend(items.iter().map(|&item| Task::Run(item)));
        }
        self.in_pieces(tasks, start);
        if let Some(handlers) = handlers {
            self.storage_of(handlers.on_failure);
            self.builder.on_failure(self.closed[&handlers.on_failure]);
        }
        while let Some((function, lambda)) = self.unwritten.pop_front() {
            self.write_clauses(function, lambda);
        }
    }

    fn mark_live(&self, root: Option<Item>, is_live: &mut IndexVec<Item, bool>) {
        let mut pending = Vec::from_iter(root);
        while let Some(item) = pending.pop() {
            if !std::mem::replace(&mut is_live[item], true) {
                pending.extend(&self.tree.items[item].uses);
            }
        }
    }

    /// The import that an item's variable holds while it may be read before its definition.
    fn stand_in(&self, item: Item) -> Option<Variable> {
        let hidden = self.tree.variables[self.tree.items[item].variable?].shadows;
        hidden.filter(|_| self.timings[item].is_checked)
    }

    /// The first piece is the main lambda itself, which calls the others.
    fn in_pieces(&mut self, tasks: Vec<Task>, start: Position) {
        let mut tasks = tasks.into_iter().peekable();
        self.fill_piece(&mut tasks);
        while tasks.peek().is_some() {
            let piece = self.builder.at_position(start).lambda_with_role("", Role::TopLevel);
            self.builder.call(piece.closed(), &[]);
            self.builder.open_clause(piece, &[], None);
            self.fill_piece(&mut tasks);
            self.end_piece(start);
            self.builder.close_clause();
        }
        self.end_piece(start);
    }

    fn fill_piece(&mut self, tasks: &mut impl Iterator<Item = Task>) {
        self.step_count = 0;
        while self.step_count < STEPS_PER_PIECE {
            match tasks.next() {
                Some(Task::Prepare(item)) => self.prepare_global(item),
                Some(Task::Run(item)) => self.run(item),
                None => break,
            }
        }
    }

    fn end_piece(&mut self, at: Position) {
        let result = self.unspecified();
        self.builder.at_position(at).return_value(result);
    }

    /// Gives a variable that may be read too soon something to hold until then.
    fn prepare_global(&mut self, item: Item) {
        let Some(variable) = self.tree.items[item].variable else { return };
        let at = self.tree.variables[variable].position;
        let value = match self.stand_in(item) {
            Some(hidden) => self.read(hidden, None, at),
            None => self.builder.constant(Constant::Unassigned),
        };
        let storage = match self.storage_of(variable) {
            _ if self.unaliased(variable) != variable => return,
            // An embedded library is trusted not to depend on this error.
            Storage::Fixed(_) if self.tree.items[item].level == Level::Embedded => return,
            Storage::Fixed(_) => {
                let flag = self.global(variable);
                *self.flags.entry(variable).or_insert(flag)
            }
            global => global,
        };
        self.store(variable, storage, value, at);
    }

    fn run(&mut self, item: Item) {
        let info = &self.tree.items[item];
        let value = info.value.expect("whatever is referred to has been expanded");
        let Some(variable) = info.variable else { return self.effect(value) };
        let at = self.position(value);
        let is_made_on_demand = self.known_function(variable).is_some() && info.level < Level::User;
        if is_made_on_demand || self.unaliased(variable) != variable {
            return;
        }
        match self.storage_of(variable) {
            Storage::Fixed(_) => self.raise_flag(variable, at),
            global => {
                let value = self.value(value);
                self.store(variable, global, value, at);
            }
        }
    }

    /// Looks through a library's `(define new old)`, and through a program's copy of a standard
    /// variable that it never assigns.
    pub(super) fn unaliased(&self, variable: Variable) -> Variable {
        let tree = self.tree;
        let info = tree.item_of(variable).map(|item| &tree.items[item]);
        let info =
            info.filter(|it| it.level < Level::User && !tree.variables[variable].is_assigned);
        match info.and_then(|info| info.value).map(|value| tree.kind(value)) {
            Some(&Kind::Reference(old, _)) if !tree.variables[old].is_assigned => {
                self.unaliased(old)
            }
            _ => variable,
        }
    }

    /// The lambda that a variable of a body always holds.
    pub(super) fn known_function(&self, variable: Variable) -> Option<Function> {
        let item = self.tree.item_of(self.unaliased(variable))?;
        fixed_lambda(self.tree, item).filter(|_| self.stand_in(item).is_none())
    }

    /// A top-level variable or primitive gets its storage when first asked.
    pub(super) fn storage_of(&mut self, variable: Variable) -> Storage {
        let variable = self.unaliased(variable);
        if let Some(storage) = self.storage[variable] {
            return storage;
        }
        let info = &self.tree.variables[variable];
        let storage = match (info.source, self.known_function(variable)) {
            (Source::Primitive(row), _) => {
                Storage::Fixed(self.primitive_lambda(row, info.position))
            }
            (_, Some(function)) => {
                // The lambda is the library's, even if an open-coded clause is first to need it.
                let use_position = self.use_position.take();
                let lambda = self.declare(function);
                let binder = self.binder(variable);
                self.attach(lambda.closed(), binder);
                self.closed.insert(variable, lambda);
                self.use_position = use_position;
                self.unwritten.push_back((function, lambda));
                Storage::Fixed(lambda.closed())
            }
            _ => self.global(variable),
        };
        *self.storage[variable].insert(storage)
    }
}

enum Task {
    Prepare(Item),
    Run(Item),
}
