//! Standard output, messages and progress. Colour follows the terminal and `NO_COLOR`.

use std::io::{self, ErrorKind, Write};
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::Failure;

pub const BOLD: Style = Style::new().bold();
pub const RED: Style = AnsiColor::Red.on_default();
pub const GREEN: Style = AnsiColor::Green.on_default();

/// How long work may take before its progress is worth showing.
pub const PATIENCE: Duration = Duration::from_millis(500);

/// Writes a result to standard output, byte for byte.
pub fn print(text: &str) -> Result<(), Failure> {
    write_result(io::stdout().lock(), text)
}

/// Writes a result to standard output, with its colours only if they will show.
pub fn print_styled(text: &str) -> Result<(), Failure> {
    write_result(anstream::stdout().lock(), text)
}

fn write_result(mut stream: impl Write, text: &str) -> Result<(), Failure> {
    stream.write_all(text.as_bytes()).and_then(|()| stream.flush()).map_err(|error| {
        match error.kind() {
            ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Other(format!("cannot write to standard output: {error}")),
        }
    })
}

/// Writes lines to standard error. If that fails there is nowhere left to say so.
pub fn tell(text: &str) {
    if !text.is_empty() {
        let _ = writeln!(anstream::stderr().lock(), "{}", text.trim_end_matches('\n'));
    }
}

pub fn tell_failure(failure: &Failure) {
    match failure {
        Failure::Source(diagnostics) => tell(diagnostics),
        Failure::Usage(message) | Failure::Other(message) => {
            let style = RED.bold();
            tell(&format!("{style}error:{style:#} {message}"));
        }
        Failure::AlreadyTold | Failure::ClosedPipe => {}
    }
}

/// A bar on standard error, drawn only on a terminal and erased when dropped.
pub fn progress_bar(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:24}] {pos}/{len} {wide_msg}")
        .expect("the template is well formed")
        .progress_chars("=> ");
    ProgressBar::new(steps as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Keeps the bar's clock running while the work between two steps takes long.
pub fn keep_ticking(bar: &ProgressBar) {
    if !bar.is_hidden() {
        bar.enable_steady_tick(PATIENCE);
    }
}
