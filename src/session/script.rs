//! What the session does for a script: watching for the patterns of `--fail-on`. `fail_on.rs` tells the stages.

use super::Session;
use crate::error::Result;
use crate::feature::Feature;
use crate::settings::Var;
use crate::sys::time::{Millis, NEVER};

impl Session {
    /// Starts to follow the last text line, for `describe_last_line`.
    pub fn start_script(&mut self) {
        self.fail_on.set(Some(Box::default()));
    }

    /// From here on, `text` is a fatal error, in all that is shown and all that `Output::search` is given.
    pub fn fail_on(&mut self, text: &[u8]) {
        if let Some(fail_on) = self.fail_on.as_mut() {
            fail_on.add_pattern(text);
        }
    }

    /// If a pattern has matched, blocks until the line is quiet, and fails. What comes until then is recorded, and
    /// with `shows` it is shown too.
    #[inline(always)]
    pub(crate) fn await_failure(&mut self, shows: bool) -> Result {
        if Feature::Scripts.is_built() { self.read_until_failure(shows) } else { Ok(()) }
    }

    fn read_until_failure(&mut self, shows: bool) -> Result {
        while self.fail_on.as_ref().is_some_and(|fail_on| fail_on.is_failing()) {
            if shows {
                self.show_received(usize::MAX)?;
            } else if self.screen.total_backlog() == 0 {
                self.screen.record(self.inbox.bytes(), &self.settings);
                self.screen.mirror(self.inbox.bytes());
                self.inbox.clear();
            }
            self.poll(&mut [], NEVER)?;
        }
        Ok(())
    }

    /// When a match is to be latched.
    pub(super) fn fails_at(&self) -> Millis {
        let Some(fail_on) = self.fail_on.as_ref().filter(|fail_on| fail_on.is_failing()) else {
            return NEVER;
        };
        // While the inbox waits for the screen, the line is not read, and so cannot be called quiet.
        let linger = if self.inbox.is_empty() { self.settings.number(Var::Linger).into() } else { NEVER };
        // No later than the end of `duration`, whose exit status of 0 would hide the match.
        fail_on.fails_at(linger).min(self.latch.next_timer())
    }

    /// If a pattern has matched, latches its error now.
    pub(super) fn latch_match(&mut self) {
        let Some(fail_on) = self.fail_on.as_mut().filter(|_| Feature::Scripts.is_built()) else { return };
        if let Some(failure) = fail_on.take_error() {
            self.latch.set(failure);
        }
    }

    /// Stops watching what is shown, unless there are patterns and the caller `keeps_patterns` for the relay.
    pub fn end_script(&mut self, keeps_patterns: bool) {
        if !keeps_patterns || !self.fail_on.as_ref().is_some_and(|fail_on| fail_on.has_patterns()) {
            self.fail_on.set(None);
        }
    }

    /// Quotes the last text line that was received, for the end of a timeout's error message.
    pub fn describe_last_line(&self) -> Vec<u8> {
        self.fail_on.as_ref().map(|fail_on| fail_on.last_line().describe()).unwrap_or_default()
    }
}
