//! The far end's state, worked out from the bytes that it has sent, their timing, and our own keys. No I/O here.
//!
//! The state follows the *current line*, which is the text since the last CR or LF. A finished line keeps the output
//! unsettled for a moment, and may be the reaction to our keys, such as U-Boot's `<INTERRUPT>`.
//!
//! Other output may run on in a prompt's line and end it, as in "login: sensor: 20 C\n". The far end still waits at
//! that prompt. So the model *saves* it, and goes by it whenever the current line is empty.
//!
//! - It saves a prompt that has settled, or that our keys have just brought, or that known chatter has followed. It
//!   also saves the two finished lines that wait for keys: "press Enter to activate", and an agent's reply.
//! - It drops the saved prompt when we type, when another is saved, or when other unfinished text has settled.
//! - A finished line does not drop it, unless it had no sign of a prompt, or the line is an earlier action's reply.
//!
//! This file has the state and the questions that can be asked of it. `receive` updates it.

mod chatter;
mod echo_test;
mod receive;

pub use echo_test::Echo;

use crate::console::plain_text::PlainText;
use crate::console::prompt_kind::{PromptKind, UserPrompts, trim_end};
use crate::session::recent::SETTLING_TIME;
use crate::settings::Settings;
use crate::sys::time::Millis;
use chatter::Chatter;
use echo_test::EchoTest;

/// How long a line that ends as a shell's prompt does must stay unchanged to be taken for one.
const SHORT_SETTLING_TIME: Millis = 20;
/// The same for a boot loader's countdown, which changes once a second.
const COUNTDOWN_TIME: Millis = 2000;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FarEnd {
    /// The output is idle, and the current line is empty.
    NoPrompt,
    /// The output has changed too recently to be judged: in a boot, but also just after any prompt has appeared.
    Unsettled,
    /// It has answered our ^C or our probe as U-Boot does.
    BootLoader,
    /// It waits for an answer. Only `--login` may give one.
    Question(PromptKind),
    /// Any other unfinished line, which may be a shell's prompt.
    Prompt(PromptKind),
}

/// Who reads the keys, by the reaction to ^L.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum KeyReader {
    /// A terminal driver, which echoes `^L`, or a line editor that redraws the screen with escape sequences.
    Terminal,
    /// A program that sends the form feed back as it is, or just prints its prompt again.
    Verbatim,
}

/// Who has answered the probe.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ShellKind {
    Bourne,
    Csh,
    Fish,
}

/// The last keys that we typed to make the far end leave its prompt.
#[derive(Default)]
pub enum LastInput {
    #[default]
    Nothing,
    /// Keys that should bring a prompt: ^C, an empty line, or those that stop a boot.
    Wakeup,
    /// A user name or a password.
    Answer(Vec<u8>),
    /// The probe, with the text that a Bourne shell prints for it.
    Probe(Vec<u8>),
}

/// Which of our keys are still in the far end's input buffer, and so must be erased when we are done.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Leftover {
    #[default]
    Nothing,
    Space,
    Probe,
}

/// When the far end last did each of these things, or 0.
#[derive(Clone, Copy, Default)]
pub struct Activity {
    /// It sent anything at all.
    pub received_at: Millis,
    /// It sent something other than a kernel message.
    pub text_at: Millis,
    /// It finished a line that is unlike the last few.
    pub progress_at: Millis,
}

/// What we have typed.
#[derive(Default)]
struct Input {
    last: LastInput,
    leftover: Leftover,
    /// No text line has ended since then, other than an empty one or the echo of an answer.
    is_first_line: bool,
}

/// What the reactions to our keys have proved.
#[derive(Default)]
struct Findings {
    is_boot_loader: bool,
    shell: Option<ShellKind>,
    reader: Option<KeyReader>,
}

/// Whether the far end waits for us to report the cursor's position, after ESC[6n.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CursorQuery {
    None,
    Pending,
    /// Text has followed it. It is pending again if that proves to be chatter.
    Covered,
}

pub struct Model {
    user_prompts: UserPrompts,
    /// The time of four bytes on the wire. It is added to each settling time, for the sake of slow lines.
    wire_margin: Millis,
    text: PlainText,
    /// The current line.
    line: Vec<u8>,
    /// When a character other than a space was last added to it.
    changed_at: Millis,
    /// Empty, if there is none.
    saved_prompt: Vec<u8>,
    /// When a prompt was last saved that had no time to settle first. It settles from then on.
    saved_at: Millis,
    activity: Activity,
    chatter: Chatter,
    input: Input,
    findings: Findings,
    cursor_query: CursorQuery,
    echo_test: EchoTest,
}

impl Model {
    pub fn new(settings: &Settings) -> Model {
        Model {
            user_prompts: UserPrompts::new(settings),
            wire_margin: settings.sending_time(4),
            text: PlainText::default(),
            line: Vec::new(),
            changed_at: 0,
            saved_prompt: Vec::new(),
            saved_at: 0,
            activity: Activity::default(),
            chatter: Chatter::default(),
            input: Input::default(),
            findings: Findings::default(),
            cursor_query: CursorQuery::None,
            echo_test: EchoTest::default(),
        }
    }

    pub fn state(&self, now: Millis) -> FarEnd {
        if now < self.settles_at() { FarEnd::Unsettled } else { self.settled_state() }
    }

    /// The signs of a question come first, since typing at one does the most harm.
    fn settled_state(&self) -> FarEnd {
        match (self.user_prompts.classify(self.prompt()), self.echo()) {
            // Only a secret is masked, whatever the prompt is, and even if there is none.
            (kind, Echo::Masked) => FarEnd::Question(kind),
            (PromptKind::Empty, _) => FarEnd::NoPrompt,
            (kind, _) if kind.is_question() => FarEnd::Question(kind),
            _ if self.findings.is_boot_loader => FarEnd::BootLoader,
            // A shell hides keys too, after `stty -echo`.
            (kind, Echo::Hidden) if !kind.is_shell() => FarEnd::Question(kind),
            (kind, _) => FarEnd::Prompt(kind),
        }
    }

    /// When the state will stop being `Unsettled`, if no more comes.
    pub fn settles_at(&self) -> Millis {
        let (since, time) = match self.current_kind() {
            PromptKind::Empty if self.saved_prompt.is_empty() => (self.activity.progress_at, SETTLING_TIME),
            PromptKind::Empty => (self.saved_at, SETTLING_TIME),
            PromptKind::Shell | PromptKind::NamedShell | PromptKind::AngleBracket => {
                (self.changed_at, SHORT_SETTLING_TIME)
            }
            PromptKind::Countdown => (self.changed_at, COUNTDOWN_TIME),
            _ => (self.changed_at, SETTLING_TIME),
        };
        since + self.wire_margin + time
    }

    /// The current line, or if that is empty, the saved prompt. It has no spaces at its end.
    pub fn prompt(&self) -> &[u8] {
        if self.is_prompt_saved() { &self.saved_prompt } else { self.current() }
    }

    pub fn is_prompt_saved(&self) -> bool {
        self.current().is_empty() && !self.saved_prompt.is_empty()
    }

    /// The current line, without the echo of our own keys.
    fn current(&self) -> &[u8] {
        let mut line = trim_end(&self.line);
        // A terminal driver echoes a control key as a caret and a letter.
        while let [rest @ .., b'^', b'C' | b'L' | b'U' | b'?'] = line {
            line = trim_end(rest);
        }
        let is_our_answer = matches!(&self.input.last, LastInput::Answer(answer) if self.input.is_first_line && answer.starts_with(line));
        if is_our_answer { &[] } else { line }
    }

    fn current_kind(&self) -> PromptKind {
        self.user_prompts.classify(self.current())
    }

    /// When the current line last changed.
    pub fn changed_at(&self) -> Millis {
        self.changed_at
    }

    pub fn activity(&self) -> Activity {
        self.activity
    }

    /// What a space has done at this prompt.
    pub fn echo(&self) -> Echo {
        self.echo_test.result_for(self.prompt())
    }

    pub fn reader(&self) -> Option<KeyReader> {
        self.findings.reader
    }

    /// The shell that has answered the probe.
    pub fn shell(&self) -> Option<ShellKind> {
        self.findings.shell
    }

    pub fn leftover(&self) -> Leftover {
        if self.findings.shell.is_some() { Leftover::Nothing } else { self.input.leftover }
    }

    pub fn note_erased(&mut self) {
        self.input.leftover = Leftover::Nothing;
    }

    /// For when the far end has restarted.
    pub fn forget_shell(&mut self) {
        self.findings.shell = None;
    }

    /// Whether the far end waits for a cursor report. A line editor asks for one at its prompt too, but does not
    /// wait, and an answer would only get in the way of our command.
    pub fn is_asked_for_cursor(&self) -> bool {
        self.cursor_query == CursorQuery::Pending
            && matches!(self.current_kind(), PromptKind::Empty | PromptKind::Other)
    }

    pub fn note_cursor_answer(&mut self) {
        self.cursor_query = CursorQuery::None;
    }

    /// Notes keys that make the far end leave its prompt, so all that was known of that prompt is dropped.
    pub fn note_input(&mut self, last: LastInput) {
        (self.line, self.saved_prompt) = (Vec::new(), Vec::new());
        let leftover = if matches!(last, LastInput::Probe(_)) { Leftover::Probe } else { Leftover::Nothing };
        self.input = Input { last, leftover, is_first_line: true };
        self.findings.is_boot_loader = false;
        (self.echo_test.result, self.echo_test.column, self.echo_test.min_length) = (Echo::Untested, None, 0);
        self.note_cursor_answer();
    }

    /// Call this as ^L is typed. `reader` has the result.
    pub fn begin_reader_test(&mut self) {
        self.findings.reader = None;
    }

    /// Call this as the space is typed. The test ends when that comes back, or else at `end_echo_test`.
    pub fn begin_echo_test(&mut self) {
        self.findings.reader = None;
        self.input.leftover = self.input.leftover.max(Leftover::Space);
        self.echo_test.prompt = self.prompt().to_vec();
        (self.echo_test.column, self.echo_test.result) = (Some(self.line.len()), Echo::Untested);
    }

    pub fn is_testing_echo(&self) -> bool {
        self.echo_test.column.is_some()
    }

    /// Call this once the space has had its time to come back.
    pub fn end_echo_test(&mut self) {
        self.echo_test.finish(&mut self.line, self.findings.reader.is_some(), &self.user_prompts);
    }
}

#[cfg(test)]
mod transcripts;
