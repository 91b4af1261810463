//! Output files that appear whole or not at all.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::failure::Failure;

/// A path that is fit to be written.
pub struct Destination {
    path: PathBuf,
}

impl Destination {
    /// Refuses a folder, and any of `sources` under whatever name.
    pub fn new<'a>(
        path: PathBuf,
        sources: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Destination, Failure> {
        let refuse = |what| {
            let path = path.display();
            Err(Failure::Usage(format!("the output {path} is {what}; name another with -o")))
        };
        if let Ok(existing) = fs::metadata(&path) {
            let is_same = |other: fs::Metadata| {
                (other.dev(), other.ino()) == (existing.dev(), existing.ino())
            };
            if existing.is_dir() {
                return refuse("a folder");
            }
            if existing.is_file()
                && sources.into_iter().any(|source| fs::metadata(source).is_ok_and(is_same))
            {
                return refuse("a source file of the program");
            }
        }
        Ok(Destination { path })
    }

    pub fn write(&self, content: &[u8]) -> Result<(), Failure> {
        self.produce(|draft| {
            fs::write(draft, content).map_err(Failure::cannot("write", &self.path))
        })
    }

    /// Has `make` write a draft of its own, which then replaces the destination in one step.
    pub fn produce(&self, make: impl FnOnce(&Path) -> Result<(), Failure>) -> Result<(), Failure> {
        let cannot_write = Failure::cannot("write", &self.path);
        // A symbolic link stays, and the file that it names is replaced.
        let file = fs::canonicalize(&self.path).ok().filter(|path| path.is_file());
        // A device or a pipe, such as /dev/null, must be written to and not replaced.
        if file.is_none() && self.path.exists() {
            let folder = scratch_folder()?;
            let draft = folder.path().join("draft");
            make(&draft)?;
            let copied = fs::read(&draft).and_then(|content| fs::write(&self.path, content));
            return copied.map_err(cannot_write);
        }
        let path =
            file.map_or_else(|| std::path::absolute(&self.path), Ok).map_err(&cannot_write)?;
        let parent = path.parent().unwrap_or(&path);
        // tempfile's own errors name the temporary folder, which would only confuse.
        let folder = (tempfile::Builder::new().prefix(".schc-").tempdir_in(parent))
            .map_err(|error| cannot_write(error.kind().into()))?;
        let draft = folder.path().join("draft");
        make(&draft)?;
        fs::rename(&draft, &path).map_err(cannot_write)
    }
}

/// A private folder that is removed when dropped.
pub fn scratch_folder() -> Result<TempDir, Failure> {
    let folder = tempfile::Builder::new().prefix("schc-").tempdir();
    folder.map_err(|error| Failure::Other(format!("cannot make a temporary folder: {error}")))
}
