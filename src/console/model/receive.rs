//! How received bytes change the model.

use super::{
    CursorQuery, Echo, FarEnd, KeyReader, LastInput, Leftover, Model, SHORT_SETTLING_TIME, ShellKind,
};
use crate::console::boot_signs::INTERRUPT_MARK;
use crate::console::plain_text::Event;
use crate::console::prompt_kind::PromptKind;
use crate::session::recent::{PAUSE, SETTLING_TIME};
use crate::sys::time::{Millis, NEVER};
use crate::text;

/// A line that reaches twice this length loses its first half.
const KEPT_OF_A_LINE: usize = 400;

impl Model {
    /// Takes the bytes of one read, or those that the session has kept from before this action.
    pub fn feed(&mut self, bytes: &[u8], now: Millis) {
        let mut text = std::mem::take(&mut self.text);
        let mut is_first_event = true;
        for &byte in bytes {
            self.activity.received_at = now;
            if byte == PAUSE {
                // The session has marked that the output was idle here. It is as if the next byte came much later.
                self.update_saved_prompt(NEVER);
                continue;
            }
            text.feed(byte, &mut |event| {
                // Time has passed only before the first byte of a read. Kernel messages make no event.
                if std::mem::take(&mut is_first_event) {
                    self.update_saved_prompt(now);
                }
                self.handle(event, now);
            });
        }
        self.text = text;
    }

    /// Called when more text is about to be added to a line that has been unchanged until `now`. If that line is a
    /// prompt at which the far end will still wait, it is saved. If it has settled and is none, it drops the saved one.
    fn update_saved_prompt(&mut self, now: Millis) {
        let idle_time = now.saturating_sub(self.changed_at + self.wire_margin);
        if self.current().is_empty() || idle_time < SHORT_SETTLING_TIME {
            return;
        }
        // What has been added since the echo test began may be a mask character, which must not be saved.
        if !self.echo_test.prompt.is_empty() && self.current() != self.echo_test.prompt {
            self.end_echo_test();
        }
        let has_settled = idle_time >= SETTLING_TIME;
        let has_typed = !matches!(self.input.last, LastInput::Nothing);
        let still_waits = match self.settled_state() {
            // A colon and a short pause may just be the middle of a message. It takes a long pause, or the line
            // must be the first after our keys, or its words must be known.
            FarEnd::Question(kind) => {
                has_settled || has_typed && self.input.is_first_line || kind != PromptKind::OtherQuestion
            }
            // Text after a prompt that our keys did not bring is more likely someone's command.
            FarEnd::Prompt(kind) => {
                has_typed && (kind.is_shell() || has_settled && self.echo() == Echo::Shown)
            }
            FarEnd::BootLoader | FarEnd::NoPrompt | FarEnd::Unsettled => false,
        };
        if still_waits {
            self.saved_prompt = self.prompt().to_vec();
        } else if has_settled {
            self.saved_prompt.clear();
        }
    }

    fn handle(&mut self, event: Event, now: Millis) {
        self.activity.text_at = now;
        match event {
            Event::Text(byte) => self.push(byte, now),
            Event::Backspace if self.line.len() > self.echo_test.min_length => drop(self.line.pop()),
            Event::Backspace => {}
            Event::LineEnd => self.end_line(now),
            Event::FormFeed => self.findings.reader = Some(KeyReader::Verbatim),
            Event::CursorQuery => self.cursor_query = CursorQuery::Pending,
            Event::OtherSequence => self.findings.reader = Some(KeyReader::Terminal),
        }
    }

    fn push(&mut self, byte: u8, now: Millis) {
        if byte != b' ' {
            self.changed_at = now;
            if self.cursor_query == CursorQuery::Pending {
                self.cursor_query = CursorQuery::Covered;
            }
        } else if self.echo_test.column == Some(self.line.len()) {
            (self.echo_test.column, self.echo_test.result) = (None, Echo::Shown);
        }
        if self.line.len() == 2 * KEPT_OF_A_LINE {
            self.line.drain(..KEPT_OF_A_LINE);
        }
        self.line.push(byte);
        // At ^C a terminal driver flushes its output and echoes "^C". So in "copying fi^C" the text is a torn
        // message, and no prompt. But in "$ ^C" the shell has prompted before the echo came.
        let is_torn = matches!(self.input.last, LastInput::Wakeup) && self.line.ends_with(b"^C");
        if is_torn && !self.current_kind().is_shell() {
            self.line.clear();
        }
        if self.line.ends_with(b"^L") {
            self.findings.reader = Some(KeyReader::Terminal);
        }
        if matches!(&self.input.last, LastInput::Probe(answer) if self.line.ends_with(answer)) {
            self.findings.shell = Some(ShellKind::Bourne);
        }
    }

    /// Cuts any chatter from the end of the current line, and starts a new one.
    fn end_line(&mut self, now: Millis) {
        let chatter_at = self.chatter.find(&self.line);
        self.line.truncate(chatter_at.unwrap_or(usize::MAX));
        // A mask character before the chatter must be seen now, while its line is still there.
        if chatter_at.is_some() && !self.current().is_empty() && self.current() != self.echo_test.prompt {
            self.end_echo_test();
        }
        let line = self.current().to_vec();
        (self.line, self.echo_test.min_length) = (Vec::new(), 0);
        self.echo_test.column = self.echo_test.column.and(Some(0));
        if chatter_at.is_some() {
            self.save_before_chatter(line, now);
        } else if !line.is_empty() {
            self.take_finished_line(&line, now);
        }
    }

    /// Chatter changes nothing, so `line`, which came before it, is still the prompt.
    fn save_before_chatter(&mut self, line: Vec<u8>, now: Millis) {
        if self.cursor_query != CursorQuery::None {
            self.cursor_query = if line.is_empty() { CursorQuery::Pending } else { CursorQuery::Covered };
        }
        let is_echo = self.input.is_first_line && matches!(self.input.last, LastInput::Probe(_));
        if !line.is_empty() && !is_echo {
            (self.saved_prompt, self.saved_at) = (line, now);
        }
    }

    /// For a line that is no chatter. The rules for the saved prompt are at the head of `mod.rs`.
    fn take_finished_line(&mut self, line: &[u8], now: Millis) {
        // The space of an echo test counts too: an agent that was reading a piece takes it, and then gives up.
        let has_typed =
            !matches!(self.input.last, LastInput::Nothing) || self.input.leftover != Leftover::Nothing;
        self.note_cursor_answer();
        self.note_erased();
        self.read_reaction(line);
        // Saved text with no sign of a prompt may have been half of a message. It survives chatter, but not this.
        if self.user_prompts.classify(&self.saved_prompt) == PromptKind::Other
            && self.echo() == Echo::Untested
        {
            self.saved_prompt.clear();
        }
        let kind = self.user_prompts.classify(line);
        if kind == PromptKind::Agent && !has_typed {
            // We did not ask for this reply, so it is the last of an earlier action. That action's command has
            // ended, and a question that it printed is no longer open.
            self.saved_prompt.clear();
        } else if matches!(kind, PromptKind::PressEnter | PromptKind::Agent) {
            // These two wait for keys although their lines are finished.
            (self.saved_prompt, self.saved_at) = (line.to_vec(), now);
        } else if std::mem::take(&mut self.input.is_first_line) && self.saved_prompt.is_empty() {
            (self.saved_prompt, self.saved_at) = (self.prompt_at_the_start(line).to_vec(), now);
        }
        if self.chatter.note_line(line) {
            self.activity.progress_at = now;
        }
    }

    /// What U-Boot, csh and fish say to our ^C or our probe. Anywhere else these words mean nothing.
    fn read_reaction(&mut self, line: &[u8]) {
        let is_probed = matches!(self.input.last, LastInput::Probe(_));
        self.findings.is_boot_loader = matches!(self.input.last, LastInput::Wakeup)
            && line.ends_with(INTERRUPT_MARK)
            || is_probed && line.starts_with(b"Unknown command");
        if !is_probed || self.findings.shell.is_some() {
            return;
        }
        // Both reject the probe's `${0+=}`. fish's message has "Variable" or "variable" in it.
        if line.ends_with(b"Missing '}'.") || line.ends_with(b"Missing }.") {
            self.findings.shell = Some(ShellKind::Csh);
        } else if line.starts_with(b"fish: ") && text::contains(line, b"ariable") {
            self.findings.shell = Some(ShellKind::Fish);
        }
    }

    /// Other output may follow the prompt that our keys bring with no pause at all, as in "box login: tick". This
    /// returns the shortest start of `line`, up to a space, that is a prompt which those keys could have brought.
    fn prompt_at_the_start<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        let is_awaited = |start: &&[u8]| match (self.user_prompts.classify(start), &self.input.last) {
            (PromptKind::AsksName, LastInput::Wakeup | LastInput::Answer(_)) => true,
            (PromptKind::AsksPassword | PromptKind::NamedPassword, LastInput::Answer(_)) => true,
            (kind, LastInput::Wakeup) => kind.is_shell(),
            _ => false,
        };
        (0..line.len())
            .filter(|&at| line[at] == b' ')
            .map(|at| &line[..at])
            .find(is_awaited)
            .unwrap_or_default()
    }
}
