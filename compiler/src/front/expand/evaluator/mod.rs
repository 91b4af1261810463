//! What the compiler does for `eval`, which is otherwise the library `(schc eval)`.
//!
//! That library is read when the program first refers to one of its names, and never otherwise. It
//! is then given the standard libraries that the program names, as data and values. The values reach
//! evaluated code by ordinary Scheme, so no later stage needs to know of `eval`.

mod description;

use analysis::ir::Constant;
use indexmap::{IndexMap, IndexSet};

use self::description::Description;
use super::keyword::Keyword;
use super::large::large_names;
use super::library::{LibraryName, standard_libraries};
use super::module::{ModuleId, Names, PROGRAM};
use super::scope::Binding;
use super::{Expander, Result};
use crate::front::syntax::{Name, Syntax};
use crate::front::tree::{Expr, Level, Variable};

#[derive(Default)]
pub struct Evaluator {
    /// Whether the program can ask for one of the R5RS environments.
    needs_r5rs: bool,
}

impl Expander<'_> {
    /// The variable behind a [`Binding::Evaluator`].
    pub(super) fn evaluator_variable(&mut self, name: Name, at: Syntax) -> Result<Variable> {
        const LIBRARY: &[&str] = &["schc", "eval"];
        self.embedded_library(&LibraryName::of(LIBRARY), at)?;
        let name = self.forms.spelling(name).to_owned();
        self.evaluator.needs_r5rs |=
            ["scheme-report-environment", "null-environment"].contains(&name.as_str());
        let variable = self.loaded_export(LIBRARY, &name);
        variable.ok_or_else(|| self.fault(at, format!("`{name}` is missing")))
    }

    /// A variable that hides an import has that value until its definition runs. Programs that
    /// define an `eval` of their own are common, so that one gets the standard value only if it is
    /// used outside any lambda before then, as in `(define host-eval eval)`.
    pub(super) fn reveal_evaluator(&mut self, name: Name, own: Variable, at: Syntax) -> Result<()> {
        if !self.context.is_in_lambda
            && let Some(item) = self.tree.item_of(own).map(|item| &self.tree.items[item])
            && (item.level, item.value) == (Level::User, None)
            && let Some(import) = self.modules[self.context.module].imports.get(&name)
            && let Binding::Evaluator(hidden) = import.binding
        {
            self.tree.variables[own].shadows = Some(self.evaluator_variable(hidden, at)?);
        }
        Ok(())
    }

    /// `(%with-named-libraries receiver)`, which `(schc eval libraries)` explains. All of the user's
    /// code has been expanded by now, since embedded definitions wait their turn.
    pub(super) fn with_named_libraries(&mut self, receiver: Syntax, at: Syntax) -> Result<Expr> {
        let receiver = self.expression(receiver);
        let derived = self.embedded_library(&LibraryName::of(&["schc", "eval", "derived"]), at)?;
        let mut description = Description::new(derived, at);
        let imported = self.interaction_names(at)?;
        description.set_interaction(self, &imported)?;
        let named = self.named_libraries(at)?;
        for (name, &library) in &named {
            description.add_library(self, name, library)?;
        }
        let r5rs = LibraryName::of(&["scheme", "r5rs"]);
        if self.evaluator.needs_r5rs && !named.contains_key(&r5rs) {
            let library = self.embedded_library(&r5rs, at)?;
            description.add_library(self, &r5rs, library)?;
        }
        let operands = description.into_operands(self);
        Ok(self.call(receiver, operands, at))
    }

    /// `(scheme base)`, and each standard library whose name is anywhere in the user's source: it may
    /// be imported there, or quoted for `environment`. A program without imports has all of R7RS.
    fn named_libraries(&mut self, at: Syntax) -> Result<IndexMap<LibraryName, ModuleId>> {
        let mut names = vec![LibraryName::of(&["scheme", "base"])];
        if self.top_level.sees_traditional_names {
            names.extend(standard_libraries().into_iter().filter(|name| name.srfi().is_none()));
        }
        names.extend(self.forms.all().filter_map(|form| self.as_standard_name(form)));
        let mut libraries = IndexMap::new();
        for name in IndexSet::<_>::from_iter(names) {
            if let Some(name) = self.embedded_name(&name) {
                let library = self.embedded_library(&name, at)?;
                libraries.insert(name, library);
            }
        }
        for (large, srfi) in large_names() {
            libraries.extend(libraries.get(&srfi).copied().map(|library| (large, library)));
        }
        Ok(libraries)
    }

    fn as_standard_name(&self, form: Syntax) -> Option<LibraryName> {
        let family = self.head_word(form).filter(|word| ["scheme", "srfi"].contains(word))?;
        let [_, member] = self.forms.elements(form)?[..] else { return None };
        if self.sources.file(self.forms.position(form).file).is_library {
            return None;
        }
        match self.forms.literal(member) {
            Some(Constant::Fixnum(number)) => Some(LibraryName::of(&[family, &number.to_string()])),
            _ => Some(LibraryName::of(&[family, self.forms.word(member)?])),
        }
    }

    /// What the interaction environment starts with: `(scheme base)`, and over that what the user's
    /// libraries and then the program import from schc's own, under the names that they give them.
    fn interaction_names(&mut self, at: Syntax) -> Result<Names<Binding>> {
        let base = self.embedded_library(&LibraryName::of(&["scheme", "base"]), at)?;
        let mut names = self.modules[base].exports.clone();
        if self.top_level.sees_traditional_names {
            let traditional =
                self.embedded_library(&LibraryName::of(&["schc", "traditional"]), at)?;
            names.extend(&self.modules[traditional].exports);
        }
        let libraries = self.modules.iter().skip(1).filter(|module| !module.is_embedded);
        for module in libraries.chain([&self.modules[PROGRAM]]) {
            let standard = module.imports.iter().filter(|(_, import)| {
                import.library.is_none_or(|library| self.modules[library].is_standard())
            });
            names.extend(standard.map(|(&name, import)| (name, import.binding)));
        }
        for keyword in [Keyword::Import, Keyword::DefineLibrary] {
            names.entry(self.forms.symbol(keyword.name())).or_insert(Binding::Keyword(keyword));
        }
        Ok(names)
    }
}
