//! The Dyck state graph as a plain least fixed point: the oracle for the work list.

use super::{Action, Graph, Move, StackAutomaton, System};

/// Applies the paper's iteration function until nothing changes. Each round steps every node, and
/// reads its stacks afresh from the automaton. It ends only if the graph is finite.
pub fn naive<S: System>(system: &mut S) -> Graph<S> {
    let mut graph = Graph::rooted(system);
    loop {
        let edge_count = graph.edges.len();
        round(system, &mut graph);
        if graph.edges.len() == edge_count {
            return graph;
        }
    }
}

fn round<S: System>(system: &mut S, graph: &mut Graph<S>) {
    let stacks = StackAutomaton::of(graph);
    let (mut savers, mut resumers) = (Vec::new(), Vec::new());
    for node in graph.nodes() {
        for choice in system.step(graph.state(node), graph.view(node)) {
            match choice {
                Move::Stay(state) => {
                    let target = graph.beside(node, state);
                    graph.connect(node, Action::Stay, target);
                }
                Move::Push(frame, state) => {
                    let target = graph.above(system, node, frame, state);
                    graph.connect(node, Action::Push(frame), target);
                }
                Move::Pop => {
                    for (pusher, frame) in stacks.top_frames(node) {
                        if let Some(state) =
                            system.pop(graph.state(node), frame, graph.view(pusher))
                        {
                            let target = graph.beside(pusher, state);
                            graph.connect(node, Action::Pop(frame), target);
                            graph.connect(pusher, Action::Summary, target);
                        }
                    }
                }
                Move::Mark(mark) => savers.push((mark, node)),
                Move::Resume(mark, state) => resumers.push((mark, node, state)),
            }
        }
    }
    for (mark, resumer, state) in resumers {
        for &(_, saver) in savers.iter().filter(|saver| saver.0 == mark) {
            let target = graph.beside(saver, state.clone());
            graph.connect(resumer, Action::Resume, target);
            graph.connect(saver, Action::Summary, target);
        }
    }
}
