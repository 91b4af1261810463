//! Generated programs do the same in every mode. docs/testing.md says how to run more of them.

mod generate;
mod grammar;
mod judge;
mod program;
mod shrink;
mod sort;
mod term;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Mutex;

use judge::{Symptom, Witness, judge};
use libtest_mimic::{Failed, Trial};
use program::{Dialect, Program};
use schc_tests::{Machine, Mode};

const SHORT_RUN: Range<u64> = 0..60;
/// The exact analyses do not finish on programs of more top-level forms than this.
const EXACT_FORMS: usize = 5;
/// The most programs that shrinking tries, and the most when each may take a build's whole allowance.
const ATTEMPTS: usize = 300;
const COSTLY_ATTEMPTS: usize = 30;

/// How many programs each witness agreed on.
static AGREED: Mutex<BTreeMap<&str, usize>> = Mutex::new(BTreeMap::new());

fn main() -> ExitCode {
    let status = schc_tests::main(|| {
        if let Some(folder) = std::env::var_os("SCHC_TEST_KEEP") {
            save_programs(Path::new(&folder));
        }
        let machine = Machine::from_environment();
        let missing_tools = machine.missing_tools();
        if let Some(reason) = &missing_tools {
            eprintln!("Skipping every program for {}: {reason}", machine.triple);
        }
        let has_guile = judge::has_guile();
        if !has_guile {
            eprintln!("Not comparing with Guile, which is not installed (Debian's is guile-3.0)");
        }
        let trial = |seed| {
            let machine = machine.clone();
            Trial::test(format!("seed-{seed}"), move || check(seed, &machine, has_guile))
                .with_ignored_flag(missing_tools.is_some())
        };
        seeds().map(trial).chain([Trial::test("shrinking", shrinking_keeps_the_fault)]).collect()
    });
    for (name, count) in AGREED.lock().expect("no panic under the lock").iter() {
        println!("{count:6} programs agree under {name}");
    }
    status
}

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("SCHC_TEST_SEEDS") else { return SHORT_RUN };
    let range = text.split_once("..").and_then(|(from, to)| from.parse().ok().zip(to.parse().ok()));
    let (from, to) = range.unwrap_or_else(|| panic!("SCHC_TEST_SEEDS={text}: write it as 0..1000"));
    from..to
}

fn save_programs(folder: &Path) {
    for seed in seeds() {
        let path = folder.join(format!("seed-{seed}.scm"));
        std::fs::write(&path, generate::program(seed).text())
            .unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
    }
}

fn check(seed: u64, machine: &Machine, has_guile: bool) -> Result<(), Failed> {
    let program = generate::program(seed);
    let mut witnesses: Vec<_> = Mode::from_environment().into_iter().map(Witness::Schc).collect();
    // Finding out that an exact analysis does not finish takes as long as a build.
    witnesses.retain(|witness| program.forms.len() <= EXACT_FORMS || !witness.is_exact());
    witnesses.extend((has_guile && program.dialect == Dialect::Portable).then_some(Witness::Guile));
    let fault = match judge(&program.text(), &witnesses, machine) {
        Err(fault) => fault,
        Ok(agreed) => {
            let mut counts = AGREED.lock().expect("no panic under the lock");
            agreed.iter().for_each(|witness| *counts.entry(witness.name()).or_default() += 1);
            return Ok(());
        }
    };
    let same_fault = |program: &Program| {
        let other = judge(&program.text(), &[fault.witness], machine).err();
        other.filter(|other| (other.witness, other.symptom) == (fault.witness, fault.symptom))
    };
    let attempts = if fault.symptom == Symptom::BuildBlowsUp { COSTLY_ATTEMPTS } else { ATTEMPTS };
    let small = shrink::shrink(program.clone(), attempts, |program| same_fault(program).is_some());
    let details = same_fault(&small).map_or(fault.details.clone(), |fault| fault.details);
    // A long run is often cut short, so each failure is also kept as it is found.
    let path = format!("{}/seed-{seed}.scm", env!("CARGO_TARGET_TMPDIR"));
    let heading = format!("{:?} under {}\n{details}", fault.symptom, fault.witness.name());
    std::fs::write(&path, format!("{}#|\n{heading}\n|#\n", small.text()))?;
    Err(format!("{heading}\n\nShrunk, and saved as {path}:\n{}", small.text()).into())
}

/// With a word standing in for a fault.
fn shrinking_keeps_the_fault() -> Result<(), Failed> {
    let words = |program: &Program| program.forms.iter().flat_map(term::Term::words).count();
    let fails = |program: &Program| program.forms.iter().any(|it| it.words().any(|w| w == "cdr"));
    let is_large = |program: &Program| words(program) > 1_000 && fails(program);
    let large = SHORT_RUN.map(generate::program).find(is_large).ok_or("no large program")?;
    let small = shrink::shrink(large, ATTEMPTS, fails);
    assert!(fails(&small) && small.forms.len() == 1 && words(&small) < 150, "{}", small.text());
    Ok(())
}
