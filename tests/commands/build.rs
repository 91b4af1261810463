//! `schc build` and `schc run`: flags, exit statuses and the care taken with files.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, symlink};
use std::process::Command;

use libtest_mimic::Trial;
use schc_tests::run;

use crate::{Folder, PAPER_EXAMPLE, assert_contains, success, trials};

const HELLO: &str = "(display \"hello\")";

pub fn trials() -> Vec<Trial> {
    trials![
        output_is_the_stem_in_the_current_folder,
        a_failed_build_leaves_the_old_output,
        output_is_never_a_source,
        unwritable_output_is_reported,
        a_pipe_as_output_is_written_not_replaced,
        a_link_as_output_is_followed,
        odd_paths_work,
        parallel_builds_do_not_collide,
        two_builds_are_identical,
        wrong_usage_exits_2,
        an_unsupported_target_is_named,
        a_missing_linker_is_named,
        emit_prints_each_form,
        emit_needs_no_cross_tools,
        library_folders_and_features_are_searched_in_order,
        unbound_names_can_be_allowed,
        a_loaded_file_is_a_source,
        timings_list_the_passes,
        passes_can_be_skipped_printed_and_tuned,
        an_exact_analysis_refuses_past_its_budget,
        run_passes_on_arguments_input_and_status,
        a_closed_pipe_is_quiet,
        colour_follows_the_environment,
        help_has_examples,
    ]
}

fn output_is_the_stem_in_the_current_folder(folder: &Folder) {
    folder.write("src/hello.v2.scm", HELLO);
    assert_eq!(folder.succeeds("build src/hello.v2.scm"), "");
    folder.succeeds("build src/hello.v2.scm --emit obj");
    assert_eq!(folder.names(), ["hello.v2", "hello.v2.o", "src"]);
    assert_eq!(folder.output_of("hello.v2"), "hello");
}

fn a_failed_build_leaves_the_old_output(folder: &Folder) {
    folder.write("bad.scm", "(display\n  missing-name)");
    folder.write("bad", "precious");
    assert_contains(&folder.fails("build bad.scm", 1), "bad.scm:2:3");
    assert_contains(&folder.fails("build absent.scm -o bad", 1), "absent.scm");
    assert_eq!(folder.read("bad"), b"precious");
    assert_eq!(folder.names(), ["bad", "bad.scm"]);
}

fn output_is_never_a_source(folder: &Folder) {
    folder.write("script", HELLO);
    folder.write("main.scm", "(include \"script\")");
    symlink("main.scm", folder.path("alias")).unwrap();
    for line in ["script", "main.scm -o ./main.scm", "main.scm -o alias", "main.scm -o script"] {
        assert_contains(&folder.fails(&format!("build {line}"), 2), "a source file");
    }
    assert_eq!(folder.read("script"), HELLO.as_bytes());
}

fn unwritable_output_is_reported(folder: &Folder) {
    folder.write("hello.scm", HELLO);
    assert_contains(&folder.fails("build hello.scm -o absent/out", 1), "cannot write absent/out");
    fs::create_dir(folder.path("hello")).unwrap();
    assert_contains(&folder.fails("build hello.scm", 2), "hello is a folder");
}

fn a_pipe_as_output_is_written_not_replaced(folder: &Folder) {
    folder.write("hello.scm", HELLO);
    let pipe = folder.path("pipe");
    success(run(Command::new("mkfifo").arg(&pipe), b""));
    let reader = std::thread::spawn(move || fs::read(pipe).unwrap());
    folder.succeeds("build hello.scm -o pipe");
    assert!(fs::metadata(folder.path("pipe")).unwrap().file_type().is_fifo());
    assert!(reader.join().unwrap().starts_with(b"\x7fELF"));
}

fn a_link_as_output_is_followed(folder: &Folder) {
    folder.write("hello.scm", HELLO);
    folder.write("bin/real", "old");
    symlink("bin/real", folder.path("hello")).unwrap();
    folder.succeeds("build hello.scm");
    assert!(folder.path("hello").is_symlink());
    assert_eq!(folder.output_of("bin/real"), "hello");
}

fn odd_paths_work(folder: &Folder) {
    for stem in ["my caf\u{e9} $(x) 'q'".as_bytes(), b"-o", b"@file", b"latin\xe9"] {
        let source = [stem, b".scm"].concat();
        folder.write(OsStr::from_bytes(&source), HELLO);
        success(run(folder.command("build --").arg(OsStr::from_bytes(&source)), b""));
        assert_eq!(folder.output_of(OsStr::from_bytes(stem)), "hello");
    }
}

fn parallel_builds_do_not_collide(folder: &Folder) {
    let mut builds = Vec::new();
    for name in ["a", "b", "c"] {
        folder.write(format!("{name}/main.scm"), &format!("(display '{name})"));
        for output in [format!("{name}.exe"), "shared".to_owned()] {
            builds.push(
                folder.command(&format!("build {name}/main.scm -o {output}")).spawn().unwrap(),
            );
        }
    }
    assert!(builds.iter_mut().all(|build| build.wait().unwrap().success()));
    assert_eq!(["a.exe", "b.exe", "c.exe"].map(|name| folder.output_of(name)), ["a", "b", "c"]);
    assert!(["a", "b", "c"].contains(&&*folder.output_of("shared")));
    assert_eq!(folder.names(), ["a", "a.exe", "b", "b.exe", "c", "c.exe", "shared"]);
}

fn two_builds_are_identical(folder: &Folder) {
    folder.write("p.scm", PAPER_EXAMPLE);
    for flags in ["", "-O"] {
        folder.succeeds(&format!("build p.scm {flags} -o first"));
        folder.succeeds(&format!("build p.scm {flags} -o second"));
        assert!(folder.read("first") == folder.read("second"));
    }
}

fn wrong_usage_exits_2(folder: &Folder) {
    folder.write("p.scm", HELLO);
    let lines = [
        ("", "Usage"),
        ("build", "<FILE>"),
        ("build p.scm --analysis 2cfa", "pdcfa-gc"),
        ("build p.scm -O --context 1", "exact"),
        ("build p.scm --analysis exact-cfa --context many", "poly"),
        ("build p.scm --target z80-nowhere", "z80"),
        ("run p.scm --emit asm", "--emit"),
        ("analyze p.scm --table --format dot", "--table"),
        ("compare p.scm --runs 0", "--runs"),
    ];
    for (line, hint) in lines {
        assert_contains(&folder.fails(line, 2), hint);
    }
    assert_eq!(folder.names(), ["p.scm"]);
}

fn an_unsupported_target_is_named(folder: &Folder) {
    folder.write("p.scm", HELLO);
    let message = folder.fails("build p.scm --target riscv64gc-unknown-linux-gnu", 1);
    assert_contains(&message, "riscv64gc");
    assert_contains(&message, "aarch64");
}

fn a_missing_linker_is_named(folder: &Folder) {
    folder.write("p.scm", HELLO);
    folder.write("p", "precious");
    let outcome =
        run(folder.command("build p.scm").env("PATH", folder.path("")).env_remove("CC"), b"");
    assert_eq!(outcome.status.code(), Some(1));
    assert_contains(&outcome.stderr, "cc");
    assert_eq!(folder.read("p"), b"precious");
    assert_eq!(folder.names(), ["p", "p.scm"]);
}

fn emit_prints_each_form(folder: &Folder) {
    folder.write(
        "p.scm",
        "(define (walk x) (if (pair? x) (cons (walk (car x)) 1) x)) (write (walk (read)))",
    );
    for form in ["anf", "optimized", "clif", "asm"] {
        assert_contains(&folder.succeeds(&format!("build p.scm -O --emit {form}")), "walk");
    }
    assert_eq!(folder.names(), ["p.scm"]);
    let printed = folder.succeeds("build p.scm --emit anf");
    assert_eq!(folder.succeeds("build p.scm --emit anf -o p.anf"), "");
    assert_eq!(folder.read("p.anf"), printed.as_bytes());
}

fn emit_needs_no_cross_tools(folder: &Folder) {
    const ELF_MACHINE: usize = 18;
    folder.write("p.scm", PAPER_EXAMPLE);
    for (architecture, machine, register) in [("aarch64", 183, "x21"), ("x86_64", 62, "r15")] {
        let emit = |form| {
            let line =
                format!("build p.scm --target {architecture}-unknown-linux-gnu --emit {form}");
            success(run(folder.command(&line).env("PATH", ""), b""))
        };
        assert_contains(&emit("asm"), register);
        emit("obj");
        assert_eq!(folder.read("p.o")[ELF_MACHINE], machine);
    }
}

fn library_folders_and_features_are_searched_in_order(folder: &Folder) {
    let library = |name| {
        format!(
            "(define-library (my lib) (export name) (import (scheme base)) (begin (define name '{name})))"
        )
    };
    folder.write("app/p.scm", "(import (scheme base) (scheme write) (my lib)) (write (list name (cond-expand (loud 1) (else 0))))");
    folder.write("other/my/lib.sld", &library("other"));
    assert_eq!(folder.succeeds("run app/p.scm -A other"), "(other 0)");
    folder.write("app/my/lib.sld", &library("beside"));
    assert_eq!(folder.succeeds("run app/p.scm -A other -D loud"), "(beside 1)");
    assert_eq!(folder.succeeds("run app/p.scm -I other"), "(other 0)");
}

fn unbound_names_can_be_allowed(folder: &Folder) {
    folder.write("main.scm", "(define (never) (missing 1))\n(display 'done)");
    assert_contains(&folder.fails("build main.scm", 1), "--allow-unbound");
    for line in ["build main.scm --allow-unbound", "analyze main.scm --allow-unbound"] {
        let outcome = run(&mut folder.command(line), b"");
        assert_contains(&outcome.stderr, "main.scm:1:18: warning: `missing` is not defined");
        success(outcome);
    }
    assert_eq!(folder.output_of("main"), "done");
}

fn a_loaded_file_is_a_source(folder: &Folder) {
    folder.write("src/main.scm", "(load \"near\") (load \"far.scm\")");
    folder.write("src/near.scm", "(display 'beside)");
    folder.write("near.scm", "(display 'hidden)");
    folder.write("far.scm", "(display 'current)");
    assert_eq!(folder.succeeds("run src/main.scm"), "besidecurrent");
    assert_contains(&folder.fails("build src/main.scm -o far.scm", 2), "a source file");
}

fn timings_list_the_passes(folder: &Folder) {
    folder.write("p.scm", PAPER_EXAMPLE);
    let timings =
        |flags| run(&mut folder.command(&format!("build p.scm --timings {flags}")), b"").stderr;
    let optimised = timings("-O");
    for pass in ["read and expand", "analyse", "generate code", "link", "total"] {
        assert_contains(&optimised, pass);
    }
    assert!(!timings("").contains("analyse") && !timings("--analysis none").contains("analyse"));
}

fn passes_can_be_skipped_printed_and_tuned(folder: &Folder) {
    folder.write("p.scm", PAPER_EXAMPLE);
    let optimised =
        |flags: &str| folder.succeeds(&format!("build p.scm -O --emit optimized {flags}"));
    for flags in ["--skip specialise", "--skip unroll,simplify", "--tune unroll-size=0,rounds=1"] {
        assert_ne!(optimised(flags), optimised(""), "{flags}");
        assert_eq!(folder.succeeds(&format!("run p.scm -O {flags}")), "36\n");
    }
    let printed = run(&mut folder.command("build p.scm -O --print-after compact"), b"").stderr;
    assert_eq!(printed, format!(";; after compact\n{}", optimised("")));
    assert_contains(&folder.fails("build p.scm --skip tidy", 2), "possible values: simplify");
    assert_contains(&folder.fails("build p.scm --tune rounds=99", 2), "from 0 to 16");
}

fn an_exact_analysis_refuses_past_its_budget(folder: &Folder) {
    folder.write("p.scm", PAPER_EXAMPLE);
    let refusal = folder.fails("build p.scm --analysis exact-pdcfa-gc --state-budget 7", 1);
    for part in ["7 states", "--state-budget", "--analysis pdcfa-gc"] {
        assert_contains(&refusal, part);
    }
    assert_eq!(folder.names(), ["p.scm"]);
    assert_eq!(folder.succeeds("run p.scm --analysis exact-pdcfa-gc --context 1"), "36\n");
}

fn run_passes_on_arguments_input_and_status(folder: &Folder) {
    folder.write("p.scm", "(write (cons (read) (command-line))) (exit 3)");
    fs::create_dir(folder.path("scratch")).unwrap();
    let mut command = folder.command("run p.scm -O -- -O two");
    let outcome = run(command.env("TMPDIR", folder.path("scratch")), b"input");
    assert_eq!(outcome.stdout, r#"(input "p.scm" "-O" "two")"#);
    assert_eq!(outcome.status.code(), Some(3));
    assert_eq!(folder.names(), ["p.scm", "scratch"]);
    assert_eq!(fs::read_dir(folder.path("scratch")).unwrap().count(), 0);

    folder.write("q.scm", "(car (read))");
    assert_contains(&folder.fails("run q.scm", 70), "q.scm:1:1");
}

fn a_closed_pipe_is_quiet(folder: &Folder) {
    folder.write("p.scm", PAPER_EXAMPLE);
    for line in
        ["build p.scm --emit anf", "analyze p.scm", "compare p.scm --analyses none --runs 1"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(line).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]), "{line}");
    }
}

fn colour_follows_the_environment(folder: &Folder) {
    folder.write("bad.scm", "missing-name");
    let is_coloured = |settings: &[&str]| {
        let mut command = folder.command("build bad.scm");
        command.env_remove("NO_COLOR").envs(settings.iter().map(|name| (name, "1")));
        run(&mut command, b"").stderr.contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

fn help_has_examples(folder: &Folder) {
    for command in ["", "build", "run", "analyze", "compare"] {
        assert_contains(
            &folder.succeeds(&format!("{command} --help")),
            &format!("Examples:\n  schc {command}"),
        );
    }
    assert_eq!(folder.succeeds("--version"), format!("schc {}\n", env!("CARGO_PKG_VERSION")));
}
