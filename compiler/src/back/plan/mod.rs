//! Decides, step by step, which checks a procedure needs and how it does its arithmetic.
//!
//! A procedure has a *general* plan, which assumes only what is proven. Where numbers are likely,
//! but not proven, to be fixnums or flonums, it also has a *fast* plan. That one tests each guess
//! once and then relies on it, and when a test or an overflow check fails it leaves for the same
//! point of the general version, never to rejoin. So a loop keeps its counters untested and its
//! flonums unboxed even though its bound came from `read`.

mod arithmetic;
mod bounds;
mod branches;
mod guess;
mod infer;
mod steps;
mod words;

use analysis::ir::{
    Arithmetic, Behaviour, Code, CodeId, Graph, Label, Liveness, Loops, Primitive, Program, Type,
    Var,
};
pub use arithmetic::rounded_fraction;
pub use bounds::Range;
pub use guess::Guess;
use index_vec::IndexVec;
use smallvec::SmallVec;

pub use words::integer_of;

use super::represent::{Rep, Representations};
use crate::primitives::{Bitwise, Implementation, implementation_of};

/// A code with the graphs that planning and emission share.
pub struct Body<'a> {
    pub id: CodeId,
    pub code: &'a Code,
    pub graph: Graph,
    pub loops: Loops,
    pub liveness: Liveness,
}

impl<'a> Body<'a> {
    pub fn of(id: CodeId, code: &'a Code) -> Self {
        let graph = Graph::of(code);
        Body { id, code, loops: graph.loops(), liveness: Liveness::of(code, &graph), graph }
    }
}

pub struct Plan {
    /// The type of each variable where it is bound.
    pub types: IndexVec<Var, Type>,
    /// How each is held, if it is a parameter of a block or the result of [`Mode::Word`].
    pub reps: IndexVec<Var, Rep>,
    /// `None` for a block that is never reached.
    pub blocks: IndexVec<Label, Option<BlockPlan>>,
}

#[derive(Clone, Default)]
pub struct BlockPlan {
    /// Shorter than the block when a step cannot succeed.
    pub steps: Vec<StepPlan>,
    /// What is known of the exit's operands; `None` if it is never reached.
    pub exit: Option<Operands>,
    /// Guesses to test before the exit.
    pub guards: Vec<Guard>,
}

/// A test that `var`, known to be a `ty`, is what it was guessed to be.
#[derive(Clone, Copy)]
pub struct Guard {
    pub var: Var,
    pub ty: Type,
    pub guess: Guess,
}

/// What is known of an operand before any check.
#[derive(Clone, Copy)]
pub struct Operand {
    pub ty: Type,
    /// Holds if it is a fixnum.
    pub range: Range,
    /// It is an exact integer from 0 to 2^64 - 1.
    pub is_word: bool,
}

pub type Operands = SmallVec<[Operand; 3]>;

#[derive(Clone)]
pub struct StepPlan {
    pub operands: Operands,
    pub mode: Mode,
    /// The result cannot overflow, or the index is within its object.
    pub is_in_range: bool,
}

/// How arithmetic or a comparison is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// On any numbers.
    General,
    /// On fixnums, giving one. What is not proven of that is guarded.
    Fixnum,
    /// On flonums. Each operand is guarded to have one of its kinds, and converted if exact.
    Flonum([analysis::ir::Kinds; 2]),
    /// On unsigned machine words.
    Word(Words),
}

/// How a step on machine words relates to the integers that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Words {
    /// It takes the low bits of any integers, and gives only the low bits of its result.
    Wrapped,
    /// It takes the low bits of any integers, which are all that its result depends on.
    Masked,
    /// Its operands fit in words. What is not proven of that is guarded.
    Whole,
}

/// What gives a number from two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Arithmetic(Arithmetic),
    Bitwise(Bitwise),
}

impl Operator {
    pub fn of(primitive: &Primitive) -> Option<Operator> {
        match (primitive.behaviour, implementation_of(primitive)?) {
            (Behaviour::Arithmetic(operator), _) => Some(Operator::Arithmetic(operator)),
            (_, Implementation::Bitwise(operator)) => Some(Operator::Bitwise(operator)),
            _ => None,
        }
    }

    pub fn is_integer_division(self) -> bool {
        use Arithmetic::{Modulo, Quotient, Remainder};
        matches!(self, Operator::Arithmetic(Quotient | Remainder | Modulo))
    }
}

/// [`plan`], or in the tests of the assertions one that errs.
pub type Planner<'a> = &'a dyn Fn(&Program, &Representations, &Body, bool) -> (Plan, Option<Plan>);

/// The fewest guesses that pay for a second version of a procedure without loops.
const LEAST_GUESSES: usize = 2;

/// The general plan, and the fast one if there is enough to gain.
pub fn plan(
    program: &Program,
    representations: &Representations,
    body: &Body,
    may_guess: bool,
) -> (Plan, Option<Plan>) {
    let infer =
        |usage, guesses| infer::Inference::new(program, representations, body, usage, guesses);
    let unknown = words::Usage::unknown(body.code);
    let mut general = infer(&unknown, None).finish();
    if !may_guess {
        return (general, None);
    }
    let usage = words::Usage::of(program, body, &general);
    if usage != unknown {
        general = infer(&usage, None).finish();
    }
    let guesses = guess::guesses(program, body.code, representations.has_unknown_integers);
    let mut fast = infer(&usage, Some(&guesses));
    fast.converge();
    let is_in_loop = |&(label, _): &(Label, _)| body.loops.innermost[label].is_some();
    if fast.guessed.len() < LEAST_GUESSES && !fast.guessed.iter().any(is_in_loop) {
        return (general, None);
    }
    fast.hoist_guards();
    (general, Some(fast.finish()))
}
