//! The names beyond R7RS that a program without `import` sees.
//!
//! They are looked up only for a name that means nothing else, so they never get in the way of a
//! program's own macros and literals, and a program that uses none does not wait for them to load.

use super::Expander;
use super::library::LibraryName;
use super::module::{Import, PROGRAM};
use super::scope::{Binding, Meaning};
use crate::front::syntax::{Name, Syntax};

impl Expander<'_> {
    /// What `symbol` would mean to the program if it gave the name no meaning of its own.
    pub(super) fn traditional_binding(&mut self, symbol: Name, at: Syntax) -> Option<Binding> {
        let name = LibraryName::of(&["schc", "traditional"]);
        if !self.top_level.sees_traditional_names
            || !self.export_lists.has(&name, self.forms.spelling(symbol))
        {
            return None;
        }
        let library = self.embedded_library(&name, at).ok()?;
        self.modules[library].exports.get(&symbol).copied()
    }

    /// What the identifier `at` means as a variable or an operator.
    pub(super) fn meaning_in_expression(&mut self, name: Name, at: Syntax) -> Option<Meaning> {
        self.meaning(name).or_else(|| {
            let symbol = (self.home_module(name) == PROGRAM).then(|| self.forms.symbol_of(name))?;
            let binding = self.traditional_binding(symbol, at)?;
            self.modules[PROGRAM].imports.insert(symbol, Import { binding, library: None });
            self.meaning(name)
        })
    }
}
