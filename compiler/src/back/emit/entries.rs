//! The start of each kind of function.

use analysis::ir::{Arity, Code, Entry, LambdaId, Role, SiteId};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Value, types};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::FuncId;
use schc_abi::layout::{self, TAG_BITS};
use schc_abi::machine::REGISTER_ARGUMENTS;
use schc_abi::tables::ABSENT;

use super::Emitter;
use super::asm::{Asm, Emitted, argument, ins};
use super::slots::Slots;
use super::versions::{Exits, Versions};
use crate::back::Unit;
use crate::back::conventions::{Convention, closure_signature};
use crate::back::plan::{Body, Plan};
use crate::back::represent::Rep;
use crate::back::symbols::Function;

/// A clause up to this size is compiled twice rather than forwarded to its direct version.
const DUPLICATED_SIZE: usize = 10;
/// A larger code gets no fast version: Cranelift is slow on a function with thousands of entries.
const VERSIONED_SIZE: usize = 2000;

/// Emits a function, and its general version if it has one.
pub fn emit(
    unit: &mut Unit,
    context: &mut FunctionBuilderContext,
    id: FuncId,
    function: &Function,
) -> Vec<Emitted> {
    let program = unit.program;
    match *function {
        Function::Direct(code) => {
            procedure(unit, context, id, &Body::of(code, &program.codes[code]), None)
        }
        Function::Clause(code, arity) => {
            let original = &program.codes[code];
            let forwards =
                unit.representations.is_called_directly[code] && original.size() > DUPLICATED_SIZE;
            let forwarder = forwards.then(|| original.forwarder(code));
            let body = Body::of(code, forwarder.as_ref().unwrap_or(original));
            procedure(unit, context, id, &body, Some(arity))
        }
        Function::Dispatch(lambda, ref entry) => vec![dispatcher(unit, context, id, lambda, entry)],
        Function::Enter => vec![enter(unit, context, id)],
        Function::General { .. } | Function::External(..) => Vec::new(),
    }
}

fn first_site(code: &Code) -> SiteId {
    let start = &code.blocks[Code::START];
    start.steps.first().map_or(start.exit_site, |step| step.site)
}

/// `arity` is given for a function that closures point at.
fn procedure(
    unit: &mut Unit,
    context: &mut FunctionBuilderContext,
    id: FuncId,
    body: &Body,
    arity: Option<Arity>,
) -> Vec<Emitted> {
    let (program, representations) = (unit.program, unit.representations);
    let mut slots = Slots::assign(program, body);
    if representations.only_escapes[body.id] && unit.options.check_flow {
        slots.add_label();
    }
    let may_guess = unit.options.optimise && body.code.size() <= VERSIONED_SIZE;
    let (general, fast) = (unit.planner)(program, representations, body, may_guess);
    let result = if arity.is_some() { Rep::Tagged } else { representations.results[body.id] };
    let versions = match fast {
        Some(_) => Versions::Fast {
            general: unit.symbols.function(Function::General { fast: id, result }),
            exits: Exits::default(),
            here: (Code::START, 0),
            recent: None,
        },
        None => Versions::Only,
    };

    let mut emitted = Emitted::empty(&unit.symbols, id);
    let (asm, registers) =
        Asm::new(&mut emitted, context, &unit.symbols, Some(first_site(body.code)));
    let plan = fast.as_ref().unwrap_or(&general);
    let mut emitter = Emitter::new(unit, (body, &slots), plan, asm, result, versions);
    if let Some(slot) = slots.label {
        emitter.assert_can_keep_frame(arity.is_none());
        emitter.asm.label_activation(slot);
    }
    match arity {
        Some(arity) => emitter.receive_from_closure_call(&registers, arity),
        None => emitter.receive_directly(registers),
    }
    emitter.blocks();
    let Versions::Fast { general: id, exits, .. } = emitter.finish() else { return vec![emitted] };
    vec![emitted, general_version(unit, context, id, (body, &slots), &general, result, exits)]
}

fn general_version(
    unit: &mut Unit,
    context: &mut FunctionBuilderContext,
    id: FuncId,
    (body, slots): (&Body, &Slots),
    plan: &Plan,
    result: Rep,
    exits: Exits,
) -> Emitted {
    let mut emitted = Emitted::empty(&unit.symbols, id);
    let (mut asm, point) =
        Asm::new(&mut emitted, context, &unit.symbols, Some(first_site(body.code)));
    slots.label.into_iter().for_each(|slot| asm.label_activation(slot));
    let entries: Vec<_> = exits.iter().map(|_| asm.block()).collect();
    let nowhere = asm.cold_block();
    asm.switch(point[0], (0..).zip(entries.iter().copied()), nowhere);
    // Nothing enters at the start, and Cranelift drops what only the start leads to.
    let start = asm.warm_block();
    asm.switch_to(start);
    let versions = Versions::General { exits, entries: entries.into_iter().map(Some).collect() };
    let mut emitter = Emitter::new(unit, (body, slots), plan, asm, result, versions);
    for &param in body.code.params() {
        let rep = Rep::of(plan.types[param]);
        let value = emitter.asm.param(start, rep.machine_type());
        emitter.define(param, value, rep);
    }
    emitter.blocks();
    let Versions::General { entries, .. } = &mut emitter.versions else {
        unreachable!("an emitter keeps its kind");
    };
    // A point that the general plan proves unreachable is so in the fast version too.
    for block in std::mem::take(entries).into_iter().flatten().chain([nowhere]) {
        emitter.asm.switch_to(block);
        emitter.unreachable();
    }
    emitter.finish();
    emitted
}

impl Emitter<'_, '_> {
    fn receive_directly(&mut self, registers: Vec<Value>) {
        let convention = Convention::of(self.program, self.unit.representations, self.body.id);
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
        let accepts = accepts(&mut self.asm, count_word, arity);
        let lambda = self.body.code.lambda;
        let failure =
            self.side_path(move |this| fail_arity(&mut this.asm, this.unit, lambda, count_word));
        self.asm.leave_unless(accepts, failure);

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

fn dispatcher(
    unit: &mut Unit,
    context: &mut FunctionBuilderContext,
    id: FuncId,
    lambda: LambdaId,
    entry: &Entry,
) -> Emitted {
    let mut emitted = Emitted::empty(&unit.symbols, id);
    let (mut asm, registers) = Asm::new(&mut emitted, context, &unit.symbols, None);
    for (&arity, code) in unit.program.lambdas[lambda].arities.iter().zip(entry) {
        let Some(code) = *code else { continue };
        let (accepts, next) = (accepts(&mut asm, registers[1], arity), asm.block());
        asm.leave_unless(accepts, next);
        let clause = unit.symbols.function(Function::Clause(code, arity));
        let taken = &registers[..unit.symbols.signature(clause).params.len()];
        ins!(asm, return_call(asm.import_declared(&mut unit.symbols, clause), taken));
        asm.switch_to(next);
    }
    fail_arity(&mut asm, unit, lambda, registers[1]);
    asm.finish();
    emitted
}

/// Calls a closure for the runtime.
fn enter(unit: &Unit, context: &mut FunctionBuilderContext, id: FuncId) -> Emitted {
    let mut emitted = Emitted::empty(&unit.symbols, id);
    let (mut asm, registers) = Asm::new(&mut emitted, context, &unit.symbols, None);
    let signature = asm.builder.import_signature(closure_signature(3));
    let call = ins!(asm, call_indirect(signature, asm.code_of(registers[0]), &registers));
    asm.mark_safepoint(call, Vec::new(), ABSENT);
    ins!(asm, return_(&[asm.result(call)]));
    asm.finish();
    emitted
}
