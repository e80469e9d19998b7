//! Recognising a console server that turns us away because its port is in use.
//!
//! Such a refusal is a short message, such as `Port already in use`, at the very start. The server then closes at
//! once and reads nothing more. Any other close is the loss of a connection that worked.

use crate::list::Gather;
use crate::sys::time::{self, Millis};
use crate::text;

/// The longest message that can be a refusal.
const MAX_REFUSAL: usize = 200;
/// A refusal comes within this time of connecting.
const MESSAGE_WITHIN: Millis = 5000;
/// The server closes within this time of its refusal.
const CLOSES_WITHIN: Millis = 500;

/// What happened at the start of a connection.
#[derive(Default)]
pub struct ConnectionStart {
    /// `None` if another process made the connection.
    connected_at: Option<Millis>,
    /// The first bytes received. One more than `MAX_REFUSAL` are kept, to show that there were too many.
    first_bytes: Vec<u8>,
    first_received_at: Millis,
    /// We have sent data since the first bytes came.
    has_replied: bool,
}

impl ConnectionStart {
    pub fn now() -> ConnectionStart {
        ConnectionStart { connected_at: Some(time::now()), ..ConnectionStart::default() }
    }

    pub fn note_received(&mut self, data: &[u8]) {
        if self.first_bytes.is_empty() {
            self.first_received_at = time::now();
        }
        let room = (MAX_REFUSAL + 1).saturating_sub(self.first_bytes.len());
        self.first_bytes.extend_from_slice(&data[..data.len().min(room)]);
    }

    pub fn note_sent(&mut self, count: usize) {
        self.has_replied |= count > 0 && !self.first_bytes.is_empty();
    }

    /// Call this once the server has closed. If it was a refusal, returns the text line that says "in use" or
    /// "busy". `has_read_all` says whether the server has taken all that we sent.
    pub fn refusal(&self, has_read_all: bool) -> Option<&[u8]> {
        let is_brief = self.first_bytes.len() <= MAX_REFUSAL
            && self.first_received_at <= self.connected_at? + MESSAGE_WITHIN
            && time::now() <= self.first_received_at + CLOSES_WITHIN;
        if !is_brief || self.has_replied && has_read_all {
            return None;
        }
        self.first_bytes.split(|byte| !(b' '..=b'~').contains(byte)).find(|line| {
            // Lower-case letters, and spaces for all else, so that only whole words match.
            let words =
                line.iter().map(|byte| if byte.is_ascii_alphabetic() { byte | 0x20 } else { b' ' }).gather();
            let words = text!(" {} ", words);
            text::contains(&words, b" in use ") || text::contains(&words, b" busy ")
        })
    }
}
