//! Finds the operations in the user's files that fail if they are reached, and says why.
//!
//! A variable's flow holds every value that it is ever bound to, so an operand that is wrong in
//! every context is wrong at run time too. Tests narrow operands further, which this ignores: that
//! can hide a failure but never invent one.

use std::collections::BTreeMap;

use analysis::facts::{Context, Facts, Flow};
use analysis::ir::{
    Atom, Call, Callee, Exit, Kinds, LambdaId, Op, Place, Primitive, Program, Spread, Type,
};

use super::Point;
use crate::wording::{alternatives, argument_counts};

/// Why an operation fails.
pub struct Fault {
    pub message: String,
    /// The operand or operator that is to blame.
    pub culprit: Atom,
    pub given: Type,
    pub wanted: Type,
}

pub fn in_every_context(program: &Program, facts: &Facts) -> Vec<(Point, Fault)> {
    let mut search = Search { program, facts, verdicts: BTreeMap::new() };
    for context in &facts.contexts {
        search.visit(context);
    }
    search.verdicts.into_iter().filter_map(|(point, fault)| Some((point, fault?))).collect()
}

struct Search<'a> {
    program: &'a Program,
    facts: &'a Facts,
    /// For each operation reached, why it fails, or `None` once it may succeed in some context.
    verdicts: BTreeMap<Point, Option<Fault>>,
}

impl Search<'_> {
    fn visit(&mut self, context: &Context) {
        let program = self.program;
        let blocks = program.codes[context.code].blocks.iter_enumerated();
        'blocks: for (label, block) in blocks.filter(|&(label, _)| context.reached[label]) {
            let place = |step: usize| Place { block: label, step: step as u32 };
            for (index, step) in block.steps.iter().enumerate() {
                match &step.op {
                    Op::Primitive(primitive, operands) => {
                        self.judge(context, place(index), |search| {
                            search.operand_fault(context, &program.primitives[*primitive], operands)
                        });
                    }
                    Op::Call(call) => self.judge_call(context, place(index), call),
                    _ => {}
                }
                if self.facts.flows[context.vars[step.var]].ty.is_empty() {
                    continue 'blocks;
                }
            }
            if let Exit::TailCall(call) = &block.exit {
                self.judge_call(context, place(block.steps.len()), call);
            }
        }
    }

    fn judge(
        &mut self,
        context: &Context,
        place: Place,
        fault: impl FnOnce(&Self) -> Option<Fault>,
    ) {
        let point = Point { code: context.code, place };
        if !self.program.files[point.position(self.program).file].is_library {
            let fault = fault(self);
            let verdict = self.verdicts.entry(point);
            if fault.is_some() {
                verdict.or_insert(fault);
            } else {
                *verdict.or_default() = None;
            }
        }
    }

    fn judge_call(&mut self, context: &Context, place: Place, call: &Call) {
        self.judge(context, place, |search| {
            let Callee::Value(culprit, spread) = call.callee else { return None };
            let index = context.calls.binary_search_by_key(&place, |call| call.place).ok()?;
            let operator = &search.facts.flows[context.calls[index].operator];
            let message = search.call_fault(operator, call.args.len(), spread)?;
            Some(Fault { message, culprit, given: operator.ty, wanted: Kinds::PROCEDURE.into() })
        });
    }

    fn operand_fault(
        &self,
        context: &Context,
        primitive: &Primitive,
        operands: &[Atom],
    ) -> Option<Fault> {
        operands.iter().enumerate().find_map(|(index, &culprit)| {
            let given = match culprit {
                Atom::Var(var) => self.facts.flows[context.vars[var]].ty,
                _ => self.program.type_of(&self.program.codes[context.code], culprit),
            };
            let wanted = primitive.param(index);
            // A definition that is never reached is a consequence of some other failure.
            if given.is_within(Kinds::UNASSIGNED) || given.overlaps(wanted) {
                return None;
            }
            // Which kind of number it is matters only where another kind would do.
            let is_any_number = given.overlaps(Kinds::NUMBER) && !wanted.overlaps(Kinds::NUMBER);
            let shown = if is_any_number { given.join(Kinds::NUMBER) } else { given };
            let (name, needs, gets) =
                (primitive.display_name(), self.describe(wanted), self.describe(shown));
            let message = format!("`{name}` always fails here: it needs {needs} and gets {gets}");
            Some(Fault { message, culprit, given, wanted })
        })
    }

    fn call_fault(&self, operator: &Flow, count: usize, spread: Spread) -> Option<String> {
        let Flow { ty, lambdas, has_unknown_procedure, .. } = operator;
        if ty.is_within(Kinds::UNASSIGNED) || *has_unknown_procedure {
            return None;
        }
        if !ty.overlaps(Kinds::PROCEDURE) {
            let given = self.describe(*ty);
            return Some(format!("this call always fails: it calls {given}, not a procedure"));
        }
        let accepts = |&lambda: &LambdaId| self.program.lambdas[lambda].clause_for(count).is_some();
        if spread != Spread::None || lambdas.iter().any(accepts) {
            return None;
        }
        let expectation = match lambdas[..] {
            [] => return None,
            [lambda] => {
                let lambda = &self.program.lambdas[lambda];
                let takes = argument_counts(&lambda.arities);
                match lambda.name.as_str() {
                    "" => format!("the procedure takes {takes}"),
                    name => format!("`{name}` takes {takes}"),
                }
            }
            _ => "no procedure that can be called here takes that many".to_owned(),
        };
        let plural = if count == 1 { "" } else { "s" };
        Some(format!(
            "this call always fails: it passes {count} argument{plural}, and {expectation}"
        ))
    }

    /// As in "a pair or the empty list".
    fn describe(&self, ty: Type) -> String {
        let mut left = ty.kinds();
        let mut names = Vec::new();
        if let Some(record) = ty.record() {
            names.push(format!("a record of type `{}`", self.program.records[record].name));
            left -= Kinds::RECORD;
        }
        for &(kinds, name) in KIND_NAMES {
            if left.contains(kinds) {
                names.push(name.to_owned());
                left -= kinds;
            }
        }
        alternatives(names)
    }
}

/// Wider sets come before their parts.
const KIND_NAMES: &[(Kinds, &str)] = &[
    (Kinds::NUMBER, "a number"),
    (Kinds::REAL, "a real number"),
    (Kinds::INTEGER, "an exact integer"),
    (Kinds::FIXNUM, "a small exact integer"),
    (Kinds::BIGNUM, "a large exact integer"),
    (Kinds::RATIO, "a fraction"),
    (Kinds::FLONUM, "an inexact number"),
    (Kinds::COMPLEX, "a complex number"),
    (Kinds::BOOLEAN, "a boolean"),
    (Kinds::FALSE, "#f"),
    (Kinds::TRUE, "#t"),
    (Kinds::PAIR, "a pair"),
    (Kinds::NULL, "the empty list"),
    (Kinds::UNSPECIFIED, "an unspecified value"),
    (Kinds::EOF, "the end-of-file object"),
    (Kinds::CHAR, "a character"),
    (Kinds::SYMBOL, "a symbol"),
    (Kinds::STRING, "a string"),
    (Kinds::BYTEVECTOR, "a bytevector"),
    (Kinds::FOREIGN, "a port"),
    (Kinds::VECTOR, "a vector"),
    (Kinds::VALUES, "multiple values"),
    (Kinds::RECORD, "a record"),
    (Kinds::PROCEDURE, "a procedure"),
    (Kinds::CONTINUATION, "a continuation"),
];
