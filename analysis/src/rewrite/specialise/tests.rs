//! A program that checks its facts stops at a false one. No analysis gives one, so these tests
//! falsify the facts.

use std::ops::ControlFlow;

use crate::api::Monitor;
use crate::concrete::{self, Outcome, Reply};
use crate::facts::{Context, Facts, Flow};
use crate::ir::{Atom, Code, Constant, Kinds, LambdaId, Program, text};
use crate::rewrite::{Account, Session};
use crate::{Analysis, Options, Pass};

const PROGRAM: &str = "\
(define (first x)
  (if (eq? x 7) 'seven (cons x x)))
(define (second y) 'second)
(define table (vector first second))
(primitive read opaque (params) (result (or fixnum null)) writes total)
((vector-ref table (read)) (read))";

/// Input for which each of the false facts happens to hold.
const HARMLESS: [Constant; 2] = [Constant::Fixnum(0), Constant::Fixnum(7)];

fn stops(falsify: fn(&Program, &mut Facts), input: [Constant; 2], message: &str) {
    let mut program = text::parse(PROGRAM).unwrap();
    let options = Options::new(Analysis::Monovariant).with_checked_facts();
    let monitor = Monitor::new(|_| ControlFlow::Continue(()));
    let account = Account::of(&program, &options, monitor);
    let mut session = Session {
        options: &options,
        account,
        facts: None,
        restraints: Default::default(),
        clone_budget: 0,
    };
    session.run(Pass::Tidy, &mut program).unwrap();
    session.run(Pass::Analyse, &mut program).unwrap();
    falsify(&program, session.facts.as_mut().unwrap());
    session.run(Pass::Specialise, &mut program).unwrap();
    // The tests must survive all later rewriting.
    let program = crate::Program::new(program).optimise(&options).unwrap();

    let outcome = |input: [Constant; 2]| {
        let mut input = input.into_iter();
        let run = concrete::run_with_host(&program, 1_000, |_, store| {
            Reply::Return(store.literal(input.next().unwrap()).unwrap())
        });
        run.outcome
    };
    assert_eq!(outcome(HARMLESS), Outcome::Returned("seven".to_owned()));
    let Outcome::Refuted(found) = outcome(input) else { panic!("it goes on:\n{program}") };
    assert!(found.starts_with("false flow fact at text:") && found.contains(message), "{found}");
}

fn context_of_first<'a>(program: &Program, facts: &'a mut Facts) -> &'a mut Context {
    let name = |context: &Context| &program.lambdas[program.codes[context.code].lambda].name;
    facts.contexts.iter_mut().find(|context| name(context) == "first").unwrap()
}

fn claim_x_is_a_fixnum(program: &Program, facts: &mut Facts, sole_value: Option<Atom>) {
    let flow = facts.flows.push(Flow { ty: Kinds::FIXNUM.into(), sole_value, ..Flow::default() });
    let context = context_of_first(program, facts);
    context.vars[program.codes[context.code].params()[1]] = flow;
}

#[test]
fn a_false_type() {
    let falsify = |program: &Program, facts: &mut Facts| claim_x_is_a_fixnum(program, facts, None);
    stops(falsify, [Constant::Fixnum(0), Constant::Null], "the type of x is fixnum");
}

#[test]
fn a_false_constant() {
    let falsify = |program: &Program, facts: &mut Facts| {
        let seven = program.constants.clone().add(Constant::Fixnum(7));
        claim_x_is_a_fixnum(program, facts, Some(Atom::Constant(seven)));
    };
    stops(falsify, [0, 8].map(Constant::Fixnum), "x is constant");
}

#[test]
fn false_unreachable_code() {
    let falsify = |program: &Program, facts: &mut Facts| {
        let context = context_of_first(program, facts);
        let arms = program.codes[context.code].blocks[Code::START].exit.successors();
        context.reached[arms[1]] = false;
    };
    stops(falsify, [0, 8].map(Constant::Fixnum), "this code is unreachable");
}

#[test]
fn a_false_callee() {
    let falsify = |program: &Program, facts: &mut Facts| {
        let is_kept = |lambda: LambdaId| program.lambdas[lambda].name != "second";
        let lambdas: Vec<_> =
            facts.contexts.iter().map(|it| program.codes[it.code].lambda).collect();
        facts.flows.iter_mut().for_each(|flow| flow.lambdas.retain(|&lambda| is_kept(lambda)));
        for call in facts.contexts.iter_mut().flat_map(|context| &mut context.calls) {
            call.targets.retain(|target| is_kept(lambdas[target.context.index()]));
        }
    };
    stops(falsify, [1, 7].map(Constant::Fixnum), "6:1: the callee is the lambda at 1:");
}
