//! Letter case, for `#!fold-case` and for `(scheme char)`. The standard library has Unicode's full
//! mappings, which may give several characters; the simple mappings and the foldings follow from
//! those, with a few exceptions.

const DOTTED_CAPITAL_I: char = '\u{130}';
const DOTLESS_I: char = '\u{131}';

fn sole(mut mapping: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if mapping.len() == 1 { mapping.next() } else { None }
}

/// The simple upper-case mapping.
pub fn upcase(character: char) -> char {
    let after = |distance| char::from_u32(character as u32 + distance);
    match character as u32 {
        // Greek letters with an iota below, whose full mappings spell the iota out.
        0x1f80..=0x1f87 | 0x1f90..=0x1f97 | 0x1fa0..=0x1fa7 => after(8),
        0x1fb3 | 0x1fc3 | 0x1ff3 => after(9),
        _ => sole(character.to_uppercase()),
    }
    .unwrap_or(character)
}

/// The simple lower-case mapping.
pub fn downcase(character: char) -> char {
    character.to_lowercase().next().unwrap_or(character)
}

/// The one script that folds to upper case.
fn is_cherokee(character: char) -> bool {
    matches!(character as u32, 0x13a0..=0x13fd | 0xab70..=0xabbf)
}

/// The simple case folding.
pub fn foldcase(character: char) -> char {
    match character {
        DOTTED_CAPITAL_I | DOTLESS_I => character,
        // Twins with no capital of their own, which fold to each other since Unicode 15.1.
        '\u{1fd3}' => '\u{390}',
        '\u{1fe3}' => '\u{3b0}',
        '\u{fb05}' => '\u{fb06}',
        _ if is_cherokee(character) => upcase(character),
        _ => downcase(upcase(character)),
    }
}

/// The full case folding.
#[inline]
pub fn folded(characters: impl Iterator<Item = char>) -> Vec<char> {
    let mut out = Vec::with_capacity(characters.size_hint().0);
    for character in characters {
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
        assert_eq!(String::from_iter(folded("ẞßİıﬁᾈ".chars())), "ssssi\u{307}ıfiἀι");
    }
}
