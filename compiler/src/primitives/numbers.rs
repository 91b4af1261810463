//! Arithmetic. Several rows may share a runtime function: each narrower signature tells the
//! analysis more about the result.

use analysis::ir::{Arithmetic, Behaviour, Comparison, Constant, Fold, Kinds};

use super::{
    Bitwise, Definition, Implementation, Inline, behaves, checks, inline, opaque, operand_checks,
    runtime,
};

const FIXNUM: Kinds = Kinds::FIXNUM;
const INTEGER: Kinds = Kinds::INTEGER;
const FLONUM: Kinds = Kinds::FLONUM;
const REAL: Kinds = Kinds::REAL;
const COMPLEX: Kinds = Kinds::COMPLEX;
const NUMBER: Kinds = Kinds::NUMBER;
const INTEGRAL: Kinds = INTEGER.union(FLONUM);
const INEXACT: Kinds = FLONUM.union(COMPLEX);

pub(super) fn rows() -> Vec<Definition> {
    [generic(), fixnums(), flonums(), integers(), conversions(), powers(), complex()]
        .into_iter()
        .flatten()
        .collect()
}

fn generic() -> Vec<Definition> {
    let arithmetic = |binding, operator| behaves(binding, Behaviour::Arithmetic(operator));
    let compare = |binding, comparison| behaves(binding, Behaviour::Compare(comparison));
    let mut rows = vec![
        arithmetic("%add", Arithmetic::Add).shown_as("+"),
        arithmetic("%subtract", Arithmetic::Subtract).shown_as("-"),
        arithmetic("%multiply", Arithmetic::Multiply).shown_as("*"),
        arithmetic("%divide", Arithmetic::Divide).shown_as("/"),
        arithmetic("quotient", Arithmetic::Quotient),
        arithmetic("remainder", Arithmetic::Remainder),
        arithmetic("modulo", Arithmetic::Modulo),
        compare("%=", Comparison::Equal).shown_as("="),
        compare("%<", Comparison::Less).shown_as("<"),
        compare("%<=", Comparison::LessOrEqual).shown_as("<="),
        compare("%>", Comparison::Greater).shown_as(">"),
        compare("%>=", Comparison::GreaterOrEqual).shown_as(">="),
        // The same again, so that a failure names what the user called.
        arithmetic("truncate-quotient", Arithmetic::Quotient),
        arithmetic("truncate-remainder", Arithmetic::Remainder),
        arithmetic("floor-remainder", Arithmetic::Modulo),
        arithmetic("%quotient-for-truncate/", Arithmetic::Quotient).shown_as("truncate/"),
        arithmetic("%quotient-for-floor/", Arithmetic::Quotient).shown_as("floor/"),
        arithmetic("%quotient-for-floor-quotient", Arithmetic::Quotient).shown_as("floor-quotient"),
        arithmetic("%multiply-for-minus", Arithmetic::Multiply).shown_as("-"),
        arithmetic("%multiply-for-square", Arithmetic::Multiply).shown_as("square"),
        arithmetic("%multiply-for-inexact", Arithmetic::Multiply).shown_as("inexact"),
        compare("%=-for-zero?", Comparison::Equal).shown_as("zero?"),
        compare("%>-for-positive?", Comparison::Greater).shown_as("positive?"),
        compare("%<-for-negative?", Comparison::Less).shown_as("negative?"),
        compare("%<-for-abs", Comparison::Less).shown_as("abs"),
        compare("%<-for-min", Comparison::Less).shown_as("min"),
        compare("%<-for-max", Comparison::Less).shown_as("max"),
    ];
    rows.extend(operand_checks!(NUMBER: "exact?" "inexact?" "finite?" "infinite?" "nan?"));
    rows.extend(operand_checks!(NUMBER: "real-part" "imag-part"));
    rows.extend(operand_checks!(REAL: "rationalize"));
    rows
}

/// A [`Fold`] of two exact integers. The function declines with `None`, and so does a result that
/// the primitive cannot have.
macro_rules! fold_integers {
    ($function:expr) => {
        |args| {
            let function: fn(i128, i128) -> Option<i128> = $function;
            function(args[0].as_integer()?, args[1].as_integer()?).map(Constant::integer)
        }
    };
}

const FOLD_AND: Fold = fold_integers!(|a, b| Some(a & b));
const FOLD_OR: Fold = fold_integers!(|a, b| Some(a | b));
const FOLD_XOR: Fold = fold_integers!(|a, b| Some(a ^ b));
const FOLD_POWER: Fold = fold_integers!(|base, power| base.checked_pow(power.try_into().ok()?));

fn shifted(number: i128, count: i128) -> Option<i128> {
    match count {
        0..127 => number.checked_mul(1 << count),
        -127..0 => Some(number >> -count),
        _ => None,
    }
}

/// These wrap around, and shifts take their count modulo 64.
fn fixnums() -> Vec<Definition> {
    let row = |binding, how, fold| inline(binding, &[FIXNUM, FIXNUM], FIXNUM, how).folds(fold);
    vec![
        row("%fx+", Inline::WrappingAdd, fold_integers!(i128::checked_add)),
        row("%fx-", Inline::WrappingSubtract, fold_integers!(i128::checked_sub)),
        row("%fx*", Inline::WrappingMultiply, fold_integers!(i128::checked_mul)),
        row("%fx-and", Inline::And, FOLD_AND),
        row("%fx-or", Inline::Or, FOLD_OR),
        row("%fx-xor", Inline::Xor, FOLD_XOR),
        row("%fx-shift-left", Inline::ShiftLeft, fold_integers!(|a, count| shifted(a, count & 63))),
        row(
            "%fx-shift-right",
            Inline::ShiftRight,
            fold_integers!(|a, count| Some(a >> (count & 63))),
        ),
    ]
}

/// A [`Fold`] of one flonum. It declines a NaN, whose bits the processor chooses.
macro_rules! fold_flonum {
    ($function:expr) => {
        |args| match args {
            [Constant::Flonum(bits)] => {
                let result: f64 = $function(f64::from_bits(*bits));
                (!result.is_nan()).then(|| Constant::flonum(result))
            }
            _ => None,
        }
    };
}

fn flonums() -> Vec<Definition> {
    let row = |binding, how, fold| inline(binding, &[FLONUM], FLONUM, how).folds(fold);
    // Never folded: the target's C library may round otherwise than the compiler's.
    let math = |binding, count, symbol| {
        opaque(binding, &[FLONUM; 3][..count], FLONUM, Implementation::Math(symbol))
    };
    let bessel = |binding, symbol| runtime(binding, &[FIXNUM, FLONUM], FLONUM, symbol).partial();
    vec![
        row("%fl-sqrt", Inline::Sqrt, fold_flonum!(f64::sqrt)),
        row("%fl-abs", Inline::Abs, fold_flonum!(f64::abs)),
        row("%fl-floor", Inline::Floor, fold_flonum!(f64::floor)),
        row("%fl-ceiling", Inline::Ceiling, fold_flonum!(f64::ceil)),
        row("%fl-round", Inline::Round, fold_flonum!(f64::round_ties_even)),
        row("%fl-truncate", Inline::Truncate, fold_flonum!(f64::trunc)),
        row("%fl-negate", Inline::Negate, fold_flonum!(std::ops::Neg::neg)),
        math("%fl-exp", 1, "exp"),
        math("%fl-log", 1, "log"),
        math("%fl-log2", 1, "log2"),
        math("%fl-log10", 1, "log10"),
        math("%fl-sin", 1, "sin"),
        math("%fl-cos", 1, "cos"),
        math("%fl-tan", 1, "tan"),
        math("%fl-asin", 1, "asin"),
        math("%fl-acos", 1, "acos"),
        math("%fl-atan", 1, "atan"),
        math("%fl-atan2", 2, "atan2"),
        math("%fl-pow", 2, "pow"),
        math("%fl-copy-sign", 2, "copysign"),
        math("%fl-exp2", 1, "exp2"),
        math("%fl-expm1", 1, "expm1"),
        math("%fl-log1p", 1, "log1p"),
        math("%fl-logb", 1, "logb"),
        math("%fl-cbrt", 1, "cbrt"),
        math("%fl-hypot", 2, "hypot"),
        math("%fl-sinh", 1, "sinh"),
        math("%fl-cosh", 1, "cosh"),
        math("%fl-tanh", 1, "tanh"),
        math("%fl-asinh", 1, "asinh"),
        math("%fl-acosh", 1, "acosh"),
        math("%fl-atanh", 1, "atanh"),
        math("%fl-tgamma", 1, "tgamma"),
        math("%fl-lgamma", 1, "lgamma"),
        math("%fl-erf", 1, "erf"),
        math("%fl-erfc", 1, "erfc"),
        math("%fl-fmod", 2, "fmod"),
        math("%fl-remainder", 2, "remainder"),
        math("%fl-nextafter", 2, "nextafter"),
        math("%fl-fma", 3, "fma"),
        bessel("flfirst-bessel", "schc_first_bessel"),
        bessel("flsecond-bessel", "schc_second_bessel"),
    ]
}

fn integers() -> Vec<Definition> {
    let exact = |binding, symbol| runtime(binding, &[INTEGER, INTEGER], INTEGER, symbol);
    let bitwise =
        |binding, how| opaque(binding, &[INTEGER, INTEGER], INTEGER, Implementation::Bitwise(how));
    let integral =
        |binding, symbol| runtime(binding, &[INTEGRAL, INTEGRAL], INTEGRAL, symbol).partial();
    let of_integral =
        |binding| runtime(binding, &[INTEGRAL], Kinds::BOOLEAN, "schc_is_odd").partial();
    vec![
        exact("%exact-gcd", "schc_gcd"),
        exact("%exact-lcm", "schc_lcm"),
        integral("%gcd", "schc_gcd").shown_as("gcd"),
        integral("%lcm", "schc_lcm").shown_as("lcm"),
        of_integral("%odd?").shown_as("odd?"),
        of_integral("%odd-for-even?").shown_as("even?"),
        bitwise("%bitwise-and", Bitwise::And).shown_as("bitwise-and").folds(FOLD_AND),
        bitwise("%bitwise-ior", Bitwise::Or).shown_as("bitwise-ior").folds(FOLD_OR),
        bitwise("%bitwise-xor", Bitwise::Xor).shown_as("bitwise-xor").folds(FOLD_XOR),
        bitwise("%arithmetic-shift", Bitwise::Shift)
            .shown_as("arithmetic-shift")
            .partial()
            .folds(fold_integers!(shifted)),
        runtime("%bit-count", &[INTEGER], FIXNUM, "schc_bit_count").shown_as("bit-count"),
        runtime("%integer-length", &[INTEGER], FIXNUM, "schc_integer_length")
            .shown_as("integer-length"),
    ]
}

fn conversions() -> Vec<Definition> {
    // These take a flonum at its exact value.
    let to_integer = |binding: &'static str, name, symbol| {
        runtime(binding, &[REAL], INTEGER, symbol).shown_as(name).partial()
    };
    vec![
        inline("%fixnum->flonum", &[FIXNUM], FLONUM, Inline::FixnumToFlonum).folds(
            |args| match args {
                [Constant::Fixnum(number)] => Some(Constant::flonum(*number as f64)),
                _ => None,
            },
        ),
        // Truncates. Out of range, the result is some fixnum.
        inline("%flonum->fixnum", &[FLONUM], FIXNUM, Inline::FlonumToFixnum).folds(
            |args| match args {
                [Constant::Flonum(bits)] if f64::from_bits(*bits).is_finite() => {
                    Constant::fixnum(f64::from_bits(*bits) as i64)
                }
                _ => None,
            },
        ),
        runtime("%flonum->exact", &[FLONUM], Kinds::RATIONAL, "schc_exact")
            .shown_as("exact")
            .partial(),
        runtime("%exact", &[NUMBER], Kinds::RATIONAL | COMPLEX, "schc_exact")
            .shown_as("exact")
            .partial(),
        to_integer("%exact-numerator", "numerator", "schc_numerator"),
        to_integer("%exact-denominator", "denominator", "schc_denominator"),
        to_integer("%exact-floor", "floor", "schc_floor"),
        to_integer("%exact-ceiling", "ceiling", "schc_ceiling"),
        to_integer("%exact-round", "round", "schc_round"),
        to_integer("%exact-truncate", "truncate", "schc_truncate"),
        runtime("%number->string", &[NUMBER, FIXNUM], Kinds::STRING, "schc_number_to_string")
            .shown_as("number->string")
            .reads()
            .partial(),
        runtime(
            "%string->number",
            &[Kinds::STRING, FIXNUM],
            NUMBER | Kinds::FALSE,
            "schc_string_to_number",
        )
        .shown_as("string->number")
        .reads()
        .partial(),
    ]
}

fn powers() -> Vec<Definition> {
    vec![
        runtime("%sqrt", &[NUMBER], NUMBER, "schc_sqrt").shown_as("sqrt"),
        checks("%real-root", REAL).shown_as("sqrt"),
        runtime("%integer-sqrt", &[INTEGER], INTEGER, "schc_integer_sqrt")
            .shown_as("exact-integer-sqrt")
            .partial(),
        runtime("%expt", &[NUMBER, NUMBER], NUMBER, "schc_expt")
            .shown_as("expt")
            .partial()
            .folds(FOLD_POWER),
        runtime("%natural-expt", &[INTEGER, INTEGER], INTEGER, "schc_natural_expt")
            .shown_as("expt")
            .partial()
            .folds(FOLD_POWER),
        runtime("%log", &[NUMBER], INEXACT, "schc_log").shown_as("log"),
        runtime("%asin", &[NUMBER], INEXACT, "schc_asin").shown_as("asin"),
        runtime("%acos", &[NUMBER], INEXACT, "schc_acos").shown_as("acos"),
        runtime("%atan2", &[REAL, REAL], FLONUM, "schc_atan2").shown_as("atan"),
        // A flonum that differs from the operand by whole turns.
        runtime("%radians", &[REAL], FLONUM, "schc_radians"),
    ]
}

fn complex() -> Vec<Definition> {
    let function =
        |binding, name, symbol| runtime(binding, &[NUMBER], COMPLEX, symbol).shown_as(name);
    vec![
        runtime("make-rectangular", &[REAL, REAL], NUMBER, "schc_make_rectangular"),
        runtime("make-polar", &[REAL, REAL], NUMBER, "schc_make_polar"),
        runtime("%inexact-complex", &[FLONUM, FLONUM], COMPLEX, "schc_make_rectangular"),
        runtime("angle", &[NUMBER], FIXNUM | FLONUM, "schc_angle"),
        inline("%real-part", &[COMPLEX], REAL, Inline::RealPart),
        inline("%imag-part", &[COMPLEX], REAL, Inline::ImaginaryPart),
        runtime("%magnitude", &[NUMBER], REAL, "schc_magnitude").shown_as("magnitude"),
        function("%complex-exp", "exp", "schc_complex_exp"),
        function("%complex-sin", "sin", "schc_complex_sin"),
        function("%complex-cos", "cos", "schc_complex_cos"),
        function("%complex-tan", "tan", "schc_complex_tan"),
        function("%complex-atan", "atan", "schc_complex_atan"),
    ]
}
