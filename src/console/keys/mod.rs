//! `Console` reads the line into the model, and types at a far end that has not yet proved to be a shell.
//!
//! The steps that `wake` chooses among check this rule themselves. `answer` and `test_reader` leave it to their caller.
//!
//! | The state is | We may type |
//! |---|---|
//! | `Question` | a space, which is then erased; from `--login`, the answer |
//! | `NoPrompt` | a space, ^L and ^C; one empty line in all |
//! | `Prompt` | a space, ^L, ^C and the probe; Return, if it asks for that |
//! | `Unsettled`, `BootLoader` | nothing |
//!
//! Each kind of key has a budget for each action, in `Counts`. There are four exceptions to the table:
//!
//! - The *guess*. Where keys are echoed, a shell's empty prompt cannot be told from no prompt, nor one that ends in a
//!   colon from a question. After a long idle time one probe goes there, and never a second. `--login` may use the
//!   guess instead to give the password to a prompt that asks for one, but echoes.
//! - `--uboot` types the keys that stop a countdown or reach the console in a menu, and ^C right after them.
//!   With `--repeat` it types the user's keys in any state, and ^C now and then.
//! - A far end that asks for the cursor's position gets a report.
//! - When a `Console` is dropped, it erases what we have left in the far end's input buffer.
//!
//! This file receives, and keeps the counts. `shell` and `uboot` have the keys for getting to each.

mod shell;
mod uboot;

use super::autoboot::Autoboot;
use super::boot_signs::BootSigns;
use super::model::{FarEnd, LastInput, Model};
use super::redactor::Redactor;
use crate::error::Result;
use crate::feature::{Feature, Optional};
use crate::link::Link;
use crate::matcher::LastLine;
use crate::settings::Var;
use crate::sys::STDIN;
use crate::sys::time::{Millis, NEVER};
use crate::{note, text};

/// Ends the agent, which is the loop that `transfer/shell` runs at the far end. The probe holds it, in case an
/// earlier run of this program has left one behind. So a put must never send these bytes as they are.
pub const ABORT_TOKEN: &str = "#no-frills:quit";
/// A command that does not exist. The probe starts with it, and so a shell's error message has it too.
const NO_COMMAND: &str = "/-";
const MAX_HELD_LINE: usize = 4096;
/// How long the far end gets to react to a key.
pub const REACTION_TIME: Millis = 1000;
/// Output that comes later than this after our keys is no reaction to them.
const MAX_LAG: Millis = 3000;
/// The longest that one `receive` waits, so that its caller can look at the clock.
pub const POLL_INTERVAL: Millis = 100;
/// A timeout for `receive` that just fetches what has come already. The clock may tick once before the wait.
pub const AT_ONCE: Millis = 2;
/// ^C.
const INTERRUPT: &[u8] = b"\x03";
const MAX_INTERRUPTS: u32 = 2;
const MAX_CURSOR_ANSWERS: u32 = 4;

/// How much of each budget has been used. A login's answer and a new boot renew some or all of them.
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

/// All that one action knows of the far end. It is apart from `Console`, which borrows the link, because `--login`
/// needs the whole session in between, to ask the user for the password.
pub struct History {
    model: Model,
    counts: Counts,
    started_at: Millis,
    /// When we last typed, if nothing has come since.
    typed_at: Option<Millis>,
    /// The longest that the far end has taken to react. Later waits allow for twice that.
    max_lag: Millis,
    /// When we last typed the probe, or 0.
    probed_at: Millis,
    /// When we last typed ^C, or 0.
    interrupted_at: Millis,
    signs: BootSigns,
    /// Only for `--uboot`.
    pub(super) autoboot: Optional<Box<Autoboot>, { Feature::Uboot.slots() }>,
    pub(super) last_line: LastLine,
    /// From the first probe on, text waits here for its line end or a pause, before `--fail-on` searches it.
    unsearched: Vec<u8>,
    /// Whether what comes goes to the record, by way of `redactor`.
    is_recorded: bool,
    pub redactor: Redactor,
}

impl History {
    /// Starts from what was received before this action. With `is_recorded`, what comes goes to the record.
    pub fn new(link: &mut dyn Link, is_recorded: bool) -> History {
        let mut history = History {
            model: Model::new(link.settings()),
            counts: Counts::default(),
            started_at: link.now(),
            typed_at: None,
            max_lag: 0,
            probed_at: 0,
            interrupted_at: 0,
            signs: BootSigns::default(),
            autoboot: Optional::default(),
            last_line: LastLine::default(),
            unsearched: Vec::new(),
            redactor: Redactor::default(),
            is_recorded,
        };
        history.feed(link.output().recent(), history.started_at);
        history
    }

    fn feed(&mut self, bytes: &[u8], now: Millis) {
        self.model.feed(bytes, now);
        bytes.iter().for_each(|&byte| self.last_line.feed(byte));
    }
}

/// Dropping it may type: see the end of `shell.rs`.
pub struct Console<'a> {
    pub link: &'a mut dyn Link,
    pub history: &'a mut History,
    /// When `timeout` runs out.
    pub deadline: Millis,
    /// When to tell the user that we are waiting.
    pub notice_at: Millis,
}

impl<'a> Console<'a> {
    pub fn new(link: &'a mut dyn Link, history: &'a mut History) -> Console<'a> {
        Console { deadline: link.deadline(), link, history, notice_at: NEVER }
    }

    pub fn model(&self) -> &Model {
        &self.history.model
    }

    pub fn state(&self) -> FarEnd {
        self.model().state(self.link.now())
    }

    /// How long ago `moment` was. One from before this action counts as its start, so `since(0)` is the time spent.
    pub fn since(&self, moment: Millis) -> Millis {
        self.link.now().saturating_sub(moment.max(self.history.started_at))
    }

    pub fn is_out_of_time(&self) -> bool {
        self.link.now() >= self.deadline
    }

    /// The prompt as a message quotes it.
    pub fn shown_prompt(&self) -> &[u8] {
        text::trim(self.model().prompt())
    }

    /// Whether the variable `printable` is on. It forbids all control characters but line ends and ^C.
    pub fn avoids_control_keys(&self) -> bool {
        self.link.settings().on(Var::Printable)
    }

    /// Waits for output, and passes it to the model, the record and `--fail-on`. It returns early when the state is
    /// due to change, and after `POLL_INTERVAL` at the latest. If nothing comes, it answers a cursor query.
    pub fn receive(&mut self, timeout: Millis) -> Result {
        let (now, settles_at) = (self.link.now(), self.model().settles_at());
        if now >= self.notice_at {
            self.notice_at = NEVER;
            note!("[waiting for a shell]");
        }
        let mut wait_until =
            (now + timeout.min(POLL_INTERVAL)).min(if settles_at > now { settles_at } else { NEVER });
        let mut bytes = Vec::new();
        // Only the first read waits. The others take what has come with it.
        while let Some(byte) = self.link.read(std::mem::take(&mut wait_until))? {
            bytes.push(byte);
        }
        if bytes.is_empty() {
            if Feature::Scripts.is_built() && self.since(self.model().activity().received_at) >= REACTION_TIME
            {
                self.search_line()?;
            }
            return self.answer_cursor_query();
        }
        let history = &mut *self.history;
        // What comes much later is no reaction.
        let lag =
            history.typed_at.take().map(|typed_at| self.link.now() - typed_at).filter(|&lag| lag <= MAX_LAG);
        history.max_lag = history.max_lag.max(lag.unwrap_or(0));
        history.feed(&bytes, self.link.now());
        if Feature::Uboot.is_built() {
            history.feed_boot(&bytes);
        }
        // Only `--login` and `--uboot` record, so a build without their feature can drop this code. A failure quotes
        // the last line, so `--fail-on` must not see the password either.
        if Feature::Transfer.is_built() && history.is_recorded {
            bytes = history.redactor.pass(&bytes);
            self.link.output().record(&bytes)?;
        }
        if !Feature::Scripts.is_built() || self.history.probed_at == 0 {
            return self.link.output().search(&bytes);
        }
        for &byte in &bytes {
            self.history.unsearched.push(byte);
            if byte == b'\n' || self.history.unsearched.len() == MAX_HELD_LINE {
                self.search_line()?;
            }
        }
        Ok(())
    }

    /// The echo of the probe and the shell's error about it are our doing, so `--fail-on` does not see them.
    fn search_line(&mut self) -> Result {
        let line = std::mem::take(&mut self.history.unsearched);
        if text::contains(&line, NO_COMMAND.as_bytes()) { Ok(()) } else { self.link.output().search(&line) }
    }

    /// Receives until `is_enough`, or for `timeout`, plus the far end's lag and the wire time of a short exchange.
    fn receive_until(&mut self, timeout: Millis, is_enough: &dyn Fn(&Console) -> bool) -> Result {
        let margin = 2 * self.history.max_lag + self.link.settings().sending_time(128);
        let end = self.deadline.min(self.link.after(timeout + margin));
        while !is_enough(self) && self.link.now() < end {
            self.receive(end - self.link.now().min(end))?;
        }
        Ok(())
    }

    /// Waits a moment for the output to settle.
    pub fn settle(&mut self) -> Result {
        self.receive_until(REACTION_TIME, &|console| console.state() != FarEnd::Unsettled)
    }

    fn shows_a_prompt(&self) -> bool {
        !matches!(self.state(), FarEnd::NoPrompt | FarEnd::Unsettled)
    }

    /// Types keys that make the far end leave its prompt.
    fn submit(&mut self, keys: &[u8], typed: LastInput) -> Result {
        self.history.model.note_input(typed);
        self.write(keys)
    }

    /// Types keys that leave the prompt as it is.
    fn write(&mut self, keys: &[u8]) -> Result {
        self.history.typed_at = Some(self.link.now());
        self.link.write(keys)
    }

    fn type_interrupt(&mut self) -> Result {
        self.history.interrupted_at = self.link.now();
        self.submit(INTERRUPT, LastInput::Wakeup)
    }

    /// A login script such as `resize` finds the terminal's size by moving the cursor to the far corner and sending
    /// ESC[6n, and then waits. We answer with our own terminal's size.
    fn answer_cursor_query(&mut self) -> Result {
        let is_due = self.model().is_asked_for_cursor()
            && self.since(self.model().activity().text_at) >= POLL_INTERVAL / 2;
        if !is_due
            || self.avoids_control_keys()
            || !try_count(&mut self.history.counts.cursor_answers, MAX_CURSOR_ANSWERS)
        {
            return Ok(());
        }
        self.history.model.note_cursor_answer();
        let (rows, columns) =
            STDIN.window_size().ok().filter(|size| size.0 > 0 && size.1 > 0).unwrap_or((24, 80));
        self.link.write(&text!("\x1b[{};{}R", rows, columns))
    }
}

/// Adds one to `count` and returns true, unless it has reached `most`.
fn try_count(count: &mut u32, most: u32) -> bool {
    let is_left = *count < most;
    *count += u32::from(is_left);
    is_left
}
