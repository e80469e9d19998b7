//! Receiving: moving bytes from the inbox to the screen.

use super::Session;
use super::end_mark::EndMark;
use crate::error::Result;
use crate::sys::Fd;
use crate::sys::time::{Millis, NEVER};

/// Longer than the gaps that a USB adapter leaves in a burst, and too short for a typist to notice.
const END_MARK_TIMEOUT: Millis = 60;

impl Session {
    /// Shows up to `most` bytes of the inbox, and returns how many. That is none while the screen has a backlog.
    pub fn show_received(&mut self, most: usize) -> Result<usize> {
        if self.inbox.is_empty() || self.screen.total_backlog() > 0 {
            return Ok(0);
        }
        let count = most.min(self.inbox.bytes().len());
        if let Some(mark) = self.end_mark.as_mut() {
            let mut shown = Vec::new();
            let count = mark.filter(&self.inbox.bytes()[..count], &mut shown);
            self.inbox.consume(count);
            return self.show_filtered(&shown).map(|()| count);
        }
        let outcome = self.show_unchecked(count);
        self.latch_if_fatal(outcome).map(|()| count)
    }

    /// Shows `count` bytes of the inbox, whatever the backlog, and without looking for an end mark.
    pub(super) fn show_unchecked(&mut self, count: usize) -> Result {
        let bytes = &self.inbox.bytes()[..count];
        self.screen.mirror(bytes);
        let outcome = self.screen.show(bytes, &self.settings);
        if let Some(fail_on) = self.fail_on.as_mut() {
            fail_on.feed(bytes);
        }
        self.inbox.consume(count);
        outcome
    }

    /// How many received bytes have yet to reach standard output or the record.
    pub(super) fn unshown(&self) -> usize {
        self.screen.total_backlog() + self.inbox.bytes().len()
    }

    /// Takes bytes out of the inbox unshown.
    pub fn consume(&mut self, count: usize) {
        self.inbox.consume(count);
    }

    /// Stops reading the line. What is in the inbox, such as the prompt after a command, is not shown, but a holder
    /// still gets it through the mirror.
    pub fn stop_receiving(&mut self) {
        // An RFC 2217 server's answers come among the data, so they are read first. A fatal error stays in the latch.
        let _ = self.await_negotiation();
        self.screen.mirror(self.inbox.bytes());
        self.inbox.clear();
        self.inbox.stop_reading();
    }

    /// Gives a borrower the holder's `Recent` bytes, so that it knows what prompt the far end shows.
    pub(crate) fn seed_recent(&mut self, bytes: &[u8]) {
        self.inbox.seed_recent(bytes);
    }

    /// From here on, all that is shown also goes to the holder, at the other end of `socket`.
    pub fn mirror_to(&mut self, socket: Fd) {
        self.screen.set_mirror(Some(socket));
    }
}

/// Showing the line up to the end mark of `--attach`. The session looks for it, and not the relay, since it may
/// come while an escape's command is showing the line.
impl Session {
    /// From here on, `text` and all that follows it are not shown. It must start with a nonce. None turns this off.
    pub(crate) fn set_end_mark(&mut self, text: Option<Vec<u8>>) {
        let timeout = END_MARK_TIMEOUT + self.settings.wire_time(2);
        self.end_mark.set(text.map(|text| Box::new(EndMark::new(text, timeout))));
    }

    #[inline(always)]
    pub(crate) fn has_end_mark_come(&self) -> bool {
        self.end_mark.as_ref().is_some_and(|mark| mark.has_come())
    }

    /// When to call `flush_end_mark`. Not while there is a backlog, since the rest of the mark may be in the inbox.
    pub(super) fn flush_at(&self) -> Millis {
        match self.end_mark.as_ref() {
            Some(mark) if self.unshown() == 0 => mark.flush_at,
            _ => NEVER,
        }
    }

    pub(super) fn flush_end_mark(&mut self) -> Result {
        let mut shown = Vec::new();
        if let Some(mark) = self.end_mark.as_mut() {
            mark.flush(&mut shown);
        }
        self.show_filtered(&shown)
    }

    fn show_filtered(&mut self, bytes: &[u8]) -> Result {
        self.screen.mirror(bytes);
        if let Some(fail_on) = self.fail_on.as_mut() {
            fail_on.feed(bytes);
        }
        let outcome = self.screen.show(bytes, &self.settings);
        self.latch_if_fatal(outcome)
    }
}
