//! Receiving: moving bytes from the inbox to the screen.

use super::Session;
use crate::error::Result;
use crate::sys::Fd;

impl Session {
    /// Shows up to `most` bytes of the inbox, and returns how many. That is none while the screen is behind.
    pub fn show_received(&mut self, most: usize) -> Result<usize> {
        if self.inbox.is_empty() || self.screen.whole_backlog() > 0 {
            return Ok(0);
        }
        let count = most.min(self.inbox.bytes().len());
        let outcome = self.show_at_once(count);
        self.keep_reason(outcome).map(|()| count)
    }

    pub(super) fn show_at_once(&mut self, count: usize) -> Result {
        let bytes = &self.inbox.bytes()[..count];
        self.screen.mirror(bytes);
        let outcome = self.screen.show(bytes, &self.settings);
        self.inbox.consume(count);
        outcome
    }

    /// How many received bytes have yet to reach standard output or the record.
    pub(super) fn unshown(&self) -> usize {
        self.screen.whole_backlog() + self.inbox.bytes().len()
    }

    /// Takes bytes out of the inbox unshown.
    pub fn consume(&mut self, count: usize) {
        self.inbox.consume(count);
    }

    /// Reads no more. What is in the inbox, such as the prompt after a command, goes to the mirror alone.
    pub fn stop_receiving(&mut self) {
        self.screen.mirror(self.inbox.bytes());
        self.inbox.clear();
        self.inbox.stop_reading();
    }

    /// From here on, all that is shown also goes to the process at the other end of `socket`.
    pub fn mirror_to(&mut self, socket: Fd) {
        self.screen.set_mirror(Some(socket));
    }
}
