//! `define-record-type`.
//!
//! Each definition in the source is one record type of the ANF. One that may run more than once
//! must still make a new type each time, so its records carry a token in an extra last field.

use analysis::ir::Constant;
use indexmap::IndexMap;

use super::body::Entry;
use super::keyword::Keyword::DefineRecordType;
use super::{Expander, Result};
use crate::front::limits::STEPS_PER_NEW_FORM;
use crate::front::syntax::{Name, Syntax};
use crate::front::tree::{
    Expr, Kind, OpenCoding, Operation, Record, RecordAction, RecordType, Variable,
};

#[derive(Clone, Copy)]
struct Shape {
    record: RecordType,
    field_count: u32,
    generation: Option<Generation>,
    form: Syntax,
}

#[derive(Clone, Copy)]
struct Generation {
    token: Variable,
    /// A type of the same name that has no instances. Accessing a record of another generation as
    /// one of these fails with the usual message.
    stranger: RecordType,
}

/// Each field's accessor and modifier, as far as it has them.
type Fields = IndexMap<Name, Vec<Syntax>>;

impl Expander<'_> {
    pub(super) fn define_record_type(&mut self, form: Syntax, out: &mut Vec<Entry>) -> Result<()> {
        let [type_name, constructor, predicate, ref fields @ ..] =
            self.operands(DefineRecordType, form)?[..]
        else {
            return Err(self.malformed(DefineRecordType, form));
        };
        let name = self.expect_identifier(type_name)?;
        let fields = self.fields(fields)?;
        let shape = self.shape(name, fields.len() as u32, form, out);
        let mut constructor_name = None;
        if !self.is_omitted(constructor) {
            let (identifier, filled) = self.constructor(constructor, &fields)?;
            constructor_name = self.forms.identifier(identifier);
            out.push(self.record_procedure(
                identifier,
                filled.len(),
                move |this, name, values| this.make_record(shape, name, &filled, values),
            )?);
        }
        if constructor_name != Some(name) {
            out.push(
                self.definition(type_name, move |this| this.make(Kind::Quote(type_name), form))?,
            );
        }
        if !self.is_omitted(predicate) {
            out.push(self.record_procedure(predicate, 1, move |this, name, object| {
                this.is_record(shape, name, object[0])
            })?);
        }
        for (index, procedures) in (0..).zip(fields.into_values()) {
            let actions = [(RecordAction::Get(index), 1), (RecordAction::Set(index), 2)];
            for (identifier, (action, count)) in procedures.into_iter().zip(actions) {
                out.push(self.record_procedure(
                    identifier,
                    count,
                    move |this, name, operands| this.access_record(shape, action, name, operands),
                )?);
            }
        }
        Ok(())
    }

    fn is_omitted(&self, form: Syntax) -> bool {
        self.forms.literal(form) == Some(&Constant::Boolean(false))
    }

    fn fields(&mut self, specifications: &[Syntax]) -> Result<Fields> {
        let mut fields = Fields::new();
        self.charge(specifications.len() * STEPS_PER_NEW_FORM);
        for &specification in specifications {
            let mut parts = match self.forms.identifier(specification) {
                Some(_) => vec![specification],
                None => self.parts(DefineRecordType, specification)?,
            };
            if !(1..=3).contains(&parts.len()) {
                return Err(self.malformed(DefineRecordType, specification));
            }
            let name = self.expect_identifier(parts[0])?;
            if fields.insert(name, parts.split_off(1)).is_some() {
                let message = format!("there are two fields named `{}`", self.forms.spelling(name));
                self.fault(parts[0], message);
            }
        }
        Ok(fields)
    }

    fn shape(&mut self, name: Name, field_count: u32, form: Syntax, out: &mut Vec<Entry>) -> Shape {
        let name = self.forms.spelling(name);
        let name = name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name);
        let is_generative = self.context.is_in_lambda;
        let layout =
            Record { name: name.into(), field_count: field_count + u32::from(is_generative) };
        let record = self.tree.records.push(layout.clone());
        let generation = is_generative.then(|| {
            let token = self.variable(None, form);
            out.push(self.entry(Some(token), move |this| {
                let parts = vec![this.unspecified(form), this.unspecified(form)];
                this.primitive("cons", parts, form)
            }));
            Generation { token, stranger: self.tree.records.push(layout) }
        });
        Shape { record, field_count, generation, form }
    }

    /// The constructor's identifier, and the field that each of its operands fills.
    fn constructor(&mut self, form: Syntax, fields: &Fields) -> Result<(Syntax, Vec<usize>)> {
        if self.forms.pair(form).is_none() {
            return Ok((form, (0..fields.len()).collect()));
        }
        let parts = self.parts(DefineRecordType, form)?;
        let (mut filled, mut is_filled) = (Vec::new(), vec![false; fields.len()]);
        for &field in &parts[1..] {
            let index = fields.get_index_of(&self.expect_identifier(field)?);
            let name = self.forms.sketch(field);
            match index {
                Some(index) if std::mem::replace(&mut is_filled[index], true) => {
                    self.fault(field, format!("the constructor names `{name}` twice"));
                }
                Some(index) => filled.push(index),
                None => _ = self.fault(field, format!("`{name}` is not a field of this record")),
            }
        }
        Ok((parts[0], filled))
    }

    fn record_procedure(
        &mut self,
        identifier: Syntax,
        parameter_count: usize,
        body: impl FnOnce(&mut Expander<'_>, Name, &[Variable]) -> Expr + 'static,
    ) -> Result<Entry> {
        let name = self.expect_identifier(identifier)?;
        self.definition(identifier, move |this| {
            let clause = this.synthetic_clause(parameter_count, false, identifier, |this, them| {
                body(this, name, them)
            });
            this.lambda_of(vec![clause], Some(OpenCoding::Call), identifier)
        })
    }

    fn make_record(
        &mut self,
        shape: Shape,
        name: Name,
        filled: &[usize],
        values: &[Variable],
    ) -> Expr {
        let mut fields = vec![self.unspecified(shape.form); shape.field_count as usize];
        for (&field, &value) in filled.iter().zip(values) {
            fields[field] = self.reference(value, shape.form);
        }
        fields.extend(shape.generation.map(|it| self.reference(it.token, shape.form)));
        self.operation(
            Operation::Record(shape.record, RecordAction::Make, name),
            fields,
            shape.form,
        )
    }

    fn is_record(&mut self, shape: Shape, name: Name, object: Variable) -> Expr {
        let Shape { record, form, .. } = shape;
        let has_type = self.act(Operation::Record(record, RecordAction::Is, name), &[object], form);
        let Some(Generation { token, .. }) = shape.generation else { return has_type };
        let get_token = Operation::Record(record, RecordAction::Get(shape.field_count), name);
        let tokens = vec![self.act(get_token, &[object], form), self.reference(token, form)];
        let has_token = self.primitive("eq?", tokens, form);
        self.make(Kind::And(vec![has_type, has_token]), form)
    }

    fn access_record(
        &mut self,
        shape: Shape,
        action: RecordAction,
        name: Name,
        operands: &[Variable],
    ) -> Expr {
        let access = self.act(Operation::Record(shape.record, action, name), operands, shape.form);
        let Some(Generation { stranger, .. }) = shape.generation else { return access };
        let fits = self.is_record(shape, name, operands[0]);
        let failure = self.act(Operation::Record(stranger, action, name), operands, shape.form);
        self.make(Kind::If(fits, access, failure), shape.form)
    }

    fn act(&mut self, operation: Operation, operands: &[Variable], at: Syntax) -> Expr {
        let operands = operands.iter().map(|&operand| self.reference(operand, at)).collect();
        self.operation(operation, operands, at)
    }
}
