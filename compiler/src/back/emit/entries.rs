//! The start of each kind of function.

use analysis::ir::{Arity, Code, CodeId, Entry, LambdaId, Role, SiteId};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{BlockCall, JumpTableData, Value, types};
use cranelift_codegen::isa::CallConv;
use schc_abi::layout::{self, TAG_BITS};
use schc_abi::machine::REGISTER_ARGUMENTS;
use schc_abi::tables::ABSENT;

use super::Emitter;
use super::asm::{Asm, argument, ins};
use super::slots::Slots;
use super::versions::{Exits, Versions, general_signature};
use crate::back::Unit;
use crate::back::functions::{Convention, Function, FunctionId, closure_signature, signature};
use crate::back::plan::{Body, Plan};
use crate::back::represent::Rep;

/// A clause up to this size is compiled twice rather than forwarded to its direct version.
const DUPLICATED_SIZE: usize = 10;
/// A larger code gets no fast version: Cranelift is slow on a function with thousands of entries.
const VERSIONED_SIZE: usize = 2000;

/// Emits a function, and its general version if it has one.
pub fn emit(unit: &mut Unit, id: FunctionId, function: &Function) -> Vec<(FunctionId, Asm)> {
    let program = unit.program;
    match function {
        Function::Direct(code) => procedure(unit, id, *code, &program.codes[*code], None),
        Function::Clause(code, arity) => {
            let body = &program.codes[*code];
            if unit.representations.is_called_directly[*code] && body.size() > DUPLICATED_SIZE {
                procedure(unit, id, *code, &body.forwarder(*code), Some(*arity))
            } else {
                procedure(unit, id, *code, body, Some(*arity))
            }
        }
        Function::Dispatch(lambda, entry) => vec![(id, dispatcher(unit, *lambda, entry))],
        Function::Enter => vec![(id, enter())],
        Function::General(_) | Function::External(_) => Vec::new(),
    }
}

fn first_site(code: &Code) -> SiteId {
    let start = &code.blocks[Code::START];
    start.steps.first().map_or(start.exit_site, |step| step.site)
}

/// `arity` is given for a function that closures point at.
fn procedure(
    unit: &mut Unit,
    id: FunctionId,
    code_id: CodeId,
    code: &Code,
    arity: Option<Arity>,
) -> Vec<(FunctionId, Asm)> {
    let body = Body::of(code_id, code);
    let mut slots = Slots::assign(unit.program, &body);
    let only_escapes = unit.representations.only_escapes[code_id];
    let label_slot = (only_escapes && unit.options.check_flow).then(|| slots.add());
    // Leaving for the general version would give up the frame that an escape returns to.
    let may_guess = code.size() <= VERSIONED_SIZE && !only_escapes;
    let (general, fast) = (unit.planner)(
        unit.program,
        &unit.representations,
        &body,
        unit.options.optimise && may_guess,
    );
    let convention = Convention::of(unit.program, &unit.representations, code_id);
    let (signature, result) = match arity {
        Some(Arity { rest: true, .. }) => (closure_signature(REGISTER_ARGUMENTS), Rep::Tagged),
        Some(arity) => (closure_signature(arity.required as usize), Rep::Tagged),
        None => (convention.signature(), convention.result),
    };
    let versions = match fast {
        Some(_) => {
            let general = unit.functions.id(Function::General(id));
            Versions::Fast {
                general,
                exits: Exits::default(),
                here: (Code::START, 0),
                recent: None,
            }
        }
        None => Versions::Only,
    };
    let (asm, registers) = Asm::new(signature, first_site(code));
    let mut emitter = Emitter::new(
        unit,
        (&body, &slots),
        fast.as_ref().unwrap_or(&general),
        asm,
        result,
        versions,
    );
    if let Some(slot) = label_slot {
        emitter.assert_statically(arity.is_none(), "no closure runs a code that keeps its frame");
        emitter.label_activation(slot);
    }
    match arity {
        Some(arity) => emitter.receive_from_closure_call(&registers, arity),
        None => emitter.receive_directly(registers, &convention),
    }
    emitter.blocks();
    let Emitter { asm, versions, .. } = emitter;
    let mut functions = vec![(id, asm)];
    if let Versions::Fast { general: general_id, exits, .. } = versions {
        functions
            .push((general_id, general_version(unit, (&body, &slots), &general, result, exits)));
    }
    functions
}

fn general_version(
    unit: &mut Unit,
    body: (&Body, &Slots),
    plan: &Plan,
    result: Rep,
    exits: Exits,
) -> Asm {
    let code = body.0.code;
    let (mut asm, point) = Asm::new(general_signature(result), first_site(code));
    let (nowhere, entries) =
        (asm.cold_block(), exits.iter().map(|_| asm.block()).collect::<Vec<_>>());
    let mut call = |block| BlockCall::new(block, [], &mut asm.function.dfg.value_lists);
    let table =
        JumpTableData::new(call(nowhere), &entries.iter().copied().map(call).collect::<Vec<_>>());
    ins!(asm, br_table(point[0], asm.function.create_jump_table(table)));
    // Nothing enters at the start, and Cranelift drops what only the start leads to.
    asm.current = asm.block();
    let versions = Versions::General { exits, entries: entries.into_iter().map(Some).collect() };
    let mut emitter = Emitter::new(unit, body, plan, asm, result, versions);
    for &param in code.params() {
        let rep = Rep::of(plan.types[param]);
        let value = emitter.asm.param(emitter.asm.current, rep.machine_type());
        emitter.define(param, value, rep);
    }
    emitter.blocks();
    let Versions::General { entries, .. } =
        std::mem::replace(&mut emitter.versions, Versions::Only)
    else {
        unreachable!("an emitter keeps its kind");
    };
    // A point that the general plan proves unreachable is so in the fast version too.
    for block in entries.into_iter().flatten().chain([nowhere]) {
        emitter.asm.current = block;
        emitter.unreachable();
    }
    emitter.asm
}

impl Emitter<'_, '_> {
    fn receive_directly(&mut self, registers: Vec<Value>, convention: &Convention) {
        let mut registers = registers.into_iter();
        for (index, (&param, &(rep, is_in_register))) in
            self.body.code.params().iter().zip(&convention.params).enumerate()
        {
            let register = if is_in_register { registers.next() } else { None };
            let value =
                register.unwrap_or_else(|| self.asm.load_at(rep.machine_type(), argument(index)));
            self.define(param, value, rep);
        }
    }

    fn receive_from_closure_call(&mut self, registers: &[Value], arity: Arity) {
        let (count_word, required) = (registers[1], arity.required as usize);
        let (accepts, failure) = (accepts(&mut self.asm, count_word, arity), self.asm.cold_block());
        self.asm.leave_unless(accepts, failure);
        let accepted = std::mem::replace(&mut self.asm.current, failure);
        fail_arity(&mut self.asm, self.unit, self.body.code.lambda, count_word);
        self.asm.current = accepted;

        let mut values = vec![registers[0]];
        for index in 0..required {
            values.push(
                registers
                    .get(2 + index)
                    .copied()
                    .unwrap_or_else(|| self.asm.load_at(types::I64, argument(index))),
            );
        }
        if arity.rest {
            for index in required..REGISTER_ARGUMENTS {
                self.asm.store_at(registers[2 + index], argument(index));
            }
            let count = ins!(self.asm, band_imm_u(count_word, i64::from(u32::MAX)));
            let range = [
                self.asm.word(layout::fixnum(required as i64)),
                ins!(self.asm, ishl_imm_u(count, TAG_BITS as i64)),
            ];
            values.push(self.call_runtime("schc_rest_list", &range, None));
        }
        for (&param, value) in self.body.code.params().iter().zip(values) {
            self.define(param, value, Rep::Tagged);
        }
        if arity.rest {
            self.poll();
        }
    }
}

fn accepts(asm: &mut Asm, count_word: Value, arity: Arity) -> Value {
    let condition = if arity.rest { IntCC::UnsignedGreaterThanOrEqual } else { IntCC::Equal };
    ins!(
        asm,
        icmp_imm_u(
            condition,
            ins!(asm, ireduce(types::I32, count_word)),
            i64::from(arity.required)
        )
    )
}

fn fail_arity(asm: &mut Asm, unit: &mut Unit, lambda: LambdaId, count_word: Value) {
    let lambda = &unit.program.lambdas[lambda];
    let expected = match crate::wording::argument_counts(&lambda.arities) {
        _ if lambda.arities.is_empty() => "no call".to_owned(),
        counts if counts == "1" || counts == "at least 1" => format!("{counts} argument"),
        counts => format!("{counts} arguments"),
    };
    let name = match lambda.name.as_str() {
        "" if lambda.role == Role::Procedure
            && !unit.program.files[lambda.position.file].is_library =>
        {
            format!("the procedure at line {}", lambda.position.line)
        }
        "" => "the procedure".to_owned(),
        name => name.to_owned(),
    };
    let check = asm.word(unit.tables.check(ABSENT, &name, &expected, 0).into());
    let call = asm.call_stub(unit, "schc_fail_arity", &[check, count_word]);
    asm.mark_safepoint(call, Vec::new(), ABSENT);
    asm.trap();
}

fn dispatcher(unit: &mut Unit, lambda: LambdaId, entry: &Entry) -> Asm {
    let signature = closure_signature(REGISTER_ARGUMENTS);
    let (mut asm, registers) = Asm::new(signature.clone(), SiteId::from_usize(0));
    for (&arity, code) in unit.program.lambdas[lambda].arities.iter().zip(entry) {
        let Some(code) = *code else { continue };
        let (accepts, next) = (accepts(&mut asm, registers[1], arity), asm.block());
        asm.leave_unless(accepts, next);
        let clause =
            asm.import(unit.functions.id(Function::Clause(code, arity)), signature.clone());
        ins!(asm, return_call(clause, &registers));
        asm.current = next;
    }
    fail_arity(&mut asm, unit, lambda, registers[1]);
    asm.without_lines()
}

/// Takes a closure, a count word and three arguments by the C convention.
fn enter() -> Asm {
    let (mut asm, registers) = Asm::new(
        signature(CallConv::SystemV, &[types::I64; 5], &[types::I64]),
        SiteId::from_usize(0),
    );
    let (signature, code) =
        (asm.function.import_signature(closure_signature(3)), asm.code_of(registers[0]));
    let call = ins!(asm, call_indirect(signature, code, &registers));
    asm.mark_safepoint(call, Vec::new(), ABSENT);
    ins!(asm, return_(&[asm.result(call)]));
    asm.without_lines()
}
