//! Tests of the `schc` command, each in a folder of its own.

mod analyze;
mod build;
mod check_flow;
mod compare;
mod debugger;
mod eval;
mod foreign;
mod growth;
mod irritants;
mod limits;
mod linking;
mod optimised;
mod signals;
mod system;
mod warnings;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use schc_tests::{Outcome, run};
use serde_json::Value;
use tempfile::TempDir;

fn main() -> ExitCode {
    let areas = [
        analyze::trials,
        build::trials,
        check_flow::trials,
        compare::trials,
        debugger::trials,
        eval::trials,
        foreign::trials,
        growth::trials,
        irritants::trials,
        limits::trials,
        linking::trials,
        optimised::trials,
        signals::trials,
        system::trials,
        warnings::trials,
    ];
    schc_tests::main(|| areas.into_iter().flat_map(|trials| trials()).collect())
}

/// The trials for functions that take a [`Folder`] and panic to fail.
macro_rules! trials {
    ($($test:ident),* $(,)?) => {
        vec![$(libtest_mimic::Trial::test(
            concat!(module_path!(), "::", stringify!($test)).trim_start_matches("commands::"),
            || {
                $test(&$crate::Folder::new());
                Ok(())
            },
        )),*]
    };
}
use trials;

/// The example in the paper's introduction. Only contexts keep the two uses of `id` apart.
const PAPER_EXAMPLE: &str = "\
(define (id x) x)
(define (f n)
  (cond [(<= n 1) 1]
        [else (* n (f (- n 1)))]))
(define (g n)
  (cond [(<= n 1) 1]
        [else (+ (* n n) (g (- n 1)))]))
(print (+ ((id f) 3) ((id g) 4)))
";

/// One fold, too large to inline everywhere on syntax alone, used with three procedures.
const FOLDS: &str = "\
(define (fold combine seed items)
  (if (null? items)
      seed
      (fold combine (combine (car items) seed) (cdr items))))
(define numbers (read))
(define scale (read))
(print (fold (lambda (x sum) (+ sum x)) 0 numbers))
(print (fold (lambda (x most) (if (> x most) x most)) 0 numbers))
(print (fold (lambda (x scaled) (cons (* x scale) scaled)) '() numbers))
";

/// Text that would break out of HTML, a script, DOT or JSON if it were not escaped.
const MARKUP: &str = r#"
(define (|</script><b>"&\\| x) (list x "</pre><i>"))
(define (call f) (f 1))
(write (call |</script><b>"&\\|))
"#;

struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().expect("a temporary folder"))
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, text: &str) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().file_name());
        let mut names: Vec<_> = entries.map(|name| name.to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    /// `schc` with the words of `line` as its arguments.
    fn command(&self, line: &str) -> Command {
        let mut command = schc_tests::schc(self.0.path());
        command.args(line.split_whitespace());
        command
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    fn succeeds(&self, line: &str) -> String {
        success(run(&mut self.command(line), b""))
    }

    /// The standard error of a command that must fail with `status` and no other output.
    #[track_caller]
    fn fails(&self, line: &str, status: i32) -> String {
        let outcome = run(&mut self.command(line), b"");
        assert_eq!(
            (outcome.status.code(), &*outcome.stdout),
            (Some(status), ""),
            "{line}: {outcome:?}"
        );
        outcome.stderr
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.succeeds(&format!("{line} --format json"))).unwrap()
    }

    #[track_caller]
    fn output_of(&self, executable: impl AsRef<Path>) -> String {
        success(run(&mut Command::new(self.path(executable)), b""))
    }
}

#[track_caller]
fn success(outcome: Outcome) -> String {
    assert!(outcome.status.success(), "{}\n{}", outcome.status, outcome.stderr);
    outcome.stdout
}

#[track_caller]
fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in:\n{text}");
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("expected a list, not {list}"))
}
