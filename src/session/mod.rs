//! A session joins the line, the keyboard and the screen.
//!
//! Three parts own the state, and keep their own rules: `connection`, `outbox` and `inbox`. The other
//! files are the session's operations on them. Each operation is plain blocking code, and does its
//! waiting in `wait`.

mod connection;
mod ending;
mod inbox;
mod outbox;

mod change;
mod control;
mod exec;
mod leave;
mod link;
mod open;
#[cfg(feature = "transfer")]
mod password;
mod program;
mod receive;
mod send;
mod share;
mod wait;

pub use link::Link;

use crate::directory::Target;
use crate::error::{About, Result};
use crate::line::{self, Line};
use crate::screen::Screen;
use crate::settings::{Settings, Var};
use crate::sys::process::Child;
use crate::sys::{Handle, signal};
use crate::user::keyboard::Keyboard;
use crate::{append, error, text};
use connection::Connection;
use ending::Ending;
use inbox::Inbox;
use outbox::Outbox;
use share::Sharing;

pub struct Session {
    pub settings: Settings,
    pub keyboard: Keyboard,
    /// Which applet runs, since `~<` and `~!` differ between tip and cu.
    pub is_cu: bool,
    /// Boxed, because the other fields then have short offsets, which makes the code much smaller.
    screen: Box<Screen>,
    connection: Connection,
    outbox: Outbox,
    inbox: Inbox,
    sharing: Sharing,
    /// The local program that an escape has started.
    program: Option<Child>,
    program_outlasts_line: bool,
    /// The pipe that carries the number of each signal caught.
    signals: Handle,
    /// Set while we clean up at the far end on our way out. A terminal that hangs up does not stop that.
    ignores_terminal: bool,
    ending: Ending,
}

/// What `~%status` shows of the traffic.
pub struct Counts {
    pub sent: u64,
    pub received: u64,
    pub parity_errors: u64,
}

impl Session {
    /// Takes the target's settings and greeting. The line is not opened yet, but signals are caught
    /// from here on, so that the locks and the terminal's modes will be given back.
    pub fn new(target: &mut Target, is_cu: bool) -> Result<Session> {
        let mut candidates = Vec::new();
        target.routes.iter().for_each(|route| candidates.push(line::lasting_name(&route.line)));
        Ok(Session {
            signals: signal::catch().about(b"pipe")?,
            ending: Ending::new(target.settings.deadline(Var::Duration)),
            settings: std::mem::take(&mut target.settings),
            keyboard: Keyboard::open(),
            is_cu,
            screen: Box::new(Screen::open()),
            connection: Connection::new(candidates, std::mem::take(&mut target.greeting), target.is_call),
            outbox: Outbox::new(),
            inbox: Inbox::default(),
            sharing: Sharing::default(),
            program: None,
            program_outlasts_line: false,
            ignores_terminal: false,
        })
    }

    /// The line's name, as the user gave it.
    pub fn path(&self) -> &[u8] {
        self.connection.path()
    }

    pub fn line(&self) -> Result<&Line> {
        self.connection.line().ok_or_else(|| error!(Failed, "{}: not connected", self.path()))
    }

    /// The line, its speed and its format.
    pub fn describe(&self) -> Vec<u8> {
        let settings = &self.settings;
        if self.connection.line().is_some_and(|line| !line.takes_defaults() && line.speed() == 0) {
            return self.path().to_vec();
        }
        let mut summary =
            text!("{} {} {}", self.path(), settings.number(Var::Baudrate), settings.text(Var::Format));
        if settings.on(Var::Parity) {
            append!(&mut summary, " {}", settings.describe(Var::Parity));
        }
        summary
    }

    /// Whether `duration` has run out. The wait that noticed this returned `Kind::Quit`.
    pub(crate) fn is_out_of_time(&self) -> bool {
        self.ending.is_out_of_time()
    }

    pub fn counts(&self) -> Counts {
        Counts {
            sent: self.outbox.sent(),
            received: self.inbox.received(),
            parity_errors: self.inbox.parity_errors(),
        }
    }
}
