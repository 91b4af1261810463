//! Programs that are told to end: they flush their ports, and die by the signal.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use libc::{SIGHUP, SIGINT, SIGTERM, c_int};
use libtest_mimic::Trial;

use crate::system::build;
use crate::{Folder, trials};

pub fn trials() -> Vec<Trial> {
    trials![
        in_a_loop_that_never_allocates,
        while_waiting_for_input,
        while_a_reader_takes_nothing,
        while_writing_nothing_is_lost_or_repeated,
        a_signal_that_was_ignored_stays_ignored,
    ]
}

/// Leaves output in two buffers, and then makes the file `ready`.
const PROLOGUE: &str = r#"
    (define log (open-output-file "log"))
    (display "in the log" log)
    (display "started")
    (close-port (open-output-file "ready"))"#;

/// A running program, which is killed if its test fails.
struct Program(Child);

impl Program {
    /// Starts `p` with `SIGINT` set to `on_interrupt`, and waits for the end of its prologue.
    fn start(folder: &Folder, stdout: Stdio, on_interrupt: libc::sighandler_t) -> Program {
        let _ = fs::remove_file(folder.path("ready"));
        let mut command = Command::new(folder.path("p"));
        command.current_dir(folder.path("")).stdin(Stdio::piped()).stdout(stdout);
        // SAFETY: `signal` is safe between `fork` and `exec`.
        unsafe {
            command.pre_exec(move || {
                // The tests themselves may run with these ignored.
                libc::signal(SIGHUP, libc::SIG_DFL);
                libc::signal(SIGTERM, libc::SIG_DFL);
                libc::signal(SIGINT, on_interrupt);
                Ok(())
            });
        }
        let program = Program(command.spawn().unwrap());
        wait_until(|| folder.path("ready").exists());
        program
    }

    fn wait_until_blocked(&self) {
        let state = || fs::read_to_string(format!("/proc/{}/stat", self.0.id())).unwrap();
        wait_until(|| state().contains(") S "));
    }

    fn send(&self, signal: c_int) {
        // SAFETY: the child has not been waited for, so the number is still its own.
        assert_eq!(unsafe { libc::kill(self.0.id() as libc::pid_t, signal) }, 0);
    }

    fn status(&mut self) -> ExitStatus {
        wait_until(|| self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap()
    }

    /// Sends the signal twice, as `timeout` does.
    #[track_caller]
    fn end_by(&mut self, signal: c_int, folder: &Folder) {
        self.send(signal);
        self.send(signal);
        assert_eq!(self.status().signal(), Some(signal));
        assert_eq!(folder.read("log"), b"in the log");
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

/// The deadline only keeps a failure from hanging the whole run.
fn wait_until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(120), "the program is stuck");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn to_file(folder: &Folder) -> Stdio {
    File::create(folder.path("out")).unwrap().into()
}

fn in_a_loop_that_never_allocates(folder: &Folder) {
    build(folder, &format!("{PROLOGUE} (let forever () (forever))"), "-O");
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        Program::start(folder, to_file(folder), libc::SIG_DFL).end_by(signal, folder);
        assert_eq!(folder.read("out"), b"started");
    }
}

fn while_waiting_for_input(folder: &Folder) {
    build(folder, &format!("{PROLOGUE} (read-line)"), "");
    let mut program = Program::start(folder, to_file(folder), libc::SIG_DFL);
    program.wait_until_blocked();
    program.end_by(SIGINT, folder);
}

fn while_a_reader_takes_nothing(folder: &Folder) {
    build(folder, &format!("{PROLOGUE} (let again () (display \"yes\") (again))"), "");
    let mut program = Program::start(folder, Stdio::piped(), libc::SIG_DFL);
    program.wait_until_blocked();
    program.end_by(SIGTERM, folder);
}

/// The signal comes at a different point each time. The copy is written first, so it is never behind,
/// and standard output lacks at most one line.
fn while_writing_nothing_is_lost_or_repeated(folder: &Folder) {
    let source = format!(
        r#"(define copy (open-output-file "copy"))
           (display "started" copy)
           {PROLOGUE}
           (define (line n port) (write (list n "λ") port) (write-char #\. port) (newline port))
           (do ((n 0 (+ n 1))) (#f) (line n copy) (line n (current-output-port)))"#
    );
    build(folder, &source, "-O");
    for _ in 0..10 {
        Program::start(folder, to_file(folder), libc::SIG_DFL).end_by(SIGTERM, folder);
        let [out, copy] = ["out", "copy"].map(|name| folder.read(name));
        let lines = copy.iter().filter(|&&byte| byte == b'\n').count();
        let whole: String = (0..=lines).map(|number| format!("({number} \"λ\").\n")).collect();
        assert!(format!("started{whole}").as_bytes().starts_with(&copy), "the copy is garbled");
        assert!(copy.starts_with(&out), "standard output is garbled");
        assert!(copy.len() - out.len() <= format!("({lines} \"λ\").\n").len());
    }
}

fn a_signal_that_was_ignored_stays_ignored(folder: &Folder) {
    build(folder, &format!("{PROLOGUE} (display (read-line))"), "");
    let mut program = Program::start(folder, Stdio::piped(), libc::SIG_IGN);
    program.send(SIGINT);
    program.0.stdin.take().unwrap().write_all(b" and finished\n").unwrap();
    let mut output = String::new();
    program.0.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    assert_eq!((program.status().code(), &*output), (Some(0), "started and finished"));
}
