//! Warnings about operations that fail whenever they are reached.

use libtest_mimic::Trial;
use schc_tests::run;

use crate::{Folder, assert_contains, trials};

pub fn trials() -> Vec<Trial> {
    trials![certain_failures_are_named, possible_failures_are_not, a_warning_changes_nothing_else]
}

/// What `-O` and `analyze` each say of `source`.
fn messages(folder: &Folder, source: &str) -> [String; 2] {
    folder.write("p.scm", source);
    ["build p.scm -O --emit optimized", "analyze p.scm"].map(|line| {
        let outcome = run(&mut folder.command(line), b"");
        assert!(outcome.status.success(), "{source}: {}", outcome.stderr);
        outcome.stderr
    })
}

fn certain_failures_are_named(folder: &Folder) {
    let cases = [
        (
            "(define (head x) (car x))\n(head 5)",
            "1:18",
            "`car` always fails here: it needs a pair and gets a number",
        ),
        (
            "(define (f a b) a)\n(define (call g) (g 1))\n(call f)",
            "2:18",
            "passes 1 argument, and `f` takes 2",
        ),
        ("(define (call g) (g 1))\n(call \"text\")", "1:18", "it calls a string, not a procedure"),
        ("(if (read) (+ 1 'one))", "1:12", "it needs a number and gets a symbol"),
        (
            "(define-record-type a (make-a) a?)\n(define (f x) (vector-ref x 0))\n(f (make-a))",
            "2:15",
            "gets a record of type `a`",
        ),
    ];
    for (source, position, text) in cases {
        for message in messages(folder, source) {
            assert_contains(&message, &format!("p.scm:{position}"));
            assert_contains(&message, text);
            assert_eq!(message.matches("warning").count(), 1, "{message}");
        }
    }
}

fn possible_failures_are_not(folder: &Folder) {
    let sources = [
        "(car (read))",
        "(define (head x) (car x)) (head '(1)) (if (read) (head 5))",
        "(define (head x) (if (pair? x) (car x) x)) (head 5)",
        "(define (never) (car 5)) (display 1)",
        "(define x 5) (error \"first\") (car x)",
        "(define x #f) (define (f) (car x)) (set! x (list 1)) (f)",
        "((if (read) car cons) '(1))",
        "(apply cons (read))",
    ];
    for source in sources {
        assert_eq!(messages(folder, source), ["", ""], "{source}");
    }
}

fn a_warning_changes_nothing_else(folder: &Folder) {
    folder.write("p.scm", "(display (guard (e (#t 'caught)) (car 5)))");
    let [plain, optimised] =
        ["run p.scm", "run p.scm -O"].map(|line| run(&mut folder.command(line), b""));
    assert_eq!((&*plain.stdout, &*plain.stderr), ("caught", ""));
    assert_eq!((optimised.stdout, optimised.status), (plain.stdout, plain.status));
    assert_contains(&optimised.stderr, "warning");
}
