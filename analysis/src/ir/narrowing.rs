//! The walk on which tests and checks narrow what is known of variables.

use std::ops::Index;

use index_vec::IndexVec;

use super::{Code, Graph, Label, Var};

/// A walk down a code's dominator tree, with what is known of each variable at the current point.
///
/// A variable never changes, so what a test or a passed check shows of it holds in the whole
/// subtree below. The walk takes that back as it leaves the subtree.
///
/// ```
/// use analysis::ir::{Graph, Narrowing};
/// use analysis::Program;
///
/// let program = Program::parse("(if (pair? 1) 'yes 'no)")?;
/// let code = &program.view().codes[program.view().lambdas[program.view().main].entry[0].unwrap()];
/// let (graph, var) = (Graph::of(code), code.params()[0]);
/// let mut depths = Narrowing::new(code.vars.iter().map(|_| 0).collect());
/// let mut seen = Vec::new();
/// depths.start();
/// while let Some(label) = depths.next_block() {
///     seen.push(depths[var]);
///     depths.narrow(var, depths[var] + 1);
///     depths.descend(&graph, label);
/// }
/// assert_eq!(seen, [0, 1, 1, 1]);
/// # Ok::<(), analysis::Malformed>(())
/// ```
#[derive(Debug)]
pub struct Narrowing<T> {
    known: IndexVec<Var, T>,
    /// What each narrowing replaced, oldest first.
    undo: Vec<(Var, T)>,
    /// The blocks to visit, each with how many of the narrowings hold in it.
    pending: Vec<(Label, usize)>,
}

impl<T> Narrowing<T> {
    /// Starts with what is known of each variable everywhere.
    pub fn new(known: IndexVec<Var, T>) -> Self {
        Narrowing { known, undo: Vec::new(), pending: Vec::new() }
    }

    /// Starts a walk, or another one. What was given to [`Narrowing::bind`] stays.
    pub fn start(&mut self) {
        self.pending.clear();
        self.pending.push((Code::START, 0));
    }

    /// Moves to the next block. Blocks come in [`Graph::order`] among their siblings.
    pub fn next_block(&mut self) -> Option<Label> {
        let (label, scope) = self.pending.pop()?;
        for (var, wider) in self.undo.drain(scope..).rev() {
            self.known[var] = wider;
        }
        Some(label)
    }

    /// Has the walk visit what the current block, `label`, dominates. Without this it skips that.
    pub fn descend(&mut self, graph: &Graph, label: Label) {
        let scope = self.undo.len();
        self.pending.extend(graph.children[label].iter().rev().map(|&child| (child, scope)));
    }

    /// Sets what is known of `var` from here to the end of the current block's subtree.
    pub fn narrow(&mut self, var: Var, known: T) {
        self.undo.push((var, std::mem::replace(&mut self.known[var], known)));
    }

    /// Sets what is known of `var` where it is bound.
    pub fn bind(&mut self, var: Var, known: T) {
        self.known[var] = known;
    }

    /// Adds a variable that the walk has made.
    pub(crate) fn push(&mut self, known: T) {
        self.known.push(known);
    }
}

impl<T> Index<Var> for Narrowing<T> {
    type Output = T;

    fn index(&self, var: Var) -> &T {
        &self.known[var]
    }
}
