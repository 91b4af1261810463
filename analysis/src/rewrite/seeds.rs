//! Keeps a loop's flonum unboxed although it starts as an exact constant, as a sum does at `0`.
//!
//! Such a parameter becomes two: a flonum, and the exact *seed* while it is still that, or else
//! `#f`. Beside another flonum the seed would be converted anyway, so arithmetic there takes the
//! first. Any other use, which is usually after the loop, chooses between the two.

use index_vec::{IndexVec, index_vec};
use smallvec::smallvec;

use super::Session;
use super::edit::take_code;
use crate::ir::*;

/// The bulk that a choice adds.
const CHOICE_BULK: usize = 8;

#[derive(Clone, Copy)]
struct Parts {
    flonum: Var,
    seed: Var,
}

pub(super) fn seed(program: &mut Program, Session { account, .. }: &mut Session) {
    if !account.start_pass(program, 2) {
        return;
    }
    for id in program.codes.indices() {
        let code = &program.codes[id];
        let is_seeded = seeded_params(program, code);
        let mut uses = 0;
        for block in &code.blocks {
            block.for_each_atom(|atom| {
                uses += usize::from(atom.as_var().is_some_and(|var| is_seeded[var]))
            });
        }
        if uses > 0 && has_seeded_loop(code, &is_seeded) && account.grow(uses * CHOICE_BULK) {
            let mut code = take_code(program, id);
            split_params(&mut code, program, &is_seeded);
            program.codes[id] = code;
        }
    }
}

/// The flonum that equals `atom`, if that is a small constant fixnum.
fn as_flonum(program: &Program, atom: Atom) -> Option<Constant> {
    let Atom::Constant(id) = atom else { return None };
    let Constant::Fixnum(number) = program.constants[id] else { return None };
    (number.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS).then(|| Constant::flonum(number as f64))
}

/// The parameters of blocks that get only flonums, seeds and one another, and not just one kind.
fn seeded_params(program: &Program, code: &Code) -> IndexVec<Var, bool> {
    let mut is_seeded = index_vec![false; code.vars.len()];
    for &param in code.blocks.iter().skip(1).flat_map(|block| &block.params) {
        is_seeded[param] = code.vars[param].ty.kinds() == Kinds::FIXNUM | Kinds::FLONUM;
    }
    let mut passed_to: IndexVec<Var, Vec<Var>> = index_vec![Vec::new(); code.vars.len()];
    let mut spoilt = Vec::new();
    for block in &code.blocks {
        let Exit::Jump(target, args) = &block.exit else { continue };
        for (&param, &arg) in code.blocks[*target].params.iter().zip(args) {
            match arg {
                Atom::Var(var) if is_seeded[var] => passed_to[var].push(param),
                _ if program.type_of(code, arg).is_within(Kinds::FLONUM) => {}
                _ => spoilt.extend(as_flonum(program, arg).is_none().then_some(param)),
            }
        }
    }
    while let Some(param) = spoilt.pop() {
        is_seeded[param] = false;
        spoilt.append(&mut passed_to[param]);
    }
    is_seeded
}

fn has_seeded_loop(code: &Code, is_seeded: &IndexVec<Var, bool>) -> bool {
    let graph = Graph::of(code);
    let mut headers = graph.order.iter().filter(|&&label| graph.is_loop_header(label));
    headers.any(|&label| code.blocks[label].params.iter().any(|&param| is_seeded[param]))
}

fn split_params(code: &mut Code, program: &mut Program, is_seeded: &IndexVec<Var, bool>) {
    let mut new_parts = || Parts {
        flonum: code.temporary(Kinds::FLONUM),
        seed: code.temporary(Kinds::FIXNUM | Kinds::FALSE),
    };
    let parts: IndexVec<Var, Option<Parts>> =
        is_seeded.iter().map(|is| is.then(&mut new_parts)).collect();
    let parts_of = |atom: Atom| *parts.get(atom.as_var()?)?;
    let no_seed = program.literal(Constant::Boolean(false));
    for label in code.blocks.indices() {
        use_flonums(code, program, label, parts_of);
        let Exit::Jump(target, args) = code.blocks[label].exit.clone() else { continue };
        let mut split = Atoms::new();
        for (&param, arg) in code.blocks[target].params.iter().zip(args) {
            match (is_seeded[param], parts_of(arg), as_flonum(program, arg)) {
                (false, ..) => split.push(arg),
                (true, Some(Parts { flonum, seed }), _) => {
                    split.extend([flonum.into(), seed.into()])
                }
                (true, None, Some(flonum)) => split.extend([program.literal(flonum), arg]),
                (true, None, None) => split.extend([arg, no_seed]),
            }
        }
        code.blocks[label].exit = Exit::Jump(target, split);
    }
    for label in code.blocks.indices() {
        let block = &mut code.blocks[label];
        let split = |param: Var| parts[param].map_or(vec![param], |it| vec![it.flonum, it.seed]);
        block.params = block.params.iter().copied().flat_map(split).collect();
        choose_for_other_uses(code, label, parts_of);
    }
}

/// Gives the flonum of a parameter to the steps that compute with it and another flonum.
fn use_flonums(
    code: &mut Code,
    program: &Program,
    label: Label,
    parts_of: impl Fn(Atom) -> Option<Parts>,
) {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    let mut steps = std::mem::take(&mut code.blocks[label].steps);
    for step in &mut steps {
        let Op::Primitive(id, args) = &mut step.op else { continue };
        let sides = match program.primitives[*id].behaviour {
            Behaviour::Arithmetic(Add | Subtract | Multiply) | Behaviour::Compare(_) => 0..2,
            // Dividing by an exact zero fails.
            Behaviour::Arithmetic(Divide) => 0..1,
            _ => continue,
        };
        for side in sides {
            if let Some(parts) = parts_of(args[side])
                && program.type_of(code, args[1 - side]).is_within(Kinds::FLONUM)
            {
                args[side] = parts.flonum.into();
                break;
            }
        }
    }
    code.blocks[label].steps = steps;
}

/// Starts the block with a choice for each parameter that it still uses whole.
fn choose_for_other_uses(
    code: &mut Code,
    mut label: Label,
    parts_of: impl Fn(Atom) -> Option<Parts>,
) {
    loop {
        let mut used = None;
        code.blocks[label].for_each_atom(|&atom| used = used.or(atom.as_var().zip(parts_of(atom))));
        let Some((param, Parts { flonum, seed })) = used else { return };
        let (whole, site) = (code.copy_of(param), code.blocks[label].exit_site);
        let rest = code.split(label, 0, vec![whole]);
        let exits = [seed, flonum].map(|part| Exit::Jump(rest, smallvec![part.into()]));
        code.fork(label, seed.into(), exits, site);
        code.blocks[rest].for_each_atom_mut(|atom| {
            if *atom == param.into() {
                *atom = whole.into();
            }
        });
        label = rest;
    }
}
