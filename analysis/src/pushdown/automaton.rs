//! The stacks that are possible at a node, as a finite automaton read off the graph.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use super::{Action, Graph, NodeId, System};

/// The paper's `Stacks`, for all nodes at once. Its states are the graph's nodes: a push reads its
/// frame, and an ε-edge or summary reads nothing. It starts at the root, and reads a stack from the
/// bottom. The arrows are kept backwards, since every question starts from the accepting node.
pub struct StackAutomaton<S: System> {
    arrivals: IndexVec<NodeId, Vec<Arrival<S::Frame>>>,
}

/// Where an arrow comes from, and the frame that it reads.
type Arrival<F> = (NodeId, Option<F>);

impl<S: System> StackAutomaton<S> {
    /// The automaton of `graph`.
    pub fn of(graph: &Graph<S>) -> Self {
        let mut arrivals = index_vec![Vec::new(); graph.size().states];
        for edge in graph.edges() {
            match edge.action {
                Action::Stay | Action::Summary => arrivals[edge.to].push((edge.from, None)),
                Action::Push(frame) => arrivals[edge.to].push((edge.from, Some(frame))),
                Action::Pop(_) | Action::Resume => {}
            }
        }
        StackAutomaton { arrivals }
    }

    /// Whether `stack`, bottom first, is possible at `node`.
    pub fn accepts(&self, node: NodeId, stack: &[S::Frame]) -> bool {
        let mut nodes = vec![node];
        for &frame in stack.iter().rev() {
            let pushes = self.pushes_into(self.ancestors(nodes, false));
            nodes = pushes.filter(|push| push.1 == frame).map(|(pusher, _)| pusher).collect();
        }
        self.ancestors(nodes, false).contains(&Graph::<S>::ROOT)
    }

    /// The frames that can be on top at `node`, each with the node that pushed it.
    pub fn top_frames(&self, node: NodeId) -> impl Iterator<Item = (NodeId, S::Frame)> {
        self.pushes_into(self.ancestors(vec![node], false))
    }

    /// The frames that can be anywhere on the stack at `node`, once for each push.
    pub fn frames(&self, node: NodeId) -> impl Iterator<Item = S::Frame> {
        self.pushes_into(self.ancestors(vec![node], true)).map(|(_, frame)| frame)
    }

    fn pushes_into(&self, nodes: BTreeSet<NodeId>) -> impl Iterator<Item = (NodeId, S::Frame)> {
        let arrivals = nodes.into_iter().flat_map(|node| &self.arrivals[node]);
        arrivals.filter_map(|&(from, frame)| Some((from, frame?)))
    }

    fn ancestors(&self, mut pending: Vec<NodeId>, through_pushes: bool) -> BTreeSet<NodeId> {
        let mut found = BTreeSet::new();
        while let Some(node) = pending.pop() {
            if found.insert(node) {
                let arrivals = self.arrivals[node].iter();
                let followed = arrivals.filter(|(_, frame)| through_pushes || frame.is_none());
                pending.extend(followed.map(|&(from, _)| from));
            }
        }
        found
    }
}
