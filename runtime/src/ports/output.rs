//! The buffer of an output port.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::atomic::{Ordering, compiler_fence};

use super::files::Device;
use super::{file_failure, registry, signals};
use crate::base::fatal;
use crate::values::Value;
use crate::values::primitive::{Failure, Outcome};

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

/// Change one that has a device only under a [`signals::Hold`], or by a `try_push` method.
pub struct Output {
    pub buffer: Vec<u8>,
    /// A buffer shorter than this needs no attention.
    threshold: usize,
    sink: Sink,
}

/// Why output did not reach its device.
pub enum WriteError {
    /// Standard output is a pipe, and its reader has seen all that it wanted.
    ReaderIsDone,
    System(io::Error),
}

impl From<WriteError> for Box<Failure> {
    #[cold]
    fn from(error: WriteError) -> Box<Failure> {
        match error {
            WriteError::ReaderIsDone => fatal::exit(0),
            WriteError::System(error) => file_failure(error, &[]),
        }
    }
}

impl Output {
    pub fn to_memory() -> Rc<RefCell<Output>> {
        Rc::new(RefCell::new(Output {
            buffer: Vec::new(),
            threshold: usize::MAX,
            sink: Sink::Memory,
        }))
    }

    pub fn to_device(device: Device, buffering: Buffering) -> Rc<RefCell<Output>> {
        let threshold = if buffering == Buffering::Blocks { BLOCK } else { 0 };
        let sink = Sink::Device(device, buffering);
        let output = Rc::new(RefCell::new(Output { buffer: Vec::new(), threshold, sink }));
        registry::add(&output);
        output
    }

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        !matches!(self.sink, Sink::ClosedMemory | Sink::ClosedDevice)
    }

    pub fn is_standard_output(&self) -> bool {
        matches!(&self.sink, Sink::Device(device, _) if device.descriptor() == libc::STDOUT_FILENO
            && device.is_standard())
    }

    /// Whether there is a descriptor that only closing the port gives back.
    pub fn owns_file(&self) -> bool {
        matches!(&self.sink, Sink::Device(device, _) if !device.is_standard())
    }

    pub fn is_regular_file(&self) -> bool {
        matches!(&self.sink, Sink::Device(device, _) if device.is_regular_file())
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
            // SAFETY: the byte is within the capacity, and is written before it is counted. The
            // fence keeps that order, so a signal handler finds a whole buffer at any moment.
            unsafe {
                self.buffer.as_mut_ptr().add(length).write(byte);
                compiler_fence(Ordering::Release);
                self.buffer.set_len(length + 1);
            }
        }
        has_room
    }

    /// Like [`Output::try_push`], for text. It only succeeds for ASCII.
    #[inline(always)]
    pub fn try_push_ascii(&mut self, characters: &[char]) -> bool {
        let length = self.buffer.len() + characters.len();
        if length >= self.threshold.min(self.buffer.capacity()) {
            return false;
        }
        let mut all_bits = 0;
        for (slot, &character) in self.buffer.spare_capacity_mut().iter_mut().zip(characters) {
            slot.write(character as u8);
            all_bits |= character as u32;
        }
        let is_ascii = all_bits < 0x80;
        if is_ascii {
            compiler_fence(Ordering::Release);
            // SAFETY: the bytes are within the capacity, and were written above.
            unsafe { self.buffer.set_len(length) };
        }
        is_ascii
    }

    /// Called between the pieces of a long write, to bound the buffer.
    #[inline(always)]
    pub fn flush_if_full(&mut self) -> Outcome<()> {
        if self.buffer.len() >= self.threshold.max(BLOCK) {
            self.flush()?;
        }
        Ok(())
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
            self.flush()?;
        }
        Ok(Value::UNSPECIFIED)
    }

    /// After a failure the buffer is empty too, so each failure is reported once. When a signal
    /// waits, what is not yet sent stays in the buffer for it.
    #[cold]
    pub fn flush(&mut self) -> Result<(), WriteError> {
        let Sink::Device(device, buffering) = &self.sink else { return Ok(()) };
        // Standard error must not overtake standard output.
        if *buffering == Buffering::None && !self.buffer.is_empty() {
            registry::flush_standard_output().inspect_err(|_| self.buffer.clear())?;
        }
        let result = send(device, &self.buffer, signals::is_waiting);
        self.buffer.drain(..*result.as_ref().unwrap_or(&self.buffer.len()));
        result.map(drop).map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe if self.is_standard_output() => WriteError::ReaderIsDone,
            _ => WriteError::System(error),
        })
    }

    /// For a signal handler: it changes nothing, and has nowhere to report a failure.
    pub fn send_remainder(&self) {
        if let Sink::Device(device, _) = &self.sink {
            let _ = send(device, &self.buffer, || false);
        }
    }

    /// A port without a device keeps what was written.
    pub fn close(&mut self) -> Result<(), WriteError> {
        let result = self.close_sink();
        self.threshold = 0;
        self.buffer.shrink_to_fit();
        result
    }

    /// The part of closing that leaves memory alone, as the way out of the program must.
    pub fn close_sink(&mut self) -> Result<(), WriteError> {
        let flushed = self.flush();
        if signals::is_waiting() {
            // The signal still needs the device.
            return Ok(());
        }
        let closed =
            if self.accumulated().is_some() { Sink::ClosedMemory } else { Sink::ClosedDevice };
        match std::mem::replace(&mut self.sink, closed) {
            Sink::Device(device, _) => flushed.and(device.close().map_err(WriteError::System)),
            _ => flushed,
        }
    }
}

/// Writes `bytes` until `should_stop`, and returns how many of them went.
fn send(device: &Device, bytes: &[u8], should_stop: fn() -> bool) -> io::Result<usize> {
    let mut sent = 0;
    while sent < bytes.len() && !should_stop() {
        match device.transfer(libc::POLLOUT, |mut file| file.write(&bytes[sent..]))? {
            Some(0) => return Err(io::ErrorKind::WriteZero.into()),
            Some(count) => sent += count,
            None => {}
        }
    }
    Ok(sent)
}
