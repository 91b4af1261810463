//! Chooses which fields of records hold unboxed flonums.
//!
//! Records of one type that can meet in any variable or field must look alike, so they are put in
//! one class. Each class has a shape of its own. So the `(make-vec 0 0 0)` that starts a sum does
//! not box the coordinates of every other vector. A type test reads only the part of the header
//! that all classes share.

use analysis::ir::{Atom, Behaviour, CodeId, Kinds, Layout, Op, Program, RecordId, Type, Var};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use schc_abi::layout::Header;

use super::flows::{Flows, Node, NodeId};
use super::{Rep, Shape};

pub struct Records {
    /// What would suit every record of the type.
    pub shapes: IndexVec<RecordId, Shape>,
    /// For the variables whose class has more fields unboxed than that.
    tighter: FxHashMap<(CodeId, Var, RecordId), Shape>,
}

/// A step that makes a record, or reads or writes a field of one.
struct Access {
    code: CodeId,
    object: Var,
    record: RecordId,
    /// Each field that it fills, with the type of the value.
    stores: Vec<(usize, Type)>,
}

impl Records {
    pub fn choose(program: &Program) -> Records {
        let accesses = accesses(program);
        let by_type = stored_types(program, &accesses, |_| ());
        let shapes: IndexVec<RecordId, Shape> = (program.records.iter_enumerated())
            .map(|(id, record)| match by_type.get(&(id, ())) {
                Some(types) => shape(id, types),
                None => shape(id, &vec![Type::NONE; record.field_count as usize]),
            })
            .collect();
        let boxes_flonum = |access: &Access| {
            let fields = &shapes[access.record].fields;
            access
                .stores
                .iter()
                .any(|&(field, ty)| Rep::of(ty) == Rep::Float && fields[field].1 != Rep::Float)
        };
        let mut tighter = FxHashMap::default();
        if accesses.iter().any(boxes_flonum) {
            // Vectors are followed too, since records meet as their elements.
            let mut flows = Flows::of(program, Kinds::RECORD | Kinds::VECTOR);
            let node = |access: &Access| Node::Var(access.code, access.object);
            flows.nodes.extend(accesses.iter().map(node));
            let classes = flows.classes();
            let class =
                |access: &Access| -> Option<NodeId> { Some(classes[flows.find(node(access))?]) };
            let by_class = stored_types(program, &accesses, class);
            for access in &accesses {
                let own = shape(access.record, &by_class[&(access.record, class(access))]);
                if own.fields != shapes[access.record].fields {
                    tighter.insert((access.code, access.object, access.record), own);
                }
            }
        }
        Records { shapes, tighter }
    }

    /// The shape of `object`, an atom of `code`, if it is a record of that type.
    pub fn shape(&self, code: CodeId, object: Atom, record: RecordId) -> &Shape {
        let tighter = object.as_var().and_then(|var| self.tighter.get(&(code, var, record)));
        tighter.unwrap_or(&self.shapes[record])
    }
}

fn shape(record: RecordId, types: &[Type]) -> Shape {
    Shape::new(Header::Record, record.index(), 0, types)
}

fn accesses(program: &Program) -> Vec<Access> {
    let mut all = Vec::new();
    for (id, code) in program.codes.iter_enumerated() {
        for step in code.steps() {
            let Op::Primitive(primitive, args) = &step.op else { continue };
            let (object, record, first, stored) = match program.primitives[*primitive].behaviour {
                Behaviour::Make(Layout::Record(record)) => (step.var.into(), record, 0, &args[..]),
                Behaviour::Get(Layout::Record(record), field)
                | Behaviour::Set(Layout::Record(record), field) => {
                    (args[0], record, field, &args[1..])
                }
                _ => continue,
            };
            let types = stored.iter().map(|&atom| program.type_of(code, atom));
            let stores = (first as usize..).zip(types).collect();
            all.extend(object.as_var().map(|object| Access { code: id, object, record, stores }));
        }
    }
    all
}

/// What is stored in each field of each class of each record type.
fn stored_types<Class: std::hash::Hash + Eq>(
    program: &Program,
    accesses: &[Access],
    class: impl Fn(&Access) -> Class,
) -> FxHashMap<(RecordId, Class), Vec<Type>> {
    let mut all = FxHashMap::default();
    for access in accesses {
        let empty = || vec![Type::NONE; program.records[access.record].field_count as usize];
        let types = all.entry((access.record, class(access))).or_insert_with(empty);
        for &(field, ty) in &access.stores {
            types[field] = types[field].join(ty);
        }
    }
    all
}
