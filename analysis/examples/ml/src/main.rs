//! A small ML on the analysis crate. It runs a program with and without the analysis, and prints
//! the times. docs/embedding.md goes through it.

mod jit;
mod lower;
mod syntax;

use std::time::Instant;

use analysis::{Analysis, Options};

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

const SAMPLE: &str = include_str!("../pipelines.ml");

fn main() -> Fallible<()> {
    let text = std::env::args().nth(1).map_or(Ok(SAMPLE.to_owned()), std::fs::read_to_string)?;
    let program = lower::lower("program", &syntax::parse(&text)?)?;
    for analysis in [Analysis::None, Analysis::PdcfaGc] {
        let run = jit::compile(program.optimise(&Options::new(analysis))?.view())?;
        let start = Instant::now();
        let result = run().ok_or("the result is no integer")?;
        println!("{analysis:>8}: {result} in {:.1?}", start.elapsed());
    }
    Ok(())
}

#[test]
fn machine_code_agrees_with_the_concrete_machine() {
    use analysis::concrete::{Outcome, run};
    let text = SAMPLE.replace("repeat 500", "repeat 2");
    let program = lower::lower("sample", &syntax::parse(&text).unwrap()).unwrap();
    assert_eq!(run(&program, 1_000_000).outcome, Outcome::Returned("333085501".into()));
    for analysis in [Analysis::None, Analysis::Monovariant, Analysis::PdcfaGc] {
        let optimised = program.optimise(&Options::new(analysis)).unwrap();
        assert_eq!(jit::compile(optimised.view()).unwrap()(), Some(333085501), "{analysis}");
    }
}
