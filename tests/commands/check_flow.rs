//! `--check-flow` stops at a false fact. No analysis gives one, so these tests falsify the facts.

use std::convert::Infallible;
use std::process::Command;

use analysis::facts::{Context, Facts, Flow};
use analysis::ir::{Atom, Code, Constant, Kinds, LambdaId, Program};
use analysis::rewrite::{self, Round};
use analysis::summary::{self, Precision};
use libtest_mimic::Trial;
use schc::{back, front};
use schc_tests::run;
use target_lexicon::Triple;

use crate::{Folder, assert_contains, success, trials};

pub fn trials() -> Vec<Trial> {
    trials![a_false_type, a_false_constant, false_unreachable_code, a_false_callee]
}

const PROGRAM: &str = "\
(define (first x)
  (if (eqv? x 7)
      (display \"seven\")
      (display x)))
(define (second y) (display \"second\"))
(define table (vector first second))
((vector-ref table (read)) (read))
";
/// Input for which each of the false facts happens to hold.
const HARMLESS: &[u8] = b"0 7";

fn stops(folder: &Folder, falsify: fn(&Program, &mut Facts), input: &str, message: &[&str]) {
    folder.write("p.scm", PROGRAM);
    let (options, mut texts) = (front::Options::new(), front::Sources::default());
    let mut program = front::compile_source(&folder.path("p.scm"), &options, &mut texts).unwrap();
    let mut analyse = |program: &Program, round| {
        let mut facts = summary::analyse(program, Precision::Monovariant);
        if round == Round::First {
            falsify(program, &mut facts);
        }
        Ok::<_, Infallible>(facts)
    };
    let options = rewrite::Options { check_flow: true, ..Default::default() };
    let Ok(()) = rewrite::optimise(&mut program, Some(&mut analyse), &options, &mut |_, _| ());
    let target = back::Target::new(Triple::host()).unwrap();
    let options = back::Options {
        target,
        optimise: true,
        verify: true,
        check_flow: true,
        count_calls: false,
        listing: None,
    };
    let object = back::generate(&program, &options).unwrap().object;
    back::link(target, &object, &back::Linking::default(), &folder.path("p")).unwrap();

    assert_eq!(success(run(&mut Command::new(folder.path("p")), HARMLESS)), "seven");
    let outcome = run(&mut Command::new(folder.path("p")), input.as_bytes());
    assert_eq!((outcome.status.code(), &*outcome.stdout), (Some(70), ""), "{outcome:?}");
    assert_contains(&outcome.stderr, "false flow fact at ");
    message.iter().for_each(|part| assert_contains(&outcome.stderr, part));
}

fn context_of_first<'a>(program: &Program, facts: &'a mut Facts) -> &'a mut Context {
    let name = |context: &Context| &program.lambdas[program.codes[context.code].lambda].name;
    facts.contexts.iter_mut().find(|context| name(context) == "first").unwrap()
}

fn claim_x_is_a_fixnum(program: &Program, facts: &mut Facts, sole_value: Option<Atom>) {
    let ty = Kinds::FIXNUM.into();
    let flow = Flow { ty, lambdas: Vec::new(), has_unknown_procedure: false, sole_value };
    let flow = facts.flows.push(flow);
    let context = context_of_first(program, facts);
    context.vars[program.codes[context.code].params()[1]] = flow;
}

fn a_false_type(folder: &Folder) {
    let falsify = |program: &Program, facts: &mut Facts| claim_x_is_a_fixnum(program, facts, None);
    stops(folder, falsify, "0 word", &["p.scm:2:", "the type of x is fixnum"]);
}

fn a_false_constant(folder: &Folder) {
    let falsify = |program: &Program, facts: &mut Facts| {
        let seven = program.constants.clone().add(Constant::Fixnum(7));
        claim_x_is_a_fixnum(program, facts, Some(Atom::Constant(seven)));
    };
    stops(folder, falsify, "0 8", &["p.scm:2:", "x is constant"]);
}

fn false_unreachable_code(folder: &Folder) {
    let falsify = |program: &Program, facts: &mut Facts| {
        let context = context_of_first(program, facts);
        let arms = program.codes[context.code].blocks[Code::START].exit.successors();
        context.reached[arms[1]] = false;
    };
    stops(folder, falsify, "0 8", &["this code is unreachable"]);
}

fn a_false_callee(folder: &Folder) {
    let falsify = |program: &Program, facts: &mut Facts| {
        let is_kept = |lambda: LambdaId| program.lambdas[lambda].name != "second";
        let lambdas: Vec<_> =
            facts.contexts.iter().map(|it| program.codes[it.code].lambda).collect();
        facts.flows.iter_mut().for_each(|flow| flow.lambdas.retain(|&lambda| is_kept(lambda)));
        for call in facts.contexts.iter_mut().flat_map(|context| &mut context.calls) {
            call.targets.retain(|target| is_kept(lambdas[target.context.index()]));
        }
    };
    stops(folder, falsify, "1 7", &["p.scm:7:1: the callee is the lambda at 1:"]);
}
