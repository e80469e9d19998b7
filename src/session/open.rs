//! The start of a session: opening the line, or waiting for it.

use super::Session;
use crate::error::Result;
use crate::line::{Line, Opening, Wiring};
use crate::settings::Var;
use crate::sys::{STDERR, time};
use crate::{fail, note};

impl Session {
    /// Closes the line that is open, if one is, and opens this one.
    pub fn open(&mut self, path: &[u8], wiring: Wiring) -> Result {
        self.swap_line(None, wiring);
        self.connection.set_path(path);
        let mut opening = Opening::new(path);
        loop {
            if let Some(line) = opening.advance(&self.settings, wiring)? {
                self.swap_line(Some(line), wiring);
                return Ok(());
            }
            let (watch, deadline) = opening.needs();
            self.poll(&mut [watch], deadline)?;
        }
    }

    /// Talks to `line` from now on, and returns the one that was open. Both queues are emptied, so that nothing
    /// passes from one to the other. A caller keeps the old line to dial through a separate call unit (ACU).
    pub fn swap_line(&mut self, line: Option<Line>, wiring: Wiring) -> Option<Line> {
        self.latch.clear_loss();
        self.inbox.clear();
        self.outbox.discard(None);
        let old = self.connection.swap_line(line, wiring);
        self.learn_speed();
        old
    }

    /// Opens the record file, and says that the line is open. If no line is, it starts to wait for `awaited`. This
    /// comes after `open`, so that no record file is created if that fails.
    pub fn begin(&mut self, awaited: &[u8]) -> Result {
        // `script` is tip's name for the variable that turns the record on.
        self.screen.follow_script(&self.settings)?;
        self.screen.set_diverting(self.settings.on(Var::Divert), &self.settings)?;
        if self.connection.line().is_none() {
            self.connection.set_path(awaited);
        }
        self.announce();
        Ok(())
    }

    /// Says that the line is open and greets the far end, or else starts to wait for the line.
    pub(super) fn announce(&mut self) {
        if self.connection.line().is_none() {
            return self.connection.start_reconnecting();
        }
        self.connection.count_connection();
        self.screen.note_connection();
        note!("{}[connected]", if self.prints_taylor_messages() { "Connected. " } else { "" });
        self.learn_speed();
        // The greeting goes before the keys that were typed while waiting.
        self.outbox.push_front(self.connection.greeting(), self.connection.line(), &self.settings);
    }

    /// Scripts for Taylor UUCP's cu wait for "Connected." and "Disconnected.", and give it a terminal.
    pub(super) fn prints_taylor_messages(&self) -> bool {
        self.is_cu && STDERR.is_terminal()
    }

    /// Waits for a line that is missing, but no longer than `timeout`.
    pub fn await_line(&mut self) -> Result {
        let deadline = self.settings.deadline(Var::Timeout);
        while self.connection.line().is_none() {
            if time::now() >= deadline {
                let seconds = self.settings.number(Var::Timeout);
                fail!(
                    Failed,
                    "{}: still missing after {} s; raise --timeout",
                    self.connection.path(),
                    seconds
                );
            }
            self.poll(&mut [], deadline)?;
        }
        Ok(())
    }
}
