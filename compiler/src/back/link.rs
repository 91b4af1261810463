//! Links an object file with the embedded runtime.

use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;

use super::{Error, Target};

impl Target {
    /// The runtime's static library. The build script leaves it empty where it cannot build one.
    fn runtime(self) -> &'static [u8] {
        match self {
            Target::X86_64 => {
                include_bytes!(concat!(env!("OUT_DIR"), "/x86_64-unknown-linux-gnu.a"))
            }
            Target::Aarch64 => {
                include_bytes!(concat!(env!("OUT_DIR"), "/aarch64-unknown-linux-gnu.a"))
            }
        }
    }

    pub fn has_runtime(self) -> bool {
        !self.runtime().is_empty()
    }
}

/// Writes the executable `out`.
pub fn link(target: &Target, object: &[u8], out: &Path) -> Result<(), Error> {
    if !target.has_runtime() {
        return Err(Error::NoRuntime(*target));
    }
    let failed = |error: std::io::Error| Error::Link(error.to_string());
    // The inputs have fixed names, so that builds are identical, and the output an absolute path, so
    // that it cannot pass for an option.
    let out = std::path::absolute(out).map_err(failed)?;
    let folder = tempfile::tempdir().map_err(failed)?;
    std::fs::write(folder.path().join("program.o"), object).map_err(failed)?;
    std::fs::write(folder.path().join("runtime.a"), target.runtime()).map_err(failed)?;
    let linker = Command::new(target.linker().0)
        .current_dir(folder.path())
        .args(["-pie", "-static-libgcc", "program.o", "runtime.a", "-o"])
        .arg(out)
        .args(["-Wl,--as-needed", "-lm", "-lpthread", "-ldl", "-Wl,--gc-sections"])
        .arg("-Wl,-z,relro,-z,now")
        .output()
        .map_err(|error| {
            if error.kind() == ErrorKind::NotFound {
                Error::NoLinker(*target)
            } else {
                failed(error)
            }
        })?;
    if !linker.status.success() {
        return Err(Error::Link(String::from_utf8_lossy(&linker.stderr).trim_end().to_owned()));
    }
    Ok(())
}
