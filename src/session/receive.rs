//! Receiving: moving bytes from the inbox to the screen.

use super::Session;
use super::end_mark::EndMark;
use crate::error::Result;
use crate::feature::Feature;
use crate::settings::Var;
use crate::sys::Fd;
use crate::sys::time::{Millis, NEVER};

/// Longer than the gaps that an adapter leaves within a text, and too short for a typist to notice.
const END_MARK_TIMEOUT: Millis = 60;

impl Session {
    /// Shows up to `most` bytes of the inbox, and returns how many. That is none while the screen is behind.
    pub fn show_received(&mut self, most: usize) -> Result<usize> {
        if self.inbox.is_empty() || self.screen.whole_backlog() > 0 {
            return Ok(0);
        }
        let count = most.min(self.inbox.bytes().len());
        if let Some(mark) = self.end_mark.as_mut() {
            let mut shown = Vec::new();
            let count = mark.sift(&self.inbox.bytes()[..count], &mut shown);
            self.inbox.consume(count);
            return self.show_sifted(&shown).map(|()| count);
        }
        let outcome = self.show_at_once(count);
        self.keep_reason(outcome).map(|()| count)
    }

    pub(super) fn show_at_once(&mut self, count: usize) -> Result {
        let bytes = &self.inbox.bytes()[..count];
        self.screen.mirror(bytes);
        let outcome = self.screen.show(bytes, &self.settings);
        if let Some(lookout) = self.lookout.as_mut() {
            lookout.hear(bytes);
        }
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
        // A server's answers come with its data. What ends this wait is kept as the reason to end.
        let _ = self.settle();
        self.screen.mirror(self.inbox.bytes());
        self.inbox.clear();
        self.inbox.stop_reading();
    }

    /// Takes bytes that another process has read from the line for the last that came.
    pub(crate) fn seed_recent(&mut self, bytes: &[u8]) {
        self.inbox.seed_recent(bytes);
    }

    /// From here on, all that is shown also goes to the process at the other end of `socket`.
    pub fn mirror_to(&mut self, socket: Fd) {
        self.screen.set_mirror(Some(socket));
    }
}

/// Showing the line up to a text. The session does that itself, so that the text is not missed during an escape.
impl Session {
    /// From here on, `text` and all that follows it are not shown. None ends that.
    pub(crate) fn set_end_mark(&mut self, text: Option<Vec<u8>>) {
        let patience = END_MARK_TIMEOUT + self.settings.wire_time(2);
        self.end_mark.set(text.map(|text| Box::new(EndMark::new(text, patience))));
    }

    #[inline(always)]
    pub(crate) fn has_end_mark_come(&self) -> bool {
        self.end_mark.as_ref().is_some_and(|mark| mark.has_come())
    }

    /// When to call `release_held`. While the screen is behind, the rest of the text may be waiting.
    pub(super) fn release_at(&self) -> Millis {
        match self.end_mark.as_ref() {
            Some(mark) if self.unshown() == 0 => mark.release_at,
            _ => NEVER,
        }
    }

    pub(super) fn release_held(&mut self) -> Result {
        let mut shown = Vec::new();
        if let Some(mark) = self.end_mark.as_mut() {
            mark.release(&mut shown);
        }
        self.show_sifted(&shown)
    }

    fn show_sifted(&mut self, bytes: &[u8]) -> Result {
        self.screen.mirror(bytes);
        if let Some(lookout) = self.lookout.as_mut() {
            lookout.hear(bytes);
        }
        let outcome = self.screen.show(bytes, &self.settings);
        self.keep_reason(outcome)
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

    /// If a text of `fail_on` has come, fails once the line is quiet. What comes until then is recorded, and
    /// with `shows` it is shown too.
    #[inline(always)]
    pub(crate) fn await_failure(&mut self, shows: bool) -> Result {
        if Feature::Scripts.is_built() { self.read_until_failure(shows) } else { Ok(()) }
    }

    fn read_until_failure(&mut self, shows: bool) -> Result {
        while self.lookout.as_ref().is_some_and(|lookout| lookout.is_failing()) {
            if shows {
                self.show_received(usize::MAX)?;
            } else if self.screen.whole_backlog() == 0 {
                self.screen.record(self.inbox.bytes(), &self.settings);
                self.screen.mirror(self.inbox.bytes());
                self.inbox.clear();
            }
            self.poll(&mut [], NEVER)?;
        }
        Ok(())
    }

    /// When a text of `fail_on` that has come becomes the reason to end.
    pub(super) fn fails_at(&self) -> Millis {
        let Some(lookout) = self.lookout.as_ref().filter(|lookout| lookout.is_failing()) else {
            return NEVER;
        };
        // While the inbox waits for the screen, the line is not read, and so cannot be called quiet.
        let linger = if self.inbox.is_empty() { self.settings.number(Var::Linger).into() } else { NEVER };
        lookout.fails_at(linger).min(self.ending.next_timer())
    }

    /// Makes such a text the reason to end, without further delay.
    pub(super) fn keep_failure(&mut self) {
        let Some(lookout) = self.lookout.as_mut().filter(|_| Feature::Scripts.is_built()) else { return };
        if let Some(failure) = lookout.take_failure() {
            self.ending.keep(failure);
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
        self.lookout.as_ref().map(|lookout| lookout.last_line().describe()).unwrap_or_default()
    }
}
