//! Asserts that a continuation which only escapes is used only while its activation waits.
//!
//! Each such activation draws a label, a word that no value equals, and keeps it among the roots of
//! its frame. Its continuations carry the label too. A throw has the runtime look for it in the
//! frames that wait. Root maps are exact, so a dead frame at the same address cannot pass.

use analysis::ir::{Callee, CodeId, Exit};
use cranelift_codegen::ir::{Value, types};
use index_vec::index_vec;
use schc_abi::layout::{LAST_SPECIAL, PAYLOAD_SHIFT};

use crate::back::emit::Emitter;
use crate::back::emit::asm::{Asm, LABELS};

impl Asm<'_> {
    /// Gives the activation that starts here a new label, in `slot`.
    pub fn label_activation(&mut self, slot: u32) {
        let count = self.load_at(types::I64, LABELS);
        let count = self.add(count, 1 << PAYLOAD_SHIFT);
        self.store_at(count, LABELS);
        let label = self.add(count, LAST_SPECIAL as i64);
        self.save(label, slot);
        self.label_slot = Some(slot);
    }
}

impl Emitter<'_, '_> {
    /// Asserts that a loop of tail calls cannot pile up the frames of this code.
    pub fn assert_can_keep_frame(&mut self, is_called_directly: bool) {
        self.assert_statically(is_called_directly, "no closure runs a code that keeps its frame");
        let is_entered = self.program.entered_codes();
        let mut is_reached = index_vec![false; self.program.codes.len()];
        let (mut pending, mut has_called_closure) = (vec![self.body.id], false);
        while let Some(id) = pending.pop() {
            for block in &self.program.codes[id].blocks {
                let Exit::TailCall(call) = &block.exit else { continue };
                let callees = match call.callee {
                    Callee::Direct(callee) => vec![callee],
                    _ if std::mem::replace(&mut has_called_closure, true) => continue,
                    _ => is_entered.indices().filter(|&id| is_entered[id]).collect(),
                };
                let is_new = |&callee: &CodeId| !std::mem::replace(&mut is_reached[callee], true);
                pending.extend(callees.into_iter().filter(is_new));
            }
        }
        let is_in_loop = is_reached[self.body.id];
        self.assert_statically(
            !is_in_loop,
            "no loop of tail calls runs a code that keeps its frame",
        );
    }

    /// The continuation, with the activation's label if it has one.
    pub fn label_continuation(&mut self, continuation: Value) -> Value {
        let Some(slot) = self.asm.label_slot else { return continuation };
        let label = self.asm.restore(types::I64, slot);
        self.call_runtime("schc_label_escape", &[continuation, label], None)
    }

    pub fn assert_can_throw_to(&mut self, continuation: Value) {
        if self.is_checking() {
            let (site, check) = self.check_row("", "the continuation only escapes", 0);
            let check = self.asm.word(check.into());
            let call = self.call_stub("schc_assert_waiting", &[check, continuation]);
            self.asm.mark_safepoint(call, Vec::new(), site);
        }
    }
}
