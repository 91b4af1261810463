//! `schc compare`.

use std::fs;
use std::path::{Path, PathBuf};

use target_lexicon::Triple;

use super::arguments::{Compare, CompareFormat};
use crate::compare::Plan;
use crate::failure::Failure;
use crate::report::comparison::Comparison;
use crate::terminal;

/// A program that fails does not stop the others, but the command then fails too.
pub fn compare(arguments: &Compare) -> Result<(), Failure> {
    arguments.exact.check_applies_to(&arguments.analyses)?;
    let plan = Plan {
        engines: arguments.analyses.iter().map(|&name| arguments.exact.engine(name)).collect(),
        peer: arguments.peer,
        runs: arguments.runs.into(),
        timeout_seconds: arguments.timeout,
        diff: arguments.diff,
        libraries: arguments.libraries.options(&Triple::host()),
    };
    let peer_version = plan.peer_version()?;
    let paths = arguments.paths.iter().map(|path| programs_at(path));
    let paths = paths.collect::<Result<Vec<_>, _>>()?.concat();

    let progress = terminal::progress_bar(paths.len() * plan.steps_per_program());
    terminal::keep_ticking(&progress);
    let (mut programs, mut failed) = (Vec::new(), Vec::new());
    for (index, path) in paths.iter().enumerate() {
        progress.set_position((index * plan.steps_per_program()) as u64);
        match plan.measure(path, &progress) {
            Ok(measured) => programs.push(measured),
            Err(failure) => {
                let failure = match failure {
                    Failure::Other(what) => Failure::Other(format!("{}: {what}", path.display())),
                    other => other,
                };
                progress.suspend(|| terminal::tell_failure(&failure));
                failed.push(path.display().to_string());
            }
        }
    }
    progress.finish_and_clear();

    if !programs.is_empty() {
        let comparison = Comparison { plan: &plan, peer_version, programs: &programs };
        match arguments.format {
            CompareFormat::Text => terminal::print_styled(&comparison.text()),
            CompareFormat::Json => terminal::print(&comparison.json()),
            CompareFormat::Html => terminal::print(&comparison.html()),
            CompareFormat::Svg => terminal::print(&comparison.chart()),
        }?;
    }
    match failed.len() {
        0 => Ok(()),
        _ if paths.len() == 1 => Err(Failure::AlreadyTold),
        _ => Err(Failure::Other(format!("could not compare {}", failed.join(", ")))),
    }
}

fn programs_at(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries =
        fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut programs: Vec<PathBuf> = entries.map_err(Failure::cannot("read", path))?;
    programs.retain(|path| path.extension().is_some_and(|end| end == "scm") && path.is_file());
    programs.sort();
    if programs.is_empty() {
        return Err(Failure::Usage(format!("there is no .scm file in {}", path.display())));
    }
    Ok(programs)
}
