//! Keeps costly arithmetic that a loop does not change out of that loop.
//!
//! Cranelift places a pure instruction at its first use and then lifts it out of the loops around,
//! but it forgets a loop once it has seen a way out, such as a failed check. So it would even move
//! work from before a loop into it. A store on the way in is a first use that holds the work there.
//! Only instructions that cannot trap or read memory move, so none can tell where it runs.

use std::mem::offset_of;

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::EntitySet;
use cranelift_codegen::ir::{
    Block, Function, GlobalValue, Inst, InstBuilder, Opcode, Value, ValueDef, types,
};
use cranelift_codegen::loop_analysis::Loop;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use schc_abi::layout::WORD;
use schc_abi::machine::{HOISTED_LIMIT, State};

use crate::back::emit::FLAGS;

/// `state` is how the function refers to the runtime's state.
pub(super) fn hoist(context: &mut Context, state: GlobalValue) {
    let calling = loops_that_call(context);
    let mut costly = EntitySet::<Value>::new();
    let mut held = IndexMap::<Block, IndexSet<Value, FxBuildHasher>, FxBuildHasher>::default();
    for block in context.domtree.cfg_rpo().copied().collect::<Vec<_>>() {
        let is_cold = context.func.layout.is_cold(block);
        for inst in context.func.layout.block_insts(block).collect::<Vec<_>>() {
            let dfg = &context.func.dfg;
            let operands: Vec<Value> = dfg.inst_values(inst).collect();
            let is_pure = is_pure(&context.func, inst);
            let has_costly_operand = operands.iter().any(|&value| costly.contains(value));
            if is_costly(dfg.insts[inst].opcode()) || (is_pure && has_costly_operand) {
                costly.insert(dfg.first_result(inst));
            }
            if is_cold {
                continue;
            }
            let entry = |operands: &[Value]| entry_before(context, &calling, block, operands);
            if let Some(entry) = entry(&operands).filter(|_| is_pure) {
                let end = context.func.layout.last_inst(entry).expect("a finished block");
                context.func.layout.remove_inst(inst);
                context.func.layout.insert_inst(inst, end);
            } else {
                for value in operands.into_iter().filter(|&value| costly.contains(value)) {
                    if let Some(entry) = entry(&[value]) {
                        held.entry(entry).or_default().insert(value);
                    }
                }
            }
        }
    }
    for (entry, values) in held {
        let mut cursor = FuncCursor::new(&mut context.func).at_last_inst(entry);
        let base = cursor.ins().symbol_value(types::I64, state);
        // Each has a word of its own, or Cranelift would keep only the last store.
        for (index, value) in values.into_iter().take(HOISTED_LIMIT).enumerate() {
            cursor.ins().store(
                FLAGS,
                value,
                base,
                (offset_of!(State, hoisted) + index * WORD) as i32,
            );
        }
    }
}

/// A value that such a loop keeps would only be spilled.
fn loops_that_call(context: &Context) -> FxHashSet<Loop> {
    let (layout, dfg) = (&context.func.layout, &context.func.dfg);
    let calls = |block| layout.block_insts(block).any(|inst| dfg.insts[inst].opcode().is_call());
    let blocks = layout.blocks().filter(|&block| !layout.is_cold(block) && calls(block));
    blocks.flat_map(|block| loops_around(context, block)).collect()
}

/// From the innermost out.
fn loops_around(context: &Context, block: Block) -> impl Iterator<Item = Loop> {
    let loops = &context.loop_analysis;
    std::iter::successors(loops.innermost_loop(block), |&inner| loops.loop_parent(inner))
}

/// The block before the outermost loop around `block` that defines none of `values`.
fn entry_before(
    context: &Context,
    calling: &FxHashSet<Loop>,
    block: Block,
    values: &[Value],
) -> Option<Block> {
    let home = |value| match context.func.dfg.value_def(value) {
        ValueDef::Param(block, _) => block,
        definition => {
            context.func.layout.inst_block(definition.unwrap_inst()).expect("a placed instruction")
        }
    };
    let loops = &context.loop_analysis;
    let is_free = |around: &Loop| {
        !calling.contains(around) && values.iter().all(|&v| !loops.is_in_loop(home(v), *around))
    };
    let outermost = loops_around(context, block).take_while(is_free).last()?;
    context.domtree.idom(loops.loop_header(outermost))
}

fn is_pure(function: &Function, inst: Inst) -> bool {
    let opcode = function.dfg.insts[inst].opcode();
    function.dfg.inst_results(inst).len() == 1
        && !(opcode.is_call()
            || opcode.can_trap()
            || opcode.can_load()
            || opcode.can_store()
            || opcode.other_side_effects())
}

/// Anything else is cheaper to repeat than to keep in a register.
fn is_costly(opcode: Opcode) -> bool {
    use Opcode::*;
    matches!(opcode, Fadd | Fsub | Fmul | Fdiv | Sqrt | FcvtFromSint)
        || matches!(opcode, Imul | Sdiv | Udiv | Srem | Urem)
}
