//! The state of the connection: opening the line, losing it, lending it, and getting it back.

use crate::error::{Kind, Result};
use crate::line::{self, Line, Opening, Wiring};
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{Fd, Handle, NOTHING, Watch};
use crate::user::report;
use crate::{fail, say};
use std::ffi::c_int;

/// How often to look for a missing device. Nothing portable announces a new one.
const RETRY_INTERVAL: Millis = 150;
/// The same for a device that a flasher has just made disappear, so that its first output is not missed.
const EAGER_INTERVAL: Millis = 20;
/// The pauses between tries of a server: the first, the longest in the first minute, and the longest after it.
const FIRST_BACKOFF: Millis = 200;
const EARLY_BACKOFF: Millis = 2000;
const LATE_BACKOFF: Millis = 10_000;
/// A connection that ends sooner than this was no success, and does not reset the pauses.
const SHORT_CONNECTION: Millis = 2000;

/// Who is using the open line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// The keyboard and the screen, or a script's actions.
    Relay,
    /// A transfer of text. No transfer can go on over a line that was lost and has returned.
    Text,
    /// A transfer to which XON and XOFF are data.
    Binary,
    /// A local program, which reads and writes the line itself.
    Program,
}

/// Another process's turn on the line. Until it is over, the line counts as not connected.
pub struct Turn {
    /// It carries what the borrower shows, and closes when the borrower is done.
    pub socket: Fd,
    /// The modem signals from before.
    pub signals: Option<c_int>,
}

#[derive(Default)]
struct Waiting {
    retry_at: Millis,
    /// The try that is under way.
    opening: Option<Opening>,
    /// We have let go of the line ourselves, so it is taken back even without `reconnect`.
    is_taking_back: bool,
    /// Why the line would not open at the last try, so that each reason is given only once.
    last_open_error: Vec<u8>,
}

#[derive(Default)]
enum State {
    #[default]
    Closed,
    Waiting(Waiting),
    Open(Line, Owner),
}

/// Spaces out the tries of a server, or of a command.
#[derive(Default)]
struct Backoff {
    pause: Millis,
    started_at: Millis,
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

#[derive(Default)]
pub struct Connection {
    state: State,
    turn: Option<Turn>,
    /// The line's name for messages. It outlasts the line.
    path: Vec<u8>,
    /// The name under which the line was last opened, in a form that outlasts a change of directory.
    lasting_name: Vec<u8>,
    wiring: Wiring,
    /// The names under which a missing line may return, and how many tries have been made.
    candidates: Vec<Vec<u8>>,
    tries: usize,
    backoff: Backoff,
    /// Sent each time the line opens.
    greeting: Vec<u8>,
    is_call: bool,
    /// The session is ending, so a line that is lost stays lost.
    is_final: bool,
    /// How often `[connected]` has been said.
    count: u32,
}

impl Connection {
    pub fn new(candidates: Vec<Vec<u8>>, greeting: Vec<u8>, is_call: bool) -> Connection {
        Connection { candidates, greeting, is_call, ..Connection::default() }
    }

    pub fn path(&self) -> &[u8] {
        &self.path
    }

    pub fn lasting_name(&self) -> &[u8] {
        &self.lasting_name
    }

    pub fn greeting(&self) -> &[u8] {
        &self.greeting
    }

    /// How often the line has been connected.
    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn borrower(&self) -> Option<Handle> {
        self.turn.as_ref().map(|turn| *turn.socket)
    }

    pub fn swap_turn(&mut self, turn: Option<Turn>) -> Option<Turn> {
        std::mem::replace(&mut self.turn, turn)
    }

    pub fn line(&self) -> Option<&Line> {
        match &self.state {
            State::Open(line, _) if self.turn.is_none() => Some(line),
            _ => None,
        }
    }

    pub fn is_owned_by(&self, owner: Owner) -> bool {
        self.turn.is_none() && matches!(self.state, State::Open(_, current) if current == owner)
    }

    pub fn set_owner(&mut self, owner: Owner) {
        if let State::Open(_, current) = &mut self.state {
            *current = owner;
        }
    }

    /// Puts `line` in the place of the open one, and returns that.
    pub fn swap_line(&mut self, line: Option<Line>, wiring: Wiring) -> Option<Line> {
        self.wiring = wiring;
        line.as_ref().inspect(|line| self.set_path(&line.path));
        let old = match line {
            Some(line) => self.adopt(line),
            None => std::mem::take(&mut self.state),
        };
        match old {
            State::Open(old, _) => Some(old),
            _ => None,
        }
    }

    fn adopt(&mut self, line: Line) -> State {
        (self.lasting_name, self.backoff.connected_at) = (line::lasting_name(&line.path), time::now());
        std::mem::replace(&mut self.state, State::Open(line, Owner::Relay))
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
        settings.on(Var::Reconnect) && !self.is_call && !self.is_final
    }

    pub fn stop_reconnecting(&mut self) {
        self.is_final = true;
    }

    /// Reports that the line is open, and returns true. If it is missing, this starts to wait for it.
    pub fn announce(&mut self) -> bool {
        if self.line().is_none() {
            let pause = self.next_pause();
            self.start_waiting(time::after(pause));
            say!("[waiting for {}]", self.path);
            return false;
        }
        self.count = self.count.saturating_add(1);
        say!("[connected]");
        true
    }

    fn next_pause(&mut self) -> Millis {
        if line::is_network_name(&self.path) { self.backoff.next_pause() } else { RETRY_INTERVAL }
    }

    /// Chooses the name that messages give for a line that has not opened yet.
    pub fn set_path(&mut self, path: &[u8]) {
        self.path = path.to_vec();
    }

    pub fn start_waiting(&mut self, retry_at: Millis) {
        self.state = State::Waiting(Waiting { retry_at, ..Waiting::default() });
    }

    /// Starts to wait for the very line that we have let go of.
    pub fn start_taking_back(&mut self) {
        self.state = State::Waiting(Waiting { is_taking_back: true, ..Waiting::default() });
    }

    /// What to wait for before `retry`, and for how long at most.
    pub fn retry_needs(&self) -> (Watch, Millis) {
        match &self.state {
            State::Waiting(Waiting { opening: Some(opening), .. }) => opening.needs(),
            State::Waiting(waiting) => (NOTHING.watch(0), waiting.retry_at),
            _ => (NOTHING.watch(0), NEVER),
        }
    }

    /// Goes on with opening a missing line, and tells if that has succeeded.
    pub fn retry(&mut self, settings: &Settings) -> Result<bool> {
        let reconnects = self.reconnects(settings);
        let State::Waiting(waiting) = &mut self.state else { return Ok(false) };
        if !reconnects && !waiting.is_taking_back {
            fail!(Lost, "{}: line lost, and reconnect is off", self.path);
        }
        if waiting.opening.is_none() {
            let names = if waiting.is_taking_back {
                std::slice::from_ref(&self.lasting_name)
            } else {
                &self.candidates
            };
            // `is_present` is always true of a server, so each try starts further on in the list.
            let first = if line::is_network_name(&self.path) { self.tries } else { 0 };
            let mut in_turn = (0..names.len()).map(|at| &names[(first + at) % names.len()]);
            waiting.opening = in_turn.find(|name| line::is_present(name)).map(|name| Opening::new(name));
            self.tries += 1;
        }
        let mut extra_pause = 0;
        match waiting.opening.as_mut().map(|opening| opening.advance(settings, self.wiring)) {
            None => {}
            Some(Ok(None)) => return Ok(false),
            Some(Ok(Some(line))) => {
                if self.candidates.len() > 1 {
                    self.path = line.path.clone();
                }
                self.adopt(line);
                return Ok(true);
            }
            // A new device is often refused for a moment, while udev or ModemManager has it.
            Some(Err(refusal)) => {
                if refusal.message != waiting.last_open_error {
                    report::error(&refusal);
                    waiting.last_open_error = refusal.message.clone();
                }
                // Finding the program that holds it reads all of /proc, so that is done less often.
                extra_pause = if refusal.kind == Kind::InUse { 5 * RETRY_INTERVAL } else { 0 };
            }
        }
        let mut waiting = std::mem::take(waiting);
        let pause = self.next_pause();
        let is_eager = waiting.is_taking_back && pause == RETRY_INTERVAL;
        (waiting.opening, waiting.retry_at) =
            (None, time::after(extra_pause + if is_eager { EAGER_INTERVAL } else { pause }));
        self.state = State::Waiting(waiting);
        Ok(false)
    }

    /// Deals with a line that has failed: either starts to wait for it, or returns the error.
    pub fn handle_loss(&mut self, settings: &Settings) -> Result {
        let can_wait = self.is_owned_by(Owner::Relay) && self.reconnects(settings);
        let Some(loss) = self.line().map(|line| line.loss(&self.path, self.wiring)) else { return Ok(()) };
        // Close it first. While the dead descriptor is open, a replugged USB adapter gets a new name.
        self.close();
        if !can_wait {
            return Err(loss);
        }
        report::error(&loss);
        self.announce();
        Ok(())
    }

    /// Ends a call by dropping DTR. Closing would do that too, but only if no one else has the line open.
    pub fn hang_up(&self, settings: &Settings) {
        if let (true, Some(line)) = (self.is_call && settings.on(Var::Hangup), self.line()) {
            let _ = line.set_signals(libc::TIOCM_DTR, 0);
        }
    }
}
