//! Descriptions of a client's primitives.

use crate::ir::{self, Arithmetic, Behaviour, Comparison, Effect, Kinds, Layout, RecordId, Type};

/// A type of record, from [`Builder::record_type`](crate::Builder::record_type).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordType(pub(super) RecordId);

/// What the analysis may assume of an operation that calls no procedure.
///
/// An operation that puts values into objects, or takes them out, must be one of the constructors
/// here, so that the analysis can follow the values. Any other is [`Primitive::opaque`].
///
/// ```
/// use analysis::{Builder, Effect, Kinds, Literal, Primitive};
///
/// let mut builder = Builder::new("clock.toy");
/// let sleep = Primitive::opaque("sleep", &[Kinds::FIXNUM], Kinds::UNSPECIFIED);
/// let sleep = builder.primitive(sleep.with_effect(Effect::Writes).total());
/// let seconds = builder.literal(Literal::Integer(3));
/// let result = builder.operate(sleep, &[seconds]);
/// builder.return_value(result);
/// assert!(builder.finish()?.to_string().contains("(params fixnum) (result unspecified) writes"));
/// # Ok::<(), analysis::Malformed>(())
/// ```
#[derive(Clone, Debug)]
pub struct Primitive(pub(super) ir::Primitive);

impl Primitive {
    /// An operation that fails unless its operands are of the kinds in `params`.
    ///
    /// It must keep no operand, write to no pair, vector or record, and return no operand that
    /// holds other values. Any pair or vector in its result must be fresh and hold only
    /// [`Kinds::DATUM`]. Until told otherwise, it has [`Effect::Writes`] and can always fail.
    pub fn opaque(name: &str, params: &[Kinds], result: Kinds) -> Primitive {
        let params = params.iter().copied().map(Type::of).collect();
        let total = ir::Primitive::opaque(name, params, result.into(), Effect::Writes);
        Primitive(ir::Primitive { is_partial: true, ..total })
    }

    /// Lets an opaque operation take any number of further operands.
    #[must_use]
    pub fn with_rest(self, kinds: Kinds) -> Primitive {
        self.if_opaque(|primitive| primitive.rest = Some(kinds.into()))
    }

    /// Says what an opaque operation does besides computing its result.
    #[must_use]
    pub fn with_effect(self, effect: Effect) -> Primitive {
        self.if_opaque(|primitive| primitive.effect = effect)
    }

    /// Promises that an opaque operation never fails on operands of the right kinds.
    #[must_use]
    pub fn total(self) -> Primitive {
        self.if_opaque(|primitive| primitive.is_partial = false)
    }

    /// Arithmetic on two numbers.
    pub fn arithmetic(name: &str, operation: Arithmetic) -> Primitive {
        Primitive::behaving(name, Behaviour::Arithmetic(operation))
    }

    /// A comparison of two numbers.
    pub fn comparison(name: &str, comparison: Comparison) -> Primitive {
        Primitive::behaving(name, Behaviour::Compare(comparison))
    }

    /// Whether two values are one object, or equal scalars of one kind.
    pub fn same(name: &str) -> Primitive {
        Primitive::behaving(name, Behaviour::Same)
    }

    /// Whether a value is of one of the kinds.
    pub fn is_kind(name: &str, kinds: Kinds) -> Primitive {
        Primitive::behaving(name, Behaviour::Is(kinds.into()))
    }

    /// Whether a value is a record of the type.
    pub fn is_record(name: &str, record: RecordType) -> Primitive {
        Primitive::behaving(name, Behaviour::Is(Type::of_record(record.0)))
    }

    /// Makes a record from one operand per field. An assigned variable is a record of one field.
    pub fn make_record(name: &str, record: RecordType) -> Primitive {
        Primitive::behaving(name, Behaviour::Make(Layout::Record(record.0)))
    }

    /// Reads a field of a record.
    pub fn get_field(name: &str, record: RecordType, field: u32) -> Primitive {
        Primitive::behaving(name, Behaviour::Get(Layout::Record(record.0), field))
    }

    /// Writes its second operand to a field of a record.
    pub fn set_field(name: &str, record: RecordType, field: u32) -> Primitive {
        Primitive::behaving(name, Behaviour::Set(Layout::Record(record.0), field))
    }

    /// Makes a pair. Rest arguments arrive as a list of pairs.
    pub fn make_pair(name: &str) -> Primitive {
        Primitive::behaving(name, Behaviour::Make(Layout::Pair))
    }

    /// Reads field 0 or 1 of a pair.
    pub fn get_pair(name: &str, field: u32) -> Primitive {
        Primitive::behaving(name, Behaviour::Get(Layout::Pair, field))
    }

    /// Writes its second operand to field 0 or 1 of a pair.
    pub fn set_pair(name: &str, field: u32) -> Primitive {
        Primitive::behaving(name, Behaviour::Set(Layout::Pair, field))
    }

    /// Makes a vector from a length and a value to fill it with.
    pub fn make_vector(name: &str) -> Primitive {
        Primitive::behaving(name, Behaviour::MakeVector)
    }

    /// Reads a vector at an index.
    pub fn get_element(name: &str) -> Primitive {
        Primitive::behaving(name, Behaviour::VectorRef)
    }

    /// Writes to a vector, given the vector, an index and a value.
    pub fn set_element(name: &str) -> Primitive {
        Primitive::behaving(name, Behaviour::VectorSet)
    }

    fn behaving(name: &str, behaviour: Behaviour) -> Primitive {
        Primitive(ir::Primitive::with_behaviour(name, behaviour))
    }

    fn if_opaque(mut self, change: impl FnOnce(&mut ir::Primitive)) -> Primitive {
        if self.0.behaviour == Behaviour::Opaque {
            change(&mut self.0);
        }
        self
    }
}
