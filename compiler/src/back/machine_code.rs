//! Runs Cranelift on one function, and reads the marks back out of the result.

use analysis::ir::SiteId;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::OptLevel;
use cranelift_codegen::{CodegenError, Context, FinalizedRelocTarget};
use schc_abi::layout::WORD;

use super::emit::{Asm, Mark};
use super::functions::FunctionId;
use super::loops::{self, placement};
use super::{Error, Listing};

pub struct MachineCode {
    pub bytes: Vec<u8>,
    /// How far from the start of a cache line the code belongs.
    pub offset_in_line: u32,
    pub relocations: Vec<Relocation>,
    /// The offset of each return address, its roots in words from the stack pointer, and its site.
    pub returns: Vec<(u32, Vec<u32>, u32)>,
    /// Where the code of each source position starts.
    pub lines: Vec<(u32, SiteId)>,
    pub listing: Option<String>,
    /// The functions that the listing refers to, by its own numbering.
    pub imports: Vec<FunctionId>,
}

pub struct Relocation {
    pub offset: u32,
    pub kind: Reloc,
    pub target: FunctionId,
    pub addend: i64,
}

pub fn compile(
    context: &mut Context,
    mut asm: Asm,
    isa: &dyn TargetIsa,
    listing: Option<Listing>,
) -> Result<MachineCode, Error> {
    context.clear();
    context.func = asm.function;
    context.set_disasm(listing == Some(Listing::Asm));
    let mut jumps = placement::Jumps::new();
    if asm.has_loops && isa.flags().opt_level() != OptLevel::None {
        jumps = loops::prepare(context, isa, &mut asm.marks)
            .map_err(|error| Error::Internal(format!("{error:?}")))?;
    }
    match context.compile(isa, &mut ControlPlane::default()).map_err(|error| error.inner) {
        Ok(_) => {}
        Err(CodegenError::ImplLimitExceeded | CodegenError::CodeTooLarge) => {
            return Err(Error::TooLarge("a procedure"));
        }
        Err(error) => return Err(Error::Internal(format!("{error:?}\n{}", context.func))),
    }
    let compiled = context.compiled_code().expect("compilation succeeded");
    let buffer = &compiled.buffer;
    let ranges = buffer.get_srclocs_sorted();
    let mark = |range: &cranelift_codegen::MachSrcLoc<_>| {
        let range: &cranelift_codegen::MachSrcLoc<cranelift_codegen::Final> = range;
        asm.marks.get(range.loc.bits() as usize)
    };
    let frame =
        buffer.frame_layout().map_or(0, |layout| layout.stackslots[asm.frame].offset / WORD as u32);
    let returns = buffer.call_sites().filter_map(|call| {
        match mark(ranges.get(ranges.partition_point(|range| range.end < call.ret_addr))?)? {
            Mark::Safepoint { roots, waiting, .. } => {
                Some((call.ret_addr, roots.iter().map(|slot| frame + slot).collect(), *waiting))
            }
            Mark::Line(_) => None,
        }
    });
    let lines = ranges.iter().filter(|_| asm.has_lines).filter_map(|range| {
        let (Mark::Line(line) | Mark::Safepoint { line, .. }) = mark(range)?;
        Some((range.start, *line))
    });
    let relocations = buffer.relocs().iter().map(|relocation| {
        let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target else {
            unreachable!("both targets do every operation without a library call");
        };
        let target = FunctionId::from_raw(context.func.params.user_named_funcs()[name].index);
        Relocation {
            offset: relocation.offset,
            kind: relocation.kind,
            target,
            addend: relocation.addend,
        }
    });
    Ok(MachineCode {
        bytes: buffer.data().to_vec(),
        offset_in_line: placement::offset_in_line(compiled, &jumps),
        relocations: relocations.collect(),
        returns: returns.collect(),
        lines: lines.collect(),
        imports: context
            .func
            .params
            .user_named_funcs()
            .values()
            .map(|name| FunctionId::from_raw(name.index))
            .collect(),
        listing: listing.map(|listing| match listing {
            Listing::Clif => context.func.to_string(),
            Listing::Asm => compiled.vcode.clone().unwrap_or_default(),
        }),
    })
}
