//! Introspective pushdown systems and their Dyck state graphs, after Earl, Sergey, Might and
//! Van Horn, "Introspective Pushdown Analysis of Higher-Order Programs" (ICFP 2012).
//!
//! A pushdown system may look at the top frame of its stack. An introspective one may look at all
//! of them. It says what it can see of one frame, and its *view* of a stack is the union of that
//! over the stack's frames. A system that sees the frame itself views the set of frames; abstract
//! garbage collection sees a frame's addresses, and so views the stack's root set.
//!
//! A node of the graph is a control state with the view of its stacks. The paper instead keeps one
//! growing set of frames per control state, which has to be stepped again whenever the set grows,
//! and gives a graph that depends on the order of the work. Here the graph is unique, so the work
//! list ([`explore`]) and the naive fixed point ([`naive`]) must agree on it.
//!
//! First-class continuations add one more move: a system can mark its stack, and later replace the
//! stack by any that carries a given mark.
//!
//! This system calls itself while it sees no frame, and so stops at the second level:
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use analysis::pushdown::{Move, StackAutomaton, System, explore};
//!
//! struct Once;
//!
//! impl System for Once {
//!     type State = &'static str;
//!     type Frame = char;
//!     type Sight = char;
//!     type Mark = ();
//!
//!     fn root(&mut self) -> &'static str {
//!         "call"
//!     }
//!     fn sights(&mut self, frame: char) -> Vec<char> {
//!         vec![frame]
//!     }
//!     fn step(&mut self, state: &&'static str, view: &[char]) -> Vec<Move<Self>> {
//!         match (*state, view) {
//!             ("call", []) => vec![Move::Push('f', "call")],
//!             ("call", _) => vec![Move::Pop],
//!             _ => vec![],
//!         }
//!     }
//!     fn pop(&mut self, _: &&'static str, _: char, _: &[char]) -> Option<&'static str> {
//!         Some("done")
//!     }
//! }
//!
//! let graph = explore(&mut Once, 100, |_| ControlFlow::Continue(())).unwrap();
//! let states: Vec<_> = graph.nodes().map(|node| *graph.state(node)).collect();
//! assert_eq!(states, ["call", "call", "done"]);
//! let inner = graph.nodes().nth(1).unwrap();
//! assert!(StackAutomaton::of(&graph).accepts(inner, &['f']));
//! ```

mod automaton;
mod naive;
mod worklist;

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use automaton::StackAutomaton;
pub use naive::naive;
pub use worklist::explore;

use crate::interner::Interner;
use crate::ir::index_types;

index_types! {
    /// A control state with a view of its stacks.
    pub struct NodeId;
    /// A set of sights.
    struct ViewId;
}

/// An introspective pushdown system. Its methods must be functions of their arguments.
pub trait System {
    /// A configuration without its stack.
    type State: Clone + Eq + Hash;
    /// What the stack holds.
    type Frame: Copy + Eq + Hash;
    /// Something that introspection can see in a frame.
    type Sight: Copy + Ord + Hash;
    /// A name for saved stacks.
    type Mark: Copy + Eq + Hash;

    /// The state that starts with the empty stack.
    fn root(&mut self) -> Self::State;

    /// What introspection can see in `frame`.
    fn sights(&mut self, frame: Self::Frame) -> Vec<Self::Sight>;

    /// The moves from `state` on any stack whose sights are `view`, which is sorted.
    fn step(&mut self, state: &Self::State, view: &[Self::Sight]) -> Vec<Move<Self>>;

    /// Where a [`Move::Pop`] leads when it finds `top`, and leaves a stack whose sights are `below`.
    fn pop(
        &mut self,
        state: &Self::State,
        top: Self::Frame,
        below: &[Self::Sight],
    ) -> Option<Self::State>;
}

/// One choice of a [`System`].
#[non_exhaustive]
pub enum Move<S: System + ?Sized> {
    /// Goes to the state and leaves the stack alone.
    Stay(S::State),
    /// Pushes the frame and goes to the state.
    Push(S::Frame, S::State),
    /// Pops the top frame, and goes where [`System::pop`] says.
    Pop,
    /// Saves the stack. This is no transition by itself.
    Mark(S::Mark),
    /// Goes to the state with any stack that was saved under the mark.
    Resume(S::Mark, S::State),
}

/// What an edge does to the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action<F> {
    /// Nothing.
    Stay,
    /// Pushes the frame.
    Push(F),
    /// Pops the frame.
    Pop(F),
    /// Replaces the stack by a marked one.
    Resume,
    /// An ε-summary, and no transition: some path between the two nodes restores the stack. It
    /// leads from a push to the matching pop, or from a mark to its resumption.
    Summary,
}

/// A transition or a summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge<F> {
    /// Where it starts.
    pub from: NodeId,
    /// What it does to the stack.
    pub action: Action<F>,
    /// Where it ends.
    pub to: NodeId,
}

/// How large a graph is. Summaries do not count as edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// The nodes.
    pub states: usize,
    /// The transitions.
    pub edges: usize,
}

/// A Dyck state graph: a legal path leads from the root to every node.
pub struct Graph<S: System> {
    nodes: Interner<NodeId, (S::State, ViewId)>,
    edges: IndexSet<Edge<S::Frame>, FxBuildHasher>,
    summary_count: usize,
    views: Interner<ViewId, Vec<S::Sight>>,
    /// The view after pushing a frame.
    pushed_views: FxHashMap<(ViewId, S::Frame), ViewId>,
}

impl<S: System> Graph<S> {
    /// The root state with the empty stack.
    pub const ROOT: NodeId = NodeId::from_raw_unchecked(0);

    fn rooted(system: &mut S) -> Self {
        let mut graph = Graph {
            nodes: Interner::default(),
            edges: IndexSet::default(),
            summary_count: 0,
            views: Interner::default(),
            pushed_views: FxHashMap::default(),
        };
        graph.nodes.intern((system.root(), graph.views.intern(Vec::new())));
        graph
    }

    /// How many nodes and transitions it has.
    pub fn size(&self) -> Size {
        Size { states: self.nodes.count(), edges: self.edges.len() - self.summary_count }
    }

    /// In order of discovery.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<S> {
        (0..self.nodes.count()).map(NodeId::new)
    }

    /// In order of discovery, summaries included.
    pub fn edges(&self) -> impl Iterator<Item = Edge<S::Frame>> {
        self.edges.iter().copied()
    }

    /// The control state of a node.
    pub fn state(&self, node: NodeId) -> &S::State {
        &self.nodes[node].0
    }

    /// What the system sees of each stack that is possible at `node`.
    pub fn view(&self, node: NodeId) -> &[S::Sight] {
        &self.views[self.nodes[node].1]
    }

    /// The node of `state` on the stacks of `node`.
    fn beside(&mut self, node: NodeId, state: S::State) -> NodeId {
        self.nodes.intern((state, self.nodes[node].1))
    }

    /// The node of `state` on the stacks of `node` with `frame` on top.
    fn above(&mut self, system: &mut S, node: NodeId, frame: S::Frame, state: S::State) -> NodeId {
        let below = self.nodes[node].1;
        let view = *self.pushed_views.entry((below, frame)).or_insert_with(|| {
            let mut sights = system.sights(frame);
            sights.extend(&self.views[below]);
            sights.sort_unstable();
            sights.dedup();
            self.views.intern(sights)
        });
        self.nodes.intern((state, view))
    }

    /// Whether the edge is new.
    fn connect(&mut self, from: NodeId, action: Action<S::Frame>, to: NodeId) -> bool {
        let is_new = self.edges.insert(Edge { from, action, to });
        self.summary_count += usize::from(is_new && action == Action::Summary);
        is_new
    }
}
