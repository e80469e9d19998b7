//! The line as dialers and file transfers see it: plain blocking calls, which a test can fake.

use super::Session;
use crate::error::Result;
use crate::feature::Feature;
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, Watch};
use crate::user::keyboard::Mode;
use crate::{fail, text};

/// How long tidying up at the far end may put off the end, beyond the time that queued bytes need, and in all.
const GRACE: Millis = 10_000;
const LONGEST_GRACE: Millis = 30_000;

/// Bytes that were read before. No other crate can name this, so none can call `Link::recall`.
#[derive(Default)]
pub(crate) struct Recalled<'a>(pub &'a [u8]);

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
    /// While this is on, bytes that have waited 30 s to be sent are discarded, and the call at hand fails.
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

    /// What was read since we last entered a line, by anyone. It has been shown, recorded and searched as was due.
    #[doc(hidden)]
    #[allow(private_interfaces)]
    fn recall(&self) -> Recalled<'_> {
        Recalled::default()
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
        self.after(self.settings().patience(Var::Timeout))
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
    fn read_within(&mut self, patience: Millis) -> Result<Option<u8>> {
        match self.read(0)? {
            None => self.read(self.after(patience)),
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

impl Link for Session {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn peek(&mut self, deadline: Millis) -> Result<Option<u8>> {
        while self.inbox.is_empty() {
            if time::now() >= deadline {
                return Ok(None);
            }
            self.poll(&mut [], deadline)?;
        }
        Ok(self.inbox.bytes().first().copied())
    }

    fn skip(&mut self) {
        self.inbox.consume(1);
    }

    fn write(&mut self, bytes: &[u8]) -> Result {
        // What is still queued from earlier tries must go first, or a stalled line would fill memory.
        while self.outbox.room() < bytes.len() && !self.outbox.is_empty() {
            self.inbox.clear();
            self.poll(&mut [], self.stall_deadline()?)?;
        }
        self.queue(bytes)
    }

    fn show(&mut self, bytes: &[u8]) -> Result {
        self.note_recorded();
        let outcome = self.screen.show(bytes, &self.settings);
        self.keep_reason(outcome)?;
        // A command's output has LF line ends, and the holder's terminal is raw.
        for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|_| Feature::Share.is_built()) {
            let bare = line.strip_suffix(b"\n").filter(|text| !text.ends_with(b"\r"));
            self.screen.mirror(&bare.map_or_else(|| line.to_vec(), |text| text!("{}\r\n", text)));
        }
        self.await_screen()
    }

    fn record(&mut self, bytes: &[u8]) -> Result {
        self.note_recorded();
        self.screen.record(bytes, &self.settings);
        self.await_screen()
    }

    fn search(&mut self, bytes: &[u8]) -> Result {
        let Some(lookout) = self.lookout.as_mut() else { return Ok(()) };
        let (was_failing, count) = (lookout.is_failing(), lookout.hear(bytes));
        if std::mem::take(&mut lookout.is_recorded) || !lookout.is_failing() {
            return Ok(());
        }
        // Even where nothing else is recorded, the text's line is, and all that follows it.
        let (line, rest) =
            if was_failing { (&[][..], bytes) } else { (lookout.last_line().text(), &bytes[count..]) };
        self.screen.record(&text!("{}{}", line, rest), &self.settings);
        self.await_screen()
    }

    #[allow(private_interfaces)]
    fn recall(&self) -> Recalled<'_> {
        Recalled(self.inbox.recall())
    }

    fn retract(&mut self) {
        self.outbox.discard(self.connection.line());
    }

    fn set_perishable(&mut self, on: bool) {
        self.outbox.set_expiring(on);
    }

    fn reset_modem(&mut self) -> Result {
        for &level in &[0, libc::TIOCM_DTR] {
            if self.line()?.set_signals(libc::TIOCM_DTR, level).is_ok() {
                self.pause(300)?;
            }
        }
        // Answers to an earlier try must not be taken for answers to this one.
        self.pause(20)
    }

    fn ignore_user(&mut self) {
        self.keyboard.set_mode(Mode::Released);
        // Only once, or a caller could put the end off for ever.
        if !std::mem::replace(&mut self.ignores_terminal, true) {
            self.ending.grant_grace(LONGEST_GRACE.min(GRACE + self.settings.wire_time(8192)));
        }
    }

    fn wait_for(&mut self, watched: &mut [Watch], deadline: Millis) -> Result<bool> {
        self.poll(watched, deadline)
    }

    fn is_indirect(&mut self) -> bool {
        self.line().is_ok_and(|line| !line.takes_defaults())
    }

    fn set_speed(&mut self, speed: u32) -> Result {
        if self.line().is_ok_and(|line| !line.has_modes()) {
            fail!(Failed, "this line has no speed to change");
        }
        self.change(&mut |settings| settings.set(Var::Baudrate, &text!("{}", speed)))
    }
}

impl Session {
    #[inline(always)]
    fn note_recorded(&mut self) {
        if let Some(lookout) = self.lookout.as_mut() {
            lookout.is_recorded = true;
        }
    }

    fn await_screen(&mut self) -> Result {
        while self.screen.whole_backlog() > 0 {
            self.poll(&mut [], NEVER)?;
        }
        Ok(())
    }
}
