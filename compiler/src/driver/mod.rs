//! Takes a source file through the passes, timing each and, when asked, verifying after each.

mod engine;
pub mod fates;
mod optimise;
mod output;
mod timings;
mod warnings;

use std::path::Path;
use std::thread;

use analysis::{Analysis, Options, Program, Report, ir};
use target_lexicon::Triple;

pub use engine::Engine;
pub use optimise::{Passes, rewrite};
pub use output::{Destination, scratch_folder};
pub use timings::Timings;

use crate::diagnostic::{Diagnostic, Sources};
use crate::failure::Failure;
use crate::{back, front, terminal};

/// A program as the front end made it, with the text that it came from.
pub struct Source {
    pub program: Program,
    pub texts: Sources,
    /// The rendered warnings about unbound names, empty if there are none.
    pub unbound_names: String,
}

/// Everything that decides what becomes of a [`Source`].
#[derive(Clone)]
pub struct Settings {
    /// `None` builds without `-O`.
    pub engine: Option<Engine>,
    pub passes: Passes,
    pub target: Triple,
    pub linking: back::Linking,
    pub check_flow: bool,
    pub counting: back::Counting,
    pub listing: Option<back::Listing>,
}

/// A program that is ready for code generation.
pub struct Prepared {
    pub program: Program,
    /// Rendered, and empty if there are none.
    pub warnings: String,
    pub texts: Sources,
}

impl Settings {
    pub fn for_host(engine: Option<Engine>) -> Settings {
        let target = Triple::host();
        Settings {
            engine,
            passes: Passes::default(),
            target,
            linking: back::Linking::from_environment(),
            check_flow: false,
            counting: back::Counting::Nothing,
            listing: None,
        }
    }

    pub fn back_end_target(&self) -> Result<back::Target, Failure> {
        Ok(back::Target::new(self.target.clone())?)
    }
}

impl Source {
    pub fn load(
        path: &Path,
        options: &front::Options,
        timings: &mut Timings,
    ) -> Result<Source, Failure> {
        let mut texts = Sources::default();
        let (program, warnings) = front::compile_with_warnings(path, options, &mut texts)
            .map_err(|diagnostics| Failure::Source(render(&texts, &diagnostics)))?;
        timings.lap("read and expand");
        verify(program.view(), "the front end", timings)?;
        Ok(Source { program, unbound_names: render(&texts, &warnings), texts })
    }

    /// Rendered warnings about the operations that `report` proves to fail.
    pub fn warnings(&self, report: &Report) -> String {
        render(&self.texts, &warnings::certain_failures(self.program.view(), report.facts()))
    }

    /// Rewrites the program while another thread looks for operations that must fail.
    pub fn prepare(self, settings: &Settings, timings: &mut Timings) -> Result<Prepared, Failure> {
        if settings.engine.is_none_or(|engine| engine.analysis == Analysis::None) {
            let program = rewrite(&self.program, settings, timings)?;
            return Ok(Prepared { program, warnings: String::new(), texts: self.texts });
        }
        let original = &self.program;
        let find_failures = || {
            let report = original.analyse(&Options::new(Analysis::Monovariant));
            let report = report.expect("only an exact analysis has a budget");
            warnings::certain_failures(original.view(), report.facts())
        };
        let (program, failures) = thread::scope(|scope| {
            let search = thread::Builder::new().spawn_scoped(scope, find_failures);
            let program = rewrite(original, settings, timings);
            let failures = match search {
                Ok(search) => {
                    search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                Err(_) => find_failures(),
            };
            (program, failures)
        });
        timings.lap("wait for warnings");
        let warnings = render(&self.texts, &failures);
        Ok(Prepared { program: program?, warnings, texts: self.texts })
    }
}

pub fn generate(
    program: &Program,
    settings: &Settings,
    timings: &mut Timings,
) -> Result<back::Output, Failure> {
    let options = back::Options {
        target: settings.back_end_target()?,
        optimise: settings.engine.is_some(),
        verify: is_verifying(),
        check_flow: settings.check_flow,
        counting: settings.counting,
        listing: settings.listing,
    };
    let output = back::generate(program.view(), &options)?;
    timings.lap("generate code");
    Ok(output)
}

pub fn link(
    object: &[u8],
    texts: &Sources,
    settings: &Settings,
    executable: &Path,
    timings: &mut Timings,
) -> Result<(), Failure> {
    let linked = back::link(settings.back_end_target()?, object, &settings.linking, executable);
    terminal::tell(&linked.map_err(|error| link_failure(error, texts))?);
    timings.lap("link");
    Ok(())
}

/// Points at the declarations of the C functions that are undefined, if there are any.
fn link_failure(error: back::Error, texts: &Sources) -> Failure {
    let back::Error::Undefined { symbols, .. } = &error else { return error.into() };
    let fault = |symbol: &String| {
        let message = format!("nothing defines the C function `{symbol}`");
        let help = "name its library with -l, or its .c, .o or .a file after the program";
        Some(Diagnostic::error(texts.declaration_of(symbol)?, message).with_help(help))
    };
    let mut faults: Vec<Diagnostic> = symbols.iter().filter_map(fault).collect();
    faults.sort_by_key(|fault| fault.position);
    if faults.is_empty() { error.into() } else { Failure::Source(render(texts, &faults)) }
}

impl From<back::Error> for Failure {
    fn from(error: back::Error) -> Failure {
        Failure::Other(error.to_string())
    }
}

fn is_verifying() -> bool {
    std::env::var_os("SCHC_VERIFY").is_some_and(|value| value == "1")
}

fn verify(program: &ir::Program, after: &str, timings: &mut Timings) -> Result<(), Failure> {
    if is_verifying() {
        (program.verify())
            .map_err(|fault| Failure::internal(format!("malformed ANF after {after}: {fault}")))?;
        timings.lap("verify");
    }
    Ok(())
}

fn render(texts: &Sources, diagnostics: &[Diagnostic]) -> String {
    let rendered = diagnostics.iter().map(|diagnostic| texts.render(diagnostic, true));
    rendered.collect::<Vec<_>>().join("\n")
}
