//! Runs Cranelift on one function, and reads the marks back out of the result.

use analysis::ir::SiteId;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{Function, UserExternalName};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::OptLevel;
use cranelift_codegen::{CodegenError, CodegenResult, CompiledCode, Context};
use cranelift_module::{FuncId, ModuleReloc};
use schc_abi::layout::WORD;

use super::emit::{Emitted, Mark, Notes};
use super::loops::{self, placement};
use super::{Error, Listing, addresses};

pub struct MachineCode {
    pub id: FuncId,
    pub bytes: Vec<u8>,
    /// How far from the start of a cache line the code belongs.
    pub offset_in_line: u32,
    pub relocations: Vec<ModuleReloc>,
    pub returns: Vec<Return>,
    /// Where the code of each source position starts.
    pub lines: Vec<(u32, SiteId)>,
    pub listing: Option<String>,
    /// The symbols that the listing refers to, by its own numbering.
    pub imports: Vec<UserExternalName>,
}

/// A call that the runtime may find on the stack.
pub struct Return {
    /// Of the return address, from the start of the function.
    pub offset: u32,
    /// In words from the stack pointer.
    pub roots: Vec<u32>,
    /// The row of the site that waits for it.
    pub waiting: u32,
}

/// What compiles functions on one thread. It keeps its working memory from each to the next.
pub fn compiler(
    isa: &dyn TargetIsa,
    listing: Option<Listing>,
) -> impl FnMut(Emitted) -> Result<MachineCode, Error> {
    let (mut context, mut register_allocator) = (Context::new(), Default::default());
    move |Emitted { id, function, mut notes }| {
        context.clear();
        context.func = function;
        let jumps = optimise(&mut context, isa, &mut notes);
        let Context { func: function, domtree, .. } = &context;
        let jumps = jumps.map_err(|error| explain(error, function))?;
        let (disassembles, control) = (listing == Some(Listing::Asm), &mut ControlPlane::default());
        let compiled = isa
            .compile_function(function, domtree, &mut register_allocator, disassembles, control)
            .map_err(|error| explain(error, function))?
            .apply_params(&function.params);
        let relocations = compiled.buffer.relocs().iter();
        Ok(MachineCode {
            id,
            bytes: compiled.code_buffer().to_vec(),
            offset_in_line: placement::offset_in_line(&compiled, &jumps),
            relocations: relocations
                .map(|relocation| ModuleReloc::from_mach_reloc(relocation, function, id))
                .collect(),
            returns: returns(&compiled, &notes),
            lines: lines(&compiled, &notes),
            imports: function.params.user_named_funcs().values().cloned().collect(),
            listing: listing.map(|listing| match listing {
                Listing::Clif => function.to_string(),
                Listing::Asm => compiled.vcode.unwrap_or_default(),
            }),
        })
    }
}

/// Runs Cranelift's passes over the IR, with ours before and after.
fn optimise(
    context: &mut Context,
    isa: &dyn TargetIsa,
    notes: &mut Notes,
) -> CodegenResult<placement::Jumps> {
    let is_optimising = isa.flags().opt_level() != OptLevel::None;
    let mut jumps = placement::Jumps::new();
    if is_optimising && notes.has_loops {
        jumps = loops::prepare(context, isa, notes)?;
    }
    context.optimize(isa, &mut ControlPlane::default())?;
    if is_optimising {
        addresses::compute_at_uses(&mut context.func);
        context.verify_if(isa)?;
    }
    Ok(jumps)
}

fn explain(error: CodegenError, function: &Function) -> Error {
    match error {
        CodegenError::ImplLimitExceeded | CodegenError::CodeTooLarge => {
            Error::TooLarge("a procedure")
        }
        error => Error::Internal(format!("{error:?}\n{function}")),
    }
}

fn returns(compiled: &CompiledCode, notes: &Notes) -> Vec<Return> {
    let (buffer, ranges) = (&compiled.buffer, compiled.buffer.get_srclocs_sorted());
    let frame_bytes = buffer.frame_layout().map_or(0, |frame| frame.stackslots[notes.frame].offset);
    let frame = frame_bytes / WORD as u32;
    let returns = buffer.call_sites().filter_map(|call| {
        let range = ranges.get(ranges.partition_point(|range| range.end < call.ret_addr))?;
        let Mark::Safepoint { roots, waiting, .. } = notes.mark_at(range.loc)? else { return None };
        let roots = roots.iter().map(|slot| frame + slot).collect();
        Some(Return { offset: call.ret_addr, roots, waiting: *waiting })
    });
    returns.collect()
}

fn lines(compiled: &CompiledCode, notes: &Notes) -> Vec<(u32, SiteId)> {
    let ranges = compiled.buffer.get_srclocs_sorted().iter().filter(|_| notes.has_lines);
    let lines = ranges.filter_map(|range| {
        let (Mark::Line(line) | Mark::Safepoint { line, .. }) = notes.mark_at(range.loc)?;
        Some((range.start, *line))
    });
    lines.collect()
}
