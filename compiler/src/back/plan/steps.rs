//! What each step needs done, and what it adds to what is known.
//!
//! A step that passes its checks says something of its operands, and that holds in every block
//! that it dominates. So do tests ([`super::branches`]) and arithmetic ([`super::arithmetic`]).
//! Starting with nothing known of `v`, and `i` a fixnum from 0 up:
//!
//! | Step | Needs | Adds |
//! |---|---|---|
//! | `n = (vector-length v)` | A check that `v` is a vector | `v` is one; `n` is its length |
//! | `(< i n)` is true | A comparison of fixnums | `i` is at most that length less 1 |
//! | `x = (vector-ref v i)` | No check | `v` has an element |
//! | `j = (+ i 1)` | No test for overflow | `j` is from 1 up to that length |

use analysis::ir::{
    Arithmetic, Atom, Behaviour, Call, Callee, Kinds, Layout, Op, Primitive, Spread, Step, Type,
    Var,
};

use super::bounds::{Known, LENGTH_MAX, Range, Symbol, UpperBound};
use super::infer::Inference;
use super::{Mode, Operands, Operator, StepPlan};
use crate::back::not_asked_for;
use crate::back::represent::Rep;
use crate::primitives::{Bitwise, Implementation, Inline, implementation_of};

const BYTES: Range = Range::new(0, u8::MAX as i64);
const CODE_POINTS: Range = Range::new(0, char::MAX as i64);

impl Inference<'_> {
    /// Plans a step, and returns what is known of its result. An empty type says that it fails.
    pub(super) fn step(&mut self, Step { var, op, .. }: &Step) -> (StepPlan, Known) {
        let mut operands = Operands::new();
        // Captures may be bound later in the same run, and need no checks.
        if !matches!(op, Op::Closure(_)) {
            op.for_each_atom(|&atom| operands.push(self.operand(atom)));
        }
        let mut plan = StepPlan { operands, mode: Mode::General, is_in_range: false };
        let result = match op {
            Op::Copy(atom) => self.atom(*atom),
            Op::Primitive(id, args) => {
                self.primitive(&self.program.primitives[*id], *var, args, &mut plan)
            }
            Op::Call(call) => self.call(call),
            Op::Closure(_) => Known::of(Kinds::PROCEDURE),
            Op::IsClosureOf(..) => Known::of(Kinds::BOOLEAN),
            Op::SetGlobal(..) => Known::of(Kinds::UNSPECIFIED),
            Op::Continuation => Known::of(Kinds::CONTINUATION),
            Op::Captured { .. } | Op::Global(_) => Known::of(Type::ANY),
            other => not_asked_for(other),
        };
        // What arrives unboxed must never be tested as a tagged word.
        match self.representations.fetched_by(self.program, self.body.id, op) {
            Rep::Float => (plan, Known::of(result.ty.meet(Kinds::FLONUM))),
            Rep::Tagged | Rep::Word => (plan, result),
        }
    }

    fn call(&mut self, call: &Call) -> Known {
        let may_succeed = match call.callee {
            Callee::Value(operator, Spread::None) => self.narrow(operator, Kinds::PROCEDURE),
            _ => true,
        };
        Known::of(if may_succeed { Type::ANY } else { Type::NONE })
    }

    pub(super) fn is_runtime_result(&self, atom: Atom) -> bool {
        let Some(Op::Primitive(id, _)) = self.definition(atom) else { return false };
        matches!(implementation_of(&self.program.primitives[*id]), Some(Implementation::Runtime(_)))
    }

    fn primitive(
        &mut self,
        primitive: &Primitive,
        var: Var,
        args: &[Atom],
        plan: &mut StepPlan,
    ) -> Known {
        for (index, &arg) in args.iter().enumerate() {
            if !self.narrow(arg, primitive.param(index)) {
                return Known::of(Type::NONE);
            }
        }
        if let Some(operator) = Operator::of(primitive) {
            return self.arithmetic(primitive, operator, var, args, plan);
        }
        let result = Known::of(primitive.result);
        match (primitive.behaviour, implementation_of(primitive)) {
            (Behaviour::Identity, _) => self.atom(args[0]),
            (Behaviour::Compare(_), _) => {
                self.comparison(primitive, args, plan);
                result
            }
            (Behaviour::Make(Layout::Vector), _) => {
                Known { least_length: args.len() as i64, ..result }
            }
            (Behaviour::MakeVector, _) => {
                self.refine(args[0], |length| length.within(Range::new(0, LENGTH_MAX)));
                let least_length = self.atom(args[0]).range.low.max(0);
                Known { least_length, length: self.symbol(args[0]), ..result }
            }
            (Behaviour::VectorRef | Behaviour::VectorSet, _) => {
                self.recall_length(args[0]);
                plan.is_in_range = self.index(args[0], args[1]);
                result
            }
            (_, Some(Implementation::Inline(inline))) => self.inline(inline, args, result, plan),
            _ => result,
        }
    }

    /// Adds bounds to the `result` that the primitive's signature gives.
    fn inline(
        &mut self,
        inline: Inline,
        args: &[Atom],
        result: Known,
        plan: &mut StepPlan,
    ) -> Known {
        let range = |index: usize| self.atom(args[index]).range;
        let wrapping = |operator| match range(0).apply(operator, range(1)) {
            exact if exact.is_within(Range::FIXNUM) => result.within(exact),
            _ => result,
        };
        match inline {
            Inline::Length | Inline::VectorLength => {
                let lengths = Range::new(self.atom(args[0]).least_length, LENGTH_MAX);
                Known { equals: self.length_of(args[0]), ..result.within(lengths) }
            }
            Inline::StringRef | Inline::StringSet | Inline::ByteSet => {
                plan.is_in_range = self.index(args[0], args[1]);
                result
            }
            Inline::ByteRef => {
                plan.is_in_range = self.index(args[0], args[1]);
                result.within(BYTES)
            }
            Inline::CharToInteger => result.within(CODE_POINTS),
            Inline::WrappingAdd => wrapping(Arithmetic::Add),
            Inline::WrappingSubtract => wrapping(Arithmetic::Subtract),
            Inline::WrappingMultiply => wrapping(Arithmetic::Multiply),
            Inline::And => result.within(range(0).apply_to_bits(Bitwise::And, range(1))),
            Inline::ShiftRight if range(0).low >= 0 => result.within(Range::new(0, range(0).high)),
            _ => result,
        }
    }

    /// Adds what the whole program's flows show of the length of `vector`.
    fn recall_length(&mut self, vector: Atom) {
        let lengths = &self.representations.least_lengths;
        if let Some(&least) = vector.as_var().and_then(|var| lengths.get(&(self.body.id, var))) {
            self.refine(vector, |known| Known {
                least_length: known.least_length.max(least),
                ..known
            });
        }
    }

    /// The name of a fixnum in symbolic bounds.
    pub(super) fn symbol(&self, atom: Atom) -> Option<Symbol> {
        self.atom(atom).equals.or(atom.as_var().map(Symbol::ValueOf))
    }

    fn length_of(&self, object: Atom) -> Option<Symbol> {
        self.atom(object).length.or(object.as_var().map(Symbol::LengthOf))
    }

    /// Whether `index` is known to be within `object`. From here on it is.
    fn index(&mut self, object: Atom, index: Atom) -> bool {
        let before = self.atom(index);
        let (length, least_length) = (self.length_of(object), self.atom(object).least_length);
        let is_below_length = before.range.high < least_length
            || length.is_some_and(|length| before.offset_from(length, least_length) < 0);

        let last = length.map(|symbol| UpperBound { symbol, offset: -1 });
        self.refine(index, |known| known.within(Range::new(0, LENGTH_MAX - 1)).bounded_by(last));
        let least_length = least_length.max(before.range.low + 1);
        self.refine(object, |known| Known { least_length, ..known });

        is_below_length && before.range.low >= 0
    }
}
