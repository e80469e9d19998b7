//! Our side of the loop that runs in the far end's shell during a put, take or pipe.
//!
//! Requests are numbered, and each is repeated until it is answered or `timeout` has passed without
//! progress. The agent runs each only once.

use super::channel::MAX_SCRIPT;
use super::reply::Reply;
use super::requests::{self, Refusal};
use super::script::{Place, Request, shell};
use super::state::{Agent, Posted, Speed, State};
use super::terminal::Activity;
use crate::error::Result;
use crate::sys::time::Millis;
use crate::transfer::timing;
use crate::{append, text, warn};

/// Bytes a millisecond that even a slow router's tools get through.
const SLOWEST_TOOL: u64 = 100;
/// A tool that reads less than this ends within a few seconds.
const LARGE_FILE: u64 = 512 * 1024;
/// The work of a request that flushes, or that starts a program for each of many files. It is two minutes' worth.
pub const MUCH_WORK: u64 = timing::SLOW_REQUEST_TIME * SLOWEST_TOOL;
/// From this length on, a command is cheaper to send once with its sum than to send twice.
const LONG_COMMAND: usize = 60;
/// So many digits of its sum guard a script. They are all of a cksum.
const SCRIPT_SUM: usize = 10;
pub const STOPPED_ANSWERING: &str = "the shell has stopped answering";

impl Agent<'_> {
    /// Keeps a boosted speed. Call this between requests, and at least every few seconds.
    pub fn renew_lease(&mut self) -> Result {
        let Speed::Boosted { renew_at, .. } = self.speed() else { return Ok(()) };
        if self.channel.link.now() >= renew_at {
            let count =
                self.post(requests::start_watchdog(timing::LEASE_SECONDS).then(requests::reply(b"")))?;
            self.await_answer(count)?;
            if let Speed::Boosted { renew_at, .. } = &mut self.speed {
                *renew_at = self.channel.link.after(timing::LEASE_RENEWAL_INTERVAL);
            }
        }
        Ok(())
    }

    /// Has a step that cannot refuse go with the next request.
    pub fn push(&mut self, step: Request) {
        self.pending = std::mem::take(&mut self.pending).then(step);
    }

    /// Returns the reply to a question. This counts as progress.
    pub fn ask(&mut self, question: Request) -> Result<Vec<u8>> {
        self.note_progress(0);
        self.renew_lease()?;
        let (start, count) = (self.channel.link.now(), self.post(question)?);
        self.note_progress(count);
        let answer = self.await_answer(count)?;
        self.note_arrival(count, start);
        Ok(answer)
    }

    /// For a question that replies "yes" or nothing.
    pub fn holds(&mut self, question: Request) -> Result<bool> {
        self.ask(question).map(|reply| !reply.is_empty())
    }

    /// Shows that the agent is there.
    pub fn ping(&mut self) -> Result {
        self.ask(requests::reply(b"")).map(drop)
    }

    /// The last line that the agent has taken for a script. What was pushed waits, as it could replace that.
    pub(crate) fn last_script(&mut self) -> Result<Vec<u8>> {
        let pending = std::mem::take(&mut self.pending);
        let reply = self.ask(requests::reply(shell!(LAST_SCRIPT).as_bytes()));
        self.pending = pending;
        reply
    }

    /// Like `ask`, for as much `work` as reading that many bytes is.
    pub fn ask_slowly(&mut self, question: Request, work: u64) -> Result<Vec<u8>> {
        if work < LARGE_FILE {
            return self.ask(question);
        }
        let done_by = self.channel.link.after(work / SLOWEST_TOOL);
        self.channel.deadline.accept_heartbeats_until(done_by);
        let mut request = requests::start_heartbeat().then(question).then(requests::stop_heartbeat());
        if matches!(self.speed(), Speed::Boosted { .. }) {
            // No request can renew the lease meanwhile.
            request =
                requests::stop_watchdog().then(request).then(requests::start_watchdog(timing::LEASE_SECONDS));
        }
        self.ask(request)
    }

    /// Has some steps done, and fails if one refuses. Each kind of tool that is missing gets one warning.
    pub fn run(&mut self, steps: Request, work: u64) -> Result {
        for code in self.ask_slowly(steps.and(requests::report_notes()), work)? {
            let warning = match code {
                b'l' => {
                    self.push(requests::sweep(Place::Parent));
                    self.ping()?;
                    continue;
                }
                _ if self.tools.missing.contains(&code) => continue,
                b'f' => "has no sync or fsync, so the copy may not be on its disk yet; do not cut its power",
                b't' => "has no touch, so not every time can be kept",
                _ => continue,
            };
            self.tools.missing.push(code);
            warn!("the far end {}", warning);
        }
        Ok(())
    }

    /// Like `run`, but tells whether a sum was right instead of failing.
    pub fn verify(&mut self, steps: Request, work: u64) -> Result<bool> {
        match self.run(steps, work) {
            Err(_) if self.refusal() == Some(Refusal::WrongSum) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    /// Starts `timeout` anew, for a step that takes `count` bytes.
    pub fn note_progress(&mut self, count: usize) {
        let wire_time = self.channel.round_trip(count);
        self.channel.deadline.restart(self.channel.link, wire_time);
    }

    /// Gives up at `limit`, until there is progress.
    pub fn set_limit(&mut self, limit: Millis) {
        self.channel.deadline.set(limit);
    }

    pub fn limit(&self) -> Millis {
        self.channel.deadline.at()
    }

    /// Fails with `cause` if `timeout` has passed without progress.
    pub fn check_progress(&mut self, cause: &str) -> Result {
        if !self.channel.deadline.has_passed(self.channel.link.now()) || self.fall_back()? {
            return Ok(());
        }
        self.state = State::Stalled;
        Err(self.error(cause.as_bytes()))
    }

    /// Sends what was pushed and `request`, once. Returns the number of bytes that took.
    pub fn post(&mut self, request: Request) -> Result<usize> {
        self.refusal = None;
        let mut command = self.defined.write_out(&std::mem::take(&mut self.pending).then(request));
        if command.len() > MAX_SCRIPT {
            return Err(self.error(b"the name is too long for a terminal's line"));
        }
        let mut lines = text!("\n");
        if command.len() >= LONG_COMMAND && self.tools.can_check_scripts() {
            append!(&mut lines, "#){}\n", command);
            let mut sum = self.tools.check.of(&command);
            sum.truncate(SCRIPT_SUM);
            command = self.defined.write_out(&requests::run_script(&sum));
        }
        let number = self.posted.number + 1;
        let line = text!("#{}){} {}\n", self.channel.nonce(), number, command);
        append!(&mut lines, "{}{}", line, line);
        self.posted = Posted { number, lines, repeats: 0 };
        self.channel.write(&self.posted.lines).map(|()| self.posted.lines.len())
    }

    /// Sends the last request again, after the keys that free the far end's terminal. If it is too late for
    /// that, it fails. `cause` is given as the reason unless the far end has fallen silent.
    pub fn repeat(&mut self, cause: &str) -> Result<usize> {
        let is_silent =
            self.posted.repeats > 1 || self.posted.repeats == 1 && self.channel.restart.is_in_doubt();
        self.check_progress(if is_silent { STOPPED_ANSWERING } else { cause })?;
        self.resend()
    }

    /// Like `repeat`, however late it is.
    pub fn resend(&mut self) -> Result<usize> {
        self.posted.repeats += 1;
        // After a stray ^V, the first of these is only data. ^Q undoes a stray ^S.
        self.channel.write_controls(if self.channel.activity == Activity::ReceivingTyped {
            b"#\n\x04\x11"
        } else {
            b"#\x11"
        })?;
        self.channel.write(&self.posted.lines).map(|()| self.posted.lines.len())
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
            let reply = match self.channel.reply(deadline.min(self.channel.deadline.at()), true)? {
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
                (b"busy", _) if self.channel.deadline.accepts_heartbeat(self.channel.link.now()) => {
                    self.note_progress(0);
                    deadline = self.channel.deadline(0) + timing::HEARTBEAT_INTERVAL;
                }
                (number, _) if text::number(number) != Some(self.posted.number) => {
                    if !self.channel.terminal.is_redrawn
                        && text::number(number) == self.posted.number.checked_sub(1)
                    {
                        self.channel.timeout.note_late_reply();
                        deadline = deadline.max(self.channel.deadline(count));
                    }
                }
                (_, b"?") => return Ok(None),
                (_, answer) => {
                    if self.posted.repeats == 0 {
                        self.channel.timeout.note_reply(self.channel.link.now().saturating_sub(due_at));
                    }
                    let [b'!', code, cause @ ..] = answer else { return Ok(Some(answer.to_vec())) };
                    let refusal = match code {
                        b'r' => Refusal::NoRoom,
                        b'c' => Refusal::Denied,
                        b's' => Refusal::WrongSum,
                        b'f' => Refusal::NotFlushed,
                        _ => Refusal::Other,
                    };
                    let cause = if cause.is_empty() { b"a command there failed" } else { cause };
                    self.refusal = Some((refusal, cause.to_vec()));
                    return Err(self.error(cause));
                }
            }
        }
    }

    /// Ends whatever has the far end's terminal, and waits until the agent's loop has it again.
    pub fn stop_activity(&mut self) -> Result {
        self.channel.link.control().discard_unsent();
        let activity = self.channel.activity;
        match activity {
            // A running program answers no keepalive, so the channel would never let a plain ^C through.
            _ if activity.is_running() && self.channel.restart.is_in_doubt() => {
                self.set_activity(Activity::Stopping { prints_file: activity.shows_file(false) })
            }
            _ if activity.is_running() => {
                self.channel.write_controls(b"\x11").and(self.channel.write(b"\x03"))?
            }
            Activity::ReceivingTyped => self.channel.write(b"#\n\x04\x11")?,
            _ => {}
        }
        let count = self.post(requests::reply(b""))?;
        self.await_answer(count)?;
        self.set_activity(Activity::Idle);
        Ok(())
    }
}
