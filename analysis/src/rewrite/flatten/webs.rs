//! Finds the objects that can travel as their fields.
//!
//! A web is a set of variables and results that jumps, direct calls and returns connect. It can be
//! flattened if all its values are made with one shape, and nothing does more with them than read
//! a field or test a type: then no one can see an object's identity or write to it.

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use crate::ir::*;
use crate::rewrite::Session;
use crate::{Extension, Options};

#[derive(Clone, Debug)]
pub(super) struct Web {
    pub shape: Shape,
    pub fields: Vec<Type>,
    /// A constant that it [may hold](super::optional) in place of an object.
    pub absent: Option<ConstantId>,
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
    /// A vector's element is read at this index.
    Indexed(u32),
    Spoilt,
    Absent(ConstantId),
    /// It is passed or returned, which can take this many fields.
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

    pub fn has_constants(&self) -> bool {
        self.webs.iter().flatten().any(|web| web.absent.is_some())
    }

    pub fn find(
        program: &Program,
        Session { options, account, .. }: &mut Session,
        allows_constants: bool,
    ) -> Webs {
        let (mut first, mut count) = (IndexVec::new(), 0);
        for code in &program.codes {
            first.push(Node::from(count));
            count += 1 + code.vars.len();
        }
        let classes = UnionFind::new(count);
        let mut finder = Finder { program, options, first, classes, notes: Vec::new() };
        for (id, is_entered) in program.entered_codes().into_iter_enumerated() {
            finder.code(id, is_entered);
        }
        let Finder { first, classes, mut notes, .. } = finder;
        let classes: IndexVec<Node, Node> =
            classes.into_labeling().into_iter().map(Node::from_raw).collect();
        let mut webs: IndexVec<Node, Option<Web>> = index_vec![None; count];
        let mut is_spoilt: IndexVec<Node, bool> = index_vec![false; count];
        let mut passings: IndexVec<Node, usize> = index_vec![0; count];
        // The other notes are judged against the shape.
        notes.sort_by_key(|(_, note)| !matches!(note, Note::Made(_)));
        for (node, note) in notes {
            let class = classes[node];
            passings[class] += usize::from(matches!(note, Note::Passed { .. }));
            is_spoilt[class] |= spoils(note, &mut webs[class], options);
        }
        for (class, web) in webs.iter_mut_enumerated() {
            web.take_if(|web| {
                let is_uniform =
                    web.absent.is_none() || (allows_constants && web.marker(program).is_some());
                let is_possible =
                    !is_spoilt[class] && is_uniform && web.can_be_taken_apart(program, options);
                let growth = passings[class] * web.fields.len();
                !(is_possible && passings[class] > 0 && account.grow(growth))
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

/// Adds a note to what is known of a web, and says whether the web must then stay whole.
fn spoils(note: Note, web: &mut Option<Web>, options: &Options) -> bool {
    match (note, web) {
        (Note::Made(made), web @ None) => web.replace(made).is_some(),
        (Note::Made(made), Some(web)) => {
            let is_alike = made.shape == web.shape && made.fields.len() == web.fields.len();
            for (ty, other) in web.fields.iter_mut().zip(made.fields) {
                *ty = ty.join(other);
            }
            !is_alike
        }
        (Note::Absent(constant), Some(web)) => {
            let has_no_marker =
                matches!(web.shape, Shape::Closure(_) | Shape::Data(Layout::Values(_)));
            *web.absent.get_or_insert(constant) != constant || has_no_marker
        }
        (Note::ReadAs(shape), Some(web)) => shape != web.shape,
        (Note::Indexed(index), Some(web)) => index as usize >= web.fields.len(),
        (Note::Passed { limit }, Some(web)) => web.fields.len() > limit,
        (Note::Returned, Some(web)) => match web.fields.len() {
            0 => true,
            1 => false,
            _ => !options.allows(Extension::ResultGlobals),
        },
        (Note::Spread, Some(web)) => !matches!(web.shape, Shape::Data(Layout::Values(_))),
        (Note::Spoilt, _) | (_, None) => true,
    }
}

impl Web {
    /// Whether the client has what it takes to read every field, and to make the object again.
    fn can_be_taken_apart(&self, program: &Program, options: &Options) -> bool {
        let Shape::Data(layout) = self.shape else { return true };
        let reads = (0..self.fields.len() as u32).map(|field| match layout {
            Layout::Vector => Behaviour::VectorRef,
            _ => Behaviour::Get(layout, field),
        });
        reads.chain([Behaviour::Make(layout)]).all(|it| options.can_emit(&program.primitives, it))
    }
}

struct Finder<'a> {
    program: &'a Program,
    options: &'a Options,
    first: IndexVec<CodeId, Node>,
    classes: UnionFind<u32>,
    notes: Vec<(Node, Note)>,
}

impl Finder<'_> {
    fn code(&mut self, id: CodeId, is_entered: bool) {
        let code = &self.program.codes[id];
        // A call through a closure passes and expects whole objects.
        if is_entered {
            for &param in code.params() {
                self.note(id, End::Atom(param.into()), Note::Spoilt);
            }
        }
        self.note(id, End::Result(id), if is_entered { Note::Spoilt } else { Note::Returned });
        let mut is_param = index_vec![false; code.vars.len()];
        for &param in code.blocks.iter().flat_map(|block| &block.params) {
            is_param[param] = true;
        }
        self.program.for_each_flow(id, |from, to| self.flow(id, from, to, &is_param));
        for step in code.steps() {
            let Op::Primitive(primitive, args) = &step.op else { continue };
            if let Some((Layout::Vector, index)) = self.program.field_read(*primitive, args) {
                self.note(id, End::Atom(args[0]), Note::Indexed(index));
            } else if self.program.primitives[*primitive].behaviour == Behaviour::MakeVector {
                // Its flow names the filler once, whatever its length.
                self.note(id, End::Atom(step.var.into()), Note::Spoilt);
            }
        }
    }

    fn flow(&mut self, id: CodeId, from: End, to: End, is_param: &IndexVec<Var, bool>) {
        let tuning = &self.options.tuning;
        match (from, to) {
            // A read fails only on another shape, and any other use spoils the web anyway.
            (_, End::Tested | End::Irritant(_)) => {}
            (_, End::ReadAs(shape)) => self.note(id, from, Note::ReadAs(shape)),
            (_, End::Spread) => self.note(id, from, Note::Spread),
            (End::Fresh(shape, fields), _) => {
                let type_of = |&atom: &Atom| self.program.type_of(&self.program.codes[id], atom);
                let fields = fields.iter().map(type_of).collect();
                self.note(id, to, Note::Made(Web { shape, fields, absent: None }));
            }
            (End::Result(_), _) => self.connect(id, from, to),
            (End::Atom(_), End::Param(..) | End::Result(_)) => {
                self.note(id, to, Note::Passed { limit: tuning.flatten_fields_in_call });
                self.connect(id, from, to);
            }
            (End::Atom(_), End::Atom(Atom::Var(var))) if is_param[var] => {
                self.note(id, to, Note::Passed { limit: tuning.flatten_fields_in_code });
                self.connect(id, from, to);
            }
            _ => {
                self.note(id, from, Note::Spoilt);
                self.note(id, to, Note::Spoilt);
            }
        }
    }

    fn connect(&mut self, id: CodeId, from: End, to: End) {
        match (self.node(id, from).zip(self.node(id, to)), from) {
            (Some((from, to)), _) => _ = self.classes.union(from.raw(), to.raw()),
            (None, End::Atom(Atom::Constant(constant)))
                if Kinds::UNIT.contains(self.program.constants[constant].kind()) =>
            {
                self.note(id, to, Note::Absent(constant))
            }
            (None, _) => self.note(id, to, Note::Spoilt),
        }
    }

    fn note(&mut self, id: CodeId, end: End, note: Note) {
        self.notes.extend(self.node(id, end).map(|node| (node, note)));
    }

    /// The node of one end of a flow in code `id`, if webs go there.
    fn node(&self, id: CodeId, end: End) -> Option<Node> {
        match end {
            End::Atom(Atom::Var(var)) => Some(self.first[id] + 1 + var.index()),
            End::Param(callee, param) => Some(self.first[callee] + 1 + param.index()),
            End::Result(code) => Some(self.first[code]),
            _ => None,
        }
    }
}
