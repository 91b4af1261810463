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

use analysis::ir::{Atom, BinderId, Builder, Constant, LambdaId, Op, Position, Program, Role, Var};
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

pub fn lower(Expanded { tree, forms, start }: &Expanded, sources: &Sources) -> Program {
    let mut builder = Builder::new();
    builder.files = sources.files().cloned().collect();
    builder.records = tree.records.iter().cloned().collect();
    let mut lowerer = Lowerer {
        tree,
        forms,
        builder,
        storage: index_vec![None; tree.variables.len()],
        flags: FxHashMap::default(),
        content_binders: FxHashMap::default(),
        timings: index_vec![Timing::default(); tree.items.len()],
        reentry: Reentry::default(),
        unwritten: VecDeque::new(),
        open_clauses: Vec::new(),
        use_position: None,
        step_count: 0,
        quotations: Quotations::default(),
        operations: Operations::default(),
        passes_control_on: FxHashMap::default(),
    };
    let (main, on_failure) = lowerer.top_level(*start);
    lowerer.builder.finish(main, on_failure).expect("lowering makes well-formed ANF")
}

struct Lowerer<'a> {
    tree: &'a Tree,
    forms: &'a Forms,
    builder: Builder,
    storage: IndexVec<Variable, Option<Storage>>,
    /// For a lambda that may be used before its definition, what says whether that has run.
    flags: FxHashMap<Variable, Storage>,
    /// The one binder of each variable that lives in a cell.
    content_binders: FxHashMap<Variable, BinderId>,
    timings: IndexVec<Item, Timing>,
    reentry: Reentry,
    /// Top-level lambdas that have been declared and await their clauses.
    unwritten: VecDeque<(Function, LambdaId)>,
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

    fn bind(&mut self, var: Var, op: Op, at: Position) -> Atom {
        self.step_count += 1;
        self.builder.bind(var, op, at);
        var.into()
    }

    fn step(&mut self, op: Op, at: Position) -> Atom {
        let var = self.builder.var(None);
        self.bind(var, op, at)
    }

    fn unspecified(&mut self) -> Atom {
        self.builder.constant(Constant::Unspecified)
    }

    fn declare(&mut self, function: Function) -> LambdaId {
        let info = &self.tree.functions[function];
        let position = self.use_position.unwrap_or(info.position);
        self.builder.lambda(self.spelling(info.name), position, Role::Procedure)
    }

    fn write_clauses(&mut self, function: Function, lambda: LambdaId) {
        let info = &self.tree.functions[function];
        let (step_count, open_count) = (self.step_count, self.open_clauses.len());
        for Clause { required, rest, body } in &info.clauses {
            let variables = || required.iter().chain(rest);
            let params: Vec<_> = variables().map(|&variable| self.parameter(variable)).collect();
            let (fixed, rest_param) = params.split_at(required.len());
            self.builder.open_clause(lambda, fixed, rest_param.first().copied());
            for (&variable, &param) in variables().zip(&params) {
                self.initialise(variable, param.into());
            }
            self.open_clauses.extend(info.open_coding.map(|_| *body));
            self.lower(*body, &mut Sink::Return);
            self.open_clauses.truncate(open_count);
            self.builder.close_clause();
        }
        self.step_count = step_count;
    }
}
