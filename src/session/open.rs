//! Getting the line, losing it, and getting it back.

use super::Session;
use crate::error::{Kind, Result};
use crate::line::{self, Line, Wiring};
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::user::report;
use crate::{error, fail, say};

/// Nothing portable announces a device, and a look at its path costs microseconds.
const RETRY: Millis = 150;

impl Session {
    pub fn open(&mut self, path: &[u8], wiring: Wiring) -> Result {
        self.line = None;
        (self.path, self.wiring) = (path.to_vec(), wiring);
        self.line = Some(Line::open(path, &self.settings, wiring)?);
        Ok(())
    }

    /// Puts another line in the place of this one, as while a separate call unit dials.
    pub fn swap_line(&mut self, other: &mut Option<Line>) {
        std::mem::swap(&mut self.line, other);
        self.incoming.clear();
        self.outgoing.clear();
        if let Some(line) = &self.line {
            self.path = line.path.clone();
        }
    }

    pub fn rewire(&mut self, wiring: Wiring) -> Result {
        self.wiring = wiring;
        self.configure()
    }

    /// Opens the record. It comes after the line, so that a refused line leaves no file behind.
    pub fn prepare_screen(&mut self) -> Result {
        self.screen.follow_script(&self.settings)?;
        self.screen.set_diverting(self.settings.on(Var::Divert), &self.settings)
    }

    /// Says that the line is there and greets the far end, or else starts to wait for it.
    pub fn announce(&mut self) -> Result {
        if self.line.is_none() {
            self.retry_at = time::after(RETRY);
            say!("[waiting for {}]", self.path);
            return Ok(());
        }
        self.is_connected = true;
        say!("[connected]");
        // The greeting goes before the keys that were typed while waiting.
        let typed = std::mem::take(&mut self.outgoing);
        self.queue(&self.greeting.clone())?;
        self.outgoing.push(&typed);
        self.moved_at = if typed.is_empty() { self.moved_at } else { time::now() };
        Ok(())
    }

    /// A call is not made again unasked.
    pub fn reconnects(&self) -> bool {
        self.settings.on(Var::Reconnect) && !self.is_call
    }

    /// Chooses the path to wait for, and tells if it is missing or forbidden, which waiting can mend.
    pub fn could_open_later(&mut self, path: &[u8]) -> bool {
        self.path = path.to_vec();
        line::may_open_later(path)
    }

    pub(super) fn retry(&mut self) -> Result {
        if !self.reconnects() {
            fail!(Lost, "{}: line lost, and reconnect is off", self.path);
        }
        self.retry_at = time::after(RETRY);
        let Some(path) = self.awaited.iter().find(|path| line::is_present(path)) else { return Ok(()) };
        // A new device is often refused for a moment, while udev or ModemManager has it.
        match Line::open(path, &self.settings, self.wiring) {
            Ok(line) => {
                if self.awaited.len() > 1 {
                    self.path = line.path.clone();
                }
                (self.line, self.retry_at) = (Some(line), NEVER);
                self.last_refusal.clear();
                self.announce()
            }
            Err(refusal) => {
                if refusal.message != self.last_refusal {
                    report::error(&refusal);
                    self.last_refusal = refusal.message.clone();
                }
                // Finding the holder reads all of /proc.
                self.retry_at += if refusal.kind == Kind::InUse { 5 * RETRY } else { 0 };
                Ok(())
            }
        }
    }

    /// Waits for a line that is missing, but no longer than `timeout`.
    pub fn await_line(&mut self) -> Result {
        let deadline = self.settings.deadline(Var::Timeout);
        while self.line.is_none() {
            if time::now() >= deadline {
                fail!(
                    Failed,
                    "{}: still missing after {} s; raise --timeout",
                    self.path,
                    self.settings.number(Var::Timeout)
                );
            }
            self.step(deadline)?;
        }
        Ok(())
    }

    /// Closes the dead descriptor at once: while it is open, an adapter returns under another name.
    pub(super) fn lose_line(&mut self) -> Result {
        (self.line, self.is_flooded) = (None, false);
        let cause = if self.wiring.needs_carrier {
            "no carrier, or the device is gone"
        } else {
            "the device is gone"
        };
        let loss = error!(Lost, "{}: line lost; {}", self.path, cause);
        if !self.reconnects() || self.is_transferring {
            return Err(loss);
        }
        report::error(&loss);
        self.announce()
    }
}
