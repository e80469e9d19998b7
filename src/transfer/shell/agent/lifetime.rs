//! Starting the agent, and shutting it down. However it ends, it removes its files and restores the terminal.

use super::boost;
use super::launch::{Scope, launch};
use super::probe::probe;
use super::restart::Peer;
use super::script::Request;
use super::state::{Agent, State};
use super::terminal::Activity;
use crate::console::ABORT_TOKEN;
use crate::error::{Error, Kind, Result};
use crate::link::Link;
use crate::text;
use crate::transfer::timing;

const MAX_STARTS: u32 = 3;
/// How often the shutdown is begun again after a ^C.
const MAX_INTERRUPTS: usize = 20;

/// The far end may have this many bytes to print before it can reply to a step of the shutdown.
const QUEUED_OUTPUT: usize = 8192;

impl Agent<'_> {
    /// Runs `work`. If that has started the agent, the agent is shut down afterwards, even after a failure.
    pub fn with(link: &mut dyn Link, work: &mut dyn FnMut(&mut Agent) -> Result) -> Result {
        let mut agent = Agent::new(link);
        let outcome = work(&mut agent);
        let mut shutdown = agent.shut_down_after(outcome.as_ref().err());
        let mut has_had_fatal_error = outcome.as_ref().is_err_and(|error| !error.is_recoverable());
        for _ in 0..MAX_INTERRUPTS {
            let Err(error) = &shutdown else { break };
            // People press ^C more than once, and an agent that stayed would eat their keys, so we try again.
            // The first fatal error, such as SIGTERM, also leaves time for that. The second does not.
            let is_fatal = !error.is_recoverable();
            if error.kind == Kind::Failed || is_fatal && has_had_fatal_error {
                break;
            }
            has_had_fatal_error |= is_fatal;
            shutdown = agent.shut_down_after(Some(error));
        }
        boost::give_up(&mut agent);
        outcome.and(shutdown)
    }

    /// Starts the loop at the far end, unless it runs already.
    pub fn start(&mut self) -> Result {
        if self.state == State::NotStarted { self.start_within(&|serve| Ok(serve.to_vec())) } else { Ok(()) }
    }

    /// Starts the loop inside a larger script. `wrap` is given the loop's text, and returns that script.
    pub fn start_within(&mut self, wrap: &dyn Fn(&[u8]) -> Result<Vec<u8>>) -> Result {
        let mut starts = 0;
        loop {
            let script = wrap(&self.reset())?;
            launch(&mut self.channel, &script, Scope::Subshell)?;
            self.channel.expect_peer(Peer::Agent);
            (self.state, starts) = (State::Serving, starts + 1);
            match probe(self) {
                // Noise can end the loop until the probe has set its traps and its way of reading. Then it is
                // started anew.
                Err(_) if self.state == State::Gone && starts < MAX_STARTS => {}
                outcome => return outcome,
            }
        }
    }

    /// Gets back to where requests can be made, after `error` has cut one short. Returns whether the agent is
    /// still there.
    pub fn recover_from(&mut self, error: &Error) -> Result<bool> {
        if self.state != State::Serving || self.channel.restart.has_restarted() || error.kind == Kind::Lost {
            return Ok(false);
        }
        self.channel.link.allow_cleanup_after(error);
        self.channel.link.control().set_expiring(false);
        self.channel.link.control().discard_unsent();
        self.set_shutdown_deadline();
        // The interrupted request must still run. It may carry function definitions and queued steps that later
        // requests depend on.
        let count = self.retransmit()?;
        match self.await_answer(count) {
            Err(error) if self.remote_error().is_none() => return Err(error),
            _ => {}
        }
        // A piece that is being fetched ends by itself, and a ^C would hit whatever else runs there.
        if self.channel.activity.is_running() {
            self.set_activity(Activity::Idle);
        }
        self.stop_activity().map(|()| true)
    }

    fn shut_down_after(&mut self, error: Option<&Error>) -> Result {
        match error {
            _ if self.channel.restart.has_restarted() => self.state = State::Gone,
            Some(error) if error.kind == Kind::Lost => self.state = State::Gone,
            Some(error) => self.channel.link.allow_cleanup_after(error),
            None => {}
        }
        self.channel.link.control().set_expiring(false);
        let outcome =
            if matches!(self.state, State::NotStarted | State::Gone) { Ok(()) } else { self.request_exit() };
        // After a restart there is no agent left to shut down.
        if self.state == State::Gone || self.channel.restart.has_restarted() {
            self.channel.link.control().discard_unsent();
            return Ok(());
        }
        outcome
    }

    /// Sets the deadline for one step of the shutdown.
    fn set_shutdown_deadline(&mut self) {
        let usual =
            timing::SHUTDOWN_STEP_TIME + self.channel.timeout.get() + self.channel.round_trip(QUEUED_OUTPUT);
        self.set_deadline(self.channel.link.after(if self.state == State::Stalled {
            timing::STALLED_SHUTDOWN_STEP_TIME
        } else {
            usual
        }));
    }

    fn request_exit(&mut self) -> Result {
        self.abandon_work();
        if self.channel.activity != Activity::Idle {
            self.set_shutdown_deadline();
            match self.stop_activity() {
                Err(error) if error.kind != Kind::Failed || self.state == State::Gone => return Err(error),
                _ => {}
            }
        }
        self.set_shutdown_deadline();
        boost::lower(self)?;
        self.set_shutdown_deadline();
        let count = self.send_request(Request::exit())?;
        if self.answer(count)?.is_none() {
            // The token ends the loop without a request. If only the "bye" was lost, it is a comment at the
            // prompt.
            self.channel.resume_output()?;
            self.channel.write(&text!("\n{}\n{}\n", ABORT_TOKEN, ABORT_TOKEN))?;
            self.set_shutdown_deadline();
            self.answer(count)?;
        }
        Ok(())
    }
}
