//! Reading replies that noise cannot falsify.
//!
//! A reply is printed twice between three markers, and counts only if both copies agree. A marker is a
//! nonce and `=`, which never stand together in what we send, so an echo cannot pass for one.

use super::channel::{Channel, LONGEST_REPLY};
use crate::error::Result;
use crate::screen::beautify::Beautifier;
use crate::sys::time::{Millis, NEVER};

/// The control characters that a reply may hold: those of the test for tmux, screen and conserver.
const KEPT_CONTROLS: &[u8] = b"\x01\x02\x05";

pub enum Reply {
    Whole(Vec<u8>),
    /// A marker came, but no two copies that agree.
    Damaged,
    Missing,
}

impl Channel<'_> {
    /// Appends `byte` to `data`, unless it belongs to a marker. Tells if it was a marker's last.
    fn match_marker(&mut self, byte: u8, data: &mut Vec<u8>) -> bool {
        if byte != self.nonce.get(self.matched).copied().unwrap_or(b'=') {
            data.extend_from_slice(&self.nonce[..std::mem::take(&mut self.matched)]);
            if byte != self.nonce[0] {
                data.push(byte);
                return false;
            }
        }
        self.matched = (self.matched + 1) % (self.nonce.len() + 1);
        self.matched == 0
    }

    /// Waits for bytes, and appends those before the next marker as they are. Tells if the marker has come,
    /// or with None, that nothing has.
    pub fn read_data(&mut self, data: &mut Vec<u8>, mut deadline: Millis) -> Result<Option<bool>> {
        let mut outcome = None;
        while let Some(byte) = self.link.read(deadline)? {
            (outcome, deadline) = (Some(false), 0);
            self.received += 1;
            if self.match_marker(byte, data) {
                self.watch.note_marker();
                return Ok(Some(true));
            }
        }
        Ok(outcome)
    }

    /// Takes the bytes out of `data`, without the CRs that the far end's terminal added.
    /// Unless it `is_all`, a final CR stays, as its LF may follow.
    pub fn remove_returns(&self, data: &mut Vec<u8>, is_all: bool) -> Vec<u8> {
        let mut bytes = std::mem::take(data);
        if self.adds_returns {
            if !is_all && bytes.last() == Some(&b'\r') {
                data.extend(bytes.pop());
            }
            let mut length = 0;
            for at in 0..bytes.len() {
                bytes[length] = bytes[at];
                length += usize::from(!bytes[at..].starts_with(b"\r\n"));
            }
            bytes.truncate(length);
        }
        bytes
    }

    /// The text before the next marker, unless the deadline comes first. It leaves out line ends and escape
    /// sequences, which tmux and screen put anywhere.
    pub fn read_to_marker(&mut self, deadline: Millis) -> Result<Option<Vec<u8>>> {
        self.read_to_marker_within(deadline, NEVER)
    }

    /// The same, but it also gives up after a silence of `patience`.
    fn read_to_marker_within(&mut self, deadline: Millis, patience: Millis) -> Result<Option<Vec<u8>>> {
        let (mut filter, mut kept, mut text) = (Beautifier::default(), Vec::new(), Vec::new());
        while let Some(byte) = self.next_byte(deadline.min(self.link.after(patience)))? {
            kept.clear();
            filter.apply(&[byte], KEPT_CONTROLS, &mut kept);
            if kept.iter().any(|&byte| self.match_marker(byte, &mut text)) {
                return Ok(Some(text));
            }
            if text.len() > LONGEST_REPLY {
                text.clear();
            }
        }
        Ok(None)
    }

    /// The next reply. With `is_impatient`, one that has begun and broken off is not waited for to the deadline.
    pub fn reply(&mut self, deadline: Millis, is_impatient: bool) -> Result<Reply> {
        let (mut previous, mut patience) = (None, NEVER);
        while let Some(current) = self.read_to_marker_within(deadline, patience)? {
            if !current.is_empty() && previous.as_ref() == Some(&current) {
                self.watch.note_marker();
                self.adds_returns = self.skip(b'\r')?;
                self.skip(b'\n')?;
                return Ok(Reply::Whole(current));
            }
            // A redrawn screen shows old markers again.
            if is_impatient && !self.is_redrawn {
                patience = self.timeout.get() / 4 + self.round_trip(0);
            }
            previous = Some(current);
        }
        self.look()?;
        Ok(if previous.is_some() { Reply::Damaged } else { Reply::Missing })
    }

    fn skip(&mut self, wanted: u8) -> Result<bool> {
        let deadline = if self.is_redrawn { 0 } else { self.deadline(0) };
        let next =
            if self.early.is_empty() { self.link.peek(deadline)? } else { self.early.front().copied() };
        if next == Some(wanted) {
            self.next_byte(0)?;
        }
        Ok(next == Some(wanted))
    }

    fn next_byte(&mut self, deadline: Millis) -> Result<Option<u8>> {
        if self.early.is_empty() { self.hear(deadline) } else { Ok(self.early.pop_front()) }
    }
}
