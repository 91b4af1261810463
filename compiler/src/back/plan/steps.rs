//! What each step and each test adds to what is known.

use analysis::ir::{
    Arithmetic, Atom, Behaviour, Callee, Comparison, Kinds, Layout, Op, Primitive, Spread, Type,
};

use super::bounds::{Known, LENGTH_MAX, Range, Symbol};
use super::infer::Inference;
use super::{Guess, Mode, Operands, StepPlan};
use crate::back::represent::Rep;
use crate::primitives::{Implementation, Inline, implementation_of};

/// The integers that a flonum holds exactly.
const EXACT_AS_FLONUM: Range = Range::new(-(1 << 53), 1 << 53);
const BYTE: Range = Range::new(0, 255);

impl Inference<'_> {
    pub(super) fn step(&mut self, op: &Op) -> (StepPlan, Known) {
        let mut operands = Operands::new();
        match op {
            // Captures may be bound later in the same run, and need no checks.
            Op::Closure(_) => {}
            _ => op.for_each_atom(|&atom| operands.push(self.operand(atom))),
        }
        let mut plan = StepPlan { operands, mode: Mode::General, is_in_range: false };
        let result = match op {
            Op::Copy(atom) => self.atom(*atom),
            Op::Primitive(id, args) => {
                self.primitive(&self.program.primitives[*id], args, &mut plan)
            }
            Op::Call(call) => match call.callee {
                Callee::Value(operator, Spread::None)
                    if !self.narrow(operator, Kinds::PROCEDURE) =>
                {
                    Known::of(Type::NONE)
                }
                _ => Known::of(Type::ANY),
            },
            Op::Closure(_) => Known::of(Kinds::PROCEDURE),
            Op::IsClosureOf(..) => Known::of(Kinds::BOOLEAN),
            Op::SetGlobal(..) => Known::of(Kinds::UNSPECIFIED),
            Op::Continuation => Known::of(Kinds::CONTINUATION),
            Op::Captured { .. } | Op::Global(_) => Known::of(Type::ANY),
        };
        // What arrives unboxed must never be tested as a tagged word.
        match self.representations.fetched_by(self.program, self.body.id, op) {
            Rep::Float => (plan, Known::of(result.ty.meet(Kinds::FLONUM))),
            Rep::Tagged => (plan, result),
        }
    }

    pub(super) fn is_runtime_result(&self, atom: Atom) -> bool {
        let Some(Op::Primitive(id, _)) = atom.as_var().and_then(|var| self.definitions[var]) else {
            return false;
        };
        matches!(implementation_of(&self.program.primitives[*id]), Some(Implementation::Runtime(_)))
    }

    fn primitive(&mut self, primitive: &Primitive, args: &[Atom], plan: &mut StepPlan) -> Known {
        for (index, &arg) in args.iter().enumerate() {
            if !self.narrow(arg, primitive.param(index)) {
                return Known::of(Type::NONE);
            }
        }
        let result = Known::of(primitive.result);
        match (primitive.behaviour, implementation_of(primitive)) {
            (Behaviour::Identity, _) => self.atom(args[0]),
            (Behaviour::Arithmetic(operator), _) => {
                self.arithmetic(operator, [args[0], args[1]], plan)
            }
            (Behaviour::Compare(_), _) => {
                plan.mode = self.choose_mode(None, [args[0], args[1]]);
                result
            }
            (Behaviour::Make(Layout::Vector), _) => {
                Known { least_length: args.len() as i64, ..result }
            }
            (Behaviour::MakeVector, _) => {
                self.refine(args[0], |length| length.within(Range::new(0, LENGTH_MAX)));
                Known {
                    least_length: self.atom(args[0]).range.low.max(0),
                    length: self.symbol(args[0]),
                    ..result
                }
            }
            (Behaviour::VectorRef | Behaviour::VectorSet, _) => {
                plan.is_in_range = self.index(args[0], args[1]);
                result
            }
            (_, Some(Implementation::Inline(inline))) => self.inline(inline, args, result, plan),
            _ => result,
        }
    }

    fn inline(
        &mut self,
        inline: Inline,
        args: &[Atom],
        result: Known,
        plan: &mut StepPlan,
    ) -> Known {
        let ranges: smallvec::SmallVec<[Range; 3]> =
            args.iter().map(|&arg| self.atom(arg).range).collect();
        let wrapping = |operator| {
            Some(ranges[0].apply(operator, ranges[1]))
                .filter(|range| range.is_within(Range::FIXNUM))
        };
        let range = match inline {
            Inline::Length | Inline::VectorLength => {
                let range = Range::new(self.atom(args[0]).least_length, LENGTH_MAX);
                return Known { equals: self.length_of(args[0]), ..result.within(range) };
            }
            Inline::StringRef | Inline::StringSet | Inline::ByteRef | Inline::ByteSet => {
                plan.is_in_range = self.index(args[0], args[1]);
                Some(BYTE)
            }
            Inline::CharToInteger => Some(Range::new(0, char::MAX as i64)),
            Inline::WrappingAdd => wrapping(Arithmetic::Add),
            Inline::WrappingSubtract => wrapping(Arithmetic::Subtract),
            Inline::WrappingMultiply => wrapping(Arithmetic::Multiply),
            Inline::And => {
                (ranges.iter().filter(|range| range.low >= 0).map(|range| range.high).min())
                    .map(|high| Range::new(0, high))
            }
            Inline::ShiftRight if ranges[0].low >= 0 => Some(Range::new(0, ranges[0].high)),
            _ => None,
        };
        result.within(range.unwrap_or(Range::FIXNUM))
    }

    /// The name of a fixnum in symbolic bounds.
    fn symbol(&self, atom: Atom) -> Option<Symbol> {
        self.atom(atom).equals.or(atom.as_var().map(Symbol::ValueOf))
    }

    fn length_of(&self, object: Atom) -> Option<Symbol> {
        self.atom(object).length.or(object.as_var().map(Symbol::LengthOf))
    }

    /// Whether `index` is known to be within `object`. From here on it is.
    fn index(&mut self, object: Atom, index: Atom) -> bool {
        let (known, least_length) = (self.atom(index), self.atom(object).least_length);
        let length = self.length_of(object);
        let is_below = known.range.high < least_length
            || length.is_some_and(|length| known.offset_from(length, least_length) < 0);
        self.refine(index, |known| {
            let known = known.within(Range::new(0, LENGTH_MAX - 1));
            length.map_or(known, |length| known.bounded_by(length, -1))
        });
        self.refine(object, |object| Known {
            least_length: least_length.max(known.range.low + 1),
            ..object
        });
        is_below && known.range.low >= 0
    }

    /// Picks the mode of an operation, or with `None` of a comparison, and narrows its operands to
    /// what the mode guards.
    fn choose_mode(&mut self, operator: Option<Arithmetic>, args: [Atom; 2]) -> Mode {
        let known = args.map(|arg| self.atom(arg));
        let likely = [0, 1].map(|side| {
            let proven = Guess::from_type(known[side].ty)
                .filter(|guess| known[side].ty.is_within(guess.kind()));
            proven.or_else(|| self.guess(args[side], known[side].ty))
        });
        let is_integral = matches!(
            operator,
            Some(Arithmetic::Quotient | Arithmetic::Remainder | Arithmetic::Modulo)
        );
        let mode = if likely == [Some(Guess::Fixnum); 2] && operator != Some(Arithmetic::Divide) {
            Mode::Fixnum
        } else if likely.contains(&Some(Guess::Flonum)) && !is_integral {
            let is_flonum = [0, 1].map(|side| known[side].ty.is_within(Kinds::FLONUM));
            let kinds = [0, 1].map(|side| match likely[side] {
                // Beside a sure flonum, a number that may well be a fixnum costs little to allow.
                _ if operator.is_some() && is_flonum[1 - side] => {
                    known[side].ty.kinds() & (Kinds::FIXNUM | Kinds::FLONUM)
                }
                Some(Guess::Flonum) => Kinds::FLONUM,
                _ if operator.is_some() => known[side].ty.kinds() & (Kinds::FIXNUM | Kinds::FLONUM),
                // A comparison is exact, so it can only convert a fixnum that loses nothing.
                Some(Guess::Fixnum) if known[side].range.is_within(EXACT_AS_FLONUM) => {
                    Kinds::FIXNUM
                }
                _ => Kinds::empty(),
            });
            let is_guessing = self.may_guess();
            let is_usable = |side: usize| {
                !kinds[side].is_empty() && (is_guessing || known[side].ty.is_within(kinds[side]))
            };
            // Dividing by an exact zero fails, and only the general mode reports that.
            let may_fail = operator == Some(Arithmetic::Divide)
                && kinds[1].contains(Kinds::FIXNUM)
                && known[1].range.contains(0);
            if is_usable(0) && is_usable(1) && (is_guessing || !may_fail) {
                Mode::Flonum(kinds)
            } else {
                Mode::General
            }
        } else {
            Mode::General
        };
        let guarded = match mode {
            Mode::General => return mode,
            Mode::Fixnum => [Kinds::FIXNUM; 2],
            Mode::Flonum(kinds) => kinds,
        };
        for side in [0, 1] {
            if !self.atom(args[side]).ty.is_within(guarded[side]) {
                let guess = Guess::from_type(guarded[side].into());
                self.guessed.push((self.label, args[side].as_var().zip(guess)));
                self.narrow(args[side], guarded[side]);
            }
        }
        mode
    }

    fn arithmetic(&mut self, operator: Arithmetic, args: [Atom; 2], plan: &mut StepPlan) -> Known {
        plan.mode = self.choose_mode(Some(operator), args);
        let [a, b] = args.map(|arg| self.atom(arg));
        let general = Known::of(operator.result(a.ty.kinds(), b.ty.kinds()));
        match plan.mode {
            Mode::General => return general,
            Mode::Flonum(_) => return Known::of(Kinds::FLONUM),
            Mode::Fixnum => {}
        }
        let range = a.range.apply(operator, b.range);
        let is_division =
            !matches!(operator, Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply);
        plan.is_in_range = range.is_within(Range::FIXNUM) && !(is_division && b.range.low <= 0);
        if !plan.is_in_range {
            let overlap = range.meet(Range::FIXNUM);
            if !self.may_guess() || overlap.low > overlap.high {
                // Operands that were guessed must still be guarded, which only this mode does.
                if plan
                    .operands
                    .iter()
                    .all(|(ty, _)| ty.meet(Kinds::NUMBER).is_within(Kinds::FIXNUM))
                {
                    plan.mode = Mode::General;
                    return general;
                }
                return Known::of(Kinds::FIXNUM);
            }
            self.guessed.push((self.label, None));
        }
        let bound =
            |known: Known, atom| known.at_most.or(self.symbol(atom).map(|symbol| (symbol, 0)));
        let at_most = match operator {
            Arithmetic::Add => {
                bound(a, args[0]).map(|(symbol, offset)| (symbol, offset + b.range.high))
            }
            Arithmetic::Subtract => {
                bound(a, args[0]).map(|(symbol, offset)| (symbol, offset - b.range.low))
            }
            Arithmetic::Modulo | Arithmetic::Remainder if b.range.low >= 0 => {
                self.symbol(args[1]).map(|symbol| (symbol, -1))
            }
            _ => None,
        };
        let at_most = at_most
            .filter(|&(_, offset)| offset <= 0)
            .map(|(symbol, offset)| (symbol, offset.max(-LENGTH_MAX)));
        Known { at_most, ..Known::of(Kinds::FIXNUM).within(range) }
    }

    /// Assumes that `test` is true, or false. Returns whether it can be.
    pub(super) fn assume(&mut self, test: Atom, is_true: bool) -> bool {
        let split = |ty: Type| {
            move |known: Known| Known {
                ty: if is_true { known.ty.meet(ty) } else { known.ty.without(ty) },
                ..known
            }
        };
        if !self.refine(test, split(Type::ANY.without(Kinds::FALSE))) {
            return false;
        }
        let Some(Op::Primitive(id, args)) = test.as_var().and_then(|var| self.definitions[var])
        else {
            return true;
        };
        match self.program.primitives[*id].behaviour {
            Behaviour::Is(ty) => self.refine(args[0], split(ty)),
            Behaviour::Same if is_true => {
                self.narrow(args[0], self.atom(args[1]).ty)
                    && self.narrow(args[1], self.atom(args[0]).ty)
            }
            Behaviour::Compare(comparison)
                if args.iter().all(|&arg| self.atom(arg).ty.is_within(Kinds::FIXNUM)) =>
            {
                let (a, b) = (args[0], args[1]);
                match (comparison, is_true) {
                    (Comparison::Less, true) | (Comparison::GreaterOrEqual, false) => {
                        self.order(a, b, 1)
                    }
                    (Comparison::LessOrEqual, true) | (Comparison::Greater, false) => {
                        self.order(a, b, 0)
                    }
                    (Comparison::Greater, true) | (Comparison::LessOrEqual, false) => {
                        self.order(b, a, 1)
                    }
                    (Comparison::GreaterOrEqual, true) | (Comparison::Less, false) => {
                        self.order(b, a, 0)
                    }
                    (_, true) => self.order(a, b, 0) && self.order(b, a, 0),
                    (_, false) if self.is_at_most(a, b) => self.order(a, b, 1),
                    (_, false) if self.is_at_most(b, a) => self.order(b, a, 1),
                    (_, false) => true,
                }
            }
            _ => true,
        }
    }

    fn is_at_most(&self, a: Atom, b: Atom) -> bool {
        let (known, least) = (self.atom(a), self.atom(b).range.low);
        known.range.high <= least
            || self.symbol(b).is_some_and(|symbol| known.offset_from(symbol, least) <= 0)
    }

    /// Assumes that the fixnum `a` is at least `gap` below the fixnum `b`.
    fn order(&mut self, a: Atom, b: Atom, gap: i64) -> bool {
        let (lower, upper) = (self.atom(a), self.atom(b));
        let bound = match upper.at_most {
            Some(bound @ (Symbol::LengthOf(_), _)) => Some(bound),
            _ => self.symbol(b).map(|symbol| (symbol, 0)),
        };
        self.refine(a, |known| {
            let known = known.within(Range::new(i64::MIN, upper.range.high - gap));
            bound.map_or(known, |(symbol, offset)| known.bounded_by(symbol, offset - gap))
        }) && self.refine(b, |known| known.within(Range::new(lower.range.low + gap, i64::MAX)))
    }
}
