//! Stdin, whether it is a terminal or not: the input that is not handled yet, the terminal's mode, and the local
//! program that may have the terminal for a while.

use crate::error::{Error, Kind, Result};
use crate::feature::Feature;
use crate::queue::Queue;
use crate::sys::process::{Child, State};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{Handle, NOTHING, STDIN, STDOUT, cleanup, process, signal, tty};
use crate::{fail, text, warn};
use std::cell::Cell;

pub(crate) const CTRL_C: u8 = 0x03;
pub(crate) const BACKSPACE: u8 = 0x08;
pub(crate) const CTRL_U: u8 = 0x15;
pub(crate) const CTRL_W: u8 = 0x17;
pub(crate) const DEL: u8 = 0x7f;

/// How much input is buffered.
const CAPACITY: usize = 8192;
/// The same in `Mode::Busy`, where ^C must be seen even behind a long paste.
const BUSY_CAPACITY: usize = 256 * 1024;
/// How often we check, while in the background, whether we have been given the terminal.
const FOREGROUND_INTERVAL: Millis = 100;

/// How stdin is read, and so what ^C does at a terminal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Stdin is not read, and the terminal is as the user left it. ^C is SIGINT.
    Released,
    /// The terminal is raw. Every key is data, even ^C.
    Raw,
    /// An escape or an action is running. ^C makes the current wait fail, and other keys are kept for later.
    Busy,
    /// Stdin is polled but not read, so the keys are still there for the user's shell. ^C is SIGINT.
    Watched,
}

/// The state of the warning for a user who types during `--run`, whose command gets no keys.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hint {
    Off,
    AtNextKey,
    Given,
}

pub struct Keyboard {
    /// Input that has been read and not yet handled.
    pub typed: Queue,
    pub is_terminal: bool,
    /// Stdin is a pipe or a file, and has reached its end.
    pub ended: bool,
    /// Earlier answers at prompts, oldest first.
    pub(crate) history: Vec<Vec<u8>>,
    mode: Mode,
    hint: Hint,
    /// While we are in the background, when to check again. A shell's `fg` sends no signal to a job that is
    /// running.
    retry_at: Cell<Millis>,
    job: Option<Job>,
}

/// A local program. Unless it starts in the foreground, it runs in the background while we watch for ^C. If it then
/// uses the terminal, the kernel stops it, and `on_sigchld` continues it in the foreground.
struct Job {
    child: Child,
    starts_in_foreground: bool,
}

impl Keyboard {
    pub fn open() -> Keyboard {
        Keyboard {
            typed: Queue::default(),
            is_terminal: STDIN.is_terminal(),
            ended: false,
            history: Vec::new(),
            mode: Mode::Released,
            hint: Hint::Off,
            retry_at: Cell::new(NEVER),
            job: None,
        }
    }

    /// The mode for a script's actions. That is the current one, unless stdin is a terminal that controls no
    /// session: ^C sends no signal there, so we must read it.
    pub(crate) fn script_mode(&self) -> Mode {
        if process::is_terminal_unowned() { Mode::Busy } else { self.mode }
    }

    /// Returns the previous mode.
    pub fn set_mode(&mut self, mode: Mode) -> Mode {
        let old = std::mem::replace(&mut self.mode, mode);
        if Feature::Transfer.is_built() && self.hint == Hint::AtNextKey {
            self.hint = Hint::Off;
        }
        self.apply_mode();
        old
    }

    /// Until the next `set_mode`, a key press prints a warning that suggests `--attach`. It is printed once at
    /// most.
    pub(crate) fn hint_at_next_key(&mut self) {
        if self.hint == Hint::Given {
            return;
        }
        // TIOCGPGRP succeeds only on our controlling terminal.
        if self.mode == Mode::Released && STDIN.ask(tty::FOREGROUND_GROUP).is_ok() {
            self.set_mode(Mode::Watched);
        }
        // What was typed before the command began is not meant for it.
        if self.is_terminal && !STDIN.ready(libc::POLLIN, 0) {
            self.hint = Hint::AtNextKey;
        }
    }

    #[inline(always)]
    fn is_watched(&self) -> bool {
        Feature::Transfer.is_built() && self.mode == Mode::Watched
    }

    /// Sets the terminal's attributes for the current mode. Call it after SIGCONT too, as the shell has had the
    /// terminal.
    pub fn apply_mode(&self) {
        self.retry_at.set(NEVER);
        // After a fatal signal, only restore: from the background, a change would stop us with SIGTTOU as we try to
        // exit.
        if self.mode == Mode::Released || signal::ending().is_some() {
            cleanup::restore_terminal();
        } else if self.is_terminal && process::is_in_background() {
            self.retry_at.set(time::after(FOREGROUND_INTERVAL));
        } else if self.is_watched() {
            // Turn ICANON off, or poll(2) sees a key only after Return. Leave the terminal alone if stdout is piped
            // or ICANON is off already, since a pager or another cu may be setting modes too.
            if STDOUT.is_terminal() && STDIN.modes().is_ok_and(|modes| modes.c_lflag & libc::ICANON != 0) {
                let _ = cleanup::change_terminal(&|modes| {
                    modes.c_lflag &= !libc::ICANON;
                    (modes.c_cc[libc::VMIN], modes.c_cc[libc::VTIME]) = (1, 0);
                });
            }
        } else if self.is_terminal {
            // A terminal that refuses is gone, which the next read reports.
            let _ = cleanup::change_terminal(&|modes| {
                modes.c_iflag &= libc::IXOFF | libc::IUTF8;
                modes.c_lflag &= !(libc::ICANON | libc::ECHO | libc::ECHONL | libc::ISIG | libc::IEXTEN);
                (modes.c_cc[libc::VMIN], modes.c_cc[libc::VTIME]) = (1, 0);
                // `Busy` keeps output processing, as a local program's messages end in a bare LF.
                if self.mode == Mode::Raw {
                    modes.c_oflag &= !libc::OPOST;
                }
            });
        }
    }

    /// When to call `apply_mode` again.
    pub(crate) fn retry_at(&self) -> Millis {
        self.retry_at.get()
    }

    /// What to poll for keys: nothing, while there is no room or use for them.
    pub fn source(&self) -> Handle {
        let wanted =
            self.mode != Mode::Released && !self.ended && self.room() > 0 && self.retry_at() == NEVER;
        if wanted && (!self.is_watched() || self.hint == Hint::AtNextKey) { STDIN } else { NOTHING }
    }

    fn room(&self) -> usize {
        let capacity = if self.mode == Mode::Busy && self.is_terminal { BUSY_CAPACITY } else { CAPACITY };
        capacity.saturating_sub(self.typed.len()).min(CAPACITY)
    }

    /// Call this when `source` is readable.
    pub fn read(&mut self) -> Result {
        let outcome = if self.is_watched() { Ok(()) } else { self.fill() };
        if Feature::Transfer.is_built() && self.hint == Hint::AtNextKey {
            self.hint = Hint::Given;
            if STDIN.is_terminal() && !self.typed.iter().any(|&key| self.interrupts(key)) {
                warn!("keys are not sent to the command of --run; for one that needs them, use --attach");
            }
        }
        outcome
    }

    fn fill(&mut self) -> Result {
        // The mode may have changed since the poll and left no room. A read of 0 bytes would look like the end of
        // input.
        let wanted = self.room().max(1);
        match self.typed.fill(STDIN, wanted) {
            Err(errno) if errno.is_transient() => {}
            Ok(0) | Err(_) if self.is_terminal => fail!(Fatal, "the terminal was closed"),
            Ok(count) => self.ended = count == 0,
            // nohup leaves standard input open for writing only.
            Err(crate::sys::Errno(libc::EBADF)) => self.ended = true,
            Err(errno) => return Err(Error::os(b"standard input", errno).as_kind(Kind::Fatal)),
        }
        Ok(())
    }

    /// Whether `key` is ^C or the user's own interrupt key.
    pub fn interrupts(&self, key: u8) -> bool {
        self.is_terminal && (key == CTRL_C || key == control_key(libc::VINTR, CTRL_C))
    }

    /// In `Mode::Busy`, fails if the interrupt key was typed, and discards the input up to that key.
    pub fn check_interrupt(&mut self) -> Result {
        if self.mode != Mode::Busy || !self.is_terminal || self.typed.is_empty() {
            return Ok(());
        }
        let at = text::cut(text::cut(&self.typed, CTRL_C).0, control_key(libc::VINTR, CTRL_C)).0.len();
        if at < self.typed.len() {
            self.typed.consume(at + 1);
            fail!(Interrupted, "interrupted");
        }
        Ok(())
    }

    /// There is one job at most.
    pub(crate) fn start_job(&mut self, child: Child, starts_in_foreground: bool) {
        self.job = Some(Job { child, starts_in_foreground });
    }

    /// Ends the job, if it still runs.
    pub(crate) fn end_job(&mut self) {
        self.job = None;
    }

    /// How the job has ended, or None while it runs. With no job, this is a success.
    pub(crate) fn job_end(&self) -> Option<State> {
        self.job
            .as_ref()
            .map_or(Some(State::Exited(0)), |job| job.child.has_ended().then_some(job.child.state))
    }

    pub(crate) fn has_foreground_job(&self) -> bool {
        self.job.as_ref().is_some_and(|job| job.starts_in_foreground && !job.child.has_ended())
    }

    /// Call this on SIGCHLD. It gives the terminal to a job that has stopped, and takes it back from one that has
    /// ended. Fails if SIGINT killed the job.
    pub(crate) fn on_sigchld(&mut self) -> Result {
        let Some(job) = self.job.as_mut().filter(|job| !job.child.has_ended()) else { return Ok(()) };
        job.child.check();
        match job.child.state {
            State::Running => {}
            State::Stopped => {
                self.mode = Mode::Released;
                cleanup::restore_terminal();
                job.child.give_terminal();
            }
            ended => {
                self.set_mode(Mode::Busy);
                if ended == State::Killed(libc::SIGINT) {
                    fail!(Interrupted, "interrupted");
                }
            }
        }
        Ok(())
    }
}

/// The user's stty key for a function such as `VERASE`, or `usual` if there is none.
pub fn control_key(function: usize, usual: u8) -> u8 {
    cleanup::original_modes().map(|modes| modes.c_cc[function]).filter(|&key| key != 0).unwrap_or(usual)
}
