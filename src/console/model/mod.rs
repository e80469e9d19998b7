//! The one model of the far end. It is fed bytes and time, and does no I/O.
//!
//! It goes by the last unfinished line, and by what our keys do there. Words further up decide nothing, with
//! one exception: a prompt that other output has *buried*, by going on in its line, is still the prompt.

mod chatter;

use crate::console::plain_text::{Event, PlainText};
use crate::console::prompt_kind::{Names, PromptKind, trim_end};
use crate::session::recent::{PAUSE, SETTLING_TIME};
use crate::settings::Settings;
use crate::sys::time::{Millis, NEVER};
use crate::text;
use chatter::Chatter;

/// How long a line that ends as a shell's prompt does must stand still to be taken for one.
const SHORT_SETTLING_TIME: Millis = 20;
/// A boot loader counts down once a second.
const COUNTDOWN_TIME: Millis = 2000;
/// Only the end of a longer line is kept.
const MAX_LINE: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FarEnd {
    /// It shows no prompt.
    NoPrompt,
    /// Its output is still moving, as in a boot.
    Unsettled,
    BootLoader,
    /// It waits for an answer. Only `--login` may give one.
    Question(PromptKind),
    /// Any other unfinished line, which may be a shell's prompt.
    Prompt(PromptKind),
}

/// What a blank has done at the prompt at hand.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Echo {
    #[default]
    Untested,
    Shown,
    Starred,
    Hidden,
}

/// Who reads the keys, by what ^L has done.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reader {
    /// A terminal driver, or a program that redraws the screen.
    Terminal,
    /// It has sent the ^L back as it is.
    Verbatim,
}

/// Who has answered the probe.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Answerer {
    Bourne,
    Csh,
    Fish,
}

/// What we have typed to make the far end go on.
pub enum LastInput {
    Nothing,
    /// ^C, or an empty line.
    Wakeup,
    /// A name or a password.
    Answer(Vec<u8>),
    /// With the text that a Bourne shell answers.
    Probe(Vec<u8>),
}

/// Which of our keys still stand on the far end's line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Leftover {
    Nothing,
    Blank,
    Probe,
}

/// When the far end last did each of these things.
#[derive(Clone, Copy, Default)]
pub struct Activity {
    /// It sent anything at all.
    pub heard_at: Millis,
    /// It sent something other than a kernel message.
    pub text_at: Millis,
    /// It finished a line that is no chatter.
    pub progress_at: Millis,
}

pub struct Model {
    names: Names,
    /// What a few bytes take on the wire.
    byte_time: Millis,
    text: PlainText,
    line: Vec<u8>,
    buried: Vec<u8>,
    /// When it was buried, if that was before it had stood still.
    buried_at: Millis,
    changed_at: Millis,
    /// Until when whole lines count as a boot in progress.
    flows_until: Millis,
    activity: Activity,
    chatter: Chatter,
    typed: LastInput,
    leftover: Leftover,
    /// No line but the echo has ended since we typed.
    is_first_line: bool,
    is_boot_loader: bool,
    answerer: Option<Answerer>,
    reader: Option<Reader>,
    is_asked_for_cursor: bool,
    /// Nothing but the line at hand, which may be chatter, has come since it asked.
    was_asked_for_cursor: bool,
    /// The prompt that `echo` is about, and during a test, where in the line the blank would come.
    tested: Vec<u8>,
    test_column: Option<usize>,
    echo: Echo,
    /// Backspaces that erase our own star must leave this much of the line.
    floor: usize,
}

impl Model {
    pub fn new(settings: &Settings) -> Model {
        Model {
            names: Names::new(settings),
            byte_time: settings.sending_time(4),
            text: PlainText::default(),
            line: Vec::new(),
            buried: Vec::new(),
            buried_at: 0,
            changed_at: 0,
            flows_until: 0,
            activity: Activity::default(),
            chatter: Chatter::default(),
            typed: LastInput::Nothing,
            leftover: Leftover::Nothing,
            is_first_line: false,
            is_boot_loader: false,
            answerer: None,
            reader: None,
            is_asked_for_cursor: false,
            was_asked_for_cursor: false,
            tested: Vec::new(),
            test_column: None,
            echo: Echo::Untested,
            floor: 0,
        }
    }

    pub fn state(&self, now: Millis) -> FarEnd {
        if now < self.settles_at() { FarEnd::Unsettled } else { self.settled_state() }
    }

    fn settled_state(&self) -> FarEnd {
        match (self.names.look(self.prompt()), self.echo()) {
            (look, Echo::Starred) => FarEnd::Question(look),
            (PromptKind::Empty, _) => FarEnd::NoPrompt,
            (look, _) if look.is_question() => FarEnd::Question(look),
            _ if self.is_boot_loader => FarEnd::BootLoader,
            (look, Echo::Hidden) if !look.is_shell() => FarEnd::Question(look),
            (look, _) => FarEnd::Prompt(look),
        }
    }

    /// When the output will count as standing still, if no more comes.
    pub fn settles_at(&self) -> Millis {
        let time = match self.look() {
            PromptKind::Empty if self.buried.is_empty() => return self.flows_until,
            PromptKind::Empty => return self.buried_at + self.byte_time + SETTLING_TIME,
            PromptKind::Shell | PromptKind::NamedShell | PromptKind::AngleBracket => SHORT_SETTLING_TIME,
            PromptKind::Countdown => COUNTDOWN_TIME,
            _ => SETTLING_TIME,
        };
        self.changed_at + self.byte_time + time
    }

    /// The unfinished line, or else the buried prompt. It has no blanks at its end.
    pub fn prompt(&self) -> &[u8] {
        if self.is_prompt_saved() { &self.buried } else { self.unfinished() }
    }

    pub fn is_prompt_saved(&self) -> bool {
        self.unfinished().is_empty() && !self.buried.is_empty()
    }

    /// Without the echo of our own keys.
    fn unfinished(&self) -> &[u8] {
        let mut line = trim_end(&self.line);
        while let [rest @ .., b'^', b'C' | b'L' | b'U' | b'?'] = line {
            line = trim_end(rest);
        }
        let is_our_answer = matches!(&self.typed, LastInput::Answer(answer) if self.is_first_line && answer.starts_with(line));
        if is_our_answer { &[] } else { line }
    }

    /// Of the unfinished line.
    fn look(&self) -> PromptKind {
        self.names.look(self.unfinished())
    }

    /// When the unfinished line last changed.
    pub fn changed_at(&self) -> Millis {
        self.changed_at
    }

    pub fn activity(&self) -> Activity {
        self.activity
    }

    pub fn echo(&self) -> Echo {
        // A prompt that has been drawn again stands twice in its line, but what came before it only once.
        let added = self.prompt().strip_prefix(&self.tested[..]).map(<[u8]>::trim_ascii_start);
        let is_redrawn =
            self.prompt().ends_with(&self.tested) || added.is_some_and(|added| self.tested.ends_with(added));
        let is_same =
            self.prompt() == self.tested || self.echo == Echo::Shown && !self.tested.is_empty() && is_redrawn;
        if is_same { self.echo } else { Echo::Untested }
    }

    pub fn reader(&self) -> Option<Reader> {
        self.reader
    }

    pub fn answerer(&self) -> Option<Answerer> {
        self.answerer
    }

    pub fn leftover(&self) -> Leftover {
        if self.answerer.is_some() { Leftover::Nothing } else { self.leftover }
    }

    pub fn note_erased(&mut self) {
        self.leftover = Leftover::Nothing;
    }

    /// The far end has restarted.
    pub fn forget_answerer(&mut self) {
        self.answerer = None;
    }

    /// Whether the last thing that came asks where the cursor is. A line editor asks at its prompt too, but
    /// does not wait, and an answer would only get in the way of our command.
    pub fn is_asked_for_cursor(&self) -> bool {
        self.is_asked_for_cursor && matches!(self.look(), PromptKind::Empty | PromptKind::Other)
    }

    pub fn note_cursor_answer(&mut self) {
        (self.is_asked_for_cursor, self.was_asked_for_cursor) = (false, false);
    }

    /// Notes keys that end the prompt at hand.
    pub fn note_input(&mut self, typed: LastInput) {
        (self.line, self.buried, self.floor) = (Vec::new(), Vec::new(), 0);
        self.leftover =
            if matches!(typed, LastInput::Probe(_)) { Leftover::Probe } else { Leftover::Nothing };
        (self.typed, self.is_first_line, self.is_boot_loader) = (typed, true, false);
        (self.echo, self.test_column) = (Echo::Untested, None);
        self.note_cursor_answer();
    }

    /// Notes that a blank has been typed, or ^L. Only a blank's test needs to be ended.
    pub fn begin_test(&mut self, is_blank: bool) {
        self.reader = None;
        if is_blank {
            self.leftover = self.leftover.max(Leftover::Blank);
            (self.tested, self.test_column, self.echo) =
                (self.prompt().to_vec(), Some(self.line.len()), Echo::Untested);
        }
    }

    /// Whether the blank is yet to come back.
    pub fn is_testing(&self) -> bool {
        self.test_column.is_some()
    }

    /// Draws the conclusion when the blank has had its time. If the prompt has changed, there is none.
    pub fn end_test(&mut self) {
        let Some(column) = self.test_column.take() else { return };
        let line = trim_end(&self.line);
        // A line editor may have drawn the prompt anew.
        let is_redrawn = column == 0 && !line.is_empty();
        let added = line.strip_prefix(&self.tested[..]).unwrap_or(line).trim_ascii_start();
        // A prompt of one character that comes just now has a blank after it.
        let is_star = added.len() == text::printable_length(added) && line.len() == self.line.len();
        if added.is_empty() {
            self.echo = if is_redrawn || self.reader.is_some() { Echo::Shown } else { Echo::Hidden };
        } else if is_star && (!self.names.look(added).is_shell() || added == b"#" && column > 0) {
            self.floor = line.len() - added.len();
            self.line.truncate(self.floor);
            self.echo = Echo::Starred;
        }
    }

    pub fn feed(&mut self, bytes: &[u8], now: Millis) {
        let mut text = std::mem::take(&mut self.text);
        let mut has_looked_back = false;
        for &byte in bytes {
            self.activity.heard_at = now;
            if byte == PAUSE {
                self.keep_prompt(NEVER);
                continue;
            }
            text.feed(byte, &mut |event| {
                if !std::mem::replace(&mut has_looked_back, true) {
                    self.keep_prompt(now);
                }
                self.take(event, now);
            });
        }
        self.text = text;
    }

    /// More is about to come. A prompt that has stood until now will still be the prompt if that buries it.
    fn keep_prompt(&mut self, now: Millis) {
        let stood = now.saturating_sub(self.changed_at + self.byte_time);
        if self.unfinished().is_empty() || stood < SHORT_SETTLING_TIME {
            return;
        }
        // A star that has come is no part of the prompt.
        if !self.tested.is_empty() && self.unfinished() != self.tested {
            self.end_test();
        }
        let (has_settled, has_typed) = (stood >= SETTLING_TIME, !matches!(self.typed, LastInput::Nothing));
        let is_kept = match self.settled_state() {
            FarEnd::Question(look) => {
                has_settled || has_typed && self.is_first_line || look != PromptKind::OtherQuestion
            }
            // What goes on after a prompt that we did not ask for is more likely someone's command.
            FarEnd::Prompt(look) => {
                has_typed && (look.is_shell() || has_settled && self.echo() == Echo::Shown)
            }
            FarEnd::BootLoader | FarEnd::NoPrompt | FarEnd::Unsettled => false,
        };
        if is_kept || has_settled {
            self.buried = if is_kept { self.prompt().to_vec() } else { Vec::new() };
        }
    }

    fn take(&mut self, event: Event, now: Millis) {
        self.activity.text_at = now;
        match event {
            Event::Text(byte) => self.push(byte, now),
            Event::Backspace if self.line.len() > self.floor => drop(self.line.pop()),
            Event::Backspace => {}
            Event::LineEnd => self.end_line(now),
            Event::FormFeed => self.reader = Some(Reader::Verbatim),
            Event::CursorQuery => (self.is_asked_for_cursor, self.was_asked_for_cursor) = (true, true),
            Event::OtherSequence => self.reader = Some(Reader::Terminal),
        }
    }

    fn push(&mut self, byte: u8, now: Millis) {
        if byte != b' ' {
            (self.changed_at, self.is_asked_for_cursor) = (now, false);
        } else if self.test_column == Some(self.line.len()) {
            (self.test_column, self.echo) = (None, Echo::Shown);
        }
        if self.line.len() == 2 * MAX_LINE {
            self.line.drain(..MAX_LINE);
        }
        self.line.push(byte);
        // ^C throws away the rest of what was being printed, and the start of that is no prompt.
        // But a quick shell prompts before the echo comes.
        let is_cut = matches!(self.typed, LastInput::Wakeup) && self.line.ends_with(b"^C");
        if is_cut && !self.look().is_shell() {
            self.line.clear();
        }
        if self.line.ends_with(b"^L") {
            self.reader = Some(Reader::Terminal);
        }
        if matches!(&self.typed, LastInput::Probe(answer) if self.line.ends_with(answer)) {
            self.answerer = Some(Answerer::Bourne);
        }
    }

    fn end_line(&mut self, now: Millis) {
        let chatter_at = self.chatter.find(&self.line);
        self.line.truncate(chatter_at.unwrap_or(usize::MAX));
        // A star would be lost with its line.
        if chatter_at.is_some() && !self.unfinished().is_empty() && self.unfinished() != self.tested {
            self.end_test();
        }
        let line = self.unfinished().to_vec();
        (self.line, self.floor) = (Vec::new(), 0);
        self.test_column = self.test_column.and(Some(0));
        if chatter_at.is_some() {
            return self.bury(line, now);
        }
        if line.is_empty() {
            return;
        }
        self.note_cursor_answer();
        self.note_erased();
        self.read_reaction(&line);
        // What looks like nothing is kept only through chatter. It may have been half of a message.
        if self.names.look(&self.buried) == PromptKind::Other && self.echo() == Echo::Untested {
            self.buried.clear();
        }
        let look = self.names.look(&line);
        if look == PromptKind::Agent && matches!(self.typed, LastInput::Nothing) {
            // An earlier action's last reply. Its command has ended, whatever that has asked.
            self.buried.clear();
        } else if matches!(look, PromptKind::PressEnter | PromptKind::Agent) {
            (self.buried, self.buried_at) = (line.clone(), now);
        } else if std::mem::take(&mut self.is_first_line) && self.buried.is_empty() {
            (self.buried, self.buried_at) = (self.prompt_at_the_start(&line).to_vec(), now);
        }
        if self.chatter.is_news(&line) {
            (self.activity.progress_at, self.flows_until) = (now, now + self.byte_time + SETTLING_TIME);
        }
    }

    /// Chatter changes nothing: the unfinished line that it has ended is still the prompt.
    fn bury(&mut self, line: Vec<u8>, now: Millis) {
        self.is_asked_for_cursor = self.was_asked_for_cursor && line.is_empty();
        let is_echo = self.is_first_line && matches!(self.typed, LastInput::Probe(_));
        if !line.is_empty() && !is_echo {
            (self.buried, self.buried_at) = (line, now);
        }
    }

    /// What boot loaders, csh and fish say to our keys. Anywhere else these words mean nothing.
    fn read_reaction(&mut self, line: &[u8]) {
        let is_probed = matches!(self.typed, LastInput::Probe(_));
        self.is_boot_loader = matches!(self.typed, LastInput::Wakeup) && line.ends_with(b"<INTERRUPT>")
            || is_probed && line.starts_with(b"Unknown command");
        if !is_probed || self.answerer.is_some() {
            return;
        }
        if line.ends_with(b"Missing '}'.") || line.ends_with(b"Missing }.") {
            self.answerer = Some(Answerer::Csh);
        } else if line.starts_with(b"fish: ") && text::contains(line, b"ariable") {
            self.answerer = Some(Answerer::Fish);
        }
    }

    /// The prompt that our keys have brought, if chatter has followed it too closely for a pause to show it.
    fn prompt_at_the_start<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        let is_awaited = |start: &&[u8]| match (self.names.look(start), &self.typed) {
            (PromptKind::AsksName, LastInput::Wakeup | LastInput::Answer(_)) => true,
            (PromptKind::AsksPassword | PromptKind::NamedPassword, LastInput::Answer(_)) => true,
            (look, LastInput::Wakeup) => look.is_shell(),
            _ => false,
        };
        (0..line.len())
            .filter(|&at| line[at] == b' ')
            .map(|at| &line[..at])
            .find(is_awaited)
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod transcripts;
