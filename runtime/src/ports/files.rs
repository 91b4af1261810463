//! Files, and the ports that have one behind them.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, RawFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use super::output::Buffering;
use super::{Content, Input, Output, Port, file_failure};
use crate::data::text::{os_string, sequence};
use crate::memory::heap;
use crate::values::Value;
use crate::values::primitive::{Outcome, primitive};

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

    pub fn descriptor(&self) -> RawFd {
        self.file().as_raw_fd()
    }

    pub fn is_standard(&self) -> bool {
        matches!(self, Device::Standard(_))
    }

    /// A signal handler may ask this.
    pub fn is_regular_file(&self) -> bool {
        // SAFETY: zero is a value of `stat`, and the pointer is to it.
        unsafe {
            let mut status: libc::stat = std::mem::zeroed();
            libc::fstat(self.descriptor(), &mut status);
            status.st_mode & libc::S_IFMT == libc::S_IFREG
        }
    }

    /// Whether one of the `poll` events happens within `milliseconds`; -1 waits for ever.
    pub fn awaits(&self, events: i16, milliseconds: i32) -> bool {
        let mut request = libc::pollfd { fd: self.descriptor(), events, revents: 0 };
        // SAFETY: the pointer is to the one request.
        unsafe { libc::poll(&mut request, 1, milliseconds) > 0 }
    }

    /// Reads or writes, and waits even if the parent process left the descriptor non-blocking.
    /// Gives no count if the caller must try again.
    pub fn transfer(
        &self,
        events: i16,
        attempt: impl FnOnce(&File) -> io::Result<usize>,
    ) -> io::Result<Option<usize>> {
        match attempt(self.file()) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(None),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                self.awaits(events, -1);
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    /// Some file systems report a failed write only now, which dropping a file would ignore.
    pub fn close(self) -> io::Result<()> {
        let Device::Opened(file) = self else { return Ok(()) };
        // SAFETY: the descriptor was the file's own, and is not used again.
        if unsafe { libc::close(file.into_raw_fd()) } == 0 {
            return Ok(());
        }
        // Linux has released the descriptor even then.
        let error = io::Error::last_os_error();
        if error.kind() == io::ErrorKind::Interrupted { Ok(()) } else { Err(error) }
    }
}

fn with_path<T>(name: Value, action: impl FnOnce(&Path) -> io::Result<T>) -> Outcome<T> {
    let path = os_string::encode(sequence::elements(name)?);
    action(Path::new(&path)).map_err(|error| file_failure(error, &[name]))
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

/// Whether this process, or the whole system, can open no more files.
fn is_out_of_descriptors() -> bool {
    let probe = File::options().read(true).custom_flags(libc::O_PATH).open("/");
    probe.is_err_and(|error| matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE)))
}

fn open_input(name: Value, content: Content) -> Outcome {
    let file = with_path(name, |path| {
        let file = File::open(path)?;
        if file.metadata()?.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(file) }
    })?;
    Ok(Port::for_input(content, Input::from_device(Device::Opened(file))))
}

fn open_output(name: Value, content: Content) -> Outcome {
    Ok(output_port(Device::Opened(with_path(name, |path| File::create(path))?), content))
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

    /// Comes just before a file is opened, because a collection can only start between primitives.
    fn schc_make_room_for_file() {
        if is_out_of_descriptors() {
            raise_descriptor_limit();
            if is_out_of_descriptors() {
                heap::request_major_collection();
            }
        }
        Ok(Value::UNSPECIFIED)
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
