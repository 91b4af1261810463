//! Runs a program on its input, and counts what each call of the source does.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use analysis::ir::{LambdaId, Position};

use super::{Executable, measure};
use crate::back::Counting;
use crate::driver::{self, Settings, Source, Timings};
use crate::failure::Failure;

const TIMEOUT_SECONDS: u32 = 3600;

/// What the copies of one call did.
#[derive(Default)]
pub struct Runs {
    pub count: u64,
    pub callees: BTreeSet<LambdaId>,
}

pub struct Profile {
    /// The calls that the build left, and that ran.
    pub calls: BTreeMap<Position, Runs>,
    /// How the program broke down, if it did.
    pub fault: Option<String>,
}

impl Profile {
    /// Builds with `settings`, and runs with `input` as standard input. The output is dropped.
    pub fn of(source: &Source, settings: &Settings, input: &Path) -> Result<Profile, Failure> {
        let settings = &Settings { counting: Counting::EachCall, ..settings.clone() };
        let (timings, scratch) = (&mut Timings::start(), driver::scratch_folder()?);
        let [executable, statistics] = ["program", "counts"].map(|name| scratch.path().join(name));
        let program = driver::rewrite(&source.program, settings, timings)?;
        let object = driver::generate(&program, settings, timings)?.object;
        driver::link(&object, &source.texts, settings, &executable, timings)?;

        let executable = Executable { program: executable, arguments: Vec::new() };
        let run = measure::run(
            &executable,
            Some(input),
            Some(&statistics),
            TIMEOUT_SECONDS,
            scratch.path(),
        )?;
        let (behaviour, _) =
            run.ok_or(Failure::Other("the program did not end within an hour".into()))?;
        let fault = behaviour.fault();
        let counts = read_counts(&statistics).ok_or_else(|| {
            Failure::Other(format!(
                "the program left no counts: {}",
                fault.as_deref().unwrap_or("")
            ))
        })?;
        let mut calls = BTreeMap::<Position, Runs>::new();
        for (site, lambda, count) in counts {
            let runs = calls.entry(program.view().sites[site].position).or_default();
            runs.count += count;
            runs.callees.insert(lambda.into());
        }
        Ok(Profile { calls, fault })
    }
}

/// Each is a site, a lambda, and how often the one called the other.
fn read_counts(statistics: &Path) -> Option<Vec<(usize, usize, u64)>> {
    let mut all: serde_json::Value =
        serde_json::from_slice(&std::fs::read(statistics).ok()?).ok()?;
    serde_json::from_value(all["calls"].take()).ok()
}
