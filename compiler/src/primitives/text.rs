//! Characters, strings, symbols and bytevectors.

use analysis::ir::{Constant, Kinds};

use super::{Definition, Inline, inline};

const FIXNUM: Kinds = Kinds::FIXNUM;
const CHAR: Kinds = Kinds::CHAR;
const STRING: Kinds = Kinds::STRING;
const BYTEVECTOR: Kinds = Kinds::BYTEVECTOR;
const UNSPECIFIED: Kinds = Kinds::UNSPECIFIED;

pub(super) fn rows() -> Vec<Definition> {
    vec![
        inline("char->integer", &[CHAR], FIXNUM, Inline::CharToInteger).folds(|args| match args {
            [Constant::Char(character)] => Some(Constant::Fixnum(*character as i64)),
            _ => None,
        }),
        inline("integer->char", &[FIXNUM], CHAR, Inline::IntegerToChar).partial(),
        inline("string-length", &[STRING], FIXNUM, Inline::Length),
        inline("string-ref", &[STRING, FIXNUM], CHAR, Inline::StringRef).reads().partial(),
        inline("string-set!", &[STRING, FIXNUM, CHAR], UNSPECIFIED, Inline::StringSet)
            .writes()
            .partial(),
        inline("bytevector-length", &[BYTEVECTOR], FIXNUM, Inline::Length),
        inline("bytevector-u8-ref", &[BYTEVECTOR, FIXNUM], FIXNUM, Inline::ByteRef)
            .reads()
            .partial(),
        inline("bytevector-u8-set!", &[BYTEVECTOR, FIXNUM, FIXNUM], UNSPECIFIED, Inline::ByteSet)
            .writes()
            .partial(),
    ]
}
