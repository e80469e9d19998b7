//! Receiving: moving bytes from the inbox to the screen.

use super::Session;
use crate::error::Result;
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::{text, warn};

impl Session {
    /// Shows all of the inbox, unless standard output has yet to take what came before.
    pub(super) fn show_received(&mut self) -> Result {
        if self.inbox.is_empty() || self.screen.backlog() > 0 {
            return Ok(());
        }
        let shown = self.screen.show(self.inbox.bytes(), &self.settings).and(self.mirror(self.inbox.bytes()));
        self.inbox.clear();
        self.keep_reason(shown)
    }

    /// How many received bytes have yet to reach standard output.
    pub(super) fn unshown(&self) -> usize {
        self.screen.backlog() + self.inbox.bytes().len()
    }

    /// Forgets what the line has brought and no one has asked for, and reads no more.
    pub fn stop_receiving(&mut self) {
        self.inbox.clear();
        self.inbox.stop_reading();
    }

    /// Shows what the line brings, up to the end of `wanted` and no further. False, if the deadline came first.
    pub fn expect(&mut self, wanted: &[u8], deadline: Millis) -> Result<bool> {
        // The last bytes that were shown, since `wanted` may be split over two reads.
        let mut recent = Vec::new();
        loop {
            if self.screen.backlog() == 0 {
                let already_shown = recent.len();
                recent.extend_from_slice(self.inbox.bytes());
                let end = text::find(&recent, wanted).map(|at| at + wanted.len());
                let length = end.unwrap_or(recent.len()) - already_shown;
                let shown = self.screen.show(&self.inbox.bytes()[..length], &self.settings);
                let shown = shown.and(self.mirror(&self.inbox.bytes()[..length]));
                self.inbox.consume(length);
                if shown.is_err() || end.is_some() {
                    return shown.map(|()| true);
                }
                recent.drain(..recent.len().saturating_sub(wanted.len()));
            }
            if time::now() >= deadline {
                return Ok(false);
            }
            self.poll(deadline)?;
        }
    }

    /// Shows replies until the line has been quiet for `linger`.
    pub fn linger(&mut self) -> Result {
        let (mut count_when_quiet, mut deadline) = (None, 0);
        let count_at_start = self.inbox.received();
        let mut hint_at =
            if self.settings.on(Var::Duration) { NEVER } else { self.settings.deadline(Var::Timeout) };
        loop {
            // While the screen is behind, the line is not read, and so cannot be called quiet.
            let is_behind = self.screen.backlog() > 0;
            if is_behind || count_when_quiet != Some(self.inbox.received()) {
                count_when_quiet = (!is_behind).then(|| self.inbox.received());
                deadline = time::after(self.settings.number(Var::Linger).into());
            } else if time::now() >= deadline {
                return Ok(());
            }
            if !is_behind && time::now() >= hint_at && self.inbox.received() != count_at_start {
                hint_at = NEVER;
                warn!(
                    "the line has not fallen quiet, so its replies are still shown; --duration=SECONDS would end this"
                );
            }
            self.wait(if is_behind { NEVER } else { deadline })?;
        }
    }
}
