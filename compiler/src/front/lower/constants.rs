//! Quoted forms to constants, keeping their sharing and their cycles.

use analysis::ir::Constant;
use analysis::{Builder, Operand};
use rustc_hash::FxHashMap;

use crate::front::syntax::{Datum, Forms, Literal, Syntax};

#[derive(Default)]
pub struct Quotations {
    known: FxHashMap<Syntax, Operand>,
    /// A string in a macro's template is one object, however often the macro is used.
    literals: FxHashMap<Literal, Operand>,
    /// Pairs and vectors that have operands but not yet their parts.
    unfilled: Vec<(Syntax, Operand)>,
}

impl Quotations {
    pub fn constant(&mut self, form: Syntax, forms: &Forms, builder: &mut Builder) -> Operand {
        let root = self.operand(form, forms, builder);
        while let Some((form, structure)) = self.unfilled.pop() {
            let mut part = |form| self.operand(form, forms, builder);
            match forms.datum(form) {
                Datum::Pair(first, rest) => {
                    let (first, rest) = (part(first), part(rest));
                    builder.fill_pair(structure, first, rest);
                }
                Datum::Vector(elements) => {
                    let elements = forms.elements_and_tail(elements).0;
                    let elements: Vec<Operand> = elements.into_iter().map(part).collect();
                    builder.fill_vector(structure, &elements);
                }
                _ => {}
            }
        }
        root
    }

    fn operand(&mut self, mut form: Syntax, forms: &Forms, builder: &mut Builder) -> Operand {
        while let Datum::Cycle(label) = forms.datum(form) {
            form = forms.labels[label].expect("a file without faults has no unfinished label");
        }
        *self.known.entry(form).or_insert_with(|| match forms.datum(form) {
            Datum::Null => builder.constant(Constant::Null),
            Datum::Identifier(name) => {
                builder.constant(Constant::Symbol(forms.spelling(name).into()))
            }
            Datum::Literal(literal) => {
                let new = || builder.constant(forms.literals[literal].clone());
                *self.literals.entry(literal).or_insert_with(new)
            }
            _ => {
                let structure = builder.structure();
                self.unfilled.push((form, structure));
                structure
            }
        })
    }
}
