//! Sending: putting bytes in the outbox, and waiting for them to go.

use super::Session;
use super::connection::Owner;
use crate::error::Result;
use crate::line::{LARGEST_CHIP_BUFFER, Line};
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::user::report;
use crate::{fail, warn};

/// How often to ask the driver about its own queue. Nothing announces that it is empty.
pub(super) const DRAIN_INTERVAL: Millis = 5;

impl Session {
    /// How many bytes `queue` may be given.
    pub fn room(&self) -> usize {
        self.outbox.room()
    }

    /// Queues bytes as they are. It never waits.
    pub fn queue(&mut self, bytes: &[u8]) -> Result {
        let line = self.connection.line();
        self.outbox.check_expiry(line)?;
        self.outbox.push(bytes, line, &self.settings);
        Ok(())
    }

    /// Queues keys, or text that stands for them: with `raise`, `omap` and the local echo.
    pub fn queue_keys(&mut self, keys: &[u8]) -> Result {
        let (mut raised, mut mapped) = (None, Vec::new());
        let keys = if self.settings.on(Var::Raise) { raised.insert(keys.to_ascii_uppercase()) } else { keys };
        if self.settings.on(Var::Halfduplex) {
            report::echo_keys(keys);
        }
        let keys = self.outbox.mapper.apply(self.settings.number(Var::Omap), keys, &mut mapped);
        self.queue(keys)
    }

    /// Queues any amount, through `omap`, and waits for room if it must.
    pub fn send(&mut self, bytes: &[u8]) -> Result {
        for piece in
            self.outbox.mapper.apply(self.settings.number(Var::Omap), bytes, &mut Vec::new()).chunks(4096)
        {
            while self.room() < piece.len() {
                self.wait(self.stall_deadline()?)?;
            }
            self.queue(piece)?;
        }
        Ok(())
    }

    /// Like `send`, for an escape. At a terminal it does not wait, as a stalled line would trap the user.
    pub fn send_or_refuse(&mut self, bytes: &[u8]) -> Result {
        if self.keyboard.is_terminal && self.room() < bytes.len() {
            fail!(Failed, "{}: the line is stalled; nothing was sent", self.path());
        }
        self.send(bytes)
    }

    /// Drops what is in our queue and in the driver's.
    pub fn discard_unsent(&mut self) {
        self.outbox.discard(self.connection.line());
    }

    /// Whether the driver has taken all that was queued.
    pub fn is_flushed(&self) -> bool {
        self.outbox.is_empty()
    }

    /// Waits until the driver has taken all that is queued. The line is shown meanwhile.
    pub fn flush(&mut self) -> Result {
        // At least once, so that ^C and the far end are heard.
        self.wait(0)?;
        while !self.is_flushed() {
            self.wait(self.stall_deadline()?)?;
        }
        Ok(())
    }

    /// How many bytes are in our queue and in the driver's.
    pub(super) fn unsent(&self) -> usize {
        // cdc-acm counts whole buffers.
        self.outbox.len()
            + (self.connection.line().map_or(0, Line::unsent) as u64).min(self.outbox.sent()) as usize
    }

    pub(super) fn is_drained(&self) -> bool {
        self.is_flushed() && self.connection.line().is_none_or(Line::is_drained)
    }

    /// Waits until all that was queued is on the wire.
    pub fn drain(&mut self) -> Result {
        let (mut unsent, mut last_progress) = (0, 0);
        while !self.is_drained() {
            if unsent != self.unsent() || last_progress == 0 {
                (unsent, last_progress) = (self.unsent(), time::now());
            }
            // Some adapters never say that their chip's buffer is empty.
            if unsent == 0
                && time::now() > last_progress + 100 + self.settings.wire_time(2 * LARGEST_CHIP_BUFFER)
            {
                break;
            }
            let deadline = self.deadline_after(last_progress)?;
            if self.is_flushed() {
                self.poll(time::after(DRAIN_INTERVAL))?;
            } else {
                // A far end that echoes takes no more until its echo is read.
                self.wait(deadline)?;
            }
        }
        Ok(())
    }

    /// When the line will count as stalled, if it takes nothing more. Keys are dropped from then on.
    pub fn stalls_at(&self) -> Millis {
        self.outbox.stalls_at(&self.settings)
    }

    /// When `timeout` runs out for a line that takes nothing. Fails if it has.
    pub fn stall_deadline(&self) -> Result<Millis> {
        if self.is_flushed() || self.connection.is_owned_by(Owner::Borrower) {
            return Ok(NEVER);
        }
        self.deadline_after(self.outbox.last_progress())
    }

    fn deadline_after(&self, last_progress: Millis) -> Result<Millis> {
        let deadline = last_progress.saturating_add(self.settings.patience(Var::Timeout));
        if time::now() >= deadline {
            let (path, seconds) = (self.path(), self.settings.number(Var::Timeout));
            fail!(
                Failed,
                "{}: the line took nothing for {} s; check flow control, or raise --timeout",
                path,
                seconds
            );
        }
        Ok(deadline)
    }

    /// Counts keys that a stalled line had no room for.
    pub fn drop_keys(&mut self, count: usize) {
        if self.outbox.count_dropped(count) {
            warn!("{}: the line is stalled; keys are dropped until it moves, but escapes work", self.path());
        }
    }

    pub(super) fn report_dropped(&mut self) {
        if let count @ 1.. = self.outbox.take_dropped() {
            warn!(
                "{}: {} {} dropped, not sent",
                self.path(),
                count,
                if count == 1 { "byte was" } else { "bytes were" }
            );
        }
    }
}
