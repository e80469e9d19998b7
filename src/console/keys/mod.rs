//! All that is typed before a shell has answered, and the rule for typing it.
//!
//! | The far end shows | It may get |
//! |---|---|
//! | a question | a blank that is erased; from `--login`, its own answer |
//! | no prompt | a blank, ^L and ^C; one empty line in all |
//! | any other prompt | those keys, and the probe |
//! | a boot loader, or a boot in progress | nothing; from `--uboot`, the keys that stop a countdown or reach the console in a menu |
//!
//! One exception is the *guess*. Where keys are echoed, a shell's empty prompt cannot be told from no prompt,
//! nor one that ends in a colon from a question. After a long stillness one probe goes there, and never a second.
//!
//! This file listens, and counts what has been typed. `shell` and `uboot` have the keys for getting to each.

mod shell;
mod uboot;

use super::autoboot::Autoboot;
use super::boot_signs::BootSigns;
use super::model::{FarEnd, LastInput, Model};
use super::secret::Censor;
use crate::error::Result;
use crate::feature::{Feature, Optional};
use crate::link::Link;
use crate::matcher::LastLine;
use crate::settings::Var;
use crate::sys::STDIN;
use crate::sys::time::{Millis, NEVER};
use crate::{note, text};

/// Ends an agent, even one that an earlier run has left behind. No piece of a file may hold it.
pub const ABORT_TOKEN: &str = "#no-frills:quit";
/// The probe starts with this, and a shell names it in its complaint.
const NO_COMMAND: &str = "/-";
const MAX_HELD_LINE: usize = 4096;
/// How long the far end gets to react to a key.
pub const REACTION_TIME: Millis = 1000;
const MAX_LAG: Millis = 3000;
/// How often a wait looks at the clock.
const GLANCE: Millis = 100;
const MAX_INTERRUPTS: u32 = 2;
const MAX_CURSOR_ANSWERS: u32 = 4;

/// What has been typed at one console.
#[derive(Default)]
struct Counts {
    probes: u32,
    tests: u32,
    interrupts: u32,
    activations: u32,
    cursor_answers: u32,
    has_sent_empty_line: bool,
    has_guessed: bool,
    stopped_countdown_at: Option<Millis>,
}

/// All that one action knows of the console. It outlasts a `Console`, so that the user can be asked in between.
pub struct Memory {
    model: Model,
    counts: Counts,
    started_at: Millis,
    /// When we last typed, if nothing has come since; and the longest that a reaction has taken.
    typed_at: Option<Millis>,
    lag: Millis,
    probed_at: Millis,
    interrupted_at: Millis,
    signs: BootSigns,
    /// Only for `--uboot`.
    pub(super) autoboot: Optional<Box<Autoboot>, { Feature::Uboot.slots() }>,
    pub(super) last_line: LastLine,
    /// From the first probe on, a line is searched only when it has ended or stands still.
    held_line: Vec<u8>,
    /// Whether what comes goes to the record, by way of `censor`.
    is_recorded: bool,
    pub censor: Censor,
}

impl Memory {
    /// There is no empty one: each starts with what the connection has heard.
    pub fn new(link: &mut dyn Link, is_recorded: bool) -> Memory {
        let mut memory = Memory {
            model: Model::new(link.settings()),
            counts: Counts::default(),
            started_at: link.now(),
            typed_at: None,
            lag: 0,
            probed_at: 0,
            interrupted_at: 0,
            signs: BootSigns::default(),
            autoboot: Optional::default(),
            last_line: LastLine::default(),
            held_line: Vec::new(),
            censor: Censor::default(),
            is_recorded,
        };
        memory.hear(link.output().recent(), memory.started_at);
        memory
    }

    fn hear(&mut self, bytes: &[u8], now: Millis) {
        self.model.feed(bytes, now);
        bytes.iter().for_each(|&byte| self.last_line.feed(byte));
    }
}

pub struct Console<'a> {
    pub link: &'a mut dyn Link,
    pub memory: &'a mut Memory,
    /// When `timeout` runs out.
    pub limit: Millis,
    /// When to tell the user that we are waiting.
    pub notice_at: Millis,
}

impl<'a> Console<'a> {
    pub fn new(link: &'a mut dyn Link, memory: &'a mut Memory) -> Console<'a> {
        Console { limit: link.deadline(), link, memory, notice_at: NEVER }
    }

    pub fn model(&self) -> &Model {
        &self.memory.model
    }

    pub fn state(&self) -> FarEnd {
        self.model().state(self.link.now())
    }

    /// How long ago `moment` was. What happened before we came is taken to have happened just then.
    pub fn since(&self, moment: Millis) -> Millis {
        self.link.now().saturating_sub(moment.max(self.memory.started_at))
    }

    pub fn is_out_of_time(&self) -> bool {
        self.link.now() >= self.limit
    }

    /// As a message quotes it.
    pub fn shown_prompt(&self) -> &[u8] {
        text::trim(self.model().prompt())
    }

    pub fn is_printable(&self) -> bool {
        self.link.settings().on(Var::Printable)
    }

    /// Takes in what comes within `patience`, or before the state is due to change.
    pub fn listen(&mut self, patience: Millis) -> Result {
        let (now, settles_at) = (self.link.now(), self.model().settles_at());
        if now >= self.notice_at {
            self.notice_at = NEVER;
            note!("[waiting for a shell]");
        }
        let mut deadline =
            (now + patience.min(GLANCE)).min(if settles_at > now { settles_at } else { NEVER });
        let mut bytes = Vec::new();
        while let Some(byte) = self.link.read(std::mem::take(&mut deadline))? {
            bytes.push(byte);
        }
        if bytes.is_empty() {
            if Feature::Scripts.is_built() && self.since(self.model().activity().heard_at) >= REACTION_TIME {
                self.search_held_line()?;
            }
            return self.answer_cursor_query();
        }
        let memory = &mut *self.memory;
        // What comes much later is no reaction.
        let lag =
            memory.typed_at.take().map(|typed_at| self.link.now() - typed_at).filter(|&lag| lag <= MAX_LAG);
        memory.lag = memory.lag.max(lag.unwrap_or(0));
        memory.hear(&bytes, self.link.now());
        if Feature::Uboot.is_built() {
            memory.hear_boot(&bytes);
        }
        // A failure quotes the last line, so the search too must not see the password.
        if Feature::Transfer.is_built() && memory.is_recorded {
            bytes = memory.censor.pass(&bytes);
            self.link.output().record(&bytes)?;
        }
        if !Feature::Scripts.is_built() || self.memory.probed_at == 0 {
            return self.link.output().search(&bytes);
        }
        for &byte in &bytes {
            self.memory.held_line.push(byte);
            if byte == b'\n' || self.memory.held_line.len() == MAX_HELD_LINE {
                self.search_held_line()?;
            }
        }
        Ok(())
    }

    /// The echo of the probe and the complaint about it are our doing, so `--fail-on` does not see them.
    fn search_held_line(&mut self) -> Result {
        let line = std::mem::take(&mut self.memory.held_line);
        if text::contains(&line, NO_COMMAND.as_bytes()) { Ok(()) } else { self.link.output().search(&line) }
    }

    /// Listens for `patience`, or until `is_enough`.
    fn listen_until(&mut self, patience: Millis, is_enough: &dyn Fn(&Console) -> bool) -> Result {
        let slack = 2 * self.memory.lag + self.link.settings().sending_time(128);
        let end = self.limit.min(self.link.after(patience + slack));
        while !is_enough(self) && self.link.now() < end {
            self.listen(end - self.link.now().min(end))?;
        }
        Ok(())
    }

    /// Waits a moment for output that is moving to stand still.
    pub fn settle(&mut self) -> Result {
        self.listen_until(REACTION_TIME, &|console| console.state() != FarEnd::Unsettled)
    }

    fn shows_a_prompt(&self) -> bool {
        !matches!(self.state(), FarEnd::NoPrompt | FarEnd::Unsettled)
    }

    fn press(&mut self, keys: &[u8], typed: LastInput) -> Result {
        self.memory.model.note_input(typed);
        self.write(keys)
    }

    fn write(&mut self, keys: &[u8]) -> Result {
        self.memory.typed_at = Some(self.link.now());
        self.link.write(keys)
    }

    fn type_interrupt(&mut self) -> Result {
        self.memory.interrupted_at = self.link.now();
        self.press(b"\x03", LastInput::Wakeup)
    }

    /// Answers as a terminal would whose cursor is in its last corner, which is how a profile asks for the size.
    fn answer_cursor_query(&mut self) -> Result {
        let is_due =
            self.model().is_asked_for_cursor() && self.since(self.model().activity().text_at) >= GLANCE / 2;
        if !is_due
            || self.is_printable()
            || !spend(&mut self.memory.counts.cursor_answers, MAX_CURSOR_ANSWERS)
        {
            return Ok(());
        }
        self.memory.model.note_cursor_answer();
        let (rows, columns) =
            STDIN.window_size().ok().filter(|size| size.0 > 0 && size.1 > 0).unwrap_or((24, 80));
        self.link.write(&text!("\x1b[{};{}R", rows, columns))
    }
}

/// Counts one more, unless there have been `most`.
fn spend(count: &mut u32, most: u32) -> bool {
    let is_left = *count < most;
    *count += u32::from(is_left);
    is_left
}
