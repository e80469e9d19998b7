//! A session joins the line, the keyboard and the screen. All else is its client: the relay, escapes,
//! dialers, transfers, local programs and sharing. Clients are plain blocking code.
//!
//! # Its rules
//!
//! 1. **There is one wait.** `poll` handles one round of events and returns, and all that can take long
//!    calls it in a loop. So whatever a client waits for, queued bytes go, the screen is served, and
//!    signals, ^C and a lost line are noticed.
//! 2. **A reason to end is kept.** That is a signal, `duration`, a terminal or an output that has gone, or
//!    a line that is lost for good. The wait that notices it fails, and so does every later one, until
//!    `leave` reports it. There are three exceptions. A client that must tidy up at the far end gets one
//!    grace of 30 s at most, by `Link::ignore_user`. A lost line waits for the end of a `~!`. And it is
//!    forgotten when `open` tries another. (^C is no reason to end: it fails one wait of a busy client.)
//! 3. **Settings change through `change` alone,** wholly or not at all.
//! 4. **No byte is dropped in silence, and no queue grows.** The line is read only while the inbox is
//!    empty. The inbox is shown only when standard output and the record have taken all that came before.
//!    Who sends must wait for room in the outbox. What is dropped all the same is counted in a warning:
//!    keys typed at a stalled line, and what is still queued at the end.
//! 5. **The line has one user at a time:** the relay, a transfer, a local program or another process.
//!    With `reconnect` the relay outlasts a lost line, but a transfer fails.
//!
//! # Its interface
//!
//! | File | Methods |
//! |---|---|
//! | this one | `new`; to look: `settings`, `connection`, `line`, `outbox`, `inbox`, `is_cu`, `is_out_of_time`; `keyboard` |
//! | open | `open`, `swap_line`, `begin`, `await_line` |
//! | change | `change`, `rewire` |
//! | wait | `poll`, which leaves what comes in the inbox; `wait`, which shows it |
//! | send | `queue`, `queue_keys`, `drop_keys`; and these wait: `send`, `flush`, `drain`, `flush_briefly`; `stall_deadline` |
//! | receive | `show_received`, `consume`, `stop_receiving`, `mirror_to` |
//! | owner | `with_line`, `release_line`, `take_line_back`, `lend_line` |
//! | leave | `leave`, `view_until` |
//! | link | The `Link` trait, which is all that dialers and checked transfers see |

mod connection;
mod ending;
mod inbox;
mod outbox;
mod retry;

mod change;
mod leave;
mod link;
mod open;
mod owner;
mod receive;
mod send;
mod wait;

pub use connection::Owner;
pub use link::Link;

use crate::directory::Target;
use crate::error;
use crate::error::{About, Result};
use crate::line::{self, Line};
use crate::screen::Screen;
use crate::settings::{Settings, Var};
use crate::sys::{Handle, signal};
use crate::user::keyboard::Keyboard;
use connection::Connection;
use ending::Ending;
use inbox::Inbox;
use outbox::Outbox;

pub struct Session {
    settings: Settings,
    keyboard: Keyboard,
    /// Boxed, because the other fields then have short offsets, which makes the code much smaller.
    screen: Box<Screen>,
    connection: Connection,
    outbox: Outbox,
    inbox: Inbox,
    ending: Ending,
    /// The pipe that carries the number of each signal caught.
    signals: Handle,
    /// Set once we tidy up at the far end on our way out. A terminal that hangs up does not stop that.
    ignores_terminal: bool,
    is_cu: bool,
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
            screen: Box::new(Screen::open()),
            connection: Connection::new(candidates, std::mem::take(&mut target.greeting), target.is_call),
            outbox: Outbox::new(),
            inbox: Inbox::default(),
            ignores_terminal: false,
            is_cu,
        })
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn connection(&self) -> &Connection {
        &self.connection
    }

    pub fn line(&self) -> Result<&Line> {
        self.connection.line().ok_or_else(|| error!(Failed, "{}: not connected", self.connection.path()))
    }

    pub fn outbox(&self) -> &Outbox {
        &self.outbox
    }

    pub fn inbox(&self) -> &Inbox {
        &self.inbox
    }

    /// Which applet runs, since a few escapes and messages differ between tip and cu.
    pub fn is_cu(&self) -> bool {
        self.is_cu
    }

    /// Whether `duration` has run out. Waits fail with `Kind::Quit` then.
    pub fn is_out_of_time(&self) -> bool {
        self.ending.is_out_of_time()
    }

    pub fn keyboard(&mut self) -> &mut Keyboard {
        &mut self.keyboard
    }
}
