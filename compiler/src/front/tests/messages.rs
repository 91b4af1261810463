//! Each kind of message.

use expect_test::{Expect, expect};

use super::{compile, compile_files, headlines};
use crate::front::{Options, Sources, compile_source};

#[track_caller]
fn check(source: &str, expected: Expect) {
    expected.assert_eq(&headlines(compile(source)));
}

#[track_caller]
fn check_files(files: &[(&str, &str)], expected: Expect) {
    expected.assert_eq(&headlines(compile_files(files)));
}

#[test]
fn a_message_shows_its_place_in_the_source() {
    expect![[r#"
        main.scm:2:7: error: `lenght` is not defined
          |
        2 |   (λ (lenght items)))
          |       ^^^^^^
          |
          = help: did you mean `length`?
          = help: with --allow-unbound, it is an error only when reached
    "#]]
    .assert_eq(&compile("(define (λ items)\n  (λ (lenght items)))").unwrap_err());
}

#[test]
fn an_unreadable_program() {
    let (folder, mut sources) = (tempfile::tempdir().unwrap(), Sources::new());
    let faults = compile_source(folder.path(), &Options::new(), &mut sources).unwrap_err();
    assert!(sources.render(&faults[0], false).starts_with("error: cannot read "));
}

#[test]
fn unclosed_things_point_at_where_they_opened() {
    check(
        "(define (f x)\n  (g x)\n\n(define (g x) x)\n",
        expect![[r#"
        main.scm:1:1: error: this parenthesis is never closed
        = help: a `)` may be missing before line 4
    "#]],
    );
    check(
        "(display \"abc)\n(newline)",
        expect![[r#"
        main.scm:1:10: error: this string is never closed
    "#]],
    );
    check(
        "(f #| #| |# )",
        expect![[r#"
        main.scm:1:4: error: this `#|` comment is never closed
    "#]],
    );
    check(
        "'",
        expect![[r#"
        main.scm:1:1: error: a datum must follow this
    "#]],
    );
}

#[test]
fn faults_of_reading_come_together() {
    check(
        "(a])\n(. a) (a . b c) (a ')\n#u8(1 256) #\\bad \"\\q\" #1# #0=#0#\n1/0 #e1e999999999 #xZ #:key\n",
        expect![[r#"
            main.scm:1:3: error: expected `)`, found `]`
            = note: it opened at line 1, column 1
            main.scm:1:4: error: this closes nothing
            main.scm:2:2: error: a dot belongs before the last element of a list
            main.scm:2:7: error: exactly one datum must follow the dot in this list
            main.scm:2:20: error: a datum must follow this
            main.scm:3:7: error: a bytevector holds exact integers from 0 to 255
            main.scm:3:12: error: unknown character `#\bad`
            main.scm:3:18: error: unknown escape `\q`
            main.scm:3:23: error: no datum has the label `#1=`
            main.scm:3:27: error: a label cannot stand for itself alone
            main.scm:4:1: error: `1/0` has no exact value
            main.scm:4:5: error: the exponent of `#e1e999999999` is over the limit of 100000
            main.scm:4:19: error: malformed number `#xZ`
            main.scm:4:23: error: unknown syntax `#:key`
        "#]],
    );
}

#[test]
fn unbound_names() {
    check(
        "(import (scheme base))
(define (area width) (* widht hieght-of-it))
(display (fold + 0 widht))
(set! total (char-upcase #\\a))
(list fold-right (DEFINE x 1))",
        expect![[r#"
            main.scm:2:25: error: `widht` is not defined
            = help: did you mean `width`?
            = help: with --allow-unbound, it is an error only when reached
            main.scm:2:31: error: `hieght-of-it` is not defined
            = help: with --allow-unbound, it is an error only when reached
            main.scm:3:2: error: `display` is not defined
            = help: import it from (scheme write)
            main.scm:4:7: error: `total` is not defined
            = help: with --allow-unbound, it is an error only when reached
            main.scm:4:14: error: `char-upcase` is not defined
            = help: import it from (scheme char)
            main.scm:5:7: error: `fold-right` is not defined
            = help: import it from (srfi 1)
            main.scm:5:19: error: `DEFINE` is not defined
            = help: did you mean `define`?
            = help: with --allow-unbound, it is an error only when reached
        "#]],
    );
}

#[test]
fn malformed_forms() {
    check(
        "(if)
(let ((x 1 2)) x)
(lambda (x x) x)
(lambda (1) 1)
(define (f))
(cond (else 1) (#t 2))
(list () (f . 1) if (else 1))
(if #t (define y 1))
`,@f
(let () (import (scheme base)) 1)
#0=(list #0#)
(cond-expand ((nor a) 1))
(define-record-type point (make x z) point? (x px) (x py))",
        expect![[r#"
            main.scm:1:1: error: malformed `if`
            = help: write (if test consequent) or (if test consequent alternative)
            main.scm:2:7: error: malformed `let`
            = help: write (let ((variable value) ...) body ...)
            main.scm:3:12: error: `x` is bound twice
            main.scm:4:10: error: expected an identifier, found `1`
            main.scm:5:1: error: this form needs a body
            main.scm:6:7: error: the `else` clause must come last
            main.scm:7:7: error: `()` is not an expression
            = help: write '() for the empty list
            main.scm:7:10: error: a call must be a proper list
            = help: use `apply` to pass a list of operands
            main.scm:7:18: error: `if` is syntax, not a variable
            main.scm:7:21: error: `else` has no meaning here
            main.scm:8:8: error: a definition cannot stand where a value is needed
            = help: move it to the enclosing body, or use `let`
            main.scm:9:2: error: `,@` must be an element of a list or vector
            main.scm:10:9: error: `import` belongs at a program's top level
            main.scm:11:10: error: only quoted data may be circular
            main.scm:12:15: error: malformed requirement
            = help: write a feature, or use `and`, `or`, `not` or `library`
            main.scm:13:35: error: `z` is not a field of this record
            main.scm:13:53: error: there are two fields named `x`
        "#]],
    );
}

#[test]
fn faults_in_the_rules_of_a_macro() {
    check(
        "(define-syntax a (syntax-rules () ((_ x x) 1)))
(define-syntax b (syntax-rules () ((_ x ...) x)))
(define-syntax c (syntax-rules () ((_ x) (x ...))))
(define-syntax d (syntax-rules () ((_ x ... y ...) 1)))
(define-syntax e (lambda (form) form))
(a) (b) (c) (d) (e)
(let-syntax ((f 1) (g (syntax-rules))) (f) (g))",
        expect![[r#"
            main.scm:1:41: error: `x` appears twice in this pattern
            main.scm:2:46: error: `x` needs as many ellipses as it has in the pattern
            main.scm:3:45: error: no pattern variable before this ellipsis repeats
            main.scm:4:47: error: an ellipsis must follow a pattern, once in a list
            main.scm:5:18: error: expected `(syntax-rules ...)`
            = help: schc has no procedural macros
            main.scm:7:17: error: expected `(syntax-rules ...)`
            = help: schc has no procedural macros
            main.scm:7:23: error: malformed `syntax-rules`
            = help: write (syntax-rules (literal ...) ((_ pattern ...) template) ...)
        "#]],
    );
}

#[test]
fn a_fault_inside_a_macro_points_at_the_use() {
    check(
        "(define-syntax inner (syntax-rules () ((_ x) (missing-procedure x))))
(define-syntax outer (syntax-rules () ((_ x ...) (inner x ...))))
(define-syntax zip (syntax-rules () ((_ (a ...) (b ...)) '((a b) ...))))
(define-syntax no (syntax-rules () ((_ x) (syntax-error \"not a pair:\" x))))
(outer 1)
(outer 1 2)
(zip (1) (1 2))
(no #(1 \"s\"))",
        expect![[r#"
            main.scm:5:1: error: `missing-procedure` is not defined
            = note: in the expansion of `inner`, defined at main.scm:1:16
            = help: with --allow-unbound, it is an error only when reached
            main.scm:6:1: error: no rule of `inner` matches this use
            = note: in the expansion of `outer`, defined at main.scm:2:16
            = note: the use is (inner 1 2)
            = note: a rule expects (_ x)
            main.scm:7:1: error: this use gives unequal numbers of forms that the macro pairs up
            main.scm:8:1: error: not a pair: #(1 "s")
            = note: in the expansion of `no`, defined at main.scm:4:16
        "#]],
    );
}

#[test]
fn an_import_cannot_be_assigned() {
    check(
        "(import (scheme base))\n(set! car cdr)",
        expect![[r#"
        main.scm:2:7: error: `car` is imported, so it cannot be assigned
        = help: define a `car` of your own to hide the import
    "#]],
    );
}

#[test]
fn faults_in_import_sets() {
    check(
        "(import (scheme bsae) (my utils) (only (scheme base) vector-reff)\n  (prefix (scheme base)) 7 (.. up))",
        expect![[r#"
            main.scm:1:9: error: cannot find the library (scheme bsae)
            = note: looked for first/scheme/bsae.sld
            = note: looked for scheme/bsae.sld
            = note: looked for last/scheme/bsae.sld
            = help: did you mean (scheme base)?
            main.scm:1:23: error: cannot find the library (my utils)
            = note: looked for first/my/utils.sld
            = note: looked for my/utils.sld
            = note: looked for last/my/utils.sld
            = help: add its directory with -I
            main.scm:1:54: error: `vector-reff` is not imported from (scheme base)
            = help: did you mean `vector-ref`?
            main.scm:2:3: error: malformed import set
            = help: write a library name, or use `only`, `except`, `prefix` or `rename`
            main.scm:2:26: error: malformed library name
            = help: write a list of identifiers and numbers, such as (scheme base)
            main.scm:2:28: error: cannot find the library (.. up)
            = help: add its directory with -I
        "#]],
    );
}

#[test]
fn a_missing_srfi_is_named() {
    check(
        "(import (scheme list-queue) (srfi 115) (scheme lisst))",
        expect![[r#"
        main.scm:1:9: error: cannot find the library (scheme list-queue)
        = note: it is SRFI 117, which schc does not bundle
        = note: looked for first/srfi/117.sld
        = note: looked for srfi/117.sld
        = note: looked for last/srfi/117.sld
        = note: looked for first/scheme/list-queue.sld
        = note: looked for scheme/list-queue.sld
        = note: looked for last/scheme/list-queue.sld
        = help: add its directory with -I
        main.scm:1:29: error: cannot find the library (srfi 115)
        = note: it is SRFI 115, which schc does not bundle
        = note: looked for first/srfi/115.sld
        = note: looked for srfi/115.sld
        = note: looked for last/srfi/115.sld
        = help: add its directory with -I
        main.scm:1:40: error: cannot find the library (scheme lisst)
        = note: looked for first/scheme/lisst.sld
        = note: looked for scheme/lisst.sld
        = note: looked for last/scheme/lisst.sld
        = help: did you mean (scheme list)?
    "#]],
    );
}

#[test]
fn a_name_of_r7rs_large_means_its_srfi() {
    let srfi = |name: &str, exports: &str| {
        format!("(define-library (srfi {name}) (import (scheme base)) (export {exports}))")
    };
    let main =
        "(import (scheme base) (scheme list) (scheme list-queue) (scheme vector u8) (scheme rlist))
(list fold queue bytes rcons make-rlist)
(cond-expand ((and (library (scheme sort)) (not (library (scheme set)))) 1) (else unreached))";
    let compiled = compile_files(&[
        ("main.scm", main),
        ("first/srfi/117.sld", &srfi("117", "(rename list queue)")),
        ("srfi/160/u8.sld", &srfi("160 u8", "(rename bytevector bytes)")),
        ("last/srfi/101.sld", &srfi("101", "cons make-list")),
    ]);
    compiled.unwrap();
}

#[test]
fn a_program_may_bring_its_own_copy_of_most_srfis() {
    let own = |name: &str, export: &str| {
        format!("(define-library ({name}) (import (scheme base)) (export (rename car {export})))")
    };
    check_files(
        &[
            ("main.scm", "(import (scheme box) (scheme sort) (srfi 1))\nown-box own-sort own-list"),
            ("last/srfi/111.sld", &own("srfi 111", "own-box")),
            ("scheme/sort.sld", &own("scheme sort", "own-sort")),
            ("first/srfi/1.sld", &own("srfi 1", "own-list")),
        ],
        expect![[r#"
            main.scm:2:18: error: `own-list` is not defined
            = help: with --allow-unbound, it is an error only when reached
        "#]],
    );
}

#[test]
fn faults_of_load() {
    check_files(
        &[("main.scm", "(load \"sub/a\")"), ("sub/a.scm", "\n(lenght 1)")],
        expect![[r#"
        sub/a.scm:2:2: error: `lenght` is not defined
        = help: did you mean `length`?
        = help: with --allow-unbound, it is an error only when reached
    "#]],
    );
    check_files(
        &[("src/main.scm", "(load \"absent.scm\")")],
        expect![[r#"
        src/main.scm:1:7: error: cannot find absent.scm
        = note: looked for src/absent.scm
        = note: looked for absent.scm
    "#]],
    );
    check_files(
        &[
            ("main.scm", "(load \"a.scm\")"),
            ("a.scm", "(load \"b.scm\")"),
            ("b.scm", "(load \"a.scm\")"),
        ],
        expect![[r#"
            b.scm:1:7: error: a.scm loads itself
            = note: a.scm -> b.scm -> a.scm
        "#]],
    );
    assert!(compile("(define (load name) name)\n(load \"absent.scm\")").is_ok());
}

#[test]
fn only_a_program_without_imports_sees_the_traditional_names() {
    check(
        "(import (scheme base))\n(1+ nil)",
        expect![[r#"
        main.scm:2:2: error: `1+` is not defined
        = help: with --allow-unbound, it is an error only when reached
    "#]],
    );
    check(
        "(define-library (a) (import (scheme base)) (export m)
  (begin (define-syntax m (syntax-rules () ((_) nil)))))
nil (import (a)) (m) (require-extension posix)",
        expect![[r#"
            main.scm:3:18: error: `nil` is not defined
            = note: in the expansion of `m`, defined at main.scm:2:25
            = help: with --allow-unbound, it is an error only when reached
            main.scm:3:41: error: malformed `require-extension`
            = help: write (require-extension (srfi number ...) ...)
        "#]],
    );
}

#[test]
fn a_cycle_of_libraries_is_named() {
    check_files(
        &[
            ("main.scm", "(import (a))"),
            ("a.sld", "(define-library (a) (import (b 1)))"),
            ("last/b/1.sld", "(define-library (b 1) (import (a)))"),
        ],
        expect![[r#"
            last/b/1.sld:1:31: error: libraries import each other: (a) -> (b 1) -> (a)
        "#]],
    );
}

#[test]
fn faults_in_libraries() {
    let library = |name: &str, rest: &str| {
        format!("(define-library ({name}) (import (scheme base)) {rest})\n")
    };
    let a = library("a", "(export x) (begin (define x 1) (define hidden 2))");
    let b = library("b", "(export x) (begin (define x 2))");
    check(
        &format!("{a}{b}(import (a) (b))"),
        expect![[r#"
        main.scm:3:13: error: `x` is imported from both (a) and (b)
        = help: leave one out with `except`, or use `rename` or `prefix`
    "#]],
    );
    check(
        &format!("{a}(import (a))\nhidden"),
        expect![[r#"
        main.scm:3:1: error: `hidden` is not defined
        = help: (a) defines it but does not export it
    "#]],
    );
    check(
        &format!("{a}{a}"),
        expect![[r#"
        main.scm:2:1: error: the library (a) is defined twice
    "#]],
    );
    check(
        &library("c", "(export total) (begin (define totals 1))"),
        expect![[r#"
            main.scm:1:52: error: `total` is exported but not defined
            = help: did you mean `totals`?
            = help: with --allow-unbound, it is an error only when reached
        "#]],
    );
    check(
        &library("c", "(export (rename car x) (rename cdr x))"),
        expect![[r#"
        main.scm:1:79: error: two different things are exported as `x`
    "#]],
    );
    check(
        &library("c", "(define x 1)"),
        expect![[r#"
        main.scm:1:44: error: (define x 1) is not a library declaration
        = help: definitions and expressions go inside (begin ...)
    "#]],
    );
    check_files(
        &[("main.scm", "(import (c))"), ("c.sld", &a)],
        expect![[r#"
        main.scm:1:9: error: c.sld does not define the library (c)
        = note: it defines (a)
    "#]],
    );
}

#[test]
fn faults_in_includes() {
    check(
        "(include \"gone.scm\")",
        expect![[r#"
        main.scm:1:10: error: cannot find gone.scm
        = note: looked for gone.scm
        = note: looked for first/gone.scm
        = note: looked for last/gone.scm
    "#]],
    );
    check_files(
        &[("main.scm", "(include \"in/a.scm\")"), ("in/a.scm", "(include \"../main.scm\")")],
        expect![[r#"
            in/a.scm:1:10: error: ../main.scm includes itself
        "#]],
    );
    check_files(
        &[("main.scm", "(include \"in/a.scm\")"), ("in/a.scm", "\n(if)")],
        expect![[r#"
        in/a.scm:2:1: error: malformed `if`
        = help: write (if test consequent) or (if test consequent alternative)
    "#]],
    );
}

#[test]
fn libraries_are_searched_for_in_order() {
    let places = ["first/a.sld", "a.sld", "last/a.sld"];
    for start in 0..places.len() {
        let mut files = vec![("main.scm", "(import (a))")];
        files.extend(places[start..].iter().map(|&place| (place, "(")));
        assert!(headlines(compile_files(&files)).starts_with(places[start]));
    }
}

#[test]
fn features_come_from_the_options() {
    check(
        "(cond-expand (not-given (no)) ((and given r7rs srfi-1) (if)))",
        expect![[r#"
        main.scm:1:56: error: malformed `if`
        = help: write (if test consequent) or (if test consequent alternative)
    "#]],
    );
}
