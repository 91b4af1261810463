//! `schc build` and `schc run`.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use analysis::{Analysis, Program};
use target_lexicon::Triple;

use super::arguments::{Build, Emit, Run};
use crate::back::{Counting, Linking, Listing};
use crate::driver::{self, Destination, Passes, Settings, Source, Timings};
use crate::failure::Failure;
use crate::terminal;

pub fn build(arguments: &Build) -> Result<(), Failure> {
    let stem = arguments.file.file_stem().unwrap_or_default().to_owned();
    let default_output = match arguments.emit {
        None => Some(stem),
        Some(Emit::Obj) => Some([stem, ".o".into()].into_iter().collect()),
        Some(Emit::Anf | Emit::Optimized | Emit::Clif | Emit::Asm) => None,
    };
    compile(arguments, arguments.output.clone().or(default_output.map(PathBuf::from)))
}

/// Builds the program and becomes it, so signals and the exit status are the program's own.
pub fn run(Run { build, arguments }: &Run) -> Result<(), Failure> {
    if build.emit.is_some() {
        let message = "--emit leaves nothing to run; use it with `schc build`";
        return Err(Failure::Usage(message.to_owned()));
    }
    let folder = driver::scratch_folder()?;
    let path = build.output.clone().unwrap_or_else(|| folder.path().join("program"));
    compile(build, Some(path.clone()))?;
    // Nothing can clean up after `exec`, so the executable outlives its folder as an open file.
    let executable = File::open(&path).map_err(Failure::cannot("open", &path))?;
    drop(folder);
    let error = Command::new(format!("/proc/self/fd/{}", executable.as_raw_fd()))
        .arg0(&build.file)
        .args(arguments)
        .exec();
    Err(match &build.target {
        Some(target) if target.architecture != Triple::host().architecture => {
            Failure::Other(format!(
                "this machine cannot run programs for {target}; use `schc build` and an emulator"
            ))
        }
        _ => Failure::cannot("run", &path)(error),
    })
}

fn settings(arguments: &Build) -> Result<Settings, Failure> {
    let implied = (arguments.optimise || arguments.check_flow).then_some(Analysis::PdcfaGc);
    let analysis = arguments.analysis.or(implied);
    arguments.exact.check_applies_to(analysis.as_slice())?;
    let settings = Settings {
        engine: analysis.map(|analysis| arguments.exact.engine(analysis)),
        passes: Passes {
            tuning: arguments.tune.tuning(),
            skipped: arguments.skip.clone(),
            printed: arguments.print_after.clone(),
        },
        target: arguments.target.clone().unwrap_or_else(Triple::host),
        linking: Linking {
            is_static: arguments.is_static,
            files: arguments.foreign.files.clone(),
            libraries: arguments.foreign.c_libraries.clone(),
            library_folders: arguments.foreign.c_library_folders.clone(),
            ..Linking::from_environment()
        },
        check_flow: arguments.check_flow,
        counting: Counting::Nothing,
        listing: match arguments.emit {
            Some(Emit::Clif) => Some(Listing::Clif),
            Some(Emit::Asm) => Some(Listing::Asm),
            _ => None,
        },
    };
    settings.back_end_target()?;
    Ok(settings)
}

/// Without an `output`, the result is text for standard output.
fn compile(arguments: &Build, output: Option<PathBuf>) -> Result<(), Failure> {
    let mut timings = Timings::start();
    let settings = settings(arguments)?;
    let options = arguments.libraries.options(&settings.target);
    let source = Source::load(&arguments.file, &options, &mut timings)?;
    terminal::tell(&source.unbound_names);
    let sources = user_files(&source.program).chain([arguments.file.as_path()]);
    let sources = sources.chain(arguments.foreign.files.iter().map(PathBuf::as_path));
    let destination = output.map(|path| Destination::new(path, sources)).transpose()?;

    let (program, texts) = if arguments.emit == Some(Emit::Anf) {
        (source.program, source.texts)
    } else {
        let prepared = source.prepare(&settings, &mut timings)?;
        terminal::tell(&prepared.warnings);
        (prepared.program, prepared.texts)
    };
    let deliver_text = |text: String| match &destination {
        Some(destination) => destination.write(text.as_bytes()),
        None => terminal::print(&text),
    };
    if let Some(Emit::Anf | Emit::Optimized) = arguments.emit {
        deliver_text(program.to_string())?;
    } else {
        let output = driver::generate(&program, &settings, &mut timings)?;
        match (arguments.emit, &destination) {
            (None, Some(destination)) => destination.produce(|draft| {
                driver::link(&output.object, &texts, &settings, draft, &mut timings)
            })?,
            (Some(Emit::Obj), Some(destination)) => destination.write(&output.object)?,
            _ => deliver_text(
                (output.listings.iter())
                    .map(|(procedure, listing)| {
                        format!("; {procedure}\n{}\n\n", listing.trim_end())
                    })
                    .collect(),
            )?,
        }
    }
    if arguments.timings {
        terminal::tell(&timings.to_string());
    }
    Ok(())
}

fn user_files(program: &Program) -> impl Iterator<Item = &Path> {
    let files = &program.view().files;
    files.iter().filter(|file| !file.is_library).map(|file| Path::new(&file.name))
}
