//! What `eval` adds to a build. What evaluated code does is tested in tests/programs/eval/.

use libtest_mimic::Trial;

use crate::{Folder, trials};

pub fn trials() -> Vec<Trial> {
    trials![
        importing_eval_changes_no_byte,
        an_eval_of_ones_own_brings_in_no_evaluator,
        a_program_without_imports_loads_files_that_are_named_at_run_time,
    ]
}

fn importing_eval_changes_no_byte(folder: &Folder) {
    let object = |imports: &str| {
        let body = "(define-record-type cell (make-cell x) cell? (x content))
                    (write (guard (e (#t e)) (content (make-cell (car (read))))))";
        let text = format!("(import {imports} (scheme base) (scheme read) (scheme write))\n{body}");
        folder.write("p.scm", &text);
        folder.succeeds("build p.scm --emit obj");
        folder.read("p.o")
    };
    assert!(object("") == object("(scheme eval) (scheme load) (scheme repl)"));
}

fn an_eval_of_ones_own_brings_in_no_evaluator(folder: &Folder) {
    let has_evaluator = |text: &str| {
        folder.write("p.scm", text);
        folder.succeeds("build p.scm --emit anf").contains("schc/eval.sld")
    };
    assert!(!has_evaluator("(define (run) (eval 1)) (define (eval x) x) (display (eval (run)))"));
    assert!(has_evaluator(
        "(define host eval) (define (eval x) (host `(- ,x))) (display (eval 2))"
    ));
    assert_eq!(folder.succeeds("run p.scm"), "-2");
}

fn a_program_without_imports_loads_files_that_are_named_at_run_time(folder: &Folder) {
    folder.write("p.scm", "(for-each load (cdr (command-line))) (display (eval '(list near far)))");
    folder.write("lib/main.scm", "(import (scheme char)) (load \"near.scm\") (load \"far.scm\")");
    folder.write(
        "lib/near.scm",
        "(define near (stream-car (cons-stream (char-upcase #\\a) (car 0))))",
    );
    folder.write("near.scm", "(define near 'wrong)");
    folder.write("far.scm", "(define far (fold + 0 (iota 4)))");
    assert_eq!(folder.succeeds("run p.scm -- lib/main.scm"), "(A 6)");
}
