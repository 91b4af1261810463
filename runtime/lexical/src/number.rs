//! Number syntax.

use std::fmt;

use dashu_int::ops::{BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// The largest exponent of an exact decimal, so that a few characters cannot ask for gigabytes.
pub const MAX_EXACT_EXPONENT: u32 = 100_000;
/// The most bits in an integer: about 80 million digits. Runaway squaring gets there in seconds.
pub const MAX_INTEGER_BITS: usize = 1 << 28;

/// The value of a numeral. `Display` gives the one canonical decimal spelling of each value.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Real(Real),
    /// Real and imaginary parts: both flonums, or both exact with the second not zero.
    Complex(Real, Real),
}

/// A real number.
#[derive(Clone, Debug, PartialEq)]
pub enum Real {
    Integer(IBig),
    /// In lowest terms, with a denominator above one.
    Ratio(IBig, UBig),
    Flonum(f64),
}

/// Why a text has no numeric value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NumberError {
    /// It does not have the syntax of a number.
    NotANumber,
    /// Such as `1/0` or `#e+inf.0`.
    NoExactValue,
    /// Its exponent is past [`MAX_EXACT_EXPONENT`].
    TooLarge,
    /// It is exact, and has a part of more than [`MAX_INTEGER_BITS`].
    TooLong,
}

use NumberError::{NoExactValue, NotANumber, TooLarge, TooLong};

#[derive(Clone, Copy, PartialEq)]
enum Exactness {
    AsWritten,
    Exact,
    Inexact,
}

#[derive(Clone, Copy)]
struct Notation {
    radix: u32,
    exactness: Exactness,
}

/// Parses a whole numeral. A prefix such as `#x` overrides `radix`, which is from 2 to 36.
pub fn parse_number(text: &str, radix: u32) -> Result<Number, NumberError> {
    if !text.is_ascii() || !(2..=36).contains(&radix) {
        return Err(NotANumber);
    }
    let (mut stated_radix, mut exactness, mut text) = (None, Exactness::AsWritten, text);
    while let [b'#', letter, ..] = text.as_bytes() {
        match (letter.to_ascii_lowercase(), stated_radix, exactness) {
            (b'b', None, _) => stated_radix = Some(2),
            (b'o', None, _) => stated_radix = Some(8),
            (b'd', None, _) => stated_radix = Some(10),
            (b'x', None, _) => stated_radix = Some(16),
            (b'e', _, Exactness::AsWritten) => exactness = Exactness::Exact,
            (b'i', _, Exactness::AsWritten) => exactness = Exactness::Inexact,
            _ => return Err(NotANumber),
        }
        text = &text[2..];
    }
    let notation = Notation { radix: stated_radix.unwrap_or(radix), exactness };
    match notation.real(text) {
        Err(NotANumber) => notation.complex(text),
        result => result.map(Number::Real),
    }
}

impl Notation {
    fn complex(self, text: &str) -> Result<Number, NumberError> {
        if let Some((magnitude, angle)) = text.split_once('@') {
            return self.polar(self.real(magnitude)?, self.real(angle)?);
        }
        let text = text.strip_suffix(['i', 'I']).ok_or(NotANumber)?;
        // The last sign may belong to an exponent.
        for (split, _) in text.rmatch_indices(['+', '-']).take(2) {
            let real = self.real(if split == 0 { "0" } else { &text[..split] });
            let imaginary = self.real(match &text[split..] {
                "+" => "1",
                "-" => "-1",
                other => other,
            });
            if real != Err(NotANumber) && imaginary != Err(NotANumber) {
                return Ok(rectangular(real?, imaginary?));
            }
        }
        Err(NotANumber)
    }

    fn polar(self, magnitude: Real, angle: Real) -> Result<Number, NumberError> {
        if angle.is_exact_zero() || magnitude.is_exact_zero() {
            return Ok(Number::Real(magnitude));
        }
        let (magnitude, angle) = (magnitude.to_f64(), angle.to_f64());
        let part = |value: f64| match self.exactness {
            Exactness::Exact => exact(value),
            _ => Ok(Real::Flonum(value)),
        };
        // On the real axis even an infinite number has a zero there.
        let height = if angle == 0.0 { magnitude.signum() } else { magnitude } * angle.sin();
        Ok(rectangular(part(magnitude * angle.cos())?, part(height)?))
    }

    fn real(self, text: &str) -> Result<Real, NumberError> {
        let Some(unsigned) = text.strip_prefix(['+', '-']) else { return self.unsigned(text) };
        let is_nan = unsigned.eq_ignore_ascii_case("nan.0");
        let magnitude = if !is_nan && !unsigned.eq_ignore_ascii_case("inf.0") {
            self.unsigned(unsigned)?
        } else if self.exactness == Exactness::Exact {
            return Err(NoExactValue);
        } else {
            Real::Flonum(if is_nan { f64::NAN } else { f64::INFINITY })
        };
        if magnitude.bit_length() > MAX_INTEGER_BITS {
            return Err(TooLong);
        }
        Ok(if text.starts_with('-') && !is_nan { magnitude.negated() } else { magnitude })
    }

    fn unsigned(self, text: &str) -> Result<Real, NumberError> {
        let value = if let Some((numerator, denominator)) = text.split_once('/') {
            let (numerator, denominator) = (self.digits(numerator)?, self.digits(denominator)?);
            if denominator.is_zero() && self.exactness == Exactness::Inexact {
                return Ok(Real::Flonum(if numerator.is_zero() {
                    f64::NAN
                } else {
                    f64::INFINITY
                }));
            }
            ratio(numerator, denominator)?
        } else if let Ok(integer) = self.digits(text) {
            Real::Integer(integer.into())
        } else {
            return self.with_point(text);
        };
        Ok(if self.exactness == Exactness::Inexact { Real::Flonum(value.to_f64()) } else { value })
    }

    fn are_digits(self, text: &str) -> bool {
        text.chars().all(|digit| digit.is_digit(self.radix))
    }

    fn digits(self, text: &str) -> Result<UBig, NumberError> {
        if !self.are_digits(text) {
            return Err(NotANumber);
        }
        UBig::from_str_radix(text, self.radix).map_err(|_| NotANumber)
    }

    /// A numeral with a point, or in radix ten with an exponent.
    fn with_point(self, text: &str) -> Result<Real, NumberError> {
        let is_marker = |letter| self.radix == 10 && "esfdlESFDL".contains(letter);
        let (mantissa, exponent) = text.split_once(is_marker).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent_size = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if (whole.is_empty() && fraction.is_empty())
            || exponent_size.is_empty()
            || ![whole, fraction, exponent_size].iter().all(|part| self.are_digits(part))
        {
            return Err(NotANumber);
        }
        let is_exact = self.exactness == Exactness::Exact;
        if self.radix == 10 && !is_exact {
            let nearest = format!("{mantissa}e{exponent}").parse();
            return nearest.map(Real::Flonum).map_err(|_| NotANumber);
        }
        let numerator = self.digits(&[whole, fraction].concat())?;
        let size = match numerator.is_zero() {
            true => Some(0),
            false => exponent_size.parse::<u32>().ok().filter(|&size| size <= MAX_EXACT_EXPONENT),
        };
        let base = UBig::from(self.radix);
        let scale = base.pow(size.ok_or(TooLarge)? as usize);
        let denominator = base.pow(fraction.len());
        let value = if exponent.starts_with('-') {
            ratio(numerator, denominator * scale)?
        } else {
            ratio(numerator * scale, denominator)?
        };
        Ok(if is_exact { value } else { Real::Flonum(value.to_f64()) })
    }
}

fn ratio(numerator: UBig, denominator: UBig) -> Result<Real, NumberError> {
    if denominator.is_zero() {
        return Err(NoExactValue);
    }
    let common = (&numerator).gcd(&denominator);
    let (numerator, denominator) = (IBig::from(numerator / &common), denominator / &common);
    Ok(if denominator.is_one() {
        Real::Integer(numerator)
    } else {
        Real::Ratio(numerator, denominator)
    })
}

/// Every double, and every point halfway between two, is a multiple of 2 to minus this.
const DOUBLE_PLACES: usize = 1075;

fn exact(value: f64) -> Result<Real, NumberError> {
    let notation = Notation { radix: 10, exactness: Exactness::Exact };
    notation.real(&format!("{value:.DOUBLE_PLACES$}")).map_err(|_| NoExactValue)
}

fn rectangular(real: Real, imaginary: Real) -> Number {
    if imaginary.is_exact_zero() {
        Number::Real(real)
    } else if matches!(real, Real::Flonum(_)) || matches!(imaginary, Real::Flonum(_)) {
        Number::Complex(Real::Flonum(real.to_f64()), Real::Flonum(imaginary.to_f64()))
    } else {
        Number::Complex(real, imaginary)
    }
}

impl Real {
    fn is_exact_zero(&self) -> bool {
        matches!(self, Real::Integer(integer) if integer.is_zero())
    }

    /// Of the longer part of an exact number that is not negative.
    fn bit_length(&self) -> usize {
        match self {
            Real::Integer(integer) => integer.bit_len(),
            Real::Ratio(numerator, denominator) => numerator.bit_len().max(denominator.bit_len()),
            Real::Flonum(_) => 0,
        }
    }

    fn negated(self) -> Real {
        match self {
            Real::Integer(integer) => Real::Integer(-integer),
            Real::Ratio(numerator, denominator) => Real::Ratio(-numerator, denominator),
            Real::Flonum(value) => Real::Flonum(-value),
        }
    }

    fn to_f64(&self) -> f64 {
        match self {
            Real::Integer(integer) => integer.to_f64().value(),
            Real::Flonum(value) => *value,
            Real::Ratio(numerator, denominator) => {
                // With that many places and a last digit for the remainder, it rounds only once.
                let scaled = numerator.unsigned_abs() * UBig::from(10u8).pow(DOUBLE_PLACES);
                let (digits, remainder) = scaled.div_rem(denominator);
                let sign = if *numerator < IBig::ZERO { "-" } else { "" };
                let last = u8::from(!remainder.is_zero());
                let decimal = format!("{sign}{digits}.{last}e-{DOUBLE_PLACES}");
                decimal.parse().expect("the text is a decimal numeral")
            }
        }
    }
}

impl fmt::Display for Real {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Real::Integer(integer) => write!(out, "{integer}"),
            Real::Ratio(numerator, denominator) => write!(out, "{numerator}/{denominator}"),
            Real::Flonum(value) if value.is_nan() => write!(out, "+nan.0"),
            Real::Flonum(f64::INFINITY) => write!(out, "+inf.0"),
            Real::Flonum(f64::NEG_INFINITY) => write!(out, "-inf.0"),
            Real::Flonum(value) => write!(out, "{value:?}"),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Real(real) => write!(out, "{real}"),
            Number::Complex(real, imaginary) => {
                let imaginary = imaginary.to_string();
                let sign = if imaginary.starts_with(['+', '-']) { "" } else { "+" };
                write!(out, "{real}{sign}{imaginary}i")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numerals_have_one_spelling_that_reads_back() {
        let cases = "+12=12 #x-Ff=-255 #e#b101=5 #b#i101=5.0 6/4=3/2 -0/5=0 #i1/3=0.3333333333333333
            .5=0.5 1.=1.0 -0.0=-0.0 #i-0=-0.0 1e2=100.0 1D-2=0.01 #e1.25e1=25/2 #e1e-3=1/1000 #x1.8=1.5
            1e999999999=+inf.0 -INF.0=-inf.0 -nan.0=+nan.0 +i=0+1i 1/2-i=1/2-1i 1e+2+1e-2i=100.0+0.01i
            2.5+0i=2.5 1+2.0i=1.0+2.0i +inf.0-inf.0i=+inf.0-inf.0i 2@0=2 1@0.0=1.0+0.0i #e1@0.0=1
            #e0e999999999=0 +inf.0@0.0=+inf.0+0.0i
            #x1e+2i=30+2i +1e+2i=0.0+100.0i 123456789012345678901234567890=123456789012345678901234567890";
        for case in cases.split_whitespace() {
            let (text, canonical) = case.split_once('=').unwrap();
            assert_eq!(parse_number(text, 10).unwrap().to_string(), canonical, "{text}");
            assert_eq!(parse_number(canonical, 10).unwrap().to_string(), canonical);
        }
    }

    #[test]
    fn other_texts_are_refused() {
        assert_eq!(parse_number("", 10), Err(NotANumber));
        for text in
            "+ . ... 1+ 1e e1 1/ 1/2/3 1_0 --1 i 2i #b2 #e#e1 #x#x1 inf.0 1.2.3 # ½".split(' ')
        {
            assert_eq!(parse_number(text, 10), Err(NotANumber), "{text}");
        }
        assert_eq!(parse_number("1/0", 10), Err(NoExactValue));
        assert_eq!(parse_number("#e+inf.0", 10), Err(NoExactValue));
        assert_eq!(parse_number("#e1e999999999", 10), Err(TooLarge));
    }
}
