//! Quoted forms to constants, keeping their sharing and their cycles.

use analysis::ir::{Constant, ConstantId, Constants};
use rustc_hash::FxHashMap;

use crate::front::syntax::{Datum, Forms, Literal, Syntax};

#[derive(Default)]
pub struct Quotations {
    known: FxHashMap<Syntax, ConstantId>,
    /// A string in a macro's template is one object, however often the macro is used.
    literals: FxHashMap<Literal, ConstantId>,
    /// Pairs and vectors that have ids but not yet their parts.
    unfilled: Vec<(Syntax, ConstantId)>,
}

impl Quotations {
    pub fn constant(
        &mut self,
        form: Syntax,
        forms: &Forms,
        constants: &mut Constants,
    ) -> ConstantId {
        let root = self.id(form, forms, constants);
        while let Some((form, id)) = self.unfilled.pop() {
            let mut part = |form| self.id(form, forms, constants);
            let filled = match forms.datum(form) {
                Datum::Pair(first, rest) => Constant::Pair(part(first), part(rest)),
                Datum::Vector(elements) => Constant::Vector(
                    forms.elements_and_tail(elements).0.into_iter().map(part).collect(),
                ),
                _ => continue,
            };
            constants.patch(id, filled);
        }
        root
    }

    fn id(&mut self, mut form: Syntax, forms: &Forms, constants: &mut Constants) -> ConstantId {
        while let Datum::Cycle(label) = forms.datum(form) {
            form = forms.labels[label].expect("a file without faults has no unfinished label");
        }
        *self.known.entry(form).or_insert_with(|| match forms.datum(form) {
            Datum::Null => constants.add(Constant::Null),
            Datum::Identifier(name) => constants.add(Constant::Symbol(forms.spelling(name).into())),
            Datum::Literal(literal) => {
                let new = || constants.add(forms.literals[literal].clone());
                *self.literals.entry(literal).or_insert_with(new)
            }
            _ => {
                let id = constants.add(Constant::Vector(Box::default()));
                self.unfilled.push((form, id));
                id
            }
        })
    }
}
