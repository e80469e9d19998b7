//! The send queue: bytes on their way to the line, and the rules for when they go.

use crate::bytemap::{self, Mapper};
use crate::error::Result;
use crate::fail;
use crate::line::Line;
use crate::queue::Queue;
use crate::settings::{Settings, Var};
use crate::sys::{
    self,
    time::{self, Millis, NEVER},
};

/// Room for the most that a put writes at once, which is 34 KiB.
const CAPACITY: usize = 36 * 1024;
/// How often to write again after the driver took nothing. A UART's driver has room long before
/// poll(2) says so.
const RETRY_INTERVAL: Millis = 250;
/// How long a put may go without writing anything. It is half of the minute after which the agent gives up and
/// returns to the shell's prompt, where bytes that came later would run as commands.
const EXPIRY: Millis = 30_000;
/// How long a line may take nothing, beyond the time for one packet, before it counts as stalled.
const STALL_TIME: Millis = 2000;
/// A USB driver takes bytes only by the packet, so it may take none for as long as one needs on the wire.
const MAX_PACKET: usize = 256;
/// The most that a UART's FIFO is taken to hold, unseen by its driver.
const FIFO_SIZE: usize = 64;

pub struct Outbox {
    queue: Queue,
    /// When the line last took something, or when the queue began to wait for it. During a pause it
    /// is the end of the pause, and so lies in the future.
    last_progress: Millis,
    /// When `chardelay` or `linedelay` lets the next byte go.
    paused_until: Millis,
    /// When to give up, if nothing more has been written by then.
    expires_at: Millis,
    /// For `omap`.
    pub(super) mapper: Mapper,
    sent: u64,
    /// The value of `sent` when the last of those delays began.
    sent_at_pause: u64,
    /// Bytes that were thrown away, and not yet reported.
    dropped: usize,
}

fn is_paced(settings: &Settings) -> bool {
    settings.on(Var::Chardelay) || settings.on(Var::Linedelay)
}

impl Outbox {
    pub fn new() -> Outbox {
        Outbox {
            queue: Queue::default(),
            last_progress: 0,
            paused_until: 0,
            expires_at: NEVER,
            mapper: Mapper::default(),
            sent: 0,
            sent_at_pause: 0,
            dropped: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.queue.len()
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    /// How many bytes `push` may be given.
    pub fn room(&self) -> usize {
        CAPACITY.saturating_sub(self.len())
    }

    /// How many bytes the line has taken since the start.
    pub fn sent(&self) -> u64 {
        self.sent
    }

    pub fn last_progress(&self) -> Millis {
        self.last_progress
    }

    /// For when the line has been with a borrower, which is no stall.
    pub fn restart_stall_timer(&mut self) {
        self.last_progress = time::now();
    }

    pub fn paused_until(&self) -> Millis {
        self.paused_until
    }

    /// When the relay treats a line that takes nothing as stalled, and starts to drop keys. Giving up takes
    /// `timeout`.
    pub fn stalls_at(&self, settings: &Settings) -> Millis {
        self.last_progress + STALL_TIME + settings.wire_time(MAX_PACKET)
    }

    /// Writes what the line takes now, and queues the rest.
    pub fn push(&mut self, mut bytes: &[u8], line: Option<&Line>, settings: &Settings) {
        let parity = settings.number(Var::Parity);
        if self.is_empty() {
            let needs_no_queue = parity == 0 && !is_paced(settings);
            if let Some(line) = line.filter(|_| needs_no_queue) {
                // An error is left for `transmit`, which will meet it again.
                let written = line.write(bytes).unwrap_or(0);
                self.count_written(written);
                bytes = &bytes[written..];
            }
            if bytes.is_empty() {
                return;
            }
            self.last_progress = time::now().max(self.paused_until);
        }
        let start = self.len();
        self.queue.push(bytes);
        if parity != 0 {
            self.queue[start..].iter_mut().for_each(|byte| *byte = bytemap::with_parity(parity, *byte));
        }
    }

    /// Like `push`, but these bytes go before those that are queued.
    pub fn push_front(&mut self, bytes: &[u8], line: Option<&Line>, settings: &Settings) {
        let waiting = std::mem::take(&mut self.queue);
        self.push(bytes, line, settings);
        if !waiting.is_empty() {
            self.queue.push(&waiting);
            self.last_progress = time::now();
        }
    }

    /// The poll(2) events to wait for on the line, and when to call `transmit` even without one.
    pub fn poll_needs(&self, settings: &Settings) -> (i16, Millis) {
        if self.is_empty() {
            return (0, NEVER);
        }
        if is_paced(settings) && time::now() < self.paused_until {
            return (0, self.paused_until);
        }
        // A stalled line is left to poll(2) alone, so that waiting for it costs nothing.
        let is_stalled = time::now() >= self.stalls_at(settings);
        (libc::POLLOUT, if is_stalled { NEVER } else { time::after(RETRY_INTERVAL) })
    }

    /// Writes as much as the line takes and the delays allow, and returns how much that was.
    pub fn transmit(&mut self, line: &Line, settings: &Settings) -> sys::Result<usize> {
        let (length, pause) = self.next_burst(settings);
        let written = line.write(&self.queue[..length])?;
        if written > 0 {
            self.queue.consume(written);
            self.count_written(written);
            self.last_progress = time::now();
            if written == length && pause > 0 {
                // The delay starts when the burst has left the wire, so the bytes in flight are estimated first.
                let since_pause = self.sent - std::mem::replace(&mut self.sent_at_pause, self.sent);
                // cdc-acm reports whole buffers in TIOCOUTQ, which can be more than was written.
                let in_driver = since_pause.min(line.unsent() as u64) as usize;
                // The driver does not count what is in the UART's FIFO.
                let in_flight = in_driver.max(written.min(FIFO_SIZE));
                // The last 1 ms is for the clock's rounding.
                self.paused_until = self.last_progress + settings.wire_time(in_flight) + pause + 1;
                self.last_progress = self.paused_until;
            }
        }
        Ok(written)
    }

    /// How many queued bytes may go at once, and the pause after them.
    fn next_burst(&self, settings: &Settings) -> (usize, Millis) {
        // Telnet asks for a write when it has negotiation to send, and that may be during a delay.
        if is_paced(settings) && time::now() < self.paused_until {
            return (0, 0);
        }
        let [per_byte, per_line] =
            [Var::Chardelay, Var::Linedelay].map(|var| Millis::from(settings.number(var)));
        let mask = if settings.on(Var::Parity) { 0x7f } else { 0xff };
        let most = if per_byte > 0 { self.len().min(1) } else { self.len() };
        let ends_line = |byte: &u8| matches!(byte & mask, b'\r' | b'\n');
        match (per_line > 0).then(|| self.queue[..most].iter().position(ends_line)).flatten() {
            Some(at) => (at + 1, per_byte.max(per_line)),
            None => (most, per_byte),
        }
    }

    /// Also restarts the timer of `set_expiring`.
    fn count_written(&mut self, count: usize) {
        self.sent += count as u64;
        if self.expires_at != NEVER && count > 0 {
            self.set_expiring(true);
        }
    }

    /// While this is on, `check_expiry` fails once nothing has been written for `EXPIRY`.
    pub fn set_expiring(&mut self, on: bool) {
        self.expires_at = if on { time::after(EXPIRY) } else { NEVER };
    }

    pub fn check_expiry(&mut self, line: Option<&Line>) -> Result {
        if self.expires_at != NEVER && time::now() > self.expires_at {
            self.set_expiring(false);
            self.discard(line);
            fail!(Failed, "the transfer stood still for {} s, and was given up", EXPIRY / 1000);
        }
        Ok(())
    }

    /// Empties the queue. With a line, the driver's queue is flushed too.
    pub fn discard(&mut self, line: Option<&Line>) {
        self.queue.clear();
        if let Some(line) = line {
            line.discard_unsent();
        }
    }

    /// Counts bytes that will never be sent. Returns whether they are the first since `take_dropped`.
    pub fn count_dropped(&mut self, count: usize) -> bool {
        self.dropped += count;
        self.dropped == count
    }

    pub fn take_dropped(&mut self) -> usize {
        std::mem::take(&mut self.dropped)
    }
}
