//! Makes the program of a seed by filling the holes of rules.

use fastrand::Rng;

use crate::grammar::{RULES, Rule, Template, Topic};
use crate::program::{Dialect, Program};
use crate::sort::{Data, Pattern, Sort, Substitution};
use crate::term::{self, Term};

/// The numbers of top-level forms. The exact analyses finish only on the shortest programs.
const LENGTHS: [usize; 6] = [2, 5, 10, 14, 18, 24];
/// About the most holes in a top-level form.
const FORM_SIZE: usize = 36;
/// Where errors are wanted, one leaf in this many is of any sort at all.
const LEAVES_PER_MISTAKE: u8 = 25;

pub fn program(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let dialect = if seed.is_multiple_of(4) { Dialect::Portable } else { Dialect::Schc };
    let mut topics: Vec<Topic> =
        Topic::OPTIONAL.into_iter().filter(|_| random.u8(..5) < 3).collect();
    topics.extend((dialect == Dialect::Schc).then_some(Topic::Unportable));
    let length = LENGTHS[random.usize(..LENGTHS.len())];
    let mut generator = Generator { random, topics, scope: Vec::new(), names: 0 };
    let forms = (1..=length).map(|position| generator.form(position == length)).collect();
    Program { dialect, forms }
}

#[derive(Clone)]
struct Binding {
    name: String,
    sort: Sort,
    is_assignable: bool,
}

struct Generator {
    random: Rng,
    topics: Vec<Topic>,
    scope: Vec<Binding>,
    names: usize,
}

/// One use of a rule.
struct Instance {
    sorts: Substitution,
    needed: Option<String>,
    /// The rule's names, each with its name in the program.
    names: Vec<(String, String)>,
    declared: Vec<(String, Binding)>,
    size_per_hole: usize,
}

impl Generator {
    /// An error that nothing catches ends the program, so only the last form risks one.
    fn form(&mut self, is_last: bool) -> Term {
        let size = self.random.usize(4..FORM_SIZE);
        if is_last && self.random.bool() {
            return self.risking(|this| this.fill(Sort::Effect, size));
        }
        let (rule, mut instance) = self.choose(Sort::TopLevel, size).expect("a top-level rule");
        let [form] = self.expand(&rule.template, &mut instance).try_into().expect("one term");
        let defined = instance.declared.into_iter().filter(|(name, _)| name == "global");
        self.scope.extend(defined.map(|(_, binding)| binding));
        form
    }

    fn risking<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        self.topics.push(Topic::Risky);
        let result = action(self);
        self.topics.pop();
        result
    }

    fn fill(&mut self, wanted: Sort, size: usize) -> Term {
        let is_leaf = size <= 1 && wanted != Sort::Effect;
        let (sort, size) = match is_leaf.then(|| self.mistake_for(wanted)).flatten() {
            Some(wrong) => (wrong, 0),
            None => (wanted, size),
        };
        let variable = is_leaf.then(|| self.variable(sort)).flatten();
        let term = variable.unwrap_or_else(|| match self.choose(sort, size) {
            Some((rule, mut instance)) => self.expand(&rule.template, &mut instance).remove(0),
            None => term::read(&sort.least()).remove(0),
        });
        Term::Filled(wanted, Box::new(term))
    }

    /// Now and then, where errors are wanted, a sort to use in place of `sort`.
    fn mistake_for(&mut self, sort: Sort) -> Option<Sort> {
        let may_err = [Topic::Risky, Topic::Unportable].iter().all(|it| self.topics.contains(it));
        if !may_err || self.random.u8(..LEAVES_PER_MISTAKE) != 0 {
            return None;
        }
        let wrong = [Data::Flonum, Data::Boolean, Data::Char, Data::List, Data::Point];
        // A flonum as a counter is no error, but may never reach its limit.
        let first = usize::from(sort.is_within(Sort::Data(Data::Integer)));
        Some(Sort::Data(wrong[self.random.usize(first..wrong.len())]))
    }

    /// Usually one of the variables of this sort, if any is in scope.
    fn variable(&mut self, sort: Sort) -> Option<Term> {
        let fitting: Vec<_> = self.scope.iter().filter(|it| it.sort.is_within(sort)).collect();
        if fitting.is_empty() || self.random.u8(..4) == 0 {
            return None;
        }
        // The larger of two favours the innermost.
        let index = self.random.usize(..fitting.len()).max(self.random.usize(..fitting.len()));
        Some(Term::word(&fitting[index].name))
    }

    fn choose(&mut self, sort: Sort, size: usize) -> Option<(&'static Rule, Instance)> {
        let mut candidates = Vec::new();
        for rule in RULES.iter() {
            let fits = match rule.holes {
                0 => size <= 1,
                holes if size > 1 => holes <= size + 1,
                // The least procedure is a lambda around a leaf.
                holes => holes == 1 && matches!(rule.sort, Pattern::Procedure(_)),
            };
            if !fits || !rule.topics.iter().all(|topic| self.topics.contains(topic)) {
                continue;
            }
            let Some(sorts) = Substitution::default().matching(&rule.sort, sort) else { continue };
            let Some(variable) = &rule.needs else {
                candidates.push((rule, sorts, None));
                continue;
            };
            let usable: Vec<_> = (self.scope.iter())
                .filter(|binding| binding.is_assignable || !variable.is_assignable)
                .filter_map(|binding| {
                    Some((sorts.matching(&variable.sort, binding.sort)?, binding))
                })
                .collect();
            if let Some((sorts, binding)) = self.random.choice(usable) {
                candidates.push((rule, sorts, Some(binding.name.clone())));
            }
        }
        let total: usize = candidates.iter().map(|(rule, ..)| rule.weight).sum();
        let mut ticket = self.random.choice(0..total)?;
        let (rule, sorts, needed) = candidates.into_iter().find(|(rule, ..)| {
            ticket.checked_sub(rule.weight).map(|rest| ticket = rest).is_none()
        })?;
        let size_per_hole = size.saturating_sub(1).div_ceil(rule.holes.max(1));
        Some((rule, Instance { sorts, needed, names: vec![], declared: vec![], size_per_hole }))
    }

    fn expand(&mut self, template: &Template, instance: &mut Instance) -> Vec<Term> {
        vec![match template {
            // A hole under `guard` is where errors are wanted.
            Template::List(bracket, items) => {
                let mut all = |this: &mut Self| {
                    items.iter().flat_map(|item| this.expand(item, instance)).collect()
                };
                let catches =
                    matches!(items.first(), Some(Template::Word(head)) if head == "guard");
                Term::List(*bracket, if catches { self.risking(all) } else { all(self) })
            }
            Template::Word(word) => Term::word(word),
            Template::OneOf(choices) => {
                let choice = &choices[self.random.usize(..choices.len())];
                return self.expand(choice, instance);
            }
            Template::Repeated(item, counts) => {
                let count = self.random.usize(counts.clone());
                let size = std::mem::replace(&mut instance.size_per_hole, 0);
                let items = (0..count).flat_map(|_| self.expand(item, instance)).collect();
                instance.size_per_hole = size;
                return items;
            }
            Template::Needed => Term::word(instance.needed.as_ref().expect("a chosen variable")),
            Template::Local { name, declared } => {
                let known = instance.names.iter().find(|(own, _)| own == name);
                let unique = known.map(|(_, unique)| unique.clone()).unwrap_or_else(|| {
                    self.names += 1;
                    format!("{name}{}", self.names)
                });
                instance.names.push((name.clone(), unique.clone()));
                if let Some(variable) = declared {
                    let sort = instance.sorts.resolve(&variable.sort, &mut self.random);
                    let is_assignable = variable.is_assignable;
                    let binding = Binding { name: unique.clone(), sort, is_assignable };
                    instance.declared.push((name.clone(), binding));
                }
                Term::Word(unique)
            }
            Template::Hole { sort, sees, sees_procedures } => {
                let sort = instance.sorts.resolve(sort, &mut self.random);
                let outer = self.scope.clone();
                self.scope.extend(sees.iter().map(|name| {
                    let found = instance.declared.iter().find(|(own, _)| own == name);
                    found.unwrap_or_else(|| panic!("${name} has no sort")).1.clone()
                }));
                self.scope.retain(|it| *sees_procedures || matches!(it.sort, Sort::Data(_)));
                let most = instance.size_per_hole;
                let size = self.random.usize(most.div_ceil(2)..=most + most / 2);
                let term = self.fill(sort, size);
                self.scope = outer;
                term
            }
        }]
    }
}
