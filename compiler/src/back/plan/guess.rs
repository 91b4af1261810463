//! Guesses whether a number of unproven type is a fixnum or a flonum, from the company it keeps.
//!
//! A wrong guess costs time, never correctness: the fast version tests it and leaves.

use analysis::ir::{Arithmetic, Atom, Behaviour, Code, Exit, Kinds, Op, Program, Type, Var};
use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guess {
    Fixnum,
    Flonum,
}

impl Guess {
    pub fn kind(self) -> Kinds {
        match self {
            Guess::Fixnum => Kinds::FIXNUM,
            Guess::Flonum => Kinds::FLONUM,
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
    MeetsFlonum,
    MustBeInteger,
}

/// The guess for each variable. Numbers that are added, compared or merged share one.
pub fn guesses(program: &Program, code: &Code) -> IndexVec<Var, Option<Guess>> {
    let mut classes = UnionFind::new(code.vars.len());
    let mut notes = Vec::new();
    let mut products = Vec::new();
    let certain = |atom| Guess::from_type(program.type_of(code, atom));
    let mut relate = |a: Atom, b: Atom, notes: &mut Vec<(Atom, Evidence)>| {
        for (known, other) in [(a, b), (b, a)] {
            notes.extend(certain(known).map(|guess| match guess {
                Guess::Fixnum => (other, Evidence::MeetsFixnum),
                Guess::Flonum => (other, Evidence::MeetsFlonum),
            }));
        }
        if let (Atom::Var(x), Atom::Var(y), None, None) = (a, b, certain(a), certain(b)) {
            classes.union(x.index(), y.index());
        }
    };
    for block in &code.blocks {
        for step in &block.steps {
            let Op::Primitive(id, args) = &step.op else { continue };
            let (primitive, result) = (&program.primitives[*id], Atom::Var(step.var));
            match primitive.behaviour {
                Behaviour::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => {
                    relate(args[0], args[1], &mut notes);
                    args.iter().for_each(|&arg| relate(arg, result, &mut notes));
                }
                Behaviour::Compare(_) => relate(args[0], args[1], &mut notes),
                Behaviour::Arithmetic(operator @ (Arithmetic::Multiply | Arithmetic::Divide)) => {
                    products.push((operator, args[0], args[1], result));
                }
                Behaviour::Arithmetic(_) => {
                    notes.extend(
                        [args[0], args[1], result].map(|atom| (atom, Evidence::MustBeInteger)),
                    );
                }
                _ => notes.extend(
                    (args.iter().enumerate())
                        .filter(|&(index, _)| primitive.param(index).is_within(Kinds::INTEGER))
                        .map(|(_, &arg)| (arg, Evidence::MustBeInteger)),
                ),
            }
        }
        if let Exit::Jump(target, args) = &block.exit {
            for (&param, &arg) in code.blocks[*target].params.iter().zip(args) {
                relate(param.into(), arg, &mut notes);
            }
        }
    }
    let class: IndexVec<Var, Var> =
        code.vars.indices().map(|var| classes.find_mut(var.index()).into()).collect();
    let mut evidence = index_vec![Evidence::None; code.vars.len()];
    let guess = |evidence: &IndexVec<Var, Evidence>, atom: Atom| {
        certain(atom).or(match evidence[class[atom.as_var()?]] {
            Evidence::None => None,
            Evidence::ScaledToFlonum | Evidence::MeetsFlonum => Some(Guess::Flonum),
            _ => Some(Guess::Fixnum),
        })
    };
    // Products pass evidence on: one flonum factor makes a flonum, whatever the other is.
    for _ in 0..4 {
        for (atom, note) in notes.drain(..) {
            if let Atom::Var(var) = atom {
                evidence[class[var]] = note.max(evidence[class[var]]);
            }
        }
        for &(operator, a, b, result) in &products {
            let guessed = [a, b, result].map(|atom| guess(&evidence, atom));
            if guessed[..2].contains(&Some(Guess::Flonum)) {
                notes.push((result, Evidence::MeetsFlonum));
            }
            if guessed.contains(&Some(Guess::Flonum)) {
                notes.extend([a, b].map(|factor| (factor, Evidence::ScaledToFlonum)));
            } else if operator == Arithmetic::Multiply && guessed.contains(&Some(Guess::Fixnum)) {
                notes.extend([a, b, result].map(|atom| (atom, Evidence::ScaledByFixnum)));
            }
        }
    }
    code.vars.indices().map(|var| guess(&evidence, var.into())).collect()
}
