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
        let verdict = self.lookout.as_mut().map_or(Ok(()), |lookout| lookout.hear(bytes));
        self.inbox.consume(count);
        outcome.and(verdict)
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
        // A server's answers come with its data. What ends this wait is kept as the reason to end.
        let _ = self.settle();
        self.screen.mirror(self.inbox.bytes());
        self.inbox.clear();
        self.inbox.stop_reading();
    }

    /// From here on, all that is shown also goes to the process at the other end of `socket`.
    pub fn mirror_to(&mut self, socket: Fd) {
        self.screen.set_mirror(Some(socket));
    }
}

/// Listening for a script.
impl Session {
    pub fn start_script(&mut self) {
        self.lookout.set(Some(Box::default()));
    }

    /// From here on, `text` is a reason to end, in all that is shown and all that `Link::search` is given.
    pub fn fail_on(&mut self, text: &[u8]) {
        if let Some(lookout) = self.lookout.as_mut() {
            lookout.add_failure(text);
        }
    }

    /// With `keeps_failures`, the texts of `fail_on` still count.
    pub fn end_script(&mut self, keeps_failures: bool) {
        if !keeps_failures || !self.lookout.as_ref().is_some_and(|lookout| lookout.has_failures()) {
            self.lookout.set(None);
        }
    }

    /// The end of the message of a script's wait that has failed.
    pub fn describe_last_line(&self) -> Vec<u8> {
        self.lookout.as_ref().map(|lookout| lookout.describe_last_line()).unwrap_or_default()
    }
}
