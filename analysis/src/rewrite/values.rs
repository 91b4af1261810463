//! Passes several values to a consumer that is written in place by reading them one by one, so
//! that the consumer is an ordinary call, and can be inlined.
//!
//! The wrong number of values then fails as a read instead of as a call. This runs first, whichever
//! passes are skipped, so that the message does not depend on what was optimised.

use index_vec::{IndexVec, index_vec};
use smallvec::smallvec;

use crate::ir::*;

pub(super) fn unpack(program: &mut Program) {
    let Program { codes, lambdas, primitives, .. } = program;
    let spreads =
        |(call, _): (&Call, SiteId)| matches!(call.callee, Callee::Value(_, Spread::Values));
    for code in codes.iter_mut().filter(|code| code.calls().any(spreads)) {
        let mut made: IndexVec<Var, Option<LambdaId>> = index_vec![None; code.vars.len()];
        for step in code.steps() {
            made[step.var] = match &step.op {
                Op::Closure(Closure { lambda, .. }) | Op::Copy(Atom::Lambda(lambda)) => {
                    Some(*lambda)
                }
                Op::Copy(Atom::Var(var)) => made[*var],
                _ => None,
            };
        }
        let mut unpack = |code: &mut Code, label: Label, call: &mut Call, site: SiteId| {
            let (Callee::Value(consumer, Spread::Values), &[values]) =
                (call.callee, &call.args[..])
            else {
                return;
            };
            let lambda = if let Atom::Lambda(lambda) = consumer {
                Some(lambda)
            } else {
                consumer.as_var().and_then(|var| made[var])
            };
            let Some(&[Arity { required: count @ 2.., rest: false }]) =
                lambda.map(|lambda| &lambdas[lambda].arities[..])
            else {
                return;
            };
            let read = |index| {
                let behaviour = Behaviour::Get(Layout::Values(count), index);
                let get =
                    primitives.declare(format!("call-with-values {index}/{count}"), behaviour);
                code.push(label, Op::Primitive(get, smallvec![values]), Type::ANY, site)
            };
            *call = Call {
                callee: Callee::Value(consumer, Spread::None),
                args: (0..count).map(read).collect(),
            };
        };
        for label in code.blocks.indices() {
            for mut step in std::mem::take(&mut code.blocks[label].steps) {
                if let Op::Call(call) = &mut step.op {
                    unpack(code, label, call, step.site);
                }
                code.blocks[label].steps.push(step);
            }
            if let Exit::TailCall(mut call) = code.blocks[label].exit.clone() {
                unpack(code, label, &mut call, code.blocks[label].exit_site);
                code.blocks[label].exit = Exit::TailCall(call);
            }
        }
    }
}
