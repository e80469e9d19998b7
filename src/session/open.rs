//! The start of a session: opening the line, or waiting for it.

use super::Session;
use crate::error::Result;
use crate::line::{Line, Opening, Wiring};
use crate::settings::Var;
use crate::sys::{STDERR, time};
use crate::{fail, say};

impl Session {
    pub fn open(&mut self, path: &[u8], wiring: Wiring) -> Result {
        self.ending.forget_loss();
        self.connection.prepare(path, wiring);
        let mut opening = Opening::new(path);
        loop {
            if let Some(line) = opening.advance(&self.settings, wiring)? {
                self.connection.replace_line(line);
                self.learn_speed();
                return Ok(());
            }
            let (watch, deadline) = opening.needs();
            self.poll_for(watch, deadline)?;
        }
    }

    /// Talks to `line` from now on, and returns the one that was open. A modem with a separate
    /// call unit is dialled on one line and used on another.
    pub fn replace_line(&mut self, line: Line) -> Option<Line> {
        self.inbox.clear();
        self.outbox.discard(None);
        self.connection.replace_line(line)
    }

    /// Opens the record. Call it after the line has opened, so that a refused line leaves no file behind.
    pub fn prepare_screen(&mut self) -> Result {
        self.screen.follow_script(&self.settings)?;
        self.screen.set_diverting(self.settings.on(Var::Divert), &self.settings)
    }

    /// Says that the line is open and greets the far end, or else starts to wait for the line.
    pub fn announce(&mut self) {
        if self.connection.announce() {
            self.learn_speed();
            self.follow_share();
            self.say_as_taylor_does("Connected.");
            // The greeting goes before the keys that were typed while waiting.
            self.outbox.push_front(self.connection.greeting(), self.connection.line(), &self.settings);
        }
    }

    /// Scripts for Taylor UUCP's cu wait for these words, and give it a terminal.
    pub(super) fn say_as_taylor_does(&self, word: &str) {
        if self.is_cu && STDERR.is_terminal() {
            say!("{}", word);
        }
    }

    /// Whether a missing line is waited for.
    pub fn reconnects(&self) -> bool {
        self.connection.reconnects(&self.settings)
    }

    /// Names the line that `announce` will wait for.
    pub fn set_awaited_path(&mut self, path: &[u8]) {
        self.connection.set_path(path);
    }

    /// Waits for a line that is missing, but no longer than `timeout`.
    pub fn await_line(&mut self) -> Result {
        let deadline = self.settings.deadline(Var::Timeout);
        while self.connection.line().is_none() {
            if time::now() >= deadline {
                let seconds = self.settings.number(Var::Timeout);
                fail!(Failed, "{}: still missing after {} s; raise --timeout", self.path(), seconds);
            }
            self.poll(deadline)?;
        }
        Ok(())
    }
}
