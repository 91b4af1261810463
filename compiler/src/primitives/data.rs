//! Type tests, identity, pairs, vectors and the state of the heap.

use analysis::ir::{Behaviour, Kinds, Layout};

use super::{ANY, Definition, Inline, behaves, inline, runtime};

pub(super) fn rows() -> Vec<Definition> {
    let tests = [
        ("not", Kinds::FALSE),
        ("boolean?", Kinds::BOOLEAN),
        ("null?", Kinds::NULL),
        ("eof-object?", Kinds::EOF),
        ("char?", Kinds::CHAR),
        ("symbol?", Kinds::SYMBOL),
        ("string?", Kinds::STRING),
        ("bytevector?", Kinds::BYTEVECTOR),
        ("port?", Kinds::FOREIGN),
        ("pair?", Kinds::PAIR),
        ("vector?", Kinds::VECTOR),
        ("procedure?", Kinds::PROCEDURE),
        ("number?", Kinds::NUMBER),
        ("real?", Kinds::REAL),
        ("exact-integer?", Kinds::INTEGER),
        ("%exact-rational?", Kinds::RATIONAL),
        ("%fixnum?", Kinds::FIXNUM),
        ("%flonum?", Kinds::FLONUM),
        ("%immediate?", Kinds::IMMEDIATE),
    ];
    let mut rows = Vec::from(tests.map(|(name, kinds)| behaves(name, Behaviour::Is(kinds.into()))));
    rows.extend([
        // One meaning for both, so that unboxing a flonum cannot change a program's output.
        behaves("eq?", Behaviour::Same),
        behaves("eqv?", Behaviour::Same),
        behaves("cons", Behaviour::Make(Layout::Pair)),
        behaves("car", Behaviour::Get(Layout::Pair, 0)),
        behaves("cdr", Behaviour::Get(Layout::Pair, 1)),
        behaves("set-car!", Behaviour::Set(Layout::Pair, 0)),
        behaves("set-cdr!", Behaviour::Set(Layout::Pair, 1)),
        behaves("%vector", Behaviour::Make(Layout::Vector)).shown_as("vector"),
        behaves("%make-vector", Behaviour::MakeVector).shown_as("make-vector"),
        behaves("vector-ref", Behaviour::VectorRef),
        behaves("vector-set!", Behaviour::VectorSet),
        inline("vector-length", &[Kinds::VECTOR], Kinds::FIXNUM, Inline::VectorLength),
        behaves("%list->values", Behaviour::ListToValues).shown_as("values"),
        // Whether a procedure accepts two arguments.
        runtime("%binary?", &[Kinds::PROCEDURE], Kinds::BOOLEAN, "schc_is_binary"),
        // Fixed for an immediate. For an object it holds until a collection moves it.
        inline("%identity-hash", &[ANY], Kinds::FIXNUM, Inline::IdentityHash).reads(),
        // Whether the next minor collection will move the object.
        runtime("%young?", &[ANY], Kinds::BOOLEAN, "schc_is_young").reads(),
        // How many collections have moved young objects (given #t) or old ones (given #f).
        runtime("%move-epoch", &[Kinds::BOOLEAN], Kinds::FIXNUM, "schc_move_epoch").reads(),
        // (message irritants): reports an uncaught error with a backtrace, and exits.
        runtime("%die", &[ANY, ANY], Kinds::empty(), "schc_die").writes().partial(),
    ]);
    rows
}
