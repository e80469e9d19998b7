//! What the line has brought since we last entered a line there. It is all that outlasts an action.
//!
//! The console's model is a function of bytes and pauses, so these give it back whoever has read them: the screen,
//! a script, a local program or an earlier action. Keeping them costs a short copy for each read, and no parsing.

/// Stands where an unfinished line has stood still. It is ASCII's SYN, which a line sends while it is idle.
pub const PAUSE: u8 = 0x16;
/// How many milliseconds a line must stand still to be taken for a prompt.
pub const SETTLING_TIME: u64 = 300;
/// At least this many bytes are kept on each side of the last pause, and at most twice as many.
const KEPT: usize = 512;

#[derive(Default)]
pub struct Recent {
    bytes: Vec<u8>,
    /// How many of them go up to the last pause. No amount of chatter pushes those out.
    before_pause: usize,
    heard_at: u64,
}

impl Recent {
    pub fn hear(&mut self, read: &[u8], now: u64) {
        let has_stood = now - std::mem::replace(&mut self.heard_at, now) >= SETTLING_TIME;
        if has_stood && !matches!(self.bytes.last(), None | Some(b'\r' | b'\n')) {
            self.bytes.push(PAUSE);
            self.keep_end(0);
            self.before_pause = self.bytes.len();
        }
        self.append(&read[read.len().saturating_sub(KEPT)..]);
        // A kernel message that follows a question at once leaves no pause, so further ones must not push it out.
        while let [lines @ .., b'\n'] = &self.bytes[self.before_pause..] {
            let Some(at) = lines.iter().rposition(|&byte| byte == b'\n') else { break };
            let [b'\n', b'[', b' ' | b'0'..=b'9', ..] = lines[at..] else { break };
            self.bytes.truncate(self.before_pause + at + 1);
        }
        self.keep_end(self.before_pause);
    }

    /// For bytes that have their pauses marked already.
    pub fn append(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    fn keep_end(&mut self, start: usize) {
        if self.bytes.len() > start + 2 * KEPT {
            self.bytes.drain(start..self.bytes.len() - KEPT);
        }
    }

    /// A line end answers whatever was asked. Other keys may leave the question standing, even ^C.
    pub fn note_sent(&mut self, keys: &[u8]) {
        if keys.iter().any(|key| matches!(key, b'\r' | b'\n')) {
            self.forget();
        }
    }

    pub fn forget(&mut self) {
        self.bytes.clear();
        self.before_pause = 0;
    }

    /// All but the last `unread`, which the caller is yet to read from the line.
    pub fn without(&self, unread: usize) -> &[u8] {
        &self.bytes[..self.bytes.len().saturating_sub(unread).max(self.before_pause)]
    }
}
