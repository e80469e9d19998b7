//! The session as a `Link`, which is all that dialers and checked transfers see of it.

use super::Session;
use crate::error::Result;
use crate::feature::Feature;
use crate::line::Line;
use crate::link::{Control, Link, Output};
use crate::settings::{Settings, Var};
use crate::sys::Watch;
use crate::sys::time::{self, Millis, NEVER};
use crate::user::keyboard::Mode;
use crate::{fail, text};

/// How long a clean-up may put off the end, beyond the time that the drivers' buffers need to empty.
const CLEANUP_TIME: Millis = 10_000;
/// The same with that time, however slow the line is.
const MAX_CLEANUP_TIME: Millis = 30_000;
/// About what our driver and the far end's can hold, at 4 KiB each.
const DRIVER_BUFFERS: usize = 8192;

impl Link for Session {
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

    fn now(&self) -> Millis {
        time::now()
    }

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn output(&mut self) -> &mut dyn Output {
        self
    }

    fn control(&mut self) -> &mut dyn Control {
        self
    }
}

impl Output for Session {
    fn show(&mut self, bytes: &[u8]) -> Result {
        self.note_recorded();
        let outcome = self.screen.show(bytes, &self.settings);
        self.latch_if_fatal(outcome)?;
        // A command's output has LF line ends, but the holder's terminal is in raw mode and needs CR LF.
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
        // A protocol that shows or records these bytes has done so just before this call, and `is_recorded` is set.
        let Some(fail_on) = self.fail_on.as_mut() else { return Ok(()) };
        let (was_failing, count) = (fail_on.is_failing(), fail_on.feed(bytes));
        if std::mem::take(&mut fail_on.is_recorded) || !fail_on.is_failing() {
            return Ok(());
        }
        // The protocol has not recorded these bytes. But the text line that matched, and all that follows it, belong
        // in the record, since they tell why the script failed.
        let (line, rest) =
            if was_failing { (&[][..], bytes) } else { (fail_on.last_line().text(), &bytes[count..]) };
        self.screen.record(&text!("{}{}", line, rest), &self.settings);
        self.await_screen()
    }

    fn recent(&self) -> &[u8] {
        self.inbox.recent()
    }
}

impl Control for Session {
    fn discard_unsent(&mut self) {
        self.outbox.discard(self.connection.line());
    }

    fn set_expiring(&mut self, on: bool) {
        self.outbox.set_expiring(on);
    }

    fn set_speed(&mut self, speed: u32) -> Result {
        if self.line().is_ok_and(|line| !line.has_modes()) {
            fail!(Failed, "this line has no speed to change");
        }
        self.change(&mut |settings| settings.set(Var::Baudrate, &text!("{}", speed)))
    }

    fn reset_modem(&mut self) -> Result {
        for &level in &[0, libc::TIOCM_DTR] {
            if self.line()?.set_signals(libc::TIOCM_DTR, level).is_ok() {
                self.as_link().discard_for(300)?;
            }
        }
        // Answers to an earlier try must not be taken for answers to this one.
        self.as_link().discard_for(20)
    }

    fn is_local_port(&mut self) -> bool {
        self.connection.line().is_none_or(Line::is_local_port)
    }

    fn begin_cleanup(&mut self) {
        self.keyboard.set_mode(Mode::Released);
        let length = CLEANUP_TIME + self.settings.wire_time(DRIVER_BUFFERS);
        self.latch.begin_cleanup(length.min(MAX_CLEANUP_TIME));
    }

    fn wait_for(&mut self, watched: &mut [Watch], deadline: Millis) -> Result<bool> {
        self.poll(watched, deadline)
    }
}

impl Session {
    #[inline(always)]
    pub(crate) fn as_link(&mut self) -> &mut dyn Link {
        self
    }

    #[inline(always)]
    fn note_recorded(&mut self) {
        if let Some(fail_on) = self.fail_on.as_mut() {
            fail_on.is_recorded = true;
        }
    }

    fn await_screen(&mut self) -> Result {
        while self.screen.total_backlog() > 0 {
            self.poll(&mut [], NEVER)?;
        }
        Ok(())
    }
}
