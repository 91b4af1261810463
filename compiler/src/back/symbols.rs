//! The functions and the data of a program, each declared to Cranelift's module when first met.

use analysis::ir::{Arity, CodeId, Entry, LambdaId, Program, Role};
use cranelift_codegen::ir::{self, FuncRef, GlobalValue, GlobalValueData, Signature};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_module::{DataId, FuncId, Linkage, Module, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use schc_abi::machine::{
    ENTER_SYMBOL, IMAGE_SYMBOL, REGISTER_ARGUMENTS, RUNTIME_PREFIX, STATE_SYMBOL,
};

use super::conventions::{Convention, closure_signature, enter_signature, general_signature};
use super::represent::{Rep, Representations, sole_code};
use crate::primitives::{self, Implementation};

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
    General { fast: FuncId, result: Rep },
    /// What the runtime calls a closure through.
    Enter,
    /// Defined by the runtime or the C library.
    External(&'static str, Signature),
}

pub struct Symbols<'p> {
    program: &'p Program,
    representations: &'p Representations,
    pub module: ObjectModule,
    /// The runtime's [`schc_abi::machine::State`].
    pub state: DataId,
    /// Globals, literals and the closures of closed lambdas.
    pub image: DataId,
    /// In the order that they were met.
    functions: IndexMap<Function, FuncId, FxBuildHasher>,
    /// How many functions want each name.
    namesakes: FxHashMap<String, usize>,
}

impl<'p> Symbols<'p> {
    pub fn new(
        program: &'p Program,
        representations: &'p Representations,
        isa: OwnedTargetIsa,
    ) -> Self {
        let builder = ObjectBuilder::new(isa, "scheme", default_libcall_names());
        let mut module = ObjectModule::new(builder.expect("both targets use ELF"));
        let mut data = |name, linkage| {
            module.declare_data(name, linkage, true, false).expect("a name that is still free")
        };
        let (state, image) =
            (data(STATE_SYMBOL, Linkage::Import), data(IMAGE_SYMBOL, Linkage::Hidden));
        // The module merges symbols of one name, so no procedure may take one of the C library's.
        let in_c_library = primitives::all().filter_map(|row| match row.implementation {
            Implementation::Math(symbol) => Some((symbol.to_owned(), 1)),
            _ => None,
        });
        let (functions, namesakes) = (IndexMap::default(), in_c_library.collect());
        Symbols { program, representations, module, state, image, functions, namesakes }
    }

    pub fn function(&mut self, function: Function) -> FuncId {
        if let Some(&id) = self.functions.get(&function) {
            return id;
        }
        let (name, linkage) = match function {
            Function::External(symbol, _) => (symbol.to_owned(), Linkage::Import),
            Function::Enter => (ENTER_SYMBOL.to_owned(), Linkage::Hidden),
            _ => (self.unique(self.name_for(&function)), Linkage::Local),
        };
        let id = (self.module.declare_function(&name, linkage, &self.signature_for(&function)))
            .expect("each name stands for one function, with one signature");
        self.functions.insert(function, id);
        id
    }

    /// The code address of a closure with `entry`.
    pub fn of_entry(&mut self, lambda: LambdaId, entry: &Entry) -> FuncId {
        self.function(match sole_code(entry) {
            Some(code) => Function::Clause(code, self.program.lambdas[lambda].arities[0]),
            None => Function::Dispatch(lambda, entry.clone()),
        })
    }

    /// The function that was met after `count` others.
    pub fn met(&self, count: usize) -> Option<(Function, FuncId)> {
        self.functions.get_index(count).map(|(function, &id)| (function.clone(), id))
    }

    /// The name that debuggers and listings show.
    pub fn name(&self, id: FuncId) -> &str {
        self.module.declarations().get_function_decl(id).name.as_deref().unwrap_or_default()
    }

    pub fn data_name(&self, id: DataId) -> &str {
        self.module.declarations().get_data_decl(id).name.as_deref().unwrap_or_default()
    }

    pub fn signature(&self, id: FuncId) -> &Signature {
        &self.module.declarations().get_function_decl(id).signature
    }

    /// Lets `user` refer to a function.
    ///
    /// Every reference is *colocated*, which makes it relative to the instruction and so position
    /// independent without a table of addresses. That holds for imports too: the runtime is linked
    /// into the executable, and the C library is only called, which the linker does through a stub.
    pub fn refer_to_function(&mut self, id: FuncId, user: &mut ir::Function) -> FuncRef {
        let reference = self.module.declare_func_in_func(id, user);
        user.dfg.ext_funcs[reference].colocated = true;
        reference
    }

    /// Likewise for data.
    pub fn refer_to_data(&self, id: DataId, user: &mut ir::Function) -> GlobalValue {
        let reference = self.module.declare_data_in_func(id, user);
        if let GlobalValueData::Symbol { colocated, .. } = &mut user.global_values[reference] {
            *colocated = true;
        }
        reference
    }

    fn signature_for(&self, function: &Function) -> Signature {
        match function {
            Function::Direct(code) => {
                Convention::of(self.program, self.representations, *code).signature()
            }
            Function::Clause(_, Arity { rest: true, .. }) | Function::Dispatch(..) => {
                closure_signature(REGISTER_ARGUMENTS)
            }
            Function::Clause(_, arity) => closure_signature(arity.required as usize),
            Function::General { result, .. } => general_signature(*result),
            Function::Enter => enter_signature(),
            Function::External(_, signature) => signature.clone(),
        }
    }

    fn name_for(&self, function: &Function) -> String {
        let of_code = |code: CodeId| self.procedure_name(self.program.codes[code].lambda);
        match *function {
            Function::Direct(code) => of_code(code),
            Function::Clause(code, _) => format!("{}.entry", of_code(code)),
            Function::Dispatch(lambda, _) => format!("{}.dispatch", self.procedure_name(lambda)),
            Function::General { fast, .. } => {
                let numbered = self.name(fast);
                format!("{}.general", numbered.split_once('#').map_or(numbered, |(name, _)| name))
            }
            Function::Enter | Function::External(..) => unreachable!("the runtime names these"),
        }
    }

    fn procedure_name(&self, lambda: LambdaId) -> String {
        let lambda = &self.program.lambdas[lambda];
        match (lambda.name.as_str(), lambda.role) {
            ("", Role::TopLevel) => "top-level".to_owned(),
            ("", _) => format!("lambda:{}:{}", lambda.position.line, lambda.position.column),
            // The linker takes `@` for the start of a version, and `#` numbers repeated names.
            (name, _) => name.replace(|c: char| c.is_control() || "@#".contains(c), "_"),
        }
    }

    /// Numbers a name that is taken.
    fn unique(&mut self, name: String) -> String {
        let reserved = usize::from(name.starts_with(RUNTIME_PREFIX));
        let count = self.namesakes.entry(name.clone()).or_insert(reserved);
        *count += 1;
        if *count == 1 { name } else { format!("{name}#{count}") }
    }
}
