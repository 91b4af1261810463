//! Executables under each C compiler and linker, and with `--static`.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::Command;

use libtest_mimic::Trial;
use schc_tests::{Machine, repository, run};

use crate::{Folder, assert_contains, success, trials};

/// Between them they use literals, the C library, the collector and continuations.
const PROGRAMS: [&str; 3] = ["control/escapes", "numbers/reals", "traps/late-arrival"];

pub fn trials() -> Vec<Trial> {
    let mut all = trials![
        cc_names_the_compiler,
        a_missing_compiler_in_cc_is_named,
        a_static_program_runs_in_an_empty_root,
    ];
    for compiler in ["gcc", "clang"] {
        for linker in ["bfd", "lld", "mold"] {
            let missing =
                [compiler.to_owned(), format!("ld.{linker}")].into_iter().find(is_missing);
            if let Some(tool) = &missing {
                eprintln!("Skipping {compiler} with {linker}: {tool} is not installed");
            }
            let test = move || {
                let cc = format!("{compiler} -fuse-ld={linker}");
                links(&Folder::new(), &cc);
                crate::foreign::works_with(&Folder::new(), &cc);
                Ok(())
            };
            let trial = Trial::test(format!("linking::{compiler}_with_{linker}"), test);
            all.push(trial.with_ignored_flag(missing.is_some()));
        }
    }
    if let Some(other) = Machine::also_by_default() {
        let is_ignored = other.missing_tools().is_some();
        let test = move || {
            is_static_on(&Folder::new(), &other);
            Ok(())
        };
        all.push(Trial::test("linking::the_other_target", test).with_ignored_flag(is_ignored));
    }
    all
}

fn is_missing(tool: &String) -> bool {
    Command::new(tool).arg("--version").output().is_err()
}

fn describe(folder: &Folder, executable: &str) -> String {
    let mut readelf = Command::new("readelf");
    success(run(readelf.args(["-W", "-h", "-l", "-d"]).arg(folder.path(executable)), b""))
}

fn links(folder: &Folder, cc: &str) {
    let tests = repository().join("tests/programs");
    for (name, flags) in PROGRAMS.into_iter().zip(["-O", "--static", ""]) {
        for output in ["p", "again"] {
            let mut build = folder.command(&format!("build {flags} -o {output}"));
            build.arg(tests.join(name).with_extension("scm")).arg("-I").arg(tests.join("support"));
            success(run(build.env("CC", cc), b""));
        }
        assert!(folder.read("p") == folder.read("again"), "two builds of {name} differ");
        let expected = fs::read_to_string(tests.join(name).with_extension("out")).unwrap();
        assert_eq!(folder.output_of("p"), expected);
        let description = describe(folder, "p");
        for property in ["DYN (Position-Independent", "GNU_RELRO", "NOW"] {
            assert_contains(&description, property);
        }
        assert!(!description.contains("TEXTREL") && !description.contains("RWE"), "{description}");
        assert_eq!(description.contains("INTERP"), flags != "--static");
    }
}

fn cc_names_the_compiler(folder: &Folder) {
    folder.write("p.scm", "(display 'hello)");
    folder.write("cc", "echo \"$@\" > arguments\nexec cc \"$@\"\n");
    success(run(folder.command("build p.scm").env("CC", "sh ./cc -s"), b""));
    assert_eq!(folder.output_of("p"), "hello");
    let arguments = String::from_utf8(folder.read("arguments")).unwrap();
    assert!(arguments.starts_with("-s ") && !arguments.contains("-fuse-ld"), "{arguments}");
    success(run(folder.command("build p.scm").env("CC", ""), b""));
}

fn a_missing_compiler_in_cc_is_named(folder: &Folder) {
    folder.write("p.scm", "1");
    let outcome = run(folder.command("build p.scm").env("CC", "no-such-cc -g"), b"");
    assert_eq!(outcome.status.code(), Some(1));
    assert_contains(&outcome.stderr, "cannot run the C compiler `no-such-cc`");
}

fn a_static_program_runs_in_an_empty_root(folder: &Folder) {
    folder.write("p.scm", "(display (exp (length (make-list 1000000 0)))) (display (sin 0.5))");
    fs::create_dir(folder.path("root")).unwrap();
    folder.succeeds("build p.scm --static -o root/p");
    assert!(!describe(folder, "root/p").contains("NEEDED"));
    let mut command = Command::new("./p");
    command.current_dir(folder.path("root"));
    // SAFETY: `chroot` is a bare system call, so it is safe between `fork` and `exec`. It fails
    // without the privilege, and then only the lack of libraries is tested.
    unsafe {
        command.pre_exec(|| {
            libc::chroot(c".".as_ptr());
            Ok(())
        });
    }
    assert_eq!(success(run(&mut command, b"")), "+inf.00.479425538604203");
}

/// `CC` is for this machine, so it must not be used.
fn is_static_on(folder: &Folder, machine: &Machine) {
    folder.write("p.scm", "(display (call/cc (lambda (k) (k (sqrt 2.25)))))");
    let line = format!("build p.scm --static --target {}", machine.triple);
    success(run(folder.command(&line).env("CC", "cc"), b""));
    let mut emulator = Command::new(format!("qemu-{}", machine.triple.architecture));
    assert_eq!(success(run(emulator.arg(folder.path("p")), b"")), "1.5");
}
