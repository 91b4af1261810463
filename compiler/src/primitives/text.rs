//! Characters, strings, symbols, bytevectors and `equal?`.
//!
//! The runtime checks the bounds of a range itself. An omitted end is the unspecified value.

use analysis::ir::{Constant, Kinds};

use super::{ANY, Definition, Inline, inline, operand_checks, runtime};

const FIXNUM: Kinds = Kinds::FIXNUM;
const BOOLEAN: Kinds = Kinds::BOOLEAN;
const CHAR: Kinds = Kinds::CHAR;
const STRING: Kinds = Kinds::STRING;
const BYTEVECTOR: Kinds = Kinds::BYTEVECTOR;
const UNSPECIFIED: Kinds = Kinds::UNSPECIFIED;

pub(super) fn rows() -> Vec<Definition> {
    [chars(), strings(), string_comparisons(), bytevectors(), equality()]
        .into_iter()
        .flatten()
        .collect()
}

fn char_code(binding: &'static str) -> Definition {
    inline(binding, &[CHAR], FIXNUM, Inline::CharToInteger).folds(|args| match args {
        [Constant::Char(character)] => Some(Constant::Fixnum(*character as i64)),
        _ => None,
    })
}

/// `char->integer` as a step of each named procedure, so that a failure names what the user called.
macro_rules! char_codes {
    ($($name:literal)*) => { [$(char_code(concat!("%code-for-", $name)).shown_as($name)),*] };
}

fn chars() -> Vec<Definition> {
    let mapping = |binding, symbol| runtime(binding, &[CHAR], CHAR, symbol);
    let class = |binding, symbol| runtime(binding, &[CHAR], BOOLEAN, symbol);
    let mut rows = vec![
        char_code("char->integer"),
        inline("integer->char", &[FIXNUM], CHAR, Inline::IntegerToChar).partial().folds(|args| {
            match args {
                [Constant::Fixnum(code)] => {
                    char::from_u32((*code).try_into().ok()?).map(Constant::Char)
                }
                _ => None,
            }
        }),
        mapping("%unicode-upcase", "schc_char_upcase"),
        mapping("%unicode-downcase", "schc_char_downcase"),
        mapping("%unicode-foldcase", "schc_char_foldcase"),
        class("%unicode-alphabetic?", "schc_is_alphabetic"),
        class("%unicode-whitespace?", "schc_is_whitespace"),
        class("%unicode-upper-case?", "schc_is_upper_case"),
        class("%unicode-lower-case?", "schc_is_lower_case"),
        runtime("%unicode-digit-value", &[CHAR], FIXNUM | Kinds::FALSE, "schc_digit_value"),
        // A letter that stands for the character's general category: see the runtime's function.
        mapping("%unicode-category", "schc_char_category"),
    ];
    rows.extend(char_codes! {
        "char=?" "char<?" "char>?" "char<=?" "char>=?"
        "char-ci=?" "char-ci<?" "char-ci>?" "char-ci<=?" "char-ci>=?"
        "char-alphabetic?" "char-numeric?" "char-whitespace?" "char-upper-case?" "char-lower-case?"
        "char-upcase" "char-downcase" "char-foldcase" "digit-value"
    });
    rows
}

fn strings() -> Vec<Definition> {
    let fresh = |binding, params, symbol| runtime(binding, params, STRING, symbol).reads();
    let change =
        |binding, params, symbol| runtime(binding, params, UNSPECIFIED, symbol).writes().partial();
    vec![
        inline("string-length", &[STRING], FIXNUM, Inline::Length).folds(|args| match args {
            [Constant::String(text)] => Constant::fixnum(text.chars().count() as i64),
            _ => None,
        }),
        inline("string-ref", &[STRING, FIXNUM], CHAR, Inline::StringRef).reads().partial(),
        inline("string-set!", &[STRING, FIXNUM, CHAR], UNSPECIFIED, Inline::StringSet)
            .writes()
            .partial(),
        fresh("%make-string", &[FIXNUM, CHAR], "schc_make_string")
            .shown_as("make-string")
            .partial(),
        fresh("%char->string", &[CHAR], "schc_char_to_string").shown_as("string"),
        fresh("%chars->string", &[ANY], "schc_list_to_string").shown_as("string").partial(),
        fresh("list->string", &[ANY], "schc_list_to_string").partial(),
        runtime("%string->list-end", &[STRING, FIXNUM, ANY], FIXNUM, "schc_string_range_end")
            .shown_as("string->list")
            .partial(),
        fresh("substring", &[STRING, FIXNUM, FIXNUM], "schc_string_copy").partial(),
        fresh("%string-copy", &[STRING, FIXNUM, ANY], "schc_string_copy")
            .shown_as("string-copy")
            .partial(),
        change("%string-copy!", &[STRING, FIXNUM, STRING, FIXNUM, ANY], "schc_string_copy_into")
            .shown_as("string-copy!"),
        change("%string-fill!", &[STRING, CHAR, FIXNUM, ANY], "schc_string_fill")
            .shown_as("string-fill!"),
        fresh("%append-two-strings", &[STRING; 2], "schc_string_append_two")
            .shown_as("string-append"),
        fresh("%append-three-strings", &[STRING; 3], "schc_string_append_three")
            .shown_as("string-append"),
        fresh("%append-strings", &[ANY], "schc_string_append_list")
            .shown_as("string-append")
            .partial(),
        fresh("string-upcase", &[STRING], "schc_string_upcase"),
        fresh("string-downcase", &[STRING], "schc_string_downcase"),
        fresh("string-foldcase", &[STRING], "schc_string_foldcase"),
        fresh("symbol->string", &[Kinds::SYMBOL], "schc_symbol_to_string"),
        runtime("string->symbol", &[STRING], Kinds::SYMBOL, "schc_string_to_symbol").reads(),
    ]
}

/// For each named procedure, a row that orders two strings as -1, 0 or 1.
macro_rules! string_orders {
    ($symbol:literal: $($name:literal)*) => {
        [$(runtime(concat!("%order-for-", $name), &[STRING; 2], FIXNUM, $symbol).shown_as($name).reads()),*]
    };
}

fn string_comparisons() -> Vec<Definition> {
    let mut rows = vec![
        runtime("%string=?", &[STRING; 2], BOOLEAN, "schc_string_equal")
            .shown_as("string=?")
            .reads(),
    ];
    rows.extend(string_orders!("schc_string_order": "string<?" "string>?" "string<=?" "string>=?"));
    rows.extend(string_orders! {
        "schc_string_folded_order":
        "string-ci=?" "string-ci<?" "string-ci>?" "string-ci<=?" "string-ci>=?"
    });
    rows
}

fn bytevectors() -> Vec<Definition> {
    let fresh =
        |binding, params, symbol| runtime(binding, params, BYTEVECTOR, symbol).reads().partial();
    vec![
        inline("bytevector-length", &[BYTEVECTOR], FIXNUM, Inline::Length),
        inline("bytevector-u8-ref", &[BYTEVECTOR, FIXNUM], FIXNUM, Inline::ByteRef)
            .reads()
            .partial(),
        inline("bytevector-u8-set!", &[BYTEVECTOR, FIXNUM, FIXNUM], UNSPECIFIED, Inline::ByteSet)
            .writes()
            .partial(),
        fresh("%make-bytevector", &[FIXNUM, FIXNUM], "schc_make_bytevector")
            .shown_as("make-bytevector"),
        fresh("%bytes->bytevector", &[ANY], "schc_list_to_bytevector").shown_as("bytevector"),
        fresh("%bytevector-copy", &[BYTEVECTOR, FIXNUM, ANY], "schc_bytevector_copy")
            .shown_as("bytevector-copy"),
        fresh("%append-bytevectors", &[ANY], "schc_bytevector_append_list")
            .shown_as("bytevector-append"),
        fresh("%string->utf8", &[STRING, FIXNUM, ANY], "schc_string_to_utf8")
            .shown_as("string->utf8"),
        runtime("%utf8->string", &[BYTEVECTOR, FIXNUM, ANY], STRING, "schc_utf8_to_string")
            .shown_as("utf8->string")
            .reads()
            .partial(),
        runtime(
            "%bytevector-copy!",
            &[BYTEVECTOR, FIXNUM, BYTEVECTOR, FIXNUM, ANY],
            UNSPECIFIED,
            "schc_bytevector_copy_into",
        )
        .shown_as("bytevector-copy!")
        .writes()
        .partial(),
    ]
}

fn equality() -> Vec<Definition> {
    let mut rows = vec![
        runtime("%equal?", &[ANY, ANY], BOOLEAN, "schc_equal").shown_as("equal?").reads(),
        // Hashes are not negative, and do not depend on addresses. These two number the objects
        // that they meet, so dropping a call would change later results.
        runtime("%equal-hash", &[ANY], FIXNUM, "schc_equal_hash").writes(),
        runtime("%serial-number", &[ANY], FIXNUM, "schc_serial_number").writes(),
        runtime("%string-hash", &[STRING], FIXNUM, "schc_string_hash")
            .shown_as("string-hash")
            .reads(),
    ];
    rows.extend(operand_checks!(BOOLEAN: "boolean=?"));
    rows.extend(operand_checks!(Kinds::SYMBOL: "symbol=?"));
    rows
}
