//! Properties of generated programs. Each test also counts what it compared, so that it cannot
//! pass because everything ran out of budget.

use std::cell::Cell;
use std::collections::{BTreeSet, HashSet};
use std::ops::ControlFlow;

use crate::concrete::{self, Outcome, Run};
use crate::exact::Cesk;
use crate::ir::Position;
use crate::pushdown::{self, Graph, StackAutomaton, System};
use crate::tests::generate::for_programs;
use crate::tests::{SENSITIVITIES, all_reports, machines, options, parse};
use crate::{Options, Program, Report, Sensitivity, Tuning};

const STEPS: usize = 20_000;
const STATES: usize = 400;

fn count(counter: &Cell<usize>) {
    counter.set(counter.get() + 1);
}

fn run(program: &Program) -> Result<Run, String> {
    let trace = concrete::run(program, STEPS);
    match trace.outcome {
        Outcome::Undefined(fault) => Err(fault),
        _ => Ok(trace),
    }
}

fn check_all_reports(program: &Program, trace: &Run, checked: &Cell<usize>) -> Result<(), String> {
    all_reports(program, STATES).into_iter().try_for_each(|(name, report)| {
        count(checked);
        trace.check(&report).map_err(|miss| format!("{name}: {miss}"))
    })
}

#[test]
fn every_analysis_predicts_every_call_and_binding() {
    let (checked, returned) = (Cell::new(0), Cell::new(0));
    for_programs(300, |generated| {
        let program = parse(&generated.closed());
        let trace = run(&program)?;
        if matches!(trace.outcome, Outcome::Returned(_)) {
            count(&returned);
        }
        check_all_reports(&program, &trace, &checked)
    });
    println!("{} analyses checked; {} programs returned", checked.get(), returned.get());
    assert!(checked.get() > 3_000 && returned.get() > 200);
}

/// Sets collapse at once, so summaries stand for most objects and for one another.
#[test]
fn summaries_cover_the_objects_that_they_stand_for() {
    let checked = Cell::new(0);
    for_programs(300, |generated| {
        let program = parse(&generated.closed());
        let trace = run(&program)?;
        for (set_class_objects, set_objects) in [(1, 2), (1, 96), (2, 4), (2, 96)] {
            let tuning = Tuning { set_class_objects, set_objects, ..Tuning::default() };
            let report = program.analyse(&Options::default().with_tuning(tuning)).unwrap();
            count(&checked);
            trace
                .check(&report)
                .map_err(|miss| format!("{set_class_objects}, {set_objects}: {miss}"))?;
        }
        Ok(())
    });
    assert!(checked.get() > 1_000);
}

#[test]
fn the_judge_notices_what_is_left_out() {
    let program = parse("(define (run f) (f)) (run (lambda () 1)) (run (lambda () #f))");
    let trace = concrete::run(&program, STEPS);
    for (name, report) in all_reports(&program, STATES) {
        assert_eq!(trace.check(&report), Ok(()), "{name}");
        let facts = report.facts().clone();
        let mut no_lambdas = facts.clone();
        no_lambdas.flows.iter_mut().for_each(|flow| flow.lambdas.clear());
        let mut no_fixnums = facts.clone();
        no_fixnums.flows.iter_mut().for_each(|flow| {
            flow.ty = flow.ty.without(crate::ir::Kinds::FIXNUM);
        });
        let mut fewer_targets = facts.clone();
        fewer_targets.contexts[0].calls[0].targets.clear();
        let mut no_roots = facts;
        no_roots.roots.clear();
        for broken in [no_lambdas, no_fixnums, fewer_targets, no_roots] {
            assert!(trace.check(&Report::new(program.clone(), broken, None)).is_err(), "{name}");
        }
    }
}

/// The helpers are one thing that unknown code might be.
#[test]
fn an_open_program_predicts_its_bindings_once_linked() {
    let checked = Cell::new(0);
    for_programs(150, |generated| {
        let (open, linked) = (parse(&generated.open()), parse(&generated.closed()));
        let is_inside = |position: Position| position.line <= generated.last_line();
        let trace = run(&linked)?;
        for (name, report) in all_reports(&open, STATES / 2) {
            count(&checked);
            let (open, linked) = (open.view(), linked.view());
            for (code, var, seen) in trace.bindings() {
                let Some(binder) = linked.codes[code].vars[var].binder else { continue };
                let at = linked.binders[binder].position;
                let mut variables = report.variables().iter();
                let found = variables.find(|it| open.binders[it.binder].position == at);
                let Some(flow) = found.filter(|_| is_inside(at)).map(|found| &found.values) else {
                    continue;
                };
                let has_lambda = match seen.lambda.map(|id| linked.lambdas[id].position) {
                    Some(written) if is_inside(written) && !flow.has_unknown_procedure => {
                        flow.procedures.iter().any(|it| open.lambdas[it.id].position == written)
                    }
                    Some(_) => flow.has_unknown_procedure,
                    None => true,
                };
                if !(has_lambda && flow.kinds.contains(seen.ty.kinds())) {
                    return Err(format!("{name} misses {seen:?} at {at:?}"));
                }
            }
        }
        Ok(())
    });
    println!("{} analyses of open programs checked", checked.get());
    assert!(checked.get() > 800);
}

/// Whether two graphs have the same edges, summaries included, between the same states and views.
pub fn are_equal<S: System>(a: &Graph<S>, b: &Graph<S>) -> bool {
    let edges = |graph: &Graph<S>| -> HashSet<_> {
        let node = |id| (graph.state(id).clone(), graph.view(id).to_vec());
        graph.edges().map(|edge| (node(edge.from), edge.action, node(edge.to))).collect()
    };
    a.size() == b.size() && edges(a) == edges(b)
}

/// Whether the cached view of each node is what the system sees of the automaton's frames.
pub fn views_match_stacks<S: System>(system: &mut S, graph: &Graph<S>) -> bool {
    let stacks = StackAutomaton::of(graph);
    graph.nodes().all(|node| {
        let seen: BTreeSet<_> =
            stacks.frames(node).flat_map(|frame| system.sights(frame)).collect();
        seen.iter().eq(graph.view(node))
    })
}

#[test]
fn the_work_list_and_the_naive_fixed_point_build_one_graph() {
    let compared = Cell::new(0);
    for_programs(100, |generated| {
        let program = parse(&generated.closed());
        for machine in machines().filter_map(|it| it.machine()).filter(|it| it.is_pushdown) {
            for sensitivity in [Sensitivity::CallSites(0), Sensitivity::CallSites(1)] {
                let mut cesk = Cesk::new(program.view(), machine, sensitivity);
                let Ok(fast) =
                    pushdown::explore(&mut cesk, STATES / 2, |_| ControlFlow::Continue(()))
                else {
                    continue;
                };
                count(&compared);
                if !(are_equal(&fast, &pushdown::naive(&mut cesk))
                    && views_match_stacks(&mut cesk, &fast))
                {
                    return Err(format!("the graphs differ for {machine:?} at {sensitivity}"));
                }
            }
        }
        Ok(())
    });
    println!("{} graphs compared", compared.get());
    assert!(compared.get() > 250);
}

/// Every lambda that the fused machine lets flow to a variable, the other three do too.
#[test]
fn the_fused_machine_is_as_precise_as_either_technique() {
    let compared = Cell::new(0);
    for_programs(200, |generated| {
        let program = parse(&generated.closed());
        let sensitivity = SENSITIVITIES[generated.last_line() as usize % SENSITIVITIES.len()];
        let variables = |machine| {
            Some(program.analyse(&options(machine, sensitivity, STATES)).ok()?.variables().to_vec())
        };
        let Some(fused) = variables(machines().last().unwrap()) else { return Ok(()) };
        for (machine, other) in
            machines().filter_map(|machine| Some((machine, variables(machine)?)))
        {
            count(&compared);
            for (ours, theirs) in fused.iter().zip(&other) {
                if !ours.values.procedures.iter().all(|it| theirs.values.procedures.contains(it)) {
                    let name = &ours.name;
                    return Err(format!("{machine:?} at {sensitivity} knows more of {name}"));
                }
            }
        }
        Ok(())
    });
    println!("{} pairs compared", compared.get());
    assert!(compared.get() > 500);
}
