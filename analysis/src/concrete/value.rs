//! Concrete values and the store.

use index_vec::IndexVec;

use super::Seen;
use crate::ir::*;

index_types! {
    /// A location of the store.
    pub(super) struct Address;
    /// An [`Object`].
    pub(super) struct ObjectId;
    /// A [`Procedure`].
    pub(super) struct ProcedureId;
    /// A stack that is not empty.
    pub(super) struct FrameId;
}

const SHOWN_PARTS: usize = 200;

/// A value in one run's [`Store`]. Two are equal exactly when they are `eqv?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(pub(super) Form);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Any value that holds no others. Results join the table of constants.
    Scalar(ConstantId),
    Object(ObjectId),
    ClosedLambda(LambdaId),
    Closure(ProcedureId),
    Continuation(Option<FrameId>),
    /// A procedure of the host's.
    Hosted(Tag),
    /// An object that only the host looks into.
    Foreign(Tag),
}

pub(super) struct Object {
    pub layout: Layout,
    pub fields: Vec<Value>,
    literal: Option<ConstantId>,
}

pub(super) struct Procedure {
    pub lambda: LambdaId,
    pub entry: Entry,
    pub captures: Vec<Address>,
}

/// The objects of a run, for a host to read and to add to.
pub struct Store {
    pub(super) locations: IndexVec<Address, Value>,
    pub(super) objects: IndexVec<ObjectId, Object>,
    pub(super) procedures: IndexVec<ProcedureId, Procedure>,
    pub(super) globals: IndexVec<GlobalId, Option<Value>>,
    pub(super) constants: Constants,
    field_counts: IndexVec<RecordId, usize>,
    /// The value of each of the program's constants.
    pub(super) literals: IndexVec<ConstantId, Value>,
}

impl Store {
    pub(super) fn new(program: &Program) -> Store {
        let mut objects = IndexVec::new();
        let constants = program.constants.all();
        let literals: IndexVec<ConstantId, Value> = (constants.iter_enumerated())
            .map(|(id, constant)| {
                let layout = match constant {
                    Constant::Pair(..) => Layout::Pair,
                    Constant::Vector(_) => Layout::Vector,
                    _ => return Value(Form::Scalar(id)),
                };
                Value(Form::Object(objects.push(Object {
                    layout,
                    fields: Vec::new(),
                    literal: Some(id),
                })))
            })
            .collect();
        for (constant, value) in constants.iter().zip(&literals) {
            let Value(Form::Object(object)) = *value else { continue };
            objects[object].fields = match constant {
                &Constant::Pair(first, second) => vec![literals[first], literals[second]],
                Constant::Vector(items) => items.iter().map(|&item| literals[item]).collect(),
                _ => Vec::new(),
            };
        }
        Store {
            locations: IndexVec::new(),
            objects,
            procedures: IndexVec::new(),
            globals: program.globals.iter().map(|_| None).collect(),
            constants: program.constants.clone(),
            field_counts: program.records.iter().map(|it| it.field_count as usize).collect(),
            literals,
        }
    }

    pub(super) fn scalar(&mut self, constant: Constant) -> Value {
        Value(Form::Scalar(self.constants.add(constant)))
    }

    /// The value of a constant. `None` for a pair or a vector, and for one that breaks its limits.
    pub fn literal(&mut self, constant: Constant) -> Option<Value> {
        constant.is_valid_leaf().then(|| self.scalar(constant))
    }

    /// A new object. `None` if the layout does not have that many fields.
    pub fn new_object(&mut self, layout: Layout, fields: Vec<Value>) -> Option<Value> {
        let fits = match layout {
            Layout::Pair => fields.len() == 2,
            Layout::Vector => true,
            Layout::Values(count) => count != 1 && fields.len() == count as usize,
            Layout::Record(record) => self.field_counts.get(record) == Some(&fields.len()),
        };
        fits.then(|| self.make(layout, fields))
    }

    /// A procedure of the host's. A call of it is a [`Request::Call`](super::Request::Call).
    pub fn procedure(&self, tag: Tag) -> Value {
        Value(Form::Hosted(tag))
    }

    /// An object of the kind [`Kinds::FOREIGN`]. Those with one tag are the same.
    pub fn foreign(&self, tag: Tag) -> Value {
        Value(Form::Foreign(tag))
    }

    /// The continuation of the whole program. A throw to it ends the run with the value thrown.
    pub fn final_continuation(&self) -> Value {
        Value(Form::Continuation(None))
    }

    /// The type of `value`.
    pub fn type_of(&self, value: Value) -> Type {
        self.observe(value).ty
    }

    /// The fields of a pair, vector, record or values object.
    pub fn fields(&self, value: Value) -> Option<&[Value]> {
        self.object(value).map(|object| &object.fields[..])
    }

    /// What `value` is, if it holds no other values.
    pub fn constant(&self, value: Value) -> Option<&Constant> {
        if let Value(Form::Scalar(id)) = value { Some(&self.constants[id]) } else { None }
    }

    pub(super) fn make(&mut self, layout: Layout, fields: Vec<Value>) -> Value {
        Value(Form::Object(self.objects.push(Object { layout, fields, literal: None })))
    }

    pub(super) fn object(&self, value: Value) -> Option<&Object> {
        if let Value(Form::Object(id)) = value { Some(&self.objects[id]) } else { None }
    }

    pub(super) fn list(&mut self, items: &[Value]) -> Value {
        let null = self.scalar(Constant::Null);
        items.iter().rfold(null, |rest, &item| self.make(Layout::Pair, vec![item, rest]))
    }

    /// The elements of a proper list.
    pub(super) fn elements(&self, mut list: Value) -> Option<Vec<Value>> {
        let mut items = Vec::new();
        while let Some(pair) = self.object(list).filter(|object| object.layout == Layout::Pair) {
            if items.len() > self.objects.len() {
                return None;
            }
            items.push(pair.fields[0]);
            list = pair.fields[1];
        }
        (self.constant(list) == Some(&Constant::Null)).then_some(items)
    }

    pub(super) fn observe(&self, value: Value) -> Seen {
        let procedure = Kinds::PROCEDURE.into();
        let (ty, lambda, atom) = match value {
            Value(Form::Scalar(id)) => {
                (self.constants[id].kind().into(), None, Some(Atom::Constant(id)))
            }
            Value(Form::Object(id)) => {
                (self.objects[id].layout.ty(), None, self.objects[id].literal.map(Atom::Constant))
            }
            Value(Form::ClosedLambda(id)) => (procedure, Some(id), Some(Atom::Lambda(id))),
            Value(Form::Closure(id)) => (procedure, Some(self.procedures[id].lambda), None),
            Value(Form::Continuation(_)) => (Kinds::CONTINUATION.into(), None, None),
            Value(Form::Hosted(_)) => (procedure, None, None),
            Value(Form::Foreign(_)) => (Kinds::FOREIGN.into(), None, None),
        };
        Seen { ty, lambda, atom }
    }

    /// Writes out `value` to a limited depth, in a way that no sound rewrite changes.
    pub fn show(&self, value: Value) -> String {
        let mut parts_left = SHOWN_PARTS;
        self.show_within(value, &mut parts_left)
    }

    fn show_within(&self, value: Value, parts_left: &mut usize) -> String {
        if *parts_left == 0 {
            return "...".to_owned();
        }
        *parts_left -= 1;
        match value {
            Value(Form::Scalar(id)) => match &self.constants[id] {
                Constant::Fixnum(number) => number.to_string(),
                &Constant::Flonum(bits) => format!("{:?}", f64::from_bits(bits)),
                &Constant::Boolean(boolean) => (if boolean { "#t" } else { "#f" }).to_owned(),
                Constant::Symbol(name) => name.to_string(),
                Constant::String(text) => format!("{text:?}"),
                Constant::Null => "()".to_owned(),
                other => format!("#<{other:?}>"),
            },
            Value(Form::Object(id)) => {
                let Object { layout, fields, .. } = &self.objects[id];
                let name = match layout {
                    Layout::Pair => "cons",
                    Layout::Vector => "vector",
                    Layout::Values(_) => "values",
                    Layout::Record(_) => "record",
                };
                let fields = fields.iter().map(|&field| self.show_within(field, parts_left));
                format!("({})", fields.fold(name.to_owned(), |text, field| text + " " + &field))
            }
            Value(Form::ClosedLambda(_) | Form::Closure(_) | Form::Hosted(_)) => {
                "#<procedure>".to_owned()
            }
            Value(Form::Foreign(_)) => "#<foreign>".to_owned(),
            Value(Form::Continuation(_)) => "#<continuation>".to_owned(),
        }
    }
}
