//! Our side of the loop that runs in the far end's shell during a put, take or capture.
//!
//! Requests are numbered, and each is repeated until it is answered or `timeout` has passed without
//! progress. The agent runs each only once.

use super::channel::LONGEST_SCRIPT;
use super::reply::Reply;
use super::script::Function;
use super::state::{Activity, Agent, Request, Speed, State};
use crate::error::Result;
use crate::sys::time::{Millis, NEVER};
use crate::{append, text};

/// Bytes a millisecond that even a slow router's tools get through.
const SLOWEST_TOOL: u64 = 100;
/// A tool that reads less than this ends within a few seconds.
const LARGE_FILE: u64 = 512 * 1024;
/// From this length on, a command is cheaper to send once with its sum than to send twice.
const LONG_COMMAND: usize = 110;
pub const STOPPED_ANSWERING: &str = "the shell has stopped answering";
/// How long the far end holds a boosted speed without word from us, in seconds.
pub(super) const LEASE: u64 = 45;
pub(super) const RENEWAL_INTERVAL: Millis = 10_000;
/// A boost is given up after this long without progress, so that the agent outlasts the lease.
const BOOSTED_PATIENCE: Millis = 12_000;

impl Agent<'_> {
    /// Keeps a boosted speed. Call this between requests, and at least every few seconds.
    pub fn renew_lease(&mut self) -> Result {
        let Speed::Boosted { renew_at, .. } = self.speed() else { return Ok(()) };
        if self.channel.link.now() >= renew_at {
            self.push_call(Function::StartWatchdog, &text!("{}", LEASE));
            let count = self.post()?;
            self.await_answer(count)?;
            if let Speed::Boosted { renew_at, .. } = &mut self.speed {
                *renew_at = self.channel.link.after(RENEWAL_INTERVAL);
            }
        }
        Ok(())
    }

    /// Has a command go with the next request.
    pub fn push(&mut self, command: &[u8]) {
        append!(&mut self.pending, "{};", command);
    }

    pub fn push_assignment(&mut self, variable: &str, value: &[u8]) {
        append!(&mut self.pending, "{}={};", variable, value);
    }

    /// Has the body of a function go with the next request. This is shorter for one that is used once.
    pub fn push_inline(&mut self, function: Function) {
        let command = self.defined.inline(function);
        self.push(&command);
    }

    /// Has a call go with the next request.
    pub fn push_call(&mut self, function: Function, arguments: &[u8]) {
        let name = self.name_of(function);
        self.push(text::trim(&text!("{} {}", name, arguments)));
    }

    /// The name by which the next request can call a function.
    pub fn name_of(&mut self, function: Function) -> &'static [u8] {
        self.pending.extend_from_slice(&self.defined.add(function));
        function.name()
    }

    /// Calls a function that replies, and returns the reply. This counts as progress.
    pub fn call(&mut self, function: Function, arguments: &[u8]) -> Result<Vec<u8>> {
        self.note_progress(self.pending.len());
        self.renew_lease()?;
        self.push_call(function, arguments);
        self.ask()
    }

    /// Has the far end reply with `words`, in a short request. What was pushed waits for the next one.
    pub(crate) fn expand(&mut self, words: &[u8]) -> Result<Vec<u8>> {
        let pending = std::mem::take(&mut self.pending);
        let reply = self.call(Function::Reply, words);
        self.pending = pending;
        reply
    }

    /// Like `call`, for a function that reads `size` bytes of a file.
    pub fn call_slow(&mut self, function: Function, arguments: &[u8], size: u64) -> Result<Vec<u8>> {
        if size < LARGE_FILE {
            return self.call(function, arguments);
        }
        self.busy_until = self.channel.link.after(size / SLOWEST_TOOL);
        let command = text!("{} {}", self.name_of(function), arguments);
        if !matches!(self.speed(), Speed::Boosted { .. }) {
            return self.call(Function::WithHeartbeat, &command);
        }
        let command = text!("{} {} {}", LEASE, self.name_of(Function::WithHeartbeat), command);
        self.call(Function::SuspendWatchdog, &command)
    }

    /// Calls a function, and fails with its complaint if it has one.
    pub fn attempt(&mut self, function: Function, arguments: &[u8]) -> Result {
        let command = text!("{} {}", self.name_of(function), arguments);
        self.call(Function::Attempt, &command).map(drop)
    }

    /// Sends what was pushed, which must end in a reply, and returns that. This counts as progress.
    pub fn ask(&mut self) -> Result<Vec<u8>> {
        self.note_progress(self.pending.len());
        let (start, count) = (self.channel.link.now(), self.post()?);
        let answer = self.await_answer(count)?;
        self.note_arrival(count, start);
        Ok(answer)
    }

    /// Starts `timeout` anew, for a step that takes `count` bytes.
    pub fn note_progress(&mut self, count: usize) {
        let soonest = if self.may_fall_back { self.channel.link.after(BOOSTED_PATIENCE) } else { NEVER };
        self.channel.limit =
            self.channel.link.deadline().min(soonest).saturating_add(self.channel.round_trip(count));
    }

    /// Gives up at `limit`, until there is progress.
    pub fn set_limit(&mut self, limit: Millis) {
        self.channel.limit = limit.max(self.earliest_limit);
    }

    pub fn limit(&self) -> Millis {
        self.channel.limit
    }

    /// Fails with `cause` if `timeout` has passed without progress.
    pub fn check_progress(&mut self, cause: &str) -> Result {
        if self.channel.link.now() < self.channel.limit || self.fall_back()? {
            return Ok(());
        }
        self.state = State::Stalled;
        Err(self.error(cause.as_bytes()))
    }

    /// Sends what was pushed as a new request, once. Returns the number of bytes that took.
    pub fn post(&mut self) -> Result<usize> {
        let mut command = std::mem::take(&mut self.pending);
        command.pop();
        if command.len() > LONGEST_SCRIPT {
            return Err(self.error(b"the name is too long for a terminal's line"));
        }
        let mut lines = text!("\n");
        if command.len() >= LONG_COMMAND && self.tools.can_check_scripts() {
            append!(&mut lines, "#){}\n", command);
            let pattern = self.tools.check.pattern_for(&command);
            command =
                text!("{}{} {}", self.defined.add(Function::RunScript), Function::RunScript.name(), pattern);
        }
        let number = self.request.number + 1;
        let line = text!("#{}){} {}\n", self.channel.nonce(), number, command);
        append!(&mut lines, "{}{}", line, line);
        self.request = Request { number, lines, repeats: 0 };
        self.channel.write(&self.request.lines).map(|()| self.request.lines.len())
    }

    /// Sends the last request again, after the keys that free the far end's terminal. If it is too late for
    /// that, it fails. `cause` is given as the reason unless the far end has fallen silent.
    pub fn repeat(&mut self, cause: &str) -> Result<usize> {
        let is_silent = self.request.repeats > 1 || self.request.repeats == 1 && self.channel.is_in_doubt();
        self.check_progress(if is_silent { STOPPED_ANSWERING } else { cause })?;
        self.resend()
    }

    /// Like `repeat`, however late it is.
    pub fn resend(&mut self) -> Result<usize> {
        self.request.repeats += 1;
        // After a stray ^V, the first of these is only data. ^Q undoes a stray ^S.
        self.channel.write_controls(if self.activity == Activity::ReceivingTyped {
            b"#\n\x04\x11"
        } else {
            b"#\x11"
        })?;
        self.channel.write(&self.request.lines).map(|()| self.request.lines.len())
    }

    /// Repeats the last request until it is answered. `count` bytes must be sent first, which extends the wait.
    pub fn await_answer(&mut self, mut count: usize) -> Result<Vec<u8>> {
        loop {
            if let Some(answer) = self.answer(count)? {
                return Ok(answer);
            }
            count = self.repeat(STOPPED_ANSWERING)?;
        }
    }

    /// The next answer to the last request, if it comes in time and whole.
    pub fn answer(&mut self, count: usize) -> Result<Option<Vec<u8>>> {
        let due_at = self.channel.link.after(self.channel.sending_time(count));
        let mut deadline = self.channel.deadline(count);
        loop {
            let reply = match self.channel.reply(deadline.min(self.channel.limit), true)? {
                Reply::Whole(reply) => reply,
                // One that was still coming at the deadline needs a longer wait.
                Reply::Damaged if self.channel.link.now() < deadline => return Ok(None),
                Reply::Damaged | Reply::Missing => {
                    self.channel.timeout.note_silence();
                    return Ok(None);
                }
            };
            match text::cut(&reply, b' ') {
                (b"bye", _) => {
                    self.state = State::Gone;
                    return Err(self.error(b"the shell has left the transfer"));
                }
                (b"busy", _) if self.channel.link.now() < self.busy_until => {
                    self.note_progress(0);
                    deadline = self.channel.deadline(0) + 1000;
                }
                (number, _) if text::number(number) != Some(self.request.number) => {
                    if !self.channel.is_redrawn && text::number(number) == self.request.number.checked_sub(1)
                    {
                        self.channel.timeout.note_late_reply();
                        deadline = deadline.max(self.channel.deadline(count));
                    }
                }
                (_, b"?") => return Ok(None),
                (_, b"!") => return Err(self.error(b"a command there failed")),
                (_, [b'!', cause @ ..]) => return Err(self.error(cause)),
                (_, answer) => {
                    if self.request.repeats == 0 {
                        self.channel.timeout.note_reply(self.channel.link.now().saturating_sub(due_at));
                    }
                    return Ok(Some(answer.to_vec()));
                }
            }
        }
    }

    /// Ends whatever has the far end's terminal, and waits until the agent's loop has it again.
    pub fn stop_activity(&mut self) -> Result {
        self.channel.link.retract();
        match self.activity {
            // A program that only ^C stops answers no knock.
            Activity::Running if self.channel.is_in_doubt() => self.channel.freeing_keys = b"\x03",
            Activity::Running => self.channel.write_controls(b"\x11").and(self.channel.write(b"\x03"))?,
            Activity::ReceivingTyped => self.channel.write(b"#\n\x04\x11")?,
            _ => {}
        }
        self.push_call(Function::Reply, b"");
        let count = self.post()?;
        self.await_answer(count)?;
        self.set_activity(Activity::Idle);
        Ok(())
    }
}
