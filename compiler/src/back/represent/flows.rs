//! The [flows](Program::for_each_flow) of the optimised program, joined into one graph. After
//! cloning, and pruned by the types of variables, that is precise enough to choose representations.

use analysis::ir::{
    Atom, Blame, CodeId, End, Entry, GlobalId, Kinds, LambdaId, Layout, Op, Program, RecordId, Var,
};
use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::primitives::{Implementation, Inline, implementation_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// Pairs, literals, primitives: everywhere that is not followed.
    Unknown,
    Var(CodeId, Var),
    Result(CodeId),
    Capture(LambdaId, u32),
    Field(RecordId, u32),
    Global(GlobalId),
    /// An argument of any call through a closure, by the count of arguments and its place.
    Argument(usize, usize),
    /// The irritants that are sure not to be closures, such as the operator of a bad call.
    Irritant,
}

index_vec::define_index_type! {
    pub struct NodeId = u32;
}

pub const UNKNOWN: NodeId = NodeId::from_raw_unchecked(0);

/// The flows of the values of some kinds.
pub struct Flows<'a> {
    program: &'a Program,
    kinds: Kinds,
    pub nodes: IndexSet<Node, FxBuildHasher>,
    pub edges: Vec<(NodeId, NodeId)>,
    /// Each vector with a value that is put in it or taken out.
    pub elements: Vec<(NodeId, NodeId)>,
    /// Each captured value with the closure that holds it.
    pub holders: Vec<(NodeId, NodeId)>,
}

impl<'a> Flows<'a> {
    pub fn of(program: &'a Program, kinds: Kinds) -> Self {
        let nodes = IndexSet::from_iter([Node::Unknown]);
        let mut flows = Flows {
            program,
            kinds,
            nodes,
            edges: Vec::new(),
            elements: Vec::new(),
            holders: Vec::new(),
        };
        let mut entries: IndexSet<(LambdaId, &Entry), FxBuildHasher> =
            program.lambdas.iter_enumerated().map(|(id, lambda)| (id, &lambda.entry)).collect();
        for (id, code) in program.codes.iter_enumerated() {
            program.for_each_flow(id, |from, to| flows.connect(id, from, to));
            for step in code.steps() {
                let Op::Closure(closure) = &step.op else { continue };
                entries.insert((closure.lambda, &closure.entry));
                for &entered in closure.entry.iter().flatten() {
                    let itself = program.codes[entered].params()[0];
                    flows.flow(flows.atom(id, step.var.into()), flows.atom(entered, itself.into()));
                }
            }
        }
        let counts: IndexSet<usize, FxBuildHasher> = flows
            .nodes
            .iter()
            .filter_map(
                |node| if let Node::Argument(count, _) = node { Some(*count) } else { None },
            )
            .collect();
        entries.into_iter().for_each(|(lambda, entry)| flows.entry(lambda, entry, &counts));
        flows
    }

    pub fn find(&self, node: Node) -> Option<NodeId> {
        self.nodes.get_index_of(&node).map(NodeId::from)
    }

    /// For each node, the one that stands for its class: the nodes whose values can meet.
    pub fn classes(&self) -> IndexVec<NodeId, NodeId> {
        let mut classes = UnionFind::new(self.nodes.len());
        let to_handler = self.find(Node::Irritant).map(|irritant| (irritant, UNKNOWN));
        for &(from, to) in self.edges.iter().chain(&to_handler) {
            classes.union(from.index(), to.index());
        }
        // The elements of one class's vectors meet too, which can join further classes.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let mut elements = FxHashMap::default();
            for (vector, element) in [(UNKNOWN, UNKNOWN)].iter().chain(&self.elements) {
                let first = elements.entry(classes.find_mut(vector.index())).or_insert(element);
                has_changed |= classes.union(first.index(), element.index());
            }
        }
        classes.into_labeling().into_iter().map(NodeId::from).collect()
    }

    /// The nodes from which `edges` lead to one of `pending`.
    pub fn leading_to<'e>(
        &self,
        mut pending: Vec<NodeId>,
        edges: impl IntoIterator<Item = &'e (NodeId, NodeId)>,
    ) -> IndexVec<NodeId, bool> {
        let mut sources: IndexVec<NodeId, Vec<NodeId>> = index_vec![Vec::new(); self.nodes.len()];
        for &(from, to) in edges {
            sources[to].push(from);
        }
        let mut result = index_vec![false; self.nodes.len()];
        while let Some(node) = pending.pop() {
            result[node] = true;
            pending.append(&mut sources[node]);
        }
        result
    }

    /// The edges, and those that make every vector part of what is unknown.
    pub fn edges_without_vectors(&self) -> Vec<(NodeId, NodeId)> {
        let both_ways =
            self.elements.iter().flat_map(|&(_, element)| [(element, UNKNOWN), (UNKNOWN, element)]);
        let to_handler = self.find(Node::Irritant).map(|irritant| (irritant, UNKNOWN));
        self.edges.iter().copied().chain(both_ways).chain(to_handler).collect()
    }

    fn id(&mut self, node: Node) -> NodeId {
        self.nodes.insert_full(node).0.into()
    }

    /// `None` if the atom has none of the kinds.
    fn atom(&self, code: CodeId, atom: Atom) -> Option<Node> {
        let is_followed =
            self.program.type_of(&self.program.codes[code], atom).overlaps(self.kinds);
        is_followed.then(|| atom.as_var().map_or(Node::Unknown, |var| Node::Var(code, var)))
    }

    fn pair(
        &mut self,
        a: impl Into<Option<Node>>,
        b: impl Into<Option<Node>>,
    ) -> Option<(NodeId, NodeId)> {
        a.into().zip(b.into()).map(|(a, b)| (self.id(a), self.id(b)))
    }

    fn flow(&mut self, from: impl Into<Option<Node>>, to: impl Into<Option<Node>>) {
        let edge = self.pair(from, to);
        self.edges.extend(edge);
    }

    fn element(&mut self, vector: Option<Node>, value: Option<Node>) {
        let element = self.pair(vector.unwrap_or(Node::Unknown), value);
        self.elements.extend(element);
    }

    fn entry(&mut self, lambda: LambdaId, entry: &Entry, counts: &IndexSet<usize, FxBuildHasher>) {
        let program = self.program;
        for (arity, &code) in program.lambdas[lambda]
            .arities
            .iter()
            .zip(entry)
            .filter_map(|(arity, code)| Some((arity, code.as_ref()?)))
        {
            self.flow(Node::Result(code), Node::Unknown);
            let params = &program.codes[code].params()[1..];
            // Spread arguments come out of lists.
            params
                .iter()
                .for_each(|&param| self.flow(Node::Unknown, self.atom(code, param.into())));
            for &count in counts.iter().filter(|&&count| arity.accepts(count)) {
                for place in 0..count {
                    let param = params[..arity.required as usize].get(place);
                    let to =
                        param.map_or(Some(Node::Unknown), |&param| self.atom(code, param.into()));
                    self.flow(Node::Argument(count, place), to);
                }
            }
        }
    }

    /// Adds one flow of the code `id`.
    fn connect(&mut self, id: CodeId, from: End, to: End) {
        let (source, target) = (self.node(id, from), self.node(id, to));
        match (from, to) {
            (End::Element(vector), _) => self.element(self.atom(id, vector), target),
            (_, End::Element(vector)) => self.element(self.atom(id, vector), source),
            (End::Atom(operand), End::Irritant(blame)) => self.blame(id, operand, blame),
            (_, End::Capture(closure, ..)) => {
                self.flow(source, target);
                let holder = self.pair(source, self.atom(id, closure));
                self.holders.extend(holder);
            }
            _ => self.flow(source, target),
        }
    }

    /// `None` for an end that no followed value passes through.
    fn node(&self, id: CodeId, end: End) -> Option<Node> {
        let is_length = |primitive| {
            implementation_of(&self.program.primitives[primitive])
                == Some(Implementation::Inline(Inline::VectorLength))
        };
        match end {
            End::Atom(atom) => self.atom(id, atom),
            End::Param(callee, param) => self.atom(callee, param.into()),
            End::Result(code) => Some(Node::Result(code)),
            End::Global(global) => Some(Node::Global(global)),
            End::Capture(_, lambda, index) => Some(Node::Capture(lambda, index)),
            End::Field(_, Layout::Record(record), field) => Some(Node::Field(record, field)),
            End::Argument { count, index } => Some(Node::Argument(count, index)),
            End::Fresh(..) | End::Computed | End::ReadAs(_) | End::Tested | End::Used => None,
            End::Opaque(primitive) if is_length(primitive) => None,
            _ => Some(Node::Unknown),
        }
    }

    /// Hands the handler what a failure can make of `operand`. The elements of a list are unknown
    /// already.
    fn blame(&mut self, id: CodeId, operand: Atom, blame: Blame) {
        let blamed = blame.part_of(self.program.type_of(&self.program.codes[id], operand));
        if blamed.overlaps(self.kinds) {
            let to = if blamed.overlaps(Kinds::PROCEDURE) { Node::Unknown } else { Node::Irritant };
            self.flow(self.atom(id, operand), to);
        }
    }
}
