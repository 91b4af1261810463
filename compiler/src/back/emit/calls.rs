//! Calls of procedures, continuations and the runtime.

use analysis::ir::{Atom, Call, Callee, CodeId, Kinds, Spread, Type};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, FuncRef, Inst, SigRef, Signature, Value, types};
use cranelift_codegen::isa::CallConv;
use schc_abi::layout::{self, TAG_BITS, Tag, WORD};
use schc_abi::machine::REGISTER_ARGUMENTS;
use schc_abi::tables::ABSENT;

use super::Emitter;
use super::asm::{ALLOCATION, Asm, INDIRECT_CALLS, argument, ins};
use crate::back::conventions::{Convention, closure_signature, signature};
use crate::back::represent::Rep;
use crate::back::symbols::Function;
use crate::back::{Counting, Unit};

const CODE_OFFSET: i32 = WORD as i32 - Tag::Closure as i32;

/// A call whose arguments are in place.
enum Ready {
    Direct(CodeId, Vec<Value>),
    Indirect(SigRef, Value, Vec<Value>),
}

impl Asm<'_> {
    pub fn external(
        &mut self,
        unit: &mut Unit,
        symbol: &'static str,
        signature: Signature,
    ) -> FuncRef {
        self.import(&mut unit.symbols, Function::External(symbol, signature))
    }

    /// Calls one of the runtime's stubs that preserve every register.
    pub fn call_stub(&mut self, unit: &mut Unit, symbol: &'static str, args: &[Value]) -> Inst {
        let stub = self.external(
            unit,
            symbol,
            signature(CallConv::PreserveAll, &[types::I64; 2][..args.len()], &[]),
        );
        ins!(self, call(stub, args))
    }

    pub fn code_of(&mut self, closure: Value) -> Value {
        self.load(types::I64, closure, CODE_OFFSET)
    }
}

impl Emitter<'_, '_> {
    pub fn call_stub(&mut self, symbol: &'static str, args: &[Value]) -> Inst {
        self.asm.call_stub(self.unit, symbol, args)
    }

    pub fn call_c(&mut self, symbol: &'static str, args: &[Value], results: &[ir::Type]) -> Inst {
        let params: Vec<ir::Type> = args.iter().map(|&arg| self.asm.type_of(arg)).collect();
        let function =
            self.asm.external(self.unit, symbol, signature(CallConv::SystemV, &params, results));
        ins!(self.asm, call(function, args))
    }

    /// Calls a function of the runtime, which never collects. `may_fail` names the operation.
    pub fn call_runtime(
        &mut self,
        symbol: &'static str,
        args: &[Value],
        may_fail: Option<&str>,
    ) -> Value {
        let allocation = ins!(self.asm, get_pinned_reg(types::I64));
        self.asm.store_at(allocation, ALLOCATION);
        let call = self.call_c(symbol, args, &[types::I64]);
        ins!(self.asm, set_pinned_reg(self.asm.load_at(types::I64, ALLOCATION)));
        let result = self.asm.result(call);
        if let Some(operation) = may_fail {
            let (has_failed, failure) = (
                self.asm.compare(IntCC::Equal, result, layout::FAILED),
                self.failure(operation, "", &[]),
            );
            self.asm.leave_if(has_failed, failure);
        }
        result
    }

    /// `operator` is the type of what is called, if that is a value.
    fn prepare(&mut self, call: &Call, operator: Type) -> Ready {
        let (procedure, spread) = match call.callee {
            Callee::Value(procedure, spread) => (procedure, spread),
            Callee::Direct(code) => {
                let convention = Convention::of(self.program, self.unit.representations, code);
                let values = self.operands(
                    call.args.iter().copied().zip(convention.params.iter().map(|param| param.0)),
                    0,
                );
                let lambda =
                    self.asm.word(layout::fixnum(self.program.codes[code].lambda.raw().into()));
                self.count_call(lambda);
                let mut registers = Vec::new();
                for (index, (value, &(_, is_in_register))) in
                    values.into_iter().zip(&convention.params).enumerate()
                {
                    if is_in_register {
                        registers.push(value);
                    } else {
                        self.asm.store_at(value, argument(index));
                    }
                }
                return Ready::Direct(code, registers);
            }
        };
        let atoms: Vec<Atom> = [procedure].into_iter().chain(call.args.iter().copied()).collect();
        let mut args = self.tagged_operands(&atoms, 0);
        let closure = args.remove(0);
        self.check_type("", (closure, Rep::Tagged), operator, Kinds::PROCEDURE.into());
        self.assert_has_code(closure);
        let site = u64::from(self.unit.tables.site(self.program, Some(self.asm.site()))) << 32;
        let last = if spread == Spread::None { None } else { args.pop() };
        let in_registers = if last.is_some() { 0 } else { args.len().min(REGISTER_ARGUMENTS) };
        for (index, &value) in args.iter().enumerate().skip(in_registers) {
            self.asm.store_at(value, argument(index));
        }
        let count = match last {
            None => self.asm.word(site | args.len() as u64),
            Some(last) => {
                let symbol =
                    if spread == Spread::List { "schc_spread_list" } else { "schc_spread_values" };
                let start = self.asm.word(layout::fixnum(args.len() as i64));
                let count = self.call_runtime(symbol, &[last, start], Some("apply"));
                args = (0..REGISTER_ARGUMENTS)
                    .map(|index| self.asm.load_at(types::I64, argument(index)))
                    .collect();
                ins!(
                    self.asm,
                    bor_imm_u(ins!(self.asm, ushr_imm_u(count, TAG_BITS as i64)), site as i64)
                )
            }
        };
        self.count_call(closure);
        if self.unit.options.counting == Counting::IndirectCalls {
            let calls = self.asm.load_at(types::I64, INDIRECT_CALLS);
            let calls = self.asm.add(calls, 1);
            self.asm.store_at(calls, INDIRECT_CALLS);
        }
        args.truncate(REGISTER_ARGUMENTS);
        let signature = self.asm.builder.import_signature(closure_signature(args.len()));
        Ready::Indirect(
            signature,
            self.asm.code_of(closure),
            [closure, count].into_iter().chain(args).collect(),
        )
    }

    /// `callee` is a closure, or a lambda's index.
    fn count_call(&mut self, callee: Value) {
        // A forwarder's call is the second half of one that has been counted.
        let is_forwarder = !std::ptr::eq(self.body.code, &self.program.codes[self.body.id]);
        if self.unit.options.counting == Counting::EachCall && !is_forwarder {
            let site = self.asm.word(layout::fixnum(self.asm.site().raw().into()));
            self.call_runtime("schc_count_call", &[site, callee], None);
        }
    }

    fn direct(&mut self, code: CodeId) -> FuncRef {
        self.asm.import(&mut self.unit.symbols, Function::Direct(code))
    }

    fn result_of(&self, ready: &Ready) -> Rep {
        match *ready {
            Ready::Direct(code, _) => self.unit.representations.results[code],
            Ready::Indirect(..) => Rep::Tagged,
        }
    }

    fn wait_for(&mut self, ready: Ready, roots: Vec<u32>, waiting: u32) -> (Value, Rep) {
        let rep = self.result_of(&ready);
        let call = match ready {
            Ready::Direct(code, args) => ins!(self.asm, call(self.direct(code), &args)),
            Ready::Indirect(signature, code, args) => {
                ins!(self.asm, call_indirect(signature, code, &args))
            }
        };
        self.asm.mark_safepoint(call, roots, waiting);
        (self.asm.result(call), rep)
    }

    pub fn call(&mut self, call: &Call, operator: Type) -> (Value, Rep) {
        let ready = self.prepare(call, operator);
        let roots = self.save_all();
        let waiting =
            self.unit.tables.site(self.program, self.program.waiting_frame(self.asm.site()));
        self.wait_for(ready, roots, waiting)
    }

    pub fn tail_call(&mut self, call: &Call, operator: Type) {
        let ready = self.prepare(call, operator);
        match (self.result, self.result_of(&ready), ready) {
            (Rep::Float, Rep::Tagged, ready) => {
                // The callee never returns, nor does any that it tail-calls, so no frames pile up.
                self.wait_for(ready, Vec::new(), ABSENT);
                self.unreachable_as("this call returns a flonum or does not return");
            }
            (Rep::Tagged, Rep::Float, ready) => self.wait_and_return(ready),
            (_, _, ready) if self.only_escapes() => self.wait_and_return(ready),
            (_, _, Ready::Direct(code, args)) => {
                ins!(self.asm, return_call(self.direct(code), &args));
            }
            (_, _, Ready::Indirect(signature, code, args)) => {
                ins!(self.asm, return_call_indirect(signature, code, &args));
            }
        }
    }

    fn wait_and_return(&mut self, ready: Ready) {
        let (value, rep) = self.wait_for(ready, Vec::new(), ABSENT);
        if rep == Rep::Float {
            self.live.clear();
            self.poll();
        }
        ins!(self.asm, return_(&[self.convert(value, rep, Rep::Tagged)]));
    }

    pub fn only_escapes(&self) -> bool {
        self.unit.representations.only_escapes[self.body.id]
    }

    /// The continuation of this activation. A throw to it comes back here, only to return.
    ///
    /// That way out must have no effect and allocate nothing: the runtime may run it once while it
    /// captures, to learn the caller's registers, and keeps scratch words at the allocation pointer.
    pub fn capture(&mut self) -> Value {
        self.reserve(WORD);
        let call = self.call_c(
            if self.only_escapes() { "schc_mark" } else { "schc_capture" },
            &[],
            &[types::I64; 2],
        );
        let results = self.asm.builder.inst_results(call);
        let (value, was_thrown) = (results[0], results[1]);
        let (leave, next) = (self.asm.block(), self.asm.block());
        self.asm.branch(was_thrown, leave, next);
        self.asm.switch_to(leave);
        ins!(self.asm, return_(&[value]));
        self.asm.switch_to(next);
        self.versions.forget_exit();
        self.label_continuation(value)
    }

    pub fn throw(&mut self, continuation: Atom, value: Atom) {
        let args = self.tagged_operands(&[continuation, value], 0);
        self.assert_can_throw_to(args[0]);
        self.call_stub("schc_throw", &args);
        self.asm.trap();
    }
}
