//! The line as dialers and file transfers see it: plain blocking calls, which a test can fake.

use super::Session;
use super::send::SHELF_LIFE;
use crate::error::Result;
use crate::settings::Settings;
use crate::sys::time::{self, Millis, NEVER};
use crate::user::keyboard::Mode;

/// What is read here is not shown. Any call may fail for ^C, a signal or a lost line.
pub trait Link {
    fn settings(&self) -> &Settings;
    /// The next byte, which stays there. None, if the deadline has come: a far end that babbles cannot put it off.
    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>>;
    fn skip(&mut self);
    /// Queues up to 36 KiB.
    fn write(&mut self, bytes: &[u8]) -> Result;
    /// Shows what was read, and waits until it is out.
    fn show(&mut self, bytes: &[u8]) -> Result;
    /// Takes back what has not been sent.
    fn retract(&mut self);
    /// While on, what has waited too long to be sent is dropped, with an error.
    fn set_perishable(&mut self, on: bool);
    /// Drops DTR for a moment, if the line has one, which hangs a modem up and wakes it.
    fn reset_modem(&mut self) -> Result;
    /// The program is ending, and the terminal may be gone. The far end is still to be tidied.
    fn ignore_user(&mut self);

    fn read(&mut self, deadline: Millis) -> Result<Option<u8>> {
        let byte = self.peek(deadline)?;
        if byte.is_some() {
            self.skip();
        }
        Ok(byte)
    }

    /// Like `read`, with a deadline that is set only if there is a wait.
    fn read_within(&mut self, patience: Millis) -> Result<Option<u8>> {
        match self.read(0)? {
            None => self.read(time::after(patience)),
            byte => Ok(byte),
        }
    }

    /// Throws away what comes until the deadline.
    fn pass_time(&mut self, deadline: Millis) -> Result {
        while self.read(deadline)?.is_some() {}
        Ok(())
    }
}

impl Link for Session {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>> {
        while self.incoming.is_empty() {
            if time::now() >= deadline {
                return Ok(None);
            }
            self.step(deadline)?;
        }
        Ok(self.incoming.first().copied())
    }

    fn skip(&mut self) {
        self.incoming.consume(1);
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        // What is still queued from earlier tries must go first, or a stalled line would fill memory.
        while self.room() < bytes.len() && !self.outgoing.is_empty() {
            self.incoming.clear();
            self.step(self.stall_deadline()?)?;
        }
        self.queue(bytes)
    }

    fn show(&mut self, bytes: &[u8]) -> Result {
        self.screen.show(bytes, &self.settings)?;
        while self.screen.backlog() > 0 {
            self.step(NEVER)?;
        }
        Ok(())
    }

    fn retract(&mut self) {
        self.discard_unsent();
    }

    fn set_perishable(&mut self, on: bool) {
        self.expires_at = if on { time::after(SHELF_LIFE) } else { NEVER };
    }

    fn reset_modem(&mut self) -> Result {
        for &level in &[0, libc::TIOCM_DTR] {
            if self.line()?.set_signals(libc::TIOCM_DTR, level).is_ok() {
                self.pause_until(time::after(300))?;
            }
        }
        // Answers to an earlier try must not be taken for answers to this one.
        self.pass_time(time::after(20))
    }

    fn ignore_user(&mut self) {
        self.keyboard.set_mode(Mode::Released);
        self.is_alone = true;
    }
}
