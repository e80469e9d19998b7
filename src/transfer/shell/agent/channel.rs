//! The line to a shell: how long bytes take on it, and when it is safe to write.
//!
//! The far end may restart at any time, so `write` checks first. After stray output it waits until the line is
//! quiet. If a prompt then shows, nothing is ever written again. If none does, it sends *keepalives* until the
//! agent answers. A keepalive is a text line with one space, which a getty does not take for a user's name.

use super::deadline::Deadline;
use super::monitor::{MAX_KEPT_LINE, Monitor};
use super::rate::RateEstimator;
use super::restart::{Peer, RestartDetector};
use super::terminal::{Activity, Terminal};
use super::timeouts::ReplyTimeout;
use crate::error::Result;
use crate::feature::Feature;
use crate::link::Link;
use crate::settings::{Settings, Var};
use crate::sys::time::Millis;
use crate::transfer::shell::marker::Marker;
use crate::transfer::timing;
use crate::{fail, text};
use std::collections::VecDeque;

/// A Linux terminal holds 4096 bytes of one text line. The rest of that is for our framing.
pub const MAX_SCRIPT: usize = 3800;
/// The longest reply holds a path of PATH_MAX bytes.
pub(super) const MAX_REPLY: usize = 4200;
/// About the length of a reply on the wire.
const USUAL_REPLY: usize = 200;

/// The bytes that have gone over the wire, for the meter.
#[derive(Default)]
pub struct Counts {
    pub sent: u64,
    pub received: u64,
}

pub struct Channel<'a> {
    pub link: &'a mut dyn Link,
    pub marker: Marker,
    pub timeout: ReplyTimeout,
    pub(super) deadline: Deadline,
    pub terminal: Terminal,
    pub(super) activity: Activity,
    pub counts: Counts,
    pub(super) estimator: RateEstimator,
    /// The port is behind a server or a command, so the wire may be slower than `baudrate` says.
    pub(super) is_behind_server: bool,
    pub(super) restart: RestartDetector,
    /// The current text line of output, for `--fail-on`. It stays empty while that may be a file's.
    line: Vec<u8>,
    /// What has come while a piece was sent, for the reader of replies. The monitor has seen it already.
    pub(super) read_ahead: VecDeque<u8>,
}

impl<'a> Channel<'a> {
    pub fn new(link: &'a mut dyn Link) -> Channel<'a> {
        Channel {
            is_behind_server: !link.control().is_local_port(),
            deadline: Deadline::default(),
            activity: Activity::Idle,
            line: Vec::new(),
            estimator: RateEstimator::default(),
            restart: RestartDetector::new(link.settings()),
            read_ahead: VecDeque::new(),
            link,
            marker: Marker::new(),
            timeout: ReplyTimeout::new(),
            terminal: Terminal::default(),
            counts: Counts::default(),
        }
    }

    pub fn nonce(&self) -> &[u8] {
        &self.marker.nonce
    }

    pub fn settings(&self) -> &Settings {
        self.link.settings()
    }

    /// Writes as soon as that is safe. If the deadline passes first, the bytes are dropped without an error:
    /// the caller's wait for a reply then fails.
    pub fn write(&mut self, bytes: &[u8]) -> Result {
        if self.restart.is_monitoring() && !self.await_safe_to_write()? {
            Ok(())
        } else {
            self.write_unchecked(bytes)
        }
    }

    /// Writes optional control characters, unless `printable` is on.
    pub fn write_controls(&mut self, keys: &[u8]) -> Result {
        if self.settings().on(Var::Printable) { Ok(()) } else { self.write(keys) }
    }

    /// Types ^Q, which undoes a stray ^S. A terminal without flow control passes it on, perhaps to a prompt, so it
    /// stands in a comment. That `#` also takes the effect of a stray ^V.
    pub(super) fn resume_output(&mut self) -> Result {
        self.write_controls(b"#\x11")
    }

    /// How long `count` bytes take to leave. A server does not tell its port's speed, so there it is measured.
    pub(super) fn sending_time(&self, count: usize) -> Millis {
        self.settings().sending_time(count).max(if self.is_behind_server {
            self.estimator.longest_time(count)
        } else {
            0
        })
    }

    /// The longest that `count` bytes and their reply are on the wire. An echo may be twice as long as what was
    /// sent. Otherwise the margin is for parity and two stop bits, which make 12 bits of a character's 10.
    pub fn round_trip(&self, count: usize) -> Millis {
        self.sending_time(USUAL_REPLY + if self.terminal.echoes() { 2 * count } else { count * 6 / 5 })
    }

    /// The round trip's latency, beyond the time on the wire.
    pub(crate) fn latency(&self) -> Millis {
        self.estimator.latency(self.settings())
    }

    /// How many bytes the wire carries in `time`.
    pub(crate) fn bytes_within(&self, time: Millis) -> usize {
        (time * 1024 / self.sending_time(1024).max(1)) as usize
    }

    /// When the reply to `count` bytes is overdue.
    pub fn reply_deadline(&self, count: usize) -> Millis {
        self.link.after(self.timeout.get() + self.round_trip(count))
    }

    /// Sets who should be reading our input, and forgets all output so far.
    pub(super) fn expect_peer(&mut self, peer: Peer) {
        (self.restart.peer, self.restart.monitor) = (peer, Monitor::new(self.settings()));
    }

    /// Reads a byte, and lets the monitor and `--fail-on` see it.
    pub(super) fn read_byte(&mut self, deadline: Millis) -> Result<Option<u8>> {
        let byte = self.link.read(deadline)?;
        self.counts.received += u64::from(byte.is_some());
        if let Some(byte) = byte.filter(|_| self.restart.is_monitoring()) {
            self.restart.monitor.feed(byte, &self.marker.nonce, self.link.now());
            self.search_stray_lines(byte)?;
        }
        Ok(byte)
    }

    /// Passes each text line to `--fail-on`, unless it is a reply, the echo of a request, or a part of a file.
    fn search_stray_lines(&mut self, byte: u8) -> Result {
        if !Feature::Scripts.is_built()
            || self.restart.peer != Peer::Agent
            || self.activity.shows_file(self.terminal.echoes())
            || self.terminal.is_multiplexed
        {
            self.line.clear();
            return Ok(());
        }
        if self.line.len() < MAX_KEPT_LINE {
            self.line.push(byte);
        }
        if byte != b'\n' {
            return Ok(());
        }
        let line = std::mem::take(&mut self.line);
        if line.starts_with(b"#") || text::contains(&line, &self.marker.nonce) {
            Ok(())
        } else {
            self.link.output().search(&line)
        }
    }

    /// Lets time pass while no reply is due. Unlike `Link::discard_for`, it shows the monitor what comes.
    pub(super) fn pause(&mut self, length: Millis) -> Result {
        let deadline = self.link.after(length);
        while self.read_byte(deadline)?.is_some() {}
        Ok(())
    }

    /// Feeds the end of `data` to the monitor, which `read_data` bypasses. Call this when a piece has broken
    /// off, since its last bytes may be the prompt of a far end that has restarted.
    pub(super) fn rescan(&mut self, data: &[u8], received_at: Millis) {
        for &byte in &data[data.len().saturating_sub(MAX_KEPT_LINE)..] {
            self.restart.monitor.feed(byte, &self.marker.nonce, received_at);
        }
    }

    /// Fails, and discards what is unsent, if the far end is found to have restarted, now or earlier.
    pub(super) fn check_restart(&mut self) -> Result {
        let may_be_data = self.activity.is_running() || self.terminal.is_multiplexed;
        let Some(prompt) = self.restart.detect(self.link.now(), may_be_data) else { return Ok(()) };
        self.link.control().discard_unsent();
        fail!(Failed, "the far end has restarted, and shows \"{}\"; nothing more was typed", prompt)
    }

    /// Waits until the line is quiet, or a marker comes. Returns whether that was before the deadline.
    pub(super) fn await_quiet(&mut self) -> Result<bool> {
        loop {
            self.check_restart()?;
            let now = self.link.now();
            if !self.restart.is_out_of_sync() || now >= self.restart.monitor.settles_at() {
                return self.check_restart().map(|()| true);
            }
            if self.deadline.has_passed(now) {
                return Ok(false);
            }
            self.pause(timing::POLL_INTERVAL)?;
        }
    }

    /// Waits until it is safe to write, and sends keepalives to find that out. Returns whether it was before
    /// the deadline.
    fn await_safe_to_write(&mut self) -> Result<bool> {
        self.read_ahead.clear();
        self.check_restart()?;
        let mut keepalive_at = 0;
        while self.restart.is_out_of_sync() {
            if !self.await_quiet()? {
                return Ok(false);
            }
            let now = self.link.now();
            if self.restart.peer == Peer::Shell {
                break;
            } else if self.restart.is_out_of_sync() && self.deadline.has_passed(now) {
                return Ok(false);
            } else if self.restart.is_out_of_sync() && now >= keepalive_at {
                if keepalive_at > 0 {
                    self.timeout.note_silence();
                }
                self.send_keepalive()?;
                keepalive_at = self.reply_deadline(0);
            }
            self.pause(timing::POLL_INTERVAL)?;
            if !self.restart.is_out_of_sync() {
                // The rest of the keepalive's answer must not pass for a late reply.
                self.pause(self.round_trip(0))?;
            }
        }
        Ok(true)
    }

    /// Forgets all output so far, and sends keepalives until the agent answers. Returns whether that was before
    /// the deadline.
    pub(super) fn await_agent(&mut self) -> Result<bool> {
        self.expect_peer(Peer::Agent);
        self.restart.monitor.note_keepalive();
        self.await_safe_to_write()
    }

    fn send_keepalive(&mut self) -> Result {
        self.restart.monitor.note_keepalive();
        // ^Q undoes a stray ^S.
        let resume = if self.settings().on(Var::Printable) { "" } else { "\x11" };
        self.write_unchecked(&text!("{}{}\n   \n", self.activity.abort_keys(), resume))
    }

    /// Writes without the check of `write`. The caller must be watching for stray output itself.
    pub(super) fn write_unchecked(&mut self, bytes: &[u8]) -> Result {
        if self.restart.is_monitoring() {
            self.restart.monitor.note_sent(bytes, self.terminal.echoes());
        }
        self.counts.sent += bytes.len() as u64;
        self.link.write(bytes)
    }
}
