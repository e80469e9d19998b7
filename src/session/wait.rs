//! The one way to wait. Whatever the program is doing, it waits here, so that the queues keep moving,
//! and signals, ^C and a lost line are noticed.
//!
//! Each call handles one round of events and returns. `wait` shows what the line brings, and `poll`
//! leaves it in the inbox for the caller.

use super::Session;
use super::connection::Owner;
use crate::error::{Error, Kind, Result};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, NOTHING, Watch, cleanup, signal};

impl Session {
    pub fn wait(&mut self, deadline: Millis) -> Result {
        self.wait_for(NOTHING.watch(0), deadline).map(drop)
    }

    /// Like `wait`, and tells if `other` is ready.
    pub fn wait_for(&mut self, other: Watch, deadline: Millis) -> Result<bool> {
        self.show_received()?;
        let is_ready = self.poll_for(other, deadline)?;
        self.show_received()?;
        Ok(is_ready)
    }

    pub(super) fn poll(&mut self, deadline: Millis) -> Result {
        self.poll_for(NOTHING.watch(0), deadline).map(drop)
    }

    pub fn pause_until(&mut self, deadline: Millis) -> Result {
        while time::now() < deadline {
            self.poll(deadline)?;
        }
        Ok(())
    }

    /// Like `poll`, and tells if `other` is ready.
    pub fn poll_for(&mut self, other: Watch, deadline: Millis) -> Result<bool> {
        self.check_ending()?;
        self.keyboard.check_interrupt()?;
        let outcome = self.poll_once(other, deadline);
        let is_ready = matches!(outcome, Ok(true));
        self.keep_reason(outcome.map(drop))?;
        self.check_ending().map(|()| is_ready)
    }

    fn check_ending(&self) -> Result {
        // A lost line is no reason to kill an editor.
        self.ending.check(self.program.is_some() && self.program_outlasts_line)
    }

    /// Every error that the connection cannot go on after passes here.
    pub(super) fn keep_reason(&mut self, outcome: Result) -> Result {
        match outcome {
            Err(error) if !error.is_recoverable() => {
                self.ending.keep(error);
                self.check_ending()
            }
            outcome => outcome,
        }
    }

    fn poll_once(&mut self, other: Watch, deadline: Millis) -> Result<bool> {
        let reads = self.inbox.wants_input() && !self.connection.is_owned_by(Owner::Program);
        if reads && self.inbox.try_skip_poll() {
            self.receive(libc::POLLIN)?;
            if !self.inbox.is_empty() {
                return Ok(false);
            }
        }
        let line = self.connection.line();
        let (write_events, transmit_at) =
            if line.is_some() { self.outbox.poll_needs(&self.settings) } else { (0, NEVER) };
        // With no line, this slot watches the borrower's socket, or the open that is in progress.
        let (retry_watch, retry_at) = self.connection.retry_needs();
        let line_watch = match line {
            Some(line) => {
                line.handle().watch(line.write_events(write_events) | if reads { libc::POLLIN } else { 0 })
            }
            None => self.borrower_watch().unwrap_or(retry_watch),
        };
        let next_timer =
            retry_at.min(self.screen.row_ends_at).min(self.keyboard.retry_at()).min(self.ending.next_timer());
        let mut watched = [
            self.keyboard.source().watch(libc::POLLIN),
            line_watch,
            self.screen_watch(),
            self.signals.watch(libc::POLLIN),
            other,
        ];
        sys::poll(&mut watched, deadline.min(transmit_at).min(next_timer));
        let [keyboard, line, screen, signals, other] = watched.map(|watch| watch.found());
        if signals != 0 {
            self.handle_signals()?;
        }
        if screen != 0 {
            self.screen.handle_events(screen)?;
        }
        if keyboard != 0 {
            self.keyboard.read()?;
        }
        if line != 0 && self.connection.line().is_none() {
            if self.borrower_watch().is_some() {
                self.hear_borrower(line)?
            } else {
                self.retry()?
            }
            return Ok(other != 0);
        }
        if line & !libc::POLLOUT != 0 {
            self.receive(line)?;
        }
        if line & libc::POLLOUT != 0 || transmit_at != NEVER && time::now() >= transmit_at {
            self.transmit()?;
        }
        if next_timer != NEVER {
            self.run_timers()?;
        }
        Ok(other != 0)
    }

    /// Standard output is polled for room, and to learn when its reader has gone.
    fn screen_watch(&self) -> Watch {
        // Polling a terminal is costly, and when one closes, the keyboard reports that too.
        let keyboard_detects_hangup = self.screen.backlog() == 0
            && self.screen.is_terminal
            && self.keyboard.is_terminal
            && self.keyboard.source() != NOTHING;
        if keyboard_detects_hangup || self.ignores_terminal { NOTHING.watch(0) } else { self.screen.watch() }
    }

    fn run_timers(&mut self) -> Result {
        self.ending.follow_clock();
        if time::now() >= self.keyboard.retry_at() {
            self.keyboard.apply_mode();
        }
        if time::now() >= self.screen.row_ends_at {
            self.screen.close_row()?;
        }
        if time::now() >= self.connection.retry_needs().1 { self.retry() } else { Ok(()) }
    }

    fn retry(&mut self) -> Result {
        if self.connection.retry(&self.settings)? {
            self.announce();
        }
        Ok(())
    }

    /// `events` is what poll(2) found on the line.
    fn receive(&mut self, events: i16) -> Result {
        let Some(line) = self.connection.line() else { return Ok(()) };
        let is_all_else_idle = self.outbox.is_empty() && self.screen.backlog() == 0;
        let has_fault = events & !(libc::POLLIN | libc::POLLOUT) != 0;
        match self.inbox.read(line, &self.settings, is_all_else_idle) {
            Ok(1..) => Ok(()),
            Err(errno) if errno.is_transient() && !has_fault => Ok(()),
            _ => self.handle_loss(),
        }
    }

    fn transmit(&mut self) -> Result {
        let Some(line) = self.connection.line() else { return Ok(()) };
        self.outbox.check_expiry(Some(line))?;
        match self.outbox.transmit(line, &self.settings) {
            Ok(0) => {}
            Ok(_) => self.report_dropped(),
            Err(_) => self.handle_loss()?,
        }
        Ok(())
    }

    pub(super) fn handle_loss(&mut self) -> Result {
        if self.reconnects() {
            if self.connection.is_owned_by(Owner::Relay) {
                self.show_received()?;
            }
            self.screen.mark_gap(&self.settings)?;
        }
        self.connection.handle_loss(&self.settings)
    }

    fn handle_signals(&mut self) -> Result {
        let mut numbers = Vec::new();
        let _ = self.signals.read(&mut numbers, 64);
        let came = |signal| numbers.contains(&(signal as u8));
        let has_hung_up = came(libc::SIGHUP) && !self.ignores_terminal;
        if has_hung_up || came(libc::SIGINT) || came(libc::SIGQUIT) || came(libc::SIGTERM) {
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
            self.check_program()?;
        }
        Ok(())
    }
}
