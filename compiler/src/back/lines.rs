//! DWARF line tables and function ranges, so that debuggers and profilers show Scheme source.

use analysis::ir::{Program, SiteId};
use cranelift_object::object::write::{Object, SymbolId};
use cranelift_object::object::{
    self, RelocationEncoding, RelocationFlags, RelocationKind, SectionKind,
};
use gimli::write::{
    Address, AttributeValue, DwarfUnit, EndianVec, LineProgram, LineString, RelocateWriter,
    Relocation, RelocationTarget, Sections,
};
use gimli::{Encoding, Format, LineEncoding, LittleEndian};
use rustc_hash::FxHashMap;

use super::Error;

/// A function's place in the code section.
pub struct Placed<'a> {
    pub name: &'a str,
    pub start: u64,
    pub size: u64,
    pub lines: Vec<(u32, SiteId)>,
}

#[derive(Clone)]
struct Section {
    data: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.data
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.data
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// Adds one compilation unit, for the code that starts at `code`.
pub fn write(
    object: &mut Object,
    program: &Program,
    code: SymbolId,
    functions: &[Placed],
) -> Result<(), Error> {
    let mut sections =
        Sections::new(Section { data: EndianVec::new(LittleEndian), relocations: Vec::new() });
    describe(program, functions).write(&mut sections).map_err(Error::internal)?;
    let mut ids = FxHashMap::default();
    sections.for_each(|id, section| {
        if !section.data.slice().is_empty() {
            let added = object.add_section(Vec::new(), id.name().into(), SectionKind::Debug);
            object.append_section_data(added, section.data.slice(), 1);
            ids.insert(id, added);
        }
        Ok::<_, Error>(())
    })?;
    sections.for_each(|id, section| {
        section.relocations.iter().try_for_each(|relocation| {
            let symbol = match relocation.target {
                RelocationTarget::Symbol(_) => code,
                RelocationTarget::Section(target) => object.section_symbol(ids[&target]),
            };
            let flags = RelocationFlags::Generic {
                kind: RelocationKind::Absolute,
                encoding: RelocationEncoding::Generic,
                size: relocation.size * 8,
            };
            let relocation = object::write::Relocation {
                offset: relocation.offset as u64,
                symbol,
                addend: relocation.addend,
                flags,
            };
            object.add_relocation(ids[&id], relocation).map_err(Error::internal)
        })
    })
}

fn describe(program: &Program, functions: &[Placed]) -> DwarfUnit {
    let encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };
    let string = |text: &str| {
        LineString::String(if text.is_empty() {
            "?".into()
        } else {
            text.replace('\0', "?").into()
        })
    };
    let main_file = &program.files[program.lambdas[program.main].position.file].name;
    // No absolute directory, so that builds are the same wherever they run.
    let mut lines = LineProgram::new(
        encoding,
        LineEncoding::default(),
        string("."),
        None,
        string(main_file),
        None,
    );
    let directory = lines.default_directory();
    // Only the files that have code, so that an import which goes unused leaves no trace.
    let mut files = FxHashMap::default();
    let at = |offset: u64| Address::Symbol { symbol: 0, addend: offset as i64 };
    let mut dwarf = DwarfUnit::new(encoding);
    let root = dwarf.unit.root();
    for function in functions.iter().filter(|function| !function.lines.is_empty()) {
        // A breakpoint on a line gets one address for each function that is described here.
        let entry = dwarf.unit.add(root, gimli::DW_TAG_subprogram);
        let entry = dwarf.unit.get_mut(entry);
        entry.set(gimli::DW_AT_name, AttributeValue::String(function.name.into()));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(at(function.start)));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(function.size));
        lines.begin_sequence(Some(at(function.start)));
        let mut previous = None;
        for &(offset, site) in &function.lines {
            let position = program.sites[site].position;
            // The prologue belongs to the first line.
            let offset = if previous.is_some() { offset.into() } else { 0 };
            if previous.replace((position.file, position.line)) != previous {
                let file = *files.entry(position.file).or_insert_with(|| {
                    lines.add_file(string(&program.files[position.file].name), directory, None)
                });
                let row = lines.row();
                (row.address_offset, row.file, row.line) = (offset, file, position.line.into());
                lines.generate_row();
            }
        }
        lines.end_sequence(function.size);
    }
    dwarf.unit.line_program = lines;
    let root = dwarf.unit.get_mut(root);
    root.set(gimli::DW_AT_producer, AttributeValue::String(b"schc".to_vec()));
    root.set(gimli::DW_AT_name, AttributeValue::String(main_file.replace('\0', "?").into()));
    root.set(gimli::DW_AT_low_pc, AttributeValue::Address(at(0)));
    root.set(
        gimli::DW_AT_high_pc,
        AttributeValue::Udata(functions.last().map_or(0, |last| last.start + last.size)),
    );
    dwarf
}
