//! Lowers the expanded program to the ANF.
//!
//! The result is literal: each call of the source is a call, except that primitives and open-coded
//! procedures are applied in place, and each lambda is a lambda. Operands are evaluated from left
//! to right. An assigned local is a record of one field; a top-level variable is a global, or a
//! closed lambda if it is defined as one and never assigned.

mod call;
mod constants;
mod expression;
mod frames;
mod operations;
mod reentry;
mod schedule;
mod top_level;
mod variables;

use std::collections::VecDeque;

use analysis::ir::{Constant, FileId, Position, Role};
use analysis::{Builder, Lambda, Operand, Program, SourceVariable};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use self::constants::Quotations;
use self::expression::Sink;
use self::operations::Operations;
use self::reentry::Reentry;
use self::schedule::Timing;
use self::variables::Storage;
use super::expand::Expanded;
use super::syntax::{Forms, Name};
use super::tree::{Clause, Expr, Function, Item, Tree, Variable};
use crate::diagnostic::Sources;

pub fn lower(Expanded { tree, forms, start, .. }: &Expanded, sources: &Sources) -> Program {
    let mut files = sources.files();
    let mut builder = Builder::new(&files.next().expect("the program is read first").name);
    for file in files {
        match file.is_library {
            true => builder.library_file(&file.name),
            false => builder.file(&file.name),
        };
    }
    for record in &tree.records {
        builder.record_type(&record.name, record.field_count);
    }
    let mut lowerer = Lowerer {
        tree,
        forms,
        builder,
        is_library: sources.files().map(|file| file.is_library).collect(),
        storage: index_vec![None; tree.variables.len()],
        flags: FxHashMap::default(),
        content_binders: FxHashMap::default(),
        timings: index_vec![Timing::default(); tree.items.len()],
        reentry: Reentry::default(),
        closed: FxHashMap::default(),
        unwritten: VecDeque::new(),
        open_clauses: Vec::new(),
        use_position: None,
        step_count: 0,
        quotations: Quotations::default(),
        operations: Operations::default(),
        passes_control_on: FxHashMap::default(),
    };
    lowerer.top_level(*start);
    lowerer.builder.finish().expect("lowering makes well-formed ANF")
}

struct Lowerer<'a> {
    tree: &'a Tree,
    forms: &'a Forms,
    builder: Builder,
    is_library: IndexVec<FileId, bool>,
    storage: IndexVec<Variable, Option<Storage>>,
    /// For a lambda that may be used before its definition, what says whether that has run.
    flags: FxHashMap<Variable, Storage>,
    /// The one binder of each variable that lives in a cell.
    content_binders: FxHashMap<Variable, SourceVariable>,
    timings: IndexVec<Item, Timing>,
    reentry: Reentry,
    /// The lambda of each top-level variable that is defined as one.
    closed: FxHashMap<Variable, Lambda>,
    /// Top-level lambdas that have been declared and await their clauses.
    unwritten: VecDeque<(Function, Lambda)>,
    /// The bodies of the open-coded clauses being lowered, which must not be entered again.
    open_clauses: Vec<Expr>,
    /// Within an open-coded clause, the position of the call that it replaces.
    use_position: Option<Position>,
    /// How many steps the current clause has.
    step_count: usize,
    quotations: Quotations,
    operations: Operations,
    passes_control_on: FxHashMap<Function, bool>,
}

impl<'a> Lowerer<'a> {
    fn position(&self, expr: Expr) -> Position {
        self.use_position.unwrap_or(self.tree.exprs[expr].1)
    }

    fn spelling(&self, name: Option<Name>) -> &'a str {
        name.map_or("", |name| self.forms.spelling(name))
    }

    /// The builder, ready for a step at `at`.
    fn step(&mut self, at: Position) -> &mut Builder {
        self.step_count += 1;
        self.builder.at_position(at)
    }

    /// A copy of `value` that stands for a variable of the source.
    fn copy_for(&mut self, binder: SourceVariable, value: Operand, at: Position) -> Operand {
        let copy = self.step(at).name("", value);
        self.builder.attach(copy, binder);
        copy
    }

    fn attach(&mut self, operand: Operand, binder: Option<SourceVariable>) {
        if let Some(binder) = binder {
            self.builder.attach(operand, binder);
        }
    }

    fn unspecified(&mut self) -> Operand {
        self.builder.constant(Constant::Unspecified)
    }

    fn declare(&mut self, function: Function) -> Lambda {
        let info = &self.tree.functions[function];
        let position = self.use_position.unwrap_or(info.position);
        let name = self.spelling(info.name);
        self.builder.at_position(position).lambda_with_role(name, Role::Procedure)
    }

    fn write_clauses(&mut self, function: Function, lambda: Lambda) {
        let info = &self.tree.functions[function];
        let (step_count, open_count) = (self.step_count, self.open_clauses.len());
        for Clause { required, rest, body } in &info.clauses {
            let variables = || required.iter().chain(rest).copied();
            let params =
                self.builder.open_clause(lambda, &vec![""; required.len()], rest.map(|_| ""));
            for (variable, &param) in variables().zip(&params) {
                let binder = self.value_binder(variable);
                self.attach(param, binder);
            }
            for (variable, param) in variables().zip(params) {
                self.initialise(variable, param);
            }
            self.open_clauses.extend(info.open_coding.map(|_| *body));
            self.lower(*body, &mut Sink::Return);
            self.open_clauses.truncate(open_count);
            self.builder.close_clause();
        }
        self.step_count = step_count;
    }
}
