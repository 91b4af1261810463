//! The ways that values move through the optimised program, without regard to context. After
//! cloning, and pruned by the types of variables, that is precise enough to choose representations.

use analysis::ir::{
    Atom, Behaviour, Blame, Call, Callee, CodeId, Entry, Exit, GlobalId, Kinds, LambdaId, Layout,
    Op, Primitive, Program, RecordId, Spread, Var,
};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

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
            for block in &code.blocks {
                for step in &block.steps {
                    if let Op::Closure(closure) = &step.op {
                        entries.insert((closure.lambda, &closure.entry));
                    }
                    flows.step(id, step.var, &step.op);
                }
                flows.exit(id, &block.exit);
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

    fn exit(&mut self, id: CodeId, exit: &Exit) {
        match exit {
            Exit::Return(value) => self.flow(self.atom(id, *value), Node::Result(id)),
            Exit::TailCall(call) => self.call(id, call, Some(Node::Result(id))),
            Exit::Jump(target, args) => {
                for (&arg, &param) in
                    args.iter().zip(&self.program.codes[id].blocks[*target].params)
                {
                    self.flow(self.atom(id, arg), self.atom(id, param.into()));
                }
            }
            Exit::Throw { value, .. } => self.flow(self.atom(id, *value), Node::Unknown),
            Exit::Branch { .. } | Exit::Unreachable => {}
        }
    }

    /// Hands the handler what a failure can make of `operand`. The elements of a list are unknown
    /// already.
    fn blame(&mut self, id: CodeId, operand: Atom, blame: Blame) {
        let blamed = blame.part_of(self.program.type_of(&self.program.codes[id], operand));
        if self.program.on_failure.is_some() && blamed.overlaps(self.kinds) {
            let to = if blamed.overlaps(Kinds::PROCEDURE) { Node::Unknown } else { Node::Irritant };
            self.flow(self.atom(id, operand), to);
        }
    }

    fn call(&mut self, id: CodeId, call: &Call, result: Option<Node>) {
        for (operand, blame) in call.blamed() {
            self.blame(id, operand, blame);
        }
        for (place, &arg) in call.args.iter().enumerate() {
            let to = match call.callee {
                Callee::Direct(callee) => {
                    self.atom(callee, self.program.codes[callee].params()[place].into())
                }
                Callee::Value(_, Spread::None) => Some(Node::Argument(call.args.len(), place)),
                Callee::Value(..) => Some(Node::Unknown),
            };
            self.flow(self.atom(id, arg), to);
        }
        self.flow(
            if let Callee::Direct(callee) = call.callee {
                Node::Result(callee)
            } else {
                Node::Unknown
            },
            result,
        );
    }

    fn step(&mut self, id: CodeId, var: Var, op: &Op) {
        let own = self.atom(id, var.into());
        match op {
            Op::Copy(atom) => self.flow(self.atom(id, *atom), own),
            Op::Call(call) => self.call(id, call, own),
            Op::Closure(closure) => {
                for (index, &atom) in (0..).zip(&closure.captures) {
                    self.flow(self.atom(id, atom), Node::Capture(closure.lambda, index));
                    let holder = self.pair(self.atom(id, atom), own);
                    self.holders.extend(holder);
                }
                for &code in closure.entry.iter().flatten() {
                    self.flow(own, self.atom(code, self.program.codes[code].params()[0].into()));
                }
            }
            Op::Captured { lambda, index, .. } => self.flow(Node::Capture(*lambda, *index), own),
            Op::Global(global) => self.flow(Node::Global(*global), own),
            Op::SetGlobal(global, atom) => self.flow(self.atom(id, *atom), Node::Global(*global)),
            Op::Continuation => self.flow(Node::Unknown, Node::Result(id)),
            Op::IsClosureOf(..) => {}
            Op::Primitive(primitive, args) => {
                let primitive = &self.program.primitives[*primitive];
                for (index, &operand) in args.iter().enumerate() {
                    self.blame(id, operand, primitive.blame(index));
                }
                let args: Vec<Option<Node>> = args.iter().map(|&arg| self.atom(id, arg)).collect();
                self.primitive(primitive, &args, own);
            }
        }
    }

    fn primitive(&mut self, primitive: &Primitive, args: &[Option<Node>], own: Option<Node>) {
        match primitive.behaviour {
            Behaviour::Identity => self.flow(args[0], own),
            Behaviour::Is(_)
            | Behaviour::Same
            | Behaviour::Arithmetic(_)
            | Behaviour::Compare(_) => {}
            Behaviour::Make(Layout::Record(record)) => {
                (0..).zip(args).for_each(|(field, &arg)| self.flow(arg, Node::Field(record, field)))
            }
            Behaviour::Get(Layout::Record(record), field) => {
                self.flow(Node::Field(record, field), own)
            }
            Behaviour::Set(Layout::Record(record), field) => {
                self.flow(args[1], Node::Field(record, field))
            }
            Behaviour::Make(Layout::Vector) | Behaviour::MakeVector => {
                args.iter().for_each(|&arg| self.element(own, arg))
            }
            Behaviour::VectorRef => self.element(args[0], own),
            Behaviour::VectorSet => self.element(args[0], args[2]),
            _ if implementation_of(primitive)
                == Some(Implementation::Inline(Inline::VectorLength)) => {}
            _ => {
                args.iter().for_each(|&arg| self.flow(arg, Node::Unknown));
                self.flow(Node::Unknown, own);
            }
        }
    }
}
