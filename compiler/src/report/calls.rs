//! How calls and their callees are described to a person.

use analysis::facts::Degradation;
use analysis::ir::{Code, LambdaId, Position, Program, Role};
use analysis::query::CallSite;
use rustc_hash::FxHashMap;

/// The most callees that meet at a call in any one context.
pub fn most_callees_at_once(site: &CallSite) -> usize {
    site.contexts.values().map(|callees| callees.lambdas.len()).max().unwrap_or(0)
}

/// For each call's position, the lambda whose text holds it.
pub fn owners(program: &Program) -> FxHashMap<Position, LambdaId> {
    let sites = program.codes.iter().flat_map(Code::calls).map(|(_, site)| program.sites[site]);
    sites.map(|site| (site.position, site.owner)).collect()
}

/// `file:line:column`.
pub fn place(program: &Program, Position { file, line, column }: Position) -> String {
    format!("{}:{line}:{column}", program.files[file].name)
}

/// What a person would call a lambda, without saying where it is.
pub fn bare_name(program: &Program, lambda: LambdaId) -> &str {
    let lambda = &program.lambdas[lambda];
    match (lambda.name.as_str(), lambda.role) {
        ("", Role::TopLevel) => "top level",
        ("", _) => "lambda",
        (name, _) => name,
    }
}

/// A lambda's name, and enough to tell it from others of that name.
pub fn lambda_name(program: &Program, lambda: LambdaId) -> String {
    let name = bare_name(program, lambda);
    let position = program.lambdas[lambda].position;
    match program.lambdas[lambda].role {
        Role::TopLevel => name.to_owned(),
        Role::Primitive => format!("{name} (primitive)"),
        Role::Procedure => format!("{name} ({})", place(program, position)),
    }
}

/// What became of the later calls of a lambda that ran out of contexts.
pub fn explain(degradation: Degradation) -> &'static str {
    match degradation {
        Degradation::ByProcedures => "told apart only by the procedures and types that they pass",
        Degradation::ByCallSite => "told apart only by their call site",
        _ => "merged into one context",
    }
}
