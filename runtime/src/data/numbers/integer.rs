//! Exact integers: fixnums and bignums as one type.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::slice;

use dashu_int::ops::{DivRem, Gcd};
use dashu_int::{IBig, Sign, UBig};
use schc_abi::layout::{FIXNUM_MAX, FIXNUM_MIN, Header};
use schc_lexical::MAX_INTEGER_BITS;

use super::limbs;
use crate::base::fatal;
use crate::values::primitive::{Failure, Outcome};
use crate::values::{Value, View};

const MAX_LIMBS: usize = MAX_INTEGER_BITS / 64;
/// From this many limbs in the shorter factor, `dashu`'s algorithms repay the copying.
const FAST_MULTIPLICATION: usize = 28;

/// A fixnum or a bignum.
#[derive(Clone, Copy)]
pub struct Integer(Value);

/// An integer's sign and limbs.
struct Magnitude {
    is_negative: bool,
    /// A fixnum's one limb.
    small: u64,
    large: &'static [u64],
}

impl Magnitude {
    /// Zero has none.
    #[inline(always)]
    fn limbs(&self) -> &[u64] {
        if self.small == 0 { self.large } else { slice::from_ref(&self.small) }
    }
}

impl Integer {
    pub const ZERO: Integer = Integer(Value::fixnum(0));
    pub const ONE: Integer = Integer(Value::fixnum(1));

    #[inline(always)]
    pub fn of(value: Value) -> Option<Integer> {
        matches!(value.view(), View::Fixnum(_) | View::Bignum { .. }).then_some(Integer(value))
    }

    pub fn operand(value: Value) -> Outcome<Integer> {
        Integer::of(value).ok_or_else(|| Failure::new("not an exact integer", &[value]))
    }

    pub fn value(self) -> Value {
        self.0
    }

    #[inline(always)]
    pub fn small(self) -> Option<i64> {
        self.0.as_fixnum()
    }

    #[inline(always)]
    pub fn of_short(number: i128) -> Integer {
        let size = number.unsigned_abs();
        match (i64::try_from(number), u64::try_from(size)) {
            (Ok(small), _) => small.into(),
            (_, Ok(limb)) => Integer(Value::bignum(number < 0, &[limb])),
            _ => Integer(Value::bignum(number < 0, &[size as u64, (size >> 64) as u64])),
        }
    }

    /// The value, if it has at most one limb.
    #[inline(always)]
    pub fn short(self) -> Option<i128> {
        match self.0.view() {
            View::Fixnum(number) => Some(number.into()),
            View::Bignum { negative, limbs: &[limb] } => {
                Some(if negative { -i128::from(limb) } else { limb.into() })
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn magnitude(self) -> Magnitude {
        match self.0.view() {
            View::Bignum { negative, limbs } => {
                Magnitude { is_negative: negative, small: 0, large: limbs }
            }
            _ => {
                let number = self.small().unwrap_or(0);
                Magnitude { is_negative: number < 0, small: number.unsigned_abs(), large: &[] }
            }
        }
    }

    /// The integer whose limbs `fill` writes, all `length` of them. Leading ones may be zero.
    /// Every long integer is made here, so this is what holds them to the limit.
    #[inline(always)]
    fn build(is_negative: bool, length: usize, fill: impl FnOnce(&mut [u64])) -> Integer {
        let kind = if is_negative { Header::NegativeBignum } else { Header::PositiveBignum };
        let (object, body) = Value::unfilled::<u64>(kind, length);
        // SAFETY: the body is fresh, and any bits are a valid limb.
        let limbs = unsafe { slice::from_raw_parts_mut(body, length) };
        fill(limbs);
        let used = limbs.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1);
        if used > MAX_LIMBS {
            too_large();
        }
        // SAFETY: the object only shrinks, and the zeros left after it read as fixnums.
        unsafe { object.address().write(kind.with_length(used)) };
        match limbs[..used] {
            [] => Integer::ZERO,
            [limb] if limb <= FIXNUM_MAX as u64 + is_negative as u64 => {
                Integer(Value::fixnum(if is_negative { -(limb as i64) } else { limb as i64 }))
            }
            _ => Integer(object),
        }
    }

    fn from_limbs(is_negative: bool, limbs: &[u64]) -> Integer {
        Integer::build(is_negative, limbs.len(), |out| out.copy_from_slice(limbs))
    }

    pub fn to_big(self) -> IBig {
        IBig::from_parts(Sign::from(self.is_negative()), self.to_unsigned_big())
    }

    pub fn to_unsigned_big(self) -> UBig {
        UBig::from_words(self.magnitude().limbs())
    }

    /// The nearest flonum.
    #[inline]
    pub fn to_f64(self) -> f64 {
        self.small().map_or_else(|| self.bignum_to_f64(), |number| number as f64)
    }

    fn bignum_to_f64(self) -> f64 {
        let magnitude = self.magnitude();
        let size = match magnitude.limbs() {
            // The lower limbs can only break a tie, which one sticky bit does as well.
            [lower @ .., second, top] => {
                let sticky = lower.iter().any(|&limb| limb != 0) as u128;
                let leading = (*top as u128) << 64 | *second as u128 | sticky;
                leading as f64 * 2f64.powi(64 * lower.len().min(16) as i32)
            }
            limbs => limbs.iter().sum::<u64>() as f64,
        };
        if magnitude.is_negative { -size } else { size }
    }

    pub fn is_zero(self) -> bool {
        self.0 == Integer::ZERO.0
    }

    pub fn is_one(self) -> bool {
        self.0 == Integer::ONE.0
    }

    pub fn is_negative(self) -> bool {
        self.magnitude().is_negative
    }

    pub fn is_odd(self) -> bool {
        self.magnitude().limbs().first().is_some_and(|limb| limb % 2 == 1)
    }

    pub fn abs(self) -> Integer {
        if self.is_negative() { -self } else { self }
    }

    /// The bits in the magnitude.
    pub fn bit_length(self) -> usize {
        let magnitude = self.magnitude();
        let limbs = magnitude.limbs();
        limbs.last().map_or(0, |top| limbs.len() * 64 - top.leading_zeros() as usize)
    }

    pub fn compare(self, other: Integer) -> Ordering {
        let (a, b) = (self.magnitude(), other.magnitude());
        match (a.is_negative, b.is_negative) {
            (false, false) => limbs::compare(a.limbs(), b.limbs()),
            (true, true) => limbs::compare(b.limbs(), a.limbs()),
            (ours, theirs) => theirs.cmp(&ours),
        }
    }

    /// Division that rounds toward zero. `divisor` is not zero.
    pub fn divide(self, divisor: Integer) -> (Integer, Integer) {
        if let (Some(a), Some(b)) = (self.small(), divisor.small()) {
            return ((a / b).into(), (a % b).into());
        }
        let (a, b) = (self.magnitude(), divisor.magnitude());
        let is_negative = a.is_negative != b.is_negative;
        if limbs::compare(a.limbs(), b.limbs()).is_lt() {
            return (Integer::ZERO, self);
        }
        if let [limb] = *b.limbs() {
            let mut remainder = 0;
            let quotient = Integer::build(is_negative, a.limbs().len(), |out| {
                remainder = limbs::divide(a.limbs(), limb, |index, limb| out[index] = limb);
            });
            return (quotient, Integer::from_limbs(a.is_negative, &[remainder]));
        }
        let (quotient, remainder) = self.to_unsigned_big().div_rem(divisor.to_unsigned_big());
        (
            Integer::from_limbs(is_negative, quotient.as_words()),
            Integer::from_limbs(a.is_negative, remainder.as_words()),
        )
    }

    /// The remainder that has the sign of `divisor`, which is not zero.
    pub fn modulo(self, divisor: Integer) -> Integer {
        let remainder = self % divisor;
        let is_right = remainder.is_zero() || remainder.is_negative() == divisor.is_negative();
        if is_right { remainder } else { remainder + divisor }
    }

    pub fn gcd(self, other: Integer) -> Integer {
        match (self.small(), other.small()) {
            (Some(0), _) => other.abs(),
            (_, Some(0)) => self.abs(),
            (Some(1), _) | (_, Some(1)) => Integer::ONE,
            (Some(a), Some(b)) => (a.unsigned_abs().gcd(b.unsigned_abs()) as i64).into(),
            (None, Some(_)) => other.gcd(self % other),
            (Some(_), None) => self.gcd(other % self),
            (None, None) => self.to_unsigned_big().gcd(other.to_unsigned_big()).into(),
        }
    }
}

/// Like a full heap, this is no failure that a handler could see: arithmetic is total.
#[cold]
fn too_large() -> ! {
    fatal::stop("out of memory: an integer has more than 2^28 bits")
}

fn signed_sum(a: Magnitude, b: Magnitude) -> Integer {
    let (larger, smaller) =
        if limbs::compare(a.limbs(), b.limbs()).is_ge() { (&a, &b) } else { (&b, &a) };
    let (long, short) = (larger.limbs(), smaller.limbs());
    if a.is_negative == b.is_negative {
        Integer::build(a.is_negative, long.len() + 1, |out| limbs::add(out, long, short))
    } else {
        Integer::build(larger.is_negative, long.len(), |out| limbs::subtract(out, long, short))
    }
}

fn product(a: Magnitude, b: Magnitude) -> Integer {
    let is_negative = a.is_negative != b.is_negative;
    let (a, b) = (a.limbs(), b.limbs());
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let length = a.len() + b.len();
    if short.is_empty() {
        Integer::ZERO
    } else if length > MAX_LIMBS + 1 {
        too_large()
    } else if short.len() < FAST_MULTIPLICATION {
        Integer::build(is_negative, length, |out| limbs::multiply(out, long, short))
    } else {
        let factor = UBig::from_words(a);
        let product = if std::ptr::eq(a, b) { factor.sqr() } else { factor * UBig::from_words(b) };
        Integer::from_limbs(is_negative, product.as_words())
    }
}

impl From<i64> for Integer {
    #[inline(always)]
    fn from(number: i64) -> Integer {
        Integer(if (FIXNUM_MIN..=FIXNUM_MAX).contains(&number) {
            Value::fixnum(number)
        } else {
            Value::bignum(number < 0, &[number.unsigned_abs()])
        })
    }
}

impl From<IBig> for Integer {
    fn from(number: IBig) -> Integer {
        let (sign, limbs) = number.as_sign_words();
        Integer::from_limbs(sign == Sign::Negative, limbs)
    }
}

impl From<UBig> for Integer {
    fn from(number: UBig) -> Integer {
        Integer::from_limbs(false, number.as_words())
    }
}

impl Add for Integer {
    type Output = Integer;

    #[inline]
    fn add(self, other: Integer) -> Integer {
        match (self.short(), other.short()) {
            (Some(a), Some(b)) => Integer::of_short(a + b),
            _ => signed_sum(self.magnitude(), other.magnitude()),
        }
    }
}

impl Sub for Integer {
    type Output = Integer;

    #[inline]
    fn sub(self, other: Integer) -> Integer {
        match (self.short(), other.short()) {
            (Some(a), Some(b)) => Integer::of_short(a - b),
            _ => {
                let negated = Magnitude { is_negative: !other.is_negative(), ..other.magnitude() };
                signed_sum(self.magnitude(), negated)
            }
        }
    }
}

impl Neg for Integer {
    type Output = Integer;

    fn neg(self) -> Integer {
        Integer::ZERO - self
    }
}

impl Mul for Integer {
    type Output = Integer;

    #[inline]
    fn mul(self, other: Integer) -> Integer {
        match self.small().zip(other.small()) {
            Some((a, b)) => Integer::of_short(i128::from(a) * i128::from(b)),
            None if other.is_one() => self,
            None if self.is_one() => other,
            None => product(self.magnitude(), other.magnitude()),
        }
    }
}

impl Div for Integer {
    type Output = Integer;

    #[inline]
    fn div(self, divisor: Integer) -> Integer {
        if divisor.is_one() { self } else { self.divide(divisor).0 }
    }
}

impl Rem for Integer {
    type Output = Integer;

    fn rem(self, divisor: Integer) -> Integer {
        let (None, Some(small)) = (self.small(), divisor.small()) else {
            return self.divide(divisor).1;
        };
        let size = limbs::divide(self.magnitude().limbs(), small.unsigned_abs(), |_, _| {}) as i64;
        (if self.is_negative() { -size } else { size }).into()
    }
}
