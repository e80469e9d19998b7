//! The state machine that splits keyboard input into data for the line and escapes. It does no I/O.
//!
//! The escape character counts only at the start of a text line, unless `anytilda` is on. It never counts inside a
//! bracketed paste, or inside a sequence that the terminal sends.

use crate::sequence::ESC;
use crate::settings::{Settings, Var};
use crate::text;
use crate::user::keyboard::{CTRL_C, CTRL_U};
use crate::user::special_keys::{Event, SpecialKeys};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Token {
    /// This many bytes are for the line.
    Data(usize),
    /// One byte, the escape character or the `force` character, which affects the next one.
    Prefix,
    /// One byte, the key after the escape character.
    Command(u8),
    /// One byte, the `raisechar` character, which toggles upper case.
    ToggleRaise,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum State {
    #[default]
    LineStart,
    MidLine,
    /// After the escape character.
    Escaped,
    /// After ^C or ^U at a terminal, which clear the far end's input line. Only `~.` counts here.
    Cleared,
    /// After the escape character in `Cleared`.
    EscapedToQuit,
    /// After the `force` character, so the next byte is data whatever it is.
    Forced,
}

#[derive(Clone, Copy, Default)]
pub struct Keys {
    state: State,
    /// The input is a pipe or a file, where LF ends a text line too.
    is_piped: bool,
    /// Finds the terminal's escape sequences. They go to the line like any key, but no byte of them starts an
    /// escape.
    parser: SpecialKeys,
    /// The state before the current sequence. It is restored if the sequence was a report or a paste bracket, which
    /// the user did not type.
    state_before: State,
    is_pasting: bool,
}

impl Keys {
    pub fn new(is_piped: bool) -> Keys {
        Keys { is_piped, ..Keys::default() }
    }

    /// Reads the token at the start of `typed`, which is not empty.
    pub fn next(&mut self, typed: &[u8], settings: &Settings) -> Token {
        if let length @ 1.. = self.take_sequences(typed, settings) {
            return Token::Data(length);
        }
        if self.is_escaped() {
            self.state = State::LineStart;
            return Token::Command(typed[0]);
        }
        let length = if self.state == State::Forced { 1 } else { self.data_length(typed, settings) };
        if length == 0 {
            let is = |var| settings.key(var) == Some(typed[0]);
            if is(Var::Raisechar) {
                return Token::ToggleRaise;
            }
            self.state = match self.state {
                _ if is(Var::Force) => State::Forced,
                State::Cleared if !settings.on(Var::Anytilda) => State::EscapedToQuit,
                _ => State::Escaped,
            };
            return Token::Prefix;
        }
        self.sent(typed[length - 1], settings);
        Token::Data(length)
    }

    pub(crate) fn is_escaped(&self) -> bool {
        matches!(self.state, State::Escaped | State::EscapedToQuit)
    }

    /// Whether the next `Command` counts only if it is `~.`.
    pub(crate) fn only_quits(&self) -> bool {
        self.state == State::EscapedToQuit
    }

    pub(crate) fn is_pasting(&self) -> bool {
        self.is_pasting
    }

    pub(crate) fn end_paste(&mut self) {
        self.is_pasting = false;
    }

    /// Whether ESC starts a terminal's sequence. It does not in piped input, or if the user has made it a special
    /// key.
    fn parses_sequences(&self, settings: &Settings) -> bool {
        !self.is_piped
            && [Var::Escape, Var::Force, Var::Raisechar].iter().all(|&var| settings.key(var) != Some(ESC))
    }

    /// Consumes the leading bytes that belong to a terminal's sequences or to a paste, and returns their count.
    fn take_sequences(&mut self, typed: &[u8], settings: &Settings) -> usize {
        let may_start = typed[0] == ESC && self.state != State::Forced && self.parses_sequences(settings);
        if self.parser.is_idle() && !self.is_pasting && !may_start {
            return 0;
        }
        // A report, such as the cursor's position, may come between the escape character and its key.
        // Pass it on, and stay in this state.
        if self.is_escaped() {
            let mut parser = self.parser;
            let mut events = typed.iter().map(|&byte| parser.feed(byte)).enumerate();
            let end = events.find(|(_, event)| *event != Event::Unfinished);
            return end.filter(|(_, event)| *event == Event::Report).map_or(0, |(at, _)| at + 1);
        }
        for (at, &byte) in typed.iter().enumerate() {
            if self.parser.is_idle() && byte == ESC {
                self.state_before = self.state;
            }
            match self.parser.feed(byte) {
                Event::Plain if !self.is_pasting => return at,
                Event::Report if !self.is_pasting => self.state = self.state_before,
                event @ (Event::PasteStart | Event::PasteEnd) => {
                    (self.state, self.is_pasting) = (self.state_before, event == Event::PasteStart);
                }
                _ => self.sent(byte, settings),
            }
        }
        typed.len()
    }

    /// How many bytes come before the first special one: ESC, `force`, `raisechar`, or an escape character that
    /// counts.
    fn data_length(&self, mut typed: &[u8], settings: &Settings) -> usize {
        if self.parses_sequences(settings) {
            typed = text::cut(typed, ESC).0;
        }
        for &var in &[Var::Force, Var::Raisechar] {
            if let Some(key) = settings.key(var) {
                typed = text::cut(typed, key).0;
            }
        }
        let Some(escape) = settings.key(Var::Escape) else { return typed.len() };
        let may_escape = |at: usize| match at {
            0 => self.state != State::MidLine,
            _ => self.state_after(typed[at - 1], settings) != State::MidLine,
        };
        let mut from = 0;
        while let Some(at) = memchr::memchr(escape, &typed[from..]).map(|at| from + at) {
            if may_escape(at) || settings.on(Var::Anytilda) {
                return at;
            }
            from = at + 1;
        }
        typed.len()
    }

    fn state_after(&self, byte: u8, settings: &Settings) -> State {
        match byte {
            _ if byte == b'\r'
                || byte == b'\n' && self.is_piped
                || settings.text(Var::Eol).contains(&byte) =>
            {
                State::LineStart
            }
            CTRL_C | CTRL_U if !self.is_piped => State::Cleared,
            _ => State::MidLine,
        }
    }

    /// Updates the state for the last byte that went to the line.
    pub fn sent(&mut self, byte: u8, settings: &Settings) {
        self.state = self.state_after(byte, settings);
    }

    /// Returns whether an escape character was still waiting for its key, and resets the state.
    pub fn take_pending_escape(&mut self) -> bool {
        std::mem::take(&mut self.state) == State::Escaped
    }
}
