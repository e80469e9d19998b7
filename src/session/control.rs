//! Changes to an open line: variables, the modes of a transfer, breaks and pulses.

use super::Session;
use super::connection::Owner;
use crate::error::{Kind, Result};
use crate::line::{Line, Wiring};
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis};
use std::ffi::c_int;

impl Session {
    /// The length of a break or a pulse, unless the user says otherwise.
    pub const DEFAULT_PULSE: Millis = 250;

    /// Puts into effect each variable that differs from `old`. If that fails, all of them are as they were.
    pub fn apply_settings(&mut self, old: Settings) -> Result {
        let outcome = self.apply_changes(&old);
        if outcome.is_err() {
            self.settings = old;
            let _ = self.rewire(self.connection.wiring());
        }
        outcome
    }

    fn apply_changes(&mut self, old: &Settings) -> Result {
        if self.settings.differ(old, &[Var::Baudrate, Var::Format]) {
            // What was typed before is meant for the old speed.
            self.flush_briefly();
        }
        if self.settings.differ(old, &[Var::Share]) {
            self.follow_share();
        }
        if self.settings.differ(old, &[Var::Duration]) {
            self.ends_at = self.settings.deadline(Var::Duration);
        }
        if self.settings.differ(old, Line::VARIABLES) {
            self.rewire(self.connection.wiring())?;
        }
        let changed = |vars| self.settings.differ(old, vars);
        if let Some(line) = self.connection.line() {
            if changed(&[Var::Format, Var::Hardwareflow]) || changed(&[Var::Baudrate]) && !line.has_modes() {
                line.check_modes(&self.settings);
            }
            if changed(Line::SIGNAL_VARIABLES) {
                line.apply_signals(&self.settings);
            }
        }
        if changed(&[Var::Script, Var::Record]) {
            self.screen.follow_script(&self.settings)?;
        }
        self.screen.set_diverting(self.settings.on(Var::Divert), &self.settings)
    }

    /// Sets the line's modes from the variables and `wiring`.
    pub fn rewire(&mut self, wiring: Wiring) -> Result {
        self.connection.configure(&self.settings, wiring).map(|()| self.learn_speed())
    }

    /// Where the speed is not ours to choose, the time on the wire is worked out from the line's own.
    pub(super) fn learn_speed(&mut self) {
        let Some(line) = self.connection.line() else { return };
        if self.settings.keeps_speed() || !line.takes_defaults() && !self.settings.is_chosen(Var::Baudrate) {
            self.settings.learn_speed(line.speed());
        }
    }

    /// Runs a transfer, during which a lost line is a failure. With `is_binary`, XON/XOFF is off meanwhile.
    pub fn transfer(&mut self, is_binary: bool, work: &mut dyn FnMut(&mut Session) -> Result) -> Result {
        self.line()?;
        let usual = self.connection.wiring();
        self.connection.set_owner(Owner::Transfer);
        let outcome = self.rewire(Wiring { is_transparent: is_binary, ..usual }).and_then(|()| work(self));
        self.connection.set_owner(Owner::Relay);
        self.outbox.set_expiring(false);
        // This also undoes what a local program did to the modes.
        let outcome = outcome.and(self.rewire(usual));
        if self.connection.line().is_some() || !self.reconnects() {
            return outcome;
        }
        // Nothing of the transfer may reach a board that has restarted.
        self.outbox.discard(None);
        self.connection.start_waiting(time::now());
        outcome.map_err(|error| if error.kind == Kind::Lost { error.as_kind(Kind::Failed) } else { error })
    }

    /// This does not wait long for queued bytes, because a stalled line is when a break is wanted most.
    pub fn send_break(&mut self, length: Millis) -> Result {
        self.line()?;
        self.flush_briefly();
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
