//! The `Link` of the releases, which has in one trait what `crate::link` has in three.

use crate::error::Result;
use crate::fail;
use crate::link::{self, Control, Output};
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis};
use crate::sys::{self, Watch};

/// The line as dialers and transfers see it, in plain blocking calls.
/// What is read here is not shown on the screen. Any call may fail for ^C, a signal or a lost line.
pub trait Link {
    fn settings(&self) -> &Settings;
    /// The next byte, without consuming it. Once the deadline has passed, the line is not read any more,
    /// so that a far end that never stops sending cannot keep the caller waiting.
    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>>;
    /// Consumes the byte that `peek` returned.
    fn skip(&mut self);
    /// Queues up to 36 KiB.
    fn write(&mut self, bytes: &[u8]) -> Result;
    /// Shows bytes on the screen, and waits until standard output has taken them.
    fn show(&mut self, bytes: &[u8]) -> Result;
    /// Discards what was written but has not been sent yet.
    fn retract(&mut self);
    /// While this is on, bytes that have waited 30 s to be sent are discarded, and the current call fails.
    fn set_perishable(&mut self, on: bool);
    /// Drops DTR for a moment, if the line has one, which hangs a modem up and wakes it.
    fn reset_modem(&mut self) -> Result;
    /// Stops watching the keyboard and the terminal, so that the far end can be tidied up after they are gone.
    /// Until then every wait fails again with the reason to end. From then on waits work, for 30 s at most.
    fn ignore_user(&mut self);

    /// Writes bytes to the record alone, if there is one, and waits until it has taken them.
    fn record(&mut self, _: &[u8]) -> Result {
        Ok(())
    }

    /// Looks for the texts of `--fail-on` in these bytes. They were read here, and belong to no file.
    /// After such a text, the next write fails, and so does a wait once the line is quiet.
    fn search(&mut self, _: &[u8]) -> Result {
        Ok(())
    }

    /// The clock of all deadlines. A simulated link has its own.
    fn now(&self) -> Millis {
        time::now()
    }

    fn after(&self, delay: Millis) -> Millis {
        self.now().saturating_add(delay)
    }

    /// When `timeout` will have run out, if it starts now.
    fn deadline(&self) -> Millis {
        self.after(self.settings().timeout(Var::Timeout))
    }

    /// Waits for up to two local descriptors, and tells if one is ready. It may return before the deadline.
    fn wait_for(&mut self, watched: &mut [Watch], deadline: Millis) -> Result<bool> {
        sys::poll(watched, time::after(deadline.saturating_sub(self.now())));
        Ok(watched.iter().any(|watch| watch.found() != 0))
    }

    /// Whether the port is elsewhere, as behind a server. Nothing can be withdrawn then, and its speed may be any.
    fn is_indirect(&mut self) -> bool {
        false
    }

    /// Changes the speed at once, and `baudrate` with it.
    fn set_speed(&mut self, _: u32) -> Result {
        fail!(Failed, "this line has no speed to change")
    }

    fn read(&mut self, deadline: Millis) -> Result<Option<u8>> {
        let byte = self.peek(deadline)?;
        if byte.is_some() {
            self.skip();
        }
        Ok(byte)
    }

    /// Like `read`, with a deadline that is set only if there is a wait.
    fn read_within(&mut self, timeout: Millis) -> Result<Option<u8>> {
        match self.read(0)? {
            None => self.read(self.after(timeout)),
            byte => Ok(byte),
        }
    }

    /// Throws away what comes until the deadline.
    fn pass_time(&mut self, deadline: Millis) -> Result {
        while self.read(deadline)?.is_some() {}
        Ok(())
    }

    /// Like `pass_time`, for a length of time.
    fn pause(&mut self, length: Millis) -> Result {
        self.pass_time(self.after(length))
    }
}

/// Lets the protocols use a caller's `Link`.
pub(super) struct Adapter<'a>(pub &'a mut dyn Link);

impl link::Link for Adapter<'_> {
    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>> {
        self.0.peek(deadline)
    }

    fn skip(&mut self) {
        self.0.skip();
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        self.0.write(bytes)
    }

    fn now(&self) -> Millis {
        self.0.now()
    }

    fn settings(&self) -> &Settings {
        self.0.settings()
    }

    fn output(&mut self) -> &mut dyn Output {
        self
    }

    fn control(&mut self) -> &mut dyn Control {
        self
    }
}

impl Output for Adapter<'_> {
    fn show(&mut self, bytes: &[u8]) -> Result {
        self.0.show(bytes)
    }

    fn record(&mut self, bytes: &[u8]) -> Result {
        self.0.record(bytes)
    }

    fn search(&mut self, bytes: &[u8]) -> Result {
        self.0.search(bytes)
    }

    fn recent(&self) -> &[u8] {
        &[]
    }
}

impl Control for Adapter<'_> {
    fn discard_unsent(&mut self) {
        self.0.retract();
    }

    fn set_expiring(&mut self, on: bool) {
        self.0.set_perishable(on);
    }

    fn set_speed(&mut self, speed: u32) -> Result {
        self.0.set_speed(speed)
    }

    fn reset_modem(&mut self) -> Result {
        self.0.reset_modem()
    }

    fn is_local_port(&mut self) -> bool {
        !self.0.is_indirect()
    }

    fn begin_cleanup(&mut self) {
        self.0.ignore_user();
    }

    fn wait_for(&mut self, watched: &mut [Watch], deadline: Millis) -> Result<bool> {
        self.0.wait_for(watched, deadline)
    }
}
