//! The line as a protocol sees it: plain blocking calls, which a test can simulate.
//!
//! [`Link`] moves bytes and tells the time. It leads to [`Output`], for what the user gets to see, and to
//! [`Control`], for the little else that a protocol may ask. No method has a default, so a wrapper cannot inherit
//! one that is wrong for it.

use crate::error::{Error, Kind, Result};
use crate::settings::{Settings, Var};
use crate::sys::Watch;
use crate::sys::time::Millis;

/// Bytes that are read here are not shown. Any call that waits may fail for ^C, a signal or a lost line.
pub(crate) trait Link {
    /// The next byte, without consuming it. Once the deadline has passed, the line is not read any more,
    /// so that a far end that never stops sending cannot keep the caller waiting. A deadline of 0 never waits.
    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>>;
    /// Consumes the byte that `peek` returned.
    fn skip(&mut self);
    /// Queues up to 36 KiB for the line, and waits for room if it must. What comes during that wait is discarded,
    /// since a far end that echoes takes no more until its echo is read.
    fn write(&mut self, bytes: &[u8]) -> Result;
    /// The clock of all deadlines. A simulated link has its own.
    fn now(&self) -> Millis;
    fn settings(&self) -> &Settings;
    fn output(&mut self) -> &mut dyn Output;
    fn control(&mut self) -> &mut dyn Control;
}

/// Standard output, the record file and `--fail-on`. A protocol passes on what it has read, less its own traffic.
pub(crate) trait Output {
    /// Shows and records bytes, and waits until standard output has taken them.
    fn show(&mut self, bytes: &[u8]) -> Result;
    /// Writes bytes to the record file alone, if there is one, and waits until it has taken them.
    fn record(&mut self, bytes: &[u8]) -> Result;
    /// Looks for the texts of `--fail-on` in bytes that belong to no file.
    /// After a match the next write fails, and so does any wait once the line is quiet.
    fn search(&mut self, bytes: &[u8]) -> Result;
    /// What anyone has read since we last sent a line end. It has been shown, recorded and searched already.
    fn recent(&self) -> &[u8];
}

pub(crate) trait Control {
    /// Discards what was written but has not left this machine yet.
    fn discard_unsent(&mut self);
    /// While this is on, bytes that have waited 30 s to be sent are discarded, and the current call fails.
    fn set_expiring(&mut self, on: bool);
    /// Changes the speed at once, and `baudrate` with it.
    fn set_speed(&mut self, speed: u32) -> Result;
    /// Drops DTR for a moment, if the line has one, which hangs a modem up and resets it.
    fn reset_modem(&mut self) -> Result;
    /// False for a port behind a server or a command. Bytes that have gone to one cannot be discarded any more,
    /// and its speed may be unknown.
    fn is_local_port(&mut self) -> bool;
    /// After a fatal error every wait fails. This makes waits work again, for 30 s at most, so that the far end
    /// can be cleaned up. The keyboard and the terminal are no longer watched, since they may be gone.
    fn begin_cleanup(&mut self);
    /// Waits for up to two local descriptors, and tells if one is ready. It may return before the deadline.
    fn wait_for(&mut self, watched: &mut [Watch], deadline: Millis) -> Result<bool>;
}

impl dyn Link + '_ {
    /// The time `delay` from now.
    pub(crate) fn after(&self, delay: Millis) -> Millis {
        self.now().saturating_add(delay)
    }

    /// When `timeout` will have run out, if it starts now.
    pub(crate) fn deadline(&self) -> Millis {
        self.after(self.settings().timeout(Var::Timeout))
    }

    pub(crate) fn read(&mut self, deadline: Millis) -> Result<Option<u8>> {
        let byte = self.peek(deadline)?;
        if byte.is_some() {
            self.skip();
        }
        Ok(byte)
    }

    /// Like `read`, but the clock is read only if there is a wait, which matters for a flood of bytes.
    pub(crate) fn read_within(&mut self, timeout: Millis) -> Result<Option<u8>> {
        match self.read(0)? {
            None => self.read(self.after(timeout)),
            byte => Ok(byte),
        }
    }

    /// Throws away what comes until the deadline.
    pub(crate) fn discard_until(&mut self, deadline: Millis) -> Result {
        while self.read(deadline)?.is_some() {}
        Ok(())
    }

    /// Like `discard_until`, for a length of time.
    pub(crate) fn discard_for(&mut self, length: Millis) -> Result {
        self.discard_until(self.after(length))
    }

    /// Makes sure that the line can be used to clean up at the far end after `error`.
    pub(crate) fn allow_cleanup_after(&mut self, error: &Error) {
        // Nothing can be sent on a lost line, and with `reconnect` the session goes on, and must heed its terminal.
        if !error.is_recoverable() && error.kind != Kind::Lost {
            self.control().begin_cleanup();
        }
    }
}
