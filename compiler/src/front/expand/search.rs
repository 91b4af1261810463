//! Which library a name means: one of the user's, or one of schc's.

use std::path::PathBuf;

use super::faults::Reported;
use super::files::{Location, first_on_disk, with_candidates};
use super::large::{large_names, srfi_meant_by};
use super::library::{LibraryName, standard_libraries};
use super::module::ModuleId;
use super::{Expander, Result};
use crate::front::syntax::Syntax;

/// A program may bring its own copy of any other SRFI that schc has, and then gets that copy.
const IRREPLACEABLE_SRFIS: &[u32] = &[1, 2, 8, 9, 26, 27, 64, 69, 132, 151];

enum Found {
    /// One of the user's, which is loaded or on its way.
    Known(ModuleId),
    OnPath(Location),
    Embedded,
}

impl Expander<'_> {
    pub(super) fn library_exists(&mut self, form: Syntax) -> Result<bool> {
        let name = self.library_name(form)?;
        self.charge(1000);
        Ok(self.find(&name).is_some())
    }

    /// The library that the form `at` of the current module means by `name`, loaded.
    pub(super) fn library(&mut self, name: &LibraryName, at: Syntax) -> Result<ModuleId> {
        if self.modules[self.context.module].is_embedded {
            return self.embedded_library(name, at);
        }
        match self.find(name) {
            Some((_, Found::Known(module))) => self.unless_circular(module, at),
            Some((name, Found::OnPath(location))) => self.load(&name, location, at),
            Some((name, Found::Embedded)) => self.embedded_library(&name, at),
            None => Err(self.missing(name, at)),
        }
    }

    /// The library of schc's own that the user's code means by `name`, if it means one.
    pub(super) fn embedded_name(&self, name: &LibraryName) -> Option<LibraryName> {
        self.find(name).filter(|(_, found)| matches!(found, Found::Embedded)).map(|(name, _)| name)
    }

    /// Looks for `name`, and failing that for the SRFI that it stands for.
    fn find(&self, name: &LibraryName) -> Option<(LibraryName, Found)> {
        let under = |name: LibraryName| self.find_exactly(&name).map(|found| (name, found));
        under(name.clone()).or_else(|| under(srfi_meant_by(name)?))
    }

    fn find_exactly(&self, name: &LibraryName) -> Option<Found> {
        if let Some(module) = self.libraries.of_user(name) {
            return Some(Found::Known(module));
        }
        let embedded = (name.is_built_in() || name.embedded().is_some()).then_some(Found::Embedded);
        let is_replaceable = name.srfi().is_some_and(|it| !IRREPLACEABLE_SRFIS.contains(&it));
        if embedded.is_some() && !is_replaceable {
            return embedded;
        }
        first_on_disk(&self.candidates_for(name)).map(Found::OnPath).or(embedded)
    }

    fn candidates_for(&self, name: &LibraryName) -> Vec<PathBuf> {
        name.path().map(|path| self.files.candidates(&path)).unwrap_or_default()
    }

    pub(super) fn missing(&mut self, name: &LibraryName, at: Syntax) -> Reported {
        let mut error = self.error(at, format!("cannot find the library {name}"));
        let alias = srfi_meant_by(name);
        let srfi = alias.as_ref().unwrap_or(name).srfi();
        if let Some(number) = srfi {
            error = error.with_note(format!("it is SRFI {number}, which schc does not bundle"));
        }
        for name in alias.iter().chain([name]) {
            error = with_candidates(error, &self.candidates_for(name));
        }
        let known = standard_libraries().into_iter().chain(large_names().map(|(large, _)| large));
        let close = known.map(|it| it.to_string()).filter(|_| srfi.is_none());
        let close = close.map(|it| (strsim::osa_distance(&it, &name.to_string()), it)).min();
        self.faults.add(error.with_help(match close {
            Some((..=2, close)) => format!("did you mean {close}?"),
            _ => "add its directory with -I".into(),
        }))
    }
}
