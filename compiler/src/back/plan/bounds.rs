//! What is known of one value at one point: its type, and bounds on it if it is a fixnum.

use analysis::ir::{Arithmetic, FIXNUM_MAX, FIXNUM_MIN, Kinds, Type, Var};

use crate::primitives::Bitwise;

/// No object is longer than this: the heap's limit is lower.
pub const LENGTH_MAX: i64 = 1 << 47;

/// A number that is not known, but that others can be compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    ValueOf(Var),
    LengthOf(Var),
}

impl Symbol {
    pub fn var(self) -> Var {
        let (Symbol::ValueOf(var) | Symbol::LengthOf(var)) = self;
        var
    }
}

/// Says that a fixnum is at most `symbol` plus `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UpperBound {
    pub symbol: Symbol,
    pub offset: i64,
}

impl UpperBound {
    pub fn at(symbol: Symbol) -> UpperBound {
        UpperBound { symbol, offset: 0 }
    }

    pub fn plus(self, amount: i64) -> UpperBound {
        UpperBound { offset: self.offset + amount, ..self }
    }
}

/// The integers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Known {
    pub ty: Type,
    /// Like the next two, this holds if the value is a fixnum.
    pub range: Range,
    pub at_most: Option<UpperBound>,
    pub equals: Option<Symbol>,
    /// If the value has a length, it is at least this, and equals the symbol.
    pub least_length: i64,
    pub length: Option<Symbol>,
    /// If the value is a bignum, it is positive and below 2^64.
    pub has_one_limb: bool,
}

impl Range {
    pub const FIXNUM: Range = Range { low: FIXNUM_MIN, high: FIXNUM_MAX };
    /// The integers that a flonum holds exactly.
    pub const EXACT_AS_FLONUM: Range = Range::new(-(1 << 53), 1 << 53);

    pub const fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    pub fn is_within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn meet(self, other: Range) -> Range {
        Range::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The results of `operator` on fixnums, which may leave the fixnum range.
    pub fn apply(self, operator: Arithmetic, other: Range) -> Range {
        let magnitude = |range: Range| range.low.abs().max(range.high.abs());
        let is_natural = self.low >= 0;
        match operator {
            Arithmetic::Add => Range::new(self.low + other.low, self.high + other.high),
            Arithmetic::Subtract => Range::new(self.low - other.high, self.high - other.low),
            Arithmetic::Multiply => self.by_corners(other, i64::saturating_mul),
            Arithmetic::Quotient if other.low > 0 => {
                Range::new(self.low.min(0) / other.low, self.high.max(0) / other.low)
            }
            Arithmetic::Remainder => {
                let limit = (magnitude(other) - 1).max(0);
                Range::new(if is_natural { 0 } else { -limit }, limit)
            }
            Arithmetic::Modulo => Range::new((other.low + 1).min(0), (other.high - 1).max(0)),
            _ => Range::new(-magnitude(self), magnitude(self)),
        }
    }

    /// Like [`Range::apply`].
    pub fn apply_to_bits(self, operator: Bitwise, other: Range) -> Range {
        let naturals = [self, other].into_iter().filter(|range| range.low >= 0);
        match operator {
            Bitwise::And => {
                naturals.fold(Range::FIXNUM, |all, mask| all.meet(Range::new(0, mask.high)))
            }
            Bitwise::Or | Bitwise::Xor if self.low >= 0 && other.low >= 0 => {
                let limit = (self.high.max(other.high) as u64 + 1).next_power_of_two();
                Range::new(0, limit as i64 - 1)
            }
            Bitwise::Or | Bitwise::Xor => Range::FIXNUM,
            Bitwise::Shift => self.by_corners(other, |number, count| match count {
                ..0 => number >> (-count).min(63),
                0.. => number.saturating_mul(1 << count.min(62)),
            }),
        }
    }

    /// The results of a function that only rises, or only falls, with each operand.
    fn by_corners(self, other: Range, function: fn(i64, i64) -> i64) -> Range {
        let corners =
            [self.low, self.high].map(|a| [other.low, other.high].map(|b| function(a, b)));
        let corners = corners.as_flattened().iter().copied();
        Range::new(corners.clone().fold(i64::MAX, i64::min), corners.fold(i64::MIN, i64::max))
    }

    /// Moves each bound that grew since `old` to the next of a few thresholds, so loops converge.
    fn widen(self, old: Range) -> Range {
        let lows = [0, -1, -LENGTH_MAX, FIXNUM_MIN];
        let highs = [0, LENGTH_MAX, FIXNUM_MAX];
        Range::new(
            lows.into_iter().find(|&low| self.low < old.low && low <= self.low).unwrap_or(self.low),
            highs
                .into_iter()
                .find(|&high| self.high > old.high && high >= self.high)
                .unwrap_or(self.high),
        )
    }
}

impl Known {
    pub fn of(ty: impl Into<Type>) -> Known {
        Known {
            ty: ty.into(),
            range: Range::FIXNUM,
            at_most: None,
            equals: None,
            least_length: 0,
            length: None,
            has_one_limb: false,
        }
    }

    /// An exact integer from 0 to `highest`.
    pub fn word(highest: u64) -> Known {
        match i64::try_from(highest) {
            Ok(high @ ..=FIXNUM_MAX) => Known::of(Kinds::FIXNUM).within(Range::new(0, high)),
            _ => Known::of(Type::ANY).as_word(),
        }
    }

    /// What is known once the value has been found to be a word.
    pub fn as_word(self) -> Known {
        let known = Known { ty: self.ty.meet(Kinds::INTEGER), has_one_limb: true, ..self };
        known.within(Range::new(0, FIXNUM_MAX))
    }

    /// Whether the value is an exact integer from 0 to 2^64 - 1.
    pub fn is_word(self) -> bool {
        self.ty.is_within(Kinds::INTEGER)
            && self.bignums_have_one_limb()
            && (self.range.low >= 0 || !self.ty.overlaps(Kinds::FIXNUM))
    }

    fn bignums_have_one_limb(self) -> bool {
        self.has_one_limb || !self.ty.overlaps(Kinds::BIGNUM)
    }

    pub fn within(self, range: Range) -> Known {
        Known { range: self.range.meet(range), ..self }
    }

    /// Adds a symbolic bound. There is room for one, and a bound by a length is worth the most.
    pub fn bounded_by(self, bound: Option<UpperBound>) -> Known {
        let Some(new) = bound else { return self };
        let keeps_old = self.at_most.is_some_and(|old| match (old.symbol, new.symbol) {
            _ if old.symbol == new.symbol => old.offset <= new.offset,
            (Symbol::LengthOf(_), Symbol::ValueOf(_)) => old.offset < 0,
            _ => false,
        });
        if keeps_old { self } else { Known { at_most: bound, ..self } }
    }

    /// The least offset for which the value is known to be at most `symbol` plus it.
    pub fn offset_from(&self, symbol: Symbol, least_of_symbol: i64) -> i64 {
        let by_name = match self.at_most {
            Some(bound) if bound.symbol == symbol => bound.offset,
            _ if self.equals == Some(symbol) => 0,
            _ => i64::MAX,
        };
        by_name.min(self.range.high - least_of_symbol)
    }

    /// What holds of both. `least` gives a lower bound of each symbol that is still in scope.
    pub fn join(self, other: Known, least: impl Fn(Symbol) -> Option<i64>) -> Known {
        let named = |known: Known| known.at_most.map(|bound| bound.symbol).or(known.equals);
        let at_most = [named(self), named(other)].into_iter().flatten().find_map(|symbol| {
            let least = least(symbol)?;
            let offset = self.offset_from(symbol, least).max(other.offset_from(symbol, least));
            (offset <= 0).then_some(UpperBound { symbol, offset: offset.max(-1) })
        });
        Known {
            range: Range::new(
                self.range.low.min(other.range.low),
                self.range.high.max(other.range.high),
            ),
            at_most,
            has_one_limb: self.bignums_have_one_limb() && other.bignums_have_one_limb(),
            least_length: self.least_length.min(other.least_length),
            ..Known::of(self.ty.join(other.ty))
        }
    }

    pub fn widen(self, old: Known) -> Known {
        Known { range: self.range.widen(old.range), ..self }
    }
}
