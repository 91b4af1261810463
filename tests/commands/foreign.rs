//! Building programs that call C. What the calls do is tested in tests/programs/foreign/.

use std::process::Command;

use libtest_mimic::Trial;
use schc_tests::run;

use crate::{Folder, assert_contains, success, trials};

pub fn trials() -> Vec<Trial> {
    trials![
        sources_objects_and_libraries_are_linked_in,
        faults_in_c_files_are_shown,
        c_that_overflows_the_stack_gets_the_usual_message,
        both_sides_are_flushed_whichever_ends_the_program,
        a_loop_around_a_call_allocates_nothing,
    ]
}

/// Part of the tests of each C compiler and linker.
pub fn works_with(folder: &Folder, cc: &str) {
    folder.write(
        "p.scm",
        "(import (scheme base) (scheme write) (schc foreign))
(define (hypot x) ((foreign-procedure \"hypot\" (double double) double) x 4.0))
(display (map hypot '(3.0)))
(display ((foreign-procedure \"hypot\" (double double int) double) 5.0 12.0 0))
(cond-expand
  (broken (let ((never #f))
            (when never ((foreign-procedure \"absent\" () int)))))
  (else))",
    );
    let build =
        |flags: &str| run(folder.command(&format!("build p.scm {flags}")).env("CC", cc), b"");
    success(build("--static"));
    assert_eq!(folder.output_of("p"), "(5.0)13.0");
    // The optimiser drops the call, and the symbol is missed all the same.
    let failed = build("-O -D broken");
    assert_eq!(failed.status.code(), Some(1));
    let message = "p.scm:7:45: error: nothing defines the C function `absent`";
    assert!(failed.stderr.starts_with(message), "{}", failed.stderr);
}

fn tool(folder: &Folder, line: &str) {
    success(run(Command::new("sh").args(["-c", line]).current_dir(folder.path("")), b""));
}

fn sources_objects_and_libraries_are_linked_in(folder: &Folder) {
    for (name, value) in [("one", 1), ("two", 20), ("three", 300), ("four", 4000)] {
        folder.write(format!("{name}.c"), &format!("int {name}(void) {{ return {value}; }}"));
    }
    tool(folder, "cc -c two.c three.c four.c && ar rc three.a three.o");
    tool(folder, "mkdir lib && ar rc lib/libfour.a four.o");
    folder.write(
        "p.scm",
        "(import (scheme base) (scheme write) (schc foreign))
         (define-syntax sum
           (syntax-rules () ((_ name ...) (+ ((foreign-procedure name () int)) ...))))
         (display (sum \"one\" \"two\" \"three\" \"four\"))",
    );
    assert_eq!(folder.succeeds("run p.scm one.c -l four two.o -Llib three.a -- x.c"), "4321");
    assert_contains(&folder.fails("build p.scm one.c -o one.c", 2), "a source file");
    assert_contains(&folder.fails("run p.scm input.txt", 2), "its arguments go after --");
}

fn faults_in_c_files_are_shown(folder: &Folder) {
    folder.write("p.scm", "1");
    folder.write("bad.c", "int f(void) { return missing; }");
    assert_contains(&folder.fails("build p.scm bad.c", 1), "bad.c:1:");
    assert_contains(&folder.fails("build p.scm -lno-such-library", 1), "no-such-library");
    folder.write("odd.c", "#warning take care");
    assert_contains(&run(&mut folder.command("build p.scm odd.c"), b"").stderr, "take care");
}

fn c_that_overflows_the_stack_gets_the_usual_message(folder: &Folder) {
    folder.write("deep.c", "int deep(volatile int n) { return n < 0 ? 0 : deep(n + 1) + n; }");
    folder.write("p.scm", "(import (schc foreign)) ((foreign-procedure \"deep\" (int) int) 0)");
    let outcome = run(folder.command("run p.scm deep.c").env("SCHC_STACK_LIMIT", "8M"), b"");
    assert_eq!(outcome.status.code(), Some(70));
    assert_contains(&outcome.stderr, "stack overflow");
}

fn both_sides_are_flushed_whichever_ends_the_program(folder: &Folder) {
    folder.write(
        "p.scm",
        "(import (scheme base) (scheme file) (scheme process-context) (schc foreign))
         (write-string \"scheme\" (open-output-file \"a\"))
         ((foreign-procedure \"fputs\" (string void*) int)
          \"c\" ((foreign-procedure \"fopen\" (string string) void*) \"b\" \"w\"))
         (when (pair? (cdr (command-line))) ((foreign-procedure \"exit\" (int) void) 0))",
    );
    folder.succeeds("build p.scm");
    for line in ["./p", "./p by-c"] {
        tool(folder, line);
        assert_eq!([folder.read("a"), folder.read("b")], [&b"scheme"[..], b"c"]);
    }
}

fn a_loop_around_a_call_allocates_nothing(folder: &Folder) {
    folder.write(
        "p.scm",
        "(import (scheme base) (scheme write) (schc foreign))
         (define hypot (foreign-procedure \"hypot\" (double double) double))
         (define cell (foreign-alloc 8))
         (foreign-set! 'double cell 0 0.0)
         (do ((i 0 (+ i 1))) ((= i 100000))
           (foreign-set! 'double cell 0 (hypot (foreign-ref 'double cell 0) 1.0)))
         (display (round (square (foreign-ref 'double cell 0))))",
    );
    let outcome = run(folder.command("run p.scm -O").env("SCHC_STATS", "stats.json"), b"");
    assert_eq!(outcome.stderr, "");
    assert_eq!(success(outcome), "100000.0");
    let statistics: serde_json::Value = serde_json::from_slice(&folder.read("stats.json")).unwrap();
    assert!(statistics["allocated_bytes"].as_u64().unwrap() < 1000, "{statistics}");
}
