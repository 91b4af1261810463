//! Concrete values and the store.

use index_vec::IndexVec;

use super::Seen;
use crate::ir::*;

index_types! {
    /// A location of the store.
    pub struct Address;
    /// An [`Object`].
    pub struct ObjectId;
    /// A [`Procedure`].
    pub struct ProcedureId;
    /// A stack that is not empty.
    pub struct FrameId;
}

const SHOWN_PARTS: usize = 200;

/// Two values are equal exactly when they are `eqv?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// Any value that holds no others. Results join the table of constants.
    Scalar(ConstantId),
    Object(ObjectId),
    ClosedLambda(LambdaId),
    Closure(ProcedureId),
    Continuation(Option<FrameId>),
}

pub struct Object {
    pub layout: Layout,
    pub fields: Vec<Value>,
    literal: Option<ConstantId>,
}

pub struct Procedure {
    pub lambda: LambdaId,
    pub entry: Entry,
    pub captures: Vec<Address>,
}

pub struct Store {
    pub locations: IndexVec<Address, Value>,
    pub objects: IndexVec<ObjectId, Object>,
    pub procedures: IndexVec<ProcedureId, Procedure>,
    pub globals: IndexVec<GlobalId, Option<Value>>,
    pub constants: Constants,
    /// The value of each of the program's constants.
    pub literals: IndexVec<ConstantId, Value>,
}

impl Store {
    pub fn new(program: &Program) -> Store {
        let mut objects = IndexVec::new();
        let constants = program.constants.all();
        let literals: IndexVec<ConstantId, Value> = (constants.iter_enumerated())
            .map(|(id, constant)| {
                let layout = match constant {
                    Constant::Pair(..) => Layout::Pair,
                    Constant::Vector(_) => Layout::Vector,
                    _ => return Value::Scalar(id),
                };
                Value::Object(objects.push(Object {
                    layout,
                    fields: Vec::new(),
                    literal: Some(id),
                }))
            })
            .collect();
        for (constant, value) in constants.iter().zip(&literals) {
            let Value::Object(object) = *value else { continue };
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
            literals,
        }
    }

    pub fn scalar(&mut self, constant: Constant) -> Value {
        Value::Scalar(self.constants.add(constant))
    }

    pub fn constant(&self, value: Value) -> Option<&Constant> {
        if let Value::Scalar(id) = value { Some(&self.constants[id]) } else { None }
    }

    pub fn make(&mut self, layout: Layout, fields: Vec<Value>) -> Value {
        Value::Object(self.objects.push(Object { layout, fields, literal: None }))
    }

    pub fn object(&self, value: Value) -> Option<&Object> {
        if let Value::Object(id) = value { Some(&self.objects[id]) } else { None }
    }

    pub fn list(&mut self, items: &[Value]) -> Value {
        let null = self.scalar(Constant::Null);
        items.iter().rfold(null, |rest, &item| self.make(Layout::Pair, vec![item, rest]))
    }

    /// The elements of a proper list.
    pub fn elements(&self, mut list: Value) -> Option<Vec<Value>> {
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

    pub fn observe(&self, value: Value) -> Seen {
        let procedure = Kinds::PROCEDURE.into();
        let (ty, lambda, atom) = match value {
            Value::Scalar(id) => (self.constants[id].kind().into(), None, Some(Atom::Constant(id))),
            Value::Object(id) => {
                (self.objects[id].layout.ty(), None, self.objects[id].literal.map(Atom::Constant))
            }
            Value::ClosedLambda(id) => (procedure, Some(id), Some(Atom::Lambda(id))),
            Value::Closure(id) => (procedure, Some(self.procedures[id].lambda), None),
            Value::Continuation(_) => (Kinds::CONTINUATION.into(), None, None),
        };
        Seen { ty, lambda, atom }
    }

    /// Writes out `value`, in a way that no sound rewrite changes.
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
            Value::Scalar(id) => match &self.constants[id] {
                Constant::Fixnum(number) => number.to_string(),
                &Constant::Flonum(bits) => format!("{:?}", f64::from_bits(bits)),
                &Constant::Boolean(boolean) => (if boolean { "#t" } else { "#f" }).to_owned(),
                Constant::Symbol(name) => name.to_string(),
                Constant::String(text) => format!("{text:?}"),
                Constant::Null => "()".to_owned(),
                other => format!("#<{other:?}>"),
            },
            Value::Object(id) => {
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
            Value::ClosedLambda(_) | Value::Closure(_) => "#<procedure>".to_owned(),
            Value::Continuation(_) => "#<continuation>".to_owned(),
        }
    }
}
