//! Makes a failing program smaller. Each step keeps the sorts, so the program still ends.

use crate::program::Program;
use crate::term::{self, Term};

/// Tries at most `most_attempts` programs.
pub fn shrink(
    mut program: Program,
    most_attempts: usize,
    still_fails: impl Fn(&Program) -> bool,
) -> Program {
    let mut attempts = 0;
    let mut adopt = |program: &mut Program, smaller: Program| {
        attempts += 1;
        let fails = attempts <= most_attempts && still_fails(&smaller);
        if fails {
            *program = smaller;
        }
        fails
    };
    loop {
        let before = program.forms.clone();
        for index in (0..program.forms.len()).rev() {
            let mut smaller = program.clone();
            smaller.forms.remove(index);
            adopt(&mut program, smaller);
        }
        let mut index = 0;
        while let Some(candidates) = hole(&program, index).map(replacements) {
            let has_shrunk = candidates.into_iter().any(|replacement| {
                let mut smaller = program.clone();
                replace(&mut smaller.forms, &mut index.clone(), &replacement);
                adopt(&mut program, smaller)
            });
            index += usize::from(!has_shrunk);
        }
        if program.forms == before {
            return program;
        }
    }
}

fn hole(program: &Program, index: usize) -> Option<&Term> {
    let terms = program.forms.iter().flat_map(Term::subterms);
    terms.filter(|term| matches!(term, Term::Filled(..))).nth(index)
}

/// Smaller terms for a hole: the least of its sort, and those of its sort within it.
fn replacements(hole: &Term) -> Vec<Term> {
    let Term::Filled(sort, content) = hole else { return Vec::new() };
    let least = Term::Filled(*sort, Box::new(term::read(&sort.least()).remove(0)));
    let inner = content.subterms().filter(|it| matches!(it, Term::Filled(own, _) if own == sort));
    let is_smaller = |term: &Term| term.subterms().count() < hole.subterms().count();
    [least].into_iter().chain(inner.take(3).cloned()).filter(is_smaller).collect()
}

/// Replaces the hole that has `skip` others before it. Returns whether it is among `terms`.
fn replace(terms: &mut [Term], skip: &mut usize, replacement: &Term) -> bool {
    terms.iter_mut().any(|term| {
        if matches!(term, Term::Filled(..)) {
            if *skip == 0 {
                *term = replacement.clone();
                return true;
            }
            *skip -= 1;
        }
        replace(term.children_mut(), skip, replacement)
    })
}
