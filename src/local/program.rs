//! Runs a local program. Only one runs at a time, and the `Keyboard` keeps it as its job.

use crate::error::{About, Result};
use crate::feature::Feature;
use crate::session::{Owner, Session};
use crate::settings::Var;
use crate::sys::process::{Child, Placement, State};
use crate::sys::time::NEVER;
use crate::sys::{self, Handle, NOTHING, STDERR, STDIN, net};
use crate::user::{keyboard::Mode, report};

/// A command for the user's shell. An empty command starts an interactive shell.
pub struct Program<'a> {
    pub command: &'a [u8],
    /// Its stdin. With None it reads our terminal; or if our stdin is not one, an empty pipe, so that it cannot eat
    /// the rest of our input.
    pub input: Option<Handle>,
    pub output: Handle,
    pub placement: Placement,
    /// Each is a `NAME=value` for its environment, or a `NAME` to leave out of it.
    pub assignments: &'a [Vec<u8>],
}

impl Program<'_> {
    /// Its stdout is our stderr, since our stdout is only for what the line sends.
    pub fn new(command: &[u8], placement: Placement) -> Program<'_> {
        Program { command, input: None, output: STDERR, placement, assignments: &[] }
    }

    pub fn start(&self, session: &mut Session) -> Result {
        let (empty_pipe, _) = sys::pipe().about(b"pipe")?;
        let input = self.input.unwrap_or(if session.keyboard().is_terminal { STDIN } else { *empty_pipe });
        let is_in_foreground = self.placement == Placement::Foreground;
        report::end_line();
        if is_in_foreground {
            session.keyboard().set_mode(Mode::Released);
        }
        let words = [session.settings().text(Var::Shell), b"-c", self.command];
        let words = &words[..if self.command.is_empty() { 1 } else { 3 }];
        let child = Child::spawn_with(words, [input, self.output, STDERR], self.placement, self.assignments);
        session.keyboard().start_job(child.about(b"fork")?, is_in_foreground);
        Ok(())
    }
}

/// Shows what is received until the program has ended, and returns how it ended.
pub fn await_end(session: &mut Session) -> Result<State> {
    loop {
        match session.keyboard().job_end() {
            Some(state) => return Ok(state),
            None => session.wait(&mut [], NEVER)?,
        };
    }
}

/// Runs a command with the line as its input and output.
pub fn run_on_line(session: &mut Session, command: &[u8]) -> Result<State> {
    let (handle, is_encoded) =
        (session.line()?.handle(), session.line()?.is_encoded() && Feature::Network.is_built());
    let mut state = State::Running;
    session.with_line(if is_encoded { Owner::Binary } else { Owner::Program }, &mut |session| {
        let outcome = if is_encoded {
            run_through_socket(session, command)
        } else {
            start_on(session, command, handle)
        };
        let outcome = outcome.and_then(|()| await_end(session));
        // The program must be gone before we use the line again.
        session.keyboard().end_job();
        outcome.map(|ended| state = ended)
    })?;
    Ok(state)
}

fn start_on(session: &mut Session, command: &[u8], stream: Handle) -> Result {
    Program { input: Some(stream), output: stream, ..Program::new(command, Placement::Background) }
        .start(session)
}

/// For a telnet line, whose descriptor carries protocol bytes too. The program gets a socket instead, and this
/// copies between that and the line until the program closes its end.
fn run_through_socket(session: &mut Session, command: &[u8]) -> Result {
    session.drain()?;
    let (ours, theirs) = net::socket_pair().about(b"socket")?;
    ours.set_blocking(false);
    start_on(session, command, *theirs)?;
    drop(theirs);
    loop {
        let (room, has_input) = (session.outbox().room(), !session.inbox().is_empty());
        let events = if room > 0 { libc::POLLIN } else { 0 } | if has_input { libc::POLLOUT } else { 0 };
        if !session.poll(&mut [if events != 0 { *ours } else { NOTHING }.watch(events)], NEVER)? {
            continue;
        }
        // If the program takes no input any more, show it instead. It must keep moving, or a far end that echoes
        // would stop reading.
        match ours.offer(session.inbox().bytes()) {
            Ok(taken) => session.consume(taken),
            Err(_) => drop(session.show_received(usize::MAX)?),
        }
        if room == 0 {
            continue;
        }
        let mut output = Vec::new();
        match ours.read(&mut output, room) {
            Ok(1..) => session.queue(&output)?,
            Err(errno) if errno.is_transient() => {}
            _ => return Ok(()),
        }
    }
}
