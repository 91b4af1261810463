//! The spelling of characters and symbols.

const STANDARD_NAMES: [(&str, char); 9] = [
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

/// Read, because older programs use them, but never written.
const TRADITIONAL_NAMES: [(&str, char); 7] = [
    ("altmode", '\x1b'),
    ("esc", '\x1b'),
    ("linefeed", '\n'),
    ("nul", '\0'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
    ("vtab", '\x0b'),
];

/// The name that `write` puts after `#\`, if the character has one.
pub fn char_name(character: char) -> Option<&'static str> {
    STANDARD_NAMES.iter().find(|entry| entry.1 == character).map(|entry| entry.0)
}

/// The character that `#\name` stands for, in any letter case.
pub fn named_char(name: &str) -> Option<char> {
    let mut names = STANDARD_NAMES.iter().chain(&TRADITIONAL_NAMES);
    names.find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
}

/// Whether a symbol must be written between `|bars|` for every R7RS reader to read it back.
pub fn symbol_needs_bars(name: &str) -> bool {
    let is_plain = |character: char| match character {
        '\u{feff}' => false,
        _ if character.is_ascii() => {
            character.is_ascii_alphanumeric() || "!$%&*/:<=>?^_~+-.@".contains(character)
        }
        _ => !character.is_whitespace() && !character.is_control(),
    };
    !name.chars().all(is_plain) || starts_like_a_number(name)
}

/// This does without the parser of numbers, which would come into every program that writes.
fn starts_like_a_number(name: &str) -> bool {
    let unsigned = name.strip_prefix(['+', '-']);
    let is_special = unsigned.and_then(|rest| rest.get(..5)).is_some_and(|start| {
        start.eq_ignore_ascii_case("inf.0") || start.eq_ignore_ascii_case("nan.0")
    });
    let rest = unsigned.unwrap_or(name);
    name.is_empty()
        || rest == "."
        || rest.strip_prefix('.').unwrap_or(rest).starts_with(|first: char| first.is_ascii_digit())
        || is_special
        || matches!(unsigned, Some("i" | "I"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_ambiguous_symbols_need_bars() {
        for name in ["a", "+", "-", "...", "->x", "λ", "a.b", "+a", "Mixed", "@x"] {
            assert!(!symbol_needs_bars(name), "{name}");
        }
        for name in ["", ".", "a b", "2", "1+", "-.4", "+i", "+NaN.0abc", "a|", "#a", ",a", "\\"] {
            assert!(symbol_needs_bars(name), "{name}");
        }
    }

    #[test]
    fn every_short_numeral_needs_bars() {
        const LETTERS: [&str; 11] = ["", "+", "-", ".", "/", "@", "1", "e", "i", "I", "inf.0"];
        let mut names = vec![String::new()];
        for _ in 0..5 {
            names = names.iter().flat_map(|name| LETTERS.map(|it| format!("{name}{it}"))).collect();
        }
        for name in names.iter().filter(|name| crate::parse_number(name, 10).is_ok()) {
            assert!(symbol_needs_bars(name), "{name}");
        }
    }

    #[test]
    fn traditional_names_are_read_but_not_written() {
        assert_eq!(named_char("nul").and_then(char_name), Some("null"));
        assert_eq!(named_char("Space"), Some(' '));
        assert_eq!(char_name('\x0c'), None);
    }
}
