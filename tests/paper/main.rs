//! The paper's claims, on programs of each pattern that it measures.

use std::collections::BTreeSet;
use std::path::Path;

use analysis::ir::{BinderId, Position};
use analysis::{Analysis, Options, Program, Report, Sensitivity};
use schc::front;

/// Each program, with its singleton variables at k = 0 under the four machines.
const PROGRAMS: [(&str, [usize; 4]); 8] = [
    ("backtracking", [4, 4, 4, 4]),
    ("blurred-recursion", [3, 3, 5, 5]),
    ("both-techniques", [2, 2, 2, 3]),
    ("closure-explosion", [6, 6, 6, 6]),
    ("eta-expansion", [4, 5, 6, 6]),
    ("example", [3, 3, 3, 3]),
    ("nested-loops", [4, 4, 4, 4]),
    ("return-flow", [1, 2, 3, 3]),
];

/// In the order of the paper's table.
const MACHINES: [Analysis; 4] =
    [Analysis::ExactCfa, Analysis::ExactPdcfa, Analysis::ExactCfaGc, Analysis::ExactPdcfaGc];

fn compile(name: &str) -> Program {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("paper/{name}.scm"));
    front::compile_source(&path, &front::Options::new(), &mut front::Sources::default()).unwrap()
}

fn runs(program: &Program, k: u32) -> [Report; 4] {
    MACHINES.map(|analysis| {
        let options = Options::new(analysis).with_sensitivity(Sensitivity::CallSites(k));
        program.analyse(&options).unwrap()
    })
}

fn singletons(report: Report) -> BTreeSet<BinderId> {
    report.singleton_variables().map(|variable| variable.binder).collect()
}

fn single_callee_sites(report: &Report) -> BTreeSet<Position> {
    let sites = report.call_sites().iter();
    sites.filter(|site| site.callees.procedures.len() == 1).map(|site| site.position).collect()
}

#[test]
fn each_machine_finds_its_singletons() {
    for (name, expected) in PROGRAMS {
        let program = compile(name);
        let found = runs(&program, 0).map(|run| singletons(run).len());
        assert_eq!(found, expected, "{name}");
    }
}

#[test]
fn the_fused_machine_finds_every_singleton_of_the_others() {
    for (name, _) in PROGRAMS {
        let program = compile(name);
        for k in [0, 1] {
            let [others @ .., fused] = runs(&program, k).map(singletons);
            assert!(others.iter().all(|other| other.is_subset(&fused)), "{name} at k = {k}");
        }
    }
}

#[test]
fn the_fused_machine_can_find_more_than_both_techniques() {
    let program = compile("both-techniques");
    let [_, pushdown, collecting, fused] = runs(&program, 0).map(singletons);
    let gained = &fused - &(&pushdown | &collecting);
    let names: Vec<&str> =
        gained.iter().map(|&binder| &*program.view().binders[binder].name).collect();
    assert_eq!(names, ["answer"]);
}

#[test]
fn each_technique_shrinks_the_graph() {
    for (name, _) in PROGRAMS {
        let [neither, others @ ..] =
            runs(&compile(name), 0).map(|run| run.state_graph().unwrap().states());
        assert!(others.iter().all(|&states| states < neither), "{name}");
    }
}

#[test]
fn the_summary_engine_resolves_every_call_that_the_fused_machine_does() {
    for (name, _) in PROGRAMS {
        let program = compile(name);
        let [.., fused] = runs(&program, 0);
        let exact = single_callee_sites(&fused);
        let summary = single_callee_sites(&program.analyse(&Options::default()).unwrap());
        assert!(!exact.is_empty() && exact.is_subset(&summary), "{name}: {:?}", &exact - &summary);
    }
}
