//! The usual ways to describe a primitive.

use crate::RecordType;
use crate::ir::{
    Arithmetic, Behaviour, Comparison, Effect, Fold, Kinds, Layout, Primitive, Tag, Type,
};

impl Primitive {
    /// An operation that fails unless its operands are of the kinds in `params`.
    ///
    /// It must keep no operand, write to no pair, vector or record, and return no operand that
    /// holds other values. Any pair or vector in its result must be fresh and hold only
    /// [`Kinds::DATUM`]. A procedure, record, continuation or values object in its result is taken
    /// to come from unknown code, which makes the program an open one. Until told otherwise, it has
    /// [`Effect::Writes`] and can always fail.
    pub fn opaque(name: &str, params: &[Kinds], result: Kinds) -> Primitive {
        let params = params.iter().copied().map(Type::of).collect();
        Primitive { params, result: result.into(), ..Primitive::new(name, Behaviour::Opaque) }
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

    /// Has the optimiser compute an opaque operation on constants of the right kinds.
    ///
    /// `fold` must give what the operation would, and decline where it would fail. It is not asked
    /// if the operation has [`Effect::Writes`], and an answer that has identity is not used. The
    /// text form cannot carry it.
    ///
    /// ```
    /// use analysis::ir::Constant;
    /// use analysis::{Builder, Effect, Kinds, Literal, Options, Primitive};
    ///
    /// let mut builder = Builder::new("bits.toy");
    /// let ones = Primitive::opaque("ones", &[Kinds::FIXNUM], Kinds::FIXNUM);
    /// let ones = builder.primitive(ones.with_effect(Effect::Pure).total().with_fold(
    ///     |operands| match operands {
    ///         [Constant::Fixnum(number @ 0..)] => Constant::fixnum(number.count_ones().into()),
    ///         _ => None,
    ///     },
    /// ));
    /// let number = builder.literal(Literal::Integer(255));
    /// let result = builder.operate(ones, &[number]);
    /// builder.return_value(result);
    /// let optimised = builder.finish()?.optimise(&Options::default())?;
    /// assert!(optimised.to_string().contains("(return 8 "));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_fold(self, fold: Fold) -> Primitive {
        self.if_opaque(|primitive| primitive.fold = Some(fold))
    }

    /// Puts the client's own mark on the operation, by which its code generator can know it.
    #[must_use]
    pub fn with_tag(self, tag: Tag) -> Primitive {
        Primitive { tag: Some(tag), ..self }
    }

    /// Arithmetic on two numbers.
    pub fn arithmetic(name: &str, operation: Arithmetic) -> Primitive {
        Primitive::new(name, Behaviour::Arithmetic(operation))
    }

    /// A comparison of two numbers.
    pub fn comparison(name: &str, comparison: Comparison) -> Primitive {
        Primitive::new(name, Behaviour::Compare(comparison))
    }

    /// Whether two values are one object, or equal scalars of one kind.
    pub fn same(name: &str) -> Primitive {
        Primitive::new(name, Behaviour::Same)
    }

    /// Whether a value is of one of the kinds.
    pub fn is_kind(name: &str, kinds: Kinds) -> Primitive {
        Primitive::new(name, Behaviour::Is(kinds.into()))
    }

    /// Whether a value is a record of the type.
    pub fn is_record(name: &str, record: RecordType) -> Primitive {
        Primitive::on_record(name, record, Behaviour::Is(Type::of_record(record.0)))
    }

    /// Makes a record from one operand per field. An assigned variable is a record of one field.
    pub fn make_record(name: &str, record: RecordType) -> Primitive {
        Primitive::on_record(name, record, Behaviour::Make(Layout::Record(record.0)))
    }

    /// Reads a field of a record.
    pub fn get_field(name: &str, record: RecordType, field: u32) -> Primitive {
        Primitive::on_record(name, record, Behaviour::Get(Layout::Record(record.0), field))
    }

    /// Writes its second operand to a field of a record.
    pub fn set_field(name: &str, record: RecordType, field: u32) -> Primitive {
        Primitive::on_record(name, record, Behaviour::Set(Layout::Record(record.0), field))
    }

    /// Makes a pair. Rest arguments arrive as a list of pairs.
    pub fn make_pair(name: &str) -> Primitive {
        Primitive::new(name, Behaviour::Make(Layout::Pair))
    }

    /// Reads field 0 or 1 of a pair.
    pub fn get_pair(name: &str, field: u32) -> Primitive {
        Primitive::new(name, Behaviour::Get(Layout::Pair, field))
    }

    /// Writes its second operand to field 0 or 1 of a pair.
    pub fn set_pair(name: &str, field: u32) -> Primitive {
        Primitive::new(name, Behaviour::Set(Layout::Pair, field))
    }

    /// Makes a vector from a length and a value to fill it with.
    pub fn make_vector(name: &str) -> Primitive {
        Primitive::new(name, Behaviour::MakeVector)
    }

    /// Reads a vector at an index.
    pub fn get_element(name: &str) -> Primitive {
        Primitive::new(name, Behaviour::VectorRef)
    }

    /// Writes to a vector, given the vector, an index and a value.
    pub fn set_element(name: &str) -> Primitive {
        Primitive::new(name, Behaviour::VectorSet)
    }

    fn on_record(name: &str, record: RecordType, behaviour: Behaviour) -> Primitive {
        Primitive { stamp: Some(record.1), ..Primitive::new(name, behaviour) }
    }

    fn if_opaque(mut self, change: impl FnOnce(&mut Primitive)) -> Primitive {
        if self.behaviour == Behaviour::Opaque {
            change(&mut self);
        }
        self
    }
}
