//! `schc analyze` in each of its formats.

use libtest_mimic::Trial;
use serde_json::Value;

use crate::{Folder, MARKUP, PAPER_EXAMPLE, assert_contains, items, trials};

pub fn trials() -> Vec<Trial> {
    trials![
        contexts_separate_the_uses_of_id,
        json_lists_each_callee_once_and_only_the_users_calls,
        text_lists_calls_and_totals,
        a_long_top_level_adds_no_calls,
        degraded_lambdas_are_named,
        the_table_marks_unfinished_cells,
        the_page_says_what_ran_hottest_first,
        a_call_through_a_closure_is_counted_once,
        a_lookup_keeps_its_context_when_its_helper_is_restrained,
        each_technique_resolves_more,
        mutable_state_keeps_its_procedures_apart_in_a_large_program,
        dot_draws_states_or_calls,
        the_page_marks_calls_and_draws_states,
        text_stays_text,
    ]
}

/// The names of the callees of the call at a line and column.
fn callees(report: &Value, line: u32, column: u32) -> Vec<&str> {
    let is_it = |site: &&Value| site["line"] == line && site["column"] == column;
    let site = items(&report["call_sites"]).iter().find(is_it).expect("a call there");
    items(&site["callees"]).iter().map(|callee| callee["name"].as_str().unwrap()).collect()
}

fn contexts_separate_the_uses_of_id(folder: &Folder) {
    folder.write("p.scm", PAPER_EXAMPLE);
    let merged = folder.json("analyze p.scm --analysis 0cfa");
    assert_eq!([callees(&merged, 8, 11), callees(&merged, 8, 22)], [["f", "g"], ["f", "g"]]);
    for (flags, name) in [("", "pdcfa-gc"), ("--analysis exact-pdcfa-gc", "exact-pdcfa-gc")] {
        let report = folder.json(&format!("analyze p.scm {flags}"));
        assert_eq!([callees(&report, 8, 11), callees(&report, 8, 22)], [["f"], ["g"]]);
        assert_eq!(report["analysis"], name);
        assert!(report["seconds"].is_f64() && report["singleton_variables"].is_u64());
        assert_eq!(report["states"].is_u64() && report["edges"].is_u64(), !flags.is_empty());
    }
}

fn json_lists_each_callee_once_and_only_the_users_calls(folder: &Folder) {
    let source = "(define (call f) (f '(1)))\n(call car) (call (lambda (x) x)) (call car)\n\
                  (for-each call (list car))\n(define (unused) (call cdr))";
    folder.write("p.scm", source);
    let report = folder.json("analyze p.scm");
    let mut names = callees(&report, 1, 18);
    names.sort();
    assert_eq!(names, ["car", "lambda"]);
    assert_eq!(callees(&report, 4, 18), [""; 0]);
    assert!(items(&report["call_sites"]).iter().all(|site| site["file"] == "p.scm"));
}

fn text_lists_calls_and_totals(folder: &Folder) {
    folder.write("p.scm", "(define (a) 1)\n(define (b) 2)\n(define (call f) (f))\n(call a)\n(call b)\n(define (c) (a))");
    let text = folder.succeeds("analyze p.scm");
    assert_contains(
        &text,
        "p.scm:3:18: a (p.scm:1:1), b (p.scm:2:1) [one in each of 2 contexts]\n",
    );
    assert_contains(&text, "p.scm:4:1: call (p.scm:3:1)\n");
    assert_contains(&text, "p.scm:6:13: never reached\n");
    assert_contains(
        &text,
        "4 calls: 2 with one callee, 1 with one in each context, 0 with several, 1 with none",
    );
}

fn a_long_top_level_adds_no_calls(folder: &Folder) {
    folder.write("p.scm", &format!("(define (f) 1)\n{}", "(f)\n".repeat(3000)));
    let report = folder.json("analyze p.scm");
    assert_eq!(items(&report["call_sites"]).len(), 3000);
}

fn degraded_lambdas_are_named(folder: &Folder) {
    // Two short lists of closures make 1,600 combinations.
    let uses =
        |call: &str| String::from_iter((0..40).map(|n| format!("({call} (lambda () {n}))\n")));
    let definitions = "(define (busy f g) (f) (g))\n(define (calm f) (f))";
    let (inner, outer) = (uses("busy f"), uses("with"));
    folder.write("p.scm", &format!("{definitions}\n(define (with f) {inner}) (calm read) {outer}"));
    let report = folder.json("analyze p.scm");
    let degraded: Vec<_> =
        items(&report["degraded"]).iter().map(|lambda| &lambda["name"]).collect();
    assert!(
        degraded.contains(&&"busy".into()) && !degraded.contains(&&"calm".into()),
        "{degraded:?}"
    );
    assert_contains(&folder.succeeds("analyze p.scm"), "busy (p.scm:1:1) ran out of contexts");
}

fn the_table_marks_unfinished_cells(folder: &Folder) {
    folder.write("p.scm", "(define (id x) x)\n((id (lambda (a) a)) 1)\n((id (lambda (b) b)) 2)");
    let table = folder.json("analyze p.scm --table");
    assert_eq!(items(&table["rows"]).len(), 12);
    assert!(items(&table["rows"]).iter().all(|row| row["finished"] == true));
    assert!(!folder.succeeds("analyze p.scm --table").contains('>'));

    let cut_short = folder.succeeds("analyze p.scm --table --state-budget 2");
    let bounds = cut_short.lines().filter(|line| line.starts_with("exact") && line.contains('>'));
    assert_eq!(bounds.count(), 8, "{cut_short}");
}

fn dot_draws_states_or_calls(folder: &Folder) {
    folder.write("p.scm", PAPER_EXAMPLE);
    let edges = folder.json("analyze p.scm --analysis exact-pdcfa-gc")["edges"].as_u64().unwrap();
    let states = folder.succeeds("analyze p.scm --analysis exact-pdcfa-gc --format dot");
    assert!(states.starts_with("digraph") && states.matches(" -> ").count() as u64 >= edges);
    let calls = folder.succeeds("analyze p.scm --format dot");
    assert!(calls.starts_with("digraph"));
    assert_contains(&calls, "label=\"id (p.scm:1:1)\"");
}

fn page_data(page: &str) -> Value {
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn the_page_marks_calls_and_draws_states(folder: &Folder) {
    folder.write("p.scm", "(define (id é) é)\r\n(id 'é) ((vector-ref (vector car cdr cadr cddr caar cdar) (read)) (read))");
    let page = folder.succeeds("analyze p.scm --format html");
    assert_contains(&page, "\n<a data-call=\"0\">(id</a> 'é) <a data-call=\"1\">(</a>(vector-ref");
    assert!(!page.contains("<svg") && !page.contains("src=") && !page.contains("href="));
    let data = page_data(&page);
    let names: Vec<_> = items(&data["analyses"]).iter().map(|analysis| &analysis["name"]).collect();
    assert_eq!(names, ["none", "0cfa", "pdcfa-gc"]);
    let calls = &data["analyses"][2]["calls"];
    assert_eq!([&calls[0]["fate"], &calls[1]["fate"]], ["inlined", "indirect"]);
    let why = &data["texts"][calls[1]["why"].as_u64().unwrap() as usize];
    assert_contains(why.as_str().unwrap(), "6 callees meet here");

    folder.write("p.scm", PAPER_EXAMPLE);
    assert_contains(
        &folder.succeeds("analyze p.scm --analysis exact-pdcfa-gc --format html"),
        "<svg",
    );
}

fn text_stays_text(folder: &Folder) {
    folder.write("<u>.scm", MARKUP);
    assert_eq!(callees(&folder.json("analyze <u>.scm"), 3, 18), [r#"</script><b>"&\"#]);
    for analysis in ["pdcfa-gc", "exact-pdcfa-gc"] {
        let page = folder.succeeds(&format!("analyze <u>.scm --analysis {analysis} --format html"));
        assert!(!["<b>", "<i>", "<u>"].iter().any(|tag| page.contains(tag)));
        assert!(page_data(&page).to_string().contains("</script><b>"));
        let dot = folder.succeeds(&format!("analyze <u>.scm --analysis {analysis} --format dot"));
        assert_contains(&dot, r#"<b>\"&amp;\\"#);
    }
}

fn the_page_says_what_ran_hottest_first(folder: &Folder) {
    let makers: String = (0..40).map(|n| format!("(lambda (x) (display {n}))")).collect();
    folder.write(
        "p.scm",
        &format!(
            "(define table (vector {makers}))
(define (rare) ((vector-ref table (read)) 0))
(define (often i) ((vector-ref table (modulo i 3)) i))
(rare) (do ((i (read) (- i 1))) ((= i 0)) (often i))"
        ),
    );
    folder.write("input", "5 1200");
    let page = folder.succeeds("analyze p.scm --format html --input input --tune callee-limit=4");
    let rows: Vec<&str> = page.lines().filter(|line| line.starts_with("<tr><td>")).collect();
    assert_contains(rows[0], "p.scm:3:19</a><td>1,200<td");
    assert_contains(page.split_once(rows[0]).unwrap().1, "\">3<td>As many as 40 callees");
    assert!(rows[1..].iter().any(|row| row.contains("p.scm:2:16</a><td>1<td")), "{rows:?}");

    let report = folder.json("analyze p.scm --input input");
    let often = items(&report["call_sites"]).iter().find(|call| call["line"] == 3).unwrap();
    assert_eq!((&often["runs"], &often["reached"]), (&1200.into(), &3.into()));
    folder.fails("analyze p.scm --input input", 2);
    assert_contains(&folder.fails("analyze p.scm --format html --input missing", 1), "missing");
}

fn a_call_through_a_closure_is_counted_once(folder: &Folder) {
    folder.write(
        "p.scm",
        "(define (g x) (+ x 1))
(define (f x)
  (let ((n (g x)))
    (if (odd? n) (write (list n x)) (write (vector n x (* n n) (- n x))))))
(for-each f '(1 2 3))
(f 4)",
    );
    folder.write("input", "");
    let report = folder.json("analyze p.scm --input input");
    let first = items(&report["call_sites"]).iter().find(|call| call["line"] == 3).unwrap();
    assert_eq!((&first["runs"], &first["reached"]), (&4.into(), &1.into()));
}

fn a_lookup_keeps_its_context_when_its_helper_is_restrained(folder: &Folder) {
    let unit = |n: usize| {
        format!(
            "(define list{n} (cons (cons (read) (lambda () {n})) list{}))
                 (write (assq (read) (if (read) list{n} list{})))\n",
            n - 1,
            n / 2
        )
    };
    let units: String = (1..150).map(unit).collect();
    folder.write(
        "p.scm",
        &format!(
            "(define table (list (cons 'a car) (cons 'b cdr)))
             ((cdr (assq 'b table)) (cons 1 2))
             (define list0 '()) {units}"
        ),
    );
    let report =
        folder.json("analyze p.scm --tune effort-least=0,effort-factor=1,effort-per-step=20");
    assert!(
        items(&report["degraded"]).iter().any(|it| it["name"] == "assq"),
        "{}",
        report["degraded"]
    );
    let mut calls = items(&report["call_sites"]).iter().filter(|call| call["line"] == 2);
    assert!(calls.all(|call| items(&call["callees"]).len() == 1));
}

/// The most callees of a call on each line that says `; single`.
fn marked_callees(folder: &Folder, source: &str, analysis: &str) -> Vec<usize> {
    folder.write("p.scm", source);
    let report = folder.json(&format!("analyze p.scm --analysis {analysis}"));
    let most_on = |line: u64| {
        let calls = items(&report["call_sites"]).iter().filter(|call| call["line"] == line);
        calls.map(|call| items(&call["callees"]).len()).max().unwrap()
    };
    let marked = source.lines().zip(1..).filter(|(text, _)| text.ends_with("; single"));
    marked.map(|(_, line)| most_on(line)).collect()
}

fn each_technique_resolves_more(folder: &Folder) {
    let source = "(define (id x) x) (define (wrap y) (id y))
        (define a (wrap car)) (define b (wrap cdr)) (define (pass z) z) (pass car)
        (a (read)) ; single
        (b (read)) ; single
        ((pass cdr) (read)) ; single";
    let found = ["0cfa", "1cfa", "pdcfa", "pdcfa-gc"].map(|it| marked_callees(folder, source, it));
    assert_eq!(found, [[2, 2, 2], [2, 2, 1], [1, 2, 2], [1, 1, 1]]);
}

fn mutable_state_keeps_its_procedures_apart_in_a_large_program(folder: &Folder) {
    let unit = |n: usize| {
        // Under 0CFA each guard calls the clauses of all, so the report grows with their square.
        let guard = if n.is_multiple_of(20) { "guard (e (#t '()))" } else { "begin" };
        format!(
            "(define hook{n} #f) (define (hook{n}! f) (set! hook{n} f))
             (define (use{n} items) (map hook{n} (cons {n} items)))
             (hook{n}! (lambda (x) (cons x (lambda () {n}))))
             (write (assq 'a ({guard} (use{n} (read)))))\n"
        )
    };
    let around = [0..1000, 1000..2000].map(|units| units.map(unit).collect::<String>());
    for name in ["backpatched", "stack", "table", "vector-slots"] {
        let path = schc_tests::repository().join(format!("tests/programs/precision/{name}.scm"));
        let source = std::fs::read_to_string(path).unwrap();
        let (imports, body) = source.split_at(source.find("(define").unwrap());
        for source in [source.clone(), [imports, &around[0], body, &around[1]].concat()] {
            let found = marked_callees(folder, &source, "pdcfa-gc");
            assert!(
                !found.is_empty() && found.iter().all(|&count| count == 1),
                "{name}: {found:?}"
            );
        }
    }
}
