//! Libraries: their names, loading them, and `define-library`.

use std::fmt;
use std::path::{Component, Path, PathBuf};

use analysis::ir::Constant;
use rustc_hash::FxHashMap;
use schc_lexical::Case;

use super::files::{EMBEDDED, Location};
use super::keyword::Keyword::{self, DefineLibrary};
use super::module::{Module, ModuleId};
use super::scope::{Binding, Context};
use super::{Expander, Result};
use crate::front::syntax::Syntax;
use crate::front::tree::{Source, Variable};
use crate::primitives;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LibraryName(Vec<String>);

impl LibraryName {
    pub fn of(parts: &[&str]) -> LibraryName {
        LibraryName(parts.iter().map(|&part| part.into()).collect())
    }

    pub fn parts(&self) -> &[String] {
        &self.0
    }

    /// `a/b.sld` for `(a b)`, unless a part would lead out of its directory.
    pub fn path(&self) -> Option<PathBuf> {
        let is_plain = |part: &String| {
            matches!(Path::new(part).components().collect::<Vec<_>>()[..], [Component::Normal(_)])
        };
        self.0.iter().all(is_plain).then(|| format!("{}.sld", self.0.join("/")).into())
    }

    pub fn is_built_in(&self) -> bool {
        self.0 == ["schc", "core"] || self.0 == ["schc", "primitives"]
    }

    pub fn embedded(&self) -> Option<Location> {
        Location::embedded(&self.path()?)
    }

    /// The number of the SRFI that the library is, or is part of.
    pub fn srfi(&self) -> Option<u32> {
        self.0.get(1).filter(|_| self.0[0] == "srfi")?.parse().ok()
    }
}

impl fmt::Display for LibraryName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "({})", self.0.join(" "))
    }
}

/// The embedded libraries that are meant for programs, with `(scheme base)` first and `(scheme
/// r5rs)`, which repeats the others, last.
pub fn standard_libraries() -> Vec<LibraryName> {
    let mut names = Vec::new();
    for family in ["scheme", "srfi"] {
        let files = EMBEDDED.get_dir(family).into_iter().flat_map(|directory| directory.files());
        let stems =
            files.filter_map(|file| file.path().file_name()?.to_str()?.strip_suffix(".sld"));
        names.extend(stems.map(|stem| LibraryName::of(&[family, stem])));
    }
    names.sort_by_cached_key(|it| (it.0[1] == "r5rs", it.0[1].parse::<u32>().ok(), it.clone()));
    names
}

#[derive(Default)]
pub struct Libraries {
    embedded: FxHashMap<LibraryName, ModuleId>,
    /// Apart from the embedded ones, which never see them.
    of_user: FxHashMap<LibraryName, ModuleId>,
    /// The libraries whose imports are being loaded, outermost first.
    loading: Vec<ModuleId>,
}

impl Libraries {
    pub fn of_user(&self, name: &LibraryName) -> Option<ModuleId> {
        self.of_user.get(name).copied()
    }
}

impl Expander<'_> {
    pub(super) fn library_name(&mut self, form: Syntax) -> Result<LibraryName> {
        let part = |&part: &Syntax| match self.forms.literal(part) {
            Some(Constant::Fixnum(number @ 0..)) => Some(number.to_string()),
            _ => self.forms.word(part).map(String::from),
        };
        let parts = self.forms.elements(form).filter(|parts| !parts.is_empty());
        parts.and_then(|parts| parts.iter().map(part).collect()).map(LibraryName).ok_or_else(|| {
            let help = "write a list of identifiers and numbers, such as (scheme base)";
            self.fault_with_help(form, "malformed library name", help)
        })
    }

    pub(super) fn embedded_library(&mut self, name: &LibraryName, at: Syntax) -> Result<ModuleId> {
        match (self.libraries.embedded.get(name), name.embedded()) {
            (Some(&module), _) => self.unless_circular(module, at),
            (None, Some(location)) => self.load(name, location, at),
            (None, None) if name.is_built_in() => Ok(self.built_in(name, at)),
            (None, None) => Err(self.missing(name, at)),
        }
    }

    pub(super) fn unless_circular(&mut self, module: ModuleId, at: Syntax) -> Result<ModuleId> {
        let loading = &self.libraries.loading;
        let Some(start) = loading.iter().position(|&it| it == module) else { return Ok(module) };
        let cycle = loading[start..].iter().chain([&module]);
        let cycle: Vec<_> = cycle.map(|&it| self.modules[it].name.to_string()).collect();
        Err(self.fault(at, format!("libraries import each other: {}", cycle.join(" -> "))))
    }

    pub(super) fn load(
        &mut self,
        name: &LibraryName,
        location: Location,
        at: Syntax,
    ) -> Result<ModuleId> {
        let is_embedded = matches!(location, Location::Embedded(_));
        let (file, mut forms) = self.read_file(location, Case::Sensitive, Some(at))?;
        let mut others = Vec::new();
        forms.reverse();
        while let Some(form) = forms.pop() {
            match self.head_word(form) {
                Some("cond-expand") => forms.extend(self.cond_expand(form)?.into_iter().rev()),
                Some("define-library") => {
                    let (found, declarations) = self.library_parts(form)?;
                    if found == *name {
                        return self.declare(found, is_embedded, declarations, form);
                    }
                    others.push(found);
                }
                _ => {}
            }
        }
        let file = &self.sources.file(file).name;
        let error = self.error(at, format!("{file} does not define the library {name}"));
        let error =
            others.iter().fold(error, |error, it| error.with_note(format!("it defines {it}")));
        Err(self.faults.add(error))
    }

    pub(super) fn head_word(&self, form: Syntax) -> Option<&str> {
        self.forms.word(self.forms.pair(form)?.0)
    }

    fn library_parts(&mut self, form: Syntax) -> Result<(LibraryName, Vec<Syntax>)> {
        match &self.operands(DefineLibrary, form)?[..] {
            [name, declarations @ ..] => Ok((self.library_name(*name)?, declarations.to_vec())),
            [] => Err(self.malformed(DefineLibrary, form)),
        }
    }

    /// A library that is defined in the program's own file.
    pub(super) fn define_library(&mut self, form: Syntax) -> Result<()> {
        let declared = self.library_parts(form).and_then(|(name, declarations)| {
            if self.libraries.of_user.contains_key(&name) {
                return Err(self.fault(form, format!("the library {name} is defined twice")));
            }
            self.declare(name, false, declarations, form)
        });
        declared.map(drop).map_err(|_| self.faults.halt())
    }

    fn add_library(&mut self, name: LibraryName, is_embedded: bool) -> ModuleId {
        let Libraries { embedded, of_user, .. } = &mut self.libraries;
        let table = if is_embedded { embedded } else { of_user };
        table.insert(name.clone(), self.modules.next_idx());
        self.modules.push(Module { name, is_embedded, ..Module::default() })
    }

    fn declare(
        &mut self,
        name: LibraryName,
        is_embedded: bool,
        declarations: Vec<Syntax>,
        form: Syntax,
    ) -> Result<ModuleId> {
        let module = self.add_library(name, is_embedded);
        self.libraries.loading.push(module);
        let result = self.within(Context::top_of(module), |this| {
            this.nested(form, |this| this.declarations(declarations))
        });
        self.libraries.loading.pop();
        result.map(|()| module)
    }

    fn declarations(&mut self, mut pending: Vec<Syntax>) -> Result<()> {
        let (mut exports, mut body) = (Vec::new(), Vec::new());
        pending.reverse();
        while let Some(form) = pending.pop() {
            match self.head_word(form) {
                Some("export") => exports.extend(self.operands(DefineLibrary, form)?),
                Some("import") => self.import(form)?,
                Some("begin") => body.extend(self.operands(Keyword::Begin, form)?),
                Some("include") => body.extend(self.include(Keyword::Include, form)?),
                Some("include-ci") => body.extend(self.include(Keyword::IncludeCi, form)?),
                Some("include-library-declarations") => {
                    pending.extend(self.include(Keyword::Include, form)?.into_iter().rev());
                }
                Some("cond-expand") => pending.extend(self.cond_expand(form)?.into_iter().rev()),
                _ => {
                    let help = "definitions and expressions go inside (begin ...)";
                    let message =
                        format!("{} is not a library declaration", self.forms.sketch(form));
                    return Err(self.fault_with_help(form, message, help));
                }
            }
        }
        self.scan_top_level(body)?;
        exports.into_iter().try_for_each(|export| self.export(export))
    }

    fn export(&mut self, form: Syntax) -> Result<()> {
        let (inner, outer) = match (self.head_word(form), self.forms.elements(form).as_deref()) {
            (Some("rename"), Some(&[_, inner, outer])) => (inner, outer),
            _ => (form, form),
        };
        let (name, exported) = (self.expect_identifier(inner)?, self.expect_identifier(outer)?);
        let binding = self.binding_of(inner).unwrap_or_else(|| {
            let message = format!("`{}` is exported but not defined", self.forms.spelling(name));
            match self.report_unbound(name, inner, message) {
                Ok(()) => Binding::Unbound,
                Err(_) => Binding::Broken,
            }
        });
        let exports = &mut self.modules[self.context.module].exports;
        if exports.insert(self.forms.symbol_of(exported), binding).is_some_and(|it| it != binding) {
            let name = self.forms.spelling(exported);
            self.fault(outer, format!("two different things are exported as `{name}`"));
        }
        Ok(())
    }

    /// `(schc core)` or `(schc primitives)`.
    fn built_in(&mut self, name: &LibraryName, at: Syntax) -> ModuleId {
        let module = self.add_library(name.clone(), true);
        if name.0[1] == "core" {
            for &keyword in Keyword::ALL {
                let name = self.forms.symbol(keyword.name());
                self.modules[module].exports.insert(name, Binding::Keyword(keyword));
            }
            return module;
        }
        for row in primitives::all() {
            let name = self.forms.symbol(row.binding);
            let variable = self.variable(Some(name), at);
            self.tree.variables[variable].source = Source::Primitive(row);
            self.modules[module].exports.insert(name, Binding::Variable(variable));
        }
        module
    }

    /// A variable that an embedded library exports, if that library has been loaded.
    pub(super) fn loaded_export(&mut self, library: &[&str], name: &str) -> Option<Variable> {
        let module = *self.libraries.embedded.get(&LibraryName::of(library))?;
        match self.modules[module].exports.get(&self.forms.symbol(name))? {
            Binding::Variable(variable) => Some(*variable),
            _ => None,
        }
    }

    /// A procedure of `(scheme base)` that the form `at` needs, whatever is imported there.
    pub(super) fn standard_variable(&mut self, name: &str, at: Syntax) -> Result<Variable> {
        const BASE: &[&str] = &["scheme", "base"];
        self.embedded_library(&LibraryName::of(BASE), at)?;
        self.loaded_export(BASE, name).ok_or_else(|| self.fault(at, format!("`{name}` is missing")))
    }
}
