//! The end of a session, however it comes.

use super::Session;
use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::settings::Var;
use crate::sys::time::NEVER;
use crate::sys::{Handle, NOTHING, signal};
use crate::user::{keyboard::Mode, report};
use crate::{note, warn};

/// Unless the user is waiting to get out, a slow reader gets every byte.
fn is_urgent(outcome: &Result) -> bool {
    let is_urgent = |kind| matches!(kind, Kind::Quit | Kind::Interrupted | Kind::Fatal | Kind::OutputClosed);
    outcome.as_ref().is_err_and(|error| is_urgent(error.kind))
}

impl Session {
    /// Ends the session, reports `outcome`, and returns the exit status.
    pub fn leave(mut self, outcome: Result) -> u8 {
        self.keyboard.set_mode(Mode::Released);
        self.keyboard.end_job();
        self.end_script(false);
        let reason = self.ending.take();
        let is_urgent = is_urgent(&outcome) || is_urgent(&reason) || self.is_told_to_end();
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
            self.screen.close_record();
            if self.screen.backlog() > 0 && kind == Some(Kind::Quit) {
                warn!("standard output is stalled: {} bytes were dropped, not shown", self.screen.backlog());
            }
            if self.connection.count() > 0 && status == 0 {
                if self.speaks_as_taylor_does() {
                    note!("Disconnected.");
                }
                note!("[EOT]");
            }
        }
        status
    }

    /// Lets a script go on after `error`, and tells if it can. Only the failure of an action allows that.
    pub(crate) fn recover(&mut self, error: &Error) -> bool {
        let has_line = self.connection.line().is_some() || self.connection.reconnects(&self.settings);
        if !matches!(error.kind, Kind::Failed | Kind::Usage | Kind::Remote(_))
            || !has_line
            || self.is_told_to_end()
        {
            return false;
        }
        self.ending.forget_failure();
        self.ignores_terminal = false;
        self.ending.check(false).is_ok()
    }

    /// After a text of `--fail-on`, a signal or the end of `duration` is not kept as the reason to end.
    #[inline(always)]
    fn is_told_to_end(&self) -> bool {
        Feature::Scripts.is_built() && (signal::ending().is_some() || self.is_out_of_time())
    }

    /// For a copy of this process: it only shows the line, until `pipe` closes.
    pub fn view_until(&mut self, pipe: Handle) {
        // The signal pipe, the send queue, the locks and any borrower belong to the original.
        self.signals = NOTHING;
        self.outbox.discard(None);
        self.stop_reconnecting();
        if self.connection.borrower().is_none() {
            while let Ok(false) = self.wait(&mut [pipe.watch(libc::POLLIN)], NEVER) {}
            self.inbox.stop_reading();
            let _ = self.flush_briefly();
        }
    }

    /// Sends the `disconnect` text and closes the line. With `drains`, queued bytes get up to `timeout` to go.
    fn disconnect(&mut self, drains: bool) -> Result {
        self.stop_reconnecting();
        let mut outcome = Ok(());
        if self.connection.count() == 0 {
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
        let _ = self.show_at_once(self.inbox.bytes().len());
        let _ = self.screen.set_diverting(false, &self.settings).and(self.screen.close_row());
        self.connection.hang_up(&self.settings);
        self.outbox.count_dropped(self.unsent());
        self.outbox.discard(None);
        self.connection.close();
        outcome
    }

    /// From here on a lost line stays lost.
    fn stop_reconnecting(&mut self) {
        self.connection.stop_reconnecting();
        if self.connection.line().is_none() && self.connection.borrower().is_none() {
            self.connection.close();
        }
    }

    fn flush_screen(&mut self) -> Result {
        self.show_received(usize::MAX)?;
        while self.unshown() > 0 {
            self.wait(&mut [], NEVER)?;
        }
        Ok(())
    }
}
