//! What the test executables share: running `schc` and the programs that it makes.
//!
//! Cargo gives a package no way to find another's binary, so each test executable links the
//! compiler and acts as `schc` when it is started under that name.

mod machine;
mod mode;
mod process;

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Trial};
use similar::TextDiff;

pub use machine::Machine;
pub use mode::Mode;
pub use process::{Allowance, Outcome, run, run_within};

/// The one that `schc` has.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The `main` of a test executable.
pub fn main(trials: impl FnOnce() -> Vec<Trial>) -> ExitCode {
    let name = std::env::args_os().next().unwrap_or_default();
    if Path::new(&name).ends_with("schc") {
        return schc::main();
    }
    libtest_mimic::run(&Arguments::from_args(), trials()).exit_code()
}

/// `schc`, started in `folder`, with the verifiers on and no colour forced.
pub fn schc(folder: &Path) -> Command {
    let mut command = Command::new(std::env::current_exe().expect("the test executable's path"));
    command.arg0("schc").current_dir(folder).env("SCHC_VERIFY", "1").env_remove("CLICOLOR_FORCE");
    command
}

/// The start of a unified diff, or `None` if the texts are equal.
pub fn difference(expected: &str, found: &str) -> Option<String> {
    /// An endless loop can print so much that a diff of all of it would never finish.
    const COMPARED_LINES: usize = 2000;
    const SHOWN_LINES: usize = 60;
    let same = expected.lines().zip(found.lines()).take_while(|(a, b)| a == b).count();
    let start =
        |text: &str| text.split_inclusive('\n').take(same + COMPARED_LINES).collect::<String>();
    (expected != found).then(|| {
        let (expected, found) = (start(expected), start(found));
        let diff = TextDiff::from_lines(&expected, &found)
            .unified_diff()
            .header("expected", "found")
            .to_string();
        diff.lines().take(SHOWN_LINES).collect::<Vec<_>>().join("\n")
    })
}

/// The root of the checkout.
pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("tests/ has a parent").to_owned()
}
