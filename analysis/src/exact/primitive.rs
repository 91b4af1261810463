//! Primitives on abstract values, and the fields of abstract objects.

use super::domain::*;
use super::machine::{Cesk, World};
use crate::ir::*;

/// The kinds that the fields of a program's literal pairs and vectors start with.
pub(super) struct Literals {
    pair: [Kinds; 2],
    vector: Kinds,
}

impl Literals {
    pub fn of(constants: &Constants) -> Literals {
        let mut literals = Literals { pair: [Kinds::empty(); 2], vector: Kinds::empty() };
        for constant in constants.all() {
            match constant {
                &Constant::Pair(first, second) => {
                    literals.pair[0] |= constants[first].kind();
                    literals.pair[1] |= constants[second].kind();
                }
                Constant::Vector(items) => {
                    literals.vector.extend(items.iter().map(|&item| constants[item].kind()));
                }
                _ => {}
            }
        }
        literals
    }
}

impl Cesk<'_> {
    /// What `primitive` can return. If it can fail, that becomes a move too.
    pub(super) fn primitive(
        &mut self,
        world: &mut World,
        primitive: &Primitive,
        operands: &[SetId],
        origin: Origin,
    ) -> SetId {
        let mut can_fail = primitive.is_partial;
        let mut args = Vec::new();
        for (index, &operand) in operands.iter().enumerate() {
            can_fail |= !self.domain.is_within(operand, primitive.param(index));
            args.push(self.domain.filter(operand, primitive.param(index)));
        }
        if can_fail {
            let blamed = operands.iter().enumerate();
            let blamed: Vec<_> =
                blamed.map(|(index, &set)| (set, primitive.blame(index))).collect();
            self.fail(world, &blamed);
        }
        if args.contains(&SetId::EMPTY) {
            return SetId::EMPTY;
        }
        let result = match primitive.behaviour {
            Behaviour::Opaque if primitive.returns_unknown() => {
                let data = self.domain.data(Origin::PlainData, primitive.result.kinds());
                let unknown = self.unknown(world);
                let unknown = self.domain.filter(unknown, Kinds::UNKNOWN_OBJECT.into());
                self.domain.join(data, unknown)
            }
            Behaviour::Opaque => self.domain.data(Origin::PlainData, primitive.result.kinds()),
            Behaviour::Assert => self.domain.any(Kinds::UNSPECIFIED),
            Behaviour::Identity => args[0],
            Behaviour::Is(ty) => {
                let passing = self.domain.filter(args[0], ty);
                self.domain.boolean(passing != SetId::EMPTY, !self.domain.is_within(args[0], ty))
            }
            Behaviour::Same => self.same(args[0], args[1]),
            Behaviour::Arithmetic(operation) => {
                let [a, b] = [args[0], args[1]].map(|set| self.domain.type_of(set).kinds());
                self.domain.any(arithmetic(operation, a, b))
            }
            Behaviour::Compare(comparison) => {
                let known = self.fixnum(args[0]).zip(self.fixnum(args[1]));
                let holds = known.map(|(a, b)| comparison.holds_of(a.cmp(&b)));
                self.domain.boolean(holds != Some(false), holds != Some(true))
            }
            Behaviour::Make(layout) => {
                if layout == Layout::Vector {
                    args = vec![self.domain.join_all(&args)];
                }
                self.make(world, Object { origin, shape: Structure::Known(layout) }, &args)
            }
            Behaviour::MakeVector => self.make(
                world,
                Object { origin, shape: Structure::Known(Layout::Vector) },
                &args[1..],
            ),
            Behaviour::Get(layout, field) => self.read(world, args[0], layout, field),
            Behaviour::VectorRef => self.read(world, args[0], Layout::Vector, 0),
            Behaviour::Set(layout, field) => self.write(world, args[0], layout, field, args[1]),
            Behaviour::VectorSet => self.write(world, args[0], Layout::Vector, 0, args[2]),
            Behaviour::ListToValues => {
                let elements = self.elements(world, args[0]);
                let several =
                    self.make(world, Object { origin, shape: Structure::SomeValues }, &[elements]);
                self.domain.join(elements, several)
            }
        };
        self.domain.filter(result, primitive.result)
    }

    fn fixnum(&self, set: SetId) -> Option<i64> {
        let Item::Constant(id) = self.domain.sole_item(set)? else { return None };
        if let Constant::Fixnum(number) = self.program.constants[id] { Some(number) } else { None }
    }

    /// Equal sets prove nothing, unless they stand for one concrete value.
    fn same(&mut self, a: SetId, b: SetId) -> SetId {
        let (first, second) = (self.domain.values(a), self.domain.values(b));
        let (first_type, second_type) = (self.domain.type_of(a), self.domain.type_of(b));
        let can_be_true = first_type.overlaps(second.kinds)
            || second_type.overlaps(first.kinds)
            || first.items.iter().any(|item| second.items.contains(item));
        let is_one_value = self.domain.sole_atom(a).is_some()
            || Constant::sole_value_of(first_type.kinds()).is_some();
        self.domain.boolean(can_be_true, !(a == b && is_one_value))
    }

    pub(super) fn make(&mut self, world: &mut World, object: Object, fields: &[SetId]) -> SetId {
        let object = self.domain.objects.intern(object);
        for (field, &set) in fields.iter().enumerate() {
            world.store.join(&mut self.domain, Address::Field(object, field as u32), set);
        }
        self.domain.only(Item::Object(object))
    }

    pub(super) fn field(&mut self, world: &World, object: ObjectId, field: u32) -> SetId {
        let Object { origin, shape } = self.domain.objects[object];
        let first_content = match (origin, shape) {
            (Origin::PlainData, _) => Kinds::DATUM,
            (Origin::Literal, Structure::Known(Layout::Pair)) => self.literals.pair[field as usize],
            (Origin::Literal, _) => self.literals.vector,
            _ => Kinds::empty(),
        };
        let first_content = self.domain.data(origin, first_content);
        let written = world.store.read(&mut self.domain, Address::Field(object, field));
        self.domain.join(first_content, written)
    }

    /// A field of those of `objects` that have the layout.
    pub(super) fn read(
        &mut self,
        world: &World,
        objects: SetId,
        layout: Layout,
        field: u32,
    ) -> SetId {
        let mut sets = Vec::new();
        if layout.ty().overlaps(self.domain.values(objects).kinds) {
            sets.push(self.unknown(world));
        }
        for object in self.domain.objects_in(objects) {
            match (self.domain.objects[object].shape, layout) {
                (Structure::SomeValues, Layout::Values(_)) => {
                    sets.push(self.field(world, object, 0))
                }
                (shape, _) if shape == Structure::Known(layout) => {
                    sets.push(self.field(world, object, field));
                }
                _ => {}
            }
        }
        self.domain.join_all(&sets)
    }

    /// Writes to those of `objects` that have the layout, and yields the unspecified value.
    pub(super) fn write(
        &mut self,
        world: &mut World,
        objects: SetId,
        layout: Layout,
        field: u32,
        value: SetId,
    ) -> SetId {
        if layout.ty().overlaps(self.domain.values(objects).kinds) {
            world.store.join(&mut self.domain, Address::Escaped, value);
        }
        for object in self.domain.objects_in(objects) {
            if self.domain.objects[object].shape == Structure::Known(layout) {
                world.store.join(&mut self.domain, Address::Field(object, field), value);
            }
        }
        self.domain.any(Kinds::UNSPECIFIED)
    }

    /// The elements of `lists`.
    pub(super) fn elements(&mut self, world: &World, mut lists: SetId) -> SetId {
        loop {
            let rests = self.read(world, lists, Layout::Pair, 1);
            let with_rests = self.domain.join(lists, rests);
            if std::mem::replace(&mut lists, with_rests) == with_rests {
                return self.read(world, lists, Layout::Pair, 0);
            }
        }
    }
}

/// The kinds that arithmetic can give. It is never folded, which keeps values finite.
fn arithmetic(operation: Arithmetic, a: Kinds, b: Kinds) -> Kinds {
    let either = a | b;
    if either.contains(Kinds::COMPLEX) {
        return Kinds::NUMBER;
    }
    let exact = if !(a.intersects(Kinds::RATIONAL) && b.intersects(Kinds::RATIONAL)) {
        Kinds::empty()
    } else if operation == Arithmetic::Divide || either.contains(Kinds::RATIO) {
        Kinds::RATIONAL
    } else {
        Kinds::INTEGER
    };
    exact | (either & Kinds::FLONUM)
}
