//! The optimised program grows no faster than its source, however rewrites feed one another.

use libtest_mimic::Trial;

use crate::{FOLDS, Folder, trials};

pub fn trials() -> Vec<Trial> {
    trials![
        towers_of_closure_makers,
        towers_of_procedures,
        self_applications,
        a_tower_that_does_nothing,
        a_wide_operation_in_a_tiny_procedure,
        checking_facts_keeps_the_clones,
    ]
}

const FLAGS: [&str; 4] = ["--analysis none", "--analysis 0cfa", "-O", "--check-flow"];

/// Four times the depth must give less than six times the text, sites included.
fn grows_linearly(folder: &Folder, source: impl Fn(usize) -> String) {
    for flags in FLAGS {
        let [small, large] = [100, 400].map(|depth| {
            folder.write("p.scm", &source(depth));
            folder.succeeds(&format!("build p.scm {flags} --emit optimized")).len()
        });
        assert!(large < 6 * small, "{flags}: {small} bytes become {large}");
    }
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

fn towers_of_closure_makers(folder: &Folder) {
    grows_linearly(folder, |depth| {
        let tower = format!("{}car{}", "(twice ".repeat(depth), ")".repeat(depth));
        format!("(define (twice f) (lambda (x) (f (f x)))) (write ({tower} (read)))")
    });
}

fn towers_of_procedures(folder: &Folder) {
    grows_linearly(folder, |depth| {
        let tower = lines(depth, |n| format!("(define (f{} x) (f{n} (f{n} x)))", n + 1));
        format!("(define (f0 x) (car x)) {tower} (write (f{depth} (read)))")
    });
}

/// Each storey shrinks to nothing but the tests of its facts, which have no size.
fn a_tower_that_does_nothing(folder: &Folder) {
    let tower = lines(30, |_| "(f (compose f f))".to_owned());
    let definitions = "(define (compose f g) (lambda (x) (f (g x))))";
    folder.write(
        "p.scm",
        &format!("{definitions} (let* ((f values) {tower}) (when (read) (write (f 1))))"),
    );
    let lines = folder.succeeds("build p.scm --check-flow --emit optimized").lines().count();
    assert!(lines < 20_000, "{lines} lines");
}

fn self_applications(folder: &Folder) {
    grows_linearly(folder, |depth| {
        lines(depth, |n| {
            format!("(define (w{n} x) (cons (x x) (x x))) (when (read) (write (w{n} w{n})))")
        })
    });
}

fn a_wide_operation_in_a_tiny_procedure(folder: &Folder) {
    grows_linearly(folder, |count| {
        let calls = lines(count, |_| "(write (wide (read)))".to_owned());
        format!("(define (wide x) (vector {})) {calls}", "x ".repeat(10 * count))
    });
}

/// The back end's conclusions are checked on the code that `-O` ships.
fn checking_facts_keeps_the_clones(folder: &Folder) {
    let example = schc_tests::repository().join("examples/numbers/semirings.scm");
    for source in [FOLDS.to_owned(), std::fs::read_to_string(example).unwrap()] {
        folder.write("p.scm", &source);
        let [shipped, checked] = ["-O", "--check-flow"].map(|flags| {
            let text = folder.succeeds(&format!("build p.scm {flags} --emit optimized"));
            let headers = text.lines().filter(|line| line.starts_with("(code "));
            let mut lambdas: Vec<String> =
                headers.filter_map(|line| Some(line.split(' ').nth(2)?.to_owned())).collect();
            lambdas.sort();
            lambdas
        });
        assert_eq!(shipped, checked);
    }
}
