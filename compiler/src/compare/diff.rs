//! How the code of two builds differs, procedure by procedure.

use analysis::Program;
use indexmap::IndexMap;
use similar::{Algorithm, DiffTag, capture_diff_slices, group_diff_ops};

use super::Contestant;
use crate::back::Listing;
use crate::driver::{self, Engine, Settings, Timings};
use crate::failure::Failure;
use crate::names::lambda_name;

const CONTEXT_LINES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum DiffForm {
    Optimized,
    Asm,
}

pub struct Diff {
    pub sides: [Contestant; 2],
    /// Each procedure's name and its unified diff.
    pub changed: Vec<(String, String)>,
    pub unchanged: usize,
}

impl Diff {
    /// A side without an engine is the build without `-O`.
    pub fn of(
        program: &Program,
        sides: [Option<Engine>; 2],
        form: DiffForm,
    ) -> Result<Diff, Failure> {
        let mut procedures = IndexMap::<String, [String; 2]>::new();
        for (side, engine) in sides.into_iter().enumerate() {
            for (name, listing) in listings(program, engine, form)? {
                procedures.entry(name).or_default()[side] += &listing;
            }
        }
        let changed: Vec<_> = (procedures.iter().filter(|(_, [old, new])| old != new))
            .map(|(name, [old, new])| (name.clone(), unified(old, new)))
            .collect();
        let sides = sides.map(|engine| engine.map_or(Contestant::Plain, Contestant::Optimised));
        Ok(Diff { sides, unchanged: procedures.len() - changed.len(), changed })
    }
}

/// The text of each body, under the name of its procedure. Clones share a name.
fn listings(
    program: &Program,
    engine: Option<Engine>,
    form: DiffForm,
) -> Result<Vec<(String, String)>, Failure> {
    let settings = Settings { listing: Some(Listing::Asm), ..Settings::for_host(engine) };
    let timings = &mut Timings::start();
    let program = driver::rewrite(program, &settings, timings)?;
    if form == DiffForm::Asm {
        return Ok(driver::generate(&program, &settings, timings)?.listings);
    }
    let program = program.view();
    let mut codes: Vec<_> = program.codes.iter_enumerated().collect();
    codes.sort_by_key(|(_, code)| {
        let position = program.lambdas[code.lambda].position;
        (program.files[position.file].is_library, position)
    });
    let listing = |id| without_table_indices(&program.code_to_string(id));
    Ok(codes
        .into_iter()
        .map(|(id, code)| (lambda_name(program, code.lambda), listing(id)))
        .collect())
}

/// Drops what numbers the whole program's tables, which differs between any two builds: the
/// sites, `@7`, and the ends of names, as in `fold.12` and `seed.40%2`.
fn without_table_indices(anf: &str) -> String {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let mut plain = String::new();
    for piece in anf.split_inclusive([' ', '(', ')', '\n']) {
        let word = piece.trim_end_matches([' ', '(', ')', '\n']);
        if word.strip_prefix('@').is_some_and(is_number) {
            plain.pop();
        } else if let Some((name, tail)) = word.rsplit_once('.')
            && !name.starts_with(|first| "0123456789+-'\"".contains(first))
            && let (index, variable) = tail.split_at(tail.find('%').unwrap_or(tail.len()))
            && is_number(index)
        {
            // The text form puts `_` before a name that is empty or looks like a number.
            let (sigil, name) = name.split_at(usize::from(name.starts_with('&')));
            let name = if name == "_" { "lambda" } else { name.strip_prefix('_').unwrap_or(name) };
            plain.extend([sigil, name, variable]);
        } else {
            plain += word;
        }
        plain += &piece[word.len()..];
    }
    plain
}

/// One new step renumbers every later variable and block, so lines are matched without those
/// numbers, unless nothing else differs.
fn unified(old: &str, new: &str) -> String {
    let [old, new] = [old, new].map(|text| text.lines().collect::<Vec<_>>());
    let [old_keys, new_keys] =
        [&old, &new].map(|lines| lines.iter().map(|line| unnumbered(line)).collect::<Vec<_>>());
    let operations = if old_keys == new_keys {
        capture_diff_slices(Algorithm::Patience, &old, &new)
    } else {
        capture_diff_slices(Algorithm::Patience, &old_keys, &new_keys)
    };
    let hunks = group_diff_ops(operations, CONTEXT_LINES).into_iter().map(|hunk| {
        let mut text = String::new();
        let mut add =
            |sign, lines: &[&str]| text.extend(lines.iter().map(|line| format!("{sign}{line}\n")));
        for (tag, removed, added) in hunk.iter().map(|operation| operation.as_tag_tuple()) {
            if tag == DiffTag::Equal {
                add(' ', &new[added]);
            } else {
                add('-', &old[removed]);
                add('+', &new[added]);
            }
        }
        text
    });
    hunks.collect::<Vec<_>>().join("@@\n")
}

/// The line without the digits that number a variable or a label.
fn unnumbered(line: &str) -> String {
    let mut key = String::new();
    for character in line.chars() {
        let is_in_number = ["%", " b", "label", "block"].iter().any(|prefix| key.ends_with(prefix));
        if !(character.is_ascii_digit() && is_in_number) {
            key.push(character);
        }
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_lose_their_indices_and_constants_do_not() {
        let anf = "(let sum.40%2 (_+.3 %1 1.5 -2.25) @17)\n(tail (direct fold.12 &_.9) @18))\n";
        let plain = "(let sum%2 (+ %1 1.5 -2.25))\n(tail (direct fold &lambda)))\n";
        assert_eq!(without_table_indices(anf), plain);
    }

    #[test]
    fn renumbering_is_a_difference_only_when_there_is_no_other() {
        assert_eq!(
            unified("a %1\nb %2 5\n", "new\na %2\nb %3 6\n"),
            "+new\n a %2\n-b %2 5\n+b %3 6\n"
        );
        assert_eq!(unified("a %1\n", "a %2\n"), "-a %1\n+a %2\n");
    }
}
