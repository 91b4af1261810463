//! A thin layer over Cranelift's [`FunctionBuilder`].
//!
//! Values are passed between blocks as explicit parameters, not as the builder's variables, since
//! [`super::frame`] decides where roots are saved. A jump whose arguments depend on other jumps to
//! the same block waits in an empty block of its own: see [`Asm::suspend`].

use std::mem::offset_of;

use analysis::ir::SiteId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self, Block, BlockArg, FuncRef, GlobalValue, GlobalValueData, Inst, InstBuilder, MemFlagsData,
    SourceLoc, StackSlot, StackSlotData, StackSlotKind, TrapCode, Type, Value, types,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch};
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;
use schc_abi::layout::WORD;
use schc_abi::machine::State;
use smallvec::SmallVec;

use crate::back::image::Word;
use crate::back::symbols::{Function, Symbols};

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

/// A function in Cranelift's IR.
pub struct Emitted {
    pub id: FuncId,
    pub function: ir::Function,
    pub notes: Notes,
}

/// What the later stages must know of a function besides its IR.
pub struct Notes {
    /// By source location.
    pub marks: Vec<Mark>,
    pub frame: StackSlot,
    pub state: GlobalValue,
    /// False for a function that stands for no source, whose marks name an arbitrary site.
    pub has_lines: bool,
    pub has_loops: bool,
}

impl Emitted {
    /// A function that has no blocks yet, for [`Asm::new`].
    pub fn empty(symbols: &Symbols, id: FuncId) -> Emitted {
        let mut function = ir::Function::new();
        function.signature = symbols.signature(id).clone();
        let frame = StackSlotData::new(StackSlotKind::ExplicitSlot, 0, WORD.ilog2() as u8);
        let notes = Notes {
            marks: Vec::new(),
            frame: function.create_sized_stack_slot(frame),
            state: symbols.refer_to_data(symbols.state, &mut function),
            has_lines: false,
            has_loops: false,
        };
        Emitted { id, function, notes }
    }
}

impl Notes {
    pub fn mark_at(&self, location: SourceLoc) -> Option<&Mark> {
        self.marks.get(location.bits() as usize)
    }
}

/// A place in static data, in bytes from a symbol.
#[derive(Clone, Copy)]
pub enum Address {
    State(usize),
    Image(usize),
}

pub const ALLOCATION: Address = Address::State(offset_of!(State, allocation));
pub const RESULT: Address = Address::State(offset_of!(State, result));
pub const LABELS: Address = Address::State(offset_of!(State, labels));
pub const INDIRECT_CALLS: Address = Address::State(offset_of!(State, indirect_calls));

/// An entry of the argument buffer.
pub fn argument(index: usize) -> Address {
    Address::State(offset_of!(State, arguments) + index * WORD)
}

pub struct Asm<'f> {
    pub builder: FunctionBuilder<'f>,
    pub notes: &'f mut Notes,
    /// Where the activation keeps its label under `--check-flow`: a root at every safepoint.
    pub label_slot: Option<u32>,
    site: SiteId,
    target: TargetFrontendConfig,
    image: GlobalValue,
    /// The pointers into the image that the function uses, by their distance from its start.
    pointers: FxHashMap<usize, GlobalValue>,
    imports: FxHashMap<FuncId, FuncRef>,
}

/// Appends one instruction: `ins!(asm, iadd(a, b))`. The operands are computed first, so they may
/// append instructions themselves.
macro_rules! ins {
    ($asm:expr, $name:ident($($operand:expr),*)) => { ins!(@bind $asm, $name, [$($operand),*], []) };
    (@bind $asm:expr, $name:ident, [$first:expr $(, $rest:expr)*], [$($bound:ident)*]) => {
        match $first { operand => ins!(@bind $asm, $name, [$($rest),*], [$($bound)* operand]) }
    };
    (@bind $asm:expr, $name:ident, [], [$($bound:ident)*]) => {
        cranelift_codegen::ir::InstBuilder::$name($asm.builder.ins(), $($bound),*)
    };
}
pub(super) use ins;

pub const FLAGS: MemFlagsData = MemFlagsData::trusted();

impl<'f> Asm<'f> {
    /// Starts a function at its entry block, whose parameters are also returned. `site` is where
    /// its source starts, if it has any.
    pub fn new(
        Emitted { function, notes, .. }: &'f mut Emitted,
        context: &'f mut FunctionBuilderContext,
        symbols: &Symbols,
        site: Option<SiteId>,
    ) -> (Self, Vec<Value>) {
        notes.has_lines = site.is_some();
        let site = site.unwrap_or(SiteId::from_usize(0));
        let mut asm = Asm {
            image: symbols.refer_to_data(symbols.image, function),
            builder: FunctionBuilder::new(function, context),
            notes,
            label_slot: None,
            site,
            target: symbols.module.target_config(),
            pointers: FxHashMap::default(),
            imports: FxHashMap::default(),
        };
        let (entry, location) = (asm.warm_block(), asm.mark(Mark::Line(site)));
        asm.builder.append_block_params_for_function_params(entry);
        asm.builder.switch_to_block(entry);
        asm.builder.ensure_inserted_block();
        asm.builder.set_srcloc(location);
        let params = asm.builder.block_params(entry).to_vec();
        (asm, params)
    }

    pub fn finish(mut self) {
        self.builder.seal_all_blocks();
        self.builder.finalize(self.target);
    }

    /// Attributes the instructions that follow to `site`.
    pub fn at(&mut self, site: SiteId) {
        if std::mem::replace(&mut self.site, site) != site {
            let location = self.mark(Mark::Line(site));
            self.builder.set_srcloc(location);
        }
    }

    pub fn site(&self) -> SiteId {
        self.site
    }

    fn mark(&mut self, mark: Mark) -> SourceLoc {
        self.notes.marks.push(mark);
        SourceLoc::new(self.notes.marks.len() as u32 - 1)
    }

    pub fn mark_safepoint(&mut self, call: Inst, mut roots: Vec<u32>, waiting: u32) {
        roots.extend(self.label_slot);
        let location = self.mark(Mark::Safepoint { line: self.site, roots, waiting });
        self.builder.func.set_srcloc(call, location);
    }

    fn current(&self) -> Block {
        self.builder.current_block().expect("a function starts in its entry block")
    }

    /// Continues in an empty block. The current one must be finished, or empty too.
    pub fn switch_to(&mut self, block: Block) {
        self.builder.switch_to_block(block);
    }

    /// Returns an empty block that control now comes to, so that others can be written first.
    pub fn suspend(&mut self) -> Block {
        let current = self.current();
        if !self.builder.func.layout.is_block_inserted(current) {
            return current;
        }
        let next = self.block();
        self.jump(next, &[]);
        next
    }

    /// A new block, which is cold if the current one is.
    pub fn block(&mut self) -> Block {
        let is_cold = self.builder.func.layout.is_cold(self.current());
        if is_cold { self.cold_block() } else { self.warm_block() }
    }

    pub fn warm_block(&mut self) -> Block {
        self.builder.create_block()
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.warm_block();
        self.builder.set_cold_block(block);
        block
    }

    pub fn param(&mut self, block: Block, ty: Type) -> Value {
        self.builder.append_block_param(block, ty)
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.builder.func.dfg.value_type(value)
    }

    pub fn jump(&mut self, target: Block, args: &[Value]) {
        let args: SmallVec<[BlockArg; 8]> = args.iter().copied().map(BlockArg::Value).collect();
        self.builder.ins().jump(target, &args);
    }

    /// Goes to the block that `cases` gives for `index`. Runs of cases become jump tables.
    pub fn switch(
        &mut self,
        index: Value,
        cases: impl IntoIterator<Item = (u64, Block)>,
        otherwise: Block,
    ) {
        let mut switch = Switch::new();
        for (case, block) in cases {
            switch.set_entry(case.into(), block);
        }
        switch.emit(&mut self.builder, index, otherwise);
    }

    pub fn branch(&mut self, nonzero: Value, then: Block, otherwise: Block) {
        self.builder.ins().brif(nonzero, then, &[], otherwise, &[]);
    }

    /// Goes to `target` if `nonzero`, and otherwise continues in a new block.
    pub fn leave_if(&mut self, nonzero: Value, target: Block) {
        let next = self.block();
        self.branch(nonzero, target, next);
        self.switch_to(next);
    }

    pub fn leave_unless(&mut self, nonzero: Value, target: Block) {
        let next = self.block();
        self.branch(nonzero, next, target);
        self.switch_to(next);
    }

    pub fn trap(&mut self) {
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }

    pub fn word(&mut self, word: u64) -> Value {
        self.builder.ins().iconst(types::I64, word as i64)
    }

    pub fn add(&mut self, value: Value, offset: i64) -> Value {
        if offset == 0 { value } else { self.builder.ins().iadd_imm_s(value, offset) }
    }

    pub fn compare(&mut self, condition: IntCC, value: Value, word: u64) -> Value {
        self.builder.ins().icmp_imm_s(condition, value, word as i64)
    }

    pub fn load(&mut self, ty: Type, base: Value, offset: i32) -> Value {
        self.builder.ins().load(ty, FLAGS, base, offset)
    }

    pub fn store(&mut self, value: Value, base: Value, offset: i32) {
        self.builder.ins().store(FLAGS, value, base, offset);
    }

    pub fn literal(&mut self, word: Word) -> Value {
        let distance = match word {
            Word::Bits(bits) => return self.word(bits),
            Word::Pointer(distance) => distance,
        };
        let pointer = *self.pointers.entry(distance).or_insert_with(|| {
            let mut pointer = self.builder.func.global_values[self.image].clone();
            if let GlobalValueData::Symbol { offset, .. } = &mut pointer {
                *offset = (distance as i64).into();
            }
            self.builder.create_global_value(pointer)
        });
        self.builder.ins().symbol_value(types::I64, pointer)
    }

    fn base_and_offset(&mut self, address: Address) -> (Value, i32) {
        let (symbol, offset) = match address {
            Address::State(offset) => (self.notes.state, offset),
            Address::Image(offset) => (self.image, offset),
        };
        (self.builder.ins().symbol_value(types::I64, symbol), offset as i32)
    }

    pub fn load_at(&mut self, ty: Type, address: Address) -> Value {
        let (base, offset) = self.base_and_offset(address);
        self.load(ty, base, offset)
    }

    pub fn store_at(&mut self, value: Value, address: Address) {
        let (base, offset) = self.base_and_offset(address);
        self.store(value, base, offset);
    }

    /// Hands values to a slow path or a failure.
    pub fn pass(&mut self, operands: &[Value]) {
        for (index, &operand) in operands.iter().enumerate() {
            self.store_at(operand, Address::State(offset_of!(State, operands) + index * WORD));
        }
    }

    fn slot_address(&mut self, slot: u32) -> Value {
        let (frame, offset) = (self.notes.frame, slot * WORD as u32);
        let size = &mut self.builder.func.sized_stack_slots[frame].size;
        *size = (offset + WORD as u32).max(*size);
        self.builder.ins().stack_addr(types::I64, frame, offset as i32)
    }

    pub fn save(&mut self, value: Value, slot: u32) {
        let address = self.slot_address(slot);
        self.store(value, address, 0);
    }

    pub fn restore(&mut self, ty: Type, slot: u32) -> Value {
        let address = self.slot_address(slot);
        self.load(ty, address, 0)
    }

    pub fn import(&mut self, symbols: &mut Symbols, function: Function) -> FuncRef {
        let id = symbols.function(function);
        self.import_declared(symbols, id)
    }

    pub fn import_declared(&mut self, symbols: &mut Symbols, id: FuncId) -> FuncRef {
        *self.imports.entry(id).or_insert_with(|| symbols.refer_to_function(id, self.builder.func))
    }

    pub fn result(&self, call: Inst) -> Value {
        self.builder.inst_results(call)[0]
    }
}
