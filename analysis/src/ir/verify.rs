//! Checks the rules of the ANF, in time near-linear in the size of the program.
//!
//! - Tables: every index is in range, constants are canonical, signatures fit behaviours, and no
//!   site is inlined at itself.
//! - Lambdas: an entry has one slot per clause, and names codes of that lambda whose parameters fit
//!   the clause. Only a closed lambda has an entry of its own or is used as an atom.
//! - Phase: before [`Phase::Flat`], every code fits a clause, and a direct call passes what may be
//!   a closure of its callee. In [`Phase::Source`] no call is direct.
//! - Blocks: nothing jumps to the start, a jump passes one argument per parameter, and the target
//!   of a branch has no parameters and no other predecessor.
//! - Variables: each is bound at most once, and its binding dominates its uses.
//! - Steps: operand counts fit the primitive, closure or code.
//!
//! A block that cannot be reached need only keep its indices and counts right.

use index_vec::{IndexVec, index_vec};

use super::malformed::require;
use super::*;

type Checked = Result<(), Malformed>;

/// The first rule that `program` breaks, if any.
pub(crate) fn verify(program: &Program) -> Checked {
    check_constants(&program.constants)?;
    for primitive in program.primitives.all() {
        check_primitive(program, primitive)
            .map_err(|fault| fault.within(format_args!("primitive `{}`", primitive.name)))?;
    }
    check_sources(program)?;
    for code in &program.codes {
        get(&program.lambdas, code.lambda, "lambda")?;
        require!(!code.blocks.is_empty(), "a code has no blocks");
    }
    for (id, lambda) in program.lambdas.iter_enumerated() {
        check_lambda(program, id).map_err(|fault| {
            fault.within(lambda.describe()).at(&program.files, lambda.position, lambda.tag)
        })?;
    }
    check_root(program, program.main, 0, "the main lambda")?;
    if let Some(handler) = program.on_failure {
        check_root(program, handler, 3, "the failure handler")?;
    }
    for (id, code) in program.codes.iter_enumerated() {
        check_code(program, code).map_err(|fault| {
            let lambda = program.lambdas[code.lambda].describe();
            fault.within(format_args!("code {} of {lambda}", id.index()))
        })?;
    }
    check_phase(program, program.phase)
}

/// Whether a program that keeps every other rule keeps those of `phase`.
pub(super) fn check_phase(program: &Program, phase: Phase) -> Checked {
    if phase == Phase::Flat {
        return Ok(());
    }
    for (id, code) in program.codes.iter_enumerated() {
        let arities = &program.lambdas[code.lambda].arities;
        require!(
            arities.iter().any(|arity| arity.param_count() == code.params().len()),
            "code {} fits no clause, which only the flat phase allows",
            id.index()
        );
    }
    for code in &program.codes {
        for (call, site) in code.calls() {
            if let Callee::Direct(callee) = call.callee {
                at_site(program, site, check_direct_call(program, phase, callee, call.args[0]))?;
            }
        }
    }
    Ok(())
}

fn check_direct_call(program: &Program, phase: Phase, callee: CodeId, first: Atom) -> Checked {
    require!(phase != Phase::Source, "a call is direct, which the source phase does not allow");
    let may_be_closure = match first {
        Atom::Var(_) => true,
        Atom::Lambda(lambda) => lambda == program.codes[callee].lambda,
        Atom::Constant(_) => false,
    };
    require!(may_be_closure, "a direct call of code {} passes no closure of it", callee.index());
    Ok(())
}

/// Gives a fault the position and the tag of the step at `site`.
fn at_site(program: &Program, site: SiteId, checked: Checked) -> Checked {
    let Site { position, tag, .. } = *get(&program.sites, site, "site")?;
    checked.map_err(|fault| fault.at(&program.files, position, tag))
}

fn get<'a, I: index_vec::Idx, T>(
    table: &'a IndexVec<I, T>,
    id: I,
    what: &str,
) -> Result<&'a T, Malformed> {
    table.raw.get(id.index()).ok_or_else(|| Malformed::new(format!("no {what} {}", id.index())))
}

fn check_constants(constants: &Constants) -> Checked {
    let part = |&id: &ConstantId| get(constants.all(), id, "constant").map(drop);
    for constant in constants.all() {
        match constant {
            &Constant::Fixnum(number) => {
                require!(Constant::fixnum(number).is_some(), "{number} is too large for a fixnum");
            }
            Constant::Number(kind, text) => {
                let kinds = [Kinds::BIGNUM, Kinds::RATIO, Kinds::COMPLEX];
                require!(kinds.contains(kind), "{text} is no bignum, ratio or complex number");
            }
            Constant::Pair(first, second) => [first, second].into_iter().try_for_each(part)?,
            Constant::Vector(items) => items.iter().try_for_each(part)?,
            _ => {}
        }
    }
    Ok(())
}

fn check_type(program: &Program, ty: Type) -> Checked {
    ty.record().map_or(Ok(()), |record| get(&program.records, record, "record").map(drop))
}

fn check_primitive(program: &Program, primitive: &Primitive) -> Checked {
    for &ty in primitive.params.iter().chain(&primitive.rest).chain([&primitive.result]) {
        check_type(program, ty)?;
    }
    let field_count = |layout| match layout {
        Layout::Pair => Ok(2),
        Layout::Vector => Ok(0),
        Layout::Values(1) => Err(Malformed::new("a values object never holds one value")),
        Layout::Values(count) => Ok(count),
        Layout::Record(id) => get(&program.records, id, "record").map(|record| record.field_count),
    };
    match primitive.behaviour {
        Behaviour::Opaque => return Ok(()),
        Behaviour::Is(ty) => check_type(program, ty)?,
        Behaviour::Make(Layout::Values(count)) if count as usize != primitive.params.len() => {
            return Err(Malformed::new("it needs one operand per value"));
        }
        Behaviour::Make(layout) => drop(field_count(layout)?),
        Behaviour::Set(Layout::Values(_), _) => {
            return Err(Malformed::new("a values object cannot be written to"));
        }
        Behaviour::Get(layout, field) | Behaviour::Set(layout, field) => {
            require!(field < field_count(layout)?, "the object has no field {field}");
        }
        _ => {}
    }
    let implied = Primitive::new("", primitive.behaviour);
    let count = primitive.params.len();
    require!(
        implied.accepts(count) && (primitive.rest.is_none() || implied.rest.is_some()),
        "its behaviour takes another number of operands"
    );
    require!(
        (0..count).all(|index| primitive.params[index].is_within(implied.param(index))),
        "its behaviour needs narrower operand types"
    );
    Ok(())
}

fn check_sources(program: &Program) -> Checked {
    let position = |position: Position| get(&program.files, position.file, "file").map(drop);
    for lambda in &program.lambdas {
        position(lambda.position)?;
    }
    for binder in &program.binders {
        position(binder.position)?;
        if let Some(lambda) = binder.closed_lambda {
            get(&program.lambdas, lambda, "lambda")?;
        }
    }
    for global in &program.globals {
        get(&program.binders, global.binder, "binder")?;
    }
    // The site whose walk outwards first came by each site.
    let mut visitor: IndexVec<SiteId, Option<SiteId>> = index_vec![None; program.sites.len()];
    for (id, site) in program.sites.iter_enumerated() {
        position(site.position)?;
        get(&program.lambdas, site.owner, "lambda")?;
        let mut next = Some(id);
        while let Some(at) = next {
            next = get(&program.sites, at, "site")?.inlined_at;
            require!(visitor[at] != Some(id), "site {} is inlined at itself", at.index());
            if visitor[at].is_some() {
                break;
            }
            visitor[at] = Some(id);
        }
    }
    Ok(())
}

fn check_lambda(program: &Program, id: LambdaId) -> Checked {
    let lambda = &program.lambdas[id];
    if lambda.entry.is_empty() {
        return Ok(());
    }
    require!(lambda.capture_count == 0, "it captures values, so it has no entry of its own");
    check_entry(program, id, &lambda.entry)
}

fn check_entry(program: &Program, lambda: LambdaId, entry: &Entry) -> Checked {
    let arities = &program.lambdas[lambda].arities;
    require!(
        entry.is_empty() || entry.len() == arities.len(),
        "an entry has {} slots for {} clauses",
        entry.len(),
        arities.len()
    );
    for (slot, arity) in entry.iter().zip(arities) {
        let Some(id) = *slot else { continue };
        let code = get(&program.codes, id, "code")?;
        require!(code.lambda == lambda, "code {} belongs to another lambda", id.index());
        require!(
            code.params().len() == arity.param_count(),
            "the parameters of code {} do not fit its clause",
            id.index()
        );
    }
    Ok(())
}

fn check_root(program: &Program, id: LambdaId, count: usize, what: &str) -> Checked {
    let lambda = get(&program.lambdas, id, "lambda")?;
    require!(lambda.capture_count == 0, "{what} must be closed");
    let code = lambda.clause_for(count).and_then(|clause| *lambda.entry.get(clause)?);
    require!(code.is_some(), "{what} must accept {count} arguments");
    Ok(())
}

fn check_code(program: &Program, code: &Code) -> Checked {
    for var in &code.vars {
        check_type(program, var.ty)?;
        if let Some(binder) = var.binder {
            get(&program.binders, binder, "binder")?;
        }
    }
    for (label, block) in code.blocks.iter_enumerated() {
        check_block(program, code, block)
            .map_err(|fault| fault.within(format_args!("block {}", label.index())))?;
    }
    let graph = Graph::of(code);
    for &label in &graph.order {
        if let Exit::Branch { then, otherwise, .. } = code.blocks[label].exit {
            for target in [then, otherwise] {
                require!(
                    graph.predecessors[target].len() == 1,
                    "block {} is the target of a branch and has another predecessor",
                    target.index()
                );
            }
        }
    }
    check_scope(program, code, &graph)
}

fn check_block(program: &Program, code: &Code, block: &Block) -> Checked {
    for var in block.bound_vars() {
        get(&code.vars, var, "variable")?;
    }
    for step in &block.steps {
        let mut checked = check_op(program, &step.op);
        step.op.for_each_atom(|&atom| check_atom(program, code, atom, &mut checked));
        at_site(program, step.site, checked)?;
    }
    let mut checked = check_exit(program, code, block);
    block.exit.for_each_atom(|&atom| check_atom(program, code, atom, &mut checked));
    at_site(program, block.exit_site, checked)
}

fn check_exit(program: &Program, code: &Code, block: &Block) -> Checked {
    let passed = match &block.exit {
        Exit::TailCall(call) => return check_call(program, call),
        Exit::Jump(_, args) => args.len(),
        _ => 0,
    };
    for target in block.exit.successors() {
        let expected = get(&code.blocks, target, "block")?.params.len();
        require!(target != Code::START, "it jumps to the start");
        require!(
            passed == expected,
            "it passes {passed} arguments to block {}, which takes {expected}",
            target.index()
        );
    }
    Ok(())
}

/// Puts what is wrong with `atom` in `checked`.
fn check_atom(program: &Program, code: &Code, atom: Atom, checked: &mut Checked) {
    let check = || match atom {
        Atom::Var(var) => get(&code.vars, var, "variable").map(drop),
        Atom::Constant(id) => get(program.constants.all(), id, "constant").map(drop),
        Atom::Lambda(id) => {
            let lambda = get(&program.lambdas, id, "lambda")?;
            require!(lambda.capture_count == 0, "{} is not closed", lambda.describe());
            Ok(())
        }
    };
    if let Err(fault) = check() {
        *checked = Err(fault);
    }
}

fn check_op(program: &Program, op: &Op) -> Checked {
    match op {
        Op::Copy(_) | Op::Continuation => {}
        Op::Primitive(id, args) => {
            let primitive = get(program.primitives.all(), *id, "primitive")?;
            let fits_record = match primitive.behaviour {
                Behaviour::Make(Layout::Record(record)) => {
                    program.records[record].field_count as usize == args.len()
                }
                _ => true,
            };
            require!(
                primitive.accepts(args.len()) && fits_record,
                "primitive `{}` does not take {} operands",
                primitive.name,
                args.len()
            );
        }
        Op::Call(call) => check_call(program, call)?,
        Op::Closure(closure) => {
            let lambda = get(&program.lambdas, closure.lambda, "lambda")?;
            require!(
                closure.captures.len() == lambda.capture_count as usize,
                "{} captures {} values, not {}",
                lambda.describe(),
                lambda.capture_count,
                closure.captures.len()
            );
            check_entry(program, closure.lambda, &closure.entry)?;
        }
        &Op::Captured { lambda, index, .. } => {
            let lambda = get(&program.lambdas, lambda, "lambda")?;
            require!(index < lambda.capture_count, "{} has no capture {index}", lambda.describe());
        }
        &Op::IsClosureOf(_, lambda) => drop(get(&program.lambdas, lambda, "lambda")?),
        &Op::Global(global) | &Op::SetGlobal(global, _) => {
            get(&program.globals, global, "global")?;
        }
    }
    Ok(())
}

fn check_call(program: &Program, call: &Call) -> Checked {
    match call.callee {
        Callee::Value(_, spread) => {
            require!(spread == Spread::None || !call.args.is_empty(), "a call spreads nothing");
        }
        Callee::Direct(id) => {
            let expected = get(&program.codes, id, "code")?.params().len();
            require!(
                call.args.len() == expected,
                "a direct call passes {} arguments to code {}, which takes {expected}",
                call.args.len(),
                id.index()
            );
        }
    }
    Ok(())
}

fn check_scope(program: &Program, code: &Code, graph: &Graph) -> Checked {
    let describe = |var: Var| match code.vars[var].binder {
        Some(binder) => format!("variable {} (`{}`)", var.index(), program.binders[binder].name),
        None => format!("variable {}", var.index()),
    };
    // The block that binds each variable, and the first of its steps that may use it.
    let mut bindings: IndexVec<Var, Option<(Label, usize)>> = index_vec![None; code.vars.len()];
    for &label in &graph.order {
        let block = &code.blocks[label];
        let mut run_start = 0;
        let results = block.steps.iter().enumerate().map(|(index, step)| {
            if !matches!(step.op, Op::Closure(_)) {
                run_start = index + 1;
            }
            (step.var, run_start)
        });
        for (var, visible_from) in block.params.iter().map(|&var| (var, 0)).chain(results) {
            require!(bindings[var].is_none(), "{} is bound twice", describe(var));
            bindings[var] = Some((label, visible_from));
        }
    }
    for &label in &graph.order {
        let block = &code.blocks[label];
        let mut stray = None;
        let mut check = |atom: &Atom, index: usize| {
            let is_stray = |&var: &Var| match bindings[var] {
                Some((home, visible_from)) if home == label => index < visible_from,
                Some((home, _)) => !graph.dominates(home, label),
                None => true,
            };
            stray = stray.or(atom.as_var().filter(is_stray).map(|var| (var, index)));
        };
        for (index, step) in block.steps.iter().enumerate() {
            step.op.for_each_atom(|atom| check(atom, index));
        }
        block.exit.for_each_atom(|atom| check(atom, block.steps.len()));
        if let Some((var, index)) = stray {
            let site = Place { block: label, step: index as u32 }.site(code);
            let (var, block) = (describe(var), label.index());
            let fault = Malformed::new(format!("block {block} uses {var} where it is not bound"));
            return at_site(program, site, Err(fault));
        }
    }
    Ok(())
}
