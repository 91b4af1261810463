//! What a failure hands to the program's handler. Everything that follows values reads it here.
//!
//! The irritants of a failed primitive or call are what [`Blame`] allows of its operands, and
//! fresh plain data. A call with the wrong number of arguments blames none of its operands.

use super::{Atom, Behaviour, Call, Callee, Kinds, Primitive, Spread, Type};

/// When an operand can become an irritant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blame {
    /// Only if it is not of this type.
    Unless(Type),
    /// Whatever it is.
    Itself,
    /// Whatever it is, and if it is a list, so can each of its elements.
    ItselfOrElement,
}

impl Blame {
    /// The values of `ty` that can themselves become irritants.
    pub fn part_of(self, ty: Type) -> Type {
        match self {
            Blame::Unless(passing) => ty.without(passing),
            Blame::Itself | Blame::ItselfOrElement => ty,
        }
    }
}

impl Primitive {
    /// When operand `index` can become an irritant.
    pub fn blame(&self, index: usize) -> Blame {
        match (self.is_partial, self.behaviour) {
            (false, _) => Blame::Unless(self.param(index)),
            (true, Behaviour::Opaque) => Blame::ItselfOrElement,
            (true, _) => Blame::Itself,
        }
    }
}

impl Call {
    /// The operands that can become irritants: an operator that is no procedure, and a list to
    /// spread that is not a proper one.
    pub fn blamed(&self) -> impl Iterator<Item = (Atom, Blame)> {
        let (operator, list) = match self.callee {
            Callee::Direct(_) => (None, None),
            Callee::Value(operator, Spread::List) => (Some(operator), self.args.last().copied()),
            Callee::Value(operator, _) => (Some(operator), None),
        };
        let operator = operator.map(|atom| (atom, Blame::Unless(Kinds::PROCEDURE.into())));
        operator.into_iter().chain(list.map(|atom| (atom, Blame::Itself)))
    }
}
