//! Writing a piece slowly enough that stray output can still stop it.

use super::channel::{Channel, MAX_REPLY};
use super::echo::EchoWindow;
use super::terminal::Echo;
use crate::error::Result;
use crate::sys::time::Millis;
use crate::transfer::timing;

/// What `Link::write` takes at once, less room for a request.
const MAX_STEP: usize = 34 * 1024;

impl Channel<'_> {
    /// Writes a piece at the wire's rate, and reads meanwhile. Once all is written, it returns how many bytes
    /// may still be on their way.
    ///
    /// Stray output aborts a piece that `can_repeat`: the rest is discarded, and the result is None. Any other
    /// piece pauses until the line is quiet, and is aborted only at the deadline.
    pub(super) fn send(&mut self, bytes: &[u8], can_repeat: bool) -> Result<Option<usize>> {
        // Bytes are due at `rate` from `start` on. After a wait, `start` moves forward, so that no burst
        // follows.
        let (rate, mut start, mut done) = (self.estimator.rate(self.link.settings()), self.link.now(), 0);
        let within =
            |time: Millis| (rate.saturating_mul(time) / timing::SECOND + 1).min(bytes.len() as u64) as usize;
        // Under tmux or screen, an echo cannot be told from other output.
        let can_detect_stray = !self.terminal.is_multiplexed || !self.terminal.echoes();
        let in_flight = self.estimator.in_flight(self.link.settings(), self.is_behind_server);
        let mut window = EchoWindow::new(self.counts.received, in_flight);
        loop {
            let now = self.link.now();
            let due = within(now - start + timing::SEND_AHEAD).min(done + MAX_STEP).max(done);
            let is_windowed = self.terminal.echo == Echo::Regular && can_detect_stray;
            let count =
                if is_windowed { window.admit(&bytes[done..due], self.counts.received) } else { due - done };
            self.write_unchecked(&bytes[done..done + count])?;
            done += count;
            if done == bytes.len() {
                let gone = (self.link.now() - start) * (1 << 16) / self.sending_time(1 << 16).max(1);
                return Ok(Some((done as u64).saturating_sub(gone) as usize));
            }
            if done < due {
                self.write_unchecked(window.take_resume_keys())?;
                self.await_echo(&window)?;
                start = start.max(self.link.now().saturating_sub(done as u64 * timing::SECOND / rate));
            } else {
                self.listen(&|_| false)?;
            }
            if can_detect_stray && self.restart.monitor.has_stray(&self.marker.nonce) {
                let stopped_at = self.link.now();
                if can_repeat || !self.await_quiet()? {
                    self.link.control().discard_unsent();
                    return Ok(None);
                }
                self.restart.monitor.forget();
                start += self.link.now() - stopped_at;
            }
        }
    }

    /// Waits until the window has room, or stray output has come.
    fn await_echo(&mut self, window: &EchoWindow) -> Result {
        let idle_timeout = timing::ECHO_TIMEOUT + self.latency() + self.round_trip(0);
        let mut received_at = self.link.now();
        while !window.is_half_free(self.counts.received)
            && !self.restart.monitor.has_stray(&self.marker.nonce)
        {
            let before = self.counts.received;
            self.listen(&|received| window.is_half_free(received))?;
            if self.counts.received > before {
                received_at = self.link.now();
            }
            if self.link.now() >= received_at + idle_timeout {
                self.terminal.echo = Echo::Irregular;
                break;
            }
        }
        Ok(())
    }

    /// Reads ahead for one poll interval, or until the count of received bytes `is_enough`.
    fn listen(&mut self, is_enough: &dyn Fn(u64) -> bool) -> Result {
        let deadline = self.link.after(timing::POLL_INTERVAL);
        while let Some(byte) = self.read_byte(if is_enough(self.counts.received) { 0 } else { deadline })? {
            self.read_ahead.push_back(byte);
        }
        self.read_ahead.drain(..self.read_ahead.len().saturating_sub(3 * MAX_REPLY));
        Ok(())
    }
}
