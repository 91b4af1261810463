//! Builds a program in several ways, checks that the builds agree, and measures them.

mod chez;
mod diff;
mod measure;
mod profile;
mod statistics;

use std::ffi::OsString;
use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use analysis::{CallSite, Options};
use indicatif::ProgressBar;

pub use diff::{Diff, DiffForm};
pub use measure::serve_measurement;
pub use profile::{Profile, Runs};
pub use statistics::{Sample, geometric_mean};

use crate::back::Counting;
use crate::driver::fates::{FateCounts, Fates};
use crate::driver::{self, Engine, Settings, Source, Timings};
use crate::failure::Failure;
use crate::front;
use measure::{Behaviour, Cost};

/// A compiler other than schc.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Peer {
    /// Chez Scheme's compile-program, at its safe optimize-level 2
    Chez,
}

/// One way to build a program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contestant {
    Plain,
    Optimised(Engine),
    Peer(Peer),
}

impl fmt::Display for Contestant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Contestant::Plain => f.write_str("no -O"),
            Contestant::Optimised(engine) => engine.analysis.fmt(f),
            Contestant::Peer(Peer::Chez) => f.write_str("chez"),
        }
    }
}

/// What to do with each program.
pub struct Plan {
    /// At least one.
    pub engines: Vec<Engine>,
    pub peer: Option<Peer>,
    pub runs: usize,
    /// For each run.
    pub timeout_seconds: u32,
    pub diff: Option<DiffForm>,
    pub libraries: front::Options,
}

/// The measurements of one program.
pub struct Measured {
    pub path: PathBuf,
    /// In the order of [`Plan::contestants`].
    pub entries: Vec<Entry>,
    pub diff: Option<Diff>,
}

/// The measurements of one build.
pub struct Entry {
    pub contestant: Contestant,
    pub seconds: Sample,
    pub cpu_seconds: Sample,
    pub peak_bytes: u64,
    pub build_seconds: f64,
    /// A peer has none.
    pub counts: Option<Counts>,
}

/// What schc can count in a build of its own.
pub struct Counts {
    pub code_bytes: usize,
    pub calls: FateCounts,
    pub clones: usize,
    pub checks_emitted: usize,
    pub checks_removed: usize,
    pub allocated_bytes: u64,
    pub executed_indirect_calls: u64,
}

/// Something that can be run.
struct Executable {
    program: PathBuf,
    arguments: Vec<OsString>,
}

struct Built {
    executable: Executable,
    seconds: f64,
    counts: Option<Counts>,
}

/// The work on one program.
struct Trial<'a> {
    plan: &'a Plan,
    path: &'a Path,
    input: Option<PathBuf>,
    scratch: &'a Path,
    /// What the first run did, which every other must do too.
    reference: Option<(Contestant, Behaviour)>,
}

impl Plan {
    /// The baseline comes first.
    pub fn contestants(&self) -> Vec<Contestant> {
        let optimised = self.engines.iter().copied().map(Contestant::Optimised);
        let peer = self.peer.map(Contestant::Peer);
        [Contestant::Plain].into_iter().chain(optimised).chain(peer).collect()
    }

    /// Where in [`Plan::contestants`] the last analysis is, which the others are set against.
    pub fn subject(&self) -> usize {
        self.engines.len()
    }

    /// How many steps [`Plan::measure`] advances the progress bar.
    pub fn steps_per_program(&self) -> usize {
        self.contestants().len() * (1 + self.runs)
    }

    /// The peer's name and version. Fails if it is not installed.
    pub fn peer_version(&self) -> Result<Option<String>, Failure> {
        self.peer.map(|Peer::Chez| chez::find().map(|chez| chez.version.clone())).transpose()
    }

    pub fn measure(&self, path: &Path, progress: &ProgressBar) -> Result<Measured, Failure> {
        let scratch = driver::scratch_folder()?;
        let input = Some(path.with_extension("in")).filter(|input| input.is_file());
        let mut trial = Trial { plan: self, path, input, scratch: scratch.path(), reference: None };
        let contestants = self.contestants();
        let announce = |doing, contestant: Contestant| {
            progress.set_message(format!("{}: {doing} {contestant}", path.display()));
        };

        // Every build is judged on the same calls, so that the counts add up to the same total.
        let program = trial.load(&mut Timings::start())?.program;
        let report = program.analyse(&Options::default());
        let report = report.expect("only an exact analysis has a budget");
        let mut builds = Vec::new();
        for (index, &contestant) in contestants.iter().enumerate() {
            announce("building", contestant);
            builds.push(trial.build(
                contestant,
                report.call_sites(),
                &scratch.path().join(index.to_string()),
            )?);
            progress.inc(1);
        }

        // Taking turns, each round from a different start, spreads the machine's moods evenly.
        let mut costs: Vec<Vec<Cost>> = contestants.iter().map(|_| Vec::new()).collect();
        for round in 0..self.runs {
            for turn in 0..contestants.len() {
                let index = (round + turn) % contestants.len();
                announce("running", contestants[index]);
                costs[index].push(trial.run(
                    contestants[index],
                    &builds[index].executable,
                    None,
                )?);
                progress.inc(1);
            }
        }

        let entries = (contestants.into_iter().zip(builds).zip(costs))
            .map(|((contestant, built), costs)| Entry {
                contestant,
                seconds: costs.iter().map(|cost| cost.seconds).collect(),
                cpu_seconds: costs.iter().map(|cost| cost.cpu_seconds).collect(),
                peak_bytes: costs.iter().map(|cost| cost.peak_bytes).max().unwrap_or(0),
                build_seconds: built.seconds,
                counts: built.counts,
            })
            .collect();
        let diff = self.diff.map(|form| Diff::of(&program, self.diff_sides(), form)).transpose()?;
        Ok(Measured { path: path.to_owned(), entries, diff })
    }

    /// The first and the last analysis, or no `-O` and the only one.
    fn diff_sides(&self) -> [Option<Engine>; 2] {
        let first = self.engines.first().filter(|_| self.engines.len() > 1);
        [first.copied(), self.engines.last().copied()]
    }
}

impl Trial<'_> {
    fn load(&self, timings: &mut Timings) -> Result<Source, Failure> {
        Source::load(self.path, &self.plan.libraries, timings)
    }

    fn build(
        &mut self,
        contestant: Contestant,
        calls: &[CallSite],
        out: &Path,
    ) -> Result<Built, Failure> {
        let engine = match contestant {
            Contestant::Plain => None,
            Contestant::Optimised(engine) => Some(engine),
            Contestant::Peer(Peer::Chez) => return chez::find()?.build(self.path, out),
        };
        let mut settings = Settings::for_host(engine);
        let mut timings = Timings::start();
        let driver::Prepared { program, texts, .. } =
            self.load(&mut timings)?.prepare(&settings, &mut timings)?;
        let output = driver::generate(&program, &settings, &mut timings)?;
        driver::link(&output.object, &texts, &settings, out, &mut timings)?;
        let seconds = timings.total().as_secs_f64();

        // Counting calls slows a program down, so it gets a build and a run of its own.
        settings.counting = Counting::IndirectCalls;
        let counting = Executable { program: out.with_extension("counting"), arguments: vec![] };
        let object = driver::generate(&program, &settings, &mut timings)?.object;
        driver::link(&object, &texts, &settings, &counting.program, &mut timings)?;
        let statistics_path = out.with_extension("json");
        self.run(contestant, &counting, Some(&statistics_path))?;
        let statistics = fs::read(&statistics_path).unwrap_or_default();
        let statistics: serde_json::Value = serde_json::from_slice(&statistics).unwrap_or_default();
        let statistic = |key: &str| {
            let missing = || Failure::Other(format!("the program ended without reporting {key}"));
            statistics[key].as_u64().ok_or_else(missing)
        };

        let fates = Fates::of(program.view());
        let counts = Counts {
            code_bytes: output.code_bytes,
            calls: fates.count(calls),
            clones: fates.clones,
            checks_emitted: output.checks_emitted,
            checks_removed: output.checks_removed,
            allocated_bytes: statistic("allocated_bytes")?,
            executed_indirect_calls: statistic("indirect_calls")?,
        };
        let executable = Executable { program: out.to_owned(), arguments: vec![] };
        Ok(Built { executable, seconds, counts: Some(counts) })
    }

    fn run(
        &mut self,
        contestant: Contestant,
        executable: &Executable,
        statistics: Option<&Path>,
    ) -> Result<Cost, Failure> {
        let (input, timeout) = (self.input.as_deref(), self.plan.timeout_seconds);
        let Some((behaviour, cost)) =
            measure::run(executable, input, statistics, timeout, self.scratch)?
        else {
            return Err(Failure::Other(format!(
                "the build with {contestant} did not end within {timeout} s; --timeout sets that"
            )));
        };
        if let Some(fault) = behaviour.fault() {
            return Err(Failure::Other(format!("the build with {contestant} {fault}")));
        }
        match &self.reference {
            None => self.reference = Some((contestant, behaviour)),
            Some((first, expected)) => {
                if let Some(difference) = expected.difference(first, &behaviour, &contestant) {
                    return Err(Failure::Other(difference));
                }
            }
        }
        Ok(cost)
    }
}
