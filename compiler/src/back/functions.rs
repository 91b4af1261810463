//! The machine functions of a program, and the conventions by which they are called.

use super::link::IMAGE_SYMBOL;
use analysis::ir::{Arity, CodeId, Entry, LambdaId, Program};
use cranelift_codegen::ir::{AbiParam, Signature, Type, types};
use cranelift_codegen::isa::CallConv;
use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use schc_abi::machine::REGISTER_ARGUMENTS;
use schc_abi::tables::{CODE_SYMBOL, DIRECTORY_SYMBOL};

use super::represent::{Rep, Representations, sole_code};

/// Both targets pass this many in registers under the `tail` convention.
const INTEGER_REGISTERS: usize = 6;
const FLOAT_REGISTERS: usize = 8;

/// Something that code calls or takes the address of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// Takes a code's parameters as they are represented.
    Direct(CodeId),
    /// Takes a closure, a count word and tagged arguments, for one clause.
    Clause(CodeId, Arity),
    /// Takes the same, and picks a clause.
    Dispatch(LambdaId, Entry),
    /// The general version of a `Direct` or `Clause` function. Takes the point to resume at.
    General(FunctionId),
    /// What the runtime calls a closure through.
    Enter,
    /// Defined by the runtime or the C library.
    External(&'static str),
}

index_vec::define_index_type! {
    pub struct FunctionId = u32;
}

/// The functions met so far, in the order that they were met.
#[derive(Default)]
pub struct Functions(IndexSet<Function, FxBuildHasher>);

impl Functions {
    pub fn id(&mut self, function: Function) -> FunctionId {
        self.0.insert_full(function).0.into()
    }

    pub fn get(&self, id: FunctionId) -> Option<&Function> {
        self.0.get_index(id.index())
    }

    pub fn all(&self) -> impl Iterator<Item = &Function> {
        self.0.iter()
    }

    /// The code address of a closure with `entry`.
    pub fn of_entry(&mut self, program: &Program, lambda: LambdaId, entry: &Entry) -> FunctionId {
        self.id(match sole_code(entry) {
            Some(code) => Function::Clause(code, program.lambdas[lambda].arities[0]),
            None => Function::Dispatch(lambda, entry.clone()),
        })
    }

    /// The names that debuggers and listings show. Functions that would share one are numbered.
    pub fn names(&self, program: &Program) -> IndexVec<FunctionId, String> {
        let is_fixed =
            |function: &&Function| matches!(function, Function::Enter | Function::External(_));
        // Symbols of one name are merged, so the runtime's and the C library's are taken first.
        let fixed = self.0.iter().filter(is_fixed).map(|function| self.name(program, function));
        let taken = fixed.chain([CODE_SYMBOL, DIRECTORY_SYMBOL, IMAGE_SYMBOL].map(str::to_owned));
        let mut counts: FxHashMap<String, usize> = taken.map(|name| (name, 1)).collect();
        let unique = |function: &Function| {
            let name = self.name(program, function);
            match *counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
                count if count > 1 && !is_fixed(&function) => format!("{name}#{count}"),
                _ => name,
            }
        };
        self.0.iter().map(unique).collect()
    }

    fn name(&self, program: &Program, function: &Function) -> String {
        let of_code = |code: &CodeId| procedure_name(program, program.codes[*code].lambda);
        match function {
            Function::Direct(code) => of_code(code),
            Function::Clause(code, _) => format!("{}.entry", of_code(code)),
            Function::Dispatch(lambda, _) => {
                format!("{}.dispatch", procedure_name(program, *lambda))
            }
            Function::General(fast) => {
                format!("{}.general", self.name(program, &self.0[fast.index()]))
            }
            Function::Enter => schc_abi::machine::ENTER_SYMBOL.to_owned(),
            Function::External(symbol) => (*symbol).to_owned(),
        }
    }
}

fn procedure_name(program: &Program, lambda: LambdaId) -> String {
    let lambda = &program.lambdas[lambda];
    match (lambda.name.as_str(), lambda.role) {
        ("", analysis::ir::Role::TopLevel) => "top-level".to_owned(),
        ("", _) => format!("lambda:{}:{}", lambda.position.line, lambda.position.column),
        // The linker takes `@` for the start of a version, and `#` numbers repeated names.
        (name, _) => name.replace(|c: char| c.is_control() || "@#".contains(c), "_"),
    }
}

impl Rep {
    pub fn machine_type(self) -> Type {
        match self {
            Rep::Tagged => types::I64,
            Rep::Float => types::F64,
        }
    }
}

pub fn signature(convention: CallConv, params: &[Type], results: &[Type]) -> Signature {
    let abi = |types: &[Type]| types.iter().copied().map(AbiParam::new).collect();
    Signature { params: abi(params), returns: abi(results), call_conv: convention }
}

/// The signature of a call through a closure with `count` arguments. As nothing goes on the stack,
/// a callee may be given fewer registers than it declares.
pub fn closure_signature(count: usize) -> Signature {
    let words = [types::I64; 2 + REGISTER_ARGUMENTS];
    signature(CallConv::Tail, &words[..2 + count.min(REGISTER_ARGUMENTS)], &[types::I64])
}

/// How the parameters and the result of a direct call travel.
pub struct Convention {
    /// For each parameter, its form and whether it is in a register or in the argument buffer.
    pub params: Vec<(Rep, bool)>,
    pub result: Rep,
}

impl Convention {
    pub fn of(program: &Program, representations: &Representations, id: CodeId) -> Convention {
        let code = &program.codes[id];
        let (mut integers, mut floats) = (0..INTEGER_REGISTERS, 0..FLOAT_REGISTERS);
        let params = code.params().iter().map(|&param| match Rep::of(code.vars[param].ty) {
            Rep::Tagged => (Rep::Tagged, integers.next().is_some()),
            Rep::Float => (Rep::Float, floats.next().is_some()),
        });
        Convention { params: params.collect(), result: representations.results[id] }
    }

    pub fn signature(&self) -> Signature {
        let in_registers = self.params.iter().filter(|(_, is_in_register)| *is_in_register);
        let params: Vec<Type> = in_registers.map(|(rep, _)| rep.machine_type()).collect();
        signature(CallConv::Tail, &params, &[self.result.machine_type()])
    }
}
