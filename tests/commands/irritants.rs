//! Calls every primitive with every wrong kind of operand and element, under a handler that uses
//! the irritants. They must be what [`Blame`] allows, and the same under every flag.

use analysis::ir::{Blame, Kinds, Primitive, Type};
use libtest_mimic::Trial;
use schc::primitives::{self, Definition, Implementation};

use crate::Folder;

const PRELUDE: &str = include_str!("irritants.scm");
const CASES_IN_A_PROGRAM: usize = 80;

/// A form that has the variable `wrong` as one of its operands.
#[derive(Clone)]
struct Case {
    form: String,
    blame: Blame,
}

pub fn trials() -> Vec<Trial> {
    // A primitive without a result ends the program.
    let rows = primitives::all().filter(|row| !row.primitive.result.is_empty());
    let rows = rows.filter(|row| !takes_address(row));
    let cases: Vec<Case> = other_cases().into_iter().chain(rows.flat_map(cases_of)).collect();
    let trial = |(part, cases): (usize, &[Case])| {
        let cases = cases.to_vec();
        Trial::test(format!("irritants::part_{part}"), move || {
            check(&cases);
            Ok(())
        })
    };
    cases.chunks(CASES_IN_A_PROGRAM).enumerate().map(trial).collect()
}

/// Any integer passes for an address, and a wild one is a wrong use of C.
fn takes_address(row: &Definition) -> bool {
    matches!(row.implementation, Implementation::Foreign(_)) || row.binding == "foreign-free"
}

/// The failures that are not in the table.
fn other_cases() -> [Case; 4] {
    let unless = |kinds: Kinds| Blame::Unless(kinds.into());
    [
        ("(wrong 0)", unless(Kinds::PROCEDURE)),
        ("(apply wrong (list 0))", unless(Kinds::PROCEDURE)),
        ("(apply vector wrong)", Blame::Itself),
        ("(point-x wrong)", unless(Kinds::RECORD)),
    ]
    .map(|(form, blame)| Case { form: form.to_owned(), blame })
}

fn cases_of(row: &Definition) -> Vec<Case> {
    let primitive = &row.primitive;
    let count = primitive.params.len() + usize::from(primitive.rest.is_some());
    let case = |wrong: usize| {
        let operand =
            |index| if index == wrong { "wrong" } else { right_operand(primitive, index) };
        let operands: Vec<&str> = (0..count).map(operand).collect();
        let form = format!("(primitive:{} {})", row.binding, operands.join(" "));
        Case { form, blame: primitive.blame(wrong) }
    };
    (0..count).map(case).collect()
}

fn right_operand(primitive: &Primitive, index: usize) -> &'static str {
    const BY_KIND: [(Kinds, &str); 11] = [
        (Kinds::FIXNUM, "1"),
        (Kinds::FLONUM, "1.5"),
        (Kinds::COMPLEX, "1+2i"),
        (Kinds::TRUE, "#t"),
        (Kinds::CHAR, "#\\a"),
        (Kinds::SYMBOL, "'name"),
        (Kinds::STRING, "(make-string 3)"),
        (Kinds::BYTEVECTOR, "(make-bytevector 3)"),
        (Kinds::PAIR, "(cons 0 0)"),
        (Kinds::VECTOR, "(make-vector 3 0)"),
        (Kinds::FOREIGN, "(open-output-string)"),
    ];
    let ty = primitive.param(index);
    if ty == Type::ANY {
        return "filler";
    }
    let found = BY_KIND.into_iter().find(|&(kinds, _)| ty.overlaps(kinds));
    found.unwrap_or_else(|| panic!("no sample for operand {index} of {}", primitive.name)).1
}

fn check(cases: &[Case]) {
    let tries = cases.iter().map(|case| format!("(try \"> \" (wrong filler) {})\n", case.form));
    let source = format!("{PRELUDE}{}", tries.collect::<String>());
    // Some of the primitives make files.
    let output = |flags: &str| {
        let folder = Folder::new();
        folder.write("p.scm", &source);
        folder.succeeds(&format!("run p.scm {flags}"))
    };
    let plain = output("");
    assert_eq!(plain.lines().count(), cases.len(), "{plain}");
    for (case, line) in cases.iter().zip(plain.lines()) {
        let has = |start: &str| line.split(' ').any(|irritant| irritant.starts_with(start));
        let may_blame = |kinds: Kinds| !case.blame.part_of(kinds.into()).is_empty();
        let is_allowed = !has("deep")
            && (case.blame == Blame::ItselfOrElement || !(has("element") || has("2.25")))
            && (may_blame(Kinds::PROCEDURE) || !line.contains(" operand "))
            && (may_blame(Kinds::VECTOR) || !has("1.25"))
            && (may_blame(Kinds::RECORD) || !has("operand1.25"));
        assert!(is_allowed, "{} may blame {:?}, but gives {line}", case.form, case.blame);
    }
    assert!(plain.contains(" operand ") && plain.contains(" 1.25#(written 1.25) "), "{plain}");
    for flags in ["-O", "--check-flow"] {
        if let Some(difference) = schc_tests::difference(&plain, &output(flags)) {
            panic!("{flags}: {difference}");
        }
    }
}
