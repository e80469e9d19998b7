//! The receive queue: bytes that were read from the line, and not yet shown or consumed.
//!
//! The line is read only while this is empty. That bounds it, and slows the far end when we are slow. There are two
//! exceptions. During RFC 2217's negotiation, the server's answers come among the data, so reading goes on up to
//! `READ_SIZE`. And poll(2) reports a hang-up unasked, which leads to a read.

use super::recent::Recent;
use crate::feature::Feature;
use crate::line::Line;
use crate::queue::Queue;
use crate::settings::{Settings, Var};
use crate::{bytemap, sys, warn};

/// Sized for a socket. A serial port gives at most 4 KiB in one read, so the rest of the buffer is never paged in.
const READ_SIZE: usize = 16 * 1024;
/// After a read of this many bytes, more are likely waiting, so the next read skips poll(2).
/// That saves a quarter of the CPU time under a flood.
const FLOOD_SIZE: usize = 1024;
/// After this many reads without a poll, one is made, so that keys and signals are noticed.
const MAX_SKIPPED_POLLS: u8 = 7;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Reading {
    /// Read when poll(2) says that there is input.
    #[default]
    Polled,
    /// Input is streaming in, so read without asking poll(2) first.
    Flooded,
    /// Read no more.
    Stopped,
}

#[derive(Default)]
pub struct Inbox {
    queue: Queue,
    reading: Reading,
    skipped_polls: u8,
    received: u64,
    parity_errors: u64,
    /// Empty in a build without `copy`, where nothing uses the console's model.
    recent: [Recent; Feature::Copy.slots()],
}

impl Inbox {
    pub fn bytes(&self) -> &[u8] {
        &self.queue
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn consume(&mut self, count: usize) {
        self.queue.consume(count.min(self.queue.len()));
    }

    pub fn clear(&mut self) {
        self.queue.clear();
    }

    /// What `Recent` has kept, less what is still in the queue.
    pub(super) fn recent(&self) -> &[u8] {
        self.recent.first().map_or(&[], |recent| recent.without(self.queue.len()))
    }

    #[inline(always)]
    pub(super) fn seed_recent(&mut self, bytes: &[u8]) {
        self.recent.iter_mut().for_each(|recent| recent.append(bytes));
    }

    #[inline(always)]
    pub(super) fn note_sent(&mut self, keys: &[u8]) {
        if let Some(recent) = self.recent.first_mut() {
            recent.note_sent(keys);
        }
    }

    /// For when the far end may have moved on while we were not reading the line.
    #[inline(always)]
    pub(super) fn forget_recent(&mut self) {
        self.recent.iter_mut().for_each(Recent::forget);
    }

    /// How many bytes the line has brought since the start.
    pub fn received(&self) -> u64 {
        self.received
    }

    pub fn parity_errors(&self) -> u64 {
        self.parity_errors
    }

    pub fn wants_input(&self) -> bool {
        self.is_empty() && self.reading != Reading::Stopped
    }

    pub(super) fn has_room(&self) -> bool {
        self.queue.len() < READ_SIZE && self.reading != Reading::Stopped
    }

    pub fn stop_reading(&mut self) {
        self.reading = Reading::Stopped;
    }

    /// Whether the next read should be made without a poll, and counts that.
    pub fn try_skip_poll(&mut self) -> bool {
        let skips = self.reading == Reading::Flooded && self.skipped_polls < MAX_SKIPPED_POLLS;
        self.skipped_polls = if skips { self.skipped_polls + 1 } else { 0 };
        skips
    }

    /// Reads once, and returns the count. `may_skip_polls` is false while anything else waits for poll(2).
    pub fn read(&mut self, line: &Line, settings: &Settings, may_skip_polls: bool) -> sys::Result<usize> {
        let outcome = line.read(self.queue.tail(), READ_SIZE);
        let count = outcome.unwrap_or(0);
        if self.reading != Reading::Stopped {
            self.reading =
                if may_skip_polls && count >= FLOOD_SIZE { Reading::Flooded } else { Reading::Polled };
        }
        self.received += count as u64;
        let start = self.queue.len() - count;
        if settings.on(Var::Parity) {
            let errors = bytemap::strip_parity(settings.number(Var::Parity), &mut self.queue[start..]);
            if errors > 0 && self.parity_errors == 0 {
                warn!("{}: parity errors on input; check parity and speed; ~%status counts them", line.path);
            }
            self.parity_errors += errors;
        }
        if let Some(recent) = self.recent.first_mut().filter(|_| count > 0) {
            recent.feed(&self.queue[start..], sys::time::now());
        }
        outcome
    }
}
