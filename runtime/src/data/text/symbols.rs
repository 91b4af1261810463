//! The symbol table: the program's own symbols, then those made as it runs. None is ever removed.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{sequence, utf8};
use crate::base::local::Local;
use crate::base::tables;
use crate::values::primitive::{Failure, primitive};
use crate::values::{Value, View};

struct Table {
    /// Empty until the first look-up by name, which most programs never make.
    indices: FxHashMap<&'static str, u32>,
    added: Vec<&'static str>,
}

static TABLE: Local<Table> =
    Local::new(Table { indices: FxHashMap::with_hasher(FxBuildHasher), added: Vec::new() });

#[inline(always)]
pub fn name(index: u32) -> &'static str {
    let added = || TABLE.with(|table| table.added[index as usize - tables::symbol_names().len()]);
    tables::symbol_name(index).unwrap_or_else(added)
}

pub fn intern(name: &str) -> Value {
    Value::symbol(TABLE.with(|table| {
        if table.indices.is_empty() {
            table.indices.extend(tables::symbol_names().zip(0..));
        }
        table.indices.get(name).copied().unwrap_or_else(|| {
            let index = (tables::symbol_names().len() + table.added.len()) as u32;
            let name = String::from(name).leak();
            table.added.push(name);
            table.indices.insert(name, index);
            index
        })
    }))
}

primitive! {
    fn schc_symbol_to_string(symbol) {
        match symbol.view() {
            View::Symbol(index) => Ok(utf8::decode(name(index).as_bytes())),
            _ => Err(Failure::new("not a symbol", &[symbol])),
        }
    }

    fn schc_string_to_symbol(string) {
        Ok(utf8::with_str(sequence::elements(string)?, intern))
    }
}
