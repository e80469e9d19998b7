//! The queue to the line.

use super::Session;
use crate::error::Result;
use crate::line::Line;
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::user::report;
use crate::{bytemap, fail, warn};

/// Room for the largest piece of a transfer, were every byte of it quoted.
const CAPACITY: usize = 36 * 1024;
/// How often a full line is tried. A UART's driver has room long before poll(2) says so.
const RETRY: Millis = 250;
/// How often to ask the driver about its own queue. Nothing announces that it is empty.
pub(super) const DRAIN_CHECK: Millis = 5;

const LARGEST_CHIP_BUFFER: usize = 640;
/// Well under the minute after which the far end of a put gives up and returns to its prompt.
pub(super) const SHELF_LIFE: Millis = 30_000;

impl Session {
    /// How many bytes `queue` may be given.
    pub fn room(&self) -> usize {
        CAPACITY.saturating_sub(self.outgoing.len())
    }

    /// Queues keys, or text that stands for them: with `raise`, `omap` and the local echo.
    pub fn type_out(&mut self, keys: &[u8]) -> Result {
        let (mut raised, mut mapped) = (None, Vec::new());
        let keys = if self.settings.on(Var::Raise) { raised.insert(keys.to_ascii_uppercase()) } else { keys };
        if self.settings.on(Var::Halfduplex) {
            report::echo_keys(keys);
        }
        self.queue(bytemap::map(self.settings.number(Var::Omap), keys, &mut mapped))
    }

    /// Sends what the line takes now, and queues the rest.
    pub fn queue(&mut self, mut bytes: &[u8]) -> Result {
        self.check_expiry()?;
        let parity = self.settings.number(Var::Parity);
        if self.outgoing.is_empty() {
            if parity == 0 && !self.is_paced() {
                // A failure shows again when the queue is written.
                let written = self.line.as_ref().and_then(|line| line.write(bytes).ok()).unwrap_or(0);
                self.note_written(written);
                bytes = &bytes[written..];
            }
            if bytes.is_empty() {
                return Ok(());
            }
            self.moved_at = time::now().max(self.paused_until);
        }
        let start = self.outgoing.len();
        self.outgoing.push(bytes);
        if parity != 0 {
            self.outgoing[start..].iter_mut().for_each(|byte| *byte = bytemap::with_parity(parity, *byte));
        }
        Ok(())
    }

    fn is_paced(&self) -> bool {
        self.settings.on(Var::Chardelay) || self.settings.on(Var::Linedelay)
    }

    fn note_written(&mut self, count: usize) {
        self.bytes_sent += count as u64;
        if self.expires_at != NEVER && count > 0 {
            self.expires_at = time::after(SHELF_LIFE);
        }
    }

    /// After a long stop or stall, the bytes of a file could reach a prompt, and be run.
    pub(super) fn check_expiry(&mut self) -> Result {
        if self.expires_at != NEVER && time::now() > self.expires_at {
            self.expires_at = NEVER;
            self.discard_unsent();
            fail!(Failed, "the transfer stood still for {} s, and was given up", SHELF_LIFE / 1000);
        }
        Ok(())
    }

    pub fn discard_unsent(&mut self) {
        self.outgoing.clear();
        self.line.iter().for_each(Line::discard_unsent);
    }

    /// Waits, showing what comes, until the driver has taken all that is queued.
    pub fn flush(&mut self) -> Result {
        // At least once, so that ^C and the far end are heard.
        self.wait(0)?;
        while !self.outgoing.is_empty() {
            self.wait(self.stall_deadline()?)?;
        }
        Ok(())
    }

    /// Queues any amount, through `omap`, waiting for room.
    pub fn send(&mut self, bytes: &[u8]) -> Result {
        for piece in bytemap::map(self.settings.number(Var::Omap), bytes, &mut Vec::new()).chunks(4096) {
            while self.room() < piece.len() {
                self.wait(self.stall_deadline()?)?;
            }
            self.queue(piece)?;
        }
        Ok(())
    }

    /// Queues what an escape sends. It does not wait, as a stalled line would then trap the user.
    pub fn send_or_refuse(&mut self, bytes: &[u8]) -> Result {
        if self.keyboard.is_terminal && self.room() < bytes.len() {
            fail!(Failed, "{}: the line is stalled; nothing was sent", self.path);
        }
        self.send(bytes)
    }

    /// The events that the queue waits for on the line, and when it needs attention without one.
    pub(super) fn sending_needs(&self) -> (i16, Millis) {
        if self.outgoing.is_empty() || self.line.is_none() {
            return (0, NEVER);
        }
        if self.is_paced() && time::now() < self.paused_until {
            return (0, self.paused_until);
        }
        // A line that is plainly stuck is left to poll(2), so that waiting costs nothing.
        (libc::POLLOUT, if time::now() < self.stalls_at() { time::after(RETRY) } else { NEVER })
    }

    pub(super) fn transmit(&mut self) -> Result {
        if self.line.is_none() {
            return Ok(());
        }
        self.check_expiry()?;
        let (length, pause) = self.next_burst();
        let Ok(written) = self.line()?.write(&self.outgoing[..length]) else { return self.lose_line() };
        if written > 0 {
            self.outgoing.consume(written);
            self.note_written(written);
            self.moved_at = time::now();
            if written == length && pause > 0 {
                // The pause starts when the burst has left the wire. The clock is coarse by 1 ms.
                let on_its_way = self.line.as_ref().map_or(0, Line::unsent).max(written.min(64));
                self.paused_until = self.moved_at + self.settings.wire_time(on_its_way) + pause + 1;
                self.moved_at = self.paused_until;
            }
            self.report_dropped();
        }
        Ok(())
    }

    /// How many queued bytes may go at once, and the pause after them.
    fn next_burst(&self) -> (usize, Millis) {
        let [per_byte, per_line] =
            [Var::Chardelay, Var::Linedelay].map(|var| Millis::from(self.settings.number(var)));
        let mask = if self.settings.on(Var::Parity) { 0x7f } else { 0xff };
        let most = if per_byte > 0 { self.outgoing.len().min(1) } else { self.outgoing.len() };
        let ends_line = |byte: &u8| matches!(byte & mask, b'\r' | b'\n');
        match (per_line > 0).then(|| self.outgoing[..most].iter().position(ends_line)).flatten() {
            Some(at) => (at + 1, per_byte.max(per_line)),
            None => (most, per_byte),
        }
    }

    /// When a line that takes nothing counts as stalled. A USB driver takes bytes only by the packet.
    pub fn stalls_at(&self) -> Millis {
        self.moved_at + 2000 + self.settings.wire_time(256)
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

    /// Whether the driver has taken all that was queued.
    pub fn is_idle(&self) -> bool {
        self.outgoing.is_empty()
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
            // Some adapters never say that their own buffer is empty.
            if unsent == 0 && time::now() > moved_at + 100 + self.settings.wire_time(LARGEST_CHIP_BUFFER) {
                break;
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
