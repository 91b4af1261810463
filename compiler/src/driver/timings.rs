//! Time per pass.

use std::fmt;
use std::time::{Duration, Instant};

use indexmap::IndexMap;

/// A stopwatch that adds up the laps of each name.
pub struct Timings {
    last_lap: Instant,
    passes: IndexMap<String, (Duration, u32)>,
}

impl Timings {
    pub fn start() -> Timings {
        Timings { last_lap: Instant::now(), passes: IndexMap::new() }
    }

    /// Charges the time since the previous lap to `pass`.
    pub fn lap(&mut self, pass: &str) {
        let now = Instant::now();
        let (time, runs) = self.passes.entry(pass.to_owned()).or_default();
        *time += now - std::mem::replace(&mut self.last_lap, now);
        *runs += 1;
    }

    pub fn total(&self) -> Duration {
        self.passes.values().map(|&(time, _)| time).sum()
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let total = self.total().as_secs_f64();
        for (pass, &(time, runs)) in &self.passes {
            let seconds = time.as_secs_f64();
            let name = if runs > 1 { format!("{pass} ({runs} times)") } else { pass.clone() };
            writeln!(f, "{:9.1} ms {:3.0}%  {name}", seconds * 1e3, seconds / total * 100.0)?;
        }
        writeln!(f, "{:9.1} ms       total", total * 1e3)
    }
}
