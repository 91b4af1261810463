//! Has a C compiler link an object file with the embedded runtime.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Error, Target};

/// How to link.
#[derive(Clone, Debug, Default)]
pub struct Linking {
    /// The C compiler followed by any flags of its own, as in `clang -fuse-ld=lld`.
    pub compiler: Option<OsString>,
    /// Put the C library into the executable too.
    pub is_static: bool,
    /// C sources, objects and libraries to link in, in order.
    pub files: Vec<PathBuf>,
    /// What `-l` names.
    pub libraries: Vec<OsString>,
    /// What `-L` names.
    pub library_folders: Vec<PathBuf>,
}

impl Linking {
    /// Dynamic linking by the compiler that `CC` names.
    pub fn from_environment() -> Linking {
        Linking { compiler: std::env::var_os("CC"), ..Linking::default() }
    }

    /// The arguments for the program's own C code and libraries.
    fn foreign_arguments(&self) -> Vec<OsString> {
        let has_source = self.files.iter().any(|file| file.extension() == Some("c".as_ref()));
        let compiling = ["-O2", "-fPIE"].map(OsString::from).into_iter().filter(|_| has_source);
        let files = self.files.iter().map(|file| match file.as_os_str().as_bytes() {
            // These would start an option, or name a file of options.
            [b'-' | b'@', ..] => Path::new(".").join(file).into(),
            _ => file.into(),
        });
        let option = |flag: &str, value: &OsStr| [flag.as_ref(), value].into_iter().collect();
        let folders = self.library_folders.iter().map(|folder| option("-L", folder.as_ref()));
        let libraries = self.libraries.iter().map(|library| option("-l", library));
        compiling.chain(files).chain(folders).chain(libraries).collect()
    }

    /// The named compiler, unless it is for this machine and `target` is another: a shell often
    /// sets `CC` once for everything.
    fn compiler_for(&self, target: Target) -> Command {
        let named = || command_from(self.compiler.as_deref()?);
        let is_suitable = target.is_host() || named().is_some_and(|it| compiles_for(it, target));
        named().filter(|_| is_suitable).unwrap_or_else(|| Command::new(target.linker().0))
    }
}

/// Splits `line` at spaces, unless all of it names a file.
fn command_from(line: &OsStr) -> Option<Command> {
    if line.as_bytes().contains(&b'/') && Path::new(line).is_file() {
        return Some(Command::new(line));
    }
    let words = line.as_bytes().split(u8::is_ascii_whitespace);
    let mut words = words.filter(|word| !word.is_empty()).map(OsStr::from_bytes);
    let mut command = Command::new(words.next()?);
    command.args(words);
    Some(command)
}

fn compiles_for(mut compiler: Command, target: Target) -> bool {
    let Ok(answer) = compiler.arg("-dumpmachine").output() else { return false };
    let triple = String::from_utf8_lossy(&answer.stdout);
    triple.split('-').next() == target.triple().split('-').next()
}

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

/// Writes the executable `out`: position independent, with its relocations read-only once loaded.
/// Returns the C compiler's warnings, if the program brings C code of its own.
pub fn link(target: Target, object: &[u8], linking: &Linking, out: &Path) -> Result<String, Error> {
    if !target.has_runtime() {
        return Err(Error::NoRuntime(target));
    }
    let failed = |error: std::io::Error| Error::Link(error.to_string());
    // The inputs have fixed names, so that builds are identical, and the output an absolute path, so
    // that it cannot pass for an option.
    let out = std::path::absolute(out).map_err(failed)?;
    let folder = tempfile::tempdir().map_err(failed)?;
    let [program, runtime] = ["program.o", "runtime.a"].map(|name| folder.path().join(name));
    std::fs::write(&program, object).map_err(failed)?;
    std::fs::write(&runtime, target.runtime()).map_err(failed)?;

    let mut compiler = linking.compiler_for(target);
    compiler
        .args([if linking.is_static { "-static-pie" } else { "-pie" }, "-static-libgcc"])
        .args([program, runtime])
        .args(linking.foreign_arguments())
        .args(["-Wl,--as-needed", "-lm", "-lpthread", "-ldl"])
        .args(["-Wl,--gc-sections", "-Wl,-z,relro,-z,now", "-o"])
        .arg(out)
        // The linker's messages are read below, so they must not be translated.
        .env("LC_ALL", "C");
    let outcome = compiler.output().map_err(|error| {
        let name = compiler.get_program().to_string_lossy().into_owned();
        match error.kind() {
            ErrorKind::NotFound if name == target.linker().0 => Error::NoLinker(target),
            _ => Error::Link(format!("cannot run the C compiler `{name}`: {error}")),
        }
    })?;
    let said = String::from_utf8_lossy(&outcome.stderr);
    if outcome.status.success() {
        return Ok(if linking.files.is_empty() { String::new() } else { said.into_owned() });
    }
    let (symbols, message) = (undefined_symbols(&said), said.trim_end().to_owned());
    Err(if symbols.is_empty() {
        Error::Link(message)
    } else {
        Error::Undefined { symbols, message }
    })
}

/// The symbols that GNU ld, lld or mold says are undefined, sorted.
fn undefined_symbols(message: &str) -> Vec<String> {
    let symbol_in = |line: &str| {
        let (_, rest) = (line.split_once("undefined reference to "))
            .or_else(|| line.split_once("undefined symbol: "))?;
        Some(rest.trim().trim_matches(['`', '\'']).to_owned())
    };
    Vec::from_iter(message.lines().filter_map(symbol_in).collect::<BTreeSet<_>>())
}
