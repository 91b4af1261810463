//! The top levels of the program and of its libraries.

use std::collections::VecDeque;
use std::path::Path;

use analysis::ir::Position;
use index_vec::define_index_type;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::body::{Entry, Value};
use super::keyword::Keyword;
use super::library::LibraryName;
use super::scope::{Binding, Context, Meaning};
use super::{Expander, Result};
use crate::front::syntax::{Name, Syntax};
use crate::front::tree::{Handlers, Item, Level, Variable};

define_index_type! { pub struct ModuleId = u32; }

pub const PROGRAM: ModuleId = ModuleId::from_raw_unchecked(0);

pub type Names<T> = IndexMap<Name, T, FxBuildHasher>;

/// Counts top-level definitions, so that a form sees a keyword as it was when the form was met.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(u32);

impl Moment {
    pub const LATEST: Moment = Moment(u32::MAX);
}

#[derive(Default)]
pub struct Module {
    /// Empty for the program.
    pub name: LibraryName,
    pub is_embedded: bool,
    /// Each name's definitions, in order.
    pub definitions: Names<SmallVec<[(Moment, Binding); 1]>>,
    pub imports: Names<Import>,
    pub exports: Names<Binding>,
}

impl Module {
    /// Whether it is one of the `(scheme ...)` and `(srfi ...)` libraries that come with schc.
    pub fn is_standard(&self) -> bool {
        self.is_embedded && self.name.parts()[0] != "schc"
    }
}

#[derive(Clone, Copy)]
pub struct Import {
    pub binding: Binding,
    /// `None` for what a program sees without asking.
    pub library: Option<ModuleId>,
}

/// A top-level item whose value is not yet expanded.
struct Deferred {
    module: ModuleId,
    moment: Moment,
    value: Value,
}

#[derive(Default)]
pub struct TopLevel {
    pub now: Moment,
    /// Whether the program has imported anything, be it only the default.
    pub has_imports: bool,
    /// Whether it began without an `import`.
    pub sees_traditional_names: bool,
    deferred: FxHashMap<Item, Deferred>,
    wanted: VecDeque<(Item, Deferred)>,
    /// The program's own copies of what it sees without asking.
    copies: FxHashMap<Name, Variable>,
}

impl TopLevel {
    /// Has the item expanded, if it still waits to be.
    pub fn want(&mut self, item: Item) {
        self.wanted.extend(self.deferred.remove_entry(&item));
    }
}

impl Expander<'_> {
    /// Expands the whole program, and gives the position of its start.
    pub(super) fn program(&mut self, path: &Path) -> Result<Position> {
        use Keyword::{Begin, CondExpand, DefineLibrary, Include, IncludeCi};
        let (start, forms) = self.read_program(path)?;
        for keyword in [Keyword::Import, DefineLibrary, CondExpand, Include, IncludeCi, Begin] {
            let import = Import { binding: Binding::Keyword(keyword), library: None };
            self.modules[PROGRAM].imports.insert(self.forms.symbol(keyword.name()), import);
        }
        self.scan_top_level(forms)?;
        self.expand_wanted();
        self.tree.handlers = self.handlers();
        self.expand_wanted();
        self.tree.top_level.sort_by_key(|&item| self.tree.items[item].level);
        Ok(start)
    }

    /// Makes the definitions of the current module known, and puts off expanding their values.
    pub(super) fn scan_top_level(&mut self, forms: Vec<Syntax>) -> Result<()> {
        let module = self.context.module;
        let level = if self.modules[module].is_embedded { Level::Embedded } else { Level::User };
        for entry in self.scan(forms)? {
            self.add_top_level_item(entry, module, level);
        }
        Ok(())
    }

    fn add_top_level_item(&mut self, entry: Entry, module: ModuleId, level: Level) {
        let Entry { variable, value, moment } = entry;
        let item = self.add_item(variable, level, None);
        self.tree.top_level.push(item);
        self.top_level.deferred.insert(item, Deferred { module, moment, value });
        if level == Level::User || variable.is_none() {
            self.top_level.want(item);
        }
    }

    pub(super) fn expand_wanted(&mut self) {
        while let Some((item, Deferred { module, moment, value })) =
            self.top_level.wanted.pop_front()
        {
            let mut context = Context::top_of(module);
            context.moment = moment;
            self.within(context, |this| this.expand_item(item, value));
            let variable = self.tree.items[item].variable;
            let hidden = variable.and_then(|variable| self.tree.variables[variable].shadows);
            if let Some(hidden) = hidden.and_then(|hidden| self.tree.item_of(hidden)) {
                self.top_level.want(hidden);
            }
        }
    }

    /// The procedures that handlers need, if the program may install one.
    fn handlers(&mut self) -> Option<Handlers> {
        let install = self.loaded_export(&["scheme", "base"], "with-exception-handler");
        let install =
            install.or(self.loaded_export(&["schc", "errors"], "with-exception-handler"))?;
        self.tree.items[self.tree.item_of(install)?].value?;
        let on_failure = self.loaded_export(&["schc", "errors"], "%on-failure")?;
        self.top_level.want(self.tree.item_of(on_failure)?);
        Some(Handlers { install, on_failure })
    }

    pub(super) fn bind_at_top_level(&mut self, name: Name, binding: Binding) {
        self.top_level.now.0 += 1;
        let definitions = &mut self.modules[self.context.module].definitions;
        definitions.entry(name).or_default().push((self.top_level.now, binding));
    }

    /// A form sees the last definition before it. Failing that it sees the first one after it,
    /// except that an import holds until a macro replaces it.
    pub(super) fn top_level_meaning(&self, name: Name, module: ModuleId) -> Option<Meaning> {
        let Module { definitions, imports, .. } = &self.modules[module];
        let imported = || {
            let binding = imports.get(&name)?.binding;
            Some(Meaning { binding, import: Some((module, name)) })
        };
        let Some(definitions) = definitions.get(&name) else { return imported() };
        let earlier = definitions.partition_point(|entry| entry.0 <= self.context.moment);
        let own = Meaning { binding: definitions[earlier.saturating_sub(1)].1, import: None };
        match own.binding {
            Binding::Macro(_) if earlier == 0 => imported().or(Some(own)),
            _ => Some(own),
        }
    }

    /// The variable that stands for an import of `original` in the code of `module`. For what the
    /// program sees without asking that is a copy, so that assigning it disturbs no library.
    pub(super) fn own_copy(
        &mut self,
        original: Variable,
        (module, name): (ModuleId, Name),
        at: Syntax,
    ) -> Option<Variable> {
        if self.modules[module].imports[&name].library.is_some() {
            return None;
        }
        if let Some(&copy) = self.top_level.copies.get(&name) {
            return Some(copy);
        }
        let copy = self.variable(Some(name), at);
        self.top_level.copies.insert(name, copy);
        let entry = self.entry(Some(copy), move |this| this.reference(original, at));
        self.add_top_level_item(entry, module, Level::Copy);
        Some(copy)
    }
}
