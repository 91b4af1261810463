//! Names that are not bound: what to say about them, and what they do where they are allowed.

use super::faults::Reported;
use super::library::{LibraryName, standard_libraries};
use super::module::{ModuleId, PROGRAM};
use super::scope::Binding;
use super::{Expander, Result};
use crate::front::syntax::{Name, Syntax};
use crate::front::tree::{Expr, Kind};

/// Longer names get no suggestion, because comparing them takes quadratic time.
const LONGEST_COMPARED: usize = 80;

impl Expander<'_> {
    /// Reports the first use of each unbound name, and fails unless such names are allowed.
    pub(super) fn unbound(&mut self, name: Name, at: Syntax) -> Result<()> {
        if !self.faults.unbound.insert(self.forms.symbol_of(name)) {
            return if self.options.allows_unbound { Ok(()) } else { Err(Reported) };
        }
        self.report_unbound(name, at, format!("`{}` is not defined", self.forms.spelling(name)))
    }

    pub(super) fn report_unbound(&mut self, name: Name, at: Syntax, message: String) -> Result<()> {
        if self.options.allows_unbound && self.faults.has_enough_warnings() {
            return Ok(());
        }
        let mut error = self.error(at, message);
        let module = self.home_module(name);
        let library = self.where_to_import(self.forms.symbol_of(name), module);
        let suggestion = library.clone().or_else(|| {
            let module = &self.modules[module];
            let top_level = module.definitions.keys().chain(module.imports.keys()).copied();
            self.did_you_mean(name, self.context.local_names().chain(top_level))
        });
        if let Some(suggestion) = suggestion {
            error = error.with_help(suggestion);
        }
        if self.options.allows_unbound {
            self.faults.warn(error);
            return Ok(());
        }
        if library.is_none() {
            error = error.with_help("with --allow-unbound, it is an error only when reached");
        }
        Err(self.faults.add(error))
    }

    /// Raises the error for the unbound `identifier`.
    pub(super) fn unbound_failure(&mut self, identifier: Syntax) -> Result<Expr> {
        let library = self.embedded_library(&LibraryName::of(&["schc", "unbound"]), identifier)?;
        let Binding::Variable(raiser) = self.modules[library].exports[0] else {
            unreachable!("the library exports one procedure")
        };
        let raiser = self.reference(raiser, identifier);
        let name = self.make(Kind::Quote(identifier), identifier);
        Ok(self.call(raiser, vec![name], identifier))
    }

    fn where_to_import(&mut self, symbol: Name, importer: ModuleId) -> Option<String> {
        let others = self.modules.iter_enumerated().filter(|it| it.0 != importer);
        for (_, library) in others.filter(|it| !it.1.is_embedded && it.0 != PROGRAM) {
            if library.exports.contains_key(&symbol) {
                return Some(format!("import it from {}", library.name));
            } else if library.definitions.contains_key(&symbol) {
                return Some(format!("{} defines it but does not export it", library.name));
            }
        }
        let spelling = self.forms.spelling(symbol);
        let mut libraries = standard_libraries().into_iter();
        let library = libraries.find(|library| self.export_lists.has(library, spelling))?;
        Some(format!("import it from {library}"))
    }

    /// Suggests the candidate that is the fewest typing slips from `name`, if any is close.
    pub(super) fn did_you_mean(
        &self,
        name: Name,
        candidates: impl Iterator<Item = Name>,
    ) -> Option<String> {
        let typed = self.forms.spelling(name);
        let allowed = typed.chars().count() / 3;
        let spellings = candidates.map(|candidate| self.forms.spelling(candidate));
        let (_, closest) = spellings
            .filter(|it| {
                typed.len() <= LONGEST_COMPARED && it.len().abs_diff(typed.len()) <= allowed
            })
            .filter(|&it| it != typed)
            .map(|it| (strsim::osa_distance(&it.to_lowercase(), &typed.to_lowercase()), it))
            .filter(|&(distance, _)| distance <= allowed)
            .min()?;
        Some(format!("did you mean `{closest}`?"))
    }
}
