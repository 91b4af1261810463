//! Computes each address of a symbol next to where it is used.
//!
//! An address takes one instruction, like a constant. But Cranelift's optimiser computes it once
//! and lifts it out of loops, so that it takes up a register or is spilled. This runs after that
//! optimiser. It moves only instructions without operands or effects, so it changes no result.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, Inst, Opcode, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub fn compute_at_uses(function: &mut Function) {
    // The copy of each address since the start of the block or the last call.
    let mut copies = FxHashMap::<Value, Value>::default();
    let mut cursor = FuncCursor::new(function);
    while cursor.next_block().is_some() {
        copies.clear();
        while let Some(inst) = cursor.next_inst() {
            if is_address(cursor.func, inst) {
                cursor.remove_inst_and_step_back();
                continue;
            }
            use_copies(cursor.func, inst, &mut copies);
            if cursor.func.dfg.insts[inst].opcode().is_call() {
                copies.clear();
            }
        }
    }
}

fn is_address(function: &Function, inst: Inst) -> bool {
    matches!(function.dfg.insts[inst].opcode(), Opcode::SymbolValue | Opcode::FuncAddr)
}

fn use_copies(function: &mut Function, user: Inst, copies: &mut FxHashMap<Value, Value>) {
    let origin = |value| function.dfg.value_def(value).inst();
    let addresses: SmallVec<[(Value, Inst); 2]> = (function.dfg.inst_values(user))
        .filter_map(|value| Some((value, origin(value)?)))
        .filter(|&(_, origin)| is_address(function, origin))
        .collect();
    if addresses.is_empty() {
        return;
    }
    for (address, origin) in addresses {
        copies.entry(address).or_insert_with(|| {
            let copy = function.dfg.clone_inst(origin);
            function.layout.insert_inst(copy, user);
            function.set_srcloc(copy, function.srcloc(user));
            function.dfg.first_result(copy)
        });
    }
    function.dfg.map_inst_values(user, |value| copies.get(&value).copied().unwrap_or(value));
}
