//! Handing the line to a transfer, a local program or another process, and taking it back.

use super::Session;
use super::connection::{Loan, Owner};
use crate::error::{Kind, Result};
use crate::line::Wiring;
use crate::note;
use crate::settings::Var;
use crate::sys::{Fd, Watch, time};

impl Session {
    /// Runs `work` with the line in the hands of `owner`. If the line is lost meanwhile, `work` fails. With
    /// `reconnect` the session then waits for the line, and the error is a recoverable one.
    pub fn with_line(&mut self, owner: Owner, work: &mut dyn FnMut(&mut Session) -> Result) -> Result {
        self.line()?;
        let usual = self.connection.wiring();
        let outcome = self.hand_over(owner).and_then(|()| work(self));
        self.connection.set_owner(Owner::Relay);
        self.outbox.set_expiring(false);
        self.latch.end_cleanup();
        // A local program may have changed the descriptor's flags and the line's attributes.
        self.connection.line().inspect(|line| line.handle().set_blocking(false));
        let outcome = outcome.and(self.reconfigure(usual));
        let must_reconnect = self.connection.line().is_none() && self.connection.reconnects(&self.settings);
        if !must_reconnect {
            return outcome;
        }
        // Nothing of the transfer may reach a board that has restarted.
        self.outbox.discard(None);
        self.latch.clear_loss();
        self.connection.start_waiting(time::now());
        outcome.map_err(|error| if error.kind == Kind::Lost { error.as_kind(Kind::Failed) } else { error })
    }

    fn hand_over(&mut self, owner: Owner) -> Result {
        self.await_negotiation()?;
        self.reconfigure(Wiring { is_transparent: owner != Owner::Text, ..self.connection.wiring() })?;
        if owner == Owner::Program {
            // `poll` does not read a line that a program owns, but a far end that echoes must be read for the drain
            // to end. So the owner is another until then.
            self.connection.set_owner(Owner::Binary);
            self.drain()?;
            self.line()?.handle().set_blocking(true);
            self.inbox.forget_recent();
        }
        self.connection.set_owner(owner);
        Ok(())
    }

    /// Closes the line and frees its locks, but leaves DTR up, which keeps a board from resetting.
    pub fn release_line(&mut self) -> Result {
        // What has come so far is shown, as closing would lose it.
        self.wait(&mut [], 0)?;
        let mut without_hangup = self.settings.clone();
        without_hangup.set_flag(Var::Hangup, false);
        self.line()?.configure(&without_hangup, self.connection.wiring())?;
        self.connection.close();
        Ok(())
    }

    /// Opens the line again after `release_line`. If it stays away, only `reconnect` lets the session go on.
    pub fn take_line_back(&mut self) -> Result {
        self.connection.start_taking_back();
        match self.await_line() {
            Err(error) if error.kind == Kind::Failed && !self.connection.reconnects(&self.settings) => {
                self.latch_if_fatal(Err(error.as_kind(Kind::Lost)))
            }
            outcome => outcome,
        }
    }

    /// Leaves the line to the process at the other end of `socket`, and shows what comes from there.
    /// When the socket closes, the line is taken back, even if it was released.
    pub fn lend_line(&mut self, socket: Fd) {
        let signals = self.connection.line().and_then(|line| line.signals().ok());
        self.connection.swap_loan(Some(Loan { socket, signals }));
        self.inbox.forget_recent();
    }

    /// During a loan, what to wait for. Its end is noticed even while the screen takes nothing.
    pub(super) fn borrower_watch(&self) -> Option<Watch> {
        let events = if self.screen.total_backlog() == 0 { libc::POLLIN } else { 0 };
        self.connection.borrower().map(|socket| socket.watch(events))
    }

    /// Shows what the borrower has mirrored, and takes the line back once it has closed the socket. `events` is what
    /// poll(2) found for `borrower_watch`.
    pub(super) fn read_borrower(&mut self, events: i16) -> Result {
        let (Some(socket), mut seen) = (self.connection.borrower(), Vec::new()) else { return Ok(()) };
        // One read at a time, but after a hang-up all that is left. The socket's buffer bounds that.
        let has_gone = events != libc::POLLIN;
        while socket.read(&mut seen, 4096).is_ok_and(|count| count > 0) && has_gone {}
        self.screen.show(&seen, &self.settings)?;
        if !has_gone && !seen.is_empty() {
            return Ok(());
        }
        let signals = self.connection.swap_loan(None).and_then(|loan| loan.signals);
        self.outbox.restart_stall_timer();
        note!("[the line is yours again]");
        let Some(line) = self.connection.line() else {
            self.connection.start_taking_back();
            return Ok(());
        };
        line.end_loan(signals);
        self.reconfigure(self.connection.wiring()).or_else(|_| self.handle_loss())
    }
}
