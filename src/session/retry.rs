//! Trying again and again to open a line that is missing.

use crate::error::Kind;
use crate::line::{self, Line, Opening, Wiring};
use crate::settings::Settings;
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{NOTHING, Watch};
use crate::user::report;

/// How often to look for a missing device. Nothing portable announces a new one.
const RETRY_INTERVAL: Millis = 150;
/// The same after `--exec` has run a flashing tool that reset the board, so that its first output is not missed.
const QUICK_INTERVAL: Millis = 20;
/// The first pause between tries of a server or a command.
const FIRST_BACKOFF: Millis = 200;
/// The longest pause in the first minute.
const EARLY_BACKOFF: Millis = 2000;
/// The longest pause after that.
const LATE_BACKOFF: Millis = 10_000;
/// A connection that ends sooner than this was no success, and does not reset the pauses.
const SHORT_CONNECTION: Millis = 2000;

/// Spaces out the tries of a server, or of a command.
#[derive(Default)]
struct Backoff {
    pause: Millis,
    started_at: Millis,
    /// When the last try succeeded, or `NEVER` if it failed.
    connected_at: Millis,
}

impl Backoff {
    fn next_pause(&mut self) -> Millis {
        let connected_at = std::mem::replace(&mut self.connected_at, NEVER);
        if self.pause == 0 || time::now().saturating_sub(connected_at) >= SHORT_CONNECTION {
            (self.pause, self.started_at) = (FIRST_BACKOFF / 2, time::now());
        }
        let is_early = time::now() < self.started_at + 60_000;
        self.pause = (2 * self.pause).min(if is_early { EARLY_BACKOFF } else { LATE_BACKOFF });
        self.pause
    }
}

/// What lasts from one loss of the line to the next.
#[derive(Default)]
pub struct Retries {
    tries: usize,
    backoff: Backoff,
}

/// One wait for the line.
pub struct Waiting {
    retry_at: Millis,
    /// The try that is under way.
    opening: Option<Opening>,
    /// We have let go of the line ourselves, so it is taken back even without `reconnect`.
    pub is_taking_back: bool,
    /// Why the line would not open at the last try, so that each reason is given only once.
    last_open_error: Vec<u8>,
}

impl Waiting {
    pub fn new(retry_at: Millis, is_taking_back: bool) -> Waiting {
        Waiting { retry_at, opening: None, is_taking_back, last_open_error: Vec::new() }
    }

    /// What to wait for before `Retries::advance`, and for how long at most.
    pub fn needs(&self) -> (Watch, Millis) {
        self.opening.as_ref().map_or((NOTHING.watch(0), self.retry_at), Opening::needs)
    }
}

impl Retries {
    pub fn note_connection(&mut self) {
        self.backoff.connected_at = time::now();
    }

    pub fn next_pause(&mut self, path: &[u8]) -> Millis {
        if line::needs_backoff(path) { self.backoff.next_pause() } else { RETRY_INTERVAL }
    }

    /// Goes on with opening one of `names`, and returns the line once it is open. `path` is the one that was lost.
    pub fn advance(
        &mut self,
        waiting: &mut Waiting,
        path: &[u8],
        names: &[Vec<u8>],
        settings: &Settings,
        wiring: Wiring,
    ) -> Option<Line> {
        if waiting.opening.is_none() {
            // `is_present` is always true of a server, so each try starts further on in the list.
            let first = if line::needs_backoff(path) { self.tries } else { 0 };
            let mut in_turn = (0..names.len()).map(|at| &names[(first + at) % names.len()]);
            waiting.opening = in_turn.find(|name| line::is_present(name)).map(|name| Opening::new(name));
            self.tries += 1;
        }
        let mut extra_pause = 0;
        match waiting.opening.as_mut().map(|opening| opening.advance(settings, wiring)) {
            None => {}
            // It is open, or None while the connection is still being made.
            Some(Ok(line)) => return line,
            // A new device is often refused for a moment, while udev or ModemManager has it.
            Some(Err(error)) => {
                if error.message != waiting.last_open_error {
                    report::error(&error);
                    waiting.last_open_error = error.message.clone();
                }
                // Finding the program that holds it reads all of /proc, so that is done less often.
                extra_pause = if error.kind == Kind::InUse { 5 * RETRY_INTERVAL } else { 0 };
            }
        }
        let pause = self.next_pause(path);
        // `next_pause` gives `RETRY_INTERVAL` only for a device. A server backs off even when it is being taken back.
        let is_quick = waiting.is_taking_back && pause == RETRY_INTERVAL;
        waiting.opening = None;
        waiting.retry_at = time::after(extra_pause + if is_quick { QUICK_INTERVAL } else { pause });
        None
    }
}
