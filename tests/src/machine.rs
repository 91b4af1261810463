//! The machine that test programs are compiled for: this one, or `SCHC_TEST_TARGET` under qemu.

use std::path::Path;
use std::process::Command;

use schc::back::Linking;
use target_lexicon::Triple;

use crate::Outcome;

const TARGET_VARIABLE: &str = "SCHC_TEST_TARGET";

#[derive(Clone)]
pub struct Machine {
    pub triple: Triple,
    pub linking: Linking,
}

impl Machine {
    pub fn from_environment() -> Machine {
        let triple = std::env::var(TARGET_VARIABLE).map_or(Triple::host(), |name| {
            name.parse().unwrap_or_else(|error| panic!("{TARGET_VARIABLE}={name}: {error}"))
        });
        Machine::new(triple)
    }

    pub fn new(triple: Triple) -> Machine {
        let is_static = std::env::var_os("SCHC_TEST_STATIC").is_some_and(|value| value == "1");
        Machine { triple, linking: Linking { is_static, ..Linking::from_environment() } }
    }

    /// The target that is not this machine's, unless the environment names one.
    pub fn also_by_default() -> Option<Machine> {
        let triples =
            schc::back::Target::ALL.into_iter().filter_map(|target| target.triple().parse().ok());
        let other = triples.map(Machine::new).find(Machine::is_emulated);
        other.filter(|_| std::env::var_os(TARGET_VARIABLE).is_none())
    }

    pub fn is_emulated(&self) -> bool {
        self.triple.architecture != Triple::host().architecture
    }

    /// The command that runs an executable for this machine.
    pub fn command(&self, executable: &Path) -> Command {
        if !self.is_emulated() {
            return Command::new(executable);
        }
        let architecture = self.triple.architecture;
        let mut command = Command::new(format!("qemu-{architecture}"));
        command.arg("-L").arg(format!("/usr/{architecture}-linux-gnu")).arg(executable);
        command
    }

    /// Whether programs for this machine can be linked with `-lNAME`.
    pub fn has_library(&self, name: &str) -> bool {
        self.builds(&[&format!("-l{name}")]).status.success()
    }

    /// What comes of building a trivial program with `flags`.
    fn builds(&self, flags: &[&str]) -> Outcome {
        let folder = tempfile::tempdir().expect("a temporary folder");
        std::fs::write(folder.path().join("probe.scm"), "0").expect("room for a file");
        let mut build = crate::schc(folder.path());
        build.args(["build", "probe.scm", "--target", &self.triple.to_string()]);
        crate::run(build.args(flags), b"")
    }

    /// What stops programs from being built for an emulated machine or run on it.
    pub fn missing_tools(&self) -> Option<String> {
        if !self.is_emulated() {
            return None;
        }
        let emulator = format!("qemu-{}", self.triple.architecture);
        if Command::new(&emulator).arg("--version").output().is_err() {
            return Some(format!("{emulator} is not installed (Debian's package is qemu-user)"));
        }
        let linked = self.builds(&[]);
        // Making the object needs no cross tool, so a failure there is the tests' to report.
        let makes_object = self.builds(&["--emit", "obj"]).status.success();
        (makes_object && !linked.status.success()).then_some(linked.stderr)
    }
}
