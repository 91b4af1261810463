//! Phrases that warnings and run-time errors share.

use std::collections::BTreeSet;

use analysis::ir::Arity;

/// `a, b or c`.
pub fn alternatives(mut names: Vec<String>) -> String {
    match names.pop() {
        None => "nothing".to_owned(),
        Some(last) if names.is_empty() => last,
        Some(last) => format!("{} or {last}", names.join(", ")),
    }
}

/// The numbers of arguments that a procedure's clauses take between them.
pub fn argument_counts(arities: &[Arity]) -> String {
    let required = |has_rest| {
        arities.iter().filter(move |arity| arity.rest == has_rest).map(|arity| arity.required)
    };
    let mut exact: BTreeSet<u32> = required(false).collect();
    let least = required(true).min().map(|mut least| {
        exact.retain(|&count| count < least);
        while least > 0 && exact.remove(&(least - 1)) {
            least -= 1;
        }
        format!("at least {least}")
    });
    alternatives(exact.iter().map(u32::to_string).chain(least).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_sorted_and_merged() {
        let words = |clauses: &[(u32, bool)]| {
            let arities = clauses.iter().map(|&(required, rest)| Arity { required, rest });
            argument_counts(&arities.collect::<Vec<_>>())
        };
        assert_eq!(words(&[(2, false), (3, true)]), "at least 2");
        assert_eq!(words(&[(4, false), (0, false), (2, true)]), "0 or at least 2");
        assert_eq!(words(&[(3, false), (1, false), (2, false)]), "1, 2 or 3");
    }
}
