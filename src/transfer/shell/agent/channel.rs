//! The line to a shell: how long things take on it, and when it is safe to type.
//!
//! The far end may restart at any time, so all that is typed passes `clear_to_type`. Once anything but our script
//! has spoken, it waits for the output to stand still. If a prompt then shows, nothing is ever typed again. If
//! none does, it *knocks* with blank lines, which an agent answers and a getty takes for no name.

use super::deadline::Deadline;
use super::pace::Pace;
use super::timeouts::ReplyTimeout;
use super::watch::{MAX_LINE, Watch};
use crate::console::FarEnd;
use crate::error::Result;
use crate::feature::Feature;
use crate::link::Link;
use crate::settings::{Settings, Var};
use crate::sys::time::Millis;
use crate::transfer::shell::marker::Marker;
use crate::transfer::timing;
use crate::{fail, text};
use std::collections::VecDeque;

/// What Linux lets a program read as one line, less our own words.
pub const MAX_SCRIPT: usize = 3800;
/// Room for a path.
pub(super) const MAX_REPLY: usize = 4200;
/// About the length of a reply on the wire.
const USUAL_REPLY: usize = 200;

/// What reads our keys, if all is well.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Partner {
    /// Its output tells nothing, as while the two ends' speeds may differ.
    Unwatched,
    /// A shell, which noise may bring back to its prompt.
    Shell,
    Agent,
}

pub struct Channel<'a> {
    pub link: &'a mut dyn Link,
    pub marker: Marker,
    pub timeout: ReplyTimeout,
    /// The far end's terminal sends our bytes back, and control characters as two.
    pub echoes: bool,
    /// Its echo has so far been as long as Linux's usually is, so a piece may wait for it.
    pub(super) trusts_echo: bool,
    /// The last reply ended in CR LF: the far end puts a CR before each LF.
    pub adds_returns: bool,
    /// What comes is a screen that tmux or the like has drawn, and not the bytes that the far end printed.
    pub is_redrawn: bool,
    /// The bytes that went over the wire, for the meter.
    pub sent: u64,
    pub received: u64,
    pub(super) deadline: Deadline,
    /// Keys that end the program that may have the far end's terminal in the agent's place.
    pub(super) freeing_keys: &'static [u8],
    /// That program may print anything.
    pub(super) expects_data: bool,
    /// A file's bytes are coming, or their echo is.
    pub(super) may_hear_file: bool,
    /// What has come since the last line end, unless that may be a file's.
    line: Vec<u8>,
    pub(super) pace: Pace,
    /// The wire may be slower than `baudrate` says.
    pub(super) is_indirect: bool,
    partner: Partner,
    pub(super) watch: Watch,
    /// The prompt that has shown in the place of our script.
    restart: Option<Vec<u8>>,
    /// What has come while a piece was sent. The watch has heard it.
    pub(super) early: VecDeque<u8>,
}

impl<'a> Channel<'a> {
    pub fn new(link: &'a mut dyn Link) -> Channel<'a> {
        Channel {
            is_indirect: !link.control().is_local_port(),
            deadline: Deadline::default(),
            freeing_keys: b"",
            expects_data: false,
            may_hear_file: false,
            line: Vec::new(),
            pace: Pace::default(),
            partner: Partner::Unwatched,
            watch: Watch::new(link.settings()),
            restart: None,
            early: VecDeque::new(),
            link,
            marker: Marker::new(),
            timeout: ReplyTimeout::new(),
            echoes: true,
            trusts_echo: true,
            adds_returns: false,
            is_redrawn: false,
            sent: 0,
            received: 0,
        }
    }

    pub fn nonce(&self) -> &[u8] {
        &self.marker.nonce
    }

    pub fn settings(&self) -> &Settings {
        self.link.settings()
    }

    /// Types nothing if that has not become safe by the limit.
    pub fn write(&mut self, bytes: &[u8]) -> Result {
        if self.is_watching() && !self.clear_to_type()? { Ok(()) } else { self.hand_over(bytes) }
    }

    /// Writes optional control characters, unless `printable` is on.
    pub fn write_controls(&mut self, keys: &[u8]) -> Result {
        if self.settings().on(Var::Printable) { Ok(()) } else { self.write(keys) }
    }

    /// How long `count` bytes take to leave. A server does not tell its port's speed, so there it is measured.
    pub(super) fn sending_time(&self, count: usize) -> Millis {
        self.settings().sending_time(count).max(if self.is_indirect {
            self.pace.longest_time(count)
        } else {
            0
        })
    }

    /// The longest that `count` bytes and their reply are on the wire. A format may have up to 12 bits.
    pub fn round_trip(&self, count: usize) -> Millis {
        self.sending_time(USUAL_REPLY + if self.echoes { 2 * count } else { count * 6 / 5 })
    }

    /// As `Pace::delay`.
    pub(crate) fn delay(&self) -> Millis {
        self.pace.delay(self.settings())
    }

    /// How many bytes the wire carries in `time`.
    pub(crate) fn bytes_within(&self, time: Millis) -> usize {
        (time * 1024 / self.sending_time(1024).max(1)) as usize
    }

    /// When the reply to `count` bytes is overdue.
    pub fn deadline(&self, count: usize) -> Millis {
        self.link.after(self.timeout.get() + self.round_trip(count))
    }

    /// Forgets all that has been heard.
    pub(super) fn watch(&mut self, partner: Partner) {
        (self.partner, self.watch) = (partner, Watch::new(self.settings()));
    }

    fn is_watching(&self) -> bool {
        self.partner != Partner::Unwatched
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        self.is_watching() && self.watch.is_in_doubt()
    }

    pub(super) fn has_restarted(&self) -> bool {
        self.restart.is_some()
    }

    pub(super) fn hear(&mut self, deadline: Millis) -> Result<Option<u8>> {
        let byte = self.link.read(deadline)?;
        self.received += u64::from(byte.is_some());
        if let Some(byte) = byte.filter(|_| self.is_watching()) {
            self.watch.hear(byte, &self.marker.nonce, self.link.now());
            self.search_stray_lines(byte)?;
        }
        Ok(byte)
    }

    /// Has `--fail-on` look at each line that is no reply, no echo of a request, and no part of a file.
    fn search_stray_lines(&mut self, byte: u8) -> Result {
        if !Feature::Scripts.is_built()
            || self.partner != Partner::Agent
            || self.may_hear_file
            || self.is_redrawn
        {
            self.line.clear();
            return Ok(());
        }
        if self.line.len() < MAX_LINE {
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

    /// Lets time pass while no reply is due.
    pub(super) fn pause(&mut self, length: Millis) -> Result {
        let deadline = self.link.after(length);
        while self.hear(deadline)?.is_some() {}
        Ok(())
    }

    /// Takes another look at data that has broken off, since its end may be a new prompt.
    pub(super) fn doubt(&mut self, data: &[u8], heard_at: Millis) {
        for &byte in &data[data.len().saturating_sub(MAX_LINE)..] {
            self.watch.hear(byte, &self.marker.nonce, heard_at);
        }
    }

    /// Fails if a prompt shows in the place of our script, or ever has.
    pub(super) fn look(&mut self) -> Result {
        if self.restart.is_none() && self.is_in_doubt() {
            let prompt = self.watch.prompt(self.link.now(), self.expects_data || self.is_redrawn);
            let is_foreign = |state| self.partner == Partner::Agent || !matches!(state, FarEnd::Prompt(_));
            self.restart =
                prompt.filter(|&(state, _)| is_foreign(state)).map(|(_, line)| text::trim(line).to_vec());
        }
        let Some(prompt) = &self.restart else { return Ok(()) };
        self.link.control().discard_unsent();
        fail!(Failed, "the far end has restarted, and shows \"{}\"; nothing more was typed", prompt)
    }

    /// Waits until the output stands still, or our script speaks. Tells if that was before the limit.
    pub(super) fn await_stillness(&mut self) -> Result<bool> {
        loop {
            self.look()?;
            let now = self.link.now();
            if !self.is_in_doubt() || now >= self.watch.settles_at() {
                return self.look().map(|()| true);
            }
            if self.deadline.has_passed(now) {
                return Ok(false);
            }
            self.pause(timing::POLL_INTERVAL)?;
        }
    }

    /// Waits until it is safe to type. Tells if that was before the limit.
    fn clear_to_type(&mut self) -> Result<bool> {
        self.early.clear();
        self.look()?;
        let mut knock_at = 0;
        while self.is_in_doubt() {
            if !self.await_stillness()? {
                return Ok(false);
            }
            let now = self.link.now();
            if self.partner == Partner::Shell {
                break;
            } else if self.is_in_doubt() && self.deadline.has_passed(now) {
                return Ok(false);
            } else if self.is_in_doubt() && now >= knock_at {
                if knock_at > 0 {
                    self.timeout.note_silence();
                }
                self.knock()?;
                knock_at = self.deadline(0);
            }
            self.pause(timing::POLL_INTERVAL)?;
            if !self.is_in_doubt() {
                // The rest of the answer must not pass for a late reply.
                self.pause(self.round_trip(0))?;
            }
        }
        Ok(true)
    }

    /// Forgets all that has been heard, and knocks until the agent answers. Tells if that was before the limit.
    pub(super) fn await_agent(&mut self) -> Result<bool> {
        self.watch(Partner::Agent);
        self.watch.note_knock();
        self.clear_to_type()
    }

    fn knock(&mut self) -> Result {
        self.watch.note_knock();
        // ^Q undoes a stray ^S.
        let resume = if self.settings().on(Var::Printable) { "" } else { "\x11" };
        self.hand_over(&text!("{}{}\n \n", self.freeing_keys, resume))
    }

    pub(super) fn hand_over(&mut self, bytes: &[u8]) -> Result {
        if self.is_watching() {
            self.watch.note_sent(bytes, self.echoes);
        }
        self.sent += bytes.len() as u64;
        self.link.write(bytes)
    }
}
