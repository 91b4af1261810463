//! Tests of the front end alone. What programs do when run is tested in `tests/programs/syntax`.

mod fuzz;
mod limits;
mod lowering;
mod messages;
mod saved_forms;

use analysis::ir::Program;

use super::{Options, Sources, compile_source};

/// Compiles the first of `files` in a fresh folder, with `first` and `last` on the search path.
/// Messages name files relative to that folder.
fn compile_files<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Result<Program, String> {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    for (name, content) in files {
        let path = root.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    let options = Options::new().search_first([root.join("first")]);
    let options = options.search_last([root.join("last")]).features(["given"]);
    let mut sources = Sources::new();
    let compiled = compile_source(&root.join(files[0].0), &options, &mut sources);
    compiled.map(|program| program.view().clone()).map_err(|faults| {
        assert!(!faults.is_empty(), "a failure has a message");
        let text: String = faults.iter().map(|fault| sources.render(fault, false)).collect();
        text.replace(&format!("{}/", root.display()), "")
    })
}

fn compile(source: impl AsRef<[u8]>) -> Result<Program, String> {
    compile_files(&[("main.scm", source)])
}

#[track_caller]
fn accepted(source: impl AsRef<[u8]>) -> Program {
    compile(source).unwrap_or_else(|messages| panic!("{messages}"))
}

/// The messages for a program that must be rejected, without their snippets.
#[track_caller]
fn headlines(result: Result<Program, String>) -> String {
    let Err(messages) = result else { panic!("the program was accepted") };
    let is_kept = |line: &&str| line.contains(": error: ") || line.trim_start().starts_with("= ");
    messages.lines().filter(is_kept).map(|line| format!("{}\n", line.trim_start())).collect()
}
