//! Steps that test the facts as the program runs.
//!
//! A checked program should be the one that would have been shipped, so the facts are written into
//! it as always, and each gets a *probe*: a test, and an assertion of its outcome. Cleaning does
//! not decide a probe by the types that it is there to test. Probes, and the steps that only they
//! use, are left out of [`Code::size`], so they do not sway cloning and inlining.

use super::write::Writer;
use crate::ir::*;

impl Writer<'_> {
    /// Tests what the facts say of `var`, beyond the type that it was `declared` with.
    pub(super) fn probe_variable(&mut self, var: Var, declared: Type, site: SiteId) {
        let name = self.code.vars[var].binder.map(|binder| &self.program.binders[binder].name);
        let name = name.map_or("a value", String::as_str).to_owned();
        let ty = self.types[var];
        let (test, fact) = match self.values[var] {
            Some(Atom::Lambda(lambda)) => {
                (Op::IsClosureOf(var.into(), lambda), format!("{name} is constant"))
            }
            Some(value) => {
                (self.test(Behaviour::Same, &[var.into(), value]), format!("{name} is constant"))
            }
            None if declared.is_within(ty) => return,
            None => {
                let kinds: Vec<String> =
                    ty.kinds().iter_names().map(|(kind, _)| kind.to_lowercase()).collect();
                let fact = format!("the type of {name} is {}", kinds.join(" or "));
                (self.test(Behaviour::Is(ty), &[var.into()]), fact)
            }
        };
        self.probe(test, &fact, site);
    }

    pub(super) fn probe_callee(&mut self, operator: Atom, lambda: LambdaId, site: SiteId) {
        let Position { line, column, .. } = self.program.lambdas[lambda].position;
        let fact = format!("the callee is the lambda at {line}:{column}");
        self.probe(Op::IsClosureOf(operator, lambda), &fact, site);
    }

    /// Tests that a branch on `test` does not take the arm for `is_true`, which starts at `site`.
    pub(super) fn probe_arm(&mut self, test: Atom, is_true: bool, site: SiteId) {
        let other = if is_true { Kinds::FALSE } else { !Kinds::FALSE };
        let test = self.test(Behaviour::Is(other.into()), &[test]);
        self.probe(test, UNREACHABLE, site);
    }

    pub(super) fn probe_unreachable(&mut self, site: SiteId) {
        let falsehood = Atom::Constant(self.program.constants.add(Constant::Boolean(false)));
        self.code.assert(self.program, self.label, falsehood, UNREACHABLE, site);
    }

    fn test(&mut self, behaviour: Behaviour, args: &[Atom]) -> Op {
        self.program.operation(behaviour, args)
    }

    fn probe(&mut self, test: Op, fact: &str, site: SiteId) {
        self.code.probe(self.program, self.label, test, fact, site);
    }
}

const UNREACHABLE: &str = "this code is unreachable";
