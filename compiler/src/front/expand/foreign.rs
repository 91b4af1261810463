//! `foreign-procedure`: a lambda around the primitive that calls a C function.

use analysis::ir::Constant;
use schc_abi::machine::RUNTIME_PREFIX;

use super::keyword::Keyword;
use super::{Expander, Result};
use crate::front::syntax::Syntax;
use crate::front::tree::{Expr, OpenCoding, Operation};
use crate::primitives::foreign::{CFunction, CType};

/// As many as C promises.
const MAX_PARAMETERS: usize = 127;

impl Expander<'_> {
    pub(super) fn foreign_procedure(&mut self, operands: &[Syntax], form: Syntax) -> Result<Expr> {
        let [conventions @ .., symbol, params, result] = operands else {
            return Err(self.malformed(Keyword::ForeignProcedure, form));
        };
        let function = CFunction {
            symbol: self.c_symbol(*symbol)?,
            params: self.c_parameters(*params)?,
            result: self.c_type(*result)?,
        };
        for &convention in conventions {
            self.check_convention(convention, &function)?;
        }
        self.sources.declare_c_function(&function.symbol, self.forms.position(*symbol));
        let count = function.params.len();
        let call = Operation::CallC(self.tree.c_functions.push(function));
        let clause = self.synthetic_clause(count, false, form, |this, parameters| {
            let operands = parameters.iter().map(|&it| this.reference(it, form)).collect();
            this.operation(call, operands, form)
        });
        Ok(self.lambda_of(vec![clause], Some(OpenCoding::Call), form))
    }

    fn c_symbol(&mut self, form: Syntax) -> Result<String> {
        let Some(Constant::String(symbol)) = self.forms.literal(form) else {
            let message = "the name of a C function must be a literal string";
            return Err(self.fault_with_help(form, message, "the linker must find it by name"));
        };
        let symbol = symbol.to_string();
        if symbol.is_empty() || !symbol.chars().all(|it| it.is_alphanumeric() || "_$".contains(it))
        {
            return Err(self.fault(form, format!("{symbol:?} is not the name of a C function")));
        }
        if symbol.starts_with(RUNTIME_PREFIX) {
            let message = format!("names that start with `{RUNTIME_PREFIX}` belong to the runtime");
            return Err(self.fault(form, message));
        }
        Ok(symbol)
    }

    fn c_parameters(&mut self, list: Syntax) -> Result<Vec<CType>> {
        let forms = self.parts(Keyword::ForeignProcedure, list)?;
        if forms.len() > MAX_PARAMETERS {
            let message = format!("a C function can have at most {MAX_PARAMETERS} parameters");
            return Err(self.fault(list, message));
        }
        let parameter = |form| match self.c_type(form)? {
            CType::Void => {
                let help = "write () for a function without parameters";
                Err(self.fault_with_help(form, "only a result can be `void`", help))
            }
            ty => Ok(ty),
        };
        forms.into_iter().map(parameter).collect()
    }

    fn c_type(&mut self, form: Syntax) -> Result<CType> {
        self.forms.word(form).and_then(CType::named).ok_or_else(|| {
            let message = format!("`{}` is not a foreign type", self.forms.sketch(form));
            let help = format!("the types are {}", Vec::from_iter(CType::names()).join(" "));
            self.fault_with_help(form, message, help)
        })
    }

    /// Both targets call every function alike, so a convention changes nothing.
    fn check_convention(&mut self, form: Syntax, function: &CFunction) -> Result<()> {
        let is_plain = matches!(self.forms.word(form), Some("__cdecl" | "__collect_safe"))
            || self.forms.literal(form) == Some(&Constant::Boolean(false));
        if is_plain {
            return Ok(());
        }
        match self.fixed_parameters(form).and_then(|count| function.params.get(count..)) {
            Some(further) if further.contains(&CType::Float) => {
                let message = "a variadic function takes no `float` after its fixed parameters";
                Err(self.fault_with_help(form, message, "C passes a `double` in its place"))
            }
            Some(_) => Ok(()),
            None => {
                let message = format!("`{}` is not a calling convention", self.forms.sketch(form));
                let help = "leave it out, or write (__varargs_after N) after N fixed parameters";
                Err(self.fault_with_help(form, message, help))
            }
        }
    }

    /// The number in `(__varargs_after count)`.
    fn fixed_parameters(&self, convention: Syntax) -> Option<usize> {
        let [head, count] = self.forms.elements(convention)?[..] else { return None };
        match (self.forms.word(head)?, self.forms.literal(count)?) {
            ("__varargs_after", &Constant::Fixnum(count)) => count.try_into().ok(),
            _ => None,
        }
    }
}
