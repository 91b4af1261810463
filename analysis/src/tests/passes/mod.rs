//! Each rewrite fires, and declines in the nearest case where it would be wrong.
//!
//! Unless a test asks for one, no analysis runs, so a value that has been through `hide` is unknown. Each program defines `f`
//! and calls it through `hide`, which keeps its code apart to be looked at.

mod cells;
mod flatten;
mod fold;
mod inline;
mod lists;
mod numbers;
mod recursion;
mod sink;
mod spread;
mod thread;
mod uncurry;

use std::ops::ControlFlow;

use crate::concrete::{self, Outcome};
use crate::ir::{Behaviour, Code, Op, Program, Step};
use crate::tests::optimise::extended;
use crate::{Analysis, Event, Options, Pass};

const STEPS: usize = 100_000;
const HIDE: &str = "(define (hide x) (vector-ref (make-vector 1 x) 0))";
/// `(mark)` returns again at each `(throw k value)`. It is hidden, so that it stays a call.
const MARK: &str = "(define k #f) (define mark (hide (lambda () (set! k (continuation)) #t)))";

struct Rewritten {
    before: Program,
    after: Program,
    outcome: Outcome,
}

/// The program on either side of the first run of `pass`, which must keep its behaviour.
fn rewrite(pass: Pass, text: &str) -> Rewritten {
    rewrite_with(Analysis::None, pass, text)
}

fn rewrite_with(analysis: Analysis, pass: Pass, text: &str) -> Rewritten {
    let program = crate::tests::parse(&format!("{HIDE} {text}"));
    let expected = concrete::run(&program, STEPS);
    let mut stages = Vec::new();
    let observer = |event: Event| {
        if let Event::Passed { pass, program } = event {
            stages.push((pass, program.clone()));
        }
        ControlFlow::Continue(())
    };
    program.optimise_with(&extended(Options::new(analysis)), observer).unwrap();
    let index = stages.iter().position(|(own, _)| *own == pass).expect("a pass of the pipeline");
    let [before, after] = [index - 1, index].map(|index| stages[index].1.clone());
    after.verify().unwrap();
    let found = concrete::run(&crate::Program::new(after.clone()), STEPS);
    assert_eq!((&found.outcome, found.output), (&expected.outcome, expected.output), "{text}");
    Rewritten { before, after, outcome: found.outcome }
}

impl Rewritten {
    #[track_caller]
    fn returning(self, value: &str) -> Self {
        assert_eq!(self.outcome, Outcome::Returned(value.to_owned()));
        self
    }

    /// Checks a count over the procedures whose names start with `f`, before the pass and after.
    #[track_caller]
    fn changes(&self, measure: impl Fn(&Program, &Code) -> usize, expected: [usize; 2]) {
        let total = |program: &Program| {
            let is_own = |code: &&Code| program.lambdas[code.lambda].name.starts_with('f');
            program.codes.iter().filter(is_own).map(|code| measure(program, code)).sum::<usize>()
        };
        let [before, after] = [&self.before, &self.after];
        let texts = || [before, after].map(Program::to_string).join("\nbecomes\n");
        assert_eq!([before, after].map(total), expected, "{}", texts());
    }
}

fn behaviour(program: &Program, step: &Step) -> Option<Behaviour> {
    if let Op::Primitive(id, _) = step.op { Some(program.primitives[id].behaviour) } else { None }
}

/// Counts the primitive steps whose behaviour matches.
macro_rules! steps {
    ($behaviour:pat) => {
        |program: &crate::ir::Program, code: &crate::ir::Code| {
            let behaviours =
                code.steps().filter_map(|step| $crate::tests::passes::behaviour(program, step));
            behaviours.filter(|behaviour| matches!(behaviour, $behaviour)).count()
        }
    };
}
use steps;

fn allocations(program: &Program, code: &Code) -> usize {
    steps!(Behaviour::Make(_))(program, code)
}

fn calls(_: &Program, code: &Code) -> usize {
    code.calls().count()
}
