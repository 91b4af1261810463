use crate::Pass;
use crate::ir::{Behaviour, Code, Program};

use super::{MARK, Rewritten, behaviour, rewrite};

fn allocations_on_entry(program: &Program, code: &Code) -> usize {
    let steps = code.blocks[Code::START].steps.iter();
    steps.filter(|step| matches!(behaviour(program, step), Some(Behaviour::Make(_)))).count()
}

/// Makes the pair `p` and goes on to `body`.
fn after_allocating(definitions: &str, body: &str) -> Rewritten {
    let text = format!("{definitions} (define (f n) (let ((p (cons n n))) {body})) ((hide f) 2)");
    rewrite(Pass::Sink, &text)
}

#[test]
fn an_allocation_moves_to_the_arm_that_uses_it() {
    after_allocating("", "(if (< n 0) p 0)").returning("0").changes(allocations_on_entry, [1, 0]);
}

#[test]
fn an_allocation_that_both_arms_use_stays() {
    after_allocating("", "(if (< n 0) p (begin (print p) 0))")
        .returning("0")
        .changes(allocations_on_entry, [1, 1]);
}

#[test]
fn an_allocation_does_not_pass_a_call_that_returns_twice() {
    let body = "(if (mark) (if seen (eq? seen p) (begin (set! seen p) (throw k #t))) 0)";
    after_allocating(&format!("{MARK} (define seen #f)"), body)
        .returning("#t")
        .changes(allocations_on_entry, [1, 1]);
}

#[test]
fn an_allocation_does_not_enter_a_loop() {
    let body =
        "(letrec ((loop (lambda (i last) (if (< i n) (loop (+ i 1) (if (eq? last p) #t p)) last))))
                  (loop 0 #f))";
    after_allocating("", body).returning("#t").changes(allocations_on_entry, [1, 1]);
}
