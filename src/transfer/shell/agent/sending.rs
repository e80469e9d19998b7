//! Handing a piece to the line, slowly enough that stray output can still stop it.

use super::channel::{Channel, LONGEST_REPLY, STEP};
use crate::error::Result;
use crate::sys::time::Millis;

/// How far a piece is handed over ahead of the wire.
const LEAD: Millis = 150;
/// What `Link::write` takes at once, less room for a request.
const LARGEST_STEP: usize = 34 * 1024;

impl Channel<'_> {
    /// Hands a piece over as the wire takes it, and listens meanwhile. Stray output withdraws it, or if it
    /// cannot be repeated, holds it up. Returns how many bytes may still be on their way, if all have gone.
    pub(super) fn send(&mut self, bytes: &[u8], can_repeat: bool) -> Result<Option<usize>> {
        let (rate, mut start, mut done) = (self.pace.rate(self.link.settings()), self.link.now(), 0);
        let within = |time: Millis| (rate.saturating_mul(time) / 1000 + 1).min(bytes.len() as u64) as usize;
        // A redrawn echo cannot be told from other output.
        let can_tell = !self.is_redrawn || !self.echoes;
        loop {
            let due = within(self.link.now() - start + LEAD).min(done + LARGEST_STEP);
            self.hand_over(&bytes[std::mem::replace(&mut done, due)..due])?;
            if done == bytes.len() {
                let time = self.link.now() - start;
                let gone = time * (1 << 16) / self.sending_time(1 << 16).max(1);
                return Ok(Some((done as u64).saturating_sub(gone) as usize));
            }
            let deadline = self.link.after(STEP);
            while let Some(byte) = self.hear(deadline)? {
                self.early.push_back(byte);
            }
            self.early.drain(..self.early.len().saturating_sub(3 * LONGEST_REPLY));
            if can_tell && self.watch.has_stray(&self.nonce) {
                let stopped_at = self.link.now();
                if can_repeat || !self.await_stillness()? {
                    self.link.retract();
                    return Ok(None);
                }
                self.watch.forget();
                start += self.link.now() - stopped_at;
            }
        }
    }
}
