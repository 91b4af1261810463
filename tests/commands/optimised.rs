//! The shape of optimised code, read back from `--emit optimized`.

use analysis::ir::{Callee, Code, Graph, Op, Program, SiteId};
use libtest_mimic::Trial;

use crate::{FOLDS, Folder, PAPER_EXAMPLE, trials};

pub fn trials() -> Vec<Trial> {
    trials![
        the_papers_calls_need_no_closure,
        one_fold_becomes_three_loops,
        cloning_at_most_doubles_a_large_program,
        a_recursive_call_keeps_its_position,
        a_flonum_kernel_allocates_nothing,
        what_a_loop_does_not_change_stays_out_of_it,
        a_short_loop_lies_in_one_cache_line,
        known_callees_take_values_and_rest_lists_without_allocating,
        flonums_in_records_vectors_and_assigned_variables_are_unboxed,
        chains_of_generators_become_loops,
        masked_products_make_no_bignums,
        exact_seeds_and_roots_box_no_flonums,
        a_tested_number_does_not_mislead_the_guesses,
        a_vector_of_exact_zeros_is_guessed_to_hold_flonums,
        vectors_of_constant_lengths_need_no_checks,
        a_guard_does_not_copy_the_stack,
        a_table_calls_its_comparator_directly,
        anf_reads_back
    ]
}

fn optimised(folder: &Folder, source: &str, flags: &str) -> Program {
    folder.write("p.scm", source);
    let text = folder.succeeds(&format!("build p.scm {flags} --emit optimized"));
    analysis::Program::parse(&text).unwrap().view().clone()
}

/// The line and column of a site in the user's file.
fn place(program: &Program, site: SiteId) -> Option<(u32, u32)> {
    let position = program.sites[site].position;
    (!program.files[position.file].is_library).then_some((position.line, position.column))
}

/// Where the user's code still calls through a closure, or asks which closure it has.
fn dispatches(program: &Program) -> Vec<(u32, u32)> {
    let calls = program.codes.iter().flat_map(Code::calls);
    let calls = calls.filter(|(call, _)| matches!(call.callee, Callee::Value(..)));
    let tests = program.codes.iter().flat_map(Code::steps);
    let tests = tests.filter(|step| matches!(step.op, Op::IsClosureOf(..)));
    let sites = calls.map(|(_, site)| site).chain(tests.map(|step| step.site));
    sites.filter_map(|site| place(program, site)).collect()
}

fn the_papers_calls_need_no_closure(folder: &Folder) {
    let plain = dispatches(&optimised(folder, PAPER_EXAMPLE, ""));
    assert!(plain.contains(&(8, 11)) && plain.contains(&(8, 22)), "{plain:?}");
    for flags in ["-O", "--analysis exact-pdcfa-gc"] {
        assert_eq!(dispatches(&optimised(folder, PAPER_EXAMPLE, flags)), [], "{flags}");
    }
}

fn one_fold_becomes_three_loops(folder: &Folder) {
    const COMBINE: (u32, u32) = (4, 21);
    const CDR: (u32, u32) = (4, 48);
    assert!(dispatches(&optimised(folder, FOLDS, "")).contains(&COMBINE));

    let program = optimised(folder, FOLDS, "-O");
    assert_eq!(dispatches(&program), []);
    let mut calls = program.codes.iter().flat_map(Code::calls);
    assert!(!calls.any(|(_, site)| place(&program, site) == Some(COMBINE)));
    let mut folding_loops = Vec::new();
    for (id, code) in program.codes.iter_enumerated() {
        let loops = Graph::of(code).loops();
        for (label, block) in code.blocks.iter_enumerated() {
            if block.steps.iter().any(|step| place(&program, step.site) == Some(CDR)) {
                folding_loops.extend(loops.innermost[label].map(|header| (id, header)));
            }
        }
    }
    folding_loops.sort();
    folding_loops.dedup();
    assert_eq!(folding_loops.len(), 3, "{}", program);
}

/// Each clone of `sweep` is large, and is a new caller for the inliner to copy into.
fn cloning_at_most_doubles_a_large_program(folder: &Folder) {
    let terms: String = (0..30).map(|i| format!("(* (vector-ref v {i}) (- x {i}))")).collect();
    let uses: String = (0..30)
        .map(|i| {
            format!("(write (sweep (lambda (x) (/ (+ (* x x) {i}) (- x {i}))) (read) (read)))")
        })
        .collect();
    let sweep =
        format!("(define (sweep f v x) (if (< x 0) 0 (+ (f x) {terms} (sweep f v (- x 1)))))");
    folder.write("p.scm", &(sweep + &uses));
    let [none, optimised] = ["--analysis none", "-O"].map(|flags| {
        folder.succeeds(&format!("build p.scm {flags} --emit obj"));
        std::fs::metadata(folder.path("p.o")).unwrap().len()
    });
    assert!(optimised <= 2 * none, "{optimised} bytes against {none}");
}

/// The reports find what became of a call by its position.
fn a_recursive_call_keeps_its_position(folder: &Folder) {
    let program = optimised(folder, PAPER_EXAMPLE, "-O");
    let calls = program.codes.iter().flat_map(Code::calls);
    let mut places: Vec<_> = calls.filter_map(|(_, site)| place(&program, site)).collect();
    places.retain(|&(line, _)| line < 8);
    places.sort_unstable();
    assert_eq!(places, [(4, 20), (7, 26)]);
}

fn anf_reads_back(folder: &Folder) {
    folder.write(
        "p.scm",
        "(write (map (lambda (x) (* x 1/3)) '(1 2.5 #\\λ \"s\" |a b| #u8(1) #(()))))",
    );
    let printed = folder.succeeds("build p.scm --emit anf");
    assert_eq!(analysis::Program::parse(&printed).unwrap().to_string(), printed);
}

/// The bytes that `source` allocates under `-O` when it reads `size`.
fn allocated(folder: &Folder, source: &str, size: u32) -> u64 {
    folder.write("program.scm", source);
    folder.succeeds("build program.scm -O");
    let mut program = std::process::Command::new(folder.path("program"));
    program.env("SCHC_STATS", folder.path("stats"));
    crate::success(schc_tests::run(&mut program, size.to_string().as_bytes()));
    let statistics: serde_json::Value = serde_json::from_slice(&folder.read("stats")).unwrap();
    statistics["allocated_bytes"].as_u64().unwrap()
}

#[track_caller]
fn assert_allocation_is_constant(folder: &Folder, source: &str) {
    assert_eq!(allocated(folder, source, 10), allocated(folder, source, 300));
}

fn a_flonum_kernel_allocates_nothing(folder: &Folder) {
    let source = "
        (define (integrate f a b n)
          (let ((h (/ (- b a) n)))
            (do ((i 0 (+ i 1)) (sum 0.0 (+ sum (f (+ a (* (+ i 0.5) h))))))
                ((= i n) (* sum h)))))
        (define (over-square f n)
          (integrate (lambda (x) (integrate (lambda (y) (f x y)) 0.0 1.0 n)) 0.0 1.0 n))
        (define n (read))
        (print (over-square (lambda (x y) (* x y (+ x y))) n))
        (print (over-square (lambda (x y) (/ 1.0 (+ 1.0 (* x x) (* y y)))) n))
        (print (over-square (lambda (x y) (sqrt (- 2.0 x y))) n))
        (print (over-square (lambda (x y) (* (expt x 3) (expt 2 y))) n))";
    assert_allocation_is_constant(folder, source);
}

fn masked_products_make_no_bignums(folder: &Folder) {
    let source = "
        (define mask (- (expt 2 64) 1))
        (define seed 7)
        (define (draw) (set! seed (modulo (+ (* seed 6364136223846793) 1) (expt 2 48))) seed)
        (define (mix x) (bitwise-and (* (bitwise-xor x (arithmetic-shift x -29)) mask) mask))
        (do ((n (read) (- n 1)) (hash 1 (mix (bitwise-xor hash (draw)))))
            ((= n 0) (print (modulo hash 1000))))";
    assert_allocation_is_constant(folder, source);
}

fn exact_seeds_and_roots_box_no_flonums(folder: &Folder) {
    let source = "
        (define-record-type point (make-point x y) point? (x x set-x!) (y y))
        (define origin (make-point 0 0))
        (define points (vector (make-point 1.0 2.0) (make-point 3.0 4.0)))
        (define (norm p) (sqrt (+ (square (x p)) (square (y p)) 1/100)))
        (do ((n (read) (- n 1))
             (sum 0 (+ sum (* 1/2 (norm (vector-ref points (modulo (exact n) 2)))))))
            ((= n 0) (print (+ (if (> sum 0) 1 0) (x origin))))
          (set-x! (vector-ref points 0) (/ (norm (vector-ref points 1)) 2)))";
    assert_allocation_is_constant(folder, source);
}

/// Nothing is proven of these numbers, and both `max` and `inexact` have an arm for fixnums.
fn a_tested_number_does_not_mislead_the_guesses(folder: &Folder) {
    let source = "
        (define numbers (read (open-input-string \"(0.5 2.5)\")))
        (define (shade a b) (max 0.0 (+ (* a a) (* a b) 1/3)))
        (let ((count (read)) (a (car numbers)) (b (cadr numbers)))
          (do ((i 0 (+ i 1)) (sum 0.0 (+ sum (/ (shade a b) (inexact count)))))
              ((>= i count) (print (if (> sum 0) 1 0)))))";
    assert_allocation_is_constant(folder, source);
}

/// Only the sum is boxed, since it may stay exact. The square that is added to it is not.
fn a_vector_of_exact_zeros_is_guessed_to_hold_flonums(folder: &Folder) {
    let source = "
        (define row (make-vector 100 0))
        (do ((i 0 (+ i 1))) ((= i 100)) (vector-set! row i (* i 0.5)))
        (define (norm)
          (do ((i 0 (+ i 1)) (sum 0 (+ sum (square (vector-ref row i))))) ((= i 100) sum)))
        (do ((n (read) (- n 1)) (count 0 (if (< (norm) 0) count (+ count 1))))
            ((= n 0) (print count)))";
    let (elements, box_bytes) = (100, 16);
    assert_eq!(allocated(folder, source, 11) - allocated(folder, source, 10), elements * box_bytes);
}

fn vectors_of_constant_lengths_need_no_checks(folder: &Folder) {
    let checks_with_length = |length: u32| {
        let source = format!(
            "(define board (make-vector 9 0))
             (define (corner) (vector-ref board 8))
             (do () ((eof-object? (read)))
               (write (corner))
               (set! board (make-vector {length} 1)))"
        );
        folder.write("p.scm", &source);
        folder.succeeds("build p.scm -O --emit clif").matches("icmp").count()
    };
    assert_eq!(checks_with_length(10) + 1, checks_with_length(8));
}

fn a_guard_does_not_copy_the_stack(folder: &Folder) {
    let source = "
        (define (descend n)
          (if (= n 0) (guard (error (#t 0)) (raise 'bottom)) (+ 1 (descend (- n 1)))))
        (print (descend (read)))";
    assert_allocation_is_constant(folder, source);
}

fn what_a_loop_does_not_change_stays_out_of_it(folder: &Folder) {
    let source = "
        (define (weigh items name)
          (let ((scale (/ 1.0 (inexact (string-length name)))))
            (do ((items items (cdr items))
                 (sum 0.0 (- sum (* scale (char->integer (string-ref (car items) 0))))))
                ((null? items) sum))))
        (print (weigh (read) (read)))";
    folder.write("program.scm", source);
    let listing = folder.succeeds("build program.scm -O --emit clif");
    let dividing: Vec<&str> =
        listing.split("\n\n").filter(|block| block.contains("fdiv")).collect();
    assert!(!dividing.is_empty() && dividing.iter().all(|it| !it.contains("fsub")), "{listing}");
}

fn a_short_loop_lies_in_one_cache_line(folder: &Folder) {
    if !cfg!(target_arch = "x86_64") {
        return eprintln!("Skipping the test of loop placement, which reads x86-64 jumps");
    }
    for before in 0..8 {
        let walk = "(do ((items (read) (cdr items))) ((null? items)))";
        folder.write("program.scm", &format!("{}{walk}", "(write (read))".repeat(before)));
        folder.succeeds("build program.scm -O --emit obj");
        let mut objdump = std::process::Command::new("objdump");
        objdump.args(["-d", "--no-show-raw-insn"]).arg(folder.path("program.o"));
        let listing = crate::success(schc_tests::run(&mut objdump, b""));
        let short_loop = |line: &str| {
            let [from, "jmp", to, ..] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                return None;
            };
            let address = |text: &str| u64::from_str_radix(text.trim_end_matches(':'), 16).ok();
            Some((address(to)?, address(from)?)).filter(|&(to, from)| to < from && from < to + 48)
        };
        let loops: Vec<_> = listing.lines().filter_map(short_loop).collect();
        assert!(matches!(loops[..], [(start, jump)] if start / 64 == (jump + 1) / 64), "{listing}");
    }
}

fn chains_of_generators_become_loops(folder: &Folder) {
    let source = "
        (import (scheme base) (scheme read) (scheme write) (scheme generator))
        (define n (read))
        (write (generator-fold + 0 (gmap square (gfilter odd? (make-iota-generator n)))))
        (write (generator-fold + 0.0 (gtake (gmap inexact (make-range-generator 1)) n)))";
    assert_allocation_is_constant(folder, source);
    assert!(!calls_through_a_closure(&optimised(folder, source, "-O")));
}

fn a_table_calls_its_comparator_directly(folder: &Folder) {
    let source = "
        (import (scheme base) (scheme read) (scheme write) (scheme comparator) (scheme hash-table))
        (define counts (make-hash-table (make-comparator string? string=? string<? string-hash)))
        (for-each (lambda (word) (hash-table-update! counts word (lambda (n) (+ n 1)) (lambda () 0)))
                  (read))
        (write (hash-table->alist counts))";
    assert!(calls_through_a_closure(&optimised(folder, source, "")));
    assert!(!calls_through_a_closure(&optimised(folder, source, "-O")));
}

/// In the libraries' code as well as the user's.
fn calls_through_a_closure(program: &Program) -> bool {
    let mut calls = program.codes.iter().flat_map(Code::calls);
    calls.any(|(call, _)| matches!(call.callee, Callee::Value(..)))
}

fn known_callees_take_values_and_rest_lists_without_allocating(folder: &Folder) {
    let source = "
        (define (fibonacci n)
          (if (< n 2)
              (values n 1)
              (let-values (((a b) (fibonacci (- n 1)))) (values b (modulo (+ a b) 1000)))))
        (define (count-down n . base)
          (if (< n 1) (if (pair? base) (car base) 0) (+ 1 (count-down (- n 1) 5))))
        (define (add a b) (if (< a 0) (add (add (+ a 1) b) b) (+ a b)))
        (define n (read))
        (define operands (list n 2))
        (define digits (list n 1 4 1 5 9))
        (let loop ((i 0) (sum 0))
          (if (= i n)
              (print sum)
              (let-values (((a b) (fibonacci 20)))
                (loop (+ i 1) (+ sum a b (count-down 3 i) (apply add operands)
                                 (apply max digits) (apply + i digits))))))";
    assert_allocation_is_constant(folder, source);
}

fn flonums_in_records_vectors_and_assigned_variables_are_unboxed(folder: &Folder) {
    let source = "
        (define-record-type body (make-body speed) body? (speed speed set-speed!))
        (define bodies (vector (make-body 1.0) (make-body 2.0)))
        (define places (make-vector 20 0.0))
        (define (step! i)
          (let ((body (vector-ref bodies i)) (moved 0.0))
            (for-each (lambda (dt) (set! moved (+ moved (* dt (speed body))))) '(0.25 0.75))
            (set-speed! body (* 0.5 (speed body)))
            (vector-set! places i (+ moved (vector-ref places i)))))
        (define n (read))
        (do ((i 0 (+ i 1))) ((= i n)) (step! (modulo i 2)))
        (print (vector-ref places 1))";
    assert_allocation_is_constant(folder, source);
}
