//! What primitives do to abstract values.

use smallvec::SmallVec;

use super::Engine;
use super::evaluate::Frame;
use super::fields::SOME_ELEMENT;
use super::heap::{Origin, Reader};
use super::values::{Class, NOTHING, Value};
use crate::ir::fold::fold;
use crate::ir::*;

impl Engine<'_, '_> {
    /// Adds what a failure can make of `operand` to the irritants, if the program has a handler.
    pub(super) fn blame(&mut self, operand: Value, blame: Blame, reader: Reader) {
        let Some(irritants) = self.outside.irritants else { return };
        let blamed = match blame {
            Blame::Unless(passing) => self.values.filter(operand, passing, false),
            Blame::Itself => operand,
            Blame::ItselfOrElement => {
                let elements = self.any_element(operand, reader);
                self.values.join(operand, elements)
            }
        };
        self.write(irritants, blamed);
    }

    /// Narrows an operand to the part that passes its check, and returns that part.
    pub(super) fn check(&mut self, frame: &mut Frame, atom: Atom, ty: Type) -> Value {
        let value = self.atom(frame, atom);
        if self.values.ty(value).is_within(ty) {
            return value;
        }
        let passing = self.values.filter(value, ty, true);
        self.narrow(frame, atom, passing);
        passing
    }

    pub(super) fn primitive(
        &mut self,
        frame: &mut Frame,
        primitive: &Primitive,
        args: &[Atom],
        origin: Origin,
    ) -> Value {
        let mut operands: SmallVec<[Value; 4]> = SmallVec::new();
        for (index, &arg) in args.iter().enumerate() {
            let operand = self.atom(frame, arg);
            self.blame(operand, primitive.blame(index), frame.reader());
            operands.push(self.check(frame, arg, primitive.param(index)));
            if operands[index] == NOTHING {
                return NOTHING;
            }
        }
        if primitive.behaviour == Behaviour::Compare(Comparison::Less)
            && self.is_never_below(frame, args[0], args[1])
        {
            return self.values.of_kinds(Kinds::FALSE);
        }
        let reader = frame.reader();
        let ty = |index: usize| self.values.ty(operands[index]);
        match primitive.behaviour {
            Behaviour::Identity => operands[0],
            Behaviour::Is(tested) => self.truth([ty(0).overlaps(tested), !ty(0).is_within(tested)]),
            Behaviour::Same => {
                let (a, b) = (operands[0], operands[1]);
                self.truth([self.may_be_same(a, b), self.may_differ(a, b)])
            }
            Behaviour::Arithmetic(operator) => {
                self.values.of_kinds(operator.result(ty(0).kinds(), ty(1).kinds()))
            }
            Behaviour::Compare(_) | Behaviour::Opaque => {
                let kinds =
                    self.folded_kind(primitive, &operands).unwrap_or(primitive.result.kinds());
                let data = self.plain_data(kinds, origin);
                let unknown = primitive.result.meet(Kinds::UNKNOWN_OBJECT);
                let unknown = self.values.filter(self.outside.value, unknown, true);
                self.values.join(data, unknown)
            }
            Behaviour::Assert => self.values.of_kinds(Kinds::UNSPECIFIED),
            Behaviour::Make(layout) => self.make_of(frame, layout, origin, &operands),
            Behaviour::MakeVector => match self.sole_natural(operands[0]) {
                Some(length) if length <= self.tuning.vector_slots => {
                    self.make_of(frame, Layout::Vector, origin, &vec![operands[1]; length])
                }
                _ => self.make_data(frame, Layout::Vector, origin, [(SOME_ELEMENT, operands[1])]),
            },
            Behaviour::Get(layout @ Layout::Values(_), field) => {
                let counted = self.get(operands[0], Class::Data(layout), field as usize, reader);
                let uncounted = self.get(operands[0], Class::Values, 0, reader);
                self.values.join(counted, uncounted)
            }
            Behaviour::Get(layout, index) => {
                self.get_field(frame, operands[0], self.field(layout, index as usize))
            }
            Behaviour::VectorRef => self.get_field(frame, operands[0], self.element(operands[1])),
            Behaviour::Set(layout, index) => {
                self.set_field(frame, operands[0], self.field(layout, index as usize), operands[1]);
                self.values.of_kinds(Kinds::UNSPECIFIED)
            }
            Behaviour::VectorSet => {
                self.set_field(frame, operands[0], self.element(operands[1]), operands[2]);
                self.values.of_kinds(Kinds::UNSPECIFIED)
            }
            Behaviour::ListToValues => self.list_to_values(operands[0], origin, frame),
        }
    }

    fn make_of(
        &mut self,
        frame: &mut Frame,
        layout: Layout,
        origin: Origin,
        all: &[Value],
    ) -> Value {
        let contents: SmallVec<[_; 8]> =
            all.iter().enumerate().map(|(index, &it)| (self.field(layout, index), it)).collect();
        self.make_data(frame, layout, origin, contents)
    }

    fn folded_kind(&self, primitive: &Primitive, operands: &[Value]) -> Option<Kinds> {
        let constant =
            |&operand: &Value| Some(&self.program.constants[self.values.sole_constant(operand)?]);
        Some(
            fold(primitive, &operands.iter().map(constant).collect::<Option<SmallVec<[_; 3]>>>()?)?
                .kind(),
        )
    }

    fn list_to_values(&mut self, list: Value, origin: Origin, frame: &Frame) -> Value {
        let mut result = NOTHING;
        for mut way in self.elements(list, frame.reader()) {
            let (alone, class) = match (&way.fixed[..], way.more) {
                (&[alone], None) => (alone, None),
                (fixed, None) => (NOTHING, Some(Class::Data(Layout::Values(fixed.len() as u32)))),
                (&[], Some(alone)) | (&[alone], _) => (alone, Some(Class::Values)),
                _ => (NOTHING, Some(Class::Values)),
            };
            way.fixed.extend(way.more);
            let several = class.map_or(NOTHING, |class| self.make(class, origin, &way.fixed));
            result = [alone, several]
                .into_iter()
                .fold(result, |all, value| self.values.join(all, value));
        }
        result
    }
}
