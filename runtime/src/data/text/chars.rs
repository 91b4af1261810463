//! Unicode classes and case.

use schc_lexical::case::{downcase, foldcase, upcase};
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

use super::sequence::Element;
use crate::values::Value;
use crate::values::primitive::primitive;

/// Unicode encodes decimal digits in unbroken runs from zero to nine.
fn digit_value(character: char) -> Option<usize> {
    let is_digit = |digit: &char| digit.general_category() == GeneralCategory::DecimalNumber;
    let run = ('\0'..=character).rev().take_while(is_digit).count();
    Some(run.checked_sub(1)? % 10)
}

/// The general category, as finely as the standard sets of SRFI 14 tell categories apart.
fn category(character: char) -> char {
    match (character.general_category(), character.general_category_group()) {
        (GeneralCategory::UppercaseLetter, _) => 'u',
        (GeneralCategory::LowercaseLetter, _) => 'l',
        (GeneralCategory::TitlecaseLetter, _) => 't',
        (GeneralCategory::DecimalNumber, _) => 'd',
        (GeneralCategory::SpaceSeparator, _) => 's',
        (_, GeneralCategoryGroup::Letter) => 'L',
        (_, GeneralCategoryGroup::Mark) => 'M',
        (_, GeneralCategoryGroup::Number) => 'N',
        (_, GeneralCategoryGroup::Punctuation) => 'P',
        (_, GeneralCategoryGroup::Symbol) => 'S',
        (_, GeneralCategoryGroup::Separator) => 'Z',
        (_, GeneralCategoryGroup::Other) => 'C',
    }
}

primitive! {
    fn schc_char_category(character) {
        Ok(Value::char(category(char::of(character)?)))
    }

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
    fn only_decimal_digits_have_a_value() {
        let values = ['0', '9', '٤', '\u{1d7d8}', '\u{1d7ff}', '½', '²', ':'].map(digit_value);
        assert_eq!(values, [Some(0), Some(9), Some(4), Some(0), Some(9), None, None, None]);
    }
}
