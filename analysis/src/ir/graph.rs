//! The control-flow graph of one code: order, predecessors, dominators and loops.
//!
//! Dominators follow Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm". They are
//! found here and not by `petgraph`, whose version is quadratic on a long chain of tests.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::{Code, Label};

const UNREACHED: u32 = u32::MAX;

/// Facts about the blocks that can be reached from the start. Stale once the code changes.
#[derive(Debug)]
pub struct Graph {
    /// Reverse postorder: a block comes before its successors, except along back edges.
    pub order: Vec<Label>,
    /// The reachable blocks that go to each, once for each way.
    pub predecessors: IndexVec<Label, SmallVec<[Label; 2]>>,
    /// The immediate dominator. The start, and an unreachable block, has the start.
    pub dominator: IndexVec<Label, Label>,
    /// The blocks that each immediately dominates, in `order`.
    pub children: IndexVec<Label, SmallVec<[Label; 2]>>,
    rank: IndexVec<Label, u32>,
    /// The interval that each block's subtree takes in a preorder walk of the dominator tree.
    subtree: IndexVec<Label, (u32, u32)>,
}

/// The natural loops of a code, each named by its header.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loops {
    /// The innermost loop that holds each block. A header is in its own loop.
    pub innermost: IndexVec<Label, Option<Label>>,
    /// For a header, the loop around its loop.
    pub outer: IndexVec<Label, Option<Label>>,
}

impl Graph {
    /// The graph of `code`.
    pub fn of(code: &Code) -> Graph {
        let count = code.blocks.len();
        let order = reverse_postorder(code);
        let no_labels = || (0..count).map(|_| SmallVec::new()).collect();
        let mut graph = Graph {
            predecessors: no_labels(),
            dominator: index_vec![Code::START; count],
            children: no_labels(),
            rank: index_vec![UNREACHED; count],
            subtree: index_vec![(0, 1); count],
            order,
        };
        for (rank, &label) in graph.order.iter().enumerate() {
            graph.rank[label] = rank as u32;
            for successor in code.blocks[label].exit.successors() {
                graph.predecessors[successor].push(label);
            }
        }
        graph.find_dominators();
        graph.number_subtrees();
        graph
    }

    fn find_dominators(&mut self) {
        let (mut is_first_sweep, mut changed) = (true, true);
        while std::mem::take(&mut changed) {
            for index in 1..self.order.len() {
                let label = self.order[index];
                if let [sole] = self.predecessors[label][..] {
                    self.dominator[label] = sole;
                    continue;
                }
                // Deepest first: along a long chain of tests, each step up is then short.
                let mut predecessors: SmallVec<[Label; 8]> = self.predecessors[label][..].into();
                predecessors.sort_by_key(|&from| self.rank[self.dominator[from]]);
                let dominator = (predecessors.into_iter().rev())
                    .filter(|&from| !is_first_sweep || !self.is_back_edge(from, label))
                    .reduce(|a, b| self.common_dominator(a, b))
                    .unwrap_or(Code::START);
                changed |= if is_first_sweep {
                    self.is_loop_header(label)
                } else {
                    dominator != self.dominator[label]
                };
                self.dominator[label] = dominator;
            }
            is_first_sweep = false;
        }
    }

    fn number_subtrees(&mut self) {
        let mut sizes: IndexVec<Label, u32> = index_vec![1; self.rank.len()];
        for &label in self.order[1..].iter().rev() {
            sizes[self.dominator[label]] += sizes[label];
        }
        for &label in &self.order[1..] {
            self.children[self.dominator[label]].push(label);
        }
        self.subtree[Code::START] = (0, sizes[Code::START]);
        for &label in &self.order {
            let mut next = self.subtree[label].0 + 1;
            for &child in &self.children[label] {
                self.subtree[child] = (next, next + sizes[child]);
                next += sizes[child];
            }
        }
    }

    /// The nearest block that dominates both.
    pub fn common_dominator(&self, mut a: Label, mut b: Label) -> Label {
        while a != b {
            if self.rank[a] > self.rank[b] {
                a = self.dominator[a];
            } else {
                b = self.dominator[b];
            }
        }
        a
    }

    /// Whether a path leads there from the start.
    pub fn is_reachable(&self, label: Label) -> bool {
        self.rank[label] != UNREACHED
    }

    /// The block's place in [`Graph::order`].
    pub fn rank(&self, label: Label) -> usize {
        self.rank[label] as usize
    }

    /// Whether every path to `inner` passes `outer`. Both must be reachable.
    pub fn dominates(&self, outer: Label, inner: Label) -> bool {
        let (start, end) = self.subtree[outer];
        (start..end).contains(&self.subtree[inner].0)
    }

    /// Whether an edge between two reachable blocks closes a cycle.
    pub fn is_back_edge(&self, from: Label, to: Label) -> bool {
        self.rank[from] >= self.rank[to]
    }

    /// Whether a back edge leads there.
    pub fn is_loop_header(&self, label: Label) -> bool {
        self.predecessors[label].iter().any(|&from| self.is_back_edge(from, label))
    }

    /// A cycle with several entries is no natural loop, and is left out.
    pub fn loops(&self) -> Loops {
        let count = self.rank.len();
        let mut loops =
            Loops { innermost: index_vec![None; count], outer: index_vec![None; count] };
        for &header in self.order.iter().rev() {
            let mut pending: Vec<Label> = (self.predecessors[header].iter().copied())
                .filter(|&from| self.dominates(header, from))
                .collect();
            if !pending.is_empty() {
                loops.innermost[header] = Some(header);
            }
            while let Some(label) = pending.pop() {
                match loops.around(label).last() {
                    None => {
                        loops.innermost[label] = Some(header);
                        pending.extend(&self.predecessors[label]);
                    }
                    Some(inner) if inner != header => {
                        loops.outer[inner] = Some(header);
                        pending.extend(&self.predecessors[inner]);
                    }
                    Some(_) => {}
                }
            }
        }
        loops
    }
}

impl Loops {
    /// The headers of the loops that hold `label`, innermost first.
    pub fn around(&self, label: Label) -> impl Iterator<Item = Label> {
        std::iter::successors(self.innermost[label], |&header| self.outer[header])
    }

    /// Whether the loop of `header` holds `label`.
    pub fn contains(&self, header: Label, label: Label) -> bool {
        self.around(label).any(|around| around == header)
    }
}

/// The reachable blocks, each before its successors except along back edges.
pub(crate) fn reverse_postorder(code: &Code) -> Vec<Label> {
    let mut seen: IndexVec<Label, bool> = index_vec![false; code.blocks.len()];
    let mut order = Vec::with_capacity(code.blocks.len());
    let mut path = vec![(Code::START, code.blocks[Code::START].exit.successors())];
    seen[Code::START] = true;
    while let Some((label, successors)) = path.last_mut() {
        match successors.pop() {
            Some(next) if !std::mem::replace(&mut seen[next], true) => {
                path.push((next, code.blocks[next].exit.successors()));
            }
            Some(_) => {}
            None => {
                order.push(*label);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
