//! Sending requests to the agent, and reading its replies. serve.sh has the format of both.
//!
//! Requests are numbered, and each is repeated until it is answered or the deadline has passed. The agent runs
//! each only once. `requests` explains queries and steps.
//!
//! A slow request states its *work*: how many bytes the far end's tools must read for it. That sets how long
//! the agent's heartbeat is accepted in the place of a reply.

use super::channel::MAX_SCRIPT;
use super::reply::{Reply, Wait};
use super::requests::{self, RemoteError};
use super::script::{RemotePath, Request};
use super::state::{Agent, LastRequest, Speed, State};
use super::terminal::Activity;
use crate::error::Result;
use crate::fragment::shell;
use crate::sys::time::Millis;
use crate::transfer::timing;
use crate::{append, text, warn};

/// Bytes a millisecond that even a slow router's tools get through.
const SLOWEST_TOOL: u64 = 100;
/// A tool that reads less than this ends within a few seconds.
const LARGE_FILE: u64 = 512 * 1024;
/// The work of a request that flushes, or that starts a program for each of many files.
pub const MUCH_WORK: u64 = timing::SLOW_REQUEST_TIME * SLOWEST_TOOL;
/// The work of a request that is answered at once.
pub const LITTLE_WORK: u64 = 0;
/// From this length on, a command is cheaper to send once, as a script with a checksum, than to send twice.
const LONG_COMMAND: usize = 60;
/// This many digits of its checksum guard a script. A cksum has no more.
const SCRIPT_SUM: usize = 10;
pub const STOPPED_ANSWERING: &str = "the shell has stopped answering";

impl Agent<'_> {
    /// Keeps a boosted speed. Call this between requests, and at least every few seconds.
    pub fn renew_lease(&mut self) -> Result {
        let Speed::Boosted { renew_at, .. } = self.speed() else { return Ok(()) };
        if self.channel.link.now() >= renew_at {
            let count = self
                .send_request(requests::start_watchdog(timing::LEASE_SECONDS).then(requests::reply(b"")))?;
            self.await_answer(count)?;
            if let Speed::Boosted { renew_at, .. } = &mut self.speed {
                *renew_at = self.channel.link.after(timing::LEASE_RENEWAL_INTERVAL);
            }
        }
        Ok(())
    }

    /// Queues a step that cannot fail. It goes out in front of the next request.
    pub fn enqueue(&mut self, step: Request) {
        self.pending = std::mem::take(&mut self.pending).then(step);
    }

    /// Sends a query, and returns its reply. The deadline starts anew.
    pub fn query(&mut self, query: Request) -> Result<Vec<u8>> {
        self.restart_deadline(0);
        self.renew_lease()?;
        let (start, count) = (self.channel.link.now(), self.send_request(query)?);
        self.restart_deadline(count);
        let answer = self.await_answer(count)?;
        self.note_arrival(count, start);
        Ok(answer)
    }

    /// Sends a query that replies "yes" or nothing.
    pub fn query_bool(&mut self, query: Request) -> Result<bool> {
        self.query(query).map(|reply| !reply.is_empty())
    }

    /// Sends the queued steps, and fails unless the agent answers.
    pub fn ping(&mut self) -> Result {
        self.query(requests::reply(b"")).map(drop)
    }

    /// Reads back the last `#)` line that the agent has stored, which makes a loopback test of that. Queued
    /// steps are held back, as they could go as a script and overwrite it.
    pub(crate) fn last_script(&mut self) -> Result<Vec<u8>> {
        let pending = std::mem::take(&mut self.pending);
        let reply = self.query(requests::reply(shell!(LAST_SCRIPT).as_bytes()));
        self.pending = pending;
        reply
    }

    /// Sends a query that may take long. With enough `work`, the agent sends a heartbeat meanwhile.
    pub fn query_with_heartbeat(&mut self, query: Request, work: u64) -> Result<Vec<u8>> {
        if work < LARGE_FILE {
            return self.query(query);
        }
        let done_by = self.channel.link.after(work / SLOWEST_TOOL);
        self.channel.deadline.accept_heartbeats_until(done_by);
        let mut request = requests::start_heartbeat().then(query).then(requests::stop_heartbeat());
        if matches!(self.speed(), Speed::Boosted { .. }) {
            // No request can renew the lease meanwhile.
            request =
                requests::stop_watchdog().then(request).then(requests::start_watchdog(timing::LEASE_SECONDS));
        }
        self.query(request)
    }

    /// Runs some steps, and fails if one does. It also acts on the codes of `requests::report_warnings`: stale
    /// files are removed, and a missing sync or touch gets one warning.
    pub fn execute(&mut self, steps: Request, work: u64) -> Result {
        for code in self.query_with_heartbeat(steps.and(requests::report_warnings()), work)? {
            let warning = match code {
                b'l' => {
                    self.enqueue(requests::remove_stale_files(RemotePath::Parent));
                    self.ping()?;
                    continue;
                }
                _ if self.tools.warned_of.contains(&code) => continue,
                b'f' => "has no sync or fsync, so the copy may not be on its disk yet; do not cut its power",
                b't' => "has no touch, so not every time can be kept",
                _ => continue,
            };
            self.tools.warned_of.push(code);
            warn!("the far end {}", warning);
        }
        Ok(())
    }

    /// Like `execute`, but a wrong checksum is no error. Returns whether the checksum was right.
    pub fn verify(&mut self, steps: Request, work: u64) -> Result<bool> {
        match self.execute(steps, work) {
            Err(_) if self.remote_error() == Some(RemoteError::WrongChecksum) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    /// Starts `timeout` anew, for an exchange of `count` bytes. Call this before each new request or piece.
    pub fn restart_deadline(&mut self, count: usize) {
        let wire_time = self.channel.round_trip(count);
        self.channel.deadline.restart(self.channel.link, wire_time);
    }

    /// Gives up at this time, unless the deadline is restarted before.
    pub fn set_deadline(&mut self, give_up_at: Millis) {
        self.channel.deadline.set(give_up_at);
    }

    pub fn deadline(&self) -> Millis {
        self.channel.deadline.at()
    }

    /// Fails with `cause` if the deadline has passed. During a boost it first falls back to the old speed,
    /// which may block for a whole lease.
    pub fn check_deadline(&mut self, cause: &str) -> Result {
        if !self.channel.deadline.has_passed(self.channel.link.now()) || self.fall_back()? {
            return Ok(());
        }
        self.state = State::Stalled;
        Err(self.error(cause.as_bytes()))
    }

    /// Sends the queued steps and `request`, once. Returns the number of bytes written.
    pub fn send_request(&mut self, request: Request) -> Result<usize> {
        self.remote_error = None;
        let mut command = self.defined.write_out(&std::mem::take(&mut self.pending).then(request));
        if command.len() > MAX_SCRIPT {
            return Err(self.error(b"the name is too long for a terminal's line"));
        }
        debug_assert!(!text::contains(&command, b"   "), "the agent would take it for a keepalive");
        let mut lines = text!("\n");
        if command.len() >= LONG_COMMAND && self.tools.can_check_scripts() {
            append!(&mut lines, "#){}\n", command);
            let mut sum = self.tools.algorithm.of(&command);
            sum.truncate(SCRIPT_SUM);
            command = self.defined.write_out(&requests::run_script(&sum));
        }
        let number = self.last_request.number + 1;
        let line = text!("#{}){} {}\n", self.channel.nonce(), number, command);
        append!(&mut lines, "{}{}", line, line);
        self.last_request = LastRequest { number, lines, repeats: 0 };
        self.channel.write(&self.last_request.lines).map(|()| self.last_request.lines.len())
    }

    /// Sends the last request again, or fails if the deadline has passed. The error gives `cause`, unless the
    /// far end seems to have fallen silent.
    pub fn retry(&mut self, cause: &str) -> Result<usize> {
        // One unanswered repeat may be noise. Two, or one with stray output, are taken for silence.
        let is_silent = self.last_request.repeats > 1
            || self.last_request.repeats == 1 && self.channel.restart.is_out_of_sync();
        self.check_deadline(if is_silent { STOPPED_ANSWERING } else { cause })?;
        self.retransmit()
    }

    /// Sends the last request again, whatever the deadline. Returns its length.
    pub fn retransmit(&mut self) -> Result<usize> {
        self.last_request.repeats += 1;
        self.free_terminal()?;
        self.channel.write(&self.last_request.lines).map(|()| self.last_request.lines.len())
    }

    /// Types the keys that free the far end's terminal from a stray ^S, and from a `cat` that reads a piece.
    fn free_terminal(&mut self) -> Result {
        if self.channel.activity == Activity::ReceivingTyped {
            // The keys of `resume_output`, around ^D on a new line.
            return self.channel.write_controls(b"#\n\x04\x11");
        }
        self.channel.resume_output()
    }

    /// Repeats the last request until it is answered. `count` bytes are still on their way, which extends the
    /// first wait.
    pub fn await_answer(&mut self, mut count: usize) -> Result<Vec<u8>> {
        loop {
            if let Some(answer) = self.answer(count)? {
                return Ok(answer);
            }
            count = self.retry(STOPPED_ANSWERING)?;
        }
    }

    /// The next reply to the last request, without its number. None, if it is late or damaged. An error reply
    /// is an `Err`, and `remote_error` then has its code.
    pub fn answer(&mut self, count: usize) -> Result<Option<Vec<u8>>> {
        let due_at = self.channel.link.after(self.channel.sending_time(count));
        let mut deadline = self.channel.reply_deadline(count);
        loop {
            let reply =
                match self.channel.reply(deadline.min(self.channel.deadline.at()), Wait::WhileArriving)? {
                    Reply::Intact(reply) => reply,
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
                    self.restart_deadline(0);
                    deadline = self.channel.reply_deadline(0) + timing::HEARTBEAT_INTERVAL;
                }
                // A reply to another request. If it is to the one before, we had repeated that too soon.
                (number, _) if text::number(number) != Some(self.last_request.number) => {
                    if !self.channel.terminal.is_multiplexed
                        && text::number(number) == self.last_request.number.checked_sub(1)
                    {
                        self.channel.timeout.note_late_reply();
                        deadline = deadline.max(self.channel.reply_deadline(count));
                    }
                }
                // The script that went with the request was damaged.
                (_, b"?") => return Ok(None),
                (_, answer) => {
                    if self.last_request.repeats == 0 {
                        self.channel.timeout.note_reply(self.channel.link.now().saturating_sub(due_at));
                    }
                    let [b'!', code, cause @ ..] = answer else { return Ok(Some(answer.to_vec())) };
                    let remote_error = match code {
                        b'r' => RemoteError::WriteFailed,
                        b'c' => RemoteError::CannotCreate,
                        b's' => RemoteError::WrongChecksum,
                        b'f' => RemoteError::FlushFailed,
                        _ => RemoteError::Other,
                    };
                    let cause = if cause.is_empty() { b"a command there failed" } else { cause };
                    self.remote_error = Some((remote_error, cause.to_vec()));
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
            _ if activity.is_running() && self.channel.restart.is_out_of_sync() => {
                self.set_activity(Activity::Stopping { prints_file: activity.shows_file(false) })
            }
            _ if activity.is_running() => {
                self.channel.write_controls(b"\x11").and(self.channel.write(b"\x03"))?
            }
            Activity::ReceivingTyped => self.free_terminal()?,
            _ => {}
        }
        let count = self.send_request(requests::reply(b""))?;
        self.await_answer(count)?;
        self.set_activity(Activity::Idle);
        Ok(())
    }
}
