//! Builds a Dyck state graph by work list, stepping each node once.
//!
//! An *entry* is the target of a push. Each node caches the entries that are its ε-predecessors,
//! and each entry the pushes that lead to it. Together they are the node's possible top frames, so
//! a new push or a new ε-edge goes straight to the pops that it affects.

use std::ops::ControlFlow;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Action, Graph, Move, NodeId, Size, System, ViewId};

/// The work allowed for each state of the budget: a dense graph costs far more than its states.
const WORK_PER_STATE: usize = 64;
const STATES_PER_REPORT: usize = 1024;

/// The graph of `system`, or as an error the size that it had when it passed `budget` states.
/// `progress` hears of the size every thousand states or so, and can stop the search there too.
pub fn explore<S: System>(
    system: &mut S,
    budget: usize,
    mut progress: impl FnMut(Size) -> ControlFlow<()>,
) -> Result<Graph<S>, Size> {
    let mut explorer = Explorer {
        graph: Graph::rooted(system),
        system,
        caches: IndexVec::new(),
        paths: FxHashSet::default(),
        pending_paths: Vec::new(),
        pops: FxHashMap::default(),
        marks: FxHashMap::default(),
        work: 0,
    };
    let mut stepped = 0;
    loop {
        let size = explorer.graph.size();
        if size.states > budget || explorer.work > budget.saturating_mul(WORK_PER_STATE) {
            return Err(size);
        }
        if let Some((entry, node)) = explorer.pending_paths.pop() {
            explorer.extend_path(entry, node);
        } else if stepped < size.states {
            explorer.step(NodeId::new(stepped));
            stepped += 1;
            if stepped % STATES_PER_REPORT == 0 && progress(size).is_break() {
                return Err(size);
            }
        } else {
            return Ok(explorer.graph);
        }
    }
}

struct Explorer<'a, S: System> {
    system: &'a mut S,
    graph: Graph<S>,
    caches: IndexVec<NodeId, Cache<S::Frame>>,
    /// The pairs of an entry and a node that it reaches with no net change to the stack.
    paths: FxHashSet<(NodeId, NodeId)>,
    pending_paths: Vec<(NodeId, NodeId)>,
    /// Where a node's pop leads, by top frame and by the view below it.
    pops: FxHashMap<(NodeId, S::Frame, ViewId), Option<NodeId>>,
    marks: FxHashMap<S::Mark, Marked<S>>,
    work: usize,
}

struct Cache<F> {
    /// The targets of the node's ε-edges, summaries included.
    successors: Vec<NodeId>,
    entries: Vec<NodeId>,
    can_pop: bool,
    /// For an entry: who pushes what to get here.
    pushes: Vec<(NodeId, F)>,
    /// For an entry: the nodes that pop its top frame.
    exits: Vec<NodeId>,
}

/// The uses of one mark.
struct Marked<S: System> {
    savers: Vec<NodeId>,
    resumers: Vec<(NodeId, S::State)>,
}

impl<S: System> Explorer<'_, S> {
    fn cache(&mut self, node: NodeId) -> &mut Cache<S::Frame> {
        while self.caches.len() <= node.index() {
            self.caches.push(Cache {
                successors: Vec::new(),
                entries: Vec::new(),
                can_pop: false,
                pushes: Vec::new(),
                exits: Vec::new(),
            });
        }
        &mut self.caches[node]
    }

    fn marked(&mut self, mark: S::Mark) -> &mut Marked<S> {
        self.marks
            .entry(mark)
            .or_insert_with(|| Marked { savers: Vec::new(), resumers: Vec::new() })
    }

    fn step(&mut self, node: NodeId) {
        for choice in self.system.step(self.graph.state(node), self.graph.view(node)) {
            self.work += 1;
            match choice {
                Move::Stay(state) => {
                    let target = self.graph.beside(node, state);
                    self.add_epsilon(node, Action::Stay, target);
                }
                Move::Push(frame, state) => {
                    let entry = self.graph.above(self.system, node, frame, state);
                    self.add_push(node, frame, entry);
                }
                Move::Pop => {
                    self.cache(node).can_pop = true;
                    for entry in self.cache(node).entries.clone() {
                        self.add_exit(entry, node);
                    }
                }
                Move::Mark(mark) => {
                    self.marked(mark).savers.push(node);
                    for (resumer, state) in self.marked(mark).resumers.clone() {
                        self.resume(node, resumer, state);
                    }
                }
                Move::Resume(mark, state) => {
                    self.marked(mark).resumers.push((node, state.clone()));
                    for saver in self.marked(mark).savers.clone() {
                        self.resume(saver, node, state.clone());
                    }
                }
            }
        }
    }

    fn add_epsilon(&mut self, from: NodeId, action: Action<S::Frame>, to: NodeId) {
        if self.graph.connect(from, action, to) {
            self.cache(from).successors.push(to);
            for entry in self.cache(from).entries.clone() {
                self.add_path(entry, to);
            }
        }
    }

    fn add_push(&mut self, pusher: NodeId, frame: S::Frame, entry: NodeId) {
        if self.graph.connect(pusher, Action::Push(frame), entry) {
            self.cache(entry).pushes.push((pusher, frame));
            self.add_path(entry, entry);
            for exit in self.cache(entry).exits.clone() {
                self.summarise(pusher, frame, exit);
            }
        }
    }

    fn add_path(&mut self, entry: NodeId, node: NodeId) {
        if self.paths.insert((entry, node)) {
            self.work += 1;
            self.pending_paths.push((entry, node));
        }
    }

    fn extend_path(&mut self, entry: NodeId, node: NodeId) {
        self.cache(node).entries.push(entry);
        for successor in self.cache(node).successors.clone() {
            self.add_path(entry, successor);
        }
        if self.cache(node).can_pop {
            self.add_exit(entry, node);
        }
    }

    fn add_exit(&mut self, entry: NodeId, exit: NodeId) {
        self.cache(entry).exits.push(exit);
        for (pusher, frame) in self.cache(entry).pushes.clone() {
            self.summarise(pusher, frame, exit);
        }
    }

    /// Lets `exit` pop the frame that `pusher` pushed.
    fn summarise(&mut self, pusher: NodeId, frame: S::Frame, exit: NodeId) {
        self.work += 1;
        let graph = &mut self.graph;
        let target = *self.pops.entry((exit, frame, graph.nodes[pusher].1)).or_insert_with(|| {
            let state = self.system.pop(graph.state(exit), frame, graph.view(pusher))?;
            let target = graph.beside(pusher, state);
            graph.connect(exit, Action::Pop(frame), target);
            Some(target)
        });
        if let Some(target) = target {
            self.add_epsilon(pusher, Action::Summary, target);
        }
    }

    fn resume(&mut self, saver: NodeId, resumer: NodeId, state: S::State) {
        self.work += 1;
        let target = self.graph.beside(saver, state);
        self.graph.connect(resumer, Action::Resume, target);
        self.add_epsilon(saver, Action::Summary, target);
    }
}
