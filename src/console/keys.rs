//! All that is typed before a shell has answered, and the rule for typing it.
//!
//! | The far end shows | It may get |
//! |---|---|
//! | a question | a blank that is erased; from `--login`, its own answer |
//! | no prompt | a blank, ^L and ^C; one empty line in all |
//! | any other prompt | those keys, and the probe |
//! | a boot loader, or a boot in progress | nothing; from `--uboot`, the key that stops a countdown |
//!
//! One exception is the *guess*. Where keys are echoed, a shell's empty prompt cannot be told from no prompt,
//! nor one that ends in a colon from a question. After a long stillness one probe goes there, and never a second.

use super::boot_signs::BootSigns;
use super::look::Look;
use super::model::{Echo, FarEnd, Model, Reader, Typed};
use super::script::Repeater;
use super::secret::Censor;
use crate::error::Result;
use crate::feature::Feature;
use crate::matcher::LastLine;
use crate::nonce::nonce;
use crate::session::Link;
use crate::settings::Var;
use crate::sys::STDIN;
use crate::sys::time::{Millis, NEVER};
use crate::{note, text};

/// Ends an agent, even one that an earlier run has left behind. No piece of a file may hold it.
pub const ABORT_TOKEN: &str = "#no-frills:quit";
/// How long the far end gets to react to a key.
pub const REACTION_TIME: Millis = 1000;
const LONGEST_LAG: Millis = 3000;
/// The longest stillness that a guess waits for.
const LONGEST_STILLNESS: Millis = 15_000;
/// How often a wait looks at the clock.
const GLANCE: Millis = 100;
/// With these bounds, a program at work gets at most 200 bytes.
const MOST_PROBES: u32 = 3;
const MOST_TESTS: u32 = 8;
const MOST_INTERRUPTS: u32 = 2;
const MOST_ACTIVATIONS: u32 = 3;
const MOST_CURSOR_ANSWERS: u32 = 4;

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
    countdown_keys: u32,
    stopped_countdown_at: Option<Millis>,
}

/// All that is known of one console. It outlasts a `Console`, so that the user can be asked in between.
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
    pub(super) last_line: LastLine,
    /// Set if what comes goes to the record.
    pub censor: Option<Censor>,
}

impl Memory {
    pub fn new(link: &dyn Link) -> Memory {
        let model = Model::new(link.settings());
        Memory {
            model,
            counts: Counts::default(),
            started_at: link.now(),
            typed_at: None,
            lag: 0,
            probed_at: 0,
            interrupted_at: 0,
            signs: BootSigns::default(),
            last_line: LastLine::default(),
            censor: None,
        }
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

/// Listening.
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

    fn is_printable(&self) -> bool {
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
            return self.answer_cursor_query();
        }
        let memory = &mut *self.memory;
        // What comes much later is no reaction.
        let lag = memory
            .typed_at
            .take()
            .map(|typed_at| self.link.now() - typed_at)
            .filter(|&lag| lag <= LONGEST_LAG);
        memory.lag = memory.lag.max(lag.unwrap_or(0));
        memory.model.hear(&bytes, self.link.now());
        for &byte in &bytes {
            memory.last_line.feed(byte);
            if Feature::Uboot.is_built() {
                memory.signs.hear(byte);
            }
        }
        // A failure quotes the last line, so the search too must not see the password.
        if let Some(censor) = &mut memory.censor {
            bytes = censor.pass(&bytes);
            self.link.record(&bytes)?;
        }
        self.link.search(&bytes)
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
        self.listen_until(REACTION_TIME, &|console| console.state() != FarEnd::Booting)
    }

    fn shows_a_prompt(&self) -> bool {
        !matches!(self.state(), FarEnd::Unknown | FarEnd::Booting)
    }
}

/// Typing. Each of these does nothing where the rule forbids it, and tells whether it has typed.
impl Console<'_> {
    fn press(&mut self, keys: &[u8], typed: Typed) -> Result {
        self.memory.model.note_typed(typed);
        self.write(keys)
    }

    fn write(&mut self, keys: &[u8]) -> Result {
        self.memory.typed_at = Some(self.link.now());
        self.link.write(keys)
    }

    /// Clears the far end's line first, unless `printable` forbids that.
    fn after_kill(&self, keys: &[u8]) -> Vec<u8> {
        text!("{}{}", if self.is_printable() { "" } else { "\x15" }, keys)
    }

    /// Types a blank, to see whether it is echoed, starred or hidden. At a question it is erased again.
    pub fn test_echo(&mut self) -> Result<bool> {
        if matches!(self.state(), FarEnd::Booting | FarEnd::BootLoader)
            || !spend(&mut self.memory.counts.tests, MOST_TESTS)
        {
            return Ok(false);
        }
        self.memory.model.begin_test(true);
        self.write(b" ")?;
        self.listen_until(REACTION_TIME, &|console| !console.model().is_testing())?;
        self.memory.model.end_test();
        let is_question = !matches!(self.state(), FarEnd::Prompt(_) | FarEnd::Unknown);
        if is_question && !self.is_printable() {
            // Some readers know only the one key, and some terminals have another for erasing.
            self.link.write(b"\x7f\x15")?;
        }
        Ok(true)
    }

    /// Types ^L where keys are echoed. None means a simple line editor, such as a getty's or a boot loader's.
    pub fn test_reader(&mut self) -> Result<Option<Reader>> {
        if self.is_printable() {
            return Ok(None);
        }
        self.memory.model.begin_test(false);
        self.write(b"\x0c")?;
        // Some editors only print their prompt again.
        let before = self.model().changed_at();
        self.listen_until(REACTION_TIME, &|console| {
            console.model().reader().is_some()
                || console.model().changed_at() != before && console.shows_a_prompt()
        })?;
        let has_reacted = self.model().changed_at() != before;
        self.settle()?;
        Ok(self.model().reader().or(has_reacted.then_some(Reader::Verbatim)))
    }

    pub fn has_interrupted(&self) -> bool {
        self.memory.counts.interrupts > 0
    }

    /// Types ^C, which U-Boot always answers with its prompt.
    pub fn interrupt(&mut self) -> Result<bool> {
        if !matches!(self.state(), FarEnd::Unknown | FarEnd::Prompt(_))
            || !spend(&mut self.memory.counts.interrupts, MOST_INTERRUPTS)
        {
            return Ok(false);
        }
        self.type_interrupt()?;
        self.listen_until(REACTION_TIME, &|console| console.shows_a_prompt()).map(|()| true)
    }

    fn type_interrupt(&mut self) -> Result {
        self.memory.interrupted_at = self.link.now();
        self.press(b"\x03", Typed::Waking)
    }

    pub fn has_sent_empty_line(&self) -> bool {
        self.memory.counts.has_sent_empty_line
    }

    /// The one empty line. `keys` are its spelling.
    pub fn send_empty_line(&mut self, keys: &[u8]) -> Result<bool> {
        if self.state() != FarEnd::Unknown
            || std::mem::replace(&mut self.memory.counts.has_sent_empty_line, true)
        {
            return Ok(false);
        }
        self.press(keys, Typed::Waking).map(|()| true)
    }

    /// Gets a prompt from a console that shows none, and does not interrupt a program that is at work there.
    pub fn wake(&mut self) -> Result<bool> {
        if self.has_sent_empty_line() || !self.test_echo()? {
            return Ok(false);
        }
        let is_echoed = self.model().echo() == Echo::Shown;
        let reader = if is_echoed && self.state() == FarEnd::Unknown { self.test_reader()? } else { None };
        let keys = match reader {
            _ if self.state() != FarEnd::Unknown => return Ok(true),
            Some(Reader::Terminal) => self.after_kill(b"\r"),
            None if is_echoed => self.interrupt().map(|_| text!("\r"))?,
            // The blank keeps the Return from being a bare one, and an agent answers it.
            Some(Reader::Verbatim) | None => self.after_kill(b" \r"),
        };
        self.send_empty_line(&keys).map(|_| true)
    }

    pub fn has_activated(&self) -> bool {
        self.memory.counts.activations > 0
    }

    /// Types Return at a console that asks for it.
    pub fn activate(&mut self) -> Result<bool> {
        if self.state() != FarEnd::Prompt(Look::Inactive)
            || !spend(&mut self.memory.counts.activations, MOST_ACTIVATIONS)
        {
            return Ok(false);
        }
        self.press(b"\r", Typed::Waking).map(|()| true)
    }

    /// Types the probe at a prompt whose echo has shown that it is no question.
    pub fn probe(&mut self) -> Result<bool> {
        let is_allowed = match self.state() {
            FarEnd::Prompt(Look::Agent | Look::NamedShell) => true,
            FarEnd::Prompt(_) => self.model().echo() != Echo::Untested,
            _ => false,
        };
        if !is_allowed || !spend(&mut self.memory.counts.probes, MOST_PROBES) {
            return Ok(false);
        }
        self.type_probe().map(|()| true)
    }

    pub fn probed_at(&self) -> Millis {
        self.memory.probed_at
    }

    pub fn has_probes_left(&self) -> bool {
        self.memory.counts.probes < MOST_PROBES
    }

    /// A command that only a Bourne shell answers. To vi and less it is a search that finds nothing.
    /// No two are alike, so they can never pass for a password and its repetition.
    fn type_probe(&mut self) -> Result {
        // Its own line end does all that an empty line could.
        self.memory.counts.has_sent_empty_line = true;
        self.memory.probed_at = self.link.now();
        let nonce = nonce();
        let keys = self.after_kill(&text!(" /- '{}'||echo {}${0+=}\n", ABORT_TOKEN, nonce));
        self.press(&keys, Typed::Probe(text!("{}=", nonce)))?;
        self.listen_until(REACTION_TIME << self.memory.counts.probes, &|console| {
            let is_new_prompt =
                matches!(console.state(), FarEnd::Prompt(Look::Shell | Look::NamedShell | Look::Angle));
            console.model().answerer().is_some() || is_new_prompt && !console.model().is_buried()
        })
    }

    /// Whether the one guess may be made now. `named` is the variable that would make it needless.
    pub fn is_time_to_guess(&self, named: Var) -> bool {
        let settings = self.link.settings();
        let stillness = LONGEST_STILLNESS.min(settings.patience(Var::Timeout) / 2);
        let is_open =
            !self.memory.counts.has_guessed && settings.text(named).is_empty() && !self.model().is_buried();
        // Kernel messages are a sign of a boot only while no prompt stands.
        let activity = self.model().activity();
        let moved_at = if self.model().prompt().is_empty() { activity.heard_at } else { activity.text_at };
        is_open && self.since(moved_at) >= stillness
    }

    pub fn spend_guess(&mut self) {
        self.memory.counts.has_guessed = true;
    }

    /// The guess: one probe at an empty prompt, or at one that ends as a question does.
    pub fn guess_shell(&mut self) -> Result<bool> {
        let may_be_shell = |console: &Console| {
            matches!(console.state(), FarEnd::Unknown | FarEnd::Question(Look::OtherQuestion))
        };
        let is_ruled_out =
            self.memory.counts.probes > 0 || matches!(self.model().echo(), Echo::Hidden | Echo::Starred);
        if is_ruled_out || !may_be_shell(self) || !self.is_time_to_guess(Var::Shellprompt) {
            return Ok(false);
        }
        if !self.test_echo()? {
            return Ok(false);
        }
        if self.model().echo() == Echo::Shown && may_be_shell(self) {
            self.spend_guess();
            self.memory.counts.probes = 1;
            self.type_probe()?;
        }
        Ok(true)
    }

    /// Types a name or a password. Only `login` knows which question it belongs to.
    pub fn answer(&mut self, answer: &[u8]) -> Result {
        (self.memory.counts.probes, self.memory.counts.tests) = (0, 0);
        self.limit = self.link.deadline();
        self.press(&text!("{}\r", answer), Typed::Answer(answer.to_vec()))
    }

    /// fish keeps a faulty command on its line, for editing.
    pub fn clear_refused_probe(&mut self) -> Result {
        // It misses a ^C that comes before it has drawn that line again.
        self.listen_until(REACTION_TIME, &|_| false)?;
        self.press(b"\x03", Typed::Waking)?;
        self.listen_until(REACTION_TIME, &|_| false)
    }

    /// Answers as a terminal would whose cursor is in its last corner, which is how a profile asks for the size.
    fn answer_cursor_query(&mut self) -> Result {
        let is_due =
            self.model().is_asked_for_cursor() && self.since(self.model().activity().text_at) >= GLANCE / 2;
        if !is_due
            || self.is_printable()
            || !spend(&mut self.memory.counts.cursor_answers, MOST_CURSOR_ANSWERS)
        {
            return Ok(());
        }
        self.memory.model.note_cursor_answer();
        let (rows, columns) =
            STDIN.window_size().ok().filter(|size| size.0 > 0 && size.1 > 0).unwrap_or((24, 80));
        self.link.write(&text!("\x1b[{};{}R", rows, columns))
    }
}

/// What only `--uboot` types.
impl Console<'_> {
    /// Its words count only as an answer to our keys.
    pub(super) fn has_boot_loader_answered(&mut self) -> bool {
        self.memory.signs.has_answered &= self.memory.interrupted_at > 0 || self.memory.probed_at > 0;
        self.memory.signs.has_answered
    }

    /// A new boot is a new console, which may be asked anew.
    pub(super) fn follow_boot(&mut self) {
        if std::mem::take(&mut self.memory.signs.has_banner) {
            self.memory.counts = Counts::default();
            self.memory.model.forget_answerer();
        }
    }

    pub(super) fn has_probed(&self) -> bool {
        self.memory.counts.probes > 0
    }

    /// Whether the prompt at hand is what our ^C has brought.
    pub(super) fn has_prompted_since_interrupt(&self) -> bool {
        let changed_at = self.model().changed_at();
        self.has_interrupted()
            && changed_at <= self.memory.interrupted_at + REACTION_TIME + 2 * self.memory.lag
    }

    pub(super) fn stop_countdown(&mut self) -> Result<bool> {
        let Some(key) = self.memory.signs.countdown_key.take() else { return Ok(false) };
        if !spend(&mut self.memory.counts.countdown_keys, MOST_INTERRUPTS) {
            return Ok(false);
        }
        (self.memory.counts.interrupts, self.memory.counts.probes) = (0, 0);
        self.memory.counts.stopped_countdown_at = Some(self.link.now());
        self.memory.model.forget_answerer();
        self.press(&[key], Typed::Waking).map(|()| true)
    }

    pub(super) fn has_just_stopped_countdown(&self) -> bool {
        self.memory.counts.stopped_countdown_at.is_some_and(|moment| self.since(moment) < LONGEST_LAG)
    }

    /// What follows a countdown at once is U-Boot's prompt, even if it ends as a question does.
    pub(super) fn interrupt_after_countdown(&mut self) -> Result<bool> {
        self.memory.counts.stopped_countdown_at = None;
        self.type_interrupt().map(|()| true)
    }

    /// Types the user's keys. They keep the output from standing still, so ^C follows them once nothing new has
    /// come for a while.
    pub(super) fn repeat(&mut self, repeater: &mut Repeater) -> Result {
        let keys = repeater.take_due(&|count| self.link.settings().sending_time(count), self.link.now());
        let Some(keys) = keys else { return Ok(()) };
        self.link.write(keys)?;
        if keys.contains(&0x03) {
            self.memory.interrupted_at = self.link.now();
            return Ok(());
        }
        let progress_at = self.model().activity().progress_at;
        let is_new = progress_at > self.memory.interrupted_at + REACTION_TIME;
        if is_new {
            self.memory.counts.interrupts = 0;
        }
        let is_due = self.since(progress_at.max(self.memory.interrupted_at)) >= REACTION_TIME / 2
            && !self.model().prompt().is_empty()
            && !matches!(self.state(), FarEnd::Question(_));
        if is_due && spend(&mut self.memory.counts.interrupts, MOST_INTERRUPTS) {
            // After an ESC, the first is taken for a part of a sequence.
            self.link.write(b"\x03")?;
            self.type_interrupt()?;
        }
        Ok(())
    }
}

/// Counts one more, unless there have been `most`.
fn spend(count: &mut u32, most: u32) -> bool {
    let is_left = *count < most;
    *count += u32::from(is_left);
    is_left
}
