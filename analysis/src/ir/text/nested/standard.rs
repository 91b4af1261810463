//! The primitives that a nested program has without declaring them.

use crate::ir::{Arithmetic, Behaviour, Comparison, Kinds, Layout, Primitive};

pub(super) fn primitive(name: &str) -> Option<Primitive> {
    let is = |kinds: Kinds| Behaviour::Is(kinds.into());
    let behaviour = match name {
        "+" => Behaviour::Arithmetic(Arithmetic::Add),
        "-" => Behaviour::Arithmetic(Arithmetic::Subtract),
        "*" => Behaviour::Arithmetic(Arithmetic::Multiply),
        "/" => Behaviour::Arithmetic(Arithmetic::Divide),
        "quotient" => Behaviour::Arithmetic(Arithmetic::Quotient),
        "remainder" => Behaviour::Arithmetic(Arithmetic::Remainder),
        "modulo" => Behaviour::Arithmetic(Arithmetic::Modulo),
        "=" => Behaviour::Compare(Comparison::Equal),
        "<" => Behaviour::Compare(Comparison::Less),
        "<=" => Behaviour::Compare(Comparison::LessOrEqual),
        ">" => Behaviour::Compare(Comparison::Greater),
        ">=" => Behaviour::Compare(Comparison::GreaterOrEqual),
        "eq?" => Behaviour::Same,
        "not" => is(Kinds::FALSE),
        "null?" => is(Kinds::NULL),
        "pair?" => is(Kinds::PAIR),
        "number?" => is(Kinds::NUMBER),
        "procedure?" => is(Kinds::PROCEDURE),
        "cons" => Behaviour::Make(Layout::Pair),
        "car" => Behaviour::Get(Layout::Pair, 0),
        "cdr" => Behaviour::Get(Layout::Pair, 1),
        "set-car!" => Behaviour::Set(Layout::Pair, 0),
        "set-cdr!" => Behaviour::Set(Layout::Pair, 1),
        "vector" => Behaviour::Make(Layout::Vector),
        "make-vector" => Behaviour::MakeVector,
        "vector-ref" => Behaviour::VectorRef,
        "vector-set!" => Behaviour::VectorSet,
        "list->values" => Behaviour::ListToValues,
        "print" => {
            return Some(Primitive::opaque(name, &[Kinds::all()], Kinds::UNSPECIFIED).total());
        }
        _ => return None,
    };
    Some(Primitive::new(name, behaviour))
}
