//! The tests that share a generator of programs, or look inside. Those in `tests/` use only what a
//! client can.

mod builder;
mod concrete;
mod exact;
mod generate;
mod heap;
mod optimise;
mod passes;
mod pushdown;
mod soundness;
mod text;
mod verify;

use crate::{Analysis, Options, Program, Report, Sensitivity};

const SENSITIVITIES: [Sensitivity; 4] = [
    Sensitivity::CallSites(0),
    Sensitivity::CallSites(1),
    Sensitivity::CallSites(2),
    Sensitivity::Polymorphic,
];

fn parse(text: &str) -> Program {
    Program::parse(text).unwrap_or_else(|fault| panic!("{fault} in\n{text}"))
}

/// The paper's four machines. The last has both techniques.
fn machines() -> impl Iterator<Item = Analysis> {
    Analysis::ALL.iter().copied().filter(|analysis| analysis.is_exact())
}

fn options(analysis: Analysis, sensitivity: Sensitivity, budget: usize) -> Options {
    Options::new(analysis).with_sensitivity(sensitivity).with_budget(budget)
}

/// The report of each analysis that finishes within `budget` states, with its name.
fn all_reports(program: &Program, budget: usize) -> Vec<(String, Report)> {
    let mut found = Vec::new();
    for &analysis in Analysis::ALL.iter().filter(|&&analysis| analysis != Analysis::None) {
        let count = if analysis.is_exact() { SENSITIVITIES.len() } else { 1 };
        for &sensitivity in &SENSITIVITIES[..count] {
            if let Ok(report) = program.analyse(&options(analysis, sensitivity, budget)) {
                found.push((format!("{analysis} at {sensitivity}"), report));
            }
        }
    }
    found
}
