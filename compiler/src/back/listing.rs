//! Puts procedures' names into Cranelift's listings, which know functions only by number.

use index_vec::IndexVec;

use super::functions::FunctionId;
use super::machine_code::MachineCode;

pub fn with_names(
    listing: &str,
    code: &MachineCode,
    names: &IndexVec<FunctionId, String>,
) -> String {
    let in_ir = replace_numbered(listing, "u0:", "", |number| names.get(number));
    replace_numbered(&in_ir, "User(userextname", ")", |number| {
        Some(&names[*code.imports.get(number)?])
    })
}

/// Replaces each `prefix`, number and `suffix` after the first line.
fn replace_numbered<'a>(
    text: &str,
    prefix: &str,
    suffix: &str,
    name: impl Fn(usize) -> Option<&'a String>,
) -> String {
    let (first_line, rest) = text.split_at(text.find('\n').unwrap_or(0));
    let mut pieces = rest.split(prefix);
    let mut result = format!("{first_line}{}", pieces.next().unwrap_or_default());
    for piece in pieces {
        let (digits, after) =
            piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap_or(piece.len()));
        match (digits.parse().ok().and_then(&name), after.strip_prefix(suffix)) {
            (Some(name), Some(after)) => result.extend([name, after]),
            _ => result.extend([prefix, piece]),
        }
    }
    result
}
