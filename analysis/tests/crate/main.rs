//! The crate's tests, in one executable.

mod builder;
mod concrete;
mod exact;
mod generate;
mod interface;
mod optimise;
mod passes;
mod pushdown;
mod soundness;
mod text;
mod verify;

use analysis::exact::Machine;
use analysis::facts::Facts;
use analysis::ir::{self, Program};
use analysis::summary::{self, Precision};
use analysis::{Analysis, Sensitivity};

const SENSITIVITIES: [Sensitivity; 4] = [
    Sensitivity::CallSites(0),
    Sensitivity::CallSites(1),
    Sensitivity::CallSites(2),
    Sensitivity::Polymorphic,
];

fn parse(text: &str) -> Program {
    ir::text::parse(text).unwrap_or_else(|fault| panic!("{fault} in\n{text}"))
}

fn machines() -> impl Iterator<Item = Machine> {
    Analysis::ALL.iter().filter_map(|analysis| analysis.machine())
}

/// The facts of each analysis that finishes within `budget` states, with its name.
fn all_facts(program: &Program, budget: usize) -> Vec<(String, Facts)> {
    let mut found = Vec::from(
        [Precision::Monovariant, Precision::Contexts]
            .map(|precision| (format!("{precision:?}"), summary::analyse(program, precision))),
    );
    for machine in machines() {
        for sensitivity in SENSITIVITIES {
            if let Ok(run) = analysis::exact::analyse(program, machine, sensitivity, budget) {
                found.push((format!("{machine:?} at {sensitivity}"), run.facts));
            }
        }
    }
    found
}
