//! Builds one program in several ways, and compares what the executables do.

use std::fs;
use std::path::Path;
use std::process::Command;

use schc::back;
use schc_tests::{Allowance, Machine, Mode, Outcome, difference, run, run_within, schc};

/// Generated programs that need more states than this almost always need far more.
const STATE_BUDGET: usize = 500;
/// Many times what a generated program needs, so a build that takes more has blown up.
const BUILD_ALLOWANCE: Allowance = Allowance { cpu_seconds: 20, bytes: Some(2 << 30) };
/// The exit status of a Rust program that panics.
const PANICKED: i32 = 101;

/// One way to run a program, whose outcome is compared with that of [`Mode::PLAIN`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Witness {
    Schc(Mode),
    Guile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symptom {
    DoesNotBuild,
    BuildPanics,
    /// The compiler ran out of time, memory or stack.
    BuildBlowsUp,
    Dies,
    Differs,
    DiffersUnderStress,
}

pub struct Fault {
    pub witness: Witness,
    pub symptom: Symptom,
    pub details: String,
}

impl Witness {
    pub fn is_exact(self) -> bool {
        matches!(self, Witness::Schc(mode) if mode.is_exact())
    }

    pub fn name(self) -> &'static str {
        match self {
            Witness::Schc(mode) => mode.name,
            Witness::Guile => "guile",
        }
    }
}

pub fn has_guile() -> bool {
    Command::new("guile").arg("--version").output().is_ok()
}

/// Returns the witnesses that agreed, which leaves out the analyses that did not finish.
pub fn judge(text: &str, witnesses: &[Witness], machine: &Machine) -> Result<Vec<Witness>, Fault> {
    let scratch = tempfile::tempdir().expect("a temporary folder");
    fs::write(scratch.path().join("program.scm"), text).expect("room for the program");
    let mut case = Case { folder: scratch.path(), machine, objects: Vec::new(), expected: None };
    let plain = Witness::Schc(Mode::PLAIN);
    let mut agreed = Vec::new();
    for witness in [plain].into_iter().chain(witnesses.iter().copied().filter(|it| *it != plain)) {
        let has_finished = match witness {
            Witness::Schc(mode) => case.hear_schc(mode),
            Witness::Guile => case.hear_guile().map(|()| true),
        };
        if has_finished.map_err(|(symptom, details)| Fault { witness, symptom, details })? {
            agreed.push(witness);
        }
    }
    Ok(agreed)
}

type Heard<T> = Result<T, (Symptom, String)>;

struct Case<'a> {
    folder: &'a Path,
    machine: &'a Machine,
    /// Those that have been run.
    objects: Vec<Vec<u8>>,
    /// The first outcome.
    expected: Option<Outcome>,
}

impl Case<'_> {
    /// Returns whether the analysis finished.
    fn hear_schc(&mut self, mode: Mode) -> Heard<bool> {
        let mut command = schc(self.folder);
        command.args(["build", "program.scm", "--emit", "obj", "-o", "program.o", "--target"]);
        command.arg(self.machine.triple.to_string()).args(mode.flags(STATE_BUDGET));
        let build = run_within(BUILD_ALLOWANCE, &mut command, b"");
        if Mode::ran_out_of_states(&build) {
            return Ok(false);
        }
        if !build.status.success() {
            let symptom = match build.status.code() {
                None => Symptom::BuildBlowsUp,
                Some(PANICKED) => Symptom::BuildPanics,
                Some(_) => Symptom::DoesNotBuild,
            };
            return Err((symptom, format!("{}\n{}", build.status, build.stderr)));
        }
        let object = fs::read(self.folder.join("program.o")).expect("an object file");
        if self.objects.contains(&object) {
            return Ok(true);
        }
        let executable = self.folder.join("program");
        back::Target::new(self.machine.triple.clone())
            .and_then(|target| back::link(target, &object, &self.machine.linking, &executable))
            .map_err(|error| (Symptom::DoesNotBuild, error.to_string()))?;
        self.objects.push(object);
        for (stress, symptom) in [("0", Symptom::Differs), ("1", Symptom::DiffersUnderStress)] {
            let mut command = self.machine.command(&executable);
            command.envs([("SCHC_HEAP_LIMIT", "512M"), ("SCHC_STACK_LIMIT", "512M")]);
            let outcome = run(command.env("SCHC_GC_STRESS", stress), b"");
            if outcome.status.code().is_none() {
                let details = format!("SCHC_GC_STRESS={stress}: {}", outcome.status);
                return Err((Symptom::Dies, details));
            }
            let whole = |it: &Outcome| format!("{}\n{}\n{}\n", it.stdout, it.stderr, it.status);
            let found = whole(&outcome);
            compare(&whole(self.expected.get_or_insert(outcome)), &found, symptom)?;
        }
        Ok(true)
    }

    /// Guile words its errors in its own way, and has its own status for them.
    fn hear_guile(&self) -> Heard<()> {
        let mut command = Command::new("guile");
        command
            .args(["--r7rs", "--no-auto-compile", "-c", include_str!("guile.scm")])
            .env("LC_ALL", "C.UTF-8");
        let outcome = run(command.current_dir(self.folder), b"");
        let portable = |it: &Outcome| format!("{}\nsuccess: {}\n", it.stdout, it.status.success());
        let expected = self.expected.as_ref().expect("the plain build has run");
        compare(&portable(expected), &portable(&outcome), Symptom::Differs)
    }
}

fn compare(expected: &str, found: &str, symptom: Symptom) -> Heard<()> {
    difference(expected, found).map_or(Ok(()), |diff| Err((symptom, diff)))
}
