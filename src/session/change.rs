//! The one way to change the settings.

use super::Session;
use super::connection::Owner;
use crate::error::Result;
use crate::line::{Line, Wiring};
use crate::settings::{Settings, Var};
use crate::user::report;

impl Session {
    /// Has `edit` change a copy of the settings, and puts all of that into effect. If the line or the record refuses,
    /// nothing changes.
    pub fn change(&mut self, edit: &mut dyn FnMut(&mut Settings) -> Result) -> Result {
        let mut new = self.settings.clone();
        edit(&mut new)?;
        // What is queued is meant for the old speed, or the old record file. Only the relay needs this: a transfer
        // changes the speed when it knows that its bytes have gone.
        let needs_flush = new.differ(&self.settings, &[Var::Baudrate, Var::Format, Var::Script, Var::Record]);
        if needs_flush && self.connection.is_owned_by(Owner::Relay) {
            self.flush_briefly()?;
        }
        if let Err(error) = self.apply_fallible(&new) {
            // Back to the old settings.
            let _ = self.reconfigure(self.connection.wiring());
            return Err(error);
        }
        let old = std::mem::replace(&mut self.settings, new);
        self.apply_rest(&old)
    }

    /// The steps that can be refused. The line comes first, as it can be undone, and opening a record creates a file.
    fn apply_fallible(&mut self, new: &Settings) -> Result {
        if new.differ(&self.settings, Line::VARIABLES) {
            self.connection.configure(new, self.connection.wiring())?;
        }
        if new.differ(&self.settings, &[Var::Script, Var::Record]) {
            self.screen.follow_script(new)?;
        }
        Ok(())
    }

    /// The steps that cannot be refused. Only a stdout that has failed makes this fail.
    fn apply_rest(&mut self, old: &Settings) -> Result {
        report::set_quiet(self.settings.on(Var::Quiet));
        if self.settings.differ(old, Line::VARIABLES) {
            self.learn_speed();
        }
        let changed = |vars| self.settings.differ(old, vars);
        if changed(&[Var::Duration]) {
            self.latch.set_duration_end(self.settings.deadline(Var::Duration));
        }
        if let Some(line) = self.connection.line() {
            if changed(&[Var::Format, Var::Hardwareflow]) || changed(&[Var::Baudrate]) && !line.has_modes() {
                line.check_modes(&self.settings);
            }
            if changed(Line::SIGNAL_VARIABLES) {
                line.apply_signals(&self.settings);
            }
        }
        let outcome = self.screen.set_diverting(self.settings.on(Var::Divert), &self.settings);
        self.latch_if_fatal(outcome)
    }

    /// Sets the line's termios attributes from the variables and `wiring`.
    pub fn reconfigure(&mut self, wiring: Wiring) -> Result {
        self.connection.configure(&self.settings, wiring).map(|()| self.learn_speed())
    }

    /// Timeouts are worked out from the speed. So where we have not set it, `baudrate` is read back from the line:
    /// with `baudrate=keep`, and on a server's port whose speed the user has not chosen. What an RFC 2217 server
    /// reports is kept beside it, since that may differ from what was asked.
    pub(super) fn learn_speed(&mut self) {
        let Some(line) = self.connection.line() else { return };
        if self.settings.keeps_speed() || !line.is_local_port() && !self.settings.is_chosen(Var::Baudrate) {
            self.settings.set_reported_speed(line.speed());
        }
        self.settings.set_server_speed(if line.is_encoded() { line.speed() } else { 0 });
    }
}
