//! The event loop: one round of poll(2), and the handling of what it finds.

use super::Session;
use super::connection::Owner;
use crate::error::{Error, Kind, Result};
use crate::fail;
use crate::feature::Feature;
use crate::line::Line;
use crate::settings::Var;
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{self, NOTHING, Watch, cleanup, signal};

/// How many descriptors the session watches for itself, and how many more a client may bring.
const OWN_WATCHES: usize = 6;
const MAX_OTHERS: usize = 2;

impl Session {
    /// Like `poll`, and also shows what the line brings.
    pub fn wait(&mut self, others: &mut [Watch], deadline: Millis) -> Result<bool> {
        self.show_received(usize::MAX)?;
        let is_ready = self.poll(others, deadline)?;
        self.show_received(usize::MAX)?;
        Ok(is_ready)
    }

    /// Blocks until something happens or the deadline passes, handles that, and returns whether one of `others` is
    /// ready. What the line brings is left in the inbox.
    pub fn poll(&mut self, others: &mut [Watch], deadline: Millis) -> Result<bool> {
        self.check_latch()?;
        // ^C cuts short the wait for quiet after a match of `--fail-on`, but must not hide the match.
        self.keyboard.check_interrupt().inspect_err(|_| self.latch_match())?;
        let outcome = self.poll_once(others, deadline);
        self.latch_if_fatal(outcome)?;
        self.check_latch().map(|()| others.iter().any(|watch| watch.found() != 0))
    }

    fn check_latch(&self) -> Result {
        // While the user is in a local shell, a lost line is ignored: ending would kill whatever runs there.
        self.latch.check(self.keyboard.has_foreground_job())
    }

    /// Latches an error that is not recoverable, and returns what the latch then says. That may be an earlier error,
    /// or even success, for a lost line during a local shell.
    pub(super) fn latch_if_fatal(&mut self, outcome: Result) -> Result {
        match outcome {
            Err(error) if !error.is_recoverable() => {
                // A match of `--fail-on` that is waiting for quiet came before this error.
                self.latch_match();
                self.latch.set(error);
                self.check_latch()
            }
            outcome => outcome,
        }
    }

    fn poll_once(&mut self, others: &mut [Watch], deadline: Millis) -> Result {
        let reads = self.inbox.wants_input() && !self.connection.is_owned_by(Owner::Program);
        if reads && self.inbox.try_skip_poll() {
            self.receive(libc::POLLIN)?;
            if !self.inbox.is_empty() {
                return Ok(());
            }
        }
        let line = self.connection.line();
        let (events, transmit_at) = line.map_or((0, NEVER), |line| self.line_needs(line, reads));
        // With no line, this slot watches the borrower's socket, or the open that is in progress.
        let (retry_watch, reopen_at) = self.connection.retry_needs();
        let line_watch = match line {
            Some(line) => line.handle().watch(events),
            None => self.borrower_watch().unwrap_or(retry_watch),
        };
        let timers = [
            self.screen.row_ends_at,
            self.keyboard.retry_at(),
            self.latch.next_timer(),
            self.mirror_deadline(),
        ];
        let next_timer =
            timers.into_iter().fold(reopen_at.min(self.fails_at()).min(self.flush_at()), Millis::min);
        let [record_watch, mirror_watch] = self.screen.other_watches();
        let mut watched = [NOTHING.watch(0); OWN_WATCHES + MAX_OTHERS];
        let watched = &mut watched[..OWN_WATCHES + others.len()];
        watched[..OWN_WATCHES].copy_from_slice(&[
            self.keyboard.source().watch(libc::POLLIN),
            line_watch,
            self.screen_watch(),
            record_watch,
            mirror_watch,
            self.signal_pipe.watch(libc::POLLIN),
        ]);
        watched[OWN_WATCHES..].copy_from_slice(others);
        sys::poll(watched, deadline.min(transmit_at).min(next_timer));
        others.copy_from_slice(&watched[OWN_WATCHES..]);
        let [keyboard, line_events, screen, record, mirror, signals] =
            std::array::from_fn(|at| watched[at].found());

        if signals != 0 {
            self.handle_signals()?;
        }
        if screen != 0 {
            self.screen.handle_events(screen)?;
        }
        self.screen.resume_others([record, mirror]);
        if keyboard != 0 {
            self.keyboard.read()?;
        }
        if line_events != 0 && self.connection.line().is_none() {
            return if self.connection.borrower().is_some() {
                self.read_borrower(line_events)
            } else {
                self.retry()
            };
        }
        if line_events & !libc::POLLOUT != 0 {
            self.receive(line_events)?;
        }
        if line_events & libc::POLLOUT != 0 || transmit_at != NEVER && time::now() >= transmit_at {
            self.transmit()?;
        }
        if next_timer != NEVER { self.run_timers() } else { Ok(()) }
    }

    /// The events to wait for on the line, and when to transmit even without one.
    fn line_needs(&self, line: &Line, reads: bool) -> (i16, Millis) {
        let (wanted, write_at) = self.outbox.poll_needs(&self.settings);
        let (events, due_at) = line.poll_needs(wanted);
        // Telnet asks for input while it awaits its server's answer, even if the inbox is not empty.
        let is_negotiating = events & libc::POLLIN != 0;
        let input = if reads || is_negotiating && self.inbox.has_room() { libc::POLLIN } else { 0 };
        ((events & libc::POLLOUT) | input, write_at.min(due_at))
    }

    /// When a borrower gives up on a holder that takes nothing from the mirror, as when that is suspended.
    fn mirror_deadline(&self) -> Millis {
        let since = self.screen.mirror_stalled_since();
        since.map_or(NEVER, |since| since.saturating_add(self.settings.timeout(Var::Timeout)))
    }

    /// Standard output is polled for room, and to learn when its reader has gone.
    fn screen_watch(&self) -> Watch {
        // Polling a terminal is costly, and when one closes, the keyboard reports that too.
        let keyboard_detects_hangup = self.screen.backlog() == 0
            && self.screen.is_terminal
            && self.keyboard.is_terminal
            && self.keyboard.source() != NOTHING;
        if keyboard_detects_hangup || self.latch.has_cleanup_begun() {
            NOTHING.watch(0)
        } else {
            self.screen.watch()
        }
    }

    fn run_timers(&mut self) -> Result {
        // Before the timer of `duration`, since the first error wins.
        if Feature::Scripts.is_built() && time::now() >= self.fails_at() {
            self.latch_match();
        }
        self.latch.on_timer();
        if time::now() >= self.keyboard.retry_at() {
            self.keyboard.apply_mode();
        }
        if Feature::Share.is_built() && time::now() >= self.mirror_deadline() {
            self.screen.set_mirror(None);
            fail!(
                InUse,
                "{}: its holder has stopped, and shows nothing of what we see",
                self.connection.path()
            );
        }
        if Feature::Transfer.is_built() && time::now() >= self.flush_at() {
            self.flush_end_mark()?;
        }
        if Feature::Hex.is_built() && time::now() >= self.screen.row_ends_at {
            self.screen.close_row()?;
        }
        if time::now() >= self.connection.retry_needs().1 { self.retry() } else { Ok(()) }
    }

    fn retry(&mut self) -> Result {
        if Feature::Reconnect.is_built() && self.connection.retry(&self.settings)? {
            self.inbox.forget_recent();
            self.announce();
        }
        Ok(())
    }

    /// `events` is what poll(2) found on the line.
    fn receive(&mut self, events: i16) -> Result {
        let Some(line) = self.connection.line() else { return Ok(()) };
        let is_all_else_idle = self.outbox.is_empty() && self.screen.total_backlog() == 0;
        let has_fault = events & !(libc::POLLIN | libc::POLLOUT) != 0;
        let outcome = self.inbox.read(line, &self.settings, is_all_else_idle);
        if Feature::Network.is_built() && line.is_encoded() {
            self.learn_speed();
        }
        if let Some(fail_on) = self.fail_on.as_mut().filter(|_| Feature::Scripts.is_built()) {
            fail_on.note_input();
        }
        match outcome {
            Ok(1..) => Ok(()),
            Err(errno) if errno.is_transient() && !has_fault => Ok(()),
            // An error, or the end of the file.
            _ => self.handle_loss(),
        }
    }

    fn transmit(&mut self) -> Result {
        let Some(line) = self.connection.line() else { return Ok(()) };
        self.outbox.check_expiry(Some(line))?;
        match self.outbox.transmit(line, &self.settings) {
            Ok(0) => {}
            // The line moves again, so the count of the keys that were dropped meanwhile is complete.
            Ok(_) => self.report_dropped(),
            Err(_) => self.handle_loss()?,
        }
        Ok(())
    }

    /// The line has failed: waits for it to return, or fails.
    pub(super) fn handle_loss(&mut self) -> Result {
        if self.connection.reconnects(&self.settings) {
            if self.connection.is_owned_by(Owner::Relay) {
                self.show_received(usize::MAX)?;
            }
            self.screen.mark_gap(&self.settings)?;
        }
        self.connection.handle_loss(&self.settings)
    }

    fn handle_signals(&mut self) -> Result {
        let mut numbers = Vec::new();
        let _ = self.signal_pipe.read(&mut numbers, 64);
        let came = |signal| numbers.contains(&(signal as u8));
        let has_hung_up = came(libc::SIGHUP) && !self.latch.has_cleanup_begun();
        if has_hung_up || came(libc::SIGINT) || came(libc::SIGQUIT) || came(libc::SIGTERM) {
            return Err(Error::silent(Kind::Fatal));
        }
        if came(libc::SIGTSTP) {
            cleanup::restore_terminal();
            signal::stop_process();
        }
        // As PID 1 we cannot be stopped, so no SIGCONT follows a SIGTSTP.
        if came(libc::SIGCONT) || came(libc::SIGTSTP) {
            self.keyboard.apply_mode();
        }
        if came(libc::SIGCHLD) {
            sys::process::reap_orphans();
            self.keyboard.on_sigchld()?;
        }
        Ok(())
    }
}
