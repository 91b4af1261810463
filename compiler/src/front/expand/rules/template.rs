//! Templates, and filling them in.

use index_vec::{IndexVec, define_index_type, index_vec};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Notation;
use super::pattern::{Match, PatternVariables};
use crate::front::expand::scope::Place;
use crate::front::expand::{Expander, Result};
use crate::front::limits::STEPS_PER_NEW_FORM;
use crate::front::syntax::{Datum, Name, Origin, Syntax};

define_index_type! {
    /// One ellipsis of a template.
    struct Ellipsis = u32;
}
define_index_type! {
    /// One occurrence of a pattern variable in a template.
    struct Use = u32;
}

pub struct Template {
    root: Part,
    tables: Tables,
}

#[derive(Default)]
struct Tables {
    /// The identifiers that each use of the macro renames.
    introduced: IndexSet<Name, FxBuildHasher>,
    uses: IndexVec<Use, UseInfo>,
    /// For each ellipsis, the uses that it steps through, each with how many others do so first.
    drivers: IndexVec<Ellipsis, Vec<(Use, usize)>>,
}

struct UseInfo {
    variable: usize,
    /// The ellipses that select among the variable's matches, outermost first.
    path: Vec<Ellipsis>,
}

enum Part {
    Constant(Syntax),
    /// An index into [`Tables::introduced`].
    Identifier(usize),
    Variable(Use),
    Vector(Box<Part>),
    /// Elements, each with the ellipses after it, and a tail.
    List(Vec<(Part, Vec<Ellipsis>)>, Box<Part>),
}

struct Compiler<'a, 'e> {
    expander: &'a mut Expander<'e>,
    notation: &'a Notation,
    variables: &'a PatternVariables,
    tables: Tables,
    enclosing: Vec<Ellipsis>,
    ellipsis_forms: IndexVec<Ellipsis, Syntax>,
    is_escaped: bool,
}

impl Compiler<'_, '_> {
    fn is_ellipsis(&mut self, form: Syntax) -> bool {
        !self.is_escaped && self.expander.is_ellipsis(form, self.notation)
    }

    fn part(&mut self, form: Syntax, depth: u32) -> Result<Part> {
        self.expander.enter_rule(form, depth)?;
        Ok(match self.expander.forms.datum(form) {
            Datum::Identifier(_) if self.is_ellipsis(form) => {
                return Err(self.expander.fault(form, "an ellipsis must follow a template"));
            }
            Datum::Identifier(name) => match self.variables.get_full(&name) {
                Some((_, _, variable)) if variable.depth > self.enclosing.len() => {
                    let name = self.expander.forms.spelling(name);
                    let message =
                        format!("`{name}` needs as many ellipses as it has in the pattern");
                    return Err(self.expander.fault(form, message));
                }
                Some((variable, ..)) => {
                    self.expander.charge(self.enclosing.len());
                    let path = self.enclosing.clone();
                    Part::Variable(self.tables.uses.push(UseInfo { variable, path }))
                }
                None => Part::Identifier(self.tables.introduced.insert_full(name).0),
            },
            Datum::Vector(elements) => Part::Vector(self.list(elements, depth + 1)?.into()),
            Datum::Pair(first, rest) => match self.expander.forms.pair(rest) {
                Some((escaped, end))
                    if self.expander.forms.datum(end) == Datum::Null && self.is_ellipsis(first) =>
                {
                    self.is_escaped = true;
                    let part = self.part(escaped, depth + 1)?;
                    self.is_escaped = false;
                    part
                }
                _ => self.list(form, depth + 1)?,
            },
            _ => Part::Constant(form),
        })
    }

    fn list(&mut self, list: Syntax, depth: u32) -> Result<Part> {
        let (forms, tail) = self.expander.forms.elements_and_tail(list);
        let (mut forms, mut elements) = (forms.into_iter().peekable(), Vec::new());
        while let Some(form) = forms.next() {
            let outer = self.enclosing.len();
            while let Some(ellipsis) = forms.next_if(|&next| self.is_ellipsis(next)) {
                self.enclosing.push(self.ellipsis_forms.push(ellipsis));
            }
            let part = self.part(form, depth + (self.enclosing.len() - outer) as u32)?;
            elements.push((part, self.enclosing.split_off(outer)));
        }
        Ok(Part::List(elements, self.part(tail, depth)?.into()))
    }

    /// A variable under more ellipses than its pattern had is stepped through by the innermost, as
    /// in R6RS. But beside a deeper variable of its own subpattern it keeps in step with that one,
    /// as in SRFI 149.
    fn choose_drivers(&mut self) -> Result<()> {
        let variables = self.variables;
        let company = |it: &UseInfo| (it.path.last().copied(), variables[it.variable].group);
        let uses = self.tables.uses.iter();
        let deepest = uses.filter(|it| variables[it.variable].depth == it.path.len());
        let deepest: FxHashSet<_> = deepest.map(company).collect();
        self.tables.drivers = index_vec![Vec::new(); self.ellipsis_forms.len()];
        for (id, it) in self.tables.uses.iter_mut_enumerated() {
            let depth = variables[it.variable].depth;
            if !deepest.contains(&company(it)) {
                it.path.drain(..it.path.len() - depth);
            }
            it.path.truncate(depth);
            for (level, &ellipsis) in it.path.iter().enumerate() {
                self.tables.drivers[ellipsis].push((id, level));
            }
        }
        let Some(idle) = self.tables.drivers.position(Vec::is_empty) else { return Ok(()) };
        let message = "no pattern variable before this ellipsis repeats";
        Err(self.expander.fault(self.ellipsis_forms[idle], message))
    }
}

struct Filler<'a, 'e> {
    expander: &'a mut Expander<'e>,
    tables: &'a Tables,
    matches: &'a [Match],
    renamed: Vec<Name>,
    /// Which repetition each ellipsis is at.
    counters: IndexVec<Ellipsis, usize>,
    origin: Origin,
    macro_use: Syntax,
}

impl<'a> Filler<'a, '_> {
    /// What a use stands for after the first `levels` of its ellipses have selected.
    fn selected(&self, id: Use, levels: usize) -> &'a Match {
        let UseInfo { variable, path } = &self.tables.uses[id];
        path[..levels].iter().fold(&self.matches[*variable], |matched, &ellipsis| {
            &matched.repetitions(&self.expander.forms)[self.counters[ellipsis]]
        })
    }

    fn part(&mut self, part: &Part) -> Result<Syntax> {
        self.expander.spend(STEPS_PER_NEW_FORM, self.macro_use)?;
        let datum = match part {
            Part::Constant(form) => self.expander.forms.datum(*form),
            Part::Identifier(index) => Datum::Identifier(self.renamed[*index]),
            Part::Variable(id) => match self.selected(*id, self.tables.uses[*id].path.len()) {
                Match::One(form) => return Ok(*form),
                _ => unreachable!("a use has as many ellipses as its variable"),
            },
            Part::Vector(elements) => Datum::Vector(self.part(elements)?),
            Part::List(elements, tail) => return self.list(elements, tail),
        };
        Ok(self.expander.forms.add(datum, self.origin))
    }

    fn list(&mut self, mut elements: &[(Part, Vec<Ellipsis>)], tail: &Part) -> Result<Syntax> {
        let mut tail = self.part(tail)?;
        if let [before @ .., (Part::Variable(id), ellipses)] = elements
            && !before.is_empty()
            && ellipses.len() == 1
            && self.expander.forms.datum(tail) == Datum::Null
            && let Match::Rest(shared, _) = self.selected(*id, self.tables.uses[*id].path.len() - 1)
        {
            (elements, tail) = (before, *shared);
        }
        let mut forms = Vec::new();
        for (part, ellipses) in elements {
            self.repeat(part, ellipses, &mut forms)?;
        }
        Ok(self.expander.forms.prepend(&forms, tail, self.origin))
    }

    fn repeat(&mut self, part: &Part, ellipses: &[Ellipsis], out: &mut Vec<Syntax>) -> Result<()> {
        let Some((&ellipsis, inner)) = ellipses.split_first() else {
            out.push(self.part(part)?);
            return Ok(());
        };
        let drivers = &self.tables.drivers[ellipsis];
        self.expander.spend(drivers.len(), self.macro_use)?;
        let length =
            |&(id, level)| self.selected(id, level).repetitions(&self.expander.forms).len();
        let count = length(&drivers[0]);
        if drivers.iter().any(|driver| length(driver) != count) {
            let message = "this use gives unequal numbers of forms that the macro pairs up";
            return Err(self.expander.fault(self.macro_use, message));
        }
        for index in 0..count {
            self.counters[ellipsis] = index;
            self.repeat(part, inner, out)?;
        }
        Ok(())
    }
}

impl Expander<'_> {
    pub(super) fn template(
        &mut self,
        form: Syntax,
        notation: &Notation,
        variables: &PatternVariables,
    ) -> Result<Template> {
        let mut compiler = Compiler {
            expander: self,
            notation,
            variables,
            tables: Tables::default(),
            enclosing: Vec::new(),
            ellipsis_forms: IndexVec::new(),
            is_escaped: false,
        };
        let root = compiler.part(form, 0)?;
        compiler.choose_drivers()?;
        Ok(Template { root, tables: compiler.tables })
    }

    pub(super) fn instantiate(
        &mut self,
        Template { root, tables }: &Template,
        matches: &[Match],
        home: Place,
        origin: Origin,
        macro_use: Syntax,
    ) -> Result<Syntax> {
        self.spend(tables.introduced.len() * STEPS_PER_NEW_FORM + tables.drivers.len(), macro_use)?;
        let renamed = tables.introduced.iter().map(|&name| self.rename(name, home)).collect();
        let counters = index_vec![0; tables.drivers.len()];
        Filler { expander: self, tables, matches, renamed, counters, origin, macro_use }.part(root)
    }
}
