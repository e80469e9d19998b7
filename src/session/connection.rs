//! The state of the connection: opening the line, losing it, and getting it back.

use crate::error::{Error, Kind, Result};
use crate::line::{self, Line, Wiring};
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis, NEVER};
use crate::user::report;
use crate::{error, fail, say};

/// How often to look for a missing line. Nothing portable announces a new device.
const RETRY_INTERVAL: Millis = 150;

/// Who is using the open line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// The keyboard and the screen, or a script's actions.
    Relay,
    /// A transfer. It cannot go on over a line that was lost and has returned.
    Transfer,
    /// A local program, which reads and writes the line itself.
    Program,
}

#[derive(Default)]
enum State {
    #[default]
    Closed,
    Waiting {
        retry_at: Millis,
        /// Why the line would not open at the last try, so that each reason is given only once.
        last_open_error: Vec<u8>,
    },
    Open(Line, Owner),
}

#[derive(Default)]
pub struct Connection {
    state: State,
    /// The line's name for messages. It outlasts the line.
    path: Vec<u8>,
    wiring: Wiring,
    /// The names under which a missing line may return.
    candidates: Vec<Vec<u8>>,
    /// Sent each time the line opens.
    greeting: Vec<u8>,
    is_call: bool,
    /// `[connected]` has been said at least once.
    has_connected: bool,
}

impl Connection {
    pub fn new(candidates: Vec<Vec<u8>>, greeting: Vec<u8>, is_call: bool) -> Connection {
        Connection { candidates, greeting, is_call, ..Connection::default() }
    }

    pub fn path(&self) -> &[u8] {
        &self.path
    }

    pub fn greeting(&self) -> &[u8] {
        &self.greeting
    }

    pub fn has_connected(&self) -> bool {
        self.has_connected
    }

    pub fn line(&self) -> Option<&Line> {
        match &self.state {
            State::Open(line, _) => Some(line),
            _ => None,
        }
    }

    pub fn is_owned_by(&self, owner: Owner) -> bool {
        matches!(self.state, State::Open(_, current) if current == owner)
    }

    pub fn set_owner(&mut self, owner: Owner) {
        if let State::Open(_, current) = &mut self.state {
            *current = owner;
        }
    }

    pub fn open(&mut self, path: &[u8], settings: &Settings, wiring: Wiring) -> Result {
        self.close();
        (self.path, self.wiring) = (path.to_vec(), wiring);
        self.state = State::Open(Line::open(path, settings, wiring)?, Owner::Relay);
        Ok(())
    }

    /// Puts `line` in the place of the open one, and returns that.
    pub fn replace_line(&mut self, line: Line) -> Option<Line> {
        self.path = line.path.clone();
        match std::mem::replace(&mut self.state, State::Open(line, Owner::Relay)) {
            State::Open(old, _) => Some(old),
            _ => None,
        }
    }

    /// Closes the line, or stops waiting for it.
    pub fn close(&mut self) {
        self.state = State::Closed;
    }

    pub fn wiring(&self) -> Wiring {
        self.wiring
    }

    /// Applies the variables and `wiring` to the line, now and whenever it opens again.
    pub fn configure(&mut self, settings: &Settings, wiring: Wiring) -> Result {
        self.wiring = wiring;
        self.line().map_or(Ok(()), |line| line.configure(settings, wiring))
    }

    /// A call costs money, and is not made again unasked.
    pub fn reconnects(&self, settings: &Settings) -> bool {
        settings.on(Var::Reconnect) && !self.is_call
    }

    /// Reports that the line is open, and returns true. If it is missing, this starts to wait for it.
    pub fn announce(&mut self) -> bool {
        if self.line().is_none() {
            self.start_waiting(time::after(RETRY_INTERVAL));
            say!("[waiting for {}]", self.path);
            return false;
        }
        self.has_connected = true;
        say!("[connected]");
        true
    }

    /// Chooses the name that messages give for a line that has not opened yet.
    pub fn set_path(&mut self, path: &[u8]) {
        self.path = path.to_vec();
    }

    pub fn start_waiting(&mut self, retry_at: Millis) {
        self.state = State::Waiting { retry_at, last_open_error: Vec::new() };
    }

    /// When to call `retry`.
    pub fn retry_at(&self) -> Millis {
        match self.state {
            State::Waiting { retry_at, .. } => retry_at,
            _ => NEVER,
        }
    }

    /// Tries to open a missing line, and tells if it did.
    pub fn retry(&mut self, settings: &Settings) -> Result<bool> {
        if !self.reconnects(settings) {
            fail!(Lost, "{}: line lost, and reconnect is off", self.path);
        }
        let State::Waiting { retry_at, last_open_error } = &mut self.state else { return Ok(false) };
        *retry_at = time::after(RETRY_INTERVAL);
        let Some(path) = self.candidates.iter().find(|path| line::is_present(path)) else { return Ok(false) };
        match Line::open(path, settings, self.wiring) {
            Ok(line) => {
                if self.candidates.len() > 1 {
                    self.path = line.path.clone();
                }
                self.state = State::Open(line, Owner::Relay);
                Ok(true)
            }
            // A new device is often refused for a moment, while udev or ModemManager has it.
            Err(refusal) => {
                if refusal.message != *last_open_error {
                    report::error(&refusal);
                    *last_open_error = refusal.message.clone();
                }
                // Finding the program that holds it reads all of /proc, so that is done less often.
                *retry_at += if refusal.kind == Kind::InUse { 5 * RETRY_INTERVAL } else { 0 };
                Ok(false)
            }
        }
    }

    /// Deals with a line that has failed: either starts to wait for it, or returns the error.
    pub fn handle_loss(&mut self, settings: &Settings) -> Result {
        let can_wait = self.is_owned_by(Owner::Relay) && self.reconnects(settings);
        // Close it first. While the dead descriptor is open, a replugged USB adapter gets a new name.
        self.close();
        if !can_wait {
            return Err(self.loss());
        }
        report::error(&self.loss());
        self.announce();
        Ok(())
    }

    fn loss(&self) -> Error {
        let carrier = if self.wiring.needs_carrier { "no carrier, or " } else { "" };
        error!(Lost, "{}: line lost; {}the device is gone", self.path, carrier)
    }

    /// Ends a call by dropping DTR. Closing would do that too, but only if no one else has the line open.
    pub fn hang_up(&self, settings: &Settings) {
        if let (true, Some(line)) = (self.is_call && settings.on(Var::Hangup), self.line()) {
            let _ = line.set_signals(libc::TIOCM_DTR, 0);
        }
    }
}
