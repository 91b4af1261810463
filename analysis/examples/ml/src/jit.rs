//! From the A-normal form to machine code.
//!
//! A value is a word whose low three bits give its kind. A closure holds the address of its code,
//! its lambda and its captures. Nothing is freed, and a failure ends the process.

use analysis::index_vec::IndexVec;
use analysis::ir::{self, Atom, Behaviour, Call, Callee, Constant, Exit, Kinds, Op, Type};
use cranelift_codegen::ir::{
    AbiParam, Inst, InstBuilder, MemFlagsData, SigRef, Signature, TrapCode, Value,
};
use cranelift_codegen::ir::{condcodes::IntCC, types::I64};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use crate::Fallible;
use crate::lower::{ADD, MODULO, MULTIPLY, SUBTRACT};

/// The kinds, by their low bits. The last three have one value each.
const KINDS: [Kinds; 6] =
    [Kinds::FIXNUM, Kinds::PAIR, Kinds::PROCEDURE, Kinds::NULL, Kinds::FALSE, Kinds::TRUE];
const PAIR: i64 = 1;
const CLOSURE: i64 = 2;
const NIL: i64 = 3;
const FALSE: i64 = 4;
const FLAGS: MemFlagsData = MemFlagsData::trusted();

extern "C" fn allocate(words: usize) -> *mut i64 {
    vec![0; words].leak().as_mut_ptr()
}

extern "C" fn fail(line: i64) -> ! {
    eprintln!("line {line}: the operation fails");
    std::process::exit(1)
}

fn signature(params: usize, call_conv: CallConv) -> Signature {
    let word = AbiParam::new(I64);
    Signature { params: vec![word; params], returns: vec![word], call_conv }
}

/// The compiled program. It gives `None` for a result that is no integer.
pub fn compile(program: &ir::Program) -> Fallible<impl Fn() -> Option<i64> + use<>> {
    let flags = [("opt_level", "speed"), ("preserve_frame_pointers", "true")];
    let mut module = JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names())?);
    // Only the top level is called from Rust, and it makes no tail call.
    let main = program.lambdas[program.main].entry[0].ok_or("no top level")?;
    let mut functions = IndexVec::<ir::CodeId, FuncId>::new();
    for (id, code) in program.codes.iter_enumerated() {
        let convention = if id == main { CallConv::SystemV } else { CallConv::Tail };
        let signature = signature(code.params().len(), convention);
        functions.push(module.declare_anonymous_function(&signature)?);
    }
    let closed = vec![[0_i64; 2]; program.lambdas.len()].leak();
    for (code, &id) in program.codes.iter().zip(&functions) {
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        context.func.signature = module.declarations().get_function_decl(id).signature.clone();
        let mut out = FunctionBuilder::new(&mut context.func, &mut scratch);
        let vars = code.vars.iter().map(|_| out.declare_var(I64)).collect();
        let (module, functions) = (&mut module, &functions);
        Emitter { program, code, module, functions, closed, out, vars, line: 0 }.emit();
        module.define_function(id, &mut context)?;
    }
    module.finalize_definitions()?;
    let address = |code: ir::CodeId| module.get_finalized_function(functions[code]);
    for ((closure, lambda), id) in closed.iter_mut().zip(&program.lambdas).zip(0..) {
        let code = lambda.entry.first().copied().flatten();
        *closure = [code.map_or(0, |code| address(code) as i64), id];
    }
    // SAFETY: the top level has this signature, and a module that is dropped keeps its code.
    let main: extern "C" fn(i64) -> i64 = unsafe { std::mem::transmute(address(main)) };
    Ok(move || Some(main(0)).filter(|word| word & 7 == 0).map(|word| word >> 3))
}

struct Emitter<'a> {
    program: &'a ir::Program,
    code: &'a ir::Code,
    module: &'a mut JITModule,
    functions: &'a IndexVec<ir::CodeId, FuncId>,
    /// The one closure of each lambda that captures nothing.
    closed: &'a [[i64; 2]],
    out: FunctionBuilder<'a>,
    vars: IndexVec<ir::Var, Variable>,
    line: u32,
}

impl Emitter<'_> {
    fn emit(mut self) {
        let code = self.code;
        let blocks: IndexVec<ir::Label, _> =
            code.blocks.iter().map(|_| self.out.create_block()).collect();
        self.out.append_block_params_for_function_params(blocks[0]);
        for label in ir::Graph::of(code).order {
            self.out.switch_to_block(blocks[label]);
            self.bind(code.params(), self.out.block_params(blocks[label]).to_vec());
            let block = &code.blocks[label];
            for step in &block.steps {
                self.line = self.program.sites[step.site].position.line;
                let value = self.operation(&step.op);
                self.bind(&[step.var], vec![value]);
            }
            self.line = self.program.sites[block.exit_site].position.line;
            match &block.exit {
                Exit::TailCall(call) if self.out.func.signature.call_conv == CallConv::Tail => {
                    let (signature, address, args) = self.callee(call);
                    self.out.ins().return_call_indirect(signature, address, &args)
                }
                Exit::TailCall(call) => self.return_with(&Op::Call(call.clone())),
                Exit::Return(atom) => self.return_with(&Op::Copy(*atom)),
                Exit::Jump(target, args) => {
                    let args = self.atoms(args);
                    self.bind(&code.blocks[*target].params, args);
                    self.out.ins().jump(blocks[*target], &[])
                }
                Exit::Branch { test, then, otherwise } => {
                    let is_false = self.has_type(*test, Kinds::FALSE.into());
                    self.out.ins().brif(is_false, blocks[*otherwise], &[], blocks[*then], &[])
                }
                _ => self.out.ins().trap(TrapCode::unwrap_user(1)),
            };
        }
        self.out.seal_all_blocks();
        self.out.finalize(self.module.target_config());
    }

    fn return_with(&mut self, op: &Op) -> Inst {
        let value = self.operation(op);
        self.out.ins().return_(&[value])
    }

    fn operation(&mut self, op: &Op) -> Value {
        match op {
            Op::Copy(atom) => self.atom(*atom),
            Op::Primitive(id, args) => self.primitive(&self.program.primitives[*id], args),
            Op::Call(call) => {
                let callee = self.callee(call);
                self.call(callee)
            }
            // `let rec` binds one function, so no closure captures one that is made later.
            Op::Closure(closure) => {
                let code = closure.entry[0].map(|code| self.address(code));
                let header =
                    [code.unwrap_or_else(|| self.word(0)), self.word(closure.lambda.raw().into())];
                let captures = self.atoms(&closure.captures);
                self.make(CLOSURE, &[&header[..], &captures].concat())
            }
            Op::Captured { closure, index, .. } => self.field(*closure, CLOSURE, 2 + index),
            Op::IsClosureOf(atom, lambda) => {
                // A value of another kind is read as the closure of the top level.
                let is_closure = self.has_type(*atom, Kinds::PROCEDURE.into());
                let [value, other] =
                    [*atom, Atom::Lambda(self.program.main)].map(|it| self.atom(it));
                let closure = self.out.ins().select(is_closure, value, other);
                let found = self.out.ins().load(I64, FLAGS, closure, 8 - CLOSURE as i32);
                let is_same =
                    self.out.ins().icmp_imm_s(IntCC::Equal, found, i64::from(lambda.raw()));
                self.boolean(is_same)
            }
            _ => unreachable!("the optimiser adds no {op:?} unless asked to"),
        }
    }

    fn primitive(&mut self, primitive: &ir::Primitive, args: &[Atom]) -> Value {
        for (index, &arg) in args.iter().enumerate() {
            let fits = self.has_type(arg, primitive.param(index));
            self.require(fits);
        }
        let values = self.atoms(args);
        let (a, b) = (values[0], values[values.len() - 1]);
        let truth = match (primitive.behaviour, primitive.tag) {
            (_, Some(ADD)) => return self.out.ins().iadd(a, b),
            (_, Some(SUBTRACT)) => return self.out.ins().isub(a, b),
            (_, Some(MULTIPLY)) => {
                let factor = self.out.ins().sshr_imm_u(b, 3);
                return self.out.ins().imul(a, factor);
            }
            (_, Some(MODULO)) => {
                self.require(b);
                return self.out.ins().srem(a, b);
            }
            (Behaviour::Make(_), _) => return self.make(PAIR, &values),
            (Behaviour::Get(_, index), _) => return self.field(args[0], PAIR, index),
            (Behaviour::Is(ty), _) => self.has_type(args[0], ty),
            (Behaviour::Same, _) => self.out.ins().icmp(IntCC::Equal, a, b),
            _ => self.out.ins().icmp(IntCC::SignedLessThan, a, b),
        };
        self.boolean(truth)
    }

    /// Not zero if `atom` has the type. It is a constant where the analysis has proven that.
    fn has_type(&mut self, atom: Atom, ty: Type) -> Value {
        if self.program.type_of(self.code, atom).is_within(ty) {
            return self.word(1);
        }
        let wanted = (0..).zip(KINDS).filter(|&(_, kind)| ty.overlaps(kind));
        let (mask, value) = (self.word(wanted.map(|(bits, _)| 1 << bits).sum()), self.atom(atom));
        let kind = self.out.ins().band_imm_u(value, 7);
        let shifted = self.out.ins().ushr(mask, kind);
        self.out.ins().band_imm_u(shifted, 1)
    }

    fn require(&mut self, truth: Value) {
        let (next, failure) = (self.out.create_block(), self.out.create_block());
        self.out.ins().brif(truth, next, &[], failure, &[]);
        self.out.switch_to_block(failure);
        self.out.set_cold_block(failure);
        self.call_rust(fail as *const (), self.line.into());
        self.out.ins().trap(TrapCode::unwrap_user(1));
        self.out.switch_to_block(next);
    }

    /// Every function of the source takes one argument, so a closure needs no check of the count.
    fn callee(&mut self, call: &Call) -> (SigRef, Value, Vec<Value>) {
        let mut args = self.atoms(&call.args);
        let address = match call.callee {
            Callee::Direct(code) => self.address(code),
            Callee::Value(closure, _) => {
                let is_closure = self.has_type(closure, Kinds::PROCEDURE.into());
                self.require(is_closure);
                args.insert(0, self.atom(closure));
                self.field(closure, CLOSURE, 0)
            }
        };
        (self.out.import_signature(signature(args.len(), CallConv::Tail)), address, args)
    }

    fn call(&mut self, (signature, address, args): (SigRef, Value, Vec<Value>)) -> Value {
        let call = self.out.ins().call_indirect(signature, address, &args);
        self.out.inst_results(call)[0]
    }

    fn call_rust(&mut self, function: *const (), argument: i64) -> Value {
        let [address, argument] = [function as i64, argument].map(|word| self.word(word));
        let signature = self.out.import_signature(signature(1, CallConv::SystemV));
        self.call((signature, address, vec![argument]))
    }

    fn address(&mut self, code: ir::CodeId) -> Value {
        let function = self.module.declare_func_in_func(self.functions[code], self.out.func);
        self.out.ins().func_addr(I64, function)
    }

    fn make(&mut self, kind: i64, words: &[Value]) -> Value {
        let object = self.call_rust(allocate as *const (), words.len() as i64);
        for (index, &word) in (0..).zip(words) {
            self.out.ins().store(FLAGS, word, object, 8 * index);
        }
        self.out.ins().iadd_imm_s(object, kind)
    }

    fn field(&mut self, object: Atom, kind: i64, index: u32) -> Value {
        let object = self.atom(object);
        self.out.ins().load(I64, FLAGS, object, 8 * index as i32 - kind as i32)
    }

    fn boolean(&mut self, truth: Value) -> Value {
        let [yes, no] = [FALSE + 1, FALSE].map(|word| self.word(word));
        self.out.ins().select(truth, yes, no)
    }

    fn atom(&mut self, atom: Atom) -> Value {
        let word = match atom {
            Atom::Var(var) => return self.out.use_var(self.vars[var]),
            Atom::Lambda(lambda) => self.closed[lambda.index()].as_ptr() as i64 + CLOSURE,
            Atom::Constant(id) => match self.program.constants[id] {
                Constant::Fixnum(number) => number << 3,
                Constant::Boolean(truth) => FALSE + i64::from(truth),
                _ => NIL,
            },
        };
        self.word(word)
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<Value> {
        atoms.iter().map(|&atom| self.atom(atom)).collect()
    }

    fn word(&mut self, word: i64) -> Value {
        self.out.ins().iconst(I64, word)
    }

    fn bind(&mut self, vars: &[ir::Var], values: Vec<Value>) {
        for (&var, value) in vars.iter().zip(values) {
            self.out.def_var(self.vars[var], value);
        }
    }
}
