//! Reads the tables that the compiler put in the executable.

use std::slice;

use schc_abi::tables::{Check, Extent, Return, Site, Summary, TABLE_COUNT, Table};

unsafe extern "C" {
    static schc_tables: [Extent; TABLE_COUNT];
    static mut schc_image: u64;
    fn schc_enter();
}

/// `Row` must be the row type that [`Table`] documents for `table`.
fn rows<Row>(table: Table) -> &'static [Row] {
    let directory = &raw const schc_tables;
    // SAFETY: the compiler wrote that many aligned rows at that offset, in read-only memory.
    unsafe {
        let Extent { start, length } = (*directory)[table as usize];
        slice::from_raw_parts(directory.byte_add(start as usize).cast(), length as usize)
    }
}

fn part<Row>(table: Table, extent: Extent) -> &'static [Row] {
    &rows(table)[extent.start as usize..][..extent.length as usize]
}

pub fn text(extent: Extent) -> &'static str {
    // SAFETY: the compiler wrote whole strings there.
    unsafe { str::from_utf8_unchecked(part(Table::Text, extent)) }
}

pub fn code_start() -> u64 {
    schc_enter as *const () as u64
}

/// The address of the globals, which the literals follow.
pub fn image_start() -> usize {
    &raw mut schc_image as usize
}

pub fn summary() -> &'static Summary {
    &rows(Table::Summary)[0]
}

pub fn returns() -> &'static [Return] {
    rows(Table::Returns)
}

pub fn roots(call: &Return) -> &'static [u32] {
    part(Table::Roots, call.roots)
}

pub fn site(index: u32) -> Option<&'static Site> {
    rows(Table::Sites).get(index as usize)
}

pub fn check(index: u32) -> &'static Check {
    &rows(Table::Checks)[index as usize]
}

/// The names of the symbols in the program's text. A symbol's index is its place here.
pub fn symbol_names() -> impl ExactSizeIterator<Item = &'static str> {
    rows(Table::Symbols).iter().copied().map(text)
}

pub fn symbol_name(index: u32) -> Option<&'static str> {
    rows(Table::Symbols).get(index as usize).copied().map(text)
}

/// Empty for an anonymous procedure.
pub fn lambda_name(index: u32) -> &'static str {
    text(rows(Table::LambdaNames)[index as usize])
}

/// `count` is below 32.
pub fn lambda_accepts(index: u32, count: u32) -> bool {
    rows::<u32>(Table::LambdaArities)[index as usize] >> count & 1 == 1
}

pub fn record_name(index: u32) -> &'static str {
    text(rows(Table::RecordNames)[index as usize])
}
