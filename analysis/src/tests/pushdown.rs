//! Pushdown systems that have nothing to do with programs.

use std::ops::ControlFlow;

use crate::pushdown::{self, Move, StackAutomaton, System};
use proptest::prelude::*;

use crate::tests::generate::runner;
use crate::tests::soundness::{are_equal, views_match_stacks};

#[derive(Clone, Copy, Debug)]
enum Act {
    Stay,
    Push(u8),
    Pop(u8),
    Mark(u8),
    Resume(u8),
}

/// From a state, unless a frame is anywhere on the stack, do something and go to a state.
type Rule = (u8, Option<u8>, Act, u8);

struct Rules(Vec<Rule>);

impl System for Rules {
    type State = u8;
    type Frame = u8;
    type Sight = u8;
    type Mark = u8;

    fn root(&mut self) -> u8 {
        0
    }

    fn sights(&mut self, frame: u8) -> Vec<u8> {
        vec![frame]
    }

    fn step(&mut self, &state: &u8, view: &[u8]) -> Vec<Move<Self>> {
        (self.0.iter())
            .filter(|rule| rule.0 == state && rule.1.is_none_or(|frame| !view.contains(&frame)))
            .map(|&(_, _, act, to)| match act {
                Act::Stay => Move::Stay(to),
                Act::Push(frame) => Move::Push(frame, to),
                Act::Pop(_) => Move::Pop,
                Act::Mark(mark) => Move::Mark(mark),
                Act::Resume(mark) => Move::Resume(mark, to),
            })
            .collect()
    }

    fn pop(&mut self, &state: &u8, top: u8, _: &[u8]) -> Option<u8> {
        let pops_top = |rule: &&Rule| matches!(rule.2, Act::Pop(frame) if frame == top);
        self.0.iter().filter(pops_top).find(|rule| rule.0 == state).map(|rule| rule.3)
    }
}

fn reached(rules: &[Rule]) -> Vec<u8> {
    let graph =
        pushdown::explore(&mut Rules(rules.into()), 100, |_| ControlFlow::Continue(())).unwrap();
    let mut states: Vec<u8> = graph.nodes().map(|node| *graph.state(node)).collect();
    states.sort_unstable();
    states.dedup();
    states
}

#[test]
fn a_pop_needs_its_push() {
    let rules = [
        (0, None, Act::Push(7), 1),
        (1, None, Act::Pop(8), 4),
        (1, None, Act::Pop(7), 2),
        (2, None, Act::Pop(7), 3),
    ];
    assert_eq!(reached(&rules), [0, 1, 2]);
}

#[test]
fn a_transition_can_depend_on_a_frame_below_the_top() {
    let rules = [
        (0, None, Act::Push(7), 1),
        (1, None, Act::Push(8), 2),
        (2, Some(7), Act::Stay, 3),
        (2, Some(9), Act::Stay, 4),
    ];
    assert_eq!(reached(&rules), [0, 1, 2, 4]);
}

#[test]
fn resuming_brings_back_a_stack_that_was_popped() {
    let rules = [
        (0, None, Act::Push(7), 1),
        (1, None, Act::Mark(0), 0),
        (1, None, Act::Pop(7), 2),
        (2, None, Act::Resume(0), 3),
        (2, None, Act::Resume(1), 5),
        (3, None, Act::Pop(7), 4),
    ];
    assert_eq!(reached(&rules), [0, 1, 2, 3, 4]);
}

#[test]
fn the_automaton_accepts_just_the_possible_stacks() {
    // At state 3 the stack is a 7 and then one 8 or more.
    let rules = [
        (0, None, Act::Push(7), 1),
        (1, None, Act::Push(8), 1),
        (1, None, Act::Push(9), 2),
        (2, None, Act::Pop(9), 4),
        (4, None, Act::Push(8), 3),
    ];
    let graph =
        pushdown::explore(&mut Rules(rules.into()), 100, |_| ControlFlow::Continue(())).unwrap();
    let stacks = StackAutomaton::of(&graph);
    let accepts = |stack: &[u8]| {
        graph.nodes().any(|node| *graph.state(node) == 3 && stacks.accepts(node, stack))
    };
    assert!(accepts(&[7, 8]) && accepts(&[7, 8, 8, 8]));
    assert!(![&[][..], &[7], &[8], &[7, 9, 8], &[7, 7, 8]].into_iter().any(accepts));
}

#[test]
fn the_work_list_agrees_with_the_naive_fixed_point() {
    let act = prop_oneof![
        2 => Just(Act::Stay),
        4 => (0..3u8).prop_map(Act::Push),
        4 => (0..3u8).prop_map(Act::Pop),
        1 => (0..2u8).prop_map(Act::Mark),
        1 => (0..2u8).prop_map(Act::Resume),
    ];
    let rule = (0..6u8, proptest::option::weighted(0.3, 0..3u8), act, 0..6u8);
    let agree = |rules| {
        let mut system = Rules(rules);
        let fast = pushdown::explore(&mut system, 10_000, |_| ControlFlow::Continue(())).unwrap();
        prop_assert!(are_equal(&fast, &pushdown::naive(&mut system)));
        prop_assert!(views_match_stacks(&mut system, &fast));
        Ok(())
    };
    runner(500).run(&proptest::collection::vec(rule, 0..30), agree).unwrap();
}
