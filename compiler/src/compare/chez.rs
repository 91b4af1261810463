//! Chez Scheme as a peer.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Instant;

use super::{Built, Executable};
use crate::failure::Failure;

const BUILD_SCRIPT: &str = include_str!("chez/build.ss");
const PRELUDE: &str = include_str!("chez/prelude.ss");

pub struct Chez {
    command: &'static str,
    pub version: String,
}

pub fn find() -> Result<&'static Chez, Failure> {
    static FOUND: LazyLock<Option<Chez>> =
        LazyLock::new(|| ["chezscheme", "chez", "scheme"].into_iter().find_map(identify));
    FOUND.as_ref().ok_or_else(|| {
        let message = "--peer chez needs Chez Scheme on the PATH as chezscheme, chez or scheme \
                       (Debian's package is chezscheme)";
        Failure::Other(message.to_owned())
    })
}

/// Chez prints a bare number for its version, unlike the others that go by `scheme`.
fn identify(command: &'static str) -> Option<Chez> {
    let output = Command::new(command).arg("--version").output().ok()?;
    let number = String::from_utf8([output.stdout, output.stderr].concat()).ok()?;
    (output.status.success() && number.starts_with(|first: char| first.is_ascii_digit()))
        .then(|| Chez { command, version: format!("Chez Scheme {}", number.trim()) })
}

impl Chez {
    pub(super) fn build(&self, source: &Path, out: &Path) -> Result<Built, Failure> {
        let [script, prelude, program] =
            ["build.ss", "prelude.ss", "ss"].map(|extension| out.with_extension(extension));
        for (path, text) in [(&script, BUILD_SCRIPT), (&prelude, PRELUDE)] {
            fs::write(path, text).map_err(Failure::cannot("write", path))?;
        }
        let start = Instant::now();
        let output = (Command::new(self.command).arg("--script"))
            .args([&script, &prelude, source, &program, out])
            .output()
            .map_err(Failure::cannot("run", Path::new(self.command)))?;
        let seconds = start.elapsed().as_secs_f64();
        if !output.status.success() {
            let complaint = String::from_utf8_lossy(&output.stderr);
            return Err(Failure::Other(format!("{} cannot compile it\n{complaint}", self.version)));
        }
        let arguments = self.boot_arguments().iter().chain(&["--program"]).map(Into::into);
        let arguments = arguments.chain([out.into()]).collect();
        let executable = Executable { program: self.command.into(), arguments };
        Ok(Built { executable, seconds, counts: None })
    }

    /// A compiled program does not need Chez's compiler, and starts in half the time without it.
    fn boot_arguments(&self) -> &'static [&'static str] {
        const WITHOUT_COMPILER: &[&str] = &["-b", "petite.boot"];
        let mut command = Command::new(self.command);
        command.args(WITHOUT_COMPILER).arg("-q").stdin(Stdio::null());
        let boots = command.output().is_ok_and(|output| output.status.success());
        if boots { WITHOUT_COMPILER } else { &[] }
    }
}
