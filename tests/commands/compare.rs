//! `schc compare`: what it counts and what it refuses. No test depends on a time.

use std::process::Command;

use libtest_mimic::Trial;
use schc_tests::run;
use serde_json::Value;

use crate::{FOLDS, Folder, MARKUP, PAPER_EXAMPLE, assert_contains, items, trials};

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![
        counts_are_those_of_the_program,
        a_folder_gets_geometric_means,
        differing_output_fails,
        one_bad_program_does_not_stop_the_rest,
        a_program_that_never_ends_is_given_up,
        diff_names_procedures,
        the_page_keeps_text_as_text,
        a_missing_peer_is_named,
    ];
    let has_chez = ["chezscheme", "chez"]
        .iter()
        .any(|name| Command::new(name).arg("--version").output().is_ok());
    if !has_chez {
        eprintln!("Skipping the tests of --peer chez: Chez Scheme is not installed");
    }
    let with_chez = trials![chez_runs_r7rs_programs].into_iter();
    trials.extend(with_chez.map(|trial| trial.with_ignored_flag(!has_chez)));
    trials
}

fn column(program: &Value, key: &str) -> Vec<Value> {
    items(&program["builds"]).iter().map(|build| build[key].clone()).collect()
}

fn figures(program: &Value, key: &str) -> Vec<f64> {
    column(program, key).iter().map(|figure| figure.as_f64().expect(key)).collect()
}

fn counts_are_those_of_the_program(folder: &Folder) {
    folder.write("folds.scm", FOLDS);
    folder.write("folds.in", &format!("({}) 2", "1 ".repeat(1000)));
    let program = &folder.json("compare folds.scm --runs 3")["programs"][0];
    assert_eq!(column(program, "build"), ["no -O", "none", "0cfa", "pdcfa-gc"]);
    assert!(column(program, "all_seconds").iter().all(|runs| items(runs).len() == 3));
    assert!(column(program, "within_noise")[..3].iter().all(Value::is_boolean));

    let executed = figures(program, "executed_indirect_calls");
    assert!(executed[0] >= 3000.0 && executed[3] < 100.0, "{executed:?}");
    let [inlined, direct, indirect] =
        ["inlined_calls", "direct_calls", "indirect_calls"].map(|key| figures(program, key));
    assert!(indirect[0] >= 1.0 && indirect[3] == 0.0, "{indirect:?}");
    assert_eq!(inlined[0] + direct[0] + indirect[0], inlined[3] + direct[3]);
    // Two lists of a thousand pairs, and far less than the compiler's own memory.
    assert!(figures(program, "allocated_bytes").iter().all(|bytes| (32e3..1e6).contains(bytes)));
    assert!(figures(program, "peak_bytes").iter().all(|bytes| (1e5..1e7).contains(bytes)));
}

fn a_folder_gets_geometric_means(folder: &Folder) {
    folder.write("all/b.scm", PAPER_EXAMPLE);
    folder.write("all/a.scm", "(display 1)");
    folder.write("all/notes.txt", "(");
    let report = folder.json("compare all --analyses 0cfa --runs 1");
    let programs = items(&report["programs"]);
    assert_eq!(
        programs.iter().map(|program| &program["file"]).collect::<Vec<_>>(),
        ["all/a.scm", "all/b.scm"]
    );
    let product: f64 = programs.iter().map(|program| figures(program, "ratio")[1]).product();
    assert!(
        (report["geometric_means"][1]["ratio"].as_f64().unwrap() - product.sqrt()).abs() < 1e-9
    );
    assert_contains(&folder.succeeds("compare all --analyses 0cfa --runs 1"), "\ngeometric mean ");
    assert_contains(&folder.fails("compare .", 2), "no .scm file");
}

fn differing_output_fails(folder: &Folder) {
    let source =
        "(print 'same) (print (file-exists? \"mark\")) (close-port (open-output-file \"mark\"))";
    folder.write("p.scm", source);
    let message = folder.fails("compare p.scm", 1);
    assert_contains(
        &message,
        "p.scm: outputs differ at line 2\n  no -O: \"#f\\n\"\n   none: \"#t\\n\"",
    );
}

fn one_bad_program_does_not_stop_the_rest(folder: &Folder) {
    folder.write("crashes.scm", "(car (read))");
    folder.write("malformed.scm", "(");
    folder.write("works.scm", "(display 1)");
    let outcome = run(&mut folder.command("compare . --analyses none --runs 1"), b"");
    assert_eq!(outcome.status.code(), Some(1));
    assert_contains(&outcome.stdout, "works.scm");
    for part in
        ["not a pair", "malformed.scm:1:1", "could not compare ./crashes.scm, ./malformed.scm"]
    {
        assert_contains(&outcome.stderr, part);
    }
}

fn a_program_that_never_ends_is_given_up(folder: &Folder) {
    folder.write("p.scm", "(let forever () (forever))");
    let message = folder.fails("compare p.scm --timeout 1", 1);
    assert_contains(&message, "p.scm: the build with no -O did not end within 1 s; --timeout");
    assert_contains(&folder.fails("compare p.scm --timeout 0", 2), "--timeout");
}

fn diff_names_procedures(folder: &Folder) {
    folder.write("folds.scm", FOLDS);
    folder.write("folds.in", "(1 2) 3");
    for form in ["--diff", "--diff=asm"] {
        let text =
            folder.succeeds(&format!("compare {form} folds.scm --analyses pdcfa-gc --runs 1"));
        assert_contains(&text, "From no -O (-) to pdcfa-gc (+)");
        assert_contains(&text, "\n=== fold");
    }
    let report = folder.json("compare folds.scm --diff --analyses 0cfa,0cfa --runs 1");
    assert_eq!(items(&report["programs"][0]["diff"]["changed"]).len(), 0);
}

fn the_page_keeps_text_as_text(folder: &Folder) {
    folder.write("<u>.scm", MARKUP);
    let page = folder.succeeds("compare <u>.scm --analyses pdcfa-gc --runs 1 --diff --format html");
    for part in ["<svg", "&lt;u&gt;", "&lt;/script&gt;&lt;b&gt;"] {
        assert_contains(&page, part);
    }
    assert!(!["<b>", "<i>", "<u>"].iter().any(|tag| page.contains(tag)));
    let chart = folder.succeeds("compare <u>.scm --analyses none --runs 1 --format svg");
    assert!(chart.starts_with("<svg xmlns") && !chart.contains("<u>"));
}

fn a_missing_peer_is_named(folder: &Folder) {
    folder.write("p.scm", "1");
    let outcome =
        run(folder.command("compare p.scm --peer chez").env("PATH", folder.path("")), b"");
    assert_eq!(outcome.status.code(), Some(1));
    assert_contains(&outcome.stderr, "needs Chez Scheme");
}

fn chez_runs_r7rs_programs(folder: &Folder) {
    let source = r#"
        (import (scheme base) (scheme lazy) (scheme read) (scheme write))
        (define-record-type point (make-point y) point? (x point-x set-point-x!) (y point-y))
        (define (sort items) (reverse items))
        (define p (make-point (read)))
        (set-point-x! p 1)
        (define v (vector 1 2 3 4))
        (vector-copy! v 1 v 0 3)
        (write (list (sort (list (point-x p) (point-y p))) v (vector->list v 2) (string-copy "abc" 1)
                     (force (delay-force (delay 3))) (assoc 2.0 '((2 . b)) =)
                     (call-with-values (lambda () (floor/ -7 2)) list)
                     (guard (e ((error-object? e) (error-object-irritants e))) (error "no" 1 2))))"#;
    folder.write("p.scm", source);
    folder.write("p.in", "2");
    let report = folder.json("compare p.scm --peer chez --analyses pdcfa-gc --runs 1");
    assert_eq!(column(&report["programs"][0], "build"), ["no -O", "pdcfa-gc", "chez"]);
    assert_contains(report["peer"].as_str().unwrap(), "Chez Scheme ");
}
