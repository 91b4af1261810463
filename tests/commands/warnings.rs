//! Warnings about operations that are sure to fail.

use libtest_mimic::Trial;
use schc_tests::run;

use crate::{Folder, assert_contains, trials};

pub fn trials() -> Vec<Trial> {
    trials![
        certain_failures_are_named,
        possible_failures_are_not,
        guarded_operations_are_not,
        a_warning_changes_nothing_else
    ]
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
        // The start of the program leads to these, past tests that join again or are decided.
        ("(define l (list 1))\n(display (if (read) 1 2))\n(cadr l)", "3:1", "gets the empty list"),
        (
            "(define (f . args) (if (pair? args) (caar args)))\n(f (length (read)))",
            "1:37",
            "a number",
        ),
        ("(define (f) (display 1) 'a)\n(define (g h) (abs (h)))\n(g f)", "2:15", "gets a symbol"),
        // These may never run, but the text supplies the wrong value.
        ("(define (f) (car 5))\n(if (read) (f))", "1:13", "gets a number"),
        ("(if (read) (let ((n (+ (read) 1)))\n(car n)))", "2:1", "gets a number"),
        ("(define (f x) (car x))\n(define (g y) (f y))\n(if (read) (g 5))", "1:15", "a number"),
        ("(define (f a b) a)\n(if (read) (f 1))", "2:12", "passes 1 argument, and `f` takes 2"),
        ("(if (read) (cons 1))", "1:12", "passes 1 argument, and `cons` takes 2"),
        (
            "(define (f n) (define (g a) n) (lambda () (if (read)\n(g))))\n((f (read)))",
            "2:1",
            "passes 0 arguments, and `g` takes 1",
        ),
        (
            "(let ((n (read))) (let loop ((i 0)) (if (< i n)\n(loop))))",
            "2:1",
            "passes 0 arguments, and `loop` takes 1",
        ),
        (
            "(define (adder n) (lambda (x) (+ x n)))\n(define inc (adder 1))\n(if (read) (inc))",
            "3:12",
            "passes 0 arguments",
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

/// Each program is correct, though the analysis reaches an operation in it that would fail.
fn guarded_operations_are_not(folder: &Folder) {
    let sources = [
        "(define (scale . args) (if (>= (length args) 2) (cadr args) (car args))) (scale 3)",
        "(define (visit f) (f 0))
         (define (send message . args)
           (case message ((add) (car args)) ((visit) (visit (car args))) (else 0)))
         (send 'add 5) (send 'total)",
        "(define (run f . args) (if (= (length args) 1) (f (car args)) (f))) (run (lambda () 1))",
        "(define options '()) (if (> (length options) (abs (read))) (car options))",
        "(let ((options '())) (if (> (length options) (abs (read))) (car options)))",
        "(define hook #f) (define (hooked?) (string=? \"a\" (string #\\b))) (if (hooked?) (hook))",
        "(define (second l) (cadr l))
         (define (f . args) (if (= (length args) 2) (second args))) (f 1)",
        "(define (f . args) (unless (= (length args) 2) (exit)) (cadr args)) (f 1)",
        "(define (need n l) (if (< (length l) n) (exit)))
         (define (f . args) (need 2 args) (cadr args)) (f 1)",
        "(define (f . args)
           (call/cc (lambda (return) (if (< (length args) 2) (return 0)) (cadr args)))) (f 1)",
        "(define (need n l) (if (< (length l) n) (raise 'few)))
         (define (f . args) (need 2 args) (cadr args)) (guard (e (#t 0)) (f 1))",
        "(define table (list (cons 'a (lambda (x) x)) (cons 'b (lambda (x) (car x)))))
         ((cdr (assq 'a table)) 5)",
        "(define (head l) (car l))
         (define-syntax head-or-zero (syntax-rules () ((_ l) (if (equal? l \"\") 0 (head l)))))
         (head-or-zero \"\")",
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
