//! The steps that lead to a shell.
//!
//! A step does nothing where the rule in `mod.rs` forbids it, or where its budget is used up. Each returns true if
//! its caller should look at the state again at once, and false if it should first wait for output.

use super::{ABORT_TOKEN, Console, INTERRUPT, MAX_INTERRUPTS, NO_COMMAND, REACTION_TIME, try_count};
use crate::console::model::{Echo, FarEnd, KeyReader, LastInput, Leftover};
use crate::console::prompt_kind::PromptKind;
use crate::error::Result;
use crate::fragment::shell;
use crate::nonce::nonce;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::text;

/// DEL and ^U. Some programs know only DEL, and some terminals erase with another key but still know ^U.
const ERASE: &[u8] = b"\x7f\x15";
/// The guess waits for this long an idle time, or for half of `timeout` if that is less.
const MAX_IDLE_BEFORE_GUESS: Millis = 15_000;
/// The budgets keep what a program at work can get from us under the 200 bytes that the manual promises.
const MAX_PROBES: u32 = 3;
const MAX_TESTS: u32 = 8;
const MAX_ACTIVATIONS: u32 = 3;

impl Console<'_> {
    /// Puts ^U before the keys, which clears the far end's input buffer, unless `printable` forbids that.
    fn with_line_kill(&self, keys: &[u8]) -> Vec<u8> {
        text!("{}{}", if self.avoids_control_keys() { "" } else { "\x15" }, keys)
    }

    /// Types a space, to see whether it is echoed, masked or hidden.
    pub fn test_echo(&mut self) -> Result<bool> {
        if matches!(self.state(), FarEnd::Unsettled | FarEnd::BootLoader)
            || !try_count(&mut self.history.counts.tests, MAX_TESTS)
        {
            return Ok(false);
        }
        self.history.model.begin_echo_test();
        self.write(b" ")?;
        self.receive_until(REACTION_TIME, &|console| !console.model().is_testing_echo())?;
        self.history.model.end_echo_test();
        // Where the probe or the empty line may follow, its ^U erases the space. Anywhere else that is done now.
        let must_erase = !matches!(self.state(), FarEnd::Prompt(_) | FarEnd::NoPrompt);
        if must_erase && !self.avoids_control_keys() {
            self.history.model.note_erased();
            self.link.write(ERASE)?;
        }
        Ok(true)
    }

    /// Types ^L. Call this only where a space was echoed. None means that there was no reaction, as from the simple
    /// line editor of a getty or a boot loader, or that `printable` forbids the test.
    pub fn test_reader(&mut self) -> Result<Option<KeyReader>> {
        if self.avoids_control_keys() {
            return Ok(None);
        }
        self.history.model.begin_reader_test();
        self.write(b"\x0c")?;
        // Some editors only print their prompt again.
        let before = self.model().changed_at();
        self.receive_until(REACTION_TIME, &|console| {
            console.model().reader().is_some()
                || console.model().changed_at() != before && console.shows_a_prompt()
        })?;
        let has_reacted = self.model().changed_at() != before;
        self.settle()?;
        Ok(self.model().reader().or(has_reacted.then_some(KeyReader::Verbatim)))
    }

    pub fn has_interrupted(&self) -> bool {
        self.history.counts.interrupts > 0
    }

    /// Types ^C, which U-Boot always answers with its prompt.
    pub fn interrupt(&mut self) -> Result<bool> {
        if !matches!(self.state(), FarEnd::NoPrompt | FarEnd::Prompt(_))
            || !try_count(&mut self.history.counts.interrupts, MAX_INTERRUPTS)
        {
            return Ok(false);
        }
        self.type_interrupt()?;
        self.receive_until(REACTION_TIME, &|console| console.shows_a_prompt()).map(|()| true)
    }

    pub fn has_sent_empty_line(&self) -> bool {
        self.history.counts.has_sent_empty_line
    }

    /// Types the one empty line that an action may send, as `keys`.
    fn send_empty_line(&mut self, keys: &[u8]) -> Result<bool> {
        if self.state() != FarEnd::NoPrompt
            || std::mem::replace(&mut self.history.counts.has_sent_empty_line, true)
        {
            return Ok(false);
        }
        self.submit(keys, LastInput::Wakeup).map(|()| true)
    }

    /// Gets a prompt from a far end that shows none. Which key is safe depends on who reads it:
    ///
    /// | A space is | ^L brings | So the reader is | And gets |
    /// |---|---|---|---|
    /// | echoed | `^L` or a redraw | a terminal driver, perhaps with a program at work that ^C would end | Return |
    /// | echoed | nothing | a getty or a boot loader, which answers ^C with its prompt | ^C, then Return if no prompt comes |
    /// | echoed | itself | unknown | the padded Return |
    /// | hidden | | unknown | the padded Return |
    ///
    /// With `printable`, ^L is not tried, so a far end that echoes gets ^C.
    pub fn wake(&mut self) -> Result<bool> {
        if !self.test_echo()? {
            return Ok(false);
        }
        let is_echoed = self.model().echo() == Echo::Shown;
        let reader = if is_echoed && self.state() == FarEnd::NoPrompt { self.test_reader()? } else { None };
        if self.state() != FarEnd::NoPrompt {
            return Ok(true);
        }
        let keys = match reader {
            None if is_echoed => return self.interrupt_and_enter().map(|_| true),
            Some(KeyReader::Terminal) => b"\r",
            Some(KeyReader::Verbatim) | None => self.padded_return(),
        };
        self.send_empty_line(&self.with_line_kill(keys)).map(|_| true)
    }

    /// Types ^C, and the empty line only if that brings no prompt.
    pub fn interrupt_and_enter(&mut self) -> Result<bool> {
        self.interrupt()?;
        self.send_empty_line(b"\r")
    }

    /// A Return for an unknown reader. It is led by 3 to 10 spaces, ten ^B and a ^W.
    ///
    /// - To a terminal driver, ^W erases back over all that is no letter or digit. So it sees an empty line.
    /// - U-Boot would repeat its last command at an empty line, but is left with spaces. In its editor each ^B moves
    ///   left, so ten reach the start, where ^W has nothing to erase. Without the editor, ^W stops after one space.
    /// - A program that asks for a new password may keep the spaces too. Their number changes about once a second, so
    ///   that the next run is unlikely to confirm that password.
    fn padded_return(&self) -> &'static [u8] {
        const SPACES: &[u8] = b"          \r";
        const ERASED_SPACES: &[u8] = b"          \x02\x02\x02\x02\x02\x02\x02\x02\x02\x02\x17\r";
        let keys = if self.avoids_control_keys() { SPACES } else { ERASED_SPACES };
        &keys[(self.link.now() / 1024 % 8) as usize..]
    }

    pub fn has_activated(&self) -> bool {
        self.history.counts.activations > 0
    }

    /// Types Return at a console that asks for it.
    pub fn activate(&mut self) -> Result<bool> {
        if self.state() != FarEnd::Prompt(PromptKind::PressEnter)
            || !try_count(&mut self.history.counts.activations, MAX_ACTIVATIONS)
        {
            return Ok(false);
        }
        self.submit(b"\r", LastInput::Wakeup).map(|()| true)
    }

    /// Types the probe at a prompt. That must have passed the echo test, which would have made a `Question` of a
    /// password prompt. The user's own `shellprompt` and an agent need no test.
    pub fn probe(&mut self) -> Result<bool> {
        let is_allowed = match self.state() {
            FarEnd::Prompt(PromptKind::Agent | PromptKind::NamedShell) => true,
            FarEnd::Prompt(_) => self.model().echo() != Echo::Untested,
            _ => false,
        };
        if !is_allowed || !try_count(&mut self.history.counts.probes, MAX_PROBES) {
            return Ok(false);
        }
        self.type_probe().map(|()| true)
    }

    pub fn probed_at(&self) -> Millis {
        self.history.probed_at
    }

    pub fn has_probes_left(&self) -> bool {
        self.history.counts.probes < MAX_PROBES
    }

    /// Types the command of probe.sh, after a space that keeps it out of a shell's history.
    fn type_probe(&mut self) -> Result {
        // Its own line end does all that an empty line could.
        self.history.counts.has_sent_empty_line = true;
        self.history.probed_at = self.link.now();
        let nonce = nonce();
        let keys =
            self.with_line_kill(&text!(concat!(" ", shell!(PROBE), "\n"), NO_COMMAND, ABORT_TOKEN, nonce));
        self.submit(&keys, LastInput::Probe(text!("{}=", nonce)))?;
        // The wait doubles with each probe.
        self.receive_until(REACTION_TIME << self.history.counts.probes, &|console| {
            let is_new_prompt = matches!(
                console.state(),
                FarEnd::Prompt(PromptKind::Shell | PromptKind::NamedShell | PromptKind::AngleBracket)
            );
            console.model().shell().is_some() || is_new_prompt && !console.model().is_prompt_saved()
        })
    }

    /// Whether the one guess may be made now. It never is if the user has set the variable `named`, which tells what
    /// the prompt is, nor at a saved prompt, after which something has been printed.
    pub fn is_time_to_guess(&self, named: Var) -> bool {
        let settings = self.link.settings();
        let idle_time = MAX_IDLE_BEFORE_GUESS.min(settings.timeout(Var::Timeout) / 2);
        let is_allowed = !self.history.counts.has_guessed
            && settings.text(named).is_empty()
            && !self.model().is_prompt_saved();
        // With no prompt, kernel messages mean that a boot goes on. Behind a prompt they mean nothing.
        let activity = self.model().activity();
        let moved_at = if self.model().prompt().is_empty() { activity.received_at } else { activity.text_at };
        is_allowed && self.since(moved_at) >= idle_time
    }

    pub fn note_guess(&mut self) {
        self.history.counts.has_guessed = true;
    }

    /// The guess: one probe at an empty prompt, or at one that ends as a question does.
    pub fn guess_shell(&mut self) -> Result<bool> {
        let may_be_shell = |console: &Console| {
            matches!(console.state(), FarEnd::NoPrompt | FarEnd::Question(PromptKind::OtherQuestion))
        };
        let is_ruled_out =
            self.history.counts.probes > 0 || matches!(self.model().echo(), Echo::Hidden | Echo::Masked);
        if is_ruled_out || !may_be_shell(self) || !self.is_time_to_guess(Var::Shellprompt) {
            return Ok(false);
        }
        if !self.test_echo()? {
            return Ok(false);
        }
        if self.model().echo() == Echo::Shown && may_be_shell(self) {
            self.note_guess();
            self.history.counts.probes = 1;
            self.type_probe()?;
        }
        Ok(true)
    }

    /// Types a user name or a password. Only `login` knows which question it belongs to. A new prompt will come, so
    /// the budgets for testing one are renewed, and `timeout` starts again.
    pub fn answer(&mut self, answer: &[u8]) -> Result {
        (self.history.counts.probes, self.history.counts.tests) = (0, 0);
        self.deadline = self.link.deadline();
        self.submit(&text!("{}\r", answer), LastInput::Answer(answer.to_vec()))
    }

    /// fish keeps a faulty command in its input buffer, for editing. ^C clears that.
    pub fn clear_refused_probe(&mut self) -> Result {
        // It misses a ^C that comes before it has drawn that line again.
        self.receive_until(REACTION_TIME, &|_| false)?;
        self.submit(INTERRUPT, LastInput::Wakeup)?;
        self.receive_until(REACTION_TIME, &|_| false)
    }
}

/// However an action ends, it erases what it has left in the far end's input buffer.
impl Drop for Console<'_> {
    fn drop(&mut self) {
        let keys: &[u8] = match self.model().leftover() {
            Leftover::Nothing => return,
            // Some editors ignore both the probe's LF and ^U. ^C is safe only because we have typed it here before.
            Leftover::Probe if self.has_interrupted() => INTERRUPT,
            _ if self.avoids_control_keys() => return,
            _ => ERASE,
        };
        let _ = self.link.write(keys);
    }
}
