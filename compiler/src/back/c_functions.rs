//! The symbols of the C functions that a program declares.
//!
//! The module merges symbols of one name, but a Scheme procedure may be called `abs` too, and one C
//! function may be declared with several types. So each declaration has a name of its own in the
//! module, and gets the real one in the object file, where a local symbol hides nothing.
//!
//! Each declaration also has a stub that jumps to the function. The linker therefore looks for the
//! same symbols under every flag, whichever calls the optimiser drops. On x86-64 the stub says that
//! vector registers hold arguments, which a variadic function needs and Cranelift cannot express.

use analysis::ir::Program;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::{Signature, Type, types};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{FuncId, Linkage, Module, ModuleReloc};
use cranelift_object::{ObjectModule, ObjectProduct};
use indexmap::IndexMap;

use super::conventions::signature;
use super::{Error, Target};
use crate::primitives::foreign::{CFunction, CType, READ_ERRNO};

const STUB_ALIGNMENT: u64 = 16;

pub struct CFunctions {
    target: Target,
    /// By the name of the primitive.
    declared: IndexMap<String, Declared>,
    /// Whether the program can look at `errno`.
    pub keeps_errno: bool,
}

struct Declared {
    function: CFunction,
    import: FuncId,
    stub: FuncId,
}

impl CFunctions {
    pub fn declare(program: &Program, target: Target, module: &mut ObjectModule) -> CFunctions {
        let mut declared = IndexMap::new();
        for primitive in program.primitives.all() {
            let Some(function) = CFunction::of(primitive) else { continue };
            // No procedure has a `#` in its name, except before a number.
            let mut declare = |role, linkage| {
                let name = format!("{function}#{role}");
                let id = module.declare_function(&name, linkage, &signature_of(&function));
                id.expect("a name that is still free")
            };
            let (import, stub) = (declare("C", Linkage::Import), declare("stub", Linkage::Local));
            declared.insert(primitive.name.clone(), Declared { function, import, stub });
        }
        let keeps_errno = program.primitives.named(READ_ERRNO).is_some();
        CFunctions { target, declared, keeps_errno }
    }

    pub fn is_empty(&self) -> bool {
        self.declared.is_empty()
    }

    /// The declaration of the primitive with this name, and what to call for it.
    pub fn callee(&self, name: &str) -> (CFunction, FuncId) {
        let Declared { function, import, stub } = &self.declared[name];
        let passes_floats = function.params.iter().any(|&param| register_type(param).is_float());
        let needs_stub = passes_floats && self.target == Target::X86_64;
        (function.clone(), if needs_stub { *stub } else { *import })
    }

    pub fn define_stubs(&self, module: &mut ObjectModule) -> Result<(), Error> {
        let (code, offset, kind, addend): (&[u8], _, _, _) = match self.target {
            // mov eax, 8; jmp [rip + function@GOTPCREL]
            Target::X86_64 => (b"\xb8\x08\0\0\0\xff\x25\0\0\0\0", 7, Reloc::X86GOTPCRel4, -4),
            // b function
            Target::Aarch64 => (b"\0\0\0\x14", 0, Reloc::Arm64Call, 0),
        };
        for &Declared { import, stub, .. } in self.declared.values() {
            let jump = ModuleReloc { offset, kind, name: import.into(), addend };
            (module.define_function_bytes(stub, STUB_ALIGNMENT, code, &[jump]))
                .map_err(Error::internal)?;
        }
        Ok(())
    }

    pub fn give_real_names(&self, product: &mut ObjectProduct) {
        for Declared { function, import, stub } in self.declared.values() {
            for (id, suffix) in [(import, ""), (stub, ".stub")] {
                let symbol = product.function_symbol(*id);
                product.object.symbol_mut(symbol).name = [&function.symbol, suffix].concat().into();
            }
        }
    }
}

/// An integer of any width travels extended to a whole word, also on the stack.
fn register_type(ty: CType) -> Type {
    match ty {
        CType::Float => types::F32,
        CType::Double => types::F64,
        _ => types::I64,
    }
}

/// A `void` function is taken to return a word, which nothing reads.
fn signature_of(function: &CFunction) -> Signature {
    let params: Vec<Type> = function.params.iter().copied().map(register_type).collect();
    signature(CallConv::SystemV, &params, &[register_type(function.result)])
}
