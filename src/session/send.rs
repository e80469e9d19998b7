//! The queue to the line.

use super::Session;
use crate::error::Result;
use crate::line::Line;
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::{fail, warn};

/// Room for the largest piece of a transfer, were every byte of it quoted.
const CAPACITY: usize = 36 * 1024;
/// How often a full line is tried. A UART's driver has room long before poll(2) says so.
const RETRY: Millis = 250;
/// How often to ask the driver about its own queue. Nothing announces that it is empty.
pub(super) const DRAIN_CHECK: Millis = 5;

impl Session {
    /// How many bytes `queue` may be given.
    pub fn room(&self) -> usize {
        CAPACITY.saturating_sub(self.outgoing.len())
    }

    /// Sends what the line takes now, and queues the rest.
    pub fn queue(&mut self, mut bytes: &[u8]) -> Result {
        if self.outgoing.is_empty() {
            // A failure shows again when the queue is written.
            let written = self.handle().offer(bytes).unwrap_or(0);
            self.bytes_sent += written as u64;
            bytes = &bytes[written..];
            if bytes.is_empty() {
                return Ok(());
            }
            self.moved_at = time::now();
        }
        self.outgoing.push(bytes);
        Ok(())
    }

    /// Queues any amount, waiting for room.
    pub fn send(&mut self, bytes: &[u8]) -> Result {
        for piece in bytes.chunks(4096) {
            while self.room() < piece.len() {
                self.wait(self.stall_deadline()?)?;
            }
            self.queue(piece)?;
        }
        Ok(())
    }

    /// The events that the queue waits for on the line, and when it needs attention without one.
    pub(super) fn sending_needs(&self) -> (i16, Millis) {
        if self.outgoing.is_empty() || self.line.is_none() {
            return (0, NEVER);
        }
        // A line that is plainly stuck is left to poll(2), so that waiting costs nothing.
        (libc::POLLOUT, if time::now() < self.stalls_at() { time::after(RETRY) } else { NEVER })
    }

    pub(super) fn transmit(&mut self) -> Result {
        if self.line.is_none() {
            return Ok(());
        }
        let Ok(written) = self.handle().offer(&self.outgoing) else { return self.lose_line() };
        if written > 0 {
            self.outgoing.consume(written);
            self.bytes_sent += written as u64;
            self.moved_at = time::now();
            self.report_dropped();
        }
        Ok(())
    }

    /// When a line that takes nothing counts as stalled. A USB driver takes bytes only by the packet.
    pub fn stalls_at(&self) -> Millis {
        self.moved_at + 2000 + self.wire_time(256)
    }

    /// When to give up on a line that takes nothing. Fails if that is now.
    pub fn stall_deadline(&self) -> Result<Millis> {
        if self.outgoing.is_empty() {
            return Ok(NEVER);
        }
        self.deadline_since(self.moved_at)
    }

    fn deadline_since(&self, moved_at: Millis) -> Result<Millis> {
        let deadline = moved_at.saturating_add(self.settings.patience(Var::Timeout));
        if time::now() >= deadline {
            let seconds = self.settings.number(Var::Timeout);
            fail!(
                Failed,
                "{}: the line took nothing for {} s; check flow control, or raise --timeout",
                self.path,
                seconds
            );
        }
        Ok(deadline)
    }

    /// Counts keys that a stalled line had no room for.
    pub fn drop_keys(&mut self, count: usize) {
        if self.dropped == 0 {
            warn!("{}: the line is stalled; keys are dropped until it moves, but escapes work", self.path);
        }
        self.dropped += count;
    }

    pub(super) fn report_dropped(&mut self) {
        if self.dropped > 0 {
            warn!("{}: {} bytes were dropped, not sent", self.path, self.dropped);
            self.dropped = 0;
        }
    }

    /// Bytes in our queue and the driver's.
    pub(super) fn unsent(&self) -> usize {
        self.outgoing.len() + self.line.as_ref().map_or(0, Line::unsent)
    }

    pub(super) fn is_drained(&self) -> bool {
        self.outgoing.is_empty() && self.line.as_ref().is_none_or(Line::is_drained)
    }

    /// Waits until all that was queued is on the wire.
    pub fn drain(&mut self) -> Result {
        let (mut unsent, mut moved_at) = (0, 0);
        while !self.is_drained() {
            if unsent != self.unsent() || moved_at == 0 {
                (unsent, moved_at) = (self.unsent(), time::now());
            }
            let deadline = self.deadline_since(moved_at)?;
            if self.outgoing.is_empty() {
                self.step(time::after(DRAIN_CHECK))?;
            } else {
                // A far end that echoes takes no more until its echo is read.
                self.wait(deadline)?;
            }
        }
        Ok(())
    }
}
