//! A session joins the line, the keyboard and the screen. All else is its client, written as plain blocking
//! code: the relay of typed keys, escapes, dialers, transfers, local programs and sharing.
//!
//! Bytes for the line wait in the *outbox*. Bytes from it wait in the *inbox*, until a client consumes them
//! or they are *shown*: written to standard output, and to the record file if there is one.
//!
//! # Its rules
//!
//! 1. **There is one wait.** `poll` handles one round of events and returns, and all that can take long
//!    calls it in a loop. So whatever a client waits for, the queues move, and signals, ^C and a lost line
//!    are noticed.
//! 2. **A reason to end is kept.** That is a signal, the end of `duration`, a terminal or an output that has
//!    gone, a text of `--fail-on`, or a line that is lost for good. The wait that notices it fails, and so does
//!    every later one, until `leave` reports it. ^C is no such reason; it fails just one wait. There are four exceptions:
//!    - A client that must tidy up at the far end calls `Link::ignore_user`. Waits then work for 30 s at most.
//!    - A lost line is not reported while the user is in a local shell, so that an editor there survives.
//!    - A lost line is forgotten when another one is opened.
//!    - A text of `--fail-on` is forgotten by `recover`, for `--finally`.
//!
//!    A text of `--fail-on` becomes the reason only when the line is quiet, but nothing is queued after it.
//! 3. **Settings change through `change` alone,** wholly or not at all.
//! 4. **No byte is dropped in silence, and no queue grows.** The line is read only while the inbox is empty,
//!    and the inbox is shown only when standard output and the record have taken all that came before. So a
//!    slow reader holds the line back. A sender must wait for room in the outbox. What is dropped all the
//!    same is counted in a warning: keys typed at a stalled line, and what is still queued at the end.
//! 5. **The line has one user at a time:** the relay, a transfer, a child of ours, or a script that has
//!    borrowed it. With `reconnect` the relay outlasts a lost line, but a transfer fails.
//!
//! # Its interface
//!
//! | To | Call |
//! |---|---|
//! | start | `new`, `open` or `swap_line`, and then `begin`; `await_line` waits for a missing line |
//! | look | `settings`, `connection`, `line`, `outbox`, `inbox`, `keyboard`, `is_cu`, `is_out_of_time` |
//! | change | `change` for the variables; `reconfigure` for the line's other flags, such as heeding the carrier |
//! | wait | `poll` leaves what comes in the inbox, and `wait` shows it; both watch the caller's descriptors too |
//! | send at once | `queue`, `queue_keys`; `drop_keys` counts those that find no room |
//! | send and wait | `send`, `flush`, `drain`, `flush_briefly`; `stall_deadline` tells when to give up |
//! | receive | `show_received`, `consume`, `stop_receiving`, `ignore_stdout_hangup`; `mirror_to` adds another process's screen, and `seed_recent` what that has seen |
//! | show up to a text | `set_end_mark`, `has_end_mark_come` |
//! | run a script | `start_script`, `fail_on`, `await_failure`, `recover`, `describe_last_line`, `end_script` |
//! | be a protocol | `as_link` gives the link that dialers and checked transfers see |
//! | hand the line on | `with_line` to a transfer or a child; `lend_line` to a borrower |
//! | close it for a while | `release_line`, `take_line_back` |
//! | end | `leave`; or in a forked copy that only shows the line, `view_until` |

mod connection;
mod end_mark;
mod ending;
mod inbox;
mod lookout;
mod outbox;
pub(crate) mod recent;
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

use crate::directory::Target;
use crate::error;
use crate::error::{About, Result};
use crate::feature::{Feature, Optional};
use crate::line::{self, Line};
use crate::screen::Screen;
use crate::settings::{Settings, Var};
use crate::sys::{Handle, signal};
use crate::user::{keyboard::Keyboard, report};
use connection::Connection;
use end_mark::EndMark;
use ending::Ending;
use inbox::Inbox;
use lookout::Lookout;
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
    /// Only while a script runs, so that it costs the relay nothing.
    lookout: Optional<Box<Lookout>, { Feature::Actions.slots() }>,
    /// Only during `--attach`.
    end_mark: Optional<Box<EndMark>, { Feature::Transfer.slots() }>,
    /// The pipe that carries the number of each signal caught.
    signals: Handle,
    /// Set once the grace for tidying up has begun. A terminal that hangs up does not cut it short.
    ignores_terminal: bool,
    is_cu: bool,
}

impl Session {
    /// Takes the target's settings, and the text to send on connecting. The line is not opened yet, but signals are caught
    /// from here on, so that the locks and the terminal's modes will be given back.
    pub fn new(target: &mut Target, is_cu: bool) -> Result<Session> {
        report::set_quiet(target.settings.on(Var::Quiet));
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
            lookout: Optional::default(),
            end_mark: Optional::default(),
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

    /// From here on, only a write that fails shows that standard output's reader has gone, as in any pipeline.
    /// git closes both pipes, and then waits for the status.
    pub(crate) fn ignore_stdout_hangup(&mut self) {
        self.screen.outlasts_reader = true;
    }

    pub fn keyboard(&mut self) -> &mut Keyboard {
        &mut self.keyboard
    }
}
