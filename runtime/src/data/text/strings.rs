//! Strings.

use schc_lexical::case;

use super::sequence::{self, Element, elements};
use super::utf8;
use crate::values::Value;
use crate::values::primitive::{Outcome, primitive};

/// Changes the case of a string, by the function for ASCII if that is enough.
#[inline(always)]
fn converted(string: Value, ascii: fn(&char) -> char, any: fn(&str) -> String) -> Outcome {
    let characters = elements::<char>(string)?;
    if characters.iter().all(char::is_ascii) {
        return Ok(sequence::collect(characters.iter().map(ascii)));
    }
    Ok(utf8::decode(utf8::with_str(characters, any).as_bytes()))
}

fn folded(string: Value) -> Outcome<Vec<char>> {
    Ok(case::folded(elements(string)?.iter().copied()))
}

/// -1, 0 or 1.
fn order(a: &[char], b: &[char]) -> Value {
    Value::fixnum(a.cmp(b) as i64)
}

primitive! {
    fn schc_make_string(length, fill) {
        sequence::make::<char>(length, fill)
    }

    fn schc_char_to_string(character) {
        Ok(Value::string(&[char::of(character)?]))
    }

    fn schc_list_to_string(list) {
        sequence::from_list::<char>(list)
    }

    /// Checks the bounds, and returns the end as an index.
    fn schc_string_range_end(string, start, end) {
        Ok(Value::fixnum(sequence::range(elements::<char>(string)?.len(), start, end)?.end as i64))
    }

    fn schc_string_copy(string, start, end) {
        sequence::copy::<char>(string, start, end)
    }

    fn schc_string_copy_into(target, at, source, start, end) {
        sequence::copy_into::<char>(target, at, source, start, end)
    }

    fn schc_string_fill(string, fill, start, end) {
        let fill = char::of(fill)?;
        // SAFETY: nothing else runs during the fill.
        unsafe { sequence::part_mut(string, start, end) }?.fill(fill);
        Ok(Value::UNSPECIFIED)
    }

    fn schc_string_append_two(a, b) {
        sequence::append::<char>([a, b].into_iter())
    }

    fn schc_string_append_three(a, b, c) {
        sequence::append::<char>([a, b, c].into_iter())
    }

    fn schc_string_append_list(list) {
        sequence::append::<char>(sequence::items_of(list)?)
    }

    fn schc_string_equal(a, b) {
        Ok(Value::boolean(elements::<char>(a)? == elements::<char>(b)?))
    }

    fn schc_string_order(a, b) {
        Ok(order(elements(a)?, elements(b)?))
    }

    fn schc_string_folded_order(a, b) {
        Ok(order(&folded(a)?, &folded(b)?))
    }

    fn schc_string_upcase(string) {
        converted(string, char::to_ascii_uppercase, str::to_uppercase)
    }

    fn schc_string_downcase(string) {
        converted(string, char::to_ascii_lowercase, str::to_lowercase)
    }

    fn schc_string_foldcase(string) {
        Ok(Value::string(&folded(string)?))
    }
}
