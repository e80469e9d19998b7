//! An open connection: the line, the keyboard, the screen and the queues between them.

mod leave;
mod link;
mod open;
mod program;
mod send;
mod wait;

pub use link::Link;

use crate::error::{About, Kind, Result};
use crate::line::{Line, Wiring};
use crate::queue::Queue;
use crate::screen::Screen;
use crate::settings::{Settings, Var};
use crate::sys::process::Child;
use crate::sys::time::{self, Millis, NEVER};
use crate::sys::{Handle, NOTHING, signal};
use crate::user::keyboard::Keyboard;
use crate::{error, text};
use std::ffi::c_int;

pub struct Session {
    pub settings: Settings,
    pub keyboard: Keyboard,
    /// Boxed, as the shorter offsets of the other fields make for much less code.
    screen: Box<Screen>,
    /// The line's path, as it was given.
    pub path: Vec<u8>,
    line: Option<Line>,
    wiring: Wiring,
    signals: Handle,
    /// Read from the line, and not yet shown or consumed.
    incoming: Queue,
    is_flooded: bool,
    polls_skipped: u8,
    /// Accepted for the line, and not yet written.
    outgoing: Queue,
    /// When the line last took something from a queue that had to wait.
    moved_at: Millis,
    pub bytes_sent: u64,
    pub bytes_received: u64,
    /// Keys thrown away on a stalled line, and not yet reported.
    dropped: usize,
    is_connected: bool,
    /// Sent on each connection.
    pub greeting: Vec<u8>,
    pub is_call: bool,
    /// Two escapes differ between the applets.
    pub is_cu: bool,
    /// Why a missing line would not open when last tried, so that it is said only once.
    last_refusal: Vec<u8>,
    /// The paths on which a missing line may return, as they are from any directory.
    pub awaited: Vec<Vec<u8>>,
    /// When to try a missing line again.
    retry_at: Millis,
    /// A transfer is at work, which a line that returns cannot mend.
    is_transferring: bool,
    /// The terminal's hang-up is old news.
    is_alone: bool,
    /// A local program reads and writes the line.
    is_lent: bool,
    /// When `chardelay` or `linedelay` lets the next byte go.
    paused_until: Millis,
    /// If nothing was written by then, the far end may have stopped listening for what is queued.
    expires_at: Millis,
    pub parity_errors: u64,
    program: Option<Child>,
}

impl Session {
    /// The length of a break or a pulse, unless the user says otherwise.
    pub const USUAL_PULSE: Millis = 250;
    /// From here on signals are caught, so that whatever is taken will be given back.
    pub fn new(settings: Settings) -> Result<Session> {
        Ok(Session {
            signals: signal::catch().about(b"pipe")?,
            settings,
            keyboard: Keyboard::open(),
            screen: Box::new(Screen::open()),
            path: Vec::new(),
            line: None,
            wiring: Wiring::default(),
            incoming: Queue::default(),
            is_flooded: false,
            polls_skipped: 0,
            outgoing: Queue::default(),
            moved_at: 0,
            bytes_sent: 0,
            bytes_received: 0,
            dropped: 0,
            is_connected: false,
            greeting: Vec::new(),
            is_call: false,
            is_cu: false,
            last_refusal: Vec::new(),
            awaited: Vec::new(),
            retry_at: NEVER,
            is_transferring: false,
            is_alone: false,
            is_lent: false,
            paused_until: 0,
            expires_at: NEVER,
            parity_errors: 0,
            program: None,
        })
    }

    /// Puts into effect what differs from `old`. If any of that fails, all variables are as they were.
    pub fn adopt_changes(&mut self, old: Settings) -> Result {
        let outcome = self.apply_changes(&old);
        if outcome.is_err() {
            self.settings = old;
            let _ = self.configure();
        }
        outcome
    }

    fn apply_changes(&mut self, old: &Settings) -> Result {
        let changed = |vars| self.settings.differ(old, vars);
        let (modes, signals) = (changed(Line::VARIABLES), changed(Line::SIGNAL_VARIABLES));
        let (format, record) =
            (changed(&[Var::Format, Var::Hardwareflow]), changed(&[Var::Script, Var::Record]));
        if changed(&[Var::Baudrate, Var::Format]) {
            // What was typed before is meant for the old speed.
            self.finish_in_a_hurry();
        }
        if let Some(line) = &self.line {
            if modes {
                self.configure()?;
            }
            if format {
                line.check_modes(&self.settings);
            }
            if signals {
                line.apply_signals(&self.settings);
            }
        }
        if record {
            self.screen.follow_script(&self.settings)?;
        }
        self.screen.set_diverting(self.settings.on(Var::Divert), &self.settings)
    }

    fn configure(&self) -> Result {
        self.line.as_ref().map_or(Ok(()), |line| line.configure(&self.settings, self.wiring))
    }

    /// Runs a transfer. One that `is_binary` has the line without XON/XOFF.
    pub fn transfer(&mut self, is_binary: bool, work: &mut dyn FnMut(&mut Session) -> Result) -> Result {
        self.line()?;
        (self.is_transferring, self.wiring.is_transparent) = (true, is_binary);
        let outcome = self.configure().and_then(|()| work(self));
        (self.is_transferring, self.wiring.is_transparent, self.expires_at) = (false, false, NEVER);
        if self.line.is_none() && self.reconnects() {
            // Nothing of the transfer may reach a board that has started anew.
            self.outgoing.clear();
            self.retry_at = time::now();
            return outcome
                .map_err(|error| if error.kind == Kind::Lost { error.as_kind(Kind::Failed) } else { error });
        }
        // Under XON/XOFF again, or after a program that changed the modes.
        outcome.and(self.configure())
    }

    /// The line, its speed and its format.
    pub fn describe(&self) -> Vec<u8> {
        let settings = &self.settings;
        let mut summary =
            text!("{} {} {}", self.path, settings.number(Var::Baudrate), settings.text(Var::Format));
        if settings.on(Var::Parity) {
            crate::append!(&mut summary, " {}", settings.describe(Var::Parity));
        }
        summary
    }

    pub fn line(&self) -> Result<&Line> {
        self.line.as_ref().ok_or_else(|| error!(Failed, "{}: not connected", self.path))
    }

    fn handle(&self) -> Handle {
        self.line.as_ref().map_or(NOTHING, Line::handle)
    }

    /// It does not wait for a stalled line, which is when a break is wanted most.
    pub fn send_break(&mut self, length: Millis) -> Result {
        self.line()?;
        self.finish_in_a_hurry();
        self.line()?.set_break(true)?;
        let waited = self.pause_until(time::after(length));
        let _ = self.line().and_then(|line| line.set_break(false));
        waited
    }

    /// Inverts a modem signal for a while.
    pub fn pulse(&mut self, signal: c_int, length: Millis) -> Result {
        let levels = self.line()?.signals()?;
        self.line()?.set_signals(signal, !levels)?;
        let waited = self.pause_until(time::after(length));
        waited.and(self.line().and_then(|line| line.set_signals(signal, levels)))
    }
}
