//! What an identifier means.
//!
//! Each use of a macro puts a fresh copy of every identifier of its template into the output. A
//! binding form in the output binds that copy and nothing else. A copy that nothing binds means
//! what the original meant where the macro was defined.
//!
//! Expansion is depth first and a macro is only used within its scope, so the scopes around its
//! definition are always the outermost of those that are open. A place is therefore a module and a
//! count of scopes, and each identifier keeps a stack of its own bindings: looking one up does not
//! take longer as code nests deeper.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::keyword::Keyword;
use super::module::{ModuleId, Moment};
use super::rules::MacroId;
use super::{Expander, Result};
use crate::front::syntax::{Name, Syntax};
use crate::front::tree::Variable;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Variable(Variable),
    Keyword(Keyword),
    Macro(MacroId),
    /// A variable of `(schc eval)`, which is not read until one is needed.
    Evaluator(Name),
    /// What a library exports without defining it, where unbound names are allowed.
    Unbound,
    /// A macro whose definition has a fault. Its uses are passed over in silence.
    Broken,
}

/// A point of view from which identifiers are looked up.
#[derive(Clone, Copy)]
pub struct Place {
    pub module: ModuleId,
    /// How many of the open scopes are visible.
    depth: u32,
}

/// What a copy of an identifier was made from.
#[derive(Clone, Copy)]
pub struct Renaming {
    original: Name,
    home: Place,
}

/// The result of a lookup.
#[derive(Clone, Copy)]
pub struct Meaning {
    pub binding: Binding,
    /// The module that imports the binding, and the name that it has there.
    pub import: Option<(ModuleId, Name)>,
}

/// Where the expander is.
pub struct Context {
    pub module: ModuleId,
    /// Which top-level form it is in.
    pub moment: Moment,
    /// Whether the code can run more than once.
    pub is_in_lambda: bool,
    /// The identifiers that each open scope binds.
    scopes: Vec<Vec<Name>>,
    /// Each identifier's bindings with the depths of their scopes, outermost first.
    locals: FxHashMap<Name, SmallVec<[(u32, Binding); 1]>>,
}

impl Context {
    pub fn top_of(module: ModuleId) -> Context {
        Context {
            module,
            moment: Moment::LATEST,
            is_in_lambda: false,
            scopes: Vec::new(),
            locals: FxHashMap::default(),
        }
    }

    pub fn place(&self) -> Place {
        Place { module: self.module, depth: self.scopes.len() as u32 }
    }

    pub fn is_top_level(&self) -> bool {
        self.scopes.is_empty()
    }

    pub fn local_names(&self) -> impl Iterator<Item = Name> {
        self.scopes.iter().flatten().copied()
    }

    /// Opens a scope that lasts until the enclosing [`Expander::scoped`] ends.
    pub fn open_scope(&mut self) {
        self.scopes.push(Vec::new());
    }

    fn local(&self, name: Name, depth: u32) -> Option<Binding> {
        let bindings = self.locals.get(&name)?;
        let visible = bindings.partition_point(|entry| entry.0 <= depth);
        bindings[..visible].last().map(|entry| entry.1)
    }
}

impl Expander<'_> {
    /// Runs `work` in a new scope.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.context.scopes.len();
        self.context.open_scope();
        let result = work(self);
        for name in self.context.scopes.drain(depth..).flatten() {
            self.context.locals.get_mut(&name).and_then(SmallVec::pop);
        }
        result
    }

    /// Runs `work` somewhere else altogether.
    pub(super) fn within<T>(&mut self, context: Context, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = work(self);
        self.context = outer;
        result
    }

    /// Binds `identifier` in the innermost scope, or at the top level if there is none.
    pub(super) fn bind(&mut self, identifier: Syntax, binding: Binding) -> Result<()> {
        let name = self.expect_identifier(identifier)?;
        let depth = self.context.place().depth;
        let Some(scope) = self.context.scopes.last_mut() else {
            self.bind_at_top_level(name, binding);
            return Ok(());
        };
        let bindings = self.context.locals.entry(name).or_default();
        if bindings.last().is_some_and(|entry| entry.0 == depth) {
            self.fault(identifier, format!("`{}` is bound twice", self.forms.spelling(name)));
        } else {
            bindings.push((depth, binding));
            scope.push(name);
        }
        Ok(())
    }

    pub(super) fn bind_variable(&mut self, identifier: Syntax) -> Result<Variable> {
        let variable = self.variable(self.forms.identifier(identifier), identifier);
        self.bind(identifier, Binding::Variable(variable))?;
        Ok(variable)
    }

    /// A fresh copy of `original`, for one use of a macro that was defined at `home`.
    pub(super) fn rename(&mut self, original: Name, home: Place) -> Name {
        let copy = self.forms.copy_name(original);
        self.renamings.insert(copy, Renaming { original, home });
        copy
    }

    pub(super) fn meaning_at(&mut self, mut name: Name, mut place: Place) -> Option<Meaning> {
        loop {
            if let Some(binding) = self.context.local(name, place.depth) {
                return Some(Meaning { binding, import: None });
            }
            if let Some(meaning) = self.top_level_meaning(name, place.module) {
                return Some(meaning);
            }
            Renaming { original: name, home: place } = *self.renamings.get(&name)?;
            self.charge(1);
        }
    }

    pub(super) fn meaning(&mut self, name: Name) -> Option<Meaning> {
        self.meaning_at(name, self.context.place())
    }

    /// The module in whose text `name` was written.
    pub(super) fn home_module(&self, mut name: Name) -> ModuleId {
        let mut module = self.context.module;
        while let Some(renaming) = self.renamings.get(&name) {
            (name, module) = (renaming.original, renaming.home.module);
        }
        module
    }

    /// What a form means if it is a bound identifier.
    pub(super) fn binding_of(&mut self, form: Syntax) -> Option<Binding> {
        Some(self.meaning(self.forms.identifier(form)?)?.binding)
    }

    /// Whether `form` is the auxiliary `keyword`, which need not have been imported.
    pub(super) fn is_keyword(&mut self, form: Syntax, keyword: Keyword) -> bool {
        match self.binding_of(form) {
            Some(binding) => binding == Binding::Keyword(keyword),
            None => self.forms.word(form) == Some(keyword.name()),
        }
    }

    /// Whether `name` means here what `literal` means at `home`.
    pub(super) fn means_the_same(&mut self, name: Name, literal: Name, home: Place) -> bool {
        let ours = self.meaning(name).map(|meaning| meaning.binding);
        match (ours, self.meaning_at(literal, home).map(|meaning| meaning.binding)) {
            (Some(ours), Some(theirs)) => ours == theirs,
            (None | Some(Binding::Keyword(_)), None | Some(Binding::Keyword(_))) => {
                self.forms.symbol_of(name) == self.forms.symbol_of(literal)
            }
            _ => false,
        }
    }
}
