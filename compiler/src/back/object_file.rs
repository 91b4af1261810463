//! Writes the ELF object: code, the image, the runtime's tables and line numbers.

use cranelift_codegen::binemit::Reloc;
use index_vec::IndexVec;
use object::write::{
    Object, Relocation, SectionId, StandardSection, Symbol, SymbolId, SymbolSection,
};
use object::{
    BinaryFormat, Endianness, RelocationFlags, SectionKind, SymbolFlags, SymbolKind, SymbolScope,
};
use schc_abi::layout::WORD;
use schc_abi::machine::{IMAGE_ADDRESS, IMAGE_SECTION, STATE_ADDRESS};
use schc_abi::tables::{ABSENT, CODE_SYMBOL, DIRECTORY_SYMBOL, Summary};

use super::functions::{Function, FunctionId};
use super::loops::placement::CACHE_LINE;
use super::machine_code::MachineCode;
use super::{Error, Unit, lines};

/// Code must fit below the state, with room for the runtime, and the image below 2 GiB.
const CODE_LIMIT: u64 = STATE_ADDRESS / 2;
const IMAGE_LIMIT: u64 = (1 << 31) - IMAGE_ADDRESS;

pub(super) fn write(
    mut unit: Unit,
    compiled: Vec<(FunctionId, MachineCode)>,
    names: &IndexVec<FunctionId, String>,
) -> Result<Vec<u8>, Error> {
    let (program, target) = (unit.program, unit.options.target);
    let internal = |error: object::write::Error| Error::Internal(error.to_string());
    let mut object = Object::new(BinaryFormat::Elf, target.architecture(), Endianness::Little);
    // Without this note the linker makes the stack executable.
    object.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Linker);
    object.add_file_symbol(b"scheme".to_vec());
    let text = object.section_id(StandardSection::Text);
    let symbols: IndexVec<FunctionId, SymbolId> = (unit.functions.all().zip(names))
        .map(|(function, name)| {
            // Procedures are local, so their names cannot collide with the C library's.
            // A hidden reference could not be met by the shared maths library.
            let is_shared = matches!(function, Function::Enter | Function::External(_));
            symbol(
                &mut object,
                name,
                SymbolKind::Text,
                if is_shared { SymbolScope::Dynamic } else { SymbolScope::Compilation },
            )
        })
        .collect();
    let relocate =
        |object: &mut Object, section: SectionId, offset, kind, function: FunctionId, addend| {
            let flags = RelocationFlags::Elf { r_type: target.relocation(kind) };
            object
                .add_relocation(
                    section,
                    Relocation { offset, symbol: symbols[function], addend, flags },
                )
                .map_err(internal)
        };

    let mut placed = Vec::new();
    for (id, code) in compiled {
        object.append_section_data(text, &vec![0; code.offset_in_line as usize], CACHE_LINE.into());
        let start = object.add_symbol_data(symbols[id], text, &code.bytes, 1);
        if start > CODE_LIMIT {
            return Err(Error::TooLarge("the program"));
        }
        for relocation in &code.relocations {
            relocate(
                &mut object,
                text,
                start + u64::from(relocation.offset),
                relocation.kind,
                relocation.target,
                relocation.addend,
            )?;
        }
        for (offset, roots, site) in code.returns {
            unit.tables.add_return(start as u32 + offset, roots, site);
        }
        placed.push(lines::Placed {
            name: &names[id],
            start,
            size: code.bytes.len() as u64,
            lines: code.lines,
        });
    }
    let code_start = symbol(&mut object, CODE_SYMBOL, SymbolKind::Label, SymbolScope::Linkage);
    object.set_symbol_data(code_start, text, 0, 0);
    lines::write(&mut object, program, code_start, &placed)?;

    let mut root = |lambda| unit.image.closure(lambda, &mut unit.functions) as u32;
    let (main, on_failure) = (root(program.main), program.on_failure.map_or(ABSENT, root));
    let image = unit.image;
    if (image.words.len() * WORD) as u64 > IMAGE_LIMIT {
        return Err(Error::TooLarge("the program's literal data"));
    }
    let data = object.add_section(Vec::new(), IMAGE_SECTION.into(), SectionKind::Data);
    let bytes: Vec<u8> = image.words.iter().flat_map(|word| word.to_le_bytes()).collect();
    let image_start =
        symbol(&mut object, super::link::IMAGE_SYMBOL, SymbolKind::Data, SymbolScope::Linkage);
    object.add_symbol_data(image_start, data, &bytes, WORD as u64);
    for &(word, function) in &image.code_addresses {
        relocate(&mut object, data, (word * WORD) as u64, Reloc::Abs8, function, 0)?;
    }

    let summary = Summary {
        global_count: image.global_count as u32,
        image_words: image.words.len() as u32,
        main,
        on_failure,
    };
    let tables = unit.tables.finish(program, summary, image.symbols.into_iter());
    let directory = symbol(&mut object, DIRECTORY_SYMBOL, SymbolKind::Data, SymbolScope::Linkage);
    let read_only = object.section_id(StandardSection::ReadOnlyData);
    object.add_symbol_data(directory, read_only, &tables, WORD as u64);
    object.write().map_err(internal)
}

/// A symbol that is undefined until it is given data.
fn symbol(object: &mut Object, name: &str, kind: SymbolKind, scope: SymbolScope) -> SymbolId {
    let (section, flags) = (SymbolSection::Undefined, SymbolFlags::None);
    object.add_symbol(Symbol {
        name: name.into(),
        value: 0,
        size: 0,
        kind,
        scope,
        weak: false,
        section,
        flags,
    })
}
