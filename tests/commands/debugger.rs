//! What `gdb` sees of an executable.

use std::process::Command;

use libtest_mimic::Trial;
use schc_tests::run;

use crate::{Folder, assert_contains, success, trials};

pub fn trials() -> Vec<Trial> {
    let has_gdb = Command::new("gdb").arg("--version").output().is_ok();
    if !has_gdb {
        eprintln!("Skipping the tests of debugging: gdb is not installed");
    }
    let trials = trials![a_procedure_has_its_name_and_line, a_line_stops_in_each_of_its_procedures];
    trials.into_iter().map(|trial| trial.with_ignored_flag(!has_gdb)).collect()
}

/// What `gdb` answers about the executable `p`. It runs nothing, since tracing may be forbidden.
fn ask(folder: &Folder, questions: &[&str]) -> String {
    let mut gdb = Command::new("gdb");
    gdb.args(["-nx", "-batch", "p"]).current_dir(folder.path("."));
    gdb.args(questions.iter().flat_map(|question| ["-ex", question]));
    success(run(&mut gdb, b""))
}

fn a_procedure_has_its_name_and_line(folder: &Folder) {
    folder.write(
        "p.scm",
        "(define tree (read))
         (define (depth t) (if (pair? t) (+ 1 (max (depth (car t)) (depth (cdr t)))) 0))
         (print (depth tree))",
    );
    for flags in ["", "-O"] {
        folder.succeeds(&format!("build p.scm {flags}"));
        let answer = ask(folder, &["info line depth"]);
        assert_contains(&answer, "Line 2 of ");
        assert_contains(&answer, "p.scm");
    }
}

fn a_line_stops_in_each_of_its_procedures(folder: &Folder) {
    folder.write(
        "p.scm",
        "(define (left p) (car p)) (define (right p) (cdr p))
         (print ((if (read) left right) (read)))",
    );
    folder.succeeds("build p.scm");
    let answer = ask(folder, &["break p.scm:1", "info breakpoints"]);
    assert_contains(&answer, " in left");
    assert_contains(&answer, " in right");
}
