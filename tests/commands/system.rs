//! Programs among pipes, descriptors, odd names and old processors.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};

use libtest_mimic::Trial;
use schc_tests::{Outcome, run};

use crate::{Folder, assert_contains, success, trials};

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![
        a_program_ends_quietly_when_its_reader_does,
        another_closed_pipe_is_an_error,
        unreachable_ports_give_back_their_descriptors,
        names_need_not_be_utf8,
        a_line_ends_at_a_carriage_return_without_waiting,
        a_failed_close_is_an_error,
    ];
    let can_emulate = cfg!(target_arch = "x86_64")
        && Command::new("qemu-x86_64").arg("--version").output().is_ok();
    if !can_emulate {
        eprintln!("Skipping the test of old processors: it needs x86-64 and qemu-x86_64");
    }
    let emulated = trials![an_old_processor_gets_a_message].into_iter();
    trials.extend(emulated.map(|trial| trial.with_ignored_flag(!can_emulate)));
    trials
}

/// Makes the executable `p`.
pub fn build(folder: &Folder, source: &str, flags: &str) {
    folder.write("p.scm", source);
    folder.succeeds(&format!("build p.scm {flags}"));
}

fn shell(folder: &Folder, script: &str) -> Outcome {
    run(Command::new("bash").current_dir(folder.path("")).args(["-c", script]), b"")
}

#[track_caller]
fn assert_stops(outcome: Outcome, stdout: &str, message: &str) {
    assert_eq!((outcome.status.code(), &*outcome.stdout), (Some(70), stdout), "{outcome:?}");
    assert_contains(&outcome.stderr, message);
}

fn a_program_ends_quietly_when_its_reader_does(folder: &Folder) {
    let source = r#"(write 'kept (open-output-file "log")) (let again () (display "yes") (again))"#;
    for flags in ["", "-O"] {
        build(folder, source, flags);
        let outcome = shell(folder, "./p | head -c 3; echo \" ${PIPESTATUS[0]}\"");
        assert_eq!((&*outcome.stdout, &*outcome.stderr), ("yes 0\n", ""));
        assert_eq!(folder.read("log"), b"kept");
    }
}

fn another_closed_pipe_is_an_error(folder: &Folder) {
    let source = r#"
        (define (flood port)
          (guard (e ((file-error? e) (print (error-object-message e))))
            (let again () (write-string "yes" port) (again))))
        (define port (open-output-file "/dev/fd/3"))
        (flood port)
        (flood (current-error-port))
        (when (read) (write-string "lost" port))"#;
    build(folder, source, "");
    let caught = "write-string: broken pipe\n".repeat(2);
    let script = "set -o pipefail; { ./p 3>&1 2>&1 >&4 <<< '#f' | head -c 1 > /dev/null; } 4>&1";
    assert_eq!(success(shell(folder, script)), caught);
    let at_exit = shell(folder, &script.replace("#f", "#t"));
    assert_eq!((at_exit.status.code(), at_exit.stdout), (Some(70), caught));
}

/// The ports of each round are old by the time that they become unreachable.
fn unreachable_ports_give_back_their_descriptors(folder: &Folder) {
    let source = r#"
        (define held '())
        (define (exhaust open)
          (guard (e ((file-error? e) (error-object-message e)))
            (let more () (set! held (cons (open "file") held)) (more))))
        (define (round open)
          (print (exhaust open))
          (let ((count (length held)))
            (set! held '())
            count))
        (define openers
          (list open-output-file open-binary-output-file open-input-file open-binary-input-file))
        (define counts (map round openers))
        (print (and (> (car counts) 10) (apply = counts)))
        (do ((i 0 (+ i 1))) ((= i 200)) (write i (open-output-file (number->string i))))
        (print (call-with-input-file "100" read))"#;
    let failures = ["output", "binary-output", "input", "binary-input"]
        .map(|kind| format!("open-{kind}-file: too many open files\n"));
    for flags in ["", "-O"] {
        build(folder, source, flags);
        assert_eq!(success(shell(folder, "ulimit -n 40; ./p")), failures.concat() + "#t\n100\n");
    }
}

fn names_need_not_be_utf8(folder: &Folder) {
    let source = r#"
        (define name (cadr (command-line)))
        (print (call-with-input-file name read))
        (print (equal? name (get-environment-variable name)))
        (print (equal? name (cdr (assoc name (get-environment-variables)))))
        (call-with-output-file (string-append name ".out") (lambda (port) (write 'made port)))
        (delete-file name)
        (print (file-exists? name))"#;
    build(folder, source, "");
    let [name, made] = [&b"caf\xe9\xff"[..], b"caf\xe9\xff.out"].map(OsStr::from_bytes);
    folder.write(name, "found");
    let mut program = Command::new(folder.path("p"));
    program.current_dir(folder.path("")).arg(name).env(name, name);
    assert_eq!(success(run(&mut program, b"")), "found\n#t\n#t\n#f\n");
    assert_eq!(std::fs::read(folder.path(made)).unwrap(), b"made");
}

/// Each answer must come before the next part is sent. `timeout` only ends a run that hangs.
fn a_line_ends_at_a_carriage_return_without_waiting(folder: &Folder) {
    let source = "(write (read-line)) (newline) (write (read-line)) (newline)
                  (write (read-line)) (newline) (write (read-char)) (newline)
                  (write (read-line)) (newline) (write (read-line)) (newline)";
    build(folder, source, "");
    let mut program = Command::new("timeout");
    program.arg("120").arg(folder.path("p")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = program.spawn().unwrap();
    let mut questions = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (part, answer) in [
        ("a\r", r#""a""#),
        ("\nb\r", r#""b""#),
        ("\r", r#""""#),
        ("\n\n", r"#\newline"),
        ("c\r", r#""c""#),
    ] {
        questions.write_all(part.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    questions.write_all(b"\n").unwrap();
    drop(questions);
    assert_eq!(answers.next().unwrap().unwrap(), "#<eof>");
    assert!(child.wait().unwrap().success());
}

/// Stands in for a network file system, which may report a failed write only on closing.
const FAILING_CLOSE: &str = "
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>
int close(int descriptor) {
    syscall(SYS_close, descriptor);
    errno = EIO;
    return -1;
}";

fn a_failed_close_is_an_error(folder: &Folder) {
    folder.write("close.c", FAILING_CLOSE);
    success(shell(folder, "cc -shared -fPIC close.c -o close.so"));
    let source = r#"
        (define (try port)
          (guard (e ((file-error? e) (print (error-object-message e)))) (close-port port))
          (close-port port))
        (try (open-output-file "file"))
        (try (open-input-file "file"))
        (open-output-file "left open")"#;
    build(folder, source, "");
    let outcome = shell(folder, "LD_PRELOAD=./close.so ./p");
    let caught = "close-port: input/output error\n".repeat(2);
    assert_stops(outcome, &caught, "cannot write the output: input/output error");
}

fn an_old_processor_gets_a_message(folder: &Folder) {
    build(folder, "(display (floor (+ 0.5 (inexact (read)))))", "-O");
    let on = |processor| shell(folder, &format!("qemu-x86_64 -cpu {processor} ./p <<< 2"));
    assert_stops(on("core2duo"), "", "needs an x86-64-v2 processor, and this one lacks SSE4.1");
    assert_eq!(success(on("Nehalem")), "2.0");
}
