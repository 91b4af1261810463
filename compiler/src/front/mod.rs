//! The front end: decodes and reads source files, expands macros and libraries, and lowers the
//! result to the ANF.

mod decode;
mod expand;
mod limits;
mod lower;
mod read;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;

use std::path::{Path, PathBuf};

use analysis::Program;

pub use crate::diagnostic::{Diagnostic, Sources};

/// Where libraries are looked for, what `cond-expand` sees, and whether names may be unbound.
#[derive(Clone, Debug, Default)]
pub struct Options {
    searched_first: Vec<PathBuf>,
    searched_last: Vec<PathBuf>,
    features: Vec<String>,
    allows_unbound: bool,
}

impl Options {
    pub fn new() -> Options {
        Options::default()
    }

    /// Adds directories that are searched, in this order, before the program's own (`-I`).
    pub fn search_first(mut self, directories: impl IntoIterator<Item: Into<PathBuf>>) -> Options {
        self.searched_first.extend(directories.into_iter().map(Into::into));
        self
    }

    /// Adds directories that are searched, in this order, after the program's own (`-A`).
    pub fn search_last(mut self, directories: impl IntoIterator<Item: Into<PathBuf>>) -> Options {
        self.searched_last.extend(directories.into_iter().map(Into::into));
        self
    }

    /// Adds features to those of the language: the target's, and the user's (`-D`).
    pub fn features(mut self, features: impl IntoIterator<Item: Into<String>>) -> Options {
        self.features.extend(features.into_iter().map(Into::into));
        self
    }

    /// Makes an unbound name a warning, and an error when it is reached (`--allow-unbound`).
    pub fn allow_unbound(mut self, is_allowed: bool) -> Options {
        self.allows_unbound = is_allowed;
        self
    }
}

/// The program in the file at `path`, with all that it reaches of its libraries, or its faults in
/// source order. Every file that was read is added to `sources`.
pub fn compile_source(
    path: &Path,
    options: &Options,
    sources: &mut Sources,
) -> Result<Program, Vec<Diagnostic>> {
    compile_with_warnings(path, options, sources).map(|(program, _)| program)
}

/// As [`compile_source`], and also gives the warnings.
pub(crate) fn compile_with_warnings(
    path: &Path,
    options: &Options,
    sources: &mut Sources,
) -> Result<(Program, Vec<Diagnostic>), Vec<Diagnostic>> {
    limits::with_stack(|| {
        let expanded = expand::expand_program(path, options, sources)?;
        Ok((lower::lower(&expanded, sources), expanded.warnings))
    })
}
