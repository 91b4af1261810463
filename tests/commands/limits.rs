//! Programs that are huge, and programs that reach a limit, with 2 GB of address space.

use std::process::Command;

use libtest_mimic::Trial;
use schc_tests::{Outcome, run};

use crate::{Folder, assert_contains, success, trials};

pub fn trials() -> Vec<Trial> {
    trials![
        a_quoted_list_of_a_million_items,
        a_body_of_20000_definitions_that_all_stay_live,
        a_cond_of_5000_clauses,
        packed_variables_survive_reentry,
        the_worst_case_of_kcfa_builds,
        endless_recursion_stops_at_the_stack_limit,
        endless_allocation_stops_at_the_heap_limit,
        a_huge_object_is_refused,
        a_bad_limit_is_named,
        too_many_arguments_are_an_error,
        a_huge_integer_is_refused,
        procedures_may_have_the_names_of_c_functions,
        programs_run_under_small_resource_limits,
        small_resource_limits_are_reached_with_a_message,
    ]
}

fn in_shell(folder: &Folder, script: &str) -> Outcome {
    let mut shell = Command::new("bash");
    shell.current_dir(folder.path("")).args(["-c", &format!("ulimit -v 2000000; {script}")]);
    let schc = folder.command("");
    shell.envs(schc.get_envs().filter_map(|(name, value)| Some((name, value?))));
    // The verifiers would be most of the time that these programs take.
    run(shell.env("SCHC", schc.get_program()).env_remove("SCHC_VERIFY"), b"1")
}

/// Builds `source` without and with `-O`, and runs `script` on each, in which it is `./program`.
fn outcomes(folder: &Folder, source: &str, script: &str) -> [Outcome; 2] {
    folder.write("program.scm", source);
    ["", "-O"].map(|flag| {
        success(in_shell(folder, &format!("exec -a schc \"$SCHC\" build program.scm {flag}")));
        in_shell(folder, script)
    })
}

#[track_caller]
fn prints(folder: &Folder, source: &str, expected: &str) {
    for outcome in outcomes(folder, source, "./program") {
        assert_eq!(success(outcome), expected);
    }
}

/// The program, which must start by printing `started`, stops with `message`.
#[track_caller]
fn stops(folder: &Folder, source: &str, settings: &str, message: &str) {
    let source = format!("(display \"started\") {source}");
    for outcome in outcomes(folder, &source, &format!("{settings} ./program")) {
        assert_eq!((outcome.status.code(), &*outcome.stdout), (Some(70), "started"), "{outcome:?}");
        assert_contains(&outcome.stderr, message);
    }
}

fn numbered(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect::<Vec<_>>().join("\n")
}

fn a_quoted_list_of_a_million_items(folder: &Folder) {
    let items = numbered(1_000_000, |number| (number % 10).to_string());
    prints(folder, &format!("(display (apply + '({items})))"), "4500000");
}

fn a_body_of_20000_definitions_that_all_stay_live(folder: &Folder) {
    let definitions = numbered(20_000, |number| format!("(define v{number} (pair x {number}))"));
    let uses = numbered(20_000, |number| format!("v{number}"));
    let source = format!(
        "(define (pair x y) (if (< x 0) (car (pair (+ x 1) y)) (cons x y)))
         (define (body x) {definitions} (list {uses}))
         (display (apply + (map cdr (body (read)))))"
    );
    prints(folder, &source, "199990000");
}

fn a_cond_of_5000_clauses(folder: &Folder) {
    let clauses = numbered(5000, |number| format!("((= x {number}) 'is-{number})"));
    let source =
        format!("(define (name x) (cond {clauses})) (display (map name (list (read) 4999)))");
    prints(folder, &source, "(is-1 is-4999)");
}

/// The first continuation must still see its own bindings after the body has run again.
fn packed_variables_survive_reentry(folder: &Folder) {
    let bindings = numbered(400, |number| {
        format!("(v{number} (string->number (number->string (+ x {number}))))")
    });
    let uses = numbered(400, |number| format!("v{number}"));
    let source = format!(
        "(define restart #f) (define first #f) (define runs 0)
         (define (body)
           (let* ((x (call/cc (lambda (k) (set! restart k) 0))) {bindings})
             (call/cc (lambda (k) (unless first (set! first k))))
             (print (+ {uses}))
             (set! runs (+ runs 1))
             (case runs ((1) (restart 1)) ((2) (first #f)))))
         (body)"
    );
    prints(folder, &source, "79800\n80200\n79800\n");
}

/// Each level doubles the environments that the innermost lambda is closed in.
fn the_worst_case_of_kcfa_builds(folder: &Folder) {
    let [xs, ys] = ["x", "y"].map(|name| numbered(64, |level| format!("{name}{level}")));
    let innermost = format!("((lambda (z) (z {xs})) (lambda ({ys}) y0))");
    let nest = (0..64).rfold(innermost, |inner, level| {
        format!("((lambda (f) (f #t) (f #f)) (lambda (x{level}) {inner}))")
    });
    prints(folder, &format!("(display (if (eqv? (read) 0) {nest} 'skipped))"), "skipped");
}

fn endless_recursion_stops_at_the_stack_limit(folder: &Folder) {
    let source = "(define (down n) (cons n (down (+ n 1)))) (display (length (down 0)))";
    stops(folder, source, "", "stack overflow");
    stops(folder, source, "SCHC_STACK_LIMIT=8M", "the stack's limit is 8 MiB");
}

fn endless_allocation_stops_at_the_heap_limit(folder: &Folder) {
    let source =
        "(let grow ((items '(0))) (if (< (car items) 0) (display items) (grow (cons 1 items))))";
    stops(folder, source, "", "out of memory");
    stops(folder, source, "SCHC_HEAP_LIMIT=32M", "the heap's limit is 32 MiB");
}

fn a_huge_object_is_refused(folder: &Folder) {
    for maker in ["make-vector", "make-string", "make-bytevector"] {
        stops(folder, &format!("(write ({maker} (expt 2 59)))"), "", "out of memory");
    }
}

fn a_bad_limit_is_named(folder: &Folder) {
    for outcome in outcomes(folder, "(display 1)", "SCHC_HEAP_LIMIT=lots ./program") {
        assert_eq!(outcome.status.code(), Some(70));
        assert_contains(&outcome.stderr, "SCHC_HEAP_LIMIT is `lots`");
    }
}

fn too_many_arguments_are_an_error(folder: &Folder) {
    stops(
        folder,
        "(display (apply + (make-list 5000000 1)))",
        "",
        "apply: more than 4194304 arguments",
    );
}

fn a_huge_integer_is_refused(folder: &Folder) {
    let source = "(import (scheme base) (scheme write) (srfi 151))
                  (define big (arithmetic-shift 1 200000000))
                  (display (odd? (* big big)))";
    for outcome in outcomes(folder, source, "./program") {
        assert_eq!(outcome.status.code(), Some(70), "{outcome:?}");
        assert_contains(&outcome.stderr, "integer");
    }
}

fn procedures_may_have_the_names_of_c_functions(folder: &Folder) {
    let names = ["main", "pow", "malloc", "schc_enter", "schc_fail", "schc_tables", "|a b@c#2|"];
    let define = |name| {
        format!("(define ({name} n) (if (< n 1) 0 (+ 1 ({name} (- n 1)) ({name} (- n 2)))))")
    };
    let calls = names.map(|name| format!("({name} n)")).join(" ");
    let source = format!(
        "{} (define n (read)) (display (expt (+ 2.0 {calls}) 0.5))",
        names.map(define).join("\n")
    );
    prints(folder, &source, "3.0");
}

const SMALL_LIMITS: [&str; 3] = ["ulimit -d 1048576;", "ulimit -d 131072;", "ulimit -v 131072;"];

/// It has old data, old garbage, large objects and a deep stack, and one primitive that allocates
/// more than a small nursery's overflow area holds.
fn programs_run_under_small_resource_limits(folder: &Folder) {
    let source = "(define (count-up n) (if (= n 0) '() (cons n (count-up (- n 1)))))
                  (define kept (count-up 100000))
                  (define text (string-append \"(\" (make-string 600000 #\\space) \")\"))
                  (do ((i 1 (+ i 2))) ((> i 600000)) (string-set! text i #\\1))
                  (print (length (read (open-input-string text))))
                  (define (churn rounds sum)
                    (if (= rounds 0)
                        sum
                        (let ((vector (make-vector 500000 (count-up 100000))))
                          (churn (- rounds 1) (+ sum (length (vector-ref vector rounds)))))))
                  (print (churn 40 0))
                  (print (apply + kept))";
    let script = SMALL_LIMITS.map(|limit| format!("({limit} ./program)")).join(" && ");
    for outcome in outcomes(folder, source, &script) {
        assert_eq!(success(outcome), "300000\n4000000\n5000050000\n".repeat(SMALL_LIMITS.len()));
    }
}

fn small_resource_limits_are_reached_with_a_message(folder: &Folder) {
    let recursion = "(define (down n) (cons n (down (+ n 1)))) (display (length (down 0)))";
    stops(folder, recursion, "ulimit -v 131072;", "stack overflow");
    let growth =
        "(let grow ((items '(0))) (if (< (car items) 0) (display items) (grow (cons 1 items))))";
    stops(folder, growth, "ulimit -d 131072;", "out of memory");
}
