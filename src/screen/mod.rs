//! Where received bytes go: standard output.

use crate::error::{Error, Kind, Result};
use crate::queue::Queue;
use crate::settings::Settings;
use crate::sys::{Errno, STDOUT, Watch};
use crate::user::{report, sink::Sink};

pub struct Screen {
    sink: Sink,
    is_terminal: bool,
    /// What standard output has not taken yet. The line is not read until it has.
    backlog: Queue,
}

impl Screen {
    pub fn open() -> Screen {
        Screen { sink: Sink::open(STDOUT), is_terminal: STDOUT.is_terminal(), backlog: Queue::default() }
    }

    pub fn backlog(&self) -> usize {
        self.backlog.len()
    }

    pub fn show(&mut self, bytes: &[u8], _settings: &Settings) -> Result {
        self.write(bytes)
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        if self.is_terminal {
            report::follow_cursor(bytes);
        }
        let skips_queue = self.backlog.is_empty() && !bytes.is_empty();
        let written = if skips_queue { self.sink.offer(bytes).map_err(failure)? } else { 0 };
        self.backlog.push(&bytes[written..]);
        Ok(())
    }

    /// Even with nothing to write, poll(2) tells when the reader is gone.
    pub fn watch(&self) -> Watch {
        self.sink.handle.watch(if self.backlog.is_empty() { 0 } else { libc::POLLOUT })
    }

    /// Acts on what poll(2) found for `watch`.
    pub fn attend(&mut self, found: i16) -> Result {
        if found & !libc::POLLOUT != 0 {
            return Err(failure(Errno(if self.is_terminal { libc::EIO } else { libc::EPIPE })));
        }
        let written = self.sink.offer(&self.backlog).map_err(failure)?;
        self.backlog.consume(written);
        Ok(())
    }
}

fn failure(errno: Errno) -> Error {
    match errno.0 {
        libc::EPIPE => Error::silent(Kind::OutputClosed),
        _ => Error::os(b"standard output", errno).as_kind(Kind::Fatal),
    }
}
