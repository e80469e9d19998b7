//! The end of a connection, however it comes.

use super::Session;
use super::send::DRAIN_CHECK;
use crate::error::{Error, Kind, Result};
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::user::{keyboard::Mode, report};
use crate::{say, warn};

/// With closing the line, this keeps a typed `~.` under 2 s.
const HURRIED_LIMIT: Millis = 1500;
/// In a hurry, what has not moved for this long is not waited for.
const HURRIED_PATIENCE: Millis = 500;

impl Session {
    /// Ends the connection after `outcome`, reports that, and returns the exit status.
    pub fn leave(mut self, outcome: Result) -> u8 {
        self.keyboard.set_mode(Mode::Released);
        let mut failure = outcome.err();
        let kind = failure.as_ref().map(|failure| failure.kind);
        (self.program, self.retry_at) = (None, NEVER);
        // From here on a lost line stays lost.
        self.settings.set_flag(Var::Reconnect, false);
        if !self.is_connected {
            self.discard_incoming();
        } else if self.line.is_some() {
            let farewell = self.settings.text(Var::Disconnect).to_vec();
            let _ = self.queue(&farewell);
            if kind.is_none() {
                failure = self.drain().err();
            }
        }
        self.finish_in_a_hurry();
        let _ = self.screen.set_diverting(false, &self.settings).and(self.screen.close_row());
        if let (true, Some(line)) = (self.is_call && self.settings.on(Var::Hangup), &self.line) {
            // Closing would do it too, but only if no one else has the line open.
            let _ = line.set_signals(libc::TIOCM_DTR, 0);
        }
        self.dropped += self.unsent();
        self.outgoing.clear();
        self.line = None;
        // Unless the user is waiting to get out, a slow reader gets every byte.
        if !matches!(kind, Some(Kind::Quit | Kind::Interrupted | Kind::Fatal | Kind::OutputClosed)) {
            let flushed = self.flush_screen();
            failure = failure.or(flushed.err());
        }
        let status = failure.as_ref().map_or(0, Error::status);
        if kind != Some(Kind::OutputClosed) {
            failure.inspect(report::error);
            self.report_dropped();
            if self.unshown() > 0 && kind == Some(Kind::Quit) {
                warn!("standard output is stalled: {} bytes were dropped, not shown", self.unshown());
            }
            if self.is_connected && status == 0 {
                say!("[EOT]");
            }
        }
        status
    }

    /// Forgets what the line brought and no one asked for, and reads no more.
    pub fn discard_incoming(&mut self) {
        self.incoming.clear();
        self.is_lent = true;
    }

    fn unshown(&self) -> usize {
        self.screen.backlog() + self.incoming.len()
    }

    /// Lets queued bytes go, both ways, for as long as they move and the limit allows.
    pub(super) fn finish_in_a_hurry(&mut self) {
        let limit = time::after(HURRIED_LIMIT);
        let (mut waiting, mut deadline) = (None, 0);
        while self.show_incoming().is_ok()
            && (self.line.is_some() && !self.is_drained() || self.unshown() > 0)
        {
            let now_waiting = Some((self.unsent(), self.unshown()));
            if waiting != now_waiting {
                (waiting, deadline) = (
                    now_waiting,
                    (time::now().max(self.paused_until) + HURRIED_PATIENCE + self.settings.wire_time(64))
                        .min(limit),
                );
            }
            if time::now() >= deadline || self.step(time::after(DRAIN_CHECK)).is_err() {
                return;
            }
        }
    }

    fn flush_screen(&mut self) -> Result {
        self.show_incoming()?;
        while self.unshown() > 0 {
            self.wait(NEVER)?;
        }
        Ok(())
    }
}
