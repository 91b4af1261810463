//! An executable that checks its facts stops at a false one. No analysis gives one, so these tests
//! make the description of `read` false. The analysis crate's tests falsify each kind of fact.

use std::process::Command;

use analysis::{Extension, Options, Program};
use libtest_mimic::Trial;
use schc::back;
use schc_tests::run;
use target_lexicon::Triple;

use crate::{Folder, assert_contains, success, trials};

pub fn trials() -> Vec<Trial> {
    trials![a_false_description_of_a_primitive, a_false_assertion]
}

fn build(folder: &Folder, program: &Program) {
    let options = Options::default().with_checked_facts().with_extension(Extension::Primitives);
    let program = program.optimise(&options).unwrap();
    let target = back::Target::new(Triple::host()).unwrap();
    let options = back::Options {
        target,
        optimise: true,
        verify: true,
        check_flow: true,
        counting: back::Counting::Nothing,
        listing: None,
    };
    let object = back::generate(program.view(), &options).unwrap().object;
    back::link(target, &object, &back::Linking::default(), &folder.path("p")).unwrap();
}

fn complaint(folder: &Folder, input: &str) -> String {
    let outcome = run(&mut Command::new(folder.path("p")), input.as_bytes());
    assert_eq!((outcome.status.code(), &*outcome.stdout), (Some(70), ""), "{outcome:?}");
    outcome.stderr
}

fn a_false_description_of_a_primitive(folder: &Folder) {
    folder.write("p.scm", "(let ((x (read)))\n  (display (if (pair? x) 'pair 'other)))");
    let text = folder.succeeds("build p.scm --emit anf");
    let description = text.lines().find(|line| line.contains("%read\" opaque")).unwrap();
    let (start, end) =
        (description.find("(result ").unwrap(), description.find(" writes").unwrap());
    let lie = format!("{}(result fixnum){}", &description[..start], &description[end..]);
    build(folder, &Program::parse(&text.replace(description, &lie)).unwrap());

    assert_eq!(success(run(&mut Command::new(folder.path("p")), b"7")), "other");
    let message = complaint(folder, "(7)");
    assert_contains(&message, "false flow fact at ");
    assert_contains(&message, " is fixnum");
}

fn a_false_assertion(folder: &Folder) {
    let text = "(primitive check assert) (check (< 1 2) \"first\") (check (< 2 1) \"second\")";
    build(folder, &Program::parse(text).unwrap());
    assert_contains(&complaint(folder, ""), "second");
}
