//! Reads the nested style: the paper's ANF, with operands that need not be atoms, and with
//! definitions, conditionals, assignment and data.

mod expression;
mod standard;

use lexpr::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::read::{Node, Parsed, count, expected, head, list, symbol};
use super::signature::parse_primitive;
use crate::ir::build::Builder;
use crate::ir::malformed::require;
use crate::ir::*;

/// What a name stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Local(Var),
    /// An assigned variable: a record of one field, and the variable's binder.
    Cell(Atom, BinderId),
    Global(GlobalId),
    Primitive(PrimitiveId),
}

struct Reader<'a> {
    builder: Builder,
    file: FileId,
    /// The meanings of each name, innermost last.
    scope: FxHashMap<&'a str, Vec<Meaning>>,
    /// The names in `scope`, in the order in which they were bound.
    bound: Vec<&'a str>,
    /// Every name that some `set!` mentions, in whatever scope.
    assigned: FxHashSet<&'a str>,
    records: FxHashMap<&'a str, RecordId>,
    cell: Option<RecordId>,
    /// Numbers the expressions that were not read from text.
    last_column: u32,
    depth: u32,
}

/// The right side of a definition or binding.
#[derive(Clone, Copy)]
enum Definiens<'a, 'b> {
    Expression(Node<'a>),
    /// `(define (name . formals) body ...)`: the whole form, its header and its body.
    Procedure(Node<'a>, Node<'a>, &'b [Node<'a>]),
}

impl Definiens<'_, '_> {
    fn is_lambda(self) -> bool {
        match self {
            Definiens::Expression(node) => {
                matches!(head(node.value()), Some("lambda" | "case-lambda"))
            }
            Definiens::Procedure(..) => true,
        }
    }
}

pub(super) fn parse(forms: &[Node]) -> Parsed<Program> {
    let mut builder = Builder::new();
    let file = builder.files.push(File { name: "text".to_owned(), is_library: false });
    let mut reader = Reader {
        builder,
        file,
        scope: FxHashMap::default(),
        bound: Vec::new(),
        assigned: assigned_names(forms),
        records: FxHashMap::default(),
        cell: None,
        last_column: 0,
        depth: 0,
    };
    let start = Position { file, line: 1, column: 1 };
    let main = reader.builder.lambda("", start, Role::TopLevel);
    reader.builder.open_clause(main, &[], None);
    let (result, on_failure) = reader.top_level(forms)?;
    reader.builder.exit(Exit::Return(result), start);
    reader.builder.close_clause();
    reader.builder.finish(main, on_failure)
}

fn assigned_names<'a>(forms: &[Node<'a>]) -> FxHashSet<&'a str> {
    let mut names = FxHashSet::default();
    let mut pending: Vec<&Value> = forms.iter().map(|form| form.value()).collect();
    while let Some(value) = pending.pop() {
        if let Some((first, rest)) = value.as_pair() {
            names.extend(head(rest).filter(|_| first.as_symbol() == Some("set!")));
            pending.extend([first, rest]);
        }
    }
    names
}

/// The name and right side, if `items` are those of a `define`.
fn definition<'a, 'b>(
    form: Node<'a>,
    items: &'b [Node<'a>],
) -> Parsed<Option<(Node<'a>, Definiens<'a, 'b>)>> {
    if head(form.value()) != Some("define") {
        return Ok(None);
    }
    match *items {
        [_, header, ref body @ ..] if header.value().is_cons() => {
            Ok(Some((header.items_and_tail().0[0], Definiens::Procedure(form, header, body))))
        }
        [_, name, value] => Ok(Some((name, Definiens::Expression(value)))),
        _ => Err(expected("a well-formed definition", form.value())),
    }
}

impl<'a> Reader<'a> {
    /// The value of the last expression, and the failure handler.
    fn top_level(&mut self, forms: &[Node<'a>]) -> Parsed<(Atom, Option<LambdaId>)> {
        let items: Vec<_> = forms.iter().map(|form| form.items_and_tail().0).collect();
        let mut exports = Vec::new();
        let mut statements = Vec::new();
        for (&form, items) in forms.iter().zip(&items) {
            match head(form.value()) {
                Some("export") => exports.extend(list(form.value())?.split_off(1)),
                Some("import" | "record" | "primitive") => self.declare(form)?,
                _ => statements.push((form, items, definition(form, items)?)),
            }
        }
        let exports = exports.into_iter().map(symbol).collect::<Parsed<Vec<_>>>()?;
        let is_exported: FxHashSet<&str> = exports.iter().copied().collect();
        for &(_, _, definition) in &statements {
            let Some((node, definiens)) = definition else { continue };
            let name = self.fresh_top_level_name(node.value())?;
            let binder = self.binder(node)?;
            let meaning = if is_exported.contains(name) {
                self.global(binder, Linkage::Exported)
            } else if definiens.is_lambda() && !self.assigned.contains(name) {
                Meaning::Local(self.builder.var(Some(binder)))
            } else {
                self.global(binder, Linkage::Private)
            };
            self.bind(name, meaning);
        }
        for name in exports {
            let is_defined = matches!(self.look_up(name), Some(Meaning::Global(_)));
            require!(is_defined, "`{name}` is exported but not defined");
        }

        let mut result = self.builder.constant(Constant::Unspecified);
        let mut on_failure = None;
        for (form, items, definition) in statements {
            if let Some((name, definiens)) = definition {
                self.define(name, definiens)?;
            } else if let (Some("on-failure"), &[_, handler]) = (head(form.value()), &items[..]) {
                on_failure = Some(self.lambda("", Definiens::Expression(handler))?);
            } else {
                result = self.operand(form)?;
            }
        }
        Ok((result, on_failure))
    }

    fn declare(&mut self, form: Node<'a>) -> Parsed<()> {
        let nodes = form.list()?;
        let values: Vec<&Value> = nodes.iter().map(|node| node.value()).collect();
        match (head(form.value()), &values[1..]) {
            (Some("import"), _) => {
                for &node in &nodes[1..] {
                    let name = self.fresh_top_level_name(node.value())?;
                    let binder = self.binder(node)?;
                    let meaning = self.global(binder, Linkage::Imported);
                    self.bind(name, meaning);
                }
            }
            (Some("record"), &[name, fields]) => {
                let (name, field_count) = (symbol(name)?, count(fields)?);
                let record = self.builder.records.push(Record { name: name.into(), field_count });
                require!(self.records.insert(name, record).is_none(), "`{name}` is declared twice");
            }
            (Some("primitive"), &[name, behaviour, ref clauses @ ..]) => {
                let name = self.fresh_top_level_name(name)?;
                let records = |name: &Value| {
                    let record = self.records.get(symbol(name)?);
                    record.copied().ok_or_else(|| expected("a declared record type", name))
                };
                let primitive = parse_primitive(name, behaviour, clauses, &records)?;
                let primitive = self.builder.primitives.add(primitive);
                self.bind(name, Meaning::Primitive(primitive));
            }
            _ => return Err(expected("a well-formed declaration", form.value())),
        }
        Ok(())
    }

    /// Gives its value to a name that is already in scope.
    fn define(&mut self, node: Node<'a>, definiens: Definiens<'a, '_>) -> Parsed<()> {
        let name = symbol(node.value())?;
        if let Some(Meaning::Local(var)) = self.look_up(name) {
            let lambda = self.lambda(name, definiens)?;
            self.builder.bind_lambdas(&[(var, lambda)]);
            return Ok(());
        }
        let value = self.named_value(name, definiens)?;
        self.assign(node, value).map(drop)
    }

    fn fresh_top_level_name(&self, name: &'a Value) -> Parsed<&'a str> {
        let name = symbol(name)?;
        require!(!self.scope.contains_key(name), "`{name}` is defined twice");
        Ok(name)
    }

    fn global(&mut self, binder: BinderId, linkage: Linkage) -> Meaning {
        Meaning::Global(self.builder.globals.push(Global { binder, linkage }))
    }

    fn position(&mut self, node: Node) -> Position {
        self.last_column += 1;
        let (line, column) = node.line_and_column().unwrap_or((1, self.last_column));
        Position { file: self.file, line, column }
    }

    fn binder(&mut self, name: Node) -> Parsed<BinderId> {
        let position = self.position(name);
        Ok(self.builder.binder(symbol(name.value())?, position))
    }

    fn bind(&mut self, name: &'a str, meaning: Meaning) {
        self.scope.entry(name).or_default().push(meaning);
        self.bound.push(name);
    }

    /// Runs `action`, then forgets the names that it bound.
    fn scoped<T>(&mut self, action: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer_count = self.bound.len();
        let result = action(self);
        for name in self.bound.drain(outer_count..) {
            self.scope.get_mut(name).and_then(Vec::pop);
        }
        result
    }

    fn look_up(&self, name: &str) -> Option<Meaning> {
        self.scope.get(name)?.last().copied()
    }
}
