//! Finding and reading source files: the program, libraries, and what they include or load.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use analysis::ir::{Constant, FileId, Position};
use include_dir::{Dir, include_dir};
use rustc_hash::FxHashMap;
use schc_lexical::Case;

use super::keyword::Keyword;
use super::scope::Binding;
use super::{Expander, Result};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::File;
use crate::front::Options;
use crate::front::decode::{Decoded, decode};
use crate::front::limits::MAX_FILE_BYTES;
use crate::front::read::{first_undecoded, read};
use crate::front::syntax::Syntax;

pub static EMBEDDED: Dir = include_dir!("$CARGO_MANIFEST_DIR/scheme");

/// The text of an embedded file. `Dir` itself would compare `path` with every name in turn.
pub fn embedded_text(path: &Path) -> Option<&'static [u8]> {
    static INDEX: LazyLock<FxHashMap<&OsStr, &[u8]>> = LazyLock::new(|| {
        let (mut index, mut folders) = (FxHashMap::default(), vec![&EMBEDDED]);
        while let Some(folder) = folders.pop() {
            index.extend(folder.files().map(|file| (file.path().as_os_str(), file.contents())));
            folders.extend(folder.dirs());
        }
        index
    });
    INDEX.get(path.as_os_str()).copied()
}

/// What opening a file costs in steps of expansion, apart from its length.
const STEPS_PER_FILE: usize = 2000;

#[derive(Clone, PartialEq)]
pub enum Location {
    Embedded(PathBuf),
    Disk(PathBuf),
}

impl Location {
    pub fn embedded(path: &Path) -> Option<Location> {
        embedded_text(path).map(|_| Location::Embedded(path.into()))
    }

    fn path(&self) -> &Path {
        let (Location::Embedded(path) | Location::Disk(path)) = self;
        path
    }

    fn bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self {
            Location::Embedded(path) => {
                bytes.extend(embedded_text(path).ok_or(io::ErrorKind::NotFound)?);
            }
            Location::Disk(path) => {
                std::fs::File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
            }
        }
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(io::Error::other(format!("it is over {} MiB", MAX_FILE_BYTES >> 20)));
        }
        Ok(bytes)
    }

    /// The same for every way to spell the path.
    fn identity(&self) -> Location {
        match self {
            Location::Disk(path) => Location::Disk(path.canonicalize().unwrap_or(path.clone())),
            embedded => embedded.clone(),
        }
    }
}

/// What asks for a file's forms to stand in its place.
#[derive(Clone, Copy)]
enum Splice {
    Include,
    Load,
}

struct Opened {
    location: Location,
    identity: Location,
    included_by: Option<FileId>,
}

pub struct Files {
    search_path: Vec<PathBuf>,
    opened: FxHashMap<FileId, Opened>,
}

impl Files {
    pub fn new(program: &Path, options: &Options) -> Files {
        let beside = program.parent().map(Path::to_owned).into_iter().collect();
        let search_path = [options.searched_first.clone(), beside, options.searched_last.clone()];
        Files { search_path: search_path.concat(), opened: FxHashMap::default() }
    }

    /// Where to look for a file, in order.
    pub fn candidates(&self, relative: &Path) -> Vec<PathBuf> {
        self.search_path.iter().map(|directory| directory.join(relative)).collect()
    }

    /// The files that lead from `location` back to it, if `includer` brings it in.
    fn cycle_through(&self, location: &Location, includer: FileId) -> Option<String> {
        let identity = location.identity();
        let mut cycle = vec![location.path().display().to_string()];
        let outer = |it: &&Opened| self.opened.get(&it.included_by?);
        for opened in std::iter::successors(self.opened.get(&includer), outer) {
            cycle.push(opened.location.path().display().to_string());
            if opened.identity == identity {
                cycle.reverse();
                return Some(cycle.join(" -> "));
            }
        }
        None
    }
}

/// The first of `candidates` that is a file.
pub fn first_on_disk(candidates: &[PathBuf]) -> Option<Location> {
    candidates.iter().find(|path| path.is_file()).cloned().map(Location::Disk)
}

/// Adds to `error` where the search went.
pub fn with_candidates(error: Diagnostic, candidates: &[PathBuf]) -> Diagnostic {
    let distinct: indexmap::IndexSet<_> = candidates.iter().collect();
    distinct
        .iter()
        .fold(error, |error, path| error.with_note(format!("looked for {}", path.display())))
}

impl Expander<'_> {
    pub(super) fn read_program(&mut self, path: &Path) -> Result<(Position, Vec<Syntax>)> {
        let (file, forms) = self.read_file(Location::Disk(path.into()), Case::Sensitive, None)?;
        Ok((Position { file, line: 1, column: 1 }, forms))
    }

    /// Reads the file that the form `wanted_by` names. A fault in it ends the expansion.
    pub(super) fn read_file(
        &mut self,
        location: Location,
        case: Case,
        wanted_by: Option<Syntax>,
    ) -> Result<(FileId, Vec<Syntax>)> {
        self.decode_and_read(location, case, wanted_by).map_err(|faults| {
            faults.into_iter().for_each(|fault| _ = self.faults.add(fault));
            self.faults.halt()
        })
    }

    fn decode_and_read(
        &mut self,
        location: Location,
        case: Case,
        wanted_by: Option<Syntax>,
    ) -> std::result::Result<(FileId, Vec<Syntax>), Vec<Diagnostic>> {
        let name = location.path().display().to_string();
        let Decoded { text, complaint } = decode(&location.bytes().map_err(|error| {
            let position = wanted_by.map(|form| self.forms.position(form));
            vec![Diagnostic::error(position, format!("cannot read {name}: {error}"))]
        })?);
        let is_library = matches!(location, Location::Embedded(_));
        let file = self.sources.add(File { name, is_library }, text);
        let identity = location.identity();
        self.files.opened.insert(file, Opened { location, identity, included_by: None });
        let text = self.sources.text(file);
        if let Some(complaint) = complaint
            && let Some(position) = first_undecoded(text, file)
        {
            let error = Diagnostic::error(position, complaint);
            return Err(vec![error.with_help("save the file as UTF-8")]);
        }
        let size_before = self.forms.count();
        let forms = read(text, file, case, &mut self.forms)?;
        self.faults.source_size += self.forms.count() - size_before;
        Ok((file, forms))
    }

    /// The forms of the files that an `include` of any kind names.
    pub(super) fn include(&mut self, keyword: Keyword, form: Syntax) -> Result<Vec<Syntax>> {
        let case = if keyword == Keyword::IncludeCi { Case::Folded } else { Case::Sensitive };
        let mut forms = Vec::new();
        for name in self.operands(keyword, form)? {
            let Some(Constant::String(relative)) = self.forms.literal(name) else {
                return Err(self.malformed(keyword, name));
            };
            let candidates = self.candidates_to_include(Path::new(&**relative), name);
            let relative = relative.to_string();
            forms.extend(self.splice(Splice::Include, &relative, &candidates, case, name)?);
        }
        Ok(forms)
    }

    /// Beside the including file, and then where libraries are looked for.
    fn candidates_to_include(&self, relative: &Path, at: Syntax) -> Vec<PathBuf> {
        [vec![self.folder_of(at).join(relative)], self.files.candidates(relative)].concat()
    }

    /// The operand, if `form` with its operator `head` applies the standard `load` to a string.
    pub(super) fn literally_loaded(&mut self, head: Binding, form: Syntax) -> Option<Syntax> {
        let [_, name] = self.forms.elements(form)?[..] else { return None };
        let Constant::String(_) = self.forms.literal(name)? else { return None };
        let load = self.forms.symbol("load");
        let mut embedded = self.modules.iter().filter(|module| module.is_embedded);
        embedded.any(|module| module.exports.get(&load) == Some(&head)).then_some(name)
    }

    /// The forms of the file that the string `name` stands for, which is looked for beside the
    /// loading file and then in the current folder.
    pub(super) fn load_in_place(&mut self, name: Syntax) -> Result<Vec<Syntax>> {
        let Some(Constant::String(relative)) = self.forms.literal(name) else {
            unreachable!("only a literal name is loaded in place")
        };
        let relative = relative.to_string();
        // The completed name comes first, since the bare one may be an executable that schc made.
        let completed = (!relative.ends_with(".scm")).then(|| format!("{relative}.scm"));
        let mut candidates = Vec::new();
        for folder in [self.folder_of(name), PathBuf::new()] {
            candidates.extend(completed.iter().chain([&relative]).map(|it| folder.join(it)));
        }
        self.splice(Splice::Load, &relative, &candidates, Case::Sensitive, name)
    }

    /// The folder of the file that holds `form`.
    fn folder_of(&self, form: Syntax) -> PathBuf {
        self.files.opened[&self.forms.position(form).file].location.path().with_file_name("")
    }

    /// The forms of the first of `candidates` for the file `name`, which the string `at` asks for.
    fn splice(
        &mut self,
        how: Splice,
        name: &str,
        candidates: &[PathBuf],
        case: Case,
        at: Syntax,
    ) -> Result<Vec<Syntax>> {
        let includer = self.forms.position(at).file;
        let found = match self.files.opened[&includer].location {
            Location::Embedded(_) => Location::embedded(&candidates[0]),
            Location::Disk(_) => first_on_disk(candidates),
        };
        let Some(location) = found else {
            self.faults
                .add(with_candidates(self.error(at, format!("cannot find {name}")), candidates));
            return Err(self.faults.halt());
        };
        if let Some(cycle) = self.files.cycle_through(&location, includer) {
            let error = match how {
                Splice::Include => self.error(at, format!("{name} includes itself")),
                Splice::Load => self.error(at, format!("{name} loads itself")).with_note(cycle),
            };
            self.faults.add(error);
            return Err(self.faults.halt());
        }
        let (file, forms) = self.read_file(location, case, Some(at))?;
        self.files.opened.entry(file).and_modify(|it| it.included_by = Some(includer));
        self.spend(STEPS_PER_FILE + 4 * self.sources.text(file).len(), at)?;
        Ok(forms)
    }
}
