//! The state of the connection: opening the line, losing it, lending it, and getting it back.

use super::retry::{Retries, Waiting};
use crate::directory::ports::{self, ANY_USB_PORT};
use crate::error::Result;
use crate::feature::{Feature, Optional};
use crate::line::{self, Line, Wiring};
use crate::list::Gather;
use crate::settings::{Settings, Var};
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{Fd, Handle, NOTHING, Watch};
use crate::user::report;
use crate::{fail, note};
use std::ffi::c_int;

/// Who in this process is using the open line. Only the relay can go on over a line that was lost and has returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// The keyboard and the screen, or a script's actions.
    Relay,
    /// A transfer of text, which leaves XON/XOFF flow control as it is.
    Text,
    /// A transfer to which XON and XOFF are data.
    Binary,
    /// A local program, which reads and writes the line itself.
    Program,
}

/// A borrower's use of the line. Until it is over, the line counts as not connected here.
pub struct Loan {
    /// It carries the borrower's mirror, and closes when the borrower is done.
    pub socket: Fd,
    /// DTR, RTS and the other modem signals from before, to be restored afterwards.
    pub signals: Option<c_int>,
}

#[derive(Default)]
enum State {
    #[default]
    Closed,
    Waiting(Waiting),
    Open(Line, Owner),
}

pub struct Connection {
    state: State,
    loan: Optional<Loan, { Feature::Share.slots() }>,
    /// The line's name as the user gave it, for messages. It is kept while the line is closed.
    path: Vec<u8>,
    /// The same with an absolute path, for `take_line_back`, since `~c` may have changed the directory.
    absolute_name: Vec<u8>,
    wiring: Wiring,
    /// The names under which a missing line may return. An entry of the remote file may list several.
    candidates: Vec<Vec<u8>>,
    /// For a USB adapter whose serial number is missing or not unique, where it is plugged in. That replaces the
    /// candidates, since after a replug its ttyUSB number may go to a twin.
    usb_socket: Optional<Vec<u8>, { Feature::Ports.slots() }>,
    retries: Retries,
    /// Sent each time the line opens.
    greeting: Vec<u8>,
    /// The connection was dialled through a modem.
    is_call: bool,
    /// The session is ending, so a line that is lost stays lost.
    is_shutting_down: bool,
    /// How many times the line has been connected.
    count: u32,
}

impl Connection {
    pub fn new(candidates: Vec<Vec<u8>>, greeting: Vec<u8>, is_call: bool) -> Connection {
        Connection {
            state: State::Closed,
            loan: Optional::default(),
            path: Vec::new(),
            absolute_name: Vec::new(),
            wiring: Wiring::default(),
            candidates,
            usb_socket: Optional::default(),
            retries: Retries::default(),
            greeting,
            is_call,
            is_shutting_down: false,
            count: 0,
        }
    }

    pub fn path(&self) -> &[u8] {
        &self.path
    }

    pub fn absolute_name(&self) -> &[u8] {
        &self.absolute_name
    }

    pub fn greeting(&self) -> &[u8] {
        &self.greeting
    }

    /// How many times the line has been connected.
    pub fn count(&self) -> u32 {
        self.count
    }

    #[inline(always)]
    pub fn borrower(&self) -> Option<Handle> {
        self.loan.as_ref().map(|loan| *loan.socket)
    }

    pub fn swap_loan(&mut self, loan: Option<Loan>) -> Option<Loan> {
        self.loan.set(loan)
    }

    pub fn line(&self) -> Option<&Line> {
        match &self.state {
            State::Open(line, _) if self.borrower().is_none() => Some(line),
            _ => None,
        }
    }

    /// Whether the line is missing, and we wait for it.
    pub(crate) fn is_waiting(&self) -> bool {
        matches!(self.state, State::Waiting(_))
    }

    pub fn is_owned_by(&self, owner: Owner) -> bool {
        self.borrower().is_none() && matches!(self.state, State::Open(_, current) if current == owner)
    }

    pub fn set_owner(&mut self, owner: Owner) {
        if let State::Open(_, current) = &mut self.state {
            *current = owner;
        }
    }

    /// Makes `line` the open one, and returns the one that was open before.
    pub fn swap_line(&mut self, line: Option<Line>, wiring: Wiring) -> Option<Line> {
        self.wiring = wiring;
        line.as_ref().inspect(|line| self.set_path(&line.path));
        let old = match line {
            Some(line) => self.set_open(line),
            None => std::mem::take(&mut self.state),
        };
        match old {
            State::Open(old, _) => Some(old),
            _ => None,
        }
    }

    fn set_open(&mut self, line: Line) -> State {
        self.absolute_name = line::absolute_name(&line.path);
        if Feature::Ports.is_built() {
            let earlier = self.usb_socket.set(None);
            self.usb_socket.set(ports::socket_if_ambiguous(&line.path, earlier));
        }
        self.retries.note_connection();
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
        settings.on(Var::Reconnect) && !self.is_call && !self.is_shutting_down
    }

    pub fn stop_reconnecting(&mut self) {
        self.is_shutting_down = true;
    }

    pub fn count_connection(&mut self) {
        self.count = self.count.saturating_add(1);
    }

    /// Says that the line is missing, and starts to wait for it.
    pub fn start_reconnecting(&mut self) {
        let pause = self.retries.next_pause(&self.path);
        self.start_waiting(time::after(pause));
        note!("[waiting for {}]", self.path);
    }

    /// Chooses the name that messages give for a line that has not opened yet.
    pub fn set_path(&mut self, path: &[u8]) {
        self.path = path.to_vec();
    }

    pub fn start_waiting(&mut self, retry_at: Millis) {
        self.state = State::Waiting(Waiting::new(retry_at, false));
    }

    /// Starts to wait for the line that we have closed ourselves. No other candidate will do.
    pub fn start_taking_back(&mut self) {
        self.state = State::Waiting(Waiting::new(0, true));
    }

    /// What to wait for before `retry`, and for how long at most.
    pub fn retry_needs(&self) -> (Watch, Millis) {
        match &self.state {
            State::Waiting(waiting) => waiting.needs(),
            _ => (NOTHING.watch(0), NEVER),
        }
    }

    /// Goes on with opening a missing line, and returns whether that has succeeded.
    pub fn retry(&mut self, settings: &Settings) -> Result<bool> {
        let reconnects = self.reconnects(settings);
        let State::Waiting(waiting) = &mut self.state else { return Ok(false) };
        if !reconnects && !waiting.is_taking_back {
            fail!(Lost, "{}: line lost, and reconnect is off", self.path);
        }
        let is_any_port = Feature::Ports.is_built() && self.path == ANY_USB_PORT;
        if is_any_port {
            self.candidates = ports::first_usb_port().into_iter().gather();
        }
        let in_socket = self.usb_socket.as_ref().map(|socket| ports::port_in(socket));
        let names = match &in_socket {
            Some(port) => port.as_slice(),
            None if waiting.is_taking_back => std::slice::from_ref(&self.absolute_name),
            None => &self.candidates,
        };
        let Some(line) = self.retries.advance(waiting, &self.path, names, settings, self.wiring) else {
            return Ok(false);
        };
        if is_any_port {
            note!("[found {}]", line.path);
        }
        // Where there was a choice, messages name the device that has come. Otherwise they keep the user's spelling.
        if self.candidates.len() > 1 || self.usb_socket.as_ref().is_some() || is_any_port {
            self.path = line.path.clone();
        }
        self.set_open(line);
        Ok(true)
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
        self.start_reconnecting();
        Ok(())
    }

    /// Ends a call by dropping DTR. Closing would do that too, but only if no one else has the line open.
    pub fn hang_up(&self, settings: &Settings) {
        if let (true, Some(line)) =
            (Feature::Dial.is_built() && self.is_call && settings.on(Var::Hangup), self.line())
        {
            let _ = line.set_signals(libc::TIOCM_DTR, 0);
        }
    }
}
