//! The line, as a carrier of replies that noise cannot falsify.
//!
//! A reply is printed twice between three markers, and counts only if both copies agree. A marker is a
//! nonce and `=`, which never stand together in what we send, so an echo cannot pass for one.
//!
//! The far end may restart at any time, so all that is typed passes `clear_to_type`. Once anything but our script
//! has spoken, it waits for the output to stand still. If a prompt then shows, nothing is ever typed again. If
//! none does, it *knocks* with blank lines, which an agent answers and a getty takes for no name.

use super::pace::Pace;
use super::timeouts::ReplyTimeout;
use super::watch::{LONGEST_LINE, Watch};
use crate::console::FarEnd;
use crate::error::Result;
use crate::feature::Feature;
use crate::nonce::nonce;
use crate::screen::beautify::Beautifier;
use crate::session::Link;
use crate::settings::{Settings, Var};
use crate::sys::time::{Millis, NEVER};
use crate::{fail, text};
use std::collections::VecDeque;

/// What Linux lets a program read as one line, less our own words.
pub const LONGEST_SCRIPT: usize = 3800;
/// Room for a path.
const LONGEST_REPLY: usize = 4200;
/// About the length of a reply on the wire.
const USUAL_REPLY: usize = 200;
/// The control characters that a reply may hold: those of the test for tmux, screen and conserver.
const KEPT_CONTROLS: &[u8] = b"\x01\x02\x05";

/// How far a piece is handed over ahead of the wire, and how often.
const LEAD: Millis = 150;
const STEP: Millis = 20;
/// What `Link::write` takes at once, less room for a request.
const LARGEST_STEP: usize = 34 * 1024;

/// What reads our keys, if all is well.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Partner {
    /// Its output tells nothing, as while the two ends' speeds may differ.
    Unwatched,
    /// A shell, which noise may bring back to its prompt.
    Shell,
    Agent,
}

pub enum Reply {
    Whole(Vec<u8>),
    /// A marker came, but no two copies that agree.
    Damaged,
    Missing,
}

pub struct Channel<'a> {
    pub link: &'a mut dyn Link,
    pub nonce: Vec<u8>,
    pub timeout: ReplyTimeout,
    /// The far end's terminal sends our bytes back, and control characters as two.
    pub echoes: bool,
    /// The last reply ended in CR LF: the far end puts a CR before each LF.
    pub adds_returns: bool,
    /// What comes is a screen that tmux or the like has drawn, and not the bytes that the far end printed.
    pub is_redrawn: bool,
    /// The bytes that went over the wire, for the meter.
    pub sent: u64,
    pub received: u64,
    /// When to give up, unless there is progress.
    pub(super) limit: Millis,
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
    is_indirect: bool,
    partner: Partner,
    watch: Watch,
    /// The prompt that has shown in the place of our script.
    restart: Option<Vec<u8>>,
    /// What has come while a piece was sent. The watch has heard it.
    early: VecDeque<u8>,
    /// How much of a marker the last bytes were.
    matched: usize,
}

impl<'a> Channel<'a> {
    pub fn new(link: &'a mut dyn Link) -> Channel<'a> {
        Channel::with_nonce(link, nonce())
    }

    pub fn with_nonce(link: &'a mut dyn Link, nonce: Vec<u8>) -> Channel<'a> {
        Channel {
            is_indirect: link.is_indirect(),
            limit: 0,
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
            nonce,
            timeout: ReplyTimeout::new(),
            echoes: true,
            adds_returns: false,
            is_redrawn: false,
            sent: 0,
            received: 0,
            matched: 0,
        }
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

    /// Appends `byte` to `data`, unless it belongs to a marker. Tells if it was a marker's last.
    fn match_marker(&mut self, byte: u8, data: &mut Vec<u8>) -> bool {
        if byte != self.nonce.get(self.matched).copied().unwrap_or(b'=') {
            data.extend_from_slice(&self.nonce[..std::mem::take(&mut self.matched)]);
            if byte != self.nonce[0] {
                data.push(byte);
                return false;
            }
        }
        self.matched = (self.matched + 1) % (self.nonce.len() + 1);
        self.matched == 0
    }

    /// Waits for bytes, and appends those before the next marker as they are. Tells if the marker has come,
    /// or with None, that nothing has.
    pub fn read_data(&mut self, data: &mut Vec<u8>, mut deadline: Millis) -> Result<Option<bool>> {
        let mut outcome = None;
        while let Some(byte) = self.link.read(deadline)? {
            (outcome, deadline) = (Some(false), 0);
            self.received += 1;
            if self.match_marker(byte, data) {
                self.watch.note_marker();
                return Ok(Some(true));
            }
        }
        Ok(outcome)
    }

    /// Takes the bytes out of `data`, without the CRs that the far end's terminal added.
    /// Unless it `is_all`, a final CR stays, as its LF may follow.
    pub fn remove_returns(&self, data: &mut Vec<u8>, is_all: bool) -> Vec<u8> {
        let mut bytes = std::mem::take(data);
        if self.adds_returns {
            if !is_all && bytes.last() == Some(&b'\r') {
                data.extend(bytes.pop());
            }
            let mut length = 0;
            for at in 0..bytes.len() {
                bytes[length] = bytes[at];
                length += usize::from(!bytes[at..].starts_with(b"\r\n"));
            }
            bytes.truncate(length);
        }
        bytes
    }

    /// The text before the next marker, unless the deadline comes first. It leaves out line ends and escape
    /// sequences, which tmux and screen put anywhere.
    pub fn read_to_marker(&mut self, deadline: Millis) -> Result<Option<Vec<u8>>> {
        self.read_to_marker_within(deadline, NEVER)
    }

    /// The same, but it also gives up after a silence of `patience`.
    fn read_to_marker_within(&mut self, deadline: Millis, patience: Millis) -> Result<Option<Vec<u8>>> {
        let (mut filter, mut kept, mut text) = (Beautifier::default(), Vec::new(), Vec::new());
        while let Some(byte) = self.next_byte(deadline.min(self.link.after(patience)))? {
            kept.clear();
            filter.apply(&[byte], KEPT_CONTROLS, &mut kept);
            if kept.iter().any(|&byte| self.match_marker(byte, &mut text)) {
                return Ok(Some(text));
            }
            if text.len() > LONGEST_REPLY {
                text.clear();
            }
        }
        Ok(None)
    }

    /// The next reply. With `is_impatient`, one that has begun and broken off is not waited for to the deadline.
    pub fn reply(&mut self, deadline: Millis, is_impatient: bool) -> Result<Reply> {
        let (mut previous, mut patience) = (None, NEVER);
        while let Some(current) = self.read_to_marker_within(deadline, patience)? {
            if !current.is_empty() && previous.as_ref() == Some(&current) {
                self.watch.note_marker();
                self.adds_returns = self.skip(b'\r')?;
                self.skip(b'\n')?;
                return Ok(Reply::Whole(current));
            }
            // A redrawn screen shows old markers again.
            if is_impatient && !self.is_redrawn {
                patience = self.timeout.get() / 4 + self.round_trip(0);
            }
            previous = Some(current);
        }
        self.look()?;
        Ok(if previous.is_some() { Reply::Damaged } else { Reply::Missing })
    }

    fn skip(&mut self, wanted: u8) -> Result<bool> {
        let deadline = if self.is_redrawn { 0 } else { self.deadline(0) };
        let next =
            if self.early.is_empty() { self.link.peek(deadline)? } else { self.early.front().copied() };
        if next == Some(wanted) {
            self.next_byte(0)?;
        }
        Ok(next == Some(wanted))
    }

    fn next_byte(&mut self, deadline: Millis) -> Result<Option<u8>> {
        if self.early.is_empty() { self.hear(deadline) } else { Ok(self.early.pop_front()) }
    }
}

/// Listening for a restart.
impl Channel<'_> {
    /// Forgets all that has been heard.
    pub(super) fn watch(&mut self, partner: Partner) {
        (self.partner, self.watch) = (partner, Watch::new(self.settings()));
    }

    /// The classic build's plain put and take are never watched, and so need no model.
    fn is_watching(&self) -> bool {
        Feature::Transfer.is_built() && self.partner != Partner::Unwatched
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        self.is_watching() && self.watch.is_in_doubt()
    }

    pub(super) fn has_restarted(&self) -> bool {
        self.restart.is_some()
    }

    fn hear(&mut self, deadline: Millis) -> Result<Option<u8>> {
        let byte = self.link.read(deadline)?;
        self.received += u64::from(byte.is_some());
        if let Some(byte) = byte.filter(|_| self.is_watching()) {
            self.watch.hear(byte, &self.nonce, self.link.now());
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
        if self.line.len() < LONGEST_LINE {
            self.line.push(byte);
        }
        if byte != b'\n' {
            return Ok(());
        }
        let line = std::mem::take(&mut self.line);
        if line.starts_with(b"#") || text::contains(&line, &self.nonce) {
            Ok(())
        } else {
            self.link.search(&line)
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
        for &byte in &data[data.len().saturating_sub(LONGEST_LINE)..] {
            self.watch.hear(byte, &self.nonce, heard_at);
        }
    }

    /// Fails if a prompt shows in the place of our script, or ever has.
    fn look(&mut self) -> Result {
        if self.restart.is_none() && self.is_in_doubt() {
            let prompt = self.watch.prompt(self.link.now(), self.expects_data || self.is_redrawn);
            let is_foreign = |state| self.partner == Partner::Agent || !matches!(state, FarEnd::Prompt(_));
            self.restart =
                prompt.filter(|&(state, _)| is_foreign(state)).map(|(_, line)| text::trim(line).to_vec());
        }
        let Some(prompt) = &self.restart else { return Ok(()) };
        self.link.retract();
        fail!(Failed, "the far end has restarted, and shows \"{}\"; nothing more was typed", prompt)
    }

    /// Waits until the output stands still, or our script speaks. Tells if that was before the limit.
    fn await_stillness(&mut self) -> Result<bool> {
        loop {
            self.look()?;
            let now = self.link.now();
            if !self.is_in_doubt() || now >= self.watch.settles_at() {
                return self.look().map(|()| true);
            }
            if now >= self.limit {
                return Ok(false);
            }
            self.pause(STEP)?;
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
            } else if self.is_in_doubt() && now >= self.limit {
                return Ok(false);
            } else if self.is_in_doubt() && now >= knock_at {
                if knock_at > 0 {
                    self.timeout.note_silence();
                }
                self.knock()?;
                knock_at = self.deadline(0);
            }
            self.pause(STEP)?;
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

    fn hand_over(&mut self, bytes: &[u8]) -> Result {
        if self.is_watching() {
            self.watch.note_sent(bytes, self.echoes);
        }
        self.sent += bytes.len() as u64;
        self.link.write(bytes)
    }

    /// Hands a piece over as the wire takes it, and listens meanwhile. Stray output withdraws it, or if it
    /// cannot be repeated, holds it up. Returns how many bytes may still be on their way, if all have gone.
    pub(super) fn send(&mut self, bytes: &[u8], can_repeat: bool) -> Result<Option<usize>> {
        let (rate, mut start, mut done) = (self.pace.rate(self.link.settings()), self.link.now(), 0);
        let within = |time: Millis| (rate.saturating_mul(time) / 1000 + 1).min(bytes.len() as u64) as usize;
        // A redrawn echo cannot be told from other output.
        let can_tell = !self.is_redrawn || !self.echoes;
        loop {
            let due = within(self.link.now() - start + LEAD).min(done + LARGEST_STEP);
            self.hand_over(&bytes[std::mem::replace(&mut done, due)..due])?;
            if done == bytes.len() {
                let time = self.link.now() - start;
                let gone = time * (1 << 16) / self.sending_time(1 << 16).max(1);
                return Ok(Some((done as u64).saturating_sub(gone) as usize));
            }
            let deadline = self.link.after(STEP);
            while let Some(byte) = self.hear(deadline)? {
                self.early.push_back(byte);
            }
            self.early.drain(..self.early.len().saturating_sub(3 * LONGEST_REPLY));
            if can_tell && self.watch.has_stray(&self.nonce) {
                let stopped_at = self.link.now();
                if can_repeat || !self.await_stillness()? {
                    self.link.retract();
                    return Ok(None);
                }
                self.watch.forget();
                start += self.link.now() - stopped_at;
            }
        }
    }
}
