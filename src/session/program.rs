//! The local program, of which there is one at most.
//!
//! Unless it is given the terminal from the start, it runs in the background while we watch for ^C.
//! If it then uses the terminal, the kernel stops it. We put it in the foreground, and let it go on.

use super::Session;
use super::connection::Owner;
use crate::error::{About, Result};
use crate::fail;
use crate::settings::Var;
use crate::sys::process::{self, Child, Placement, State};
use crate::sys::time::NEVER;
use crate::sys::{self, Handle, STDERR, STDIN, net, signal};
use crate::user::{keyboard::Mode, report};

impl Session {
    /// Has the user's shell run `command`, or with none, run interactively.
    /// Without an `input`, it reads our terminal. If our own input is a script, it gets an empty one,
    /// so that it cannot eat the rest of the script.
    pub fn start_program(
        &mut self,
        command: &[u8],
        input: Option<Handle>,
        output: Handle,
        takes_terminal: bool,
    ) -> Result {
        self.start_program_with(command, input, output, takes_terminal, &[])
    }

    /// Each of `assignments` is a `NAME=value` for its environment.
    pub(super) fn start_program_with(
        &mut self,
        command: &[u8],
        input: Option<Handle>,
        output: Handle,
        takes_terminal: bool,
        assignments: &[Vec<u8>],
    ) -> Result {
        let (nothing, _) = sys::pipe().about(b"pipe")?;
        let input = input.unwrap_or(if self.keyboard.is_terminal { STDIN } else { *nothing });
        report::end_line();
        if takes_terminal {
            self.keyboard.set_mode(Mode::Released);
        }
        let words = [self.settings.text(Var::Shell), b"-c", command];
        let words = &words[..if command.is_empty() { 1 } else { 3 }];
        let placement = if takes_terminal { Placement::Foreground } else { Placement::Background };
        self.program =
            Some(Child::spawn_with(words, [input, output, STDERR], placement, assignments).about(b"fork")?);
        Ok(())
    }

    /// Call this on SIGCHLD.
    pub(super) fn check_program(&mut self) -> Result {
        let Some(program) = &mut self.program else { return Ok(()) };
        program.check();
        match program.state {
            State::Running => {}
            State::Stopped => {
                self.keyboard.set_mode(Mode::Released);
                program.give_terminal();
            }
            ended => {
                self.keyboard.set_mode(Mode::Busy);
                if ended == State::Killed(libc::SIGINT) {
                    fail!(Interrupted, "interrupted");
                }
            }
        }
        Ok(())
    }

    /// Shows the line until the program has ended, and tells how it did.
    /// With `outlasts_line`, a lost line is reported only after that, as it is no reason to kill an editor.
    pub fn await_program(&mut self, outlasts_line: bool) -> Result<State> {
        self.program_outlasts_line = outlasts_line;
        while let Some(program) = &self.program {
            if program.has_ended() {
                let state = program.state;
                self.program_outlasts_line = false;
                return self.poll(0).map(|()| state);
            }
            self.wait(NEVER)?;
        }
        Ok(State::Exited(0))
    }

    /// Ends the program, if it still runs.
    pub fn end_program(&mut self) {
        self.program = None;
    }

    /// Runs a program with the line as its input and output. Call it inside `transfer`.
    pub fn run_program_on_line(&mut self, command: &[u8]) -> Result<State> {
        self.drain()?;
        if cfg!(feature = "network") && self.line()?.is_encoded() {
            return self.relay_for_program(command);
        }
        let line = self.line()?.handle();
        line.set_blocking(true);
        self.connection.set_owner(Owner::Program);
        let outcome =
            self.start_program(command, Some(line), line, false).and_then(|()| self.await_program(false));
        self.end_program();
        self.connection.set_owner(Owner::Transfer);
        if let Some(line) = self.connection.line() {
            line.handle().set_blocking(false);
        }
        outcome
    }

    /// Like `run_program_on_line`, for a line whose descriptor a program cannot use. The bytes go by way of us.
    fn relay_for_program(&mut self, command: &[u8]) -> Result<State> {
        let (ours, theirs) = net::socket_pair().about(b"socket")?;
        ours.set_blocking(false);
        self.start_program(command, Some(*theirs), *theirs, false)?;
        drop(theirs);
        loop {
            let (room, has_input) = (self.room(), !self.inbox.is_empty());
            let events = if room > 0 { libc::POLLIN } else { 0 } | if has_input { libc::POLLOUT } else { 0 };
            if !self.poll_for(if events != 0 { *ours } else { sys::NOTHING }.watch(events), NEVER)? {
                continue;
            }
            // The line's input must keep moving, or a far end that echoes would stop reading.
            match ours.offer(self.inbox.bytes()) {
                Ok(taken) => self.inbox.consume(taken),
                Err(_) => self.show_received()?,
            }
            if room == 0 {
                continue;
            }
            let mut output = Vec::new();
            match ours.read(&mut output, room) {
                Ok(1..) => self.queue(&output)?,
                Err(errno) if errno.is_transient() => {}
                _ => return self.await_program(false),
            }
        }
    }

    /// Stops as a job does. With `keeps_showing`, a copy of this process shows the line meanwhile.
    pub fn suspend(&mut self, keeps_showing: bool) -> Result {
        if !process::has_job_control() {
            fail!(
                Failed,
                "no shell with job control started this, so it cannot be stopped; ~! starts a local shell"
            );
        }
        report::end_line();
        let mode = self.keyboard.set_mode(Mode::Released);
        let mut viewer = None;
        if keeps_showing {
            self.flush_briefly()?;
            viewer = Some(Child::copy(&mut |pipe| self.show_until_closed(pipe)).about(b"fork")?);
        }
        signal::stop_job();
        if let Some((mut copy, pipe)) = viewer {
            drop(pipe);
            copy.await_end(2000);
        }
        self.keyboard.set_mode(mode);
        Ok(())
    }

    /// Runs in the copy, until the original closes its end of `pipe`.
    fn show_until_closed(&mut self, pipe: Handle) {
        // The signal pipe, the send queue, the locks and any borrower belong to the original.
        (self.signals, self.sharing) = (sys::NOTHING, Default::default());
        self.outbox.discard(None);
        self.stop_reconnecting();
        while let Ok(false) = self.wait_for(pipe.watch(libc::POLLIN), NEVER) {}
        self.inbox.stop_reading();
        let _ = self.flush_briefly();
    }
}
