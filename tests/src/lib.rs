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

pub use machine::Machine;
pub use mode::Mode;
pub use process::{Outcome, run};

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

/// The root of the checkout.
pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("tests/ has a parent").to_owned()
}
