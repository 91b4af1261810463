//! Guesses whether a number of unproven type is a fixnum or a flonum, from the company it keeps.
//!
//! A wrong guess costs time, never correctness: the fast version tests it and leaves.

use analysis::ir::{
    Arithmetic, Atom, Behaviour, Code, Exit, Kinds, Op, Primitive, Program, Type, Var,
};
use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use crate::primitives::{Implementation, Inline, implementation_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guess {
    Fixnum,
    Flonum,
    /// No mode is quicker for these, so this only keeps the other guesses from being made.
    Complex,
}

impl Guess {
    pub fn kind(self) -> Kinds {
        match self {
            Guess::Fixnum => Kinds::FIXNUM,
            Guess::Flonum => Kinds::FLONUM,
            Guess::Complex => Kinds::COMPLEX,
        }
    }

    /// The guess that a type leaves no doubt about.
    pub fn from_type(ty: Type) -> Option<Guess> {
        match (ty.overlaps(Kinds::FIXNUM), ty.overlaps(Kinds::FLONUM)) {
            (true, false) => Some(Guess::Fixnum),
            (false, true) => Some(Guess::Flonum),
            _ => None,
        }
    }
}

/// Weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    None,
    ScaledByFixnum,
    ScaledToFlonum,
    /// Weaker than the next, since people write `(< x 0)` and start a sum of flonums at 0.
    MeetsFixnum,
    /// It may be a flonum, although it cannot be just any number.
    HasBeenFlonum,
    MeetsFlonum,
    MeetsComplex,
    MustBeInteger,
}

/// How many products in a row pass evidence on.
const PRODUCT_ROUNDS: usize = 4;

/// A multiplication or a division.
struct Product {
    operator: Arithmetic,
    factors: [Atom; 2],
    result: Atom,
}

/// The guess for each variable. Numbers that are added, compared or merged share one.
pub fn guesses(
    program: &Program,
    code: &Code,
    has_unknown_integers: bool,
) -> IndexVec<Var, Option<Guess>> {
    let tests_kind = |primitive: &Primitive| {
        [Kinds::FIXNUM, Kinds::FLONUM]
            .map(|it| Behaviour::Is(it.into()))
            .contains(&primitive.behaviour)
    };
    let mut company = Company {
        program,
        code,
        is_tested: first_operands(program, code, tests_kind),
        is_split: first_operands(program, code, takes_part),
        classes: UnionFind::new(code.vars.len()),
        notes: Vec::new(),
        products: Vec::new(),
        evidence: index_vec![Evidence::None; code.vars.len()],
    };
    // A number that is read may be a ratio. If this one may not, some step did make a flonum, unless
    // it only passed for an integer. A vector that starts full of exact zeros is like this.
    for (var, info) in code.vars.iter_enumerated() {
        let may_be = |kinds| info.ty.overlaps(kinds);
        let is_not_just_integral = may_be(Kinds::COMPLEX) || !has_unknown_integers;
        if may_be(Kinds::FLONUM) && !may_be(Kinds::RATIO) && is_not_just_integral {
            company.notes.push((var.into(), Evidence::HasBeenFlonum));
        }
    }
    for block in &code.blocks {
        for step in &block.steps {
            if let Op::Primitive(id, args) = &step.op {
                company.step(&program.primitives[*id], args, step.var.into());
            }
        }
        if let Exit::Jump(target, args) = &block.exit {
            for (&param, &arg) in code.blocks[*target].params.iter().zip(args) {
                company.pass(arg, param);
            }
        }
    }
    for _ in 0..PRODUCT_ROUNDS {
        company.weigh_notes();
        company.follow_products();
    }
    code.vars.indices().map(|var| company.guess(var.into())).collect()
}

/// Whether it gives the real or the imaginary part of a number that is not real.
fn takes_part(primitive: &Primitive) -> bool {
    matches!(
        implementation_of(primitive),
        Some(Implementation::Inline(Inline::RealPart | Inline::ImaginaryPart))
    )
}

/// For each variable, whether it is the first operand of a primitive that `is_wanted`.
fn first_operands(
    program: &Program,
    code: &Code,
    is_wanted: impl Fn(&Primitive) -> bool,
) -> IndexVec<Var, bool> {
    let mut is_operand = index_vec![false; code.vars.len()];
    for step in code.steps() {
        if let Op::Primitive(id, args) = &step.op
            && let Some(&Atom::Var(var)) = args.first()
        {
            is_operand[var] |= is_wanted(&program.primitives[*id]);
        }
    }
    is_operand
}

/// What the numbers of one code meet.
struct Company<'a> {
    program: &'a Program,
    code: &'a Code,
    /// The code asks whether the variable is a fixnum, or a flonum, and so has arms for the others.
    is_tested: IndexVec<Var, bool>,
    /// The code takes the variable's complex parts.
    is_split: IndexVec<Var, bool>,
    classes: UnionFind<usize>,
    /// Evidence that has not been added to that of its class.
    notes: Vec<(Atom, Evidence)>,
    products: Vec<Product>,
    /// By the variable that stands for each class.
    evidence: IndexVec<Var, Evidence>,
}

impl Company<'_> {
    fn step(&mut self, primitive: &Primitive, args: &[Atom], result: Atom) {
        match primitive.behaviour {
            Behaviour::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => {
                self.relate(args[0], args[1]);
                args.iter().for_each(|&arg| self.relate(arg, result));
            }
            Behaviour::Compare(_) => self.relate(args[0], args[1]),
            Behaviour::Arithmetic(operator @ (Arithmetic::Multiply | Arithmetic::Divide)) => {
                self.products.push(Product { operator, factors: [args[0], args[1]], result });
            }
            Behaviour::Arithmetic(_) => {
                [args[0], args[1], result].into_iter().for_each(|atom| self.needs_integer(atom));
            }
            _ if takes_part(primitive) => self.notes.push((result, Evidence::MeetsFlonum)),
            _ => {
                for (index, &arg) in args.iter().enumerate() {
                    if primitive.param(index).is_within(Kinds::INTEGER) {
                        self.needs_integer(arg);
                    }
                }
            }
        }
    }

    fn needs_integer(&mut self, atom: Atom) {
        let is_in_one_arm = atom.as_var().is_some_and(|var| self.is_tested[var]);
        let note = if is_in_one_arm { Evidence::MeetsFixnum } else { Evidence::MustBeInteger };
        self.notes.push((atom, note));
    }

    /// An arm that passes a number on, because it is of the kind that was tested for, shows nothing.
    fn pass(&mut self, arg: Atom, param: Var) {
        let is_sorted_out = arg.as_var().is_some_and(|var| {
            (self.is_tested[var] && self.certain(param.into()).is_some())
                || (self.is_split[var] && !self.may_be_complex(param.into()))
        });
        if !is_sorted_out {
            self.relate(param.into(), arg);
        }
    }

    fn relate(&mut self, a: Atom, b: Atom) {
        for (known, other) in [(a, b), (b, a)] {
            self.notes.extend(self.certain(known).map(|guess| match guess {
                Guess::Fixnum => (other, Evidence::MeetsFixnum),
                Guess::Flonum => (other, Evidence::MeetsFlonum),
                Guess::Complex => (other, Evidence::MeetsComplex),
            }));
        }
        let is_open = |atom| self.certain(atom).is_none() || self.may_be_complex(atom);
        if let (Atom::Var(x), Atom::Var(y)) = (a, b)
            && is_open(a)
            && is_open(b)
        {
            self.classes.union(x.index(), y.index());
        }
    }

    fn weigh_notes(&mut self) {
        for (atom, note) in std::mem::take(&mut self.notes) {
            if let Atom::Var(var) = atom {
                let evidence = &mut self.evidence[self.classes.find_mut(var.index())];
                *evidence = note.max(*evidence);
            }
        }
    }

    /// One flonum factor makes a flonum, whatever the other is.
    fn follow_products(&mut self) {
        for &Product { operator, factors: factors @ [a, b], result } in &self.products {
            let guessed = [a, b, result].map(|atom| self.guess(atom));
            if guessed.contains(&Some(Guess::Complex)) {
                self.notes.extend([a, b, result].map(|atom| (atom, Evidence::MeetsComplex)));
                continue;
            }
            if guessed[..2].contains(&Some(Guess::Flonum)) {
                self.notes.push((result, Evidence::MeetsFlonum));
            }
            if guessed.contains(&Some(Guess::Flonum)) {
                self.notes.extend(factors.map(|factor| (factor, Evidence::ScaledToFlonum)));
            } else if operator == Arithmetic::Multiply && guessed.contains(&Some(Guess::Fixnum)) {
                self.notes.extend([a, b, result].map(|atom| (atom, Evidence::ScaledByFixnum)));
            }
        }
    }

    fn may_be_complex(&self, atom: Atom) -> bool {
        self.program.type_of(self.code, atom).overlaps(Kinds::COMPLEX)
    }

    /// The guess that the atom's type leaves little doubt about. A variable that is sure to be
    /// complex does not count, since the rare arm of every `sqrt` has one.
    fn certain(&self, atom: Atom) -> Option<Guess> {
        match atom {
            Atom::Constant(_) if self.may_be_complex(atom) => Some(Guess::Complex),
            _ => Guess::from_type(self.program.type_of(self.code, atom)),
        }
    }

    fn guess(&self, atom: Atom) -> Option<Guess> {
        let class = atom.as_var().map(|var| self.classes.find(var.index()));
        let by_evidence = match class.map_or(Evidence::None, |class| self.evidence[class]) {
            Evidence::MeetsComplex if self.may_be_complex(atom) => return Some(Guess::Complex),
            Evidence::None | Evidence::MeetsComplex => None,
            Evidence::ScaledToFlonum | Evidence::HasBeenFlonum | Evidence::MeetsFlonum => {
                Some(Guess::Flonum)
            }
            _ => Some(Guess::Fixnum),
        };
        self.certain(atom).or(by_evidence)
    }
}
