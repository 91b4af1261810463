//! A thin layer over Cranelift's instruction builder.
//!
//! It can return to any unfinished block, which lets a merge decide how values arrive after it has
//! seen every jump to it. So nothing needs Cranelift's own SSA construction.

use analysis::ir::SiteId;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self, Block, BlockArg, ExtFuncData, ExternalName, FuncRef, Inst, InstBuilder, MemFlagsData,
    Signature, SourceLoc, StackSlot, StackSlotData, StackSlotKind, TrapCode, Type,
    UserExternalName, Value, types,
};
use rustc_hash::FxHashMap;
use schc_abi::layout::WORD;
use schc_abi::machine::{STATE_ADDRESS, State};

use crate::back::functions::FunctionId;

/// What a source location stands for in the machine code.
#[derive(Clone, Debug)]
pub enum Mark {
    Line(SiteId),
    /// A call that the runtime may find on the stack: the slots that hold roots, and the row of
    /// the site that waits for it.
    Safepoint {
        line: SiteId,
        roots: Vec<u32>,
        waiting: u32,
    },
}

pub struct Asm {
    pub function: ir::Function,
    pub marks: Vec<Mark>,
    pub frame: StackSlot,
    pub current: Block,
    /// False for a function that stands for no source, whose marks name an arbitrary site.
    pub has_lines: bool,
    pub has_loops: bool,
    /// Where the activation keeps its label under `--check-flow`: a root at every safepoint.
    pub label_slot: Option<u32>,
    site: SiteId,
    location: SourceLoc,
    imports: FxHashMap<(FunctionId, Signature), FuncRef>,
}

/// Appends one instruction: `ins!(asm, iadd(a, b))`. The operands are computed first, so they may
/// append instructions themselves.
macro_rules! ins {
    ($asm:expr, $name:ident($($operand:expr),*)) => { ins!(@bind $asm, $name, [$($operand),*], []) };
    (@bind $asm:expr, $name:ident, [$first:expr $(, $rest:expr)*], [$($bound:ident)*]) => {
        match $first { operand => ins!(@bind $asm, $name, [$($rest),*], [$($bound)* operand]) }
    };
    (@bind $asm:expr, $name:ident, [], [$($bound:ident)*]) => {
        cranelift_codegen::ir::InstBuilder::$name($asm.cursor().ins(), $($bound),*)
    };
}
pub(super) use ins;

pub const FLAGS: MemFlagsData = MemFlagsData::trusted();

impl Asm {
    /// Starts a function at its entry block, whose parameters are also returned.
    pub fn new(signature: Signature, site: SiteId) -> (Asm, Vec<Value>) {
        let mut function = ir::Function::with_name_signature(Default::default(), signature.clone());
        let frame =
            function.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3));
        let current = function.dfg.make_block();
        function.layout.append_block(current);
        let params = signature
            .params
            .iter()
            .map(|param| function.dfg.append_block_param(current, param.value_type))
            .collect();
        let (marks, location) = (vec![Mark::Line(site)], SourceLoc::new(0));
        (
            Asm {
                function,
                marks,
                frame,
                current,
                has_lines: true,
                has_loops: false,
                label_slot: None,
                site,
                location,
                imports: FxHashMap::default(),
            },
            params,
        )
    }

    pub fn without_lines(self) -> Asm {
        Asm { has_lines: false, ..self }
    }

    pub fn cursor(&mut self) -> FuncCursor<'_> {
        FuncCursor::new(&mut self.function).with_srcloc(self.location).at_bottom(self.current)
    }

    /// Attributes the instructions that follow to `site`.
    pub fn at(&mut self, site: SiteId) {
        if std::mem::replace(&mut self.site, site) != site {
            self.location = self.mark(Mark::Line(site));
        }
    }

    pub fn site(&self) -> SiteId {
        self.site
    }

    fn mark(&mut self, mark: Mark) -> SourceLoc {
        self.marks.push(mark);
        SourceLoc::new(self.marks.len() as u32 - 1)
    }

    pub fn mark_safepoint(&mut self, call: Inst, mut roots: Vec<u32>, waiting: u32) {
        roots.extend(self.label_slot);
        let location = self.mark(Mark::Safepoint { line: self.site, roots, waiting });
        self.function.set_srcloc(call, location);
    }

    /// A new block, which is cold if the current one is.
    pub fn block(&mut self) -> Block {
        let block = self.warm_block();
        if self.function.layout.is_cold(self.current) {
            self.function.layout.set_cold(block);
        }
        block
    }

    pub fn warm_block(&mut self) -> Block {
        let block = self.function.dfg.make_block();
        self.function.layout.append_block(block);
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.warm_block();
        self.function.layout.set_cold(block);
        block
    }

    pub fn param(&mut self, block: Block, ty: Type) -> Value {
        self.function.dfg.append_block_param(block, ty)
    }

    pub fn jump(&mut self, target: Block, args: &[Value]) {
        let args: Vec<BlockArg> = args.iter().copied().map(BlockArg::Value).collect();
        self.cursor().ins().jump(target, &args);
    }

    pub fn branch(&mut self, nonzero: Value, then: Block, otherwise: Block) {
        self.cursor().ins().brif(nonzero, then, &[], otherwise, &[]);
    }

    /// Goes to `target` if `nonzero`, and otherwise continues in a new block.
    pub fn leave_if(&mut self, nonzero: Value, target: Block) {
        let next = self.block();
        self.branch(nonzero, target, next);
        self.current = next;
    }

    pub fn leave_unless(&mut self, nonzero: Value, target: Block) {
        let next = self.block();
        self.branch(nonzero, next, target);
        self.current = next;
    }

    pub fn trap(&mut self) {
        self.cursor().ins().trap(TrapCode::unwrap_user(1));
    }

    pub fn word(&mut self, word: u64) -> Value {
        self.cursor().ins().iconst(types::I64, word as i64)
    }

    pub fn add(&mut self, value: Value, offset: i64) -> Value {
        if offset == 0 { value } else { self.cursor().ins().iadd_imm_s(value, offset) }
    }

    pub fn compare(&mut self, condition: IntCC, value: Value, word: u64) -> Value {
        self.cursor().ins().icmp_imm_s(condition, value, word as i64)
    }

    pub fn load(&mut self, ty: Type, base: Value, offset: i32) -> Value {
        self.cursor().ins().load(ty, FLAGS, base, offset)
    }

    pub fn store(&mut self, value: Value, base: Value, offset: i32) {
        self.cursor().ins().store(FLAGS, value, base, offset);
    }

    pub fn load_at(&mut self, ty: Type, address: u64) -> Value {
        let base = self.word(address);
        self.load(ty, base, 0)
    }

    pub fn store_at(&mut self, value: Value, address: u64) {
        let base = self.word(address);
        self.store(value, base, 0);
    }

    /// Hands values to a slow path or a failure.
    pub fn pass(&mut self, operands: &[Value]) {
        for (index, &operand) in operands.iter().enumerate() {
            let base = self.word(OPERANDS);
            self.store(operand, base, (index * WORD) as i32);
        }
    }

    fn slot_address(&mut self, slot: u32) -> Value {
        let (frame, offset) = (self.frame, slot * WORD as u32);
        let size = &mut self.function.sized_stack_slots[frame].size;
        *size = (offset + WORD as u32).max(*size);
        self.cursor().ins().stack_addr(types::I64, frame, offset as i32)
    }

    pub fn save(&mut self, value: Value, slot: u32) {
        let address = self.slot_address(slot);
        self.store(value, address, 0);
    }

    pub fn restore(&mut self, ty: Type, slot: u32) -> Value {
        let address = self.slot_address(slot);
        self.load(ty, address, 0)
    }

    pub fn import(&mut self, id: FunctionId, signature: Signature) -> FuncRef {
        *self.imports.entry((id, signature)).or_insert_with_key(|(_, signature)| {
            let name =
                self.function.declare_imported_user_function(UserExternalName::new(0, id.raw()));
            let signature = self.function.import_signature(signature.clone());
            let name = ExternalName::User(name);
            self.function.import_function(ExtFuncData {
                name,
                signature,
                colocated: true,
                patchable: false,
            })
        })
    }

    pub fn result(&self, call: Inst) -> Value {
        self.function.dfg.first_result(call)
    }
}

pub const ALLOCATION: u64 = STATE_ADDRESS + std::mem::offset_of!(State, allocation) as u64;
const OPERANDS: u64 = STATE_ADDRESS + std::mem::offset_of!(State, operands) as u64;
pub const RESULT: u64 = STATE_ADDRESS + std::mem::offset_of!(State, result) as u64;
pub const HOISTED: u64 = STATE_ADDRESS + std::mem::offset_of!(State, hoisted) as u64;
pub const LABELS: u64 = STATE_ADDRESS + std::mem::offset_of!(State, labels) as u64;
pub const INDIRECT_CALLS: u64 = STATE_ADDRESS + std::mem::offset_of!(State, indirect_calls) as u64;

/// The address of an entry of the argument buffer.
pub fn argument(index: usize) -> u64 {
    STATE_ADDRESS + (std::mem::offset_of!(State, arguments) + index * WORD) as u64
}
