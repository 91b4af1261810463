//! The ways to build a program, which must all give it the same behaviour.

use crate::Outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub name: &'static str,
    flags: &'static [&'static str],
}

impl Mode {
    pub const PLAIN: Mode = Mode { name: "plain", flags: &[] };

    const ALL: [Mode; 11] = [
        Mode::PLAIN,
        Mode { name: "none", flags: &["--analysis=none"] },
        Mode { name: "0cfa", flags: &["--analysis=0cfa"] },
        Mode { name: "1cfa", flags: &["--analysis=1cfa"] },
        Mode { name: "pdcfa", flags: &["--analysis=pdcfa"] },
        Mode { name: "pdcfa-gc", flags: &["-O"] },
        Mode { name: "check-flow", flags: &["-O", "--check-flow"] },
        Mode { name: "exact-cfa", flags: &["--analysis=exact-cfa"] },
        Mode { name: "exact-cfa-gc", flags: &["--analysis=exact-cfa-gc"] },
        Mode { name: "exact-pdcfa", flags: &["--analysis=exact-pdcfa"] },
        Mode { name: "exact-pdcfa-gc", flags: &["--analysis=exact-pdcfa-gc"] },
    ];

    /// Those that `SCHC_TEST_MODES` names, or all.
    pub fn from_environment() -> Vec<Mode> {
        let Ok(names) = std::env::var("SCHC_TEST_MODES") else { return Mode::ALL.to_vec() };
        let named = |name| {
            let mode = Mode::ALL.into_iter().find(|mode| mode.name == name);
            mode.unwrap_or_else(|| panic!("SCHC_TEST_MODES: no mode is called {name}"))
        };
        names.split(',').map(named).collect()
    }

    pub fn is_exact(self) -> bool {
        self.name.starts_with("exact-")
    }

    /// The arguments for `schc build`. The exact analyses are exponential, so they get a budget.
    pub fn flags(self, states: usize) -> impl Iterator<Item = String> {
        let budget = self.is_exact().then(|| format!("--state-budget={states}"));
        self.flags.iter().map(|&flag| flag.to_owned()).chain(budget)
    }

    pub fn ran_out_of_states(build: &Outcome) -> bool {
        build.status.code() == Some(1) && build.stderr.contains("--state-budget")
    }
}
