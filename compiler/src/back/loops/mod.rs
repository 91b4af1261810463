//! What Cranelift does not do for loops: [`hoist`] before it compiles a function, and
//! [`placement`] after.

mod hoist;
pub mod placement;

use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{CodegenResult, Context};

use super::emit::Notes;

/// Hoists from the loops of the function in `context`, and marks their jumps for [`placement`].
pub fn prepare(
    context: &mut Context,
    isa: &dyn TargetIsa,
    notes: &mut Notes,
) -> CodegenResult<placement::Jumps> {
    context.flowgraph();
    context.eliminate_unreachable_code(isa)?;
    // A parameter that a loop only hands back would hide that its value does not change.
    context.remove_constant_phis(isa)?;
    context.func.dfg.resolve_all_aliases();
    context.compute_loop_analysis();
    hoist::hoist(context, notes.state);
    Ok(placement::mark_jumps(context, &mut notes.marks))
}
