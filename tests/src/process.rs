//! Runs a command to its end.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus};

/// Far above what any test needs: these only stop an endless loop from filling the disk, and an
/// endless wait from hanging the whole run.
const FILE_BYTES: u64 = 1 << 30;
const WALL_SECONDS: u32 = 600;

/// What a process may use. Past that it fails, as a rule by a signal.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub cpu_seconds: u64,
    /// The most address space.
    pub bytes: Option<u64>,
}

/// What a process did.
#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

pub fn run(command: &mut Command, input: &[u8]) -> Outcome {
    run_within(Allowance { cpu_seconds: 120, bytes: None }, command, input)
}

pub fn run_within(allowance: Allowance, command: &mut Command, input: &[u8]) -> Outcome {
    let [mut stdin, stdout, stderr] =
        [(); 3].map(|()| tempfile::tempfile().expect("a temporary file"));
    stdin.write_all(input).and_then(|()| stdin.rewind()).expect("room for the input");
    let share = |file: &File| file.try_clone().expect("a free descriptor");
    command.stdin(stdin).stdout(share(&stdout)).stderr(share(&stderr));
    // SAFETY: `setrlimit` and `alarm` are bare system calls, so they are safe between `fork` and
    // `exec`, and the limit outlives the call that reads it.
    unsafe {
        command.pre_exec(move || {
            let limits =
                [(libc::RLIMIT_CPU, allowance.cpu_seconds), (libc::RLIMIT_FSIZE, FILE_BYTES)];
            let memory = allowance.bytes.map(|bytes| (libc::RLIMIT_AS, bytes));
            for (resource, most) in limits.into_iter().chain(memory) {
                libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most });
            }
            libc::alarm(WALL_SECONDS);
            Ok(())
        });
    }
    let status = command.status().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    Outcome { status, stdout: content(stdout), stderr: content(stderr) }
}

fn content(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).expect("a readable temporary file");
    String::from_utf8_lossy(&bytes).into_owned()
}
