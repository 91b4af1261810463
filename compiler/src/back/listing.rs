//! Puts names into Cranelift's listings, which know symbols only by number.

use cranelift_module::{DataId, FuncId, ModuleDeclarations, ModuleRelocTarget};

use super::machine_code::MachineCode;
use super::symbols::Symbols;

pub fn with_names(listing: &str, code: &MachineCode, symbols: &Symbols) -> String {
    let function = |number| Some(symbols.name(FuncId::from_u32(number as u32)));
    let import = |number: usize| {
        let import = code.imports.get(number)?;
        let target = ModuleRelocTarget::user(import.namespace, import.index);
        Some(if ModuleDeclarations::is_function(&target) {
            symbols.name(FuncId::from_name(&target))
        } else {
            symbols.data_name(DataId::from_name(&target))
        })
    };
    let listing = replace_numbered(listing, "User(userextname", ")", import);
    let listing = replace_numbered(&listing, "colocated userextname", "", import);
    replace_numbered(&listing, "colocated u0:", "", function)
}

/// Replaces each `prefix`, number and `suffix` after the first line.
fn replace_numbered<'a>(
    text: &str,
    prefix: &str,
    suffix: &str,
    name: impl Fn(usize) -> Option<&'a str>,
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
