//! The retransmission timeout: how long to wait for a reply before the request is sent again.
//!
//! Noise is cheapest when the wait is short, and a slow or distant far end needs it long. So the wait starts
//! long, and follows what the far end shows that it needs.

use crate::sys::time::Millis;
use crate::transfer::timing;

pub struct ReplyTimeout {
    current: Millis,
    floor: Millis,
}

impl ReplyTimeout {
    pub fn new() -> ReplyTimeout {
        ReplyTimeout { current: timing::FIRST_REPLY_TIMEOUT, floor: timing::MIN_REPLY_TIMEOUT }
    }

    /// The wait, beyond the time on the wire.
    pub fn get(&self) -> Millis {
        self.current
    }

    /// A request was answered at its first try, `delay` later than the wire alone explains. The timeout falls
    /// by a quarter, but keeps a margin of three such delays.
    pub fn note_reply(&mut self, delay: Millis) {
        self.current = (self.current * 3 / 4).max(3 * delay).max(self.floor).min(timing::MAX_REPLY_TIMEOUT);
    }

    /// The shell has taken `delay` to answer at its prompt.
    pub fn allow_for(&mut self, delay: Millis) {
        self.current = self.current.max(2 * delay).min(timing::MAX_REPLY_TIMEOUT);
    }

    /// No reply has come, so we back off.
    pub fn note_silence(&mut self) {
        self.current = timing::MAX_REPLY_TIMEOUT.min(2 * self.current);
    }

    /// A reply that we had given up on has come after all, so the wait was too short.
    pub fn note_late_reply(&mut self) {
        self.floor = self.current.max(2 * self.floor).min(timing::MAX_REPLY_TIMEOUT);
        self.current = self.floor;
    }

    /// Fixes the timeout at its maximum, for requests that cannot be repeated and so must not time out early.
    pub fn keep_longest(&mut self) {
        (self.current, self.floor) = (timing::MAX_REPLY_TIMEOUT, timing::MAX_REPLY_TIMEOUT);
    }
}
