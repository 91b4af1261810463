//! Libraries as the data that `(schc eval libraries)` unpacks.
//!
//! A variable goes as its value, and a macro as its rules with the meaning of each identifier in
//! them. A keyword goes as its name, unless `(schc eval derived)` has a macro for it.

use analysis::ir::Constant;
use indexmap::IndexSet;

use crate::front::expand::library::LibraryName;
use crate::front::expand::module::{ModuleId, Names};
use crate::front::expand::rules::MacroId;
use crate::front::expand::scope::{Binding, Context};
use crate::front::expand::{Expander, Result};
use crate::front::syntax::{Datum, Forms, Name, Origin, Syntax};
use crate::front::tree::{Expr, Kind, Variable};

pub struct Description {
    derived: ModuleId,
    at: Syntax,
    /// Every meaning that has been given a number.
    numbered: IndexSet<Binding>,
    /// The descriptions of the first of those.
    meanings: Vec<Syntax>,
    values: Vec<Variable>,
    libraries: Vec<Syntax>,
    interaction: Vec<Syntax>,
}

/// Makes data.
struct Writer<'a> {
    forms: &'a mut Forms,
    origin: Origin,
}

impl Writer<'_> {
    fn symbol(&mut self, text: &str) -> Syntax {
        let name = self.forms.symbol(text);
        self.identifier(name)
    }

    fn identifier(&mut self, name: Name) -> Syntax {
        self.forms.add(Datum::Identifier(name), self.origin)
    }

    fn number(&mut self, number: usize) -> Syntax {
        let literal = self.forms.literals.push(Constant::Fixnum(number as i64));
        self.forms.add(Datum::Literal(literal), self.origin)
    }

    fn pair(&mut self, first: Syntax, rest: Syntax) -> Syntax {
        self.forms.add(Datum::Pair(first, rest), self.origin)
    }

    fn list(&mut self, items: &[Syntax]) -> Syntax {
        self.forms.list(items, self.origin)
    }

    fn tagged(&mut self, tag: &str, items: &[Syntax]) -> Syntax {
        let (tag, items) = (self.symbol(tag), self.list(items));
        self.pair(tag, items)
    }
}

impl Description {
    pub fn new(derived: ModuleId, at: Syntax) -> Description {
        Description {
            derived,
            at,
            numbered: IndexSet::new(),
            meanings: Vec::new(),
            values: Vec::new(),
            libraries: Vec::new(),
            interaction: Vec::new(),
        }
    }

    pub fn set_interaction(
        &mut self,
        expander: &mut Expander,
        names: &Names<Binding>,
    ) -> Result<()> {
        self.interaction = self.entries(expander, names)?;
        self.describe_the_rest(expander)
    }

    pub fn add_library(
        &mut self,
        expander: &mut Expander,
        name: &LibraryName,
        library: ModuleId,
    ) -> Result<()> {
        let entries = self.entries(expander, &expander.modules[library].exports.clone())?;
        let mut writer = self.writer(expander);
        let part = |part: &String| match part.parse() {
            Ok(number) => writer.number(number),
            Err(_) => writer.symbol(part),
        };
        let name: Vec<Syntax> = name.parts().iter().map(part).collect();
        let (name, entries) = (writer.list(&name), writer.list(&entries));
        self.libraries.push(writer.pair(name, entries));
        self.describe_the_rest(expander)
    }

    /// The meanings, the libraries, the interaction environment and the values.
    pub fn into_operands(self, expander: &mut Expander) -> Vec<Expr> {
        let mut writer = self.writer(expander);
        let meanings = writer.list(&self.meanings);
        let meanings = writer.forms.add(Datum::Vector(meanings), writer.origin);
        let data = [meanings, writer.list(&self.libraries), writer.list(&self.interaction)];
        let mut operands = Vec::from(data.map(|datum| expander.make(Kind::Quote(datum), self.at)));
        let values = self.values.iter().map(|&it| expander.reference(it, self.at)).collect();
        operands.push(expander.primitive("%vector", values, self.at));
        operands
    }

    fn writer<'a>(&self, expander: &'a mut Expander) -> Writer<'a> {
        Writer { origin: expander.forms.origin(self.at), forms: &mut expander.forms }
    }

    /// A pair for each name, with the number of its meaning.
    fn entries(&mut self, expander: &mut Expander, names: &Names<Binding>) -> Result<Vec<Syntax>> {
        let mut entries = Vec::new();
        for (&name, &binding) in names {
            let binding = match binding {
                Binding::Evaluator(name) => {
                    Binding::Variable(expander.evaluator_variable(name, self.at)?)
                }
                Binding::Keyword(keyword) => {
                    let name = expander.forms.symbol(keyword.name());
                    expander.modules[self.derived].exports.get(&name).copied().unwrap_or(binding)
                }
                _ => binding,
            };
            let (number, _) = self.numbered.insert_full(binding);
            let mut writer = self.writer(expander);
            let (name, number) = (writer.identifier(name), writer.number(number));
            entries.push(writer.pair(name, number));
        }
        Ok(entries)
    }

    /// Describing a macro may number more meanings.
    fn describe_the_rest(&mut self, expander: &mut Expander) -> Result<()> {
        while let Some(&binding) = self.numbered.get_index(self.meanings.len()) {
            let meaning = match binding {
                Binding::Variable(variable) => self.variable(expander, variable),
                Binding::Macro(id) => self.rules(expander, id)?,
                Binding::Keyword(keyword) => {
                    let mut writer = self.writer(expander);
                    let name = writer.symbol(keyword.name());
                    writer.tagged("keyword", &[name])
                }
                _ => return Err(expander.fault(self.at, "a standard library has a faulty export")),
            };
            self.meanings.push(meaning);
        }
        Ok(())
    }

    /// The value is taken once, so no library may assign the variable. A test sees to that.
    fn variable(&mut self, expander: &mut Expander, variable: Variable) -> Syntax {
        let name = expander.tree.variables[variable].name.expect("an identifier refers to it");
        let mut writer = self.writer(expander);
        let parts = [writer.identifier(name), writer.number(self.values.len())];
        self.values.push(variable);
        writer.tagged("variable", &parts)
    }

    fn rules(&mut self, expander: &mut Expander, id: MacroId) -> Result<Syntax> {
        let definition = expander.macros[id].clone();
        let mut names = Names::default();
        expander.within(Context::top_of(definition.home.module), |expander| {
            for name in identifiers_in(&expander.forms, definition.source) {
                names.extend(expander.meaning(name).map(|meaning| (name, meaning.binding)));
            }
        });
        let entries = self.entries(expander, &names)?;
        let mut writer = self.writer(expander);
        let entries = writer.list(&entries);
        Ok(writer.tagged("macro", &[definition.source, entries]))
    }
}

fn identifiers_in(forms: &Forms, root: Syntax) -> IndexSet<Name> {
    let (mut found, mut pending) = (IndexSet::new(), vec![root]);
    while let Some(form) = pending.pop() {
        match forms.datum(form) {
            Datum::Identifier(name) => _ = found.insert(name),
            Datum::Pair(first, rest) => pending.extend([rest, first]),
            Datum::Vector(elements) => pending.push(elements),
            _ => {}
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Sources;
    use crate::front::Options;
    use crate::front::expand::keyword::Keyword;
    use crate::front::expand::library::standard_libraries;

    /// The evaluator has none of the compiler's private keywords, and it copies each variable.
    #[test]
    fn every_standard_macro_can_be_evaluated() {
        let empty = tempfile::NamedTempFile::new().unwrap();
        let (options, mut sources) = (Options::new(), Sources::new());
        let mut expander = Expander::new(empty.path(), &options, &mut sources);
        let position = expander.program(empty.path()).unwrap();
        let at = expander.forms.add(Datum::Null, Origin { position, made_by: None });
        let derived = LibraryName::of(&["schc", "eval", "derived"]);
        let mut description =
            Description::new(expander.embedded_library(&derived, at).unwrap(), at);
        for name in
            standard_libraries().into_iter().chain([LibraryName::of(&["schc", "traditional"])])
        {
            let library = expander.embedded_library(&name, at).unwrap();
            description.add_library(&mut expander, &name, library).unwrap();
        }
        expander.tree.top_level.iter().for_each(|&item| expander.top_level.want(item));
        expander.expand_wanted();
        assert!(expander.faults.is_empty());

        let is_private = |it: Keyword| it.name().starts_with('%') || it == Keyword::DefineOpenCoded;
        let unfit = description.numbered.iter().filter_map(|&binding| match binding {
            Binding::Keyword(keyword) if is_private(keyword) => Some(keyword.name()),
            Binding::Variable(variable) if expander.tree.variables[variable].is_assigned => {
                expander.tree.variables[variable].name.map(|name| expander.forms.spelling(name))
            }
            _ => None,
        });
        assert_eq!(unfit.collect::<Vec<_>>(), [""; 0]);
    }
}
