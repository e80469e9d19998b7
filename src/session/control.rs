//! Changes to an open line: the modes of a transfer, breaks and pulses.

use super::Session;
use super::connection::Owner;
use crate::error::{Kind, Result};
use crate::line::Wiring;
use crate::sys::time::{self, Millis};
use std::ffi::c_int;

impl Session {
    /// The length of a break or a pulse, unless the user says otherwise.
    pub const DEFAULT_PULSE: Millis = 250;

    /// Runs a transfer, during which a lost line is a failure. With `is_binary`, XON/XOFF is off meanwhile.
    pub fn transfer(&mut self, is_binary: bool, work: &mut dyn FnMut(&mut Session) -> Result) -> Result {
        self.line()?;
        let usual = self.connection.wiring();
        self.connection.set_owner(Owner::Transfer);
        let outcome = self.rewire(Wiring { is_transparent: is_binary, ..usual }).and_then(|()| work(self));
        self.connection.set_owner(Owner::Relay);
        self.outbox.set_expiring(false);
        self.ending.end_grace();
        // This also undoes what a local program did to the modes.
        let outcome = outcome.and(self.rewire(usual));
        if self.connection.line().is_some() || !self.reconnects() {
            return outcome;
        }
        // Nothing of the transfer may reach a board that has restarted.
        self.outbox.discard(None);
        self.ending.forget_loss();
        self.connection.start_waiting(time::now());
        outcome.map_err(|error| if error.kind == Kind::Lost { error.as_kind(Kind::Failed) } else { error })
    }

    /// This does not wait long for queued bytes, because a stalled line is when a break is wanted most.
    pub fn send_break(&mut self, length: Millis) -> Result {
        self.line()?;
        self.flush_briefly()?;
        self.line()?.set_break(true)?;
        let waited = self.pause_until(time::after(length));
        let _ = self.line().and_then(|line| line.set_break(false));
        waited
    }

    /// Inverts a modem signal for a while.
    pub fn pulse(&mut self, signal: c_int, length: Millis) -> Result {
        let levels = self.line()?.signals()?;
        self.line()?.set_signals(signal, !levels)?;
        let waited = self.pause_until(time::after(length));
        waited.and(self.line().and_then(|line| line.set_signals(signal, levels)))
    }
}
