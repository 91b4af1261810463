//! Import sets.

use analysis::ir::Constant;

use super::keyword::Keyword;
use super::library::LibraryName;
use super::module::{Import, ModuleId, Names, PROGRAM};
use super::scope::Binding;
use super::{Expander, Result};
use crate::front::syntax::{Name, Syntax};

/// Some of a library's exports, under the names that the importer gives them.
struct ImportSet {
    library: ModuleId,
    names: Names<Binding>,
}

impl Expander<'_> {
    /// An `import` form. A fault in it ends the expansion, or each missing name would be another.
    pub(super) fn import(&mut self, form: Syntax) -> Result<()> {
        let sets = self.operands(Keyword::Import, form).map_err(|_| self.faults.halt())?;
        let each = sets
            .into_iter()
            .map(|form| self.import_set(form).and_then(|set| self.add_imports(set, form)));
        let results: Vec<_> = each.collect();
        results.into_iter().collect::<Result<()>>().map_err(|_| self.faults.halt())
    }

    /// `(require-extension (srfi 1 13))` as in SRFI 55, or `(require-extension srfi-1 srfi-13)`.
    pub(super) fn require_extension(&mut self, form: Syntax) -> Result<()> {
        for clause in self.operands(Keyword::RequireExtension, form)? {
            let Some(numbers) = self.required_srfis(clause) else {
                return Err(self.malformed(Keyword::RequireExtension, clause));
            };
            for number in numbers {
                let name = LibraryName::of(&["srfi", &number.to_string()]);
                let library = self.library(&name, clause).map_err(|_| self.faults.halt())?;
                let names = self.modules[library].exports.clone();
                self.spend(names.len(), clause)?;
                self.add_imports(ImportSet { library, names }, clause)?;
            }
        }
        Ok(())
    }

    fn required_srfis(&self, clause: Syntax) -> Option<Vec<u32>> {
        if let Some(word) = self.forms.word(clause) {
            return Some(vec![word.strip_prefix("srfi-")?.parse().ok()?]);
        }
        let number = |&part: &Syntax| match self.forms.literal(part)? {
            Constant::Fixnum(number) => u32::try_from(*number).ok(),
            _ => None,
        };
        let parts =
            self.forms.elements(clause).filter(|_| self.head_word(clause) == Some("srfi"))?;
        parts[1..].iter().map(number).collect()
    }

    /// Gives the program what it sees when it imports nothing.
    pub(super) fn import_default(&mut self, at: Syntax) -> Result<()> {
        self.top_level.has_imports = true;
        self.top_level.sees_traditional_names = true;
        let name = LibraryName::of(&["schc", "default"]);
        let library = self.embedded_library(&name, at).map_err(|_| self.faults.halt())?;
        for (name, binding) in self.modules[library].exports.clone() {
            self.modules[PROGRAM].imports.insert(name, Import { binding, library: None });
        }
        Ok(())
    }

    /// A name that is imported twice means the later import, except that one of the user's
    /// libraries wins over an embedded one, and two of them conflict.
    fn add_imports(&mut self, ImportSet { library, names }: ImportSet, at: Syntax) -> Result<()> {
        let (module, mut result) = (self.context.module, Ok(()));
        self.modules[module].imports.reserve(names.len());
        for (name, binding) in names {
            if let Some(&Import { binding: earlier, library: Some(rival) }) =
                self.modules[module].imports.get(&name)
                && earlier != binding
                && self.is_users_own(rival, earlier)
            {
                if self.is_users_own(library, binding) {
                    let (first, second) = (&self.modules[rival].name, &self.modules[library].name);
                    let name = self.forms.spelling(name);
                    let message = format!("`{name}` is imported from both {first} and {second}");
                    let help = "leave one out with `except`, or use `rename` or `prefix`";
                    result = Err(self.fault_with_help(at, message, help));
                }
                continue;
            }
            self.modules[module].imports.insert(name, Import { binding, library: Some(library) });
        }
        result
    }

    /// Whether `library` is the user's, and does more than pass on a standard binding.
    fn is_users_own(&self, library: ModuleId, binding: Binding) -> bool {
        let mut embedded = self.modules.iter().filter(|module| module.is_embedded);
        !self.modules[library].is_embedded
            && !embedded.any(|module| module.exports.values().any(|&it| it == binding))
    }

    fn import_set(&mut self, form: Syntax) -> Result<ImportSet> {
        let parts = self.forms.elements(form).unwrap_or_default();
        let (inner, operands) = match &parts[..] {
            [_, inner, operands @ ..] if self.forms.pair(*inner).is_some() => (*inner, operands),
            _ => {
                let name = self.library_name(form)?;
                let library = self.library(&name, form)?;
                self.spend(self.modules[library].exports.len(), form)?;
                let mut names = self.modules[library].exports.clone();
                if name == LibraryName::of(&["scheme", "rlist"])
                    && self.modules[library].name != name
                {
                    names = self.as_rlist_names(names);
                }
                return Ok(ImportSet { library, names });
            }
        };
        let mut set = self.nested(form, |this| this.import_set(inner))?;
        self.spend(set.names.len() + operands.len(), form)?;
        match (self.head_word(form), operands) {
            (Some("only"), _) => {
                let kept = operands.iter().map(|&it| self.member(&set, it));
                set.names = kept.collect::<Result<_>>()?;
            }
            (Some("except"), _) => {
                for (name, _) in self.members(&set, operands)? {
                    set.names.swap_remove(&name);
                }
            }
            (Some("prefix"), &[prefix]) => {
                let prefix = self.expect_identifier(prefix)?;
                let mut prefixed = Names::default();
                for (name, binding) in set.names {
                    let text = [self.forms.spelling(prefix), self.forms.spelling(name)].concat();
                    self.spend(text.len(), form)?;
                    prefixed.insert(self.forms.symbol(&text), binding);
                }
                set.names = prefixed;
            }
            (Some("rename"), _) => self.rename_imports(&mut set, operands)?,
            _ => {
                let help = "write a library name, or use `only`, `except`, `prefix` or `rename`";
                return Err(self.fault_with_help(form, "malformed import set", help));
            }
        }
        Ok(set)
    }

    fn rename_imports(&mut self, set: &mut ImportSet, pairs: &[Syntax]) -> Result<()> {
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for &pair in pairs {
            let Some(&[from, to]) = self.forms.elements(pair).as_deref() else {
                return Err(self.fault_with_help(pair, "malformed renaming", "write (old new)"));
            };
            old.push(from);
            new.push(self.expect_identifier(to).map(|name| self.forms.symbol_of(name))?);
        }
        let old = self.members(set, &old)?;
        old.iter().for_each(|(name, _)| _ = set.names.swap_remove(name));
        set.names.extend(new.into_iter().zip(old.into_iter().map(|(_, binding)| binding)));
        Ok(())
    }

    fn members(&mut self, set: &ImportSet, identifiers: &[Syntax]) -> Result<Vec<(Name, Binding)>> {
        identifiers.iter().map(|&identifier| self.member(set, identifier)).collect()
    }

    fn member(&mut self, set: &ImportSet, identifier: Syntax) -> Result<(Name, Binding)> {
        let name = self.expect_identifier(identifier).map(|name| self.forms.symbol_of(name))?;
        if let Some(&binding) = set.names.get(&name) {
            return Ok((name, binding));
        }
        let (spelling, library) = (self.forms.spelling(name), &self.modules[set.library].name);
        let error = self.error(identifier, format!("`{spelling}` is not imported from {library}"));
        let error = match self.did_you_mean(name, set.names.keys().copied()) {
            Some(help) => error.with_help(help),
            None => error,
        };
        Err(self.faults.add(error))
    }
}
