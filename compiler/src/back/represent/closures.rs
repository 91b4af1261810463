//! Finds the closures that need no code pointer, since only direct calls reach them.
//!
//! A closure whose entry names no code may still be called through a pointer, with a count of
//! arguments that it does not accept. It then needs the code that reports that.

use analysis::ir::{Callee, Kinds, LambdaId, Op, Program, Spread};
use index_vec::IndexVec;
use indexmap::IndexMap;

use super::flows::{Flows, Node, NodeId};

/// Counts of arguments from this on are not told apart.
const MANY: usize = 8;

/// For each lambda, whether a call through a closure may reach one of its closures.
pub fn need_code(program: &Program) -> IndexVec<LambdaId, bool> {
    let mut needs_code: IndexVec<LambdaId, bool> =
        program.lambdas.iter().map(|lambda| lambda.capture_count == 0).collect();
    let mut made = Vec::new();
    // The operators of calls, by their count of arguments if that is known.
    let mut operators: IndexMap<Option<usize>, Vec<Node>> = IndexMap::new();
    for (id, code) in program.codes.iter_enumerated() {
        for step in code.steps() {
            if let Op::Closure(closure) = &step.op {
                needs_code[closure.lambda] |= closure.entry.iter().any(Option::is_some);
                made.push((closure.lambda, Node::Var(id, step.var)));
            }
        }
        for (call, _) in code.calls() {
            if let Callee::Value(operator, spread) = call.callee {
                let count = (spread == Spread::None).then_some(call.args.len().min(MANY));
                operators
                    .entry(count)
                    .or_default()
                    .extend(operator.as_var().map(|var| Node::Var(id, var)));
            }
        }
    }
    made.retain(|&(lambda, _)| !needs_code[lambda]);
    if made.is_empty() || operators.is_empty() {
        return needs_code;
    }
    let mut flows = Flows::of(program, Kinds::PROCEDURE);
    flows
        .nodes
        .extend(made.iter().map(|&(_, node)| node).chain(operators.values().flatten().copied()));
    let edges = flows.edges_without_vectors();
    for (count, nodes) in operators {
        let is_called: IndexVec<NodeId, bool> = flows
            .leading_to(nodes.into_iter().filter_map(|node| flows.find(node)).collect(), &edges);
        for &(lambda, node) in &made {
            let accepts =
                |count| count < MANY && program.lambdas[lambda].clause_for(count).is_some();
            needs_code[lambda] |=
                !count.is_some_and(accepts) && flows.find(node).is_some_and(|it| is_called[it]);
        }
    }
    needs_code
}
