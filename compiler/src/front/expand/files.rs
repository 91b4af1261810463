//! Finding and reading source files: the program, libraries and what they include.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use analysis::ir::{Constant, FileId, Position};
use include_dir::{Dir, include_dir};
use rustc_hash::FxHashMap;
use schc_lexical::Case;

use super::keyword::Keyword;
use super::{Expander, Result};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::File;
use crate::front::Options;
use crate::front::decode::{Decoded, decode};
use crate::front::limits::MAX_FILE_BYTES;
use crate::front::read::{first_undecoded, read};
use crate::front::syntax::Syntax;

pub static EMBEDDED: Dir = include_dir!("$CARGO_MANIFEST_DIR/scheme");

/// What opening a file costs in steps of expansion, apart from its length.
const STEPS_PER_FILE: usize = 2000;

#[derive(Clone, PartialEq)]
pub enum Location {
    Embedded(PathBuf),
    Disk(PathBuf),
}

impl Location {
    pub fn embedded(path: &Path) -> Option<Location> {
        EMBEDDED.get_file(path).map(|_| Location::Embedded(path.into()))
    }

    fn path(&self) -> &Path {
        let (Location::Embedded(path) | Location::Disk(path)) = self;
        path
    }

    fn bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self {
            Location::Embedded(path) => {
                bytes.extend(EMBEDDED.get_file(path).ok_or(io::ErrorKind::NotFound)?.contents());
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
            let includer = self.forms.position(name).file;
            let location = self.find_included(&PathBuf::from(&**relative), includer, name)?;
            let (file, included) = self.read_file(location, case, Some(name))?;
            self.files.opened.entry(file).and_modify(|it| it.included_by = Some(includer));
            self.spend(STEPS_PER_FILE + 4 * self.sources.text(file).len(), name)?;
            forms.extend(included);
        }
        Ok(forms)
    }

    /// Looks beside the including file, and then where libraries are looked for.
    fn find_included(&mut self, relative: &Path, includer: FileId, at: Syntax) -> Result<Location> {
        let opened = &self.files.opened;
        let beside = opened[&includer].location.path().with_file_name("").join(relative);
        let candidates = [vec![beside], self.files.candidates(relative)].concat();
        let found = match opened[&includer].location {
            Location::Embedded(_) => Location::embedded(&candidates[0]),
            Location::Disk(_) => first_on_disk(&candidates),
        };
        let mut includers =
            std::iter::successors(Some(&opened[&includer]), |it| opened.get(&it.included_by?));
        let name = relative.display();
        let error = match found.as_ref().map(Location::identity).zip(found) {
            Some((identity, found)) if includers.all(|it| it.identity != identity) => {
                return Ok(found);
            }
            Some(_) => self.error(at, format!("{name} includes itself")),
            None => with_candidates(self.error(at, format!("cannot find {name}")), &candidates),
        };
        self.faults.add(error);
        Err(self.faults.halt())
    }
}
