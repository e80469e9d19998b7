//! The end of a session, however it comes.

use super::Session;
use super::connection::Owner;
use super::send::DRAIN_INTERVAL;
use crate::error::{Error, Kind, Result};
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::user::{keyboard::Mode, report};
use crate::{say, warn};

/// The most that `flush_briefly` takes. With closing the line, this keeps a typed `~.` under 2 s.
const BRIEF_FLUSH_LIMIT: Millis = 1500;
/// `flush_briefly` gives up sooner when nothing has moved for this long.
const BRIEF_FLUSH_STALL: Millis = 500;

/// Unless the user is waiting to get out, a slow reader gets every byte.
fn is_urgent(outcome: &Result) -> bool {
    let is_urgent = |kind| matches!(kind, Kind::Quit | Kind::Interrupted | Kind::Fatal | Kind::OutputClosed);
    outcome.as_ref().is_err_and(|error| is_urgent(error.kind))
}

impl Session {
    /// Ends the session, reports `outcome`, and returns the exit status.
    pub fn leave(mut self, outcome: Result) -> u8 {
        self.keyboard.set_mode(Mode::Released);
        self.end_program();
        let reason = self.ending.take();
        let is_urgent = is_urgent(&outcome) || is_urgent(&reason);
        let outcome = outcome.and(reason);
        let kind = outcome.as_ref().err().map(|error| error.kind);
        let mut outcome = outcome.and(self.disconnect(kind.is_none()));
        if !is_urgent {
            outcome = outcome.and(self.flush_screen());
        }
        self.screen.restore_modes();
        let status = outcome.as_ref().err().map_or(0, Error::status);
        if kind != Some(Kind::OutputClosed) {
            let _ = outcome.inspect_err(report::error);
            self.report_dropped();
            if self.unshown() > 0 && kind == Some(Kind::Quit) {
                warn!("standard output is stalled: {} bytes were dropped, not shown", self.unshown());
            }
            if self.connection.has_connected() && status == 0 {
                self.say_as_taylor_does("Disconnected.");
                say!("[EOT]");
            }
        }
        status
    }

    /// Sends the `disconnect` text and closes the line. With `drains`, queued bytes get up to `timeout` to go.
    fn disconnect(&mut self, drains: bool) -> Result {
        self.stop_reconnecting();
        let mut outcome = Ok(());
        if !self.connection.has_connected() {
            self.stop_receiving();
        } else if self.connection.line().is_some() {
            let last_words = self.settings.text(Var::Disconnect).to_vec();
            let _ = self.queue(&last_words);
            if drains {
                outcome = self.drain();
            }
        }
        self.ending.forget_loss();
        let _ = self.flush_briefly();
        self.ending.forget_loss();
        let _ = self.screen.set_diverting(false, &self.settings).and(self.screen.close_row());
        self.connection.hang_up(&self.settings);
        self.outbox.count_dropped(self.unsent());
        self.outbox.discard(None);
        self.connection.close();
        outcome
    }

    /// From here on a lost line stays lost.
    pub(super) fn stop_reconnecting(&mut self) {
        self.connection.stop_reconnecting();
        if self.connection.line().is_none() && !self.connection.is_owned_by(Owner::Borrower) {
            self.connection.close();
        }
    }

    /// Waits for the line and the screen to take what is queued for them. It gives up when they stall.
    pub(super) fn flush_briefly(&mut self) -> Result {
        let limit = time::after(BRIEF_FLUSH_LIMIT);
        let (mut last_counts, mut deadline) = (None, 0);
        self.show_received()?;
        while self.connection.line().is_some() && !self.is_drained() || self.unshown() > 0 {
            let counts = Some((self.unsent(), self.unshown()));
            if counts != last_counts {
                let next_write = time::now().max(self.outbox.paused_until());
                deadline = limit.min(next_write + BRIEF_FLUSH_STALL + self.settings.wire_time(64));
                last_counts = counts;
            }
            if time::now() >= deadline {
                break;
            }
            self.wait(time::after(DRAIN_INTERVAL))?;
        }
        Ok(())
    }

    fn flush_screen(&mut self) -> Result {
        self.show_received()?;
        while self.unshown() > 0 {
            self.wait(NEVER)?;
        }
        Ok(())
    }
}
