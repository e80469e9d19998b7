//! The one way to wait. Whatever the program is doing, it does its waiting here, so the queues keep
//! moving and signals, ^C and a lost line are noticed.

use super::Session;
use crate::error::{Error, Kind, Result};
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, NOTHING, Watch, cleanup, signal};
use crate::{bytemap, text, warn};

/// A terminal gives no more than this in one read.
const READ_SIZE: usize = 4096;
/// After a read of this much, more is likely there, and asking poll(2) first would add a third to the cost.
const FLOOD: usize = 1024;
/// Then the keyboard and signals get their turn.
const MOST_SKIPPED_POLLS: u8 = 7;

impl Session {
    /// Waits for one round of events, and shows what the line brings.
    pub fn wait(&mut self, deadline: Millis) -> Result {
        self.wait_for(NOTHING.watch(0), deadline).map(drop)
    }

    /// Like `wait`, and tells if `other` is ready.
    pub fn wait_for(&mut self, other: Watch, deadline: Millis) -> Result<bool> {
        self.show_incoming()?;
        let ready = self.step_for(other, deadline)?;
        self.show_incoming()?;
        Ok(ready)
    }

    /// Waits for one round of events, and keeps what the line brings for whoever reads next.
    pub(super) fn step(&mut self, deadline: Millis) -> Result {
        self.step_for(NOTHING.watch(0), deadline).map(drop)
    }

    /// Shows what the line brings up to the end of `wanted`, and no further. False, if the deadline came first.
    pub fn expect(&mut self, wanted: &[u8], deadline: Millis) -> Result<bool> {
        let mut recent = Vec::new();
        loop {
            if self.screen.backlog() == 0 {
                let old = recent.len();
                recent.extend_from_slice(&self.incoming);
                let end = text::find(&recent, wanted).map(|at| at + wanted.len());
                let length = end.unwrap_or(recent.len()) - old;
                let shown = self.screen.show(&self.incoming[..length], &self.settings);
                self.incoming.consume(length);
                if shown.is_err() || end.is_some() {
                    return shown.map(|()| true);
                }
                recent.drain(..recent.len().saturating_sub(wanted.len()));
            }
            if time::now() >= deadline {
                return Ok(false);
            }
            self.step(deadline)?;
        }
    }

    pub fn pause_until(&mut self, deadline: Millis) -> Result {
        while time::now() < deadline {
            self.step(deadline)?;
        }
        Ok(())
    }

    /// Shows replies until the line has been quiet for `linger`.
    pub fn linger(&mut self) -> Result {
        let (mut heard, mut deadline) = (u64::MAX, 0);
        loop {
            // While the screen is behind, the line is not read, and so cannot be called quiet.
            let is_behind = self.screen.backlog() > 0;
            if heard != self.bytes_received || is_behind {
                heard = if is_behind { u64::MAX } else { self.bytes_received };
                deadline = time::after(self.settings.number(Var::Linger).into());
            } else if time::now() >= deadline {
                return Ok(());
            }
            self.wait(if is_behind { NEVER } else { deadline })?;
        }
    }

    pub(super) fn show_incoming(&mut self) -> Result {
        if self.incoming.is_empty() || self.screen.backlog() > 0 {
            return Ok(());
        }
        let shown = self.screen.show(&self.incoming, &self.settings);
        self.incoming.clear();
        shown
    }

    /// Like `step`, and tells if `other` is ready.
    /// This is the only poll(2) while a line is open, but for a message to a slow terminal.
    pub fn step_for(&mut self, other: Watch, deadline: Millis) -> Result<bool> {
        self.keyboard.check_interrupt()?;
        let (writes, due) = self.sending_needs();
        let chores = self.retry_at.min(self.screen.row_ends_at);
        let reads = if self.incoming.is_empty() && !self.is_lent { libc::POLLIN } else { 0 };
        if self.is_flooded && reads != 0 && self.polls_skipped < MOST_SKIPPED_POLLS {
            self.polls_skipped += 1;
            self.receive(libc::POLLIN)?;
            if !self.incoming.is_empty() {
                return Ok(false);
            }
        }
        self.polls_skipped = 0;
        let keys = self.keyboard.source();
        // Polling a terminal is dear, and the keyboard tells of a closed one too.
        let needs_screen = self.screen.backlog() > 0
            || !(self.screen.is_terminal && self.keyboard.is_terminal && keys != NOTHING);
        let mut watched = [
            keys.watch(libc::POLLIN),
            self.handle().watch(reads | writes),
            if needs_screen && !self.is_alone { self.screen.watch() } else { NOTHING.watch(0) },
            self.signals.watch(libc::POLLIN),
            other,
        ];
        sys::poll(&mut watched, deadline.min(due).min(chores));
        let [keyboard, line, screen, signals, other] = watched.map(|watch| watch.found());
        if signals != 0 {
            self.attend_to_signals()?;
        }
        if screen != 0 {
            self.screen.attend(screen)?;
        }
        if keyboard != 0 {
            self.keyboard.read()?;
        }
        if line & !libc::POLLOUT != 0 {
            self.receive(line)?;
        }
        if line & libc::POLLOUT != 0 || due != NEVER && time::now() >= due {
            self.transmit()?;
        }
        if chores != NEVER {
            self.do_chores()?;
        }
        Ok(other != 0)
    }

    fn do_chores(&mut self) -> Result {
        if time::now() >= self.screen.row_ends_at {
            self.screen.close_row()?;
        }
        if time::now() >= self.retry_at {
            self.retry()?;
        }
        Ok(())
    }

    fn check_parity(&mut self, fresh: usize) {
        let start = self.incoming.len() - fresh;
        let errors = bytemap::strip_parity(self.settings.number(Var::Parity), &mut self.incoming[start..]);
        if errors > 0 && self.parity_errors == 0 {
            warn!("{}: parity errors on input; check parity and speed; ~%status counts them", self.path);
        }
        self.parity_errors += errors;
    }

    fn receive(&mut self, found: i16) -> Result {
        let Some(line) = &self.line else { return Ok(()) };
        let outcome = line.read(self.incoming.tail(), READ_SIZE);
        self.is_flooded = outcome.is_ok_and(|count| count >= FLOOD)
            && self.outgoing.is_empty()
            && self.screen.backlog() == 0;
        match outcome {
            Ok(count @ 1..) => {
                self.bytes_received += count as u64;
                if self.settings.on(Var::Parity) {
                    self.check_parity(count);
                }
                Ok(())
            }
            Err(errno) if errno.is_transient() && found & !(libc::POLLIN | libc::POLLOUT) == 0 => Ok(()),
            _ => self.lose_line(),
        }
    }

    fn attend_to_signals(&mut self) -> Result {
        let mut numbers = Vec::new();
        let _ = self.signals.read(&mut numbers, 64);
        let came = |signal| numbers.contains(&(signal as u8));
        if signal::ending().is_some_and(|signal| came(signal) && !(self.is_alone && signal == libc::SIGHUP)) {
            return Err(Error::silent(Kind::Fatal));
        }
        if came(libc::SIGTSTP) {
            cleanup::restore_terminal();
            signal::stop_process();
        }
        if came(libc::SIGCONT) {
            self.keyboard.apply_mode();
        }
        if came(libc::SIGCHLD) {
            self.attend_to_program()?;
        }
        Ok(())
    }
}
