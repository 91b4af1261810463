//! Has Cranelift's module write the ELF object, and adds the tables that depend on where it put
//! the code: the runtime's, and line numbers.

use cranelift_module::{Module, ModuleReloc};
use cranelift_object::object::write::{Object, StandardSection, Symbol, SymbolSection};
use cranelift_object::object::{SymbolFlags, SymbolKind, SymbolScope};
use cranelift_object::{ObjectModule, ObjectProduct};
use schc_abi::layout::WORD;
use schc_abi::tables::{ABSENT, DIRECTORY_SYMBOL, Summary};

use super::loops::placement::CACHE_LINE;
use super::machine_code::MachineCode;
use super::symbols::Function;
use super::{Error, Unit, lines};

/// A call on aarch64 reaches 128 MiB, which must include the runtime.
const CODE_LIMIT: u64 = 120 << 20;

/// `compiled` starts with [`Function::Enter`], which the offsets of all code count from.
pub(super) fn write(unit: Unit, compiled: Vec<MachineCode>) -> Result<Vec<u8>, Error> {
    let Unit { program, mut symbols, c_functions, mut image, mut tables, .. } = unit;
    let enter = symbols.function(Function::Enter);
    let mut root = |lambda| image.closure(lambda, &mut symbols) as u32;
    let (main, on_failure) = (root(program.main), program.on_failure.map_or(ABSENT, root));
    let names: Vec<String> = compiled.iter().map(|code| symbols.name(code.id).to_owned()).collect();

    image.define(&mut symbols)?;
    for code in &compiled {
        define_padded(&mut symbols.module, code)?;
    }
    c_functions.define_stubs(&mut symbols.module)?;
    let mut product = symbols.module.finish();
    c_functions.give_real_names(&mut product);

    let mut placed = Vec::new();
    for (code, name) in compiled.into_iter().zip(&names) {
        let start = skip_padding(&mut product, &code);
        if start > CODE_LIMIT {
            return Err(Error::TooLarge("the program"));
        }
        for call in code.returns {
            tables.add_return(start as u32 + call.offset, call.roots, call.waiting);
        }
        placed.push(lines::Placed {
            name,
            start,
            size: code.bytes.len() as u64,
            lines: code.lines,
        });
    }
    assert_eq!(placed[0].start, 0, "the function that the runtime enters by starts the code");
    let origin = product.function_symbol(enter);
    lines::write(&mut product.object, program, origin, &placed)?;

    let (global_count, image_words) = (image.global_count as u32, image.word_count() as u32);
    let summary = Summary { global_count, image_words, main, on_failure };
    add_tables(&mut product.object, &tables.finish(program, summary, image.symbols.into_iter()));
    product.emit().map_err(Error::internal)
}

/// The module can align a function but not offset it, so it is given padding as part of the code.
fn define_padded(module: &mut ObjectModule, code: &MachineCode) -> Result<(), Error> {
    let padding = code.offset_in_line;
    let bytes = [&vec![0; padding as usize][..], &code.bytes].concat();
    let relocations: Vec<ModuleReloc> = (code.relocations.iter())
        .map(|relocation| ModuleReloc { offset: relocation.offset + padding, ..relocation.clone() })
        .collect();
    module
        .define_function_bytes(code.id, CACHE_LINE.into(), &bytes, &relocations)
        .map_err(Error::internal)
}

/// Moves a function's symbol past its padding, and returns its offset in the code section.
fn skip_padding(product: &mut ObjectProduct, code: &MachineCode) -> u64 {
    let symbol = product.function_symbol(code.id);
    let symbol = product.object.symbol_mut(symbol);
    symbol.value += u64::from(code.offset_in_line);
    symbol.size = code.bytes.len() as u64;
    symbol.value
}

fn add_tables(object: &mut Object, tables: &[u8]) {
    let section = object.section_id(StandardSection::ReadOnlyData);
    let value = object.append_section_data(section, tables, WORD as u64);
    object.add_symbol(Symbol {
        name: DIRECTORY_SYMBOL.into(),
        value,
        size: tables.len() as u64,
        kind: SymbolKind::Data,
        scope: SymbolScope::Linkage,
        weak: false,
        section: SymbolSection::Section(section),
        flags: SymbolFlags::None,
    });
}
