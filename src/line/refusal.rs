//! Telling a server that has turned us away from one that has closed a connection that worked.
//!
//! A refusal is a few words at the very start, after which the server closes at once and reads nothing more.

use crate::list::Gather;
use crate::sys::time::{self, Millis};
use crate::text;

const MAX_REFUSAL: usize = 200;
/// How soon after connecting its words come, and how soon after them the server closes.
const WORDS_WITHIN: Millis = 5000;
const CLOSES_WITHIN: Millis = 500;

/// How a connection has begun.
#[derive(Default)]
pub struct Beginning {
    /// None, if another process has begun it.
    connected_at: Option<Millis>,
    first_words: Vec<u8>,
    heard_at: Millis,
    has_replied: bool,
}

impl Beginning {
    pub fn now() -> Beginning {
        Beginning { connected_at: Some(time::now()), ..Beginning::default() }
    }

    pub fn note_heard(&mut self, data: &[u8]) {
        if self.first_words.is_empty() {
            self.heard_at = time::now();
        }
        let room = (MAX_REFUSAL + 1).saturating_sub(self.first_words.len());
        self.first_words.extend_from_slice(&data[..data.len().min(room)]);
    }

    pub fn note_sent(&mut self, count: usize) {
        self.has_replied |= count > 0 && !self.first_words.is_empty();
    }

    /// The line in which a server that has just closed says that it is in use, if that is why.
    pub fn refusal(&self, has_read_all: bool) -> Option<&[u8]> {
        let is_brief = self.first_words.len() <= MAX_REFUSAL
            && self.heard_at <= self.connected_at? + WORDS_WITHIN
            && time::now() <= self.heard_at + CLOSES_WITHIN;
        if !is_brief || self.has_replied && has_read_all {
            return None;
        }
        self.first_words.split(|byte| !(b' '..=b'~').contains(byte)).find(|line| {
            let words =
                line.iter().map(|byte| if byte.is_ascii_alphabetic() { byte | 0x20 } else { b' ' }).gather();
            let words = text!(" {} ", words);
            text::contains(&words, b" in use ") || text::contains(&words, b" busy ")
        })
    }
}
