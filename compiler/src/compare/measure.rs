//! Runs an executable once, and records what it did and what that cost.
//!
//! Linux counts the memory of the process that started a program in the program's peak. The
//! compiler is large by then, so a fresh `schc measure` does the starting and the timing.

use std::ffi::OsString;
use std::fmt::Display;
use std::fs::{self, File};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use super::Executable;
use crate::failure::Failure;

/// The exit status of a compiled program that met an uncaught error.
const UNCAUGHT_ERROR: i32 = 70;

pub struct Cost {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
}

pub struct Behaviour {
    status: ExitStatus,
    stdout: Vec<u8>,
    stderr: Vec<u8>,
}

/// What `schc measure` hands back: the wait status, then the fields of a [`Cost`].
type Report = (i32, f64, f64, u64);

/// Gives nothing if the run was stopped for taking too long.
pub fn run(
    executable: &Executable,
    input: Option<&Path>,
    statistics: Option<&Path>,
    timeout_seconds: u32,
    scratch: &Path,
) -> Result<Option<(Behaviour, Cost)>, Failure> {
    let [report, stdout, stderr] = ["report", "stdout", "stderr"].map(|name| scratch.join(name));
    let create = |path| File::create(path).map_err(Failure::cannot("write", path));
    let read = |path| fs::read(path).map_err(Failure::cannot("read", path));
    let stdin = match input {
        Some(path) => File::open(path).map_err(Failure::cannot("read", path))?.into(),
        None => Stdio::null(),
    };
    let schc = Path::new("/proc/self/exe");
    let mut command = Command::new(schc);
    command.arg0("schc").arg("measure").arg(timeout_seconds.to_string());
    command.args([&report, &executable.program]);
    command.arg("--").args(&executable.arguments);
    command.stdin(stdin).stdout(create(&stdout)?).stderr(create(&stderr)?);
    command.env_remove("SCHC_STATS").envs(statistics.map(|path| ("SCHC_STATS", path)));
    if !command.status().map_err(Failure::cannot("run", schc))?.success() {
        return Err(Failure::Source(String::from_utf8_lossy(&read(&stderr)?).into_owned()));
    }
    let (status, seconds, cpu_seconds, peak_bytes): Report =
        serde_json::from_slice(&read(&report)?).map_err(Failure::internal)?;
    let status = ExitStatus::from_raw(status);
    if status.signal() == Some(libc::SIGALRM) {
        return Ok(None);
    }
    let behaviour = Behaviour { status, stdout: read(&stdout)?, stderr: read(&stderr)? };
    Ok(Some((behaviour, Cost { seconds, cpu_seconds, peak_bytes })))
}

/// The other side of [`run`].
pub fn serve_measurement(
    timeout_seconds: u32,
    report: &Path,
    program: &Path,
    arguments: &[OsString],
) -> Result<(), Failure> {
    let measured = spawn_and_wait(Command::new(program).args(arguments), timeout_seconds);
    let measured = measured.map_err(Failure::cannot("run", program))?;
    fs::write(report, serde_json::json!(measured).to_string())
        .map_err(Failure::cannot("write", report))
}

/// Has this process killed after `seconds`. The alarm outlasts `exec`, and schc too if that is killed.
fn set_deadline(seconds: u32) -> io::Result<()> {
    // SAFETY: the set is initialised before it is read, and the other calls have no preconditions.
    unsafe {
        let mut alarm: libc::sigset_t = std::mem::zeroed();
        libc::sigaddset(&mut alarm, libc::SIGALRM);
        libc::sigprocmask(libc::SIG_UNBLOCK, &alarm, std::ptr::null_mut());
        libc::signal(libc::SIGALRM, libc::SIG_DFL);
        libc::alarm(seconds);
    }
    Ok(())
}

fn spawn_and_wait(command: &mut Command, timeout_seconds: u32) -> io::Result<Report> {
    // A hook also makes this a real `fork`, whose child is charged for none of this executable's code.
    // SAFETY: the hook only makes calls that are safe between `fork` and `exec`.
    unsafe { command.pre_exec(move || set_deadline(timeout_seconds)) };
    let start = Instant::now();
    let child = command.spawn()?.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: `rusage` is made of integers, for which zero is a value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live variables of the right types.
    if unsafe { libc::wait4(child, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let elapsed = start.elapsed().as_secs_f64();
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let cpu_seconds = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    Ok((status, elapsed, cpu_seconds, usage.ru_maxrss as u64 * 1024))
}

impl Behaviour {
    /// How the program broke down, if it did. Its time would then mean nothing.
    pub fn fault(&self) -> Option<String> {
        let broke_down = match self.status.code() {
            None | Some(UNCAUGHT_ERROR) => true,
            Some(code) => code != 0 && !self.stderr.is_empty(),
        };
        let stderr = String::from_utf8_lossy(&self.stderr);
        broke_down.then(|| format!("failed ({})\n{stderr}", self.status))
    }

    /// The first thing that the two did differently, if any.
    pub fn difference(
        &self,
        name: &dyn Display,
        other: &Behaviour,
        other_name: &dyn Display,
    ) -> Option<String> {
        let [name, other_name] = [name, other_name].map(|name| name.to_string());
        let width = name.len().max(other_name.len());
        let contrast = |what: String, ours: String, theirs: String| {
            Some(format!("{what}\n  {name:>width$}: {ours}\n  {other_name:>width$}: {theirs}"))
        };
        if self.stdout != other.stdout {
            let same = self.stdout.iter().zip(&other.stdout).take_while(|(a, b)| a == b).count();
            let line = 1 + self.stdout[..same].iter().filter(|&&byte| byte == b'\n').count();
            let [ours, theirs] = [&self.stdout, &other.stdout].map(|text| excerpt(text, same));
            return contrast(format!("outputs differ at line {line}"), ours, theirs);
        }
        if self.status != other.status {
            let what = "exit statuses differ".to_owned();
            return contrast(what, self.status.to_string(), other.status.to_string());
        }
        None
    }
}

/// The part of its line that is near byte `at`, quoted.
fn excerpt(text: &[u8], at: usize) -> String {
    const REACH: usize = 60;
    let before = text[..at].iter().rev().take(REACH).take_while(|&&byte| byte != b'\n').count();
    let after = text[at..].split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    format!("{:?}", String::from_utf8_lossy(&text[at - before..at + after.len().min(REACH)]))
}
