//! The expander: forms to a [`Tree`].
//!
//! Hygiene is by renaming (Clinger and Rees, "Macros That Work"): see [`scope`]. The top level of
//! each library and of the program is first scanned for its definitions, and their values are
//! expanded afterwards, those of embedded libraries only once something refers to them.
//!
//! A fault is recorded where it is found and abandons the smallest enclosing expression, so one run
//! reports many. Reaching a limit abandons everything.

mod binding;
mod body;
mod captures;
mod conditional;
mod evaluator;
mod exports;
mod expression;
mod faults;
mod features;
mod files;
mod foreign;
mod import;
mod keyword;
mod large;
mod library;
mod module;
mod quasiquote;
mod record;
mod rules;
mod scope;
mod search;
mod traditional;
mod unbound;

use std::path::Path;

use analysis::ir::{Constant, Position};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use self::body::Bodies;
use self::captures::Captures;
use self::evaluator::Evaluator;
use self::exports::ExportLists;
use self::faults::{Faults, Reported};
use self::files::Files;
use self::library::Libraries;
use self::module::{Module, ModuleId, TopLevel};
use self::rules::{Macro, MacroId};
use self::scope::{Context, Renaming};
use super::Options;
use super::limits::STEPS_PER_NEW_FORM;
use super::syntax::{Forms, Name, Syntax};
use super::tree::{Expr, Kind, Operation, Source, Tree, Variable, VariableInfo};
use crate::diagnostic::{Diagnostic, Sources};
use crate::primitives;

type Result<T> = std::result::Result<T, Reported>;

/// A program without faults.
pub struct Expanded {
    pub tree: Tree,
    pub forms: Forms,
    /// The start of the program's own file.
    pub start: Position,
    pub warnings: Vec<Diagnostic>,
}

pub fn expand_program(
    path: &Path,
    options: &Options,
    sources: &mut Sources,
) -> std::result::Result<Expanded, Vec<Diagnostic>> {
    let mut expander = Expander::new(path, options, sources);
    match expander.program(path) {
        Ok(start) if expander.faults.is_empty() => {
            let warnings = expander.faults.into_warnings();
            Ok(Expanded { tree: expander.tree, forms: expander.forms, start, warnings })
        }
        _ => Err(expander.faults.into_sorted()),
    }
}

struct Expander<'a> {
    options: &'a Options,
    sources: &'a mut Sources,
    forms: Forms,
    tree: Tree,
    files: Files,
    libraries: Libraries,
    export_lists: ExportLists,
    modules: IndexVec<ModuleId, Module>,
    macros: IndexVec<MacroId, std::rc::Rc<Macro>>,
    renamings: FxHashMap<Name, Renaming>,
    context: Context,
    bodies: Bodies,
    captures: Captures,
    top_level: TopLevel,
    evaluator: Evaluator,
    faults: Faults,
}

impl<'a> Expander<'a> {
    fn new(program: &Path, options: &'a Options, sources: &'a mut Sources) -> Self {
        let mut modules = IndexVec::new();
        let context = Context::top_of(modules.push(Module::default()));
        Expander {
            options,
            sources,
            forms: Forms::default(),
            tree: Tree::default(),
            files: Files::new(program, options),
            libraries: Libraries::default(),
            export_lists: ExportLists::default(),
            modules,
            macros: IndexVec::new(),
            renamings: FxHashMap::default(),
            context,
            bodies: Bodies::default(),
            captures: Captures::default(),
            top_level: TopLevel::default(),
            evaluator: Evaluator::default(),
            faults: Faults::default(),
        }
    }

    /// An expression at the position of the form `at`.
    fn make(&mut self, kind: Kind, at: Syntax) -> Expr {
        self.tree.exprs.push((kind, self.forms.position(at)))
    }

    fn constant(&mut self, constant: Constant, at: Syntax) -> Expr {
        self.make(Kind::Constant(constant), at)
    }

    fn unspecified(&mut self, at: Syntax) -> Expr {
        self.constant(Constant::Unspecified, at)
    }

    fn operation(&mut self, operation: Operation, operands: Vec<Expr>, at: Syntax) -> Expr {
        self.make(Kind::Operation(operation, operands), at)
    }

    fn primitive(&mut self, binding: &str, operands: Vec<Expr>, at: Syntax) -> Expr {
        let row = primitives::bound_to(binding).expect("the table has what the core forms need");
        self.operation(Operation::Table(row), operands, at)
    }

    /// A variable that no identifier refers to yet.
    fn variable(&mut self, name: Option<Name>, at: Syntax) -> Variable {
        self.charge(4 * STEPS_PER_NEW_FORM + name.map_or(0, |it| self.forms.spelling(it).len()));
        self.captures.add_variable();
        self.tree.variables.push(VariableInfo {
            name,
            position: self.forms.position(at),
            is_assigned: false,
            source: Source::Binding,
            shadows: None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::front::syntax::{Datum, Origin};

    /// A build expands only what it reaches, so nothing else would find a fault in the rest.
    #[test]
    fn every_embedded_definition_expands() {
        let empty = tempfile::NamedTempFile::new().unwrap();
        let (options, mut sources) = (Options::new(), Sources::new());
        let mut expander = Expander::new(empty.path(), &options, &mut sources);
        let position = expander.program(empty.path()).unwrap();
        let at = expander.forms.add(Datum::Null, Origin { position, made_by: None });
        for name in library::standard_libraries() {
            let _ = expander.embedded_library(&name, at);
        }
        let _ = expander.import_default(at);
        let random = expander.forms.symbol("random");
        assert!(expander.traditional_binding(random, at).is_some());
        expander.tree.top_level.iter().for_each(|&item| expander.top_level.want(item));
        expander.expand_wanted();
        assert!(expander.tree.top_level.len() > 500);
        let faults = expander.faults.into_sorted();
        let messages: String = faults.iter().map(|fault| sources.render(fault, false)).collect();
        assert!(faults.is_empty(), "{messages}");
    }
}
