//! The shape of optimised code, read back from `--emit optimized`.

use analysis::ir::{Callee, Code, Graph, Op, Program, SiteId, text};
use libtest_mimic::Trial;

use crate::{FOLDS, Folder, PAPER_EXAMPLE, trials};

pub fn trials() -> Vec<Trial> {
    trials![the_papers_calls_need_no_closure, one_fold_becomes_three_loops, anf_reads_back]
}

fn optimised(folder: &Folder, source: &str, flags: &str) -> Program {
    folder.write("p.scm", source);
    text::parse(&folder.succeeds(&format!("build p.scm {flags} --emit optimized"))).unwrap()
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
    assert_eq!(folding_loops.len(), 3, "{}", text::print(&program));
}

fn anf_reads_back(folder: &Folder) {
    folder.write(
        "p.scm",
        "(write (map (lambda (x) (* x 1/3)) '(1 2.5 #\\λ \"s\" |a b| #u8(1) #(()))))",
    );
    let printed = folder.succeeds("build p.scm --emit anf");
    assert_eq!(text::print(&text::parse(&printed).unwrap()), printed);
}
