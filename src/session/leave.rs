//! The end of a session, however it comes.

use super::Session;
use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::settings::Var;
use crate::sys::time::NEVER;
use crate::sys::{Handle, NOTHING, signal};
use crate::user::{keyboard::Mode, report};
use crate::{note, warn};

/// Whether the user is waiting to get out. If not, a slow reader of stdout gets every byte before we exit.
fn skips_output(outcome: &Result) -> bool {
    outcome.as_ref().is_err_and(|error| {
        matches!(error.kind, Kind::Quit | Kind::Interrupted | Kind::Fatal | Kind::OutputClosed)
    })
}

impl Session {
    /// Ends the session, reports `outcome`, and returns the exit status.
    pub fn leave(mut self, outcome: Result) -> u8 {
        self.keyboard.set_mode(Mode::Released);
        self.keyboard.end_job();
        self.end_script(false);
        let cause = self.latch.take();
        let is_hurried = skips_output(&outcome) || skips_output(&cause) || self.has_signal_or_expired();
        // The first error counts: the caller's, then the latched one, then that of disconnecting or of the last
        // output.
        let outcome = outcome.and(cause);
        // The line gets all of `timeout` to drain only if there is no error, as at the end of a script or of stdin.
        // `~.` is an error here, of the kind `Quit`.
        let kind = outcome.as_ref().err().map(|error| error.kind);
        let mut outcome = outcome.and(self.disconnect(kind.is_none()));
        if !is_hurried {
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
                if self.prints_taylor_messages() {
                    note!("Disconnected.");
                }
                note!("[EOT]");
            }
        }
        status
    }

    /// Lets a script go on after `error`, and returns whether it can. Only the failure of an action allows that.
    pub(crate) fn recover(&mut self, error: &Error) -> bool {
        let has_line = self.connection.line().is_some() || self.connection.reconnects(&self.settings);
        if !matches!(error.kind, Kind::Failed | Kind::Usage | Kind::Remote(_))
            || !has_line
            || self.has_signal_or_expired()
        {
            return false;
        }
        self.latch.clear_match();
        self.latch.check(false).is_ok()
    }

    /// The latch holds only the first error, so a match of `--fail-on` hides a later signal or the end of `duration`.
    /// This asks their sources. Without scripts there is no such match.
    #[inline(always)]
    fn has_signal_or_expired(&self) -> bool {
        Feature::Scripts.is_built() && (signal::ending().is_some() || self.is_out_of_time())
    }

    /// Runs in the child that `~^Y` forks: it only shows the line while its parent is suspended, until `pipe` closes.
    pub fn view_until(&mut self, pipe: Handle) {
        // The signal pipe, the send queue, the locks and any borrower belong to the parent.
        self.signal_pipe = NOTHING;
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
        // If the line was never connected, as after a failed call, what it has brought is not shown.
        if self.connection.count() == 0 {
            self.stop_receiving();
        } else if self.connection.line().is_some() {
            let farewell = self.settings.text(Var::Disconnect).to_vec();
            let _ = self.queue(&farewell);
            if drains {
                outcome = self.drain();
            }
        }
        // The rest is done as far as it goes. A line that is lost before or during the flush must not fail the
        // waits for the screen.
        self.latch.clear_loss();
        let _ = self.flush_briefly();
        self.latch.clear_loss();
        // What is left is shown even if the screen is behind, as no more will be read.
        let _ = self.show_unchecked(self.inbox.bytes().len());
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
