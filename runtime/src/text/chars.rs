//! Unicode classes and case. The standard library has the full mappings, which may give several
//! characters; the simple mappings and the foldings follow from those, with a few exceptions.

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use super::sequence::Element;
use crate::primitive::primitive;
use crate::value::Value;

const DOTTED_CAPITAL_I: char = '\u{130}';
const DOTLESS_I: char = '\u{131}';

fn sole(mut mapping: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if mapping.len() == 1 { mapping.next() } else { None }
}

fn upcase(character: char) -> char {
    let after = |distance| char::from_u32(character as u32 + distance);
    match character as u32 {
        // Greek letters with an iota below, whose full mappings spell the iota out.
        0x1f80..=0x1f87 | 0x1f90..=0x1f97 | 0x1fa0..=0x1fa7 => after(8),
        0x1fb3 | 0x1fc3 | 0x1ff3 => after(9),
        _ => sole(character.to_uppercase()),
    }
    .unwrap_or(character)
}

fn downcase(character: char) -> char {
    character.to_lowercase().next().unwrap_or(character)
}

/// The one script that folds to upper case.
fn is_cherokee(character: char) -> bool {
    matches!(character as u32, 0x13a0..=0x13fd | 0xab70..=0xabbf)
}

fn foldcase(character: char) -> char {
    match character {
        DOTTED_CAPITAL_I | DOTLESS_I => character,
        _ if is_cherokee(character) => upcase(character),
        _ => downcase(upcase(character)),
    }
}

/// The full case folding.
pub fn folded(characters: &[char]) -> Vec<char> {
    let mut out = Vec::with_capacity(characters.len());
    for &character in characters {
        if character.is_ascii() {
            out.push(character.to_ascii_lowercase());
        } else if character == DOTLESS_I || is_cherokee(character) {
            out.push(foldcase(character));
        } else {
            out.extend(foldcase(character).to_uppercase().flat_map(char::to_lowercase));
        }
    }
    out
}

/// Unicode encodes decimal digits in unbroken runs from zero to nine.
fn digit_value(character: char) -> Option<usize> {
    let is_digit = |digit: &char| digit.general_category() == GeneralCategory::DecimalNumber;
    let run = ('\0'..=character).rev().take_while(is_digit).count();
    Some(run.checked_sub(1)? % 10)
}

primitive! {
    fn schc_char_upcase(character) {
        Ok(Value::char(upcase(char::of(character)?)))
    }

    fn schc_char_downcase(character) {
        Ok(Value::char(downcase(char::of(character)?)))
    }

    fn schc_char_foldcase(character) {
        Ok(Value::char(foldcase(char::of(character)?)))
    }

    fn schc_is_alphabetic(character) {
        Ok(Value::boolean(char::of(character)?.is_alphabetic()))
    }

    fn schc_is_whitespace(character) {
        Ok(Value::boolean(char::of(character)?.is_whitespace()))
    }

    fn schc_is_upper_case(character) {
        Ok(Value::boolean(char::of(character)?.is_uppercase()))
    }

    fn schc_is_lower_case(character) {
        Ok(Value::boolean(char::of(character)?.is_lowercase()))
    }

    fn schc_digit_value(character) {
        Ok(digit_value(char::of(character)?).map_or(Value::FALSE, |digit| Value::fixnum(digit as i64)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simple_mappings_give_one_character() {
        assert_eq!(['ß', 'ᾀ', 'ᾳ', 'ǅ', 'ς'].map(upcase), ['ß', 'ᾈ', 'ᾼ', 'Ǆ', 'Σ']);
        assert_eq!(['İ', 'ᾈ', 'ẞ'].map(downcase), ['i', 'ᾀ', 'ß']);
        assert_eq!(['İ', 'ı', 'ς', 'ſ', 'ꭰ', 'ẞ'].map(foldcase), ['İ', 'ı', 'σ', 's', 'Ꭰ', 'ß']);
    }

    #[test]
    fn full_folding_may_give_several() {
        assert_eq!(String::from_iter(folded(&['ẞ', 'ß', 'İ', 'ı', 'ﬁ', 'ᾈ'])), "ssssi\u{307}ıfiἀι");
    }

    #[test]
    fn only_decimal_digits_have_a_value() {
        let values = ['0', '9', '٤', '\u{1d7d8}', '\u{1d7ff}', '½', '²', ':'].map(digit_value);
        assert_eq!(values, [Some(0), Some(9), Some(4), Some(0), Some(9), None, None, None]);
    }
}
