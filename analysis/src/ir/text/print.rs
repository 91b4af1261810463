//! Writes the flat style. A name ends in its index; the rest of it is only for the reader.

use index_vec::IndexVec;

use super::VERSION;
use super::signature::*;
use crate::ir::*;

/// The whole program. [`super::parse`] reads it back.
pub fn print(program: &Program) -> String {
    let printer = Printer::new(program);
    let mut lines =
        vec![format!("(anf {VERSION})"), format!("(main {})", printer.lambda(program.main))];
    if program.phase != Phase::Source {
        lines.push(format!("(phase {})", keyword(&PHASES, program.phase)));
    }
    lines.extend(program.on_failure.map(|id| format!("(on-failure {})", printer.lambda(id))));
    lines.extend(program.codes.indices().map(|id| printer.code(id)));
    printer.declarations(&mut lines);
    printer.sources(&mut lines);
    lines.join("\n") + "\n"
}

/// One code, as [`print`] shows it.
pub fn print_code(program: &Program, code: CodeId) -> String {
    Printer::new(program).code(code) + "\n"
}

struct Printer<'a> {
    program: &'a Program,
    /// How many constants with identity come before each. The others are written in place.
    ranks: IndexVec<ConstantId, u32>,
}

/// `name.index`, spelled so that it reads as a symbol.
fn indexed(name: &str, index: usize) -> String {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || "!%*/<=>?_+-".contains(c);
    let name: String = name.chars().take(40).map(|c| if is_safe(c) { c } else { '_' }).collect();
    let looks_numeric = name.is_empty() || name.starts_with(|c| "+-0123456789".contains(c));
    format!("{}{name}.{index}", if looks_numeric { "_" } else { "" })
}

/// Each item after a space.
fn spaced(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().flat_map(|item| [" ".to_owned(), item]).collect()
}

fn position(position: Position) -> String {
    format!("({} {} {})", position.file.index(), position.line, position.column)
}

impl Printer<'_> {
    fn new(program: &Program) -> Printer<'_> {
        let ranks = program.constants.all().iter().scan(0, |next, constant| {
            let rank = *next;
            *next += u32::from(constant.has_identity());
            Some(rank)
        });
        Printer { program, ranks: ranks.collect() }
    }

    fn lambda(&self, id: LambdaId) -> String {
        format!("&{}", indexed(&self.program.lambdas[id].name, id.index()))
    }

    fn code_name(&self, id: CodeId) -> String {
        indexed(&self.program.lambdas[self.program.codes[id].lambda].name, id.index())
    }

    fn binder(&self, id: BinderId) -> String {
        indexed(&self.program.binders[id].name, id.index())
    }

    fn global(&self, id: GlobalId) -> String {
        indexed(&self.program.binders[self.program.globals[id].binder].name, id.index())
    }

    fn record(&self, id: RecordId) -> String {
        indexed(&self.program.records[id].name, id.index())
    }

    fn primitive(&self, id: PrimitiveId) -> String {
        indexed(self.program.primitives[id].display_name(), id.index())
    }

    fn constant(&self, id: ConstantId) -> String {
        match &self.program.constants[id] {
            constant if constant.has_identity() => format!("${}", self.ranks[id]),
            constant => show_constant(constant, &|part| self.constant(part)),
        }
    }

    fn entry(&self, entry: &Entry) -> String {
        let slots = entry.iter().map(|slot| slot.map_or("#f".to_owned(), |id| self.code_name(id)));
        format!("(entry{})", spaced(slots))
    }

    fn declarations(&self, lines: &mut Vec<String>) {
        let program = self.program;
        for (id, lambda) in program.lambdas.iter_enumerated() {
            let arities = lambda.arities.iter().map(|arity| match arity.rest {
                true => format!("(at-least {})", arity.required),
                false => arity.required.to_string(),
            });
            lines.push(format!(
                "(lambda {} {} {} {} (arities{}) (captures {}) {}{})",
                self.lambda(id),
                quoted(&lambda.name),
                position(lambda.position),
                keyword(&ROLES, lambda.role),
                spaced(arities),
                lambda.capture_count,
                self.entry(&lambda.entry),
                show_tag(lambda.tag),
            ));
        }
        for (id, global) in program.globals.iter_enumerated() {
            let (binder, linkage) =
                (self.binder(global.binder), keyword(&LINKAGES, global.linkage));
            lines.push(format!("(global {} {binder} {linkage})", self.global(id)));
        }
        for (id, Record { name, field_count }) in program.records.iter_enumerated() {
            lines.push(format!("(record {} {} {field_count})", self.record(id), quoted(name)));
        }
        for (id, primitive) in program.primitives.all().iter_enumerated() {
            let signature = show_primitive(primitive, &|record| self.record(record));
            let name = quoted(&primitive.name);
            lines.push(format!("(primitive {} {name} {signature})", self.primitive(id)));
        }
        for (id, constant) in program.constants.all().iter_enumerated() {
            if constant.has_identity() {
                let content = show_constant(constant, &|part| self.constant(part));
                lines.push(format!("(constant {} {content})", self.constant(id)));
            }
        }
    }

    fn sources(&self, lines: &mut Vec<String>) {
        let program = self.program;
        for (id, file) in program.files.iter_enumerated() {
            let library = if file.is_library { " library" } else { "" };
            lines.push(format!("(file {} {}{library})", id.index(), quoted(&file.name)));
        }
        for (id, binder) in program.binders.iter_enumerated() {
            lines.push(format!(
                "(binder {} {} {}{}{})",
                self.binder(id),
                quoted(&binder.name),
                position(binder.position),
                spaced(binder.closed_lambda.map(|lambda| self.lambda(lambda))),
                show_tag(binder.tag),
            ));
        }
        for (id, site) in program.sites.iter_enumerated() {
            lines.push(format!(
                "(site @{} {} {}{}{}{})",
                id.index(),
                position(site.position),
                self.lambda(site.owner),
                if site.is_tail_call { " tail" } else { "" },
                spaced(site.inlined_at.map(|outer| format!("(inlined-at @{})", outer.index()))),
                show_tag(site.tag),
            ));
        }
    }

    fn code(&self, id: CodeId) -> String {
        let code = &self.program.codes[id];
        let mut text = format!("(code {} {}", self.code_name(id), self.lambda(code.lambda));
        for (label, block) in code.blocks.iter_enumerated() {
            let params: Vec<_> = block.params.iter().map(|&var| self.binding(code, var)).collect();
            text += &format!("\n  (block b{} ({})", label.index(), params.join(" "));
            for Step { var, op, site } in &block.steps {
                let (binding, op) = (self.binding(code, *var), self.op(code, op));
                text += &format!("\n    (let {binding} {op} @{})", site.index());
            }
            text +=
                &format!("\n    ({} @{}))", self.exit(code, &block.exit), block.exit_site.index());
        }
        text + ")"
    }

    fn var(&self, code: &Code, var: Var) -> String {
        let binder = code.vars[var].binder.map(|binder| self.binder(binder));
        format!("{}%{}", binder.unwrap_or_default(), var.index())
    }

    fn binding(&self, code: &Code, var: Var) -> String {
        match code.vars[var].ty {
            Type::ANY => self.var(code, var),
            ty => format!("({} {})", self.var(code, var), show_type(ty, &|id| self.record(id))),
        }
    }

    fn atoms(&self, code: &Code, atoms: &[Atom]) -> String {
        spaced(atoms.iter().map(|&atom| match atom {
            Atom::Var(var) => self.var(code, var),
            Atom::Constant(id) => self.constant(id),
            Atom::Lambda(id) => self.lambda(id),
        }))
    }

    fn call(&self, code: &Code, call: &Call) -> String {
        let args = self.atoms(code, &call.args);
        match call.callee {
            Callee::Value(operator, spread) => {
                format!("({}{}{args})", keyword(&SPREADS, spread), self.atoms(code, &[operator]))
            }
            Callee::Direct(callee) => format!("(direct {}{args})", self.code_name(callee)),
        }
    }

    fn op(&self, code: &Code, op: &Op) -> String {
        let atoms = |atoms: &[Atom]| self.atoms(code, atoms);
        match *op {
            Op::Copy(atom) => format!("(copy{})", atoms(&[atom])),
            Op::Primitive(id, ref args) => format!("({}{})", self.primitive(id), atoms(args)),
            Op::Call(ref call) => self.call(code, call),
            Op::Closure(Closure { lambda, ref entry, ref captures }) => {
                format!(
                    "(closure {} {}{})",
                    self.lambda(lambda),
                    self.entry(entry),
                    atoms(captures)
                )
            }
            Op::Captured { closure, lambda, index } => {
                format!("(captured{} {} {index})", atoms(&[closure]), self.lambda(lambda))
            }
            Op::IsClosureOf(atom, lambda) => {
                format!("(closure-of?{} {})", atoms(&[atom]), self.lambda(lambda))
            }
            Op::Global(id) => format!("(global {})", self.global(id)),
            Op::SetGlobal(id, atom) => {
                format!("(set-global {}{})", self.global(id), atoms(&[atom]))
            }
            Op::Continuation => "(continuation)".to_owned(),
        }
    }

    fn exit(&self, code: &Code, exit: &Exit) -> String {
        let atoms = |atoms: &[Atom]| self.atoms(code, atoms);
        match *exit {
            Exit::Return(atom) => format!("return{}", atoms(&[atom])),
            Exit::TailCall(ref call) => format!("tail {}", self.call(code, call)),
            Exit::Jump(target, ref args) => format!("jump b{}{}", target.index(), atoms(args)),
            Exit::Branch { test, then, otherwise } => {
                format!("if{} b{} b{}", atoms(&[test]), then.index(), otherwise.index())
            }
            Exit::Throw { continuation, value } => {
                format!("throw{}", atoms(&[continuation, value]))
            }
            Exit::Unreachable => "unreachable".to_owned(),
        }
    }
}
