//! An output that never blocks: what it cannot write at once waits in a backlog.

use crate::queue::Queue;
use crate::sys::{self, Watch};
use crate::user::sink::Sink;

pub struct Outlet {
    sink: Sink,
    /// The bytes not yet written. The session shows no more until they are, which holds the line back.
    backlog: Queue,
}

impl Outlet {
    pub fn new(sink: Sink) -> Outlet {
        Outlet { sink, backlog: Queue::default() }
    }

    pub fn backlog(&self) -> usize {
        self.backlog.len()
    }

    /// Writes what there is room for, and keeps the rest.
    pub fn write(&mut self, bytes: &[u8]) -> sys::Result<()> {
        let skips_queue = self.backlog.is_empty() && !bytes.is_empty();
        let written = if skips_queue { self.sink.offer(bytes)? } else { 0 };
        self.backlog.push(&bytes[written..]);
        Ok(())
    }

    /// What to poll. Even with nothing to write, poll(2) reports when the reader is gone.
    pub fn watch(&self) -> Watch {
        self.sink.handle.watch(if self.backlog.is_empty() { 0 } else { libc::POLLOUT })
    }

    /// Writes more of the backlog. If the write fails, the whole backlog is discarded.
    pub fn resume(&mut self) -> sys::Result<()> {
        let outcome = self.sink.offer(&self.backlog);
        self.backlog.consume(outcome.unwrap_or(self.backlog.len()));
        outcome.map(drop)
    }

    pub fn sink(&self) -> Sink {
        self.sink
    }
}
