//! What a person would call a place or a lambda.

use analysis::ir::{LambdaId, Position, Program, Role};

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
        _ => format!("{name} ({})", place(program, position)),
    }
}
