//! Finds the objects that can travel as their fields.
//!
//! A web is a set of variables and results that jumps, direct calls and returns connect. It can be
//! flattened if all its values are made with one shape, and nothing does more with them than read
//! a field or test a type: then no one can see an object's identity or write to it.

use index_vec::{IndexVec, index_vec};

use crate::classes::Classes;
use crate::ir::*;
use crate::rewrite::account::Account;
use crate::rewrite::edit::entered_codes;

/// The most fields that are passed to a block, and to or from a procedure.
const FIELDS_IN_CODE: usize = 10;
const FIELDS_IN_CALL: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Data(Layout),
    Closure(LambdaId),
}

#[derive(Clone, Debug)]
pub(super) struct Web {
    pub shape: Shape,
    pub fields: Vec<Type>,
}

index_types! {
    /// A variable of some code, or a code's result.
    struct Node;
}

pub(super) struct Webs {
    /// The node of each code's result. Its variables follow.
    first: IndexVec<CodeId, Node>,
    classes: IndexVec<Node, Node>,
    webs: IndexVec<Node, Option<Web>>,
    is_touched: IndexVec<CodeId, bool>,
}

/// Something that is learnt of a node, and so of its web.
enum Note {
    Made(Web),
    ReadAs(Shape),
    Spoilt,
    Passed {
        limit: usize,
    },
    Returned,
    /// It is spread as several values.
    Spread,
}

impl Webs {
    pub fn of_var(&self, code: CodeId, var: Var) -> Option<&Web> {
        self.webs[self.classes[self.first[code] + 1 + var.index()]].as_ref()
    }

    pub fn of_result(&self, code: CodeId) -> Option<&Web> {
        self.webs[self.classes[self.first[code]]].as_ref()
    }

    pub fn touches(&self, code: CodeId) -> bool {
        self.is_touched.get(code) == Some(&true)
    }

    pub fn find(program: &Program, account: &mut Account) -> Webs {
        let mut count = 0;
        let first = program
            .codes
            .iter()
            .map(|code| {
                count += 1 + code.vars.len();
                Node::from(count - 1 - code.vars.len())
            })
            .collect();
        let mut finder = Finder { program, first, classes: Classes::new(count), notes: Vec::new() };
        for (id, is_entered) in entered_codes(program).into_iter_enumerated() {
            finder.code(id, is_entered);
        }
        let Finder { first, mut classes, mut notes, .. } = finder;
        let classes: IndexVec<Node, Node> =
            (0..count).map(|node| classes.find(node.into())).collect();
        let mut webs: IndexVec<Node, Option<Web>> = index_vec![None; count];
        let mut is_spoilt: IndexVec<Node, bool> = index_vec![false; count];
        let mut passings: IndexVec<Node, usize> = index_vec![0; count];
        notes.sort_by_key(|(_, note)| !matches!(note, Note::Made(_)));
        for (node, note) in notes {
            let class = classes[node];
            passings[class] += usize::from(matches!(note, Note::Passed { .. }));
            is_spoilt[class] |= match (note, &mut webs[class]) {
                (Note::Made(made), web @ None) => web.replace(made).is_some(),
                (Note::Made(made), Some(web)) => {
                    web.fields
                        .iter_mut()
                        .zip(made.fields)
                        .for_each(|(ty, other)| *ty = ty.join(other));
                    made.shape != web.shape
                }
                (Note::ReadAs(shape), Some(web)) => shape != web.shape,
                (Note::Passed { limit }, Some(web)) => web.fields.len() > limit,
                (Note::Returned, Some(web)) => web.fields.is_empty(),
                (Note::Spread, Some(web)) => !matches!(web.shape, Shape::Data(Layout::Values(_))),
                _ => true,
            };
        }
        for (class, web) in webs.iter_mut_enumerated() {
            web.take_if(|web| {
                let growth = passings[class] * web.fields.len();
                is_spoilt[class] || passings[class] == 0 || !account.grow(growth)
            });
        }
        let is_touched = (program.codes.iter().zip(&first))
            .map(|(code, &first)| {
                (0..=code.vars.len()).any(|offset| webs[classes[first + offset]].is_some())
            })
            .collect();
        Webs { first, classes, webs, is_touched }
    }
}

struct Finder<'a> {
    program: &'a Program,
    first: IndexVec<CodeId, Node>,
    classes: Classes<Node>,
    notes: Vec<(Node, Note)>,
}

impl Finder<'_> {
    fn node(&self, code: CodeId, var: Var) -> Node {
        self.first[code] + 1 + var.index()
    }

    fn note(&mut self, code: CodeId, atom: Atom, note: Note) {
        if let Atom::Var(var) = atom {
            self.notes.push((self.node(code, var), note));
        }
    }

    fn flow(&mut self, code: CodeId, atom: Atom, to: Node, limit: usize) {
        match atom {
            Atom::Var(var) => self.classes.unite(self.node(code, var), to),
            _ => self.notes.push((to, Note::Spoilt)),
        }
        self.notes.push((to, Note::Passed { limit }));
    }

    fn code(&mut self, id: CodeId, is_entered: bool) {
        let (code, result) = (&self.program.codes[id], self.first[id]);
        if is_entered {
            code.params().iter().for_each(|&param| self.note(id, param.into(), Note::Spoilt));
        }
        self.notes.push((
            result,
            if is_entered || code.has_continuation() { Note::Spoilt } else { Note::Returned },
        ));
        for block in &code.blocks {
            block.steps.iter().for_each(|step| self.step(id, step));
            match &block.exit {
                Exit::Return(value) => self.flow(id, *value, result, FIELDS_IN_CALL),
                Exit::TailCall(call) => self.call(id, call, result),
                Exit::Jump(target, args) => {
                    for (&arg, &param) in args.iter().zip(&code.blocks[*target].params) {
                        self.flow(id, arg, self.node(id, param), FIELDS_IN_CODE);
                    }
                }
                Exit::Branch { .. } => {}
                exit => exit.for_each_atom(|&atom| self.note(id, atom, Note::Spoilt)),
            }
        }
    }

    fn call(&mut self, id: CodeId, call: &Call, result: Node) {
        match call.callee {
            Callee::Direct(callee) => {
                for (&arg, &param) in call.args.iter().zip(self.program.codes[callee].params()) {
                    self.flow(id, arg, self.node(callee, param), FIELDS_IN_CALL);
                }
                self.classes.unite(self.first[callee], result);
            }
            Callee::Value(operator, spread) => {
                let kept = call.args.len() - usize::from(spread == Spread::Values);
                call.args[..kept]
                    .iter()
                    .chain([&operator])
                    .for_each(|&atom| self.note(id, atom, Note::Spoilt));
                call.args[kept..].iter().for_each(|&values| self.note(id, values, Note::Spread));
                self.notes.push((result, Note::Spoilt));
            }
        }
    }

    fn step(&mut self, id: CodeId, step: &Step) {
        let code = &self.program.codes[id];
        let made = |shape, fields: &[Atom]| {
            Note::Made(Web {
                shape,
                fields: fields.iter().map(|&atom| self.program.type_of(code, atom)).collect(),
            })
        };
        let result = match &step.op {
            Op::Call(call) => return self.call(id, call, self.node(id, step.var)),
            Op::Closure(closure) => made(Shape::Closure(closure.lambda), &closure.captures),
            Op::Captured { closure, lambda, .. } => {
                self.note(id, *closure, Note::ReadAs(Shape::Closure(*lambda)));
                return self.note(id, step.var.into(), Note::Spoilt);
            }
            Op::IsClosureOf(..) => return self.note(id, step.var.into(), Note::Spoilt),
            Op::Primitive(primitive, args) => match self.program.primitives[*primitive].behaviour {
                Behaviour::Make(layout) if layout != Layout::Vector => {
                    made(Shape::Data(layout), args)
                }
                Behaviour::Get(layout, _) => {
                    self.note(id, args[0], Note::ReadAs(Shape::Data(layout)));
                    return self.note(id, step.var.into(), Note::Spoilt);
                }
                Behaviour::Is(_) => return self.note(id, step.var.into(), Note::Spoilt),
                _ => Note::Spoilt,
            },
            _ => Note::Spoilt,
        };
        self.note(id, step.var.into(), result);
        step.op.for_each_atom(|&atom| self.note(id, atom, Note::Spoilt));
    }
}
