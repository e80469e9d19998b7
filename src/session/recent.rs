//! The bytes that were received since we last sent CR or LF.
//!
//! A script's action needs to know what prompt the far end shows, but an earlier action, the screen or a local
//! program may have read it already. So `console` replays these bytes into its model at the start of each action. The
//! model also needs to know where the output was idle, so that is marked. Keeping this costs a short copy for each
//! read.

/// Inserted where the output was idle in the middle of a text line. It is ASCII's SYN, which consoles do not print.
/// If one does, its text line is taken for a prompt too early.
pub const PAUSE: u8 = 0x16;
/// How many milliseconds an unfinished text line must stay unchanged to be taken for a prompt.
pub const SETTLING_TIME: u64 = 300;
/// At least this many bytes are kept on each side of the last pause, and at most twice as many.
const KEPT: usize = 512;

#[derive(Default)]
pub struct Recent {
    bytes: Vec<u8>,
    /// How many of them go up to the last `PAUSE`. Later output never pushes those out, since they end in a prompt.
    before_pause: usize,
    received_at: u64,
}

impl Recent {
    pub fn feed(&mut self, read: &[u8], now: u64) {
        let was_idle = now - std::mem::replace(&mut self.received_at, now) >= SETTLING_TIME;
        if was_idle && !matches!(self.bytes.last(), None | Some(b'\r' | b'\n')) {
            self.bytes.push(PAUSE);
            self.trim_front(0);
            self.before_pause = self.bytes.len();
        }
        self.append(&read[read.len().saturating_sub(KEPT)..]);
        // Deletes whole kernel messages from the end, since many of them would push a prompt out. So "login: [ 1.0]
        // a\n[ 1.1] b\n" becomes "login: [ 1.0] a\n". The first stays, as the model strips it itself.
        while let [lines @ .., b'\n'] = &self.bytes[self.before_pause..] {
            let Some(at) = lines.iter().rposition(|&byte| byte == b'\n') else { break };
            let [b'\n', b'[', b' ' | b'0'..=b'9', ..] = lines[at..] else { break };
            self.bytes.truncate(self.before_pause + at + 1);
        }
        self.trim_front(self.before_pause);
    }

    /// For bytes that have their pauses marked already.
    pub fn append(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Bounds the bytes from `start` on, by dropping the oldest of them.
    fn trim_front(&mut self, start: usize) {
        if self.bytes.len() > start + 2 * KEPT {
            self.bytes.drain(start..self.bytes.len() - KEPT);
        }
    }

    /// CR or LF answers whatever prompt there was. After any other key, even ^C, it may still be waiting.
    pub fn note_sent(&mut self, keys: &[u8]) {
        if keys.iter().any(|key| matches!(key, b'\r' | b'\n')) {
            self.forget();
        }
    }

    pub fn forget(&mut self) {
        self.bytes.clear();
        self.before_pause = 0;
    }

    /// Leaves out the last `unread` bytes, which are still in the inbox, so that the caller does not see them twice.
    /// The count is rough where `feed` has dropped bytes, so the cut never goes into the part before the pause.
    pub fn without(&self, unread: usize) -> &[u8] {
        &self.bytes[..self.bytes.len().saturating_sub(unread).max(self.before_pause)]
    }
}
