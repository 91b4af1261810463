//! `syntax-rules`. A macro's rules are compiled, and so checked, where it is defined.

mod pattern;
mod template;

use index_vec::define_index_type;
use rustc_hash::FxHashSet;

use self::pattern::{Pattern, PatternVariables};
use self::template::Template;
use super::keyword::Keyword::{self, SyntaxRules};
use super::scope::{Binding, Place};
use super::{Expander, Result};
use crate::front::limits::{MAX_RULE_NESTING, STEPS_PER_NEW_FORM};
use crate::front::syntax::{Name, Origin, Syntax};

define_index_type! { pub struct MacroId = u32; }

pub struct Macro {
    /// The identifier that it was defined as.
    keyword: Syntax,
    /// Its `syntax-rules` form.
    pub source: Syntax,
    pub home: Place,
    rules: Vec<Rule>,
}

struct Rule {
    source: Syntax,
    /// For what follows the keyword.
    pattern: Pattern,
    variable_count: usize,
    template: Template,
}

/// The identifiers that are special in a macro's rules.
struct Notation {
    /// `None` for the usual one.
    ellipsis: Option<Name>,
    literals: FxHashSet<Name>,
}

/// How many of a macro's patterns a message shows.
const SHOWN_PATTERNS: usize = 4;

impl Expander<'_> {
    /// Binds each keyword to the macro that the form beside it defines at `home`.
    pub(super) fn bind_macros(&mut self, pairs: &[(Syntax, Syntax)], home: Place) -> Result<()> {
        let each = pairs.iter().map(|&(keyword, rules)| {
            (keyword, self.transformer(keyword, rules, home).unwrap_or(Binding::Broken))
        });
        let macros: Vec<_> = each.collect();
        macros.into_iter().try_for_each(|(keyword, binding)| self.bind(keyword, binding))
    }

    /// `form` is a `syntax-rules`, a macro use that gives one, or the keyword of another macro.
    fn transformer(&mut self, keyword: Syntax, mut form: Syntax, home: Place) -> Result<Binding> {
        loop {
            let name = self.forms.identifier(form);
            let meaning = name.and_then(|name| self.meaning_in_expression(name, form));
            if let Some(same @ (Binding::Macro(_) | Binding::Keyword(_))) =
                meaning.map(|it| it.binding)
            {
                return Ok(same);
            }
            let head = self.forms.pair(form).map(|(head, _)| head);
            match head.and_then(|head| self.binding_of(head)) {
                Some(Binding::Macro(id)) => form = self.transcribe(id, form)?,
                Some(Binding::Keyword(SyntaxRules)) => break,
                _ => {
                    let help = "schc has no procedural macros";
                    return Err(self.fault_with_help(form, "expected `(syntax-rules ...)`", help));
                }
            }
        }
        let operands = self.operands(SyntaxRules, form)?;
        let ellipsis = operands.first().and_then(|&first| self.forms.identifier(first));
        let [literals, rules @ ..] = &operands[usize::from(ellipsis.is_some())..] else {
            return Err(self.malformed(SyntaxRules, form));
        };
        let literals = self.parts(SyntaxRules, *literals)?.into_iter();
        let literals = literals.map(|it| self.expect_identifier(it)).collect::<Result<_>>()?;
        let notation = Notation { ellipsis, literals };
        let rules = rules.iter().map(|&rule| self.rule(rule, &notation)).collect::<Result<_>>()?;
        Ok(Binding::Macro(self.macros.push(Macro { keyword, source: form, home, rules }.into())))
    }

    fn rule(&mut self, rule: Syntax, notation: &Notation) -> Result<Rule> {
        let [source, template] = self.parts(SyntaxRules, rule)?[..] else {
            return Err(self.malformed(SyntaxRules, rule));
        };
        let Some((_, operands)) = self.forms.pair(source) else {
            return Err(self.malformed(SyntaxRules, source));
        };
        let mut variables = PatternVariables::default();
        let pattern = self.pattern(operands, notation, &mut variables, 0)?;
        let template = self.template(template, notation, &variables)?;
        Ok(Rule { source, pattern, variable_count: variables.len(), template })
    }

    /// What one use of a macro stands for.
    pub(super) fn transcribe(&mut self, id: MacroId, form: Syntax) -> Result<Syntax> {
        let definition = self.macros[id].clone();
        let (keyword, operands) = self.forms.pair(form).expect("a macro use is a pair");
        for rule in &definition.rules {
            self.spend(1 + rule.variable_count, form)?;
            let mut matches = Vec::with_capacity(rule.variable_count);
            if self.matches(&rule.pattern, operands, definition.home, &mut matches, form)? {
                let position = self.forms.position(form);
                let origin = Origin { position, made_by: Some(definition.keyword) };
                return self.instantiate(&rule.template, &matches, definition.home, origin, form);
            }
        }
        let mut error = self
            .error(form, format!("no rule of `{}` matches this use", self.forms.sketch(keyword)));
        if self.forms.origin(form).made_by.is_some() {
            error = error.with_note(format!("the use is {}", self.forms.sketch(form)));
        }
        for rule in definition.rules.iter().take(SHOWN_PATTERNS) {
            error = error.with_note(format!("a rule expects {}", self.forms.sketch(rule.source)));
        }
        Err(self.faults.add(error))
    }

    fn is_ellipsis(&mut self, form: Syntax, notation: &Notation) -> bool {
        match (self.forms.identifier(form), notation.ellipsis) {
            (Some(name), _) if notation.literals.contains(&name) => false,
            (name, Some(ellipsis)) => name == Some(ellipsis),
            (_, None) => self.is_keyword(form, Keyword::Ellipsis),
        }
    }

    /// Accounts for one form of a rule, `depth` lists in.
    fn enter_rule(&mut self, form: Syntax, depth: u32) -> Result<()> {
        if depth > MAX_RULE_NESTING {
            let message = format!("this rule is nested more than {MAX_RULE_NESTING} deep");
            return Err(self.fault(form, message));
        }
        self.spend(STEPS_PER_NEW_FORM, form)
    }
}
