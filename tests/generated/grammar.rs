//! Reads `rules.scm`, whose first lines explain its notation.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use crate::sort::Pattern;
use crate::term::{self, Bracket, Term};

pub static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let mut rules = Vec::new();
    for section in term::read(include_str!("rules.scm")) {
        let [topics, entries @ ..] = section.children() else { panic!("an empty section") };
        let topics: Vec<Topic> = topics.words().map(Topic::named).collect();
        rules.extend(entries.iter().map(|entry| Rule::parse(entry, &topics)));
    }
    rules
});

/// What a rule needs to be allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Loops,
    Closures,
    Mutation,
    Values,
    Continuations,
    Handlers,
    Input,
    Crowds,
    Mixtures,
    Towers,
    SelfApplication,
    /// The rule is likely to raise an error.
    Risky,
    /// R7RS leaves the result open, so only schc can be compared with itself.
    Unportable,
}

impl Topic {
    /// Each program leaves some of these out: the optimiser does more when it sees no handler or no
    /// continuation, and what remains meets more often.
    pub const OPTIONAL: [Topic; 11] = {
        use Topic::*;
        [
            Loops,
            Closures,
            Mutation,
            Values,
            Continuations,
            Handlers,
            Input,
            Crowds,
            Mixtures,
            Towers,
            SelfApplication,
        ]
    };

    fn named(name: &str) -> Topic {
        let mut all = Topic::OPTIONAL.into_iter().chain([Topic::Risky, Topic::Unportable]);
        all.find(|topic| format!("{topic:?}").eq_ignore_ascii_case(&name.replace('-', "")))
            .unwrap_or_else(|| panic!("no topic is called {name}"))
    }
}

pub struct Rule {
    pub topics: Vec<Topic>,
    pub sort: Pattern,
    pub weight: usize,
    pub template: Template,
    /// The variable that must be in scope, for [`Template::Needed`].
    pub needs: Option<Variable>,
    pub holes: usize,
}

pub struct Variable {
    pub sort: Pattern,
    pub is_assignable: bool,
}

pub enum Template {
    Word(String),
    List(Bracket, Vec<Template>),
    OneOf(Vec<Template>),
    Repeated(Box<Template>, RangeInclusive<usize>),
    Hole { sort: Pattern, sees: Vec<String>, sees_procedures: bool },
    Local { name: String, declared: Option<Variable> },
    Needed,
}

impl Rule {
    fn parse(entry: &Term, topics: &[Topic]) -> Rule {
        let [Term::Word(sort), Term::Word(weight), template] = entry.children() else {
            panic!("not a rule: {}", entry.layout(0))
        };
        let needed = template.words().find_map(|word| word.strip_prefix('@'));
        Rule {
            topics: topics.to_vec(),
            sort: Pattern::parse(sort),
            weight: weight.parse().expect("a weight"),
            template: Template::parse(template),
            needs: needed.map(Variable::parse),
            holes: template.words().filter(|word| word.starts_with(['?', '~'])).count(),
        }
    }
}

impl Variable {
    fn parse(text: &str) -> Variable {
        let sort = Pattern::parse(text.trim_start_matches('='));
        Variable { sort, is_assignable: text.starts_with('=') }
    }
}

impl Template {
    fn parse(term: &Term) -> Template {
        let Term::List(bracket, items) = term else {
            return Template::of_word(term.as_word().expect("a word or a list"));
        };
        let mut templates = Vec::new();
        for item in items {
            let template = match item.as_word().and_then(|word| word.strip_prefix("...")) {
                Some(counts) => {
                    let (least, most) = counts.split_once('-').unwrap_or((counts, counts));
                    let [least, most] = [least, most].map(|it| it.parse().expect("a count"));
                    let item = templates.pop().expect("something to repeat");
                    Template::Repeated(Box::new(item), least..=most)
                }
                None => Template::parse(item),
            };
            templates.push(template);
        }
        match bracket {
            Bracket::Curly => Template::OneOf(templates),
            _ => Template::List(*bracket, templates),
        }
    }

    fn of_word(word: &str) -> Template {
        match word.split_at_checked(1) {
            Some((mark @ ("?" | "~"), rest)) => {
                let mut parts = rest.split('/');
                let sort = Pattern::parse(parts.next().expect("a first part"));
                let sees = parts.map(str::to_owned).collect();
                Template::Hole { sort, sees, sees_procedures: mark == "?" }
            }
            Some(("$", rest)) => {
                let (name, sort) = rest.split_once(':').unzip();
                let name = name.unwrap_or(rest).to_owned();
                Template::Local { name, declared: sort.map(Variable::parse) }
            }
            Some(("@", _)) => Template::Needed,
            _ => Template::Word(word.to_owned()),
        }
    }
}
