//! The keys that lead to a shell. Each step does nothing where the rule forbids it, and tells whether it has typed.

use super::{ABORT_TOKEN, Console, MAX_INTERRUPTS, NO_COMMAND, REACTION_TIME, spend};
use crate::console::model::{Echo, FarEnd, LastInput, Leftover, Reader};
use crate::console::prompt_kind::PromptKind;
use crate::error::Result;
use crate::nonce::nonce;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::text;

/// Some readers know only the one key, and some terminals have another for erasing.
const ERASE: &[u8] = b"\x7f\x15";
/// The longest stillness that a guess waits for.
const MAX_STILLNESS: Millis = 15_000;
/// With these bounds and `MAX_INTERRUPTS`, a program at work gets at most 200 bytes.
const MAX_PROBES: u32 = 3;
const MAX_TESTS: u32 = 8;
const MAX_ACTIVATIONS: u32 = 3;

impl Console<'_> {
    /// Clears the far end's line first, unless `printable` forbids that.
    fn after_kill(&self, keys: &[u8]) -> Vec<u8> {
        text!("{}{}", if self.is_printable() { "" } else { "\x15" }, keys)
    }

    /// Types a blank, to see whether it is echoed, starred or hidden. At a question it is erased again.
    pub fn test_echo(&mut self) -> Result<bool> {
        if matches!(self.state(), FarEnd::Unsettled | FarEnd::BootLoader)
            || !spend(&mut self.memory.counts.tests, MAX_TESTS)
        {
            return Ok(false);
        }
        self.memory.model.begin_test(true);
        self.write(b" ")?;
        self.listen_until(REACTION_TIME, &|console| !console.model().is_testing())?;
        self.memory.model.end_test();
        let is_question = !matches!(self.state(), FarEnd::Prompt(_) | FarEnd::NoPrompt);
        if is_question && !self.is_printable() {
            self.memory.model.note_erased();
            self.link.write(ERASE)?;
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
        if !matches!(self.state(), FarEnd::NoPrompt | FarEnd::Prompt(_))
            || !spend(&mut self.memory.counts.interrupts, MAX_INTERRUPTS)
        {
            return Ok(false);
        }
        self.type_interrupt()?;
        self.listen_until(REACTION_TIME, &|console| console.shows_a_prompt()).map(|()| true)
    }

    pub fn has_sent_empty_line(&self) -> bool {
        self.memory.counts.has_sent_empty_line
    }

    /// The one empty line. `keys` are its spelling.
    fn send_empty_line(&mut self, keys: &[u8]) -> Result<bool> {
        if self.state() != FarEnd::NoPrompt
            || std::mem::replace(&mut self.memory.counts.has_sent_empty_line, true)
        {
            return Ok(false);
        }
        self.press(keys, LastInput::Wakeup).map(|()| true)
    }

    /// Gets a prompt from a console that shows none, and does not interrupt a program that is at work there.
    pub fn wake(&mut self) -> Result<bool> {
        if !self.test_echo()? {
            return Ok(false);
        }
        let is_echoed = self.model().echo() == Echo::Shown;
        let reader = if is_echoed && self.state() == FarEnd::NoPrompt { self.test_reader()? } else { None };
        let keys = match reader {
            _ if self.state() != FarEnd::NoPrompt => return Ok(true),
            None if is_echoed => return self.interrupt_and_enter().map(|_| true),
            Some(Reader::Terminal) => b"\r",
            Some(Reader::Verbatim) | None => self.cautious_return(),
        };
        self.send_empty_line(&self.after_kill(keys)).map(|_| true)
    }

    /// Types ^C, and the empty line only if that brings no prompt.
    pub fn interrupt_and_enter(&mut self) -> Result<bool> {
        self.interrupt()?;
        self.send_empty_line(b"\r")
    }

    /// A Return for a reader that we cannot see. U-Boot must not get a bare one, and a question for a new password
    /// must not get the same blanks from two runs.
    ///
    /// To a terminal driver the blanks and ^B are one word, which ^W erases. In U-Boot's editor ^B leads back to
    /// where ^W erases nothing, and its plain reader erases only one blank. For other readers the count varies.
    fn cautious_return(&self) -> &'static [u8] {
        const BLANKS: &[u8] = b"          \r";
        const ERASED_BLANKS: &[u8] = b"          \x02\x02\x02\x02\x02\x02\x02\x02\x02\x02\x17\r";
        let keys = if self.is_printable() { BLANKS } else { ERASED_BLANKS };
        &keys[(self.link.now() / 1024 % 8) as usize..]
    }

    pub fn has_activated(&self) -> bool {
        self.memory.counts.activations > 0
    }

    /// Types Return at a console that asks for it.
    pub fn activate(&mut self) -> Result<bool> {
        if self.state() != FarEnd::Prompt(PromptKind::PressEnter)
            || !spend(&mut self.memory.counts.activations, MAX_ACTIVATIONS)
        {
            return Ok(false);
        }
        self.press(b"\r", LastInput::Wakeup).map(|()| true)
    }

    /// Types the probe at a prompt whose echo has shown that it is no question.
    pub fn probe(&mut self) -> Result<bool> {
        let is_allowed = match self.state() {
            FarEnd::Prompt(PromptKind::Agent | PromptKind::NamedShell) => true,
            FarEnd::Prompt(_) => self.model().echo() != Echo::Untested,
            _ => false,
        };
        if !is_allowed || !spend(&mut self.memory.counts.probes, MAX_PROBES) {
            return Ok(false);
        }
        self.type_probe().map(|()| true)
    }

    pub fn probed_at(&self) -> Millis {
        self.memory.probed_at
    }

    pub fn has_probes_left(&self) -> bool {
        self.memory.counts.probes < MAX_PROBES
    }

    /// A command that only a Bourne shell answers. To vi and less it is a search that finds nothing.
    /// No two are alike, so they can never pass for a password and its repetition.
    fn type_probe(&mut self) -> Result {
        // Its own line end does all that an empty line could.
        self.memory.counts.has_sent_empty_line = true;
        self.memory.probed_at = self.link.now();
        let nonce = nonce();
        let keys = self.after_kill(&text!(" {} '{}'||echo {}${0+=}\n", NO_COMMAND, ABORT_TOKEN, nonce));
        self.press(&keys, LastInput::Probe(text!("{}=", nonce)))?;
        self.listen_until(REACTION_TIME << self.memory.counts.probes, &|console| {
            let is_new_prompt = matches!(
                console.state(),
                FarEnd::Prompt(PromptKind::Shell | PromptKind::NamedShell | PromptKind::AngleBracket)
            );
            console.model().answerer().is_some() || is_new_prompt && !console.model().is_prompt_saved()
        })
    }

    /// Whether the one guess may be made now. `named` is the variable that would make it needless.
    pub fn is_time_to_guess(&self, named: Var) -> bool {
        let settings = self.link.settings();
        let stillness = MAX_STILLNESS.min(settings.timeout(Var::Timeout) / 2);
        let is_open = !self.memory.counts.has_guessed
            && settings.text(named).is_empty()
            && !self.model().is_prompt_saved();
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
            matches!(console.state(), FarEnd::NoPrompt | FarEnd::Question(PromptKind::OtherQuestion))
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
        self.press(&text!("{}\r", answer), LastInput::Answer(answer.to_vec()))
    }

    /// fish keeps a faulty command on its line, for editing.
    pub fn clear_refused_probe(&mut self) -> Result {
        // It misses a ^C that comes before it has drawn that line again.
        self.listen_until(REACTION_TIME, &|_| false)?;
        self.press(b"\x03", LastInput::Wakeup)?;
        self.listen_until(REACTION_TIME, &|_| false)
    }
}

/// However the looking ends, it takes back what it has left on the far end's line.
impl Drop for Console<'_> {
    fn drop(&mut self) {
        let keys: &[u8] = match self.model().leftover() {
            Leftover::Nothing => return,
            // Some editors ignore both the probe's LF and ^U. This one has taken ^C before.
            Leftover::Probe if self.has_interrupted() => b"\x03",
            _ if self.is_printable() => return,
            _ => ERASE,
        };
        let _ = self.link.write(keys);
    }
}
