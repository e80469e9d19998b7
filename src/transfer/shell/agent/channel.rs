//! The line, as a carrier of replies that noise cannot falsify.
//!
//! A reply is printed twice between three markers, and counts only if both copies agree. A marker is a
//! nonce and `=`, which never stand together in what we send, so an echo cannot pass for one.

use super::timeouts::ReplyTimeout;
use crate::error::Result;
use crate::nonce::nonce;
use crate::screen::beautify::Beautifier;
use crate::session::Link;
use crate::settings::{Settings, Var};
use crate::sys::time::Millis;

/// What Linux lets a program read as one line, less our own words.
pub const LONGEST_SCRIPT: usize = 3800;
/// Room for a path.
const LONGEST_REPLY: usize = 4200;
/// About the length of a reply on the wire.
const USUAL_REPLY: usize = 200;
/// The control characters that a reply may hold: those of the test for tmux, screen and conserver.
const KEPT_CONTROLS: &[u8] = b"\x01\x02\x05";

pub enum Reply {
    Whole(Vec<u8>),
    /// A marker came, but no two copies that agree.
    Damaged,
    Missing,
}

pub struct Channel<'a> {
    pub link: &'a mut dyn Link,
    pub nonce: Vec<u8>,
    pub timeout: ReplyTimeout,
    /// The far end's terminal sends our bytes back, and control characters as two.
    pub echoes: bool,
    /// The last reply ended in CR LF: the far end puts a CR before each LF.
    pub adds_returns: bool,
    /// What comes is a screen that tmux or the like has drawn, and not the bytes that the far end printed.
    pub is_redrawn: bool,
    /// The bytes that went over the wire, for the meter.
    pub sent: u64,
    pub received: u64,
    /// How much of a marker the last bytes were.
    matched: usize,
}

impl<'a> Channel<'a> {
    pub fn new(link: &'a mut dyn Link) -> Channel<'a> {
        Channel::with_nonce(link, nonce())
    }

    pub fn with_nonce(link: &'a mut dyn Link, nonce: Vec<u8>) -> Channel<'a> {
        Channel {
            link,
            nonce,
            timeout: ReplyTimeout::new(),
            echoes: true,
            adds_returns: false,
            is_redrawn: false,
            sent: 0,
            received: 0,
            matched: 0,
        }
    }

    pub fn settings(&self) -> &Settings {
        self.link.settings()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result {
        self.sent += bytes.len() as u64;
        self.link.write(bytes)
    }

    /// Writes optional control characters, unless `printable` is on.
    pub fn write_controls(&mut self, keys: &[u8]) -> Result {
        if self.settings().on(Var::Printable) { Ok(()) } else { self.write(keys) }
    }

    /// The longest that `count` bytes and their reply are on the wire. A format may have up to 12 bits.
    pub fn round_trip(&self, count: usize) -> Millis {
        self.settings().sending_time(USUAL_REPLY + if self.echoes { 2 * count } else { count * 6 / 5 })
    }

    /// When the reply to `count` bytes is overdue.
    pub fn deadline(&self, count: usize) -> Millis {
        self.link.after(self.timeout.get() + self.round_trip(count))
    }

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
        let (mut filter, mut kept, mut text) = (Beautifier::default(), Vec::new(), Vec::new());
        while let Some(byte) = self.link.read(deadline)? {
            self.received += 1;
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
    pub fn reply(&mut self, mut deadline: Millis, is_impatient: bool) -> Result<Reply> {
        let mut previous = None;
        while let Some(current) = self.read_to_marker(deadline)? {
            if !current.is_empty() && previous.as_ref() == Some(&current) {
                self.adds_returns = self.skip(b'\r')?;
                self.skip(b'\n')?;
                return Ok(Reply::Whole(current));
            }
            // A redrawn screen shows old markers again.
            if is_impatient && !self.is_redrawn {
                deadline = deadline.min(self.link.after(self.timeout.get() / 4 + self.round_trip(0)));
            }
            previous = Some(current);
        }
        Ok(if previous.is_some() { Reply::Damaged } else { Reply::Missing })
    }

    fn skip(&mut self, wanted: u8) -> Result<bool> {
        let deadline = if self.is_redrawn { 0 } else { self.deadline(0) };
        let is_there = self.link.peek(deadline)? == Some(wanted);
        if is_there {
            self.link.skip();
        }
        Ok(is_there)
    }
}
