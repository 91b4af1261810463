//! Builds each program of tests/programs/ and examples/ in every mode, and checks what it does.
//! docs/testing.md describes the files of a test and the lines that it can have.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::Trial;
use schc::back;
use schc_tests::{Machine, Mode, Outcome, difference, repository, run, schc};

/// The exact analyses get the programs that need no more states than this.
const STATE_BUDGET: usize = 2000;

/// The tests that also run on the other target by default, where its tools are installed.
const CROSS_AREA: &str = "control";

fn main() -> ExitCode {
    schc_tests::main(|| {
        let [tests, examples] = ["tests/programs", "examples"].map(|path| repository().join(path));
        let folders = [entries(&tests), vec![examples.clone()], entries(&examples)].concat();
        let mut all = trials(&Machine::from_environment(), &folders, "");
        if let Some(other) = Machine::also_by_default() {
            let prefix = format!("{}/", other.triple.architecture);
            all.extend(trials(&other, &[tests.join(CROSS_AREA)], &prefix));
        }
        all
    })
}

fn trials(machine: &Machine, folders: &[PathBuf], prefix: &str) -> Vec<Trial> {
    let missing_tools = machine.missing_tools();
    if let Some(reason) = &missing_tools {
        eprintln!("Skipping every program for {}: {reason}", machine.triple);
    }
    let (modes, root) = (Mode::from_environment(), repository());
    let trial = |source: PathBuf| {
        let relative =
            source.strip_prefix(root.join("tests/programs")).or(source.strip_prefix(&root));
        let name = relative.expect("a path in the checkout").with_extension("");
        let name = format!("{prefix}{}", name.display());
        let (machine, modes, case) = (machine.clone(), modes.clone(), Case::read(source));
        let is_ignored = missing_tools.is_some()
            || case.as_ref().is_ok_and(|case| case.lacks_library(&name, &machine));
        Trial::test(name, move || Ok(case?.check(&machine, &modes)?)).with_ignored_flag(is_ignored)
    };
    folders.iter().flat_map(|folder| programs(folder)).map(trial).collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("a readable folder").path()).collect();
    paths.sort();
    paths
}

fn programs(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    entries(folder).into_iter().filter(|path| path.extension().is_some_and(|end| end == "scm"))
}

/// A program and what it should do.
struct Case {
    source: PathBuf,
    /// The lines that start with `;; `, without that.
    directives: Vec<String>,
    input: Vec<u8>,
    stdout: String,
    stderr: String,
}

impl Case {
    fn read(source: PathBuf) -> Result<Case, String> {
        let infix = if source.with_extension("small.out").exists() { "small." } else { "" };
        let beside =
            |extension| fs::read(source.with_extension(format!("{infix}{extension}"))).ok();
        let text = |bytes: Option<Vec<u8>>| {
            String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
        };
        let (stdout, stderr) = (beside("out"), beside("err"));
        if stdout.is_none() && stderr.is_none() {
            return Err(format!("there is no .{infix}out file beside the program"));
        }
        let directives = (text(fs::read(&source).ok()).lines())
            .filter_map(|line| Some(line.strip_prefix(";; ")?.trim_end().to_owned()))
            .collect();
        let input = beside("in").unwrap_or_default();
        Ok(Case { directives, input, stdout: text(stdout), stderr: text(stderr), source })
    }

    fn says(&self, directive: &str) -> bool {
        self.directives.iter().any(|line| line == directive)
    }

    fn words_after(&self, key: &'static str) -> impl Iterator<Item = &str> {
        (self.directives.iter().filter_map(move |line| line.strip_prefix(key)))
            .flat_map(str::split_whitespace)
    }

    fn exit_status(&self) -> i32 {
        match self.words_after("exit:").next() {
            Some(status) => status.parse().expect("a number after `;; exit:`"),
            None if self.says("rejected") => 1,
            None if self.stderr.is_empty() => 0,
            None => 70,
        }
    }

    /// Whether a C library that the program needs is missing, which this then says.
    fn lacks_library(&self, name: &str, machine: &Machine) -> bool {
        let missing = self.libraries().find(|library| !machine.has_library(library));
        missing.inspect(|it| eprintln!("Skipping {name}: lib{it} is not installed")).is_some()
    }

    fn libraries(&self) -> impl Iterator<Item = &str> {
        self.words_after("link:").filter_map(|word| word.strip_prefix("-l"))
    }

    fn linking(&self, machine: &Machine) -> back::Linking {
        let files = self.words_after("link:").filter(|word| !word.starts_with("-l"));
        back::Linking {
            files: files.map(|file| self.source.with_file_name(file)).collect(),
            libraries: self.libraries().map(Into::into).collect(),
            ..machine.linking.clone()
        }
    }

    fn check(&self, machine: &Machine, modes: &[Mode]) -> Result<(), String> {
        let scratch = tempfile::tempdir().expect("a temporary folder");
        let [object_path, executable] =
            ["program.o", "program"].map(|name| scratch.path().join(name));
        let target =
            back::Target::new(machine.triple.clone()).map_err(|error| error.to_string())?;
        let mut objects_tried = Vec::new();
        for &mode in modes {
            let in_mode = |fault| format!("in mode {}: {fault}", mode.name);
            let build = self.build(machine, mode, &object_path);
            if self.says("rejected") {
                return self.judge(&build).map_err(in_mode);
            }
            if Mode::ran_out_of_states(&build) {
                continue;
            }
            if !build.status.success() {
                return Err(in_mode(format!("schc ended with {}\n{}", build.status, build.stderr)));
            }
            let object = fs::read(&object_path).expect("an object file");
            if !objects_tried.contains(&object) {
                back::link(target, &object, &self.linking(machine), &executable)
                    .map_err(|error| in_mode(error.to_string()))?;
                self.check_executable(machine, &executable).map_err(in_mode)?;
                objects_tried.push(object);
            }
        }
        Ok(())
    }

    fn build(&self, machine: &Machine, mode: Mode, object: &Path) -> Outcome {
        let mut command = schc(self.source.parent().expect("a folder"));
        command.arg("build").arg(self.source.file_name().expect("a file name"));
        command.args(mode.flags(STATE_BUDGET)).args(self.words_after("flags:"));
        command.args(["--target", &machine.triple.to_string(), "--emit", "obj", "-o"]).arg(object);
        run(&mut command, b"")
    }

    fn check_executable(&self, machine: &Machine, executable: &Path) -> Result<(), String> {
        let run_with = |settings: &[(&str, &str)]| {
            let folder = tempfile::tempdir().expect("a temporary folder");
            let mut command = machine.command(executable);
            command.current_dir(folder.path()).args(self.words_after("args:"));
            command.envs(self.words_after("env:").filter_map(|setting| setting.split_once('=')));
            self.judge(&run(command.envs(settings.iter().copied()), &self.input))
        };
        run_with(&[])?;
        if self.says("no-stress") {
            return Ok(());
        }
        run_with(&[("SCHC_GC_STRESS", "1")])
            .map_err(|fault| format!("with SCHC_GC_STRESS=1: {fault}"))
    }

    fn judge(&self, outcome: &Outcome) -> Result<(), String> {
        let mut faults = Vec::new();
        if outcome.status.code() != Some(self.exit_status()) {
            faults.push(format!("expected status {}, got {}", self.exit_status(), outcome.status));
        }
        let streams =
            [("output", &self.stdout, &outcome.stdout), ("error", &self.stderr, &outcome.stderr)];
        for (name, expected, actual) in streams {
            faults.extend(
                difference(expected, actual).map(|diff| format!("standard {name} differs\n{diff}")),
            );
        }
        if faults.is_empty() { Ok(()) } else { Err(faults.join("\n")) }
    }
}
