//! The text form reads back, and its parser survives anything.

use crate::ir::text;
use crate::ir::{Constant, Kinds};
use crate::{Options, Program, Sensitivity, concrete};
use proptest::prelude::*;

use crate::tests::generate::{self, Flavour, for_programs, runner};
use crate::tests::verify::SAMPLE;
use crate::tests::{machines, options, parse};

pub fn round_trip(program: &Program) -> Result<Program, String> {
    let printed = program.to_string();
    let read = Program::parse(&printed).map_err(|fault| format!("{fault} in\n{printed}"))?;
    if read.to_string() == printed { Ok(read) } else { Err(format!("this changes:\n{printed}")) }
}

#[test]
fn generated_programs_read_back() {
    for_programs(100, |generated| {
        let program = parse(&generated.closed());
        let (before, after) = (concrete::run(&program, 5_000), round_trip(&program)?);
        assert_eq!(before.outcome, concrete::run(&after, 5_000).outcome);
        assert_eq!(
            Program::from_value(&program.to_value()).unwrap().to_string(),
            program.to_string()
        );
        Ok(())
    });
}

#[test]
fn odd_names_and_constants_read_back() {
    let names = ["", " ", "a b", "1+", "-", ".", "%1", "$2", "&3", "λ\u{0}\n\"\\;|(", "#t", "x.5"];
    let numbers = [-0.0, f64::INFINITY, f64::MIN_POSITIVE, 0.1, 1e300, -f64::NAN];
    for name in names {
        let mut program = parse("(define g 1) (define (f x) (cons x g)) (f 2)").view().clone();
        program.binders.iter_mut().for_each(|binder| binder.name = name.to_owned());
        program.lambdas.iter_mut().for_each(|lambda| lambda.name = name.to_owned());
        let mut odd = Vec::from(numbers.map(Constant::flonum));
        odd.extend([
            Constant::Symbol(name.into()),
            Constant::String(name.into()),
            Constant::Bytevector(name.as_bytes().into()),
            Constant::Char('\u{10ffff}'),
            Constant::Fixnum(crate::ir::FIXNUM_MIN),
            Constant::Number(Kinds::BIGNUM, "9".repeat(40).into()),
        ]);
        let items = odd.iter().map(|constant| program.constants.add(constant.clone())).collect();
        program.constants.add(Constant::Vector(items));
        let read = round_trip(&Program::new(program)).unwrap();
        let read = read.view();
        assert!(odd.iter().all(|constant| read.constants.all().raw.contains(constant)), "{name}");
        assert!(read.binders.iter().all(|binder| binder.name == name));
    }
}

#[test]
fn million_item_constants_read_back() {
    const COUNT: usize = 1_000_000;
    let mut program = parse("0").view().clone();
    let zero = program.constants.add(Constant::Fixnum(0));
    let first = program.constants.add(Constant::Pair(zero, zero));
    let last = (1..COUNT).fold(first, |rest, _| program.constants.add(Constant::Pair(zero, rest)));
    program.constants.patch(first, Constant::Pair(zero, last));
    program.constants.add(Constant::Vector(vec![last; COUNT].into()));
    let read = text::parse(&program.to_string()).unwrap();
    let pairs = read.constants.all().iter().filter(|constant| constant.kind() == Kinds::PAIR);
    assert_eq!(pairs.count(), COUNT);
    assert!(
        matches!(&read.constants.all()[COUNT], Constant::Vector(items) if items.len() == COUNT)
    );
}

#[test]
fn long_and_deep_input_does_not_overflow_the_stack() {
    assert!(text::parse(&format!("'({})", "1 ".repeat(300_000))).is_ok());
    assert!(text::parse(&format!("'({})", "#t".repeat(300_000))).is_ok());
    for piece in ["(", "'", "' ", "#(", "(a . ", ",@"] {
        assert!(text::parse(&(piece.repeat(100_000) + "x")).is_err(), "{piece}");
    }
}

#[test]
fn faults_in_the_nested_style_are_named() {
    let cases = [
        ("(lambda (x) y)", "unbound variable `y`"),
        ("(if 1 2)", "`if` has the wrong number of operands"),
        ("(lambda (x))", "a body is empty"),
        ("(letrec ((x 1)) x)", "expected a lambda, found `1`"),
        ("(let (x) x)", "expected a list, found `x`"),
        ("(define x 1) (define x 2)", "`x` is defined twice"),
        ("(export x)", "`x` is exported but not defined"),
        ("(cons car 1)", "primitive `car` is not a value"),
        ("(set! car 1)", "`car` is no variable that can be assigned"),
        ("(primitive p (make (record r)))", "expected a declared record type, found `r`"),
    ];
    for (text, message) in cases {
        assert_eq!(text::parse(text).unwrap_err().to_string(), message);
    }
}

/// Swaps, drops and repeats tokens of good programs. Whatever is accepted must be safe to use.
#[test]
fn mutated_text_never_panics_or_hangs() {
    const ODD: [&str; 16] = [
        "(",
        ")",
        "()",
        "#(",
        "'",
        "\"",
        "#\\",
        ".",
        "-1",
        "0",
        "4294967295",
        "1e999",
        "λ",
        "\\",
        "#u8(",
        "%4294967295",
    ];
    let accepted = std::cell::Cell::new(0);
    let edits = proptest::collection::vec((0..4u8, any::<u16>(), any::<u16>()), 1..4);
    let inputs = (0..4u8, proptest::collection::vec(any::<u8>(), 0..60), edits);
    let test = |(source, choices, edits): (u8, Vec<u8>, Vec<(u8, u16, u16)>)| {
        let text = match source {
            0 => SAMPLE.to_owned(),
            1 => generate::program(&choices, Flavour::Plain).closed(),
            2 => {
                let program = parse(&generate::program(&choices, Flavour::Plain).closed());
                program.optimise(&Options::default()).unwrap().to_string()
            }
            _ => parse(&generate::program(&choices, Flavour::Plain).open()).to_string(),
        };
        let text = text.replace('(', " ( ").replace(')', " ) ").replace("# (", "#(");
        let mut tokens: Vec<&str> = text.split_whitespace().collect();
        for (edit, at, from) in edits {
            let (at, from) = (usize::from(at) % tokens.len(), usize::from(from));
            let first = tokens[at].chars().next();
            let alike: Vec<&str> =
                tokens.iter().copied().filter(|t| t.chars().next() == first).collect();
            tokens[at] = match edit {
                0 => ODD[from % ODD.len()],
                1 => "",
                _ => alike[from % alike.len()],
            };
        }
        if let Ok(program) = Program::parse(&tokens.join(" ")) {
            accepted.set(accepted.get() + 1);
            round_trip(&program).map_err(TestCaseError::fail)?;
            concrete::run(&program, 500);
            for machine in machines() {
                _ = program.analyse(&options(machine, Sensitivity::default(), 50));
            }
            let optimised = program.optimise(&Options::default()).unwrap();
            optimised.view().verify().map_err(|fault| TestCaseError::fail(fault.to_string()))?;
        }
        Ok(())
    };
    runner(2_000).run(&inputs, test).unwrap();
    assert!(accepted.get() > 200);
}
