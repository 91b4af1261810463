//! `schc analyze`.

use std::time::Instant;

use analysis::pushdown::Size;
use analysis::{Analysis, Program, Sensitivity};
use target_lexicon::Triple;

use super::arguments::{Analyze, AnalyzeFormat};
use crate::compare::Profile;
use crate::driver::fates::Fates;
use crate::driver::{self, Engine, Settings, Source, Timings};
use crate::failure::Failure;
use crate::report::flow::FlowReport;
use crate::report::hot_calls::Ran;
use crate::report::source_page::{View, source_page};
use crate::report::table;
use crate::terminal;

pub fn analyze(arguments: &Analyze) -> Result<(), Failure> {
    arguments.exact.check_applies_to(&[arguments.analysis])?;
    let refuse = |message: &str| Err(Failure::Usage(message.to_owned()));
    let load = || {
        let options = arguments.libraries.options(&Triple::host());
        Source::load(&arguments.file, &options, &mut Timings::start())
            .inspect(|source| terminal::tell(&source.unbound_names))
    };
    let report = |render: fn(&FlowReport) -> String| {
        let (source, engine) = (load()?, arguments.exact.engine(arguments.analysis));
        let start = Instant::now();
        let findings = &engine.run(&source.program, &arguments.tune.tuning())?;
        let seconds = start.elapsed().as_secs_f64();
        terminal::tell(&source.warnings(findings));
        terminal::print(&render(&FlowReport {
            program: source.program.view(),
            engine,
            findings,
            profile: profile_as_written(&source, arguments)?.as_ref(),
            seconds,
        }))
    };
    let rows = || load().map(|source| table_rows(&source.program, arguments));
    match (arguments.table, arguments.format) {
        (true, AnalyzeFormat::Text) => terminal::print_styled(&table::text(&rows()?)),
        (true, AnalyzeFormat::Json) => terminal::print(&table::json(&rows()?)),
        (true, _) => refuse("--table is printed as text or json"),
        (false, AnalyzeFormat::Html) => terminal::print(&page(&load()?, arguments)?),
        (_, AnalyzeFormat::Text | AnalyzeFormat::Dot) if arguments.input.is_some() => {
            refuse("--input adds to the formats html and json")
        }
        _ if arguments.analysis == Analysis::None => {
            refuse("--analysis none finds nothing to report")
        }
        (false, AnalyzeFormat::Text) => report(|report| report.text()),
        (false, AnalyzeFormat::Json) => report(|report| report.json()),
        (false, AnalyzeFormat::Dot) => report(|report| report.dot()),
    }
}

/// What the calls do without `-O`, which leaves each all of its callees.
fn profile_as_written(source: &Source, arguments: &Analyze) -> Result<Option<Profile>, Failure> {
    let Some(input) = &arguments.input else { return Ok(None) };
    let profile = Profile::of(source, &Settings::for_host(None), input)?;
    if let Some(fault) = &profile.fault {
        terminal::tell(&format!("warning: the counts stop where the program {fault}"));
    }
    Ok(Some(profile))
}

fn table_rows(program: &Program, arguments: &Analyze) -> Vec<table::Row> {
    let engine = |analysis| arguments.exact.engine(analysis);
    let machines =
        [Analysis::ExactCfa, Analysis::ExactPdcfa, Analysis::ExactCfaGc, Analysis::ExactPdcfaGc];
    let exact = [0, 1].into_iter().flat_map(|k| {
        machines.map(|analysis| Engine { context: Sensitivity::CallSites(k), ..engine(analysis) })
    });
    let row = |engine: Engine| {
        let start = Instant::now();
        let result = engine.try_run(program, &arguments.tune.tuning());
        let seconds = start.elapsed().as_secs_f64();
        let (size, singleton_variables) = match &result {
            Ok(findings) => {
                let graph = findings.state_graph();
                let size = graph.map(|graph| Size { states: graph.states(), edges: graph.edges() });
                (size, findings.singleton_variables().count())
            }
            Err(stopped) => (
                Some(Size { states: stopped.states, edges: stopped.edges }),
                stopped.singleton_bound,
            ),
        };
        table::Row { engine, finished: result.is_ok(), size, singleton_variables, seconds }
    };
    let summaries = [Analysis::Monovariant, Analysis::CallSite, Analysis::Pdcfa, Analysis::PdcfaGc];
    exact.chain(summaries.map(engine)).map(row).collect()
}

fn page(source: &Source, arguments: &Analyze) -> Result<String, Failure> {
    let mut analyses = vec![Analysis::None, Analysis::Monovariant, Analysis::PdcfaGc];
    let shown =
        analyses.iter().position(|&usual| usual == arguments.analysis).unwrap_or_else(|| {
            analyses.push(arguments.analysis);
            analyses.len() - 1
        });
    let progress = terminal::progress_bar(analyses.len());
    let (mut views, mut ran) = (Vec::new(), None);
    for analysis in analyses {
        progress.set_message(format!("optimising with {analysis}"));
        let engine = arguments.exact.engine(analysis);
        let mut settings = Settings::for_host(Some(engine));
        settings.passes.tuning = arguments.tune.tuning();
        let run = || engine.run(&source.program, &settings.passes.tuning);
        let findings = (analysis != Analysis::None).then(run).transpose()?;
        let optimised = driver::rewrite(&source.program, &settings, &mut Timings::start())?;
        views.push(View { analysis, findings, fates: Fates::of(optimised.view()) });
        if let Some(input) = arguments.input.as_ref().filter(|_| analysis == arguments.analysis) {
            progress.set_message("running the program");
            let optimised = Profile::of(source, &settings, input)?;
            ran = profile_as_written(source, arguments)?
                .map(|as_written| Ran { optimised, as_written });
        }
        progress.inc(1);
    }
    progress.finish_and_clear();
    if let Some(findings) = &views[shown].findings {
        terminal::tell(&source.warnings(findings));
    }
    Ok(source_page(source, &arguments.file.to_string_lossy(), &views, shown, ran.as_ref()))
}
