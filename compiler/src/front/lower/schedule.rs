//! Orders a `letrec*`, and finds the references that may run before their definitions.
//!
//! Items other than lambdas run in source order. Lambdas have no effects, so each strongly
//! connected group of them is made as soon as it and all that it needs are defined, or sooner if an
//! earlier item can reach it through references. Time is counted in items.

use index_vec::IndexSlice;

use crate::front::limits::with_stack;
use crate::front::tree::{Function, Item, Kind, Tree};

/// When an item is defined and used.
#[derive(Clone, Copy, Default)]
pub struct Timing {
    index: usize,
    /// The first item during which its code can run.
    runs_from: usize,
    /// Something that refers to it is made before it is defined, or before it is defined again.
    pub is_needed_early: bool,
    /// Some reference to it may run before it is defined.
    pub is_checked: bool,
}

impl Timing {
    /// Whether a reference from this item to `target` may run too soon.
    pub fn may_precede(self, target: Timing) -> bool {
        self.runs_from <= target.index
    }
}

/// Lambdas that refer to each other, and the index of the item before which they are made.
pub struct Group {
    pub before: usize,
    pub members: Vec<Item>,
}

/// The lambda that an item defines for good.
pub fn fixed_lambda(tree: &Tree, item: Item) -> Option<Function> {
    let info = &tree.items[item];
    match tree.kind(info.value?) {
        Kind::Lambda(function) if !tree.variables[info.variable?].is_assigned => Some(*function),
        _ => None,
    }
}

/// Fills in the timings of a body's items, and gives its lambdas in the order to make them.
pub fn schedule(
    tree: &Tree,
    items: &[Item],
    timings: &mut IndexSlice<Item, [Timing]>,
) -> Vec<Group> {
    for (index, &item) in items.iter().enumerate() {
        timings[item] = Timing { index, ..Timing::default() };
    }
    let uses = |&item: &Item| tree.items[item].uses.iter().map(|&it| timings[it].index).collect();
    let graph = Graph {
        uses: items.iter().map(uses).collect(),
        is_lambda: items.iter().map(|&item| fixed_lambda(tree, item).is_some()).collect(),
    };
    let reached = graph.first_reached();
    let mut made_at: Vec<_> = (0..items.len()).collect();
    let mut groups = Vec::new();
    for (members, ready) in graph.components() {
        let before = ready.min(reached[members[0]]);
        members.iter().for_each(|&member| made_at[member] = before);
        groups.push(Group { before, members: members.iter().map(|&it| items[it]).collect() });
    }
    groups.sort_by_key(|group| group.before);

    let mut next_to_run = vec![usize::MAX; items.len() + 1];
    for (index, &item) in items.iter().enumerate().rev() {
        let is_inert = tree.items[item].value.is_none_or(|value| {
            matches!(tree.kind(value), Kind::Lambda(_) | Kind::Quote(_) | Kind::Constant(_))
        });
        next_to_run[index] = if is_inert { next_to_run[index + 1] } else { index };
    }
    for (index, &item) in items.iter().enumerate() {
        // A lambda's code runs only after a reference to it has passed its own check.
        let runs_from = next_to_run[reached[index].max(index)];
        timings[item].runs_from = runs_from;
        for &used in &graph.uses[index] {
            timings[items[used]].is_needed_early |= made_at[index] <= used;
            timings[items[used]].is_checked |= runs_from <= used;
        }
    }
    groups
}

/// What refers to what, by index in the body.
struct Graph {
    uses: Vec<Vec<usize>>,
    is_lambda: Vec<bool>,
}

impl Graph {
    /// For each lambda, the first other item that reaches it; for each other item, itself.
    fn first_reached(&self) -> Vec<usize> {
        let never = self.uses.len();
        let mut reached = vec![never; never];
        for root in (0..never).filter(|&index| !self.is_lambda[index]) {
            reached[root] = root;
            let mut pending = vec![root];
            while let Some(next) = pending.pop() {
                for &used in &self.uses[next] {
                    if self.is_lambda[used] && reached[used] == never {
                        reached[used] = root;
                        pending.push(used);
                    }
                }
            }
        }
        reached
    }

    /// The strongly connected components of the lambdas, each after those that it refers to, and
    /// with the time by which all that it needs is defined.
    fn components(&self) -> Vec<(Vec<usize>, usize)> {
        let states = vec![State::Unseen; self.uses.len()];
        let mut search = Tarjan { graph: self, states, stack: Vec::new(), found: Vec::new() };
        for index in (0..self.uses.len()).filter(|&index| self.is_lambda[index]) {
            search.visit(index);
        }
        search.found
    }
}

#[derive(Clone, Copy)]
enum State {
    Unseen,
    OnStack { height: usize },
    Done { ready: usize },
}

struct Tarjan<'a> {
    graph: &'a Graph,
    states: Vec<State>,
    stack: Vec<usize>,
    found: Vec<(Vec<usize>, usize)>,
}

impl Tarjan<'_> {
    /// The lowest place on the stack that `node` reaches.
    fn visit(&mut self, node: usize) -> usize {
        let height = match self.states[node] {
            State::Unseen if self.graph.is_lambda[node] => self.stack.len(),
            State::OnStack { height } => return height,
            _ => return usize::MAX,
        };
        self.stack.push(node);
        self.states[node] = State::OnStack { height };
        let uses = &self.graph.uses;
        let lowest =
            with_stack(|| uses[node].iter().fold(height, |low, &it| low.min(self.visit(it))));
        if lowest == height {
            let mut members = self.stack.split_off(height);
            members.sort_unstable();
            let needed = members.iter().flat_map(|member| uses[*member].iter().chain([member]));
            let ready = needed.fold(0, |latest, &it| match self.states[it] {
                State::Done { ready } => latest.max(ready),
                _ => latest.max(it + 1),
            });
            members.iter().for_each(|&member| self.states[member] = State::Done { ready });
            self.found.push((members, ready));
        }
        lowest
    }
}
