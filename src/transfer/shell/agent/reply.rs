//! Reading replies that noise cannot falsify.
//!
//! A reply is printed twice between three markers, and counts only if both copies agree.

use super::channel::{Channel, MAX_REPLY};
use crate::console::kernel_lines;
use crate::error::Result;
use crate::screen::beautify::Beautifier;
use crate::sys::time::{Millis, NEVER};
use crate::transfer::shell::marker::{self, Found};

/// The control characters that a reply may hold: ^A, ^B and ^E. `probe_checksum` and `control_keys_pass` send
/// them, to find tmux, screen and conserver.
const KEPT_CONTROLS: &[u8] = b"\x01\x02\x05";

pub enum Reply {
    Intact(Vec<u8>),
    /// A marker came, but no two copies that agree.
    Damaged,
    Missing,
}

/// How long to wait for the rest of a reply that has begun.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    ToDeadline,
    /// A short silence ends the wait, since the request can be repeated.
    WhileArriving,
}

impl Channel<'_> {
    /// Appends a piece's bytes to `data` as they are, up to the next marker. The monitor does not see them,
    /// since a file may hold anything; see `rescan`.
    pub fn read_data(&mut self, data: &mut Vec<u8>, deadline: Millis) -> Result<Found> {
        let before = data.len();
        let outcome = self.marker.read(self.link, data, deadline)?;
        self.counts.received += (data.len() - before) as u64;
        if outcome == Found::Marker {
            self.counts.received += self.nonce().len() as u64 + 1;
            self.restart.monitor.note_marker();
        }
        Ok(outcome)
    }

    /// Takes the bytes out of `data`, less the CRs that the far end's terminal has added. See
    /// `marker::strip_cr`.
    pub fn strip_cr(&self, data: &mut Vec<u8>, is_last: bool) -> Vec<u8> {
        if self.terminal.adds_cr { marker::strip_cr(data, is_last) } else { std::mem::take(data) }
    }

    /// The text before the next marker, unless the deadline comes first. It leaves out kernel messages,
    /// and line ends and escape sequences, which tmux and screen put anywhere.
    pub fn read_to_marker(&mut self, deadline: Millis) -> Result<Option<Vec<u8>>> {
        self.read_to_marker_within(deadline, NEVER)
    }

    /// Like `read_to_marker`, but it also gives up after a silence of `idle_timeout`.
    fn read_to_marker_within(&mut self, deadline: Millis, idle_timeout: Millis) -> Result<Option<Vec<u8>>> {
        let (mut filter, mut kept, mut text) = (Beautifier::default(), Vec::new(), Vec::new());
        let mut messages = kernel_lines::Filter::default();
        while let Some(byte) = self.next_byte(deadline.min(self.link.after(idle_timeout)))? {
            kept.clear();
            if !messages.swallows(byte) {
                messages.feed(byte, &mut |byte| filter.apply(&[byte], KEPT_CONTROLS, &mut kept));
            }
            if kept.iter().any(|&byte| self.marker.feed(byte, &mut text)) {
                return Ok(Some(text));
            }
            if text.len() > MAX_REPLY {
                text.clear();
            }
        }
        Ok(None)
    }

    /// Reads the next reply. Its line end shows whether the far end's terminal adds CRs, which is noted.
    pub fn reply(&mut self, deadline: Millis, wait: Wait) -> Result<Reply> {
        let (mut previous, mut idle_timeout) = (None, NEVER);
        while let Some(current) = self.read_to_marker_within(deadline, idle_timeout)? {
            if !current.is_empty() && previous.as_ref() == Some(&current) {
                self.restart.monitor.note_marker();
                self.terminal.adds_cr = self.skip(b'\r')?;
                self.skip(b'\n')?;
                return Ok(Reply::Intact(current));
            }
            // A redrawn screen shows old markers again.
            if wait == Wait::WhileArriving && !self.terminal.is_multiplexed {
                idle_timeout = self.timeout.get() / 4 + self.round_trip(0);
            }
            previous = Some(current);
        }
        self.check_restart()?;
        Ok(if previous.is_some() { Reply::Damaged } else { Reply::Missing })
    }

    /// Consumes the next byte if it is `wanted`, and returns whether it was.
    fn skip(&mut self, wanted: u8) -> Result<bool> {
        let deadline = if self.terminal.is_multiplexed { 0 } else { self.reply_deadline(0) };
        let next = if self.read_ahead.is_empty() {
            self.link.peek(deadline)?
        } else {
            self.read_ahead.front().copied()
        };
        if next == Some(wanted) {
            self.next_byte(0)?;
        }
        Ok(next == Some(wanted))
    }

    fn next_byte(&mut self, deadline: Millis) -> Result<Option<u8>> {
        if self.read_ahead.is_empty() { self.read_byte(deadline) } else { Ok(self.read_ahead.pop_front()) }
    }
}
