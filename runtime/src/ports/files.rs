//! Files, and the ports that have one behind them.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::path::Path;

use super::output::Buffering;
use super::{Content, Input, Output, Port, file_failure};
use crate::primitive::{Outcome, primitive};
use crate::text::{sequence, utf8};
use crate::value::Value;

/// An open file.
pub enum Device {
    Opened(File),
    /// It is never closed, so no other file can take its descriptor.
    Standard(ManuallyDrop<File>),
}

impl Device {
    fn standard(descriptor: RawFd) -> Device {
        // SAFETY: the path is a C string, and `dup2` replaces only a descriptor that is not open.
        unsafe {
            // If the parent closed it, the next file opened would take its place and its output.
            if libc::fcntl(descriptor, libc::F_GETFD) < 0 {
                libc::dup2(libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY), descriptor);
            }
        }
        // SAFETY: the file is never dropped, so it claims no ownership of the descriptor.
        Device::Standard(ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) }))
    }

    fn file(&self) -> &File {
        match self {
            Device::Opened(file) => file,
            Device::Standard(file) => file,
        }
    }

    /// Whether one of the `poll` events happens within `milliseconds`; -1 waits for ever.
    pub fn awaits(&self, events: i16, milliseconds: i32) -> bool {
        let mut request = libc::pollfd { fd: self.file().as_raw_fd(), events, revents: 0 };
        // SAFETY: the pointer is to the one request.
        unsafe { libc::poll(&mut request, 1, milliseconds) > 0 }
    }

    /// Reads or writes, and waits even if the parent process left the descriptor non-blocking.
    pub fn transfer(
        &self,
        events: i16,
        mut attempt: impl FnMut(&File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match attempt(self.file()) {
                Err(error)
                    if matches!(
                        error.kind(),
                        io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock
                    ) =>
                {
                    self.awaits(events, -1);
                }
                result => return result,
            }
        }
    }
}

fn with_path<T>(name: Value, action: impl FnOnce(&Path) -> io::Result<T>) -> Outcome<T> {
    let result = utf8::with_str(sequence::elements(name)?, |text| action(Path::new(text)));
    result.map_err(|error| file_failure(error, &[name]))
}

/// Ports that are dead but not yet collected hold descriptors, so take all that the system allows.
fn raise_descriptor_limit() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: both calls get a valid `rlimit`.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 {
            libc::setrlimit(
                libc::RLIMIT_NOFILE,
                &libc::rlimit { rlim_cur: limit.rlim_max, ..limit },
            );
        }
    }
}

fn open(name: Value, attempt: fn(&Path) -> io::Result<File>) -> Outcome<Device> {
    with_path(name, |path| match attempt(path) {
        Err(error) if error.raw_os_error() == Some(libc::EMFILE) => {
            raise_descriptor_limit();
            attempt(path)
        }
        result => result,
    })
    .map(Device::Opened)
}

fn open_input(name: Value, content: Content) -> Outcome {
    let device = open(name, |path| {
        let file = File::open(path)?;
        if file.metadata()?.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(file) }
    })?;
    Ok(Port::for_input(content, Input::from_device(device)))
}

fn open_output(name: Value, content: Content) -> Outcome {
    Ok(output_port(open(name, |path| File::create(path))?, content))
}

fn output_port(device: Device, content: Content) -> Value {
    let buffering = if device.file().is_terminal() { Buffering::Lines } else { Buffering::Blocks };
    Port::for_output(content, Output::to_device(device, buffering))
}

primitive! {
    fn schc_standard_input() {
        Ok(Port::for_input(Content::Either, Input::from_device(Device::standard(libc::STDIN_FILENO))))
    }

    fn schc_standard_output() {
        Ok(output_port(Device::standard(libc::STDOUT_FILENO), Content::Either))
    }

    fn schc_standard_error() {
        let output = Output::to_device(Device::standard(libc::STDERR_FILENO), Buffering::None);
        Ok(Port::for_output(Content::Either, output))
    }

    fn schc_open_input_file(name) {
        open_input(name, Content::Text)
    }

    fn schc_open_binary_input_file(name) {
        open_input(name, Content::Bytes)
    }

    fn schc_open_output_file(name) {
        open_output(name, Content::Text)
    }

    fn schc_open_binary_output_file(name) {
        open_output(name, Content::Bytes)
    }

    fn schc_file_exists(name) {
        with_path(name, |path| Ok(Value::boolean(path.exists())))
    }

    fn schc_delete_file(name) {
        with_path(name, |path| fs::remove_file(path).map(|()| Value::UNSPECIFIED))
    }
}
