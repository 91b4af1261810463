//! Reads the flat style. Indices are taken on trust at first, and the verifier then checks them.

use index_vec::{Idx, IndexVec};
use lexpr::Value;

use super::VERSION;
use super::read::{Parsed, count, expected, form, head, list, string, symbol};
use super::signature::*;
use crate::ir::malformed::require;
use crate::ir::verify::check_phase;
use crate::ir::*;

/// Rewrites leave gaps among the variables of a code. These bound the memory that gaps can claim.
const SPARE_VARS: usize = 1 << 20;
const SPARE_VARS_PER_BINDING: usize = 64;

pub(super) fn has_header(first: Option<&Value>) -> bool {
    first.and_then(head) == Some("anf")
}

pub(super) fn parse(forms: &[&Value]) -> Parsed<Program> {
    let version = match form(forms[0])?.1[..] {
        [version] => count::<u32>(version)?,
        _ => return Err(Malformed::new("the header must be `(anf VERSION)`")),
    };
    require!(version == VERSION, "this is version {version} of the text form, not {VERSION}");
    let mut reader = Reader::new(forms);
    for (index, value) in forms.iter().enumerate().skip(1) {
        let place = |fault: Malformed| fault.within(format_args!("form {}", index + 1));
        reader.declaration(value).map_err(place)?;
    }
    require!(reader.has_main, "there is no `(main ...)`");
    let mut program = reader.program;
    verify(&program)?;
    // Text need not name its phase. It then gets the one that promises only what can be checked.
    if !reader.has_phase && check_phase(&program, Phase::Source).is_ok() {
        program.phase = Phase::Source;
    }
    Ok(program)
}

struct Reader {
    program: Program,
    has_main: bool,
    has_phase: bool,
    /// The constants with identity are added first, as blanks, so that they can form cycles.
    blank_count: usize,
    filled_count: usize,
    spare_vars: usize,
}

fn final_number(name: &str) -> Option<u32> {
    name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..].parse().ok()
}

fn index_in<I: Idx>(name: &str) -> Option<I> {
    final_number(name).map(|index| I::from_usize(index as usize))
}

/// A number, or the one that a name ends in.
fn number(value: &Value) -> Parsed<u32> {
    match value.as_symbol() {
        Some(name) => final_number(name).ok_or_else(|| expected("a name with an index", value)),
        None => count(value),
    }
}

fn index<I: Idx>(value: &Value) -> Parsed<I> {
    number(value).map(|index| I::from_usize(index as usize))
}

fn require_next(name: &Value, next: usize) -> Parsed<()> {
    let found = number(name)? as usize;
    require!(found == next, "`{name}` is out of order: the next index is {next}");
    Ok(())
}

/// Adds the row that `name` declares.
fn declare<I: Idx, T>(table: &mut IndexVec<I, T>, name: &Value, row: T) -> Parsed<()> {
    require_next(name, table.len())?;
    table.push(row);
    Ok(())
}

/// The operands of `(keyword ...)`.
fn clause<'a>(keyword: &str, value: &'a Value) -> Parsed<Vec<&'a Value>> {
    match form(value)? {
        (found, operands) if found == keyword => Ok(operands),
        _ => Err(expected(&format!("`({keyword} ...)`"), value)),
    }
}

fn sole_operand<'a>(keyword: &str, value: &'a Value) -> Parsed<&'a Value> {
    match clause(keyword, value)?[..] {
        [operand] => Ok(operand),
        _ => Err(expected("one operand", value)),
    }
}

fn position(value: &Value) -> Parsed<Position> {
    match list(value)?[..] {
        [file, line, column] => {
            Ok(Position { file: index(file)?, line: count(line)?, column: count(column)? })
        }
        _ => Err(expected("`(FILE LINE COLUMN)`", value)),
    }
}

fn entry(value: &Value) -> Parsed<Entry> {
    let slot = |slot: &Value| (slot.as_bool() != Some(false)).then(|| index(slot)).transpose();
    clause("entry", value)?.into_iter().map(slot).collect()
}

fn arity(value: &Value) -> Parsed<Arity> {
    let rest = value.is_cons();
    let required = if rest { sole_operand("at-least", value)? } else { value };
    Ok(Arity { required: count(required)?, rest })
}

fn one_of<T: Copy>(table: &[(&str, T)], what: &str, value: &Value) -> Parsed<T> {
    meaning(table, symbol(value)?).ok_or_else(|| expected(what, value))
}

/// Splits `binder%index`.
fn variable(value: &Value) -> Parsed<(Option<BinderId>, Var)> {
    let parts = value.as_symbol().and_then(|name| name.rsplit_once('%'));
    (parts.and_then(|(binder, var)| Some((index_in(binder), index_in(var)?))))
        .ok_or_else(|| expected("a variable", value))
}

impl Reader {
    fn new(forms: &[&Value]) -> Reader {
        let blank_count = forms.iter().filter(|form| head(form) == Some("constant")).count();
        let mut constants = Constants::default();
        for _ in 0..blank_count {
            constants.add(Constant::Vector(Box::default()));
        }
        let program = Program {
            phase: Phase::Flat,
            lambdas: IndexVec::new(),
            codes: IndexVec::new(),
            globals: IndexVec::new(),
            constants,
            primitives: Primitives::default(),
            records: IndexVec::new(),
            sites: IndexVec::new(),
            files: IndexVec::new(),
            binders: IndexVec::new(),
            main: LambdaId::new(0),
            on_failure: None,
        };
        Reader {
            program,
            has_main: false,
            has_phase: false,
            blank_count,
            filled_count: 0,
            spare_vars: SPARE_VARS,
        }
    }

    fn declaration(&mut self, value: &Value) -> Parsed<()> {
        let (keyword, mut operands) = form(value)?;
        let may_have_tag = matches!(keyword, "lambda" | "binder" | "site");
        let tag = match operands.pop_if(|last| may_have_tag && head(last) == Some("tag")) {
            Some(clause) => Some(Tag(count(sole_operand("tag", clause)?)?)),
            None => None,
        };
        let program = &mut self.program;
        match (keyword, &operands[..]) {
            ("main", [lambda]) => (program.main, self.has_main) = (index(lambda)?, true),
            ("phase", [phase]) => {
                (program.phase, self.has_phase) = (one_of(&PHASES, "a phase", phase)?, true);
            }
            ("on-failure", [lambda]) => program.on_failure = Some(index(lambda)?),
            ("code", [id, lambda, blocks @ ..]) => {
                let code = self.code(index(lambda)?, blocks)?;
                declare(&mut self.program.codes, id, code)?;
            }
            ("lambda", [id, name, at, role, arities, captures, codes]) => {
                let arities = clause("arities", arities)?.into_iter().map(arity);
                let lambda = Lambda {
                    name: string(name)?.to_owned(),
                    position: position(at)?,
                    tag,
                    role: one_of(&ROLES, "a role", role)?,
                    arities: arities.collect::<Parsed<_>>()?,
                    capture_count: count(sole_operand("captures", captures)?)?,
                    entry: entry(codes)?,
                };
                declare(&mut program.lambdas, id, lambda)?;
            }
            ("global", [id, binder, linkage]) => {
                let linkage = one_of(&LINKAGES, "a linkage", linkage)?;
                declare(&mut program.globals, id, Global { binder: index(binder)?, linkage })?;
            }
            ("record", [id, name, fields]) => {
                let record = Record { name: string(name)?.to_owned(), field_count: count(fields)? };
                declare(&mut program.records, id, record)?;
            }
            ("primitive", [id, name, behaviour, clauses @ ..]) => {
                let name = string(name)?;
                require_next(id, program.primitives.all().len())?;
                require!(program.primitives.named(name).is_none(), "`{name}` is declared twice");
                program.primitives.add(parse_primitive(name, behaviour, clauses, &index)?);
            }
            ("constant", [id, content]) => {
                require_next(id, self.filled_count)?;
                let constant = self.object(content)?;
                self.program.constants.patch(ConstantId::new(self.filled_count), constant);
                self.filled_count += 1;
            }
            ("file", [id, name, flags @ ..]) => {
                flags.iter().try_for_each(|flag| clause("library", flag).map(drop))?;
                let file = File { name: string(name)?.to_owned(), is_library: !flags.is_empty() };
                declare(&mut program.files, id, file)?;
            }
            ("binder", [id, name, at, lambda @ ..]) if lambda.len() <= 1 => {
                let binder = Binder {
                    name: string(name)?.to_owned(),
                    position: position(at)?,
                    tag,
                    closed_lambda: lambda.first().copied().map(index).transpose()?,
                };
                declare(&mut program.binders, id, binder)?;
            }
            ("site", [id, at, owner, flags @ ..]) => {
                let (position, owner) = (position(at)?, index(owner)?);
                let mut site = Site { position, tag, owner, is_tail_call: false, inlined_at: None };
                for flag in flags {
                    match flag.as_symbol() {
                        Some("tail") => site.is_tail_call = true,
                        _ => site.inlined_at = Some(index(sole_operand("inlined-at", flag)?)?),
                    }
                }
                declare(&mut program.sites, id, site)?;
            }
            _ => return Err(expected("a well-formed declaration", value)),
        }
        Ok(())
    }

    /// The content of a constant with identity.
    fn object(&mut self, value: &Value) -> Parsed<Constant> {
        match value {
            Value::Bytes(bytes) => return Ok(Constant::Bytevector(bytes.clone())),
            Value::Vector(items) => {
                let items = items.iter().map(|item| self.constant(item));
                return items.collect::<Parsed<_>>().map(Constant::Vector);
            }
            _ => {}
        }
        let (keyword, operands) = form(value)?;
        Ok(match (keyword, &operands[..]) {
            ("string", [text]) => Constant::String(string(text)?.into()),
            ("pair", [car, cdr]) => Constant::Pair(self.constant(car)?, self.constant(cdr)?),
            _ => return Err(expected("a string, bytevector, pair or vector", value)),
        })
    }

    fn constant(&mut self, value: &Value) -> Parsed<ConstantId> {
        if !value.is_symbol() {
            return Ok(self.program.constants.add(parse_plain_constant(value)?));
        }
        let id: ConstantId = index(value)?;
        require!(id.index() < self.blank_count, "there is no constant `{value}`");
        Ok(id)
    }

    fn atom(&mut self, value: &Value) -> Parsed<Atom> {
        match value.as_symbol().and_then(|name| name.chars().next()) {
            Some('&') => index(value).map(Atom::Lambda),
            Some('$') | None => self.constant(value).map(Atom::Constant),
            Some(_) => variable(value).map(|(_, var)| Atom::Var(var)),
        }
    }

    fn atoms<T: FromIterator<Atom>>(&mut self, values: &[&Value]) -> Parsed<T> {
        values.iter().map(|value| self.atom(value)).collect()
    }

    fn code(&mut self, lambda: LambdaId, blocks: &[&Value]) -> Parsed<Code> {
        let mut code =
            Code { lambda, vars: IndexVec::new(), blocks: IndexVec::new(), probing_steps: 0 };
        for value in blocks {
            let [label, params, ref steps @ .., exit] = clause("block", value)?[..] else {
                return Err(expected("a block with a label, parameters and an exit", value));
            };
            let params = list(params)?.into_iter().map(|param| self.binding(&mut code, param));
            let params = params.collect::<Parsed<_>>()?;
            let steps = steps.iter().map(|step| self.step(&mut code, step));
            let steps = steps.collect::<Parsed<_>>()?;
            let (exit, exit_site) = self.exit(exit)?;
            declare(&mut code.blocks, label, Block { params, steps, exit, exit_site })?;
        }
        Ok(code)
    }

    fn binding(&mut self, code: &mut Code, value: &Value) -> Parsed<Var> {
        let (name, ty) = match value.is_cons().then(|| list(value)).transpose()?.as_deref() {
            Some(&[name, ty]) => (name, parse_type(ty, &index)?),
            _ => (value, Type::ANY),
        };
        let (binder, var) = variable(name)?;
        let added = (var.index() + 1).saturating_sub(code.vars.len());
        self.spare_vars += SPARE_VARS_PER_BINDING;
        require!(added <= self.spare_vars, "the index of `{name}` is too large");
        self.spare_vars -= added;
        code.vars.resize(code.vars.len() + added, VarInfo::TEMPORARY);
        code.vars[var] = VarInfo { binder, ty, ..VarInfo::TEMPORARY };
        Ok(var)
    }

    fn step(&mut self, code: &mut Code, value: &Value) -> Parsed<Step> {
        let [binding, op, site] = clause("let", value)?[..] else {
            return Err(expected("`(let VARIABLE OPERATION SITE)`", value));
        };
        Ok(Step { var: self.binding(code, binding)?, op: self.op(op)?, site: index(site)? })
    }

    fn op(&mut self, value: &Value) -> Parsed<Op> {
        let (keyword, operands) = form(value)?;
        Ok(match (keyword, &operands[..]) {
            ("copy", [atom]) => Op::Copy(self.atom(atom)?),
            ("closure", [lambda, codes, captures @ ..]) => Op::Closure(Closure {
                lambda: index(lambda)?,
                entry: entry(codes)?,
                captures: self.atoms(captures)?,
            }),
            ("captured", [closure, lambda, slot]) => Op::Captured {
                closure: self.atom(closure)?,
                lambda: index(lambda)?,
                index: count(slot)?,
            },
            ("closure-of?", [atom, lambda]) => Op::IsClosureOf(self.atom(atom)?, index(lambda)?),
            ("global", [global]) => Op::Global(index(global)?),
            ("set-global", [global, atom]) => Op::SetGlobal(index(global)?, self.atom(atom)?),
            ("continuation", []) => Op::Continuation,
            _ => match index_in(keyword) {
                Some(primitive) => Op::Primitive(primitive, self.atoms(&operands)?),
                None => Op::Call(self.call(value)?),
            },
        })
    }

    fn call(&mut self, value: &Value) -> Parsed<Call> {
        let (keyword, operands) = form(value)?;
        let callee = match (keyword, meaning(&SPREADS, keyword), operands.first()) {
            ("direct", _, Some(code)) => Callee::Direct(index(code)?),
            (_, Some(spread), Some(operator)) => Callee::Value(self.atom(operator)?, spread),
            _ => return Err(expected("a well-formed operation", value)),
        };
        Ok(Call { callee, args: self.atoms(&operands[1..])? })
    }

    fn exit(&mut self, value: &Value) -> Parsed<(Exit, SiteId)> {
        let invalid = || expected("a well-formed exit", value);
        let (keyword, mut operands) = form(value)?;
        let site = index(operands.pop().ok_or_else(invalid)?)?;
        let exit = match (keyword, &operands[..]) {
            ("return", [atom]) => Exit::Return(self.atom(atom)?),
            ("tail", [call]) => Exit::TailCall(self.call(call)?),
            ("jump", [target, args @ ..]) => Exit::Jump(index(target)?, self.atoms(args)?),
            ("if", [test, then, otherwise]) => Exit::Branch {
                test: self.atom(test)?,
                then: index(then)?,
                otherwise: index(otherwise)?,
            },
            ("throw", [continuation, value]) => {
                Exit::Throw { continuation: self.atom(continuation)?, value: self.atom(value)? }
            }
            ("unreachable", []) => Exit::Unreachable,
            _ => return Err(invalid()),
        };
        Ok((exit, site))
    }
}
