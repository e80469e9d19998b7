//! Sending: putting bytes in the outbox, and waiting for them to go.

use super::Session;
use super::connection::Owner;
use crate::error::Result;
use crate::line::{Line, MAX_CHIP_BUFFER};
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::user::report;
use crate::{fail, warn};

/// How often to ask the driver about its own queue. Nothing announces that it is empty.
const DRAIN_INTERVAL: Millis = 5;
/// The most that `flush_briefly` takes. With closing the line, this keeps a typed `~.` under 2 s.
const BRIEF_FLUSH_LIMIT: Millis = 1500;
/// `flush_briefly` gives up sooner when nothing has moved for this long.
const BRIEF_FLUSH_STALL: Millis = 500;

impl Session {
    /// Queues bytes as they are. It never waits for room, so the caller must see to it that the outbox has some.
    /// After a match of `--fail-on` it sends nothing, blocks until the line is quiet, and fails.
    pub fn queue(&mut self, bytes: &[u8]) -> Result {
        self.await_failure(self.connection.is_owned_by(Owner::Relay))?;
        let line = self.connection.line();
        self.outbox.check_expiry(line)?;
        self.outbox.push(bytes, line, &self.settings);
        self.inbox.note_sent(bytes);
        Ok(())
    }

    /// Queues typed keys. The variables `raise`, `omap` and `halfduplex` apply.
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
            while self.outbox.room() < piece.len() {
                self.wait(&mut [], self.stall_deadline()?)?;
            }
            self.queue(piece)?;
        }
        Ok(())
    }

    /// Waits until the driver has taken all that is queued. The line is shown meanwhile.
    pub fn flush(&mut self) -> Result {
        // At least once, so that ^C and input from the far end are noticed.
        self.wait(&mut [], 0)?;
        while !self.outbox.is_empty() {
            self.wait(&mut [], self.stall_deadline()?)?;
        }
        Ok(())
    }

    /// How many bytes are in our queue and in the driver's.
    pub(super) fn unsent(&self) -> usize {
        // cdc-acm reports whole buffers in TIOCOUTQ, which can be more than was ever written.
        self.outbox.len()
            + (self.connection.line().map_or(0, Line::unsent) as u64).min(self.outbox.sent()) as usize
    }

    fn is_drained(&self) -> bool {
        self.outbox.is_empty() && self.connection.line().is_none_or(Line::is_drained)
    }

    /// While an RFC 2217 server has yet to confirm a setting, when the wait for that ends.
    fn negotiation_deadline(&self) -> Option<Millis> {
        self.connection.line().map(Line::negotiation_deadline).filter(|&deadline| deadline != NEVER)
    }

    /// Waits until an RFC 2217 server has confirmed the settings, and has told its speed.
    pub(super) fn await_negotiation(&mut self) -> Result {
        while let Some(deadline) = self.negotiation_deadline() {
            self.poll(&mut [], deadline)?;
        }
        Ok(())
    }

    /// Waits until all that was queued is on the wire, and until a change of the line's modes is made.
    pub fn drain(&mut self) -> Result {
        let (mut unsent, mut last_progress) = (0, 0);
        while !self.is_drained() {
            let is_first_round = last_progress == 0;
            if unsent != self.unsent() || is_first_round || self.negotiation_deadline().is_some() {
                (unsent, last_progress) = (self.unsent(), time::now());
            }
            // Some adapters never say that their chip's buffer is empty, so it gets twice the time that it can need.
            if unsent == 0
                && self.line().is_ok_and(Line::is_local_port)
                && time::now() > last_progress + 100 + self.settings.wire_time(2 * MAX_CHIP_BUFFER)
            {
                break;
            }
            let deadline = self.deadline_after(last_progress)?;
            if self.outbox.is_empty() {
                self.poll(&mut [], time::after(DRAIN_INTERVAL))?;
            } else {
                // A far end that echoes takes no more until its echo is read.
                self.wait(&mut [], deadline)?;
            }
        }
        Ok(())
    }

    /// Waits for the line and the screen to take what is queued for them. It gives up when they stall.
    pub fn flush_briefly(&mut self) -> Result {
        let limit = time::after(BRIEF_FLUSH_LIMIT);
        let (mut last_counts, mut deadline) = (None, 0);
        self.show_received(usize::MAX)?;
        while self.connection.line().is_some() && !self.is_drained() || self.unshown() > 0 {
            let counts = Some((self.unsent(), self.unshown()));
            if counts != last_counts {
                let next_write = time::now().max(self.outbox.paused_until());
                deadline = limit.min(next_write + BRIEF_FLUSH_STALL + self.settings.wire_time(64));
                last_counts = counts;
            }
            if time::now() >= deadline {
                break;
            }
            self.wait(&mut [], time::after(DRAIN_INTERVAL))?;
        }
        Ok(())
    }

    /// Fails if the line has taken nothing for `timeout`. Otherwise returns when that would be, for the next wait.
    pub fn stall_deadline(&self) -> Result<Millis> {
        if self.outbox.is_empty() || self.connection.borrower().is_some() {
            return Ok(NEVER);
        }
        // Telnet holds data back during a negotiation, which is no stall.
        if let Some(deadline) = self.negotiation_deadline() {
            return Ok(deadline);
        }
        self.deadline_after(self.outbox.last_progress())
    }

    fn deadline_after(&self, last_progress: Millis) -> Result<Millis> {
        let deadline = last_progress.saturating_add(self.settings.timeout(Var::Timeout));
        if time::now() >= deadline {
            let (path, seconds) = (self.connection.path(), self.settings.number(Var::Timeout));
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
            warn!(
                "{}: the line is stalled; keys are dropped until it moves, but escapes work",
                self.connection.path()
            );
        }
    }

    pub(super) fn report_dropped(&mut self) {
        if let count @ 1.. = self.outbox.take_dropped() {
            warn!(
                "{}: {} {} dropped, not sent",
                self.connection.path(),
                count,
                if count == 1 { "byte was" } else { "bytes were" }
            );
        }
    }
}
