//! The buffer of an output port.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::{Rc, Weak};

use super::files::Device;
use super::{reason, write_failure};
use crate::fatal;
use crate::local::Local;
use crate::primitive::Outcome;
use crate::value::Value;

const BLOCK: usize = 32 << 10;

/// When the buffer goes to the device.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Buffering {
    None,
    Lines,
    Blocks,
}

enum Sink {
    Memory,
    Device(Device, Buffering),
    ClosedMemory,
    ClosedDevice,
}

pub struct Output {
    pub buffer: Vec<u8>,
    /// A buffer shorter than this needs no attention.
    threshold: usize,
    sink: Sink,
}

/// Standard output and standard error, which stay whether or not the program still names them.
static STANDARD: Local<Vec<Rc<RefCell<Output>>>> = Local::new(Vec::new());
/// Every port that has a device, oldest first.
static DEVICES: Local<Vec<Weak<RefCell<Output>>>> = Local::new(Vec::new());

impl Output {
    pub fn to_memory() -> Rc<RefCell<Output>> {
        Rc::new(RefCell::new(Output {
            buffer: Vec::new(),
            threshold: usize::MAX,
            sink: Sink::Memory,
        }))
    }

    pub fn to_device(device: Device, buffering: Buffering) -> Rc<RefCell<Output>> {
        let is_standard = matches!(device, Device::Standard(_));
        let threshold = if buffering == Buffering::Blocks { BLOCK } else { 0 };
        let sink = Sink::Device(device, buffering);
        let output = Rc::new(RefCell::new(Output { buffer: Vec::new(), threshold, sink }));
        if is_standard {
            STANDARD.with(|standard| standard.push(output.clone()));
        }
        DEVICES.with(|all| {
            if all.len() == all.capacity() {
                all.retain(|output| output.strong_count() > 0);
                all.reserve(all.len());
            }
            all.push(Rc::downgrade(&output));
        });
        output
    }

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        !matches!(self.sink, Sink::ClosedMemory | Sink::ClosedDevice)
    }

    /// All that was written, if the port has no device.
    pub fn accumulated(&self) -> Option<&[u8]> {
        matches!(self.sink, Sink::Memory | Sink::ClosedMemory).then_some(&self.buffer)
    }

    /// Appends `byte` if that needs neither allocation nor a device. A closed port has no room.
    #[inline(always)]
    pub fn try_push(&mut self, byte: u8) -> bool {
        let length = self.buffer.len();
        let has_room = length < self.threshold && length < self.buffer.capacity();
        if has_room {
            self.buffer.push(byte);
        }
        has_room
    }

    /// Called between the pieces of a long write, to bound the buffer.
    #[inline(always)]
    pub fn flush_if_full(&mut self) -> Outcome<()> {
        if self.buffer.len() < self.threshold.max(BLOCK) {
            Ok(())
        } else {
            self.flush().map_err(write_failure)
        }
    }

    /// Called at the end of each write.
    #[inline(always)]
    pub fn finish(&mut self) -> Outcome {
        let is_due = self.buffer.len() >= self.threshold
            && match self.sink {
                Sink::Device(_, Buffering::Lines) => {
                    self.buffer.len() >= BLOCK || self.buffer.contains(&b'\n')
                }
                _ => true,
            };
        if is_due {
            self.flush().map_err(write_failure)?;
        }
        Ok(Value::UNSPECIFIED)
    }

    /// After a failure the buffer is empty too, so each failure is reported once.
    #[cold]
    pub fn flush(&mut self) -> io::Result<()> {
        let Sink::Device(device, buffering) = &self.sink else { return Ok(()) };
        let mut rest = &self.buffer[..];
        // Standard error must not overtake standard output.
        let mut result = if *buffering == Buffering::None && !rest.is_empty() {
            flush_standard()
        } else {
            Ok(())
        };
        while result.is_ok() && !rest.is_empty() {
            match device.transfer(libc::POLLOUT, |mut file| file.write(rest)) {
                Ok(0) => result = Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => rest = &rest[count..],
                Err(error) => result = Err(error),
            }
        }
        self.buffer.clear();
        result
    }

    /// A port without a device keeps what was written.
    pub fn close(&mut self) -> io::Result<()> {
        let result = self.flush();
        self.sink =
            if self.accumulated().is_some() { Sink::ClosedMemory } else { Sink::ClosedDevice };
        self.threshold = 0;
        self.buffer.shrink_to_fit();
        result
    }

    /// For when no operation is there to fail.
    fn flush_or_stop(&mut self) {
        match self.flush() {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                fatal::stop(&format!("cannot write the output: {}", reason(&error)))
            }
            _ => {}
        }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.flush_or_stop();
    }
}

/// Skips a port that is in use.
pub fn flush_standard() -> io::Result<()> {
    let all = STANDARD.with_if_free(|all| {
        all.iter()
            .filter_map(|output| output.try_borrow_mut().ok())
            .try_for_each(|mut output| output.flush())
    });
    all.unwrap_or(Ok(()))
}

/// Flushes every port, on the way out of the program. A failure ends it with a message.
pub fn flush_all() {
    // By index and outside the borrow, because a failure comes back here for the other ports.
    let nth = |index| DEVICES.with_if_free(|all| all.get(index).map(Weak::upgrade)).flatten();
    for output in (0..).map_while(nth).flatten() {
        match output.try_borrow_mut() {
            Ok(mut output) => output.flush_or_stop(),
            // SAFETY: memory ran out in the middle of a write, which is never resumed. A vector
            // that failed to grow is unchanged.
            Err(_) => drop(unsafe { &mut *output.as_ptr() }.flush()),
        }
    }
}
