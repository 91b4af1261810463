//! The commands of `schc`.

mod analyze;
mod arguments;
mod build;
mod compare;

use std::process::ExitCode;

use clap::Parser;

use crate::terminal;
use arguments::{Command, CommandLine};

/// Runs the `schc` command with this process's arguments.
pub fn main() -> ExitCode {
    let result = match CommandLine::parse().command {
        Command::Build(arguments) => build::build(&arguments),
        Command::Run(arguments) => build::run(&arguments),
        Command::Analyze(arguments) => analyze::analyze(&arguments),
        Command::Compare(arguments) => compare::compare(&arguments),
        Command::Measure { timeout, report, program, arguments } => {
            crate::compare::serve_measurement(timeout, &report, &program, &arguments)
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            terminal::tell_failure(&failure);
            ExitCode::from(failure.exit_status())
        }
    }
}
