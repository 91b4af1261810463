//! Runs a command to its end.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus};

/// Far above what any test needs: these only stop an endless loop from hanging the whole run.
const CPU_SECONDS: u64 = 120;
const FILE_BYTES: u64 = 1 << 30;

/// What a process did.
#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

pub fn run(command: &mut Command, input: &[u8]) -> Outcome {
    let [mut stdin, stdout, stderr] =
        [(); 3].map(|()| tempfile::tempfile().expect("a temporary file"));
    stdin.write_all(input).and_then(|()| stdin.rewind()).expect("room for the input");
    let share = |file: &File| file.try_clone().expect("a free descriptor");
    command.stdin(stdin).stdout(share(&stdout)).stderr(share(&stderr));
    // SAFETY: `setrlimit` is a bare system call, so it is safe between `fork` and `exec`, and its
    // argument outlives it.
    unsafe {
        command.pre_exec(|| {
            for (resource, most) in
                [(libc::RLIMIT_CPU, CPU_SECONDS), (libc::RLIMIT_FSIZE, FILE_BYTES)]
            {
                libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most });
            }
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
