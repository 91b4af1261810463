//! `cond-expand` and the features that it tests.

use indexmap::IndexSet;

use super::keyword::Keyword::CondExpand;
use super::library::standard_libraries;
use super::{Expander, Result};
use crate::front::syntax::{Datum, Syntax};
use crate::front::tree::{Expr, Kind};

const LANGUAGE_FEATURES: [&str; 7] =
    ["r7rs", "schc", "exact-closed", "exact-complex", "ieee-float", "full-unicode", "ratios"];

impl Expander<'_> {
    fn features(&self) -> IndexSet<String> {
        let srfis = standard_libraries().into_iter().filter_map(|name| name.srfi());
        let srfis = srfis.map(|number| format!("srfi-{number}"));
        let own = LANGUAGE_FEATURES.into_iter().map(String::from).chain(srfis);
        own.chain(self.options.features.iter().cloned()).collect()
    }

    pub(super) fn feature_list(&mut self, at: Syntax) -> Expr {
        let origin = self.forms.origin(at);
        let mut symbols = Vec::new();
        for feature in self.features() {
            let name = self.forms.symbol(&feature);
            symbols.push(self.forms.add(Datum::Identifier(name), origin));
        }
        let list = self.forms.list(&symbols, origin);
        self.make(Kind::Quote(list), at)
    }

    /// The forms of the first clause whose requirement holds.
    pub(super) fn cond_expand(&mut self, form: Syntax) -> Result<Vec<Syntax>> {
        let features = self.features();
        self.charge(100 * features.len());
        for clause in self.operands(CondExpand, form)? {
            let [requirement, forms @ ..] = &self.parts(CondExpand, clause)?[..] else {
                return Err(self.malformed(CondExpand, clause));
            };
            if self.forms.word(*requirement) == Some("else")
                || self.holds(*requirement, &features)?
            {
                return Ok(forms.to_vec());
            }
        }
        Ok(Vec::new())
    }

    fn holds(&mut self, requirement: Syntax, features: &IndexSet<String>) -> Result<bool> {
        if let Some(feature) = self.forms.word(requirement) {
            return Ok(features.contains(feature));
        }
        let parts = self.forms.elements(requirement).unwrap_or_default();
        self.nested(requirement, |this| {
            let operands = parts.get(1..).unwrap_or_default();
            let count_true = |this: &mut Self| {
                let each = operands.iter().map(|&it| this.holds(it, features).map(usize::from));
                each.sum::<Result<usize>>()
            };
            match (parts.first().and_then(|&head| this.forms.word(head)), operands) {
                (Some("and"), _) => Ok(count_true(this)? == operands.len()),
                (Some("or"), _) => Ok(count_true(this)? > 0),
                (Some("not"), [_]) => Ok(count_true(this)? == 0),
                (Some("library"), &[name]) => this.library_exists(name),
                _ => {
                    let help = "write a feature, or use `and`, `or`, `not` or `library`";
                    Err(this.fault_with_help(requirement, "malformed requirement", help))
                }
            }
        })
    }
}
