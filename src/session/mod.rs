//! A session joins the line (the serial port or socket), the keyboard (stdin) and the screen (stdout and the record
//! file). The rest of the program calls it from plain blocking code: the relay of typed keys, escapes, dialers,
//! transfers and scripts.
//!
//! Bytes for the line wait in the *outbox*. Bytes from it wait in the *inbox*, until a caller consumes them or they
//! are *shown*: written to stdout, and to the record file if there is one. A word such as `timeout` or `reconnect`
//! that is no Rust name is one of the user's variables, from `settings/table.rs`.
//! docs/design.md has the other terms, such as *put* and *agent*.
//!
//! # Its rules
//!
//! 1. **There is one wait.** `poll` handles one round of events and returns, and all that can take long calls it in a
//!    loop. So whatever a caller waits for, the queues move, and signals, ^C and a lost line are noticed.
//! 2. **A fatal error is latched.** That is any error that is not `is_recoverable`, such as a signal, the end of
//!    `duration`, a terminal or stdout that has gone, a match of `--fail-on`, or a lost line. The wait that notices
//!    it fails, and so does every later one, until `leave` reports it. The latch gives way in four cases:
//!    - A protocol that must clean up at the far end calls `begin_cleanup`. Waits then work for 30 s at most.
//!    - A lost line is not reported while the user is in a local shell, so that an editor there survives.
//!    - A lost line is cleared when the session does without that line: to wait for it, to open another, or to end.
//!    - A match of `--fail-on` is cleared by `recover`, so that the actions after `--finally` can run.
//!
//!    What ^C does depends on the keyboard's `Mode`. In `Raw`, as in the relay, it is a key like any other. In `Busy`,
//!    as during an escape's transfer, it fails one wait and is not latched. In the others it is SIGINT, which is.
//! 3. **The user's settings change through `change` alone,** and one that the line or the record refuses changes
//!    nothing.
//! 4. **Every queue is bounded, and a full one holds its source back.** As a rule the line is read only while the
//!    inbox is empty, and the inbox is shown only when all outputs have taken what came before. A sender must wait
//!    for room in the outbox. The relay loses bytes in two cases: keys that are typed at a stalled line, and what is
//!    still queued when the session ends. A warning counts those, unless stdout's reader has gone, or they were meant
//!    for stdout and a signal has ended us.
//! 5. **The line has one user at a time:** one of `Owner`, or another process. With `reconnect` the relay survives a
//!    lost line, but a transfer fails.
//!
//! # Sharing
//!
//! With `share`, the process that has opened the line is its *holder*. A second process that runs a script becomes a
//! *borrower*: it gets the line's descriptor over a Unix socket, and *mirrors* what it shows back over that socket,
//! so that the holder's user sees it. Both have a `Session`. `local/share.rs` has the protocol.
//!
//! # Its interface
//!
//! | To | Call |
//! |---|---|
//! | start | `new`, `open` or `swap_line`, and then `begin`; `await_line` waits for a missing line |
//! | look | `settings`, `connection`, `line`, `outbox`, `inbox`, `keyboard`, `is_cu`, `is_out_of_time` |
//! | change | `change` for the variables; `reconfigure` for the line's other flags, such as CLOCAL |
//! | wait | `poll` leaves what it reads in the inbox, and `wait` shows it; both watch the caller's descriptors too |
//! | send without waiting for room | `queue`, `queue_keys`; `drop_keys` counts those that find none |
//! | send and wait | `send` for room; `flush` for the driver; `drain` for the wire; `flush_briefly` for the wire and the screen, up to 1.5 s; `stall_deadline` tells when to give up |
//! | receive | `show_received`, `consume`, `stop_receiving`, `ignore_stdout_hangup` |
//! | show up to a sentinel | `set_end_mark`, `has_end_mark_come` |
//! | run a script | `start_script`, `fail_on`, `await_failure`, `recover`, `describe_last_line`, `end_script` |
//! | run a protocol | `with_line` hands the line to it, or to a child; `as_link` is all that it sees |
//! | share the line | `lend_line` in the holder; `mirror_to` and `seed_recent` in the borrower |
//! | close it for a while | `release_line`, `take_line_back` |
//! | end | `leave`; or in the child that shows the line while we are suspended, `view_until` |

// The parts of its state.
mod connection;
mod end_mark;
mod fail_on;
mod inbox;
mod latch;
mod outbox;
pub(crate) mod recent;
mod retry;

// Its methods, by subject.
mod change;
mod handover;
mod leave;
mod link;
mod open;
mod receive;
mod script;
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
use fail_on::FailOn;
use inbox::Inbox;
use latch::Latch;
use outbox::Outbox;

pub struct Session {
    settings: Settings,
    keyboard: Keyboard,
    /// Boxed, because the other fields then have short offsets, which makes the code much smaller.
    screen: Box<Screen>,
    connection: Connection,
    outbox: Outbox,
    inbox: Inbox,
    latch: Latch,
    /// Only while a script runs, so that it costs the relay nothing. `feature.rs` explains `Optional`.
    fail_on: Optional<Box<FailOn>, { Feature::Actions.slots() }>,
    /// Only during `--attach`.
    end_mark: Optional<Box<EndMark>, { Feature::Transfer.slots() }>,
    /// The pipe that carries the number of each signal caught.
    signal_pipe: Handle,
    is_cu: bool,
}

impl Session {
    /// Takes the target's settings, and the text to send on connecting. The line is not opened yet, but signals are caught
    /// from here on, so that the locks and the terminal's modes will be given back.
    pub fn new(target: &mut Target, is_cu: bool) -> Result<Session> {
        report::set_quiet(target.settings.on(Var::Quiet));
        let mut candidates = Vec::new();
        target.routes.iter().for_each(|route| candidates.push(line::absolute_name(&route.line)));
        Ok(Session {
            signal_pipe: signal::catch().about(b"pipe")?,
            latch: Latch::new(target.settings.deadline(Var::Duration)),
            settings: std::mem::take(&mut target.settings),
            keyboard: Keyboard::open(),
            screen: Box::new(Screen::open()),
            connection: Connection::new(candidates, std::mem::take(&mut target.greeting), target.is_call),
            outbox: Outbox::new(),
            inbox: Inbox::default(),
            fail_on: Optional::default(),
            end_mark: Optional::default(),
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

    /// Whether the program was called as cu and not as tip. A few escapes and messages differ.
    pub fn is_cu(&self) -> bool {
        self.is_cu
    }

    /// Whether `duration` has run out. Waits fail with `Kind::Quit` then.
    pub fn is_out_of_time(&self) -> bool {
        self.latch.is_out_of_time()
    }

    /// Stops polling stdout for a hang-up, so that only a failed write shows that its reader has gone, as in any
    /// pipeline. This is for `--pipe`: git, which uses it as it would ssh, closes our stdin and stdout and then still
    /// waits for the exit status of the remote command.
    pub(crate) fn ignore_stdout_hangup(&mut self) {
        self.screen.ignores_hangup = true;
    }

    pub fn keyboard(&mut self) -> &mut Keyboard {
        &mut self.keyboard
    }
}
