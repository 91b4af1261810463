//! Asserts that a continuation which only escapes is used only while its activation waits.
//!
//! Each such activation draws a label, a word that no value equals, and keeps it among the roots of
//! its frame. Its continuations carry the label too. A throw has the runtime look for it in the
//! frames that wait. Root maps are exact, so a dead frame at the same address cannot pass.

use cranelift_codegen::ir::{Value, types};
use schc_abi::layout::{LAST_SPECIAL, PAYLOAD_SHIFT};

use crate::back::emit::Emitter;
use crate::back::emit::asm::LABELS;

impl Emitter<'_, '_> {
    /// Gives the activation that starts here a new label, in `slot`.
    pub fn label_activation(&mut self, slot: u32) {
        let count = self.asm.load_at(types::I64, LABELS);
        let count = self.asm.add(count, 1 << PAYLOAD_SHIFT);
        self.asm.store_at(count, LABELS);
        let label = self.asm.add(count, LAST_SPECIAL as i64);
        self.asm.save(label, slot);
        self.asm.label_slot = Some(slot);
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
