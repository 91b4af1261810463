//! What to say about a name that is not bound.

use super::Expander;
use super::faults::Reported;
use super::library::standard_libraries;
use super::module::{ModuleId, PROGRAM};
use crate::front::syntax::{Name, Syntax};

/// Longer names get no suggestion, because comparing them takes quadratic time.
const LONGEST_COMPARED: usize = 80;

impl Expander<'_> {
    /// Reports the first use of each unbound name.
    pub(super) fn unbound(&mut self, name: Name, at: Syntax) -> Reported {
        if self.faults.unbound.insert(self.forms.symbol_of(name)) {
            self.report_unbound(
                name,
                at,
                format!("`{}` is not defined", self.forms.spelling(name)),
            );
        }
        Reported
    }

    pub(super) fn report_unbound(&mut self, name: Name, at: Syntax, message: String) {
        let error = self.error(at, message);
        let module = self.home_module(name);
        let help = self.where_to_import(self.forms.symbol_of(name), module, at).or_else(|| {
            let module = &self.modules[module];
            let top_level = module.definitions.keys().chain(module.imports.keys()).copied();
            self.did_you_mean(name, self.context.local_names().chain(top_level))
        });
        self.faults.add(match help {
            Some(help) => error.with_help(help),
            None => error,
        });
    }

    fn where_to_import(&mut self, symbol: Name, importer: ModuleId, at: Syntax) -> Option<String> {
        let others = self.modules.iter_enumerated().filter(|it| it.0 != importer);
        for (_, library) in others.filter(|it| !it.1.is_embedded && it.0 != PROGRAM) {
            if library.exports.contains_key(&symbol) {
                return Some(format!("import it from {}", library.name));
            } else if library.definitions.contains_key(&symbol) {
                return Some(format!("{} defines it but does not export it", library.name));
            }
        }
        if self.modules[importer].is_embedded {
            return None;
        }
        standard_libraries().into_iter().find_map(|name| {
            let library = self.embedded_library(&name, at).ok()?;
            let is_there = self.modules[library].exports.contains_key(&symbol);
            is_there.then(|| format!("import it from {name}"))
        })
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
