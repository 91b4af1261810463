//! Bodies: finding their definitions first, and expanding the values once all are known.

use analysis::ir::Spread;
use index_vec::{IndexVec, define_index_type};

use super::keyword::Keyword;
use super::module::{Moment, PROGRAM};
use super::scope::{Binding, Meaning};
use super::{Expander, Result};
use crate::front::limits::STEPS_PER_NEW_FORM;
use crate::front::syntax::Syntax;
use crate::front::tree::{
    Expr, Item, ItemInfo, Kind, Level, OpenCoding, Operation, Source, Variable,
};

define_index_type! { pub struct Body = u32; }

/// Expands a value when its time has come.
pub type Value = Box<dyn FnOnce(&mut Expander<'_>) -> Expr>;

/// A definition or expression that a scan has found.
pub struct Entry {
    pub variable: Option<Variable>,
    pub value: Value,
    pub moment: Moment,
}

/// Tracks which item of each body is being expanded, to record what mentions what.
#[derive(Default)]
pub struct Bodies {
    /// `None` stands for the top level.
    body_of: IndexVec<Item, Option<Body>>,
    current: IndexVec<Body, Option<Item>>,
    current_at_top_level: Option<Item>,
}

impl Bodies {
    fn current_beside(&mut self, item: Item) -> &mut Option<Item> {
        match self.body_of[item] {
            Some(body) => &mut self.current[body],
            None => &mut self.current_at_top_level,
        }
    }
}

impl Expander<'_> {
    /// The body `forms` of the form `at`, in a scope of its own.
    pub(super) fn body(&mut self, forms: &[Syntax], at: Syntax) -> Result<Expr> {
        if forms.is_empty() {
            return Err(self.fault(at, "this form needs a body"));
        }
        self.scoped(|this| {
            let entries = this.scan(forms.to_vec())?;
            Ok(this.recursive(entries, at))
        })
    }

    /// The `letrec*` of `entries`. Its value is that of the last, unless that is a definition.
    pub(super) fn recursive(&mut self, mut entries: Vec<Entry>, at: Syntax) -> Expr {
        if entries.last().is_none_or(|last| last.variable.is_some()) {
            entries.push(self.entry(None, move |this| this.unspecified(at)));
        }
        if entries.iter().all(|entry| entry.variable.is_none()) {
            let values = entries.into_iter().map(|entry| (entry.value)(self)).collect();
            return self.sequence_of(values, at);
        }
        let body = Some(self.bodies.current.push(None));
        let items: Vec<_> =
            entries.iter().map(|entry| self.add_item(entry.variable, Level::Local, body)).collect();
        for (&item, entry) in items.iter().zip(entries) {
            self.expand_item(item, entry.value);
        }
        self.make(Kind::Body(items), at)
    }

    pub(super) fn entry(
        &self,
        variable: Option<Variable>,
        value: impl FnOnce(&mut Expander<'_>) -> Expr + 'static,
    ) -> Entry {
        Entry { variable, value: Box::new(value), moment: self.top_level.now }
    }

    pub(super) fn add_item(
        &mut self,
        variable: Option<Variable>,
        level: Level,
        body: Option<Body>,
    ) -> Item {
        self.bodies.body_of.push(body);
        let item = self.tree.items.push(ItemInfo { variable, value: None, uses: vec![], level });
        if let Some(variable) = variable {
            self.tree.variables[variable].source = Source::Item(item);
        }
        item
    }

    pub(super) fn expand_item(&mut self, item: Item, value: Value) {
        *self.bodies.current_beside(item) = Some(item);
        let value = value(self);
        if let Some(variable) = self.tree.items[item].variable {
            self.name_lambda(value, variable);
        }
        self.tree.items[item].value = Some(value);
    }

    /// Records a mention of `variable`, and gives the item of its body that mentions it.
    fn mention(&mut self, variable: Variable) -> Option<Item> {
        match self.tree.variables[variable].source {
            Source::Item(item) if self.tree.items[item].level != Level::Local => {}
            Source::Primitive(_) => {}
            _ => self.captures.mention(variable),
        }
        let item = self.tree.item_of(variable)?;
        if self.tree.items[item].level < Level::User {
            self.top_level.want(item);
        }
        let user = (*self.bodies.current_beside(item))?;
        self.tree.items[user].uses.push(item);
        Some(user)
    }

    pub(super) fn reference(&mut self, variable: Variable, at: Syntax) -> Expr {
        let user = self.mention(variable);
        self.make(Kind::Reference(variable, user), at)
    }

    pub(super) fn assignment(&mut self, variable: Variable, value: Expr, at: Syntax) -> Expr {
        self.mention(variable);
        self.tree.variables[variable].is_assigned = true;
        self.make(Kind::Assign(variable, value), at)
    }

    /// Expands each form until it shows whether it is a definition, and binds what it defines.
    pub(super) fn scan(&mut self, mut forms: Vec<Syntax>) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        forms.reverse();
        while let Some(form) = forms.pop() {
            self.spend(1, form)?;
            if let Ok(spliced) = self.scan_form(form, &mut entries) {
                forms.extend(spliced.into_iter().rev());
            }
        }
        Ok(entries)
    }

    /// Gives the forms that take the place of this one.
    fn scan_form(&mut self, form: Syntax, entries: &mut Vec<Entry>) -> Result<Vec<Syntax>> {
        use Keyword::*;
        let is_program = self.context.module == PROGRAM && self.context.is_top_level();
        let head = self.forms.pair(form).and_then(|(head, _)| self.binding_of(head));
        if is_program && head.is_none() && !self.top_level.has_imports {
            self.import_default(form)?;
            return Ok(vec![form]);
        }
        if is_program && let Some(file) = head.and_then(|head| self.literally_loaded(head, form)) {
            return self.load_in_place(file);
        }
        match head {
            Some(Binding::Macro(id)) => return Ok(vec![self.transcribe(id, form)?]),
            Some(Binding::Keyword(keyword @ (Begin | CondExpand | Include | IncludeCi))) => {
                return self.spliced(keyword, form);
            }
            Some(Binding::Keyword(Import)) if is_program => {
                self.top_level.has_imports = true;
                self.import(form)?;
            }
            Some(Binding::Keyword(RequireExtension)) if is_program => {
                self.require_extension(form)?
            }
            Some(Binding::Keyword(DefineLibrary)) if is_program => self.define_library(form)?,
            Some(Binding::Keyword(Define)) => entries.push(self.define(form)?),
            Some(Binding::Keyword(DefineOpenCoded)) => entries.push(self.define_open_coded(form)?),
            Some(Binding::Keyword(DefineValues)) => self.define_values(form, entries)?,
            Some(Binding::Keyword(DefineRecordType)) => self.define_record_type(form, entries)?,
            Some(Binding::Keyword(DefineSyntax)) => match self.operands(DefineSyntax, form)?[..] {
                [keyword, rules] => self.bind_macros(&[(keyword, rules)], self.context.place())?,
                _ => return Err(self.malformed(DefineSyntax, form)),
            },
            Some(Binding::Keyword(DefineEvaluatorNames)) => {
                for identifier in self.operands(DefineEvaluatorNames, form)? {
                    let name = self.expect_identifier(identifier)?;
                    self.bind(identifier, Binding::Evaluator(name))?;
                }
            }
            _ => {
                self.charge(STEPS_PER_NEW_FORM * 2);
                entries.push(self.entry(None, move |this| this.expression(form)));
            }
        }
        Ok(Vec::new())
    }

    /// The forms that a `begin`, `cond-expand` or `include` stands for.
    pub(super) fn spliced(&mut self, keyword: Keyword, form: Syntax) -> Result<Vec<Syntax>> {
        match keyword {
            Keyword::CondExpand => self.cond_expand(form),
            Keyword::Include | Keyword::IncludeCi => self.include(keyword, form),
            _ => self.operands(keyword, form),
        }
    }

    /// Defines `identifier`. At a top level, defining a variable again assigns it.
    pub(super) fn definition(
        &mut self,
        identifier: Syntax,
        value: impl FnOnce(&mut Expander<'_>) -> Expr + 'static,
    ) -> Result<Entry> {
        let name = self.expect_identifier(identifier)?;
        self.charge(STEPS_PER_NEW_FORM * 4);
        let earlier = self.top_level_meaning(name, self.context.module);
        let mut hidden = None;
        if let Some(Meaning { binding: Binding::Variable(earlier), import }) = earlier
            && self.context.is_top_level()
        {
            if import.is_none() {
                return Ok(self.entry(None, move |this| {
                    let value = value(this);
                    this.name_lambda(value, earlier);
                    this.assignment(earlier, value, identifier)
                }));
            }
            hidden = Some(earlier);
        } else if earlier.is_none()
            && self.context.module == PROGRAM
            && self.context.is_top_level()
            && let Some(Binding::Variable(traditional)) = self.traditional_binding(name, identifier)
        {
            hidden = Some(traditional);
        }
        let variable = self.bind_variable(identifier)?;
        self.tree.variables[variable].shadows = hidden;
        Ok(self.entry(Some(variable), value))
    }

    fn define(&mut self, form: Syntax) -> Result<Entry> {
        let operands = self.operands(Keyword::Define, form)?;
        let Some(&(mut target)) = operands.first() else {
            return Err(self.malformed(Keyword::Define, form));
        };
        // `(define ((f a) b) ...)` has one list of parameters for each level, innermost first.
        let mut parameter_lists = Vec::new();
        while let Some((inner, parameters)) = self.forms.pair(target) {
            parameter_lists.push(parameters);
            target = inner;
        }
        self.definition(target, move |this| {
            let value = match operands[1..] {
                _ if !parameter_lists.is_empty() => {
                    this.curried(&parameter_lists, &operands[1..], form)
                }
                [] => Ok(this.unspecified(form)),
                [value] => Ok(this.expression(value)),
                _ => Err(this.malformed(Keyword::Define, form)),
            };
            value.unwrap_or_else(|_| this.unspecified(form))
        })
    }

    fn curried(&mut self, lists: &[Syntax], body: &[Syntax], at: Syntax) -> Result<Expr> {
        let Some((&parameters, inner)) = lists.split_last() else { return self.body(body, at) };
        let clause =
            self.nested(at, |this| this.clause(parameters, |this| this.curried(inner, body, at)))?;
        Ok(self.lambda_of(vec![clause], None, at))
    }

    fn define_open_coded(&mut self, form: Syntax) -> Result<Entry> {
        let operands = self.operands(Keyword::DefineOpenCoded, form)?;
        let open_coding =
            match (operands.len(), operands.last().and_then(|&it| self.forms.word(it))) {
                (2, _) => OpenCoding::Call,
                (3, Some("fold-left")) => OpenCoding::FoldLeft,
                (3, Some("list")) => OpenCoding::List,
                (3, Some("vector")) => OpenCoding::Vector,
                (3, Some("values")) => OpenCoding::Values,
                (3, Some("apply")) => OpenCoding::Apply,
                _ => return Err(self.malformed(Keyword::DefineOpenCoded, form)),
            };
        self.definition(operands[0], move |this| {
            let value = this.expression(operands[1]);
            match *this.tree.kind(value) {
                Kind::Lambda(function) => {
                    this.tree.functions[function].open_coding = Some(open_coding);
                }
                _ => _ = this.malformed(Keyword::DefineOpenCoded, form),
            }
            value
        })
    }

    fn define_values(&mut self, form: Syntax, entries: &mut Vec<Entry>) -> Result<()> {
        let [formals, values] = self.operands(Keyword::DefineValues, form)?[..] else {
            return Err(self.malformed(Keyword::DefineValues, form));
        };
        let whole = self.variable(None, form);
        entries.push(self.entry(Some(whole), move |this| this.received(formals, values)));
        let identifiers = self.formal_identifiers(formals)?;
        let count = identifiers.len();
        for (index, identifier) in identifiers.into_iter().enumerate() {
            let value = move |this: &mut Expander| this.received_part(whole, count, index, form);
            entries.push(self.definition(identifier, value)?);
        }
        Ok(())
    }

    /// The identifiers of a list of formals, with the one for the rest last.
    pub(super) fn formal_identifiers(&mut self, formals: Syntax) -> Result<Vec<Syntax>> {
        let (mut identifiers, rest) = self.forms.elements_and_tail(formals);
        identifiers.extend((!self.forms.is_list(formals)).then_some(rest));
        self.spend(identifiers.len(), formals)?;
        Ok(identifiers)
    }

    /// Evaluates `values` to exactly one value for each identifier of `formals`.
    pub(super) fn received(&mut self, formals: Syntax, values: Syntax) -> Expr {
        let values = self.expression(values);
        if self.forms.is_list(formals) && self.forms.pair(formals).is_some() {
            return values;
        }
        let count = self.forms.elements_and_tail(formals).0.len();
        let has_rest = !self.forms.is_list(formals);
        let regroup = self.synthetic_clause(count, has_rest, formals, |this, parameters| {
            let parts = parameters.iter().map(|&part| this.reference(part, formals)).collect();
            this.operation(Operation::Values, parts, formals)
        });
        let regroup = self.lambda_of(vec![regroup], None, formals);
        self.make(Kind::Call(regroup, vec![values], Spread::Values), formals)
    }

    /// One of the `count` values that [`Self::received`] gave to `whole`.
    pub(super) fn received_part(
        &mut self,
        whole: Variable,
        count: usize,
        index: usize,
        at: Syntax,
    ) -> Expr {
        let whole = self.reference(whole, at);
        let part = Operation::Value { count: count as u32, index: index as u32 };
        if count == 1 { whole } else { self.operation(part, vec![whole], at) }
    }
}
