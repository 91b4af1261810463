//! The conventions by which machine functions are called.

use analysis::ir::{CodeId, Program};
use cranelift_codegen::ir::{AbiParam, Signature, Type, types};
use cranelift_codegen::isa::CallConv;
use schc_abi::machine::REGISTER_ARGUMENTS;

use super::represent::{Rep, Representations};

/// Both targets pass this many in registers under the `tail` convention.
const INTEGER_REGISTERS: usize = 6;
const FLOAT_REGISTERS: usize = 8;

impl Rep {
    pub fn machine_type(self) -> Type {
        match self {
            Rep::Tagged | Rep::Word => types::I64,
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

/// A general version takes the number of the point to resume at.
pub fn general_signature(result: Rep) -> Signature {
    signature(CallConv::Tail, &[types::I32], &[result.machine_type()])
}

/// The runtime passes a closure, a count word and three arguments by the C convention.
pub fn enter_signature() -> Signature {
    signature(CallConv::SystemV, &[types::I64; 5], &[types::I64])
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
            Rep::Float => (Rep::Float, floats.next().is_some()),
            rep => (rep, integers.next().is_some()),
        });
        Convention { params: params.collect(), result: representations.results[id] }
    }

    pub fn signature(&self) -> Signature {
        let in_registers = self.params.iter().filter(|(_, is_in_register)| *is_in_register);
        let params: Vec<Type> = in_registers.map(|(rep, _)| rep.machine_type()).collect();
        signature(CallConv::Tail, &params, &[self.result.machine_type()])
    }
}
